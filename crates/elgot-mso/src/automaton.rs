//! String and tree automata behind one set of operations.

use std::sync::Arc;

use elgot_automata::dfa::Word;
use elgot_automata::gta::Tree;
use elgot_automata::{Connective, Context, Dfa, Gta, Guide, Padding, Pause, Size, SpaceSet, Status, Strictness, Track};
use elgot_budget::Exhausted;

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
    /// For WS2S.
    Tree(Tree),
}

impl Example {
    /// The word, in string mode.
    pub fn as_word(&self) -> Option<&Word> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }

    /// The tree, in tree mode.
    pub fn as_tree(&self) -> Option<&Tree> {
        if let Self::Tree(tree) = self { Some(tree) } else { None }
    }

    /// The same example with `map[t]` for track `t`.
    pub(crate) fn renamed(mut self, map: &[Track]) -> Self {
        let rename = |letter: &mut Vec<(Track, bool)>| {
            letter.iter_mut().for_each(|(track, _)| *track = map[*track as usize]);
            letter.sort_unstable();
        };
        match &mut self {
            Self::Word(word) => word.letters.iter_mut().for_each(rename),
            Self::Tree(tree) => tree.nodes.iter_mut().for_each(|node| rename(&mut node.letter)),
        }
        self
    }
}

/// Evaluates `$body` with `$inner` bound to the automaton inside, whichever kind it is.
macro_rules! either {
    ($automaton:expr, $inner:ident => $body:expr) => {
        match $automaton {
            Automaton::String($inner) => $body,
            Automaton::Tree($inner) => $body,
        }
    };
}

impl From<Dfa> for Automaton {
    fn from(dfa: Dfa) -> Self {
        Self::String(dfa)
    }
}

impl From<Gta> for Automaton {
    fn from(gta: Gta) -> Self {
        Self::Tree(gta)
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
        match self {
            Self::String(_) => Ok(self),
            Self::Tree(gta) => gta.canonical(cx).map(Self::from),
        }
    }

    /// The minimal automaton that rejects where this one, which is minimal, is don't-care. It is numbered for output.
    pub fn unrestrict(mut self, cx: &Context) -> Result<Self, Exhausted> {
        if let Self::String(dfa) = self {
            return dfa.unrestrict(cx).map(Self::from);
        }
        self.map_status(Status::unrestricted);
        self.minimize(cx)?.canonical(cx)
    }

    /// A shortest input with this status.
    pub fn example(&self, status: Status, cx: &Context) -> Result<Option<Example>, Exhausted> {
        Ok(match self {
            Self::String(dfa) => dfa.example(status).map(Example::Word),
            Self::Tree(gta) => gta.example(status, cx)?.map(Example::Tree),
        })
    }

    pub(crate) fn constant(guide: Option<&Arc<Guide>>, status: Status) -> Self {
        guide.map_or_else(|| Dfa::constant(status).into(), |guide| Gta::constant(guide, status).into())
    }

    pub(crate) fn atom(graph: &Graph, atom: &Atom, args: &[(Track, Var)], cx: &Context) -> Result<Self, Exhausted> {
        if let Some(guide) = graph.guide() {
            let nowhere = SpaceSet::default();
            let args = Vec::from_iter(args.iter().map(|&(track, var)| (track, graph.spaces(var).unwrap_or(&nowhere))));
            return match atom {
                Atom::Basic(basic) => Gta::common(guide, basic, &args, cx).map(Self::from),
                Atom::Tree(basic) => Gta::basic(guide, basic, &args, cx).map(Self::from),
            };
        }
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
            (Self::Tree(left), Self::Tree(right)) => {
                Gta::product(left, right, connective, strictness, cx).map(Self::from)
            }
            _ => unreachable!("one graph never mixes strings and trees"),
        }
    }

    pub(crate) fn project(
        &self,
        tracks: &[Track],
        padding: Padding,
        cx: &Context,
        pause: Pause,
    ) -> Result<Self, Exhausted> {
        either!(self, inner => inner.project_with_pauses(tracks, padding, cx, pause).map(Self::from))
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

    /// Whether `track` is known to be a position in every input whose status is at least `least`.
    pub(crate) fn needs_position(&self, track: Track, least: Status) -> bool {
        self.as_dfa().is_some_and(|dfa| dfa.needs_one(track, least))
    }

    pub(crate) fn tracks(&self) -> Vec<Track> {
        either!(self, inner => inner.tracks())
    }

    pub(crate) fn constant_value(&self) -> Option<Status> {
        either!(self, inner => inner.constant_value())
    }

    /// Makes the empty string don't-care, as the operations expect it to be.
    pub(crate) fn forget_empty_input(self, cx: &Context) -> Result<Self, Exhausted> {
        if let Self::String(dfa) = self { dfa.separate_initial(cx).map(Self::from) } else { Ok(self) }
    }

    pub(crate) fn prefix_close(self, cx: &Context) -> Result<Self, Exhausted> {
        let Self::String(dfa) = self else { unreachable!("prefix is for strings only") };
        dfa.prefix_close(cx).map(Self::from)
    }
}
