//! Guided tree automata: deterministic, bottom-up, with a table for each state space of a [`Guide`].
//!
//! The root's letter gives the Boolean variables. The tree without any node means nothing, so the root's state space
//! has only the states that other trees reach, and its initial state is that of a lone root with a letter of zeros.

mod basic;
mod build;
mod copy;
mod example;
mod explicit;
mod fates;
mod file;
mod guide;
mod lines;
mod memo;
mod minimize;
mod nfa;
mod product;
mod project;
mod shape;
mod simulation;
mod subsets;
mod table;
mod types;

use std::sync::{Arc, OnceLock};

pub use basic::TreeBasic;
pub use build::{Letter, Rules};
pub use example::{Tree, TreeNode};
pub use explicit::{ExplicitTable, Listed};
pub use fates::Fate;
pub use file::{GtaFile, Variable};
pub use guide::{DUMMY_UNIVERSE, Guide, GuideError, Role, Side, Space, SpaceInfo, SpaceSet, Universe};
pub use table::Table;
pub use types::{Type, Variant};

use crate::bdd::{self, Track};
use crate::{Size, Status};
use shape::Shape;
use table::Jagged;

/// A state's number within its state space.
pub type State = u32;

/// A complete deterministic tree automaton, all of whose states are reachable. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Gta {
    guide: Arc<Guide>,
    shape: Arc<Shape>,
    /// One for each class of the shape.
    tables: Arc<Vec<Table>>,
    /// Those of the root's states.
    statuses: Vec<Status>,
    /// A bound on the number of tracks on any path.
    depth: usize,
    fates: OnceLock<Arc<Jagged<Fate>>>,
}

impl Gta {
    fn new(guide: Arc<Guide>, shape: Arc<Shape>, mut tables: Vec<Table>, statuses: Vec<Status>, depth: usize) -> Self {
        let [left, right] = shape.children(0).map(|child| tables[child].initial);
        tables[0].initial = tables[0].step(left, right, |_| false);
        // Shared tracks are counted twice in a product, which would double the bound each time.
        let exact = || tables.iter().map(|table| bdd::depth(&table.nodes)).max().unwrap_or(0);
        let depth = if depth < 32 { depth } else { depth.min(exact()) };
        let gta = Self { guide, shape, tables: Arc::new(tables), statuses, depth, fates: OnceLock::new() };
        debug_assert!(gta.is_consistent());
        gta
    }

    fn is_consistent(&self) -> bool {
        self.tables.len() == self.shape.len()
            && self.statuses.len() == self.tables[0].states()
            && self.tables.iter().enumerate().all(|(class, table)| {
                table.is_consistent(self.shape.children(class).map(|child| self.tables[child].states()))
            })
    }

    /// The automaton that gives every tree this status.
    pub fn constant(guide: &Arc<Guide>, status: Status) -> Self {
        let shape = guide.plain.clone();
        let tables = vec![Table::trivial(); shape.len()];
        Self::new(guide.clone(), shape, tables, vec![status], 0)
    }

    /// The guide.
    pub fn guide(&self) -> &Arc<Guide> {
        &self.guide
    }

    /// The states and transitions of a state space. Before [`Gta::canonical`], state spaces may share a table.
    pub fn table(&self, space: Space) -> &Table {
        &self.tables[self.shape.class_of(space)]
    }

    /// The status of each state of the root's state space.
    pub fn statuses(&self) -> &[Status] {
        &self.statuses
    }

    /// How large the automaton is. A shared table counts once, and so do equal rows and columns.
    pub fn size(&self) -> Size {
        self.tables.iter().fold(Size::default(), |size, table| Size {
            states: size.states + table.states(),
            nodes: size.nodes + table.nodes.len(),
            cells: size.cells + table.weight(),
        })
    }

    /// The number of BDD nodes as MONA counts them, with one for each leaf.
    pub fn nodes_and_leaves(&self) -> usize {
        let size = self.size();
        size.nodes + size.states
    }

    /// Whether some tree has this status.
    pub fn has(&self, status: Status) -> bool {
        self.statuses.contains(&status)
    }

    /// The status of every tree, if they all have the same.
    pub fn constant_value(&self) -> Option<Status> {
        let first = self.statuses[0];
        self.statuses.iter().all(|&status| status == first).then_some(first)
    }

    /// The tracks that are tested, in ascending order.
    pub fn tracks(&self) -> Vec<Track> {
        let mut tested = Vec::new();
        for node in self.tables.iter().flat_map(|table| &table.nodes) {
            let track = node.track as usize;
            if track >= tested.len() {
                tested.resize(track + 1, false);
            }
            tested[track] = true;
        }
        (0..).zip(tested).filter_map(|(track, tested)| tested.then_some(track)).collect()
    }

    /// Changes the status of every tree. The result may need minimising.
    pub fn map_status(&mut self, change: impl Fn(Status) -> Status) {
        for status in &mut self.statuses {
            *status = change(*status);
        }
        if let Some(fates) = self.fates.get_mut() {
            let changed = Fate::ALL.map(|fate| fate.statuses().map(&change).collect::<Fate>());
            for fate in Arc::make_mut(fates).all_mut() {
                *fate = changed[fate.index()];
            }
        }
    }

    /// Renames track `t` to `map[t]`. The map must keep the order of the tracks that are tested.
    pub fn rename(&mut self, map: &[Track]) {
        for node in Arc::make_mut(&mut self.tables).iter_mut().flat_map(|table| &mut table.nodes) {
            node.track = map[node.track as usize];
        }
        debug_assert!(self.is_consistent());
    }

    /// The same automaton with a finer shape. It may need minimising.
    fn expand(&self, shape: Arc<Shape>) -> Self {
        let tables = (0..shape.len()).map(|class| self.table(shape.member(class)).clone()).collect();
        Self::new(self.guide.clone(), shape, tables, self.statuses.clone(), self.depth)
    }
}
