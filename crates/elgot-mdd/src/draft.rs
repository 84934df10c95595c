//! A node under construction, whose branches only grow, with a list of those that have grown.

use std::collections::VecDeque;

use crate::Level;
use crate::manager::{Manager, Step};
use crate::moves::Values;
use crate::store::{Edge, OPEN};

#[derive(Clone, Copy)]
struct Segment {
    last: u32,
    set: Edge,
    /// Whether moves from it are still to be made.
    waiting: bool,
}

pub(crate) struct Draft {
    segments: Vec<Segment>,
    /// A value from each waiting segment.
    agenda: VecDeque<u32>,
}

const EMPTY: Segment = Segment { last: OPEN, set: Edge::FALSE, waiting: false };

impl Draft {
    pub fn new() -> Self {
        Self { segments: vec![EMPTY], agenda: VecDeque::new() }
    }

    /// Some values whose set has grown since it was last given out, with that set.
    pub fn next_grown(&mut self) -> Option<(Values, Edge)> {
        loop {
            let value = self.agenda.pop_front()?;
            let index = self.index(value);
            if std::mem::take(&mut self.segments[index].waiting) {
                return Some(((self.first_of(index), self.segments[index].last), self.segments[index].set));
            }
        }
    }

    pub fn sets(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.segments.iter_mut().map(|segment| &mut segment.set)
    }

    /// Makes the node, and leaves the draft empty.
    pub fn finish(&mut self, manager: &mut Manager, level: Level) -> Step {
        let base = manager.scratch.len();
        self.segments.drain(..).for_each(|segment| manager.push(base, segment.last, segment.set));
        self.segments.push(EMPTY);
        self.agenda.clear();
        manager.finish(level, base)
    }

    fn index(&self, value: u32) -> usize {
        self.segments.partition_point(|segment| segment.last < value)
    }

    fn first_of(&self, index: usize) -> u32 {
        if index == 0 { 0 } else { self.segments[index - 1].last + 1 }
    }

    /// Ends segment `index` at `last`, and gives the rest to a new one.
    fn cut(&mut self, index: usize, last: u32) {
        let segment = self.segments[index];
        self.segments.insert(index, Segment { last, ..segment });
        if segment.waiting {
            self.agenda.extend([last, last + 1]);
        }
    }

    /// Unites `set` with where each of some values leads.
    pub fn add(&mut self, manager: &mut Manager, (first, last): Values, set: Edge) -> Step<()> {
        if set == Edge::FALSE {
            return Ok(());
        }
        let mut index = self.index(first);
        loop {
            let united = manager.join(self.segments[index].set, set)?;
            if united != self.segments[index].set {
                if self.first_of(index) < first {
                    self.cut(index, first - 1);
                    index += 1;
                }
                if last < self.segments[index].last {
                    self.cut(index, last);
                }
                let segment = &mut self.segments[index];
                self.agenda.extend((!segment.waiting).then_some(segment.last));
                (segment.set, segment.waiting) = (united, true);
            }
            manager.spend(1)?;
            if self.segments[index].last >= last {
                return Ok(());
            }
            index += 1;
        }
    }
}
