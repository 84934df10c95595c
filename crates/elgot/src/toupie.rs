//! Toupie, the mu-calculus over finite domains: relations defined as least and greatest fixed points.
//!
//! ```
//! use elgot::toupie::{self, Options, Value};
//! use elgot::{Budget, Source};
//!
//! let text = "even(X:0..9) += (X=0 | even(X-2))  lambda (N:5..9) even(N) ?";
//! let budget = Budget::new();
//! let report = toupie::run(&Source::from_text("even.tp", text)?, &Options::default(), &budget)?;
//! let answer = &report.answers()[0];
//! assert_eq!(answer.count(), "2");
//! let rows: Vec<_> = answer.rows(&budget).collect::<Result<_, _>>()?;
//! assert_eq!(rows, [[Value::Integer(6)], [Value::Integer(8)]]);
//! # Ok::<(), elgot::Error>(())
//! ```

use std::fmt;
use std::io::{self, Write};
use std::time::Duration;

use elgot_toupie::Techniques;

use crate::switches::{Switch, switched_off};
use crate::{Budget, Diagnostic, Error, Source};

const SWITCHES: [Switch<Techniques>; 9] = [
    ("rewrite", |it| &mut it.rewrite),
    ("reorder", |it| &mut it.reorder),
    ("digits", |it| &mut it.digits),
    ("propagate", |it| &mut it.propagate),
    ("schedule", |it| &mut it.schedule),
    ("search", |it| &mut it.search),
    ("frontier", |it| &mut it.frontier),
    ("saturate", |it| &mut it.saturate),
    ("induct", |it| &mut it.induct),
];

/// How to answer queries.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Optimisations to switch off, by the names that [`optimisations`] gives. No answer depends on them, though
    /// the order of a large one's rows may.
    pub without: Vec<String>,
}

/// The names that [`Options::without`] takes.
pub fn optimisations() -> impl Iterator<Item = &'static str> {
    SWITCHES.into_iter().map(|(name, _)| name)
}

/// Answers every query of a program. An [`Interpreter`] gives one answer at a time.
pub fn run(source: &Source, options: &Options, budget: &Budget) -> Result<Report, Error> {
    let mut interpreter = Interpreter::new(options)?;
    let warnings = interpreter.load(source, budget)?;
    let answers = std::iter::from_fn(|| interpreter.next_answer(budget).transpose()).collect::<Result<_, _>>()?;
    Ok(Report { answers, warnings })
}

/// The results of a run.
#[derive(Clone, Debug)]
pub struct Report {
    answers: Vec<Answer>,
    warnings: Vec<Diagnostic>,
}

impl Report {
    /// The answer to each query, in order.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// What the user should know about the program.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// Holds definitions, and the relations computed from them, from one source to the next.
pub struct Interpreter(elgot_toupie::Interpreter);

impl fmt::Debug for Interpreter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Interpreter").finish_non_exhaustive()
    }
}

impl Interpreter {
    /// An interpreter with no definitions.
    pub fn new(options: &Options) -> Result<Self, Error> {
        Ok(Self(elgot_toupie::Interpreter::new(switched_off(Techniques::all(true), &SWITCHES, &options.without)?)))
    }

    /// Reads and checks a program, and returns its warnings. Its definitions replace earlier ones of the same
    /// name and arity, and its queries become the pending ones. After an error the definitions are as they were.
    pub fn load(&mut self, source: &Source, budget: &Budget) -> Result<Vec<Diagnostic>, Error> {
        self.read(source, false, budget)
    }

    /// As [`load`](Self::load), for a part of a program: a definition may call a predicate that is yet to come.
    pub fn enter(&mut self, source: &Source, budget: &Budget) -> Result<Vec<Diagnostic>, Error> {
        self.read(source, true, budget)
    }

    fn read(&mut self, source: &Source, is_partial: bool, budget: &Budget) -> Result<Vec<Diagnostic>, Error> {
        let warnings = self.0.load(source.0.clone(), is_partial, &budget.0).map_err(Error::of)?;
        Ok(warnings.into_iter().map(Diagnostic).collect())
    }

    /// Whether `source` stops in the middle of a statement, so that a prompt should ask for more.
    pub fn is_unfinished(&mut self, source: &Source) -> bool {
        self.0.is_unfinished(source.0.clone())
    }

    /// The name and arity of each predicate, in alphabetical order.
    pub fn predicates(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.predicates().into_iter()
    }

    /// Answers the first pending query, if there is one. An error drops the others and keeps every definition.
    pub fn next_answer(&mut self, budget: &Budget) -> Result<Option<Answer>, Error> {
        Ok(self.0.next_answer(&budget.0).map_err(Error::of)?.map(Answer))
    }
}

/// A value in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An integer.
    Integer(i64),
    /// A symbolic constant.
    Symbol(&'a str),
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(out),
            Self::Symbol(name) => name.fmt(out),
        }
    }
}

/// The tuples that satisfy a query, held as a decision diagram.
#[derive(Clone, Debug)]
pub struct Answer(elgot_toupie::Answer);

/// What an answer cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// Wall time.
    pub time: Duration,
    /// The nodes of the answer's diagram.
    pub nodes: usize,
    /// The most nodes that the interpreter has held at once.
    pub peak_nodes: usize,
    /// The interpreter's garbage collections so far.
    pub collections: usize,
    /// The answer's variables in the order of its diagram.
    pub order: Vec<String>,
    /// The fixed points solved for this answer. Those kept from an earlier one are not listed.
    pub fixed_points: Vec<FixedPoint>,
}

/// The work on a group of predicates that call each other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FixedPoint {
    /// Their names.
    pub predicates: Vec<String>,
    /// The rounds of iteration, those of nested fixed points included.
    pub rounds: u64,
    /// How often local moves were applied by saturation.
    pub saturations: u64,
    /// Whether backward induction finished it.
    pub by_induction: bool,
}

impl Answer {
    /// The names of the columns. A tuple has a column for each field, such as `S.L1`.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.variables()
    }

    /// The exact number of rows, in decimal. It may have any number of digits.
    pub fn count(&self) -> String {
        self.0.count().to_string()
    }

    /// The rows, each made when it is asked for. A limit of `budget` ends them with an error. An answer of up to
    /// 100,000 values is sorted by its columns, and a larger one by [`Statistics::order`].
    pub fn rows(&self, budget: &Budget) -> impl Iterator<Item = Result<Vec<Value<'_>>, Error>> {
        let (mut meter, mut rows) = (Some(budget.0.meter()), self.0.rows());
        std::iter::from_fn(move || {
            if let Err(cause) = meter.as_mut()?.spend(self.variables().len()) {
                meter = None;
                let place = self.0.place.clone();
                let error =
                    elgot_source::Error::limit(cause, |error| error.label_place(place, "while listing the answer"));
                return Some(Err(Error::of(error)));
            }
            let values = rows.next()?.into_iter().map(|value| match value {
                elgot_toupie::Value::Integer(value) => Value::Integer(value),
                elgot_toupie::Value::Symbol(name) => Value::Symbol(name),
            });
            Some(Ok(values.collect()))
        })
    }

    /// Writes the decision diagram in Graphviz's DOT language.
    pub fn write_dot(&self, mut out: impl Write) -> io::Result<()> {
        self.0.write_dot(&mut out)
    }

    /// What the answer cost.
    pub fn statistics(&self) -> Statistics {
        let statistics = &self.0.statistics;
        let fixed_points = statistics.fixed_points.iter().map(|point| FixedPoint {
            predicates: point.predicates.clone(),
            rounds: point.rounds,
            saturations: point.saturations,
            by_induction: point.by_induction,
        });
        Statistics {
            time: statistics.time,
            nodes: self.0.nodes(),
            peak_nodes: statistics.diagrams.peak_nodes,
            collections: statistics.diagrams.collections,
            order: self.0.order().into_iter().map(str::to_owned).collect(),
            fixed_points: fixed_points.collect(),
        }
    }
}
