//! Calls of predicates and macros.
//!
//! A predicate's arguments are evaluated first, and its parameters have restrictions of their own. A macro's
//! arguments are put in place of its parameters, so one that is not used has no effect.

use std::rc::Rc;

use elgot_automata::Basic;
use elgot_mso::{Formula, Var};
use rustc_hash::FxHashMap;

use super::first_calls::Arrangement;
use super::variables::{Bound, Slot, Standing};
use super::{Lowerer, Operand};
use crate::error::Result;
use crate::program::{Kind, NodeId, PredicateId, VariableId};
use crate::syntax::ast::Sort;
use crate::tree::Reach;

/// All that the lowering of a predicate's body depends on.
#[derive(PartialEq, Eq, Hash)]
struct Signature {
    predicate: PredicateId,
    standings: Vec<Standing>,
    reaches: Vec<Reach>,
    arrangement: Arrangement,
    compiled: bool,
}

/// A predicate's body, over variables of its own.
struct Instance {
    formals: Vec<Var>,
    body: Formula,
}

#[derive(Default)]
pub struct Instances {
    of_predicates: FxHashMap<Signature, Rc<Instance>>,
    /// The expansions of macros whose arguments are all variables. Macros that call others twice would
    /// otherwise take exponential time.
    of_macros: FxHashMap<(PredicateId, Vec<Bound>, bool), Formula>,
    /// Whether calls stay formulas even if there is a library.
    uncompiled: bool,
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, predicate: PredicateId, arguments: &[NodeId], node: NodeId) -> Result<Formula> {
        if self.program[predicate].is_macro {
            return self.expand(predicate, arguments);
        }
        self.restricted(node, |this| this.apply(predicate, arguments, node))
    }

    /// Whether a call that is lowered now stands for an automaton of the library.
    fn compiles(&self) -> bool {
        self.options.library.is_some() && !self.instances.uncompiled
    }

    /// Runs `inside` with every call staying a formula.
    pub(super) fn uncompiled<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.instances.uncompiled, true);
        let inside = inside(self);
        self.instances.uncompiled = before;
        inside
    }

    fn apply(&mut self, id: PredicateId, arguments: &[NodeId], node: NodeId) -> Result<Formula> {
        let (predicate, mut operands) = (&self.program[id], self.operands(arguments)?);
        self.mistake_successors(&mut operands, arguments);
        let arrangement = self.follow_first_call(id, &mut operands, arguments)?;
        let formula = if predicate.exports {
            // An exported file names the arguments, and lists them in their own order.
            let bound = predicate.parameters.iter().zip(&operands);
            let bound = bound.map(|(&parameter, operand)| (parameter, operand.var, operand.standing));
            self.with_bound(bound, |this| this.formula(predicate.body))?
        } else {
            let standings = operands.iter().map(|operand| operand.standing).collect();
            let reaches = operands.iter().map(|operand| self.reaches.of_var(operand.var)).collect();
            let signature = Signature { predicate: id, standings, reaches, arrangement, compiled: self.compiles() };
            let instance = self.instance(signature, &operands)?;
            let pairs = instance.formals.iter().zip(&operands).map(|(&formal, operand)| (formal, operand.var));
            self.originate(node);
            let call = self.graph.substitute(instance.body, &pairs.collect::<Vec<_>>(), &mut self.meter);
            call.map_err(|cause| self.limit_at(node, cause))?
        };
        for (operand, &argument) in operands.iter().zip(arguments) {
            let is_variable = self.program[argument].sort == Sort::Position && operand.definition.is_none();
            if is_variable && !self.graph.free_vars(formula).contains(&operand.var) {
                let is_position = self.at(node).atom(Basic::Position, &[operand.var]);
                self.pending.push(is_position);
            }
        }
        self.originate(node);
        Ok(self.over(&operands, formula))
    }

    fn instance(&mut self, signature: Signature, operands: &[Operand]) -> Result<Rc<Instance>> {
        if let Some(instance) = self.instances.of_predicates.get(&signature) {
            return Ok(instance.clone());
        }
        let predicate = &self.program[signature.predicate];
        let declare = |(&parameter, reach): (_, &Reach)| self.declare_within(parameter, reach.clone());
        let formals: Vec<Var> = predicate.parameters.iter().zip(&signature.reaches).map(declare).collect();
        if let Some(first_calls) = &mut self.first_calls {
            formals.iter().zip(operands).for_each(|(&formal, operand)| first_calls.note_argument(formal, operand.var));
        }
        let lower = |this: &mut Self| {
            let bound = (0..formals.len()).map(|at| (predicate.parameters[at], formals[at], signature.standings[at]));
            this.with_bound(bound, |this| this.formula(predicate.body))
        };
        let body = if signature.compiled { self.compiled(predicate.body, lower)? } else { lower(self)? };
        let instance = Rc::new(Instance { formals, body });
        self.instances.of_predicates.insert(signature, instance.clone());
        Ok(instance)
    }

    fn expand(&mut self, id: PredicateId, arguments: &[NodeId]) -> Result<Formula> {
        let predicate = &self.program[id];
        let kept = self.drop_repeated_restrictions(id, arguments)?;
        let key = self
            .variable_arguments(arguments)?
            .filter(|_| !predicate.exports && kept.is_empty())
            .map(|bound| (id, bound, self.compiles()));
        if let Some(&known) = key.as_ref().and_then(|key| self.instances.of_macros.get(key)) {
            return Ok(known);
        }
        let bind = |(&parameter, &argument)| (parameter, self.set_slot(parameter, Slot::Argument(argument)));
        let outer: Vec<_> = predicate.parameters.iter().zip(arguments).map(bind).collect();
        for (parameter, bound) in kept {
            self.set_slot(parameter, Slot::Bound(bound));
        }
        let formula = self.formula(predicate.body)?;
        for (parameter, slot) in outer {
            self.set_slot(parameter, slot);
        }
        self.instances.of_macros.extend(key.map(|key| (key, formula)));
        Ok(formula)
    }

    /// MONA 1.4-18 loses the `where` of a position or a set that is given twice to one macro, from then on. Only the
    /// first of the two parameters keeps it: this gives each such parameter, with what it stands for.
    fn drop_repeated_restrictions(
        &mut self,
        id: PredicateId,
        arguments: &[NodeId],
    ) -> Result<Vec<(VariableId, Bound)>> {
        if !self.options.mona_faults {
            return Ok(Vec::new());
        }
        let (program, mut firsts, mut kept) = (self.program, FxHashMap::default(), Vec::new());
        for (&parameter, &argument) in program[id].parameters.iter().zip(arguments) {
            let Kind::Variable(variable) = program[argument].kind else { continue };
            let can_lose = program[variable].has_where() && program[variable].sort != Sort::Formula;
            if !can_lose || !matches!(self.slot(variable), Slot::Global(_) | Slot::Bound(_)) {
                continue;
            }
            let first = *firsts.entry(variable).or_insert(parameter);
            if first != parameter && kept.iter().all(|&(other, _)| other != first) {
                let bound = self.mention(variable)?;
                // A `tree` variable is still a term, and any other now has the default.
                let remaining = program[variable].instance;
                let restriction = self.restriction_given(remaining, variable, bound.var, bound.standing)?;
                self.set_slot(variable, Slot::Bound(Bound { restriction, ..bound }));
                kept.push((first, bound));
                self.warn_of_fault(
                    "a variable that is given twice to a macro loses its 'where', as in MONA 1.4-18",
                    argument,
                );
            }
        }
        Ok(kept)
    }

    /// What the arguments stand for, if they are all variables.
    fn variable_arguments(&mut self, arguments: &[NodeId]) -> Result<Option<Vec<Bound>>> {
        let bound = |&argument: &NodeId| match self.program[self.resolve(argument)].kind {
            Kind::Variable(variable) if !matches!(self.slot(variable), Slot::Formula(_)) => {
                self.mention(variable).map(Some)
            }
            _ => Ok(None),
        };
        arguments.iter().map(bound).collect()
    }
}
