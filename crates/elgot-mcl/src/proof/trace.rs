//! Reading a proof as one sequence of transitions.

use elgot_source::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use crate::solve::Vertex;

/// A path or a lasso from the initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    /// Indices of transitions in the system that was checked. One may come several times.
    pub edges: Vec<u32>,
    /// For a lasso, where in `edges` the cycle starts.
    pub cycle_start: Option<usize>,
}

impl Prover<'_, '_> {
    /// A path may pass a state several times, and then only the proof knows its order. A lasso of the proof
    /// may go round the same cycle several times, and then the transitions `used` give it more briefly.
    pub fn trace(&mut self, root: Vertex, used: &[bool]) -> Result<Option<Trace>> {
        Ok(match self.follow_proof(root)? {
            Some(path) if path.cycle_start.is_none() => Some(path),
            lasso => self.follow_transitions(used).or(lasso),
        })
    }

    /// Follows all branches of the proof at once, for as long as they take the same transition.
    fn follow_proof(&mut self, root: Vertex) -> Result<Option<Trace>> {
        let (mut edges, mut met, mut links) = (Vec::new(), FxHashMap::default(), Vec::new());
        // Branches with different periods could take exponentially long to be in step again.
        let mut allowance = 1000 + 4 * self.values.len();
        let mut pending = vec![root];
        loop {
            if let Some(start) = met.insert(pending.clone(), edges.len()) {
                return Ok(Some(Trace { edges, cycle_start: Some(start) }));
            }
            let (mut seen, mut beyond, mut taken) = (FxHashSet::default(), Vec::new(), None);
            while let Some(vertex) = pending.pop() {
                if vertex.equation.is_constant() || !seen.insert(vertex) {
                    continue;
                }
                let Some(left) = allowance.checked_sub(1) else { return Ok(None) };
                allowance = left;
                self.needed(vertex, self.values[&vertex], &mut links)?;
                for link in &links {
                    pending.extend(link.condition);
                    match link.edge {
                        None => pending.push(link.child),
                        Some(edge) if *taken.get_or_insert(edge) == edge => beyond.push(link.child),
                        Some(_) => return Ok(None),
                    }
                }
            }
            let Some(edge) = taken else { return Ok(Some(Trace { edges, cycle_start: None })) };
            edges.push(edge);
            beyond.retain(|vertex| !vertex.equation.is_constant());
            beyond.sort();
            beyond.dedup();
            pending = beyond;
        }
    }

    /// Follows the transitions `used`, if no state on the way has two of them.
    fn follow_transitions(&self, used: &[bool]) -> Option<Trace> {
        let system = self.solver.system;
        let (mut edges, mut met, mut state) = (Vec::new(), FxHashMap::default(), system.initial());
        loop {
            if let Some(start) = met.insert(state, edges.len()) {
                return Some(Trace { edges, cycle_start: Some(start) });
            }
            let mut leaving = system.outgoing(state).filter(|&edge| used[edge as usize]);
            let Some(edge) = leaving.next() else { return Some(Trace { edges, cycle_start: None }) };
            if leaving.next().is_some() {
                return None;
            }
            edges.push(edge);
            state = system.edges()[edge as usize].target;
        }
    }
}
