//! Backward induction: sets defined by what holds after a move, where no run of moves returns to a state.
//!
//! Iteration would pass through "won within n moves" for every n, and those sets are far less regular than their
//! limit. Here the values of the first variable are taken in an order in which moves lead only to earlier ones.
//! Each value leaves a smaller problem of the same kind: the moves that keep it, and the states already known to
//! have a good move that changes it. Every set made is part of the result, and equal problems are solved once.

use std::rc::Rc;

use elgot_budget::Exhausted;
use rustc_hash::FxHashMap;

use crate::manager::{Diagram, Manager, Step};
use crate::moves::{Change, EffectId, Moves, Role};
use crate::saturate::Saturation;
use crate::store::{Edge, OPEN};
use crate::{Level, Variable};

/// Equations for sets of states.
pub struct Equations<'a> {
    /// The greatest value of each variable of a state. Variable `i` has level `i`.
    pub lasts: &'a [u32],
    /// Given sets.
    pub facts: &'a [Diagram],
    /// Relations as [`Manager::add_moves`] takes them, each from the state after a move to the state before.
    pub moves: &'a [(Diagram, Vec<Role>)],
    /// Whether a state is in each of the unknown sets. It is told, for each `k`, whether the state has a move of
    /// relation `k` into unknown set `k`, and then whether it is in each given set.
    pub decide: &'a dyn Fn(&[bool]) -> Vec<bool>,
}

/// Moves may lead round in a circle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// The variable whose values have no order, while those above it stay. `None` if a state moves to itself.
    pub column: Option<usize>,
}

/// The steps that a column costs for each of its values, before any is looked at. A value takes some 100 bytes of
/// tables, which a short attempt must not fill.
const STEPS_PER_VALUE: usize = 32;

/// For each relation, the moves that keep the variables above a column, if it has any.
type Effects = Vec<Option<EffectId>>;
type Sets = Rc<[Edge]>;

struct Induction<'a> {
    images: Saturation<'a>,
    moves: &'a Moves,
    decide: &'a dyn Fn(&[bool]) -> Vec<bool>,
    orders: FxHashMap<(usize, Effects), Rc<[u32]>>,
    memo: FxHashMap<(usize, Effects, Vec<Edge>), Sets>,
}

/// Leaves the enclosing function if there is a cycle.
macro_rules! acyclic {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(cycle) => return Ok(Err(cycle)),
        }
    };
}

impl Manager {
    /// The unknown sets, which the equations determine unless there is a cycle.
    pub fn induct(&mut self, equations: &Equations) -> Result<Result<Vec<Diagram>, Cycle>, Exhausted> {
        let columns = equations.lasts.iter().zip(0..).map(|(&last, level)| Variable { level, last });
        let (mut moves, mut effects) = (Moves::new(columns.collect()), Vec::new());
        for (relation, roles) in equations.moves {
            effects.push(self.effect_of(relation, roles, &mut moves)?);
        }
        let sets = acyclic!(self.enter(|manager| {
            let inputs = effects.iter().map(|_| Edge::FALSE).chain(equations.facts.iter().map(Diagram::edge)).collect();
            let (images, decide) = (Saturation::new(manager, &moves), equations.decide);
            let mut induction =
                Induction { images, moves: &moves, decide, orders: FxHashMap::default(), memo: FxHashMap::default() };
            induction.solve(0, effects, inputs)
        })?);
        Ok(Ok(sets.iter().map(|&set| self.hold(set)).collect()))
    }
}

impl<'a> Induction<'a> {
    /// The moves of `effect` that end with `value` at `column`, each with the values that it may start from.
    fn arriving(&self, effect: Option<EffectId>, column: usize, value: u32) -> impl Iterator<Item = Change> + use<'a> {
        let (moves, last) = (self.moves, self.moves.columns[column].last);
        let here = effect.and_then(|effect| moves.changes(effect, column));
        let passing = effect.filter(|_| here.is_none()).map(|then| Change { from: (value, value), to: None, then });
        here.into_iter().flatten().flat_map(move |changes| changes.within((value, value))).chain(passing).map(
            move |change| {
                let (first, end) = change.to.unwrap_or(change.from);
                Change { from: (first, end.min(last)), ..change }
            },
        )
    }

    /// The values of a column, each after all those that it can move to.
    fn order(&mut self, column: usize, effects: &Effects) -> Step<Result<Rc<[u32]>, Cycle>> {
        let key = (column, effects.clone());
        if let Some(known) = self.orders.get(&key) {
            return Ok(Ok(known.clone()));
        }
        let last = self.moves.columns[column].last;
        self.images.manager.spend((last as usize).saturating_mul(STEPS_PER_VALUE))?;
        let origins = |this: &Self, value: u32| -> Vec<u32> {
            let changes = effects.iter().flat_map(|&effect| this.arriving(effect, column, value));
            changes.flat_map(|change| change.from.0..=change.from.1).filter(|&origin| origin != value).collect()
        };
        let mut exits = vec![0usize; last as usize + 1];
        for value in 0..=last {
            let origins = origins(self, value);
            self.images.manager.spend(origins.len() / 8)?;
            origins.into_iter().for_each(|origin| exits[origin as usize] += 1);
        }
        let mut order: Vec<u32> = (0..=last).filter(|&value| exits[value as usize] == 0).collect();
        for done in 0..exits.len() {
            let Some(&value) = order.get(done) else { return Ok(Err(Cycle { column: Some(column) })) };
            for origin in origins(self, value) {
                exits[origin as usize] -= 1;
                order.extend((exits[origin as usize] == 0).then_some(origin));
            }
        }
        Ok(Ok(self.orders.entry(key).or_insert(order.into()).clone()))
    }

    /// `inputs` are, for each relation, the states with a good move that changes something above `column`, and
    /// then the given sets.
    fn solve(&mut self, column: usize, effects: Effects, inputs: Vec<Edge>) -> Step<Result<Sets, Cycle>> {
        let key = (column, effects, inputs);
        self.images.manager.spend(4 + key.2.len())?;
        if let Some(known) = self.memo.get(&key) {
            return Ok(Ok(known.clone()));
        }
        let (_, effects, inputs) = &key;
        let sets: Sets = if column < self.moves.columns.len() {
            acyclic!(self.split(column, effects, inputs)?)
        } else if effects.iter().any(Option::is_some) {
            return Ok(Err(Cycle { column: None }));
        } else {
            let truths: Vec<bool> = inputs.iter().map(|&input| input == Edge::TRUE).collect();
            (self.decide)(&truths).into_iter().map(|truth| Edge::FALSE.negated_if(truth)).collect()
        };
        self.memo.insert(key, sets.clone());
        Ok(Ok(sets))
    }

    fn split(&mut self, column: usize, effects: &Effects, inputs: &[Edge]) -> Step<Result<Sets, Cycle>> {
        let (order, level) = (acyclic!(self.order(column, effects)?), column as Level);
        let store = &self.images.manager.store;
        let below = |value| inputs.iter().map(|&input| store.cursor_at(input, level, value).to).collect();
        let mut inputs: Vec<Vec<Edge>> = (0..order.len() as u32).map(below).collect();
        let mut solved = vec![Sets::default(); order.len()];
        for &value in &*order {
            let keeps = |change: &Change| (change.from.0..=change.from.1).contains(&value);
            let kept = effects
                .iter()
                .map(|&effect| self.arriving(effect, column, value).find(keeps).map(|change| change.then));
            let sets = acyclic!(self.solve(column + 1, kept.collect(), std::mem::take(&mut inputs[value as usize]))?);
            for (relation, &effect) in effects.iter().enumerate() {
                for change in self.arriving(effect, column, value).filter(|change| change.from != (value, value)) {
                    let before = self.images.plain_image(column + 1, sets[relation], change.then)?;
                    for origin in (change.from.0..=change.from.1).filter(|&origin| origin != value) {
                        let known = &mut inputs[origin as usize][relation];
                        *known = self.images.manager.join(*known, before)?;
                    }
                    self.images.manager.spend((change.from.1 - change.from.0) as usize)?;
                }
            }
            solved[value as usize] = sets;
        }
        let manager = &mut *self.images.manager;
        let node = |set: usize| {
            let base = manager.scratch.len();
            for (value, sets) in solved.iter().enumerate() {
                manager.push(base, if value + 1 == solved.len() { OPEN } else { value as u32 }, sets[set]);
            }
            manager.finish(level, base)
        };
        (0..solved[0].len()).map(node).collect::<Step<Sets>>().map(Ok)
    }
}
