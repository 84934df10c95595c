//! A whole program, and deciding it.

use elgot_budget::Budget;
use elgot_mso::{Answer, Automaton, Goal, Optimisations, Options, Origin, Wanted};
use elgot_source::Diagnostic;

use crate::graph::Lowering;
use crate::logic::{Formula, Logic, Var};
use crate::{Model, Result, Text, Value};

/// A formula, asked of those values of its free variables that are well typed.
#[derive(Debug)]
pub struct Problem {
    /// What the formulas are made of.
    pub logic: Logic,
    /// The free variables. Track `i` of an automaton is `free[i]`.
    pub free: Vec<Var>,
    /// Their values are well typed.
    pub assumption: Formula,
    /// What is asked.
    pub formula: Formula,
}

/// The name and value of each free variable of a program, in order of declaration.
pub type Values = Vec<(String, Value)>;

/// What a program comes to. With neither example, its free variables have no well-typed values.
#[derive(Clone, Debug)]
pub struct Decision {
    /// Values that make it true.
    pub example: Option<Values>,
    /// Values that make it false.
    pub counterexample: Option<Values>,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
}

impl Problem {
    fn solve(&self, wanted: Wanted, optimisations: Optimisations, text: &Text, budget: &Budget) -> Result<Answer> {
        let mut lowering = Lowering::new(&self.logic, budget.meter());
        let (assumption, formula) = (lowering.formula(self.assumption)?, lowering.formula(self.formula)?);
        let variables = lowering.vars(&self.free);
        let mut graph = lowering.graph;
        graph.set_origin(Origin(self.formula.index() as u32));
        let restriction = graph.restrict(assumption);
        let goal = Goal { formula: graph.and([restriction, formula]), variables, all_positions: None, wanted };

        let span = |origin: Origin| self.logic.nodes[origin.0 as usize].1;
        let describe = |origin| {
            let place = text.place(span(origin));
            format!("{}:{}: {}", place.file, place.line, &place.excerpt[place.highlight])
        };

        let options = Options { optimisations, describe: Some(&describe), ..Options::default() };
        match elgot_mso::solve(&mut graph, &[goal], &options, budget) {
            Ok(mut solution) => Ok(solution.answers.remove(0)),
            Err(stopped) => Err(text.stopped(stopped.cause, span(stopped.origin))),
        }
    }

    /// Finds a small example and counter-example, and has `read` put them in the user's terms.
    pub fn decide(
        &self,
        optimisations: Optimisations,
        text: &Text,
        budget: &Budget,
        mut warnings: Vec<Diagnostic>,
        read: impl Fn(&Model) -> Result<Values>,
    ) -> Result<Decision> {
        let answer = self.solve(Wanted::Examples, optimisations, text, budget)?;
        let values = |example: Option<_>| example.map(|example| read(&Model::new(self, example))).transpose();
        let (example, counterexample) = (values(answer.example)?, values(answer.counterexample)?);
        if example.is_none() && counterexample.is_none() {
            warnings.push(Diagnostic::warning("the types of the free variables allow them no values"));
        }
        Ok(Decision { example, counterexample, warnings })
    }

    /// The minimal automaton, which is don't-care where the values are not well typed.
    pub fn automaton(&self, optimisations: Optimisations, text: &Text, budget: &Budget) -> Result<Automaton> {
        Ok(self.solve(Wanted::Automaton, optimisations, text, budget)?.automaton.expect("it was asked for"))
    }
}
