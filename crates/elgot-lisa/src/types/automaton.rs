//! A [`Machine`] as a guided tree automaton.
//!
//! The first tracks are the bits of a label, highest first. In every state space, state 0 is that of a position that
//! the tree does not have.

use elgot_automata::bdd::{Node, Ref, Track};
use elgot_automata::gta::{Listed, Space};
use elgot_automata::{Context, Gta, Status};
use elgot_budget::Exhausted;

use super::machine::{Class, EMPTY, Machine};
use crate::encoding::Encoding;
use crate::program::TypeId;

/// A table of one state for each state space.
fn blank(encoding: &Encoding) -> Vec<Listed> {
    vec![Listed { states: 1, ..Listed::default() }; encoding.guide.spaces().len()]
}

/// The diagram that leads from each code of a label to its target.
fn by_label(mut targets: Vec<Ref>, width: usize, nodes: &mut Vec<Node>) -> Ref {
    for track in (0..width as Track).rev() {
        let test = |pair: &[Ref]| {
            nodes.extend((pair[0] != pair[1]).then_some(Node { track, low: pair[0], high: pair[1] }));
            if pair[0] == pair[1] { pair[0] } else { Ref::node(nodes.len() - 1) }
        };
        targets = targets.chunks(2).map(test).collect();
    }
    targets[0]
}

/// Accepts where the root of the universe, which is the left one, is in one of the `accepting` states.
fn finish(
    encoding: &Encoding,
    mut tables: Vec<Listed>,
    accepting: impl Iterator<Item = u32>,
    cx: &Context,
) -> Result<Gta, Exhausted> {
    let cells = accepting.map(|state| (state, 0, Ref::leaf(1))).collect();
    tables[Space::ROOT.index()] = Listed { states: 2, cells, ..Listed::default() };
    Gta::from_listed(&encoding.guide, tables, &[Status::Reject, Status::Accept], cx)
}

/// Every code is a label's or 0, and the positions with labels are closed under prefixes.
pub fn well_formed(encoding: &Encoding, labels: usize, cx: &Context) -> Result<Gta, Exhausted> {
    const PRESENT: u32 = 1;
    const BROKEN: u32 = 2;
    let mut tables = blank(encoding);
    for space in &encoding.spine {
        let cells = [(0, 0, 0), (0, PRESENT, PRESENT), (PRESENT, PRESENT, PRESENT)];
        let cells = cells.map(|(child, rest, target)| (child, rest, Ref::leaf(target))).to_vec();
        tables[space.index()] = Listed { states: 3, cells, default: BROKEN, nodes: Vec::new() };
    }
    let table = &mut tables[encoding.label_space().index()];
    let targets =
        (0..1 << encoding.width).map(|code| Ref::leaf(if code > labels { BROKEN } else { code.min(1) as u32 }));
    table.cells = vec![(0, 0, by_label(targets.collect(), encoding.width, &mut table.nodes))];
    finish(encoding, tables, [0, PRESENT].into_iter(), cx)
}

/// A well-formed tree has type `root`; or with `at_position`, its subtree at the position on the last track has.
///
/// The last state of each table says that the position was met, with the right type. Where the type is wrong the
/// automaton goes on as if it had not met the position, so that the failing transitions need not be listed.
pub fn of_type(
    encoding: &Encoding,
    machine: &Machine,
    root: TypeId,
    at_position: bool,
    cx: &Context,
) -> Result<Gta, Exhausted> {
    let (mut tables, mut meter) = (blank(encoding), cx.budget.meter());
    let (classes, count) = (machine.classes.len() as Class, machine.levels.len());
    for (level, space) in encoding.spine.iter().rev().enumerate() {
        let table = &mut tables[space.index()];
        // Where each state of this level leads, after that for an absent position; and the dead one.
        let (targets, dead): (Vec<Ref>, _) = if level < count {
            table.states = machine.levels[level].len() + 2;
            ((0..table.states as u32 - 1).map(Ref::leaf).collect(), machine.levels[level].iter().position(|it| it.dead))
        } else {
            table.states = classes as usize + 1;
            let target = |class: Class| {
                if !(at_position && machine.has(class, root)) {
                    return Ref::leaf(class);
                }
                table.nodes.push(Node {
                    track: encoding.width as Track,
                    low: Ref::leaf(class),
                    high: Ref::leaf(classes),
                });
                Ref::node(table.nodes.len() - 1)
            };
            let ends = [EMPTY].into_iter().chain(machine.ends.iter().map(|end| end.0));
            (ends.map(target).collect(), machine.ends.iter().position(|end| end.1))
        };
        let default = dead.map(|dead| targets[dead + 1]).filter(|it| it.is_leaf()).unwrap_or(Ref::leaf(0));
        table.default = default.value();
        let Some(steps) = level.checked_sub(1).map(|before| &machine.levels[before]) else {
            let mut by_code = vec![targets[0]; 1 << encoding.width];
            by_code[1..].iter_mut().zip(&machine.starts).for_each(|(code, &state)| *code = targets[state as usize + 1]);
            table.cells = vec![(0, 0, by_label(by_code, encoding.width, &mut table.nodes))];
            continue;
        };
        let (found, last_column) = (Ref::leaf(table.states as u32 - 1), steps.len() as u32 + 1);
        table.cells.extend((0..classes).map(|class| (class, 0, targets[0])));
        table.cells.extend((0..classes).map(|class| (class, last_column, found)));
        table.cells.extend((0..=last_column).map(|column| (classes, column, found)));
        for (column, step) in (1..).zip(steps) {
            let special = step.special.iter().map(|&(class, target)| (class, column, targets[target as usize + 1]));
            let first = table.cells.len();
            match step.otherwise.map(|target| targets[target as usize + 1]).filter(|&target| target != default) {
                None => table.cells.extend(special),
                Some(target) => {
                    table.cells.extend((0..classes).map(|class| (class, column, target)));
                    special.for_each(|cell| table.cells[first + cell.0 as usize] = cell);
                }
            }
            meter.spend(1 + table.cells.len() - first)?;
        }
    }
    let accepting =
        (0..=classes).filter(|&it| if at_position { it == classes } else { it < classes && machine.has(it, root) });
    finish(encoding, tables, accepting, cx)
}
