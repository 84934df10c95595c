//! The FIDO language: monadic second-order logic over recursive data types whose labels are finite domains.
//!
//! ```
//! use elgot::fido::{self, Options, Verdict};
//! use elgot::{Budget, Source};
//!
//! let text = "type Word = a,b(next: Word) | stop; string w: Word; forall pos p: w.(p = a => p.next = b)";
//! let report = fido::run(&Source::from_text("word.fido", text)?, &Options::default(), &Budget::new())?;
//! assert_eq!(report.verdict(), Verdict::Satisfiable);
//! assert_eq!(report.counterexample().unwrap().values[0].1.to_string(), "Word:a(Word:stop)");
//! # Ok::<(), elgot::Error>(())
//! ```

use elgot_fido::Checked;
pub use elgot_typed::{Node, Tree, Value};

pub use crate::mona::Verdict;
pub use crate::typed::{Example, Report};
use crate::typed::{switches, with_text};
use crate::{Budget, Error, Source};

/// The optimisation that uses string automata where every type is linear.
const STRINGS: &str = "strings";

/// How to run a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Optimisations to switch off, by the names that [`optimisations`] gives. No verdict depends on them.
    pub without: Vec<String>,
}

/// The names that [`Options::without`] takes.
pub fn optimisations() -> impl Iterator<Item = &'static str> {
    crate::mona::optimisations().chain([STRINGS])
}

/// Decides a program.
pub fn run(source: &Source, options: &Options, budget: &Budget) -> Result<Report, Error> {
    let ((planner, strings), budget) = (switches(&options.without, STRINGS)?, &budget.0);
    with_text(source, |text| Checked::new(text, budget)?.decide(planner, strings, budget)).map(Report::new)
}

/// A self-contained MONA program with the same verdict.
pub fn to_mona(source: &Source, options: &Options, budget: &Budget) -> Result<String, Error> {
    let ((_, strings), budget) = (switches(&options.without, STRINGS)?, &budget.0);
    with_text(source, |text| Checked::new(text, budget)?.to_mona(strings, budget))
}

/// The least attribute grammar for the trees that satisfy a program. Its one free variable must be a tree.
pub fn to_grammar(source: &Source, options: &Options, budget: &Budget) -> Result<String, Error> {
    let ((planner, _), budget) = (switches(&options.without, STRINGS)?, &budget.0);
    with_text(source, |text| Checked::new(text, budget)?.to_grammar(planner, budget))
}
