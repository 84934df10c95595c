//! Minimisation, by refining a partition of each state space from the root downwards.
//!
//! Two states stay in a block while their rows and columns are equal up to blocks. A look at a table is one linear
//! pass that gives each node, row and column a 64-bit fingerprint, and needs no table of nodes. Equal things have
//! equal fingerprints, so no block is split without cause. The quotient is then built and compared with the original
//! exactly; if two fingerprints collided, which that shows, everything is done again with other keys.

use elgot_budget::Exhausted;
use rustc_hash::FxHashMap;

use super::shape::{Agenda, Shape};
use super::table::{Cell, Jagged, Rows, Table, reset, scatter, unscatter};
use super::{Gta, Space};
use crate::Context;
use crate::bdd::{NodeTable, Ref};
use crate::context::{Gauge, Stop};

/// A shared table keeps every distinction that any of its state spaces needs, which in the end would undo the
/// guide's factoring. So a table is no longer shared once it has this many more states than users.
const SHARED_STATES: usize = 24;

/// Scrambles a word.
#[inline(always)]
fn scramble(word: u64) -> u64 {
    let product = u128::from(word ^ 0x2d35_8dcc_aa6c_78a5) * u128::from(word.rotate_left(29) ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

struct Refiner<'a> {
    gta: &'a Gta,
    /// Fingerprints keep only these bits. Tests take some away, to make them collide.
    mask: u64,
    /// A random word for each number of a block, row or column.
    keys: Vec<u64>,
    blocks: Jagged<u32>,
    counts: Vec<u32>,
    /// The fingerprints of the rows and then the columns of each table.
    prints: Jagged<u64>,
    /// The tables whose fingerprints were not kept up, because they could split nothing.
    stale: Vec<bool>,
    slots: Vec<u64>,
    firsts: Vec<Option<u64>>,
    numbers: FxHashMap<(u32, u64), u32>,
    gauge: Gauge,
}

/// Lines with equal fingerprints, merged.
#[derive(Default)]
struct Merged {
    new_of: Vec<u32>,
    /// The first old line of each new one, and how many there are.
    members: Vec<(u32, u32)>,
}

#[derive(Default)]
struct Scratch {
    merged: [Merged; 2],
    moved: Vec<Ref>,
    by_column: Vec<Ref>,
    counts: Vec<u32>,
}

impl Gta {
    /// The equivalent automaton with the fewest states, rows, columns and nodes in each of its tables.
    pub fn minimize(self, cx: &Context) -> Result<Self, Exhausted> {
        if let Some(status) = self.constant_value() {
            return Ok(Self::constant(&self.guide, status));
        }
        let gta = self.quotient(u64::MAX, cx)?;
        let crowded = |class: usize| {
            let users = gta.shape.member_count(class);
            users > 1 && gta.tables[class].states() > SHARED_STATES + users
        };
        if !(0..gta.shape.len()).any(crowded) {
            return Ok(gta);
        }
        let colour = |space: Space| (gta.shape.class_of(space), crowded(gta.shape.class_of(space)).then_some(space));
        gta.expand(Shape::coarsest(gta.guide.spaces(), colour)).quotient(u64::MAX, cx)
    }

    /// Minimises within the present shape. The first attempt keeps only the bits of `mask` of each fingerprint.
    pub(super) fn quotient(&self, mut mask: u64, cx: &Context) -> Result<Self, Exhausted> {
        for seed in 1.. {
            let mut refiner = Refiner::new(self, seed, mask, cx);
            if let Some(gta) = refiner.run().map_err(|Stop| refiner.gauge.cause)? {
                return Ok(gta);
            }
            mask = u64::MAX;
        }
        unreachable!("fingerprints do not collide for ever")
    }
}

impl<'a> Refiner<'a> {
    fn new(gta: &'a Gta, seed: u64, mask: u64, cx: &Context) -> Self {
        let most = gta.tables.iter().map(Table::states).max().unwrap_or(0) as u64;
        let (mut blocks, mut counts) = (Jagged::per_state(&gta.tables, 0), vec![1; gta.tables.len()]);
        let outcomes = gta.outcomes();
        for (block, &status) in blocks[0].iter_mut().zip(&gta.statuses) {
            *block = outcomes.statuses().filter(|&other| other < status).count() as u32;
        }
        counts[0] = outcomes.statuses().count() as u32;
        Self {
            gta,
            mask,
            keys: (0..most).map(|index| scramble(scramble(seed << 32 | index)) | 1).collect(),
            blocks,
            counts,
            prints: Jagged::new(gta.tables.iter().map(|table| table.rows.len() + table.columns as usize), 0),
            stale: vec![false; gta.tables.len()],
            slots: Vec::new(),
            firsts: Vec::new(),
            numbers: FxHashMap::default(),
            gauge: cx.gauge(),
        }
    }

    fn run(&mut self) -> Result<Option<Gta>, Stop> {
        let gta = self.gta;
        let mut agenda = Agenda::downward(&gta.shape);
        while let Some(class) = agenda.pop() {
            let children = gta.shape.children(class);
            self.stale[class] = children.iter().all(|&child| self.is_discrete(child));
            if self.counts[class] > 1 && !self.stale[class] {
                self.fingerprint(class)?;
                for (side, child) in children.into_iter().enumerate() {
                    if !self.is_discrete(child) && self.split(class, side, child) {
                        agenda.push(child);
                    }
                }
            }
        }
        let (mut tables, mut scratch) = (Vec::with_capacity(gta.tables.len()), Scratch::default());
        for class in 0..gta.tables.len() {
            if self.counts[class] > 1 && self.stale[class] {
                self.fingerprint(class)?;
            }
            let Some(table) = self.merge(class, &mut scratch)? else { return Ok(None) };
            tables.push(table);
        }
        let statuses = gta.outcomes().statuses().collect();
        Ok(Some(Gta::new(gta.guide.clone(), gta.shape.clone(), tables, statuses, gta.depth)))
    }

    fn is_discrete(&self, class: usize) -> bool {
        self.counts[class] == self.gta.tables[class].states
    }

    /// A line's fingerprint is the sum over its cells of the cell's, less the default's, times the crossing line's key.
    fn fingerprint(&mut self, class: usize) -> Result<(), Stop> {
        let (table, keys) = (&self.gta.tables[class], &self.keys[..]);
        let states = table.states();
        self.gauge.spend(1 + (table.weight() + table.slots()) / 4)?;
        if self.slots.len() < table.slots() {
            self.gauge.reserve(table.slots() * size_of::<u64>())?;
            self.slots.resize(table.slots(), 0);
        }
        let slots = &mut self.slots[..];
        for (slot, &block) in slots.iter_mut().zip(self.blocks[class].iter().rev()) {
            *slot = scramble(keys[block as usize]);
        }
        for (index, node) in table.nodes.iter().enumerate() {
            let (low, high) = (slots[node.low.slot(states)], slots[node.high.slot(states)]);
            let both =
                low.wrapping_mul(0xd6e8_feb8_6659_fd93).wrapping_add(high.rotate_left(23)) ^ u64::from(node.track);
            slots[states + index] = if low == high { low } else { scramble(both) };
        }
        let default = if table.default == Ref::NONE { 0 } else { slots[table.default.slot(states)] };
        let (rows, columns) = self.prints[class].split_at_mut(table.rows.len());
        columns.fill(0);
        for ((row, print), &key) in table.rows.iter().zip(rows).zip(keys) {
            let mut sum = 0_u64;
            for cell in row {
                let (own, column) = (slots[cell.root.slot(states)].wrapping_sub(default), cell.column as usize);
                sum = sum.wrapping_add(own.wrapping_mul(keys[column]));
                columns[column] = columns[column].wrapping_add(own.wrapping_mul(key));
            }
            *print = sum;
        }
        if self.mask != u64::MAX {
            self.prints[class].iter_mut().for_each(|print| *print &= self.mask);
        }
        Ok(())
    }

    /// Splits the blocks of `child` by their lines in the table of `class`, and returns whether any was split.
    fn split(&mut self, class: usize, side: usize, child: usize) -> bool {
        let table = &self.gta.tables[class];
        let prints = &self.prints[class][side * table.rows.len()..];
        let (before, count) = (self.counts[child], &mut self.counts[child]);
        reset(&mut self.firsts, before as usize, None);
        self.numbers.clear();
        for (block, &line) in self.blocks[child].iter_mut().zip(&table.line_of[side]) {
            let print = prints[line as usize];
            if *self.firsts[*block as usize].get_or_insert(print) != print {
                *block = *self.numbers.entry((*block, print)).or_insert_with(|| {
                    *count += 1;
                    *count - 1
                });
            }
        }
        *count > before
    }

    /// Merges one side's lines, and gives the new line of each block; `None` if a block's lines differ.
    fn merge_lines(&mut self, class: usize, side: usize, merged: &mut Merged) -> Option<Vec<u32>> {
        let (table, child) = (&self.gta.tables[class], self.gta.shape.children(class)[side]);
        let prints = &self.prints[class][side * table.rows.len()..][..table.lines()[side]];
        merged.new_of.clear();
        merged.members.clear();
        self.numbers.clear();
        for (line, &print) in (0..).zip(prints) {
            let add = |members: &mut Vec<(u32, u32)>| {
                members.push((line, 0));
                members.len() as u32 - 1
            };
            let new = if prints.len() <= 16 {
                let known = merged.members.iter().position(|&(first, _)| prints[first as usize] == print);
                known.map_or_else(|| add(&mut merged.members), |known| known as u32)
            } else {
                *self.numbers.entry((0, print)).or_insert_with(|| add(&mut merged.members))
            };
            merged.members[new as usize].1 += 1;
            merged.new_of.push(new);
        }
        let mut line_of = vec![u32::MAX; self.counts[child] as usize];
        for (&block, &line) in self.blocks[child].iter().zip(&table.line_of[side]) {
            let new = merged.new_of[line as usize];
            if ![u32::MAX, new].contains(&std::mem::replace(&mut line_of[block as usize], new)) {
                return None;
            }
        }
        Some(line_of)
    }

    /// The quotient of a table, or `None` if fingerprints collided.
    fn merge(&mut self, class: usize, scratch: &mut Scratch) -> Result<Option<Table>, Stop> {
        let Scratch { merged: [rows, columns], moved, by_column, counts } = scratch;
        let (Some(row_of), Some(column_of)) = (self.merge_lines(class, 0, rows), self.merge_lines(class, 1, columns))
        else {
            return Ok(None);
        };
        let (table, blocks, gauge) = (&self.gta.tables[class], &self.blocks[class], &mut self.gauge);
        let states = table.states();
        gauge.spend(1 + table.weight() / 4)?;
        moved.clear();
        moved.extend(blocks.iter().rev().map(|&block| Ref::leaf(block)));
        let mut nodes = Vec::new();
        if !table.nodes.is_empty() {
            let mut unique = NodeTable::new(table.nodes.len() * self.counts[class] as usize / states);
            for node in &table.nodes {
                gauge.tick()?;
                moved.push(unique.make(
                    node.track,
                    moved[node.low.slot(states)],
                    moved[node.high.slot(states)],
                    gauge,
                )?);
            }
            nodes = unique.into_nodes();
        }
        let default = if table.default == Ref::NONE { Ref::NONE } else { moved[table.default.slot(states)] };
        let listed = |row: u32| {
            let cells = table.rows.get(row as usize).iter().map(|cell| (cell.column, moved[cell.root.slot(states)]));
            cells.filter(|&(_, root)| root != default)
        };
        let share = rows.members.len() as f64 / table.rows.len() as f64 * columns.members.len() as f64
            / f64::from(table.columns);
        let mut kept = Rows::with_capacity(rows.members.len(), (table.rows.cells.len() as f64 * share) as usize);
        for &(row, _) in &rows.members {
            for (old, root) in listed(row) {
                let column = columns.new_of[old as usize];
                if columns.members[column as usize].0 == old {
                    kept.cells.push(Cell { column, root });
                }
            }
            kept.end_row(gauge)?;
        }
        if [rows.members.len(), columns.members.len()] != table.lines() {
            reset(by_column, columns.members.len(), Ref::NONE);
            for (row, &new) in (0..).zip(&rows.new_of) {
                let cells = kept.get(new as usize);
                let mut missing: u32 = cells.iter().map(|cell| columns.members[cell.column as usize].1).sum();
                scatter(cells, by_column);
                for (old, root) in listed(row) {
                    if by_column[columns.new_of[old as usize] as usize] != root {
                        return Ok(None);
                    }
                    missing -= 1;
                }
                if missing > 0 {
                    return Ok(None);
                }
                unscatter(cells, by_column);
            }
        }
        let mut merged = Table {
            states: self.counts[class],
            initial: blocks[table.initial as usize],
            line_of: [row_of, column_of],
            columns: columns.members.len() as u32,
            rows: kept,
            default,
            nodes,
        };
        merged.compress(counts, gauge)?;
        Ok(Some(merged))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::gta::Guide;
    use crate::{Basic, Connective, Strictness};

    #[test]
    fn colliding_fingerprints_are_noticed() {
        let (guide, cx) = (Arc::new(Guide::balanced(&["u"])), Context::default());
        let spaces = guide.default_spaces();
        let less = |p, q| Gta::common(&guide, &Basic::Less, &[(p, &spaces), (q, &spaces)], &cx).unwrap();
        let gta = Gta::product(&less(0, 1), &less(1, 2), Connective::Or, Strictness::Strict, &cx).unwrap();
        let sizes = |mask| gta.quotient(mask, &cx).unwrap().size();
        assert!(sizes(u64::MAX).states < gta.size().states);
        for mask in (0..60).flat_map(|shift| [0, 1, 3, 15].map(|bits| bits << shift)) {
            assert_eq!(sizes(mask), sizes(u64::MAX));
        }
    }
}
