//! The transitions of one state space.
//!
//! A table has a cell for each pair of a left and a right state, and the cell is a diagram whose leaves are states.
//! Three things keep that far from quadratic. States that act alike as a left child share a row, and those that act
//! alike as a right child share a column. And only the cells that differ from the most common one are listed: where
//! first-order variables occur, most pairs of subtrees hold one of them twice and lead to the same sink.

use std::ops::{Index, IndexMut};

use elgot_budget::Exhausted;

use super::State;
use crate::bdd::{self, Node, Ref, Track};
use crate::context::{Gauge, Stop};

/// A listed cell of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub column: u32,
    pub root: Ref,
}

/// The listed cells of each row, in any order within a row.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    starts: Vec<u32>,
    pub cells: Vec<Cell>,
}

impl Rows {
    pub fn with_capacity(rows: usize, cells: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, cells: Vec::with_capacity(cells) }
    }

    /// Makes a row of the cells that were pushed since the last one.
    #[inline]
    pub fn end_row(&mut self, gauge: &mut Gauge) -> Result<(), Stop> {
        self.starts.push(cell_index(self.cells.len(), gauge)?);
        Ok(())
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> &[Cell] {
        &self.cells[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Cell]> {
        self.starts.windows(2).map(|range| &self.cells[range[0] as usize..range[1] as usize])
    }

    /// The same cells by column.
    pub fn transposed(&self, columns: usize) -> Self {
        let mut starts = vec![0; columns + 2];
        self.cells.iter().for_each(|cell| starts[cell.column as usize + 2] += 1);
        (2..starts.len()).for_each(|column| starts[column] += starts[column - 1]);
        let mut cells = self.cells.clone();
        for (row, listed) in (0..).zip(self.iter()) {
            for cell in listed {
                let next = &mut starts[cell.column as usize + 1];
                cells[*next as usize] = Cell { column: row, root: cell.root };
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, cells }
    }
}

#[inline(always)]
fn cell_index(count: usize, gauge: &mut Gauge) -> Result<u32, Stop> {
    u32::try_from(count).map_err(|_| gauge.stop(Exhausted::Capacity("cells in a tree automaton's table")))
}

/// The cells of a table that grows in both directions, so that a row comes in several runs.
#[derive(Default)]
pub(super) struct Draft {
    pub cells: Vec<Cell>,
    /// A row, and where a run of its cells ends.
    runs: Vec<(u32, u32)>,
}

impl Draft {
    pub fn with_capacity(rows: usize, cells: usize) -> Self {
        Self { cells: Vec::with_capacity(cells), runs: Vec::with_capacity(rows) }
    }

    /// Gives `row` the cells that were pushed since the last run, and returns how many they are.
    #[inline]
    pub fn end_run(&mut self, row: usize, gauge: &mut Gauge) -> Result<usize, Stop> {
        let (start, end) = (self.runs.last().map_or(0, |run| run.1), cell_index(self.cells.len(), gauge)?);
        if end > start {
            self.runs.push((row as u32, end));
        }
        Ok((end - start) as usize)
    }

    /// The cells of a run. Empty ones are not counted.
    pub fn run(&self, index: usize) -> &[Cell] {
        &self.cells[index.checked_sub(1).map_or(0, |before| self.runs[before].1) as usize..self.runs[index].1 as usize]
    }

    /// Sorts the cells by row. Those that equal `default` are left out.
    pub fn finish(self, rows: usize, default: Ref, gauge: &mut Gauge) -> Result<Rows, Stop> {
        let Self { cells: drafted, runs } = self;
        let spans =
            || runs.iter().scan(0, |start, &(row, end)| Some((row as usize, std::mem::replace(start, end), end)));
        let mut starts = vec![0; rows + 2];
        spans().for_each(|(row, start, end)| starts[row + 2] += end - start);
        (2..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let cells = if runs.is_sorted() {
            starts.remove(0);
            drafted
        } else {
            gauge.reserve(size_of_val(&drafted[..]))?;
            let mut cells = vec![Cell { column: 0, root: Ref::node(0) }; drafted.len()];
            for (row, start, end) in spans() {
                let run = &drafted[start as usize..end as usize];
                cells[starts[row + 1] as usize..][..run.len()].copy_from_slice(run);
                starts[row + 1] += end - start;
            }
            starts.pop();
            cells
        };
        let sorted = Rows { starts, cells };
        if sorted.cells.iter().all(|cell| cell.root != default) {
            return Ok(sorted);
        }
        let mut kept = Rows::with_capacity(rows, sorted.cells.len());
        for row in sorted.iter() {
            kept.cells.extend(row.iter().filter(|cell| cell.root != default));
            kept.end_row(gauge)?;
        }
        Ok(kept)
    }
}

/// The states of a state space and the transitions into them.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) states: u32,
    pub(super) initial: State,
    /// The row of each left state, and the column of each right state. None is unused.
    pub(super) line_of: [Vec<u32>; 2],
    pub(super) columns: u32,
    pub(super) rows: Rows,
    /// The leaf in every cell that is not listed, and in none that is; or `Ref::NONE` if all are listed.
    pub(super) default: Ref,
    pub(super) nodes: Vec<Node>,
}

impl Table {
    /// One state, over children with one state.
    pub(super) fn trivial() -> Self {
        Self::unshared(1, Rows { starts: vec![0, 0], cells: Vec::new() }, 1, Ref::leaf(0), Vec::new())
    }

    /// A table in which each state of a child has a line of its own, and an empty subtree is in state 0.
    pub(super) fn unshared(states: usize, rows: Rows, columns: usize, default: Ref, nodes: Vec<Node>) -> Self {
        let line_of = [rows.len(), columns].map(|lines| (0..lines as u32).collect());
        Self { states: states as u32, initial: 0, line_of, columns: columns as u32, rows, default, nodes }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.states as usize
    }

    /// The state of an empty subtree.
    pub fn initial(&self) -> State {
        self.initial
    }

    /// The inner BDD nodes, children first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The number of states of the left and of the right child's state space.
    pub fn child_states(&self) -> [usize; 2] {
        [self.line_of[0].len(), self.line_of[1].len()]
    }

    /// The diagram for a left state and each right state.
    pub fn row(&self, left: State) -> impl Iterator<Item = Ref> + '_ {
        let mut by_column = vec![self.default; self.columns as usize];
        scatter(self.rows.get(self.line_of[0][left as usize] as usize), &mut by_column);
        self.line_of[1].iter().map(move |&column| by_column[column as usize])
    }

    /// The diagram for a left and a right state. It searches a row.
    pub fn cell(&self, left: State, right: State) -> Ref {
        let (row, column) = (self.line_of[0][left as usize], self.line_of[1][right as usize]);
        let listed = self.rows.get(row as usize).iter().find(|cell| cell.column == column);
        listed.map_or(self.default, |cell| cell.root)
    }

    /// The state of a node whose children are in these states. It searches a row.
    pub fn step(&self, left: State, right: State, bit: impl Fn(Track) -> bool) -> State {
        bdd::follow(&self.nodes, self.cell(left, right), bit)
    }

    /// The number of rows and of columns.
    pub(super) fn lines(&self) -> [usize; 2] {
        [self.rows.len(), self.columns as usize]
    }

    /// The number of leaves and inner nodes.
    pub(super) fn slots(&self) -> usize {
        self.states() + self.nodes.len()
    }

    /// The work of a pass over the cells.
    pub(super) fn weight(&self) -> usize {
        self.rows.cells.len() + self.rows.len()
    }

    /// Makes the most common leaf the default.
    pub(super) fn compress(&mut self, counts: &mut Vec<u32>, gauge: &mut Gauge) -> Result<(), Stop> {
        let (listed, all) = (self.rows.cells.len(), self.rows.len() * self.columns as usize);
        if listed * 2 <= all {
            return Ok(());
        }
        counts.clear();
        counts.resize(self.slots(), 0);
        self.rows.cells.iter().for_each(|cell| counts[cell.root.slot(self.states())] += 1);
        let count = |leaf: &Ref| counts[leaf.slot(self.states())] as usize;
        let default = (0..self.states).map(Ref::leaf).max_by_key(count).expect("a table has a state");
        if count(&default) <= all - listed {
            return Ok(());
        }
        let mut rows = Rows::with_capacity(self.rows.len(), all - count(&default));
        let mut by_column = vec![self.default; self.columns as usize];
        for row in self.rows.iter() {
            scatter(row, &mut by_column);
            let cells = (0..).zip(&by_column).map(|(column, &root)| Cell { column, root });
            rows.cells.extend(cells.filter(|cell| cell.root != default));
            rows.end_row(gauge)?;
            by_column.fill(self.default);
        }
        (self.rows, self.default) = (rows, default);
        Ok(())
    }

    pub(super) fn is_consistent(&self, child_states: [usize; 2]) -> bool {
        let uses_all = |side: usize| {
            let mut lines = self.line_of[side].clone();
            lines.sort_unstable();
            lines.dedup();
            lines.into_iter().eq(0..self.lines()[side] as u32)
        };
        let is_a_row = |row: &[Cell]| {
            let mut columns: Vec<u32> = row.iter().map(|cell| cell.column).collect();
            columns.sort_unstable();
            columns.push(self.columns);
            columns.is_sorted_by(|a, b| a < b)
        };
        let exists = |root: Ref| root.slot(self.states()) < self.slots();
        let full = self.rows.cells.len() == self.rows.len() * self.columns as usize;
        self.child_states() == child_states
            && self.initial < self.states
            && (0..2).all(uses_all)
            && self.rows.iter().all(is_a_row)
            && self.rows.cells.iter().all(|cell| exists(cell.root) && cell.root != self.default)
            && if full { self.default == Ref::NONE } else { self.default.is_leaf() && exists(self.default) }
            && bdd::is_ordered(&self.nodes, self.states())
    }
}

/// Puts each cell of a row at its column.
#[inline(always)]
pub(super) fn scatter(row: &[Cell], by_column: &mut [Ref]) {
    row.iter().for_each(|cell| by_column[cell.column as usize] = cell.root);
}

/// Undoes [`scatter`] on an array that was `Ref::NONE` throughout.
#[inline(always)]
pub(super) fn unscatter(row: &[Cell], by_column: &mut [Ref]) {
    row.iter().for_each(|cell| by_column[cell.column as usize] = Ref::NONE);
}

/// Lists of fixed lengths in one allocation.
#[derive(Clone, Debug)]
pub(super) struct Jagged<T> {
    items: Vec<T>,
    starts: Vec<usize>,
}

impl<T: Clone> Jagged<T> {
    pub fn new(lengths: impl Iterator<Item = usize>, value: T) -> Self {
        let mut starts = Vec::with_capacity(lengths.size_hint().0 + 1);
        starts.push(0);
        let mut end = 0;
        for length in lengths {
            end += length;
            starts.push(end);
        }
        Self { items: vec![value; end], starts }
    }

    /// A value for each state of each table.
    pub fn per_state(tables: &[Table], value: T) -> Self {
        Self::new(tables.iter().map(Table::states), value)
    }

    pub fn all_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Index<usize> for Jagged<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

impl<T> IndexMut<usize> for Jagged<T> {
    #[inline(always)]
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        &mut self.items[self.starts[list]..self.starts[list + 1]]
    }
}

/// Empties a buffer and fills it anew.
#[inline]
pub(super) fn reset<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}
