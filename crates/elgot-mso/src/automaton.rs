//! String and tree automata behind one set of operations.

use std::sync::Arc;

use elgot_automata::dfa::Word;
use elgot_automata::{Connective, Context, Dfa, Padding, Size, Status, Strictness, Track};
use elgot_budget::Exhausted;

use crate::pending::{Gta, Guide};
use crate::{Atom, Graph, Var};

/// An automaton of either mode. One graph never mixes the two.
#[derive(Clone, Debug)]
pub enum Automaton {
    /// For WS1S.
    String(Dfa),
    /// For WS2S.
    Tree(Gta),
}

/// Inputs that all have one status.
#[derive(Clone, Debug)]
pub enum Example {
    /// For WS1S.
    Word(Word),
}

impl Example {
    /// The word, in string mode.
    pub fn as_word(&self) -> Option<&Word> {
        let Self::Word(word) = self;
        Some(word)
    }

    /// The same example with `map[t]` for track `t`.
    pub(crate) fn renamed(self, map: &[Track]) -> Self {
        match self {
            Self::Word(mut word) => {
                for letter in &mut word.letters {
                    letter.iter_mut().for_each(|(track, _)| *track = map[*track as usize]);
                    letter.sort_unstable();
                }
                Self::Word(word)
            }
        }
    }
}

/// Evaluates `$body` with `$inner` bound to the automaton inside, whichever kind it is.
macro_rules! either {
    ($automaton:expr, $inner:ident => $body:expr) => {
        match $automaton {
            Automaton::String($inner) => $body,
            Automaton::Tree(_) => unreachable!(),
        }
    };
}

impl From<Dfa> for Automaton {
    fn from(dfa: Dfa) -> Self {
        Self::String(dfa)
    }
}

impl Automaton {
    /// The string automaton, in string mode.
    pub fn as_dfa(&self) -> Option<&Dfa> {
        if let Self::String(dfa) = self { Some(dfa) } else { None }
    }

    /// How large it is.
    pub fn size(&self) -> Size {
        either!(self, inner => inner.size())
    }

    /// Whether some input has this status.
    pub fn has(&self, status: Status) -> bool {
        either!(self, inner => inner.has(status))
    }

    /// Changes every status. The result may need minimising.
    pub fn map_status(&mut self, change: impl Fn(Status) -> Status) {
        either!(self, inner => inner.map_status(change));
    }

    /// The least automaton with the same statuses.
    pub fn minimize(self, cx: &Context) -> Result<Self, Exhausted> {
        either!(self, inner => inner.minimize(cx).map(Self::from))
    }

    /// The same automaton, numbered for output.
    pub fn canonical(self, cx: &Context) -> Result<Self, Exhausted> {
        either!(self, inner => inner.canonical(cx).map(Self::from))
    }

    /// A shortest input with this status.
    pub fn example(&self, status: Status, _cx: &Context) -> Result<Option<Example>, Exhausted> {
        either!(self, inner => Ok(inner.example(status).map(Example::Word)))
    }

    pub(crate) fn constant(_guide: Option<&Arc<Guide>>, status: Status) -> Self {
        Dfa::constant(status).into()
    }

    pub(crate) fn atom(_graph: &Graph, atom: &Atom, args: &[(Track, Var)], cx: &Context) -> Result<Self, Exhausted> {
        let Atom::Basic(basic) = atom else { unreachable!("a tree atom is in a graph for strings") };
        Dfa::basic(basic, &args.iter().map(|arg| arg.0).collect::<Vec<_>>(), cx).map(Self::from)
    }

    pub(crate) fn product(
        left: &Self,
        right: &Self,
        connective: Connective,
        strictness: Strictness,
        cx: &Context,
    ) -> Result<Self, Exhausted> {
        match (left, right) {
            (Self::String(left), Self::String(right)) => {
                Dfa::product(left, right, connective, strictness, cx).map(Self::from)
            }
            _ => unreachable!("one graph never mixes strings and trees"),
        }
    }

    pub(crate) fn project(&self, tracks: &[Track], padding: Padding, cx: &Context) -> Result<Self, Exhausted> {
        either!(self, inner => inner.project(tracks, padding, cx).map(Self::from))
    }

    pub(crate) fn fix(&self, track: Track, cx: &Context) -> Result<Self, Exhausted> {
        either!(self, inner => inner.fix(track, cx).map(Self::from))
    }

    pub(crate) fn rename(&mut self, map: &[Track]) {
        either!(self, inner => inner.rename(map));
    }

    pub(crate) fn reorder(&self, map: &[Track], cx: &Context) -> Result<Self, Exhausted> {
        either!(self, inner => inner.reorder(map, cx).map(Self::from))
    }

    pub(crate) fn tracks(&self) -> Vec<Track> {
        either!(self, inner => inner.tracks())
    }

    pub(crate) fn constant_value(&self) -> Option<Status> {
        either!(self, inner => inner.constant_value())
    }

    /// Makes the empty string don't-care, as the operations expect it to be.
    pub(crate) fn forget_empty_input(&mut self) {
        if let Self::String(dfa) = self {
            dfa.separate_initial();
        }
    }

    pub(crate) fn prefix_close(&mut self) {
        match self {
            Self::String(dfa) => dfa.prefix_close(),
            Self::Tree(_) => unreachable!("prefix is for strings only"),
        }
    }
}
