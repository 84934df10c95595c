//! Blocks of one sign and any shape, by a local algorithm in the manner of Liu and Smolka's.
//!
//! The goal is the value that needs a finite proof: true in a least fixed point. A vertex that one operand
//! can prove waits for all of them, and one that needs them all waits for one at a time, from left to right.
//! When nothing is left to do, whatever is unproved has the other value. A search stops as soon as its
//! start is known, and the next search of the block takes over what it left, so that all are linear together.

use elgot_budget::Exhausted;
use elgot_source::Result;

use super::tables::Mark;
use super::{Cursor, Solver, Vertex};

/// The end of a list of waiters.
const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Record {
    cursor: Cursor,
    /// The first of those that wait for it, in [`Progress::waiters`].
    waiters: u32,
}

/// The vertices of a block that have been reached since it was last finished with.
#[derive(Default)]
pub(super) struct Progress {
    records: Vec<Record>,
    /// A record, and the next entry of the same list.
    waiters: Vec<(u32, u32)>,
    /// The records that can go on to their next operand.
    ready: Vec<u32>,
    proved: Vec<u32>,
}

fn next_index<T>(list: &[T]) -> Result<u32> {
    Ok(u32::try_from(list.len()).ok().filter(|&index| index != NOBODY).ok_or(Exhausted::Capacity("dependencies"))?)
}

impl Solver<'_> {
    pub(super) fn general(&mut self, start: Vertex, goal: bool) -> Result<bool> {
        let block = self.equation(start).block;
        // An error drops the progress, which leaves the unproved vertices unknown, as they are marked.
        let mut progress = self.suspended.remove(&block).unwrap_or_default();
        if let (record, true) = self.record(start, &mut progress)? {
            progress.ready.push(record);
        }
        while self.known(start).is_none()
            && let Some(record) = progress.ready.pop()
        {
            self.resume(record, goal, &mut progress)?;
        }
        if progress.ready.is_empty() {
            for Record { cursor, .. } in progress.records.drain(..) {
                if self.known(cursor.vertex).is_none() {
                    self.mark(cursor.vertex, Mark::of(!goal));
                }
            }
            progress.waiters.clear();
        }
        self.suspended.insert(block, progress);
        Ok(self.known(start) == Some(true))
    }

    /// The record of `vertex`, and whether it is new.
    #[inline]
    fn record(&mut self, vertex: Vertex, progress: &mut Progress) -> Result<(u32, bool)> {
        let place = *self.place(vertex);
        if progress.records.get(place as usize).is_some_and(|record| record.cursor.vertex == vertex) {
            return Ok((place, false));
        }
        let place = next_index(&progress.records)?;
        *self.place(vertex) = place;
        progress.records.push(Record { cursor: self.open(vertex)?, waiters: NOBODY });
        Ok((place, true))
    }

    fn resume(&mut self, record: u32, goal: bool, progress: &mut Progress) -> Result<()> {
        let mut cursor = progress.records[record as usize].cursor;
        if self.known(cursor.vertex).is_some() {
            return Ok(());
        }
        let (block, one_suffices) = (self.equation(cursor.vertex).block, cursor.mode.decisive() == goal);
        let skip = Mark::of(cursor.mode.neutral()).bit();
        let value = loop {
            let Some((child, mark)) = self.next(&mut cursor, skip)? else { break (!one_suffices).then_some(goal) };
            if mark.value().is_some() || self.equation(child).block != block {
                if self.value(child)? == cursor.mode.decisive() {
                    break Some(cursor.mode.decisive());
                }
                continue;
            }
            let (awaited, new) = self.record(child, progress)?;
            let entry = next_index(&progress.waiters)?;
            progress.waiters.push((record, std::mem::replace(&mut progress.records[awaited as usize].waiters, entry)));
            if new {
                progress.ready.extend(one_suffices.then_some(record).into_iter().chain([awaited]));
            }
            if new || !one_suffices {
                break None;
            }
        };
        progress.records[record as usize].cursor = cursor;
        if let Some(value) = value {
            self.mark(cursor.vertex, Mark::of(value));
            if value == goal {
                self.announce(record, goal, progress);
            }
        }
        Ok(())
    }

    /// Tells those that wait for `record` that it is proved, and so on upwards.
    fn announce(&mut self, record: u32, goal: bool, progress: &mut Progress) {
        progress.proved.push(record);
        while let Some(proved) = progress.proved.pop() {
            let mut entry = progress.records[proved as usize].waiters;
            while entry != NOBODY {
                let waiter;
                (waiter, entry) = progress.waiters[entry as usize];
                let cursor = progress.records[waiter as usize].cursor;
                if cursor.mode.decisive() != goal {
                    progress.ready.push(waiter);
                } else if self.known(cursor.vertex).is_none() {
                    self.mark(cursor.vertex, Mark::of(goal));
                    progress.proved.push(waiter);
                }
            }
        }
    }
}
