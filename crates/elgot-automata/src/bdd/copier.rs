//! Copying the reachable part of diagrams, low branch first, in linear time.

use super::{Node, Ref, Track};
use crate::context::{Gauge, Stop};

/// Copies diagrams, and gives each leaf value a new number when it is first met.
pub(crate) struct Copier {
    pub nodes: Vec<Node>,
    /// The old leaf values, by new number.
    pub reached: Vec<u32>,
    copies: Vec<Ref>,
    leaves: Vec<Ref>,
    /// A track that is taken to be 1, or `Track::MAX`.
    fixed: Track,
}

impl Copier {
    pub fn new(fixed: Option<Track>) -> Self {
        let fixed = fixed.unwrap_or(Track::MAX);
        Self { nodes: Vec::new(), reached: Vec::new(), copies: Vec::new(), leaves: Vec::new(), fixed }
    }

    /// Copies `root`. `from` may have grown since the last call, and its leaves are below `leaves`.
    pub fn copy(&mut self, from: &[Node], leaves: usize, root: Ref, gauge: &mut Gauge) -> Result<Ref, Stop> {
        self.copies.resize(from.len(), Ref::NONE);
        self.leaves.resize(leaves, Ref::NONE);
        let before = self.nodes.len();
        let copy = self.visit(from, root);
        gauge.spend(1 + (self.nodes.len() - before) / 2).map(|()| copy)
    }

    #[inline(always)]
    fn visit(&mut self, from: &[Node], at: Ref) -> Ref {
        if at.is_leaf() {
            let new = &mut self.leaves[at.value() as usize];
            if *new == Ref::NONE {
                *new = Ref::leaf(self.reached.len() as u32);
                self.reached.push(at.value());
            }
            return *new;
        }
        match self.copies[at.index()] {
            Ref::NONE => self.visit_new(from, at.index()),
            copy => copy,
        }
    }

    fn visit_new(&mut self, from: &[Node], index: usize) -> Ref {
        let Node { track, low, high } = from[index];
        let low = self.visit(from, if track == self.fixed { high } else { low });
        let high = self.visit(from, high);
        self.copies[index] = if low == high {
            low
        } else {
            self.nodes.push(Node { track, low, high });
            Ref::node(self.nodes.len() - 1)
        };
        self.copies[index]
    }
}
