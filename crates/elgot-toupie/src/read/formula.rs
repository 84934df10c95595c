//! Formulas and values, by precedence climbing. A bracket may hold either, so one parser reads both.

use elgot_source::{MAX_NESTING, Span, deep, wording};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::Token;
use super::{Read, Reader};
use crate::arena::Id;
use crate::program::{Argument, Call, Formula, Meaning, Name, Node, Operand, Scalar, Sum, Tuple, Type, Variable};

pub(super) enum Phrase {
    Formula(Formula),
    Value(Operand),
    Tuple(Id<Tuple>, Id<Scalar>),
}

impl From<Sum> for Phrase {
    fn from(sum: Sum) -> Self {
        Self::Value(Operand::Sum(Box::new(sum)))
    }
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Power {
    Iff,
    Implies,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Sign,
}

fn power(token: Token) -> Option<Power> {
    Some(match token {
        Token::Iff => Power::Iff,
        Token::Implies => Power::Implies,
        Token::Or => Power::Or,
        Token::And => Power::And,
        Token::Equal | Token::Different | Token::Less | Token::AtMost | Token::Greater | Token::AtLeast => {
            Power::Comparison
        }
        Token::Plus | Token::Minus => Power::Sum,
        Token::Times => Power::Product,
        _ => return None,
    })
}

impl Reader<'_> {
    pub(super) fn formula(&mut self) -> Read<Formula> {
        self.formula_from(Power::Iff)
    }

    fn formula_from(&mut self, loosest: Power) -> Read<Formula> {
        let (start, phrase) = (self.span(), self.phrase(loosest)?);
        self.as_formula(phrase, start)
    }

    /// `phrase` runs from `start` to the last token taken.
    #[inline]
    fn as_formula(&mut self, phrase: Phrase, start: Span) -> Read<Formula> {
        match phrase {
            Phrase::Formula(formula) => Ok(formula),
            Phrase::Value(Operand::Symbol(name)) => {
                let span = self.since(start);
                if self.unknown_symbols.get(&name).is_some_and(|first| first.start >= span.start) {
                    self.unknown_symbols.remove(&name);
                }
                Ok(match &*self.program.names[name] {
                    "true" => Formula::TRUE,
                    "false" => Formula::FALSE,
                    _ => self.call_of(name, Vec::new(), span),
                })
            }
            _ if matches!(self.token, Token::End | Token::Stray | Token::UnclosedComment) => {
                Err(self.expected("a comparison").into())
            }
            _ => self.fail(self.since(start), "expected a formula, found a value"),
        }
    }

    /// A phrase whose operators bind at least as tightly as `loosest`.
    pub(super) fn phrase(&mut self, loosest: Power) -> Read<Phrase> {
        // A few levels fit in the room that `deep` leaves, and most phrases are shallow.
        const LEVELS_PER_CHECK: usize = 8;
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return self.fail(self.span(), wording::too_deep());
        }
        let phrase =
            if self.nesting % LEVELS_PER_CHECK == 1 { deep(|| self.climb(loosest)) } else { self.climb(loosest) };
        self.nesting -= 1;
        phrase
    }

    fn climb(&mut self, loosest: Power) -> Read<Phrase> {
        self.spend(1)?;
        let start = self.span();
        let mut left = self.primary(loosest > Power::Comparison)?;
        while let Some(power) = power(self.token).filter(|&power| power >= loosest) {
            left = match power {
                // What follows a complete formula can only start the next statement.
                Power::Sum if matches!(left, Phrase::Formula(_)) => break,
                Power::Sum | Power::Product | Power::Sign => self.arithmetic(left, start)?.into(),
                Power::Comparison => Phrase::Formula(self.comparison(left, start)?),
                _ => {
                    let first = self.as_formula(left, start)?;
                    Phrase::Formula(self.connective(first)?)
                }
            };
        }
        Ok(left)
    }

    fn connective(&mut self, first: Formula) -> Read<Formula> {
        let operator = self.token;
        if self.take(Token::Iff) {
            let second = self.formula_from(Power::Implies)?;
            return Ok(self.program.nodes.add(Node::Iff(first, second)).into());
        }
        if self.take(Token::Implies) {
            let second = self.formula_from(Power::Implies)?;
            return Ok(!self.all(vec![first, !second]));
        }
        let is_or = operator == Token::Or;
        let mut parts = vec![first.negated_if(is_or)];
        while self.take(operator) {
            parts.push(self.formula_from(if is_or { Power::And } else { Power::Comparison })?.negated_if(is_or));
        }
        Ok(self.all(parts).negated_if(is_or))
    }

    pub(super) fn all(&mut self, parts: Vec<Formula>) -> Formula {
        self.program.nodes.add(Node::And(parts.into())).into()
    }

    pub(super) fn exists(&mut self, variables: Vec<Id<Variable>>, body: Formula) -> Formula {
        if variables.is_empty() { body } else { self.program.nodes.add(Node::Exists(variables.into(), body)).into() }
    }

    fn primary(&mut self, only_value: bool) -> Read<Phrase> {
        match self.token {
            Token::Open => {
                self.advance();
                let inner = self.phrase(Power::Iff)?;
                self.expect(Token::Close, "')'")?;
                Ok(inner)
            }
            Token::Variable | Token::Caret => self.reference(None),
            Token::Name => self.named(only_value),
            Token::Number | Token::Minus => self.signed().map(Phrase::from),
            Token::Not if !only_value => {
                self.advance();
                Ok(Phrase::Formula(!self.formula_from(Power::Comparison)?))
            }
            Token::OpenBrace if !only_value => {
                self.advance();
                let parts = self.list(Token::CloseBrace, Self::formula)?;
                Ok(Phrase::Formula(self.all(parts)))
            }
            _ => Err(self.expected(if only_value { "a value" } else { "a formula" }).into()),
        }
    }

    /// A variable, or a field of one. `inferred` is the type that it gets if it is undeclared.
    fn reference(&mut self, inferred: Option<Type>) -> Read<Phrase> {
        let (start, mut has_caret) = (self.span(), self.take(Token::Caret));
        let name = self.word(Token::Variable, "a variable")?;
        let default = self.environment.default_domain.filter(|_| !has_caret && self.token != Token::Dot);
        let variable = self.variable(name, self.since(start), default.map(Type::Scalar).or(inferred))?;
        let Variable { mut kind, mut first, .. } = self.program.variables[variable];
        while self.token == Token::Dot {
            let Type::Tuple(tuple) = kind else {
                return self.fail(self.since(start), "this is not a tuple, so it has no fields");
            };
            self.advance();
            has_caret = self.take(Token::Caret);
            let (span, name) = (self.span(), self.field_name()?);
            let Some(&(field, offset)) = self.program.fields.get(&(tuple, name)) else {
                let error = self.program.error(span, format!("unknown field '{}'", self.program.names[name]));
                let known = self.program.tuples[tuple].fields.iter().map(|field| field.name);
                return Err(self.program.suggesting(error, name, known).into());
            };
            (kind, first) = (field, first.plus(offset));
        }
        match kind {
            Type::Tuple(tuple) => Ok(Phrase::Tuple(tuple, first)),
            Type::Scalar(_) if has_caret => self.fail(self.since(start), "this has a '^', but is not a tuple"),
            Type::Scalar(_) => Ok(Phrase::Value(Operand::Scalar(first))),
        }
    }

    /// Whatever starts with a small letter.
    fn named(&mut self, only_value: bool) -> Read<Phrase> {
        let (span, name) = (self.span(), self.word(Token::Name, "a name")?);
        if !only_value {
            let formula = match (&*self.program.names[name], self.token) {
                ("exist" | "exists", Token::Variable | Token::Caret) => Some(self.quantified(false)?),
                ("forall", Token::Variable | Token::Caret) => Some(self.quantified(true)?),
                ("let", Token::Name) => Some(self.with_local_definitions()?),
                (_, Token::Open) => Some(self.call(name, span)?),
                _ => None,
            };
            if let Some(formula) = formula {
                return Ok(Phrase::Formula(formula));
            }
        }
        if let Some(&Meaning::Integer(constant)) = self.environment.meanings.get(&name) {
            return Ok(Sum::number(constant).into());
        }
        if !self.environment.symbols.contains(&name) {
            self.unknown_symbols.entry(name).or_insert(span);
        }
        Ok(Phrase::Value(Operand::Symbol(name)))
    }

    fn quantified(&mut self, universal: bool) -> Read<Formula> {
        let mut seen = FxHashSet::default();
        let mut variables = vec![self.binder(&mut seen)?];
        while self.take(Token::Comma) {
            variables.push(self.binder(&mut seen)?);
        }
        let body = self.formula_from(Power::Comparison)?;
        self.unbind(&variables);
        Ok(self.exists(variables, body.negated_if(universal)).negated_if(universal))
    }

    fn with_local_definitions(&mut self) -> Read<Formula> {
        let (first_call, mut locals) = (self.program.calls.next(), FxHashMap::default());
        while locals.is_empty() || !self.take_keyword("in") {
            if !locals.is_empty() && !self.take_keyword("let") && !self.is_at_definition() {
                return Err(self.expected("'in'").into());
            }
            let local = self.definition()?;
            if let Some(earlier) = locals.insert(self.signature(local), local) {
                return self.defined_twice(earlier, local);
            }
        }
        let body = self.formula()?;
        locals.into_values().for_each(|local| self.claim_calls(local, first_call));
        Ok(body)
    }

    fn call(&mut self, name: Name, start: Span) -> Read<Formula> {
        self.advance();
        let mut inferred = self.parameter_types(name).into_iter();
        let arguments = self.list(Token::Close, |reader| {
            let (start, inferred) = (reader.span(), inferred.next());
            let is_alone =
                |reader: &Self| reader.token == Token::Variable && matches!(reader.peek(), Token::Comma | Token::Close);
            let phrase = match inferred {
                Some(kind) if reader.token == Token::Caret || is_alone(reader) => reader.reference(Some(kind))?,
                _ => reader.phrase(Power::Sum)?,
            };
            let argument = match phrase {
                Phrase::Tuple(tuple, first) => Argument::Tuple(tuple, first),
                phrase => Argument::Value(reader.as_operand(phrase, start)?),
            };
            Ok((argument, reader.since(start)))
        })?;
        Ok(self.call_of(name, arguments, self.since(start)))
    }

    /// In a query without `lambda`, the types of the parameters of the only predicate so far called `name`.
    fn parameter_types(&self, name: Name) -> Vec<Type> {
        let candidates = self.environment.predicates.iter().filter(|(signature, _)| signature.0 == name);
        let mut candidates = self.scopes.infers_types.then_some(candidates).into_iter().flatten();
        let (Some((_, &callee)), None) = (candidates.next(), candidates.next()) else { return Vec::new() };
        self.program.predicates[callee]
            .parameters
            .iter()
            .map(|&parameter| self.program.variables[parameter].kind)
            .collect()
    }

    fn call_of(&mut self, name: Name, arguments: Vec<(Argument, Span)>, span: Span) -> Formula {
        let call = self.add_call(Call { name, arguments, span, local: None });
        self.program.nodes.add(Node::Call(call)).into()
    }
}
