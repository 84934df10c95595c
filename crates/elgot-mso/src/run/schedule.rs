//! Which step runs when and on which thread, and how long its automaton is kept.
//!
//! Steps run on demand from the root, so a conjunction that is already false never starts its other parts.
//! A step that is wanted but not done holds one use of each of its inputs, and an automaton is freed with its
//! last use. Once a run has lasted a while, other threads take inputs of the steps under way. A step's result
//! depends only on its inputs, so it does not matter who builds it. Such help is a guess, since the step may turn
//! out not to be needed, and it is called off as soon as that is known.
//!
//! A thread waits only for a step below all those that it has under way, so waiting makes no cycle. Whatever ends a
//! step or calls off a guess then takes or holds the lock and wakes every waiting thread.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Scope;
use std::time::Duration;

use elgot_automata::Context;
use elgot_budget::{Budget, Exhausted, Progress};

use super::care::Care;
use super::context::Contexts;
use super::{Engine, adapt};
use crate::plan::{Step, StepId};
use crate::{Automaton, Stopped};

/// A run that is shorter than this starts no thread.
const ALONE: Duration = Duration::from_millis(3);
/// Steps for smaller formulas are not worth handing to another thread.
const WORTH_TAKING: u32 = 8;

#[derive(Default)]
enum State {
    #[default]
    Idle,
    Running,
    Done(Arc<Automaton>),
}

#[derive(Default)]
struct Slot {
    state: State,
    uses: usize,
    /// It failed on a thread that was only helping, so it is left to whoever needs it.
    failed: bool,
    /// The guesses that are pointless once this step is no longer under way and wanted.
    guesses: Vec<Budget>,
}

impl Slot {
    fn call_off(&mut self) {
        self.guesses.drain(..).for_each(|guess| guess.drain());
    }
}

struct Board {
    slots: Vec<Slot>,
    /// Steps that another thread may take, oldest first. The oldest are nearest the root, and so the largest.
    offers: std::collections::VecDeque<StepId>,
    waiting: usize,
    /// No more threads are to be started.
    staffed: bool,
    over: bool,
}

pub(crate) struct Runner<'a> {
    pub engine: Engine<'a>,
    pub steps: &'a [Step],
    roots: Vec<StepId>,
    /// Most runs never ask for them.
    contexts: Mutex<Option<Contexts<'a>>>,
    pub cx: Context,
    /// The helpers' context, which is drained when the run is over.
    helping: Context,
    started: Duration,
    board: Mutex<Board>,
    changed: Condvar,
    finished: AtomicUsize,
}

/// Frees a step whose builder panics, so that no other thread waits for it for ever.
struct OnPanic<'a>(&'a Runner<'a>, StepId);

impl Drop for OnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.lock().slots[self.1].state = State::Idle;
            self.0.changed.notify_all();
        }
    }
}

/// One thread's handle on a run.
#[derive(Clone, Copy)]
pub(crate) struct Worker<'scope, 'a> {
    pub runner: &'a Runner<'a>,
    scope: &'scope Scope<'scope, 'a>,
}

impl<'a> Runner<'a> {
    /// Holds one use of each of `roots`.
    pub fn new(engine: Engine<'a>, steps: &'a [Step], roots: Vec<StepId>, cx: Context) -> Self {
        let slots = steps.iter().map(|_| Slot::default()).collect();
        // An observer is told of operations in order. Guesses would burn an attempt's fuel, more in one run than in another.
        let staffed = engine.options.observer.is_some() || cx.budget.is_attempt();
        let board = Board { slots, offers: Default::default(), waiting: 0, staffed, over: false };
        let (helping, started) = (cx.with_fuel(u64::MAX), cx.budget.elapsed());
        let runner = Self {
            engine,
            steps,
            roots,
            contexts: Mutex::new(None),
            cx,
            helping,
            started,
            board: Mutex::new(board),
            changed: Condvar::new(),
            finished: AtomicUsize::new(0),
        };
        runner.roots.iter().for_each(|&root| runner.hold(root));
        runner
    }

    /// Runs `job` on this thread, and stops the helpers when it ends.
    pub fn run<T>(&'a self, job: impl for<'scope> FnOnce(Worker<'scope, 'a>) -> T) -> T {
        struct Dismiss<'a>(&'a Runner<'a>);
        impl Drop for Dismiss<'_> {
            fn drop(&mut self) {
                self.0.helping.budget.drain();
                self.0.lock().over = true;
                self.0.changed.notify_all();
            }
        }
        std::thread::scope(|scope| {
            let _dismiss = Dismiss(self);
            job(Worker { runner: self, scope })
        })
    }

    fn lock(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'b>(&self, mut board: MutexGuard<'b, Board>) -> MutexGuard<'b, Board> {
        board.waiting += 1;
        let mut board = self.changed.wait(board).unwrap_or_else(PoisonError::into_inner);
        board.waiting -= 1;
        board
    }

    fn notify(&self, board: &Board) {
        if board.waiting > 0 {
            self.changed.notify_all();
        }
    }

    /// The inputs that matter within a step. The work is charged to no attempt, since it is done only once.
    pub fn context(&self, step: StepId) -> Result<Option<Automaton>, Stopped> {
        let mut contexts = self.contexts.lock().unwrap_or_else(PoisonError::into_inner);
        let at = self.engine.at(self.steps[step].origin, &self.cx);
        contexts.get_or_insert_with(|| Contexts::new(self.steps, &self.roots)).within(step, false, at)
    }

    /// Adds a use of a step.
    pub fn hold(&self, step: StepId) {
        self.hold_on(&mut self.lock(), step);
    }

    fn hold_on(&self, board: &mut Board, step: StepId) {
        let mut pending = vec![step];
        while let Some(step) = pending.pop() {
            let slot = &mut board.slots[step];
            slot.uses += 1;
            if slot.uses == 1 && matches!(slot.state, State::Idle) {
                pending.extend(self.steps[step].inputs.iter().map(|edge| edge.step));
            }
        }
    }

    /// Gives up one use of each of `steps`.
    pub fn release(&self, steps: impl IntoIterator<Item = StepId>) {
        self.release_on(&mut self.lock(), steps);
    }

    fn release_on(&self, board: &mut Board, steps: impl IntoIterator<Item = StepId>) {
        let mut pending: smallvec::SmallVec<[StepId; 8]> = steps.into_iter().collect();
        while let Some(step) = pending.pop() {
            let slot = &mut board.slots[step];
            slot.uses -= 1;
            match slot.state {
                State::Idle if slot.uses == 0 => pending.extend(self.steps[step].inputs.iter().map(|edge| edge.step)),
                State::Done(_) if slot.uses == 0 => slot.state = State::Idle,
                State::Running if slot.uses == 0 => {
                    slot.call_off();
                    self.notify(board);
                }
                _ => {}
            }
        }
    }

    /// Lets other threads take these steps, the last first.
    pub fn offer(&self, steps: impl DoubleEndedIterator<Item = StepId>) {
        let mut steps = steps.rev().filter(|&step| self.steps[step].weight >= WORTH_TAKING).peekable();
        if steps.peek().is_some() {
            let mut board = self.lock();
            board.offers.extend(steps);
            self.notify(&board);
        }
    }

    /// The indices of a step's inputs, those that look cheap first.
    pub fn cheapest_first(&self, step: &Step) -> Vec<usize> {
        let mut order: Vec<usize> = (0..step.inputs.len()).collect();
        order.sort_by_key(|&index| self.steps[step.inputs[index].step].weight);
        order
    }
}

impl<'scope, 'a> Worker<'scope, 'a> {
    /// The automaton of a step that the caller holds, built here unless another thread is at it.
    pub fn get(self, step: StepId, cx: &Context) -> Result<Arc<Automaton>, Stopped> {
        let mut board = self.runner.lock();
        loop {
            match &board.slots[step].state {
                State::Done(automaton) => return Ok(automaton.clone()),
                State::Idle => return self.build(step, board, cx),
                State::Running => {
                    // A guess that has been called off must not go on helping.
                    cx.budget.check().map_err(|cause| Stopped { cause, origin: self.runner.steps[step].origin })?;
                    board = self.help_with(step, board, cx);
                }
            }
        }
    }

    /// The automaton of a step, in exchange for the caller's use of it.
    pub fn take(self, step: StepId, cx: &Context) -> Result<Automaton, Stopped> {
        let automaton = self.get(step, cx)?;
        self.runner.release([step]);
        Ok(Arc::unwrap_or_clone(automaton))
    }

    /// While another thread builds `awaited`, builds something that it will need, or else waits for news. Taking
    /// any other step could wait on one that is unfinished further up this thread's stack.
    fn help_with(self, awaited: StepId, board: MutexGuard<'a, Board>, cx: &Context) -> MutexGuard<'a, Board> {
        let runner = self.runner;
        let (mut running, mut next) = (vec![awaited], 0);
        while let Some(&step) = running.get(next) {
            next += 1;
            for input in runner.steps[step].inputs.iter().rev().map(|edge| edge.step) {
                if Self::can_take(&board.slots[input]) && runner.steps[input].weight >= WORTH_TAKING {
                    return self.help(input, awaited, board, cx);
                }
                if matches!(board.slots[input].state, State::Running) && running.len() < 64 {
                    running.push(input);
                }
            }
        }
        runner.wait(board)
    }

    fn can_take(slot: &Slot) -> bool {
        matches!(slot.state, State::Idle) && slot.uses > 0 && !slot.failed
    }

    /// Builds `step` for the sake of `purpose`, which may be the step itself.
    fn help(
        self,
        step: StepId,
        purpose: StepId,
        mut board: MutexGuard<'a, Board>,
        cx: &Context,
    ) -> MutexGuard<'a, Board> {
        let guess = cx.with_fuel(u64::MAX);
        [step, purpose].into_iter().for_each(|watched| board.slots[watched].guesses.push(guess.budget.clone()));
        let failed = self.build(step, board, &guess).is_err_and(|stopped| stopped.cause != Exhausted::Fuel);
        let mut board = self.runner.lock();
        board.slots[step].failed = failed;
        board
    }

    /// The life of a helping thread.
    fn serve(self) {
        let mut board = self.runner.lock();
        while !board.over {
            board = match board.offers.pop_front() {
                Some(step) if Self::can_take(&board.slots[step]) => self.help(step, step, board, &self.runner.helping),
                Some(_) => board,
                None => self.runner.wait(board),
            };
        }
    }

    fn call_for_help(self, board: &mut Board) {
        let runner = self.runner;
        if board.staffed || !(runner.cx.tuning.eager || runner.cx.budget.elapsed() > runner.started + ALONE) {
            return;
        }
        board.staffed = true;
        for _ in 1..runner.cx.budget.threads() {
            // Without the thread the run is only slower.
            let _ = std::thread::Builder::new().spawn_scoped(self.scope, move || self.serve());
        }
    }

    fn build(self, id: StepId, mut board: MutexGuard<'a, Board>, cx: &Context) -> Result<Arc<Automaton>, Stopped> {
        let (runner, step) = (self.runner, &self.runner.steps[id]);
        board.slots[id].state = State::Running;
        self.call_for_help(&mut board);
        drop(board);

        let order = runner.cheapest_first(step);
        runner.offer(order.iter().skip(1).map(|&index| step.inputs[index].step));
        let _unblock = OnPanic(runner, id);
        let mut taken = vec![false; step.inputs.len()];
        self.report(step);
        let mut input = |index: usize| {
            let automaton = self.take(step.inputs[index].step, cx)?;
            taken[index] = true;
            self.report(step);
            Ok(adapt(automaton, &step.inputs[index]))
        };
        let result = runner
            .engine
            .perform(step, &mut order.into_iter(), &mut input, Care::new(&|| runner.context(id)), cx)
            .map(Arc::new);

        let mut board = runner.lock();
        let inputs = |were_taken: bool| {
            step.inputs.iter().zip(&taken).filter(move |(_, taken)| **taken == were_taken).map(|(edge, _)| edge.step)
        };
        let wanted = board.slots[id].uses > 0;
        if result.is_err() && wanted {
            inputs(true).for_each(|input| runner.hold_on(&mut board, input));
        } else {
            runner.release_on(&mut board, inputs(false));
        }
        board.slots[id].state = result.clone().ok().filter(|_| wanted).map_or(State::Idle, State::Done);
        board.slots[id].call_off();
        runner.finished.fetch_add(1, Relaxed);
        runner.notify(&board);
        result
    }

    pub fn report(self, step: &Step) {
        let runner = self.runner;
        runner.cx.budget.report(|| Progress {
            activity: runner.engine.options.describe.map(|describe| describe(step.origin)).unwrap_or_default(),
            steps: Some((runner.finished.load(Relaxed).min(runner.steps.len()) as u64, runner.steps.len() as u64)),
        });
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use elgot_automata::Strictness;

    use super::*;
    use crate::plan::{Edge, Join, Op, Tracks};
    use crate::{Graph, Options, Origin};

    fn step(op: Op, inputs: &[StepId]) -> Step {
        let inputs = inputs.iter().map(|&step| Edge { step, negated: false, map: Tracks::new() }).collect();
        Step { op, inputs, params: Tracks::new(), stable: true, origin: Origin::default(), weight: 1 }
    }

    #[test]
    fn a_guess_that_is_called_off_stops_waiting_and_gives_up_its_inputs() {
        let (graph, steps) =
            (Graph::strings(), [step(Op::True, &[]), step(Op::Join(Join::plain(Strictness::Loose)), &[0])]);
        let runner =
            Runner::new(Engine { graph: &graph, options: Options::default() }, &steps, vec![1], Context::default());
        // As if another thread were at this step, and never finished.
        runner.lock().slots[0].state = State::Running;
        let (sender, ended) = mpsc::channel();
        runner.run(|worker| {
            worker.scope.spawn(move || {
                drop(worker.help(1, 1, worker.runner.lock(), &worker.runner.helping));
                sender.send(()).unwrap();
            });
            while runner.lock().waiting == 0 {
                std::thread::yield_now();
            }
            runner.release([1]);
            let outcome = ended.recv_timeout(Duration::from_secs(60));
            // Were the guess still waiting, this would let the scope end.
            runner.lock().slots[0].state = State::Idle;
            assert!(outcome.is_ok(), "the guess went on waiting");
        });
        assert!(runner.lock().slots.iter().all(|slot| slot.uses == 0 && !slot.failed));
    }
}
