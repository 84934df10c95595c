//! Automata from tables that the caller lists, in time linear in the listed transitions.

use std::sync::Arc;

use elgot_budget::Exhausted;

use super::copy::Raw;
use super::table::{Cell, Draft, Table};
use super::{Gta, Guide, State};
use crate::bdd::{self, Choice, Node, Ref};
use crate::context::{Gauge, Stop};
use crate::{Context, Status};

/// The states of one state space, with cases for every pair of its children's states.
#[derive(Clone, Debug)]
pub struct ExplicitTable {
    /// The number of states, which is not 0.
    pub states: u32,
    /// The state of an empty subtree.
    pub initial: State,
    /// One for each left state and, within that, each right state.
    pub choices: Vec<Choice>,
}

/// The states of one state space, with diagrams for some pairs of its children's. An empty subtree is in state 0.
#[derive(Clone, Debug, Default)]
pub struct Listed {
    /// The number of states.
    pub states: usize,
    /// A left and a right state, and the diagram that they lead to. No pair comes twice.
    pub cells: Vec<(State, State, Ref)>,
    /// Where every other pair leads.
    pub default: State,
    /// The inner nodes of the diagrams, children first.
    pub nodes: Vec<Node>,
}

impl ExplicitTable {
    fn table(&self, child_states: [usize; 2], tracks: usize, gauge: &mut Gauge) -> Result<Table, Stop> {
        let (nodes, roots) = bdd::diagrams(&self.choices, tracks, gauge)?;
        let pairs = (0..child_states[0] as State)
            .flat_map(|left| (0..child_states[1] as State).map(move |right| (left, right)));
        let cells = pairs.zip(roots).map(|((left, right), root)| (left, right, root)).collect();
        let listed = Listed { states: self.states as usize, cells, default: 0, nodes };
        Ok(Table { initial: self.initial, ..listed.table(child_states, gauge)? })
    }
}

impl Listed {
    fn table(self, child_states: [usize; 2], gauge: &mut Gauge) -> Result<Table, Stop> {
        let (mut draft, default) = (Draft::default(), Ref::leaf(self.default));
        for (row, column, root) in self.cells {
            draft.cells.push(Cell { column, root });
            draft.end_run(row as usize, gauge)?;
        }
        let rows = draft.finish(child_states[0], default, gauge)?;
        Ok(Table::unshared(self.states, rows, child_states[1], default, self.nodes))
    }
}

impl Gta {
    /// The reachable part of the automaton with a table, over `tracks` tracks, for each state space, and a status for
    /// each state of the root's.
    pub fn from_tables(
        guide: &Arc<Guide>,
        explicit: &[ExplicitTable],
        tracks: usize,
        statuses: &[Status],
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        let mut gauge = cx.gauge();
        let tables = explicit.iter().zip(guide.spaces()).map(|(table, space)| {
            table.table(space.children.map(|child| explicit[child.index()].states as usize), tracks, &mut gauge)
        });
        let tables = tables.collect::<Result<Vec<_>, _>>().map_err(|Stop| gauge.cause)?;
        Self::from_parts(guide, &tables, statuses, cx)
    }

    /// The minimal automaton with these transitions for each state space, and these statuses at the root.
    pub fn from_listed(
        guide: &Arc<Guide>,
        listed: Vec<Listed>,
        statuses: &[Status],
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        let (sizes, mut gauge) = (Vec::from_iter(listed.iter().map(|table| table.states)), cx.gauge());
        let tables = listed
            .into_iter()
            .zip(guide.spaces())
            .map(|(table, space)| table.table(space.children.map(|child| sizes[child.index()]), &mut gauge));
        let tables = tables.collect::<Result<Vec<_>, _>>().map_err(|Stop| gauge.cause)?;
        Self::from_parts(guide, &tables, statuses, cx)?.minimize(cx)
    }

    /// The reachable part of the automaton with one of `tables` for each state space.
    pub(super) fn from_parts(
        guide: &Arc<Guide>,
        tables: &[Table],
        statuses: &[Status],
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        let depth = tables.iter().map(|table| bdd::depth(&table.nodes).min(table.nodes.len())).max().unwrap_or(0);
        Raw { guide, shape: &guide.shape, tables, statuses, depth }.reachable(None, cx)
    }
}
