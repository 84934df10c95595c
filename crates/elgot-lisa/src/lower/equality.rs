//! `==`, which compares subtrees position by position where a declared type bounds one of them.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use elgot_budget::Budget;
use elgot_source::{Diagnostic, Span, deep};
use elgot_typed::logic::{Formula, Position, Var};
use elgot_typed::{Result, Text};
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::program::{self, Feature, FormulaId, Program};
use crate::types::{MAX_COMPARED_POSITIONS, Machine, Outline, Unbounded};

/// The outlines of the two sides of each `==`. At least one has one.
#[derive(Debug, Default)]
pub struct Outlines(FxHashMap<FormulaId, [Option<Rc<Outline>>; 2]>);

impl Outlines {
    pub fn new(program: &Program, text: &Text, budget: &Budget) -> Result<Self> {
        let (mut outlines, mut meter) = (Self::default(), budget.meter());
        let (mut machines, mut known) = (FxHashMap::default(), FxHashMap::default());
        for (id, (formula, span)) in (0..).map(FormulaId).zip(&program.formulas) {
            let program::Formula::SameTree(left, right) = formula else { continue };
            let mut outline = |side: &program::Subtree| {
                let Some(declared) = program[side.tree].declared else { return Ok(Err(Unbounded::Infinite)) };
                let machine = match machines.entry(declared) {
                    Entry::Occupied(built) => built.into_mut(),
                    Entry::Vacant(new) => new.insert(Machine::of(program, declared, &mut meter)?),
                };
                Ok(match known.entry((declared, side.path.start.is_some(), side.path.features.clone())) {
                    Entry::Occupied(found) => Clone::clone(found.get()),
                    Entry::Vacant(new) => new.insert(machine.outline(declared, &side.path, &mut meter)?).clone(),
                })
            };
            let stopped = |cause: elgot_budget::Exhausted| text.stopped(cause, *span);
            match [outline(left).map_err(stopped)?, outline(right).map_err(stopped)?] {
                [Err(one), Err(other)] => {
                    return Err(refusal(program, text, *span, [(left, one), (right, other)]).into());
                }
                sides => outlines.0.insert(id, sides.map(std::result::Result::ok)),
            };
        }
        Ok(outlines)
    }
}

fn refusal(program: &Program, text: &Text, span: Span, sides: [(&program::Subtree, Unbounded); 2]) -> Diagnostic {
    if sides.iter().any(|side| side.1 == Unbounded::TooLarge) {
        return text.error(span, format!("'==' compares subtrees of at most {MAX_COMPARED_POSITIONS} positions"));
    }
    let why = |(side, _): (&program::Subtree, _)| {
        let variable = &program[side.tree];
        let start = side.path.start.map(|position| program[position].name);
        let features = side.path.features.iter().map(|&feature| program.features[feature as usize]);
        let written = Vec::from_iter([variable.name].into_iter().chain(start).chain(features)).join(".");
        match variable.declared.and_then(|declared| program.declaration(declared)) {
            Some((name, _)) => format!("the type '{name}' allows infinitely many trees as {written}"),
            None => format!("'{}' has no type, so {written} may be any tree", variable.name),
        }
    };
    let error =
        text.error(span, "'==' needs a side that has only finitely many values, or the logic would be undecidable");
    let error = sides.map(why).into_iter().fold(error, Diagnostic::note);
    error.note("a record leaves free the features that it does not name; 'f:lambda' closes one")
}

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
