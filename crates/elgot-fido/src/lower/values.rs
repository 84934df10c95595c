//! Values of domains as formulas.
//!
//! A value is written as the tag of its base, and then its number there or its factors one after another. Bits that
//! are left over are never read, which keeps them out of the automata.

use elgot_budget::{Exhausted, Meter};
use elgot_typed::Logic;
use elgot_typed::logic::Formula;

use crate::types::{BaseId, BaseSet, Domain, Types};

/// A value that depends on variables.
#[derive(Clone)]
pub struct Symbolic {
    /// Except in a pattern, at most one guard holds.
    pub cases: Vec<Case>,
    /// Whether some guard is known to hold.
    pub total: bool,
}

#[derive(Clone)]
pub struct Case {
    pub base: BaseId,
    pub guard: Formula,
    pub payload: Payload,
}

#[derive(Clone)]
pub enum Payload {
    Any,
    /// Highest bit first.
    Number(Vec<Formula>),
    Tuple(Vec<Symbolic>),
}

pub struct Coder<'c> {
    pub types: &'c Types<'c>,
    pub logic: &'c mut Logic,
    pub meter: &'c mut Meter,
}

/// The bits start with `tag`.
pub fn tagged(logic: &mut Logic, bits: &[Formula], tag: &[bool]) -> Formula {
    logic.and(Vec::from_iter(bits.iter().zip(tag).map(|(bit, &holds)| bit.signed(holds))))
}

impl Coder<'_> {
    pub fn number(&self, base: BaseId, index: u64) -> Payload {
        Payload::Number((0..self.types[base].width).rev().map(|weight| (index >> weight & 1 == 1).into()).collect())
    }

    /// The factors of a base, each with the bits that start at its own.
    fn factors<'b>(
        types: &'b Types,
        base: BaseId,
        bits: &'b [Formula],
    ) -> impl Iterator<Item = (&'b Domain, &'b [Formula])> {
        types[base]
            .factors()
            .iter()
            .scan(bits, |rest, factor| Some((&**factor, std::mem::replace(rest, &rest[factor.code.width..]))))
    }

    /// The value that `bits` spell.
    pub fn decode(&mut self, domain: &Domain, bits: &[Formula]) -> Symbolic {
        let case = |(base, tag): (BaseId, &[bool])| {
            let rest = &bits[tag.len()..];
            let payload = match self.types[base].count() {
                0 => Payload::Tuple(
                    Self::factors(self.types, base, rest).map(|(it, own)| self.decode(it, own)).collect(),
                ),
                _ => Payload::Number(rest[..self.types[base].width].to_vec()),
            };
            Case { base, guard: tagged(self.logic, bits, tag), payload }
        };
        Symbolic { cases: domain.tagged().map(case).collect(), total: true }
    }

    /// The bits spell some value.
    pub fn valid(&mut self, domain: &Domain, bits: &[Formula]) -> Formula {
        let case = |(base, tag): (BaseId, &[bool])| {
            let rest = &bits[tag.len()..];
            let parts = match self.types[base].count() {
                0 => Self::factors(self.types, base, rest).map(|(factor, own)| self.valid(factor, own)).collect(),
                count => vec![self.logic.at_most(&rest[..self.types[base].width], count - 1)],
            };
            let (guard, payload) = (tagged(self.logic, bits, tag), self.logic.and(parts));
            self.logic.implies(guard, payload)
        };
        let cases: Vec<_> = domain.tagged().map(case).collect();
        self.logic.and(cases)
    }

    /// The term has a value.
    pub fn defined(&mut self, value: &Symbolic) -> Formula {
        if value.total { Formula::TRUE } else { self.logic.or(Vec::from_iter(value.cases.iter().map(|it| it.guard))) }
    }

    /// The bits of a value of `domain`, where it is defined.
    pub fn encode(&mut self, domain: &Domain, value: &Symbolic) -> Vec<Formula> {
        let mut columns = vec![Vec::new(); domain.code.width];
        for Case { base, guard, payload } in &value.cases {
            let tag = domain.tagged().find(|it| it.0 == *base).expect("the checker casts to the domain").1;
            let mut bits = Vec::from_iter(tag.iter().map(|&bit| Formula::from(bit)));
            match payload {
                Payload::Any => unreachable!("a pattern is no argument"),
                Payload::Number(number) => bits.extend(number),
                Payload::Tuple(parts) => {
                    let factors = self.types[*base].factors().iter().zip(parts);
                    factors.for_each(|(factor, part)| bits.extend(self.encode(factor, part)));
                }
            }
            let guard = if value.cases.len() == 1 { Formula::TRUE } else { *guard };
            columns.iter_mut().zip(bits).for_each(|(column, bit)| column.push(self.logic.and([guard, bit])));
        }
        columns.into_iter().map(|column| self.logic.or(column)).collect()
    }

    /// The two have a value in common.
    pub fn matches(&mut self, left: &Symbolic, right: &Symbolic) -> Result<Formula, Exhausted> {
        let mut ways = Vec::new();
        for one in &left.cases {
            self.meter.spend(right.cases.len())?;
            for other in right.cases.iter().filter(|other| other.base == one.base) {
                let mut parts = vec![one.guard, other.guard];
                match (&one.payload, &other.payload) {
                    (Payload::Number(left), Payload::Number(right)) => parts.push(self.logic.same(left, right)),
                    (Payload::Tuple(left), Payload::Tuple(right)) => {
                        for (left, right) in left.iter().zip(right) {
                            parts.push(self.matches_part(left, right)?);
                        }
                    }
                    _ => {}
                }
                ways.push(self.logic.and(parts));
            }
        }
        Ok(self.logic.or(ways))
    }

    /// The guard of a tuple says that its parts are defined, so `?` for a whole factor has nothing left to ask.
    fn matches_part(&mut self, left: &Symbolic, right: &Symbolic) -> Result<Formula, Exhausted> {
        let covers = |pattern: &Symbolic, other: &Symbolic| {
            let wild =
                pattern.cases.iter().filter(|it| matches!(it.payload, Payload::Any) && it.guard == Formula::TRUE);
            let wild = BaseSet::from_iter(wild.map(|case| case.base));
            other.cases.iter().all(|case| wild.contains(&case.base))
        };
        if covers(left, right) || covers(right, left) { Ok(Formula::TRUE) } else { self.matches(left, right) }
    }

    /// Adds the value of `to` that is spelled as `case` is, which is no `?`.
    pub fn respell(&mut self, case: &Case, to: BaseId, cases: &mut Vec<Case>) -> Result<(), Exhausted> {
        let Payload::Number(bits) = &case.payload else {
            cases.push(Case { base: to, ..case.clone() });
            return Ok(());
        };
        for (first, target, count) in self.types.shared_scalars(case.base, to) {
            self.meter.spend(16 * bits.len())?;
            let above = if first == 0 { Formula::TRUE } else { !self.logic.at_most(bits, first - 1) };
            let below = self.logic.at_most(bits, first + count - 1);
            let payload = match count {
                1 => self.number(to, target),
                _ => Payload::Number(self.add(bits, target.wrapping_sub(first), self.types[to].width)),
            };
            cases.push(Case { base: to, guard: self.logic.and([case.guard, above, below]), payload });
        }
        Ok(())
    }

    /// The lowest `width` bits of a sum.
    fn add(&mut self, bits: &[Formula], constant: u64, width: usize) -> Vec<Formula> {
        let (mut sum, mut carry) = (Vec::new(), Formula::FALSE);
        for (weight, &bit) in bits.iter().rev().chain(std::iter::repeat(&Formula::FALSE)).take(width).enumerate() {
            let one = constant >> weight & 1 == 1;
            sum.push(self.logic.iff(bit, carry).signed(one));
            carry = if one { self.logic.or([bit, carry]) } else { self.logic.and([bit, carry]) };
        }
        sum.reverse();
        sum
    }
}
