//! The bits of one input: read from an example, or written for an automaton to judge.
//!
//! A string is treated as a tree in which each position is the left child of the one before.

use std::collections::BTreeMap;

use elgot_automata::gta::{Side, Tree, TreeNode};
use elgot_automata::{Status, Track};
use elgot_mso::{Automaton, Example};
use rustc_hash::FxHashMap;

use crate::Problem;
use crate::logic::Var;

fn tracks(problem: &Problem) -> FxHashMap<Var, Track> {
    problem.free.iter().copied().zip(0..).collect()
}

fn way_to(problem: &Problem, universe: usize) -> &[Side] {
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

/// An input that is written bit by bit, so that tests can ask an automaton about every small tree.
#[derive(Debug)]
pub struct Input<'a> {
    problem: &'a Problem,
    /// The variables that are 1 at each position.
    ones: BTreeMap<Vec<Side>, Vec<Var>>,
}

impl<'a> Input<'a> {
    /// The input in which every bit is 0.
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, ones: BTreeMap::from([(Vec::new(), Vec::new())]) }
    }

    /// Makes `vars` spell `number` at a path in a universe, or else as Booleans.
    pub fn write(&mut self, at: Option<(usize, &[Side])>, vars: &[Var], number: u64) {
        let path = at.map_or(Vec::new(), |(universe, path)| [way_to(self.problem, universe), path].concat());
        for length in 0..path.len() {
            self.ones.entry(path[..length].to_vec()).or_default();
        }
        let ones = vars.iter().rev().enumerate().filter(|&(weight, _)| number >> weight & 1 == 1);
        self.ones.entry(path).or_default().extend(ones.map(|(_, &var)| var));
    }

    /// What the problem's automaton says of the input.
    pub fn status(&self, automaton: &Automaton) -> Status {
        match automaton {
            Automaton::String(dfa) => {
                let step =
                    |state, ones: &Vec<Var>| dfa.step(state, |it| ones.contains(&self.problem.free[it as usize]));
                dfa.statuses()[self.ones.values().fold(0, step) as usize]
            }
            Automaton::Tree(gta) => {
                let tracks = tracks(self.problem);
                let indices: FxHashMap<&[Side], usize> = self.ones.keys().rev().map(Vec::as_slice).zip(0..).collect();
                let node = |(path, ones): (&Vec<Side>, &Vec<Var>)| TreeNode {
                    letter: BTreeMap::from_iter(ones.iter().map(|var| (tracks[var], true))).into_iter().collect(),
                    children: [Side::Left, Side::Right].map(|it| indices.get(&[path, &[it][..]].concat()[..]).copied()),
                };
                gta.run(&Tree { nodes: self.ones.iter().rev().map(node).collect() })
            }
        }
    }
}
