//! Names. Types, free variables and predicates may be declared in any order, and a label or a feature is declared by
//! being mentioned.

use elgot_budget::{Budget, Meter};
use elgot_source::{Diagnostic, Span, deep};
use elgot_typed::{Connective, Kind, Name, Result, Text, Visible};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::parser::{Binder, BodyExpr, Dotted, Expr, Syntax, is_upper};
use crate::program::{
    Argument, Feature, Formula, FormulaId, Label, Path, Predicate, Program, Subtree, Type, TypeId, VarId, Variable,
};

/// Each position of a tree takes a state space for each feature.
const MAX_FEATURES: usize = 2000;

#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    Begun,
    /// With its number in the program.
    Done(usize),
}

struct Checker<'s, 'a> {
    text: &'a Text,
    syntax: &'s Syntax<'a>,
    program: Program<'a>,
    types: FxHashMap<&'a str, TypeId>,
    predicates: FxHashMap<&'a str, (usize, Progress)>,
    labels: FxHashMap<&'a str, Label>,
    /// With whether some mention can only be of a feature.
    features: FxHashMap<&'a str, (Feature, bool)>,
    /// Names that were taken for features, and look more like misplaced or undeclared variables.
    doubts: Vec<Name<'a>>,
    visible: Visible<'a, VarId>,
    meter: Meter,
}

pub fn check<'a>(text: &'a Text, syntax: &Syntax<'a>, budget: &Budget) -> Result<Program<'a>> {
    let (program, types, predicates, labels, features, doubts, visible) = Default::default();
    let meter = budget.meter();
    let mut checker = Checker { text, syntax, program, types, predicates, labels, features, doubts, visible, meter };
    checker.declare_types()?;
    checker.declare_others()?;
    let parts = syntax.formulas.iter().map(|&formula| checker.formula(formula)).collect::<Result<_>>()?;
    let span = syntax.formulas.last().map_or(Span::default(), |&last| syntax.exprs[last].1);
    checker.program.formulas.push((Formula::Connective(Connective::And(parts)), span));
    if let Some(name) = checker.doubts.iter().find(|name| !checker.features[name.text].1) {
        let error =
            text.error(name.span, format!("'{}' is no feature, and no position variable can be meant", name.text));
        return Err(error
            .note("a position variable must be bound by 'all' or 'ex', and stands first in a path")
            .into());
    }
    if syntax.formulas.is_empty() {
        checker.program.warnings.push(Diagnostic::warning("the program has no formula, so it says nothing"));
    }
    Ok(checker.program)
}

fn is_eps(name: Name) -> bool {
    matches!(name.text, "eps" | "ε")
}

fn span_of(dotted: &[Name]) -> Span {
    dotted[0].span.to(dotted[dotted.len() - 1].span)
}

impl<'a> Checker<'_, 'a> {
    fn fail<T>(&self, span: Span, message: impl Into<String>) -> Result<T> {
        Err(self.text.error(span, message).into())
    }

    fn label(&mut self, name: Name<'a>) -> Result<Label> {
        // A leaf with the label `lambda` would be printed as the empty tree is.
        if self.types.contains_key(name.text) || ["lambda", "λ"].contains(&name.text) {
            return self.fail(name.span, format!("'{}' is a type, so it cannot be a label", name.text));
        }
        Ok(*self.labels.entry(name.text).or_insert_with(|| {
            self.program.labels.push(name.text);
            self.program.labels.len() as Label
        }))
    }

    fn feature(&mut self, name: Name<'a>, certain: bool) -> Result<Feature> {
        let entry = self.features.entry(name.text).or_insert_with(|| {
            self.program.features.push(name.text);
            (self.program.features.len() as Feature - 1, false)
        });
        entry.1 |= certain;
        let feature = entry.0;
        self.doubts.extend((!certain).then_some(name));
        if self.program.features.len() > MAX_FEATURES {
            return self.fail(name.span, format!("a program may mention at most {MAX_FEATURES} features"));
        }
        Ok(feature)
    }

    fn declare_types(&mut self) -> Result<()> {
        let syntax = self.syntax;
        self.program.types = vec![Type::Lambda, Type::Top];
        for (index, &(name, _)) in syntax.types.iter().enumerate() {
            if ["lambda", "λ", "top"].contains(&name.text) {
                return Err(self.text.built_in(name.span).into());
            }
            if let Some(first) = self.types.insert(name.text, TypeId::declared(index)) {
                return Err(self.text.twice(name.span, syntax.types[first.index() - 2].0.span).into());
            }
            self.program.declared.push((name.text, name.span));
            self.program.types.push(Type::Or(Vec::new()));
        }
        for (index, &(_, body)) in syntax.types.iter().enumerate() {
            self.program.types[TypeId::declared(index).index()] = Type::Or(vec![self.body(body)?]);
        }
        Ok(())
    }

    fn body(&mut self, id: usize) -> Result<TypeId> {
        self.meter.spend(8)?;
        let syntax = self.syntax;
        let mut parts = |parts: &[usize]| parts.iter().map(|&it| deep(|| self.body(it))).collect::<Result<Vec<_>>>();
        let made = match &syntax.bodies[id] {
            BodyExpr::Lambda => return Ok(TypeId::LAMBDA),
            BodyExpr::Top => return Ok(TypeId::TOP),
            BodyExpr::And(all) => Type::And(parts(all)?),
            BodyExpr::Or(any) => Type::Or(parts(any)?),
            BodyExpr::Name(name) => match self.types.get(name.text) {
                Some(&declared) => return Ok(declared),
                None => Type::Leaf(self.label(*name)?),
            },
            BodyExpr::Record(label, fields) => {
                let (label, mut seen, mut made) =
                    (label.map(|it| self.label(it)).transpose()?, FxHashSet::default(), Vec::new());
                for &(name, value) in fields {
                    if !seen.insert(name.text) {
                        return self.fail(name.span, format!("this record has the feature '{}' twice", name.text));
                    }
                    made.push((self.feature(name, true)?, deep(|| self.body(value))?));
                }
                Type::Record(label, made)
            }
        };
        self.program.types.push(made);
        Ok(TypeId(u32::try_from(self.program.types.len() - 1).expect("memory ends before 32-bit numbers do")))
    }

    fn declare_others(&mut self) -> Result<()> {
        let syntax = self.syntax;
        for binder @ (name, _) in &syntax.variables {
            if !is_upper(name.text) {
                let error = self.text.error(name.span, "a free variable must be a tree");
                return Err(error.note("a tree variable starts with an upper-case letter").into());
            }
            let variable = self.variable(binder)?;
            if let Some(first) = self.visible.declare(name.text, variable) {
                return Err(self.text.twice(name.span, self.program[first].span).into());
            }
            self.program.free.push(variable);
        }
        for &(name, body) in &syntax.types {
            let is_free = |name: Name| self.visible.get(name.text).is_some();
            if matches!(syntax.bodies[body], BodyExpr::Name(other) if is_free(name) && is_free(other)) {
                return self.fail(name.span, "trees are compared with '=='");
            }
        }
        for (index, (name, ..)) in syntax.predicates.iter().enumerate() {
            let as_type = self.types.get(name.text).and_then(|&id| self.program.declaration(id)).map(|it| it.1);
            let earlier = self.predicates.insert(name.text, (index, Progress::Waiting));
            if let Some(other) = earlier.map(|(first, _)| syntax.predicates[first].0.span).or(as_type) {
                return Err(self.text.twice(name.span.max(other), name.span.min(other)).into());
            }
        }
        syntax.predicates.iter().try_for_each(|(name, ..)| self.predicate(*name).map(drop))
    }

    fn variable(&mut self, &(name, declared): &Binder<'a>) -> Result<VarId> {
        let is_tree = is_upper(name.text);
        let declared = match declared.map(|it| (it, self.types.get(it.text))) {
            Some((it, _)) if !is_tree => {
                let error = self.text.error(it.span, format!("'{}' is a position, which has no type", name.text));
                return Err(error.note("a tree variable starts with an upper-case letter").into());
            }
            Some((it, None)) => return Err(self.text.unknown(it.span, "type", self.types.keys().copied()).into()),
            other => other.and_then(|(_, id)| id.copied()),
        };
        if is_eps(name) {
            return Err(self.text.built_in(name.span).into());
        }
        self.program.variables.push(Variable { name: name.text, span: name.span, is_tree, declared });
        Ok(VarId(self.program.variables.len() as u32 - 1))
    }

    /// The number of a declared predicate, which is checked first unless that is done.
    fn predicate(&mut self, name: Name<'a>) -> Result<usize> {
        let (index, progress) = self.predicates[name.text];
        match progress {
            Progress::Done(number) => return Ok(number),
            Progress::Waiting => self.predicates.insert(name.text, (index, Progress::Begun)),
            Progress::Begun => {
                let error = self.text.error(name.span, format!("'{}' calls itself", name.text));
                return Err(error.note("predicates may not be recursive, but types may").into());
            }
        };
        let ((_, binders, body), outer) = (&self.syntax.predicates[index], self.visible.suspend());
        let (parameters, body) = self.under(binders, *body)?;
        self.visible.resume(outer);
        self.predicates.insert(name.text, (index, Progress::Done(self.program.predicates.len())));
        self.program.predicates.push(Predicate { name: name.text, parameters, body });
        Ok(self.program.predicates.len() - 1)
    }

    /// The variables of `binders`, and `body` in their scope.
    fn under(&mut self, binders: &[Binder<'a>], body: usize) -> Result<(Vec<VarId>, FormulaId)> {
        let (first, mut bound) = (VarId(self.program.variables.len() as u32), Vec::new());
        for binder @ (name, _) in binders {
            let variable = self.variable(binder)?;
            if let Some(other) = self.visible.bind(name.text, variable).filter(|&hidden| hidden >= first) {
                return Err(self.text.twice(name.span, self.program[other].span).into());
            }
            bound.push(variable);
        }
        let body = self.formula(body)?;
        binders.iter().for_each(|(name, _)| self.visible.unbind(name.text));
        Ok((bound, body))
    }

    fn path(&mut self, names: &[Name<'a>]) -> Result<Path> {
        let start = names.first().and_then(|first| self.visible.get(first.text));
        if start.is_some_and(|variable| self.program[variable].is_tree) {
            return self.fail(names[0].span, format!("expected a position, but '{}' is a tree", names[0].text));
        }
        let rest = names[usize::from(start.is_some())..].iter().filter(|name| !is_eps(**name));
        let features =
            rest.map(|&name| self.feature(name, self.visible.get(name.text).is_none())).collect::<Result<_>>()?;
        Ok(Path { start, features })
    }

    /// A path that is no part of a subtree or of a label's atom. One unknown name there is likely a variable.
    fn position(&mut self, names: &[Name<'a>]) -> Result<Path> {
        match *names {
            [only] if self.visible.get(only.text).is_none() && !is_eps(only) => {
                Ok(Path { start: None, features: vec![self.feature(only, false)?] })
            }
            _ => self.path(names),
        }
    }

    fn subtree(&mut self, names: &[Name<'a>]) -> Result<Subtree> {
        let Name { text: name, span } = names[0];
        match self.visible.get(name).filter(|&variable| self.program[variable].is_tree) {
            Some(tree) => Ok(Subtree { tree, path: self.path(&names[1..])? }),
            None if !is_upper(name) => self.fail(span_of(names), "expected a tree, but this is a position"),
            None => Err(self.text.unknown(span, "tree variable", self.visible.names()).into()),
        }
    }

    fn formula(&mut self, id: usize) -> Result<FormulaId> {
        let (expr, span) = &self.syntax.exprs[id];
        self.meter.spend(16).map_err(|cause| self.text.stopped(cause, *span))?;
        let formula = deep(|| self.formula_kind(expr, *span))?;
        self.program.formulas.push((formula, *span));
        Ok(FormulaId(u32::try_from(self.program.formulas.len() - 1).expect("memory ends before 32-bit numbers do")))
    }

    fn formula_kind(&mut self, expr: &Expr<'a>, span: Span) -> Result<Formula> {
        Ok(match expr {
            Expr::Connective(connective) => Formula::Connective(connective.try_map(|part| self.formula(part))?),
            Expr::Quantifier { universal, binders, body } => {
                let (variables, body) = self.under(binders, *body)?;
                Formula::Quantifier { universal: *universal, variables, body }
            }
            Expr::Apply(name, arguments) => self.application(*name, arguments)?,
            Expr::Compare(operator, left, right) => match (operator, is_upper(left[0].text)) {
                (Kind::Equal, true) => return self.fail(span, "trees are compared with '=='"),
                (_, true) => Formula::SameTree(self.subtree(left)?, self.subtree(right)?),
                (_, false) => Formula::SamePosition(self.position(left)?, self.position(right)?),
            },
        })
    }

    fn application(&mut self, name: Name<'a>, arguments: &[Dotted<'a>]) -> Result<Formula> {
        if self.predicates.contains_key(name.text) {
            return self.call(name, arguments);
        }
        match (self.types.get(name.text).copied(), arguments) {
            (Some(declared), [tree]) => Ok(Formula::OfType(declared, self.subtree(tree)?)),
            (Some(_), _) => self.fail(name.span, format!("the type '{}' takes one tree", name.text)),
            (None, [tree, path])
                if is_upper(tree[0].text) && (!is_upper(path[0].text) || self.features.contains_key(path[0].text)) =>
            {
                Ok(Formula::Labelled(self.label(name)?, self.subtree(tree)?, self.path(path)?))
            }
            (None, [from, to]) if !is_upper(from[0].text) => {
                let mut from = self.position(from)?;
                from.features.push(self.feature(name, true)?);
                Ok(Formula::SamePosition(from, self.position(to)?))
            }
            (None, _) => {
                let error = self.text.error(name.span, format!("there is no type or predicate called '{}'", name.text));
                let error = error.suggesting(name.text, self.types.keys().chain(self.predicates.keys()).copied());
                Err(error.note("a label takes a tree and a path, and a feature takes two positions").into())
            }
        }
    }

    fn call(&mut self, name: Name<'a>, arguments: &[Dotted<'a>]) -> Result<Formula> {
        let number = self.predicate(name)?;
        let parameters = self.program.predicates[number].parameters.clone();
        self.text.check_arity(name.span, parameters.len(), arguments.len())?;
        let argument = |(parameter, names): (VarId, &Dotted<'a>)| match self.program[parameter].is_tree {
            true => self.subtree(names).map(Argument::Tree),
            false => self.position(names).map(Argument::Position),
        };
        Ok(Formula::Call(number, parameters.into_iter().zip(arguments).map(argument).collect::<Result<_>>()?))
    }
}
