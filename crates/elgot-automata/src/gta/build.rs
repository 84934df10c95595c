//! Automata from transition functions.

use std::hash::Hash;
use std::sync::Arc;

use elgot_budget::Exhausted;
use rustc_hash::FxHashMap;

use super::copy::{self, Raw};
use super::shape::{Agenda, Shape};
use super::table::{Cell, Draft, Table};
use super::{Gta, Guide, Space, SpaceSet};
use crate::bdd::{self, Node, Ref, Track};
use crate::context::{Gauge, Stop};
use crate::{Context, Status};

/// A deterministic bottom-up automaton, given by functions.
pub trait Rules {
    /// What the automaton knows of a subtree.
    type State: Clone + Eq + Hash;

    /// The state of an empty subtree.
    fn empty(&self, space: Space) -> Self::State;

    /// The state of a node. It is called once for each way to answer the questions that it asks of `letter`, so it
    /// should ask few.
    fn step(&self, space: Space, left: &Self::State, right: &Self::State, letter: &mut Letter) -> Self::State;

    /// The status of a tree whose root is in this state.
    fn status(&self, state: &Self::State) -> Status;

    /// State spaces may share a table if their colours are equal, as are those of all their descendants, and the
    /// same arguments are read there.
    fn colour(&self, space: Space) -> u32 {
        space.0
    }

    /// A set of things that a subtree has used up. Children whose sets meet lead to [`Rules::clash`] whatever the
    /// letter, and `step` is not called for them.
    fn claims(&self, _state: &Self::State) -> u32 {
        0
    }

    /// The state after a clash of claims. Rules that make claims must have one.
    fn clash(&self) -> Option<Self::State> {
        None
    }
}

/// The letter of a node, whose bits are decided as they are asked for.
pub struct Letter<'a> {
    space: Space,
    /// Each argument's place among the distinct tracks, and where it is read.
    arguments: &'a [(Track, &'a SpaceSet)],
    bits: Vec<Option<bool>>,
    /// The tracks that were asked for, in that order.
    asked: Vec<Track>,
}

impl Letter<'_> {
    /// The bit of the argument with this index. Outside the argument's state spaces it is 0.
    #[inline]
    pub fn bit(&mut self, argument: usize) -> bool {
        let (track, spaces) = self.arguments[argument];
        spaces.contains(self.space)
            && *self.bits[track as usize].get_or_insert_with(|| {
                self.asked.push(track);
                false
            })
    }
}

struct Part<S> {
    states: Vec<S>,
    numbers: FxHashMap<S, u32>,
    /// The right states by their claims, in ascending order.
    columns: Vec<(u32, Vec<u32>)>,
    done: [usize; 2],
    draft: Draft,
    default: Ref,
    nodes: Vec<Node>,
}

impl<S: Clone + Eq + Hash> Part<S> {
    fn new() -> Self {
        let (states, numbers, columns, draft, nodes) = Default::default();
        Self { states, numbers, columns, done: [0; 2], draft, default: Ref::NONE, nodes }
    }

    fn number(&mut self, state: S) -> Ref {
        Ref::leaf(*self.numbers.entry(state).or_insert_with_key(|new| {
            self.states.push(new.clone());
            self.states.len() as u32 - 1
        }))
    }
}

struct Builder<'a, R: Rules> {
    rules: &'a R,
    parts: Vec<Part<R::State>>,
    letter: Letter<'a>,
    /// For each track that the letter was asked for, where a 0 led, once that is known.
    lows: Vec<Option<Ref>>,
    gauge: Gauge,
}

impl Gta {
    /// The minimal automaton that follows `rules`. Each argument is a track, which may repeat, and the state spaces
    /// in which it is read.
    pub fn from_rules(
        guide: &Arc<Guide>,
        arguments: &[(Track, &SpaceSet)],
        rules: &impl Rules,
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        let mut tracks: Vec<Track> = arguments.iter().map(|argument| argument.0).collect();
        tracks.sort_unstable();
        tracks.dedup();
        let place = |&(track, spaces)| (tracks.partition_point(|&other| other < track) as Track, spaces);
        let placed: Vec<(Track, &SpaceSet)> = arguments.iter().map(place).collect();
        let mut sets: Vec<&SpaceSet> = arguments.iter().map(|argument| argument.1).collect();
        sets.sort_unstable();
        sets.dedup();
        let colour = |space| (rules.colour(space), Vec::from_iter(sets.iter().map(|set| set.contains(space))));
        let shape = Shape::coarsest(guide.spaces(), colour);

        let letter =
            Letter { space: Space::ROOT, arguments: &placed, bits: vec![None; tracks.len()], asked: Vec::new() };
        let parts = (0..shape.len()).map(|_| Part::new()).collect();
        let mut builder = Builder { rules, parts, letter, lows: Vec::new(), gauge: cx.gauge() };
        let (mut tables, statuses) = builder.run(&shape).map_err(|Stop| builder.gauge.cause)?;
        copy::reorder(&mut tables, &tracks, cx)?;
        let raw = Raw { guide, shape: &shape, tables: &tables, statuses: &statuses, depth: tracks.len() };
        raw.reachable(None, cx)?.minimize(cx)
    }
}

impl<R: Rules> Builder<'_, R> {
    fn run(&mut self, shape: &Shape) -> Result<(Vec<Table>, Vec<Status>), Stop> {
        for class in 1..shape.len() {
            self.parts[class].number(self.rules.empty(shape.member(class)));
        }
        let mut agenda = Agenda::upward(shape);
        while let Some(class) = agenda.pop() {
            let known = self.parts[class].states.len();
            self.letter.space = shape.member(class);
            self.fill(class, shape.children(class))?;
            if self.parts[class].states.len() > known {
                agenda.push_parents(class);
            }
        }
        let statuses = self.parts[0].states.iter().map(|state| self.rules.status(state)).collect();
        let table = |part: Part<R::State>| {
            let rows = part.draft.finish(part.done[0], part.default, &mut self.gauge)?;
            Ok(Table::unshared(part.states.len(), rows, part.done[1], part.default, part.nodes))
        };
        Ok((std::mem::take(&mut self.parts).into_iter().map(table).collect::<Result<_, _>>()?, statuses))
    }

    fn fill(&mut self, class: usize, children: [usize; 2]) -> Result<(), Stop> {
        let [height, width] = children.map(|child| self.parts[child].states.len());
        let [old_height, old_width] = std::mem::replace(&mut self.parts[class].done, [height, width]);
        let mut columns = std::mem::take(&mut self.parts[class].columns);
        for (column, state) in (0..).zip(&self.parts[children[1]].states).skip(old_width) {
            let claims = self.rules.claims(state);
            match columns.iter_mut().find(|group| group.0 == claims) {
                Some(group) => group.1.push(column),
                None => columns.push((claims, vec![column])),
            }
        }
        for row in if width > old_width { 0 } else { old_height }..height {
            self.gauge.tick()?;
            let from = if row < old_height { old_width } else { 0 };
            let left = self.parts[children[0]].states[row].clone();
            let claims = self.rules.claims(&left);
            for (_, group) in columns.iter().filter(|group| group.0 & claims == 0) {
                for &column in &group[group.partition_point(|&column| (column as usize) < from)..] {
                    let right = self.parts[children[1]].states[column as usize].clone();
                    let root = self.decide(class, &left, &right)?;
                    self.parts[class].draft.cells.push(Cell { column, root });
                }
            }
            let part = &mut self.parts[class];
            if part.draft.end_run(row, &mut self.gauge)? < width - from && part.default == Ref::NONE {
                part.default = part.number(self.rules.clash().expect("rules with claims have a clash"));
            }
        }
        self.parts[class].columns = columns;
        Ok(())
    }

    /// The tree of the questions that `step` asks, in the order in which it asks them.
    fn decide(&mut self, class: usize, left: &R::State, right: &R::State) -> Result<Ref, Stop> {
        let (part, letter) = (&mut self.parts[class], &mut self.letter);
        loop {
            self.gauge.spend(2)?;
            let mut result = part.number(self.rules.step(letter.space, left, right, letter));
            self.lows.resize(letter.asked.len(), None);
            loop {
                let (Some(&track), Some(known)) = (letter.asked.last(), self.lows.last_mut()) else {
                    return Ok(result);
                };
                let Some(low) = *known else {
                    (*known, letter.bits[track as usize]) = (Some(result), Some(true));
                    break;
                };
                result = bdd::append(&mut part.nodes, Node { track, low, high: result }, &mut self.gauge)?;
                letter.bits[track as usize] = None;
                letter.asked.pop();
                self.lows.pop();
            }
        }
    }
}
