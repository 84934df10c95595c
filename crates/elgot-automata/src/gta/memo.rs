//! Many maps from pairs of numbers in two allocations: an array for each small map, and one hash table for the rest.

use elgot_budget::Exhausted;

use crate::bdd::{CAPACITY, PairMap, Ref};
use crate::context::{Gauge, Stop};

/// One of the maps of a [`Memo`].
#[derive(Clone, Copy)]
pub(super) struct Region {
    base: usize,
    /// The length of a row of the array, or 0 if the map is in the hash table.
    width: usize,
}

/// Lays out the maps of a [`Memo`].
#[derive(Default)]
pub(super) struct Plan {
    direct: usize,
    hashed: usize,
    expected: usize,
}

impl Plan {
    /// Adds a map whose keys are below `height` and `width`.
    pub fn region(&mut self, height: usize, width: usize) -> Region {
        // A map gets at least `height + width` keys or so, and clearing an entry is far cheaper than hashing one.
        if height * width <= 48 * (height + width) {
            self.direct += height * width;
            Region { base: self.direct - height * width, width }
        } else {
            self.hashed += height;
            self.expected += height + width;
            Region { base: self.hashed - height, width: 0 }
        }
    }

    pub fn allocate(self, gauge: &mut Gauge) -> Result<Memo, Stop> {
        if self.hashed >= CAPACITY {
            return Err(gauge.stop(Exhausted::Capacity("states or BDD nodes")));
        }
        gauge.reserve(self.direct * size_of::<Ref>())?;
        Ok(Memo { direct: vec![Ref::NONE; self.direct], hashed: PairMap::new(self.expected) })
    }
}

pub(super) struct Memo {
    direct: Vec<Ref>,
    hashed: PairMap,
}

impl Memo {
    #[inline(always)]
    pub fn get(&self, region: Region, a: usize, b: usize) -> Option<Ref> {
        if region.width == 0 {
            return self.hashed.get(Ref::node(region.base + a), Ref::node(b));
        }
        Some(self.direct[region.base + a * region.width + b]).filter(|&value| value != Ref::NONE)
    }

    /// Adds a pair that is not in the map, and counts a unit of work.
    #[inline(always)]
    pub fn insert(&mut self, region: Region, a: usize, b: usize, value: Ref, gauge: &mut Gauge) -> Result<Ref, Stop> {
        if region.width == 0 {
            return self.hashed.insert(Ref::node(region.base + a), Ref::node(b), value, gauge);
        }
        self.direct[region.base + a * region.width + b] = value;
        gauge.tick().map(|()| value)
    }
}
