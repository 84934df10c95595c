//! The three truth values, and the vocabulary that string and tree operations share.

/// What an automaton says of an input. A projection takes the greatest status over the removed tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// Some restriction fails.
    DontCare,
    /// The formula is false.
    Reject,
    /// The formula is true.
    Accept,
}

impl Status {
    /// Every status, least first.
    pub const ALL: [Self; 3] = [Self::DontCare, Self::Reject, Self::Accept];

    /// Reject becomes don't-care.
    pub fn restricted(self) -> Self {
        if self == Self::Accept { self } else { Self::DontCare }
    }

    /// Don't-care becomes reject.
    pub fn unrestricted(self) -> Self {
        self.max(Self::Reject)
    }

    /// The number that automaton files use.
    pub fn code(self) -> i8 {
        [0, -1, 1][self as usize]
    }

    /// The status with this number in automaton files.
    pub(crate) fn from_code(code: i64) -> Option<Self> {
        Self::ALL.into_iter().find(|status| i64::from(status.code()) == code)
    }
}

impl From<bool> for Status {
    fn from(value: bool) -> Self {
        if value { Self::Accept } else { Self::Reject }
    }
}

impl std::ops::Not for Status {
    type Output = Self;

    fn not(self) -> Self {
        [Self::DontCare, Self::Accept, Self::Reject][self as usize]
    }
}

/// The operator of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Connective {
    /// Both.
    And,
    /// Either.
    Or,
    /// The right if the left.
    Implies,
    /// Both or neither.
    Iff,
}

impl Connective {
    /// The result, which is don't-care if either operand is.
    pub fn apply(self, left: Status, right: Status) -> Status {
        if left == Status::DontCare || right == Status::DontCare {
            return Status::DontCare;
        }
        let (left, right) = (left == Status::Accept, right == Status::Accept);
        Status::from(match self {
            Self::And => left && right,
            Self::Or => left || right,
            Self::Implies => !left || right,
            Self::Iff => left == right,
        })
    }
}

/// Whether a product must keep its operands' don't-care.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    /// It must.
    Strict,
    /// Where an operand is don't-care, the result may be anything.
    Loose,
}

/// Whether a projection may look past the end of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Padding {
    /// It may: the other tracks are padded with zeros. This is the quotient that WS1S and WS2S need.
    Zeros,
    /// It may not.
    None,
}

/// How large an automaton is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// Its states.
    pub states: usize,
    /// Its inner BDD nodes.
    pub nodes: usize,
    /// Its transition table's entries: one for each state of a string automaton, or pair of a tree automaton.
    pub cells: usize,
}

impl Size {
    /// A measure of the time that one pass over the automaton takes.
    pub fn weight(self) -> usize {
        self.nodes + self.cells
    }
}
