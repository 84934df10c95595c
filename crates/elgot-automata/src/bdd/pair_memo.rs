//! The memo table of a recursion over two diagrams whose sizes are known.

use super::{PairMap, Ref};
use crate::context::{Gauge, Stop};

/// A [`PairMap`] that turns into a plain matrix as soon as that takes little more room. A matrix needs no keys,
/// never grows, and keeps the pairs of neighbouring nodes in neighbouring memory.
#[derive(Debug)]
pub(crate) struct PairMemo {
    /// The number of leaves of each diagram.
    leaves: [usize; 2],
    strides: [usize; 2],
    cells: usize,
    /// Empty until it is in use. An entry is stored so that none is zero.
    matrix: Vec<u32>,
    map: PairMap,
}

/// The matrix takes over when it has at most this many cells for each pair met or expected.
const SPARSENESS: usize = 32;

impl PairMemo {
    /// For two diagrams, each given by its numbers of leaves and of nodes.
    pub fn new(left: (usize, usize), right: (usize, usize)) -> Self {
        let (rows, columns) = (left.0 + left.1, right.0 + right.1);
        let strides = if rows >= columns { [columns, 1] } else { [1, rows] };
        let cells = rows.saturating_mul(columns);
        let dense = cells <= ((rows + columns) * SPARSENESS).min(1 << 22);
        let (matrix, expected) = if dense { (vec![0; cells], 0) } else { (Vec::new(), rows + columns) };
        Self { leaves: [left.0, right.0], strides, cells, matrix, map: PairMap::new(expected) }
    }

    #[inline(always)]
    fn cell(&self, a: Ref, b: Ref) -> usize {
        a.slot(self.leaves[0]) * self.strides[0] + b.slot(self.leaves[1]) * self.strides[1]
    }

    #[inline(always)]
    pub fn get(&self, a: Ref, b: Ref) -> Option<Ref> {
        match self.matrix.get(self.cell(a, b)) {
            Some(0) => None,
            Some(&entry) => Some(Ref::from_bits(entry ^ Ref::NONE.bits())),
            None => self.map.get(a, b),
        }
    }

    /// Adds a pair that is not there yet, and counts a unit of work.
    #[inline(always)]
    pub fn insert(&mut self, a: Ref, b: Ref, value: Ref, gauge: &mut Gauge) -> Result<Ref, Stop> {
        if self.map.is_full() && self.matrix.is_empty() {
            self.densify(gauge)?;
        }
        let cell = self.cell(a, b);
        match self.matrix.get_mut(cell) {
            Some(entry) => *entry = value.bits() ^ Ref::NONE.bits(),
            None => return self.map.insert(a, b, value, gauge),
        }
        gauge.tick().map(|()| value)
    }

    #[cold]
    fn densify(&mut self, gauge: &mut Gauge) -> Result<(), Stop> {
        if self.cells / SPARSENESS <= self.map.len() {
            gauge.reserve(self.cells * size_of::<u32>())?;
            self.matrix = vec![0; self.cells];
            for (a, b, value) in std::mem::replace(&mut self.map, PairMap::new(0)).into_entries() {
                let cell = self.cell(a, b);
                self.matrix[cell] = value.bits() ^ Ref::NONE.bits();
            }
        }
        Ok(())
    }
}
