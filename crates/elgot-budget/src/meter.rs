//! A cheap counter of work that checks the budget at intervals.

use crate::{Budget, Exhausted};

/// Units of work between checks. A unit should take between a nanosecond and a microsecond.
const INTERVAL: i64 = 1 << 14;

/// Counts the work of one loop or operation on one thread.
#[derive(Debug)]
pub struct Meter {
    budget: Budget,
    /// Work until the next check.
    left: i64,
    /// What `left` was after the last check.
    granted: i64,
    settled: u64,
    fuel: u64,
}

impl Meter {
    pub(crate) fn new(budget: Budget) -> Self {
        Self { budget, left: INTERVAL, granted: INTERVAL, settled: 0, fuel: u64::MAX }
    }

    /// Makes this meter fail with [`Exhausted::Fuel`] once it has counted more than `work` in all.
    pub fn with_fuel(mut self, work: u64) -> Self {
        self.refuel(work);
        self
    }

    /// Changes the total that this meter may count, so that a stopped attempt can go on.
    pub fn refuel(&mut self, work: u64) {
        let until_check = self.left;
        self.fuel = work;
        self.settle();
        // The next check is not put off, or a loop of short attempts would never make one.
        self.granted = self.granted.min(until_check);
        self.left = self.granted;
    }

    /// Counts one unit of work.
    #[inline(always)]
    pub fn tick(&mut self) -> Result<(), Exhausted> {
        self.spend(1)
    }

    /// Counts `work` units.
    #[inline(always)]
    pub fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        self.left -= work as i64;
        if self.left < 0 { self.check() } else { Ok(()) }
    }

    /// The work counted so far.
    pub fn spent(&self) -> u64 {
        self.settled + (self.granted - self.left) as u64
    }

    /// The budget that this meter checks.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    fn settle(&mut self) {
        let spent = self.spent();
        self.budget.burn(spent - self.settled);
        self.settled = spent;
        self.granted = self.fuel.saturating_sub(spent).min(INTERVAL as u64) as i64;
        self.left = self.granted;
    }

    #[cold]
    fn check(&mut self) -> Result<(), Exhausted> {
        self.settle();
        self.budget.check()?;
        if self.settled > self.fuel { Err(Exhausted::Fuel) } else { Ok(()) }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.settle();
    }
}
