//! The plan: a graph of steps, each of which builds one automaton.
//!
//! A step is a shape together with an order of its variables, so subformulas that are equal up to an
//! order-preserving renaming are one step. Each step numbers its own tracks from 0, and an edge says what they
//! are called in the step that uses it.

mod build;
mod order;

use std::sync::Arc;

use elgot_automata::{Padding, Strictness, Track};
use smallvec::SmallVec;

use crate::graph::Reading;
use crate::{Atom, Automaton, Origin, Var};
pub(crate) use build::{Planner, Target};

pub(crate) type StepId = usize;
pub(crate) type Tracks = SmallVec<[Track; 8]>;

/// In place of a track: the variable holds every position of the input, and no automaton reads it.
const FIXED: Track = Track::MAX;

/// A use of a step's automaton.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub step: StepId,
    pub negated: bool,
    /// The user's track for each of the step's. It keeps their order.
    pub map: Tracks,
}

/// A conjunction under a quantifier that may bind nothing.
#[derive(Clone, Debug)]
pub(crate) struct Join {
    /// The tracks to remove, each with a variable that gives its sort.
    pub bound: Vec<(Track, Var)>,
    pub padding: Padding,
    /// Strict for formulas as they are written. Loose for two-valued ones, whose first-order variables range
    /// over positions, and whose automata may say anything where a free one is no position.
    pub strictness: Strictness,
    /// Whether the result is a constant that says if any input is accepted. Then every track is bound.
    pub closed: bool,
}

impl Join {
    /// A conjunction under no quantifier.
    pub fn plain(strictness: Strictness) -> Self {
        Self { bound: Vec::new(), padding: Padding::None, strictness, closed: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    True,
    Atom(Atom, Vec<(Track, Var)>),
    Stored(Arc<Automaton>, Reading, Tracks),
    Join(Join),
    /// A strict conjunction of a two-valued formula, this many restrictions under which it is read, and then one
    /// for each first-order variable, which says that it is a position.
    Restricted(usize),
    Iff(Strictness),
    Restrict,
    Prefix,
    /// Sets the track to 1 at every position.
    Fix(Track),
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub op: Op,
    pub inputs: Vec<Edge>,
    /// The tracks that its automaton may read.
    pub params: Tracks,
    /// Whether padding an input with zeros leaves the status as it is.
    pub stable: bool,
    pub origin: Origin,
    /// The size of its formula, as a guess at its cost.
    pub weight: u32,
}

impl Step {
    /// Whether it only combines the statuses of its inputs.
    pub fn is_boolean(&self) -> bool {
        match &self.op {
            Op::Join(join) => join.bound.is_empty(),
            op => matches!(op, Op::Restricted(_) | Op::Iff(_) | Op::Restrict),
        }
    }
}
