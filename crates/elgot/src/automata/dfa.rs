//! Automata on words.

use std::borrow::Cow;

use elgot_automata::{self as kernel, Basic, Context, Padding, Strictness};
use elgot_budget::Exhausted;

use super::atom::Kind;
use super::{Atom, Bdd, Connective, Letter, State, Status, Track, among, renaming, under};
use crate::{Budget, Error};

/// A complete deterministic automaton on words. State 0 is initial, and every state is reachable.
///
/// The empty word encodes no values. Atoms, products, projections and the prefix closure make it don't-care. Two
/// minimal automata are equal exactly if they give every word the same status.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dfa(pub(crate) kernel::Dfa);

impl Dfa {
    fn minimal(budget: &Budget, make: impl FnOnce(&Context) -> Result<kernel::Dfa, Exhausted>) -> Result<Self, Error> {
        under(budget, |cx| make(cx)?.minimize(cx)).map(Self)
    }

    /// The automaton as the kernel's products and projections need it: don't-care on the empty word.
    fn operand(&self, cx: &Context) -> Result<Cow<'_, kernel::Dfa>, Exhausted> {
        if self.status(0) == Status::DontCare {
            return Ok(Cow::Borrowed(&self.0));
        }
        self.0.clone().separate_initial(cx).map(Cow::Owned)
    }

    /// The automaton that gives this status to every word but the empty one.
    pub fn constant(status: Status) -> Self {
        Self(kernel::Dfa::constant(status.inner()))
    }

    /// The automaton of an atomic formula. It is an error if only trees have it.
    pub fn atom(atom: &Atom, budget: &Budget) -> Result<Self, Error> {
        let (kind, tracks) = atom.split(None)?;
        let (Kind::Common(basic) | Kind::Words(basic)) = &kind else {
            return Err(Error::invalid(format!("the atom {atom:?} exists only for trees")));
        };
        Self::minimal(budget, |cx| {
            kind.restricted().try_fold(kernel::Dfa::basic(basic, &tracks, cx)?, |dfa, index| {
                let mut position = kernel::Dfa::basic(&Basic::Position, &[tracks[index]], cx)?;
                position.map_status(kernel::Status::restricted);
                kernel::Dfa::product(&dfa, &position, kernel::Connective::And, Strictness::Strict, cx)
            })
        })
    }

    /// The equivalent automaton with the fewest states and nodes. Only one that was built or read can need it.
    pub fn minimize(&self, budget: &Budget) -> Result<Self, Error> {
        Self::minimal(budget, |_| Ok(self.0.clone()))
    }

    fn map_status(&self, change: fn(kernel::Status) -> kernel::Status, budget: &Budget) -> Result<Self, Error> {
        let mut dfa = self.0.clone();
        dfa.map_status(change);
        Self::minimal(budget, |_| Ok(dfa))
    }

    /// Exchanges accept and reject.
    pub fn negate(&self, budget: &Budget) -> Result<Self, Error> {
        self.map_status(|status| !status, budget)
    }

    /// Turns reject into don't-care.
    pub fn restrict(&self, budget: &Budget) -> Result<Self, Error> {
        self.map_status(kernel::Status::restricted, budget)
    }

    /// Turns don't-care into reject.
    pub fn unrestrict(&self, budget: &Budget) -> Result<Self, Error> {
        self.map_status(kernel::Status::unrestricted, budget)
    }

    /// The automaton for `self`, the connective, and `right`.
    pub fn product(&self, connective: Connective, right: &Self, budget: &Budget) -> Result<Self, Error> {
        Self::minimal(budget, |cx| {
            let (left, right) = (self.operand(cx)?, right.operand(cx)?);
            kernel::Dfa::product(&left, &right, connective.inner(), Strictness::Strict, cx)
        })
    }

    /// The existential quantifier of WS1S: a word gets the greatest status that it has with any bits on `tracks`,
    /// and with any further letters that are 0 on the other tracks. This is a right quotient and then a projection.
    pub fn exists(&self, tracks: &[Track], budget: &Budget) -> Result<Self, Error> {
        Self::minimal(budget, |cx| self.operand(cx)?.project(&among(self.tracks(), tracks), Padding::Zeros, cx))
    }

    /// As [`Self::exists`], with no further letters.
    pub fn project(&self, tracks: &[Track], budget: &Budget) -> Result<Self, Error> {
        Self::minimal(budget, |cx| self.operand(cx)?.project(&among(self.tracks(), tracks), Padding::None, cx))
    }

    /// Also accepts every word that can be continued to an accepted one.
    pub fn prefix_close(&self, budget: &Budget) -> Result<Self, Error> {
        Self::minimal(budget, |cx| self.0.clone().prefix_close(cx))
    }

    /// Reads track `rename(t)` in place of each track `t`. The order may change, and several tracks may become one.
    pub fn rename(&self, rename: impl Fn(Track) -> Track, budget: &Budget) -> Result<Self, Error> {
        let map = renaming(&self.tracks(), rename)?;
        Self::minimal(budget, |cx| self.0.reorder(&map, cx))
    }

    /// A shortest word with this status, other than the empty one.
    pub fn example(&self, status: Status) -> Option<Vec<Letter>> {
        Some(self.0.example(status.inner())?.letters.into_iter().map(Letter).collect())
    }

    /// The status of a word.
    pub fn run(&self, word: &[Letter]) -> Status {
        self.status(word.iter().fold(0, |state, letter| self.transition(state).follow(letter)))
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.0.states()
    }

    /// The number of BDD nodes, leaves included.
    pub fn node_count(&self) -> usize {
        self.0.nodes_and_leaves()
    }

    /// The tracks that are tested, in ascending order.
    pub fn tracks(&self) -> Vec<Track> {
        self.0.tracks()
    }

    /// The status of the words that end in a state. Panics if there is no such state.
    pub fn status(&self, state: State) -> Status {
        Status::of(self.0.statuses()[state as usize])
    }

    /// Where each letter leads from a state. Panics if there is no such state.
    pub fn transition(&self, state: State) -> Bdd<'_> {
        Bdd { nodes: self.0.nodes(), at: self.0.roots()[state as usize] }
    }
}
