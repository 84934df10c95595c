//! Confining an automaton that grows to the inputs that matter: see [`super::context`].
//!
//! That can make it exponentially smaller, or many times larger. So it is tried only once an operation has proved
//! costly, with a fraction of that cost, and kept only where it is seen to pay.

use std::cell::OnceCell;

use elgot_automata::{Connective, Padding, Status, Strictness, Track};
use elgot_budget::Exhausted;
use rustc_hash::FxHashSet;

use super::engine::At;
use crate::{Automaton, Operation, Optimisation, Stopped};

/// The greatest weight of an automaton that confines others.
pub(super) const LARGEST: usize = 10_000;
/// The work allowed for each operation in building one.
pub(super) const WORK: u64 = 40_000;
/// A product with fewer pairs of states than this is not worth confining.
const MANY_PAIRS: usize = 50_000;
/// Nor is a projection that takes less work than this, or than ten passes over its operand.
const CHEAP_PROJECTION: u64 = 50_000;

/// Gives the inputs that matter within a step, or `None` if all do.
type Fetch<'a> = &'a dyn Fn() -> Result<Option<Automaton>, Stopped>;

pub(super) struct Care<'a> {
    fetch: Fetch<'a>,
    fetched: OnceCell<Option<Automaton>>,
}

impl<'a> Care<'a> {
    pub fn new(fetch: Fetch<'a>) -> Self {
        Self { fetch, fetched: OnceCell::new() }
    }

    /// What bears on `automaton`, of the step's context and of the `others` that it will be conjoined with.
    fn bearing_on<'b>(
        &'b self,
        automaton: &Automaton,
        others: impl Iterator<Item = &'b Automaton>,
        at: At,
    ) -> Result<Option<Automaton>, Stopped> {
        if !at.engine.has(Optimisation::Context) {
            return Ok(None);
        }
        if self.fetched.get().is_none() {
            let fetched = (self.fetch)()?;
            self.fetched.get_or_init(|| fetched);
        }
        relevant(self.fetched.get().into_iter().flatten().chain(others), automaton.tracks().into_iter().collect(), at)
    }

    /// A factor of a loose join, confined if that shrinks it and its product with `partner` could be large.
    pub fn before_product<'b>(
        &'b self,
        factor: Automaton,
        partner: &Automaton,
        others: impl Iterator<Item = &'b Automaton>,
        at: At,
    ) -> Result<Automaton, Stopped> {
        let (own, other) = (factor.size(), partner.size());
        // States of different state spaces are never paired.
        let spaces = at.engine.graph.guide().map_or(1, |guide| guide.spaces().len());
        if !at.cx.tuning.eager
            && own.states * other.states / spaces < MANY_PAIRS.max(8 * (own.weight() + other.weight()))
        {
            return Ok(factor);
        }
        let Some(care) = self.bearing_on(&factor, others, at)? else { return Ok(factor) };
        let confined = at.attempt(WORK + 2 * own.weight() as u64, |at| confine(&factor, &care, at))?;
        Ok(confined.filter(|confined| at.cx.tuning.eager || 2 * confined.size().states <= own.states).unwrap_or(factor))
    }

    /// A projection of `operand`, or of `operand` confined if that turns out to be much cheaper.
    pub fn project<'b>(
        &'b self,
        operand: &Automaton,
        (tracks, padding): (&[Track], Padding),
        others: impl Iterator<Item = &'b Automaton>,
        at: At,
    ) -> Result<Automaton, Stopped> {
        let (mut others, mut care, mut outcome) = (Some(others), None, None);
        let cheap = CHEAP_PROJECTION.max(10 * operand.size().weight() as u64);
        let mut next = if at.cx.tuning.eager { 0 } else { cheap };
        let mut rival = |spent: u64| {
            if spent < next {
                return Ok(None);
            }
            let share = (4 * cheap).max(spent / 4);
            next = share.saturating_mul(12);
            if let Some(others) = others.take() {
                care = self.bearing_on(operand, others, at)?;
            }
            let Some(care) = &care else { return Ok(None) };
            at.attempt(share, |at| at.project(&confine(operand, care, at)?, tracks, padding))
        };
        let mut pause = |spent| {
            outcome = rival(spent).transpose();
            if outcome.is_some() { Err(Exhausted::Fuel) } else { Ok(()) }
        };
        let plain =
            at.run(Operation::Project(tracks), &[operand], || operand.project(tracks, padding, at.cx, &mut pause));
        outcome.unwrap_or(plain)
    }
}

/// The conjunction of the small `parts` that read one of `tracks`, or a track of another such part.
pub(super) fn relevant<'a>(
    parts: impl IntoIterator<Item = &'a Automaton>,
    mut tracks: FxHashSet<Track>,
    at: At,
) -> Result<Option<Automaton>, Stopped> {
    let useful = |part: &&Automaton| part.has(Status::Reject) && part.size().weight() <= LARGEST;
    let mut waiting: Vec<_> = parts.into_iter().filter(useful).take(64).map(|part| (part, part.tracks())).collect();
    waiting.sort_by_key(|(part, _)| part.size().weight());
    let mut all: Option<Automaton> = None;
    while let Some(next) = waiting.iter().position(|(_, own)| own.iter().any(|track| tracks.contains(track))) {
        let (part, own) = waiting.remove(next);
        let more = match &all {
            Some(all) => at.attempt(WORK, |at| confine(part, all, at))?,
            None => Some(part.clone()),
        };
        let Some(more) = more.filter(|more| more.size().weight() <= LARGEST) else { break };
        tracks.extend(own);
        all = Some(more);
    }
    Ok(all)
}

fn confine(automaton: &Automaton, care: &Automaton, at: At) -> Result<Automaton, Stopped> {
    let (and, loose) = (Connective::And, Strictness::Loose);
    at.run(Operation::Product(and), &[automaton, care], || Automaton::product(automaton, care, and, loose, at.cx))
}
