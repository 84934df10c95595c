//! Limits, cancelling and progress.

use std::time::Duration;

use elgot_budget::Limits;

/// The limits of a run, and the handle by which another thread watches or cancels it.
///
/// Clones share one clock, one cancel flag and one progress report. Each `with_` method makes a new budget,
/// whose clock starts then.
///
/// ```
/// use std::time::Duration;
///
/// let budget = elgot::Budget::new().with_timeout(Duration::from_secs(10)).with_memory(1 << 30);
/// let handle = budget.clone();
/// std::thread::spawn(move || handle.cancel());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Budget(pub(crate) elgot_budget::Budget);

/// What a run is doing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// One short line, which may be empty.
    pub activity: String,
    /// Steps done and steps in all, where the total is known.
    pub steps: Option<(u64, u64)>,
    /// The bytes that the process holds.
    pub memory: u64,
}

impl Budget {
    /// No time limit, most of the machine's memory, and every core.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(limits: Limits) -> Self {
        Self(elgot_budget::Budget::new(limits))
    }

    /// Limits the wall time.
    #[must_use]
    pub fn with_timeout(self, time: Duration) -> Self {
        Self::with(Limits { time: Some(time), ..self.0.limits() })
    }

    /// Limits the resident memory of the whole process.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self::with(Limits { memory: Some(bytes), ..self.0.limits() })
    }

    /// Limits the number of threads. Results do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self::with(Limits { threads: Some(threads), ..self.0.limits() })
    }

    /// Stops every run under this budget with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// What the run is doing. Runs report only after the first call.
    pub fn progress(&self) -> Progress {
        let elgot_budget::Progress { activity, steps } = self.0.progress();
        Progress { activity, steps, memory: elgot_budget::resident_bytes() }
    }
}
