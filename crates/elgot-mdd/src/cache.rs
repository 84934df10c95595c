//! The computed table: a lossy memo of operations, which grows with use.

use crate::store::{Edge, Relocation};

#[derive(Clone, Copy)]
pub(crate) enum Operation {
    And = 1,
    Xor,
    AndExists,
    Rename,
    /// The union of a run of a node's branches. Its second operand is not an edge.
    Union,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Key {
    first: Edge,
    second: Edge,
    /// The operation in the low bits, and its parameter above. 0 marks a free entry.
    tag: u32,
}

const OPERATION_BITS: u32 = 3;
/// Parameters must be below this.
pub(crate) const PARAMETERS: usize = 1 << (32 - OPERATION_BITS);

impl Key {
    #[inline(always)]
    pub fn new(operation: Operation, parameter: u32, first: Edge, second: Edge) -> Self {
        Self { first, second, tag: parameter << OPERATION_BITS | operation as u32 }
    }

    fn relocated(self, moved: &Relocation) -> Option<Self> {
        let is_union = self.tag % (1 << OPERATION_BITS) == Operation::Union as u32;
        let second = if is_union { self.second } else { moved.find(self.second)? };
        Some(Self { first: moved.find(self.first)?, second, tag: self.tag })
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Entry {
    key: Key,
    result: Edge,
}

pub(crate) struct Cache {
    entries: Vec<Entry>,
    /// Writes left before the table is worth enlarging.
    patience: usize,
}

const FIRST_SIZE: usize = 1 << 10;
/// Beyond this many entries the table grows only as the nodes do.
const FREE_GROWTH: usize = 1 << 20;

impl Cache {
    pub fn new() -> Self {
        Self { entries: vec![Entry::default(); FIRST_SIZE], patience: FIRST_SIZE }
    }

    #[inline(always)]
    fn index(&self, key: Key) -> usize {
        let operands = u64::from(key.first.0) << 32 | u64::from(key.second.0);
        let mixed =
            (operands ^ u64::from(key.tag).wrapping_mul(0xff51_afd7_ed55_8ccd)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed >> (self.entries.len().leading_zeros() + 1 + (u64::BITS - usize::BITS))) as usize
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<Edge> {
        let entry = &self.entries[self.index(key)];
        (entry.key == key).then_some(entry.result)
    }

    /// Returns whether it is time to call [`Self::grow`].
    #[inline(always)]
    pub fn put(&mut self, key: Key, result: Edge) -> bool {
        let index = self.index(key);
        self.entries[index] = Entry { key, result };
        self.patience -= 1;
        self.patience == 0
    }

    /// Doubles the table if `nodes` warrant it and `may_take` allows the bytes.
    #[cold]
    pub fn grow(&mut self, nodes: usize, may_take: impl FnOnce(usize) -> bool) {
        let size = self.entries.len();
        if size < FREE_GROWTH.max(nodes) && may_take(2 * size * size_of::<Entry>()) {
            self.rebuild(2 * size, Some);
        }
        self.patience = self.entries.len();
    }

    /// Keeps the entries whose nodes survived a collection.
    pub fn relocate(&mut self, moved: &Relocation) {
        self.rebuild(self.entries.len(), |entry| {
            Some(Entry { key: entry.key.relocated(moved)?, result: moved.find(entry.result)? })
        });
    }

    fn rebuild(&mut self, size: usize, keep: impl Fn(Entry) -> Option<Entry>) {
        let old = std::mem::replace(&mut self.entries, vec![Entry::default(); size]);
        for entry in old.into_iter().filter(|entry| entry.key.tag != 0).filter_map(keep) {
            let index = self.index(entry.key);
            self.entries[index] = entry;
        }
    }
}
