//! Toupie, the mu-calculus over finite domains (Corsini and Rauzy). Internal to Elgot: use the `elgot` crate.
//!
//! Text is read into a program (`read`), and calls are linked into components (`link`). For a query, each component
//! that it needs is lowered to terms (`lower`), given a variable order (`order`), and solved on decision diagrams
//! (`solve`).

mod answer;
mod arena;
mod interpreter;
mod link;
mod lower;
mod order;
mod program;
mod read;
mod solve;
mod term;

pub use answer::{Answer, FixedPoint, Statistics, Value};
pub use interpreter::Interpreter;

/// The optimisations in use. No answer depends on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Techniques {
    /// Push quantifiers inward, inline small definitions, and factor what moves have in common.
    pub rewrite: bool,
    /// Improve on the declared order of variables.
    pub reorder: bool,
    /// Write related wide variables in digits.
    pub digits: bool,
    /// Narrow the bounds of variables before building their constraints.
    pub propagate: bool,
    /// Plan the order of a conjunction's factors.
    pub schedule: bool,
    /// Compute a conjunction by one search over all its factors.
    pub search: bool,
    /// Apply rules only to new tuples.
    pub frontier: bool,
    /// Apply local moves by saturation.
    pub saturate: bool,
    /// Solve by backward induction where moves never return to a state.
    pub induct: bool,
}

impl Techniques {
    /// All of them or none.
    pub const fn all(on: bool) -> Self {
        Self {
            rewrite: on,
            reorder: on,
            digits: on,
            propagate: on,
            schedule: on,
            search: on,
            frontier: on,
            saturate: on,
            induct: on,
        }
    }
}
