//! Linear expressions and comparisons. Arithmetic is exact, and a number past the limits is an error.

use elgot_source::Span;

use super::formula::{Phrase, Power};
use super::lexer::Token;
use super::{Read, Reader};
use crate::program::{Domain, Formula, Node, Operand, Sum};

/// Every value of a side of a comparison must be below this, which leaves the engine room in 128 bits.
const LARGEST_SUM: u128 = 1 << 112;

impl Sum {
    fn scaled(mut self, factor: i128) -> Option<Self> {
        for term in &mut self.terms {
            term.1 = i64::try_from(factor.checked_mul(term.1.into())?).ok()?;
        }
        Some(Self { constant: self.constant.checked_mul(factor)?, ..self })
    }

    fn plus(mut self, other: Self) -> Option<Self> {
        self.terms.extend(other.terms);
        Some(Self { constant: self.constant.checked_add(other.constant)?, ..self })
    }

    fn minus(self, other: Self) -> Option<Self> {
        self.plus(other.scaled(-1)?)
    }
}

impl Reader<'_> {
    /// An expression without variables.
    pub(super) fn integer(&mut self) -> Read<i128> {
        let (start, sum) = (self.span(), self.sum(Power::Sum)?);
        if sum.terms.is_empty() {
            Ok(sum.constant)
        } else {
            self.fail(self.since(start), "expected a constant, found a variable")
        }
    }

    fn sum(&mut self, loosest: Power) -> Read<Sum> {
        let (start, phrase) = (self.span(), self.phrase(loosest)?);
        self.as_sum(phrase, self.since(start))
    }

    /// A number, or a negated value.
    pub(super) fn signed(&mut self) -> Read<Sum> {
        let start = self.span();
        let sum = if self.take(Token::Minus) {
            let sum = self.sum(Power::Sign)?;
            self.spend(sum.terms.len())?;
            sum.scaled(-1)
        } else {
            let constant = self.lexer.slice().parse().ok();
            self.advance();
            constant.map(Sum::number)
        };
        self.fitting(sum, start)
    }

    #[inline]
    fn fitting<T>(&self, value: Option<T>, start: Span) -> Read<T> {
        value.ok_or_else(|| {
            let error = self.program.error(self.since(start), "this number is too large");
            error.note("a variable's factor must fit in 64 bits, and every value of a sum in 112").into()
        })
    }

    fn as_sum(&self, phrase: Phrase, span: Span) -> Read<Sum> {
        match phrase {
            Phrase::Value(Operand::Sum(sum)) => Ok(*sum),
            Phrase::Value(Operand::Scalar(scalar)) => match self.program.domain_of(scalar) {
                Domain::Integers(_) => Ok(Sum::of(scalar)),
                Domain::Listed(_) => {
                    let name = self.program.spell(&self.program.path(scalar));
                    let error = self
                        .program
                        .error(span, format!("'{name}' ranges over symbols, so it cannot be used in arithmetic"));
                    Err(error.note("symbols are compared with '=' and '#' only").into())
                }
            },
            Phrase::Value(Operand::Symbol(name)) if self.environment.symbols.contains(&name) => {
                self.fail(span, format!("the symbol '{}' cannot be used in arithmetic", self.program.names[name]))
            }
            Phrase::Value(Operand::Symbol(name)) => Err(self.unknown_constant(name, span).into()),
            Phrase::Tuple(..) => self.fail(span, "a tuple cannot be used in arithmetic"),
            Phrase::Formula(_) => self.fail(span, "expected a value, found a formula"),
        }
    }

    /// `phrase` runs from `start` to the last token taken.
    #[inline]
    pub(super) fn as_operand(&self, phrase: Phrase, start: Span) -> Read<Operand> {
        match phrase {
            Phrase::Value(Operand::Sum(sum)) => self.bounded(Some(*sum), start).map(Operand::Sum),
            Phrase::Value(operand) => Ok(operand),
            Phrase::Tuple(..) => self.fail(self.since(start), "a tuple can only be compared with a tuple"),
            Phrase::Formula(_) => self.fail(self.since(start), "expected a value, found a formula"),
        }
    }

    fn bounded(&self, sum: Option<Sum>, start: Span) -> Read<Box<Sum>> {
        let largest = |sum: &Sum| {
            sum.terms.iter().fold(sum.constant.unsigned_abs(), |total, &(scalar, factor)| {
                let Domain::Integers(ranges) = self.program.domain_of(scalar) else { return total };
                let value = ranges[0].0.unsigned_abs().max(ranges[ranges.len() - 1].1.unsigned_abs()).max(1);
                total.saturating_add(u128::from(value) * u128::from(factor.unsigned_abs()))
            })
        };
        self.fitting(sum.filter(|sum| largest(sum) < LARGEST_SUM), start).map(Box::new)
    }

    /// `left`, the current operator, and the operand after it.
    pub(super) fn arithmetic(&mut self, left: Phrase, start: Span) -> Read<Sum> {
        let (left, operator) = (self.as_sum(left, self.since(start))?, self.token);
        self.advance();
        let right = self.sum(if operator == Token::Times { Power::Sign } else { Power::Product })?;
        self.spend(right.terms.len() + if operator == Token::Times { left.terms.len() } else { 0 })?;
        let result = match operator {
            Token::Plus => left.plus(right),
            Token::Minus => left.minus(right),
            _ if left.terms.is_empty() => right.scaled(left.constant),
            _ if right.terms.is_empty() => left.scaled(right.constant),
            _ => return self.fail(self.since(start), "a product of two variables is not linear"),
        };
        self.fitting(result, start)
    }

    /// `left`, the current comparison, and the value after it.
    pub(super) fn comparison(&mut self, left: Phrase, start: Span) -> Read<Formula> {
        let operator = self.token;
        if matches!(operator, Token::Equal | Token::Different) {
            return Ok(self.equation(left, start)?.negated_if(operator == Token::Different));
        }
        let left = self.as_sum(left, self.since(start))?;
        self.advance();
        let right = self.sum(Power::Sum)?;
        let excess =
            if matches!(operator, Token::AtMost | Token::Greater) { left.minus(right) } else { right.minus(left) };
        let atom = self.atom(Node::NotPositive(self.bounded(excess, start)?));
        Ok(atom.negated_if(matches!(operator, Token::Greater | Token::Less)))
    }

    fn equation(&mut self, left: Phrase, start: Span) -> Read<Formula> {
        if let Phrase::Tuple(tuple, first) = left {
            self.advance();
            let second = match self.phrase(Power::Sum)? {
                Phrase::Tuple(other, second) if self.program.are_alike(tuple, other) => second,
                _ => {
                    return self
                        .fail(self.since(start), "a tuple can only be compared with one that has the same fields");
                }
            };
            let width = self.program.tuples[tuple].leaves.len();
            self.spend(width)?;
            let field = |offset| Node::Equal(Operand::Scalar(first.plus(offset)), Operand::Scalar(second.plus(offset)));
            let parts = (0..width).map(|offset| self.atom(field(offset))).collect();
            return Ok(self.all(parts));
        }
        let left = self.as_operand(left, start)?;
        self.advance();
        let (second, right) = (self.span(), self.phrase(Power::Sum)?);
        let right = self.as_operand(right, second)?;
        let fresh = self.program.nodes.next();
        let atom = self.atom(Node::Equal(left, right));
        if let Node::Equal(left, right) = &self.program.nodes[atom.id()]
            && atom.id() == fresh
            && self.is_symbol(left).zip(self.is_symbol(right)).is_some_and(|(left, right)| left != right)
        {
            self.warn(self.since(start), "a symbol is compared with an integer, and they are never equal".into());
        }
        Ok(atom)
    }

    /// Whether every value of the operand is a symbol, or every one an integer.
    fn is_symbol(&self, operand: &Operand) -> Option<bool> {
        match operand {
            Operand::Symbol(_) => Some(true),
            Operand::Sum(_) => Some(false),
            Operand::Scalar(scalar) => match self.program.domain_of(*scalar) {
                Domain::Integers(_) => Some(false),
                Domain::Listed(_) => {
                    (!self.program.mixed.contains(&self.program.scalars[*scalar].domain)).then_some(true)
                }
            },
        }
    }

    fn atom(&mut self, node: Node) -> Formula {
        self.program.nodes.intern(&mut self.atoms, node).into()
    }
}
