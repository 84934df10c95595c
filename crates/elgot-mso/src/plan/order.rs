//! The order of variables.

use elgot_automata::Track;

use super::Tracks;
use crate::{Formula, Graph, Var};

#[derive(Default)]
pub(super) struct Orderer;

impl Orderer {
    /// The tracks of a quantifier's parameters, which keep the order of `ranks`, and then of its variables.
    pub fn insert_bound(&mut self, graph: &Graph, quantifier: Formula, ranks: &[Track]) -> Tracks {
        let first = ranks.iter().filter(|&&rank| rank != super::build::FIXED).count() as Track;
        ranks.iter().copied().chain((first..).take(graph.shape(quantifier).locals.len())).collect()
    }

    /// The track of each of a goal's variables.
    pub fn arrange(&mut self, _graph: &Graph, _formula: Formula, variables: &[Var]) -> Vec<Track> {
        (0..variables.len() as Track).collect()
    }
}
