//! String and tree automata as values: what MONA's DFA, GTA and BDD packages give to C programs.
//!
//! A [`Letter`] gives a bit to each *track*, and a track encodes one variable. An automaton gives each input one of
//! three [`Status`]es. A [`Dfa`] reads words: the first letter holds the Boolean variables, and letter `i + 1` is
//! position `i`. A [`Gta`] reads binary trees bottom-up, and the root's letter holds the Booleans. An [`Automaton`] is
//! either of them with names for its tracks, as files and MONA programs have them.
//!
//! Operations leave their operands alone, and return minimal automata whose states are numbered as MONA would.
//!
//! ```
//! use elgot::Budget;
//! use elgot::automata::{Atom, Connective, Dfa, Status};
//!
//! let budget = Budget::new();
//! let [x, y, z] = [0, 1, 2];
//! // There is a y with x < y < z.
//! let (first, second) = (Dfa::atom(&Atom::Less(x, y), &budget)?, Dfa::atom(&Atom::Less(y, z), &budget)?);
//! let gap = first.product(Connective::And, &second, &budget)?.exists(&[y], &budget)?;
//!
//! let word = gap.example(Status::Accept).expect("there are such positions");
//! let position = |track| word[1..].iter().position(|letter| letter.bit(track));
//! assert_eq!((position(x), position(z)), (Some(0), Some(2)));
//! # Ok::<(), elgot::Error>(())
//! ```

mod atom;
mod bdd;
mod build;
mod dfa;
mod gta;
mod guide;
mod input;
mod named;

pub use atom::Atom;
pub use bdd::{Bdd, Node};
pub use build::{DfaBuilder, GtaBuilder};
pub use dfa::Dfa;
pub use gta::Gta;
pub use guide::Guide;
pub use input::{Letter, Tree};
pub use named::{Automaton, Order, Variable};

use crate::{Budget, Error};

/// A bit of the letter, numbered from 0 and below [`MAX_TRACKS`]. BDDs test lower tracks first.
pub type Track = u32;

/// A state's number, from 0. Each state space of a tree automaton numbers its own.
pub type State = u32;

/// A state space's number in a [`Guide`]. The root's is 0.
pub type Space = u32;

/// How many tracks there are.
pub const MAX_TRACKS: Track = 1 << 20;

/// What an automaton says of an input. [`Dfa::exists`] and [`Gta::exists`] take the greatest in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// A restriction fails, as when a first-order variable is given no position.
    DontCare,
    /// The formula is false.
    Reject,
    /// The formula is true.
    Accept,
}

impl Status {
    fn inner(self) -> elgot_automata::Status {
        elgot_automata::Status::ALL[self as usize]
    }

    fn of(inner: elgot_automata::Status) -> Self {
        [Self::DontCare, Self::Reject, Self::Accept][inner as usize]
    }
}

impl From<bool> for Status {
    fn from(value: bool) -> Self {
        Self::of(value.into())
    }
}

/// The operator of a product. Its result is don't-care wherever either operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Connective {
    /// Both.
    And,
    /// Either.
    Or,
    /// The right operand if the left one.
    Implies,
    /// Both or neither.
    Iff,
}

impl Connective {
    fn inner(self) -> elgot_automata::Connective {
        match self {
            Self::And => elgot_automata::Connective::And,
            Self::Or => elgot_automata::Connective::Or,
            Self::Implies => elgot_automata::Connective::Implies,
            Self::Iff => elgot_automata::Connective::Iff,
        }
    }
}

/// Runs an operation of the kernel. The budget is checked first, since a small operation never looks at it.
pub(crate) fn under<T>(
    budget: &Budget,
    operation: impl FnOnce(&elgot_automata::Context) -> Result<T, elgot_budget::Exhausted>,
) -> Result<T, Error> {
    let cx = elgot_automata::Context { budget: budget.0.clone(), ..Default::default() };
    cx.budget.check().and_then(|()| operation(&cx)).map_err(Error::of)
}

fn check_tracks(tracks: &[Track]) -> Result<(), Error> {
    match tracks.iter().find(|&&track| track >= MAX_TRACKS) {
        Some(track) => Err(Error::invalid(format!("there is no track {track}: the last is {}", MAX_TRACKS - 1))),
        None => Ok(()),
    }
}

/// `rename` as a table for the `tested` tracks, which are in ascending order.
fn renaming(tested: &[Track], rename: impl Fn(Track) -> Track) -> Result<Vec<Track>, Error> {
    let mut map = vec![0; tested.last().map_or(0, |&last| last as usize + 1)];
    tested.iter().for_each(|&track| map[track as usize] = rename(track));
    check_tracks(&map).map(|()| map)
}

/// Those of the `tested` tracks that are among `tracks`.
fn among(mut tested: Vec<Track>, tracks: &[Track]) -> Vec<Track> {
    let mut tracks = tracks.to_vec();
    tracks.sort_unstable();
    tested.retain(|track| tracks.binary_search(track).is_ok());
    tested
}
