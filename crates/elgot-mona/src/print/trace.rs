//! Watching the engine's operations: `-s`, `-i`, `-t` and `--profile`.

use std::io::{self, Write};
use std::time::Duration;

use elgot_automata::Size;
use elgot_budget::Budget;
use elgot_mso::{Event, Operation, Origin};
use elgot_source::Sources;
use rustc_hash::FxHashMap;

use super::Clock;
use crate::error::pointer;
use crate::options::Options;
use crate::program::Program;
use crate::results::Hotspot;

/// A number of operations, and their time.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    count: usize,
    time: Duration,
}

impl Tally {
    fn add(&mut self, time: Duration) {
        *self = Self { count: self.count + 1, time: self.time + time };
    }
}

/// The work of a whole run.
#[derive(Debug, Default)]
pub struct Totals {
    minimisations: Tally,
    projections: Tally,
    products: Tally,
    copies: Tally,
    replaces: Tally,
    largest: Size,
    /// For each origin: its operations, and the most states and nodes that one of them made.
    by_origin: FxHashMap<Origin, (Tally, Size)>,
}

fn larger(left: Size, right: Size) -> Size {
    Size { states: left.states.max(right.states), nodes: left.nodes.max(right.nodes), ..left }
}

impl Totals {
    pub fn record(&mut self, event: &Event) {
        match event.operation {
            Operation::Product(_) => self.products.add(event.time),
            Operation::Project(_) | Operation::Fix => self.projections.add(event.time),
            Operation::Import => self.copies.add(event.time),
            Operation::Reorder => self.replaces.add(event.time),
            _ => {}
        }
        if !matches!(event.operation, Operation::Atom(_)) {
            self.minimisations.add(event.minimising);
        }
        self.largest = larger(self.largest, event.result.size());
        let (tally, size) = self.by_origin.entry(event.origin).or_default();
        tally.add(event.time + event.minimising);
        *size = larger(*size, event.unminimised);
    }

    /// The summary of `-s`. Quotients are part of projections here, and negations cost nothing.
    pub fn write_counts(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { minimisations, projections, products, copies, replaces, largest, .. } = self;
        let rows = [
            ("Minimizations:", minimisations),
            ("Projections:", projections),
            ("Products:", products),
            ("Copies:", copies),
            ("Replaces:", replaces),
        ];
        writeln!(out)?;
        rows.iter().try_for_each(|(title, tally)| writeln!(out, "{title:17}{}", tally.count))?;
        let Size { states, nodes, .. } = largest;
        writeln!(out, "\nLargest number of states in a minimized automaton: {states}, BDD nodes: {nodes}")
    }

    /// The summary of `-t`, which has every line of MONA's.
    pub fn write_times(&self, total: Duration, out: &mut dyn Write) -> io::Result<()> {
        let rows = [
            ("Total time:", total),
            ("Minimize:", self.minimisations.time),
            ("Project:", self.projections.time),
            ("Product:", self.products.time),
            ("Copy:", self.copies.time),
            ("Replace:", self.replaces.time),
            ("Right-quotient:", Duration::ZERO),
            ("Negate:", Duration::ZERO),
        ];
        writeln!(out)?;
        rows.iter().try_for_each(|&(title, time)| writeln!(out, "{title:16}{}", Clock(time)))
    }

    /// The parts of the source that took the most time, the slowest first.
    pub fn profile(&self, program: &Program, sources: &Sources) -> Vec<Hotspot> {
        const MOST: usize = 15;
        let placed = self.by_origin.iter().filter_map(|(&origin, &work)| Some((program.place_of(origin)?.span, work)));
        let mut placed: Vec<_> = placed.collect();
        placed.sort_unstable_by_key(|&(span, (tally, _))| (std::cmp::Reverse(tally.time), span));
        let hotspot = |(span, (Tally { count, time }, Size { states, nodes, .. }))| {
            let (place, text) = (sources.place(span), beginning(sources.text(span)));
            Hotspot {
                file: place.file,
                line: place.line,
                column: place.column,
                text,
                time,
                steps: count,
                states,
                nodes,
            }
        };
        placed.into_iter().take(MOST).map(hotspot).collect()
    }
}

/// The beginning of a subformula, on one line.
pub fn beginning(text: &str) -> String {
    const LONGEST: usize = 60;
    let words = text.split(|character: char| character.is_whitespace() || character.is_control());
    let mut characters = words.filter(|word| !word.is_empty()).flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let line: String = characters.by_ref().take(LONGEST).collect();
    if characters.next().is_some() { line + "..." } else { line }
}

/// Prints operations in the layout of MONA's `-s`.
pub struct Tracer<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub options: &'a Options,
    pub budget: &'a Budget,
}

impl Tracer<'_> {
    pub fn write(&self, event: &Event, out: &mut dyn Write) -> io::Result<()> {
        let title = match event.operation {
            Operation::Atom(_) if !self.options.intermediate => return Ok(()),
            Operation::Atom(atom) => super::dump::atom_name(atom),
            Operation::Import => "Copying".into(),
            Operation::Product(connective) => format!("Product {}", ["&", "|", "=>", "<=>"][connective as usize]),
            Operation::Project(tracks) => {
                tracks.iter().fold("Projecting".into(), |title, track| format!("{title} #{track}"))
            }
            Operation::Restrict => "Restrict".into(),
            Operation::Prefix => "Prefix".into(),
            Operation::Fix => "Projecting allpos".into(),
            Operation::Reorder => "Replacing indices".into(),
        };
        match self.program.place_of(event.origin) {
            Some(at) => writeln!(out, "{title} {}", pointer(self.sources, at))?,
            None => writeln!(out, "{title}")?,
        }
        if !event.operands.is_empty() {
            let pair = |size: &Size| format!("({},{})", size.states, size.nodes);
            let (operands, made) = (event.operands.iter().map(pair).collect::<Vec<_>>(), pair(&event.unminimised));
            writeln!(out, "  {} -> {made}", operands.join("x"))?;
            self.write_time(event.time, out)?;
            writeln!(out, "  Minimizing {made} -> {}", pair(&event.result.size()))?;
            self.write_time(event.minimising, out)?;
        }
        if self.options.intermediate {
            match event.result {
                elgot_mso::Automaton::String(dfa) => super::automaton::write_intermediate(dfa, self.budget, out)?,
                elgot_mso::Automaton::Tree(gta) => crate::tree::listing::write_intermediate(gta, self.budget, out)?,
            }
        }
        out.flush()
    }

    fn write_time(&self, time: Duration, out: &mut dyn Write) -> io::Result<()> {
        if self.options.times { writeln!(out, "  Time: {}", Clock(time)) } else { Ok(()) }
    }
}
