//! Automata from transition functions.

use std::hash::Hash;

use elgot_budget::Exhausted;
use rustc_hash::FxHashMap;

use super::Dfa;
use crate::bdd::{self, Choice, Node, Ref, Track};
use crate::context::{Gauge, Stop};
use crate::{Context, Status};

impl Dfa {
    /// The minimal automaton that starts in `start`, where `step` gives the state after a letter. Bit `i` of
    /// a letter is `tracks[i]`, and tracks may repeat. Every letter is tried, so they must be few.
    pub fn from_fn<S: Clone + Eq + Hash>(
        tracks: &[Track],
        start: S,
        step: impl Fn(&S, u32) -> S,
        status: impl Fn(&S) -> Status,
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        let mut distinct = tracks.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let bits_of = |track| (0..).zip(tracks).filter(|&(_, &other)| other == track).map(|(i, _)| 1 << i).sum();
        let tests: Vec<(Track, u32)> = distinct.into_iter().map(|track| (track, bits_of(track))).collect();

        let mut gauge = cx.gauge();
        let (mut nodes, mut roots) = (Vec::new(), Vec::new());
        let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
        let mut states = vec![start];
        while let Some(state) = states.get(roots.len()).cloned() {
            let mut successor = |letter| {
                *numbers.entry(step(&state, letter)).or_insert_with_key(|new| {
                    states.push(new.clone());
                    states.len() as u32 - 1
                })
            };
            roots.push(decide(&tests, 0, &mut successor, &mut nodes, &mut gauge).map_err(|Stop| gauge.cause)?);
            bdd::checked_index(states.len() - 1, &mut gauge).map_err(|Stop| gauge.cause)?;
        }
        Self::new(nodes, roots, states.iter().map(status).collect(), tests.len()).minimize(cx)
    }

    /// The part that state 0 reaches of the automaton with a choice, over `tracks` tracks, and a status for each state.
    pub fn from_choices(
        choices: &[Choice],
        tracks: usize,
        statuses: Vec<Status>,
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        let mut gauge = cx.gauge();
        let (nodes, roots) = bdd::diagrams(choices, tracks, &mut gauge).map_err(|Stop| gauge.cause)?;
        Self::new(nodes, roots, statuses, tracks).reachable(0, None, cx)
    }

    /// Accepts the inputs with at most `positions` positions. Longer ones are don't-care.
    pub fn bounded(positions: u32) -> Self {
        let beyond = positions + 2;
        let roots = (0..=beyond).map(|state| Ref::leaf(beyond.min(state + 1))).collect();
        let status = |state| if state == 0 || state == beyond { Status::DontCare } else { Status::Accept };
        Self::new(Vec::new(), roots, (0..=beyond).map(status).collect(), 0)
    }
}

/// The diagram over `tests` that leads to `successor` of each letter, given the bits in `letter` so far.
fn decide(
    tests: &[(Track, u32)],
    letter: u32,
    successor: &mut impl FnMut(u32) -> u32,
    nodes: &mut Vec<Node>,
    gauge: &mut Gauge,
) -> Result<Ref, Stop> {
    gauge.tick()?;
    let Some((&(track, bits), rest)) = tests.split_first() else {
        return Ok(Ref::leaf(successor(letter)));
    };
    let low = decide(rest, letter, successor, nodes, gauge)?;
    let high = decide(rest, letter | bits, successor, nodes, gauge)?;
    bdd::append(nodes, Node { track, low, high }, gauge)
}
