//! Shared multi-terminal BDDs in flat arrays.
//!
//! An array holds inner nodes only, children first, so one forward pass visits them bottom-up. A leaf is no
//! node: its value stands in its parent's child field.

mod choice;
mod copier;
mod pair_map;
mod pair_memo;
mod parents;
mod reorder;
mod table;

use elgot_budget::Exhausted;

use crate::context::{Gauge, Stop};
pub use choice::Choice;
pub(crate) use choice::diagrams;
pub(crate) use copier::Copier;
pub(crate) use pair_map::PairMap;
pub(crate) use pair_memo::PairMemo;
pub(crate) use parents::Buckets;
pub(crate) use reorder::reorder;
pub(crate) use table::NodeTable;

/// A bit of the letter. Lower tracks are tested first.
pub type Track = u32;

/// An inner node's index, or a leaf's value with every bit flipped.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ref(u32);

/// The most nodes, and the most leaf values, of one diagram.
pub(crate) const CAPACITY: usize = (1 << 31) - 1;

impl Ref {
    /// No node and no leaf: it marks the empty places of tables.
    pub(crate) const NONE: Self = Self(CAPACITY as u32);

    /// The leaf with this value.
    #[inline(always)]
    pub const fn leaf(value: u32) -> Self {
        Self(!value)
    }

    /// The inner node with this index.
    #[inline(always)]
    pub fn node(index: usize) -> Self {
        Self(index as u32)
    }

    /// Whether this is a leaf.
    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        (self.0 as i32) < 0
    }

    /// A leaf's value.
    #[inline(always)]
    pub fn value(self) -> u32 {
        debug_assert!(self.is_leaf());
        !self.0
    }

    /// An inner node's index.
    #[inline(always)]
    pub fn index(self) -> usize {
        debug_assert!(!self.is_leaf());
        self.0 as usize
    }

    /// A place in an array that has one for each of `leaves` values and then one for each node.
    /// Finding it needs no branch.
    #[inline(always)]
    pub fn slot(self, leaves: usize) -> usize {
        self.0.wrapping_add(leaves as u32) as usize
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub(crate) fn from_bits(bits: u32) -> Self {
        Self(bits)
    }
}

impl std::fmt::Debug for Ref {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_leaf() { write!(out, "leaf {}", self.value()) } else { write!(out, "node {}", self.0) }
    }
}

/// A test of one track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// The track.
    pub track: Track,
    /// Where a 0 leads.
    pub low: Ref,
    /// Where a 1 leads.
    pub high: Ref,
}

/// The node at `at`. A leaf reads as a test that comes after every track and leads back to itself.
#[inline(always)]
pub fn view(nodes: &[Node], at: Ref) -> Node {
    nodes.get(at.0 as usize).copied().unwrap_or(Node { track: Track::MAX, low: at, high: at })
}

/// The first track that `a` or `b` tests, and the pairs that a 0 and a 1 on it lead to.
#[inline(always)]
pub(crate) fn split(left: &[Node], a: Ref, right: &[Node], b: Ref) -> (Track, [(Ref, Ref); 2]) {
    let (x, y) = (view(left, a), view(right, b));
    let (a0, a1) = if x.track <= y.track { (x.low, x.high) } else { (a, a) };
    let (b0, b1) = if y.track <= x.track { (y.low, y.high) } else { (b, b) };
    (x.track.min(y.track), [(a0, b0), (a1, b1)])
}

/// The leaf value that a letter leads to from `at`.
pub fn follow(nodes: &[Node], mut at: Ref, bit: impl Fn(Track) -> bool) -> u32 {
    while !at.is_leaf() {
        let node = nodes[at.index()];
        at = if bit(node.track) { node.high } else { node.low };
    }
    at.value()
}

/// The tracks that `nodes` test, in ascending order.
pub(crate) fn tracks(nodes: &[Node]) -> Vec<Track> {
    let depth = depth(nodes);
    if depth > 16 * nodes.len() {
        let mut tracks: Vec<Track> = nodes.iter().map(|node| node.track).collect();
        tracks.sort_unstable();
        tracks.dedup();
        return tracks;
    }
    let mut tested = vec![false; depth];
    for node in nodes {
        tested[node.track as usize] = true;
    }
    (0..).zip(tested).filter_map(|(track, tested)| tested.then_some(track)).collect()
}

/// A bound on the length of any path.
pub(crate) fn depth(nodes: &[Node]) -> usize {
    nodes.iter().map(|node| node.track as usize + 1).max().unwrap_or(0)
}

/// Runs a recursion that goes one level deeper for each of `depth` tracks, with the stack that it needs.
pub(crate) fn descend<T>(depth: usize, recursion: impl FnOnce() -> T) -> T {
    let bytes = (64 << 10) + depth * 1024;
    if depth < 32 { recursion() } else { stacker::maybe_grow(bytes, bytes + (1 << 20), recursion) }
}

/// Appends a node without looking for an equal one. A test with one outcome is left out.
#[inline(always)]
pub(crate) fn append(nodes: &mut Vec<Node>, node: Node, gauge: &mut Gauge) -> Result<Ref, Stop> {
    if node.low == node.high {
        return Ok(node.low);
    }
    let index = checked_index(nodes.len(), gauge)?;
    nodes.push(node);
    Ok(Ref(index))
}

/// `count` as the next index of a node or value of a leaf, if it is within [`CAPACITY`].
#[inline(always)]
pub(crate) fn checked_index(count: usize, gauge: &mut Gauge) -> Result<u32, Stop> {
    if count < CAPACITY { Ok(count as u32) } else { Err(gauge.stop(Exhausted::Capacity("states or BDD nodes"))) }
}

/// Mixes three words into one whose bits all depend on them.
#[inline(always)]
pub(crate) fn mix(salt: u32, a: u32, b: u32) -> u32 {
    let key = (u64::from(a) << 32 | u64::from(b)) ^ u64::from(salt).wrapping_add(1).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let product = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
    ((product >> 32) ^ (product >> 64)) as u32
}

/// Whether children come before their parents, tracks ascend along every path, and leaves are below `leaves`.
pub(crate) fn is_ordered(nodes: &[Node], leaves: usize) -> bool {
    nodes.iter().enumerate().all(|(index, node)| {
        [node.low, node.high].into_iter().all(|child| match child.is_leaf() {
            true => (child.value() as usize) < leaves,
            false => child.index() < index && nodes[child.index()].track > node.track,
        })
    })
}
