//! The bits of an example.
//!
//! A string is treated as a tree in which each position is the left child of the one before.

use elgot_automata::Track;
use elgot_automata::gta::{Side, Tree, TreeNode};
use elgot_mso::Example;
use rustc_hash::FxHashMap;

use crate::Problem;
use crate::logic::Var;

pub(crate) fn tracks(problem: &Problem) -> FxHashMap<Var, Track> {
    problem.free.iter().copied().zip(0..).collect()
}

pub(crate) fn way_to(problem: &Problem, universe: usize) -> &[Side] {
    problem.logic.guide().map_or(&[Side::Left], |guide| &guide.universes()[universe].path)
}

/// Values for the free variables of a [`Problem`].
#[derive(Debug)]
pub struct Model<'a> {
    problem: &'a Problem,
    tracks: FxHashMap<Var, Track>,
    tree: Tree,
}

/// A position of a [`Model`]. Beyond the example's end every bit is 0.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    model: &'a Model<'a>,
    node: Option<&'a TreeNode>,
}

impl<'a> Model<'a> {
    pub(crate) fn new(problem: &'a Problem, example: Example) -> Self {
        let tree = match example {
            Example::Tree(tree) => tree,
            Example::Word(word) => {
                let node = |(index, letter): (usize, _)| TreeNode { letter, children: [index.checked_sub(1), None] };
                Tree { nodes: word.letters.into_iter().rev().enumerate().map(node).collect() }
            }
        };
        Self { problem, tracks: tracks(problem), tree }
    }

    /// Where the Boolean variables are read.
    pub fn top(&self) -> Cursor<'_> {
        Cursor { model: self, node: Some(self.tree.root()) }
    }

    /// The root of a universe.
    pub fn root(&self, universe: usize) -> Cursor<'_> {
        self.top().then(way_to(self.problem, universe))
    }
}

impl Cursor<'_> {
    /// The position at `path` from here.
    pub fn then(self, path: &[Side]) -> Self {
        Self { node: self.node.and_then(|node| self.model.tree.descend(node, path)), ..self }
    }

    /// The bit that a free variable has here.
    pub fn bit(self, var: Var) -> bool {
        self.node.is_some_and(|node| node.bit(self.model.tracks[&var]) == Some(true))
    }

    /// The number that these variables spell here, highest bit first.
    pub fn number(self, vars: &[Var]) -> u64 {
        vars.iter().fold(0, |number, &var| number << 1 | u64::from(self.bit(var)))
    }
}
