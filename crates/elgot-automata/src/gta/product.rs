//! The product of two automata, over reachable pairs only.
//!
//! A row of the product is a pair of rows, and a column a pair of columns, so equal ones are never computed twice.
//! All pairs with a state that decides the result become one sink. If an operand's default cell is such a state,
//! only that operand's listed cells are visited; otherwise those of both are. Nodes are appended without
//! hash-consing, and minimisation merges them.

use elgot_budget::Exhausted;

use super::memo::{Memo, Plan, Region};
use super::shape::{Agenda, Shape};
use super::table::{Cell, Draft, Table, scatter, unscatter};
use super::{Fate, Gta, State};
use crate::bdd::{self, Node, Ref};
use crate::context::{Gauge, Stop};
use crate::{Connective, Context, Status, Strictness};

const END: u32 = u32::MAX;

/// A row or a column of the product.
struct Line {
    /// The operands' lines.
    of: [u32; 2],
    /// In a column: for each operand, the latest earlier column that has the same line of it.
    previous: [u32; 2],
}

#[derive(Default)]
struct Axis {
    line_of: Vec<u32>,
    lines: Vec<Line>,
    /// The cells between this many rows and this many columns are known.
    done: usize,
}

/// The product of two tables.
struct Part<'a> {
    tables: [&'a Table; 2],
    /// Empty if no sinks are cut.
    fates: [&'a [Fate]; 2],
    /// The memo of diagrams, and the numbers of rows and of columns.
    regions: [Region; 3],
    /// The operands' states. The sink has a pair that stands for all.
    pairs: Vec<[State; 2]>,
    sink: Ref,
    axes: [Axis; 2],
    /// For each column of the first operand and then of the second, the latest column that has it.
    latest: Vec<u32>,
    draft: Draft,
    default: Ref,
    nodes: Vec<Node>,
}

/// What all parts share.
struct Work {
    /// For each operand, whether a state with each fate leads to the sink.
    decides: [[bool; 8]; 2],
    memo: Memo,
    gauge: Gauge,
}

impl Gta {
    /// The automaton for `left` and `right`, which have one guide, under a connective. It may need minimising.
    pub fn product(
        left: &Self,
        right: &Self,
        connective: Connective,
        strictness: Strictness,
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        debug_assert!(left.guide == right.guide);
        let shape = Shape::meet(&left.guide, &left.shape, &right.shape);
        let fates = if cx.tuning.sinks { Some([left.fates(cx)?, right.fates(cx)?]) } else { None };
        let (sink_status, decides) = sink_rule([left.outcomes(), right.outcomes()], connective, strictness);
        let mut plan = Plan::default();
        let part = |class| {
            let classes = [left, right].map(|gta| gta.shape.class_of(shape.member(class)));
            let tables = [&left.tables[classes[0]], &right.tables[classes[1]]];
            Part::new(tables, fates.map_or([&[][..]; 2], |[a, b]| [&a[classes[0]], &b[classes[1]]]), &mut plan)
        };
        let mut parts: Vec<Part> = (0..shape.len()).map(part).collect();
        let mut gauge = cx.gauge();
        let memo = plan.allocate(&mut gauge).map_err(|Stop| gauge.cause)?;
        let mut work = Work { decides, memo, gauge };
        let depth = left.depth + right.depth;
        bdd::descend(depth, || explore(&shape, &mut parts, &mut work)).map_err(|Stop| work.gauge.cause)?;

        let status = |(state, &[p, q]): (State, &[State; 2])| match Ref::leaf(state) == parts[0].sink {
            true => sink_status,
            false => connective.apply(left.statuses[p as usize], right.statuses[q as usize]),
        };
        let statuses = (0..).zip(&parts[0].pairs).map(status).collect();
        let Work { memo, mut gauge, .. } = work;
        drop(memo);
        let tables: Result<_, _> = parts.into_iter().map(|part| part.finish(&mut gauge)).collect();
        Ok(Self::new(left.guide.clone(), shape, tables.map_err(|Stop| gauge.cause)?, statuses, depth))
    }
}

/// The status of the sink, and the fates of each operand that lead to it.
fn sink_rule(outcomes: [Fate; 2], connective: Connective, strictness: Strictness) -> (Status, [[bool; 8]; 2]) {
    let loose = strictness == Strictness::Loose;
    let sink = match connective {
        _ if !loose && outcomes.iter().any(|fate| fate.contains(Status::DontCare)) => Status::DontCare,
        Connective::And => Status::Reject,
        Connective::Or | Connective::Implies => Status::Accept,
        Connective::Iff => Status::DontCare,
    };
    let allowed = |result| result == sink || (loose && result == Status::DontCare);
    let decides = |a: Fate, b: Fate| a.statuses().all(|a| b.statuses().all(|b| allowed(connective.apply(a, b))));
    (sink, [Fate::ALL.map(|own| decides(own, outcomes[1])), Fate::ALL.map(|own| decides(outcomes[0], own))])
}

fn explore(shape: &Shape, parts: &mut [Part], work: &mut Work) -> Result<(), Stop> {
    for part in &mut parts[1..] {
        part.apply(Ref::leaf(part.tables[0].initial), Ref::leaf(part.tables[1].initial), work)?;
    }
    let widest = parts.iter().flat_map(|part| part.tables).map(|table| table.columns).max().unwrap_or(0);
    let mut by_column = vec![Ref::NONE; widest as usize];
    let mut agenda = Agenda::upward(shape);
    while let Some(class) = agenda.pop() {
        for (side, child) in shape.children(class).into_iter().enumerate() {
            while let Some(&pair) = parts[child].pairs.get(parts[class].axes[side].line_of.len()) {
                parts[class].place(side, pair, work)?;
            }
        }
        let part = &mut parts[class];
        let known = part.pairs.len();
        part.fill(&mut by_column, work)?;
        if part.pairs.len() > known {
            agenda.push_parents(class);
        }
    }
    Ok(())
}

impl<'a> Part<'a> {
    fn new(tables: [&'a Table; 2], fates: [&'a [Fate]; 2], plan: &mut Plan) -> Self {
        let [a, b] = tables;
        let regions = [
            plan.region(a.slots(), b.slots()),
            plan.region(a.rows.len(), b.rows.len()),
            plan.region(a.columns as usize, b.columns as usize),
        ];
        let axis = |side: usize| Axis {
            line_of: Vec::with_capacity(a.line_of[side].len() + b.line_of[side].len()),
            lines: Vec::with_capacity(a.lines()[side] + b.lines()[side]),
            done: 0,
        };
        Self {
            tables,
            fates,
            regions,
            pairs: Vec::with_capacity(a.states() + b.states()),
            sink: Ref::NONE,
            axes: [axis(0), axis(1)],
            latest: vec![END; (a.columns + b.columns) as usize],
            draft: Draft::with_capacity(2 * (a.rows.len() + b.rows.len()), a.weight() + b.weight()),
            default: Ref::NONE,
            nodes: Vec::with_capacity(a.nodes.len() + b.nodes.len()),
        }
    }

    /// Gives the next state of a child its row or column.
    fn place(&mut self, side: usize, pair: [State; 2], work: &mut Work) -> Result<(), Stop> {
        let of = [0, 1].map(|operand| self.tables[operand].line_of[side][pair[operand] as usize]);
        let (axis, region) = (&mut self.axes[side], self.regions[1 + side]);
        let line = match work.memo.get(region, of[0] as usize, of[1] as usize) {
            Some(known) => known,
            None => {
                let (line, mut previous) = (axis.lines.len() as u32, [END; 2]);
                if side == 1 {
                    let places = [of[0], self.tables[0].columns + of[1]];
                    previous = places.map(|place| std::mem::replace(&mut self.latest[place as usize], line));
                }
                axis.lines.push(Line { of, previous });
                work.memo.insert(region, of[0] as usize, of[1] as usize, Ref::leaf(line), &mut work.gauge)?
            }
        };
        axis.line_of.push(line.value());
        Ok(())
    }

    #[inline(always)]
    fn decides(&self, operand: usize, at: Ref, work: &Work) -> bool {
        // An inner node's flipped bits are beyond every state.
        self.fates[operand].get(!at.bits() as usize).is_some_and(|fate| work.decides[operand][fate.index()])
    }

    /// Computes the cells of new rows and new columns.
    fn fill(&mut self, by_column: &mut [Ref], work: &mut Work) -> Result<(), Stop> {
        let tables = self.tables;
        let cuts = [0, 1].map(|operand| self.decides(operand, tables[operand].default, work));
        let density = |table: &Table| table.rows.cells.len() as f64 / (table.rows.len() as f64 * table.columns as f64);
        // The operand whose listed cells are visited first, and whether they are all that must be.
        let first = match cuts {
            [true, true] => usize::from(density(tables[1]) < density(tables[0])),
            [false, false] => usize::from(tables[1].default == Ref::NONE),
            _ => usize::from(cuts[1]),
        };
        let suffices = cuts[first] || tables[first].default == Ref::NONE;
        let [height, width] = [0, 1].map(|side| self.axes[side].lines.len());
        let [old_height, old_width] = [0, 1].map(|side| self.axes[side].done);
        for row in if width > old_width { 0 } else { old_height }..height {
            let from = if row < old_height { old_width } else { 0 };
            let rows = [0, 1].map(|operand| tables[operand].rows.get(self.axes[0].lines[row].of[operand] as usize));
            work.gauge.spend(1 + (rows[0].len() + rows[1].len()) / 8)?;
            self.visit::<true>(first, rows, from, by_column, work)?;
            if !suffices {
                self.visit::<false>(1 - first, rows, from, by_column, work)?;
            }
            if self.draft.end_run(row, &mut work.gauge)? < width - from && self.default == Ref::NONE {
                let [a, b] = tables.map(|table| table.default);
                self.default = if cuts[first] { self.sink(a, b, work)? } else { self.apply(a, b, work)? };
            }
        }
        (self.axes[0].done, self.axes[1].done) = (height, width);
        Ok(())
    }

    /// Drafts the cells of a row, in the columns from `from` on, that operand `own` lists. Unless `ALL`, those that
    /// the other one lists too are left out.
    #[inline(always)]
    fn visit<const ALL: bool>(
        &mut self,
        own: usize,
        rows: [&[Cell]; 2],
        from: usize,
        by_column: &mut [Ref],
        work: &mut Work,
    ) -> Result<(), Stop> {
        if rows[own].is_empty() {
            return Ok(());
        }
        let (other, offset) = (1 - own, own * self.tables[0].columns as usize);
        let unlisted = self.tables[other].default;
        let mut visited = 0;
        scatter(rows[other], by_column);
        for cell in rows[own] {
            let mut column = self.latest[offset + cell.column as usize];
            while column != END && column as usize >= from {
                let line = &self.axes[1].lines[column as usize];
                let (listed, previous) = (by_column[line.of[other] as usize], line.previous[own]);
                if ALL || listed == Ref::NONE {
                    let partner = if listed == Ref::NONE { unlisted } else { listed };
                    let (a, b) = if own == 0 { (cell.root, partner) } else { (partner, cell.root) };
                    let root = self.apply(a, b, work)?;
                    if root != self.default {
                        self.draft.cells.push(Cell { column, root });
                    }
                }
                column = previous;
                visited += 1;
            }
        }
        unscatter(rows[other], by_column);
        work.gauge.spend(visited / 2)
    }

    #[inline(always)]
    fn apply(&mut self, a: Ref, b: Ref, work: &mut Work) -> Result<Ref, Stop> {
        if self.decides(0, a, work) || self.decides(1, b, work) {
            return if self.sink == Ref::NONE { self.sink(a, b, work) } else { Ok(self.sink) };
        }
        match work.memo.get(self.regions[0], a.slot(self.tables[0].states()), b.slot(self.tables[1].states())) {
            Some(known) => Ok(known),
            None => self.apply_new(a, b, work),
        }
    }

    /// The sink, given a pair of which one is a state that decides.
    #[cold]
    fn sink(&mut self, a: Ref, b: Ref, work: &mut Work) -> Result<Ref, Stop> {
        if self.sink == Ref::NONE {
            self.sink = self.add_state([a, b].map(|at| if at.is_leaf() { at.value() } else { 0 }), work)?;
        }
        Ok(self.sink)
    }

    fn add_state(&mut self, pair: [State; 2], work: &mut Work) -> Result<Ref, Stop> {
        let state = bdd::checked_index(self.pairs.len(), &mut work.gauge)?;
        self.pairs.push(pair);
        Ok(Ref::leaf(state))
    }

    fn apply_new(&mut self, a: Ref, b: Ref, work: &mut Work) -> Result<Ref, Stop> {
        let [left, right] = self.tables;
        let result = if a.is_leaf() && b.is_leaf() {
            self.add_state([a.value(), b.value()], work)?
        } else {
            let (track, [zero, one]) = bdd::split(&left.nodes, a, &right.nodes, b);
            let (low, high) = (self.apply(zero.0, zero.1, work)?, self.apply(one.0, one.1, work)?);
            bdd::append(&mut self.nodes, Node { track, low, high }, &mut work.gauge)?
        };
        work.memo.insert(self.regions[0], a.slot(left.states()), b.slot(right.states()), result, &mut work.gauge)
    }

    fn finish(self, gauge: &mut Gauge) -> Result<Table, Stop> {
        let [rows, columns] = self.axes;
        Ok(Table {
            states: self.pairs.len() as u32,
            initial: 0,
            rows: self.draft.finish(rows.lines.len(), self.default, gauge)?,
            columns: columns.lines.len() as u32,
            line_of: [rows.line_of, columns.line_of],
            default: self.default,
            nodes: self.nodes,
        })
    }
}
