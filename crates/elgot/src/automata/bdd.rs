//! Walking the diagrams that hold transitions.

use std::fmt;
use std::hash::{Hash, Hasher};

use elgot_automata::bdd::{self, Ref};

use super::{Letter, State, Track};

/// A reduced, ordered decision diagram from letters to states. It borrows from its automaton.
///
/// Two are equal if they are the same node of the same automaton, so a walk can remember where it has been.
#[derive(Clone, Copy)]
pub struct Bdd<'a> {
    pub(super) nodes: &'a [bdd::Node],
    pub(super) at: Ref,
}

/// The top of a [`Bdd`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node<'a> {
    /// Every letter leads to this state.
    Leaf(State),
    /// A test of one track.
    Test {
        /// The track.
        track: Track,
        /// What follows a 0.
        low: Bdd<'a>,
        /// What follows a 1.
        high: Bdd<'a>,
    },
}

impl<'a> Bdd<'a> {
    /// The top node.
    pub fn node(self) -> Node<'a> {
        if self.at.is_leaf() {
            return Node::Leaf(self.at.value());
        }
        let bdd::Node { track, low, high } = self.nodes[self.at.index()];
        Node::Test { track, low: Self { at: low, ..self }, high: Self { at: high, ..self } }
    }

    /// The state that a letter leads to.
    pub fn follow(self, letter: &Letter) -> State {
        bdd::follow(self.nodes, self.at, |track| letter.bit(track))
    }

    /// The bits that each path tests, and its state, as `-w` lists them. There can be exponentially many.
    pub fn paths(self) -> impl Iterator<Item = (Letter, State)> + 'a {
        let (mut bits, mut todo) = (Vec::new(), vec![(0, None, self)]);
        std::iter::from_fn(move || {
            loop {
                let (depth, bit, at) = todo.pop()?;
                bits.truncate(depth);
                bits.extend(bit);
                match at.node() {
                    Node::Leaf(state) => return Some((Letter(bits.clone()), state)),
                    Node::Test { track, low, high } => {
                        todo.extend([(true, high), (false, low)].map(|(bit, at)| (bits.len(), Some((track, bit)), at)));
                    }
                }
            }
        })
    }
}

impl PartialEq for Bdd<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.at == other.at && std::ptr::eq(self.nodes, other.nodes)
    }
}

impl Eq for Bdd<'_> {}

impl Hash for Bdd<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.at.hash(state);
    }
}

impl fmt::Debug for Bdd<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Bdd({:?})", self.at)
    }
}
