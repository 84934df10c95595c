//! From a component's formulas to terms over digits.
//!
//! A value is stored as its number within its domain. An argument that is not a fresh variable of the parameter's
//! domain becomes a quantified one and an equation, so a call only ever renames.
//!
//! A relation such as `X < Y` has a range for each value of `X`, which is hopeless on a wide domain. Where a query
//! depends on one, its wide variables are written in base 4, and the digits of related ones are interleaved.

use elgot_budget::{Exhausted, Meter};
use elgot_mdd::Comparison;
use elgot_source::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Techniques;
use crate::arena::{Arena, Id};
use crate::link::{Component, Links};
use crate::program::{Argument, Call, Constant, Domain, Formula, Name, Node, Operand, Predicate, Program, Scalar, Sum};
use crate::term::{Digit, Term, Terms};

/// Which variables are written in digits. Each choice splits all that the ones before it do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Splitting {
    None,
    /// Those with more than 4,096 values. Two of them in one constraint call for it.
    Wide,
    /// Those with more than 512 values. Three of them in one constraint call for it.
    Middling,
}

impl Splitting {
    fn splits(self, domain: &Domain) -> bool {
        let most = match self {
            Self::None => return false,
            Self::Wide => 4096,
            Self::Middling => 512,
        };
        matches!(domain, Domain::Integers(_)) && domain.last() >= most
    }
}

pub(crate) const DIGIT_BITS: u32 = 2;
/// A definition is inlined if it has at most this many conjuncts, and to this depth.
const INLINED_CONJUNCTS: usize = 8;
const INLINED_DEPTH: usize = 3;

pub(crate) struct Member {
    pub predicate: Id<Predicate>,
    /// Captured variables follow the declared ones, and a scalar's digits are together, the most significant first.
    pub parameters: Vec<Id<Digit>>,
    pub body: Term,
}

pub(crate) struct Lowered {
    pub digits: Arena<Digit>,
    pub terms: Terms,
    pub members: Vec<Member>,
    /// What the constraints call for. If it is more than they were given, the terms are unfit for use.
    pub needs: Splitting,
}

/// A scalar's digits, which have consecutive ids.
#[derive(Clone, Copy)]
struct Code {
    domain: Id<Domain>,
    first: Id<Digit>,
    count: u32,
}

impl Code {
    fn digits(self) -> impl Iterator<Item = Id<Digit>> {
        (0..self.count as usize).map(move |index| self.first.plus(index))
    }

    fn summands(self, factor: i128) -> impl Iterator<Item = (Id<Digit>, i128)> {
        self.digits().zip((0..self.count).rev()).map(move |(digit, place)| (digit, factor << (DIGIT_BITS * place)))
    }
}

#[derive(Clone)]
enum Quantity {
    Number(Vec<(Code, i128)>, i128),
    Listed(Code),
    Symbol(Name),
}

/// One copy of a definition's body.
#[derive(Default)]
struct Instance {
    codes: FxHashMap<Id<Scalar>, Code>,
    atoms: FxHashMap<Id<Node>, Term>,
    depth: usize,
}

struct Lowerer<'a> {
    program: &'a Program,
    links: &'a Links,
    component: Id<Component>,
    techniques: Techniques,
    splitting: Splitting,
    meter: Meter,
    instance: Instance,
    out: Lowered,
}

type Lower<T = Term> = Result<T, Exhausted>;

pub(crate) fn lower(
    program: &Program,
    links: &Links,
    component: Id<Component>,
    techniques: Techniques,
    splitting: Splitting,
    meter: Meter,
) -> Lower<Lowered> {
    let terms = Terms::new(techniques.rewrite);
    let out = Lowered { digits: Arena::default(), terms, members: Vec::new(), needs: Splitting::None };
    let mut lowerer =
        Lowerer { program, links, component, techniques, splitting, meter, instance: Instance::default(), out };
    for &predicate in &links.components[component].members {
        lowerer.instance = Instance::default();
        let codes: Vec<Code> = parameters_of(program, predicate).map(|scalar| lowerer.code(scalar)).collect();
        let mut parts = vec![lowerer.formula(program.predicates[predicate].body)?];
        // Outside its domains a predicate may hold anything, since every variable passed to it is within them.
        if program.predicates[predicate].name.is_none() {
            parts.extend(codes.iter().map(|&code| lowerer.in_domain(code)));
        }
        let (parameters, body) = (codes.into_iter().flat_map(Code::digits).collect(), lowerer.out.terms.all(&parts));
        lowerer.out.members.push(Member { predicate, parameters, body });
    }
    Ok(lowerer.out)
}

fn parameters_of(program: &Program, predicate: Id<Predicate>) -> impl Iterator<Item = Id<Scalar>> {
    let predicate = &program.predicates[predicate];
    program.scalars_of(&predicate.parameters).chain(program.scalars_of(&predicate.captured))
}

impl Lowerer<'_> {
    fn need(&mut self, splitting: Splitting, is_needed: bool) {
        if is_needed {
            self.out.needs = self.out.needs.max(splitting);
        }
    }

    fn allocate(&mut self, domain: Id<Domain>, scalar: Option<Id<Scalar>>) -> Code {
        let (last, first) = (self.program.domains[domain].last(), self.out.digits.next());
        if !self.splitting.splits(&self.program.domains[domain]) {
            self.need(Splitting::Wide, last > u64::from(u32::MAX));
            self.out.digits.add(Digit { last: last as u32, scalar, significance: None });
            return Code { domain, first, count: 1 };
        }
        let count = last.ilog2() / DIGIT_BITS + 1;
        for place in (0..count).rev() {
            let last = (last >> (DIGIT_BITS * place)).min((1 << DIGIT_BITS) - 1) as u32;
            self.out.digits.add(Digit { last, scalar, significance: Some(place) });
        }
        Code { domain, first, count }
    }

    fn code(&mut self, scalar: Id<Scalar>) -> Code {
        if let Some(&code) = self.instance.codes.get(&scalar) {
            return code;
        }
        let code = self.allocate(self.program.scalars[scalar].domain, Some(scalar));
        self.instance.codes.insert(scalar, code);
        code
    }

    /// Excludes the numbers that fall in a gap of the domain, or that digits can spell beyond its end.
    fn in_domain(&mut self, code: Code) -> Term {
        let Domain::Integers(ranges) = &self.program.domains[code.domain] else { return Term::TRUE };
        if ranges.len() == 1 && code.count == 1 {
            return Term::TRUE;
        }
        let terms = &mut self.out.terms;
        let mut at_most = |number: i128| terms.atom(code.summands(1).collect(), Comparison::AtMost, number);
        let number = |value: i64| i128::from(value) - i128::from(ranges[0].0);
        let mut parts = vec![at_most(number(ranges[ranges.len() - 1].1))];
        let gaps: Vec<_> =
            ranges.windows(2).map(|pair| [at_most(number(pair[0].1)), !at_most(number(pair[1].0) - 1)]).collect();
        parts.extend(gaps.iter().map(|sides| terms.any(sides)));
        terms.all(&parts)
    }

    fn exists(&mut self, codes: &[Code], mut parts: Vec<Term>) -> Lower {
        parts.extend(codes.iter().map(|&code| self.in_domain(code)));
        let body = self.out.terms.all(&parts);
        if codes.is_empty() {
            return Ok(body);
        }
        self.meter.spend(codes.len() + self.out.terms.free(body).len())?;
        let mut digits: Vec<_> = codes.iter().flat_map(|code| code.digits()).collect();
        digits.sort_unstable();
        Ok(self.out.terms.exists(&digits, body))
    }

    fn formula(&mut self, formula: Formula) -> Lower {
        self.meter.tick()?;
        if let Some(atom) = self.instance.atoms.get(&formula.id()) {
            return Ok(atom.negated_if(formula.is_negated()));
        }
        Ok(deep(|| self.node(formula.id()))?.negated_if(formula.is_negated()))
    }

    fn node(&mut self, id: Id<Node>) -> Lower {
        let program = self.program;
        let atom = match &program.nodes[id] {
            Node::True => Term::TRUE,
            Node::Equal(left, right) => {
                let (left, right) = (self.quantity(left), self.quantity(right));
                self.equal(left, right)?
            }
            Node::NotPositive(sum) => {
                let terms = self.coded(sum);
                self.compare(&terms, sum.constant, Comparison::AtMost)
            }
            Node::Call(call) => return self.call(*call),
            Node::And(parts) => return self.conjunction(parts),
            Node::Iff(left, right) => {
                let (left, right) = (self.formula(*left)?, self.formula(*right)?);
                return Ok(self.out.terms.iff(left, right));
            }
            Node::Exists(..) => {
                let (mut codes, mut body) = (Vec::new(), Formula::from(id));
                while let (Node::Exists(variables, inner), false) = (&program.nodes[body.id()], body.is_negated()) {
                    codes.extend(program.scalars_of(variables).map(|scalar| self.code(scalar)));
                    body = *inner;
                }
                let body = self.formula(body)?;
                return self.exists(&codes, vec![body]);
            }
        };
        self.instance.atoms.insert(id, atom);
        Ok(atom)
    }

    /// Nested conjunctions are flattened here, at once, since doing it level by level would be quadratic.
    fn conjunction(&mut self, parts: &[Formula]) -> Lower {
        let (mut pending, mut terms): (Vec<Formula>, _) = (parts.iter().rev().copied().collect(), Vec::new());
        while let Some(part) = pending.pop() {
            match &self.program.nodes[part.id()] {
                Node::And(inner) if !part.is_negated() => pending.extend(inner.iter().rev()),
                _ => terms.push(self.formula(part)?),
            }
        }
        Ok(self.out.terms.all(&terms))
    }

    fn coded(&mut self, sum: &Sum) -> Vec<(Code, i128)> {
        sum.terms.iter().map(|&(scalar, factor)| (self.code(scalar), factor.into())).collect()
    }

    fn quantity(&mut self, operand: &Operand) -> Quantity {
        match operand {
            Operand::Scalar(scalar) => {
                let code = self.code(*scalar);
                self.quantity_of(code)
            }
            Operand::Symbol(name) => Quantity::Symbol(*name),
            Operand::Sum(sum) => Quantity::Number(self.coded(sum), sum.constant),
        }
    }

    fn quantity_of(&self, code: Code) -> Quantity {
        match self.program.domains[code.domain] {
            Domain::Integers(_) => Quantity::Number(vec![(code, 1)], 0),
            Domain::Listed(_) => Quantity::Listed(code),
        }
    }

    /// Compares `terms + constant` with 0. A symbol counts as its number.
    fn compare(&mut self, terms: &[(Code, i128)], mut constant: i128, comparison: Comparison) -> Term {
        for (code, factor) in terms {
            if let Domain::Integers(ranges) = &self.program.domains[code.domain] {
                constant += factor * i128::from(ranges[0].0);
            }
        }
        for (splitting, too_many) in [(Splitting::Wide, 2), (Splitting::Middling, 3)] {
            let wide = terms.iter().filter(|(code, _)| splitting.splits(&self.program.domains[code.domain])).count();
            self.need(splitting, wide >= too_many && self.techniques.digits);
        }
        self.out.terms.atom(
            terms.iter().flat_map(|&(code, factor)| code.summands(factor)).collect(),
            comparison,
            -constant,
        )
    }

    fn equal(&mut self, left: Quantity, right: Quantity) -> Lower {
        Ok(match (left, right) {
            (Quantity::Number(mut terms, constant), Quantity::Number(others, other)) => {
                terms.extend(others.into_iter().map(|(code, factor)| (code, -factor)));
                self.compare(&terms, constant - other, Comparison::Equal)
            }
            (Quantity::Listed(one), Quantity::Listed(other)) if one.domain == other.domain => {
                self.compare(&[(one, 1), (other, -1)], 0, Comparison::Equal)
            }
            (Quantity::Listed(code), Quantity::Symbol(name)) | (Quantity::Symbol(name), Quantity::Listed(code)) => {
                let number = self.program.numbers.get(&(code.domain, Constant::Symbol(name)));
                number.map_or(Term::FALSE, |number| self.compare(&[(code, 1)], -number, Comparison::Equal))
            }
            (Quantity::Listed(code), other) | (other, Quantity::Listed(code)) => self.equal_by_cases(code, &other)?,
            (Quantity::Symbol(one), Quantity::Symbol(other)) => Term::constant(one == other),
            _ => Term::FALSE,
        })
    }

    fn equal_by_cases(&mut self, code: Code, other: &Quantity) -> Lower {
        let Domain::Listed(values) = &self.program.domains[code.domain] else { unreachable!("the quantity is listed") };
        let mut cases = Vec::new();
        self.meter.spend(values.len())?;
        for (number, &value) in values.iter().enumerate() {
            let value = match value {
                Constant::Symbol(name) => Quantity::Symbol(name),
                Constant::Integer(value) => Quantity::Number(Vec::new(), value.into()),
            };
            let both =
                [self.equal(other.clone(), value)?, self.compare(&[(code, 1)], -(number as i128), Comparison::Equal)];
            cases.push(self.out.terms.all(&both));
        }
        Ok(self.out.terms.any(&cases))
    }

    fn call(&mut self, call: Id<Call>) -> Lower {
        let (program, callee) = (self.program, self.links.callees[&call]);
        let mut operands = Vec::new();
        for (argument, _) in &program.calls[call].arguments {
            match argument {
                Argument::Value(operand) => operands.push(operand.clone()),
                Argument::Tuple(tuple, first) => {
                    operands.extend(
                        (0..program.tuples[*tuple].leaves.len()).map(|offset| Operand::Scalar(first.plus(offset))),
                    );
                }
            }
        }
        operands.extend(program.scalars_of(&program.predicates[callee].captured).map(Operand::Scalar));
        self.meter.spend(operands.len())?;
        let (mut codes, mut fresh, mut parts, mut passed) = (Vec::new(), Vec::new(), Vec::new(), FxHashSet::default());
        for (operand, parameter) in operands.iter().zip(parameters_of(program, callee)) {
            let domain = program.scalars[parameter].domain;
            match *operand {
                Operand::Scalar(scalar) if program.scalars[scalar].domain == domain && passed.insert(scalar) => {
                    codes.push(self.code(scalar));
                }
                _ => {
                    let (value, code) = (self.quantity(operand), self.allocate(domain, None));
                    parts.push(self.equal(self.quantity_of(code), value)?);
                    codes.push(code);
                    fresh.push(code);
                }
            }
        }
        parts.push(self.apply(callee, codes)?);
        self.exists(&fresh, parts)
    }

    fn apply(&mut self, callee: Id<Predicate>, codes: Vec<Code>) -> Lower {
        if self.is_inlined(callee) {
            let codes = parameters_of(self.program, callee).zip(codes).collect();
            let inner = Instance { codes, atoms: FxHashMap::default(), depth: self.instance.depth + 1 };
            let outer = std::mem::replace(&mut self.instance, inner);
            let body = self.formula(self.program.predicates[callee].body);
            self.instance = outer;
            return body;
        }
        let (component, place) = self.links.homes[&callee];
        let block = self.links.components[component].blocks.partition_point(|block| block.end <= place);
        let arguments = codes.into_iter().flat_map(Code::digits).collect();
        Ok(self.out.terms.call(callee, arguments, (component == self.component).then_some(block)))
    }

    /// A definition such as `transition(S,T) += reachable(S) & edge(S,T)` is inlined. As one relation, it would
    /// hide that the moves are local.
    fn is_inlined(&self, callee: Id<Predicate>) -> bool {
        let (component, body) = (self.links.component_of(callee), self.program.predicates[callee].body);
        let Node::And(parts) = &self.program.nodes[body.id()] else { return false };
        let is_simple = |part: &Formula| {
            matches!(self.program.nodes[part.id()], Node::Call(_) | Node::Equal(..) | Node::NotPositive(_))
        };
        self.techniques.rewrite
            && (component.is_rigid && !component.is_recursive)
            && (!body.is_negated() && parts.len() <= INLINED_CONJUNCTS && parts.iter().all(is_simple))
            && self.instance.depth < INLINED_DEPTH
    }
}
