//! The subset construction, over reachable subsets only. It can be stopped and taken up again.
//!
//! Nearly every subset first arises as the union of two others, so its diagram is the memoised union of
//! theirs. With a [`Simulation`], a subset keeps only the states that no other of its states simulates.

use super::Dfa;
use super::nfa::Nfa;
use super::simulation::Simulation;
use crate::Status;
use crate::bdd::{self, Copier, NodeTable, PairMap, Ref};
use crate::context::{Gauge, Stop};
use crate::sets::{Sets, merge};

pub(super) struct Subsets<'a> {
    nfa: &'a Nfa,
    pub simulation: Option<Simulation<'a>>,
    table: NodeTable,
    memo: PairMap,
    sets: Sets,
    /// The leaf that stands for every set with a universal state, or `Ref::NONE`.
    top: Ref,
    /// For each set, its diagram, or `Ref::NONE` until that is needed.
    diagrams: Vec<Ref>,
    /// For each set, two smaller ones whose union it is, or two empty sets if none are known.
    halves: Vec<(u32, u32)>,
    /// For each slot of `nfa`, its copy in `table`, or `Ref::NONE`.
    imported: Vec<Ref>,
    buffers: [Vec<u32>; 3],
    pending: Vec<u32>,
    output: Copier,
    roots: Vec<Ref>,
    pub gauge: Gauge,
}

const UNKNOWN_HALVES: (u32, u32) = (Sets::EMPTY, Sets::EMPTY);

impl<'a> Subsets<'a> {
    pub fn new(nfa: &'a Nfa, simulation: Option<Simulation<'a>>, gauge: Gauge) -> Self {
        // One more state than `nfa` has stands for the start, which stays don't-care whatever the quotient did.
        let sets = Sets::new(nfa.roots.len() + 1);
        let top = nfa.universal.iter().position(|&universal| universal);
        let top = top.map_or(Ref::NONE, |state| Ref::leaf(Sets::singleton(state as u32)));
        let mut diagrams = vec![Ref::NONE; sets.len()];
        for sink in [Ref::leaf(Sets::EMPTY), top].into_iter().filter(|sink| sink.is_leaf()) {
            diagrams[sink.value() as usize] = sink;
        }
        Self {
            nfa,
            simulation,
            table: NodeTable::new(nfa.nodes.len()),
            memo: PairMap::new(nfa.nodes.len()),
            top,
            diagrams,
            halves: vec![UNKNOWN_HALVES; sets.len()],
            sets,
            imported: vec![Ref::NONE; nfa.sets.len() + nfa.nodes.len()],
            buffers: Default::default(),
            pending: Vec::new(),
            output: Copier::new(None),
            roots: Vec::new(),
            gauge,
        }
    }

    /// Goes on until every reachable subset has its diagram. The recursion is as deep as `nfa`'s diagrams.
    pub fn run(&mut self) -> Result<(), Stop> {
        let start = Ref::leaf(Sets::singleton(self.nfa.roots.len() as u32));
        self.output.copy(self.table.nodes(), self.sets.len(), start, &mut self.gauge)?;
        while let Some(&set) = self.output.reached.get(self.roots.len()) {
            let diagram = self.diagram(set)?;
            self.roots.push(self.output.copy(self.table.nodes(), self.sets.len(), diagram, &mut self.gauge)?);
        }
        Ok(())
    }

    /// The automaton, once `run` has succeeded.
    pub fn finish(self, depth: usize) -> Dfa {
        let status = |&set: &u32| {
            let members = self.sets.get(set).iter();
            members.map(|&state| self.nfa.statuses[state as usize]).fold(self.nfa.bottom, Status::max)
        };
        let statuses = std::iter::once(Status::DontCare).chain(self.output.reached[1..].iter().map(status)).collect();
        Dfa::new(self.output.nodes, self.roots, statuses, depth)
    }

    fn diagram(&mut self, wanted: u32) -> Result<Ref, Stop> {
        self.pending.clear();
        self.pending.push(wanted);
        while let Some(&set) = self.pending.last() {
            if self.diagrams[set as usize] != Ref::NONE {
                self.pending.pop();
            } else if let [state] = *self.sets.get(set) {
                let root = self.nfa.roots.get(state as usize).unwrap_or(&self.nfa.roots[0]);
                self.diagrams[set as usize] = self.import(*root)?;
            } else {
                let (left, right) = self.halves_of(set)?;
                match (self.diagrams[left as usize], self.diagrams[right as usize]) {
                    (Ref::NONE, _) => self.pending.push(left),
                    (_, Ref::NONE) => self.pending.push(right),
                    (left, right) => self.diagrams[set as usize] = self.union(left, right)?,
                }
            }
        }
        Ok(self.diagrams[wanted as usize])
    }

    fn halves_of(&mut self, set: u32) -> Result<(u32, u32), Stop> {
        if self.halves[set as usize] == UNKNOWN_HALVES {
            let members = self.sets.get(set).to_vec();
            let (left, right) = members.split_at(members.len().next_power_of_two() / 2);
            self.halves[set as usize] = (self.intern(left)?, self.intern(right)?);
        }
        Ok(self.halves[set as usize])
    }

    fn intern(&mut self, members: &[u32]) -> Result<u32, Stop> {
        let set = self.sets.intern(members, &mut self.gauge)?;
        self.diagrams.resize(self.sets.len(), Ref::NONE);
        self.halves.resize(self.sets.len(), UNKNOWN_HALVES);
        Ok(set)
    }

    fn import(&mut self, at: Ref) -> Result<Ref, Stop> {
        let nfa = self.nfa;
        let slot = at.slot(nfa.sets.len());
        if self.imported[slot] == Ref::NONE {
            self.gauge.tick()?;
            self.imported[slot] = if at.is_leaf() {
                self.import_set(nfa.sets.get(at.value()))?
            } else {
                let node = nfa.nodes[at.index()];
                let (low, high) = (self.import(node.low)?, self.import(node.high)?);
                self.table.make(node.track, low, high, &mut self.gauge)?
            };
        }
        Ok(self.imported[slot])
    }

    fn import_set(&mut self, members: &[u32]) -> Result<Ref, Stop> {
        if members.iter().any(|&state| self.nfa.universal[state as usize]) {
            return Ok(self.top);
        }
        if self.simulation.is_none() {
            return self.intern(members).map(Ref::leaf);
        }
        let mut singletons = members.iter().map(|&state| Ref::leaf(Sets::singleton(state)));
        singletons.try_fold(Ref::leaf(Sets::EMPTY), |set, singleton| self.union(set, singleton))
    }

    #[inline(always)]
    fn union(&mut self, a: Ref, b: Ref) -> Result<Ref, Stop> {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || b == Ref::leaf(Sets::EMPTY) {
            return Ok(a);
        }
        if a == self.top || b == self.top {
            return Ok(self.top);
        }
        match self.memo.get(a, b) {
            Some(known) => Ok(known),
            None => self.union_new(a, b),
        }
    }

    fn union_new(&mut self, a: Ref, b: Ref) -> Result<Ref, Stop> {
        let result = if a.is_leaf() {
            Ref::leaf(self.unite_sets(a.value(), b.value())?)
        } else {
            let (track, [zero, one]) = bdd::split(self.table.nodes(), a, self.table.nodes(), b);
            let (low, high) = (self.union(zero.0, zero.1)?, self.union(one.0, one.1)?);
            self.table.make(track, low, high, &mut self.gauge)?
        };
        self.memo.insert(a, b, result, &mut self.gauge)
    }

    #[inline(never)]
    fn unite_sets(&mut self, a: u32, b: u32) -> Result<u32, Stop> {
        let [left, right, both] = &mut self.buffers;
        let (mut first, mut second) = (self.sets.get(a), self.sets.get(b));
        let sizes = first.len() + second.len();
        if let Some(simulation) = &mut self.simulation {
            simulation.prune(first, second, left, &mut self.gauge)?;
            simulation.prune(second, left, right, &mut self.gauge)?;
            (first, second) = (left, right);
        }
        let whole = first.len() + second.len() == sizes;
        merge(first, second, both);
        let set = self.sets.intern(both, &mut self.gauge)?;
        if set as usize == self.diagrams.len() {
            self.diagrams.push(Ref::NONE);
            self.halves.push(if whole { (a, b) } else { UNKNOWN_HALVES });
        }
        Ok(set)
    }
}
