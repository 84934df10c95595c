//! Automata on trees.

use elgot_automata::gta::Table;
use elgot_automata::{self as kernel, Basic, Context, Padding, Strictness};
use elgot_budget::Exhausted;

use super::atom::Kind;
use super::{Atom, Bdd, Connective, Guide, Space, State, Status, Track, Tree, among, renaming, under};
use crate::{Budget, Error};

/// A guided tree automaton: complete, deterministic and bottom-up, with states of its own in each state space of a
/// [`Guide`]. Every state is reachable. A method that is given the number of no state space or state panics.
#[derive(Clone, Debug)]
pub struct Gta(pub(crate) kernel::Gta);

impl Gta {
    fn minimal(budget: &Budget, make: impl FnOnce(&Context) -> Result<kernel::Gta, Exhausted>) -> Result<Self, Error> {
        under(budget, |cx| make(cx)?.minimize(cx)?.canonical(cx)).map(Self)
    }

    /// The automaton that gives every tree this status.
    pub fn constant(guide: &Guide, status: Status) -> Self {
        Self(kernel::Gta::constant(&guide.0, status.inner()))
    }

    /// The automaton of an atomic formula whose arguments range over every universe. It is an error if only words
    /// have it.
    pub fn atom(guide: &Guide, atom: &Atom, budget: &Budget) -> Result<Self, Error> {
        Self::atom_in(guide, atom, |_| Vec::new(), budget)
    }

    /// As [`Self::atom`], where the variable on track `t` ranges over the state spaces `spaces(t)`, or over every
    /// universe if those are none.
    pub fn atom_in(
        guide: &Guide,
        atom: &Atom,
        spaces: impl Fn(Track) -> Vec<Space>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let (kind, tracks) = atom.split(Some(guide))?;
        let ranges = tracks.iter().map(|&track| guide.range(&spaces(track))).collect::<Result<Vec<_>, _>>()?;
        let (guide, arguments) = (&guide.0, Vec::from_iter(tracks.into_iter().zip(&ranges)));
        let plain = match &kind {
            Kind::Common(basic) => under(budget, |cx| kernel::Gta::common(guide, basic, &arguments, cx))?,
            Kind::Trees(basic) => under(budget, |cx| kernel::Gta::basic(guide, basic, &arguments, cx))?,
            Kind::Words(_) => return Err(Error::invalid(format!("the atom {atom:?} exists only for words"))),
        };
        Self::minimal(budget, |cx| {
            kind.restricted().try_fold(plain, |gta, index| {
                let mut position = kernel::Gta::common(guide, &Basic::Position, &[arguments[index]], cx)?;
                position.map_status(kernel::Status::restricted);
                kernel::Gta::product(&gta, &position, kernel::Connective::And, Strictness::Strict, cx)
            })
        })
    }

    /// The equivalent automaton with the fewest states and nodes. Only one that was built or read can need it.
    pub fn minimize(&self, budget: &Budget) -> Result<Self, Error> {
        Self::minimal(budget, |_| Ok(self.0.clone()))
    }

    fn map_status(&self, change: fn(kernel::Status) -> kernel::Status, budget: &Budget) -> Result<Self, Error> {
        let mut gta = self.0.clone();
        gta.map_status(change);
        Self::minimal(budget, |_| Ok(gta))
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

    /// The automaton for `self`, the connective, and `right`. Their guides may differ only in names.
    pub fn product(&self, connective: Connective, right: &Self, budget: &Budget) -> Result<Self, Error> {
        let right = right.0.with_guide(self.0.guide());
        let right = right.ok_or_else(|| Error::invalid("the operands of a product have different guides"))?;
        Self::minimal(budget, |cx| kernel::Gta::product(&self.0, &right, connective.inner(), Strictness::Strict, cx))
    }

    /// The existential quantifier of WS2S: a tree gets the greatest status that it has with any bits on `tracks`,
    /// and with any further nodes that are 0 on the other tracks. This is a right quotient and then a projection.
    pub fn exists(&self, tracks: &[Track], budget: &Budget) -> Result<Self, Error> {
        Self::minimal(budget, |cx| self.0.project(&among(self.tracks(), tracks), Padding::Zeros, cx))
    }

    /// As [`Self::exists`], with no further nodes.
    pub fn project(&self, tracks: &[Track], budget: &Budget) -> Result<Self, Error> {
        Self::minimal(budget, |cx| self.0.project(&among(self.tracks(), tracks), Padding::None, cx))
    }

    /// Reads track `rename(t)` in place of each track `t`. The order may change, and several tracks may become one.
    pub fn rename(&self, rename: impl Fn(Track) -> Track, budget: &Budget) -> Result<Self, Error> {
        let map = renaming(&self.tracks(), rename)?;
        Self::minimal(budget, |cx| self.0.reorder(&map, cx))
    }

    /// A tree with this status that has the fewest nodes, other than the empty one.
    pub fn example(&self, status: Status, budget: &Budget) -> Result<Option<Tree>, Error> {
        Ok(under(budget, |cx| self.0.example(status.inner(), cx))?.map(Tree::of))
    }

    /// The status of a tree. The empty tree encodes no values, and is don't-care.
    pub fn run(&self, tree: &Tree) -> Status {
        tree.inner().map_or(Status::DontCare, |tree| Status::of(self.0.run(&tree)))
    }

    /// Inherited acceptance: for each state of a state space, the statuses of the trees in which it occurs.
    pub fn outcomes(&self, space: Space, budget: &Budget) -> Result<Vec<Vec<Status>>, Error> {
        let fates = under(budget, |cx| self.0.inherited(kernel::gta::Space(space), cx))?;
        Ok(fates.iter().map(|fate| fate.statuses().map(Status::of).collect()).collect())
    }

    /// The guide.
    pub fn guide(&self) -> Guide {
        Guide(self.0.guide().clone())
    }

    fn table(&self, space: Space) -> &Table {
        self.0.table(kernel::gta::Space(space))
    }

    /// The number of states in a state space.
    pub fn state_count(&self, space: Space) -> usize {
        self.table(space).states()
    }

    /// The number of BDD nodes in a state space, leaves included.
    pub fn node_count(&self, space: Space) -> usize {
        self.table(space).nodes().len() + self.state_count(space)
    }

    /// The tracks that are tested, in ascending order.
    pub fn tracks(&self) -> Vec<Track> {
        self.0.tracks()
    }

    /// The status of the trees whose root is in this state of state space 0.
    pub fn status(&self, state: State) -> Status {
        Status::of(self.0.statuses()[state as usize])
    }

    /// The state of an empty subtree in a state space.
    pub fn initial(&self, space: Space) -> State {
        self.table(space).initial()
    }

    /// The state that each letter gives to a node in `space` whose children are in the states `left` and `right`.
    pub fn transition(&self, space: Space, left: State, right: State) -> Bdd<'_> {
        let table = self.table(space);
        Bdd { nodes: table.nodes(), at: table.cell(left, right) }
    }
}
