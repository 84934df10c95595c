//! The LISA language: a logic of feature trees, with types that are compiled straight to tree automata.
//!
//! ```
//! use elgot::lisa::{self, Options, Value, Verdict};
//! use elgot::{Budget, Source};
//!
//! let text = "List = cons(tail: List) | nil; var X::List; nil(X, eps);";
//! let report = lisa::run(&Source::from_text("list.lisa", text)?, &Options::default(), &Budget::new())?;
//! assert_eq!(report.verdict(), Verdict::Satisfiable);
//! let Value::Tree(tree) = &report.counterexample().unwrap().values[0].1 else { panic!() };
//! assert_eq!(tree.to_string(), "cons(tail: nil)");
//! assert_eq!(tree.root().unwrap().label(), "cons");
//! # Ok::<(), elgot::Error>(())
//! ```

use elgot_lisa::{Checked, TypesAs};
pub use elgot_lisa::{Statistics, SystemSize};
pub use elgot_typed::{Node, Tree, Value};

pub use crate::mona::Verdict;
pub use crate::typed::{Example, Report};
use crate::typed::{switches, with_text};
use crate::{Budget, Error, Source};

/// The optimisation that builds the automata of types directly, and not from formulas.
const TYPE_AUTOMATA: &str = "type-automata";

/// How to run a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Optimisations to switch off, by the names that [`optimisations`] gives. No verdict depends on them.
    pub without: Vec<String>,
}

/// The names that [`Options::without`] takes.
pub fn optimisations() -> impl Iterator<Item = &'static str> {
    crate::mona::optimisations().chain([TYPE_AUTOMATA])
}

/// Decides a program.
pub fn run(source: &Source, options: &Options, budget: &Budget) -> Result<Report, Error> {
    let ((planner, direct), budget) = (switches(&options.without, TYPE_AUTOMATA)?, &budget.0);
    let types_as = if direct { TypesAs::Automata } else { TypesAs::Formulas };
    with_text(source, |text| Checked::new(text, budget)?.decide(planner, types_as, budget)).map(Report::new)
}

/// A self-contained MONA program with the same verdict. It states the types as formulas, whatever the options.
pub fn to_mona(source: &Source, options: &Options, budget: &Budget) -> Result<String, Error> {
    switches(&options.without, TYPE_AUTOMATA)?;
    with_text(source, |text| Checked::new(text, &budget.0)?.to_mona(&budget.0))
}

/// The sizes of the automata of a program's types. Its formulas are checked, but not decided.
pub fn statistics(source: &Source, budget: &Budget) -> Result<Statistics, Error> {
    with_text(source, |text| Checked::new(text, &budget.0)?.statistics(&budget.0))
}
