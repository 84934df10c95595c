//! A fault of MONA 1.4-18: the first call of a predicate decides what restricts its parameters in later calls.
//!
//! Whether a parameter has the default restriction depends on its argument's [`Standing`]. MONA translates a body
//! once for each *arrangement*, the order of age among the arguments and the global variables that the predicate
//! depends on, and reuses it whatever the later standings are. So `f(q) & f(q+1)` and `f(q+1) & f(q)` can differ.

use std::rc::Rc;

use elgot_mso::Var;
use elgot_source::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowerer, Operand, Standing};
use crate::error::Result;
use crate::program::{Kind, NodeId, PredicateId, Program, VariableId};
use crate::tree::Reach;

/// For each argument: its place among the predicate's globals, which is `Ok` if it is one, and among the arguments.
pub type Arrangement = Vec<(std::result::Result<usize, usize>, usize)>;

#[derive(Default)]
pub struct FirstCalls {
    standings: FxHashMap<(PredicateId, Arrangement, Vec<Reach>), Vec<Standing>>,
    /// MONA puts the arguments themselves in a body, so each formal variable is as old as its first argument.
    arguments: FxHashMap<Var, Var>,
    uses: FxHashMap<PredicateId, Rc<Uses>>,
}

/// What a predicate depends on, directly or through calls and restrictions.
struct Uses {
    /// Sorted.
    globals: Vec<Var>,
    calls: bool,
    /// Whether it has a `prefix` or an `export`, which see a formula where the call's restrictions fail.
    looks_past_restrictions: bool,
}

impl FirstCalls {
    /// None if standings make no difference to the program.
    pub fn of(program: &Program) -> Option<Self> {
        let mut parameters = program.predicates.iter().flat_map(|predicate| &predicate.parameters);
        let restricts = program.defaults.iter().any(Option::is_some) || parameters.any(|&it| program[it].has_where());
        (restricts || program.guide.is_some()).then(Self::default)
    }

    pub fn note_argument(&mut self, formal: Var, argument: Var) {
        self.arguments.insert(formal, self.origin(argument));
    }

    fn origin(&self, var: Var) -> Var {
        self.arguments.get(&var).copied().unwrap_or(var)
    }
}

impl Lowerer<'_> {
    /// Gives `operands` the standings of the first call that was arranged like this one. The result is the
    /// arrangement if the body's lowering depends on it, as it does through further calls, and else is empty.
    pub(super) fn follow_first_call(
        &mut self,
        id: PredicateId,
        operands: &mut [Operand],
        arguments: &[NodeId],
    ) -> Result<Arrangement> {
        let Some(mut first_calls) = self.first_calls.take() else { return Ok(Arrangement::new()) };
        let uses = self.uses(id, &mut first_calls)?;
        let origins: Vec<Var> = operands.iter().map(|operand| first_calls.origin(operand.var)).collect();
        let mut by_age = origins.clone();
        by_age.sort_unstable();
        let place = |var: &Var| (uses.globals.binary_search(var), by_age.partition_point(|older| older < var));
        let arrangement: Arrangement = origins.iter().map(place).collect();
        let reaches = operands.iter().map(|operand| self.reaches.of_var(operand.var)).collect();
        let first = first_calls.standings.entry((id, arrangement.clone(), reaches));
        let first = first.or_insert_with(|| operands.iter().map(|operand| operand.standing).collect());
        for ((operand, &standing), &argument) in operands.iter_mut().zip(&*first).zip(arguments) {
            if self.can_tell(&uses, argument, std::mem::replace(&mut operand.standing, standing), standing) {
                let message = "as in MONA 1.4-18, this argument is restricted like that of an earlier call";
                self.warn_of_fault(message, argument);
            }
        }
        self.first_calls = Some(first_calls);
        Ok(if uses.calls { arrangement } else { Arrangement::new() })
    }

    /// Whether it can change an answer that `argument` has the standing `given` in place of its `own`.
    fn can_tell(&self, uses: &Uses, argument: NodeId, own: Standing, given: Standing) -> bool {
        let argument = &self.program[self.resolve(argument)];
        let has_default = self.program.default_restriction(argument.sort).is_some();
        match (own, given) {
            (Standing::Temporary, Standing::Declared) => has_default,
            // The call itself has the restriction of its argument, so the body can do without the same one.
            (Standing::Declared, Standing::Temporary) => {
                let has_where = matches!(argument.kind, Kind::Variable(it) if self.program[it].has_where());
                has_default && (has_where || uses.looks_past_restrictions)
            }
            _ => own != given,
        }
    }

    fn uses(&mut self, id: PredicateId, first_calls: &mut FirstCalls) -> Result<Rc<Uses>> {
        if let Some(known) = first_calls.uses.get(&id) {
            return Ok(known.clone());
        }
        let (program, mut globals) = (self.program, FxHashSet::default());
        let (mut calls, mut looks_past_restrictions) = (false, false);
        let (mut unread, mut read) = (vec![program[id].nodes.clone()], FxHashSet::<VariableId>::default());
        while let Some(nodes) = unread.pop() {
            let mut work = nodes.len();
            for node in &program.nodes[nodes] {
                match node.kind {
                    Kind::Call(callee, _) => {
                        let inner = deep(|| self.uses(callee, first_calls))?;
                        work += inner.globals.len();
                        globals.extend(&inner.globals);
                        calls = true;
                        looks_past_restrictions |= inner.looks_past_restrictions;
                    }
                    Kind::Prefix(_) | Kind::Export(..) => looks_past_restrictions = true,
                    Kind::Variable(variable) => {
                        if program.globals.binary_search(&variable).is_ok() {
                            globals.insert(self.var_of(variable));
                        }
                        let default = program.default_restriction(node.sort).map(|(parameter, _)| parameter);
                        let subject = default.filter(|_| program[variable].restriction.is_none()).unwrap_or(variable);
                        unread
                            .extend(program.restriction_nodes.get(&subject).filter(|_| read.insert(subject)).cloned());
                    }
                    _ => {}
                }
            }
            self.meter.spend(work).map_err(|cause| self.limit_at(program[id].body, cause))?;
        }
        let mut globals = Vec::from_iter(globals);
        globals.sort_unstable();
        let uses = Rc::new(Uses { globals, calls, looks_past_restrictions });
        first_calls.uses.insert(id, uses.clone());
        Ok(uses)
    }
}
