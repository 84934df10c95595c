//! The memo table of a recursion over two diagrams.

use super::Ref;
use crate::context::{Gauge, Stop};

/// An open-addressed map from pairs of references to references. It never forgets.
#[derive(Debug)]
pub(crate) struct PairMap {
    /// The first key is stored so that an empty entry is all zeros, which a fresh page already is.
    entries: Vec<[u32; 3]>,
    shift: u32,
    room: usize,
}

#[inline(always)]
fn stored(a: Ref) -> u32 {
    a.bits() ^ Ref::NONE.bits()
}

impl PairMap {
    /// A map that holds `expected` pairs before it grows.
    pub fn new(expected: usize) -> Self {
        let size = (expected.clamp(8, 1 << 20) * 2).next_power_of_two();
        Self { entries: vec![[0; 3]; size], shift: 64 - size.trailing_zeros(), room: size / 8 * 5 }
    }

    pub fn len(&self) -> usize {
        self.entries.len() / 8 * 5 - self.room
    }

    /// Whether the next pair makes it grow.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.room == 0
    }

    pub fn into_entries(self) -> impl Iterator<Item = (Ref, Ref, Ref)> {
        let used = self.entries.into_iter().filter(|entry| entry[0] != 0);
        used.map(|[a, b, value]| (Ref::from_bits(stored(Ref::from_bits(a))), Ref::from_bits(b), Ref::from_bits(value)))
    }

    /// The entry that holds the key, or the empty one where it belongs.
    #[inline(always)]
    fn find(&self, a: u32, b: u32) -> usize {
        let key = u64::from(a) << 32 | u64::from(b);
        let mut at = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.shift) as usize;
        loop {
            let entry = &self.entries[at];
            if entry[0] == 0 || (entry[0] == a && entry[1] == b) {
                return at;
            }
            at = (at + 1) & (self.entries.len() - 1);
        }
    }

    #[inline(always)]
    pub fn get(&self, a: Ref, b: Ref) -> Option<Ref> {
        let entry = &self.entries[self.find(stored(a), b.bits())];
        (entry[0] != 0).then(|| Ref::from_bits(entry[2]))
    }

    /// Adds a pair that is not in the map, and counts a unit of work.
    #[inline(always)]
    pub fn insert(&mut self, a: Ref, b: Ref, value: Ref, gauge: &mut Gauge) -> Result<Ref, Stop> {
        if self.room == 0 {
            self.grow(gauge)?;
        }
        self.room -= 1;
        let at = self.find(stored(a), b.bits());
        self.entries[at] = [stored(a), b.bits(), value.bits()];
        gauge.tick().map(|()| value)
    }

    /// The hash's top bits choose the entry, so growing reads and writes both tables in order.
    #[cold]
    fn grow(&mut self, gauge: &mut Gauge) -> Result<(), Stop> {
        let old_size = self.entries.len();
        let doublings = if old_size < 1 << 16 { 2 } else { 1 };
        gauge.reserve((old_size << doublings) * size_of::<[u32; 3]>())?;
        let old = std::mem::replace(&mut self.entries, vec![[0; 3]; old_size << doublings]);
        self.shift -= doublings;
        self.room = (self.entries.len() - old_size) / 8 * 5;
        for entry in old.into_iter().filter(|entry| entry[0] != 0) {
            let at = self.find(entry[0], entry[1]);
            self.entries[at] = entry;
        }
        Ok(())
    }
}
