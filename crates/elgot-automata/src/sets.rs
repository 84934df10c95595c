//! Interned sets of states, the leaves of a nondeterministic automaton's diagrams.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::bdd::checked_index;
use crate::context::{Gauge, Stop};

/// Numbers sorted lists of states. The empty set is 0, and the set of state `s` alone is `s + 1`.
#[derive(Debug)]
pub(crate) struct Sets {
    states: usize,
    items: Vec<u32>,
    ends: Vec<usize>,
    /// The hash and number of each set of two or more.
    index: HashTable<(u32, u32)>,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Sets {
    pub const EMPTY: u32 = 0;

    pub fn new(states: usize) -> Self {
        let ends = std::iter::once(0).chain(0..=states).collect();
        Self { states, items: (0..states as u32).collect(), ends, index: HashTable::new() }
    }

    #[inline(always)]
    pub fn singleton(state: u32) -> u32 {
        state + 1
    }

    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, set: u32) -> &[u32] {
        &self.items[self.ends[set as usize]..self.ends[set as usize + 1]]
    }

    /// The number of `members`, which must be in ascending order. A new set gets the next number.
    pub fn intern(&mut self, members: &[u32], gauge: &mut Gauge) -> Result<u32, Stop> {
        debug_assert!(members.is_sorted() && members.iter().all(|&state| (state as usize) < self.states));
        match *members {
            [] => return Ok(Self::EMPTY),
            [state] => return Ok(Self::singleton(state)),
            _ => gauge.spend(1 + members.len() / 8)?,
        }
        let hash = FxBuildHasher.hash_one(members) as u32;
        if let Some(&(_, set)) =
            self.index.find(spread(hash), |&(other, set)| other == hash && self.get(set) == members)
        {
            return Ok(set);
        }
        let set = checked_index(self.len(), gauge)?;
        self.items.extend_from_slice(members);
        self.ends.push(self.items.len());
        self.index.insert_unique(spread(hash), (hash, set), |&(hash, _)| spread(hash));
        Ok(set)
    }
}

/// Puts the union of two ascending lists in `out`.
pub(crate) fn merge(left: &[u32], right: &[u32], out: &mut Vec<u32>) {
    out.clear();
    out.reserve(left.len() + right.len());
    let (mut i, mut j) = (0, 0);
    while i < left.len() && j < right.len() {
        let (a, b) = (left[i], right[j]);
        out.push(a.min(b));
        i += usize::from(a <= b);
        j += usize::from(b <= a);
    }
    out.extend_from_slice(&left[i..]);
    out.extend_from_slice(&right[j..]);
}
