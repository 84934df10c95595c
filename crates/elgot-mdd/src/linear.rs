//! Linear constraints, built from the top down without walking the Cartesian product.
//!
//! At each level only the values that the bounds of the remaining sum leave open are visited, and equal partial
//! sums share their node. For an inequality each node also knows the whole interval of bounds that give it
//! (Abío and others' construction for pseudo-Boolean constraints), so one step covers a whole range of values.

use std::collections::BTreeMap;

use elgot_budget::Exhausted;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use crate::bounds::Bounds;
use crate::manager::{Diagram, Manager, Step};
use crate::store::{Edge, OPEN};
use crate::{Level, Variable};

/// How a sum relates to its bound. The other comparisons are negations of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `<=`
    AtMost,
}

/// A multiple of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Summand {
    /// Not 0.
    pub factor: i128,
    /// No other summand has its level.
    pub variable: Variable,
}

/// A sum compared with a constant. The bound and every partial sum must be below 2^120 in magnitude.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    /// In any order.
    pub summands: Vec<Summand>,
    /// How the sum relates to the bound.
    pub comparison: Comparison,
    /// The right-hand side.
    pub bound: i128,
}

/// Beyond every sum, with room to add one.
const INFINITY: i128 = 1 << 124;

/// A summand, with what is known of the sum of those after it.
#[derive(Clone, Copy)]
struct Stage {
    level: Level,
    factor: i128,
    first: i128,
    last: i128,
    least_rest: i128,
    most_rest: i128,
    /// Every such sum is a multiple of this, which is 0 if there is nothing after.
    divisor_of_rest: i128,
}

/// The diagram of `sum <= bound` for every bound in `from..=to`.
#[derive(Clone, Copy)]
struct Plateau {
    from: i128,
    to: i128,
    edge: Edge,
}

struct Builder<'a> {
    manager: &'a mut Manager,
    stages: Vec<Stage>,
    /// By stage and the least bound.
    plateaus: BTreeMap<(usize, i128), Plateau>,
    sums: FxHashMap<(usize, i128), Edge>,
}

impl Manager {
    /// The tuples that satisfy a constraint.
    pub fn linear(&mut self, constraint: &Constraint) -> Result<Diagram, Exhausted> {
        self.linear_within(constraint, &Bounds::default())
    }

    /// A diagram that agrees with a constraint inside `bounds`, and is as cheap as may be outside.
    pub fn linear_within(&mut self, constraint: &Constraint, bounds: &Bounds) -> Result<Diagram, Exhausted> {
        let mut summands = constraint.summands.clone();
        summands.sort_unstable_by_key(|summand| std::cmp::Reverse(summand.variable.level));
        let (mut least, mut most, mut divisor) = (0, 0, 0);
        let mut stages = Vec::with_capacity(summands.len());
        for Summand { factor, variable } in summands {
            let (first, last) = bounds.of(variable);
            let (level, first, last) = (variable.level, i128::from(first), i128::from(last));
            stages.push(Stage {
                level,
                factor,
                first,
                last,
                least_rest: least,
                most_rest: most,
                divisor_of_rest: divisor,
            });
            least += (factor * first).min(factor * last);
            most += (factor * first).max(factor * last);
            divisor = factor.gcd(&divisor);
        }
        stages.reverse();
        let bound = constraint.bound;
        let is_equation = constraint.comparison == Comparison::Equal;
        if bound < least || (is_equation && bound > most) {
            return Ok(Diagram::FALSE);
        }
        self.admit(stages.iter().map(|stage| stage.level));
        self.compute(|manager| {
            let mut builder = Builder { manager, stages, plateaus: BTreeMap::new(), sums: FxHashMap::default() };
            if is_equation { builder.equal(0, bound) } else { Ok(builder.at_most(0, bound, least, most)?.edge) }
        })
    }

    /// The tuples in which `variable` is in `first..=last`, a part of its domain.
    pub fn range(&mut self, variable: Variable, first: u32, last: u32) -> Result<Diagram, Exhausted> {
        self.admit(std::iter::once(variable.level));
        let last = if last >= variable.last { OPEN } else { last };
        self.compute(|manager| manager.within(variable.level, first, last, Edge::TRUE))
    }
}

impl Builder<'_> {
    fn push(&mut self, base: usize, stage: &Stage, last: i128, to: Edge) -> Step<()> {
        self.manager.push(base, if last >= stage.last { OPEN } else { last as u32 }, to);
        self.manager.spend(2)
    }

    /// The sum from stage `index` on lies in `least..=most`.
    fn at_most(&mut self, index: usize, bound: i128, least: i128, most: i128) -> Step<Plateau> {
        if bound < least {
            return Ok(Plateau { from: -INFINITY, to: least - 1, edge: Edge::FALSE });
        }
        if bound >= most {
            return Ok(Plateau { from: most, to: INFINITY, edge: Edge::TRUE });
        }
        let below = self.plateaus.range((index, -INFINITY)..=(index, bound)).next_back();
        if let Some((_, &known)) = below.filter(|(_, known)| bound <= known.to) {
            return Ok(known);
        }
        let (stage, base) = (self.stages[index], self.manager.scratch.len());
        let (mut from, mut to, mut first) = (-INFINITY, INFINITY, stage.first);
        while first <= stage.last {
            let rest = self.at_most(index + 1, bound - stage.factor * first, stage.least_rest, stage.most_rest)?;
            let end_of_plateau = if stage.factor > 0 { rest.from } else { rest.to };
            let last = Integer::div_floor(&(bound - end_of_plateau), &stage.factor).min(stage.last);
            let (near, far) = (stage.factor * first, stage.factor * last);
            (from, to) = (from.max(rest.from + near.max(far)), to.min(rest.to + near.min(far)));
            self.push(base, &stage, last, rest.edge)?;
            first = last + 1;
        }
        let plateau = Plateau { from, to, edge: self.manager.finish(stage.level, base)? };
        self.plateaus.insert((index, from), plateau);
        Ok(plateau)
    }

    fn equal(&mut self, index: usize, sum: i128) -> Step {
        let Some(&stage) = self.stages.get(index) else { return Ok(Edge::FALSE.negated_if(sum == 0)) };
        if let Some(&known) = self.sums.get(&(index, sum)) {
            return Ok(known);
        }
        let (low, high) = (sum - stage.most_rest, sum - stage.least_rest);
        let (low, high) = if stage.factor > 0 { (low, high) } else { (high, low) };
        let mut value = Integer::div_ceil(&low, &stage.factor).max(stage.first);
        let last = Integer::div_floor(&high, &stage.factor).min(stage.last);
        // The values that leave a multiple of the divisor are evenly spaced.
        let divisor = stage.divisor_of_rest.max(1);
        let stride = divisor / divisor.gcd(&stage.factor);
        while value <= last && (sum - stage.factor * value) % divisor != 0 {
            self.manager.spend(1)?;
            value += 1;
        }
        let (base, mut covered) = (self.manager.scratch.len(), stage.first - 1);
        while value <= last {
            if covered < value - 1 {
                self.push(base, &stage, value - 1, Edge::FALSE)?;
            }
            let rest = self.equal(index + 1, sum - stage.factor * value)?;
            self.push(base, &stage, value, rest)?;
            (covered, value) = (value, value + stride);
        }
        if covered < stage.last {
            self.push(base, &stage, stage.last, Edge::FALSE)?;
        }
        let node = self.manager.finish(stage.level, base)?;
        self.sums.insert((index, sum), node);
        Ok(node)
    }
}
