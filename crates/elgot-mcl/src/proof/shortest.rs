//! Choices along a path with the fewest transitions, found breadth-first across blocks.
//!
//! The values along the path need not be known, as they follow from its end. It ends at a constant, at a
//! vertex that is in the proof, or at one whose proof is not a path. From a vertex that may recur it heads
//! for a cycle, and from a vertex on that cycle back to itself, which keeps lassos short.

use std::collections::VecDeque;

use elgot_source::{Error, Result};
use rustc_hash::FxHashMap;

use super::Prover;
use crate::solve::{Link, Vertex};

/// A link, with the place of the vertex that it leaves among those that have been expanded.
type Entry = (usize, Link);

impl Prover<'_, '_> {
    /// Tells whether it found a path.
    pub fn choose_shortest(&mut self, start: Vertex, value: bool) -> Result<bool> {
        let recurs = self.may_recur(start, value);
        let anchor = if recurs { self.anchor(start, value)? } else { None };
        // Each vertex that has been expanded, with how it was reached and whether it is a choice.
        let mut tree: Vec<(Entry, bool)> = Vec::new();
        let mut distances = FxHashMap::from_iter((!recurs).then_some((start, 0)));
        let mut queue = VecDeque::from([(0, (0, Link { child: start, edge: None, condition: None }))]);
        let mut links = Vec::new();
        while let Some((distance, entry)) = queue.pop_front() {
            let vertex = entry.1.child;
            if distances.get(&vertex).is_some_and(|&best| best < distance) {
                continue;
            } else if self.solver.size() > self.largest_size {
                break;
            }
            let closes = !tree.is_empty() && (vertex == start || Some(vertex) == anchor);
            let mut arrived = closes || vertex.equation.is_constant() || self.chosen.contains_key(&vertex);
            if !arrived {
                let passable = !self.may_recur(vertex, value) || (recurs && self.same_block(vertex, start));
                match self.ways_on(vertex, value, passable, &mut links)? {
                    Some(is_choice) => tree.push((entry, is_choice)),
                    None if self.has_value(vertex, value)? => arrived = true,
                    None => continue,
                }
            }
            if arrived {
                self.commit(entry, &tree);
                return Ok(true);
            }
            self.allowance -= 1 + links.len() as i64;
            // Links within a state go to the front, and so in reverse, that the leftmost comes out first.
            let (steps, local) =
                (links.iter().filter(|link| link.edge.is_some()), links.iter().filter(|link| link.edge.is_none()));
            for &link in local.rev().chain(steps) {
                let distance = distance + u32::from(link.edge.is_some());
                if self.solver.known(link.child) == Some(!value)
                    || distances.get(&link.child).is_some_and(|&best| best <= distance)
                {
                    continue;
                }
                distances.insert(link.child, distance);
                let entry = (distance, (tree.len() - 1, link));
                if link.edge.is_some() { queue.push_back(entry) } else { queue.push_front(entry) }
            }
        }
        Ok(false)
    }

    fn commit(&mut self, (mut from, mut link): Entry, tree: &[(Entry, bool)]) {
        loop {
            let (reached, is_choice) = tree[from];
            if is_choice {
                self.chosen.insert(reached.1.child, link);
            }
            if from == 0 {
                return;
            }
            (from, link) = reached;
        }
    }

    /// Whether `vertex` can be shown to have `value`. An error that the verdict did not meet is no error.
    fn has_value(&mut self, vertex: Vertex, value: bool) -> Result<bool> {
        match self.solver.value(vertex) {
            Err(Error::Input(_)) => Ok(false),
            found => found.map(|found| found == value),
        }
    }

    /// Puts in `links` the operands by which a path can go on, and tells whether `vertex` is a choice.
    /// A vertex that needs all its operands lets a path go on through one if the others have the value.
    /// Gives `None` if a path can only end here.
    fn ways_on(&mut self, vertex: Vertex, value: bool, passable: bool, links: &mut Vec<Link>) -> Result<Option<bool>> {
        if !passable || !self.follows_paths(vertex, value) {
            return Ok(None);
        }
        let (mode, complete) = self.solver.links(vertex, links)?;
        if mode.decisive() == value {
            return Ok(Some(true));
        }
        let inside = links.iter().position(|link| self.same_block(link.child, vertex));
        let last_local = || links.iter().rposition(|link| link.edge.is_none() && !link.child.equation.is_constant());
        let Some(onward) = inside.or_else(last_local) else { return Ok(None) };
        let (onward, mut open) = (links.remove(onward), complete);
        for side in links.drain(..) {
            open = open && self.has_value(side.child, value)?;
        }
        links.extend(open.then_some(onward));
        Ok(Some(false))
    }
}
