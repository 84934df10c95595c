//! Which variable or local predicate a name means.

use elgot_source::Span;
use rustc_hash::FxHashMap;

use super::{Read, Reader};
use crate::arena::Id;
use crate::program::{Call, Formula, Name, Predicate, Type, Variable};

/// A definition that is being read.
struct Open {
    predicate: Id<Predicate>,
    /// Its undeclared variables.
    implicit: FxHashMap<Name, Id<Variable>>,
}

/// A variable, and the depth of the definition that binds it.
type Binding = (Id<Variable>, usize);

#[derive(Default)]
pub(super) struct Scopes {
    open: Vec<Open>,
    /// By name: the declarations in scope, innermost last.
    bindings: Vec<Vec<Binding>>,
    /// Variables whose scope has ended. Reusing them keeps the variable order short, and lets equal formulas
    /// under different quantifiers be computed once.
    retired: FxHashMap<(Name, Type), Id<Variable>>,
    /// What each local definition of the statement takes from those around it.
    captures: FxHashMap<Id<Predicate>, Vec<Binding>>,
    /// The statement's calls that no local definition has claimed, oldest first.
    unclaimed: FxHashMap<(Name, usize), Vec<Id<Call>>>,
    callers: Vec<Id<Predicate>>,
    /// Whether an undeclared argument may take its type from the parameter.
    pub infers_types: bool,
}

impl Reader<'_> {
    pub(super) fn open_definition(&mut self, name: Option<Name>, span: Span) -> Id<Predicate> {
        let (parameters, captured, depth) = (Vec::new(), Vec::new(), self.scopes.open.len());
        let predicate = Predicate { name, span, least: true, parameters, captured, depth, body: Formula::FALSE };
        let predicate = self.program.predicates.add(predicate);
        self.scopes.open.push(Open { predicate, implicit: FxHashMap::default() });
        predicate
    }

    /// Returns the definition's undeclared variables, in order of appearance.
    pub(super) fn close_definition(&mut self, parameters: &[Id<Variable>]) -> Vec<Id<Variable>> {
        self.unbind(parameters);
        let mut implicit: Vec<_> =
            self.scopes.open.pop().into_iter().flat_map(|open| open.implicit.into_values()).collect();
        implicit.sort_unstable();
        implicit
    }

    pub(super) fn bind(&mut self, name: Name, kind: Type) -> Id<Variable> {
        let variable = self.scopes.retired.remove(&(name, kind)).unwrap_or_else(|| self.program.declare(name, kind));
        if self.scopes.bindings.len() <= name.index() {
            self.scopes.bindings.resize_with(name.index() + 1, Vec::new);
        }
        // A quantifier in a constant has no definition around it. It is refused once it has been read.
        self.scopes.bindings[name.index()].push((variable, self.scopes.open.len().saturating_sub(1)));
        variable
    }

    pub(super) fn unbind(&mut self, variables: &[Id<Variable>]) {
        for &variable in variables {
            let Variable { name, kind, .. } = self.program.variables[variable];
            self.scopes.bindings[name.index()].pop();
            self.scopes.retired.insert((name, kind), variable);
        }
    }

    /// The variable called `name`. If there is none, it is declared for the innermost definition, with the type
    /// `fallback`.
    #[inline]
    pub(super) fn variable(&mut self, name: Name, span: Span, fallback: Option<Type>) -> Read<Id<Variable>> {
        let depth = self.scopes.open.len().wrapping_sub(1);
        let Some(open) = self.scopes.open.last_mut() else {
            return self.fail(span, "expected a constant, found a variable");
        };
        if let Some(&binding) = self.scopes.bindings.get(name.index()).and_then(|bindings| bindings.last()) {
            if binding.1 < depth {
                let captures = self.scopes.captures.entry(open.predicate).or_default();
                captures.extend((!captures.contains(&binding)).then_some(binding));
            }
            return Ok(binding.0);
        }
        if let Some(&variable) = open.implicit.get(&name) {
            return Ok(variable);
        }
        let Some(kind) = fallback else { return Err(self.unknown_variable(name, span).into()) };
        let variable = self.program.declare(name, kind);
        open.implicit.insert(name, variable);
        self.spend(self.program.leaves(&kind).len())?;
        Ok(variable)
    }

    #[cold]
    fn unknown_variable(&self, name: Name, span: Span) -> elgot_source::Diagnostic {
        let error = self.program.error(span, format!("unknown variable '{}'", self.program.names[name]));
        let in_scope = self.scopes.bindings.iter().flatten().map(|binding| self.program.variables[binding.0].name);
        let advice = "declare it with its type; after 'set domain', only tuples need declaring";
        self.program.suggesting(error, name, in_scope).note(advice)
    }

    pub(super) fn add_call(&mut self, call: Call) -> Id<Call> {
        let signature = (call.name, call.arguments.len());
        let call = self.program.calls.add(call);
        self.scopes.unclaimed.entry(signature).or_default().push(call);
        self.scopes.callers.extend(self.scopes.open.last().map(|open| open.predicate));
        call
    }

    /// Gives a local definition the calls to it from `first` on.
    pub(super) fn claim_calls(&mut self, local: Id<Predicate>, first: Id<Call>) {
        if let Some(calls) = self.scopes.unclaimed.get_mut(&self.signature(local)) {
            let within = calls.partition_point(|&call| call < first);
            calls.drain(within..).for_each(|call| self.program.calls[call].local = Some(local));
        }
    }

    /// A local definition must also be given what its local callees take from outside it.
    pub(super) fn finish_statement(&mut self, first_call: Id<Call>) -> Read<()> {
        let Scopes { mut captures, callers, bindings, .. } = std::mem::take(&mut self.scopes);
        self.scopes.bindings = bindings;
        let mut growing = !captures.is_empty();
        while std::mem::take(&mut growing) {
            for (call, &caller) in self.program.calls.ids_from(first_call).zip(&callers) {
                let needed = self.program.calls[call].local.and_then(|callee| captures.get(&callee)).cloned();
                let (depth, own) = (self.program.predicates[caller].depth, captures.entry(caller).or_default());
                for binding in needed.into_iter().flatten().filter(|binding| binding.1 < depth) {
                    if !own.contains(&binding) {
                        own.push(binding);
                        growing = true;
                    }
                }
                self.spend(own.len() + 1)?;
            }
        }
        for (local, bindings) in captures {
            self.program.predicates[local].captured = bindings.into_iter().map(|binding| binding.0).collect();
        }
        Ok(())
    }
}
