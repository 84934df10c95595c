//! Looking into formulas from outside: for dumps, pictures and stored libraries.

use std::fmt::Write;

use elgot_automata::Padding;
use elgot_source::deep;
use rustc_hash::FxHashMap;

use super::{Atom, Formula, Graph, Kind, Origin, ShapeId, Var};
use crate::Automaton;

/// The operator at the top of a shape.
#[derive(Clone, Copy, Debug)]
pub enum Operator<'a> {
    /// Truth.
    True,
    /// An atom over the view's locals.
    Atom(&'a Atom),
    /// A ready-made automaton over the view's locals.
    Automaton(&'a Automaton),
    /// A conjunction. A disjunction is a negated one of negated parts.
    And,
    /// An equivalence.
    Iff,
    /// `restrict`.
    Restrict,
    /// `prefix`.
    Prefix,
    /// A quantifier over the view's locals.
    Exists(Padding),
}

/// The top node of a formula. Its locals and children are over formal variables: one whose
/// [`number`](Var::number) is `i` stands for `args[i]`, or is bound here if there is no such argument.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    /// The same for formulas that differ only by a renaming or a negation, and for no others.
    pub node: usize,
    /// Whether the operator is under a negation.
    pub negated: bool,
    /// The operator.
    pub operator: Operator<'a>,
    /// The formula's free variables.
    pub args: &'a [Var],
    /// An atom's arguments, or the variables that a quantifier binds.
    pub locals: &'a [Var],
    /// The operands.
    pub children: &'a [Formula],
    /// Where the node was first built.
    pub origin: Origin,
}

impl Graph {
    /// The top node of a formula.
    pub fn view(&self, formula: Formula) -> View<'_> {
        let shape = self.shape(formula);
        let operator = match &shape.kind {
            Kind::True => Operator::True,
            Kind::Atom(atom) => Operator::Atom(atom),
            Kind::Stored(index, _) => Operator::Automaton(self.stored(*index)),
            Kind::And => Operator::And,
            Kind::Iff => Operator::Iff,
            Kind::Restrict => Operator::Restrict,
            Kind::Prefix => Operator::Prefix,
            Kind::Exists(padding) => Operator::Exists(*padding),
        };
        View {
            node: formula.shape().index(),
            negated: formula.is_negated(),
            operator,
            args: self.free_vars(formula),
            locals: self.list(shape.locals),
            children: self.children(formula),
            origin: shape.origin,
        }
    }

    /// A text that determines the formula's meaning as a function of its [`free_vars`](Self::free_vars), in
    /// their order. It is the same in every run that builds the formula, and its length is linear in the graph.
    pub fn fingerprint(&self, formula: Formula) -> String {
        let mut text = format!("{:?}\n", self.guide);
        self.print_once(formula, &mut FxHashMap::default(), &mut text);
        text + if formula.is_negated() { "negated\n" } else { "" }
    }

    /// Gives the number of the line of `text` that describes the formula's shape, adding it if it is new.
    fn print_once(&self, formula: Formula, lines: &mut FxHashMap<ShapeId, usize>, text: &mut String) -> usize {
        if let Some(&line) = lines.get(&formula.shape()) {
            return line;
        }
        let view = self.view(formula);
        let mut line = format!("{:?}", view.operator);
        for &var in view.locals {
            let _ = write!(line, " {}:{:?}:{:?}", var.number(), var.order(), self.spaces(var));
        }
        for &child in view.children {
            let numbers: Vec<usize> = self.free_vars(child).iter().map(|var| var.number()).collect();
            let sign = if child.is_negated() { '-' } else { '+' };
            let _ = write!(line, " {sign}{}{numbers:?}", deep(|| self.print_once(child, lines, text)));
        }
        let _ = writeln!(text, "{line}");
        let number = lines.len();
        *lines.entry(formula.shape()).or_insert(number)
    }
}
