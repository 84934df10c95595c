//! The subset construction. It can be stopped between two rows and go on later.
//!
//! A row of the result is a set of the original's rows, and a column a set of its columns. For a new row, the union of
//! its members is made once, over the original's columns. A cell is then the union of that over the members of its
//! column. Each line is put together from earlier ones where they fit into it, so a cell takes few unions, and most of
//! those give diagrams that the result needs anyway. Only cells that have a listed cell among their pieces are visited.

use super::lines::Lines;
use super::nfa::{NOTHING, Nfa};
use super::shape::{Agenda, Shape};
use super::table::{Cell, Draft, Jagged, Rows, Table, reset, scatter, unscatter};
use super::{Gta, State};
use crate::bdd::{Copier, Ref};
use crate::context::{Gauge, Stop};
use crate::sets::Sets;
use crate::{Padding, Status};

struct Part {
    copier: Copier,
    axes: [Lines; 2],
    /// For each row, the union of its members, over the original's columns.
    unions: Rows,
    /// For each row, the number of columns whose cells are known, and its latest run in the draft.
    progress: Vec<(u32, u32)>,
    /// Until the end, the cells hold diagrams of the [`Nfa`].
    draft: Draft,
    /// For each run of the draft, the one before it in its row.
    earlier: Vec<u32>,
    default: Ref,
}

const NO_RUN: u32 = u32::MAX;

/// Buffers that are empty between two rows.
#[derive(Default)]
struct Scratch {
    tally: Tally,
    /// The listed cells of a row, by piece.
    by_piece: Vec<Ref>,
    /// A bit for each column that has a listed piece.
    due: Vec<u64>,
    members: Vec<u32>,
    marks: Vec<u32>,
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
    scratch: Scratch,
}

impl<'a> Subsets<'a> {
    pub fn new(gta: &'a Gta, mut nfas: Vec<Nfa<'a>>, padding: Padding, gauge: &mut Gauge) -> Result<Self, Stop> {
        let starts = initial_states(&gta.shape, &nfas, &gta.tables, padding, gauge)?;
        let mut parts = Vec::with_capacity(nfas.len());
        for (class, nfa) in nfas.iter_mut().enumerate() {
            let mut part = Part {
                copier: Copier::new(None),
                axes: nfa.table.lines().map(Lines::new),
                unions: Rows::with_capacity(nfa.table.rows.len(), nfa.table.rows.cells.len()),
                progress: Vec::new(),
                earlier: Vec::new(),
                draft: Draft::with_capacity(2 * nfa.table.rows.len(), nfa.table.weight()),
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
        Ok(Self { gta, nfas, parts, agenda: Agenda::upward(&gta.shape), scratch: Scratch::default() })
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
                    let Scratch { members, marks, .. } = &mut self.scratch;
                    members.clear();
                    members.extend(states.iter().map(|&state| line_of[state as usize]));
                    self.parts[class].axes[side].place(members, marks, gauge)?;
                }
            }
            let part = &mut self.parts[class];
            let known = part.copier.reached.len();
            let complete = part.fill(&mut self.nfas[class], &mut self.scratch, until, gauge)?;
            if part.copier.reached.len() > known {
                self.agenda.push_parents(class);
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
        let tables =
            parts.into_iter().zip(nfas).map(|(part, nfa)| part.finish(nfa, gauge)).collect::<Result<_, _>>()?;
        Ok(Gta::new(gta.guide.clone(), gta.shape.clone(), tables, statuses, gta.depth))
    }
}

impl Part {
    #[inline(always)]
    fn copy(&mut self, diagram: Ref, nfa: &Nfa, gauge: &mut Gauge) -> Result<Ref, Stop> {
        self.copier.copy(nfa.diagrams.nodes(), nfa.sets.len(), diagram, gauge)
    }

    /// Computes the cells of new rows and new columns, unless the gauge reaches `until` first.
    fn fill(&mut self, nfa: &mut Nfa, scratch: &mut Scratch, until: u64, gauge: &mut Gauge) -> Result<bool, Stop> {
        let (originals, width) = (nfa.table.columns as usize, self.axes[1].len());
        scratch.tally.widen(originals);
        scratch.by_piece.resize(scratch.by_piece.len().max(originals + width), Ref::NONE);
        scratch.due.resize(scratch.due.len().max(width.div_ceil(64)), 0);
        self.progress.resize(self.axes[0].len(), (0, NO_RUN));
        for row in 0..self.progress.len() {
            if self.progress[row].0 as usize == width {
                continue;
            }
            if gauge.meter.spent() >= until {
                return Ok(false);
            }
            if row == self.unions.len() {
                self.unite(row, nfa, &mut scratch.tally, gauge)?;
            }
            self.extend(row, nfa, scratch, gauge)?;
        }
        Ok(true)
    }

    /// The runs of a row's cells so far.
    fn runs(&self, row: usize) -> impl Iterator<Item = &[Cell]> {
        let exists = |run: u32| (run != NO_RUN).then_some(run as usize);
        std::iter::successors(exists(self.progress[row].1), move |&run| exists(self.earlier[run]))
            .map(|run| self.draft.run(run))
    }

    /// Computes the cells of `row` in the columns that it lacks.
    fn extend(&mut self, row: usize, nfa: &mut Nfa, scratch: &mut Scratch, gauge: &mut Gauge) -> Result<(), Stop> {
        let Scratch { by_piece, due, .. } = scratch;
        let (originals, default) = (nfa.table.columns, nfa.default());
        let (from, width) = (self.progress[row].0, self.axes[1].len());
        let mut work = 1 + (width - from as usize) / 256;
        let mut list = |columns: &Lines, piece: u32, due: &mut [u64]| {
            for user in columns.users(piece).take_while(|&user| user >= from) {
                due[user as usize / 64] |= 1 << (user % 64);
                work += 1;
            }
            work += 1;
        };
        scatter(self.unions.get(row), by_piece);
        self.unions.get(row).iter().for_each(|cell| list(&self.axes[1], cell.column, due));
        for run in self.runs(row) {
            scatter(run, &mut by_piece[originals as usize..]);
            run.iter().for_each(|cell| list(&self.axes[1], originals + cell.column, due));
        }
        for word in from as usize / 64..width.div_ceil(64) {
            while due[word] != 0 {
                let column = word as u32 * 64 + due[word].trailing_zeros();
                due[word] &= due[word] - 1;
                let (mut root, pieces) = (NOTHING, self.axes[1].pieces(column as usize));
                gauge.spend(pieces.len() / 2)?;
                for &piece in pieces {
                    let listed = by_piece[piece as usize];
                    root = nfa.union(root, if listed == Ref::NONE { default } else { listed }, gauge)?;
                }
                if root != default {
                    self.copy(root, nfa, gauge)?;
                    self.draft.cells.push(Cell { column, root });
                    by_piece[(originals + column) as usize] = root;
                    list(&self.axes[1], originals + column, due);
                }
            }
        }
        let listed = self.draft.end_run(row, gauge)?;
        self.progress[row].0 = width as u32;
        if listed > 0 {
            let latest = self.earlier.len() as u32;
            self.earlier.push(std::mem::replace(&mut self.progress[row].1, latest));
        }
        if listed < width - from as usize && self.default == Ref::NONE {
            self.default = self.copy(default, nfa, gauge)?;
        }
        unscatter(self.unions.get(row), by_piece);
        self.runs(row).for_each(|run| unscatter(run, &mut by_piece[originals as usize..]));
        gauge.spend(work / 4)
    }

    /// Adds the union of the members of `row`.
    fn unite(&mut self, row: usize, nfa: &mut Nfa, tally: &mut Tally, gauge: &mut Gauge) -> Result<(), Stop> {
        let (table, default, pieces) = (nfa.table, nfa.default(), self.axes[0].pieces(row));
        for &piece in pieces {
            let earlier = (piece as usize).checked_sub(table.rows.len());
            let cells = earlier.map_or_else(|| table.rows.get(piece as usize), |row| self.unions.get(row));
            gauge.spend(1 + cells.len() / 2)?;
            for cell in cells {
                tally.add(cell.column, if earlier.is_some() { cell.root } else { nfa.moved(cell.root) }, nfa, gauge)?;
            }
        }
        for index in 0..tally.touched.len() {
            let column = tally.touched[index];
            let root = tally.take(column, pieces.len(), default, nfa, gauge)?;
            if root != default {
                self.unions.cells.push(Cell { column, root });
            }
        }
        tally.touched.clear();
        self.unions.end_row(gauge)
    }

    fn finish(mut self, nfa: Nfa, gauge: &mut Gauge) -> Result<Table, Stop> {
        for index in 0..self.draft.cells.len() {
            self.draft.cells[index].root = self.copy(self.draft.cells[index].root, &nfa, gauge)?;
        }
        drop((nfa, self.unions));
        let [rows, columns] = self.axes;
        Ok(Table {
            states: self.copier.reached.len() as u32,
            initial: 0,
            rows: self.draft.finish(rows.len(), self.default, gauge)?,
            columns: columns.len() as u32,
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
            reset(&mut active[side], table.lines()[side], false);
            let lines = table.line_of[side].iter().zip(&reached[child]);
            lines.for_each(|(&line, &reached)| active[side][line as usize] |= reached);
        }
        let width = active[1].iter().filter(|&&active| active).count();
        reset(&mut seen, table.slots(), false);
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
            agenda.push_parents(class);
        }
    }
    Ok(reached)
}
