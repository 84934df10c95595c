//! Model checking: whether a labelled transition system satisfies a formula of MCL 4.
//!
//! ```
//! use elgot::mcl::{Formula, Options, ReadOptions, System};
//! use elgot::{Budget, Source};
//!
//! let budget = Budget::new();
//! let text = "des (0, 2, 3)\n(0, \"PUT !1\", 1)\n(1, \"GET !2\", 2)\n";
//! let system = System::from_reader("cell.aut", text.as_bytes(), &ReadOptions::default(), &budget)?;
//! let faithful = Source::from_text("faithful.mcl", "[ true* . { PUT ?n:nat } . not { GET !n } ] false")?;
//!
//! let mut options = Options::default();
//! options.witness = true;
//! let outcome = Formula::new(&faithful, &budget)?.check(&system, &options, &budget)?;
//! assert!(!outcome.verdict());
//! let trace = outcome.trace().expect("the counter-example is a path");
//! assert_eq!(trace.steps().map(|step| step.label).collect::<Vec<_>>(), ["PUT !1", "GET !2"]);
//! # Ok::<(), elgot::Error>(())
//! ```

mod system;

use std::sync::Arc;

use elgot_mcl::Techniques;
pub use system::{ReadOptions, Renaming, System, Transition};

use crate::switches::{Switch, switched_off};
use crate::{Budget, Diagnostic, Error, Source};

/// The text of a formula with its macros and libraries expanded. The formula itself is not checked.
pub fn expand(source: &Source, budget: &Budget) -> Result<String, Error> {
    elgot_mcl::expand(source.0.clone(), &budget.0).map_err(Error::of)
}

/// A formula that is well typed, monotone and alternation-free. It can be checked on any number of systems.
#[derive(Clone, Debug)]
pub struct Formula(Arc<elgot_mcl::Formula>);

const SWITCHES: [Switch<Techniques>; 6] = [
    ("dense-tables", |it| &mut it.dense_tables),
    ("flatten", |it| &mut it.flatten),
    ("share-filters", |it| &mut it.share_filters),
    ("search", |it| &mut it.search),
    ("breadth-first", |it| &mut it.breadth_first),
    ("shortest-paths", |it| &mut it.shortest_paths),
];

/// How to check a formula.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The one invisible label. Without it, `i` and `tau` both are.
    pub tau: Option<String>,
    /// Asks for [`Outcome::witness`] and [`Outcome::trace`].
    pub witness: bool,
    /// Optimisations to switch off, by the names that [`optimisations`] gives. No verdict depends on them, though
    /// a witness may.
    pub without: Vec<String>,
}

/// The names that [`Options::without`] takes.
pub fn optimisations() -> impl Iterator<Item = &'static str> {
    SWITCHES.into_iter().map(|(name, _)| name)
}

impl Formula {
    /// Reads a formula and the libraries that it includes.
    pub fn new(source: &Source, budget: &Budget) -> Result<Self, Error> {
        elgot_mcl::Formula::new(source.0.clone(), &budget.0).map(|formula| Self(Arc::new(formula))).map_err(Error::of)
    }

    /// Decides whether the initial state of `system` satisfies the formula. What it would `print` is dropped.
    pub fn check(&self, system: &System, options: &Options, budget: &Budget) -> Result<Outcome, Error> {
        self.check_printing(system, options, budget, |_| ())
    }

    /// As [`Self::check`], and gives `print` the text of each `print` that evaluation reaches.
    pub fn check_printing(
        &self,
        system: &System,
        options: &Options,
        budget: &Budget,
        mut print: impl FnMut(&str),
    ) -> Result<Outcome, Error> {
        let techniques = switched_off(Techniques::default(), &SWITCHES, &options.without)?;
        let options = elgot_mcl::Options { invisible: options.tau.as_deref(), witness: options.witness, techniques };
        let outcome = self.0.check(&system.lts, options, &budget.0, &mut print).map_err(Error::of)?;
        let (part, trace) = outcome.witness.map(|witness| (witness.system, witness.trace)).unzip();
        let step = |edge| {
            let elgot_lts::Transition { source, label, target } = system.lts.transition(edge);
            (source, label.into(), target)
        };
        let elgot_mcl::Statistics { equations, visits, transitions } = outcome.statistics;
        Ok(Outcome {
            verdict: outcome.verdict,
            witness: part.map(|lts| System { lts, warnings: Vec::new() }),
            trace: trace.flatten().map(|trace| Trace {
                steps: trace.edges.into_iter().map(step).collect(),
                cycle_start: trace.cycle_start,
            }),
            warnings: outcome.warnings.into_iter().map(Diagnostic).collect(),
            statistics: Statistics { equations, visits, transitions },
        })
    }
}

/// The result of a check.
#[derive(Debug)]
pub struct Outcome {
    verdict: bool,
    witness: Option<System>,
    trace: Option<Trace>,
    warnings: Vec<Diagnostic>,
    statistics: Statistics,
}

impl Outcome {
    /// Whether the system satisfies the formula.
    pub fn verdict(&self) -> bool {
        self.verdict
    }

    /// The transitions that one proof of the verdict needs, with the system's state numbers. The formula has
    /// the same verdict on them.
    pub fn witness(&self) -> Option<&System> {
        self.witness.as_ref()
    }

    /// The witness in order, if it is a path or a lasso. For a safety property that fails, it is a shortest one.
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.as_ref()
    }

    /// Warnings about action predicates that match no label of the system.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The work that the verdict took.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }
}

/// A path or a lasso from the initial state.
#[derive(Clone, Debug)]
pub struct Trace {
    steps: Vec<(u32, Box<str>, u32)>,
    cycle_start: Option<usize>,
}

impl Trace {
    /// The transitions in order.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Transition<'_>> {
        self.steps.iter().map(|(source, label, target)| Transition { source: *source, label, target: *target })
    }

    /// For a lasso, the number of steps before those that repeat for ever.
    pub fn cycle_start(&self) -> Option<usize> {
        self.cycle_start
    }
}

/// Counts of the solver's work. They may change from one version to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Subformulas with values for their variables.
    pub equations: u64,
    /// Times that an equation was looked at in a state.
    pub visits: u64,
    /// Times that a transition was looked at.
    pub transitions: u64,
}
