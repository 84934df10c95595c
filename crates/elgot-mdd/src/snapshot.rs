//! A copy of one diagram that needs no manager: to count, to list and to draw.

use elgot_budget::Exhausted;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::Variable;
use crate::manager::{Diagram, Manager, Step};
use crate::store::Edge;

/// Where a branch of a [`Snapshot`] leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// To no tuple.
    False,
    /// To every tuple.
    True,
    /// To the node with this number.
    Node(u32),
}

#[derive(Clone, Debug)]
struct Node {
    column: usize,
    /// The first value, the last, and the target, for each range that does not lead to `False`.
    branches: Box<[(u32, u32, Target)]>,
}

/// A diagram over known variables, its columns, with no negated edges.
#[derive(Clone, Debug)]
pub struct Snapshot {
    columns: Vec<Variable>,
    /// Children first.
    nodes: Vec<Node>,
    root: Target,
    count: BigUint,
}

impl Manager {
    /// Copies and counts a diagram. `columns` must hold its support, in the order of their levels.
    pub fn snapshot(&mut self, diagram: &Diagram, columns: &[Variable]) -> Result<Snapshot, Exhausted> {
        let mut snapshot =
            Snapshot { columns: columns.to_vec(), nodes: Vec::new(), root: Target::False, count: BigUint::ZERO };
        self.enter(|manager| {
            snapshot.root = snapshot.copy(manager, diagram.edge(), &mut FxHashMap::default())?;
            snapshot.count = snapshot.count_tuples(manager)?;
            Ok(())
        })?;
        Ok(snapshot)
    }
}

impl Snapshot {
    fn copy(&mut self, manager: &mut Manager, edge: Edge, copied: &mut FxHashMap<Edge, u32>) -> Step<Target> {
        if edge.is_leaf() {
            return Ok(if edge == Edge::TRUE { Target::True } else { Target::False });
        }
        if let Some(&number) = copied.get(&edge) {
            return Ok(Target::Node(number));
        }
        let level = manager.store.level(edge);
        let column =
            self.columns.binary_search_by_key(&level, |column| column.level).expect("the columns hold the support");
        let (mut branches, mut first) = (Vec::new(), 0);
        for index in 0..manager.store.branches(edge).len() {
            let branch = manager.store.branches(edge)[index];
            let target = self.copy(manager, branch.to.negated_if(edge.is_negated()), copied)?;
            branches.extend((target != Target::False).then_some((
                first,
                branch.last.min(self.columns[column].last),
                target,
            )));
            first = branch.last.wrapping_add(1);
        }
        manager.spend(branches.len())?;
        // There are fewer edges than 2^32, so this fits.
        let number = self.nodes.len() as u32;
        self.nodes.push(Node { column, branches: branches.into() });
        copied.insert(edge, number);
        Ok(Target::Node(number))
    }

    fn column_of(&self, target: Target) -> usize {
        if let Target::Node(number) = target { self.nodes[number as usize].column } else { self.columns.len() }
    }

    fn count_tuples(&self, manager: &mut Manager) -> Step<BigUint> {
        let one = BigUint::from(1u32);
        let mut counts: Vec<BigUint> = Vec::with_capacity(self.nodes.len());
        let mut gaps = Gaps { columns: &self.columns, latest: FxHashMap::default() };
        let mut tuples_from = |column: usize, target: Target, counts: &[BigUint], manager: &mut Manager| {
            let below = if let Target::Node(number) = target { &counts[number as usize] } else { &one };
            let end = self.column_of(target);
            Ok(if column == end { below.clone() } else { below * gaps.tuples(column, end, manager)? })
        };
        for node in &self.nodes {
            let mut count = BigUint::ZERO;
            for &(first, last, target) in &node.branches {
                count += tuples_from(node.column + 1, target, &counts, manager)? * (u64::from(last - first) + 1);
            }
            manager.spend(node.branches.len() * words(&count))?;
            counts.push(count);
        }
        if self.root == Target::False { Ok(BigUint::ZERO) } else { tuples_from(0, self.root, &counts, manager) }
    }

    /// The number of tuples.
    pub fn count(&self) -> &BigUint {
        &self.count
    }

    /// Where the diagram starts.
    pub fn root(&self) -> Target {
        self.root
    }

    /// Each node's column, and its branches that do not lead to `False` as first value, last value and target.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (usize, &[(u32, u32, Target)])> {
        self.nodes.iter().map(|node| (node.column, &*node.branches))
    }

    /// The tuples in lexicographic order, each found in time linear in the number of columns.
    pub fn tuples(&self) -> Tuples<'_> {
        Tuples { snapshot: self, values: Vec::new(), path: Vec::new(), started: false }
    }
}

fn words(number: &BigUint) -> usize {
    1 + number.bits() as usize / 64
}

/// Counts the values of the columns that an edge skips. Edges to one column start near each other, so each product
/// is adjusted from the one before.
struct Gaps<'a> {
    columns: &'a [Variable],
    /// By the end of a run of columns, its latest start and product.
    latest: FxHashMap<usize, (usize, BigUint)>,
}

impl Gaps<'_> {
    /// The number of tuples over the columns `start..end`.
    fn tuples(&mut self, start: usize, end: usize, manager: &mut Manager) -> Step<&BigUint> {
        let (known, product) = self.latest.entry(end).or_insert_with(|| (end, BigUint::from(1u32)));
        for column in &self.columns[start.min(*known)..start.max(*known)] {
            let size = u64::from(column.last) + 1;
            if start < *known {
                *product *= size
            } else {
                *product /= size
            }
            manager.spend(words(product))?;
        }
        *known = start;
        Ok(product)
    }
}

/// Lists the tuples of a [`Snapshot`].
#[derive(Clone, Debug)]
pub struct Tuples<'a> {
    snapshot: &'a Snapshot,
    values: Vec<u32>,
    /// For each value, the node or leaf that was reached before it, and the branch taken if the node tests it.
    path: Vec<(Target, usize)>,
    started: bool,
}

impl Tuples<'_> {
    /// The next tuple, with a value for each column.
    pub fn advance(&mut self) -> Option<&[u32]> {
        let mut target = self.snapshot.root;
        if std::mem::replace(&mut self.started, true) {
            target = self.backtrack()?;
        } else if target == Target::False {
            return None;
        }
        while self.values.len() < self.snapshot.columns.len() {
            let (first, _, next) = self.branch(target, 0).expect("a node has a branch that is not false");
            self.path.push((target, 0));
            self.values.push(first);
            target = next;
        }
        Some(&self.values)
    }

    /// Branch `index` of `target` at the first column without a value.
    fn branch(&self, target: Target, index: usize) -> Option<(u32, u32, Target)> {
        let column = self.values.len();
        match target {
            Target::Node(number) if self.snapshot.column_of(target) == column => {
                self.snapshot.nodes[number as usize].branches.get(index).copied()
            }
            _ => (index == 0).then_some((0, self.snapshot.columns[column].last, target)),
        }
    }

    /// Raises the last value that can be raised, drops those after it, and returns where that leads.
    fn backtrack(&mut self) -> Option<Target> {
        loop {
            let (value, (target, taken)) = (self.values.pop()?, self.path.pop()?);
            let stays = self.branch(target, taken).is_some_and(|(_, last, _)| value < last);
            let index = if stays { taken } else { taken + 1 };
            if let Some((first, _, next)) = self.branch(target, index) {
                self.values.push(if stays { value + 1 } else { first });
                self.path.push((target, index));
                return Some(next);
            }
        }
    }
}
