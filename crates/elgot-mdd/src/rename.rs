//! Renaming of levels: linear where it keeps their order, and by conjunction and union where it does not.

use elgot_budget::Exhausted;

use crate::Level;
use crate::cache::{Key, Operation};
use crate::manager::{Diagram, LevelMap, Manager, Step};
use crate::store::{Branch, Edge};

impl Manager {
    /// Replaces, all at once, the first level of each pair by the second, which must have the same domain.
    /// Other levels stay. Two levels may become one.
    pub fn rename(&mut self, diagram: &Diagram, pairs: &[(Level, Level)]) -> Result<Diagram, Exhausted> {
        let map = self.level_map(pairs.iter().copied().filter(|(from, to)| from != to).collect())?;
        self.admit(pairs.iter().map(|pair| pair.1));
        self.compute(|manager| manager.renamed(diagram.edge(), &map))
    }

    fn renamed(&mut self, edge: Edge, map: &LevelMap) -> Step {
        let (node, level) = (edge.plain(), self.store.level(edge));
        if map.ends_above(level) {
            return Ok(edge);
        }
        let key = Key::new(Operation::Rename, map.id, node, Edge::TRUE);
        if let Some(known) = self.cache.get(key) {
            return Ok(known.negated_if(edge.is_negated()));
        }
        let (base, level) = (self.scratch.len(), map.get(level).unwrap_or(level));
        let mut in_order = true;
        for index in 0..self.store.branches(node).len() {
            let Branch { last, to } = self.store.branches(node)[index];
            let child = self.renamed(to, map)?;
            in_order &= self.store.level(child) > level;
            self.push(base, last, child);
        }
        let result = if in_order { self.finish(level, base)? } else { self.sink(level, base)? };
        Ok(self.remember(key, result).negated_if(edge.is_negated()))
    }

    /// As [`Self::finish`], for branches that may lead above `level`.
    fn sink(&mut self, level: Level, base: usize) -> Step {
        let mut first = 0;
        for index in base..self.scratch.len() {
            let Branch { last, to } = self.scratch[index];
            let range = self.within(level, first, last, Edge::TRUE)?;
            self.scratch[index].to = self.meet(range, to)?;
            first = last.wrapping_add(1);
        }
        self.join_branches(base)
    }
}
