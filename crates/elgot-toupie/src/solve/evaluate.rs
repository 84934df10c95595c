//! From terms to diagrams, given the current values of a component's members.

use elgot_mdd::{Bounds, Comparison, Constraint, Diagram, Level, Strategy, Summand, Variable};
use elgot_source::deep;

use super::{Engine, Frame, Relation, Solve};
use crate::arena::Id;
use crate::link::Component;
use crate::lower::Lowered;
use crate::order::Layout;
use crate::program::Predicate;
use crate::term::{Atom, Digit, Shape, Term};

/// A constraint that may need more nodes than this is worth the search for tighter bounds.
const COSTLY: u64 = 64;
/// A disjunction with fewer cases than this has little to share.
const MANY_CASES: usize = 4;

pub(super) struct Evaluator<'a, 'b> {
    pub engine: &'a mut Engine<'b>,
    pub component: &'a Component,
    pub lowered: &'a Lowered,
    pub layout: &'a Layout,
    levels: &'a [Level],
    /// For each member, its current value and the time of its last change.
    pub values: Vec<(Diagram, u64)>,
    /// For each depth of terms, the time of the last change that may affect them.
    changes: Vec<u64>,
    pub clock: u64,
    /// For each term, its diagram and the time at which that was computed.
    memo: Vec<Option<(Diagram, u64)>>,
}

impl<'a, 'b> Evaluator<'a, 'b> {
    pub fn new(engine: &'a mut Engine<'b>, component: &'a Component, frame: &'a Frame, levels: &'a [Level]) -> Self {
        let Frame { lowered, layout } = frame;
        let (values, changes) =
            (vec![(Diagram::FALSE, 0); component.members.len()], vec![0; component.blocks.len() + 1]);
        Self {
            engine,
            component,
            lowered,
            layout,
            levels,
            values,
            changes,
            clock: 0,
            memo: vec![None; lowered.terms.shapes.len()],
        }
    }

    pub fn assign(&mut self, block: usize, member: usize, value: Diagram) {
        self.clock += 1;
        self.values[member] = (value, self.clock);
        self.changes[block + 1..].fill(self.clock);
    }

    pub fn variable(&self, digit: Id<Digit>) -> Variable {
        Variable { level: self.levels[digit.index()], last: self.lowered.digits[digit].last }
    }

    pub fn levels_of(&self, digits: &[Id<Digit>]) -> Vec<Level> {
        digits.iter().map(|digit| self.levels[digit.index()]).collect()
    }

    pub fn conjoin(&mut self, factors: Vec<Diagram>, bound: &[Level]) -> Solve {
        self.engine.manager.conjoin(factors, bound, self.strategy())
    }

    pub fn strategy(&self) -> Strategy {
        match (self.engine.techniques.schedule, self.engine.techniques.search) {
            (true, true) => Strategy::Race,
            (true, false) => Strategy::Pairwise,
            (false, true) => Strategy::Search,
            (false, false) => Strategy::Fold,
        }
    }

    pub fn evaluate(&mut self, term: Term) -> Solve {
        let (terms, index) = (&self.lowered.terms, term.id().index());
        if let Some((known, _)) = self.memo[index].as_ref().filter(|known| known.1 >= self.changes[terms.depth(term)]) {
            return Ok(known.clone().negated_if(term.is_negated()));
        }
        let diagram = deep(|| self.compute(term.id().into()))?;
        if terms.is_reused(term) {
            self.memo[index] = Some((diagram.clone(), self.clock));
        }
        Ok(diagram.negated_if(term.is_negated()))
    }

    fn compute(&mut self, term: Term) -> Solve {
        let terms = &self.lowered.terms;
        match &terms[term] {
            Shape::True => Ok(Diagram::TRUE),
            Shape::Atom(atom) => self.engine.manager.linear(&self.constraint(atom, false)),
            Shape::Call(callee, arguments) => self.call(*callee, arguments, terms.depth(term) > 0),
            Shape::And(parts) => self.conjunction(parts, &[]),
            Shape::Iff([left, right]) => {
                let (left, right) = (self.evaluate(*left)?, self.evaluate(*right)?);
                Ok(!self.engine.manager.xor(&left, &right)?)
            }
            Shape::Exists(bound, body) => self.conjunction(terms.conjuncts(body), &self.levels_of(bound)),
        }
    }

    fn call(&mut self, callee: Id<Predicate>, arguments: &[Id<Digit>], is_member: bool) -> Solve {
        let targets = self.levels_of(arguments);
        let Relation { diagram, levels } = if is_member {
            let place = self.engine.links.homes[&callee].1;
            Relation {
                diagram: self.values[place].0.clone(),
                levels: self.levels_of(&self.lowered.members[place].parameters).into(),
            }
        } else {
            self.engine.relation(callee, &targets)?
        };
        self.engine.manager.rename(&diagram, &levels.iter().copied().zip(targets).collect::<Vec<_>>())
    }

    /// Only an inequality may be `negated`.
    fn constraint(&self, atom: &Atom, negated: bool) -> Constraint {
        let sign = if negated { -1 } else { 1 };
        let summands = atom
            .summands
            .iter()
            .map(|&(digit, factor)| Summand { factor: sign * factor, variable: self.variable(digit) });
        Constraint {
            summands: summands.collect(),
            comparison: atom.comparison,
            bound: sign * atom.bound - i128::from(negated),
        }
    }

    fn conjunction(&mut self, parts: &[Term], bound: &[Level]) -> Solve {
        let factors = self.factors(parts)?;
        self.conjoin(factors, bound)
    }

    /// Diagrams with the same conjunction as `parts`. Once one is false, the other parts are not computed.
    pub fn factors(&mut self, parts: &[Term]) -> Solve<Vec<Diagram>> {
        let terms = &self.lowered.terms;
        let Some(bounds) = self.bounds(parts) else { return Ok(vec![Diagram::FALSE]) };
        let ranges =
            bounds.narrowed().map(|(variable, (first, last))| self.engine.manager.range(variable, first, last));
        let mut factors: Vec<Diagram> = ranges.collect::<Solve<_>>()?;
        let (is_narrowed, mut parts) = (!factors.is_empty(), parts.to_vec());
        if self.engine.techniques.rewrite {
            let is_case = |part: &Term| part.is_negated() && self.copies(!*part).next().is_some();
            let (cases, others): (Vec<Term>, Vec<Term>) = parts.iter().partition(|part| is_case(part));
            if cases.len() >= MANY_CASES {
                let (shared, rest) = self.disjunction(&cases)?;
                factors.push(!self.attach(&shared, rest)?);
                parts = others;
            }
        }
        for part in parts {
            factors.push(match &terms[part] {
                Shape::Atom(atom) if is_narrowed && self.is_costly(atom) => self
                    .engine
                    .manager
                    .linear_within(&self.constraint(atom, false), &bounds)?
                    .negated_if(part.is_negated()),
                _ => self.evaluate(part)?,
            });
            if factors.last() == Some(&Diagram::FALSE) {
                break;
            }
        }
        Ok(factors)
    }

    fn is_costly(&self, atom: &Atom) -> bool {
        let sizes = atom.summands.iter().map(|summand| u64::from(self.lowered.digits[summand.0].last) + 1);
        sizes.clone().fold(1, u64::saturating_mul) / sizes.max().unwrap_or(1) > COSTLY
    }

    /// What the constraints among `parts` imply, or `None` if they are contradictory.
    fn bounds(&self, parts: &[Term]) -> Option<Bounds> {
        let atoms = parts.iter().filter_map(|&part| match &self.lowered.terms[part] {
            Shape::Atom(atom) => Some((atom, part.is_negated())),
            _ => None,
        });
        if !self.engine.techniques.propagate || parts.len() < 2 || !atoms.clone().any(|(atom, _)| self.is_costly(atom))
        {
            return Some(Bounds::default());
        }
        let convex = atoms.filter(|&(atom, negated)| !negated || atom.comparison == Comparison::AtMost);
        Bounds::implied_by(&convex.map(|(atom, negated)| self.constraint(atom, negated)).collect::<Vec<_>>())
    }

    fn is_copy(&self, term: Term) -> bool {
        !term.is_negated() && matches!(&self.lowered.terms[term], Shape::Atom(atom) if atom.is_copy())
    }

    /// The conjuncts of a conjunction that say that one variable equals another.
    fn copies(&self, term: Term) -> impl Iterator<Item = Term> {
        let parts: &[Term] = if let Shape::And(parts) = &self.lowered.terms[term] { parts } else { &[] };
        parts.iter().copied().filter(|&part| self.is_copy(part))
    }

    /// The disjunction of the negations of `parts`, as the copies that all of them have, and a diagram for the rest.
    ///
    /// Each of `n` moves says that nearly all of `n` variables stay as they are. Halving the list and taking out
    /// what each half shares builds about `n log n` such equations into diagrams, in place of `n * n`.
    fn disjunction(&mut self, parts: &[Term]) -> Solve<(Vec<Term>, Diagram)> {
        if let [only] = parts {
            let (copies, others): (Vec<Term>, Vec<Term>) =
                self.lowered.terms.conjuncts(&!*only).iter().partition(|&&part| self.is_copy(part));
            return Ok((copies, self.conjunction(&others, &[])?));
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        let (left, right) = (self.disjunction(left)?, self.disjunction(right)?);
        let (mut shared, mut only_left, mut only_right) = (Vec::new(), Vec::new(), Vec::new());
        let mut others = right.0.into_iter().peekable();
        for copy in left.0 {
            only_right.extend(std::iter::from_fn(|| others.next_if(|&other| other < copy)));
            if others.next_if_eq(&copy).is_some() { &mut shared } else { &mut only_left }.push(copy);
        }
        only_right.extend(others);
        let (left, right) = (self.attach(&only_left, left.1)?, self.attach(&only_right, right.1)?);
        Ok((shared, self.engine.manager.or(&left, &right)?))
    }

    fn attach(&mut self, copies: &[Term], diagram: Diagram) -> Solve {
        let copies = copies.iter().map(|&copy| self.evaluate(copy)).collect::<Solve<_>>()?;
        let copies = self.conjoin(copies, &[])?;
        self.engine.manager.and(&copies, &diagram)
    }
}
