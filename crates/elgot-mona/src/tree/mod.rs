//! Tree mode: guides, universes, recursive types, and the output of tree automata and examples.

mod check;
mod declarations;
pub mod example;
mod faults;
pub mod listing;
mod lower;
mod reach;
mod typed;

use std::sync::Arc;

use elgot_automata::SpaceSet;
use elgot_automata::gta::{Side, Space};

use crate::program::{NodeId, VariableId};
pub use declarations::Layout;
pub use reach::{Reach, Reaches};

/// A name that only tree mode has.
#[derive(Clone, Copy, Debug)]
pub enum TreeName {
    Universe(usize),
    Space(Space),
    Type(usize),
    /// A predicate's `universe` parameter. It is lowered as a set that nothing mentions, for its state spaces alone.
    Parameter(VariableId),
}

/// One of the things whose positions a variable ranges over.
#[derive(Clone, Copy, Debug)]
pub enum Region {
    Universe(usize),
    Space(Space),
    /// Wherever this term's value can be.
    Like(NodeId),
}

/// The checked expressions that only tree mode has. Those of WSRT that are not here stand for paths and state spaces.
#[derive(Debug)]
pub enum TreeKind {
    /// Of a position or a set.
    Successor(NodeId, Arc<[Side]>),
    /// Of a position or a set.
    Up(NodeId),
    Root(Region),
    /// A topmost element of a set.
    TreeRoot(NodeId),
    /// A set of which the formula holds.
    Described(VariableId, NodeId),
    /// The argument for a `universe` parameter.
    Anywhere(Region),

    IsRoot(NodeId, Box<[Region]>),
    /// Of a position, or of every element of a set.
    InSpaces(NodeId, SpaceSet),
    /// The set is a term of some type.
    IsInstance(NodeId),
}
