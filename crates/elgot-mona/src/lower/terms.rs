//! Terms. A term that is no variable gets a temporary one, quantified around the atom that uses it.

use elgot_automata::Basic;
use elgot_mso::{Atom, Formula, Var};
use elgot_source::deep;

use super::Lowerer;
use super::variables::{Slot, Standing};
use crate::error::Result;
use crate::program::{Kind, NodeId, SetOperator};
use crate::syntax::ast::Sort;

/// A variable that holds the value of an expression.
#[derive(Clone, Copy)]
pub struct Operand {
    pub var: Var,
    pub standing: Standing,
    /// If the variable is a new one: the formula that gives it its value.
    pub definition: Option<Formula>,
}

impl Operand {
    pub fn temporary(var: Var, definition: Formula) -> Self {
        Self { var, standing: Standing::Temporary, definition: Some(definition) }
    }
}

impl Lowerer<'_> {
    /// The expression that `node` stands for, past macros' parameters and shifts by 0.
    pub fn resolve(&self, mut node: NodeId) -> NodeId {
        loop {
            node = match self.program[node].kind {
                Kind::Shift(term, 0) => term,
                Kind::Variable(variable) => match self.slot(variable) {
                    Slot::Argument(argument) => argument,
                    _ => return node,
                },
                _ => return node,
            };
        }
    }

    pub fn constant(&self, node: NodeId) -> Option<u32> {
        let Kind::Integer(value) = self.program[self.resolve(node)].kind else { return None };
        Some(value.unsigned_abs())
    }

    /// A new variable that can hold the value of `node`.
    fn temporary(&mut self, node: NodeId) -> Var {
        self.temporary_for(self.program[node].sort, [node])
    }

    /// A new variable that can be wherever `terms` can.
    fn temporary_for(&mut self, sort: Sort, terms: impl IntoIterator<Item = NodeId>) -> Var {
        let reach = self.reach_of_all(terms);
        self.var_within(sort, reach)
    }

    /// A variable for the value of `node`. The restrictions of a term's variables are left pending.
    pub fn operand(&mut self, node: NodeId) -> Result<Operand> {
        let node = self.resolve(node);
        if let Kind::Variable(variable) = self.program[node].kind
            && !matches!(self.slot(variable), Slot::Formula(_))
        {
            let bound = self.mention(variable)?;
            if bound.restriction.is_none() || self.program[node].sort != Sort::Formula {
                self.pending.extend(bound.restriction);
                return Ok(Operand { var: bound.var, standing: bound.standing, definition: None });
            }
        }
        let var = self.temporary(node);
        Ok(Operand::temporary(var, self.define(var, node)?))
    }

    pub fn operands(&mut self, nodes: &[NodeId]) -> Result<Vec<Operand>> {
        nodes.iter().map(|&node| self.operand(node)).collect()
    }

    /// `formula`, with the new variables among `operands` given their values and quantified.
    pub fn over(&mut self, operands: &[Operand], formula: Formula) -> Formula {
        let new = || operands.iter().filter_map(|operand| Some((operand.var, operand.definition?)));
        let vars: Vec<Var> = new().map(|(var, _)| var).collect();
        if vars.is_empty() {
            return formula;
        }
        let formula = self.graph.and(new().map(|(_, definition)| definition).chain([formula]));
        self.graph.exists(&vars, formula)
    }

    /// An atom whose arguments are `first`, if there is one, and then `operands`.
    pub fn atom_over(
        &mut self,
        basic: impl Into<Atom>,
        first: Option<Var>,
        operands: &[Operand],
        node: NodeId,
    ) -> Formula {
        let vars: Vec<Var> = first.into_iter().chain(operands.iter().map(|operand| operand.var)).collect();
        let atom = self.at(node).atom(basic, &vars);
        self.over(operands, atom)
    }

    /// An atom whose arguments are `first`, if there is one, and then `terms`.
    pub fn atom(
        &mut self,
        basic: impl Into<Atom>,
        first: Option<Var>,
        terms: &[NodeId],
        node: NodeId,
    ) -> Result<Formula> {
        self.operands(terms).map(|operands| self.atom_over(basic, first, &operands, node))
    }

    pub fn equation(&mut self, left: NodeId, right: NodeId, node: NodeId) -> Result<Formula> {
        let right_is_variable = matches!(self.program[self.resolve(right)].kind, Kind::Variable(_));
        let (named, other) = if right_is_variable { (right, left) } else { (left, right) };
        let named = self.operand(named)?;
        let formula = self.define(named.var, other)?;
        self.originate(node);
        Ok(self.over(&[named], formula))
    }

    /// The formula which says that `target` has the value of `node`.
    pub fn define(&mut self, target: Var, node: NodeId) -> Result<Formula> {
        let node = self.resolve(node);
        self.tick(node)?;
        deep(|| self.definition(target, node))
    }

    fn definition(&mut self, target: Var, node: NodeId) -> Result<Formula> {
        if let Some(formula) = self.through_own_spaces(target, node)? {
            return Ok(formula);
        }
        let (program, first) = (self.program, Some(target));
        match (&program[node].kind, program[node].sort) {
            (_, Sort::Formula) => {
                let value = self.formula(node)?;
                let target = self.at(node).atom(Basic::Boolean, &[target]);
                Ok(self.graph.iff(target, value))
            }
            (Kind::Variable(_), Sort::Position) => self.atom(Basic::Equal1, first, &[node], node),
            (Kind::Variable(_), Sort::Set) => self.atom(Basic::Equal2, first, &[node], node),
            (&Kind::Integer(value), _) => self.atom(Basic::Constant(value.unsigned_abs()), first, &[], node),
            (&Kind::Shift(term, by), Sort::Position) => {
                let basic = if by > 0 { Basic::Plus1 } else { Basic::Minus1 };
                self.atom(basic(by.unsigned_abs()), first, &[term], node)
            }
            (&Kind::Shift(term, by), _) => {
                let (basic, start) = (if by > 0 { Basic::Plus2 } else { Basic::Minus2 }, self.operand(term)?);
                self.steps(target, start, by.unsigned_abs(), node, |this, next, last| {
                    this.atom_over(basic.clone(), Some(next), &[last], node)
                })
            }
            (&Kind::Modulo(term, by, modulus), _) => self.modulo(target, term, by, modulus, node),
            (&Kind::Min(set), _) => self.atom(Basic::Min, first, &[set], node),
            (&Kind::Max(set), _) => self.atom(Basic::Max, first, &[set], node),
            (Kind::Set(elements), _) => self.listed(target, elements, node),
            (&Kind::Bits(value), _) => {
                let places = (0..u32::BITS).filter(|place| value >> place & 1 == 1);
                self.atom(Basic::ConstantSet(places.collect()), first, &[], node)
            }
            (&Kind::SetOperation(operator, left, right), _) => {
                let basic = match operator {
                    SetOperator::Union => Basic::Union,
                    SetOperator::Inter => return self.intersection(target, left, right, node),
                    SetOperator::Without => Basic::Minus,
                };
                self.atom(basic, first, &[left, right], node)
            }
            (Kind::Tree(kind), _) => self.tree_definition(target, kind, node),
            _ => unreachable!("every other kind is a formula"),
        }
    }

    /// The formula which says that `count` steps, at least one, lead from `start` to `target`.
    pub fn steps(
        &mut self,
        target: Var,
        start: Operand,
        count: u32,
        node: NodeId,
        mut step: impl FnMut(&mut Self, Var, Operand) -> Formula,
    ) -> Result<Formula> {
        let mut last = start;
        for _ in 1..count {
            self.tick(node)?;
            let next = self.temporary(node);
            last = Operand::temporary(next, step(self, next, last));
        }
        Ok(step(self, target, last))
    }

    fn modulo(&mut self, target: Var, term: NodeId, by: i32, modulus: NodeId, node: NodeId) -> Result<Formula> {
        let (start, modulus) = (self.operand(term)?, self.operand(modulus)?);
        let formula = if by == 0 {
            let same = self.atom_over(Basic::Equal1, Some(target), &[start], node);
            let has_modulus = self.graph.atom(Basic::Position, &[modulus.var]);
            self.graph.and([same, has_modulus])
        } else {
            let basic = if by > 0 { Basic::PlusModulo } else { Basic::MinusModulo };
            let shared = Operand { definition: None, ..modulus };
            self.steps(target, start, by.unsigned_abs(), node, |this, next, last| {
                this.atom_over(basic.clone(), Some(next), &[last, shared], node)
            })?
        };
        Ok(self.over(&[modulus], formula))
    }

    /// `target = {...}`. The constant elements make one atom.
    fn listed(&mut self, target: Var, elements: &[(NodeId, Option<NodeId>)], node: NodeId) -> Result<Formula> {
        let (mut constants, mut others) = (Vec::new(), Vec::new());
        for &(first, last) in elements {
            match (self.constant(first), self.constant(last.unwrap_or(first))) {
                (Some(first), Some(last)) => {
                    let count = constants.len() + (first..last).len();
                    let room = self.budget.reserve(count.saturating_mul(2 * size_of::<u32>()));
                    room.map_err(|cause| self.limit_at(node, cause))?;
                    constants.extend(first..=last);
                }
                _ => others.push((first, last)),
            }
        }
        constants.sort_unstable();
        constants.dedup();
        let has_constants = !constants.is_empty() || others.is_empty();
        let count = others.len() + usize::from(has_constants);
        let mut union: Option<Operand> = None;
        for index in 0..count {
            self.tick(node)?;
            let ends = others.get(index).into_iter().flat_map(|&(first, last)| [first, last.unwrap_or(first)]);
            let var = if count == 1 { target } else { self.temporary_for(Sort::Set, ends) };
            let mut part = match others.get(index) {
                Some(&(element, None)) => Operand::temporary(var, self.singleton(var, element, node)?),
                Some(&(first, Some(last))) => Operand::temporary(var, self.interval(var, first, last, node)?),
                None => Operand::temporary(var, self.at(node).atom(Basic::ConstantSet(constants[..].into()), &[var])),
            };
            if let Some(before) = union {
                let var = if index + 1 == count { target } else { self.temporary(node) };
                part = Operand::temporary(var, self.atom_over(Basic::Union, Some(var), &[before, part], node));
            }
            union = Some(part);
        }
        Ok(union.and_then(|union| union.definition).expect("there is at least one part"))
    }

    fn singleton(&mut self, target: Var, element: NodeId, node: NodeId) -> Result<Formula> {
        let element = self.operand(element)?;
        let holds = self.at(node).atom(Basic::In, &[element.var, target]);
        let (holds, alone) = (self.over(&[element], holds), self.graph.atom(Basic::Singleton, &[target]));
        Ok(self.graph.and([holds, alone]))
    }

    fn interval(&mut self, target: Var, first: NodeId, last: NodeId, node: NodeId) -> Result<Formula> {
        let (ends, each) =
            ([self.operand(first)?, self.operand(last)?], self.temporary_for(Sort::Position, [first, last]));
        let from = self.at(node).atom(Basic::LessEqual, &[ends[0].var, each]);
        let to = self.graph.atom(Basic::LessEqual, &[each, ends[1].var]);
        let between = self.graph.and([from, to]);
        let (between, held) = (self.over(&ends, between), self.graph.atom(Basic::In, &[each, target]));
        let same = self.graph.iff(between, held);
        Ok(self.graph.forall(&[each], same))
    }
}
