//! Scalars as digits, and comparisons of values as constraints on those. A value is stored as its number within its
//! domain.
//!
//! A relation such as `X < Y` has a range for each value of `X`, which is hopeless on a wide domain. Where a query
//! depends on one, its wide variables are written in base 4, and the digits of related ones are interleaved.

use elgot_mdd::Comparison;

use super::{Lower, Lowerer};
use crate::arena::Id;
use crate::program::{Constant, Domain, Name, Operand, Scalar, Sum};
use crate::term::{Digit, Term};

/// Which variables are written in digits. Each choice splits all that the ones before it do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Splitting {
    None,
    /// Those with more than 4,096 values. Two of them in one constraint call for it.
    Wide,
    /// Those with more than 512 values. Three of them in one constraint call for it.
    Middling,
}

impl Splitting {
    fn splits(self, domain: &Domain) -> bool {
        let most = match self {
            Self::None => return false,
            Self::Wide => 4096,
            Self::Middling => 512,
        };
        matches!(domain, Domain::Integers(_)) && domain.last() >= most
    }
}

pub(crate) const DIGIT_BITS: u32 = 2;

/// A scalar's digits, which have consecutive ids.
#[derive(Clone, Copy)]
pub(super) struct Code {
    domain: Id<Domain>,
    first: Id<Digit>,
    count: u32,
}

impl Code {
    pub(super) fn digits(self) -> impl Iterator<Item = Id<Digit>> {
        (0..self.count as usize).map(move |index| self.first.plus(index))
    }

    fn summands(self, factor: i128) -> impl Iterator<Item = (Id<Digit>, i128)> {
        self.digits().zip((0..self.count).rev()).map(move |(digit, place)| (digit, factor << (DIGIT_BITS * place)))
    }
}

#[derive(Clone)]
enum Quantity {
    Number(Vec<(Code, i128)>, i128),
    Listed(Code),
    Symbol(Name),
}

impl Lowerer<'_> {
    fn need(&mut self, splitting: Splitting, is_needed: bool) {
        if is_needed {
            self.out.needs = self.out.needs.max(splitting);
        }
    }

    fn allocate(&mut self, domain: Id<Domain>, scalar: Option<Id<Scalar>>) -> Code {
        let (last, first) = (self.program.domains[domain].last(), self.out.digits.next());
        if !self.splitting.splits(&self.program.domains[domain]) {
            self.need(Splitting::Wide, last > u64::from(u32::MAX));
            self.out.digits.add(Digit { last: last as u32, scalar, significance: None });
            return Code { domain, first, count: 1 };
        }
        let count = last.ilog2() / DIGIT_BITS + 1;
        for place in (0..count).rev() {
            let last = (last >> (DIGIT_BITS * place)).min((1 << DIGIT_BITS) - 1) as u32;
            self.out.digits.add(Digit { last, scalar, significance: Some(place) });
        }
        Code { domain, first, count }
    }

    pub(super) fn code(&mut self, scalar: Id<Scalar>) -> Code {
        if let Some(&code) = self.instance.codes.get(&scalar) {
            return code;
        }
        let code = self.allocate(self.program.scalars[scalar].domain, Some(scalar));
        self.instance.codes.insert(scalar, code);
        code
    }

    pub(super) fn codes(&mut self, scalars: impl Iterator<Item = Id<Scalar>>) -> Lower<Vec<Code>> {
        scalars.map(|scalar| self.meter.tick().map(|()| self.code(scalar))).collect()
    }

    pub(super) fn in_domains(&mut self, codes: &[Code]) -> Lower<Vec<Term>> {
        codes.iter().map(|&code| self.in_domain(code)).collect()
    }

    /// Excludes the numbers that fall in a gap of the domain, or that digits can spell beyond its end.
    fn in_domain(&mut self, code: Code) -> Lower {
        let Domain::Integers(ranges) = &self.program.domains[code.domain] else { return Ok(Term::TRUE) };
        if ranges.len() == 1 && code.count == 1 {
            return Ok(Term::TRUE);
        }
        self.meter.spend(ranges.len() * code.count as usize)?;
        let terms = &mut self.out.terms;
        let mut at_most = |number: i128| terms.atom(code.summands(1).collect(), Comparison::AtMost, number);
        let number = |value: i64| i128::from(value) - i128::from(ranges[0].0);
        let mut parts = vec![at_most(number(ranges[ranges.len() - 1].1))];
        let gaps: Vec<_> =
            ranges.windows(2).map(|pair| [at_most(number(pair[0].1)), !at_most(number(pair[1].0) - 1)]).collect();
        parts.extend(gaps.iter().map(|sides| terms.any(sides)));
        Ok(terms.all(&parts))
    }

    pub(super) fn equation(&mut self, left: &Operand, right: &Operand) -> Lower {
        let (left, right) = (self.quantity(left), self.quantity(right));
        self.equal(left, right)
    }

    pub(super) fn not_positive(&mut self, sum: &Sum) -> Term {
        let terms = self.coded(sum);
        self.compare(&terms, sum.constant, Comparison::AtMost)
    }

    /// A new variable of `domain`, and the equation that gives it the value of `operand`.
    pub(super) fn stand_in(&mut self, operand: &Operand, domain: Id<Domain>) -> Lower<(Code, Term)> {
        let (value, code) = (self.quantity(operand), self.allocate(domain, None));
        Ok((code, self.equal(self.quantity_of(code), value)?))
    }

    fn coded(&mut self, sum: &Sum) -> Vec<(Code, i128)> {
        sum.terms.iter().map(|&(scalar, factor)| (self.code(scalar), factor.into())).collect()
    }

    fn quantity(&mut self, operand: &Operand) -> Quantity {
        match operand {
            Operand::Scalar(scalar) => {
                let code = self.code(*scalar);
                self.quantity_of(code)
            }
            Operand::Symbol(name) => Quantity::Symbol(*name),
            Operand::Sum(sum) => Quantity::Number(self.coded(sum), sum.constant),
        }
    }

    fn quantity_of(&self, code: Code) -> Quantity {
        match self.program.domains[code.domain] {
            Domain::Integers(_) => Quantity::Number(vec![(code, 1)], 0),
            Domain::Listed(_) => Quantity::Listed(code),
        }
    }

    /// Compares `terms + constant` with 0. A symbol counts as its number.
    fn compare(&mut self, terms: &[(Code, i128)], mut constant: i128, comparison: Comparison) -> Term {
        for (code, factor) in terms {
            if let Domain::Integers(ranges) = &self.program.domains[code.domain] {
                constant += factor * i128::from(ranges[0].0);
            }
        }
        for (splitting, too_many) in [(Splitting::Wide, 2), (Splitting::Middling, 3)] {
            let wide = terms.iter().filter(|(code, _)| splitting.splits(&self.program.domains[code.domain])).count();
            self.need(splitting, wide >= too_many && self.techniques.digits);
        }
        self.out.terms.atom(
            terms.iter().flat_map(|&(code, factor)| code.summands(factor)).collect(),
            comparison,
            -constant,
        )
    }

    fn equal(&mut self, left: Quantity, right: Quantity) -> Lower {
        Ok(match (left, right) {
            (Quantity::Number(mut terms, constant), Quantity::Number(others, other)) => {
                terms.extend(others.into_iter().map(|(code, factor)| (code, -factor)));
                self.compare(&terms, constant - other, Comparison::Equal)
            }
            (Quantity::Listed(one), Quantity::Listed(other)) if one.domain == other.domain => {
                self.compare(&[(one, 1), (other, -1)], 0, Comparison::Equal)
            }
            (Quantity::Listed(code), Quantity::Symbol(name)) | (Quantity::Symbol(name), Quantity::Listed(code)) => {
                let number = self.program.numbers.get(&(code.domain, Constant::Symbol(name)));
                number.map_or(Term::FALSE, |number| self.compare(&[(code, 1)], -number, Comparison::Equal))
            }
            (Quantity::Listed(code), other) | (other, Quantity::Listed(code)) => self.equal_by_cases(code, &other)?,
            (Quantity::Symbol(one), Quantity::Symbol(other)) => Term::constant(one == other),
            _ => Term::FALSE,
        })
    }

    fn equal_by_cases(&mut self, code: Code, other: &Quantity) -> Lower {
        let Domain::Listed(values) = &self.program.domains[code.domain] else { unreachable!("the quantity is listed") };
        let mut cases = Vec::new();
        self.meter.spend(values.len())?;
        for (number, &value) in values.iter().enumerate() {
            let value = match value {
                Constant::Symbol(name) => Quantity::Symbol(name),
                Constant::Integer(value) => Quantity::Number(Vec::new(), value.into()),
            };
            let both =
                [self.equal(other.clone(), value)?, self.compare(&[(code, 1)], -(number as i128), Comparison::Equal)];
            cases.push(self.out.terms.all(&both));
        }
        Ok(self.out.terms.any(&cases))
    }
}
