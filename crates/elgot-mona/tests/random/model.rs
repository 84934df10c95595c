//! String-mode programs as plain trees, their text, and their meaning by enumeration.
//!
//! Enumeration is exact because every quantifier that the generator writes has a bound of at most [`BOUND`], or
//! ranges over the input's positions. All values past the bound behave alike, so one of them stands for the rest.

use std::fmt::{self, Display};

use elgot_automata::Status::{self, Accept, DontCare, Reject};

/// Quantified positions are below this, and no input has more positions.
pub const BOUND: u64 = 3;
/// No first-order term that the generator writes comes near this value.
const FAR: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Boolean,
    Position,
    Set,
}

/// A variable's number. Its value is 0 or 1, a position, or a bit mask.
pub type Variable = usize;

#[derive(Clone, Debug)]
pub enum Term {
    Variable(Variable),
    Number(u64),
    Move(Box<Term>, i64),
    Min(Box<Term>),
    Max(Box<Term>),
    List(Vec<Term>),
    Interval(Box<Term>, Box<Term>),
    Bits(u64),
    MoveSet(Box<Term>, i64),
    Combine(Box<Term>, &'static str, Box<Term>),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Truth(bool),
    Variable(Variable),
    Relation(Term, &'static str, Term),
    Empty(Term),
    Not(Box<Formula>),
    Connect(Box<Formula>, &'static str, Box<Formula>),
    Restrict(Box<Formula>),
    Quantify { universal: bool, variable: Variable, body: Box<Formula> },
    Let(Variable, Box<Argument>, Box<Formula>),
    Call(usize, Vec<Argument>),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Formula(Formula),
    Term(Term),
}

#[derive(Debug)]
pub struct Predicate {
    pub is_macro: bool,
    pub parameters: Vec<Variable>,
    pub body: Formula,
}

#[derive(Debug, Default)]
pub struct Program {
    pub m2l: bool,
    pub variables: Vec<(Sort, Option<Formula>)>,
    /// The first variables are the global ones.
    pub globals: usize,
    pub predicates: Vec<Predicate>,
    pub assertions: Vec<Formula>,
    pub formulas: Vec<Formula>,
}

fn joined(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(variable) => write!(out, "v{variable}"),
            Self::Number(value) => write!(out, "{value}"),
            Self::Move(term, by) | Self::MoveSet(term, by) if *by < 0 => write!(out, "({term} - {})", -by),
            Self::Move(term, by) | Self::MoveSet(term, by) => write!(out, "({term} + {by})"),
            Self::Min(set) => write!(out, "(min {set})"),
            Self::Max(set) => write!(out, "(max {set})"),
            Self::List(elements) => write!(out, "{{{}}}", joined(elements)),
            Self::Interval(first, last) => write!(out, "{{{first},...,{last}}}"),
            Self::Bits(value) => write!(out, "pconst({value})"),
            Self::Combine(left, operator, right) => write!(out, "({left} {operator} {right})"),
        }
    }
}

impl Program {
    fn binder(&self, variable: Variable) -> String {
        let (sort, restriction) = &self.variables[variable];
        let restriction = restriction.as_ref().map(|restriction| format!(" where {}", self.show(restriction)));
        format!("{} v{variable}{}", *sort as u8, restriction.unwrap_or_default())
    }

    fn show_argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Formula(formula) => self.show(formula),
            Argument::Term(term) => term.to_string(),
        }
    }

    fn show(&self, formula: &Formula) -> String {
        match formula {
            Formula::Truth(value) => value.to_string(),
            Formula::Variable(variable) => format!("v{variable}"),
            Formula::Relation(left, relation, right) => format!("({left} {relation} {right})"),
            Formula::Empty(set) => format!("empty({set})"),
            Formula::Not(inner) => format!("(~{})", self.show(inner)),
            Formula::Connect(left, connective, right) => {
                format!("({} {connective} {})", self.show(left), self.show(right))
            }
            Formula::Restrict(inner) => format!("restrict({})", self.show(inner)),
            Formula::Quantify { universal, variable, body } => {
                format!("({}{}: {})", if *universal { "all" } else { "ex" }, self.binder(*variable), self.show(body))
            }
            Formula::Let(variable, value, body) => {
                format!("(let{} = {} in {})", self.binder(*variable), self.show_argument(value), self.show(body))
            }
            Formula::Call(predicate, arguments) => {
                format!("f{predicate}({})", joined(arguments.iter().map(|argument| self.show_argument(argument))))
            }
        }
    }

    pub fn text(&self) -> String {
        let mut lines = vec![if self.m2l { "m2l-str" } else { "ws1s" }.to_owned()];
        lines.extend((0..self.globals).map(|variable| format!("var{}", self.binder(variable))));
        for (index, Predicate { is_macro, parameters, body }) in self.predicates.iter().enumerate() {
            let parameters = joined(parameters.iter().map(|&parameter| format!("var{}", self.binder(parameter))));
            let keyword = if *is_macro { "macro" } else { "pred" };
            lines.push(format!("{keyword} f{index}({parameters}) = {}", self.show(body)));
        }
        lines.extend(self.assertions.iter().map(|assertion| format!("assert {}", self.show(assertion))));
        lines.extend(self.formulas.iter().map(|formula| self.show(formula)));
        lines.join(";\n") + ";\n"
    }

    /// The status of an input: the Booleans' letter and then a letter for each position, with a bit for each global.
    pub fn status(&self, word: &[u32]) -> Status {
        let slots = vec![Slot::default(); self.variables.len()];
        let mut world = World { program: self, positions: (1 << (word.len() - 1)) - 1, slots };
        let mut status = Accept;
        for variable in 0..self.globals {
            let track = word.iter().rev().fold(0, |bits, letter| bits << 1 | u64::from(letter >> variable & 1));
            let value = match self.variables[variable].0 {
                Sort::Boolean => track & 1,
                Sort::Position if track >> 1 == 0 => return DontCare,
                Sort::Position => (track >> 1).trailing_zeros().into(),
                Sort::Set => track >> 1,
            };
            world.bind(variable, value, false);
            status = status.min(Status::from(world.slots[variable].allowed).restricted());
        }
        for assertion in &self.assertions {
            status = status.min(world.formula(assertion).restricted());
        }
        self.formulas.iter().fold(status, |status, formula| status.min(world.formula(formula)))
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    value: u64,
    /// Whether mentioning the variable leaves a formula's status alone.
    allowed: bool,
    /// Whether it holds a term's value, so that no default restriction applies.
    temporary: bool,
}

struct World<'a> {
    program: &'a Program,
    positions: u64,
    slots: Vec<Slot>,
}

fn moved(position: u64, by: i64) -> u64 {
    position.saturating_add_signed(by)
}

impl World<'_> {
    fn bind(&mut self, variable: Variable, value: u64, temporary: bool) {
        self.slots[variable] = Slot { value, allowed: true, temporary };
        self.slots[variable].allowed = match &self.program.variables[variable] {
            (_, Some(restriction)) => self.formula(restriction) == Accept,
            (Sort::Position, None) if self.program.m2l && !temporary => self.positions >> value & 1 == 1,
            (Sort::Set, None) if self.program.m2l && !temporary => value & !self.positions == 0,
            _ => true,
        };
    }

    /// `None` if the term mentions a variable whose restriction fails.
    fn term(&self, term: &Term) -> Option<u64> {
        Some(match term {
            Term::Variable(variable) => Some(self.slots[*variable]).filter(|slot| slot.allowed)?.value,
            Term::Number(value) | Term::Bits(value) => *value,
            Term::Move(term, by) => moved(self.term(term)?, *by),
            Term::Min(set) => u64::from(self.term(set)?.trailing_zeros()) % 64,
            Term::Max(set) => self.term(set)?.checked_ilog2().unwrap_or(0).into(),
            Term::List(elements) => elements.iter().try_fold(0, |set, element| Some(set | 1 << self.term(element)?))?,
            Term::Interval(first, last) => (self.term(first)?..=self.term(last)?).map(|element| 1 << element).sum(),
            Term::MoveSet(set, by) => {
                let set = self.term(set)?;
                (0..50).filter(|element| set >> element & 1 == 1).fold(0, |all, element| all | 1 << moved(element, *by))
            }
            Term::Combine(left, operator, right) => match (self.term(left)?, *operator, self.term(right)?) {
                (left, "union", right) => left | right,
                (left, "inter", right) => left & right,
                (left, _, right) => left & !right,
            },
        })
    }

    fn argument(&mut self, argument: &Argument) -> Option<u64> {
        match argument {
            Argument::Term(term) => self.term(term),
            Argument::Formula(formula) => [None, Some(0), Some(1)][self.formula(formula) as usize],
        }
    }

    /// `ex variable: variable = value & body`. A wrong value gives reject, unless the body is don't-care for it.
    fn define(
        &mut self,
        variable: Variable,
        value: u64,
        temporary: bool,
        body: &dyn Fn(&mut Self) -> Status,
    ) -> Status {
        self.bind(variable, value, temporary);
        let right = body(self);
        let others = match self.program.variables[variable].0 {
            _ if right != DontCare => return right,
            Sort::Boolean => 0..2,
            Sort::Position => 0..FAR,
            Sort::Set => 0..2 << BOUND,
        };
        let mut statuses = others.map(|other| {
            self.bind(variable, other, temporary);
            body(self)
        });
        if statuses.any(|status| status != DontCare) { Reject } else { DontCare }
    }

    fn pass(&mut self, predicate: &Predicate, arguments: &[(Option<u64>, Option<bool>)]) -> Status {
        let [(value, variable_is_temporary), rest @ ..] = arguments else { return self.formula(&predicate.body) };
        let parameter = predicate.parameters[predicate.parameters.len() - arguments.len()];
        match (*value, *variable_is_temporary) {
            (value, temporary) if predicate.is_macro => {
                let temporary = temporary.unwrap_or(true);
                self.slots[parameter] = Slot { value: value.unwrap_or(0), allowed: value.is_some(), temporary };
                self.pass(predicate, rest)
            }
            (None, _) => DontCare,
            (Some(value), Some(temporary)) => {
                self.bind(parameter, value, temporary);
                self.pass(predicate, rest)
            }
            (Some(value), None) => self.define(parameter, value, true, &|world| world.pass(predicate, rest)),
        }
    }

    fn formula(&mut self, formula: &Formula) -> Status {
        let status = |value: Option<bool>| value.map_or(DontCare, Status::from);
        match formula {
            Formula::Truth(value) => (*value).into(),
            Formula::Variable(variable) => status(self.term(&Term::Variable(*variable)).map(|value| value == 1)),
            Formula::Empty(set) => status(self.term(set).map(|set| set == 0)),
            Formula::Relation(left, relation, right) => {
                status(self.term(left).zip(self.term(right)).map(|(left, right)| match *relation {
                    "=" => left == right,
                    "~=" => left != right,
                    "<" => left < right,
                    "<=" => left <= right,
                    ">" => left > right,
                    ">=" => left >= right,
                    "in" => right >> left & 1 == 1,
                    "notin" => right >> left & 1 == 0,
                    _ => left & !right == 0,
                }))
            }
            Formula::Not(inner) => !self.formula(inner),
            Formula::Restrict(inner) => self.formula(inner).restricted(),
            Formula::Connect(left, connective, right) => match (self.formula(left), *connective, self.formula(right)) {
                (DontCare, _, _) | (_, _, DontCare) => DontCare,
                (left, "&", right) => left.min(right),
                (left, "|", right) => left.max(right),
                (left, "=>", right) => (!left).max(right),
                (left, _, right) => (left == right).into(),
            },
            Formula::Quantify { universal, variable, body } => {
                let values =
                    [0..2, 0..BOUND + 1, 0..(1 << BOUND) + 1][self.program.variables[*variable].0 as usize].clone();
                let flip = |status: Status| if *universal { !status } else { status };
                let instance = |value| {
                    self.bind(*variable, value, false);
                    flip(self.formula(body))
                };
                flip(values.map(instance).max().unwrap())
            }
            Formula::Let(variable, value, body) => match self.argument(value) {
                Some(value) => self.define(*variable, value, false, &|world| world.formula(body)),
                None => DontCare,
            },
            Formula::Call(predicate, arguments) => {
                let evaluate = |argument: &Argument| match *argument {
                    Argument::Term(Term::Variable(variable)) | Argument::Formula(Formula::Variable(variable)) => {
                        (self.argument(argument), Some(self.slots[variable].temporary))
                    }
                    _ => (self.argument(argument), None),
                };
                let arguments: Vec<_> = arguments.iter().map(evaluate).collect();
                self.pass(&self.program.predicates[*predicate], &arguments)
            }
        }
    }
}
