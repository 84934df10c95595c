//! The tables of a run. The first few are arrays. The others start as hash tables and become arrays once they
//! have filled a little, so that a million equations that each meet a few of a million states are cheap.

use std::hash::BuildHasher;

use elgot_lts::State;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::value::Word;

/// A table becomes an array when it uses one key in this many.
const DENSITY: usize = 32;

/// The keys of a family of tables, and when those become arrays.
#[derive(Debug)]
pub(super) struct Universe {
    size: usize,
    dense: bool,
    /// How many more may be arrays from their first entry. Most formulas have only a few equations.
    credit: usize,
}

impl Universe {
    pub fn new(size: usize, credit: usize, techniques: super::Techniques) -> Self {
        Self { size, dense: techniques.dense_tables, credit }
    }

    fn affords_array(&mut self, entries: usize) -> bool {
        let affords = self.dense && (self.credit > 0 || entries * DENSITY >= self.size);
        self.credit = self.credit.saturating_sub(1);
        affords
    }
}

/// A word for each key, at first 0.
#[derive(Debug, Default)]
pub(super) struct Table {
    dense: Box<[u32]>,
    sparse: FxHashMap<u32, u32>,
}

impl Table {
    #[inline(always)]
    pub fn get(&self, key: u32) -> u32 {
        match self.dense.get(key as usize) {
            Some(&word) => word,
            None => self.get_sparse(key),
        }
    }

    #[inline(never)]
    fn get_sparse(&self, key: u32) -> u32 {
        self.sparse.get(&key).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub fn at(&mut self, key: u32, universe: &mut Universe) -> &mut u32 {
        if (key as usize) < self.dense.len() { &mut self.dense[key as usize] } else { self.at_sparse(key, universe) }
    }

    #[inline(never)]
    fn at_sparse(&mut self, key: u32, universe: &mut Universe) -> &mut u32 {
        if !universe.affords_array(self.sparse.len() + 1) {
            return self.sparse.entry(key).or_insert(0);
        }
        self.dense = vec![0; universe.size].into();
        std::mem::take(&mut self.sparse).into_iter().for_each(|(key, word)| self.dense[key as usize] = word);
        &mut self.dense[key as usize]
    }
}

/// What is known of one equation at one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Unknown,
    /// A search has reached it, and has not finished with it.
    Open,
    False,
    True,
}

impl Mark {
    #[inline(always)]
    pub fn of(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }

    #[inline(always)]
    pub fn value(self) -> Option<bool> {
        matches!(self, Self::False | Self::True).then_some(self == Self::True)
    }

    /// This mark in a set of marks.
    #[inline(always)]
    pub fn bit(self) -> u32 {
        1 << self as u32
    }
}

/// Two bits for each state.
#[derive(Debug)]
pub(super) struct Marks {
    words: Table,
    /// Zero for a constant, which so has one word for all states and needs no branch of its own.
    mask: u32,
}

impl Marks {
    pub const STATES_IN_A_WORD: u32 = 16;

    pub fn unknown() -> Self {
        Self { words: Table::default(), mask: u32::MAX }
    }

    pub fn constant(value: bool) -> Self {
        Self { words: Table { dense: [Mark::of(value) as u32].into(), ..Table::default() }, mask: 0 }
    }

    #[inline(always)]
    pub fn get(&self, state: State) -> Mark {
        let state = state.0 & self.mask;
        match self.words.get(state / Self::STATES_IN_A_WORD) >> (state % Self::STATES_IN_A_WORD * 2) & 3 {
            0 => Mark::Unknown,
            1 => Mark::Open,
            2 => Mark::False,
            _ => Mark::True,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, state: State, mark: Mark, words: &mut Universe) {
        debug_assert_ne!(self.mask, 0, "a constant keeps its value");
        let (word, shift) =
            (self.words.at(state.0 / Self::STATES_IN_A_WORD, words), state.0 % Self::STATES_IN_A_WORD * 2);
        *word = *word & !(3 << shift) | (mark as u32) << shift;
    }
}

/// Numbers tuples of words from 0.
#[derive(Debug, Default)]
pub(super) struct Tuples {
    words: Vec<Word>,
    ends: Vec<usize>,
    table: HashTable<u32>,
}

fn tuple<'a>(words: &'a [Word], ends: &[usize], id: u32) -> &'a [Word] {
    &words[id.checked_sub(1).map_or(0, |before| ends[before as usize])..ends[id as usize]]
}

impl Tuples {
    pub fn get(&self, id: u32) -> &[Word] {
        tuple(&self.words, &self.ends, id)
    }

    /// The number of the tuple, and whether it is new. The caller keeps the count below 2^32.
    pub fn intern(&mut self, items: impl Iterator<Item = Word>) -> (u32, bool) {
        let Self { words, ends, table } = self;
        let start = words.len();
        words.extend(items);
        let hash = FxBuildHasher.hash_one(&words[start..]);
        if let Some(&id) = table.find(hash, |&id| tuple(words, ends, id) == &words[start..]) {
            words.truncate(start);
            return (id, false);
        }
        let id = ends.len() as u32;
        ends.push(words.len());
        table.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(tuple(words, ends, id)));
        (id, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_keeps_its_entries_when_it_becomes_an_array() {
        let (mut table, universe) = (Table::default(), &mut Universe::new(3200, 0, Default::default()));
        for count in 1..200 {
            *table.at(count * 7, universe) = count;
            assert_eq!(table.dense.is_empty(), count < 100);
            assert!((0..3200).all(|key| table.get(key) == if key % 7 == 0 && key / 7 <= count { key / 7 } else { 0 }));
        }
    }
}
