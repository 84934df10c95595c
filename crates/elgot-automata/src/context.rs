//! What every operation is given: a budget, and the optimisations that it may use.

use elgot_budget::{Budget, Exhausted, Meter};

/// The kernel's optimisations. None of them changes a minimised result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    /// Products and projections stop at states whose future is decided.
    pub sinks: bool,
    /// A minimisation that needs many rounds redoes only what changed.
    pub incremental: bool,
    /// A subset construction that grows keeps only the states that no other one simulates.
    pub simulation: bool,
    /// Use `incremental` and `simulation` from the first step, so that tests reach them on small automata.
    pub eager: bool,
}

impl Tuning {
    /// The textbook algorithms.
    pub const PLAIN: Self = Self { sinks: false, incremental: false, simulation: false, eager: false };
}

impl Default for Tuning {
    fn default() -> Self {
        Self { sinks: true, incremental: true, simulation: true, eager: false }
    }
}

/// Is told the work that a long operation has done so far, and may end it with an error. That lets the caller try
/// another way to the result without giving up this one.
pub type Pause<'a> = &'a mut dyn FnMut(u64) -> Result<(), Exhausted>;

/// The budget and tuning of an operation.
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// Its limits.
    pub budget: Budget,
    /// Its optimisations.
    pub tuning: Tuning,
}

impl Context {
    /// The same context for an attempt that may do `work`.
    pub fn with_fuel(&self, work: u64) -> Self {
        Self { budget: self.budget.with_fuel(work), tuning: self.tuning }
    }

    pub(crate) fn gauge(&self) -> Gauge {
        Gauge { meter: self.budget.meter(), cause: Exhausted::Fuel }
    }
}

/// An operation stopped, and its [`Gauge`] knows why. Having no size, it keeps results in registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop;

/// A meter for recursions over BDD nodes.
#[derive(Debug)]
pub(crate) struct Gauge {
    pub meter: Meter,
    /// The reason for the last [`Stop`].
    pub cause: Exhausted,
}

impl Gauge {
    #[inline(always)]
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.meter.spend(work).map_err(|cause| self.stop(cause))
    }

    #[inline(always)]
    pub fn tick(&mut self) -> Result<(), Stop> {
        self.spend(1)
    }

    /// Stops if `bytes` more would pass the memory limit.
    pub fn reserve(&mut self, bytes: usize) -> Result<(), Stop> {
        self.meter.budget().reserve(bytes).map_err(|cause| self.stop(cause))
    }

    #[cold]
    pub fn stop(&mut self, cause: Exhausted) -> Stop {
        self.cause = cause;
        Stop
    }
}
