//! FIDO (Klarlund and Schwartzbach, 1997): monadic second-order logic over recursive data types whose labels are
//! finite domains. Internal to Elgot: use the `elgot` crate.

mod check;
mod code;
mod example;
mod grammar;
mod lower;
mod parser;
mod program;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

use elgot_budget::Budget;
use elgot_typed::{Automaton, Decision, Optimisations, Result, Text};

use program::{Program, Sort};

/// A checked program.
#[derive(Debug)]
pub struct Checked<'a> {
    text: &'a Text,
    program: Program<'a>,
}

impl<'a> Checked<'a> {
    /// Parses and checks a program.
    pub fn new(text: &'a Text, budget: &Budget) -> Result<Self> {
        Ok(Self { text, program: check::check(text, &parser::parse(text, budget)?, budget)? })
    }

    /// Finds an example and a counter-example. Without `allow_strings`, linear types get tree automata too.
    pub fn decide(&self, optimisations: Optimisations, allow_strings: bool, budget: &Budget) -> Result<Decision> {
        let translation = lower::lower(&self.program, allow_strings, self.text, budget)?;
        translation.problem.decide(optimisations, self.text, budget, self.program.warnings.clone(), |model| {
            example::read(&self.program, &translation, model, budget)
        })
    }

    /// A MONA program with the same verdict.
    pub fn to_mona(&self, allow_strings: bool, budget: &Budget) -> Result<String> {
        let translation = lower::lower(&self.program, allow_strings, self.text, budget)?;
        Ok(translation.problem.to_mona(&format!("Translated from the FIDO program {}.", self.text.name()), budget)?)
    }

    /// The least attribute grammar for the trees that satisfy a program whose one free variable is a tree.
    pub fn to_grammar(&self, optimisations: Optimisations, budget: &Budget) -> Result<String> {
        let program = &self.program;
        let tree = match program.free[..] {
            [only] if matches!(program[only].sort, Sort::Tree(_)) => only,
            _ => {
                let span = program.free.last().map_or(program.formula(program.main()).1, |&last| program[last].span);
                let error = self.text.error(span, "an attribute grammar needs one free variable, which is a tree");
                return Err(error.note("bind the others with 'exists' or 'forall'").into());
            }
        };
        let translation = lower::lower(program, false, self.text, budget)?;
        let Automaton::Tree(gta) = translation.problem.automaton(optimisations, self.text, budget)? else {
            unreachable!("strings were not allowed")
        };
        let grammar = grammar::write(&program.types, &translation.trees[&tree], &gta, budget.meter());
        grammar.map_err(|cause| self.text.stopped(cause, program[tree].span))
    }
}
