//! The results of a run, and the text that MONA prints for them.

use std::io::{self, Write};
use std::sync::Arc;

use elgot_automata::Guide;
use elgot_automata::dfa::Word;
use elgot_automata::gta::Tree;
use elgot_budget::Budget;
use elgot_mso::Automaton;
use elgot_source::Diagnostic;

use crate::options::{Format, Options};
use crate::print::trace::Totals;
use crate::print::word::Table;
use crate::print::{Clock, automaton, goal_name};
use crate::results::{Example, Hotspot, Verdict};
use crate::stored::{self, Variable};
use crate::tree::example::{Labelled, draw_verdict, free_variables};
use crate::tree::listing;

/// The result for one formula.
#[derive(Debug)]
pub struct Answer {
    /// That of a `verify`.
    pub title: Option<String>,
    /// The automaton as it is printed, unless only the verdict was wanted.
    pub automaton: Option<Automaton>,
    /// A shortest accepted input.
    pub example: Option<elgot_mso::Example>,
    /// A shortest rejected input.
    pub counterexample: Option<elgot_mso::Example>,
    /// For each of the two, another word whose values the text lists: see [`crate::listed`].
    pub(crate) listed: [Option<Word>; 2],
}

impl Answer {
    /// Whether the formula always, sometimes or never holds.
    pub fn verdict(&self) -> Verdict {
        match (&self.example, &self.counterexample) {
            (None, _) => Verdict::Unsatisfiable,
            (Some(_), None) => Verdict::Valid,
            (Some(_), Some(_)) => Verdict::Satisfiable,
        }
    }
}

/// The results of a run. A limit that is reached while writing them is an I/O error that holds an `Exhausted`.
#[derive(Debug)]
pub struct Report {
    /// For the main formula, and then for each `verify`.
    pub answers: Vec<Answer>,
    /// What the user should know about them.
    pub warnings: Vec<Diagnostic>,
    /// The slowest parts of the source, if they were asked for.
    pub profile: Vec<Hotspot>,
    /// That of tree mode.
    pub guide: Option<Arc<Guide>>,
    /// What each track of the answers stands for.
    pub variables: Vec<Variable>,
    pub(crate) options: Options,
    pub(crate) budget: Budget,
    pub(crate) totals: Totals,
}

impl Report {
    /// The values that an example gives to the free variables.
    pub fn values(&self, example: &elgot_mso::Example) -> Example {
        match example {
            elgot_mso::Example::Word(word) => Table::new(word, &self.variables).example(),
            elgot_mso::Example::Tree(tree) => self.labelled(tree).example(),
        }
    }

    /// Whether the answers' automata were made ready for output.
    pub fn prints_automata(&self) -> bool {
        self.options.automaton.is_some()
    }

    fn labelled<'a>(&'a self, tree: &'a Tree) -> Labelled<'a> {
        Labelled { tree, guide: self.guide.as_deref().expect("tree mode has a guide"), variables: &self.variables }
    }

    /// Writes what MONA prints once it has built the automata.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let options = &self.options;
        if options.automaton.is_some() || !(options.quiet || options.no_analysis) {
            self.write_automata(out)?;
        }
        if !options.no_analysis {
            out.write_all(if options.quiet { b"" } else { b"\nANALYSIS\n" })?;
            for (index, answer) in self.answers.iter().enumerate() {
                self.write_heading(index, out)?;
                self.write_analysis(answer, out)?;
            }
        }
        if options.statistics || options.intermediate {
            self.totals.write_counts(out)?;
        }
        if options.times {
            self.totals.write_times(self.budget.elapsed(), out)?;
        } else if !options.quiet {
            writeln!(out, "\nTotal time: {}", Clock(self.budget.elapsed()))?;
        }
        Ok(())
    }

    /// Names a formula, if there are several.
    fn write_heading(&self, index: usize, out: &mut dyn Write) -> io::Result<()> {
        if self.answers.len() == 1 {
            return Ok(());
        }
        writeln!(
            out,
            "{}{}:",
            if index == 0 { "" } else { "\n" },
            goal_name(index, self.answers[index].title.as_deref())
        )
    }

    fn write_automata(&self, out: &mut dyn Write) -> io::Result<()> {
        let format = self.options.automaton;
        if format.map_or(self.answers.len() == 1, |format| format != Format::External) {
            writeln!(out)?;
        }
        for (index, answer) in self.answers.iter().enumerate() {
            if format != Some(Format::Graphviz) {
                self.write_heading(index, out)?;
            }
            match (&answer.automaton, format) {
                (Some(Automaton::String(dfa)), None) => automaton::write_size(dfa, out)?,
                (Some(Automaton::Tree(gta)), None) => listing::write_size(gta, out)?,
                _ => self.write_automaton(answer, out)?,
            }
        }
        Ok(())
    }

    /// Writes an answer's automaton in the format that the options name, if they name one.
    pub fn write_automaton(&self, answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
        let (Some(whole), Some(format)) = (&answer.automaton, self.options.automaton) else { return Ok(()) };
        let names: Vec<&str> = self.variables.iter().map(|variable| variable.name.as_str()).collect();
        match (format, whole) {
            (Format::External, _) => {
                // Only in an exported file does MONA tell tree variables from other sets.
                let plain = self.variables.iter().map(|variable| Variable { is_tree: false, ..variable.clone() });
                stored::write(whole, &Vec::from_iter(plain), out)
            }
            (Format::Listing, Automaton::String(dfa)) => automaton::write_listing(dfa, &names, &self.budget, out),
            (Format::Graphviz, Automaton::String(dfa)) => {
                automaton::write_graphviz(dfa, names.len(), &self.budget, out)
            }
            (_, Automaton::Tree(gta)) => {
                listing::write_listing(gta, &names, self.options.inherited_acceptance, &self.budget, out)
            }
        }
    }

    fn write_analysis(&self, answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
        if let Some(guide) = &self.guide {
            return self.write_tree_analysis(answer, guide, out);
        }
        let verdict = answer.verdict();
        if verdict != Verdict::Satisfiable {
            writeln!(out, "Formula is {}", verdict.name())?;
        }
        let examples = [
            (&answer.counterexample, &answer.listed[1], "counter-example", verdict == Verdict::Unsatisfiable),
            (&answer.example, &answer.listed[0], "satisfying example", !self.variables.is_empty()),
        ];
        for (example, listed, kind, after_blank_line) in examples {
            let Some(example) = example else { continue };
            out.write_all(if after_blank_line { b"\n" } else { b"" })?;
            let table = Table::new(example.as_word().expect("string mode"), &self.variables);
            if self.options.tree_style {
                table.write_as_tree(kind, out)?
            } else {
                table.write(kind, listed.as_ref(), out)?
            }
        }
        Ok(())
    }

    fn write_tree_analysis(&self, answer: &Answer, guide: &Guide, out: &mut dyn Write) -> io::Result<()> {
        let (options, verdict) = (&self.options, answer.verdict());
        let examples = [
            (&answer.counterexample, "counter-example", options.draw_counterexample),
            (&answer.example, "satisfying example", options.draw_example),
        ];
        let examples = examples.map(|(example, kind, drawn)| {
            (example.as_ref().and_then(elgot_mso::Example::as_tree).map(|tree| self.labelled(tree)), kind, drawn)
        });
        if options.draw_counterexample || options.draw_example {
            return examples.into_iter().filter(|it| it.2).try_for_each(|(example, kind, _)| match example {
                Some(example) => example.draw(kind, out),
                None => draw_verdict(verdict.name(), out),
            });
        }
        let is_typed = !guide.types().is_empty() && !options.tree_style;
        if verdict != Verdict::Satisfiable {
            writeln!(out, "Formula is {}", verdict.name())?;
        }
        let found = examples.into_iter().filter_map(|(example, kind, ..)| Some((example?, kind)));
        for (index, (example, kind)) in found.enumerate() {
            if index == 0 && !is_typed {
                let gap = if verdict == Verdict::Satisfiable { "" } else { "\n" };
                writeln!(out, "{gap}{}", free_variables(&self.variables))?;
            }
            out.write_all(if index > 0 || !is_typed { b"\n" } else { b"" })?;
            if is_typed { example.write_typed(kind, out)? } else { example.write_binary(kind, out)? }
        }
        Ok(())
    }
}
