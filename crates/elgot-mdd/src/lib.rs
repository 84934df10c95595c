//! Reduced ordered decision diagrams over finite domains, with edges labelled by ranges and negation in
//! constant time (Corsini and Rauzy, "Toupie", section 4). Internal to Elgot: use the `elgot` crate.
//!
//! A variable is a [`Level`], and its values are `0..=last`. A node does not know `last`: its final branch is
//! open-ended, and every branch starts inside the domain. So only the operations that make constraints or
//! count tuples are told the domains, and one level may stand for different variables in different diagrams.
//!
//! ```
//! use elgot_mdd::{Comparison, Constraint, Manager, Summand, Variable};
//!
//! let mut manager = Manager::new(&elgot_budget::Budget::default());
//! let [x, y] = [0, 1].map(|level| Variable { level, last: 2 });
//! let summands = [x, y].map(|variable| Summand { factor: 1, variable }).to_vec();
//! let small = manager.linear(&Constraint { summands, comparison: Comparison::AtMost, bound: 1 })?;
//! assert_eq!(manager.snapshot(&small, &[x, y])?.count().to_string(), "3");
//! assert_eq!(manager.snapshot(&!small, &[x, y])?.count().to_string(), "6");
//! # Ok::<(), elgot_budget::Exhausted>(())
//! ```

mod apply;
mod bounds;
mod cache;
mod draft;
mod induct;
mod linear;
mod manager;
mod moves;
mod quantify;
mod rename;
mod saturate;
mod schedule;
mod search;
mod snapshot;
mod store;

pub use bounds::Bounds;
pub use induct::{Cycle, Equations};
pub use linear::{Comparison, Constraint, Summand};
pub use manager::{Diagram, Manager, Statistics};
pub use moves::{Moves, Role};
pub use num_bigint::BigUint;
pub use schedule::Strategy;
pub use snapshot::{Snapshot, Target, Tuples};

/// A variable's place in the order, from 0 at the root. It must be below 2^31.
pub type Level = u32;

/// A level with the values `0..=last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable {
    /// Its place in the order.
    pub level: Level,
    /// Its greatest value.
    pub last: u32,
}
