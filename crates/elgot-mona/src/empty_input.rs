//! The status of the empty input, which means nothing but shows in MONA's text as that of state 0.
//!
//! MONA's atoms are don't-care on it. A projection pads its input with zeros, so a quantified formula has there the
//! status of the letter 0. State 0 is thus don't-care unless every atom is under a quantifier, once MONA has folded
//! constants and dropped the quantifiers that it can. The engine always makes it don't-care; this module predicts
//! MONA's choice, so that state numbers and counts are the same. A wrong guess changes no other input's status.

use elgot_automata::{Basic, Context, Order};
use elgot_mso::{Atom, Automaton, Formula, Graph, Operator, View};
use elgot_source::deep;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::program::{Kind, Program};

/// What is left of a formula after MONA's reductions.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Constant(bool),
    /// Every atom is under a quantifier.
    Quantified,
    Open,
}

/// The automaton of `formula`, with the status that MONA gives to state 0.
pub fn as_in_mona(
    automaton: Automaton,
    formula: Formula,
    program: &Program,
    graph: &Graph,
    cx: &Context,
) -> Result<Automaton> {
    let mut reducer = Reducer { program, graph, known: FxHashMap::default() };
    match automaton {
        Automaton::String(dfa) if program.extent.is_none() && reducer.form(formula) == Form::Quantified => {
            let status = dfa.statuses()[dfa.step(0, |_| false) as usize];
            Ok(dfa.with_initial_status(status, cx)?.into())
        }
        _ => Ok(automaton),
    }
}

struct Reducer<'a> {
    program: &'a Program,
    graph: &'a Graph,
    known: FxHashMap<usize, Form>,
}

impl Reducer<'_> {
    fn form(&mut self, formula: Formula) -> Form {
        let view = self.graph.view(formula);
        let form = self.known.get(&view.node).copied().unwrap_or_else(|| deep(|| self.positive(view)));
        self.known.insert(view.node, form);
        if let Form::Constant(value) = form { Form::Constant(value != view.negated) } else { form }
    }

    fn positive(&mut self, view: View) -> Form {
        match view.operator {
            Operator::True => Form::Constant(true),
            Operator::Atom(Atom::Basic(Basic::Equal2)) if view.args.len() == 1 => Form::Constant(true),
            // MONA writes these with quantifiers, but for `pconst` and the empty set.
            Operator::Atom(Atom::Basic(Basic::Holds(_))) => Form::Quantified,
            Operator::Atom(Atom::Basic(Basic::ConstantSet(elements))) => {
                let listed = matches!(self.program.nodes[view.origin.0 as usize].kind, Kind::Set(_));
                if listed && !elements.is_empty() { Form::Quantified } else { Form::Open }
            }
            Operator::Atom(_) | Operator::Automaton(_) => Form::Open,
            Operator::And => self.conjunction(view.children),
            Operator::Iff => match [0, 1].map(|side| self.form(view.children[side])) {
                [Form::Constant(left), Form::Constant(right)] => Form::Constant(left == right),
                sides if sides.contains(&Form::Open) => Form::Open,
                _ => Form::Quantified,
            },
            Operator::Restrict | Operator::Prefix => match self.form(view.children[0]) {
                Form::Constant(_) => Form::Open,
                form => form,
            },
            Operator::Exists(_) => self.quantifier(view),
        }
    }

    fn conjunction(&mut self, parts: &[Formula]) -> Form {
        let forms: Vec<Form> = parts.iter().map(|&part| self.form(part)).collect();
        let decisive =
            [Form::Constant(false), Form::Open, Form::Quantified].into_iter().find(|form| forms.contains(form));
        decisive.unwrap_or(Form::Constant(true))
    }

    fn quantifier(&mut self, view: View) -> Form {
        let (graph, body) = (self.graph, view.children[0]);
        let (form, inside) = (self.form(body), graph.view(body));
        if view.locals.is_empty() || matches!(form, Form::Constant(_)) {
            return form;
        }
        // A set that is said to equal another is replaced by it.
        let is_conjunction = matches!(inside.operator, Operator::And) && !inside.negated;
        let is_equation = |part: &Formula| {
            let part = graph.view(*part);
            let is_bound = |var: &elgot_mso::Var| {
                if is_conjunction { inside.args[var.number()] } else { *var }.number() >= view.args.len()
            };
            matches!(part.operator, Operator::Atom(Atom::Basic(Basic::Equal2)))
                && !part.negated
                && part.args.iter().any(is_bound)
        };
        let parts = if is_conjunction { inside.children } else { view.children };
        let (equations, rest): (Vec<Formula>, Vec<Formula>) = parts.iter().copied().partition(is_equation);
        let all_sets = view.locals.iter().all(|var| var.order() == Order::Second);
        if all_sets && !equations.is_empty() && (rest.is_empty() || equations.len() >= view.locals.len()) {
            return self.conjunction(&rest);
        }
        Form::Quantified
    }
}
