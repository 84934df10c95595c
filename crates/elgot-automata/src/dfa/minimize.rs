//! Minimisation, by Moore's refinement on hashes and then one exact pass.
//!
//! A round gives each node a hash of the function that it computes from letters to blocks. That is one
//! forward pass with no table. Equivalent states always get equal hashes, so a collision can only leave a
//! block too large; the exact pass, which hash-conses the result's nodes, finds that and refinement goes on.
//! An automaton that needs many rounds is handed to [`super::refine`].

use elgot_budget::Exhausted;

use super::{Dfa, refine};
use crate::Context;
use crate::bdd::{Node, NodeTable, Ref, mix};
use crate::context::{Gauge, Stop};

/// Setting up incremental refinement costs about as much as this many rounds save at the least.
const FLAT_ROUNDS: usize = 12;

/// Blocks of states, and the hashes of the diagrams over them.
pub(super) struct Partition {
    pub block: Vec<u32>,
    pub blocks: usize,
    /// By slot.
    pub hashes: Vec<u32>,
}

#[inline(always)]
pub(super) fn leaf_hash(block: u32) -> u32 {
    block.wrapping_add(1).wrapping_mul(0x9e37_79b1)
}

#[inline(always)]
pub(super) fn node_hash(node: &Node, hashes: &[u32], states: usize) -> u32 {
    let (low, high) = (hashes[node.low.slot(states)], hashes[node.high.slot(states)]);
    std::hint::select_unpredictable(low == high, low, mix(node.track, low, high))
}

impl Partition {
    fn by_status(dfa: &Dfa) -> Self {
        let (mut numbers, mut blocks) = ([None; 3], 0);
        let mut number = |status: usize| {
            *numbers[status].get_or_insert_with(|| {
                blocks += 1;
                blocks - 1
            })
        };
        let block = dfa.statuses.iter().map(|&status| number(status as usize)).collect();
        Self { block, blocks: blocks as usize, hashes: vec![0; dfa.states() + dfa.nodes.len()] }
    }

    pub fn rehash(&mut self, dfa: &Dfa) {
        let states = dfa.states();
        for (hash, &block) in self.hashes[..states].iter_mut().rev().zip(&self.block) {
            *hash = leaf_hash(block);
        }
        for (index, node) in dfa.nodes.iter().enumerate() {
            self.hashes[states + index] = node_hash(node, &self.hashes, states);
        }
    }

    /// Parts the states of a block that have different keys, and numbers blocks by their first states.
    /// Returns whether any block split.
    fn split(&mut self, key: impl Fn(&Self, usize) -> u32, table: &mut [[u32; 3]]) -> bool {
        table.fill([0; 3]);
        let mask = table.len() - 1;
        let mut blocks = 0;
        for state in 0..self.block.len() {
            let (old, key) = (self.block[state], key(self, state));
            let mut at = mix(0, old, key) as usize & mask;
            while table[at][2] != 0 && table[at][..2] != [old, key] {
                at = (at + 1) & mask;
            }
            if table[at][2] == 0 {
                blocks += 1;
                table[at] = [old, key, blocks];
            }
            self.block[state] = table[at][2] - 1;
        }
        std::mem::replace(&mut self.blocks, blocks as usize) < blocks as usize
    }
}

impl Dfa {
    /// The automaton with the fewest states and nodes that gives every input the same status.
    pub fn minimize(self, cx: &Context) -> Result<Self, Exhausted> {
        cx.budget.reserve(self.size().weight() * 36)?;
        let mut gauge = cx.gauge();
        self.minimal(cx, &mut gauge).map_err(|Stop| gauge.cause)
    }

    fn minimal(&self, cx: &Context, gauge: &mut Gauge) -> Result<Self, Stop> {
        let states = self.states();
        let mut partition = Partition::by_status(self);
        let mut table = vec![[0; 3]; (states * 3 / 2 + 1).next_power_of_two()];
        let root_hash = |partition: &Partition, state: usize| partition.hashes[self.roots[state].slot(states)];
        let mut round = 0;
        loop {
            gauge.spend(self.nodes.len() / 8 + states / 2 + 1)?;
            round += 1;
            if cx.tuning.incremental && round == if cx.tuning.eager { 1 } else { FLAT_ROUNDS } {
                refine::refine(self, &mut partition, gauge)?;
                partition.split(|_, _| 0, &mut table);
            }
            partition.rehash(self);
            if partition.blocks < states && partition.split(root_hash, &mut table) {
                continue;
            }
            let (nodes, roots) = self.merge(&mut partition, gauge)?;
            if partition.blocks == states {
                return Ok(Self::new(nodes, roots, self.statuses.clone(), self.depth));
            }
            let mut firsts = Vec::with_capacity(partition.blocks);
            let stable = partition.block.iter().enumerate().all(|(state, &block)| {
                if block as usize == firsts.len() {
                    firsts.push(state);
                }
                roots[state] == roots[firsts[block as usize]]
            });
            if stable {
                let statuses = firsts.iter().map(|&state| self.statuses[state]).collect();
                return Ok(Self::new(nodes, firsts.iter().map(|&state| roots[state]).collect(), statuses, self.depth));
            }
            partition.split(|_, state| roots[state].bits(), &mut table);
        }
    }

    /// The reduced diagrams with blocks for leaves, and each state's root among them. Uses up the hashes.
    fn merge(&self, partition: &mut Partition, gauge: &mut Gauge) -> Result<(Vec<Node>, Vec<Ref>), Stop> {
        const AHEAD: usize = 12;
        let states = self.states();
        let expected = (self.nodes.len() as u64 * partition.blocks as u64 * 2 / states as u64) as usize;
        let mut table = NodeTable::new(expected.min(self.nodes.len()));
        // Each slot's hash gives way to its new reference.
        let slots = &mut partition.hashes;
        for (slot, &block) in slots[..states].iter_mut().rev().zip(&partition.block) {
            *slot = Ref::leaf(block).bits();
        }
        for (index, node) in self.nodes.iter().enumerate() {
            table.prefetch(slots.get(states + index + AHEAD).copied().unwrap_or(0));
            let [low, high] = [node.low, node.high].map(|child| Ref::from_bits(slots[child.slot(states)]));
            let hash = slots[states + index];
            slots[states + index] = table.make_hashed(Node { track: node.track, low, high }, hash, gauge)?.bits();
        }
        gauge.spend(self.nodes.len() / 2)?;
        let mut nodes = table.into_nodes();
        if nodes.capacity() > 2 * nodes.len() {
            nodes.shrink_to_fit();
        }
        Ok((nodes, self.roots.iter().map(|root| Ref::from_bits(slots[root.slot(states)])).collect()))
    }
}
