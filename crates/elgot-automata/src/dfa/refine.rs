//! Incremental refinement, for automata that need many rounds.
//!
//! A round redoes only the nodes above the states whose block changed. The largest part of a split block
//! keeps its number, as in Hopcroft's algorithm, so a state changes block at most log n times.

use std::ops::Range;

use super::Dfa;
use super::minimize::{Partition, leaf_hash, node_hash};
use crate::bdd::{Buckets, Ref};
use crate::context::{Gauge, Stop};

struct Refinement<'a> {
    partition: &'a mut Partition,
    /// The states, those of a block together.
    members: Vec<u32>,
    /// Each state's place in `members`.
    places: Vec<u32>,
    ranges: Vec<Range<usize>>,
    /// The states whose block changed in this round.
    moved: Vec<u32>,
}

/// Splits the blocks of `partition` until the states of each have equal hashes.
pub(super) fn refine(dfa: &Dfa, partition: &mut Partition, gauge: &mut Gauge) -> Result<(), Stop> {
    let (states, slots) = (dfa.states(), partition.hashes.len());
    gauge.spend(slots)?;
    partition.rehash(dfa);
    let (parents, owners) = (Buckets::parents(&dfa.nodes, states), Buckets::owners(&dfa.roots, states, slots));
    let mut work = Refinement::new(partition);
    let mut dirty: Vec<u32> = (0..states as u32).collect();
    let (mut keyed, mut above) = (Vec::new(), Vec::new());
    let mut marked = vec![false; slots];
    while !dirty.is_empty() {
        let Partition { block, hashes, .. } = &*work.partition;
        let key = |state: u32| (block[state as usize], hashes[dfa.roots[state as usize].slot(states)], state);
        keyed.clear();
        keyed.extend(dirty.drain(..).map(key).filter(|&(block, ..)| work.ranges[block as usize].len() > 1));
        keyed.sort_unstable();
        for group in keyed.chunk_by(|a, b| a.0 == b.0) {
            work.split(group);
        }

        above.clear();
        for state in work.moved.drain(..) {
            let slot = Ref::leaf(state).slot(states);
            work.partition.hashes[slot] = leaf_hash(work.partition.block[state as usize]);
            above.push(slot as u32);
        }
        let (leaves, mut next) = (above.len(), 0);
        while let Some(&slot) = above.get(next) {
            next += 1;
            dirty.extend(owners.get(slot as usize));
            above.extend(
                parents.get(slot as usize).iter().filter(|&&up| !std::mem::replace(&mut marked[up as usize], true)),
            );
        }
        gauge.spend(above.len() + keyed.len())?;
        above[leaves..].sort_unstable();
        for slot in above[leaves..].iter().map(|&slot| slot as usize) {
            marked[slot] = false;
            work.partition.hashes[slot] = node_hash(&dfa.nodes[slot - states], &work.partition.hashes, states);
        }
    }
    work.partition.blocks = work.ranges.len();
    Ok(())
}

impl<'a> Refinement<'a> {
    fn new(partition: &'a mut Partition) -> Self {
        let blocks = Buckets::new(partition.blocks, partition.block.iter().map(|&block| block as usize).zip(0..));
        let (mut members, mut ranges) = (Vec::new(), Vec::new());
        for block in 0..partition.blocks {
            let start = members.len();
            members.extend(blocks.get(block));
            ranges.push(start..members.len());
        }
        let mut places = vec![0; members.len()];
        for (place, &state) in (0..).zip(&members) {
            places[state as usize] = place;
        }
        Self { partition, members, places, ranges, moved: Vec::new() }
    }

    /// Splits one block. `dirty` holds the block, new hash and number of each state whose hash changed, in order.
    fn split(&mut self, dirty: &[(u32, u32, u32)]) {
        let block = dirty[0].0 as usize;
        let whole = self.ranges[block].clone();
        for (place, &(.., state)) in (whole.start..).zip(dirty) {
            let (other, from) = (self.members[place], self.places[state as usize]);
            self.members.swap(place, from as usize);
            (self.places[state as usize], self.places[other as usize]) = (place as u32, from);
        }
        let sizes = dirty.chunk_by(|a, b| a.1 == b.1).map(<[_]>::len).chain([whole.len() - dirty.len()]);
        let parts = sizes.scan(whole.start, |end, size| Some(std::mem::replace(end, *end + size)..*end));
        let largest = parts.clone().max_by_key(Range::len).expect("there is a part");
        for part in parts.filter(|part| !part.is_empty() && *part != largest) {
            for &state in &self.members[part.clone()] {
                self.partition.block[state as usize] = self.ranges.len() as u32;
                self.moved.push(state);
            }
            self.ranges.push(part);
        }
        self.ranges[block] = largest;
    }
}
