//! Names and types (section 4 of the paper). Types, free variables and functions may be declared in any order.

mod domains;
mod labels;
mod positions;

use elgot_budget::{Budget, Meter};
use elgot_source::{Diagnostic, Span, deep};
use elgot_typed::logic::Relation;
use elgot_typed::{Connective, Name, Result, Text, Visible};
use rustc_hash::FxHashMap;

use crate::program::{Argument, Formula, FormulaId, Function, Program, Scope, Sort, VarId, Variable};
use crate::syntax::{Binding, Comparison, DomainExpr, Expr, ExprId, Range, Syntax};
use crate::types::{TypeId, TypeSet};
use positions::Kind;

/// No more warnings are given.
const MAX_WARNINGS: usize = 20;

#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    Begun,
    Done,
}

struct Checker<'s, 'a> {
    text: &'a Text,
    syntax: &'s Syntax<'a>,
    program: Program<'a>,
    type_progress: Vec<Progress>,
    function_progress: Vec<Progress>,
    functions: FxHashMap<&'a str, usize>,
    visible: Visible<'a, VarId>,
    meter: Meter,
}

pub fn check<'a>(text: &'a Text, syntax: &Syntax<'a>, budget: &Budget) -> Result<Program<'a>> {
    let mut checker = Checker {
        text,
        syntax,
        program: Program::default(),
        type_progress: vec![Progress::Waiting; syntax.types.len()],
        function_progress: vec![Progress::Waiting; syntax.functions.len()],
        functions: FxHashMap::default(),
        visible: Visible::default(),
        meter: budget.meter(),
    };
    checker.declare_types()?;
    checker.declare_globals()?;
    checker.declare_functions()?;
    let parts = syntax.formulas.iter().map(|&formula| checker.formula(formula)).collect::<Result<_>>()?;
    let span = syntax.span(*syntax.formulas.last().expect("the parser requires a formula"));
    checker.add(Formula::Connective(Connective::And(parts)), span);
    Ok(checker.program)
}

impl<'a> Checker<'_, 'a> {
    fn error(&self, at: ExprId, message: impl Into<String>) -> Diagnostic {
        self.text.error(self.syntax.span(at), message)
    }

    fn spend(&mut self, work: usize, at: ExprId) -> Result<()> {
        self.meter.spend(work).map_err(|cause| self.text.stopped(cause, self.syntax.span(at)))
    }

    /// Tells of an atom that its types decide, which is seldom what was meant.
    fn warn_never(&mut self, span: Span, why: &str) {
        if self.program.warnings.len() < MAX_WARNINGS {
            self.program.warnings.push(self.text.warning(span, format!("the types alone decide this: {why}")));
        }
    }

    fn add(&mut self, formula: Formula<'a>, span: Span) -> FormulaId {
        self.program.formulas.push((formula, span));
        FormulaId(u32::try_from(self.program.formulas.len() - 1).expect("memory ends before 32-bit numbers do"))
    }

    fn declare_globals(&mut self) -> Result<()> {
        let is_over_trees = |binding: &&Binding| matches!(binding.range, Range::Positions(_) | Range::Sets(_));
        let (later, first): (Vec<_>, Vec<_>) = self.syntax.variables.iter().partition(is_over_trees);
        for binding in first.into_iter().chain(later) {
            for variable in self.variables(binding, false)? {
                let Variable { name, span, .. } = self.program[variable];
                if let Some(other) = self.visible.declare(name, variable).map(|other| self.program[other].span) {
                    return Err(self.text.twice(span.max(other), span.min(other)).into());
                }
                self.program.free.push(variable);
            }
        }
        self.program.free.sort_by_key(|id| self.program.variables[id.0 as usize].span);
        Ok(())
    }

    fn declare_functions(&mut self) -> Result<()> {
        let declarations = &self.syntax.functions;
        for (index, name) in declarations.iter().map(|declaration| declaration.name).enumerate() {
            if ["read", "root", "posset", "cast", "trans"].contains(&name.text) {
                return Err(self.text.built_in(name.span).into());
            }
            if let Some(first) = self.functions.insert(name.text, index) {
                return Err(self.text.twice(name.span, declarations[first].name.span).into());
            }
            self.program.functions.push(Function { name: name.text, parameters: Vec::new(), body: FormulaId(0) });
        }
        declarations.iter().try_for_each(|declaration| self.function(declaration.name).map(drop))
    }

    /// The number of a function, which is checked first unless that is done.
    fn function(&mut self, name: Name<'a>) -> Result<usize> {
        let Some(&index) = self.functions.get(name.text) else {
            return Err(self.text.unknown(name.span, "function", self.functions.keys().copied()).into());
        };
        match std::mem::replace(&mut self.function_progress[index], Progress::Begun) {
            Progress::Waiting => {
                let (declaration, outer) = (&self.syntax.functions[index], self.visible.suspend());
                let (parameters, body) = self.under(&declaration.parameters, true, declaration.body)?;
                self.program.functions[index] = Function { name: name.text, parameters, body };
                self.visible.resume(outer);
            }
            Progress::Begun => {
                let error = self.text.error(name.span, format!("'{}' calls itself", name.text));
                return Err(error.note("functions may not be recursive").into());
            }
            Progress::Done => {}
        }
        self.function_progress[index] = Progress::Done;
        Ok(index)
    }

    /// The variables of `bindings`, and `body` in their scope.
    fn under(&mut self, bindings: &[Binding<'a>], parameters: bool, body: ExprId) -> Result<(Vec<VarId>, FormulaId)> {
        let (own, mut bound) = (VarId(self.program.variables.len() as u32), Vec::new());
        for binding in bindings {
            for variable in self.variables(binding, parameters)? {
                let Variable { name, span, .. } = self.program[variable];
                if let Some(first) = self.visible.bind(name, variable).filter(|&hidden| hidden >= own) {
                    return Err(self.text.twice(span, self.program[first].span).into());
                }
                bound.push(variable);
            }
        }
        let body = self.formula(body)?;
        for &variable in &bound {
            self.visible.unbind(self.program[variable].name);
        }
        Ok((bound, body))
    }

    fn variables(&mut self, binding: &Binding<'a>, is_parameter: bool) -> Result<Vec<VarId>> {
        let sort = match &binding.range {
            Range::Domain(domain) => Sort::Domain(self.domain_type(domain)?),
            Range::Tree(root) => Sort::Tree(self.type_of(root)?),
            Range::String(root) => Sort::Tree(self.linear_type(root)?),
            Range::Positions(names) => Sort::Position(self.scope(names)?),
            Range::Sets(names) => Sort::Set(self.scope(names)?),
        };
        let size = match &sort {
            Sort::Position(scope) | Sort::Set(scope) => scope.trees.len() + scope.types.len(),
            Sort::Domain(_) | Sort::Tree(_) => 0,
        };
        let add = |&Name { text: name, span }: &Name<'a>| {
            self.meter.spend(8 + size).map_err(|cause| self.text.stopped(cause, span))?;
            self.program.variables.push(Variable { name, span, sort: sort.clone(), is_parameter });
            Ok(VarId(self.program.variables.len() as u32 - 1))
        };
        binding.names.iter().map(add).collect()
    }

    fn domain_type(&mut self, domain: &DomainExpr<'a>) -> Result<TypeId> {
        let id = self.type_of(domain)?;
        let found = &self.program.types[id];
        let error = || self.text.error(domain.span, format!("'{}' is a data type, not a domain", found.name));
        if found.is_domain() { Ok(id) } else { Err(error().note("declare its variables with 'tree'").into()) }
    }

    fn linear_type(&mut self, root: &DomainExpr<'a>) -> Result<TypeId> {
        let id = self.type_of(root)?;
        let types = &self.program.types;
        self.meter.spend(types.types.len()).map_err(|cause| self.text.stopped(cause, root.span))?;
        let Some((owner, variant)) = types.branching(id) else { return Ok(id) };
        let (count, owner) = (variant.components.len(), &types[owner].name);
        let error =
            self.text.error(root.span, format!("a string needs a linear type, but '{}' branches", types[id].name));
        let why = format!("the variant '{}' of '{owner}' has {count} components; use 'tree'", variant.text);
        Err(error.note(why).into())
    }

    /// The list after `pos p:` or `set S:`.
    fn scope(&mut self, names: &[Name]) -> Result<Scope> {
        let (mut scope, mut narrowing) = (Scope::default(), Vec::new());
        let types = &self.program.types;
        for name in names {
            match (self.visible.get(name.text).map(|id| (id, &self.program[id].sort)), types.named.get(name.text)) {
                (Some((tree, &Sort::Tree(root))), _) => {
                    scope.trees.insert(tree);
                    scope.types.extend(types.reachable(root));
                    self.meter.spend(scope.types.len()).map_err(|cause| self.text.stopped(cause, name.span))?;
                }
                (_, Some(&id)) => narrowing.push((id, name)),
                _ => {
                    let error = self.text.error(name.span, format!("'{}' is neither a tree nor a type", name.text));
                    return Err(error
                        .suggesting(name.text, self.visible.names().chain(types.named.keys().copied()))
                        .into());
                }
            }
        }
        if scope.trees.is_empty() {
            let error = self.text.error(names[0].span, "positions belong to a tree, and this list names none");
            return Err(error.note("write the tree variable first, as in 'pos p: x, T'").into());
        }
        if let Some((_, name)) = narrowing.iter().find(|(id, _)| !scope.types.contains(id)) {
            return Err(self.text.error(name.span, format!("no node of these trees has type '{}'", name.text)).into());
        }
        if !narrowing.is_empty() {
            scope.types = TypeSet::from_iter(narrowing.into_iter().map(|(id, _)| id));
        }
        Ok(scope)
    }

    fn formula(&mut self, id: ExprId) -> Result<FormulaId> {
        self.spend(16, id)?;
        let formula = deep(|| self.formula_kind(id))?;
        Ok(self.add(formula, self.syntax.span(id)))
    }

    fn formula_kind(&mut self, id: ExprId) -> Result<Formula<'a>> {
        let span = self.syntax.span(id);
        Ok(match *self.syntax.expr(id) {
            Expr::Name("true") => Formula::Connective(Connective::And(Vec::new())),
            Expr::Name("false") => Formula::Connective(Connective::Or(Vec::new())),
            Expr::Name(text) if self.functions.contains_key(text) => self.call(Name { text, span }, &[])?,
            Expr::Apply(name, ref arguments) if self.kind(id).is_none() => self.call(name, arguments)?,
            Expr::Connective(ref connective) => Formula::Connective(connective.try_map(|part| self.formula(part))?),
            Expr::Quantifier { universal, ref bindings, body } => {
                let (variables, body) = self.under(bindings, false, body)?;
                Formula::Quantifier { universal, variables, body }
            }
            Expr::If(condition, consequence, None) => {
                Formula::Connective(Connective::Implies(self.formula(condition)?, self.formula(consequence)?))
            }
            Expr::If(condition, consequence, Some(alternative)) => {
                Formula::If(self.formula(condition)?, self.formula(consequence)?, self.formula(alternative)?)
            }
            Expr::Trans(subjects, ref cases) => self.transitions(subjects, cases)?,
            Expr::Compare(comparison, left, right) => self.comparison(comparison, left, right, span)?,
            _ => return Err(self.mismatch(id, "a formula")),
        })
    }

    fn transitions(&mut self, subjects: [ExprId; 2], cases: &[[ExprId; 2]]) -> Result<Formula<'a>> {
        let subjects = [self.subject(subjects[0])?, self.subject(subjects[1])?];
        let mut alternatives = Vec::new();
        for case in cases {
            let mut sides = Vec::new();
            for ((subject, bases), &pattern) in subjects.iter().zip(case) {
                let matches = Formula::Match(subject.clone(), self.pattern(pattern, bases)?);
                sides.push(self.add(matches, self.syntax.span(pattern)));
            }
            let span = self.syntax.span(case[0]).to(self.syntax.span(case[1]));
            alternatives.push(self.add(Formula::Connective(Connective::And(sides)), span));
        }
        Ok(Formula::Connective(Connective::Or(alternatives)))
    }

    fn comparison(&mut self, comparison: Comparison, left: ExprId, right: ExprId, span: Span) -> Result<Formula<'a>> {
        let relation = match comparison {
            Comparison::Less => Relation::Above,
            Comparison::LessEqual => Relation::AboveOrEqual,
            Comparison::Subset => return Ok(Formula::Subset(self.set(left)?, self.set(right)?)),
            Comparison::In => {
                let ((place, scope), set) = (self.place(left)?, self.set(right)?);
                self.warn_if_apart(&scope, &self.program.set(set).1.clone(), true, span);
                return Ok(Formula::In(place, set));
            }
            Comparison::Equal => match [left, right].map(|side| self.kind(side)) {
                [Some(Kind::Set), _] | [_, Some(Kind::Set)] => {
                    return Ok(Formula::SameSet(self.set(left)?, self.set(right)?));
                }
                [Some(Kind::Tree | Kind::Position), Some(Kind::Tree | Kind::Position)] => {
                    self.refuse_double_readings(left, right)?;
                    Relation::Equal
                }
                _ => return self.matching(left, right, span),
            },
        };
        let ((left, left_scope), (right, right_scope)) = (self.place(left)?, self.place(right)?);
        self.warn_if_apart(&left_scope, &right_scope, relation == Relation::Equal, span);
        Ok(Formula::Relation(relation, left, right))
    }

    /// Whether two names among these trees may be of one tree, because one is a parameter.
    fn may_be_aliased(&self, left: &Scope, right: &Scope) -> bool {
        left.trees.iter().chain(&right.trees).any(|&tree| self.program[tree].is_parameter)
    }

    /// With `same_node`, the two must agree in their types as well as in their trees.
    fn warn_if_apart(&mut self, left: &Scope, right: &Scope, same_node: bool, span: Span) {
        // Whoever writes `p in {}` knows the answer.
        if right.trees.is_empty() {
            return;
        }
        if left.trees.is_disjoint(&right.trees) && !self.may_be_aliased(left, right) {
            self.warn_never(span, "each tree has positions of its own");
        } else if same_node && left.types.is_disjoint(&right.types) {
            self.warn_never(span, "no node has the types of both sides");
        }
    }

    fn call(&mut self, name: Name<'a>, arguments: &[ExprId]) -> Result<Formula<'a>> {
        let index = self.function(name)?;
        let parameters = self.program.functions[index].parameters.clone();
        self.text.check_arity(name.span, parameters.len(), arguments.len())?;
        let pairs = parameters.into_iter().zip(arguments);
        Ok(Formula::Call(index, pairs.map(|(parameter, &it)| self.argument(parameter, it)).collect::<Result<_>>()?))
    }

    fn argument(&mut self, parameter: VarId, id: ExprId) -> Result<Argument<'a>> {
        let (argument, possible, wanted) = match self.program[parameter].sort.clone() {
            Sort::Domain(domain) => {
                return self.value(id, &self.program.types[domain].labels.base_set()).map(Argument::Label);
            }
            Sort::Tree(root) => {
                let tree = self.tree(id)?;
                (Argument::Tree(tree), self.program.scope(tree).types, [root].into())
            }
            Sort::Position(wanted) => {
                let (place, scope) = self.place(id)?;
                (Argument::Position(place), scope.types, wanted.types)
            }
            Sort::Set(_) => return self.set(id).map(Argument::Set),
        };
        if !possible.is_disjoint(&wanted) {
            return Ok(argument);
        }
        let (name, wanted, possible) = (self.program[parameter].name, self.list(&wanted), self.list(&possible));
        Err(self.error(id, format!("the parameter '{name}' has type {wanted}, but this has type {possible}")).into())
    }

    fn list(&self, types: &TypeSet) -> String {
        Vec::from_iter(types.iter().take(10).map(|&id| format!("'{}'", self.program.types[id].name))).join(" or ")
    }
}
