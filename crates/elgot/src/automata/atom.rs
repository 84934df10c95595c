//! The formulas that have ready-made automata.

use elgot_automata::gta::Side;
use elgot_automata::{Basic, TreeBasic};

use super::{Guide, Space, Track};
use crate::Error;

/// An atomic formula, with the tracks of its arguments, which may repeat.
///
/// `p`, `q` and `r` are first-order arguments, `P`, `Q` and `R` second-order ones, and `n` is a number. They are given
/// in the order in which each description has them. An atom is don't-care where a first-order argument is no position.
/// In a word that position is the track's first 1, and in a tree its only one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Atom {
    /// The Boolean variable is true.
    Boolean(Track),
    /// The track denotes a position. This atom rejects where it does not.
    Position(Track),
    /// `p = q`.
    Equal(Track, Track),
    /// `p < q`. In a tree, `p` is above `q`.
    Less(Track, Track),
    /// `p <= q`.
    LessEqual(Track, Track),
    /// `p in P`.
    In(Track, Track),
    /// `P = Q`.
    EqualSets(Track, Track),
    /// `P sub Q`.
    Subset(Track, Track),
    /// `P` is empty.
    Empty(Track),
    /// `P` has one element.
    Singleton(Track),
    /// `P = Q union R`.
    Union(Track, Track, Track),
    /// `P = Q inter R`.
    Intersection(Track, Track, Track),
    /// `P = Q \ R`.
    Difference(Track, Track, Track),
    /// `P` holds every position of the input. This atom is don't-care where it does not.
    AllPositions(Track),
    /// Words: `p = n`.
    Constant(Track, u32),
    /// Words: `P = pconst(n)`, the positions of the ones in the binary number `n`.
    Binary(Track, u64),
    /// Words: `p = q + n`.
    Plus(Track, Track, u32),
    /// Words: `p = q - n`, or 0 if that is negative.
    Minus(Track, Track, u32),
    /// Words: `P = Q + 1`.
    Successors(Track, Track),
    /// Words: `P = Q - 1`, where 0 stays 0.
    Predecessors(Track, Track),
    /// Words: `p = q + 1 % r`.
    PlusModulo(Track, Track, Track),
    /// Words: `p = q - 1 % r`.
    MinusModulo(Track, Track, Track),
    /// Words: `p = min P`, or 0 if `P` is empty.
    Min(Track, Track),
    /// Words: `p = max P`, or 0 if `P` is empty.
    Max(Track, Track),
    /// Words: `p` is the last position of the input.
    LastPosition(Track),
    /// Trees: `P = Q.0`.
    LeftChildren(Track, Track),
    /// Trees: `P = Q.1`.
    RightChildren(Track, Track),
    /// Trees: `P = Q^`.
    Parents(Track, Track),
    /// Trees: `p` is the root of one of the universes over which it ranges.
    Root(Track),
    /// Trees: every element of `P` is in one of these state spaces.
    InSpaces(Track, Vec<Space>),
    /// Trees: `tree(P)`, which says that `P` is an instance of a recursive type of the guide.
    Instance(Track),
}

/// An atom in the kernel's terms, by the automata that have it.
pub(super) enum Kind {
    Common(Basic),
    Words(Basic),
    Trees(TreeBasic),
}

impl Atom {
    /// The kind and the arguments. State spaces are those of `guide`, if there is one.
    pub(super) fn split(&self, guide: Option<&Guide>) -> Result<(Kind, Vec<Track>), Error> {
        use Kind::{Common, Trees, Words};
        let set = |spaces: &[Space]| guide.map_or(Ok(Default::default()), |guide| guide.set(spaces));
        let (kind, tracks) = match *self {
            Self::Boolean(a) => (Common(Basic::Boolean), vec![a]),
            Self::Position(a) => (Common(Basic::Position), vec![a]),
            Self::Equal(a, b) => (Common(Basic::Equal1), vec![a, b]),
            Self::Less(a, b) => (Common(Basic::Less), vec![a, b]),
            Self::LessEqual(a, b) => (Common(Basic::LessEqual), vec![a, b]),
            Self::In(a, b) => (Common(Basic::In), vec![a, b]),
            Self::EqualSets(a, b) => (Common(Basic::Equal2), vec![a, b]),
            Self::Subset(a, b) => (Common(Basic::Subset), vec![a, b]),
            Self::Empty(a) => (Common(Basic::Empty), vec![a]),
            Self::Singleton(a) => (Common(Basic::Singleton), vec![a]),
            Self::Union(a, b, c) => (Common(Basic::Union), vec![a, b, c]),
            Self::Intersection(a, b, c) => (Common(Basic::Inter), vec![a, b, c]),
            Self::Difference(a, b, c) => (Common(Basic::Minus), vec![a, b, c]),
            Self::AllPositions(a) => (Common(Basic::AllPos), vec![a]),
            Self::Constant(a, n) => (Words(Basic::Constant(n)), vec![a]),
            Self::Binary(a, n) => {
                (Words(Basic::ConstantSet((0..64).filter(|bit| n >> bit & 1 == 1).collect())), vec![a])
            }
            Self::Plus(a, b, n) => (Words(Basic::Plus1(n)), vec![a, b]),
            Self::Minus(a, b, n) => (Words(Basic::Minus1(n)), vec![a, b]),
            Self::Successors(a, b) => (Words(Basic::Plus2), vec![a, b]),
            Self::Predecessors(a, b) => (Words(Basic::Minus2), vec![a, b]),
            Self::PlusModulo(a, b, c) => (Words(Basic::PlusModulo), vec![a, b, c]),
            Self::MinusModulo(a, b, c) => (Words(Basic::MinusModulo), vec![a, b, c]),
            Self::Min(a, b) => (Words(Basic::Min), vec![a, b]),
            Self::Max(a, b) => (Words(Basic::Max), vec![a, b]),
            Self::LastPosition(a) => (Words(Basic::LastPos), vec![a]),
            Self::LeftChildren(a, b) => (Trees(TreeBasic::Children(Side::Left)), vec![a, b]),
            Self::RightChildren(a, b) => (Trees(TreeBasic::Children(Side::Right)), vec![a, b]),
            Self::Parents(a, b) => (Trees(TreeBasic::Up2), vec![a, b]),
            Self::Root(a) => {
                let everywhere = guide.map(|guide| guide.0.select(|_, _| true)).unwrap_or_default();
                (Trees(TreeBasic::Root(everywhere)), vec![a])
            }
            Self::InSpaces(a, ref spaces) => (Trees(TreeBasic::InSpaces2(set(spaces)?)), vec![a]),
            Self::Instance(a) => (Trees(TreeBasic::Instance), vec![a]),
        };
        super::check_tracks(&tracks).map(|()| (kind, tracks))
    }
}

impl Kind {
    /// The indices of the arguments that must be positions for the atom to be true or false.
    pub(super) fn restricted(&self) -> impl Iterator<Item = usize> + use<> {
        let orders = match self {
            Self::Common(Basic::Position) => &[],
            Self::Common(basic) | Self::Words(basic) => basic.orders(),
            Self::Trees(basic) => basic.orders(),
        };
        (0..orders.len()).filter(move |&index| orders[index] == elgot_automata::Order::First)
    }
}
