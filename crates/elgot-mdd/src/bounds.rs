//! Bounds propagation (Waltz filtering) over a conjunction of linear constraints.

use std::collections::BTreeMap;

use num_integer::Integer;

use crate::{Comparison, Constraint, Summand, Variable};

/// For some variables, a range narrower than the domain.
#[derive(Clone, Debug, Default)]
pub struct Bounds(BTreeMap<Variable, (u32, u32)>);

/// `X < Y & Y < X` would narrow by one value a round, and the diagrams finish whatever is left.
const ROUNDS: usize = 32;

impl Bounds {
    /// Bounds that hold in every solution of all the constraints, or `None` if they show that there is none.
    pub fn implied_by(constraints: &[Constraint]) -> Option<Self> {
        let mut bounds = Self::default();
        let mut order: Vec<&Constraint> = constraints.iter().collect();
        for _ in 0..ROUNDS {
            let mut narrowed = false;
            for constraint in &order {
                narrowed |= bounds.narrow(constraint, 1)?;
                if constraint.comparison == Comparison::Equal {
                    narrowed |= bounds.narrow(constraint, -1)?;
                }
            }
            if !narrowed {
                break;
            }
            // A chain of constraints then carries a bound to either end within two rounds.
            order.reverse();
        }
        Some(bounds)
    }

    /// The least and greatest value of a variable.
    pub fn of(&self, variable: Variable) -> (u32, u32) {
        self.0.get(&variable).copied().unwrap_or((0, variable.last))
    }

    /// The variables that were narrowed, with their ranges.
    pub fn narrowed(&self) -> impl Iterator<Item = (Variable, (u32, u32))> {
        self.0.iter().map(|(&variable, &range)| (variable, range))
    }

    /// Applies `sign * sum <= sign * bound`, and returns whether that changed anything.
    fn narrow(&mut self, constraint: &Constraint, sign: i128) -> Option<bool> {
        let least_of = |summand: &Summand| {
            let ((first, last), factor) = (self.of(summand.variable), sign * summand.factor);
            factor * i128::from(if factor > 0 { first } else { last })
        };
        let slack = sign * constraint.bound - constraint.summands.iter().map(least_of).sum::<i128>();
        if slack < 0 {
            return None;
        }
        let mut narrowed = false;
        for &Summand { factor, variable } in &constraint.summands {
            let (first, last) = self.of(variable);
            let room = Integer::div_floor(&slack, &factor.abs());
            if room < i128::from(last - first) {
                let range = if sign * factor > 0 { (first, first + room as u32) } else { (last - room as u32, last) };
                self.0.insert(variable, range);
                narrowed = true;
            }
        }
        Some(narrowed)
    }
}
