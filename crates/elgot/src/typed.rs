//! What the `fido` and `lisa` modules share.

use elgot_typed::{Decision, Optimisation, Optimisations, Text, Value, Values};

use crate::mona::Verdict;
use crate::{Diagnostic, Error, Source};

/// Values for a program's free variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// Each variable's name and value, in order of declaration.
    pub values: Vec<(String, Value)>,
}

/// The result of a FIDO or LISA program. It ranges over the well-typed values of the free variables.
#[derive(Clone, Debug)]
pub struct Report {
    example: Option<Example>,
    counterexample: Option<Example>,
    warnings: Vec<Diagnostic>,
}

impl Report {
    pub(crate) fn new(Decision { example, counterexample, warnings }: Decision) -> Self {
        let wrap = |values: Option<Values>| values.map(|values| Example { values });
        let warnings = warnings.into_iter().map(Diagnostic).collect();
        Self { example: wrap(example), counterexample: wrap(counterexample), warnings }
    }

    /// Whether the formula always, sometimes or never holds.
    pub fn verdict(&self) -> Verdict {
        match (&self.example, &self.counterexample) {
            (None, _) => Verdict::Unsatisfiable,
            (Some(_), None) => Verdict::Valid,
            (Some(_), Some(_)) => Verdict::Satisfiable,
        }
    }

    /// Small values that make the formula true.
    pub fn example(&self) -> Option<&Example> {
        self.example.as_ref()
    }

    /// Small values that make the formula false.
    pub fn counterexample(&self) -> Option<&Example> {
        self.counterexample.as_ref()
    }

    /// What the user should know about the answer.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// Runs a front end on the text of `source`.
pub(crate) fn with_text<T>(source: &Source, run: impl FnOnce(&Text) -> elgot_typed::Result<T>) -> Result<T, Error> {
    run(&Text::new(source.0.clone())).map_err(Error::of)
}

/// The planner's optimisations that are left `without` these, and whether the language's `own` one is.
pub(crate) fn switches(without: &[String], own: &str) -> Result<(Optimisations, bool), Error> {
    without.iter().try_fold((Optimisations::default(), true), |(kept, has_own), name| match Optimisation::named(name) {
        Some(optimisation) => Ok((kept.without(optimisation), has_own)),
        None if name == own => Ok((kept, false)),
        None => Err(crate::switches::unknown(name)),
    })
}
