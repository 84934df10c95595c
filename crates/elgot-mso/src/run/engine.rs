//! Single automaton operations: each is minimised, timed for an observer, and blamed on its origin.

use std::time::Instant;

use elgot_automata::{Connective, Context, Padding, Size, Status, Strictness, Track};
use elgot_budget::Exhausted;
use smallvec::SmallVec;

use crate::{Atom, Automaton, Event, Graph, Operation, Optimisation, Options, Origin, Stopped, Var};

pub(crate) struct Engine<'a> {
    pub graph: &'a Graph,
    pub options: Options<'a>,
}

/// The engine, at work on one subformula.
#[derive(Clone, Copy)]
pub(crate) struct At<'a> {
    pub engine: &'a Engine<'a>,
    pub origin: Origin,
    pub cx: &'a Context,
}

impl Engine<'_> {
    pub fn has(&self, optimisation: Optimisation) -> bool {
        self.options.optimisations.has(optimisation)
    }

    pub fn at<'a>(&'a self, origin: Origin, cx: &'a Context) -> At<'a> {
        At { engine: self, origin, cx }
    }
}

impl At<'_> {
    pub fn stopped(&self, cause: Exhausted) -> Stopped {
        Stopped { cause, origin: self.origin }
    }

    pub fn constant(&self, status: Status) -> Automaton {
        Automaton::constant(self.engine.graph.guide(), status)
    }

    pub fn atom(&self, atom: &Atom, args: &[(Track, Var)]) -> Result<Automaton, Stopped> {
        self.run(Operation::Atom(atom), &[], || Automaton::atom(self.engine.graph, atom, args, self.cx))
    }

    pub fn product(
        &self,
        left: Automaton,
        right: Automaton,
        connective: Connective,
        strictness: Strictness,
    ) -> Result<Automaton, Stopped> {
        let sizes = [left.size(), right.size()];
        self.timed(Operation::Product(connective), &sizes, move || {
            Automaton::product(&left, &right, connective, strictness, self.cx)
        })
    }

    pub fn project(&self, operand: &Automaton, tracks: &[Track], padding: Padding) -> Result<Automaton, Stopped> {
        self.run(Operation::Project(tracks), &[operand], || operand.project(tracks, padding, self.cx, &mut |_| Ok(())))
    }

    /// An operation that uses up its operand.
    pub fn consume(
        &self,
        operation: Operation,
        operand: Automaton,
        build: impl FnOnce(Automaton) -> Result<Automaton, Exhausted>,
    ) -> Result<Automaton, Stopped> {
        self.timed(operation, &[operand.size()], || build(operand))
    }

    pub fn run(
        &self,
        operation: Operation,
        operands: &[&Automaton],
        build: impl FnOnce() -> Result<Automaton, Exhausted>,
    ) -> Result<Automaton, Stopped> {
        self.timed(operation, &operands.iter().map(|operand| operand.size()).collect::<SmallVec<[_; 2]>>(), build)
    }

    fn timed(
        &self,
        operation: Operation,
        operands: &[Size],
        build: impl FnOnce() -> Result<Automaton, Exhausted>,
    ) -> Result<Automaton, Stopped> {
        let work = || {
            // Many operations are too small for their own meters to look at the limits.
            self.cx.budget.check()?;
            let Some(observer) = self.engine.options.observer else {
                return build()?.minimize(self.cx);
            };
            let start = Instant::now();
            let built = build()?;
            let (time, unminimised) = (start.elapsed(), built.size());
            let result = built.minimize(self.cx)?;
            let minimising = start.elapsed() - time;
            observer(&Event {
                operation,
                origin: self.origin,
                operands,
                unminimised,
                result: &result,
                time,
                minimising,
            });
            Ok(result)
        };
        work().map_err(|cause| self.stopped(cause))
    }

    /// Runs `attempt` with at most `work` to spend. `None` means that this was not enough.
    pub fn attempt<T>(&self, work: u64, attempt: impl FnOnce(At) -> Result<T, Stopped>) -> Result<Option<T>, Stopped> {
        match attempt(At { cx: &self.cx.with_fuel(work), ..*self }) {
            // The fuel that ran out may be that of an attempt further out.
            Err(stopped) if stopped.cause == Exhausted::Fuel => match self.cx.budget.check() {
                Ok(()) => Ok(None),
                Err(cause) => Err(Stopped { cause, ..stopped }),
            },
            result => result.map(Some),
        }
    }
}
