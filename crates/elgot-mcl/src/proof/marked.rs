//! Choices made from the vertices that the solver has marked. They always exist, and all of them together
//! take time linear in what the solver did, but their paths may be long.

use std::collections::VecDeque;

use elgot_source::Result;
use rustc_hash::FxHashMap;

use super::Prover;
use crate::plan::Shape;
use crate::solve::{Link, Vertex};

/// A vertex that has no finite proof yet.
struct Candidate {
    vertex: Vertex,
    is_choice: bool,
    /// How many more of its operands need one first.
    missing: usize,
    /// The candidates of which it is an operand.
    users: Vec<(usize, Link)>,
}

impl Prover<'_, '_> {
    /// Where shortest paths are used too, a whole path is chosen at once: they end at chosen vertices,
    /// and so rely on those having a way on that does not come back.
    pub fn choose_marked(&mut self, start: Vertex, value: bool) -> Result<()> {
        let mut vertex = start;
        while let Some((link, is_choice)) = self.marked_link(vertex, value)? {
            if is_choice {
                self.chosen.insert(vertex, link);
            }
            vertex = link.child;
            let goes_on = self.follows_paths(start, value) && self.same_block(vertex, start);
            if !goes_on || self.may_recur(vertex, value) || self.chosen.contains_key(&vertex) {
                break;
            }
        }
        Ok(())
    }

    /// For a choice, the operand to take; for another vertex, an operand in its block, if it has one.
    /// Also tells whether it is a choice.
    pub fn marked_link(&mut self, vertex: Vertex, value: bool) -> Result<Option<(Link, bool)>> {
        let mut links = Vec::new();
        if !self.marked_links(vertex, value, &mut links)? {
            return Ok(links.into_iter().find(|link| self.same_block(link.child, vertex)).map(|link| (link, false)));
        }
        // Leaving the block is always safe, and with saturation it is the only safe choice where there is one.
        let link = links.into_iter().min_by_key(|link| self.same_block(link.child, vertex));
        let link = link.expect("the solver marks an operand that decides");
        let cyclic = self.solver.block(vertex).shape != Shape::Acyclic;
        if !cyclic || self.may_recur(vertex, value) {
            return Ok(Some((link, true)));
        }
        if !self.grounded.contains_key(&vertex) {
            self.ground(vertex, value)?;
        }
        Ok(self.grounded[&vertex].map(|link| (link, true)))
    }

    /// Puts the operands that are marked with `value` in `links`, and tells whether `vertex` is a choice.
    fn marked_links(&mut self, vertex: Vertex, value: bool, links: &mut Vec<Link>) -> Result<bool> {
        let (mode, _) = self.solver.links(vertex, links)?;
        links.retain(|link| self.solver.known(link.child) == Some(value));
        Ok(mode.decisive() == value)
    }

    /// Gives finite proofs to all that `start` leads to in its block, working back from where those may end:
    /// outside the block, at a vertex that may recur, or at one that has a proof already.
    fn ground(&mut self, start: Vertex, value: bool) -> Result<()> {
        let candidate = |vertex| Candidate { vertex, is_choice: false, missing: 0, users: Vec::new() };
        let (mut candidates, mut numbers) = (vec![candidate(start)], FxHashMap::from_iter([(start, 0)]));
        let (mut ready, mut links, mut next) = (VecDeque::new(), Vec::new(), 0);
        while let Some(&Candidate { vertex, .. }) = candidates.get(next) {
            let is_choice = self.marked_links(vertex, value, &mut links)?;
            let ends = |&Link { child, .. }: &Link| {
                !self.same_block(child, start) || self.may_recur(child, value) || self.grounded.contains_key(&child)
            };
            let exit = links.iter().copied().find(ends).filter(|_| is_choice);
            links.retain(|link| exit.is_none() && !ends(link));
            for &link in &links {
                let number = *numbers.entry(link.child).or_insert_with(|| {
                    candidates.push(candidate(link.child));
                    candidates.len() - 1
                });
                candidates[number].users.push((next, link));
            }
            candidates[next].is_choice = is_choice;
            candidates[next].missing = if is_choice { links.len().min(1) } else { links.len() };
            ready.extend(links.is_empty().then_some((next, exit)));
            next += 1;
        }
        while let Some((number, link)) = ready.pop_front() {
            self.grounded.insert(candidates[number].vertex, link);
            for (user, link) in std::mem::take(&mut candidates[number].users) {
                let Candidate { missing, is_choice, .. } = &mut candidates[user];
                ready.extend((*missing == 1).then_some((user, is_choice.then_some(link))));
                *missing = missing.saturating_sub(1);
            }
        }
        Ok(())
    }
}
