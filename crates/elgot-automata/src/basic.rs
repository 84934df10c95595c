//! The atomic formulas that have ready-made automata.

use std::sync::Arc;

/// What a variable denotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Order {
    /// A truth value, read from the first letter or the root.
    Boolean,
    /// A position. In a string it is the first 1 of the track.
    First,
    /// A finite set of positions.
    Second,
}

/// An atomic formula. `p`, `q` and `r` are its first-order arguments and `P`, `Q` and `R` its second-order
/// ones, in the order in which they are written here. Those from `Constant` on exist only for strings.
///
/// Where a first-order argument is no position, the automaton says whatever keeps it small.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Basic {
    /// The Boolean argument is true.
    Boolean,
    /// The track of `p` denotes a position.
    Position,
    /// `p = q`.
    Equal1,
    /// `p < q`.
    Less,
    /// `p <= q`.
    LessEqual,
    /// `p in P`.
    In,
    /// `P = Q`.
    Equal2,
    /// `P sub Q`.
    Subset,
    /// `P` is empty.
    Empty,
    /// `P` has one element.
    Singleton,
    /// `P = Q union R`.
    Union,
    /// `P = Q inter R`.
    Inter,
    /// `P = Q \ R`.
    Minus,
    /// `P` holds every position of the input; otherwise don't-care.
    AllPos,
    /// `p = n`.
    Constant(u32),
    /// `n in P`.
    Holds(u32),
    /// `P` is this set, whose elements are in ascending order.
    ConstantSet(Arc<[u32]>),
    /// `p = q + n`.
    Plus1(u32),
    /// `p = q - n`, or 0 if that is negative.
    Minus1(u32),
    /// `P = Q + 1`.
    Plus2,
    /// `P = Q - 1`, where 0 stays 0.
    Minus2,
    /// `p = q + 1 % r`.
    PlusModulo,
    /// `p = q - 1 % r`.
    MinusModulo,
    /// `p = min P`, or 0 if `P` is empty.
    Min,
    /// `p = max P`, or 0 if `P` is empty.
    Max,
    /// `P` and `Q` have no element in common.
    Disjoint,
    /// Every element of `P` is less than `p`.
    AllLess,
    /// No element of `P` is greater than `p`.
    AllLessEqual,
    /// `p` is the last position of the input.
    LastPos,
}

impl Basic {
    /// The orders of the arguments.
    pub fn orders(&self) -> &'static [Order] {
        use Order::{Boolean, First, Second};
        match self {
            Self::Boolean => &[Boolean],
            Self::Position | Self::Constant(_) | Self::LastPos => &[First],
            Self::Equal1 | Self::Less | Self::LessEqual | Self::Plus1(_) | Self::Minus1(_) => &[First, First],
            Self::PlusModulo | Self::MinusModulo => &[First, First, First],
            Self::In | Self::Min | Self::Max => &[First, Second],
            Self::Empty | Self::Singleton | Self::AllPos | Self::Holds(_) | Self::ConstantSet(_) => &[Second],
            Self::AllLess | Self::AllLessEqual => &[Second, First],
            Self::Equal2 | Self::Subset | Self::Disjoint | Self::Plus2 | Self::Minus2 => &[Second, Second],
            Self::Union | Self::Inter | Self::Minus => &[Second, Second, Second],
        }
    }

    /// Whether padding the input with zeros never changes the status.
    pub fn is_stable(&self) -> bool {
        !matches!(self, Self::AllPos | Self::LastPos)
    }
}
