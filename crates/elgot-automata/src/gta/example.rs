//! Labelled trees, and the smallest one that has a given status.
//!
//! The search improves the size of each state's smallest tree, a table at a time, until none changes.

use elgot_budget::{Exhausted, Meter};
use rustc_hash::FxHashMap;

use super::shape::Agenda;
use super::table::{Jagged, Table, reset};
use super::{Gta, Side, State};
use crate::bdd::{Node, Ref, Track};
use crate::{Context, Status};

/// A node of a [`Tree`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TreeNode {
    /// The bits that matter, by ascending track.
    pub letter: Vec<(Track, bool)>,
    /// The indices of the left and the right child, where the subtree is not empty.
    pub children: [Option<usize>; 2],
}

impl TreeNode {
    /// The bit on a track, if it matters.
    pub fn bit(&self, track: Track) -> Option<bool> {
        self.letter.iter().find(|bit| bit.0 == track).map(|bit| bit.1)
    }
}

/// A set of trees of one form. Equal subtrees may be shared, so the tree can be exponentially larger than this.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// At least one node, children before parents. The last is the root, whose letter gives the Booleans.
    pub nodes: Vec<TreeNode>,
}

impl Tree {
    /// The root of the whole tree, above all universes.
    pub fn root(&self) -> &TreeNode {
        self.nodes.last().expect("a tree has a root")
    }

    /// A node's child, if it has that one.
    pub fn child(&self, node: &TreeNode, side: Side) -> Option<&TreeNode> {
        node.children[side as usize].map(|index| &self.nodes[index])
    }

    /// The node at `path` from `node`, if there is one.
    pub fn descend<'a>(&'a self, node: &'a TreeNode, path: &[Side]) -> Option<&'a TreeNode> {
        path.iter().try_fold(node, |node, &side| self.child(node, side))
    }

    /// The number of nodes with shared subtrees unfolded, or `u64::MAX` if it is more.
    pub fn unfolded_size(&self) -> u64 {
        let mut sizes = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            sizes.push(node.children.iter().flatten().fold(1_u64, |size, &child| size.saturating_add(sizes[child])));
        }
        sizes.last().copied().unwrap_or(0)
    }
}

/// The smallest tree known for a state: its size, its children's states, and the cell that they lead to.
#[derive(Clone, Copy)]
struct Witness {
    size: u64,
    children: [State; 2],
    cell: Ref,
}

const UNKNOWN: Witness = Witness { size: u64::MAX, children: [0; 2], cell: Ref::NONE };

impl Witness {
    fn improve(&mut self, other: Self) -> bool {
        let better = other.size < self.size;
        if better {
            *self = other;
        }
        better
    }
}

impl Gta {
    /// The status of a tree, with a 0 for each bit that it does not give.
    pub fn run(&self, tree: &Tree) -> Status {
        let mut states: FxHashMap<(usize, usize), State> = FxHashMap::default();
        let top = (tree.nodes.len() - 1, 0);
        let mut todo = vec![top];
        while let Some(&(index, class)) = todo.last() {
            let (node, classes) = (&tree.nodes[index], self.shape.children(class));
            let [left, right] = [0, 1].map(|side| {
                let Some(child) = node.children[side] else { return Some(self.tables[classes[side]].initial) };
                let known = states.get(&(child, classes[side])).copied();
                todo.extend(known.is_none().then_some((child, classes[side])));
                known
            });
            if let (Some(left), Some(right)) = (left, right) {
                states.insert((index, class), self.tables[class].step(left, right, |t| node.bit(t) == Some(true)));
                todo.pop();
            }
        }
        self.statuses[states[&top] as usize]
    }

    /// A tree with this status that has the fewest nodes.
    pub fn example(&self, wanted: Status, cx: &Context) -> Result<Option<Tree>, Exhausted> {
        if !self.has(wanted) {
            return Ok(None);
        }
        let mut meter = cx.budget.meter();
        let witnesses = self.witnesses(&mut meter)?;
        let candidates = (0..self.statuses.len()).filter(|&state| self.statuses[state] == wanted);
        let best = candidates.min_by_key(|&state| witnesses[0][state].size).expect("some state has the status");

        let mut indices: FxHashMap<(usize, State), usize> = FxHashMap::default();
        let (mut nodes, mut todo) = (Vec::new(), vec![(0, best as State)]);
        while let Some(&(class, state)) = todo.last() {
            let (witness, classes) = (witnesses[class][state as usize], self.shape.children(class));
            let children = [0, 1]
                .map(|side| (classes[side], witness.children[side]))
                .map(|(class, state)| (witnesses[class][state as usize].size > 0).then_some((class, state)));
            if let Some(&child) = children.iter().flatten().find(|child| !indices.contains_key(child)) {
                todo.push(child);
                continue;
            }
            let letter = letter_to(&self.tables[class].nodes, witness.cell, state, &mut meter)?;
            indices.insert((class, state), nodes.len());
            nodes.push(TreeNode { letter, children: children.map(|child| child.map(|child| indices[&child])) });
            todo.pop();
        }
        Ok(Some(Tree { nodes }))
    }

    fn witnesses(&self, meter: &mut Meter) -> Result<Jagged<Witness>, Exhausted> {
        let mut witnesses = Jagged::per_state(&self.tables, UNKNOWN);
        for (class, table) in self.tables.iter().enumerate().skip(1) {
            witnesses[class][table.initial as usize].size = 0;
        }
        let mut agenda = Agenda::upward(&self.shape);
        let (mut lines, mut slots) = ([Vec::new(), Vec::new()], Vec::new());
        while let Some(class) = agenda.pop() {
            let table = &self.tables[class];
            meter.spend(table.weight() / 2 + table.slots())?;
            for (side, child) in self.shape.children(class).into_iter().enumerate() {
                reset(&mut lines[side], table.lines()[side], (u64::MAX, 0));
                for ((state, witness), &line) in (0..).zip(&witnesses[child]).zip(&table.line_of[side]) {
                    lines[side][line as usize] = lines[side][line as usize].min((witness.size, state));
                }
            }
            reach(table, &lines, &mut slots);
            let improved = witnesses[class]
                .iter_mut()
                .zip(slots[..table.states()].iter().rev())
                .fold(false, |any, (own, &new)| own.improve(new) | any);
            if improved {
                agenda.push_parents(class);
            }
        }
        Ok(witnesses)
    }
}

/// Finds the smallest tree for each slot of a table, given the size and state of the smallest for each line.
fn reach(table: &Table, [rows, columns]: &[Vec<(u64, State)>; 2], slots: &mut Vec<Witness>) {
    let states = table.states();
    reset(slots, table.slots(), UNKNOWN);
    let mut by_size: Vec<usize> = (0..columns.len()).filter(|&column| columns[column].0 < u64::MAX).collect();
    by_size.sort_by_key(|&column| columns[column].0);
    let mut listed_in = vec![usize::MAX; columns.len()];
    for (row, &(left_size, left)) in rows.iter().enumerate().filter(|(_, line)| line.0 < u64::MAX) {
        let mut offer = |column: usize, cell: Ref| {
            let (right_size, right) = columns[column];
            if right_size < u64::MAX {
                let size = left_size.saturating_add(right_size).min(u64::MAX - 2) + 1;
                slots[cell.slot(states)].improve(Witness { size, children: [left, right], cell });
            }
        };
        for cell in table.rows.get(row) {
            listed_in[cell.column as usize] = row;
            offer(cell.column as usize, cell.root);
        }
        if let Some(&column) = by_size.iter().find(|&&column| listed_in[column] != row) {
            offer(column, table.default);
        }
    }
    for (index, node) in table.nodes.iter().enumerate().rev() {
        let witness = slots[states + index];
        slots[node.low.slot(states)].improve(witness);
        slots[node.high.slot(states)].improve(witness);
    }
}

/// The first path from `root` to `state`, trying a 0 before a 1.
fn letter_to(nodes: &[Node], root: Ref, state: State, meter: &mut Meter) -> Result<Vec<(Track, bool)>, Exhausted> {
    let (mut seen, mut path, mut at) = (rustc_hash::FxHashSet::default(), Vec::<(Node, bool)>::new(), root);
    while at != Ref::leaf(state) {
        meter.tick()?;
        if !at.is_leaf() && seen.insert(at) {
            path.push((nodes[at.index()], false));
            at = nodes[at.index()].low;
            continue;
        }
        let last_zero = path.iter().rposition(|step| !step.1).expect("the cell leads to the state");
        path.truncate(last_zero + 1);
        path[last_zero].1 = true;
        at = path[last_zero].0.high;
    }
    Ok(path.into_iter().map(|(node, bit)| (node.track, bit)).collect())
}
