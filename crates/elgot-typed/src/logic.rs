//! Formulas of WS1S or WS2S with named variables and predicates.
//!
//! A formula graph forgets names, so this form comes before it: it can be lowered to a graph, or be written for
//! people to read. Constants are folded as formulas are built, which is how one that its types decide disappears.

use std::sync::Arc;

use elgot_automata::Order;
use elgot_automata::gta::{Guide, Side, SpaceSet};
use elgot_mso::Automaton;
use elgot_source::Span;

use crate::Connective;

/// A variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub(crate) u32);

/// Where a position or set variable ranges. On strings there is one region, the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Region(u32);

/// A predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Predicate(pub(crate) u32);

/// A formula. `!` negates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Formula(u32);

impl Formula {
    /// The formula that always holds.
    pub const TRUE: Self = Self(0);
    /// The formula that never does.
    pub const FALSE: Self = Self(1);

    /// The formula itself if `holds`, and else its negation.
    pub fn signed(self, holds: bool) -> Self {
        Self(self.0 ^ u32::from(!holds))
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize / 2
    }

    fn constant(self) -> Option<bool> {
        (self.index() == 0).then_some(self == Self::TRUE)
    }
}

impl From<bool> for Formula {
    fn from(value: bool) -> Self {
        Self::TRUE.signed(value)
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        self.signed(false)
    }
}

/// Where a [`Position`] starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    /// At the root of the universe with this number, or at the first position of a string.
    Root(usize),
    /// At a position variable.
    Var(Var),
}

/// A first-order term. On a string, each step of the path is one position on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// Where it starts.
    pub start: Start,
    /// The way from there.
    pub path: Vec<Side>,
}

impl Position {
    /// The root of a universe.
    pub fn root(universe: usize) -> Self {
        Self { start: Start::Root(universe), path: Vec::new() }
    }

    /// The position at `path` from this one.
    pub fn then(&self, path: &[Side]) -> Self {
        Self { start: self.start, path: [&self.path, path].concat() }
    }
}

impl From<Var> for Position {
    fn from(var: Var) -> Self {
        Self { start: Start::Var(var), path: Vec::new() }
    }
}

/// An argument of a predicate.
#[derive(Clone, Debug)]
pub enum Argument {
    /// For a Boolean parameter.
    Boolean(Formula),
    /// For a position parameter.
    Position(Position),
    /// For a set parameter, of the same region.
    Set(Var),
}

/// A relation between two positions of one universe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// They are the same.
    Equal,
    /// The first is a proper ancestor of the second.
    Above,
    /// Either.
    AboveOrEqual,
}

#[derive(Debug)]
pub(crate) enum Node {
    True,
    Boolean(Var),
    In(Position, Var),
    Relation(Relation, Position, Position),
    InSpaces(Position, SpaceSet),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Formula, Formula),
    Iff(Formula, Formula),
    Exists(Vec<Var>, Formula),
    Forall(Vec<Var>, Formula),
    Call(Predicate, Vec<Argument>),
    Automaton(Arc<Automaton>, Vec<Var>),
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub order: Order,
    pub region: Region,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub comment: String,
    pub parameters: Vec<Var>,
    pub body: Formula,
}

/// The variables, predicates and formulas of one program.
///
/// A position that a path leads to must lie in the region of the set or the parameter that it meets, wherever the
/// value of that atom or call matters.
#[derive(Debug)]
pub struct Logic {
    pub(crate) guide: Option<Arc<Guide>>,
    /// The universe and the state spaces of each region.
    regions: Vec<(usize, SpaceSet)>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) nodes: Vec<(Node, Span)>,
    /// The part of the source that new formulas come from.
    pub span: Span,
}

fn number(count: usize) -> u32 {
    u32::try_from(count).expect("memory ends before 32-bit numbers do")
}

impl Logic {
    /// For trees with this guide, or else for strings.
    pub fn new(guide: Option<Arc<Guide>>) -> Self {
        let (span, regions) = (Span::default(), vec![(0, SpaceSet::default())]);
        Self { guide, regions, variables: Vec::new(), definitions: Vec::new(), nodes: vec![(Node::True, span)], span }
    }

    /// The guide, for trees.
    pub fn guide(&self) -> Option<&Arc<Guide>> {
        self.guide.as_ref()
    }

    /// A region of some state spaces of a universe.
    pub fn region(&mut self, universe: usize, spaces: SpaceSet) -> Region {
        self.regions.push((universe, spaces));
        Region(number(self.regions.len() - 1))
    }

    pub(crate) fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }

    /// The universe and the state spaces of a variable.
    pub(crate) fn range(&self, var: Var) -> &(usize, SpaceSet) {
        &self.regions[self.variable(var).region.0 as usize]
    }

    fn var(&mut self, name: &str, order: Order, region: Region) -> Var {
        self.variables.push(Variable { name: name.to_owned(), order, region });
        Var(number(self.variables.len() - 1))
    }

    /// A new position variable. Names need not differ.
    pub fn position(&mut self, name: &str, region: Region) -> Var {
        self.var(name, Order::First, region)
    }

    /// A new set variable.
    pub fn set(&mut self, name: &str, region: Region) -> Var {
        self.var(name, Order::Second, region)
    }

    /// New set variables, numbered after `name`.
    pub fn sets(&mut self, name: &str, count: usize, region: Region) -> Vec<Var> {
        (0..count).map(|bit| self.set(&format!("{name}_{bit}"), region)).collect()
    }

    /// New Boolean variables, numbered after `name`.
    pub fn booleans(&mut self, name: &str, count: usize) -> Vec<Var> {
        (0..count).map(|bit| self.var(&format!("{name}_{bit}"), Order::Boolean, Region::default())).collect()
    }

    fn add(&mut self, node: Node) -> Formula {
        self.nodes.push((node, self.span));
        Formula(number(2 * (self.nodes.len() - 1)))
    }

    /// Each of these Boolean variables as a formula.
    pub fn truths(&mut self, vars: &[Var]) -> Vec<Formula> {
        vars.iter().map(|&var| self.add(Node::Boolean(var))).collect()
    }

    /// The position is in the set.
    pub fn member(&mut self, position: impl Into<Position>, set: Var) -> Formula {
        self.add(Node::In(position.into(), set))
    }

    /// The positions are related.
    pub fn relate(&mut self, relation: Relation, left: impl Into<Position>, right: impl Into<Position>) -> Formula {
        let (left, right) = (left.into(), right.into());
        if left.start != right.start {
            return self.add(Node::Relation(relation, left, right));
        }
        let (equal, at_or_above) = (left.path == right.path, right.path.starts_with(&left.path));
        Formula::from(match relation {
            Relation::Equal => equal,
            Relation::Above => at_or_above && !equal,
            Relation::AboveOrEqual => at_or_above,
        })
    }

    /// The position is in one of these state spaces.
    pub fn in_spaces(&mut self, position: impl Into<Position>, spaces: SpaceSet) -> Formula {
        if spaces.is_empty() { Formula::FALSE } else { self.add(Node::InSpaces(position.into(), spaces)) }
    }

    /// A two-valued automaton, which padding does not affect, whose track `i` is `tracks[i]`. It cannot be written
    /// as MONA.
    pub fn automaton(&mut self, automaton: Arc<Automaton>, tracks: Vec<Var>) -> Formula {
        self.add(Node::Automaton(automaton, tracks))
    }

    fn chain(&mut self, mut parts: Vec<Formula>, unit: Formula, make: fn(Vec<Formula>) -> Node) -> Formula {
        parts.retain(|&part| part != unit);
        parts.dedup();
        match parts[..] {
            _ if parts.contains(&!unit) => !unit,
            [] => unit,
            [only] => only,
            [left, right] if left == !right => !unit,
            _ => self.add(make(parts)),
        }
    }

    /// The conjunction.
    pub fn and(&mut self, parts: impl Into<Vec<Formula>>) -> Formula {
        self.chain(parts.into(), Formula::TRUE, Node::And)
    }

    /// The disjunction.
    pub fn or(&mut self, parts: impl Into<Vec<Formula>>) -> Formula {
        self.chain(parts.into(), Formula::FALSE, Node::Or)
    }

    /// The implication.
    pub fn implies(&mut self, premise: Formula, conclusion: Formula) -> Formula {
        match premise.constant().or(conclusion.constant()) {
            Some(_) => self.or([!premise, conclusion]),
            None => self.add(Node::Implies(premise, conclusion)),
        }
    }

    /// The equivalence.
    pub fn iff(&mut self, left: Formula, right: Formula) -> Formula {
        match (left.constant(), right.constant()) {
            (Some(value), _) => right.signed(value),
            (_, Some(value)) => left.signed(value),
            _ if left.index() == right.index() => (left == right).into(),
            _ => self.add(Node::Iff(left, right)),
        }
    }

    /// Any connective.
    pub fn connect(&mut self, connective: Connective<Formula>) -> Formula {
        match connective {
            Connective::Not(inner) => !inner,
            Connective::And(parts) => self.and(parts),
            Connective::Or(parts) => self.or(parts),
            Connective::Implies(left, right) => self.implies(left, right),
            Connective::Iff(left, right) => self.iff(left, right),
        }
    }

    /// Some values of `vars` satisfy both `guard` and `body`.
    pub fn exists(&mut self, vars: &[Var], guard: Formula, body: Formula) -> Formula {
        let body = self.and([guard, body]);
        if vars.is_empty() || body.constant().is_some() { body } else { self.add(Node::Exists(vars.to_vec(), body)) }
    }

    /// All values of `vars` that satisfy `guard` satisfy `body`.
    pub fn forall(&mut self, vars: &[Var], guard: Formula, body: Formula) -> Formula {
        let body = self.implies(guard, body);
        if vars.is_empty() || body.constant().is_some() { body } else { self.add(Node::Forall(vars.to_vec(), body)) }
    }

    /// The bits, highest first, spell `value`.
    pub fn spells(&mut self, bits: &[Formula], value: u64) -> Formula {
        let weights = (0..bits.len()).rev();
        self.and(Vec::from_iter(bits.iter().zip(weights).map(|(bit, weight)| bit.signed(value >> weight & 1 == 1))))
    }

    /// The bits, highest first, spell at most `most`.
    pub fn at_most(&mut self, bits: &[Formula], most: u64) -> Formula {
        bits.iter().rev().enumerate().fold(Formula::TRUE, |lower, (weight, &bit)| match most >> weight & 1 {
            1 => self.or([!bit, lower]),
            _ => self.and([!bit, lower]),
        })
    }

    /// The two lists of bits are the same.
    pub fn same(&mut self, left: &[Formula], right: &[Formula]) -> Formula {
        let pairs: Vec<_> = left.iter().zip(right).map(|(&left, &right)| self.iff(left, right)).collect();
        self.and(pairs)
    }

    /// A new predicate. Its body may mention other variables, which mean what they do where it is called.
    pub fn define(&mut self, name: &str, comment: impl Into<String>, parameters: Vec<Var>, body: Formula) -> Predicate {
        self.definitions.push(Definition { name: name.to_owned(), comment: comment.into(), parameters, body });
        Predicate(number(self.definitions.len() - 1))
    }

    /// A predicate, applied.
    pub fn call(&mut self, predicate: Predicate, arguments: impl Into<Vec<Argument>>) -> Formula {
        let (definition, arguments) = (&self.definitions[predicate.0 as usize], arguments.into());
        debug_assert_eq!(definition.parameters.len(), arguments.len());
        definition.body.constant().map_or_else(|| self.add(Node::Call(predicate, arguments)), Formula::from)
    }

    /// A predicate of a position and then sets, applied.
    pub fn call_at(&mut self, predicate: Predicate, position: impl Into<Position>, sets: &[Var]) -> Formula {
        let sets = sets.iter().map(|&set| Argument::Set(set));
        self.call(predicate, Vec::from_iter([Argument::Position(position.into())].into_iter().chain(sets)))
    }
}
