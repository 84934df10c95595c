//! What automata read: letters, and trees of them.

use elgot_automata::gta::TreeNode;

use super::Track;

/// Bits for some tracks. In an example the others do not matter, and a run reads them as 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Letter(pub(super) Vec<(Track, bool)>);

impl Letter {
    /// The letter that gives a 1 to these tracks, and no other bit.
    pub fn ones(tracks: &[Track]) -> Self {
        tracks.iter().map(|&track| (track, true)).collect()
    }

    /// The bit on a track, if the letter gives one.
    pub fn get(&self, track: Track) -> Option<bool> {
        self.0.binary_search_by_key(&track, |bit| bit.0).ok().map(|index| self.0[index].1)
    }

    /// Whether the letter gives a 1 to a track.
    pub fn bit(&self, track: Track) -> bool {
        self.get(track) == Some(true)
    }

    /// The bits that the letter gives, by ascending track.
    pub fn bits(&self) -> impl ExactSizeIterator<Item = (Track, bool)> {
        self.0.iter().copied()
    }
}

/// Of several bits for one track, the first counts.
impl FromIterator<(Track, bool)> for Letter {
    fn from_iter<I: IntoIterator<Item = (Track, bool)>>(bits: I) -> Self {
        let mut bits = Vec::from_iter(bits);
        bits.sort_by_key(|bit| bit.0);
        bits.dedup_by_key(|bit| bit.0);
        Self(bits)
    }
}

/// A finite binary tree of letters. Its nodes are numbered from 0, children before parents, and the last is the root.
///
/// The root lies above all universes. Several parents may share a child, so a tree can be exponentially larger than
/// its number of nodes. A method that is given the number of no node panics.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree(Vec<(Letter, [Option<usize>; 2])>);

impl Tree {
    /// The tree with no node.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node with a left and a right child, or `None` for an empty subtree. Returns its number.
    pub fn push(&mut self, letter: Letter, children: [Option<usize>; 2]) -> usize {
        assert!(
            children.iter().flatten().all(|&child| child < self.0.len()),
            "a child must be added before its parent"
        );
        self.0.push((letter, children));
        self.0.len() - 1
    }

    /// The node that was added last.
    pub fn root(&self) -> Option<usize> {
        self.0.len().checked_sub(1)
    }

    /// A node's letter.
    pub fn letter(&self, node: usize) -> &Letter {
        &self.0[node].0
    }

    /// A node's left and right child.
    pub fn children(&self, node: usize) -> [Option<usize>; 2] {
        self.0[node].1
    }

    pub(super) fn of(tree: elgot_automata::gta::Tree) -> Self {
        Self(tree.nodes.into_iter().map(|node| (Letter(node.letter), node.children)).collect())
    }

    /// The kernel's trees are never empty.
    pub(super) fn inner(&self) -> Option<elgot_automata::gta::Tree> {
        let nodes = self.0.iter().map(|(letter, children)| TreeNode { letter: letter.0.clone(), children: *children });
        self.root().map(|_| elgot_automata::gta::Tree { nodes: nodes.collect() })
    }
}
