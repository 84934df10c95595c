//! The product of two automata, over reachable pairs only.
//!
//! One memo table serves pairs of nodes and pairs of states. Different pairs give different nodes unless a
//! sink was cut, so nodes are appended without hash-consing, and minimisation merges the rest.

use elgot_budget::Exhausted;

use super::Dfa;
use crate::bdd::{self, Node, PairMemo, Ref};
use crate::context::{Gauge, Stop};
use crate::{Connective, Context, Status, Strictness};

/// The sinks of one operand that decide the result, each with the status that it gives.
type Deciders = [(Ref, Status); 2];

struct Product<'a> {
    left: &'a Dfa,
    right: &'a Dfa,
    connective: Connective,
    deciders: [Deciders; 2],
    /// The result's sink for each status, once it has one.
    sinks: [Ref; 3],
    memo: PairMemo,
    /// Each state's pair of diagrams, or `None` for a sink.
    pairs: Vec<Option<(Ref, Ref)>>,
    statuses: Vec<Status>,
    nodes: Vec<Node>,
    gauge: Gauge,
}

impl Dfa {
    /// The automaton for `left` and `right` under a connective. It may need minimising.
    pub fn product(
        left: &Self,
        right: &Self,
        connective: Connective,
        strictness: Strictness,
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        let deciders = match cx.tuning.sinks {
            true => [
                left.deciders(right, strictness, |own, other| connective.apply(own, other)),
                right.deciders(left, strictness, |own, other| connective.apply(other, own)),
            ],
            false => [NO_DECIDERS; 2],
        };
        let expected = left.size().weight() + right.size().weight();
        let mut product = Product {
            left,
            right,
            connective,
            deciders,
            sinks: [Ref::NONE; 3],
            memo: PairMemo::new((left.states(), left.nodes.len()), (right.states(), right.nodes.len())),
            pairs: Vec::with_capacity(left.states() + right.states()),
            statuses: Vec::with_capacity(left.states() + right.states()),
            nodes: Vec::with_capacity(expected),
            gauge: cx.gauge(),
        };
        let depth = left.depth + right.depth;
        let roots = bdd::descend(depth, || product.explore()).map_err(|Stop| product.gauge.cause)?;
        // Shared tracks are counted twice, which would double the bound at each product.
        let depth = if depth < 32 { depth } else { depth.min(bdd::depth(&product.nodes)) };
        Ok(Self::new(product.nodes, roots, product.statuses, depth))
    }

    fn deciders(&self, other: &Self, strictness: Strictness, apply: impl Fn(Status, Status) -> Status) -> Deciders {
        let decides = |own: Status| {
            let result = apply(own, Status::Accept);
            let two_valued = || strictness == Strictness::Loose || !other.has(Status::DontCare);
            (result == apply(own, Status::Reject) && (result == Status::DontCare || two_valued())).then_some(result)
        };
        let sinks = (0..).zip(&self.roots).filter(|&(state, &root)| root == Ref::leaf(state));
        let found = sinks.filter_map(|(state, &root)| Some((root, decides(self.statuses[state as usize])?)));
        let mut deciders = NO_DECIDERS;
        deciders.iter_mut().zip(found).for_each(|(place, decider)| *place = decider);
        deciders
    }
}

const NO_DECIDERS: Deciders = [(Ref::NONE, Status::DontCare); 2];

impl Product<'_> {
    fn explore(&mut self) -> Result<Vec<Ref>, Stop> {
        let initial = Ref::leaf(0);
        self.apply_new(initial, initial)?;
        let mut roots = Vec::with_capacity(self.pairs.capacity());
        while let Some(&pair) = self.pairs.get(roots.len()) {
            roots.push(match pair {
                Some((a, b)) => self.apply(a, b)?,
                None => Ref::leaf(roots.len() as u32),
            });
        }
        Ok(roots)
    }

    fn add_state(&mut self, pair: Option<(Ref, Ref)>, status: Status) -> Result<Ref, Stop> {
        let state = bdd::checked_index(self.pairs.len(), &mut self.gauge)?;
        self.pairs.push(pair);
        self.statuses.push(status);
        Ok(Ref::leaf(state))
    }

    #[inline(always)]
    fn apply(&mut self, a: Ref, b: Ref) -> Result<Ref, Stop> {
        for (at, deciders) in [a, b].into_iter().zip(self.deciders) {
            for (sink, status) in deciders {
                if at == sink {
                    if self.sinks[status as usize] == Ref::NONE {
                        self.sinks[status as usize] = self.add_state(None, status)?;
                    }
                    return Ok(self.sinks[status as usize]);
                }
            }
        }
        match self.memo.get(a, b) {
            Some(known) => Ok(known),
            None => self.apply_new(a, b),
        }
    }

    fn apply_new(&mut self, a: Ref, b: Ref) -> Result<Ref, Stop> {
        let (left, right) = (self.left, self.right);
        let result = if a.is_leaf() && b.is_leaf() {
            let (p, q) = (a.value() as usize, b.value() as usize);
            let status = self.connective.apply(left.statuses[p], right.statuses[q]);
            self.add_state(Some((left.roots[p], right.roots[q])), status)?
        } else {
            let (track, [zero, one]) = bdd::split(&left.nodes, a, &right.nodes, b);
            let (low, high) = (self.apply(zero.0, zero.1)?, self.apply(one.0, one.1)?);
            bdd::append(&mut self.nodes, Node { track, low, high }, &mut self.gauge)?
        };
        self.memo.insert(a, b, result, &mut self.gauge)
    }
}
