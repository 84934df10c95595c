//! Many-branched trees as binary ones.
//!
//! A node of the user's tree is a position in a state space of its own kind. Its children hang below it from a
//! fixed binary pattern, whose inner positions have state spaces too. The guide therefore tells which kind of node,
//! or which part of a pattern, any position is, and no bits are spent on that.

use std::sync::Arc;

use elgot_automata::gta::{Guide, Side, Space, SpaceInfo};

/// The number of bits that tell `count` things apart.
pub fn bits_for(count: u64) -> usize {
    (u64::BITS - count.saturating_sub(1).leading_zeros()) as usize
}

/// A guide that is being built, one universe after another.
#[derive(Debug)]
pub struct Layout {
    spaces: Vec<SpaceInfo>,
    universes: Vec<(String, Space)>,
    /// The state space, in the current universe, of the positions that stand for nothing.
    filler: Option<Space>,
}

impl Default for Layout {
    fn default() -> Self {
        Self { spaces: vec![SpaceInfo::new("top", Space::ROOT, Space::ROOT)], universes: Vec::new(), filler: None }
    }
}

impl Layout {
    /// A new state space. It is its own left and right child until it is given others.
    pub fn space(&mut self, name: impl Into<String>) -> Space {
        let space = Space(u32::try_from(self.spaces.len()).expect("memory ends before 32-bit numbers do"));
        self.spaces.push(SpaceInfo::new(name, space, space));
        space
    }

    fn filler(&mut self) -> Space {
        let filler = self.filler.unwrap_or_else(|| self.space("filler"));
        *self.filler.insert(filler)
    }

    fn part_of(&mut self, whole: Space) -> Space {
        self.space(format!("{}_part", self.spaces[whole.index()].name))
    }

    /// Hangs `children` below `parent` from a balanced pattern, and gives the way to each.
    pub fn balanced(&mut self, parent: Space, children: &[Space]) -> Vec<Vec<Side>> {
        self.split(parent, parent, children)
    }

    fn split(&mut self, whole: Space, at: Space, children: &[Space]) -> Vec<Vec<Side>> {
        let (left, right) = children.split_at(children.len().div_ceil(2));
        let mut ways = Vec::new();
        for (side, half) in [(Side::Left, left), (Side::Right, right)] {
            let (child, below) = match *half {
                [] => (self.filler(), Vec::new()),
                [only] => (only, vec![Vec::new()]),
                _ => {
                    let part = self.part_of(whole);
                    (part, self.split(whole, part, half))
                }
            };
            self.spaces[at.index()].children[side as usize] = child;
            ways.extend(below.into_iter().map(|way| [&[side], &way[..]].concat()));
        }
        ways
    }

    /// Hangs `count` more nodes like `parent` from a spine that runs down to the right, so that child `i` is `i`
    /// steps right and one left. Gives the state spaces of the spine, from `parent` to its end, `count` steps right.
    pub fn spine(&mut self, parent: Space, count: usize) -> Vec<Space> {
        let mut spine = vec![parent];
        for index in 0..count {
            let next = self.part_of(parent);
            self.spaces[spine[index].index()].children = [parent, next];
            spine.push(next);
        }
        self.balanced(spine[count], &[]);
        spine
    }

    /// Makes a universe of the state spaces that were added since the last one, and gives its number.
    pub fn universe(&mut self, name: impl Into<String>, root: Space) -> usize {
        self.filler = None;
        self.universes.push((name.into(), root));
        self.universes.len() - 1
    }

    /// The guide. Every state space must lie below the root of its universe.
    pub fn finish(mut self) -> Arc<Guide> {
        while self.universes.len() < 2 {
            let filler = self.filler();
            self.universe("unused", filler);
        }
        let (names, roots): (Vec<_>, Vec<_>) = std::mem::take(&mut self.universes).into_iter().unzip();
        let universes = names.into_iter().zip(self.balanced(Space::ROOT, &roots)).collect();
        Arc::new(Guide::new(self.spaces, universes).expect("the universes are the leaves of the hat"))
    }
}
