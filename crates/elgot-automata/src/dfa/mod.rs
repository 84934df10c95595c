//! Deterministic string automata.
//!
//! The first letter of an input gives the Boolean variables, and letter `i + 1` is position `i`. The empty
//! input means nothing, so the operations keep the initial state don't-care.

mod basic;
mod build;
mod copy;
mod example;
mod file;
mod minimize;
mod nfa;
mod product;
mod project;
mod refine;
mod simulation;
mod subsets;

pub use example::Word;
pub use file::DfaFile;

use crate::bdd::{self, Buckets, Node, Ref, Track};
use crate::{Context, Size, Status};
use elgot_budget::Exhausted;

/// A state's number. The initial state is 0.
pub type State = u32;

/// A complete deterministic automaton, all of whose states are reachable. Each state has a diagram whose
/// leaves are its successors.
///
/// States are numbered as MONA numbers them, breadth-first with each diagram's low branch first, and nodes in the
/// order in which that search leaves them. Every operation explores in that order, and minimisation keeps the
/// first state of each block, so minimal automata of one language are equal.
#[derive(Clone, Debug, Eq)]
pub struct Dfa {
    nodes: Vec<Node>,
    roots: Vec<Ref>,
    statuses: Vec<Status>,
    /// A bound on the number of tracks on any path.
    depth: usize,
}

impl PartialEq for Dfa {
    fn eq(&self, other: &Self) -> bool {
        (&self.nodes, &self.roots, &self.statuses) == (&other.nodes, &other.roots, &other.statuses)
    }
}

impl Dfa {
    fn new(nodes: Vec<Node>, roots: Vec<Ref>, statuses: Vec<Status>, depth: usize) -> Self {
        debug_assert!(roots.len() == statuses.len() && bdd::is_ordered(&nodes, roots.len()));
        Self { nodes, roots, statuses, depth }
    }

    /// The automaton that gives every input this status.
    pub fn constant(status: Status) -> Self {
        match status {
            Status::DontCare => Self::new(Vec::new(), vec![Ref::leaf(0)], vec![status], 0),
            _ => Self::new(Vec::new(), vec![Ref::leaf(1); 2], vec![Status::DontCare, status], 0),
        }
    }

    /// The inner BDD nodes, children first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Each state's diagram.
    pub fn roots(&self) -> &[Ref] {
        &self.roots
    }

    /// Each state's status.
    pub fn statuses(&self) -> &[Status] {
        &self.statuses
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.roots.len()
    }

    /// How large the automaton is.
    pub fn size(&self) -> Size {
        Size { states: self.states(), nodes: self.nodes.len(), cells: self.states() }
    }

    /// The number of BDD nodes as MONA counts them, with one for each leaf.
    pub fn nodes_and_leaves(&self) -> usize {
        self.nodes.len() + self.states() - usize::from(!self.reenters_initial())
    }

    /// Whether some non-empty input leads to the initial state.
    pub fn reenters_initial(&self) -> bool {
        let initial = Ref::leaf(0);
        self.roots.contains(&initial) || self.nodes.iter().any(|node| node.low == initial || node.high == initial)
    }

    /// Whether some non-empty input has each status, by the status's number.
    fn occurring(&self) -> [bool; 3] {
        let mut occurs = [false; 3];
        for &status in &self.statuses[1..] {
            occurs[status as usize] = true;
        }
        let initial = &mut occurs[self.statuses[0] as usize];
        *initial = *initial || self.reenters_initial();
        occurs
    }

    /// Whether some non-empty input has this status.
    pub fn has(&self, status: Status) -> bool {
        self.statuses[1..].contains(&status) || (self.statuses[0] == status && self.reenters_initial())
    }

    /// The status of every non-empty input, if they all have the same.
    pub fn constant_value(&self) -> Option<Status> {
        let last = self.statuses[self.states() - 1];
        let same = self.statuses[1..].iter().all(|&status| status == last);
        (same && (self.statuses[0] == last || !self.reenters_initial())).then_some(last)
    }

    /// The tracks that are tested, in ascending order.
    pub fn tracks(&self) -> Vec<Track> {
        bdd::tracks(&self.nodes)
    }

    /// The state that a letter leads to.
    pub fn step(&self, state: State, bit: impl Fn(Track) -> bool) -> State {
        bdd::follow(&self.nodes, self.roots[state as usize], bit)
    }

    /// The minimal automaton that rejects where this one, which is minimal, is don't-care.
    pub fn unrestrict(mut self, cx: &Context) -> Result<Self, Exhausted> {
        if !self.has(Status::DontCare) {
            let status = self.statuses[0].unrestricted();
            return self.with_initial_status(status, cx);
        }
        self.map_status(Status::unrestricted);
        self.minimize(cx)
    }

    /// Whether every non-empty input whose status is at least `least` has a 1 on `track`.
    pub fn needs_one(&self, track: Track, least: Status) -> bool {
        let mut seen = vec![false; self.states() + self.nodes.len()];
        let mut pending = vec![self.roots[0]];
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut seen[at.slot(self.states())], true) {
                continue;
            }
            if !at.is_leaf() {
                let node = self.nodes[at.index()];
                pending.push(node.low);
                pending.extend((node.track != track).then_some(node.high));
            } else if self.statuses[at.value() as usize] >= least {
                return false;
            } else {
                pending.push(self.roots[at.value() as usize]);
            }
        }
        true
    }

    /// Changes every state's status, the initial state's too. The result may need minimising.
    pub fn map_status(&mut self, change: impl Fn(Status) -> Status) {
        for status in &mut self.statuses {
            *status = change(*status);
        }
    }

    /// Renames track `t` to `map[t]`. The map must keep the order of the tracks that are tested.
    pub fn rename(&mut self, map: &[Track]) {
        for node in &mut self.nodes {
            node.track = map[node.track as usize];
        }
        debug_assert!(bdd::is_ordered(&self.nodes, self.states()));
    }

    /// Accepts every non-empty input that can be continued to an accepted one. The result may need minimising.
    pub fn prefix_close(self, cx: &Context) -> Result<Self, Exhausted> {
        let mut closed = self.separate_initial(cx)?;
        closed.accept_prefixes();
        Ok(closed)
    }

    fn accept_prefixes(&mut self) {
        let states = self.states();
        let parents = Buckets::parents(&self.nodes, states);
        let owners = Buckets::owners(&self.roots, states, states + self.nodes.len());
        let leaf_slot = |state: u32| Ref::leaf(state).slot(states) as u32;
        let accepting = (0..).zip(&self.statuses).filter(|(_, status)| **status == Status::Accept);
        let mut todo: Vec<u32> = accepting.map(|(state, _)| leaf_slot(state)).collect();
        let mut seen = vec![false; states + self.nodes.len()];
        while let Some(slot) = todo.pop() {
            if !std::mem::replace(&mut seen[slot as usize], true) {
                todo.extend(parents.get(slot as usize));
                todo.extend(owners.get(slot as usize).iter().map(|&state| leaf_slot(state)));
            }
        }
        for state in (1..states).filter(|&state| seen[leaf_slot(state as u32) as usize]) {
            self.statuses[state] = Status::Accept;
        }
    }

    /// Gives the empty input alone a new status. A minimal automaton stays so, mostly at no cost.
    pub fn with_initial_status(self, status: Status, cx: &Context) -> Result<Self, Exhausted> {
        let mut dfa = self.separate_initial(cx)?;
        dfa.statuses[0] = status;
        let merges = (1..dfa.states()).any(|state| (dfa.roots[state], dfa.statuses[state]) == (dfa.roots[0], status));
        if merges { dfa.minimize(cx) } else { Ok(dfa) }
    }

    /// Makes the initial state don't-care and one that no input returns to, without changing the status of
    /// any non-empty input.
    pub fn separate_initial(mut self, cx: &Context) -> Result<Self, Exhausted> {
        if self.reenters_initial() {
            let (initial, twin) = (Ref::leaf(0), Ref::leaf(self.states() as u32));
            let children = self.nodes.iter_mut().flat_map(|node| [&mut node.low, &mut node.high]);
            for child in children.chain(&mut self.roots).filter(|child| **child == initial) {
                *child = twin;
            }
            self.roots.push(self.roots[0]);
            self.statuses.push(self.statuses[0]);
            self = self.reachable(0, None, cx)?;
        }
        self.statuses[0] = Status::DontCare;
        Ok(self)
    }
}
