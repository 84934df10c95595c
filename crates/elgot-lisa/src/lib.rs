//! LISA (Ayari, Basin and Podelski, 1997): a logic of feature trees, with types that are compiled straight to tree
//! automata. Internal to Elgot: use the `elgot` crate.

mod anchor;
mod check;
mod encoding;
mod lower;
mod outlines;
mod parser;
mod program;
#[cfg(test)]
mod tests;
mod types;

use elgot_automata::Context;
use elgot_budget::Budget;
use elgot_source::Span;
use elgot_typed::{Decision, Optimisations, Result, Text};

pub use lower::TypesAs;
use lower::{Analysed, Translation};
use outlines::Outlines;
pub use types::{Statistics, SystemSize};

/// A checked program.
#[derive(Debug)]
pub struct Checked<'a>(Analysed<'a>);

impl<'a> Checked<'a> {
    /// Parses and checks a program.
    pub fn new(text: &'a Text, budget: &Budget) -> Result<Self> {
        let program = check::check(text, &parser::parse(text, budget)?, budget)?;
        let (anchors, outlines) = (anchor::anchors(&program, text, budget)?, Outlines::new(&program, text, budget)?);
        Ok(Self(Analysed { text, program, anchors, outlines }))
    }

    fn lower(&self, types_as: TypesAs, optimisations: Optimisations, budget: &Budget) -> Result<Translation> {
        lower::lower(&self.0, types_as, &Context { budget: budget.clone(), tuning: optimisations.tuning() })
    }

    /// Finds an example and a counter-example.
    pub fn decide(&self, optimisations: Optimisations, types_as: TypesAs, budget: &Budget) -> Result<Decision> {
        let (Translation { problem, encoding }, program) =
            (self.lower(types_as, optimisations, budget)?, &self.0.program);
        problem.decide(optimisations, self.0.text, budget, program.warnings.clone(), |model| {
            let value = |(index, &variable): (usize, &program::VarId)| {
                let bits = &problem.free[index * encoding.width..][..encoding.width];
                Ok((program[variable].name.to_owned(), encoding.read(program, bits, model, budget)?))
            };
            program.free.iter().enumerate().map(value).collect()
        })
    }

    /// A MONA program with the same verdict, which states the types as formulas.
    pub fn to_mona(&self, budget: &Budget) -> Result<String> {
        let Translation { problem, .. } = self.lower(TypesAs::Formulas, Optimisations::default(), budget)?;
        let features = &self.0.program.features;
        let mut heading = format!("Translated from the LISA program {}.\n", self.0.text.name());
        heading += "A tree is a set for each bit of its labels' codes.";
        if !features.is_empty() {
            heading += &format!(" The label of position p lies at p.{}", "1".repeat(features.len()));
            heading
                .extend(features.iter().enumerate().map(|(at, name)| format!(",\np.{name} at p.{}0", "1".repeat(at))));
            heading += ".";
        }
        Ok(problem.to_mona(&heading, budget)?)
    }

    /// The sizes of the types' automata.
    pub fn statistics(&self, budget: &Budget) -> Result<Statistics> {
        types::statistics(&self.0.program, budget).map_err(|(cause, id)| {
            self.0.text.stopped(cause, self.0.program.declaration(id).map_or(Span::default(), |(_, span)| span))
        })
    }
}
