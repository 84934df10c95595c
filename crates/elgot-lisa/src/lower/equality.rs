//! `==`, which compares subtrees position by position where a declared type bounds one of them.

use elgot_source::deep;
use elgot_typed::Result;
use elgot_typed::logic::{Formula, Position, Var};

use super::Lowering;
use crate::program::{Feature, FormulaId};
use crate::types::Outline;

fn child(outline: &Outline, feature: Feature) -> Option<&Outline> {
    outline.children.iter().find(|child| child.0 == feature).map(|child| &*child.1)
}

/// A position, and the bits of a tree.
type Side<'s> = (&'s Position, &'s [Var]);

impl Lowering<'_> {
    /// The formula need be right only where the variables have their declared types, since those are conjoined.
    pub(super) fn same_tree(&mut self, id: FormulaId, [left, right]: [Side; 2]) -> Result<Formula> {
        let mut parts = Vec::new();
        match &self.outlines.0[&id] {
            [Some(one), Some(other)] if other.size < one.size => {
                self.compare([right, left], other, Some(one), &mut parts)?
            }
            [Some(one), other] => self.compare([left, right], one, other.as_deref(), &mut parts)?,
            [None, other] => self.compare([right, left], other.as_ref().expect("it was checked"), None, &mut parts)?,
        }
        Ok(self.logic.and(parts))
    }

    /// The first side lies within `own`, and the second within `other` if there is one.
    fn compare(
        &mut self,
        sides: [Side; 2],
        own: &Outline,
        other: Option<&Outline>,
        parts: &mut Vec<Formula>,
    ) -> Result<()> {
        let mut agreements = Vec::new();
        for &label in &own.labels {
            self.meter.spend(16 + sides[0].0.path.len())?;
            let both = sides.map(|(at, bits)| self.labelled(label, at, bits));
            agreements.push(self.logic.and(both));
        }
        parts.push(self.logic.or(agreements));
        for feature in 0..self.program.features.len() as Feature {
            self.meter.spend(16 + sides[0].0.path.len() + self.encoding.spine.len())?;
            let below = sides.map(|(at, _)| at.then(&self.encoding.way(&[feature])));
            let other_below = other.and_then(|other| child(other, feature));
            match child(own, feature) {
                _ if other.is_some() && other_below.is_none() => {
                    parts.extend(child(own, feature).map(|_| self.labelled(0, &below[0], sides[0].1)));
                }
                None => parts.push(self.labelled(0, &below[1], sides[1].1)),
                Some(own) => {
                    deep(|| self.compare([(&below[0], sides[0].1), (&below[1], sides[1].1)], own, other_below, parts))?
                }
            }
        }
        Ok(())
    }
}
