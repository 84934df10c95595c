//! Reachability by saturation (Ciardo, Lüttgen and Siminiceanu), within a constraint (Zhao and Ciardo).
//!
//! A node is saturated when its set is closed under the moves that change nothing above it. Nodes are saturated
//! from the bottom up, and each new one before it is used, so most nodes made are in the result. A move that only
//! reads the variables above counts too, under the values that enable it (Molnár and Majzik's generalisation).

use std::rc::Rc;

use elgot_budget::{Exhausted, Progress};
use rustc_hash::FxHashMap;

use crate::draft::Draft;
use crate::manager::{Diagram, Manager, Step};
use crate::moves::{Change, Changes, EffectId, Moves, Values};
use crate::store::{Edge, OPEN};

/// Collecting in mid-course forgets results that may be needed again, so it waits this many times longer.
const COLLECTION_SLACK: usize = 3;

/// The moves that keep the variables above a column, given their values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ContextId(u32);

impl ContextId {
    const NO_MOVES: Self = Self(0);
}

/// A context, seen at its column.
struct Context<'a> {
    /// The moves that change the column.
    jumps: Vec<&'a Changes>,
    /// For ranges of values, each given by its last, the context below.
    below: Vec<(u32, ContextId)>,
}

impl Context<'_> {
    fn below(&self, value: u32) -> (u32, ContextId) {
        self.below[self.below.partition_point(|range| range.0 < value)]
    }

    fn common_below(&self, (first, last): Values) -> ContextId {
        let (end, context) = self.below(first);
        if last <= end { context } else { ContextId::NO_MOVES }
    }
}

/// A context's moves, and its view once that has been needed.
type Listed<'a> = (Rc<[EffectId]>, Option<Rc<Context<'a>>>);

/// Apply `effect` to `states`, from `column` down, and close the result under `context` inside `within`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Task {
    column: u32,
    states: Edge,
    effect: EffectId,
    within: Edge,
    context: ContextId,
}

pub(crate) struct Saturation<'a> {
    pub manager: &'a mut Manager,
    moves: &'a Moves,
    /// Under a constraint, a saturated set may not stay so where a move takes it.
    constrained: bool,
    contexts: Vec<Listed<'a>>,
    known_contexts: FxHashMap<(u32, Rc<[EffectId]>), ContextId>,
    memo: FxHashMap<Task, Edge>,
    spare: Vec<Draft>,
    /// What progress is reported under.
    name: &'a str,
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
            let mut saturation =
                Saturation { constrained: *within != Diagram::TRUE, name, ..Saturation::new(manager, moves) };
            let context = saturation.context_of(0, moves.relations.clone())?;
            let task =
                Task { column: 0, states: start.edge(), effect: EffectId::NOTHING, within: within.edge(), context };
            saturation.run(task, ContextId::NO_MOVES)
        })
    }
}

impl<'a> Saturation<'a> {
    pub fn new(manager: &'a mut Manager, moves: &'a Moves) -> Self {
        let (known_contexts, memo) = Default::default();
        Self {
            manager,
            moves,
            constrained: false,
            contexts: vec![(Rc::new([]), None)],
            known_contexts,
            memo,
            spare: Vec::new(),
            name: "",
        }
    }

    /// Where one application of `effect` takes `states`. No node moves meanwhile.
    pub fn plain_image(&mut self, column: usize, states: Edge, effect: EffectId) -> Step {
        let context = ContextId::NO_MOVES;
        self.run(Task { column: column as u32, states, effect, within: Edge::TRUE, context }, context)
    }

    fn context_of(&mut self, column: u32, mut effects: Vec<EffectId>) -> Step<ContextId> {
        self.manager.spend(effects.len())?;
        effects.retain(|&effect| effect != EffectId::NOTHING);
        effects.sort_unstable();
        effects.dedup();
        if effects.is_empty() {
            return Ok(ContextId::NO_MOVES);
        }
        let next = u32::try_from(self.contexts.len()).map_err(|_| Exhausted::Capacity("sets of moves"));
        let (next, effects) = (ContextId(self.manager.checked(next)?), Rc::<[_]>::from(effects));
        let id = *self.known_contexts.entry((column, effects.clone())).or_insert(next);
        self.contexts.extend((id == next).then_some((effects, None)));
        Ok(id)
    }

    #[inline]
    fn context(&mut self, column: u32, id: ContextId) -> Step<Rc<Context<'a>>> {
        match &self.contexts[id.0 as usize].1 {
            Some(known) => Ok(known.clone()),
            None => self.unfold(column, id),
        }
    }

    fn unfold(&mut self, column: u32, id: ContextId) -> Step<Rc<Context<'a>>> {
        let (mut passing, mut keeps, mut context) =
            (Vec::new(), Vec::new(), Context { jumps: Vec::new(), below: Vec::new() });
        for &effect in self.contexts[id.0 as usize].0.iter() {
            match self.moves.changes(effect, column as usize) {
                Some([kept, changed]) => {
                    keeps.push(kept);
                    context.jumps.extend(changed.all().next().map(|_| changed));
                }
                None => passing.push(effect),
            }
        }
        let ranges = keeps.iter().flat_map(|kept| kept.all());
        let mut ends: Vec<u32> =
            ranges.flat_map(|change| [change.from.0.wrapping_sub(1), change.from.1]).chain([OPEN]).collect();
        ends.sort_unstable();
        ends.dedup();
        for last in ends {
            let enabled = keeps.iter().flat_map(|kept| kept.within((last, last))).map(|change| change.then);
            let below = self.context_of(column + 1, enabled.chain(passing.iter().copied()).collect())?;
            context.below.push((last, below));
        }
        Ok(self.contexts[id.0 as usize].1.insert(Rc::new(context)).clone())
    }

    /// The task's states are known to be saturated under `closed`.
    #[inline]
    fn run(&mut self, task: Task, closed: ContextId) -> Step {
        let Task { states, effect, within, context, .. } = task;
        if states == Edge::FALSE || within == Edge::FALSE {
            return Ok(Edge::FALSE);
        }
        let is_closed = context == ContextId::NO_MOVES || (context == closed && !self.constrained);
        if effect == EffectId::NOTHING && (is_closed || states == Edge::TRUE || states == within) {
            return self.manager.meet(states, within);
        }
        match self.memo.get(&task) {
            Some(&known) => Ok(known),
            None => self.build(task, closed),
        }
    }

    fn build(&mut self, task: Task, closed: ContextId) -> Step {
        let (floor, level) = (self.manager.store.cells(), self.moves.columns[task.column as usize].level);
        let (context, closed) = (self.context(task.column, task.context)?, self.context(task.column, closed)?);
        let mut draft = self.spare.pop().unwrap_or_else(Draft::new);
        let changes = self.moves.changes(task.effect, task.column as usize);
        let passing = changes.is_none().then_some(Change { from: (0, OPEN), to: None, then: task.effect });
        for change in changes.into_iter().flatten().flat_map(Changes::all).chain(passing) {
            let states = match change.to {
                Some(_) => self.manager.union_over(task.states, level, change.from.0, change.from.1)?,
                None => task.states,
            };
            self.carry(&mut draft, Task { states, ..task }, change, [&closed, &context])?;
        }
        while let Some((values, mut states)) = draft.next_grown().filter(|_| !context.jumps.is_empty()) {
            if self.manager.is_littered(COLLECTION_SLACK) && floor < self.manager.store.cells() / 2 {
                self.collect(floor, draft.sets().chain([&mut states]).collect());
            }
            for change in context.jumps.iter().flat_map(|jumps| jumps.within(values)) {
                self.carry(&mut draft, Task { states, ..task }, change, [&context, &context])?;
            }
        }
        let result = draft.finish(self.manager, level)?;
        self.spare.push(draft);
        self.memoise(task, result)
    }

    /// Adds to the draft what `change` makes of the task's states, which are saturated under `closed`.
    fn carry(&mut self, draft: &mut Draft, task: Task, change: Change, [closed, context]: [&Context; 2]) -> Step<()> {
        if task.states == Edge::FALSE {
            return Ok(());
        }
        let (level, (mut first, end)) =
            (self.moves.columns[task.column as usize].level, change.to.unwrap_or(change.from));
        let [mut states, mut within] =
            [task.states, task.within].map(|edge| self.manager.store.cursor_at(edge, level, first));
        loop {
            let (end_of_context, context) = context.below(first);
            let last = states.last.min(within.last).min(end_of_context).min(end);
            if states.to != Edge::FALSE {
                let closed = closed.common_below(if change.to.is_some() { change.from } else { (first, last) });
                let below = Task {
                    column: task.column + 1,
                    states: states.to,
                    effect: change.then,
                    within: within.to,
                    context,
                };
                let reached = self.run(below, closed)?;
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

    /// Callers refer to no node from `floor` on, so `roots` are all that keep those alive.
    fn collect(&mut self, floor: usize, roots: Vec<&mut Edge>) {
        let moved = self.manager.collect_from(floor, roots.iter().map(|root| **root));
        roots.into_iter().for_each(|root| *root = moved.of_live(*root));
        let survivor = |(task, result): (Task, Edge)| {
            Some((Task { states: moved.find(task.states)?, ..task }, moved.find(result)?))
        };
        self.memo = self.memo.drain().filter_map(survivor).collect();
    }

    fn memoise(&mut self, task: Task, result: Edge) -> Step {
        const REPORT_EVERY: usize = 1 << 14;
        let budget = self.manager.budget();
        if self.memo.len().is_multiple_of(REPORT_EVERY) && !self.name.is_empty() {
            let nodes = self.manager.store.nodes();
            budget.report(|| Progress { activity: format!("{}: saturating, {nodes} nodes", self.name), steps: None });
        }
        if self.memo.len() == self.memo.capacity() {
            let room = budget.reserve(2 * self.memo.len() * size_of::<(Task, Edge)>());
            self.manager.checked(room)?;
        }
        self.memo.insert(task, result);
        Ok(result)
    }
}
