//! Core formulas over digits, each stored once, with quantifiers pushed inward as they are made.

use std::sync::Arc;

use elgot_budget::{Exhausted, Meter};
use elgot_mdd::Comparison;
use elgot_source::deep;
use rustc_hash::FxHashMap;

use crate::arena::{Arena, Id, Signed};
use crate::program::{Predicate, Scalar};

/// A variable of the diagrams: all of a scalar, or one digit of a wide one.
pub(crate) struct Digit {
    /// Its values are `0..=last`.
    pub last: u32,
    /// The user's variable, unless it stands for an argument.
    pub scalar: Option<Id<Scalar>>,
    /// For a part of a scalar, how many less significant parts there are.
    pub significance: Option<u32>,
}

/// `sum of factor * digit`, compared with `bound`. The digits are in order, and the first factor is positive.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub summands: Vec<(Id<Digit>, i128)>,
    pub comparison: Comparison,
    pub bound: i128,
}

impl Atom {
    /// Whether it says that one variable equals another, as a move says of those that it leaves alone.
    pub fn is_copy(&self) -> bool {
        self.comparison == Comparison::Equal && self.bound == 0 && matches!(self.summands[..], [(_, 1), (_, -1)])
    }
}

pub(crate) type Term = Signed<Shape>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    True,
    Atom(Atom),
    /// The arguments are distinct, and have the parameters' domains.
    Call(Id<Predicate>, Arc<[Id<Digit>]>),
    /// Two or more, in order, and none a conjunction.
    And(Arc<[Term]>),
    Iff([Term; 2]),
    Exists(Arc<[Id<Digit>]>, Term),
}

impl Shape {
    pub fn parts(&self) -> &[Term] {
        match self {
            Self::True | Self::Atom(_) | Self::Call(..) => &[],
            Self::And(parts) => parts,
            Self::Iff(sides) => sides,
            Self::Exists(_, body) => std::slice::from_ref(body),
        }
    }
}

#[derive(Default)]
struct Facts {
    /// 0 if the term calls no member of its component, and else one more than the innermost block that it calls.
    depth: usize,
    uses: usize,
    free: std::sync::OnceLock<Vec<Id<Digit>>>,
}

pub(crate) struct Terms {
    pub shapes: Arena<Shape>,
    known: FxHashMap<Shape, Id<Shape>>,
    facts: Vec<Facts>,
    narrows_scopes: bool,
}

impl std::ops::Index<Term> for Terms {
    type Output = Shape;

    fn index(&self, term: Term) -> &Shape {
        &self.shapes[term.id()]
    }
}

impl Terms {
    pub fn new(narrows_scopes: bool) -> Self {
        let mut terms =
            Self { shapes: Arena::default(), known: FxHashMap::default(), facts: Vec::new(), narrows_scopes };
        terms.add(Shape::True, 0);
        terms
    }

    fn add(&mut self, shape: Shape, depth: usize) -> Term {
        let id = self.shapes.intern(&mut self.known, shape);
        if id.index() == self.facts.len() {
            let parts = self.shapes[id].parts();
            let depth = parts.iter().map(|&part| self.depth(part)).fold(depth, usize::max);
            // A term with a recursive call is evaluated again and again, and so uses its parts many times.
            parts.iter().for_each(|part| self.facts[part.id().index()].uses += 1 + depth);
            self.facts.push(Facts { depth, ..Facts::default() });
        }
        id.into()
    }

    /// See [`Facts::depth`].
    pub fn depth(&self, term: Term) -> usize {
        self.facts[term.id().index()].depth
    }

    pub fn is_reused(&self, term: Term) -> bool {
        self.facts[term.id().index()].uses > 1
    }

    /// The free digits, in order.
    pub fn free(&self, term: Term) -> &[Id<Digit>] {
        self.facts[term.id().index()].free.get_or_init(|| {
            let mut free: Vec<_> = deep(|| match &self[term] {
                Shape::True => Vec::new(),
                Shape::Atom(atom) => atom.summands.iter().map(|summand| summand.0).collect(),
                Shape::Call(_, arguments) => arguments.to_vec(),
                Shape::And(parts) => parts.iter().flat_map(|&part| self.free(part)).copied().collect(),
                Shape::Iff([left, right]) => [self.free(*left), self.free(*right)].concat(),
                Shape::Exists(bound, body) => {
                    self.free(*body).iter().copied().filter(|digit| bound.binary_search(digit).is_err()).collect()
                }
            });
            free.sort();
            free.dedup();
            free.shrink_to_fit();
            free
        })
    }

    /// Works out [`Self::free`] for the term and all within it. In a deep term those sets take quadratic space.
    pub fn find_free(&self, term: Term, meter: &mut Meter) -> Result<(), Exhausted> {
        if self.facts[term.id().index()].free.get().is_none() {
            deep(|| self[term].parts().iter().try_for_each(|&part| self.find_free(part, meter)))?;
        }
        meter.spend(self.free(term).len())
    }

    /// The parts of a conjunction, or else the term itself.
    pub fn conjuncts<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        match &self[*term] {
            Shape::And(parts) if !term.is_negated() => parts,
            _ => std::slice::from_ref(term),
        }
    }

    /// `summands` may repeat a digit.
    pub fn atom(&mut self, mut summands: Vec<(Id<Digit>, i128)>, comparison: Comparison, mut bound: i128) -> Term {
        summands.sort_unstable();
        summands.dedup_by(|later, earlier| {
            earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
            later.0 == earlier.0
        });
        summands.retain(|summand| summand.1 != 0);
        let is_equation = comparison == Comparison::Equal;
        let Some(&(_, first)) = summands.first() else {
            return Term::constant(bound == 0 || (bound > 0 && !is_equation));
        };
        if first < 0 {
            summands.iter_mut().for_each(|summand| summand.1 = -summand.1);
            bound = -bound - i128::from(!is_equation);
        }
        self.add(Shape::Atom(Atom { summands, comparison, bound }), 0).negated_if(first < 0 && !is_equation)
    }

    /// `block` is the callee's, if it is in the caller's component.
    pub fn call(&mut self, callee: Id<Predicate>, arguments: Vec<Id<Digit>>, block: Option<usize>) -> Term {
        self.add(Shape::Call(callee, arguments.into()), block.map_or(0, |block| block + 1))
    }

    pub fn all(&mut self, parts: &[Term]) -> Term {
        let mut parts: Vec<Term> = parts.iter().flat_map(|part| self.conjuncts(part)).copied().collect();
        parts.retain(|&part| part != Term::TRUE);
        parts.sort();
        parts.dedup();
        match parts[..] {
            [] => Term::TRUE,
            [first, ..] if parts.len() == 1 || first == Term::FALSE => first,
            _ => self.add(Shape::And(parts.as_slice().into()), 0),
        }
    }

    pub fn any(&mut self, parts: &[Term]) -> Term {
        !self.all(&parts.iter().map(|&part| !part).collect::<Vec<_>>())
    }

    pub fn iff(&mut self, left: Term, right: Term) -> Term {
        self.add(Shape::Iff([left, right]), 0)
    }

    fn bound_in(&self, digits: &[Id<Digit>], term: Term) -> Vec<Id<Digit>> {
        let free = self.free(term);
        let (few, many) = if free.len() < digits.len() { (free, digits) } else { (digits, free) };
        few.iter().copied().filter(|digit| many.binary_search(digit).is_ok()).collect()
    }

    /// `digits` must be in order.
    pub fn exists(&mut self, digits: &[Id<Digit>], body: Term, meter: &mut Meter) -> Result<Term, Exhausted> {
        self.find_free(body, meter)?;
        let mut digits = self.bound_in(digits, body);
        if digits.is_empty() {
            return Ok(body);
        }
        deep(|| match self[body].clone() {
            Shape::And(parts) if self.narrows_scopes && body.is_negated() => {
                let cases: Vec<Term> =
                    parts.iter().map(|&part| self.exists(&digits, !part, meter)).collect::<Result<_, _>>()?;
                Ok(self.any(&cases))
            }
            Shape::And(parts)
                if self.narrows_scopes && parts.iter().any(|&part| self.bound_in(&digits, part).is_empty()) =>
            {
                let (mut outside, inside): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|&&part| self.bound_in(&digits, part).is_empty());
                let inside = self.all(&inside);
                outside.push(self.exists(&digits, inside, meter)?);
                Ok(self.all(&outside))
            }
            Shape::Exists(inner, rest) if !body.is_negated() => {
                digits.extend(inner.iter());
                digits.sort();
                Ok(self.add(Shape::Exists(digits.into(), rest), 0))
            }
            _ => Ok(self.add(Shape::Exists(digits.into(), body), 0)),
        })
    }
}
