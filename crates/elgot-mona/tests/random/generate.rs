//! Seeded random programs whose meaning `model` can find by enumeration.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::model::{Argument, BOUND, Formula, Predicate, Program, Sort, Term, Variable};

/// How quantifiers get their bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// By a guard in the body. Nothing is ever don't-care, so every term can be an argument.
    Guarded,
    /// By `where`, with further restrictions that can fail.
    Restricted,
    /// By the header `m2l-str`.
    M2l,
}

struct Writer {
    random: SmallRng,
    style: Style,
    program: Program,
    scope: Vec<Variable>,
    /// Whether a macro's parameters are in scope. The model passes values, so it does not hand them on.
    in_macro: bool,
}

pub fn program(seed: u64, style: Style) -> Program {
    let program = Program { m2l: style == Style::M2l, ..Program::default() };
    let mut writer =
        Writer { random: SmallRng::seed_from_u64(seed), style, program, scope: Vec::new(), in_macro: false };
    for index in 0..writer.random.random_range(1..=3) {
        let sort = if index == 0 { Sort::Set } else { writer.sort() };
        let variable = writer.declare(sort);
        writer.program.variables[variable].1 = writer.restriction(variable);
        writer.program.globals += 1;
    }
    for _ in 0..writer.random.random_range(0..=2) {
        writer.predicate();
    }
    if style != Style::Guarded && writer.random.random_bool(0.2) {
        writer.program.assertions = vec![writer.formula(1)];
    }
    writer.program.formulas = (0..writer.pick(&[1, 1, 2])).map(|_| writer.formula(4)).collect();
    writer.program
}

fn connect(left: Formula, connective: &'static str, right: Formula) -> Formula {
    Formula::Connect(left.into(), connective, right.into())
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).unwrap()
    }

    fn sort(&mut self) -> Sort {
        self.pick(&[Sort::Boolean, Sort::Position, Sort::Position, Sort::Set])
    }

    fn declare(&mut self, sort: Sort) -> Variable {
        self.scope.push(self.program.variables.len());
        self.program.variables.push((sort, None));
        self.program.variables.len() - 1
    }

    /// A variable in scope, more often a recent one.
    fn variable(&mut self, sort: Sort) -> Option<Variable> {
        let all: Vec<_> = self.scope.iter().copied().filter(|&at| self.program.variables[at].0 == sort).collect();
        all.choose(&mut self.random).max(all.choose(&mut self.random)).copied()
    }

    fn restriction(&mut self, variable: Variable) -> Option<Formula> {
        if self.style != Style::Restricted || self.random.random_bool(0.6) {
            return None;
        }
        let relation = match self.program.variables[variable].0 {
            Sort::Boolean => return None,
            Sort::Position => self.pick(&["in", "notin"]),
            Sort::Set => self.pick(&["sub", "~="]),
        };
        Some(Formula::Relation(Term::Variable(variable), relation, self.set(1)))
    }

    fn predicate(&mut self) {
        self.in_macro = self.random.random();
        let mut parameters = Vec::new();
        for _ in 0..self.random.random_range(1..=2) {
            let sort = self.sort();
            let parameter = self.declare(sort);
            self.program.variables[parameter].1 = self.restriction(parameter);
            parameters.push(parameter);
        }
        let body = self.formula(2);
        self.scope.truncate(self.program.globals);
        self.program.predicates.push(Predicate { is_macro: std::mem::take(&mut self.in_macro), parameters, body });
    }

    fn position(&mut self, depth: u32) -> Term {
        match (if depth == 0 { 0 } else { self.random.random_range(0..8) }, self.variable(Sort::Position)) {
            (0..5, Some(variable)) if self.random.random_bool(0.85) => Term::Variable(variable),
            (5, Some(variable)) => Term::Move(Term::Variable(variable).into(), self.pick(&[-2, -1, 1, 2])),
            (6, _) => Term::Move(Term::Min(self.set(depth - 1).into()).into(), self.pick(&[-1, 0, 1])),
            (7, _) => Term::Max(self.set(depth - 1).into()),
            _ => Term::Number(self.random.random_range(0..3)),
        }
    }

    fn set(&mut self, depth: u32) -> Term {
        match if depth == 0 { 0 } else { self.random.random_range(0..12) } {
            0..6 => Term::Variable(self.variable(Sort::Set).unwrap()),
            6 => Term::List((0..self.random.random_range(0..4)).map(|_| self.position(0)).collect()),
            7 => Term::Interval(self.position(0).into(), self.position(depth - 1).into()),
            8 => Term::Bits(self.random.random_range(0..10)),
            9 => Term::MoveSet(self.set(depth - 1).into(), self.pick(&[-2, -1, 1, 2])),
            _ => Term::Combine(self.set(depth - 1).into(), self.pick(&["union", "inter", "\\"]), self.set(0).into()),
        }
    }

    fn atom(&mut self) -> Formula {
        match (self.random.random_range(0..16), self.variable(Sort::Boolean)) {
            (0..3, Some(variable)) => Formula::Variable(variable),
            (3, _) => Formula::Truth(self.random.random()),
            (4, _) => Formula::Empty(self.set(2)),
            (5..7, _) => Formula::Relation(self.set(1), self.pick(&["=", "~=", "sub"]), self.set(2)),
            (7..11, _) => Formula::Relation(
                self.position(1),
                self.pick(&["=", "=", "~=", "<", "<=", ">", ">="]),
                self.position(2),
            ),
            _ => Formula::Relation(self.position(1), self.pick(&["in", "notin"]), self.set(1)),
        }
    }

    fn argument(&mut self, sort: Sort) -> Argument {
        match sort {
            Sort::Boolean => Argument::Formula(self.atom()),
            Sort::Position => Argument::Term(self.position(1)),
            Sort::Set => Argument::Term(self.set(u32::from(self.style == Style::Guarded))),
        }
    }

    fn quantifier(&mut self, depth: u32) -> Formula {
        let (sort, universal) = (self.sort(), self.random.random());
        let variable = self.declare(sort);
        let bound = match sort {
            Sort::Boolean => None,
            Sort::Position => Some(Formula::Relation(Term::Variable(variable), "<", Term::Number(BOUND))),
            Sort::Set => Some(Formula::Relation(Term::Variable(variable), "sub", Term::Bits((1 << BOUND) - 1))),
        };
        let mut body = self.formula(depth - 1);
        match (bound, self.style) {
            (Some(bound), Style::Guarded) => body = connect(bound, if universal { "=>" } else { "&" }, body),
            (Some(bound), Style::Restricted) => {
                let further = self.restriction(variable).into_iter();
                self.program.variables[variable].1 = Some(further.fold(bound, |bound, more| connect(bound, "&", more)));
            }
            _ => {}
        }
        self.scope.pop();
        Formula::Quantify { universal, variable, body: body.into() }
    }

    fn formula(&mut self, depth: u32) -> Formula {
        let may_call = !self.program.predicates.is_empty() && (!self.in_macro || self.style == Style::Guarded);
        match if depth == 0 { 0 } else { self.random.random_range(0..16) } {
            1..6 => connect(self.formula(depth - 1), self.pick(&["&", "&", "|", "=>", "<=>"]), self.formula(depth - 1)),
            6..11 => self.quantifier(depth),
            11 => Formula::Not(self.formula(depth - 1).into()),
            12 if self.style != Style::Guarded => Formula::Restrict(self.formula(depth - 1).into()),
            13 => {
                let sort = self.sort();
                let sort = if sort == Sort::Set && self.style == Style::Restricted { Sort::Position } else { sort };
                let (value, variable) = (self.argument(sort), self.declare(sort));
                let body = self.formula(depth - 1);
                self.scope.pop();
                Formula::Let(variable, value.into(), body.into())
            }
            14.. if may_call => {
                let predicate = self.random.random_range(0..self.program.predicates.len());
                let parameters = self.program.predicates[predicate].parameters.clone();
                let arguments = parameters.iter().map(|&parameter| self.argument(self.program.variables[parameter].0));
                Formula::Call(predicate, arguments.collect())
            }
            _ => self.atom(),
        }
    }
}
