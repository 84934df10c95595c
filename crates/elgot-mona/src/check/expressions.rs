//! The sorts of expressions, and the values of constant ones.

use std::fmt::Display;

use elgot_source::{Diagnostic, deep, wording};
use rustc_hash::FxHashSet;

use super::{Checker, Meaning};
use crate::error::{Error, Result};
use crate::program::{Import, Kind, NodeId, PredicateId, Relation, SetOperator, Variable};
use crate::syntax::ast::Sort::{Formula, Position, Set};
use crate::syntax::ast::{At, Binary, Binder, Definition, ExprId, ExprKind, Mode, Name, Sort, Unary};

/// Where a mismatch is, in MONA's words: "at '&'".
struct Operator<'a>(&'a str, &'a str);

impl Display for Operator<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "at '{}{}'", self.0, self.1)
    }
}

impl Checker<'_> {
    /// Checks an expression that must have `sort`. `at` and `place` are for MONA's message if it has not.
    pub fn of_sort(&mut self, id: ExprId, sort: Sort, at: At, place: impl Display) -> Result<NodeId> {
        let node = self.expression(id)?;
        self.require_sort(node, sort, at, place).map(|()| node)
    }

    pub fn require_sort(&self, node: NodeId, sort: Sort, at: At, place: impl Display) -> Result<()> {
        if self.program[node].sort == sort {
            return self.require_natural(node);
        }
        Err(self.mismatch(node, sort.described(), at, &format!("Type mismatch {place}")))
    }

    #[cold]
    pub fn mismatch(&self, node: NodeId, wanted: &str, at: At, classic: &str) -> Error {
        let node = &self.program[node];
        let diagnostic = Diagnostic::error(format!("expected {wanted}, found {}", node.sort.described()));
        Error::at(self.sources, at, classic, diagnostic.at(self.sources, node.at.span))
    }

    fn require_natural(&self, node: NodeId) -> Result<()> {
        let node = &self.program[node];
        let Kind::Integer(value @ ..0) = node.kind else { return Ok(()) };
        let diagnostic = Diagnostic::error(format!("a position cannot be negative, and this is {value}"));
        let classic = format!("Error: {}\nNegative integer encountered", crate::error::pointer(self.sources, node.at));
        Err(Error::new(classic, diagnostic.at(self.sources, node.at.span)))
    }

    pub fn expression(&mut self, id: ExprId) -> Result<NodeId> {
        let (kind, sort) = deep(|| self.kind_and_sort(id))?;
        Ok(self.add(kind, sort, self.ast[id].at))
    }

    fn kind_and_sort(&mut self, id: ExprId) -> Result<(Kind, Sort)> {
        let at = self.ast[id].at;
        Ok(match self.ast[id].kind {
            ExprKind::Name(symbol) => self.named(Name { symbol, span: at.span })?,
            ExprKind::Integer(value) => self.position(value, at)?,
            ExprKind::Truth(value) => (Kind::Truth(value), Formula),
            ExprKind::EmptySet => self.set(&[], at)?,
            ExprKind::Set(ref elements) => self.set(elements, at)?,
            ExprKind::Unary(operator, operand) => self.unary(operator, operand, at)?,
            ExprKind::Binary(operator, left, right) => self.binary(operator, left, right, at)?,
            ExprKind::Chain(operator, ref operands) => {
                let place = Operator(operator.text(), "");
                let operand = |&(operand, mark)| self.of_sort(operand, Formula, At { mark, ..at }, &place);
                let operands = operands.iter().map(operand).collect::<Result<_>>()?;
                (if operator == Binary::And { Kind::And(operands) } else { Kind::Or(operands) }, Formula)
            }
            ExprKind::Modulo { operator, term, step, modulus } => {
                let place = Operator(operator.text(), "%");
                self.require_mode(Mode::Strings, at, &format!("'{}%'", operator.text()))?;
                let (term, step) = (self.of_sort(term, Position, at, &place)?, self.step(operator, step)?);
                (Kind::Modulo(term, step, self.of_sort(modulus, Position, at, &place)?), Position)
            }
            ExprKind::Call(ref call) => self.applied(call.0, &call.1, at)?,
            ExprKind::Quantifier { universal, ref variables, body } => {
                let outer = self.scope.open();
                let place = Operator(if universal { "all" } else { "ex" }, ["0", "1", "2"][variables.sort as usize]);
                let variables = self.variables(variables, false)?.into();
                let body = self.of_sort(body, Formula, at, place)?;
                self.scope.close(outer);
                (Kind::Quantifier { universal, variables, body }, Formula)
            }
            ExprKind::Let { sort, ref definitions, body } => (self.definitions(sort, definitions, body, at)?, Formula),
            ExprKind::Export(ref file, body) => {
                self.exports = true;
                (Kind::Export(file.clone(), self.of_sort(body, Formula, at, "at 'export'")?), Formula)
            }
            ExprKind::Import(ref import) => (self.import(&import.0, &import.1)?, Formula),
            ExprKind::Tree(ref expression) => self.tree_expression(expression, at)?,
        })
    }

    fn position(&self, value: i32, at: At) -> Result<(Kind, Sort)> {
        self.require_mode(Mode::Strings, at, "Integer").map(|()| (Kind::Integer(value), Position))
    }

    fn named(&mut self, name: Name) -> Result<(Kind, Sort)> {
        match self.meaning(name)? {
            Meaning::Variable(variable) => Ok((Kind::Variable(variable), self.program[variable].sort)),
            Meaning::Constant(value) => self.position(value, name.into()),
            Meaning::Predicate(predicate) => self.call(name, predicate, &[], name.into()),
            Meaning::Tree(meaning) => Err(self.misused(name, meaning)),
        }
    }

    fn applied(&mut self, name: Name, arguments: &[ExprId], at: At) -> Result<(Kind, Sort)> {
        let text = self.text(name);
        if text == "pconst" {
            return self.bits(arguments, at);
        }
        let Meaning::Predicate(predicate) = self.meaning(name)? else {
            let classic = format!("'{text}' used as a predicate or function");
            return Err(self.refuse(name, &classic, format!("'{text}' is not a predicate or a macro")));
        };
        self.call(name, predicate, arguments, at)
    }

    fn call(&mut self, name: Name, predicate: PredicateId, arguments: &[ExprId], at: At) -> Result<(Kind, Sort)> {
        let (text, wanted) = (self.text(name), self.program[predicate].parameters.len());
        if arguments.len() != wanted {
            let message = format!("'{text}' takes {}, not {}", wording::count(wanted, "argument"), arguments.len());
            return Err(self.refuse(at, &format!("Wrong number of parameters to predicate '{text}'"), message));
        }
        self.exports |= self.program[predicate].exports;
        let argument = |(index, &argument): (usize, &ExprId)| {
            let Variable { sort, is_universe, .. } = self.program[self.program[predicate].parameters[index]];
            let argument = if is_universe { self.universe_argument(argument)? } else { self.expression(argument)? };
            if self.program[argument].sort != sort {
                let classic = format!("Wrong type of parameter {} at predicate '{text}'", index + 1);
                return Err(self.mismatch(argument, sort.described(), at, &classic));
            }
            self.require_natural(argument).map(|()| argument)
        };
        Ok((Kind::Call(predicate, arguments.iter().enumerate().map(argument).collect::<Result<_>>()?), Formula))
    }

    fn bits(&mut self, arguments: &[ExprId], at: At) -> Result<(Kind, Sort)> {
        self.require_mode(Mode::Strings, at, "'pconst' (currently)")?;
        let &[argument] = arguments else {
            return Err(self.refuse(
                at,
                "Wrong number of arguments to function 'pconst'",
                "'pconst' takes one argument",
            ));
        };
        let argument = self.expression(argument)?;
        let classic = match self.program[argument].kind {
            Kind::Integer(value @ 0..) => return Ok((Kind::Bits(value as u32), Set)),
            Kind::Integer(_) => "Argument to 'presb' negative",
            _ => "Wrong type of parameter 1 at function 'pconst'",
        };
        Err(self.refuse(at, classic, "'pconst' needs a constant that is not negative"))
    }

    fn set(&mut self, elements: &[(ExprId, Option<ExprId>)], at: At) -> Result<(Kind, Sort)> {
        if elements.is_empty() && self.ast.mode == Mode::Trees {
            let message = "tree mode has no term for the empty set: use the formula 'empty(T)'";
            return Err(self.refuse(at, "{} not allowed in tree mode (use empty(T))", message));
        }
        let inside = At { mark: at.mark + 1, ..at };
        let mut position = |element| self.of_sort(element, Position, inside, "in set");
        let element = |&(first, last): &(_, Option<_>)| Ok((position(first)?, last.map(&mut position).transpose()?));
        Ok((Kind::Set(elements.iter().map(element).collect::<Result<_>>()?), Set))
    }

    fn unary(&mut self, operator: Unary, operand: ExprId, at: At) -> Result<(Kind, Sort)> {
        let (build, from, to): (fn(NodeId) -> Kind, _, _) = match operator {
            Unary::Not => (Kind::Not, Formula, Formula),
            Unary::Restrict => (Kind::Restrict, Formula, Formula),
            Unary::Prefix => (Kind::Prefix, Formula, Formula),
            Unary::IsEmpty => (Kind::IsEmpty, Set, Formula),
            Unary::Min => (Kind::Min, Set, Position),
            Unary::Max => (Kind::Max, Set, Position),
            Unary::Negative => unreachable!("the parser allows a sign only in integer expressions"),
        };
        if matches!(operator, Unary::Prefix | Unary::Min | Unary::Max) && self.ast.mode == Mode::Trees {
            self.require_mode(Mode::Strings, at, &format!("'{}'", operator.text()))?;
        }
        Ok((build(self.of_sort(operand, from, at, Operator(operator.text(), ""))?), to))
    }

    fn binary(&mut self, operator: Binary, left: ExprId, right: ExprId, at: At) -> Result<(Kind, Sort)> {
        use Binary::*;
        if matches!(operator, Plus | Minus | Times | Divide) {
            return self.arithmetic(operator, left, right, at);
        }
        let (left, right) = (self.expression(left)?, self.expression(right)?);
        let (left_sort, right_sort) = match operator {
            Iff | Implies => (Formula, Formula),
            In | NotIn => (Position, Set),
            Sub | Union | Inter | Without => (Set, Set),
            Equal | Unequal if self.program[left].sort == Set => (Set, Set),
            _ => (Position, Position),
        };
        self.require_sort(left, left_sort, at, Operator(operator.text(), ""))?;
        self.require_sort(right, right_sort, at, Operator(operator.text(), ""))?;
        let formula = match operator {
            Union => return Ok((Kind::SetOperation(SetOperator::Union, left, right), Set)),
            Inter => return Ok((Kind::SetOperation(SetOperator::Inter, left, right), Set)),
            Without => return Ok((Kind::SetOperation(SetOperator::Without, left, right), Set)),
            Iff => Kind::Iff(left, right),
            Implies => Kind::Implies(left, right),
            In | NotIn => Kind::Relation(Relation::In, left, right),
            Sub => Kind::Relation(Relation::Subset, left, right),
            Equal | Unequal => Kind::Relation(Relation::Equal, left, right),
            Less => Kind::Relation(Relation::Less, left, right),
            AtMost => Kind::Relation(Relation::AtMost, left, right),
            Greater => Kind::Relation(Relation::Less, right, left),
            AtLeast => Kind::Relation(Relation::AtMost, right, left),
            And | Or | Plus | Minus | Times | Divide => unreachable!("chains and arithmetic are checked elsewhere"),
        };
        let negated = matches!(operator, NotIn | Unequal);
        Ok((if negated { Kind::Not(self.add(formula, Formula, at)) } else { formula }, Formula))
    }

    fn arithmetic(&mut self, operator: Binary, left: ExprId, right: ExprId, at: At) -> Result<(Kind, Sort)> {
        let left = self.expression(left)?;
        if self.ast.mode == Mode::Trees {
            self.require_mode(Mode::Strings, at, &format!("'{}'", operator.text()))?;
        }
        if let Kind::Integer(left) = self.program[left].kind {
            return Ok((Kind::Integer(self.compute(operator, left, self.integer(right)?, at)?), Position));
        }
        let (step, sort) = (self.step(operator, right)?, self.program[left].sort);
        let wanted = match operator {
            Binary::Plus | Binary::Minus if sort != Formula => return Ok((Kind::Shift(left, step), sort)),
            Binary::Plus | Binary::Minus => "a term",
            _ => self.compute(operator, 0, step, at).map(|_| "a constant")?,
        };
        Err(self.mismatch(left, wanted, at, &format!("Type mismatch at '{}'", operator.text())))
    }

    /// The value of `step`, negated if it is subtracted.
    fn step(&self, operator: Binary, step: ExprId) -> Result<i32> {
        let value = self.integer(step)?;
        Ok(if operator == Binary::Minus { -value } else { value })
    }

    fn compute(&self, operator: Binary, left: i32, right: i32, at: At) -> Result<i32> {
        let value = match operator {
            Binary::Plus => left.checked_add(right),
            Binary::Minus => left.checked_sub(right),
            Binary::Times => left.checked_mul(right),
            _ if right == 0 => return Err(self.refuse(at, "Division by zero", "division by zero")),
            _ => left.checked_div(right),
        };
        let message = || format!("this constant is not between -{0} and {0}", i32::MAX);
        value.filter(|&value| value != i32::MIN).ok_or_else(|| self.refuse(at, "Integer overflow", message()))
    }

    /// The value of an integer expression. It is never `i32::MIN`, so it can be negated.
    pub(super) fn integer(&self, id: ExprId) -> Result<i32> {
        let at = self.ast[id].at;
        deep(|| match self.ast[id].kind {
            ExprKind::Integer(value) => Ok(value),
            ExprKind::Unary(Unary::Negative, operand) => Ok(-self.integer(operand)?),
            ExprKind::Binary(operator, left, right) => {
                self.compute(operator, self.integer(left)?, self.integer(right)?, at)
            }
            ExprKind::Name(symbol) => match self.meaning(Name { symbol, span: at.span })? {
                Meaning::Constant(value) => Ok(value),
                _ => {
                    let text = &self.ast.symbols[symbol];
                    let message = format!("'{text}' is not a constant, and only a constant can stand here");
                    Err(self.refuse(at, &format!("'{text}' used as a constant"), message))
                }
            },
            _ => unreachable!("the parser allows nothing else in an integer expression"),
        })
    }

    fn definitions(&mut self, sort: Sort, definitions: &[Definition], body: ExprId, at: At) -> Result<Kind> {
        let (order, symbols) = (sort as usize, &self.ast.symbols);
        let value = |&Definition { name, mark, value }| {
            let place = format!("at 'let{order}' in definition of '{}'", &symbols[name.symbol]);
            self.of_sort(value, sort, At { mark, ..at }, place)
        };
        let values = definitions.iter().map(value).collect::<Result<Vec<_>>>()?;
        let outer = self.scope.open();
        let declare = |(&Definition { name, .. }, value)| {
            self.require_new(name)?;
            Ok((self.variable(Binder { name, restriction: None }, sort, &[], false)?, value))
        };
        let definitions = definitions.iter().zip(values).map(declare).collect::<Result<_>>()?;
        let body = self.of_sort(body, Formula, at, format_args!("at 'let{order}' expression"))?;
        self.scope.close(outer);
        Ok(Kind::Let(definitions, body))
    }

    fn import(&mut self, file: &str, pairs: &[(Name, Name)]) -> Result<Kind> {
        let mut used = [FxHashSet::default(), FxHashSet::default()];
        let pair = |&(theirs, ours): &(Name, Name)| {
            for (name, used) in [theirs, ours].into_iter().zip(&mut used) {
                if !used.insert(name.symbol) {
                    let message = format!("this 'import' has used '{}' already", self.text(name));
                    return Err(self.refuse(name, "Variable name already used in 'import' mapping", message));
                }
            }
            let Meaning::Variable(variable) = self.meaning(ours)? else {
                return Err(self.refuse(
                    ours,
                    "Type mismatch at 'import'",
                    format!("'{}' is not a variable", self.text(ours)),
                ));
            };
            Ok((theirs.symbol, self.add(Kind::Variable(variable), self.program[variable].sort, ours.into())))
        };
        let pairs = pairs.iter().map(pair).collect::<Result<_>>()?;
        Ok(Kind::Import(Box::new(Import { file: file.to_owned(), pairs })))
    }
}
