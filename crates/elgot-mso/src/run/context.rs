//! The inputs on which a step's automaton matters.
//!
//! In `a & b`, it does not matter what `b` says where `a` is false, and the same holds of a formula under its
//! restrictions. So `b` and the steps below it may reject wherever `a` does. That can turn an automaton for every
//! size of a system into one for the few sizes that are asked about.
//!
//! A conjunct is assumed only by heavier ones. Where a conjunction itself matters, its lightest false conjunct is
//! therefore exact, and so is the conjunction. Accepting more inputs than matter is always safe, so any part of the
//! work that proves costly is left out. Assumed conjuncts are built here afresh, each with its own small share of
//! work, so that the outcome never depends on what other threads have done.

use elgot_automata::{Connective, Padding, Status, Strictness, Track};
use elgot_source::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::adapt;
use super::care::{Care, LARGEST, WORK, relevant};
use super::engine::At;
use crate::plan::{Edge, Op, Step, StepId};
use crate::{Automaton, Stopped};

/// A step with more uses than this matters everywhere.
const MOST_USES: usize = 8;
/// The most conjuncts that are assumed at one place.
const MOST_CONJUNCTS: usize = 32;
/// The size of the largest formula that is assumed.
const HEAVIEST: u32 = 400;

/// An automaton that accepts at least the inputs that matter, or `None` for all.
type Matters = Result<Option<Automaton>, Stopped>;

pub(super) struct Contexts<'a> {
    steps: &'a [Step],
    /// Each step's users, with the index of the input that it is; `None` for the root of a goal. A lazy search's
    /// closed joins are no users here, since they only regroup the inputs of steps that are.
    uses: Vec<Option<Vec<(StepId, usize)>>>,
    exact: FxHashMap<StepId, Option<Automaton>>,
    known: FxHashMap<(StepId, bool), Option<Automaton>>,
}

impl<'a> Contexts<'a> {
    pub fn new(steps: &'a [Step], roots: &[StepId]) -> Self {
        let mut uses = vec![Some(Vec::new()); steps.len()];
        roots.iter().for_each(|&root| uses[root] = None);
        // A step comes after its inputs, so this meets all its users before it.
        for (user, step) in steps.iter().enumerate().rev() {
            if uses[user].as_ref().is_none_or(|uses| !uses.is_empty()) {
                for (index, input) in step.inputs.iter().enumerate() {
                    uses[input.step].iter_mut().for_each(|uses| uses.push((user, index)));
                }
            }
        }
        Self { steps, uses, exact: FxHashMap::default(), known: FxHashMap::default() }
    }

    /// The inputs on which what is built within a step matters, over its tracks.
    pub fn within(&mut self, id: StepId, padded: bool, at: At) -> Matters {
        match &self.steps[id].op {
            Op::Join(join) if join.strictness == Strictness::Loose => {
                self.of(id, padded || join.padding == Padding::Zeros, at)
            }
            Op::Iff(Strictness::Loose) | Op::Fix(_) => self.of(id, padded, at),
            _ => Ok(None),
        }
    }

    /// The inputs on which a step matters. If `padded`, they include each of those padded with zeros.
    fn of(&mut self, id: StepId, padded: bool, at: At) -> Matters {
        if let Some(known) = self.known.get(&(id, padded)) {
            return Ok(known.clone());
        }
        let uses = self.uses[id].clone().filter(|uses| uses.len() <= MOST_USES && !self.steps[id].params.is_empty());
        let mut union = None;
        for (user, index) in uses.unwrap_or_default() {
            union = match (union, deep(|| self.of_use(user, index, padded, at))?) {
                (Some(some), Some(more)) => {
                    at.attempt(WORK, |at| at.product(some, more, Connective::Or, Strictness::Loose))?
                }
                (_, only) => only,
            };
            union = union.filter(|union| union.has(Status::Reject) && union.size().weight() <= LARGEST);
            if union.is_none() {
                break;
            }
        }
        Ok(self.known.entry((id, padded)).or_insert(union).clone())
    }

    /// The inputs on which input number `index` of `user` matters, over that input's own tracks.
    fn of_use(&mut self, user: StepId, index: usize, padded: bool, at: At) -> Matters {
        let (steps, step) = (self.steps, &self.steps[user]);
        let input = &step.inputs[index];
        let mut beside: Vec<&Edge> = match &step.op {
            // That a first-order variable is a position is assumed everywhere, and saying so costs states.
            Op::Restricted(restrictions) if index == 0 => step.inputs[1..=*restrictions].iter().collect(),
            Op::Join(join) if join.strictness == Strictness::Loose => {
                step.inputs.iter().filter(|other| steps[other.step].weight < steps[input.step].weight).collect()
            }
            _ => Vec::new(),
        };
        beside.retain(|other| steps[other.step].weight <= HEAVIEST && (steps[other.step].stable || !padded));
        beside.sort_by_key(|other| steps[other.step].weight);
        let mut parts = Vec::from_iter(self.within(user, padded, at)?);
        for other in beside.into_iter().take(MOST_CONJUNCTS) {
            parts.extend(self.exact(other.step, at)?.map(|automaton| adapt(automaton, other)));
        }
        parts.iter_mut().for_each(|part| part.map_status(Status::unrestricted));

        let params = &steps[input.step].params;
        let visible: FxHashSet<Track> = params.iter().map(|&param| input.map[param as usize]).collect();
        let Some(all) = relevant(&parts, visible.clone(), at)? else { return Ok(None) };
        let hidden: Vec<Track> = all.tracks().into_iter().filter(|track| !visible.contains(track)).collect();
        let mut seen = if hidden.is_empty() {
            Some(all)
        } else {
            at.attempt(WORK, |at| at.project(&all, &hidden, Padding::Zeros))?
        };
        let mut inward = vec![0; visible.iter().max().map_or(0, |&last| last as usize + 1)];
        params.iter().for_each(|&param| inward[input.map[param as usize] as usize] = param);
        seen.iter_mut().for_each(|seen| seen.rename(&inward));
        Ok(seen)
    }

    /// A step's automaton, if that is cheap to build.
    fn exact(&mut self, id: StepId, at: At) -> Result<Option<Automaton>, Stopped> {
        if let Some(known) = self.exact.get(&id) {
            return Ok(known.clone());
        }
        let step = &self.steps[id];
        let inputs = step.inputs.iter().map(|edge| Ok(self.exact(edge.step, at)?.map(|input| adapt(input, edge))));
        let built = match inputs.collect::<Result<Option<Vec<Automaton>>, Stopped>>()? {
            None => None,
            Some(inputs) => at.attempt(WORK, |at| {
                let (mut input, nothing) = (|index: usize| Ok(inputs[index].clone()), || Ok(None));
                at.engine.perform(step, &mut (0..inputs.len()), &mut input, Care::new(&nothing), at.cx)
            })?,
        };
        Ok(self.exact.entry(id).or_insert(built).clone())
    }
}
