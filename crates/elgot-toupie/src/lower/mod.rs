//! From a component's formulas to terms over digits.
//!
//! An argument that is not a fresh variable of the parameter's domain becomes a quantified one and an equation, so a
//! call only ever renames.

mod values;

use elgot_budget::{Exhausted, Meter};
use elgot_source::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Techniques;
use crate::arena::{Arena, Id};
use crate::link::{Component, Links};
use crate::program::{Argument, Call, Formula, Node, Operand, Predicate, Program, Scalar};
use crate::term::{Digit, Term, Terms};
use values::Code;
pub(crate) use values::{DIGIT_BITS, Splitting};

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
        let codes = lowerer.codes(parameters_of(program, predicate))?;
        let mut parts = vec![lowerer.formula(program.predicates[predicate].body)?];
        // Outside its domains a predicate may hold anything, since every variable passed to it is within them.
        if program.predicates[predicate].name.is_none() {
            parts.extend(lowerer.in_domains(&codes)?);
        }
        let (parameters, body) = (codes.into_iter().flat_map(Code::digits).collect(), lowerer.out.terms.all(&parts));
        // Reading the body as rules will ask for these sets, and has no meter.
        if links.components[component].is_recursive {
            lowerer.out.terms.find_free(body, &mut lowerer.meter)?;
        }
        lowerer.out.members.push(Member { predicate, parameters, body });
    }
    Ok(lowerer.out)
}

fn parameters_of(program: &Program, predicate: Id<Predicate>) -> impl Iterator<Item = Id<Scalar>> {
    let predicate = &program.predicates[predicate];
    program.scalars_of(&predicate.parameters).chain(program.scalars_of(&predicate.captured))
}

impl Lowerer<'_> {
    fn exists(&mut self, codes: &[Code], mut parts: Vec<Term>) -> Lower {
        parts.extend(self.in_domains(codes)?);
        let body = self.out.terms.all(&parts);
        if codes.is_empty() {
            return Ok(body);
        }
        let mut digits: Vec<_> = codes.iter().flat_map(|code| code.digits()).collect();
        digits.sort_unstable();
        self.out.terms.exists(&digits, body, &mut self.meter)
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
            Node::Equal(left, right) => self.equation(left, right)?,
            Node::NotPositive(sum) => self.not_positive(sum),
            Node::Call(call) => return self.call(*call),
            Node::And(parts) => return self.conjunction(parts),
            Node::Iff(left, right) => {
                let (left, right) = (self.formula(*left)?, self.formula(*right)?);
                return Ok(self.out.terms.iff(left, right));
            }
            Node::Exists(..) => {
                let (mut codes, mut body) = (Vec::new(), Formula::from(id));
                while let (Node::Exists(variables, inner), false) = (&program.nodes[body.id()], body.is_negated()) {
                    codes.extend(self.codes(program.scalars_of(variables))?);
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
        let all = self.out.terms.all(&terms);
        self.meter.spend(self.out.terms[all].parts().len())?;
        Ok(all)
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
                    let (code, equation) = self.stand_in(operand, domain)?;
                    parts.push(equation);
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
