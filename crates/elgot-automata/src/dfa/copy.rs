//! Operations that copy the reachable part of an automaton, numbering states breadth-first with each
//! diagram's low branch first. Each is linear, except where the order of tracks changes.

use elgot_budget::Exhausted;

use super::{Dfa, State};
use crate::Context;
use crate::bdd::{self, Copier, Ref, Track};
use crate::context::Stop;

impl Dfa {
    pub(super) fn reachable(&self, initial: State, fixed: Option<Track>, cx: &Context) -> Result<Self, Exhausted> {
        cx.budget.reserve(self.nodes.len() * 16)?;
        let (mut copier, mut gauge) = (Copier::new(fixed), cx.gauge());
        copier.nodes.reserve(self.nodes.len());
        let mut roots = Vec::with_capacity(self.states());
        bdd::descend(self.depth, || {
            copier.copy(&self.nodes, self.states(), Ref::leaf(initial), &mut gauge)?;
            while let Some(&state) = copier.reached.get(roots.len()) {
                roots.push(copier.copy(&self.nodes, self.states(), self.roots[state as usize], &mut gauge)?);
            }
            Ok(())
        })
        .map_err(|Stop| gauge.cause)?;
        let statuses = copier.reached.iter().map(|&state| self.statuses[state as usize]).collect();
        Ok(Self::new(copier.nodes, roots, statuses, self.depth))
    }

    /// The automaton for the inputs in which `track` is 1 at every position. It may need minimising.
    pub fn fix(&self, track: Track, cx: &Context) -> Result<Self, Exhausted> {
        self.reachable(0, Some(track), cx)
    }

    /// Renames track `t` to `map[t]`, in any order. If several become one, the result may need minimising.
    pub fn reorder(&self, map: &[Track], cx: &Context) -> Result<Self, Exhausted> {
        let (mut roots, mut gauge) = (self.roots.clone(), cx.gauge());
        let nodes = bdd::reorder(&self.nodes, &mut roots, map, &mut gauge).map_err(|Stop| gauge.cause)?;
        Self::new(nodes, roots, self.statuses.clone(), map.len()).reachable(0, None, cx)
    }
}
