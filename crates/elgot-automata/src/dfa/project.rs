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
        bdd::descend(self.depth * 3, || {
            let mut gauge = cx.gauge();
            let nfa = Nfa::new(self, tracks, padding, cx.tuning, &mut gauge).map_err(|Stop| gauge.cause)?;
            Ok(determinize(&nfa, cx, pause)?.finish(self.depth))
        })
    }
}

fn determinize<'a>(nfa: &'a Nfa, cx: &Context, pause: Pause) -> Result<Subsets<'a>, Exhausted> {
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
        let promising = |run: &Subsets| run.simulation.as_ref().is_some_and(|it| it.dropped * 16 > it.tried);
        let share = if promising(&pruned) { turn * 2 } else { turn / 4 };
        if advance(&mut pruned, share, cx)? {
            return Ok(pruned);
        }
        if advance(&mut plain, if promising(&pruned) { turn / 2 } else { turn }, cx)? {
            return Ok(plain);
        }
        turn += turn / 2;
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
