//! Monadic second-order logic on strings and trees. Internal to Elgot: use the `elgot` crate.
//!
//! A front end builds formulas in a [`Graph`] and calls [`solve`], which has three stages:
//!
//! 1. `rewrite` turns each three-valued formula into two two-valued ones, and simplifies them;
//! 2. `plan` orders the variables and makes one step of all subformulas that have the same automaton;
//! 3. `run` builds the automata, choosing the order of products and projections by their actual sizes.

mod automaton;
mod graph;
mod options;
mod plan;
mod rewrite;
mod run;
mod solve;

pub use automaton::{Automaton, Example};
pub use elgot_automata::{Basic, Order};
pub use graph::{Atom, Formula, Graph, Operator, Origin, Stability, Var, View};
pub use options::{Event, Observer, Operation, Optimisation, Optimisations, Options};
pub use solve::{Answer, Goal, Solution, Stopped, Wanted, solve};
