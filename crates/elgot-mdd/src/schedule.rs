//! The conjunction of many diagrams, with some levels quantified.
//!
//! Pairwise, the factors that share a quantified level are combined first and the level is dropped at once
//! (bucket elimination), and what is left is folded from the deepest factor up. That suits sparse systems. Dense
//! ones, such as puzzles, have huge partial conjunctions, and [`Search`] builds none. Which wins is hard to
//! foresee, so the two take turns under doubling allowances, and each resumes where it stopped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use elgot_budget::Exhausted;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Level;
use crate::manager::{Diagram, Manager};
use crate::search::Search;
use crate::store::{Branch, OPEN};

/// How to compute a conjunction. The result is the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// From left to right, and quantify at the end.
    Fold,
    /// Two at a time, in a planned order.
    Pairwise,
    /// All at once, from the root down.
    Search,
    /// The last two in turns.
    Race,
}

/// With fewer factors than this the search gains too little to be tried.
const RACE_FROM: usize = 6;
/// With this many factors it pays to look for those that test the same levels, as the rows of a table do.
const MERGE_FROM: usize = 256;
/// The steps of the first turn, for each branch of the factors. Easy conjunctions end within it.
const FIRST_TURN: u64 = 24;
/// The search's steps for each pairwise one. They are cheaper, as they make few nodes, and so the least share
/// is about even. It gets more where there are many factors for each level.
const SEARCH_SHARE: (usize, usize) = (8, 48);

impl Manager {
    /// The tuples that, with some values at `levels`, are in every factor.
    pub fn conjoin(
        &mut self,
        mut factors: Vec<Diagram>,
        levels: &[Level],
        strategy: Strategy,
    ) -> Result<Diagram, Exhausted> {
        if strategy == Strategy::Fold {
            let all = factors.iter().try_fold(Diagram::TRUE, |all, factor| self.and(&all, factor))?;
            return self.and_exists(&all, &Diagram::TRUE, levels);
        }
        if factors.contains(&Diagram::FALSE) {
            return Ok(Diagram::FALSE);
        }
        if factors.len() >= MERGE_FROM {
            factors = self.merge_alike(&factors)?;
        }
        factors.retain(|factor| *factor != Diagram::TRUE);
        if factors.len() <= 2 {
            factors.resize(2, Diagram::TRUE);
            return self.and_exists(&factors[0], &factors[1], levels);
        }
        if strategy == Strategy::Search {
            return Search::new(self, &factors, levels)?.run(self);
        }
        let mut pairwise = Pairwise::new(self, &factors, levels);
        if strategy == Strategy::Pairwise || factors.len() < RACE_FROM {
            return pairwise.run(self);
        }
        if let Some(all) = self.attempt(FIRST_TURN * 16 * factors.len() as u64, |manager| pairwise.run(manager))? {
            return Ok(all);
        }
        let mut steps = FIRST_TURN * factors.iter().map(|factor| self.size(factor) as u64).sum::<u64>();
        let tops: FxHashSet<Level> = factors.iter().map(|factor| self.store.level(factor.edge())).collect();
        let share = (4 * factors.len() / tops.len()).clamp(SEARCH_SHARE.0, SEARCH_SHARE.1) as u64;
        let mut search = None;
        loop {
            if let Some(all) = self.attempt(steps, |manager| pairwise.run(manager))? {
                return Ok(all);
            }
            let searching = |manager: &mut Self| match &mut search {
                Some(search) => Search::run(search, manager),
                None => search.insert(Search::new(manager, &factors, levels)?).run(manager),
            };
            if let Some(all) = self.attempt(steps.saturating_mul(share), searching)? {
                return Ok(all);
            }
            steps = steps.saturating_mul(2);
        }
    }

    /// Intersects the factors that test the same levels, by halves, and sorts the results by their levels.
    pub(crate) fn merge_alike(&mut self, factors: &[Diagram]) -> Result<Vec<Diagram>, Exhausted> {
        let mut supported: Vec<_> = factors.iter().map(|factor| (self.support(factor), factor)).collect();
        supported.sort_by(|a, b| a.0.cmp(&b.0));
        let merge = |alike: &[(Vec<Level>, &Diagram)]| {
            self.compute(|manager| {
                manager.scratch.extend(alike.iter().map(|(_, factor)| Branch { last: OPEN, to: !factor.edge() }));
                Ok(!manager.join_branches(0)?)
            })
        };
        supported.chunk_by(|a, b| a.0 == b.0).map(merge).collect()
    }
}

#[derive(Clone)]
struct Factor {
    diagram: Diagram,
    /// The quantified levels that it may test, in order.
    bound: Vec<Level>,
    /// About how many levels it tests.
    width: usize,
}

/// The factors that test a quantified level.
#[derive(Default)]
struct Bucket {
    /// With stale entries, for factors that were merged into others.
    members: Vec<usize>,
    live: usize,
}

struct Pairwise {
    factors: Vec<Option<Factor>>,
    buckets: FxHashMap<Level, Bucket>,
    /// The cheapest bucket first, and then the deepest. A cost may be out of date.
    agenda: BinaryHeap<(Reverse<usize>, Level)>,
    /// The factors being folded into one, the next two last.
    chain: Vec<usize>,
}

impl Pairwise {
    fn new(manager: &Manager, diagrams: &[Diagram], levels: &[Level]) -> Self {
        let buckets = levels.iter().map(|&level| (level, Bucket::default())).collect();
        let mut plan = Self { factors: Vec::new(), buckets, agenda: BinaryHeap::new(), chain: Vec::new() };
        for diagram in diagrams {
            let mut bound = if levels.is_empty() { Vec::new() } else { manager.support(diagram) };
            let width = bound.len();
            bound.retain(|level| plan.buckets.contains_key(level));
            plan.add(Factor { diagram: diagram.clone(), bound, width });
        }
        plan.agenda = levels.iter().map(|&level| (Reverse(0), level)).collect();
        plan
    }

    fn add(&mut self, factor: Factor) -> usize {
        for level in &factor.bound {
            let bucket = self.buckets.get_mut(level).expect("each quantified level has a bucket");
            bucket.members.push(self.factors.len());
            bucket.live += 1;
        }
        self.factors.push(Some(factor));
        self.factors.len() - 1
    }

    fn factor(&self, index: usize) -> &Factor {
        self.factors[index].as_ref().expect("only live factors are scheduled")
    }

    fn run(&mut self, manager: &mut Manager) -> Result<Diagram, Exhausted> {
        loop {
            while self.chain.len() > 1 {
                self.merge(manager, 2)?;
            }
            if self.chain.first().is_some_and(|&only| self.owns_a_level(only)) {
                self.merge(manager, 1)?;
            }
            self.chain = self
                .next_bucket()
                .unwrap_or_else(|| (0..self.factors.len()).filter(|&index| self.factors[index].is_some()).collect());
            if let [only] = self.chain[..]
                && self.factor(only).bound.is_empty()
            {
                return Ok(self.factor(only).diagram.clone());
            }
            let mut chain = std::mem::take(&mut self.chain);
            chain.sort_by_cached_key(|&index| {
                let factor = self.factor(index);
                let width = if factor.bound.is_empty() { 0 } else { factor.width };
                (Reverse(width), manager.store.level(factor.diagram.edge()))
            });
            self.chain = chain;
        }
    }

    fn owns_a_level(&self, index: usize) -> bool {
        self.factor(index).bound.iter().any(|level| self.buckets[level].live == 1)
    }

    fn next_bucket(&mut self) -> Option<Vec<usize>> {
        while let Some((Reverse(recorded), level)) = self.agenda.pop() {
            let members = &mut self.buckets.get_mut(&level).expect("each quantified level has a bucket").members;
            members.retain(|&index| self.factors[index].is_some());
            let cost =
                members.iter().filter_map(|&index| self.factors[index].as_ref()).map(|factor| factor.width).sum();
            if cost > recorded {
                self.agenda.push((Reverse(cost), level));
            } else if !members.is_empty() {
                return Some(members.clone());
            }
        }
        None
    }

    /// Replaces the last `count` factors of the chain, one or two, by their conjunction, less the levels that no
    /// other factor tests. Nothing changes unless it succeeds.
    fn merge(&mut self, manager: &mut Manager, count: usize) -> Result<(), Exhausted> {
        let from = self.chain.len() - count;
        let parts: Vec<&Factor> = self.chain[from..].iter().map(|&index| self.factor(index)).collect();
        let mut uses: Vec<Level> = parts.iter().flat_map(|part| &part.bound).copied().collect();
        uses.sort();
        let (mut dropped, mut bound) = (Vec::new(), Vec::new());
        for run in uses.chunk_by(|a, b| a == b) {
            if self.buckets[&run[0]].live == run.len() { &mut dropped } else { &mut bound }.push(run[0]);
        }
        let second = parts.get(1).map_or(Diagram::TRUE, |part| part.diagram.clone());
        let diagram = manager.and_exists(&parts[0].diagram, &second, &dropped)?;
        let width = parts.iter().map(|part| part.width).sum::<usize>() - uses.len() + bound.len();
        for level in uses {
            self.buckets.get_mut(&level).expect("each quantified level has a bucket").live -= 1;
        }
        self.chain.drain(from..).for_each(|index| self.factors[index] = None);
        let merged = self.add(Factor { diagram, bound, width });
        self.chain.push(merged);
        Ok(())
    }
}
