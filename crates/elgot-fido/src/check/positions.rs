//! Terms of the kinds `tree`, `pos` and `set`. A tree stands for its root or for all its positions, as is needed.

use elgot_source::deep;
use elgot_typed::{Error, Name, Result};

use super::Checker;
use crate::program::{Place, Scope, Set, SetId, SetOperator, Sort, VarId};
use crate::syntax::{Expr, ExprId};

/// The kind of a term, before any coercion.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Domain,
    Tree,
    Position,
    Set,
}

impl Kind {
    pub fn of(sort: &Sort) -> Self {
        match sort {
            Sort::Domain(_) => Self::Domain,
            Sort::Tree(_) => Self::Tree,
            Sort::Position(_) => Self::Position,
            Sort::Set(_) => Self::Set,
        }
    }

    pub fn name(self) -> &'static str {
        ["a value of a domain", "a tree", "a position", "a set"][self as usize]
    }
}

impl<'a> Checker<'_, 'a> {
    /// `None` for a formula. A name that is no variable is taken for a scalar.
    pub(super) fn kind(&self, id: ExprId) -> Option<Kind> {
        Some(match self.syntax.expr(id) {
            Expr::Name(name) => {
                self.visible.get(name).map_or(Kind::Domain, |found| Kind::of(&self.program[found].sort))
            }
            Expr::Unifier(_) | Expr::Any | Expr::Qualified(..) | Expr::Cast(..) | Expr::Tuple(_) => Kind::Domain,
            Expr::Apply(Name { text: "read", .. }, _) => Kind::Domain,
            Expr::Path(..) | Expr::Apply(Name { text: "root", .. }, _) => Kind::Position,
            Expr::Braces(_) | Expr::Sets(..) | Expr::Apply(Name { text: "posset", .. }, _) => Kind::Set,
            _ => return None,
        })
    }

    /// The error for an expression that is not `wanted`.
    pub(super) fn mismatch(&self, id: ExprId, wanted: &str) -> Error {
        if let Expr::Name(name) = *self.syntax.expr(id)
            && self.visible.get(name).is_none()
            && self.meanings(name).is_empty()
        {
            let known =
                self.visible.names().chain(self.program.types.scalars.keys().chain(self.functions.keys()).copied());
            return self
                .error(id, format!("there is no variable or scalar called '{name}'"))
                .suggesting(name, known)
                .into();
        }
        self.error(id, format!("expected {wanted}, but this is {}", self.kind(id).map_or("a formula", Kind::name)))
            .into()
    }

    fn variable(&self, id: ExprId) -> Option<VarId> {
        if let Expr::Name(name) = self.syntax.expr(id) { self.visible.get(name) } else { None }
    }

    pub(super) fn only(&self, function: Name, arguments: &[ExprId]) -> Result<ExprId> {
        match *arguments {
            [only] => Ok(only),
            _ => Err(self.text.error(function.span, format!("'{}' takes one argument", function.text)).into()),
        }
    }

    pub(super) fn tree(&self, id: ExprId) -> Result<VarId> {
        self.variable(id)
            .filter(|_| self.kind(id) == Some(Kind::Tree))
            .ok_or_else(|| self.mismatch(id, "a tree variable"))
    }

    pub(super) fn place(&mut self, id: ExprId) -> Result<(Place<'a>, Scope)> {
        let (mut paths, mut inner) = (Vec::new(), id);
        while let Expr::Path(from, steps) = self.syntax.expr(inner) {
            paths.push(steps);
            inner = *from;
        }
        let start = match (self.syntax.expr(inner), self.variable(inner)) {
            (Expr::Apply(name @ Name { text: "root", .. }, arguments), _) => self.tree(self.only(*name, arguments)?)?,
            (_, Some(variable)) if matches!(self.kind(inner), Some(Kind::Tree | Kind::Position)) => variable,
            _ => return Err(self.mismatch(inner, "a position")),
        };
        let (mut scope, mut steps) = (self.program.scope(start), Vec::new());
        for step in paths.into_iter().rev().flatten() {
            self.spend(8 * scope.types.len(), id)?;
            let types = &self.program.types;
            let components = || scope.types.iter().flat_map(|&it| types[it].components()).map(|component| component.0);
            if !components().any(|name| name == step.text) {
                let message = format!("a node of type {} has no component '{}'", self.list(&scope.types), step.text);
                return Err(self.text.error(step.span, message).suggesting(step.text, components()).into());
            }
            scope.types = types.step(&scope.types, step.text);
            steps.push(step.text);
        }
        Ok((Place { start, steps }, scope))
    }

    pub(super) fn set(&mut self, id: ExprId) -> Result<SetId> {
        let (set, scope) = match (self.syntax.expr(id), self.variable(id)) {
            (Expr::Apply(name @ Name { text: "posset", .. }, arguments), _) => {
                self.whole(self.tree(self.only(*name, arguments)?)?)
            }
            (_, Some(variable)) if matches!(self.kind(id), Some(Kind::Tree | Kind::Set)) => self.whole(variable),
            (Expr::Braces(elements), _) => {
                let (mut places, mut scope) = (Vec::new(), Scope::default());
                for &element in elements {
                    let (place, own) = self.place(element)?;
                    places.push(place);
                    scope.trees.extend(own.trees);
                    scope.types.extend(own.types);
                }
                (Set::Listed(places), scope)
            }
            (&Expr::Sets(operator, left, right), _) => {
                let (left, right) = (deep(|| self.set(left))?, deep(|| self.set(right))?);
                (Set::Operation(operator, left, right), self.combined(operator, left, right))
            }
            _ => return Err(self.mismatch(id, "a set")),
        };
        self.spend(8 * (1 + scope.types.len() + scope.trees.len()), id)?;
        self.program.sets.push((set, scope));
        Ok(SetId(self.program.sets.len() as u32 - 1))
    }

    fn whole(&self, variable: VarId) -> (Set<'a>, Scope) {
        let mut scope = self.program.scope(variable);
        if let Sort::Tree(root) = self.program[variable].sort {
            scope.types = self.program.types.reachable(root);
        }
        (Set::Variable(variable), scope)
    }

    fn combined(&self, operator: SetOperator, left: SetId, right: SetId) -> Scope {
        let (left, right) = (&self.program.set(left).1, &self.program.set(right).1);
        match operator {
            SetOperator::Union => Scope { trees: &left.trees | &right.trees, types: &left.types | &right.types },
            SetOperator::Minus => left.clone(),
            SetOperator::Inter => {
                let trees =
                    if self.may_be_aliased(left, right) { left.trees.clone() } else { &left.trees & &right.trees };
                Scope { trees, types: &left.types & &right.types }
            }
        }
    }
}
