//! Puts items in a line so that linked ones are near each other, which is what keeps a diagram narrow.
//!
//! The candidates are the given order and two traversals of the links, each refined by FORCE (Aloul, Markov and
//! Sakallah). The measure is the sum of the links' spans.

use std::collections::VecDeque;

use elgot_budget::{Exhausted, Meter};

const FORCE_ROUNDS: usize = 60;

/// An order of `0..count`. Links must be sorted. `has_moves` says that they are the moves of a system.
///
/// A hub, such as a shared lock, is near everything, so it is left out while the rest is arranged. It goes on top,
/// where it splits the problem, unless there are moves: it would make all of those start there.
pub(super) fn arrange(
    count: usize,
    links: &[Vec<usize>],
    has_moves: bool,
    meter: &mut Meter,
) -> Result<Vec<usize>, Exhausted> {
    let graph = Graph::new(count, links);
    if !has_moves && count > 2 && 4 * links.iter().filter(|link| link.len() == 2).count() > count * count {
        return graph.by_completion(meter);
    }
    let mut degrees: Vec<usize> = graph.incident.iter().map(Vec::len).filter(|&degree| degree > 0).collect();
    degrees.sort_unstable();
    let crowd = degrees.get(degrees.len() / 2).map_or(0, |median| 3 * median);
    let is_hub = |item: &usize| graph.incident[*item].len() > crowd.max(links.len() / 8).max(3);
    let mut rest: Vec<Vec<usize>> =
        links.iter().map(|link| link.iter().copied().filter(|item| !is_hub(item)).collect()).collect();
    rest.retain(|link| link.len() > 1);
    let mut order = shorten(&Graph::new(count, &rest), meter)?;
    if has_moves {
        sink(&mut order, &rest);
    }
    order.sort_by_key(|item| is_hub(item) == has_moves);
    Ok(order)
}

/// The given order is kept unless another is clearly better, since people tend to declare variables with reason,
/// and the measure is rough.
fn shorten(graph: &Graph, meter: &mut Meter) -> Result<Vec<usize>, Exhausted> {
    let (count, links) = (graph.incident.len(), graph.links);
    let given: Vec<usize> = (0..count).collect();
    let mut best = (graph.cost(&positions(&given)) * 3 / 4, given.clone());
    if links.is_empty() || best.0 < links.iter().map(|link| link.len() - 1).sum() {
        return Ok(given);
    }
    // A traversal ends far from its start, so starting again there runs from one end to the other.
    let from_far_end: Vec<usize> = graph.traverse(&given, false).into_iter().rev().collect();
    for start in [given, graph.traverse(&from_far_end, false), graph.traverse(&from_far_end, true)] {
        best = best.min(graph.force(start, meter)?);
    }
    let drift = |order: &[usize]| order.iter().enumerate().map(|(place, &item)| place.abs_diff(item)).sum::<usize>();
    let reversed: Vec<usize> = best.1.iter().rev().copied().collect();
    Ok(if drift(&reversed) < drift(&best.1) { reversed } else { best.1 })
}

/// Reverses `order` if links then start clearly lower. Saturation is the faster the fewer levels lie below the top
/// of each move.
fn sink(order: &mut [usize], links: &[Vec<usize>]) {
    let places = positions(order);
    let heights = |height: &dyn Fn(usize) -> usize| -> usize {
        links.iter().filter_map(|link| link.iter().map(|&item| height(places[item])).max()).sum()
    };
    if heights(&|place| place + 1) * 5 < heights(&|place| order.len() - place) * 4 {
        order.reverse();
    }
}

/// The inverse of a permutation.
pub(super) fn positions(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &item)| positions[item] = position);
    positions
}

struct Graph<'a> {
    links: &'a [Vec<usize>],
    /// For each item, its links.
    incident: Vec<Vec<usize>>,
}

impl<'a> Graph<'a> {
    fn new(count: usize, links: &'a [Vec<usize>]) -> Self {
        let mut incident = vec![Vec::new(); count];
        for (index, link) in links.iter().enumerate() {
            link.iter().for_each(|&item| incident[item].push(index));
        }
        Self { links, incident }
    }

    /// Where most pairs are linked, as under "all different", every order is about as long. What counts then is
    /// to complete the larger links early, so that a search meets its dead ends soon.
    fn by_completion(&self, meter: &mut Meter) -> Result<Vec<usize>, Exhausted> {
        let mut open: Vec<Vec<usize>> = self.links.iter().filter(|link| link.len() > 2).cloned().collect();
        let mut order = Vec::new();
        while let Some(next) = open.iter().min_by_key(|link| link.len()).cloned() {
            meter.spend(open.len())?;
            open.iter_mut().for_each(|link| link.retain(|item| !next.contains(item)));
            open.retain(|link| !link.is_empty());
            order.extend(next);
        }
        let placed: rustc_hash::FxHashSet<usize> = order.iter().copied().collect();
        order.extend((0..self.incident.len()).filter(|item| !placed.contains(item)));
        Ok(order)
    }

    fn cost(&self, positions: &[usize]) -> usize {
        let span = |link: &Vec<usize>| {
            let places = link.iter().map(|&item| positions[item]);
            places.clone().max().unwrap_or(0) - places.min().unwrap_or(0)
        };
        self.links.iter().map(span).sum()
    }

    /// Visits every item, starting anew from the next of `seeds` when a connected part is exhausted.
    fn traverse(&self, seeds: &[usize], depth_first: bool) -> Vec<usize> {
        let (mut order, mut pending) = (Vec::new(), VecDeque::new());
        let (mut visited, mut followed) = (vec![false; self.incident.len()], vec![false; self.links.len()]);
        for &seed in seeds {
            pending.push_back(seed);
            while let Some(item) = if depth_first { pending.pop_back() } else { pending.pop_front() } {
                if std::mem::replace(&mut visited[item], true) {
                    continue;
                }
                order.push(item);
                for &link in &self.incident[item] {
                    if !std::mem::replace(&mut followed[link], true) {
                        pending.extend(&self.links[link]);
                    }
                }
            }
        }
        order
    }

    /// Moves each item to the mean of its links' centres, again and again. Returns the best order met, and its cost.
    fn force(&self, mut order: Vec<usize>, meter: &mut Meter) -> Result<(usize, Vec<usize>), Exhausted> {
        let mean = |values: &mut dyn ExactSizeIterator<Item = f64>| {
            let count = values.len() as f64;
            values.sum::<f64>() / count
        };
        let mut best = (usize::MAX, Vec::new());
        for _ in 0..FORCE_ROUNDS {
            meter.spend(order.len() + self.links.len())?;
            let positions = positions(&order);
            let cost = self.cost(&positions);
            if cost < best.0 {
                best = (cost, order.clone());
            }
            let centres: Vec<f64> =
                self.links.iter().map(|link| mean(&mut link.iter().map(|&item| positions[item] as f64))).collect();
            let pull = |(links, &position): (&Vec<usize>, &usize)| {
                if links.is_empty() { position as f64 } else { mean(&mut links.iter().map(|&link| centres[link])) }
            };
            let pulls: Vec<f64> = self.incident.iter().zip(&positions).map(pull).collect();
            if order.is_sorted_by(|&a, &b| pulls[a] <= pulls[b]) {
                break;
            }
            order.sort_by(|&a, &b| pulls[a].total_cmp(&pulls[b]));
        }
        Ok(best)
    }
}

/// Merges orders of some of `0..count` into one (Fujii, Ootomo and Hori's interleaving). An item stays where the
/// first order that has it puts it, and a new one goes next to its neighbour in the order that brings it.
pub(super) fn interleave(count: usize, orders: impl IntoIterator<Item = Vec<usize>>) -> Vec<usize> {
    const ABSENT: usize = usize::MAX;
    // A ring through a sentinel, which is item `count`.
    let (mut next, mut previous) = (vec![ABSENT; count + 1], vec![ABSENT; count + 1]);
    (next[count], previous[count]) = (count, count);
    for order in orders {
        let anchor = order.iter().copied().find(|&item| next[item] != ABSENT).unwrap_or(count);
        let mut cursor = previous[anchor];
        for item in order {
            if next[item] == ABSENT {
                let after = next[cursor];
                (next[cursor], previous[item], next[item], previous[after]) = (item, cursor, after, item);
            }
            cursor = item;
        }
    }
    std::iter::successors(Some(next[count]), |&item| Some(next[item])).take_while(|&item| item != count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_chain_is_straightened_and_a_straight_one_is_kept() {
        let mut meter = elgot_budget::Budget::default().meter();
        let chain =
            |step: usize| (0..40).map(|index| vec![index * step % 41, (index + 1) * step % 41]).collect::<Vec<_>>();
        assert_eq!(arrange(41, &chain(1), false, &mut meter), Ok((0..41).collect()));
        let places = positions(&arrange(41, &chain(17), false, &mut meter).unwrap());
        assert!(chain(17).iter().all(|link| places[link[0]].abs_diff(places[link[1]]) == 1));
    }

    #[test]
    fn a_hub_goes_above_constraints_and_below_moves() {
        let mut meter = elgot_budget::Budget::default().meter();
        let star = [[0, 2], [1, 2], [2, 3], [2, 4], [2, 5]].map(Vec::from);
        assert_eq!(arrange(6, &star, false, &mut meter), Ok(vec![2, 0, 1, 3, 4, 5]));
        assert_eq!(arrange(6, &star, true, &mut meter), Ok(vec![0, 1, 3, 4, 5, 2]));
    }

    #[test]
    fn new_items_go_beside_their_neighbours() {
        assert_eq!(interleave(7, [vec![0, 1, 2], vec![3, 1, 4, 2, 5], vec![6]]), [0, 3, 1, 4, 2, 5, 6]);
    }
}
