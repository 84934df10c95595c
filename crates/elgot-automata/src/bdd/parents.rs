//! Edges turned round, for walking from leaves up to roots.

use super::{Node, Ref};

/// A list of numbers for each key, all in one array.
#[derive(Debug)]
pub(crate) struct Buckets {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Buckets {
    /// Sorts pairs of a key below `keys` and an item into buckets.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (usize, u32)> + Clone) -> Self {
        let mut starts = vec![0u32; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut items = vec![0; starts[keys + 1] as usize];
        pairs.for_each(|(key, item)| {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        });
        Self { starts, items }
    }

    /// For each slot (see [`Ref::slot`]), the slots of the nodes that have it as a child.
    pub fn parents(nodes: &[Node], leaves: usize) -> Self {
        let edges = nodes.iter().zip(leaves as u32..);
        let edges = edges.flat_map(|(node, slot)| [node.low, node.high].map(|child| (child.slot(leaves), slot)));
        Self::new(leaves + nodes.len(), edges)
    }

    /// For each of `slots` slots, the places in `roots` that hold it.
    pub fn owners(roots: &[Ref], leaves: usize, slots: usize) -> Self {
        Self::new(slots, roots.iter().zip(0..).map(|(root, owner)| (root.slot(leaves), owner)))
    }

    #[inline(always)]
    pub fn get(&self, key: usize) -> &[u32] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
