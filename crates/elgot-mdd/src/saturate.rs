//! Reachability by saturation (Ciardo, Lüttgen and Siminiceanu), within a constraint (Zhao and Ciardo).
//!
//! A node is saturated when its set is closed under the moves that start at its level or below. Nodes are
//! saturated from the bottom up, and each new one before it is used, so most nodes made are in the result.

use std::collections::VecDeque;

use elgot_budget::{Exhausted, Progress};
use rustc_hash::FxHashMap;

use crate::manager::{Diagram, Manager, Step};
use crate::moves::{Change, EffectId, Moves, Values};
use crate::store::{Edge, OPEN};

/// Collecting in mid-course forgets results that may be needed again, so it waits this many times longer.
const COLLECTION_SLACK: usize = 3;

#[derive(Clone, Copy)]
struct Segment {
    last: u32,
    set: Edge,
    /// Whether moves from it are still to be made.
    waiting: bool,
}

/// A node under construction.
#[derive(Default)]
struct Draft {
    segments: Vec<Segment>,
    /// A value from each waiting segment.
    agenda: VecDeque<u32>,
}

impl Draft {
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

    fn add(&mut self, manager: &mut Manager, (first, last): Values, set: Edge) -> Step<()> {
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

/// The column, the states, the constraint, and what is done to the states.
type Task = (u32, Edge, Edge, EffectId);

pub(crate) struct Saturation<'a> {
    pub manager: &'a mut Manager,
    moves: &'a Moves,
    /// Without a constraint, a saturated set stays so wherever a move takes it.
    constrained: bool,
    memo: FxHashMap<Task, Edge>,
    spare: Vec<Draft>,
    /// What progress is reported under. Without it only images are wanted, and no node may move.
    name: Option<&'a str>,
}

impl Manager {
    /// The states that `moves` reach from those of `start` without leaving `within`, which must hold `start`.
    /// Progress is reported under `name`.
    pub fn saturate(
        &mut self,
        start: &Diagram,
        within: &Diagram,
        moves: &Moves,
        name: &str,
    ) -> Result<Diagram, Exhausted> {
        self.admit(moves.columns.iter().map(|column| column.level));
        self.compute(|manager| {
            let mut saturation = Saturation::new(manager, moves, Some(name));
            saturation.constrained = *within != Diagram::TRUE;
            saturation.image(0, start.edge(), within.edge(), EffectId::NOTHING)
        })
    }
}

impl<'a> Saturation<'a> {
    pub fn new(manager: &'a mut Manager, moves: &'a Moves, name: Option<&'a str>) -> Self {
        Self { manager, moves, constrained: false, memo: FxHashMap::default(), spare: Vec::new(), name }
    }

    /// As [`Self::image`], for `states` that are saturated already.
    #[inline]
    pub fn fire(&mut self, column: usize, states: Edge, within: Edge, effect: EffectId) -> Step {
        if effect == EffectId::NOTHING && !self.constrained {
            Ok(states)
        } else {
            self.image(column, states, within, effect)
        }
    }

    /// Applies `effect` to `states`, from `column` down, and saturates what falls `within`.
    fn image(&mut self, column: usize, states: Edge, within: Edge, effect: EffectId) -> Step {
        if states == Edge::FALSE || within == Edge::FALSE {
            return Ok(Edge::FALSE);
        }
        if effect == EffectId::NOTHING
            && (states == Edge::TRUE || states == within || column == self.moves.columns.len())
        {
            return Ok(within);
        }
        let task = (column as u32, states, within, effect);
        if let Some(&known) = self.memo.get(&task) {
            return Ok(known);
        }
        let (floor, level, moves) = (self.manager.store.cells(), self.moves.columns[column].level, self.moves);
        let mut draft = self.spare.pop().unwrap_or_default();
        draft.segments.push(Segment { last: OPEN, set: Edge::FALSE, waiting: false });
        if effect != EffectId::NOTHING && moves.effect(effect).column == column {
            for change in moves.effect(effect).changes.iter().flat_map(|changes| changes.within((0, OPEN))) {
                match change.to {
                    None => self.carry(&mut draft, column, states, within, change, Self::fire)?,
                    Some(to) => {
                        let sources = self.manager.union_over(states, level, change.from.0, change.from.1)?;
                        self.carry(&mut draft, column, sources, within, Change { from: to, ..change }, Self::fire)?;
                    }
                }
            }
        } else {
            let everywhere = Change { from: (0, OPEN), to: None, then: effect };
            self.carry(&mut draft, column, states, within, everywhere, Self::image)?;
        }
        self.close(&mut draft, column, within, floor)?;
        let base = self.manager.scratch.len();
        draft.segments.drain(..).for_each(|segment| self.manager.push(base, segment.last, segment.set));
        self.spare.push(draft);
        let result = self.manager.finish(level, base)?;
        self.memoise(task, result)
    }

    /// For each of the values `change.from`, adds to the draft what `change.then` makes of the states there.
    #[inline]
    fn carry(
        &mut self,
        draft: &mut Draft,
        column: usize,
        states: Edge,
        within: Edge,
        change: Change,
        below: impl Fn(&mut Self, usize, Edge, Edge, EffectId) -> Step,
    ) -> Step<()> {
        let (level, (mut first, end)) = (self.moves.columns[column].level, change.from);
        let [mut states, mut within] = [states, within].map(|edge| self.manager.store.cursor_at(edge, level, first));
        loop {
            let last = states.last.min(within.last).min(end);
            if states.to != Edge::FALSE {
                let reached = below(self, column + 1, states.to, within.to, change.then)?;
                draft.add(self.manager, (first, last), reached)?;
            }
            self.manager.spend(1)?;
            if last == end {
                return Ok(());
            }
            first = last + 1;
            states.seek(&self.manager.store, first);
            within.seek(&self.manager.store, first);
        }
    }

    /// Makes the moves that start at `column` until they add nothing. Nodes from `floor` on are this draft's.
    fn close(&mut self, draft: &mut Draft, column: usize, within: Edge, floor: usize) -> Step<()> {
        let moves = self.moves;
        while let Some(value) = draft.agenda.pop_front() {
            if self.manager.is_littered(COLLECTION_SLACK)
                && self.name.is_some()
                && floor < self.manager.store.cells() / 2
            {
                self.collect(draft, floor);
            }
            let index = draft.index(value);
            if !std::mem::take(&mut draft.segments[index].waiting) {
                continue;
            }
            let (values, states) = ((draft.first_of(index), draft.segments[index].last), draft.segments[index].set);
            for changes in moves.starting[column].iter().flat_map(|&effect| &moves.effect(effect).changes) {
                for change in changes.within(values) {
                    let change = Change { from: change.to.unwrap_or(change.from), ..change };
                    self.carry(draft, column, states, within, change, Self::fire)?;
                }
            }
        }
        Ok(())
    }

    fn collect(&mut self, draft: &mut Draft, floor: usize) {
        let moved = self.manager.collect_from(floor, draft.segments.iter().map(|segment| segment.set));
        draft.segments.iter_mut().for_each(|segment| segment.set = moved.of_live(segment.set));
        let survivors = self.memo.drain().filter_map(|((column, states, within, effect), result)| {
            Some(((column, moved.find(states)?, within, effect), moved.find(result)?))
        });
        self.memo = survivors.collect();
    }

    fn memoise(&mut self, task: Task, result: Edge) -> Step {
        const REPORT_EVERY: usize = 1 << 14;
        let budget = self.manager.budget();
        if let Some(name) = self.name.filter(|_| self.memo.len().is_multiple_of(REPORT_EVERY)) {
            let nodes = self.manager.store.nodes();
            budget.report(|| Progress { activity: format!("{name}: saturating, {nodes} nodes"), steps: None });
        }
        if self.memo.len() == self.memo.capacity() {
            let room = budget.reserve(2 * self.memo.len() * size_of::<(Task, Edge)>());
            self.manager.checked(room)?;
        }
        self.memo.insert(task, result);
        Ok(result)
    }
}
