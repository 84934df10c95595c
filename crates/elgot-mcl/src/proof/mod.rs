//! Diagnostics: one proof of the verdict, and the transitions that it uses.
//!
//! A vertex that one operand decides is a *choice*, and its proof needs that operand; any other needs them
//! all. Choices must not go round a cycle that does not count for them. They are made by a search for a
//! shortest path where that applies and is affordable, and otherwise from the marks that the solver left.
//! Leaving out the other transitions takes nothing from the proof, so the formula has the same verdict on
//! what remains.

mod marked;
mod shortest;
mod trace;

use elgot_lts::Lts;
use elgot_source::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::plan::Shape;
use crate::solve::{Link, Solver, Vertex};
pub use trace::Trace;

/// Why a verdict is what it is.
#[derive(Debug)]
pub struct Witness {
    /// The transitions that one proof needs.
    pub system: Lts,
    /// The proof as a sequence of transitions, if it is a path or a lasso.
    pub trace: Option<Trace>,
}

struct Prover<'s, 'a> {
    solver: &'s mut Solver<'a>,
    /// The vertices of the proof, with their values.
    values: FxHashMap<Vertex, bool>,
    chosen: FxHashMap<Vertex, Link>,
    /// The vertices that have been given a finite proof from the solver's marks; for a choice, its first link.
    grounded: FxHashMap<Vertex, Option<Link>>,
    /// The work left for shortest paths. A search that has begun may overdraw it, so the first is never cut short.
    allowance: i64,
    /// Beyond this [`Solver::size`] a search is taken to be lost in unbounded data.
    largest_size: usize,
}

pub(crate) fn witness(solver: &mut Solver, root: Vertex, verdict: bool, shortest: bool) -> Result<Witness> {
    let (work, size, system) = (solver.statistics(), solver.size(), solver.system);
    let mut prover = Prover {
        solver,
        values: FxHashMap::from_iter([(root, verdict)]),
        chosen: FxHashMap::default(),
        grounded: FxHashMap::default(),
        allowance: if shortest { (1 << 20) + 2 * (work.visits + work.transitions) as i64 } else { 0 },
        largest_size: 500_000 + 4 * size,
    };
    let (mut pending, mut links) = (vec![(root, verdict)], Vec::new());
    let mut used = vec![false; system.edges().len()];
    while let Some((vertex, value)) = pending.pop() {
        prover.needed(vertex, value, &mut links)?;
        for link in &links {
            link.edge.into_iter().for_each(|edge| used[edge as usize] = true);
            let condition = link.condition.map(|condition| (condition, prover.solver.known(condition) == Some(true)));
            for (next, value) in condition.into_iter().chain([(link.child, value)]) {
                if !next.equation.is_constant() && prover.values.insert(next, value).is_none() {
                    pending.push((next, value));
                }
            }
        }
    }
    let trace = prover.trace(root, &used)?;
    Ok(Witness { system: system.part(|edge| used[edge as usize]), trace })
}

impl Prover<'_, '_> {
    /// Puts in `links` the operands on which the proof of `vertex` rests.
    fn needed(&mut self, vertex: Vertex, value: bool, links: &mut Vec<Link>) -> Result<()> {
        links.clear();
        if vertex.equation.is_constant() {
            return Ok(());
        }
        if !self.chosen.contains_key(&vertex) {
            if self.solver.links(vertex, links)?.0.decisive() != value {
                return Ok(());
            }
            if !(self.follows_paths(vertex, value) && self.allowance > 0 && self.choose_shortest(vertex, value)?) {
                self.choose_marked(vertex, value)?;
            }
        }
        links.clear();
        links.push(self.chosen[&vertex]);
        Ok(())
    }

    /// Whether, within the block of `vertex`, a proof of `value` is one path or lasso.
    fn follows_paths(&self, vertex: Vertex, value: bool) -> bool {
        match self.solver.block(vertex).shape {
            Shape::Acyclic => true,
            Shape::OneSided(mode, _) => mode.decisive() == value,
            Shape::General => false,
        }
    }

    /// Whether a proof of `value` may return to `vertex` for ever.
    fn may_recur(&self, vertex: Vertex, value: bool) -> bool {
        match self.solver.block(vertex).shape {
            Shape::Acyclic => false,
            Shape::OneSided(mode, _) => mode.decisive() != value || self.solver.equation(vertex).accepting,
            Shape::General => self.solver.block(vertex).least != value,
        }
    }

    fn same_block(&self, one: Vertex, other: Vertex) -> bool {
        self.solver.equation(one).block == self.solver.equation(other).block
    }

    /// The first vertex that may recur and that the marks lead back to from `start`, if they go round a cycle
    /// that is not yet in the proof.
    fn anchor(&mut self, start: Vertex, value: bool) -> Result<Option<Vertex>> {
        let (mut vertex, mut seen) = (start, FxHashSet::default());
        while !self.may_recur(vertex, value) || seen.insert(vertex) {
            self.allowance -= 1;
            match self.marked_link(vertex, value)? {
                Some((link, _)) if self.same_block(link.child, start) && !self.chosen.contains_key(&link.child) => {
                    vertex = link.child;
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(vertex))
    }
}
