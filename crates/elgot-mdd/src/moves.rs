//! Splits a transition relation into local moves, whatever formula it came from.
//!
//! The part of a relation that neither reads nor changes the first variable is the intersection of its diagonal.
//! The rest are the moves that start at that variable, and the split goes on with the part. Moves are kept in a
//! form that skips the variables which stay as they are, so a move costs only the levels that it touches.

use elgot_budget::Exhausted;
use rustc_hash::FxHashMap;

use crate::manager::{Diagram, Manager, Step};
use crate::store::{Edge, OPEN};
use crate::{Level, Variable};

/// How a relation speaks of the state's variable number `i`, at its levels `2 * i` and `2 * i + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The variable keeps its value, which the first level may test.
    Kept,
    /// The old value, then the new.
    SourceFirst,
    /// The new value, then the old.
    TargetFirst,
}

/// What a move does from some variable down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EffectId(u32);

impl EffectId {
    /// Leaves everything as it is.
    pub const NOTHING: Self = Self(u32::MAX);
}

/// Values from the first to the second, which is `OPEN` at the end of the domain.
pub(crate) type Values = (u32, u32);

/// From any value in `from`, to any in `to`, or to the same one if there is no `to`.
#[derive(Clone, Copy)]
pub(crate) struct Change<Then = EffectId> {
    pub from: Values,
    pub to: Option<Values>,
    pub then: Then,
}

/// Changes in the order of their first values, with the greatest value reached so far, for bisection.
#[derive(Default)]
pub(crate) struct Changes(Vec<(Change, u32)>);

impl Changes {
    fn push(&mut self, change: Change) {
        match self.0.last_mut() {
            Some((previous, reach))
                if (previous.to, previous.then) == (change.to, change.then)
                    && previous.from.1.checked_add(1) == Some(change.from.0) =>
            {
                previous.from.1 = change.from.1;
                *reach = change.from.1.max(*reach);
            }
            previous => {
                let reach = previous.map_or(0, |previous| previous.1).max(change.from.1);
                self.0.push((change, reach));
            }
        }
    }

    /// The changes that apply to some of `values`, cut down to those.
    pub fn within(&self, (first, last): Values) -> impl Iterator<Item = Change> {
        let from = self.0.partition_point(|&(_, reach)| reach < first);
        let near = self.0[from..].iter().take_while(move |(change, _)| change.from.0 <= last);
        near.filter(move |(change, _)| change.from.1 >= first)
            .map(move |&(change, _)| Change { from: (change.from.0.max(first), change.from.1.min(last)), ..change })
    }
}

pub(crate) struct Effect {
    /// The first variable that it reads or changes.
    pub column: usize,
    /// Those that keep the value, and the others. The former are wide, and would spoil the latter's bisection.
    pub changes: [Changes; 2],
}

/// The moves of a system, ready for [`Manager::saturate`]. They hold no diagram.
pub struct Moves {
    pub(crate) columns: Vec<Variable>,
    effects: Vec<Effect>,
    /// For each column, the moves that start there.
    pub(crate) starting: Vec<Vec<EffectId>>,
}

impl Moves {
    /// No moves yet, on states with these variables, which must be in the order of their levels.
    pub fn new(columns: Vec<Variable>) -> Self {
        Self { starting: vec![Vec::new(); columns.len()], columns, effects: Vec::new() }
    }

    pub(crate) fn effect(&self, id: EffectId) -> &Effect {
        &self.effects[id.0 as usize]
    }
}

struct Splitter<'a> {
    manager: &'a mut Manager,
    moves: &'a mut Moves,
    roles: &'a [Role],
    known: FxHashMap<(Edge, usize), EffectId>,
}

impl Manager {
    /// Adds the moves of `relation`, which has one of `roles` for each variable of the state.
    pub fn split(&mut self, relation: &Diagram, roles: &[Role], moves: &mut Moves) -> Result<(), Exhausted> {
        self.admit(std::iter::once(2 * roles.len() as Level));
        self.enter(|manager| Splitter { manager, moves, roles, known: FxHashMap::default() }.split(relation.edge()))
    }

    /// A whole relation as one effect, unless it is empty. No move is added.
    pub(crate) fn effect_of(
        &mut self,
        relation: &Diagram,
        roles: &[Role],
        moves: &mut Moves,
    ) -> Result<Option<EffectId>, Exhausted> {
        self.admit(std::iter::once(2 * roles.len() as Level));
        let effect = |manager: &mut Self| {
            Splitter { manager, moves, roles, known: FxHashMap::default() }.effect(relation.edge(), 0)
        };
        (*relation != Diagram::FALSE).then(|| self.enter(effect)).transpose()
    }
}

impl Splitter<'_> {
    fn split(&mut self, mut relation: Edge) -> Step<()> {
        for column in 0..self.roles.len() {
            let mut changes = self.changes(relation, column)?;
            let below = self.diagonal(&changes, column)?;
            for change in changes.iter_mut().filter(|change| change.to.is_none()) {
                change.then = self.manager.meet(change.then, !below)?;
            }
            changes.retain(|change| change.then != Edge::FALSE);
            if !changes.is_empty() {
                let effect = self.assemble(changes, column)?;
                self.moves.starting[column].extend((effect != EffectId::NOTHING).then_some(effect));
            }
            relation = below;
        }
        Ok(())
    }

    fn branches(&self, edge: Edge, level: Level) -> Vec<(Values, Edge)> {
        let (mut cursor, mut first, mut found) = (self.manager.store.cursor(edge, level), 0, Vec::new());
        loop {
            found.extend((cursor.to != Edge::FALSE).then_some(((first, cursor.last), cursor.to)));
            if cursor.last == OPEN {
                return found;
            }
            first = cursor.last + 1;
            cursor.seek(&self.manager.store, first);
        }
    }

    /// The relation's cases at one column, in the order of their first old values.
    fn changes(&mut self, relation: Edge, column: usize) -> Step<Vec<Change<Edge>>> {
        let (level, last) = (2 * column as Level, self.moves.columns[column].last);
        let mut changes = Vec::new();
        for (upper, rest) in self.branches(relation, level) {
            if self.roles[column] == Role::Kept {
                changes.push(Change { from: upper, to: None, then: rest });
                continue;
            }
            let cases = self.branches(rest, level + 1);
            self.manager.spend(cases.len() + 1)?;
            for (lower, then) in cases {
                let (from, to) = if self.roles[column] == Role::SourceFirst { (upper, lower) } else { (lower, upper) };
                let stays = from == to && from.0 == from.1.min(last);
                changes.push(Change { from, to: (!stays).then_some(to), then });
            }
        }
        changes.sort_by_key(|change| change.from);
        Ok(changes)
    }

    /// What can happen below the column while it keeps its value, whatever that is.
    fn diagonal(&mut self, changes: &[Change<Edge>], column: usize) -> Step {
        let (mut common, mut values) = (Edge::TRUE, 0);
        let last_value = self.moves.columns[column].last;
        for change in changes {
            let to = change.to.unwrap_or(change.from);
            let (first, last) = (change.from.0.max(to.0), change.from.1.min(to.1).min(last_value));
            if first <= last {
                common = self.manager.meet(common, change.then)?;
                values += u64::from(last - first) + 1;
            }
        }
        Ok(if values > u64::from(last_value) { common } else { Edge::FALSE })
    }

    fn effect(&mut self, relation: Edge, column: usize) -> Step<EffectId> {
        if column == self.roles.len() {
            return Ok(EffectId::NOTHING);
        }
        if let Some(&known) = self.known.get(&(relation, column)) {
            return Ok(known);
        }
        let changes = self.changes(relation, column)?;
        let effect = self.assemble(changes, column)?;
        self.known.insert((relation, column), effect);
        Ok(effect)
    }

    fn assemble(&mut self, cases: Vec<Change<Edge>>, column: usize) -> Step<EffectId> {
        let mut changes = [Changes::default(), Changes::default()];
        for Change { from, to, then } in cases {
            changes[usize::from(to.is_some())].push(Change { from, to, then: self.effect(then, column + 1)? });
        }
        if let ([(Change { from: (0, OPEN), then, .. }, _)], []) = (&changes[0].0[..], &changes[1].0[..]) {
            return Ok(*then);
        }
        let id = u32::try_from(self.moves.effects.len() + 1).map_err(|_| Exhausted::Capacity("moves"));
        let id = EffectId(self.manager.checked(id)? - 1);
        self.moves.effects.push(Effect { column, changes });
        Ok(id)
    }
}
