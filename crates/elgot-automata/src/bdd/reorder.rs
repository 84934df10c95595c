//! Renaming of tracks in any order.
//!
//! Each node is rebuilt, bottom-up, by sinking its new track to its place among its rebuilt children. The
//! result can be exponentially larger, as any change of order can be.

use rustc_hash::FxHashMap;

use super::{Node, NodeTable, Ref, Track, descend, split, view};
use crate::context::{Gauge, Stop};

struct Reorder<'a> {
    table: NodeTable,
    memo: FxHashMap<Node, Ref>,
    gauge: &'a mut Gauge,
}

/// Gives nodes in which track `t` is `map[t]`, and points `roots` at them. Several tracks may become one.
/// Some of the nodes are unreachable.
pub(crate) fn reorder(nodes: &[Node], roots: &mut [Ref], map: &[Track], gauge: &mut Gauge) -> Result<Vec<Node>, Stop> {
    let mut work = Reorder { table: NodeTable::new(nodes.len()), memo: FxHashMap::default(), gauge };
    let mut moved: Vec<Ref> = Vec::with_capacity(nodes.len());
    let new = |moved: &[Ref], at: Ref| if at.is_leaf() { at } else { moved[at.index()] };
    descend(map.len(), || {
        for node in nodes {
            let (low, high) = (new(&moved, node.low), new(&moved, node.high));
            moved.push(work.choose(map[node.track as usize], low, high)?);
        }
        Ok(())
    })?;
    for root in roots {
        *root = new(&moved, *root);
    }
    Ok(work.table.into_nodes())
}

impl Reorder<'_> {
    /// The function that is `high` where `track` is 1 and `low` elsewhere.
    fn choose(&mut self, track: Track, low: Ref, high: Ref) -> Result<Ref, Stop> {
        self.gauge.spend(2)?;
        let nodes = self.table.nodes();
        if low == high {
            return Ok(low);
        }
        if track < view(nodes, low).track.min(view(nodes, high).track) {
            return self.table.make(track, low, high, self.gauge);
        }
        let (first, [zero, one]) = split(nodes, low, nodes, high);
        if first == track {
            return self.table.make(track, zero.0, one.1, self.gauge);
        }
        let key = Node { track, low, high };
        if let Some(&known) = self.memo.get(&key) {
            return Ok(known);
        }
        let (zero, one) = (self.choose(track, zero.0, zero.1)?, self.choose(track, one.0, one.1)?);
        let result = self.table.make(first, zero, one, self.gauge)?;
        if self.memo.len() == self.memo.capacity() {
            self.gauge.reserve(self.memo.len() * 40)?;
        }
        self.memo.insert(key, result);
        Ok(result)
    }
}
