//! A conjunction under a quantifier, evaluated as a database evaluates a join.
//!
//! The factors are automata, so their sizes and the tracks that they really read are known. Two are multiplied
//! at a time, and a bound track is projected as soon as only one factor reads it.

use std::collections::VecDeque;

use elgot_automata::{Basic, Connective, Order, Padding, Status, Strictness, Track};
use rustc_hash::FxHashMap;

use super::care::Care;
use super::engine::At;
use crate::plan::Join;
use crate::{Atom, Automaton, Optimisation, Stopped, Var};

/// Only this many factors are compared at a time, so that a huge conjunction takes linear time.
const WINDOW: usize = 128;

/// The work, in passes over the operand, after which a block of tracks is projected one at a time instead.
const BLOCK_PASSES: usize = 40;
/// The same for giving up a projection that is not needed.
const OPTIONAL_PASSES: usize = 10;
/// How much heavier a factor counts as a partner if it shares no track, since the product then has every pair.
const APART: f64 = 8.0;

struct Factor {
    automaton: Automaton,
    /// The tracks that it reads, in ascending order.
    tracks: Vec<Track>,
    weight: usize,
}

impl Factor {
    fn new(automaton: Automaton) -> Self {
        Self { tracks: automaton.tracks(), weight: automaton.size().weight(), automaton }
    }

    fn reads(&self, track: Track) -> bool {
        self.tracks.binary_search(&track).is_ok()
    }
}

/// A track that is still to be removed.
struct Bound {
    var: Var,
    /// How many factors read it.
    readers: usize,
}

struct Joiner<'a> {
    join: &'a Join,
    at: At<'a>,
    care: Care<'a>,
    factors: VecDeque<Factor>,
    bound: FxHashMap<Track, Bound>,
    is_false: bool,
}

pub(super) fn join(
    join: &Join,
    factors: impl Iterator<Item = Automaton>,
    care: Care,
    at: At,
) -> Result<Automaton, Stopped> {
    let bound = join.bound.iter().map(|&(track, var)| (track, Bound { var, readers: 0 })).collect();
    let mut joiner = Joiner { join, at, care, factors: VecDeque::new(), bound, is_false: false };
    let written = join.strictness == Strictness::Strict && (!join.bound.is_empty() || join.padding == Padding::Zeros);
    if written || !at.engine.has(Optimisation::JoinOrder) {
        return joiner.in_order(factors);
    }
    factors.for_each(|factor| joiner.add(Factor::new(factor)));
    joiner.by_size()
}

impl Joiner<'_> {
    fn is_loose(&self) -> bool {
        self.join.strictness == Strictness::Loose
    }

    fn multiply(&self, left: Automaton, right: Automaton) -> Result<Automaton, Stopped> {
        self.at.product(left, right, Connective::And, self.join.strictness)
    }

    /// From left to right, and then the innermost variable first.
    fn in_order(&mut self, mut factors: impl Iterator<Item = Automaton>) -> Result<Automaton, Stopped> {
        let first = factors.next().unwrap_or_else(|| self.at.constant(Status::Accept));
        let mut result = factors.try_fold(first, |result, factor| self.multiply(result, factor))?;
        for &(track, var) in self.join.bound.iter().rev() {
            result = self.guard(result, track, var)?;
            result = self.at.project(&result, &[track], self.join.padding)?;
        }
        // With nothing to remove, a quantifier as it is written still pads the input.
        if self.join.bound.is_empty() && self.join.padding == Padding::Zeros {
            result = self.at.project(&result, &[], self.join.padding)?;
        }
        Ok(self.conclude(result))
    }

    fn conclude(&self, result: Automaton) -> Automaton {
        if self.join.closed { self.at.constant(result.has(Status::Accept).into()) } else { result }
    }

    /// Keeps only the inputs in which a first-order track is a position, as a loose quantifier needs.
    fn guard(&self, automaton: Automaton, track: Track, var: Var) -> Result<Automaton, Stopped> {
        if var.order() != Order::First || !self.is_loose() || automaton.needs_position(track, Status::Accept) {
            return Ok(automaton);
        }
        let position = self.at.atom(&Atom::Basic(Basic::Position), &[(track, var)])?;
        self.at.product(automaton, position, Connective::And, Strictness::Strict)
    }

    fn add(&mut self, factor: Factor) {
        if self.is_loose() && self.at.engine.has(Optimisation::ShortCircuit) {
            self.is_false |= !factor.automaton.has(Status::Accept);
        }
        let neutral = match self.is_loose() {
            true => !factor.automaton.has(Status::Reject) && factor.automaton.has(Status::Accept),
            false => factor.automaton.constant_value() == Some(Status::Accept),
        };
        if !neutral {
            self.count(&factor, 1);
            self.factors.push_back(factor);
        }
    }

    fn remove(&mut self, index: usize) -> Factor {
        let factor = self.factors.remove(index).expect("the index was just chosen");
        self.count(&factor, -1);
        factor
    }

    fn count(&mut self, factor: &Factor, change: isize) {
        for track in &factor.tracks {
            if let Some(bound) = self.bound.get_mut(track) {
                bound.readers = bound.readers.wrapping_add_signed(change);
            }
        }
    }

    fn by_size(&mut self) -> Result<Automaton, Stopped> {
        if !self.bound.is_empty() {
            for _ in 0..self.factors.len() {
                if !self.is_false {
                    let factor = self.remove(0);
                    self.reduce(factor)?;
                }
            }
        }
        while self.factors.len() > 1 && !self.is_false {
            let (a, b) = self.choose();
            let (later, earlier) = (self.remove(a.max(b)), self.remove(a.min(b)));
            let (mut large, mut small) = (later.automaton, earlier.automaton);
            if later.weight < earlier.weight {
                std::mem::swap(&mut large, &mut small);
            }
            if self.is_loose() {
                large = self.care.before_product(large, &small, self.others(), self.at)?;
            }
            let product = self.multiply(large, small)?;
            self.reduce(Factor::new(product))?;
        }
        if self.is_false {
            return Ok(self.at.constant(Status::Reject));
        }
        let mut result =
            if self.factors.is_empty() { self.at.constant(Status::Accept) } else { self.remove(0).automaton };
        // What is left was dropped by the factors that read it, or was too costly to project early.
        let read = result.tracks();
        let left: Vec<_> = self.join.bound.iter().filter(|(track, _)| self.bound.contains_key(track)).collect();
        let (read, unread): (Vec<&(Track, Var)>, Vec<_>) =
            left.into_iter().partition(|(track, _)| read.binary_search(track).is_ok());
        // Within the input there may be no position for a variable, even one that nothing reads.
        let needs_position = unread.into_iter().filter(|_| self.join.padding == Padding::None);
        for &(track, var) in read.into_iter().chain(needs_position) {
            result = self.guard(result, track, var)?;
            if !self.join.closed {
                result = self.at.project(&result, &[track], self.join.padding)?;
            }
        }
        Ok(self.conclude(result))
    }

    /// Projects the bound tracks that only `factor` reads, and adds it.
    fn reduce(&mut self, mut factor: Factor) -> Result<(), Stopped> {
        let mut postponed: Vec<Track> = Vec::new();
        let mut in_block = self.at.engine.has(Optimisation::Blocks);
        loop {
            let is_own = |track: &Track| {
                self.bound.get(track).is_some_and(|bound| bound.readers == 0) && !postponed.contains(track)
            };
            let own = factor.tracks.iter().copied().filter(is_own);
            // First-order tracks go last and singly: the guards of k of them together have 2^k states.
            let (firsts, mut others): (Vec<Track>, Vec<Track>) =
                own.partition(|track| self.bound[track].var.order() == Order::First);
            let is_last = self.join.closed && self.factors.is_empty();
            if is_last {
                others.clear();
            }
            let tracks = match (&others[..], &firsts[..]) {
                _ if !factor.automaton.has(Status::Accept) => break,
                ([_, _, ..], _) if in_block => &others[..],
                ([.., track], _) | (_, [.., track]) => std::slice::from_ref(track),
                ([], []) => break,
            };
            let operand = self.guard(factor.automaton, tracks[0], self.bound[&tracks[0]].var)?;
            let (weight, padding) = (operand.size().weight(), self.join.padding);
            let attempt = |passes: usize| {
                self.at.attempt(20_000 + (passes * weight) as u64, |at| at.project(&operand, tracks, padding))
            };
            // Whether any input is accepted can be seen without projecting, so then it is done only if it pays.
            let result = match (self.join.closed, tracks.len()) {
                _ if is_last && 4 * weight <= 5 * factor.weight => None,
                (true, _) => {
                    attempt(OPTIONAL_PASSES)?.filter(|result| result.size().weight() <= weight + weight / 4 + 100)
                }
                (false, 2..) => attempt(BLOCK_PASSES)?,
                (false, _) => Some(self.care.project(&operand, (tracks, padding), self.others(), self.at)?),
            };
            match (&result, tracks) {
                (Some(_), _) => tracks.iter().for_each(|track| _ = self.bound.remove(track)),
                (None, [track]) => postponed.push(*track),
                (None, _) => in_block = false,
            }
            factor = Factor::new(result.unwrap_or(operand));
        }
        self.add(factor);
        Ok(())
    }

    fn others(&self) -> impl Iterator<Item = &Automaton> {
        self.factors.iter().map(|other| &other.automaton)
    }

    /// The two factors to multiply next.
    fn choose(&self) -> (usize, usize) {
        let window = self.factors.len().min(WINDOW);
        if window == 2 {
            return (0, 1);
        }
        let candidates = self.cheapest_bucket(window).unwrap_or_else(|| (0..window).collect());
        let smallest =
            *candidates.iter().min_by_key(|&&index| self.factors[index].weight).expect("there are two or more");
        let small = &self.factors[smallest];
        let cost = |index: usize| {
            let other = &self.factors[index];
            let shared = small.tracks.iter().filter(|&&track| other.reads(track)).count();
            let apart = 1.0 - shared as f64 / small.tracks.len().min(other.tracks.len()).max(1) as f64;
            other.weight as f64 * (1.0 + APART * apart)
        };
        let partner =
            candidates.into_iter().filter(|&index| index != smallest).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        (smallest, partner.expect("there are two or more"))
    }

    /// The factors that read the bound track whose readers look cheapest to multiply.
    fn cheapest_bucket(&self, window: usize) -> Option<Vec<usize>> {
        let mut buckets: FxHashMap<Track, (f64, usize)> = FxHashMap::default();
        for factor in self.factors.iter().take(window) {
            for &track in factor.tracks.iter().filter(|track| self.bound.contains_key(track)) {
                let bucket = buckets.entry(track).or_default();
                *bucket = (bucket.0 + (factor.weight as f64).ln(), bucket.1 + 1);
            }
        }
        let shared = buckets.into_iter().filter(|(_, (_, readers))| *readers > 1);
        let (track, _) = shared.min_by(|a, b| a.1.0.total_cmp(&b.1.0).then(b.0.cmp(&a.0)))?;
        Some((0..window).filter(|&index| self.factors[index].reads(track)).collect())
    }
}
