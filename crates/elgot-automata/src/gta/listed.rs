//! Automata from sparse tables, in time linear in the listed transitions.

use std::sync::Arc;

use elgot_budget::Exhausted;

use super::copy::Raw;
use super::table::{Cell, Draft, Table};
use super::{Gta, Guide, State};
use crate::bdd::{self, Node, Ref};
use crate::context::Stop;
use crate::{Context, Status};

/// The transitions of one state space. An empty subtree is in state 0.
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

impl Gta {
    /// The minimal automaton with these transitions for each state space, and these statuses at the root.
    pub fn from_listed(
        guide: &Arc<Guide>,
        spaces: Vec<Listed>,
        statuses: &[Status],
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        let (sizes, mut gauge) = (Vec::from_iter(spaces.iter().map(|listed| listed.states)), cx.gauge());
        let mut tables = Vec::with_capacity(spaces.len());
        for (Listed { states, cells, default, nodes }, info) in spaces.into_iter().zip(guide.spaces()) {
            let [height, width] = info.children.map(|child| sizes[child.index()]);
            let (mut draft, default) = (Draft::default(), Ref::leaf(default));
            for (row, column, root) in cells {
                draft.cells.push(Cell { column, root });
                draft.end_run(row as usize, &mut gauge).map_err(|Stop| gauge.cause)?;
            }
            let rows = draft.finish(height, default, &mut gauge).map_err(|Stop| gauge.cause)?;
            let line_of = [height, width].map(|lines| (0..lines as u32).collect());
            tables.push(Table {
                states: states as u32,
                initial: 0,
                line_of,
                columns: width as u32,
                rows,
                default,
                nodes,
            });
        }
        let depth = tables.iter().map(|table| bdd::depth(&table.nodes)).max().unwrap_or(0);
        Raw { guide, shape: &guide.shape, tables: &tables, statuses, depth }.reachable(None, cx)?.minimize(cx)
    }
}
