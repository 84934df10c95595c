//! Projection: removing tracks, and making the result deterministic again.
//!
//! Pruning subsets by simulation can save an exponential factor, but the simulation can cost more than all the
//! rest, and nothing tells beforehand which. So the plain subset construction goes first, and if it outgrows its
//! input it takes turns with the simulation, each going on from where it stopped. If the simulation ends first, the
//! construction starts again with pruning, and then meets no more sets than the plain one would. Either way the work
//! is within a small factor of the better choice.

use elgot_budget::Exhausted;

use super::nfa::{Extremes, Nfa};
use super::simulation::{Preorder, Simulation};
use super::subsets::Subsets;
use super::table::Jagged;
use super::{Fate, Gta};
use crate::bdd::{self, Track};
use crate::context::{Gauge, Stop};
use crate::{Context, Padding, Pause, Status, Tuning};

struct Projection<'a> {
    gta: &'a Gta,
    removed: Vec<bool>,
    padding: Padding,
    fates: &'a Jagged<Fate>,
    tuning: Tuning,
}

impl Gta {
    /// The automaton that gives a tree the greatest status that `self` gives it with any bits on `tracks`.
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
        let mut removed = vec![false; tracks.iter().max().map_or(0, |&last| last as usize + 1)];
        tracks.iter().for_each(|&track| removed[track as usize] = true);
        let projection = Projection { gta: self, removed, padding, fates: self.fates(cx)?, tuning: cx.tuning };
        let mut gauge = cx.gauge();
        bdd::descend(self.depth, || projection.run(&mut gauge, pause)).map_err(|Stop| gauge.cause)
    }
}

impl<'a> Projection<'a> {
    fn run(&self, gauge: &mut Gauge, pause: Pause) -> Result<Gta, Stop> {
        let least = *self.gta.statuses.iter().min().expect("the root has a state");
        let mut plain = self.subsets(None, gauge)?;
        let mut turn = 2000 + 8 * self.gta.size().weight() as u64;
        let mut simulation = None;
        let preorders = loop {
            pause(gauge.meter.spent()).map_err(|cause| gauge.stop(cause))?;
            let share = match self.tuning {
                Tuning { simulation: false, .. } => u64::MAX,
                Tuning { eager: true, .. } => 0,
                _ => turn,
            };
            if plain.run(gauge.meter.spent().saturating_add(share), gauge)? {
                return plain.finish(least, gauge);
            }
            if simulation.is_none() && Simulation::setup_cost(self.gta) < turn {
                gauge.reserve(Simulation::setup_cost(self.gta) as usize * size_of::<u64>())?;
                let best = |fate: &Fate| fate.statuses().next_back().unwrap_or(Status::DontCare);
                simulation = Some(Simulation::new(self.gta, |class| self.fates[class].iter().map(best).collect()));
            }
            if let Some(running) = &mut simulation
                && running.run(&plain.nfas, gauge.meter.spent() + turn / 2, gauge)?
            {
                break std::mem::take(&mut running.preorders);
            }
            turn += turn / 2;
        };
        drop((plain, simulation));
        let mut pruned = self.subsets(Some(&preorders), gauge)?;
        pruned.run(u64::MAX, gauge)?;
        pruned.finish(least, gauge)
    }

    fn subsets<'b>(&self, preorders: Option<&'b [Preorder]>, gauge: &mut Gauge) -> Result<Subsets<'b>, Stop>
    where
        'a: 'b,
    {
        let outcomes = self.gta.outcomes();
        let [least, greatest] = [outcomes.statuses().min(), outcomes.statuses().max()].map(Fate::from_iter);
        let mut nfas = Vec::with_capacity(self.gta.tables.len());
        for (class, table) in self.gta.tables.iter().enumerate() {
            let sinks = (if self.tuning.sinks { &self.fates[class] } else { &[][..] }, Extremes { least, greatest });
            nfas.push(Nfa::new(table, &self.removed, sinks, preorders.map(|preorders| &preorders[class]), gauge)?);
        }
        Subsets::new(self.gta, nfas, self.padding, gauge)
    }
}
