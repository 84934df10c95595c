//! A query's answer in the user's terms: its count, its rows and its diagram.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use elgot_budget::{Exhausted, Meter};
use elgot_mdd::{BigUint, Snapshot, Target};
use elgot_source::{Place, dot_string};

use crate::arena::Id;
use crate::lower::DIGIT_BITS;
use crate::program::{Constant, Domain, Program, Scalar};

/// An answer with at most this many values in all is sorted. A larger one comes in the order of its diagram.
const SORTED: usize = 100_000;

/// A value in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value<'a> {
    /// An integer.
    Integer(i64),
    /// A symbolic constant.
    Symbol(&'a str),
}

/// The work on one recursive component.
#[derive(Clone, Debug)]
pub struct FixedPoint {
    /// Its members, in alphabetical order.
    pub predicates: Vec<String>,
    /// Turns of all the members of a block, summed over nested blocks.
    pub rounds: u64,
    /// How often moves were applied by saturation.
    pub saturations: u64,
    /// Whether backward induction finished it.
    pub by_induction: bool,
}

/// What an answer cost.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// Wall time.
    pub time: Duration,
    /// The most nodes that the interpreter has held at once, and its garbage collections.
    pub diagrams: elgot_mdd::Statistics,
    /// The components solved for this answer, and not kept from an earlier one.
    pub fixed_points: Vec<FixedPoint>,
}

#[derive(Clone, Debug)]
enum Values {
    From(i64),
    Listed(Vec<Result<Arc<str>, i64>>),
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    name: String,
    values: Values,
    /// The places of its digits in the diagram, the most significant first.
    places: Vec<usize>,
}

impl Column {
    pub fn new(
        program: &Program,
        scalar: Id<Scalar>,
        places: Vec<usize>,
        meter: &mut Meter,
    ) -> Result<Self, Exhausted> {
        let own = |value: &Constant| match *value {
            Constant::Symbol(name) => Ok(program.names[name].clone()),
            Constant::Integer(value) => Err(value),
        };
        let values = match program.domain_of(scalar) {
            Domain::Integers(ranges) => Values::From(ranges[0].0),
            Domain::Listed(values) => {
                meter.spend(values.len())?;
                Values::Listed(values.iter().map(own).collect())
            }
        };
        let name = program.spell(&program.path(scalar));
        meter.spend(name.len())?;
        Ok(Self { name, values, places })
    }

    fn number(&self, digits: &[u32]) -> u64 {
        self.places.iter().fold(0, |number, &place| (number << DIGIT_BITS) + u64::from(digits[place]))
    }

    fn value(&self, number: u64) -> Value<'_> {
        match &self.values {
            Values::From(first) => Value::Integer(first.wrapping_add_unsigned(number)),
            Values::Listed(values) => match &values[number as usize] {
                Ok(name) => Value::Symbol(name),
                Err(value) => Value::Integer(*value),
            },
        }
    }

    fn text(&self, number: u32) -> String {
        match self.value(number.into()) {
            Value::Integer(value) => value.to_string(),
            Value::Symbol(name) => name.to_owned(),
        }
    }

    /// The label of the branch `first..=last` at one of its places.
    fn label(&self, first: u32, last: u32) -> String {
        let show = |number: u32| {
            if self.places.len() > 1 { number.to_string() } else { self.text(number) }
        };
        match self.values {
            Values::From(_) if first < last => format!("{}..{}", show(first), show(last)),
            _ => (first..=last).map(show).collect::<Vec<_>>().join(","),
        }
    }
}

/// The tuples that satisfy a query. It needs no interpreter.
#[derive(Clone, Debug)]
pub struct Answer {
    snapshot: Snapshot,
    columns: Vec<Column>,
    /// Where the query is, for messages.
    pub place: Place,
    /// What it cost.
    pub statistics: Statistics,
}

impl Answer {
    pub(crate) fn new(snapshot: Snapshot, columns: Vec<Column>, place: Place) -> Self {
        Self { snapshot, columns, place, statistics: Statistics::default() }
    }

    /// The names of the columns, such as `S.L1`.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// The number of tuples.
    pub fn count(&self) -> &BigUint {
        self.snapshot.count()
    }

    /// The number of nodes that test a variable in the answer's diagram.
    pub fn nodes(&self) -> usize {
        self.snapshot.nodes().len()
    }

    /// For each level of the diagram, its column and which of that column's digits it is, from the least.
    fn levels(&self) -> Vec<(&Column, usize)> {
        let mut levels: Vec<_> = (self.columns.iter())
            .flat_map(|column| {
                column.places.iter().rev().enumerate().map(move |(digit, &place)| (place, (column, digit)))
            })
            .collect();
        levels.sort_by_key(|level| level.0);
        levels.into_iter().map(|level| level.1).collect()
    }

    /// The columns' names in the diagram's order.
    pub fn order(&self) -> Vec<&str> {
        self.levels().into_iter().filter(|level| level.1 == 0).map(|level| level.0.name.as_str()).collect()
    }

    /// The tuples, each made when it is asked for.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Value<'_>>> {
        let mut tuples = self.snapshot.tuples();
        let mut stream = std::iter::from_fn(move || {
            tuples.advance().map(|digits| self.columns.iter().map(|column| column.number(digits)).collect::<Vec<_>>())
        });
        let is_small = *self.count() <= BigUint::from(SORTED / self.columns.len().max(1));
        let mut sorted: Vec<_> = stream.by_ref().take(if is_small { SORTED } else { 0 }).collect();
        sorted.sort_unstable();
        let decode =
            |numbers: Vec<u64>| self.columns.iter().zip(numbers).map(|(column, number)| column.value(number)).collect();
        sorted.into_iter().chain(stream).map(decode)
    }

    /// Writes the diagram for Graphviz. Branches that lead to no tuple are left out.
    pub fn write_dot(&self, out: &mut dyn Write) -> io::Result<()> {
        let name = |target| if let Target::Node(number) = target { format!("n{number}") } else { "leaf".to_owned() };
        let levels = self.levels();
        writeln!(out, "digraph answer {{")?;
        writeln!(out, "  leaf [shape=box, label=\"{}\"];", self.snapshot.root() != Target::False)?;
        for (number, (level, branches)) in self.snapshot.nodes().enumerate() {
            let (column, digit) = levels[level];
            let title = if column.places.len() > 1 { format!("{}[{digit}]", column.name) } else { column.name.clone() };
            writeln!(out, "  n{number} [label={}];", dot_string(&title))?;
            let mut branches: Vec<_> =
                branches.iter().map(|&(first, last, target)| (name(target), column.label(first, last))).collect();
            branches.sort_by(|a, b| a.0.cmp(&b.0));
            for parallel in branches.chunk_by(|a, b| a.0 == b.0) {
                let label = parallel.iter().map(|branch| branch.1.as_str()).collect::<Vec<_>>().join(",");
                writeln!(out, "  n{number} -> {} [label={}];", parallel[0].0, dot_string(&label))?;
            }
        }
        writeln!(out, "}}")
    }
}
