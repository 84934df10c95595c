//! The simulation preorder of a nondeterministic automaton, found on demand.
//!
//! `q` simulates `p` if its status is no less, and on each letter every successor of `p` is simulated by some
//! successor of `q`. Then `p` adds nothing to a subset that holds `q`.
//!
//! The whole preorder is quadratic, but only states that meet in a subset are asked about. A question is a
//! greatest fixed point over pairs of diagram nodes, solved locally (after Liu and Smolka, 1998): pairs are
//! assumed to hold, and a failure is passed back to the pairs that relied on it.

use std::collections::VecDeque;

use super::nfa::Nfa;
use crate::bdd::{self, PairMap, Ref};
use crate::context::{Gauge, Stop};
use crate::sets::Sets;

const FAILS: u32 = 0;
const HOLDS: u32 = 1;
const UNKNOWN: u32 = 2;
const NO_LINK: u32 = u32::MAX;

/// The claim that `upper` simulates `lower` on every letter.
struct Claim {
    lower: Ref,
    upper: Ref,
    /// `FAILS`, `HOLDS`, `UNKNOWN`, or the number of the last question that assumed it.
    standing: u32,
    /// The first link of the list of claims that rely on this one, in that question.
    relied_on: u32,
}

pub(super) struct Simulation<'a> {
    nfa: &'a Nfa,
    numbers: PairMap,
    claims: Vec<Claim>,
    /// Answers by pair of states.
    answers: PairMap,
    question: u32,
    assumed: Vec<u32>,
    /// A claim that relies on another, and the next link.
    links: Vec<(u32, u32)>,
    unchecked: VecDeque<u32>,
    /// How many states were asked about, and how many of them were dropped.
    pub tried: u64,
    pub dropped: u64,
}

impl<'a> Simulation<'a> {
    pub fn new(nfa: &'a Nfa) -> Self {
        Self {
            nfa,
            numbers: PairMap::new(nfa.nodes.len()),
            claims: Vec::new(),
            answers: PairMap::new(nfa.roots.len()),
            question: UNKNOWN,
            assumed: Vec::new(),
            links: Vec::new(),
            unchecked: VecDeque::new(),
            tried: 0,
            dropped: 0,
        }
    }

    /// Puts in `kept` the `states` that `others` do not make needless. Both are antichains in ascending order.
    /// Of two states that simulate each other, the lower stays.
    pub fn prune(
        &mut self,
        states: &[u32],
        others: &[u32],
        kept: &mut Vec<u32>,
        gauge: &mut Gauge,
    ) -> Result<(), Stop> {
        gauge.spend(states.len() * others.len() / 8)?;
        kept.clear();
        'states: for &p in states {
            if others.binary_search(&p).is_err() {
                self.tried += 1;
                for &q in others {
                    if self.simulates(p, q, gauge)? && (q < p || !self.simulates(q, p, gauge)?) {
                        self.dropped += 1;
                        continue 'states;
                    }
                }
            }
            kept.push(p);
        }
        Ok(())
    }

    /// Whether `q` simulates `p`.
    #[inline(always)]
    fn simulates(&mut self, p: u32, q: u32, gauge: &mut Gauge) -> Result<bool, Stop> {
        if self.nfa.statuses[p as usize] > self.nfa.statuses[q as usize] {
            return Ok(false);
        }
        let answer = match self.answers.get(Ref::leaf(p), Ref::leaf(q)) {
            Some(known) => known,
            None => {
                let holds = self.solve(self.nfa.roots[p as usize], self.nfa.roots[q as usize], gauge)?;
                self.answers.insert(Ref::leaf(p), Ref::leaf(q), Ref::leaf(holds.into()), gauge)?
            }
        };
        Ok(answer == Ref::leaf(1))
    }

    fn solve(&mut self, lower: Ref, upper: Ref, gauge: &mut Gauge) -> Result<bool, Stop> {
        self.question = bdd::checked_index(self.question as usize + 1, gauge)?;
        self.assumed.clear();
        self.links.clear();
        self.unchecked.clear();
        let goal = self.claim(lower, upper, gauge)?;
        if self.assume(goal) {
            self.unchecked.push_back(goal);
        }
        while self.claims[goal as usize].standing != FAILS {
            let Some(claim) = self.unchecked.pop_front() else {
                // Every assumption that is left has been checked against the others.
                for &claim in &self.assumed {
                    let standing = &mut self.claims[claim as usize].standing;
                    *standing = HOLDS.min(*standing);
                }
                return Ok(true);
            };
            if self.claims[claim as usize].standing != FAILS {
                self.check(claim, gauge)?;
            }
        }
        Ok(false)
    }

    fn claim(&mut self, lower: Ref, upper: Ref, gauge: &mut Gauge) -> Result<u32, Stop> {
        if let Some(number) = self.numbers.get(lower, upper) {
            return Ok(number.value());
        }
        let number = bdd::checked_index(self.claims.len(), gauge)?;
        self.claims.push(Claim { lower, upper, standing: UNKNOWN, relied_on: NO_LINK });
        self.numbers.insert(lower, upper, Ref::leaf(number), gauge).map(Ref::value)
    }

    /// Assumes a claim that is undecided and new to this question, and returns whether it was.
    fn assume(&mut self, number: u32) -> bool {
        let claim = &mut self.claims[number as usize];
        let new = claim.standing >= UNKNOWN && claim.standing != self.question;
        if new {
            (claim.standing, claim.relied_on) = (self.question, NO_LINK);
            self.assumed.push(number);
        }
        new
    }

    /// Whether the pair may hold, as `user` needs. A pair that is new is checked at once if it is `within`
    /// the same letter, and otherwise in its turn, so that short refutations come first.
    fn rely(&mut self, user: u32, (lower, upper): (Ref, Ref), within: bool, gauge: &mut Gauge) -> Result<bool, Stop> {
        if lower == upper || lower == Ref::leaf(Sets::EMPTY) {
            return Ok(true);
        }
        let number = self.claim(lower, upper, gauge)?;
        if self.assume(number) {
            if within { self.check(number, gauge)? } else { self.unchecked.push_back(number) }
        }
        let claim = &mut self.claims[number as usize];
        if claim.standing == self.question {
            self.links.push((user, claim.relied_on));
            claim.relied_on = bdd::checked_index(self.links.len() - 1, gauge)?;
        }
        Ok(claim.standing != FAILS)
    }

    fn check(&mut self, number: u32, gauge: &mut Gauge) -> Result<(), Stop> {
        gauge.tick()?;
        let Claim { lower, upper, .. } = self.claims[number as usize];
        let holds = if lower.is_leaf() && upper.is_leaf() {
            self.covers(number, self.nfa.sets.get(lower.value()), self.nfa.sets.get(upper.value()), gauge)?
        } else {
            let (_, [zero, one]) = bdd::split(&self.nfa.nodes, lower, &self.nfa.nodes, upper);
            self.rely(number, zero, true, gauge)? && self.rely(number, one, true, gauge)?
        };
        if !holds {
            let claim = &mut self.claims[number as usize];
            claim.standing = FAILS;
            let mut link = claim.relied_on;
            while let Some(&(user, next)) = self.links.get(link as usize) {
                self.unchecked.push_front(user);
                link = next;
            }
        }
        Ok(())
    }

    /// Whether each of `lower` may be simulated by one of `upper`.
    fn covers(&mut self, user: u32, lower: &[u32], upper: &[u32], gauge: &mut Gauge) -> Result<bool, Stop> {
        let Nfa { roots, statuses, universal, .. } = self.nfa;
        if upper.iter().any(|&q| universal[q as usize]) {
            return Ok(true);
        }
        'lower: for p in lower.iter().filter(|p| upper.binary_search(p).is_err()).map(|&p| p as usize) {
            for q in upper.iter().map(|&q| q as usize).filter(|&q| statuses[p] <= statuses[q]) {
                gauge.tick()?;
                if self.rely(user, (roots[p], roots[q]), false, gauge)? {
                    continue 'lower;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}
