//! Operations that copy the reachable part of an automaton, numbering states in the order in which a search over
//! rows, then columns, then each diagram's low branch first, meets them.

use std::sync::Arc;

use elgot_budget::Exhausted;

use super::shape::{Agenda, Shape};
use super::table::{Cell, Draft, Table};
use super::{Gta, Guide};
use crate::bdd::{self, Copier, Ref, Track};
use crate::context::{Gauge, Stop};
use crate::{Context, Status};

const UNSEEN: u32 = u32::MAX;

#[derive(Default)]
struct Axis {
    line_of: Vec<u32>,
    new_of: Vec<u32>,
    old_of: Vec<u32>,
    done: usize,
}

struct Part<'a> {
    table: &'a Table,
    copier: Copier,
    axes: [Axis; 2],
    draft: Draft,
    default: Ref,
}

/// An automaton that may have unreachable states and nodes, and listed cells that equal the default.
pub(super) struct Raw<'a> {
    pub guide: &'a Arc<Guide>,
    pub shape: &'a Arc<Shape>,
    pub tables: &'a [Table],
    pub statuses: &'a [Status],
    pub depth: usize,
}

impl Raw<'_> {
    /// The part that is reachable if the track `fixed` is always 1.
    pub fn reachable(&self, fixed: Option<Track>, cx: &Context) -> Result<Gta, Exhausted> {
        let mut gauge = cx.gauge();
        bdd::descend(self.depth, || self.copy(fixed, &mut gauge)).map_err(|Stop| gauge.cause)
    }

    fn copy(&self, fixed: Option<Track>, gauge: &mut Gauge) -> Result<Gta, Stop> {
        let mut parts = Vec::with_capacity(self.tables.len());
        for table in self.tables {
            let axes = table.lines().map(|lines| Axis { new_of: vec![UNSEEN; lines], ..Axis::default() });
            let mut part = Part {
                table,
                copier: Copier::new(fixed),
                axes,
                draft: Draft::with_capacity(2 * table.rows.len(), table.rows.cells.len()),
                default: Ref::NONE,
            };
            if !parts.is_empty() {
                part.copy(Ref::leaf(table.initial), gauge)?;
            }
            parts.push(part);
        }
        let (mut agenda, mut cells) = (Agenda::upward(self.shape), Vec::new());
        while let Some(class) = agenda.pop() {
            for (side, child) in self.shape.children(class).into_iter().enumerate() {
                while let Some(&state) = parts[child].copier.reached.get(parts[class].axes[side].line_of.len()) {
                    let (old, axis) = (self.tables[class].line_of[side][state as usize], &mut parts[class].axes[side]);
                    if axis.new_of[old as usize] == UNSEEN {
                        axis.new_of[old as usize] = axis.old_of.len() as u32;
                        axis.old_of.push(old);
                    }
                    axis.line_of.push(axis.new_of[old as usize]);
                }
            }
            let known = parts[class].copier.reached.len();
            parts[class].fill(&mut cells, gauge)?;
            if parts[class].copier.reached.len() > known {
                agenda.push_parents(class);
            }
        }
        let statuses = parts[0].copier.reached.iter().map(|&state| self.statuses[state as usize]).collect();
        let tables = parts.into_iter().map(|part| part.finish(gauge)).collect::<Result<_, _>>()?;
        Ok(Gta::new(self.guide.clone(), self.shape.clone(), tables, statuses, self.depth))
    }
}

impl Part<'_> {
    fn copy(&mut self, root: Ref, gauge: &mut Gauge) -> Result<Ref, Stop> {
        self.copier.copy(&self.table.nodes, self.table.states(), root, gauge)
    }

    fn fill(&mut self, cells: &mut Vec<Cell>, gauge: &mut Gauge) -> Result<(), Stop> {
        let [height, width] = [0, 1].map(|side| self.axes[side].old_of.len());
        let [old_height, old_width] = [0, 1].map(|side| self.axes[side].done);
        for row in if width > old_width { 0 } else { old_height }..height {
            let from = if row < old_height { old_width as u32 } else { 0 };
            let listed = self.table.rows.get(self.axes[0].old_of[row] as usize);
            gauge.spend(1 + listed.len() / 8)?;
            let renumbered =
                listed.iter().map(|cell| Cell { column: self.axes[1].new_of[cell.column as usize], ..*cell });
            cells.clear();
            cells.extend(renumbered.filter(|cell| (from..UNSEEN).contains(&cell.column)));
            cells.sort_unstable_by_key(|cell| cell.column);
            // The default is met at the first gap, so that the numbering does not depend on which cell it is.
            let gap = (from..).zip(&*cells).position(|(column, cell)| cell.column != column).unwrap_or(cells.len());
            for index in 0..=cells.len() {
                if index == gap && cells.len() < width - from as usize {
                    self.default = self.copy(self.table.default, gauge)?;
                }
                if let Some(&Cell { column, root }) = cells.get(index) {
                    let root = self.copy(root, gauge)?;
                    self.draft.cells.push(Cell { column, root });
                }
            }
            self.draft.end_run(row, gauge)?;
        }
        (self.axes[0].done, self.axes[1].done) = (height, width);
        Ok(())
    }

    fn finish(self, gauge: &mut Gauge) -> Result<Table, Stop> {
        let [rows, columns] = self.axes;
        Ok(Table {
            states: self.copier.reached.len() as u32,
            initial: 0,
            rows: self.draft.finish(rows.old_of.len(), self.default, gauge)?,
            columns: columns.old_of.len() as u32,
            line_of: [rows.line_of, columns.line_of],
            default: self.default,
            nodes: self.copier.nodes,
        })
    }
}

/// Renames track `t` to `map[t]` in diagrams that need not be ordered, and leaves unreachable nodes behind.
pub(super) fn reorder(tables: &mut [Table], map: &[Track], cx: &Context) -> Result<(), Exhausted> {
    let (mut gauge, mut roots) = (cx.gauge(), Vec::new());
    for table in tables.iter_mut().filter(|table| !table.nodes.is_empty()) {
        roots.clear();
        roots.extend(table.rows.cells.iter().map(|cell| cell.root));
        table.nodes = bdd::reorder(&table.nodes, &mut roots, map, &mut gauge).map_err(|Stop| gauge.cause)?;
        table.rows.cells.iter_mut().zip(&roots).for_each(|(cell, &root)| cell.root = root);
    }
    Ok(())
}

impl Gta {
    fn raw(&self) -> Raw<'_> {
        Raw {
            guide: &self.guide,
            shape: &self.shape,
            tables: &self.tables,
            statuses: &self.statuses,
            depth: self.depth,
        }
    }

    /// A minimised automaton as it is printed: with a minimal table for each state space, numbered so that all
    /// automata of one language become equal.
    pub fn canonical(self, cx: &Context) -> Result<Self, Exhausted> {
        if Arc::ptr_eq(&self.shape, &self.guide.shape) {
            return self.raw().reachable(None, cx);
        }
        self.expand(self.guide.shape.clone()).quotient(u64::MAX, cx)?.raw().reachable(None, cx)
    }

    /// The automaton for the trees in which `track` is 1 wherever it is read. It may need minimising.
    pub fn fix(&self, track: Track, cx: &Context) -> Result<Self, Exhausted> {
        self.raw().reachable(Some(track), cx)
    }

    /// Renames track `t` to `map[t]`, in any order. If several become one, the result may need minimising.
    pub fn reorder(&self, map: &[Track], cx: &Context) -> Result<Self, Exhausted> {
        let mut tables = self.tables.to_vec();
        reorder(&mut tables, map, cx)?;
        Raw { tables: &tables, depth: map.len(), ..self.raw() }.reachable(None, cx)
    }
}
