//! A verdict and shortest examples, without the whole automaton where that is large.
//!
//! The *skeleton* of a goal is its connectives above all quantifiers. Its leaves are built as usual, and then:
//!
//! - the skeleton is multiplied out if that is cheap;
//! - it is multiplied out for inputs up to a length, or a number of nodes, which grows. Those automata are acyclic
//!   and small, and their shortest examples are the goal's;
//! - that there is no example is shown by a closed join, which may project variables as soon as it likes.
//!
//! The methods take turns with growing amounts of work. Work is counted, not timed, so every run takes the
//! same course.

use elgot_automata::{Connective, Dfa, Gta, Status, Strictness};
use rustc_hash::{FxHashMap, FxHashSet};

use super::adapt;
use super::care::Care;
use super::engine::At;
use super::schedule::Worker;
use crate::plan::{Edge, StepId};
use crate::{Automaton, Stopped};

const FIRST_TURN: u64 = 300_000;
const GROWTH: u64 = 8;
const SOUGHT: [Status; 2] = [Status::Accept, Status::Reject];

/// What is known of the inputs with one status.
enum Knowledge {
    /// The closed joins that are not yet known to be false.
    Unknown(Vec<StepId>),
    Exists,
    /// An automaton whose shortest inputs with the status are the goal's.
    Shown(Automaton),
    None,
}

struct Search<'scope, 'a> {
    worker: Worker<'scope, 'a>,
    skeleton: FxHashSet<StepId>,
    /// Finished parts of the skeleton, for all inputs and for those up to the current length.
    built: [FxHashMap<StepId, Automaton>; 2],
}

/// For accept and then reject, an automaton with the goal's shortest such inputs, if there are any.
pub(crate) fn search(
    worker: Worker,
    root: &Edge,
    witnesses: [Vec<StepId>; 2],
) -> Result<[Option<Automaton>; 2], Stopped> {
    let runner = worker.runner;
    let (mut skeleton, mut leaves) = (FxHashSet::from_iter(witnesses.iter().flatten().copied()), Vec::new());
    let mut pending: Vec<StepId> =
        skeleton.iter().flat_map(|&step| &runner.steps[step].inputs).chain([root]).map(|edge| edge.step).collect();
    while let Some(step) = pending.pop() {
        if !runner.steps[step].is_boolean() {
            leaves.push(step);
        } else if skeleton.insert(step) {
            pending.extend(runner.steps[step].inputs.iter().map(|edge| edge.step));
        }
    }
    leaves.sort_unstable_by_key(|&leaf| (runner.steps[leaf].weight, leaf));
    leaves.dedup();
    leaves.iter().for_each(|&leaf| runner.hold(leaf));
    runner.release([root.step]);
    runner.offer(leaves.iter().copied());

    let mut search = Search { worker, skeleton, built: Default::default() };
    let result = search.take_turns(root, witnesses.map(Knowledge::Unknown));
    runner.release(leaves);
    result
}

impl Search<'_, '_> {
    fn take_turns(&mut self, root: &Edge, mut known: [Knowledge; 2]) -> Result<[Option<Automaton>; 2], Stopped> {
        let runner = self.worker.runner;
        let at = runner.engine.at(runner.steps[root.step].origin, &runner.cx);
        let open =
            |known: &[Knowledge; 2]| known.iter().any(|it| matches!(it, Knowledge::Unknown(_) | Knowledge::Exists));
        let (mut work, mut length) = (if runner.cx.tuning.eager { 1 } else { FIRST_TURN }, 0);

        while open(&known) {
            if let Some(whole) = at.attempt(work, |at| self.edge(root, None, at))? {
                return Ok([Some(whole.clone()), Some(whole)]);
            }
            at.attempt(work / 2 + 1, |at| {
                while open(&known) {
                    self.look_within(length, root, &mut known, at)?;
                    length += 1 + length / 2;
                }
                Ok(())
            })?;
            for knowledge in &mut known {
                at.attempt(work / 2 + 1, |at| self.decide(knowledge, at))?;
            }
            work = work.saturating_mul(GROWTH);
        }
        Ok(known.map(|knowledge| if let Knowledge::Shown(automaton) = knowledge { Some(automaton) } else { None }))
    }

    /// Looks for examples with at most `length` positions.
    fn look_within(&mut self, length: u32, root: &Edge, known: &mut [Knowledge; 2], at: At) -> Result<(), Stopped> {
        let bound = match at.engine.graph.guide() {
            Some(guide) => Gta::bounded(guide, length, at.cx).map_err(|cause| at.stopped(cause))?.into(),
            None => Automaton::String(Dfa::bounded(length)),
        };
        let result = self.edge(root, Some(&bound), at)?;
        let result = at.product(result, bound, Connective::And, Strictness::Strict)?;
        self.built[1].clear();
        for (knowledge, status) in known.iter_mut().zip(SOUGHT) {
            if !matches!(knowledge, Knowledge::Shown(_)) && result.has(status) {
                *knowledge = Knowledge::Shown(result.clone());
            }
        }
        Ok(())
    }

    /// Finds out whether there is any example.
    fn decide(&mut self, knowledge: &mut Knowledge, at: At) -> Result<(), Stopped> {
        while let Knowledge::Unknown(joins) = knowledge {
            match joins.last() {
                None => *knowledge = Knowledge::None,
                Some(&join) if self.step(join, None, at)?.has(Status::Accept) => *knowledge = Knowledge::Exists,
                Some(_) => drop(joins.pop()),
            }
        }
        Ok(())
    }

    fn edge(&mut self, edge: &Edge, bound: Option<&Automaton>, at: At) -> Result<Automaton, Stopped> {
        self.step(edge.step, bound, at).map(|automaton| adapt(automaton, edge))
    }

    /// The step's automaton, which is right at least on the inputs that `bound` accepts.
    fn step(&mut self, id: StepId, bound: Option<&Automaton>, at: At) -> Result<Automaton, Stopped> {
        if let Some(built) = self.built[usize::from(bound.is_some())].get(&id) {
            return Ok(built.clone());
        }
        let (worker, step) = (self.worker, &self.worker.runner.steps[id]);
        let at = At { origin: step.origin, ..at };
        let whole = match self.built[0].get(&id) {
            Some(built) => built.clone(),
            None if !self.skeleton.contains(&id) => Automaton::clone(&*worker.get(id, &worker.runner.cx)?),
            None => {
                let mut order = worker.runner.cheapest_first(step).into_iter();
                let mut input =
                    |index: usize| self.edge(&step.inputs[index], bound, at).inspect(|_| worker.report(step));
                let result = worker.runner.engine.perform(
                    step,
                    &mut order,
                    &mut input,
                    Care::new(&|| worker.runner.context(id)),
                    at.cx,
                )?;
                self.built[usize::from(bound.is_some())].insert(id, result.clone());
                return Ok(result);
            }
        };
        let Some(bound) = bound else { return Ok(whole) };
        let cut = at.product(whole, bound.clone(), Connective::And, Strictness::Strict)?;
        Ok(self.built[1].entry(id).or_insert(cut).clone())
    }
}
