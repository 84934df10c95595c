//! Projection: removing tracks, and making the result deterministic again.
//!
//! Pruning by simulation can save an exponential factor or cost a large one, and nothing tells beforehand
//! which. So the plain subset construction goes first, and if it outgrows its input the two take turns, each
//! going on from where it stopped. The pruned one gets the larger share while it drops states.

use elgot_budget::Exhausted;

use super::Dfa;
use super::nfa::Nfa;
use super::simulation::Simulation;
use super::subsets::Subsets;
use crate::bdd::{self, Track};
use crate::context::Stop;
use crate::{Context, Padding, Pause};

/// From this much work on, the two constructions take their turns at the same time, on two threads.
const LONG_TURN: u64 = 100_000;

impl Dfa {
    /// The automaton that gives an input the greatest status that `self` gives it with any bits on `tracks`.
    /// It may need minimising, and can be exponentially larger.
    pub fn project(&self, tracks: &[Track], padding: Padding, cx: &Context) -> Result<Self, Exhausted> {
        self.project_with_pauses(tracks, padding, cx, &mut |_| Ok(()))
    }

    /// As `project`, with a call of `pause` now and then.
    pub fn project_with_pauses(
        &self,
        tracks: &[Track],
        padding: Padding,
        cx: &Context,
        pause: Pause,
    ) -> Result<Self, Exhausted> {
        // A simulation question recurses below an import or a union, which recurses below an import.
        let depth = self.depth * 3;
        bdd::descend(depth, || {
            let mut gauge = cx.gauge();
            let nfa = Nfa::new(self, tracks, padding, cx.tuning, &mut gauge).map_err(|Stop| gauge.cause)?;
            Ok(determinize(&nfa, depth, cx, pause)?.finish(self.depth))
        })
    }
}

fn determinize<'a>(nfa: &'a Nfa, depth: usize, cx: &Context, pause: Pause) -> Result<Subsets<'a>, Exhausted> {
    pause(0)?;
    let pruning = || Subsets::new(nfa, Some(Simulation::new(nfa)), cx.gauge());
    let mut plain =
        if cx.tuning.simulation && cx.tuning.eager { pruning() } else { Subsets::new(nfa, None, cx.gauge()) };
    let mut turn = if cx.tuning.simulation { 2000 + 6 * (nfa.nodes.len() + nfa.roots.len()) as u64 } else { u64::MAX };
    if advance(&mut plain, turn, cx)? {
        return Ok(plain);
    }
    let mut pruned = pruning();
    loop {
        pause(plain.gauge.meter.spent() + pruned.gauge.meter.spent())?;
        let promising = pruned.simulation.as_ref().is_some_and(|it| it.dropped * 16 > it.tried);
        let (for_pruned, for_plain) = if promising { (turn * 2, turn / 2) } else { (turn / 4, turn) };
        // Within an attempt, two threads would race for its fuel, and its outcome could vary from run to run.
        let finished = if turn >= LONG_TURN && !cx.budget.is_attempt() {
            let second = || bdd::descend(depth, || advance(&mut plain, for_plain, cx));
            let (first, second) = cx.budget.both(|| advance(&mut pruned, for_pruned, cx), second);
            (first?, second?)
        } else {
            let first = advance(&mut pruned, for_pruned, cx)?;
            (first, !first && advance(&mut plain, for_plain, cx)?)
        };
        match finished {
            (true, _) => return Ok(pruned),
            (_, true) => return Ok(plain),
            _ => turn += turn / if turn >= LONG_TURN { 4 } else { 2 },
        }
    }
}

/// Lets a construction do `work` more, and returns whether it finished.
fn advance(subsets: &mut Subsets, work: u64, cx: &Context) -> Result<bool, Exhausted> {
    let meter = &mut subsets.gauge.meter;
    meter.refuel(meter.spent().saturating_add(work));
    match subsets.run() {
        Ok(()) => Ok(true),
        // The fuel that ran out may be the caller's.
        Err(Stop) if subsets.gauge.cause == Exhausted::Fuel => cx.budget.check().map(|()| false),
        Err(Stop) => Err(subsets.gauge.cause),
    }
}
