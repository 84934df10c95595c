//! The nodes: one flat array, children before parents, with a table that keeps each node unique.

use std::ops::Not;

use elgot_budget::{Budget, Exhausted};

use crate::Level;

/// The `last` of a node's final branch, and the level of the leaf.
pub(crate) const OPEN: u32 = u32::MAX;

/// A node's position, doubled, plus one if the edge negates it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(pub u32);

impl Edge {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn position(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_leaf(self) -> bool {
        self.0 < 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    pub fn plain(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The values after the previous branch's, up to `last`, lead along `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Branch {
    pub last: u32,
    pub to: Edge,
}

/// Walks the branches of an edge at one level, which the edge may skip. It borrows nothing, so nodes can be
/// made meanwhile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    pub last: u32,
    pub to: Edge,
    next: u32,
    negated: bool,
}

impl Cursor {
    /// Moves forward to the branch that holds `value`.
    #[inline(always)]
    pub fn seek(&mut self, store: &Store, value: u32) {
        while self.last < value {
            let branch = store.cells[self.next as usize];
            (self.last, self.to, self.next) = (branch.last, branch.to.negated_if(self.negated), self.next + 1);
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// 0, the leaf's position, if the slot is free.
    position: u32,
}

/// A node is a header cell followed by its branches. The header's `last` is the level, and its `to` is twice
/// the number of branches, plus one if all of them lead to leaves.
///
/// A node is canonical: it has two branches or more, neighbours differ, and the first is not negated.
pub(crate) struct Store {
    cells: Vec<Branch>,
    table: Vec<Slot>,
    nodes: usize,
}

/// Where compaction moved the nodes.
pub(crate) struct Relocation {
    floor: usize,
    /// For each old position from `floor` on, the new one, or 0 if the node was freed.
    positions: Vec<u32>,
}

impl Relocation {
    pub fn find(&self, edge: Edge) -> Option<Edge> {
        let Some(offset) = edge.position().checked_sub(self.floor) else { return Some(edge) };
        let position = self.positions[offset];
        (position != 0).then(|| Edge(position << 1).negated_if(edge.is_negated()))
    }

    pub fn of_live(&self, edge: Edge) -> Edge {
        self.find(edge).expect("whatever a root reaches survives")
    }
}

const FIRST_TABLE: usize = 1 << 10;

fn hash(level: Level, branches: &[Branch]) -> u32 {
    const MIX: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = branches.iter().fold(u64::from(level).wrapping_mul(MIX), |hash, branch| {
        (hash.rotate_left(23) ^ (u64::from(branch.last) << 32 | u64::from(branch.to.0))).wrapping_mul(MIX)
    });
    ((mixed ^ mixed >> 32).wrapping_mul(MIX) >> 32) as u32
}

impl Store {
    pub fn new() -> Self {
        Self { cells: vec![Branch { last: OPEN, to: Edge(0) }], table: vec![Slot::default(); FIRST_TABLE], nodes: 0 }
    }

    pub fn cells(&self) -> usize {
        self.cells.len()
    }

    pub fn nodes(&self) -> usize {
        self.nodes
    }

    #[inline(always)]
    pub fn level(&self, edge: Edge) -> Level {
        self.cells[edge.position()].last
    }

    /// Whether the edge tests one variable only.
    #[inline(always)]
    pub fn is_unary(&self, edge: Edge) -> bool {
        self.cells[edge.position()].to.0 & 1 == 1
    }

    /// The branches of the edge's node, without the edge's negation.
    #[inline(always)]
    pub fn branches(&self, edge: Edge) -> &[Branch] {
        self.branches_at(edge.position())
    }

    #[inline(always)]
    fn branches_at(&self, position: usize) -> &[Branch] {
        &self.cells[position + 1..][..(self.cells[position].to.0 >> 1) as usize]
    }

    /// A cursor on the first branch. `level` must not be below the edge's own.
    #[inline(always)]
    pub fn cursor(&self, edge: Edge, level: Level) -> Cursor {
        self.cursor_on(edge, level, 0)
    }

    /// A cursor on the branch that holds `value`, found by bisection.
    pub fn cursor_at(&self, edge: Edge, level: Level, value: u32) -> Cursor {
        self.cursor_on(edge, level, self.branch_index(edge, value))
    }

    pub fn branch_index(&self, edge: Edge, value: u32) -> usize {
        self.branches(edge).partition_point(|branch| branch.last < value)
    }

    #[inline(always)]
    fn cursor_on(&self, edge: Edge, level: Level, index: usize) -> Cursor {
        if self.level(edge) != level {
            return Cursor { last: OPEN, to: edge, next: 0, negated: false };
        }
        let (at, negated) = (edge.position() + 1 + index, edge.is_negated());
        let branch = self.cells[at];
        Cursor { last: branch.last, to: branch.to.negated_if(negated), next: at as u32 + 1, negated }
    }

    /// The unique node with these branches, of which neighbours must differ. It may negate them in place.
    #[inline]
    pub fn node(&mut self, level: Level, branches: &mut [Branch], budget: &Budget) -> Result<Edge, Exhausted> {
        debug_assert!(self.is_well_formed(level, branches));
        let negated = branches[0].to.is_negated();
        if negated {
            branches.iter_mut().for_each(|branch| branch.to = !branch.to);
        }
        let (hash, mask) = (hash(level, branches), self.table.len() - 1);
        let mut index = hash as usize & mask;
        while let slot @ Slot { position: 1.., .. } = self.table[index] {
            let position = slot.position as usize;
            if slot.hash == hash && self.cells[position].last == level && self.branches_at(position) == branches {
                return Ok(Edge(slot.position << 1).negated_if(negated));
            }
            index = (index + 1) & mask;
        }
        if self.cells.len() + branches.len() >= 1 << 31 {
            return Err(Exhausted::Capacity("branches in decision diagrams"));
        }
        let crowded = (self.nodes + 1) * 3 > self.table.len() * 2;
        if crowded {
            budget.reserve(2 * size_of_val(self.table.as_slice()))?;
        }
        let position = self.cells.len() as u32;
        let unary = branches.iter().all(|branch| branch.to.is_leaf());
        self.cells.push(Branch { last: level, to: Edge((branches.len() as u32) << 1 | u32::from(unary)) });
        self.cells.extend_from_slice(branches);
        self.table[index] = Slot { hash, position };
        self.nodes += 1;
        if crowded {
            self.rehash(self.table.len() * 2);
        }
        Ok(Edge(position << 1).negated_if(negated))
    }

    fn is_well_formed(&self, level: Level, branches: &[Branch]) -> bool {
        branches.len() > 1
            && branches[branches.len() - 1].last == OPEN
            && branches.windows(2).all(|pair| pair[0].last < pair[1].last && pair[0].to != pair[1].to)
            && branches.iter().all(|branch| self.level(branch.to) > level)
    }

    #[cold]
    fn rehash(&mut self, slots: usize) {
        for slot in std::mem::replace(&mut self.table, vec![Slot::default(); slots])
            .into_iter()
            .filter(|slot| slot.position != 0)
        {
            self.enter(slot);
        }
    }

    fn enter(&mut self, slot: Slot) {
        let mask = self.table.len() - 1;
        let mut index = slot.hash as usize & mask;
        while self.table[index].position != 0 {
            index = (index + 1) & mask;
        }
        self.table[index] = slot;
    }

    /// Frees the nodes from position `floor` on that `roots` do not reach, and closes the gaps. Older nodes stay
    /// where they are, so a recursion may collect what it has made without its callers' knowing.
    pub fn compact(&mut self, floor: usize, roots: impl Iterator<Item = Edge>) -> Relocation {
        let mut moved = Relocation { floor, positions: vec![0; self.cells.len() - floor] };
        let mut pending: Vec<Edge> = roots.collect();
        while let Some(edge) = pending.pop() {
            if moved.find(edge).is_none() {
                moved.positions[edge.position() - floor] = 1;
                pending.extend(self.branches(edge).iter().map(|branch| branch.to));
            }
        }
        let (mut from, mut to) = (floor, floor);
        while from < self.cells.len() {
            let width = self.branches_at(from).len() + 1;
            if moved.positions[from - floor] == 0 {
                self.nodes -= 1;
            } else {
                moved.positions[from - floor] = to as u32;
                self.cells.copy_within(from..from + width, to);
                self.cells[to + 1..to + width].iter_mut().for_each(|branch| branch.to = moved.of_live(branch.to));
                to += width;
            }
            from += width;
        }
        self.cells.truncate(to);
        self.table.fill(Slot::default());
        let mut position = 1;
        while position < self.cells.len() {
            let branches = self.branches_at(position);
            let (hash, width) = (hash(self.cells[position].last, branches), branches.len() + 1);
            self.enter(Slot { hash, position: position as u32 });
            position += width;
        }
        moved
    }

    /// Gives unused memory back to the system.
    pub fn shrink(&mut self) {
        self.cells.shrink_to_fit();
        self.rehash((self.nodes * 2).next_power_of_two().max(FIRST_TABLE));
    }
}
