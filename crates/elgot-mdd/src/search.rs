//! The conjunction of many diagrams at once, from the root down: the paper's enumeration with propagation,
//! extended to any diagrams and memoised.
//!
//! A state is what is left of the factors once the levels above have values. Remainders that test one and the
//! same variable are intersected, which is forward checking: it finds dead ends early, and makes different
//! prefixes with the same consequences meet in the memo. The only large diagram built is the result.

use std::hash::BuildHasher;
use std::sync::Arc;

use elgot_budget::Exhausted;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Level;
use crate::manager::{Diagram, LevelMap, Manager, Step};
use crate::store::{Cursor, Edge, OPEN, Store};

/// An edge, under a key that sorts by level, and within a level puts the unary ones first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Remainder(u64);

impl Remainder {
    #[inline(always)]
    fn new(store: &Store, edge: Edge) -> Self {
        Self(u64::from(store.level(edge)) << 33 | u64::from(!store.is_unary(edge)) << 32 | u64::from(edge.0))
    }

    fn edge(self) -> Edge {
        Edge(self.0 as u32)
    }

    fn level(self) -> Level {
        (self.0 >> 33) as u32
    }

    fn is_unary(self) -> bool {
        self.0 >> 32 & 1 == 0
    }
}

struct Solved {
    /// The state's place in `keys`.
    start: u32,
    length: u32,
    hash: u32,
    result: Edge,
}

impl Solved {
    /// The table takes its position from the low bits and a tag from the high ones.
    fn spread(hash: u32) -> u64 {
        u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

pub(crate) struct Search {
    /// In the order of their first levels.
    factors: Vec<Diagram>,
    bound: Arc<LevelMap>,
    /// The number of collections at which the edges below were read.
    epoch: Option<usize>,
    roots: Vec<Remainder>,
    /// The factor that tests a level and nothing else.
    domains: FxHashMap<Level, Edge>,
    /// The states being solved, each sorted, innermost last.
    states: Vec<Remainder>,
    cursors: Vec<Cursor>,
    fresh: Vec<Remainder>,
    memo: HashTable<Solved>,
    /// For each solved state, the number of factors begun and then its edges.
    keys: Vec<u32>,
}

impl Search {
    pub fn new(manager: &mut Manager, factors: &[Diagram], levels: &[Level]) -> Result<Self, Exhausted> {
        Ok(Self {
            factors: manager.merge_alike(factors)?,
            bound: manager.level_set(levels)?,
            epoch: None,
            roots: Vec::new(),
            domains: FxHashMap::default(),
            states: Vec::new(),
            cursors: Vec::new(),
            fresh: Vec::new(),
            memo: HashTable::new(),
            keys: Vec::new(),
        })
    }

    /// After an interruption the memo leads straight back to where the search was, unless nodes have moved.
    pub fn run(&mut self, manager: &mut Manager) -> Result<Diagram, Exhausted> {
        if self.factors.contains(&Diagram::FALSE) {
            return Ok(Diagram::FALSE);
        }
        manager.compute(|manager| {
            let epoch = Some(manager.statistics().collections);
            if std::mem::replace(&mut self.epoch, epoch) != epoch {
                self.roots = self.factors.iter().map(|factor| Remainder::new(&manager.store, factor.edge())).collect();
                self.roots.sort_by_key(|root| (root.level(), !root.is_unary()));
                self.domains =
                    self.roots.iter().filter(|root| root.is_unary()).map(|root| (root.level(), root.edge())).collect();
                self.memo.clear();
                self.keys.clear();
            }
            self.states.clear();
            self.cursors.clear();
            self.solve(manager, 0, 0)
        })
    }

    /// The conjunction of the state `states[from..]` and the factors from `begun` on.
    fn solve(&mut self, manager: &mut Manager, from: usize, begun: usize) -> Step {
        let (state, waiting) = (&self.states[from..], &self.roots[begun..]);
        if state.len() + waiting.len() <= 2 {
            let mut edges = state.iter().chain(waiting).map(|remainder| remainder.edge());
            let mut next = || edges.next().unwrap_or(Edge::TRUE);
            return manager.product(next(), next(), &self.bound);
        }
        let hash = FxBuildHasher.hash_one((
            begun,
            state
                .iter()
                .fold(0u64, |hash, remainder| (hash.rotate_left(26) ^ remainder.0).wrapping_mul(0x9e37_79b9_7f4a_7c15)),
        )) as u32;
        let key = || std::iter::once(begun as u32).chain(state.iter().map(|remainder| remainder.edge().0));
        let is_this = |solved: &Solved| {
            solved.hash == hash
                && self.keys[solved.start as usize..][..solved.length as usize].iter().copied().eq(key())
        };
        if let Some(solved) = self.memo.find(Solved::spread(hash), is_this) {
            return Ok(solved.result);
        }
        let result = self.branch(manager, from, begun)?;
        self.memoise(manager, from, begun, hash, result)
    }

    fn memoise(&mut self, manager: &mut Manager, from: usize, begun: usize, hash: u32, result: Edge) -> Step {
        if self.memo.len() == self.memo.capacity() {
            let room = manager.budget().reserve(2 * self.memo.capacity() * size_of::<Solved>());
            manager.checked(room)?;
        }
        let start = u32::try_from(self.keys.len()).map_err(|_| Exhausted::Capacity("states in a search"));
        let start = manager.checked(start)?;
        self.keys.push(begun as u32);
        self.keys.extend(self.states[from..].iter().map(|remainder| remainder.edge().0));
        let solved = Solved { start, length: (self.states.len() - from) as u32 + 1, hash, result };
        self.memo.insert_unique(Solved::spread(hash), solved, |solved| Solved::spread(solved.hash));
        Ok(result)
    }

    /// Tries each range of values of the first level that is still tested.
    fn branch(&mut self, manager: &mut Manager, from: usize, begun: usize) -> Step {
        let (state, waiting) = (&self.states[from..], &self.roots[begun..]);
        let level = state.first().into_iter().chain(waiting.first()).map(|first| first.level()).fold(OPEN, Level::min);
        let [here, starting] = [state, waiting].map(|list| list.iter().take_while(|one| one.level() == level).count());
        let (first_cursor, end, base) = (self.cursors.len(), self.states.len(), manager.scratch.len());
        let active = state[..here].iter().chain(&waiting[..starting]);
        self.cursors.extend(active.map(|remainder| manager.store.cursor(remainder.edge(), level)));
        let is_bound = self.bound.get(level).is_some();
        let mut first = 0;
        loop {
            let (last, open) = self.seek(&manager.store, first_cursor, first);
            let mut child = Edge::FALSE;
            if open && self.advance(manager, from + here..end, first_cursor)? {
                child = self.solve(manager, end, begun + starting)?;
            }
            self.states.truncate(end);
            manager.spend(if open { end - from + starting } else { 1 })?;
            if !is_bound {
                manager.push(base, last, child);
            }
            if (is_bound && manager.gather(base, child)) || last == OPEN {
                break;
            }
            first = last + 1;
        }
        self.cursors.truncate(first_cursor);
        if is_bound { manager.join_branches(base) } else { manager.finish(level, base) }
    }

    /// The end of the range that starts at `value`, and whether every factor allows it.
    #[inline]
    fn seek(&mut self, store: &Store, first_cursor: usize, value: u32) -> (u32, bool) {
        let mut last = OPEN;
        for cursor in &mut self.cursors[first_cursor..] {
            cursor.seek(store, value);
            if cursor.to == Edge::FALSE {
                return (cursor.last, false);
            }
            last = last.min(cursor.last);
        }
        (last, true)
    }

    /// Pushes the next state: the `untouched` remainders, merged with where the cursors lead. Returns false if
    /// some variable is left without a value.
    #[inline]
    fn advance(
        &mut self,
        manager: &mut Manager,
        mut untouched: std::ops::Range<usize>,
        first_cursor: usize,
    ) -> Step<bool> {
        self.fresh.clear();
        let live = self.cursors[first_cursor..].iter().filter(|cursor| cursor.to != Edge::TRUE);
        self.fresh.extend(live.map(|cursor| Remainder::new(&manager.store, cursor.to)));
        self.fresh.sort_unstable();
        self.fresh.dedup();
        let start = self.states.len();
        for &fresh in &self.fresh {
            // A unary remainder goes after the one that it may merge with, whatever their edges.
            let key = if fresh.is_unary() { Remainder(fresh.0 | u64::from(u32::MAX)) } else { fresh };
            while !untouched.is_empty() && self.states[untouched.start] <= key {
                self.states.push(self.states[untouched.start]);
                untouched.start += 1;
            }
            let previous = self.states[start..].last().copied();
            if !fresh.is_unary() {
                self.states.extend((previous != Some(fresh)).then_some(fresh));
                continue;
            }
            let known = match previous.filter(|previous| previous.0 >> 32 == fresh.0 >> 32) {
                Some(previous) => {
                    self.states.pop();
                    previous.edge()
                }
                None => self.domains.get(&fresh.level()).copied().unwrap_or(Edge::TRUE),
            };
            let both = manager.meet(known, fresh.edge())?;
            if both == Edge::FALSE {
                return Ok(false);
            }
            self.states.push(Remainder(fresh.0 >> 32 << 32 | u64::from(both.0)));
        }
        self.states.extend_from_within(untouched);
        Ok(true)
    }
}
