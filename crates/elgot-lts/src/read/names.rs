//! Numbering labels in order of first appearance.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::LabelId;

const RECENT_BITS: u32 = 9;

/// No short name has this key, whose top byte is too large for a length.
const NO_KEY: u128 = u128::MAX;

pub(super) struct Names {
    bytes: Vec<u8>,
    ranges: Vec<(usize, usize)>,
    table: HashTable<u32>,
    /// A cache for names of at most 15 bytes, which with their length make one integer. Finding one takes no
    /// branch on its length, which a processor could not predict.
    recent: Box<[(u128, LabelId); 1 << RECENT_BITS]>,
}

impl Default for Names {
    fn default() -> Self {
        let recent = Box::new([(NO_KEY, LabelId(0)); 1 << RECENT_BITS]);
        Self { bytes: Vec::new(), ranges: Vec::new(), table: HashTable::new(), recent }
    }
}

impl Names {
    /// The id of the first `length` bytes of `text`.
    #[inline(always)]
    pub fn intern_start(&mut self, text: &[u8], length: usize) -> LabelId {
        let Some(&window) = text.first_chunk().filter(|_| length < 16) else { return self.intern(&text[..length]) };
        let key = u128::from_le_bytes(window) & !(u128::MAX << (8 * length)) | (length as u128) << 120;
        let slot = (FxBuildHasher.hash_one(key) % (1 << RECENT_BITS)) as usize;
        if self.recent[slot].0 != key {
            self.recent[slot] = (key, self.intern(&text[..length]));
        }
        self.recent[slot].1
    }

    pub fn intern(&mut self, name: &[u8]) -> LabelId {
        let Self { bytes, ranges, table, .. } = self;
        let hash = FxBuildHasher.hash_one(name);
        if let Some(&id) = table.find(hash, |&id| part(bytes, ranges[id as usize]) == name) {
            return LabelId(id);
        }
        let id = ranges.len() as u32;
        ranges.push((bytes.len(), bytes.len() + name.len()));
        bytes.extend_from_slice(name);
        table.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(part(bytes, ranges[id as usize])));
        LabelId(id)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.ranges.iter().map(|&range| part(&self.bytes, range))
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ranges.clear();
        self.table.clear();
        self.recent.fill((NO_KEY, LabelId(0)));
    }
}

fn part(bytes: &[u8], (start, end): (usize, usize)) -> &[u8] {
    &bytes[start..end]
}
