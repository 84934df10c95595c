//! Diagrams from lists of cases.
//!
//! The cases are laid over the default from the last to the first, each in time proportional to its length times the
//! size of the diagram so far. No letter is enumerated, so there may be any number of tracks.

use rustc_hash::FxHashMap;

use super::{Node, NodeTable, Ref, Track, descend, view};
use crate::context::{Gauge, Stop};

/// A function from letters to states.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The bits that a letter must have, on distinct ascending tracks, and its state. The first that matches counts.
    pub cases: Vec<(Vec<(Track, bool)>, u32)>,
    /// The state of every other letter.
    pub otherwise: u32,
}

struct Overlay<'a> {
    table: NodeTable,
    memo: FxHashMap<(usize, Ref), Ref>,
    gauge: &'a mut Gauge,
}

/// Shared nodes, some of them unreachable, and the root of each choice. No path tests more than `depth` tracks.
pub(crate) fn diagrams(choices: &[Choice], depth: usize, gauge: &mut Gauge) -> Result<(Vec<Node>, Vec<Ref>), Stop> {
    let mut work = Overlay { table: NodeTable::new(choices.len()), memo: FxHashMap::default(), gauge };
    let root = |choice: &Choice| {
        choice.cases.iter().rev().try_fold(Ref::leaf(choice.otherwise), |below, (bits, state)| {
            work.memo = FxHashMap::default();
            work.lay(bits, Ref::leaf(*state), below)
        })
    };
    let roots = descend(depth, || choices.iter().map(root).collect::<Result<_, _>>())?;
    Ok((work.table.into_nodes(), roots))
}

impl Overlay<'_> {
    /// The diagram that is `leaf` for the letters with these `bits`, and `below` for the others.
    fn lay(&mut self, bits: &[(Track, bool)], leaf: Ref, below: Ref) -> Result<Ref, Stop> {
        let Some((&(track, bit), rest)) = bits.split_first() else { return Ok(leaf) };
        if let Some(&known) = self.memo.get(&(bits.len(), below)) {
            return Ok(known);
        }
        self.gauge.spend(2)?;
        let node = view(self.table.nodes(), below);
        let mut children = if node.track <= track { [node.low, node.high] } else { [below; 2] };
        if node.track < track {
            children = [self.lay(bits, leaf, node.low)?, self.lay(bits, leaf, node.high)?];
        } else {
            children[usize::from(bit)] = self.lay(rest, leaf, children[usize::from(bit)])?;
        }
        let result = self.table.make(node.track.min(track), children[0], children[1], self.gauge)?;
        self.memo.insert((bits.len(), below), result);
        Ok(result)
    }
}
