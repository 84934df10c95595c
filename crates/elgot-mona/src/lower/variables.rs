//! What variables stand for, and the restrictions that mentioning one brings in (the manual's section 6.4).
//!
//! A variable's restriction is its `where`, or else the default for its order. It is left out while that very
//! restriction is being lowered. No default applies within a default, or to a variable that holds a term's value.

use elgot_automata::{Basic, Order};
use elgot_mso::{Formula, Var};
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::error::Result;
use crate::program::{NodeId, VariableId};
use crate::syntax::ast::Sort;
use crate::tree::Reach;

/// Which restrictions a variable of the graph can have. A parameter inherits this from its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Standing {
    /// Its own or the default.
    Declared,
    /// It holds a term's value, so only a parameter's `where`.
    Temporary,
    /// As `Temporary`, and it must have one element: see `tree::faults`.
    Singleton,
    /// None, since its restriction is being lowered.
    Restricting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub var: Var,
    pub standing: Standing,
    /// Don't-care where the restriction fails, and true elsewhere.
    pub restriction: Option<Formula>,
}

#[derive(Clone, Copy, Debug)]
pub enum Slot {
    Unbound,
    /// Its restriction is lowered when it is first needed.
    Global(Var),
    Bound(Bound),
    /// A macro's parameter, with its argument.
    Argument(NodeId),
    /// A macro's Boolean parameter, with its argument lowered.
    Formula(Formula),
}

#[derive(Default)]
pub struct Restrictions {
    /// Those of the global variables, outside and inside a default.
    of_globals: FxHashMap<(VariableId, bool), Option<Formula>>,
    in_default: bool,
    /// How many of the restrictions being lowered can come back to their variables through a default. While any
    /// can, what a global's restriction leaves out depends on the way here, so `of_globals` is not used.
    cycles: usize,
}

impl From<Sort> for Order {
    fn from(sort: Sort) -> Self {
        [Order::Boolean, Order::First, Order::Second][sort as usize]
    }
}

impl Lowerer<'_> {
    pub fn slot(&self, variable: VariableId) -> Slot {
        self.slots[variable.0 as usize]
    }

    pub fn set_slot(&mut self, variable: VariableId, slot: Slot) -> Slot {
        self.reaches.forget_terms();
        std::mem::replace(&mut self.slots[variable.0 as usize], slot)
    }

    /// A new variable of the graph for one of the program.
    pub fn declare(&mut self, variable: VariableId) -> Var {
        let reach = self.reach_in(&self.program[variable].regions);
        self.declare_within(variable, reach)
    }

    /// As `declare`, for a variable that takes its universes from a value.
    pub fn declare_within(&mut self, variable: VariableId, reach: Reach) -> Var {
        let var = self.var_within(self.program[variable].sort, reach);
        self.declared.push((var, variable));
        var
    }

    pub fn declare_global(&mut self, variable: VariableId) -> Var {
        let var = self.declare(variable);
        self.set_slot(variable, Slot::Global(var));
        var
    }

    pub fn var_of(&self, variable: VariableId) -> Var {
        match self.slot(variable) {
            Slot::Global(var) | Slot::Bound(Bound { var, .. }) => var,
            _ => unreachable!("only a macro's parameter stands for anything else"),
        }
    }

    /// What a variable stands for, unless it is a macro's parameter.
    pub fn mention(&mut self, variable: VariableId) -> Result<Bound> {
        if let Slot::Bound(bound) = self.slot(variable) {
            return Ok(bound);
        }
        let var = self.var_of(variable);
        // No default applies to a tree variable, even as an argument.
        let standing = if self.program[variable].is_tree() { Standing::Temporary } else { Standing::Declared };
        Ok(Bound { var, standing, restriction: self.global_restriction(variable, var)? })
    }

    fn global_restriction(&mut self, variable: VariableId, var: Var) -> Result<Option<Formula>> {
        let (key, cached) = ((variable, self.restrictions.in_default), self.restrictions.cycles == 0);
        if let Some(&known) = self.restrictions.of_globals.get(&key).filter(|_| cached) {
            return Ok(known);
        }
        let cycle = usize::from(self.program[variable].under_default && self.program[variable].restriction.is_some());
        self.restrictions.cycles += cycle;
        let restriction = self.uncompiled(|this| this.restriction(variable, var, Standing::Declared))?;
        self.restrictions.cycles -= cycle;
        if cached {
            self.restrictions.of_globals.insert(key, restriction);
        }
        Ok(restriction)
    }

    /// The restriction that `variable` has when it stands for `var`.
    fn restriction(&mut self, variable: VariableId, var: Var, standing: Standing) -> Result<Option<Formula>> {
        self.restriction_given(self.program[variable].restriction, variable, var, standing)
    }

    /// As `restriction`, if the variable had been declared with `own` as its restriction.
    pub(super) fn restriction_given(
        &mut self,
        own: Option<NodeId>,
        variable: VariableId,
        var: Var,
        standing: Standing,
    ) -> Result<Option<Formula>> {
        if standing == Standing::Singleton {
            let own = self.restriction_given(own, variable, var, Standing::Temporary)?;
            let alone = self.graph.atom(Basic::Singleton, &[var]);
            let both = self.graph.and(own.into_iter().chain([alone]));
            return Ok(Some(self.graph.restrict(both)));
        }
        let (sort, in_default) = (self.program[variable].sort, self.restrictions.in_default);
        let (subject, body) = match (standing, own, self.program.default_restriction(sort)) {
            (Standing::Declared | Standing::Temporary, Some(own), _) => (variable, own),
            (Standing::Declared, None, Some(default)) if !in_default => default,
            _ => return Ok(None),
        };
        self.restrictions.in_default |= subject != variable;
        let before =
            self.set_slot(subject, Slot::Bound(Bound { var, standing: Standing::Restricting, restriction: None }));
        let lowered = self.formula(body)?;
        self.set_slot(subject, before);
        self.restrictions.in_default = in_default;
        Ok(Some(self.at(body).restrict(lowered)))
    }

    /// Runs `inside` with each variable standing for a variable of the graph. Each restriction sees those before.
    pub fn with_bound<T>(
        &mut self,
        bound: impl IntoIterator<Item = (VariableId, Var, Standing)>,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut outer = Vec::new();
        for (variable, var, standing) in bound {
            let restriction = self.restriction(variable, var, standing)?;
            outer.push((variable, self.set_slot(variable, Slot::Bound(Bound { var, standing, restriction }))));
        }
        let inside = inside(self)?;
        outer.into_iter().for_each(|(variable, slot)| _ = self.set_slot(variable, slot));
        Ok(inside)
    }

    /// Runs `inside` with each variable standing for a new variable of the graph, and gives those too.
    pub fn binding<T>(
        &mut self,
        variables: &[VariableId],
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Vec<Var>, T)> {
        let vars: Vec<Var> = variables.iter().map(|&variable| self.declare(variable)).collect();
        let bound = variables.iter().zip(&vars).map(|(&variable, &var)| (variable, var, Standing::Declared));
        let inside = self.with_bound(bound, inside)?;
        Ok((vars, inside))
    }

    /// A Boolean variable or parameter as a formula.
    pub fn boolean(&mut self, variable: VariableId, node: NodeId) -> Result<Formula> {
        match self.slot(variable) {
            Slot::Formula(formula) => Ok(formula),
            Slot::Argument(argument) => {
                let formula = self.formula(argument)?;
                self.set_slot(variable, Slot::Formula(formula));
                Ok(formula)
            }
            _ => {
                let Bound { var, restriction, .. } = self.mention(variable)?;
                let atom = self.at(node).atom(Basic::Boolean, &[var]);
                Ok(restriction.map_or(atom, |restriction| self.graph.and([restriction, atom])))
            }
        }
    }
}
