//! Interned slices, so that equal ones have equal ids.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A slice among [`Lists`]. It is packed to keep formulas small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C, packed(4))]
pub(crate) struct ListId {
    /// 32 bits are too few: n nested formulas that each add a variable list n²/2 of them.
    start: usize,
    len: u32,
}

impl ListId {
    pub const EMPTY: Self = Self { start: 0, len: 0 };

    fn range(self) -> std::ops::Range<usize> {
        self.start..self.start + self.len()
    }

    pub fn len(self) -> usize {
        self.len as usize
    }
}

#[derive(Debug)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    /// With its hash beside each list, the table grows without reading the lists.
    index: HashTable<(u32, ListId)>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), index: HashTable::new() }
    }
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T: Copy + Eq + Hash> Lists<T> {
    pub fn get(&self, id: ListId) -> &[T] {
        &self.items[id.range()]
    }

    pub fn intern(&mut self, list: &[T]) -> ListId {
        self.intern_with(|items| items.extend_from_slice(list))
    }

    /// The list `id` with each item changed.
    pub fn map(&mut self, id: ListId, change: impl Fn(T) -> T) -> ListId {
        self.intern_with(|items| {
            let start = items.len();
            items.extend_from_within(id.range());
            items[start..].iter_mut().for_each(|item| *item = change(*item));
        })
    }

    /// The list of the items that `fill` appends. They are built in place, and dropped if the list is known.
    pub fn intern_with(&mut self, fill: impl FnOnce(&mut Vec<T>)) -> ListId {
        let start = self.items.len();
        fill(&mut self.items);
        let (items, list) = (&self.items, &self.items[start..]);
        let new = ListId { start, len: u32::try_from(list.len()).expect("no program has 2^32 operands in one place") };
        if list.is_empty() {
            return ListId::EMPTY;
        }
        let hash = FxBuildHasher.hash_one(list) as u32;
        let is_same = |&(other, id): &(u32, ListId)| other == hash && items[id.range()] == *list;
        let id = self.index.entry(spread(hash), is_same, |&(hash, _)| spread(hash)).or_insert((hash, new)).get().1;
        if id != new {
            self.items.truncate(start);
        }
        id
    }
}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use super::*;

    #[test]
    fn a_list_may_start_beyond_32_bits() {
        let mut lists = Lists { items: vec![(); 1 << 32], index: HashTable::new() };
        let id = lists.intern(&[(); 3]);
        assert_eq!(id.range(), 1 << 32..(1 << 32) + 3);
        assert_eq!(lists.intern(&[(); 3]), id);
    }
}
