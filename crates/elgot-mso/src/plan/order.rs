//! The order of variables.
//!
//! A diagram must remember a bit from the track where it reads it to the last track that it is compared with, so
//! its width is exponential in the number of such bits at one cut (the manual's section 8.1). Two sets or
//! Booleans are *tied* if they meet in a subformula that has few of them, and tied variables are put side by side.
//! First-order variables are not tied: nearly every letter has 0 on their tracks.

use std::rc::Rc;

use elgot_automata::{Order, Track};
use elgot_budget::{Exhausted, Meter};
use elgot_source::deep;
use rustc_hash::FxHashMap;

use super::{FIXED, Tracks};
use crate::graph::ShapeId;
use crate::{Formula, Graph, Var};

/// A subformula with more sets and Booleans than this ties none of them itself.
const SMALL: usize = 4;
/// Among more variables than this, the order stays as it is given. The methods here are quadratic.
const MANY: usize = 512;

/// Two formal variables, the lower first, and how strongly they are tied.
type Tie = (usize, usize, f32);

pub(super) struct Orderer {
    ties: FxHashMap<ShapeId, Rc<[Tie]>>,
    meter: Meter,
}

impl Orderer {
    pub fn new(meter: Meter) -> Self {
        Self { ties: FxHashMap::default(), meter }
    }

    /// The ties among a shape's parameters and the variables that it binds.
    fn ties(&mut self, graph: &Graph, formula: Formula) -> Result<Rc<[Tie]>, Exhausted> {
        if let Some(known) = self.ties.get(&formula.shape()) {
            return Ok(known.clone());
        }
        let mut sums: FxHashMap<(usize, usize), f32> = FxHashMap::default();
        let mut tie = |a: usize, b: usize, strength: f32| {
            let sum = sums.entry((a.min(b), a.max(b))).or_default();
            *sum = (*sum + strength).min(1e9);
        };
        for &child in graph.children(formula).iter().filter(|child| (2..=MANY).contains(&child.args.len())) {
            let (args, below) = (graph.free_vars(child), deep(|| self.ties(graph, child))?);
            self.meter.spend(below.len() / 8)?;
            for &(a, b, strength) in below.iter().filter(|tie| tie.1 < args.len()) {
                tie(args[a].number(), args[b].number(), strength);
            }
        }
        let params = graph.list(graph.shape(formula).params).iter();
        let data: Vec<&Var> = params.filter(|var| var.order() != Order::First).take(SMALL + 1).collect();
        for (at, a) in data.iter().enumerate().filter(|_| data.len() <= SMALL) {
            for b in data[..at].iter().filter(|b| b.order() == a.order()) {
                tie(a.number(), b.number(), 0.25f32.powi(data.len() as i32 - 2));
            }
        }
        let mut ties: Vec<Tie> = sums.into_iter().map(|((a, b), strength)| (a, b, strength)).collect();
        ties.sort_unstable_by(|x, y| y.2.total_cmp(&x.2).then((x.0, x.1).cmp(&(y.0, y.1))));
        ties.truncate(4 * MANY);
        Ok(self.ties.entry(formula.shape()).or_insert(ties.into()).clone())
    }

    /// The tracks of a quantifier's parameters, which keep the order of `ranks`, and then of its variables. Those
    /// come last, as they are declared, unless it is narrower to put each after the one it is most strongly tied to.
    pub fn insert_bound(&mut self, graph: &Graph, quantifier: Formula, ranks: &[Track]) -> Result<Tracks, Exhausted> {
        let bound = graph.list(graph.shape(quantifier).locals);
        let declared = bound_last(ranks, bound);
        if declared.len() > MANY || declared.len() <= 2 || bound.iter().all(|var| var.order() == Order::First) {
            return Ok(declared);
        }
        let mut neighbours = vec![Vec::new(); declared.len()];
        for &(a, b, strength) in
            self.ties(graph, quantifier)?.iter().filter(|tie| declared[tie.0].max(declared[tie.1]) != FIXED)
        {
            neighbours[a].push((b, strength));
            neighbours[b].push((a, strength));
        }
        let mut line: Vec<usize> = (0..ranks.len()).filter(|&param| ranks[param] != FIXED).collect();
        line.sort_unstable_by_key(|&param| ranks[param]);
        for var in bound {
            let place = neighbours[var.number()].iter().find_map(|tie| line.iter().position(|&placed| placed == tie.0));
            line.insert(place.map_or(line.len(), |place| place + 1), var.number());
        }
        let mut tied = Tracks::from_elem(FIXED, declared.len());
        (0..).zip(line).for_each(|(track, var)| tied[var] = track);
        Ok(if cost(&tied, &neighbours) < cost(&declared, &neighbours) { tied } else { declared })
    }

    /// The track of each of a goal's variables. It is the declared order unless another is clearly narrower.
    pub fn arrange(&mut self, graph: &Graph, formula: Formula, variables: &[Var]) -> Result<Vec<Track>, Exhausted> {
        let declared: Vec<Track> = (0..variables.len() as Track).collect();
        if variables.len() > MANY || variables.iter().filter(|var| var.order() != Order::First).count() <= SMALL {
            return Ok(declared);
        }
        let args = graph.free_vars(formula);
        let place = |param: usize| variables.iter().position(|var| Some(var) == args.get(param));
        let mut neighbours = vec![Vec::new(); variables.len()];
        for &(a, b, strength) in self.ties(graph, formula)?.iter() {
            if let (Some(a), Some(b)) = (place(a), place(b)) {
                neighbours[a].push((b, strength));
                neighbours[b].push((a, strength));
            }
        }
        let chosen = follow_ties(variables, &neighbours);
        Ok(if cost(&chosen, &neighbours) * 3.0 < cost(&declared, &neighbours) { chosen } else { declared })
    }
}

/// The tracks of a quantifier's parameters, which are `ranks`, and after them its variables in their declared order.
pub(super) fn bound_last(ranks: &[Track], bound: &[Var]) -> Tracks {
    let mut tracks: Tracks = ranks.iter().copied().chain(bound.iter().map(|_| 0)).collect();
    let first = ranks.iter().filter(|&&rank| rank != FIXED).count() as Track;
    (first..).zip(bound).for_each(|(track, var)| tracks[var.number()] = track);
    tracks
}

/// First-order variables first, and then again and again the variable whose ties lead most to those placed.
fn follow_ties(variables: &[Var], neighbours: &[Vec<(usize, f32)>]) -> Vec<Track> {
    let mut pull: Vec<f32> = variables.iter().map(|var| if var.order() == Order::First { 2.0 } else { 0.0 }).collect();
    let totals: Vec<f32> = neighbours.iter().map(|ties| ties.iter().map(|tie| tie.1).sum()).collect();
    let mut tracks = vec![FIXED; variables.len()];
    for track in 0..variables.len() as Track {
        let waiting = (0..variables.len()).rev().filter(|&var| tracks[var] == FIXED);
        let next = waiting.max_by(|&a, &b| pull[a].total_cmp(&pull[b])).expect("there is a variable for each track");
        tracks[next] = track;
        for &(other, strength) in &neighbours[next] {
            pull[other] += strength / totals[other];
        }
    }
    tracks
}

/// A guess at the size of a diagram: at each cut, it remembers the tied variables on the side that has fewer.
fn cost(tracks: &[Track], neighbours: &[Vec<(usize, f32)>]) -> f64 {
    let mut pending = vec![[0; 2]; tracks.len()];
    for (&own, ties) in tracks.iter().zip(neighbours) {
        let strongest = ties.iter().map(|tie| tie.1).fold(0.0, f32::max);
        let others = ties.iter().filter(|tie| tie.1 * 4.0 >= strongest).map(|tie| tracks[tie.0]);
        let (first, last) = others.fold((own, own), |(first, last), other| (first.min(other), last.max(other)));
        (own..last).for_each(|cut| pending[cut as usize][0] += 1);
        (first..own).for_each(|cut| pending[cut as usize][1] += 1);
    }
    pending.iter().map(|&[above, below]: &[i32; 2]| 2f64.powi(above.min(below))).sum()
}

#[cfg(test)]
mod tests {
    use elgot_automata::Basic;
    use elgot_budget::Budget;

    use super::*;

    #[test]
    fn the_budget_stops_the_search_for_ties() {
        let mut graph = Graph::strings();
        let sets = Vec::from_iter((0..100).map(|_| graph.var(Order::Second)));
        let chain = (0..2000).fold(Formula::TRUE, |chain, link| {
            let subset = graph.atom(Basic::Subset, &[sets[link % 100], sets[link / 100]]);
            graph.iff(subset, chain)
        });
        let mut orderer = Orderer::new(Budget::default().with_fuel(20_000).meter());
        assert_eq!(orderer.arrange(&graph, chain, &sets), Err(Exhausted::Fuel));
    }
}
