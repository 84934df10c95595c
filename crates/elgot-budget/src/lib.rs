//! Limits on time and memory, cancelling, and progress. Internal to Elgot: use the `elgot` crate.
//!
//! A run has one [`Budget`], which its threads share. Each loop that can blow up owns a [`Meter`], whose
//! `tick` costs a subtraction and looks at the clock and the memory only now and then.

mod machine;
mod meter;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

pub use machine::resident_bytes;
pub use meter::Meter;

/// Why a computation stopped before its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Exhausted {
    /// The time limit passed.
    #[error("the time limit of {} s was reached", .0.as_secs_f64())]
    Time(Duration),
    /// The process would hold more than this many bytes.
    #[error("the memory limit of {} MB was reached", .0 >> 20)]
    Memory(u64),
    /// [`Budget::cancel`] was called.
    #[error("the run was cancelled")]
    Cancelled,
    /// A structure outgrew its 32-bit indices. The text names what there is too much of.
    #[error("there are too many {0} to number with 32 bits")]
    Capacity(&'static str),
    /// An attempt used the work that [`Budget::with_fuel`] or [`Meter::with_fuel`] gave it.
    #[error("an attempt used up its share of work")]
    Fuel,
}

/// What a run may use. `None` is no time limit, most of the machine's memory, and every core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// Wall time from the making of the budget.
    pub time: Option<Duration>,
    /// Resident bytes of the whole process.
    pub memory: Option<u64>,
    /// Threads that may compute at once.
    pub threads: Option<usize>,
}

/// What a run is doing, for a progress display.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// One short line.
    pub activity: String,
    /// Steps done and steps in all, where the total is known.
    pub steps: Option<(u64, u64)>,
}

#[derive(Debug)]
struct Shared {
    limits: Limits,
    start: Instant,
    cancelled: AtomicBool,
    /// Microseconds from `start` before which the memory is not read again.
    next_memory_check: AtomicU64,
    default_memory: OnceLock<u64>,
    threads: OnceLock<usize>,
    watched: AtomicBool,
    progress: Mutex<Progress>,
}

/// The work left to an attempt, and to the attempts around it.
#[derive(Debug)]
struct Tank {
    used: AtomicU64,
    capacity: AtomicU64,
    outer: Option<Arc<Tank>>,
}

/// The limits of one run. Clones share them.
#[derive(Clone, Debug)]
pub struct Budget {
    shared: Arc<Shared>,
    tank: Option<Arc<Tank>>,
}

/// Reading the resident size costs several system calls, and a process cannot touch much memory in this time.
const MEMORY_CHECK_MICROS: u64 = 4000;
/// Allocations below this are left to the periodic check.
const LARGE_ALLOCATION: usize = 16 << 20;

impl Default for Budget {
    fn default() -> Self {
        Self::new(Limits::default())
    }
}

impl Budget {
    /// Starts the clock.
    pub fn new(limits: Limits) -> Self {
        let shared = Shared {
            limits,
            start: Instant::now(),
            cancelled: AtomicBool::new(false),
            next_memory_check: AtomicU64::new(MEMORY_CHECK_MICROS),
            default_memory: OnceLock::new(),
            threads: OnceLock::new(),
            watched: AtomicBool::new(false),
            progress: Mutex::default(),
        };
        Self { shared: Arc::new(shared), tank: None }
    }

    /// The limits as they were given.
    pub fn limits(&self) -> Limits {
        self.shared.limits
    }

    /// Wall time since the budget was made.
    pub fn elapsed(&self) -> Duration {
        self.shared.start.elapsed()
    }

    /// How many threads may compute at once. The first call may read system files, so small runs avoid it.
    pub fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        *self.shared.threads.get_or_init(|| self.shared.limits.threads.unwrap_or_else(cores).max(1))
    }

    /// Makes every later check fail, on every thread.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// A budget for an attempt: the same limits, and [`Exhausted::Fuel`] once its meters have counted `work`.
    pub fn with_fuel(&self, work: u64) -> Self {
        let tank = Tank { used: AtomicU64::new(0), capacity: AtomicU64::new(work), outer: self.tank.clone() };
        Self { shared: self.shared.clone(), tank: Some(Arc::new(tank)) }
    }

    /// Whether the work is limited, by this attempt or by one around it.
    pub fn is_attempt(&self) -> bool {
        self.tanks().any(|tank| tank.capacity.load(Relaxed) < u64::MAX)
    }

    /// Runs two jobs, at the same time if a second thread may be used and can be had.
    pub fn both<A, B: Send>(&self, first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
        let second = Mutex::new(Some(second));
        let run_second = || second.lock().unwrap_or_else(PoisonError::into_inner).take().map(|job| job());
        std::thread::scope(|scope| {
            let thread = (self.threads() > 1).then(|| std::thread::Builder::new().spawn_scoped(scope, run_second).ok());
            let first = first();
            let there = thread
                .flatten()
                .and_then(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            (first, there.or_else(run_second).expect("the second job runs once"))
        })
    }

    /// The work counted under this attempt so far.
    pub fn fuel_used(&self) -> u64 {
        self.tank.as_ref().map_or(0, |tank| tank.used.load(Relaxed))
    }

    /// Ends this attempt, and no other, at its next check.
    pub fn drain(&self) {
        if let Some(tank) = &self.tank {
            tank.capacity.store(0, Relaxed);
        }
    }

    fn tanks(&self) -> impl Iterator<Item = &Tank> {
        std::iter::successors(self.tank.as_deref(), |tank| tank.outer.as_deref())
    }

    fn burn(&self, work: u64) {
        for tank in self.tanks() {
            tank.used.fetch_add(work, Relaxed);
        }
    }

    /// A counter for one loop or operation.
    pub fn meter(&self) -> Meter {
        Meter::new(self.clone())
    }

    /// Fails if a limit has been reached. It reads the clock, so hot loops go through a [`Meter`].
    pub fn check(&self) -> Result<(), Exhausted> {
        let shared = &*self.shared;
        if shared.cancelled.load(Relaxed) {
            return Err(Exhausted::Cancelled);
        }
        let elapsed = self.elapsed();
        if let Some(limit) = shared.limits.time.filter(|&limit| elapsed >= limit) {
            return Err(Exhausted::Time(limit));
        }
        let now = elapsed.as_micros() as u64;
        if now >= shared.next_memory_check.load(Relaxed) {
            self.check_memory(0)?;
            shared.next_memory_check.store(now + MEMORY_CHECK_MICROS, Relaxed);
        }
        if self.tanks().any(|tank| tank.used.load(Relaxed) >= tank.capacity.load(Relaxed)) {
            return Err(Exhausted::Fuel);
        }
        Ok(())
    }

    /// Fails if `bytes` more would pass the memory limit. Call it before an allocation that may be large.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<(), Exhausted> {
        if bytes < LARGE_ALLOCATION { Ok(()) } else { self.check_memory(bytes as u64) }
    }

    /// The memory limit in force, in bytes.
    pub fn memory_limit(&self) -> u64 {
        self.shared.limits.memory.unwrap_or_else(|| *self.shared.default_memory.get_or_init(machine::usable_bytes))
    }

    fn check_memory(&self, extra: u64) -> Result<(), Exhausted> {
        let wanted = resident_bytes().saturating_add(extra);
        // Finding the default limit reads system files, which a small run should not pay for.
        if self.shared.limits.memory.is_none() && wanted < 32 << 20 {
            return Ok(());
        }
        let limit = self.memory_limit();
        if wanted > limit { Err(Exhausted::Memory(limit)) } else { Ok(()) }
    }

    /// Says what the run is doing. `progress` is called only while somebody watches.
    #[inline]
    pub fn report(&self, progress: impl FnOnce() -> Progress) {
        if self.shared.watched.load(Relaxed) {
            *self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner) = progress();
        }
    }

    /// The latest report. Reports are kept from the first call on.
    pub fn progress(&self) -> Progress {
        self.shared.watched.store(true, Relaxed);
        self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run_out(mut meter: Meter) -> Exhausted {
        (0..u64::MAX).find_map(|_| meter.tick().err()).unwrap()
    }

    #[test]
    fn each_limit_stops_a_loop() {
        let time = Duration::from_millis(1);
        assert_eq!(
            run_out(Budget::new(Limits { time: Some(time), ..Limits::default() }).meter()),
            Exhausted::Time(time)
        );
        assert_eq!(run_out(Budget::new(Limits { memory: Some(1), ..Limits::default() }).meter()), Exhausted::Memory(1));
        let budget = Budget::default();
        assert_eq!(run_out(budget.meter().with_fuel(10)), Exhausted::Fuel);
        budget.clone().cancel();
        assert_eq!(run_out(budget.meter()), Exhausted::Cancelled);
    }

    #[test]
    fn an_inner_attempt_burns_the_outer_ones_fuel() {
        let budget = Budget::default();
        let outer = budget.with_fuel(100_000);
        assert_eq!(run_out(outer.with_fuel(u64::MAX).meter()), Exhausted::Fuel);
        assert!((100_000..200_000).contains(&outer.fuel_used()));
        assert_eq!(budget.check(), Ok(()));
    }

    #[test]
    fn refuelling_does_not_put_off_the_check() {
        let budget = Budget::default();
        budget.cancel();
        let mut meter = budget.meter();
        let stopped = (0..100_000).find_map(|_| {
            meter.refuel(meter.spent() + 10);
            meter.tick().err()
        });
        assert_eq!(stopped, Some(Exhausted::Cancelled));
    }

    #[test]
    fn a_second_thread_is_used_only_if_allowed() {
        for threads in [1, 2] {
            let here = || std::thread::current().id();
            let (first, second) = Budget::new(Limits { threads: Some(threads), ..Limits::default() }).both(here, here);
            assert_eq!((first == here(), second == here()), (true, threads == 1));
        }
    }

    #[test]
    fn a_large_allocation_is_refused_beforehand() {
        let budget = Budget::new(Limits { memory: Some(1 << 30), ..Limits::default() });
        assert_eq!(budget.reserve(20 << 20), Ok(()));
        assert_eq!(budget.reserve(1 << 30), Err(Exhausted::Memory(1 << 30)));
    }
}
