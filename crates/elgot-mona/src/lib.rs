//! The MONA language. Internal to Elgot: use the `elgot` crate.
//!
//! [`run`] takes a program through these stages:
//!
//! 1. `syntax` parses it and the files that it includes;
//! 2. `check` resolves names and sorts, and gives a `program`;
//! 3. `lower` builds its core formulas in a graph of `elgot-mso`, which solves them;
//! 4. `report` and `print` put the results in the user's terms and in MONA's text.
//!
//! What only tree mode needs is in `tree`.

mod check;
mod empty_input;
mod error;
mod listed;
mod lower;
mod options;
mod print;
mod program;
mod report;
mod results;
mod run;
mod stored;
mod syntax;
mod tree;

pub use error::Error;
pub use options::{Format, Options};
pub use report::{Answer, Report};
pub use results::{Example, Hotspot, Value, Verdict};
pub use run::{optimisations, run};
