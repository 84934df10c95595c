//! Data variables: declaring them, finding them, and the constructs that do nothing else.

use elgot_source::{Error, Result, wording::count};
use rustc_hash::FxHashSet;

use super::Lowerer;
use crate::program::{Binder, Expr, ExprId, Mode, Node, NodeId, Slot};
use crate::site::Site;
use crate::syntax::tree::{Binding, Declaration, Domain, TermId};
use crate::value::Type;

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable<'a> {
    pub name: &'a str,
    pub kind: Type,
    pub slot: Slot,
    /// The type that another branch of a regular formula exports it with, if that differs.
    pub clash: Option<Type>,
}

pub(super) type Assignments = Vec<(Slot, ExprId)>;

impl<'a> Lowerer<'a> {
    /// New variables, which are not visible yet.
    pub fn variables(&mut self, declarations: impl IntoIterator<Item = Declaration>) -> Result<Vec<Variable<'a>>> {
        let mut names = FxHashSet::default();
        let variable = |Declaration { name: site, kind }| {
            let name = self.origins.text(site);
            if !names.insert(name) {
                return Err(self.error(site, format!("'{name}' is declared twice here")));
            }
            self.declared.push(site);
            Ok(Variable { name, kind, slot: self.slot(), clash: None })
        };
        declarations.into_iter().map(variable).collect()
    }

    pub fn find(&mut self, name: &str) -> Result<Option<Variable<'a>>> {
        let depth = self.scope.iter().rev().position(|variable| variable.name == name);
        self.meter.spend(depth.unwrap_or(self.scope.len()))?;
        Ok(depth.map(|depth| self.scope[self.scope.len() - 1 - depth]))
    }

    pub fn unknown(&self, site: Site, called: bool) -> Error {
        let name = self.origins.text(site);
        if self.fixed_points.iter().any(|fixed| fixed.name == name) {
            return self.error(site, format!("'{name}' is a propositional variable, and cannot be used as a value"));
        }
        if let Some(&declared) = self.declared.iter().rfind(|&&declared| self.origins.text(declared) == name) {
            let error = self.origins.error(site, format!("'{name}' is not visible here"));
            let error = error.label(&self.origins.sources, declared.span, "it is declared here");
            let error = error.note("'mu', 'nu' and quantifiers bind tightly: put brackets around their body");
            return error.note("a variable is exported only if every matching sequence gives it a value").into();
        }
        let known = self.scope.iter().map(|variable| variable.name);
        let known = known.chain(self.fixed_points.iter().map(|fixed| fixed.name));
        let error = if called {
            let error = self.origins.error(site, format!("there is no function, macro or fixed point '{name}'"));
            let error = error.suggesting(name, known.chain(crate::functions::Function::names()));
            error.note("a library's macros must be included first, as in 'library standard.mcl end_library'")
        } else {
            let error = self.origins.error(site, format!("there is no variable '{name}'")).suggesting(name, known);
            error.note(format!("a value such as {name} in a label is the string \"{name}\""))
        };
        error.into()
    }

    /// Gives `values` to `variables`. `callee` is what takes them, for a message.
    pub fn pass(&mut self, callee: Site, variables: &[Variable], values: &[TermId]) -> Result<Assignments> {
        if variables.len() != values.len() {
            let (wanted, given) = (count(variables.len(), "value"), values.len());
            return Err(
                self.error(callee, format!("'{}' takes {wanted} here, not {given}", self.origins.excerpt(callee)))
            );
        }
        let assignment =
            |(variable, &value): (&Variable, _)| Ok((variable.slot, self.expression(value, variable.kind)?));
        variables.iter().zip(values).map(assignment).collect()
    }

    /// Makes the variables of `bindings` visible, and gives their first values.
    pub fn bind(&mut self, bindings: &[Binding]) -> Result<Assignments> {
        let values: Vec<_> = bindings.iter().map(|binding| binding.1).collect();
        let variables = self.variables(bindings.iter().map(|binding| binding.0))?;
        let assignments = self.pass(Site::default(), &variables, &values)?;
        self.scope.extend(variables);
        Ok(assignments)
    }

    /// Puts a quantifier at `at`, makes its variables visible, and returns the hole for its body.
    pub fn quantify(&mut self, mode: Mode, domains: &[Domain], mut at: NodeId) -> Result<NodeId> {
        let variables = self.variables(domains.iter().map(|domain| domain.0))?;
        for (&(Declaration { name, kind }, bounds), variable) in domains.iter().zip(&variables) {
            let (low, high) = match (kind, bounds) {
                (Type::Bool | Type::Nat, Some((low, high))) => {
                    (self.expression(low, kind)?, self.expression(high, kind)?)
                }
                (Type::Bool, None) => (self.expr(Expr::Constant(0)), self.expr(Expr::Constant(1))),
                (Type::Nat, None) => {
                    let error = self.origins.error(name, format!("'{}' needs a range", variable.name));
                    return Err(error.note(format!("write {}:nat among {{ low ... high }}", variable.name)).into());
                }
                _ => return Err(self.error(name, format!("only bool and nat can be ranged over, not {kind}"))),
            };
            let (slot, last, body) = (variable.slot, self.slot(), self.hole());
            let binder = Binder { site: name, noun: "the range of", named: true, has_parameters: true };
            let range = self.node(Node::Range { mode, slot, last, body, binder });
            let inhabited = self.arithmetic(Expr::Slot(slot), "<=", Expr::Slot(last));
            let checked = self.node(Node::Branch(inhabited, range, NodeId::constant(mode.neutral())));
            self.fill(at, Node::Assign(vec![(slot, low), (last, high)], checked));
            at = body;
        }
        self.scope.extend(variables);
        Ok(at)
    }
}
