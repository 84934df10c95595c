//! Formulas, terms and integer expressions, by precedence climbing (the manual's appendix A.2).

use elgot_source::{Diagnostic, Span};

use super::ast::{Binary, Definition, ExprId, ExprKind, Sort, Unary};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::{Error, Result};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Loosest,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Member,
    Compare,
    Extreme,
    Union,
    Inter,
    Without,
    Sum,
    Product,
}

fn infix(token: Token) -> Option<(Binary, Level)> {
    Some(match token {
        Token::Iff => (Binary::Iff, Level::Iff),
        Token::Implies => (Binary::Implies, Level::Implies),
        Token::Or => (Binary::Or, Level::Or),
        Token::And => (Binary::And, Level::And),
        Token::In => (Binary::In, Level::Member),
        Token::NotIn => (Binary::NotIn, Level::Member),
        Token::Sub => (Binary::Sub, Level::Member),
        Token::Equal => (Binary::Equal, Level::Compare),
        Token::Unequal => (Binary::Unequal, Level::Compare),
        Token::Less => (Binary::Less, Level::Compare),
        Token::AtMost => (Binary::AtMost, Level::Compare),
        Token::Greater => (Binary::Greater, Level::Compare),
        Token::AtLeast => (Binary::AtLeast, Level::Compare),
        Token::Union => (Binary::Union, Level::Union),
        Token::Inter => (Binary::Inter, Level::Inter),
        Token::Without => (Binary::Without, Level::Without),
        Token::Plus => (Binary::Plus, Level::Sum),
        Token::Minus => (Binary::Minus, Level::Sum),
        Token::Times => (Binary::Times, Level::Product),
        Token::Divide => (Binary::Divide, Level::Product),
        _ => return None,
    })
}

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Result<ExprId> {
        self.above(Level::Loosest)
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn above(&mut self, floor: Level) -> Result<ExprId> {
        self.nested(|parser| parser.climb(floor, Token::End))
    }

    /// Steps over an operator, and gives the byte that MONA's messages point at: for some, the one after its first.
    pub(super) fn operator_mark(&mut self) -> Result<u32> {
        use Token::*;
        let late =
            matches!(self.token, And | Or | Implies | Iff | Unequal | AtLeast | Without | Times | Plus | Up | Modulo);
        Ok(self.advance()?.start + u32::from(late))
    }

    /// As `above`, but it also ends before the operator `stop`, as a definition ends before the `in` of its `let`.
    fn climb(&mut self, floor: Level, stop: Token) -> Result<ExprId> {
        let start = self.span;
        let mut left = self.operand()?;
        loop {
            if matches!(self.token, Token::Dot | Token::Up) {
                left = self.tree_suffix(left, start)?;
                continue;
            }
            let token = self.token;
            let Some((operator, level)) = infix(token).filter(|&(_, level)| level > floor && token != stop) else {
                return Ok(left);
            };
            let mut mark = self.operator_mark()?;
            let kind = match level {
                Level::And | Level::Or => {
                    let mut operands = vec![(left, mark), (self.above(level)?, mark)];
                    while self.token == token {
                        let mark = self.operator_mark()?;
                        operands.push((self.above(level)?, mark));
                    }
                    ExprKind::Chain(operator, operands.into())
                }
                Level::Iff => ExprKind::Binary(operator, left, self.above(Level::Loosest)?),
                Level::Implies => ExprKind::Binary(operator, left, self.above(Level::Iff)?),
                Level::Sum | Level::Product => {
                    let step = self.integer_above(level)?;
                    if level == Level::Sum && self.token == Token::Modulo {
                        mark = self.operator_mark()?;
                        ExprKind::Modulo { operator, term: left, step, modulus: self.above(Level::Product)? }
                    } else {
                        ExprKind::Binary(operator, left, step)
                    }
                }
                _ => ExprKind::Binary(operator, left, self.above(level)?),
            };
            let chained = infix(self.token).is_some_and(|(_, next)| next == level);
            if chained && matches!(level, Level::Compare | Level::Member) {
                let note = if self.token == Token::In {
                    "if this 'in' belongs to a 'let', put the definition in brackets"
                } else {
                    "join two comparisons with '&'"
                };
                return Err(self.refuse("comparisons cannot be chained", note));
            }
            left = self.add(kind, start, mark)?;
        }
    }

    fn operand(&mut self) -> Result<ExprId> {
        let (start, keyword) = (self.span, self.token);
        let kind = match keyword {
            Token::Open => return self.bracketed(Self::expression),
            Token::Integer => self.integer()?,
            Token::Name => {
                let name = self.name()?;
                if self.token == Token::Open {
                    ExprKind::Call(Box::new((name, self.bracketed_list(Self::expression)?)))
                } else {
                    ExprKind::Name(name.symbol)
                }
            }
            Token::True | Token::False => self.advance().map(|_| ExprKind::Truth(keyword == Token::True))?,
            Token::Not => ExprKind::Unary(Unary::Not, self.after_keyword()?.above(Level::Not)?),
            Token::Min => ExprKind::Unary(Unary::Min, self.after_keyword()?.above(Level::Extreme)?),
            Token::Max => ExprKind::Unary(Unary::Max, self.after_keyword()?.above(Level::Extreme)?),
            Token::Restrict => ExprKind::Unary(Unary::Restrict, self.after_keyword()?.bracketed(Self::expression)?),
            Token::Prefix => ExprKind::Unary(Unary::Prefix, self.after_keyword()?.bracketed(Self::expression)?),
            Token::Empty => match self.after_keyword()?.token {
                Token::Open => ExprKind::Unary(Unary::IsEmpty, self.bracketed(Self::expression)?),
                _ => ExprKind::EmptySet,
            },
            Token::Ex0 | Token::All0 => self.quantifier(Sort::Formula, keyword == Token::All0)?,
            Token::Ex1 | Token::All1 => self.quantifier(Sort::Position, keyword == Token::All1)?,
            Token::Ex2 | Token::All2 => self.quantifier(Sort::Set, keyword == Token::All2)?,
            Token::Let0 => self.definitions(Sort::Formula)?,
            Token::Let1 => self.definitions(Sort::Position)?,
            Token::Let2 => self.definitions(Sort::Set)?,
            Token::OpenCurly => self.set()?,
            Token::Export => self.after_keyword()?.bracketed(Self::export)?,
            Token::Import => self.after_keyword()?.bracketed(Self::import)?,
            _ => ExprKind::Tree(Box::new(self.tree_operand()?)),
        };
        self.add(kind, start, start.start)
    }

    fn quantifier(&mut self, sort: Sort, universal: bool) -> Result<ExprKind> {
        let variables = Box::new(self.after_keyword()?.variables(sort)?);
        self.expect(Token::Colon, "',' or ':'")?;
        Ok(ExprKind::Quantifier { universal, variables, body: self.expression()? })
    }

    fn definitions(&mut self, sort: Sort) -> Result<ExprKind> {
        let definitions = self.after_keyword()?.list(|parser| {
            let (name, mark) = (parser.name()?, parser.expect(Token::Equal, "'='")?.start);
            Ok(Definition { name, mark, value: parser.nested(|parser| parser.climb(Level::Loosest, Token::In))? })
        })?;
        if !self.eat(Token::In)? {
            let note =
                "an 'in' after '~', '&', '|', '=>' or '<=>' is read as membership: put the definition in brackets";
            return Err(self.refuse("this 'let' has no 'in'", note));
        }
        Ok(ExprKind::Let { sort, definitions: definitions.into(), body: self.expression()? })
    }

    fn set(&mut self) -> Result<ExprKind> {
        let start = self.advance()?;
        if self.eat(Token::CloseCurly)? {
            return Ok(ExprKind::Set([].into()));
        }
        let item = |parser: &mut Self| Ok(if parser.eat(Token::Ellipsis)? { None } else { Some(parser.expression()?) });
        let items = self.list(item)?;
        self.expect(Token::CloseCurly, "',' or '}'")?;
        let (mut elements, mut rest) = (Vec::new(), &items[..]);
        while !rest.is_empty() {
            let (element, after) = match rest {
                [Some(first), None, Some(last), after @ ..] => ((*first, Some(*last)), after),
                [Some(single), after @ ..] => ((*single, None), after),
                _ => return Err(self.illegal_interval(start.to(self.previous))),
            };
            elements.push(element);
            rest = after;
        }
        Ok(ExprKind::Set(elements.into()))
    }

    fn illegal_interval(&self, set: Span) -> Error {
        let diagnostic = Diagnostic::error("each '...' must stand between two terms of its own");
        let sources = &*self.shared.sources;
        Error::at(sources, Span { start: set.start + 1, ..set }, "Illegal interval", diagnostic.at(sources, set))
    }

    fn export(&mut self) -> Result<ExprKind> {
        let file = self.string()?;
        self.expect(Token::Comma, "','")?;
        Ok(ExprKind::Export(file.into(), self.expression()?))
    }

    fn import(&mut self) -> Result<ExprKind> {
        let (file, mut pairs) = (self.string()?, Vec::new());
        while self.eat(Token::Comma)? {
            let theirs = self.name()?;
            self.expect(Token::Arrow, "'->'")?;
            pairs.push((theirs, self.name()?));
        }
        Ok(ExprKind::Import(Box::new((file.to_owned(), pairs))))
    }

    fn integer(&mut self) -> Result<ExprKind> {
        let Ok(value) = self.text().parse() else {
            return Err(self.refuse("this number is too large", &format!("the largest is {}", i32::MAX)));
        };
        self.advance().map(|_| ExprKind::Integer(value))
    }

    pub(super) fn integer_expression(&mut self) -> Result<ExprId> {
        self.integer_above(Level::Without)
    }

    fn integer_above(&mut self, floor: Level) -> Result<ExprId> {
        self.nested(|parser| {
            let start = parser.span;
            let mut left = parser.integer_operand()?;
            while let Some((operator, level)) = infix(parser.token).filter(|&(_, level)| level > floor) {
                let mark = parser.operator_mark()?;
                let right = parser.integer_above(level)?;
                left = parser.add(ExprKind::Binary(operator, left, right), start, mark)?;
            }
            Ok(left)
        })
    }

    fn integer_operand(&mut self) -> Result<ExprId> {
        let start = self.span;
        let kind = match self.token {
            Token::Open => return self.bracketed(Self::integer_expression),
            Token::Integer => self.integer()?,
            Token::Name => ExprKind::Name(self.name()?.symbol),
            Token::Minus => ExprKind::Unary(Unary::Negative, self.after_keyword()?.integer_above(Level::Product)?),
            _ => return Err(self.unexpected("a constant")),
        };
        self.add(kind, start, start.start)
    }
}
