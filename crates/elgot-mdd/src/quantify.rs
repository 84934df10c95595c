//! Conjunction fused with existential quantification, which never builds the conjunction itself.

use std::sync::Arc;

use elgot_budget::Exhausted;

use crate::Level;
use crate::cache::{Key, Operation, PARAMETERS};
use crate::manager::{Diagram, LevelMap, Manager, Step};
use crate::store::{Edge, OPEN};

impl Manager {
    /// The tuples that, with some values at `levels`, are in both `f` and `g`.
    pub(crate) fn and_exists(&mut self, f: &Diagram, g: &Diagram, levels: &[Level]) -> Result<Diagram, Exhausted> {
        if levels.is_empty() {
            return self.and(f, g);
        }
        let bound = self.level_set(levels)?;
        self.compute(|manager| manager.product(f.edge(), g.edge(), &bound))
    }

    pub(crate) fn level_set(&mut self, levels: &[Level]) -> Result<Arc<LevelMap>, Exhausted> {
        self.level_map(levels.iter().map(|&level| (level, level)).collect())
    }

    #[inline(always)]
    pub(crate) fn product(&mut self, f: Edge, g: Edge, bound: &LevelMap) -> Step {
        let (f, g) = (f.min(g), f.max(g));
        if f == Edge::FALSE || f == !g {
            return Ok(Edge::FALSE);
        }
        self.product_of_nodes(if f == g { Edge::TRUE } else { f }, g, bound)
    }

    fn product_of_nodes(&mut self, f: Edge, g: Edge, bound: &LevelMap) -> Step {
        let level = self.store.level(f).min(self.store.level(g));
        if bound.ends_above(level) {
            return self.meet(f, g);
        }
        let key = Key::new(Operation::AndExists, bound.id, f, g);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let result = match bound.get(level) {
            None => self.zip(level, f, g, |manager, f, g| manager.product(f, g, bound))?,
            Some(_) => self.eliminate(level, f, g, bound)?,
        };
        Ok(self.remember(key, result))
    }

    /// Where one branch of the coarser operand spans several of the finer one's, those are united first. So a
    /// move such as "to any smaller value" costs one recursion for each source value, and not one for each pair.
    fn eliminate(&mut self, level: Level, f: Edge, g: Edge, bound: &LevelMap) -> Step {
        let width = |edge| if self.store.level(edge) == level { self.store.branches(edge).len() } else { 1 };
        let (coarse, fine) = if width(f) <= width(g) { (f, g) } else { (g, f) };
        let base = self.scratch.len();
        if self.store.level(coarse) != level {
            // Nothing is shared between ranges here, and uniting the results is cheaper: they test fewer levels.
            for index in 0..self.store.branches(fine).len() {
                let child = self.store.branches(fine)[index].to.negated_if(fine.is_negated());
                let part = self.product(coarse, child, bound)?;
                if self.gather(base, part) {
                    break;
                }
            }
        } else {
            let (mut cursor, mut first) = (self.store.cursor(coarse, level), 0);
            loop {
                if cursor.to != Edge::FALSE {
                    let united = self.union_over(fine, level, first, cursor.last)?;
                    let part = self.product(cursor.to, united, bound)?;
                    if self.gather(base, part) {
                        break;
                    }
                }
                if cursor.last == OPEN {
                    break;
                }
                first = cursor.last + 1;
                cursor.seek(&self.store, first);
            }
        }
        self.spend(self.store.branches(coarse).len() + 2)?;
        self.join_branches(base)
    }

    /// Adds `part` to a union that [`Self::join_branches`] will take. Returns whether the union is full.
    #[inline(always)]
    pub(crate) fn gather(&mut self, base: usize, part: Edge) -> bool {
        if part == Edge::TRUE {
            self.scratch.truncate(base);
        }
        if part != Edge::FALSE {
            self.push(base, OPEN, part);
        }
        part == Edge::TRUE
    }

    /// The union of where `edge` leads for the values `first..=last` at `level`.
    #[inline]
    pub(crate) fn union_over(&mut self, edge: Edge, level: Level, first: u32, last: u32) -> Step {
        if self.store.level(edge) != level {
            return Ok(edge);
        }
        let from = self.store.branch_index(edge, first);
        let branch = self.store.branches(edge)[from];
        if branch.last >= last {
            return Ok(branch.to.negated_if(edge.is_negated()));
        }
        self.union_of_run(edge, from, self.store.branch_index(edge, last))
    }

    fn union_of_run(&mut self, edge: Edge, from: usize, to: usize) -> Step {
        if from == to {
            return Ok(self.store.branches(edge)[from].to.negated_if(edge.is_negated()));
        }
        let key = |to: usize| Key::new(Operation::Union, from as u32, edge, Edge(to as u32));
        let memoised = from < PARAMETERS;
        if let Some(known) = self.cache.get(key(to)).filter(|_| memoised) {
            return Ok(known);
        }
        // A run that extends a known one costs one union. Others are cut at round indices, to share their parts.
        let round = to >> (from ^ to).ilog2() << (from ^ to).ilog2();
        let cut = if self.cache.get(key(to - 1)).is_some() { to } else { round };
        let (left, right) = (self.union_of_run(edge, from, cut - 1)?, self.union_of_run(edge, cut, to)?);
        let result = self.join(left, right)?;
        self.spend(1)?;
        Ok(if memoised { self.remember(key(to), result) } else { result })
    }
}
