//! The nondeterministic automaton that is left when tracks are removed.

use super::Dfa;
use crate::bdd::{self, Buckets, Node, NodeTable, PairMap, Ref, Track};
use crate::context::{Gauge, Stop};
use crate::sets::{Sets, merge};
use crate::{Padding, Status, Tuning};

/// Diagrams whose leaves are sets of states. The status of a set is the greatest of its members'.
pub(super) struct Nfa {
    pub nodes: Vec<Node>,
    pub roots: Vec<Ref>,
    pub sets: Sets,
    pub statuses: Vec<Status>,
    /// The least status of any non-empty input, and so that of the empty set.
    pub bottom: Status,
    /// For each state, whether it has the greatest status whatever follows.
    pub universal: Vec<bool>,
}

struct Eraser<'a> {
    table: NodeTable,
    memo: PairMap,
    sets: Sets,
    buffer: Vec<u32>,
    gauge: &'a mut Gauge,
}

impl Eraser<'_> {
    fn union(&mut self, a: Ref, b: Ref) -> Result<Ref, Stop> {
        let empty = Ref::leaf(Sets::EMPTY);
        let (a, b) = (a.min(b), a.max(b));
        if a == b || b == empty {
            return Ok(a);
        }
        if let Some(known) = self.memo.get(a, b) {
            return Ok(known);
        }
        let result = if a.is_leaf() {
            merge(self.sets.get(a.value()), self.sets.get(b.value()), &mut self.buffer);
            Ref::leaf(self.sets.intern(&self.buffer, self.gauge)?)
        } else {
            let (track, [zero, one]) = bdd::split(self.table.nodes(), a, self.table.nodes(), b);
            let (low, high) = (self.union(zero.0, zero.1)?, self.union(one.0, one.1)?);
            self.table.make(track, low, high, self.gauge)?
        };
        self.memo.insert(a, b, result, self.gauge)
    }
}

impl Nfa {
    /// Removes `tracks` from `dfa`. The recursion is as deep as `dfa`'s diagrams.
    pub fn new(dfa: &Dfa, tracks: &[Track], padding: Padding, tuning: Tuning, gauge: &mut Gauge) -> Result<Self, Stop> {
        let states = dfa.states();
        gauge.reserve(dfa.size().weight() * 40)?;
        let bottom = Status::ALL.into_iter().zip(dfa.occurring()).find(|&(_, occurs)| occurs);
        let bottom = bottom.expect("a non-empty input has some status").0;
        let mut removed = vec![false; tracks.iter().max().map_or(0, |&track| track as usize + 1)];
        tracks.iter().for_each(|&track| removed[track as usize] = true);

        let leaf = |state: u32| {
            let dead = dfa.roots[state as usize] == Ref::leaf(state) && dfa.statuses[state as usize] == bottom;
            Ref::leaf(if dead && tuning.sinks { Sets::EMPTY } else { Sets::singleton(state) })
        };
        let mut erased = Vec::with_capacity(states + dfa.nodes.len());
        erased.extend((0..states as u32).rev().map(leaf));
        let (table, memo) = (NodeTable::new(dfa.nodes.len()), PairMap::new(dfa.nodes.len() / 2));
        let mut eraser = Eraser { table, memo, sets: Sets::new(states), buffer: Vec::new(), gauge };
        for node in &dfa.nodes {
            let (low, high) = (erased[node.low.slot(states)], erased[node.high.slot(states)]);
            eraser.gauge.tick()?;
            erased.push(match removed.get(node.track as usize) {
                Some(true) => eraser.union(low, high)?,
                _ => eraser.table.make(node.track, low, high, eraser.gauge)?,
            });
        }
        let roots = dfa.roots.iter().map(|root| erased[root.slot(states)]).collect();
        let (nodes, sets) = (eraser.table.into_nodes(), eraser.sets);
        let mut nfa =
            Self { nodes, roots, sets, statuses: dfa.statuses.clone(), bottom, universal: vec![false; states] };
        if padding == Padding::Zeros {
            nfa.quotient();
        }
        if tuning.sinks {
            nfa.find_universal(gauge)?;
        }
        Ok(nfa)
    }

    /// Gives each state the greatest status that all-zero letters can lead it to.
    fn quotient(&mut self) {
        let on_zero: Vec<u32> = self.roots.iter().map(|&root| bdd::follow(&self.nodes, root, |_| false)).collect();
        // Edges are followed back through the sets, since many states may lead to one large set.
        let sources = Buckets::new(self.sets.len(), on_zero.iter().map(|&set| set as usize).zip(0..));
        let targets = (0..self.sets.len() as u32).filter(|&set| !sources.get(set as usize).is_empty());
        let members = targets.flat_map(|set| self.sets.get(set).iter().map(move |&state| (state as usize, set)));
        let holders = Buckets::new(self.roots.len(), members);
        let (mut todo, mut seen) = (Vec::new(), vec![false; self.sets.len()]);
        for status in [Status::Accept, Status::Reject].into_iter().filter(|&status| status > self.bottom) {
            todo.extend((0..self.roots.len()).filter(|&state| self.statuses[state] == status));
            while let Some(state) = todo.pop() {
                let sets = holders.get(state).iter().filter(|&&set| !std::mem::replace(&mut seen[set as usize], true));
                for source in sets.flat_map(|&set| sources.get(set as usize)).map(|&source| source as usize) {
                    if self.statuses[source] < status {
                        self.statuses[source] = status;
                        todo.push(source);
                    }
                }
            }
        }
    }

    /// Finds the greatest set of accepting states each of which has a successor in the set on every letter.
    /// Where that takes many passes it settles for the sinks.
    fn find_universal(&mut self, gauge: &mut Gauge) -> Result<(), Stop> {
        const PASSES: usize = 8;
        let sets = self.sets.len();
        let mut universal: Vec<bool> = self.statuses.iter().map(|&status| status == Status::Accept).collect();
        let mut safe = Vec::with_capacity(sets + self.nodes.len());
        for _ in 0..PASSES {
            gauge.spend((sets + self.nodes.len()) / 8)?;
            safe.clear();
            safe.extend(
                (0..sets as u32).rev().map(|set| self.sets.get(set).iter().any(|&state| universal[state as usize])),
            );
            for node in &self.nodes {
                safe.push(safe[node.low.slot(sets)] & safe[node.high.slot(sets)]);
            }
            let (mut changed, mut any) = (false, false);
            for (universal, root) in universal.iter_mut().zip(&self.roots) {
                changed |= *universal && !safe[root.slot(sets)];
                *universal &= safe[root.slot(sets)];
                any |= *universal;
            }
            if !changed || !any {
                self.universal = universal;
                return Ok(());
            }
        }
        let is_sink = |state: u32| self.roots[state as usize] == Ref::leaf(Sets::singleton(state));
        self.universal = (0..).zip(universal).map(|(state, accepts)| accepts && is_sink(state)).collect();
        Ok(())
    }
}
