//! A transition relation in the form that saturation and backward induction take.
//!
//! At each variable the cases that keep its value are set apart from those that change it, and a variable that
//! is neither read nor changed is skipped. So the local moves of a system show, whatever formula it came from, and
//! a move costs only the levels that it touches.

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

    pub fn all(&self) -> impl Iterator<Item = Change> {
        self.0.iter().map(|entry| entry.0)
    }

    /// The changes that apply to some of `values`, cut down to those.
    pub fn within(&self, (first, last): Values) -> impl Iterator<Item = Change> {
        let from = self.0.partition_point(|&(_, reach)| reach < first);
        let near = self.0[from..].iter().take_while(move |(change, _)| change.from.0 <= last);
        near.filter(move |(change, _)| change.from.1 >= first)
            .map(move |&(change, _)| Change { from: (change.from.0.max(first), change.from.1.min(last)), ..change })
    }
}

struct Effect {
    /// The first variable that it reads or changes.
    column: usize,
    /// Those that keep the value, which are disjoint, and the others.
    changes: [Changes; 2],
}

/// The moves of a system, ready for [`Manager::saturate`]. They hold no diagram.
pub struct Moves {
    pub(crate) columns: Vec<Variable>,
    effects: Vec<Effect>,
    pub(crate) relations: Vec<EffectId>,
}

impl Moves {
    /// No moves yet, on states with these variables, which must be in the order of their levels.
    pub fn new(columns: Vec<Variable>) -> Self {
        Self { columns, effects: Vec::new(), relations: Vec::new() }
    }

    /// The effect's cases at `column`, unless it leaves that variable alone.
    #[inline]
    pub(crate) fn changes(&self, effect: EffectId, column: usize) -> Option<&[Changes; 2]> {
        self.effects.get(effect.0 as usize).filter(|effect| effect.column == column).map(|effect| &effect.changes)
    }
}

struct Translator<'a> {
    manager: &'a mut Manager,
    moves: &'a mut Moves,
    roles: &'a [Role],
    known: FxHashMap<(Edge, usize), EffectId>,
}

impl Manager {
    /// Adds the moves of `relation`, which has one of `roles` for each variable of the state.
    pub fn add_moves(&mut self, relation: &Diagram, roles: &[Role], moves: &mut Moves) -> Result<(), Exhausted> {
        let effect = self.effect_of(relation, roles, moves)?;
        moves.relations.extend(effect);
        Ok(())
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
            Translator { manager, moves, roles, known: FxHashMap::default() }.effect(relation.edge(), 0)
        };
        (*relation != Diagram::FALSE).then(|| self.enter(effect)).transpose()
    }
}

impl Translator<'_> {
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
