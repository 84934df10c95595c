//! Interned slices, so that equal ones have equal ids.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A slice among [`Lists`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ListId {
    start: u32,
    len: u32,
}

impl ListId {
    pub const EMPTY: Self = Self { start: 0, len: 0 };

    pub fn len(self) -> usize {
        self.len as usize
    }
}

#[derive(Debug)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    index: HashTable<ListId>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), index: HashTable::new() }
    }
}

fn slice<T>(items: &[T], id: ListId) -> &[T] {
    &items[id.start as usize..][..id.len()]
}

impl<T: Copy + Eq + Hash> Lists<T> {
    pub fn get(&self, id: ListId) -> &[T] {
        slice(&self.items, id)
    }

    pub fn intern(&mut self, list: &[T]) -> ListId {
        if list.is_empty() {
            return ListId::EMPTY;
        }
        let hash = FxBuildHasher.hash_one(list);
        if let Some(&id) = self.index.find(hash, |&id| self.get(id) == list) {
            return id;
        }
        let end = u32::try_from(self.items.len() + list.len()).expect("memory ends before 32-bit offsets do");
        let id = ListId { start: end - list.len() as u32, len: list.len() as u32 };
        self.items.extend_from_slice(list);
        self.index.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(slice(&self.items, id)));
        id
    }
}
