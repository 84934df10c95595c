//! Automata from tables that list every pair of states.

use std::sync::Arc;

use elgot_budget::Exhausted;

use super::copy::Raw;
use super::table::{Cell, Rows, Table};
use super::{Gta, Guide, State};
use crate::bdd::{self, Choice, Ref};
use crate::context::{Gauge, Stop};
use crate::{Context, Status};

/// The states and transitions of one state space.
#[derive(Clone, Debug)]
pub struct ExplicitTable {
    /// The number of states, which is not 0.
    pub states: u32,
    /// The state of an empty subtree.
    pub initial: State,
    /// One for each left state and, within that, each right state.
    pub choices: Vec<Choice>,
}

impl ExplicitTable {
    fn table(&self, [height, width]: [u32; 2], tracks: usize, gauge: &mut Gauge) -> Result<Table, Stop> {
        let (nodes, roots) = bdd::diagrams(&self.choices, tracks, gauge)?;
        let mut rows = Rows::with_capacity(height as usize, roots.len());
        for row in roots.chunks(width as usize) {
            rows.cells.extend((0..).zip(row).map(|(column, &root)| Cell { column, root }));
            rows.end_row(gauge)?;
        }
        let Self { states, initial, .. } = *self;
        let line_of = [height, width].map(|lines| (0..lines).collect());
        Ok(Table { states, initial, line_of, columns: width, rows, default: Ref::NONE, nodes })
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
            table.table(space.children.map(|child| explicit[child.index()].states), tracks, &mut gauge)
        });
        let tables = tables.collect::<Result<Vec<_>, _>>().map_err(|Stop| gauge.cause)?;
        Raw { guide, shape: &guide.shape, tables: &tables, statuses, depth: tracks }.reachable(None, cx)
    }
}
