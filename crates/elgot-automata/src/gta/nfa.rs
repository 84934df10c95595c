//! The transitions of one table with some tracks removed: diagrams whose leaves are sets of states.

use super::simulation::Preorder;
use super::table::Table;
use super::{Fate, State};
use crate::bdd::{self, NodeTable, PairMap, Ref, Track};
use crate::context::{Gauge, Stop};
use crate::sets::{self, Sets};

/// The diagram that leads to no state.
pub(super) const NOTHING: Ref = Ref::leaf(Sets::EMPTY);

/// The fates of the states that can be left out of any set, and of those that make the rest of a set needless.
#[derive(Clone, Copy)]
pub(super) struct Extremes {
    pub least: Fate,
    pub greatest: Fate,
}

pub(super) struct Nfa<'a> {
    pub table: &'a Table,
    pub sets: Sets,
    pub diagrams: NodeTable,
    /// What each slot of the table becomes.
    moved: Vec<Ref>,
    /// A state that stands for the empty set, if there is one.
    pub dead: State,
    /// The set that absorbs every other one, or `Ref::NONE`.
    top: Ref,
    /// If given, sets keep only their maximal states.
    preorder: Option<&'a Preorder>,
    unions: PairMap,
    merged: Vec<State>,
}

impl<'a> Nfa<'a> {
    /// `removed` says of each track whether it goes; those beyond its end stay. `fates` may be empty.
    pub fn new(
        table: &'a Table,
        removed: &[bool],
        (fates, extremes): (&[Fate], Extremes),
        preorder: Option<&'a Preorder>,
        gauge: &mut Gauge,
    ) -> Result<Self, Stop> {
        let mut nfa = Self {
            table,
            sets: Sets::new(table.states()),
            diagrams: NodeTable::new(table.nodes.len()),
            moved: Vec::with_capacity(table.slots()),
            dead: 0,
            top: Ref::NONE,
            preorder,
            unions: PairMap::new(table.nodes.len()),
            merged: Vec::new(),
        };
        for state in (0..table.states).rev() {
            let alone = Ref::leaf(Sets::singleton(preorder.map_or(state, |preorder| preorder.least_equivalent(state))));
            nfa.moved.push(match fates.get(state as usize) {
                Some(&fate) if fate == extremes.least => {
                    nfa.dead = state;
                    NOTHING
                }
                Some(&fate) if fate == extremes.greatest => {
                    nfa.top = if nfa.top == Ref::NONE { alone } else { nfa.top };
                    nfa.top
                }
                _ => alone,
            });
        }
        for node in &table.nodes {
            gauge.tick()?;
            let (low, high) = (nfa.moved(node.low), nfa.moved(node.high));
            let new = match removed.get(node.track as usize) {
                Some(true) => nfa.union(low, high, gauge)?,
                _ => nfa.diagrams.make(node.track, low, high, gauge)?,
            };
            nfa.moved.push(new);
        }
        Ok(nfa)
    }

    /// What a diagram of the table becomes.
    #[inline(always)]
    pub fn moved(&self, at: Ref) -> Ref {
        self.moved[at.slot(self.table.states())]
    }

    /// What the table's default cell becomes. It is `NOTHING` if there is none.
    pub fn default(&self) -> Ref {
        if self.table.default == Ref::NONE { NOTHING } else { self.moved(self.table.default) }
    }

    /// The states that a letter of zeros leads to.
    pub fn on_zeros(&self, at: Ref) -> &[State] {
        self.sets.get(bdd::follow(self.diagrams.nodes(), at, |_: Track| false))
    }

    #[inline(always)]
    pub fn union(&mut self, a: Ref, b: Ref, gauge: &mut Gauge) -> Result<Ref, Stop> {
        if a == b || b == NOTHING || a == self.top {
            return Ok(a);
        }
        if a == NOTHING || b == self.top {
            return Ok(b);
        }
        let (a, b) = (a.min(b), a.max(b));
        match self.unions.get(a, b) {
            Some(known) => Ok(known),
            None => self.union_new(a, b, gauge),
        }
    }

    fn union_new(&mut self, a: Ref, b: Ref, gauge: &mut Gauge) -> Result<Ref, Stop> {
        let result = if a.is_leaf() && b.is_leaf() {
            let (left, right) = (self.sets.get(a.value()), self.sets.get(b.value()));
            sets::merge(left, right, &mut self.merged);
            if let Some(preorder) = self.preorder {
                gauge.spend(left.len() * right.len() / 16)?;
                preorder.keep_maximal(&mut self.merged);
            }
            match self.merged.len() {
                length if length == left.len() && self.merged == left => a,
                length if length == right.len() && self.merged == right => b,
                _ => Ref::leaf(self.sets.intern(&self.merged, gauge)?),
            }
        } else {
            let nodes = self.diagrams.nodes();
            let (track, [zero, one]) = bdd::split(nodes, a, nodes, b);
            let (low, high) = (self.union(zero.0, zero.1, gauge)?, self.union(one.0, one.1, gauge)?);
            self.diagrams.make(track, low, high, gauge)?
        };
        gauge.spend(2)?;
        self.unions.insert(a, b, result, gauge)
    }
}
