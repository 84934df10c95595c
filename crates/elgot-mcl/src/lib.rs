//! A model checker for MCL 4, the value-passing modal mu-calculus. Internal to Elgot: use the `elgot` crate.
//!
//! Text becomes tokens with macros expanded, a syntax tree, and then a graph of equations that does not
//! depend on any system. The solver gives those equations values for their data, and solves them at the
//! states that the verdict needs.

mod evaluate;
mod functions;
mod lower;
mod plan;
mod program;
mod proof;
mod site;
mod solve;
mod syntax;
mod vacuity;
mod value;

use std::sync::Arc;

use elgot_budget::{Budget, Meter};
use elgot_lts::Lts;
use elgot_source::{Diagnostic, Error, Result, SourceFile};

use evaluate::Evaluator;
use plan::Plan;
use program::Program;
pub use proof::{Trace, Witness};
use site::Origins;
use solve::Solver;
pub use solve::{Statistics, Techniques};

/// The text of a formula with its macros and libraries expanded.
pub fn expand(source: Arc<SourceFile>, budget: &Budget) -> Result<String> {
    let mut origins = Origins::default();
    let tokens = syntax::expand(source, &mut origins, &mut budget.meter())?;
    Ok(syntax::spell(&tokens, &origins))
}

/// A formula that has passed the static checks.
#[derive(Debug)]
pub struct Formula {
    origins: Origins,
    program: Program,
    plan: Plan,
}

/// How to check.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The one invisible label. Without it, `i` and `tau` both are.
    pub invisible: Option<&'a str>,
    /// Whether to explain the verdict.
    pub witness: bool,
    /// The optimisations to use.
    pub techniques: Techniques,
}

/// The result of a check.
#[derive(Debug)]
pub struct Outcome {
    /// Whether the initial state satisfies the formula.
    pub verdict: bool,
    /// Why, if that was asked.
    pub witness: Option<Witness>,
    /// About predicates that match no label.
    pub warnings: Vec<Diagnostic>,
    /// The work for the verdict alone.
    pub statistics: Statistics,
}

impl Formula {
    /// Reads and checks a formula, with the libraries that it includes.
    pub fn new(source: Arc<SourceFile>, budget: &Budget) -> Result<Self> {
        let (mut origins, meter) = (Origins::default(), &mut budget.meter());
        let tokens = syntax::expand(source, &mut origins, meter)?;
        let (tree, root) = syntax::parse(&tokens, &origins, meter)?;
        drop(tokens);
        let program = lower::lower(&tree, root, &origins, meter)?;
        let plan = Plan::new(&program, &origins, meter)?;
        Ok(Self { origins, program, plan })
    }

    /// Decides whether `system` satisfies the formula. `print` gets the text of each `print` that is reached.
    pub fn check(
        &self,
        system: &Lts,
        options: Options,
        budget: &Budget,
        print: &mut dyn FnMut(&str),
    ) -> Result<Outcome> {
        let evaluator = |meter: Meter| Evaluator::new(&self.program, &self.origins, system, options.invisible, meter);
        let mut first = evaluator(budget.meter());
        let warnings = vacuity::warnings(&mut first)?;
        let mut solver = Solver::new(first, &self.plan, options.techniques);
        let mut print = |text: &str| print(text);
        solver.print = Some(&mut print);
        let decide = |solver: &mut Solver| solver.root().and_then(|root| Ok((root, solver.value(root)?)));
        let (root, verdict) = match decide(&mut solver) {
            // Searches take operands out of order, so they may meet an error that lazy evaluation from left
            // to right would not. That may itself go on for ever, and so it gets only a share of work.
            Err(Error::Input(error)) if options.techniques.search => {
                let share = budget.meter().with_fuel((1 << 22) + 16 * solver.meter().spent());
                let in_order = Techniques { search: false, ..options.techniques };
                solver = Solver::new(evaluator(share), &self.plan, in_order);
                let decided = decide(&mut solver).map_err(|second| match second {
                    Error::Input(_) => second,
                    Error::Limit(..) => error.into(),
                })?;
                solver.meter().refuel(u64::MAX);
                decided
            }
            decided => decided.map_err(|error| solver.explain(error))?,
        };
        solver.print = None;
        let statistics = solver.statistics();
        let witness =
            options.witness.then(|| proof::witness(&mut solver, root, verdict, options.techniques.shortest_paths));
        let witness = witness.transpose().map_err(|error| solver.explain(error))?;
        Ok(Outcome { verdict, witness, warnings, statistics })
    }
}
