//! The MONA language: WS1S and M2L-Str on strings; WS2S, M2L-Tree and WSRT on trees.
//!
//! ```
//! use elgot::mona::{self, Options, Value, Verdict};
//! use elgot::{Budget, Source};
//!
//! let source = Source::from_text("above.mona", "var1 x; x > 2;")?;
//! let report = mona::run(&source, &Options::default(), &Budget::new())?;
//! assert_eq!(report.main().verdict(), Verdict::Satisfiable);
//! assert_eq!(report.main().example().unwrap().values, [("x".to_owned(), Value::Position(3))]);
//! # Ok::<(), elgot::Error>(())
//! ```

use std::fmt;
use std::io::{self, Write};

use elgot_budget::Exhausted;
pub use elgot_mona::{Example, Format, Hotspot, Options, Value, Verdict};

use crate::automata::Automaton;
use crate::{Budget, Diagnostic, Error, Source};

/// Decides a program, and writes the files that it exports.
pub fn run(source: &Source, options: &Options, budget: &Budget) -> Result<Report, Error> {
    run_with_log(source, options, budget, &mut io::sink())
}

/// As [`run`]. What MONA prints while it works, such as headings and the operations of `-s`, goes to `log`.
/// A failure to write there does not stop the run.
pub fn run_with_log(
    source: &Source,
    options: &Options,
    budget: &Budget,
    log: &mut (dyn Write + Send),
) -> Result<Report, Error> {
    let mut report = elgot_mona::run(source.0.clone(), options, &budget.0, log).map_err(Error::of_mona)?;
    let warnings = std::mem::take(&mut report.warnings).into_iter().map(Diagnostic).collect();
    Ok(Report { inner: report, warnings })
}

/// The minimal automaton of a program's main formula, whose tracks are the free variables in order of declaration.
/// The program's exports are written too. [`run`] and [`Answer::automaton`] also give the warnings.
pub fn automaton(source: &Source, options: &Options, budget: &Budget) -> Result<Automaton, Error> {
    let mut options = options.clone();
    (options.automaton, options.quiet) = (Some(Format::External), true);
    Ok(run(source, &options, budget)?.main().automaton().expect("the options ask for the automaton"))
}

/// The names that [`Options::without`] takes.
pub fn optimisations() -> impl Iterator<Item = &'static str> {
    elgot_mona::optimisations()
}

/// The lines that MONA prints on standard output for an error, down to `Execution aborted`.
pub fn error_text(error: &Error) -> String {
    match error.classic() {
        Some(classic) => format!("{classic}\nExecution aborted\n"),
        None => format!("Error: {}\nExecution aborted\n", error.diagnostic().message()),
    }
}

/// The results of a run.
pub struct Report {
    inner: elgot_mona::Report,
    warnings: Vec<Diagnostic>,
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let answers = Vec::from_iter(self.answers());
        out.debug_struct("Report").field("answers", &answers).field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

/// The result for one formula.
#[derive(Clone, Copy)]
pub struct Answer<'a> {
    pub(crate) report: &'a elgot_mona::Report,
    pub(crate) answer: &'a elgot_mona::Answer,
}

impl fmt::Debug for Answer<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Answer")
            .field("title", &self.title())
            .field("verdict", &self.verdict())
            .finish_non_exhaustive()
    }
}

/// Sets a limit that was reached while writing apart from a failure of the writer.
fn written(result: io::Result<()>) -> io::Result<Result<(), Error>> {
    match result.map_err(io::Error::downcast::<Exhausted>) {
        Ok(()) => Ok(Ok(())),
        Err(Ok(cause)) => Ok(Err(Error::during(cause, "the automaton was being printed"))),
        Err(Err(error)) => Err(error),
    }
}

impl Report {
    /// The result for the main formula.
    pub fn main(&self) -> Answer<'_> {
        Answer { report: &self.inner, answer: &self.inner.answers[0] }
    }

    /// The results for the main formula and then for each `verify`.
    pub fn answers(&self) -> impl ExactSizeIterator<Item = Answer<'_>> {
        self.inner.answers.iter().map(|answer| Answer { report: &self.inner, answer })
    }

    /// What the user should know about the answers.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// With [`Options::profile`], the parts of the source on which automata were built, the slowest first.
    pub fn profile(&self) -> &[Hotspot] {
        &self.inner.profile
    }

    /// Writes what MONA prints, for the run's options, once it has built the automata.
    ///
    /// A listing can be exponentially longer than its automaton, so the run's budget still holds: the inner error
    /// is a limit, and the outer one is that of `out`.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<Result<(), Error>> {
        written(self.inner.write_text(out))
    }
}

impl<'a> Answer<'a> {
    /// The title of a `verify` that has one.
    pub fn title(self) -> Option<&'a str> {
        self.answer.title.as_deref()
    }

    /// Whether the formula always, sometimes or never holds.
    pub fn verdict(self) -> Verdict {
        self.answer.verdict()
    }

    /// Values that make the formula true. For strings, none are shorter.
    pub fn example(self) -> Option<Example> {
        self.answer.example.as_ref().map(|example| self.report.values(example))
    }

    /// Values that make the formula false. For strings, none are shorter.
    pub fn counterexample(self) -> Option<Example> {
        self.answer.counterexample.as_ref().map(|example| self.report.values(example))
    }

    /// The minimal automaton, if [`Options::automaton`] asked for it.
    pub fn automaton(self) -> Option<Automaton> {
        let whole = self.answer.automaton.clone().filter(|_| self.report.prints_automata())?;
        Some(Automaton::solved(whole, self.report.variables.clone()))
    }

    /// Writes the minimal automaton in the format of [`Options::automaton`], or nothing if that is `None`.
    /// The errors are as for [`Report::write_text`].
    pub fn write_automaton(self, out: &mut dyn Write) -> io::Result<Result<(), Error>> {
        written(self.report.write_automaton(self.answer, out))
    }
}
