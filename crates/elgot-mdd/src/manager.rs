//! The owner of all nodes, the handles that keep them alive, and garbage collection.

use std::ops::Not;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use elgot_budget::{Budget, Exhausted, Meter};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Level;
use crate::cache::{Cache, Key, PARAMETERS};
use crate::store::{Branch, Edge, Relocation, Store};

/// A relation held by a [`Manager`]. It keeps its nodes alive, and follows them when they move. Two diagrams
/// of one manager are equal exactly if their relations are. `!` takes constant time.
#[derive(Clone, Debug)]
pub struct Diagram {
    /// A plain edge, or nothing for the leaf.
    root: Option<Arc<AtomicU32>>,
    negated: bool,
}

impl Diagram {
    /// Every tuple.
    pub const TRUE: Self = Self::constant(true);
    /// No tuple.
    pub const FALSE: Self = Self::constant(false);

    /// Every tuple or none.
    pub const fn constant(value: bool) -> Self {
        Self { root: None, negated: !value }
    }

    /// The complement if `negate`, and else the diagram itself.
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Self {
        Self { root: self.root, negated: self.negated != negate }
    }

    pub(crate) fn edge(&self) -> Edge {
        self.root.as_ref().map_or(Edge::TRUE, |root| Edge(root.load(Relaxed))).negated_if(self.negated)
    }
}

impl Not for Diagram {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

impl PartialEq for Diagram {
    fn eq(&self, other: &Self) -> bool {
        self.edge() == other.edge()
    }
}

impl Eq for Diagram {}

/// What a manager has done so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// The most nodes held at once, garbage included.
    pub peak_nodes: usize,
    /// Garbage collections.
    pub collections: usize,
}

/// A recursion ran out of budget. The cause is in the manager, which keeps results within a register.
pub(crate) struct Stop;

pub(crate) type Step<T = Edge> = Result<T, Stop>;

/// A function on a run of levels, numbered so that the computed table can tell it from others.
pub(crate) struct LevelMap {
    pub id: u32,
    first: Level,
    images: Vec<Option<Level>>,
}

impl LevelMap {
    #[inline(always)]
    pub fn get(&self, level: Level) -> Option<Level> {
        self.images.get(level.wrapping_sub(self.first) as usize).copied().flatten()
    }

    /// Whether no level from this one down has an image.
    #[inline(always)]
    pub fn ends_above(&self, level: Level) -> bool {
        level >= self.first + self.images.len() as u32
    }
}

/// Holds diagrams and computes with them. Every operation fails cleanly when the budget is spent, and leaves
/// the manager fit for use.
pub struct Manager {
    pub(crate) store: Store,
    pub(crate) cache: Cache,
    /// The branches of the nodes being built, innermost last.
    pub(crate) scratch: Vec<Branch>,
    meter: Meter,
    /// The meter's reading at which the innermost attempt ends.
    fuel: u64,
    cause: Exhausted,
    handles: Vec<Arc<AtomicU32>>,
    maps: FxHashMap<Vec<(Level, Level)>, Arc<LevelMap>>,
    /// One more than the deepest level in use, which bounds the depth of recursions.
    depth: usize,
    /// Garbage is tolerated up to this many cells.
    allowance: usize,
    collect_at: usize,
    statistics: Statistics,
}

/// 32 MB of nodes.
const ALLOWANCE: usize = 4 << 20;
/// An upper bound on the stack that the recursions take for one level.
const STACK_PER_LEVEL: usize = 2048;

impl Manager {
    /// An empty manager.
    pub fn new(budget: &Budget) -> Self {
        Self {
            store: Store::new(),
            cache: Cache::new(),
            scratch: Vec::new(),
            meter: budget.meter(),
            fuel: u64::MAX,
            cause: Exhausted::Cancelled,
            handles: Vec::new(),
            maps: FxHashMap::default(),
            depth: 0,
            allowance: ALLOWANCE,
            collect_at: ALLOWANCE,
            statistics: Statistics::default(),
        }
    }

    /// Makes later operations run under `budget`.
    pub fn set_budget(&mut self, budget: &Budget) {
        self.meter = budget.meter();
    }

    /// Sets how many branches may pile up before the first collection. With 0, collections are as frequent as
    /// they can be, which is what tests want.
    pub fn set_garbage_allowance(&mut self, branches: usize) {
        (self.allowance, self.collect_at) = (branches, branches);
    }

    /// Counts since the manager was made.
    pub fn statistics(&self) -> Statistics {
        Statistics { peak_nodes: self.statistics.peak_nodes.max(self.store.nodes()), ..self.statistics }
    }

    /// The steps taken under the current budget.
    pub fn steps(&self) -> u64 {
        self.meter.spent()
    }

    /// Runs `work`, or gives `None` once it has taken `steps` steps. A step is about one branch.
    pub fn attempt<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        Self::attempt_in(self, |manager| manager, steps, work)
    }

    /// As [`Self::attempt`], for `work` that needs more than the manager, which `manager` finds in `owner`.
    pub fn attempt_in<Owner, T>(
        owner: &mut Owner,
        manager: fn(&mut Owner) -> &mut Self,
        steps: u64,
        work: impl FnOnce(&mut Owner) -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        let this = manager(owner);
        let (outer, own) = (this.fuel, this.meter.spent().saturating_add(steps));
        this.fuel = outer.min(own);
        this.meter.refuel(this.fuel);
        let result = work(owner);
        let this = manager(owner);
        this.fuel = outer;
        this.meter.refuel(outer);
        match result {
            Err(Exhausted::Fuel) if this.meter.spent() > own => Ok(None),
            result => result.map(Some),
        }
    }

    /// The number of branches in a diagram.
    pub fn size(&self, diagram: &Diagram) -> usize {
        self.nodes_of(diagram.edge()).into_iter().map(|node| self.store.branches(node).len()).sum()
    }

    /// The levels that a diagram tests, in order.
    pub(crate) fn support(&self, diagram: &Diagram) -> Vec<Level> {
        let mut levels: Vec<Level> =
            self.nodes_of(diagram.edge()).into_iter().map(|node| self.store.level(node)).collect();
        levels.sort_unstable();
        levels.dedup();
        levels
    }

    fn nodes_of(&self, root: Edge) -> Vec<Edge> {
        let mut seen = FxHashSet::default();
        let mut nodes = Vec::from_iter((!root.is_leaf()).then_some(root.plain()));
        let mut done = 0;
        while let Some(&node) = nodes.get(done) {
            let children = self.store.branches(node).iter().map(|branch| branch.to.plain());
            nodes.extend(children.filter(|&child| !child.is_leaf() && seen.insert(child)));
            done += 1;
        }
        nodes
    }

    /// Frees all garbage now, and gives the memory back to the system.
    pub fn release(&mut self) {
        self.cache = Cache::new();
        self.maps.clear();
        self.collect();
        self.store.shrink();
    }

    fn collect(&mut self) {
        let mut handles = std::mem::take(&mut self.handles);
        handles.retain(|handle| Arc::strong_count(handle) > 1);
        let moved = self.collect_from(1, handles.iter().map(|handle| Edge(handle.load(Relaxed))));
        handles.iter().for_each(|handle| handle.store(moved.of_live(Edge(handle.load(Relaxed))).0, Relaxed));
        self.handles = handles;
    }

    /// Whether the cells in use are more than `slack` times as many as call for a collection.
    pub(crate) fn is_littered(&self, slack: usize) -> bool {
        self.store.cells() > self.collect_at.saturating_mul(slack)
    }

    /// Collects the nodes from position `floor` on. Nothing but `roots` may refer to them afterwards.
    pub(crate) fn collect_from(&mut self, floor: usize, roots: impl Iterator<Item = Edge>) -> Relocation {
        self.statistics = Statistics { collections: self.statistics.collections + 1, ..self.statistics() };
        let moved = self.store.compact(floor, roots);
        self.cache.relocate(&moved);
        self.collect_at = self.allowance.max(2 * self.store.cells());
        moved
    }

    /// The frame of every public operation. Nodes may move before `work` starts, so it must read its operands'
    /// edges itself.
    pub(crate) fn enter<T>(&mut self, work: impl FnOnce(&mut Self) -> Step<T>) -> Result<T, Exhausted> {
        if self.is_littered(1) {
            self.collect();
        }
        self.scratch.clear();
        let stack = self.depth * STACK_PER_LEVEL + (64 << 10);
        let result = stacker::maybe_grow(stack, stack, || self.spend(1).and_then(|()| work(self)));
        result.map_err(|Stop| self.cause)
    }

    /// Runs `work` with stack enough for operations on this many levels, which spares each from finding its own.
    pub fn with_stack_for<T>(levels: usize, work: impl FnOnce() -> Result<T, Exhausted>) -> Result<T, Exhausted> {
        let stack = 2 * levels * STACK_PER_LEVEL + (512 << 10);
        // Little of it is ever touched, so the run's own limit does not apply. But the machine must be able to map it.
        Budget::default().reserve(stack)?;
        stacker::maybe_grow(stack, stack + (8 << 20), work)
    }

    pub(crate) fn compute(&mut self, work: impl FnOnce(&mut Self) -> Step) -> Result<Diagram, Exhausted> {
        self.enter(work).map(|edge| self.hold(edge))
    }

    pub(crate) fn hold(&mut self, edge: Edge) -> Diagram {
        if edge.is_leaf() {
            return Diagram::constant(edge == Edge::TRUE);
        }
        if self.handles.len() == self.handles.capacity() {
            self.handles.retain(|handle| Arc::strong_count(handle) > 1);
            self.handles.reserve(self.handles.len());
        }
        let root = Arc::new(AtomicU32::new(edge.plain().0));
        self.handles.push(root.clone());
        Diagram { root: Some(root), negated: edge.is_negated() }
    }

    /// Notes that an operation is about to make nodes at these levels.
    pub(crate) fn admit(&mut self, levels: impl Iterator<Item = Level>) {
        self.depth = levels.map(|level| level as usize + 1).fold(self.depth, usize::max);
    }

    pub(crate) fn level_map(&mut self, mut pairs: Vec<(Level, Level)>) -> Result<Arc<LevelMap>, Exhausted> {
        pairs.sort_unstable();
        if let Some(map) = self.maps.get(&pairs) {
            return Ok(map.clone());
        }
        if self.maps.len() >= PARAMETERS {
            return Err(Exhausted::Capacity("renamings"));
        }
        let first = pairs.first().map_or(0, |pair| pair.0);
        let mut images = vec![None; pairs.last().map_or(0, |pair| (pair.0 - first) as usize + 1)];
        pairs.iter().for_each(|&(from, to)| images[(from - first) as usize] = Some(to));
        let map = Arc::new(LevelMap { id: self.maps.len() as u32, first, images });
        self.maps.insert(pairs, map.clone());
        Ok(map)
    }

    pub(crate) fn budget(&self) -> &Budget {
        self.meter.budget()
    }

    #[inline(always)]
    pub(crate) fn checked<T>(&mut self, result: Result<T, Exhausted>) -> Step<T> {
        result.map_err(|cause| {
            self.cause = cause;
            Stop
        })
    }

    #[inline(always)]
    pub(crate) fn spend(&mut self, work: usize) -> Step<()> {
        let result = self.meter.spend(work);
        self.checked(result)
    }

    /// Adds a branch to the node whose branches start at `base` in the scratch stack.
    #[inline(always)]
    pub(crate) fn push(&mut self, base: usize, last: u32, to: Edge) {
        match self.scratch[base..].last_mut() {
            Some(previous) if previous.to == to => previous.last = last,
            _ => self.scratch.push(Branch { last, to }),
        }
    }

    /// Takes the branches from `base` on, and returns their node.
    #[inline]
    pub(crate) fn finish(&mut self, level: Level, base: usize) -> Step {
        let branches = &mut self.scratch[base..];
        let width = branches.len();
        let node = if width == 1 { Ok(branches[0].to) } else { self.store.node(level, branches, self.meter.budget()) };
        self.scratch.truncate(base);
        let node = self.checked(node)?;
        self.spend(width + 1)?;
        Ok(node)
    }

    #[inline(always)]
    pub(crate) fn remember(&mut self, key: Key, result: Edge) -> Edge {
        if self.cache.put(key, result) {
            self.cache.grow(self.store.nodes(), |bytes| self.meter.budget().reserve(2 * bytes).is_ok());
        }
        result
    }
}
