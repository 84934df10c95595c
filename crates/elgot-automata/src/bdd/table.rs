//! Hash-consing of nodes.

use super::{Node, Ref, Track, checked_index, mix};
use crate::context::{Gauge, Stop};

/// Builds reduced diagrams, in which equal functions are one reference.
#[derive(Debug)]
pub(crate) struct NodeTable {
    nodes: Vec<Node>,
    /// A node's hash and its index plus one, or zeros. With the hash here, a miss reads no node.
    entries: Vec<[u32; 2]>,
    shift: u32,
}

impl NodeTable {
    /// A table that holds `expected` nodes before it grows.
    pub fn new(expected: usize) -> Self {
        let size = (expected.clamp(8, 1 << 30) * 8 / 5 + 8).next_power_of_two();
        Self { nodes: Vec::with_capacity(expected), entries: vec![[0; 2]; size], shift: 32 - size.trailing_zeros() }
    }

    /// The nodes so far, children first.
    #[inline(always)]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The nodes, children first.
    pub fn into_nodes(self) -> Vec<Node> {
        self.nodes
    }

    /// The diagram that tests `track`, which must come before every track of `low` and `high`.
    #[inline(always)]
    pub fn make(&mut self, track: Track, low: Ref, high: Ref, gauge: &mut Gauge) -> Result<Ref, Stop> {
        self.make_hashed(Node { track, low, high }, mix(track, low.bits(), high.bits()), gauge)
    }

    /// As `make`, with the caller's hash. Equal nodes of one table must be given equal hashes.
    #[inline(always)]
    pub fn make_hashed(&mut self, node: Node, hash: u32, gauge: &mut Gauge) -> Result<Ref, Stop> {
        if node.low == node.high {
            return Ok(node.low);
        }
        let mut at = (hash >> self.shift) as usize;
        loop {
            let [stored, number] = self.entries[at];
            if number == 0 {
                break;
            }
            if stored == hash && self.nodes[number as usize - 1] == node {
                return Ok(Ref::node(number as usize - 1));
            }
            at = (at + 1) & (self.entries.len() - 1);
        }
        let index = checked_index(self.nodes.len(), gauge)?;
        self.entries[at] = [hash, index + 1];
        self.nodes.push(node);
        if self.nodes.len() * 8 > self.entries.len() * 5 {
            self.grow(gauge)?;
        }
        Ok(Ref::node(index as usize))
    }

    /// Starts to fetch the entry for `hash`.
    #[inline(always)]
    pub fn prefetch(&self, hash: u32) {
        let entry = self.entries.as_ptr().wrapping_add((hash >> self.shift) as usize);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch is a hint that reads nothing and cannot fault, and every x86-64 has SSE.
        unsafe {
            std::arch::x86_64::_mm_prefetch(entry.cast(), std::arch::x86_64::_MM_HINT_T0);
        }
        let _ = entry;
    }

    #[cold]
    fn grow(&mut self, gauge: &mut Gauge) -> Result<(), Stop> {
        let doublings = if self.entries.len() < 1 << 16 { 2 } else { 1 };
        let size = self.entries.len() << doublings;
        gauge.reserve(size * size_of::<[u32; 2]>())?;
        let old = std::mem::replace(&mut self.entries, vec![[0; 2]; size]);
        self.shift -= doublings;
        for entry in old.into_iter().filter(|entry| entry[1] != 0) {
            let mut at = (entry[0] >> self.shift) as usize;
            while self.entries[at][1] != 0 {
                at = (at + 1) & (size - 1);
            }
            self.entries[at] = entry;
        }
        Ok(())
    }
}
