//! The subset construction. It can be stopped between two rows and go on later.
//!
//! A row of the result is a set of rows, and a column a set of columns. For a new row, the union of its members is
//! made once, column by column. A cell is then the union of that over the members of its column. Both steps visit
//! listed cells only, and add the default wherever fewer were listed than there are members.

use super::nfa::{NOTHING, Nfa};
use super::shape::{Agenda, Shape};
use super::table::{Cell, Draft, Jagged, Rows, Table};
use super::{Gta, State};
use crate::bdd::Ref;
use crate::context::{Gauge, Stop};
use crate::dfa::Copier;
use crate::sets::Sets;
use crate::{Padding, Status};

const UNSEEN: u32 = u32::MAX;

struct Axis {
    line_of: Vec<u32>,
    /// Sets of the original's lines.
    sets: Sets,
    /// The line that each set is.
    numbers: Vec<u32>,
    /// The set that each line is.
    lines: Vec<u32>,
}

struct Part {
    copier: Copier,
    axes: [Axis; 2],
    /// For each row, the union of its members, over the original's columns.
    unions: Rows,
    /// For each row, the number of columns whose cells are known.
    done: Vec<u32>,
    /// For each of the original's columns, the columns that hold it, in ascending order.
    holders: Vec<Vec<u32>>,
    draft: Draft,
    default: Ref,
}

/// Unions of diagrams under keys, with how many went into each.
#[derive(Default)]
struct Tally {
    entries: Vec<(Ref, u32)>,
    touched: Vec<u32>,
}

impl Tally {
    fn widen(&mut self, keys: usize) {
        self.entries.resize(keys.max(self.entries.len()), (NOTHING, 0));
    }

    #[inline(always)]
    fn add(&mut self, key: u32, diagram: Ref, nfa: &mut Nfa, gauge: &mut Gauge) -> Result<(), Stop> {
        let (union, count) = &mut self.entries[key as usize];
        if *count == 0 {
            self.touched.push(key);
            *union = diagram;
        } else {
            *union = nfa.union(*union, diagram, gauge)?;
        }
        *count += 1;
        Ok(())
    }

    /// Takes the union under `key`, with the default if fewer than `members` went into it.
    #[inline(always)]
    fn take(&mut self, key: u32, members: usize, default: Ref, nfa: &mut Nfa, gauge: &mut Gauge) -> Result<Ref, Stop> {
        let (union, count) = std::mem::replace(&mut self.entries[key as usize], (NOTHING, 0));
        if (count as usize) < members { nfa.union(union, default, gauge) } else { Ok(union) }
    }
}

pub(super) struct Subsets<'a> {
    gta: &'a Gta,
    pub nfas: Vec<Nfa<'a>>,
    parts: Vec<Part>,
    agenda: Agenda<'a>,
    tally: Tally,
    members: Vec<u32>,
}

impl<'a> Subsets<'a> {
    pub fn new(gta: &'a Gta, mut nfas: Vec<Nfa<'a>>, padding: Padding, gauge: &mut Gauge) -> Result<Self, Stop> {
        let starts = initial_states(&gta.shape, &nfas, &gta.tables, padding, gauge)?;
        let mut parts = Vec::with_capacity(nfas.len());
        for (class, nfa) in nfas.iter_mut().enumerate() {
            let axis =
                |lines| Axis { line_of: Vec::new(), sets: Sets::new(lines), numbers: Vec::new(), lines: Vec::new() };
            let mut part = Part {
                copier: Copier::new(None),
                axes: nfa.table.lines().map(axis),
                unions: Rows::with_capacity(nfa.table.rows.len(), nfa.table.rows.cells.len()),
                done: Vec::new(),
                holders: vec![Vec::new(); nfa.table.columns as usize],
                draft: Draft::default(),
                default: Ref::NONE,
            };
            if class > 0 {
                let mut initial = NOTHING;
                for state in (0..nfa.table.states).filter(|&state| starts[class][state as usize]) {
                    initial = nfa.union(initial, nfa.moved(Ref::leaf(state)), gauge)?;
                }
                part.copy(initial, nfa, gauge)?;
            }
            parts.push(part);
        }
        Ok(Self { gta, nfas, parts, agenda: Agenda::upward(&gta.shape), tally: Tally::default(), members: Vec::new() })
    }

    /// Goes on until the gauge has counted `until`, and returns whether the construction is complete.
    pub fn run(&mut self, until: u64, gauge: &mut Gauge) -> Result<bool, Stop> {
        let shape = &*self.gta.shape;
        while let Some(class) = self.agenda.pop() {
            for (side, child) in shape.children(class).into_iter().enumerate() {
                while let Some(&set) = self.parts[child].copier.reached.get(self.parts[class].axes[side].line_of.len())
                {
                    let (from, line_of) = (&self.nfas[child], &self.gta.tables[class].line_of[side]);
                    let states = if set == Sets::EMPTY { &[from.dead][..] } else { from.sets.get(set) };
                    self.members.clear();
                    self.members.extend(states.iter().map(|&state| line_of[state as usize]));
                    self.members.sort_unstable();
                    self.members.dedup();
                    self.parts[class].place(side, &self.members, gauge)?;
                }
            }
            let part = &mut self.parts[class];
            let known = part.copier.reached.len();
            let complete = part.fill(&mut self.nfas[class], &mut self.tally, until, gauge)?;
            if part.copier.reached.len() > known {
                shape.parents(class).for_each(|(parent, _)| self.agenda.push(parent));
            }
            if !complete {
                self.agenda.push(class);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The complete automaton, in which the empty set has the status `least`.
    pub fn finish(self, least: Status, gauge: &mut Gauge) -> Result<Gta, Stop> {
        let Self { gta, nfas, parts, .. } = self;
        let greatest =
            |states: &[State]| states.iter().map(|&state| gta.statuses[state as usize]).fold(least, Ord::max);
        let statuses = parts[0].copier.reached.iter().map(|&set| greatest(nfas[0].sets.get(set))).collect();
        drop(nfas);
        let tables = parts.into_iter().map(|part| part.finish(gauge)).collect::<Result<_, _>>()?;
        Ok(Gta::new(gta.guide.clone(), gta.shape.clone(), tables, statuses, gta.depth))
    }
}

impl Part {
    #[inline(always)]
    fn copy(&mut self, diagram: Ref, nfa: &Nfa, gauge: &mut Gauge) -> Result<Ref, Stop> {
        self.copier.copy(nfa.diagrams.nodes(), nfa.sets.len(), diagram, gauge)
    }

    /// Gives the next state of a child, which has these lines of the original, its row or column.
    fn place(&mut self, side: usize, members: &[u32], gauge: &mut Gauge) -> Result<(), Stop> {
        let axis = &mut self.axes[side];
        let set = axis.sets.intern(members, gauge)?;
        axis.numbers.resize(axis.sets.len(), UNSEEN);
        let number = &mut axis.numbers[set as usize];
        if *number == UNSEEN {
            *number = axis.lines.len() as u32;
            axis.lines.push(set);
            match side {
                0 => self.done.push(0),
                _ => members.iter().for_each(|&member| self.holders[member as usize].push(*number)),
            }
        }
        axis.line_of.push(*number);
        Ok(())
    }

    /// Computes the cells of new rows and new columns, unless the gauge reaches `until` first.
    fn fill(&mut self, nfa: &mut Nfa, tally: &mut Tally, until: u64, gauge: &mut Gauge) -> Result<bool, Stop> {
        let (width, default) = (self.axes[1].lines.len() as u32, nfa.default());
        tally.widen(width.max(nfa.table.columns) as usize);
        for row in 0..self.done.len() {
            if self.done[row] == width {
                continue;
            }
            if gauge.meter.spent() >= until {
                return Ok(false);
            }
            if row == self.unions.len() {
                self.unite(row, nfa, tally, gauge)?;
            }
            let from = std::mem::replace(&mut self.done[row], width);
            for cell in self.unions.get(row) {
                let holders = &self.holders[cell.column as usize];
                let fresh =
                    if from == 0 { 0 } else { holders.iter().rposition(|&old| old < from).map_or(0, |i| i + 1) };
                gauge.spend(1 + (holders.len() - fresh) / 2)?;
                for &column in &holders[fresh..] {
                    tally.add(column, cell.root, nfa, gauge)?;
                }
            }
            for index in 0..tally.touched.len() {
                let (column, axis) = (tally.touched[index], &self.axes[1]);
                let members = if default == NOTHING { 0 } else { axis.sets.get(axis.lines[column as usize]).len() };
                let union = tally.take(column, members, default, nfa, gauge)?;
                if union != default {
                    let root = self.copy(union, nfa, gauge)?;
                    self.draft.cells.push(Cell { column, root });
                }
            }
            tally.touched.clear();
            if self.draft.end_run(row, gauge)? < (width - from) as usize && self.default == Ref::NONE {
                self.default = self.copy(default, nfa, gauge)?;
            }
        }
        Ok(true)
    }

    /// Adds the union of the members of `row`.
    fn unite(&mut self, row: usize, nfa: &mut Nfa, tally: &mut Tally, gauge: &mut Gauge) -> Result<(), Stop> {
        let (table, default) = (nfa.table, nfa.default());
        let members = self.axes[0].sets.get(self.axes[0].lines[row]);
        for &member in members {
            let cells = table.rows.get(member as usize);
            gauge.spend(1 + cells.len() / 2)?;
            for cell in cells {
                tally.add(cell.column, nfa.moved(cell.root), nfa, gauge)?;
            }
        }
        for index in 0..tally.touched.len() {
            let column = tally.touched[index];
            let root = tally.take(column, members.len(), default, nfa, gauge)?;
            if root != default {
                self.unions.cells.push(Cell { column, root });
            }
        }
        tally.touched.clear();
        self.unions.end_row(gauge)
    }

    fn finish(self, gauge: &mut Gauge) -> Result<Table, Stop> {
        let [rows, columns] = self.axes;
        drop(self.unions);
        Ok(Table {
            states: self.copier.reached.len() as u32,
            initial: 0,
            rows: self.draft.finish(rows.lines.len(), self.default, gauge)?,
            columns: columns.lines.len() as u32,
            line_of: [rows.line_of, columns.line_of],
            default: self.default,
            nodes: self.copier.nodes,
        })
    }
}

/// The states that an empty subtree stands for: with padding, those of all trees with zeros on the remaining tracks.
fn initial_states(
    shape: &Shape,
    nfas: &[Nfa],
    tables: &[Table],
    padding: Padding,
    gauge: &mut Gauge,
) -> Result<Jagged<bool>, Stop> {
    let mut reached = Jagged::per_state(tables, false);
    for (class, table) in tables.iter().enumerate() {
        reached[class][table.initial as usize] = true;
    }
    if padding == Padding::None {
        return Ok(reached);
    }
    let mut agenda = Agenda::upward(shape);
    let (mut active, mut seen) = ([Vec::new(), Vec::new()], Vec::new());
    while let Some(class) = agenda.pop() {
        let (nfa, table) = (&nfas[class], &tables[class]);
        for (side, child) in shape.children(class).into_iter().enumerate() {
            super::table::reset(&mut active[side], table.lines()[side], false);
            let lines = table.line_of[side].iter().zip(&reached[child]);
            lines.for_each(|(&line, &reached)| active[side][line as usize] |= reached);
        }
        let width = active[1].iter().filter(|&&active| active).count();
        super::table::reset(&mut seen, table.slots(), false);
        let mut grew = false;
        let mut visit = |cell: Ref| {
            if !std::mem::replace(&mut seen[cell.slot(table.states())], true) {
                for &state in nfa.on_zeros(nfa.moved(cell)) {
                    grew |= !std::mem::replace(&mut reached[class][state as usize], true);
                }
            }
        };
        gauge.spend(1 + table.slots() / 16)?;
        for (cells, _) in table.rows.iter().zip(&active[0]).filter(|(_, active)| **active) {
            gauge.spend(1 + cells.len() / 8)?;
            let listed = cells.iter().filter(|cell| active[1][cell.column as usize]).map(|cell| visit(cell.root));
            if listed.count() < width {
                visit(table.default);
            }
        }
        if grew {
            shape.parents(class).for_each(|(parent, _)| agenda.push(parent));
        }
    }
    Ok(reached)
}
