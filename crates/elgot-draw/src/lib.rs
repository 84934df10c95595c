//! Pictures of automata, examples and transition systems, as DOT or SVG. Internal to Elgot: use the `elgot` crate.
//!
//! Each kind of picture has a module that counts what it would show, refuses what is too large to read, and fills a
//! `Graph`. The graph is then written as DOT, and SVG is laid out from that.

mod boolean;
mod diagrams;
mod example;
mod formula;
mod graph;
mod states;
mod svg;
mod system;
mod terms;

use elgot_source::{Diagnostic, Error};

pub use diagrams::{dfa_diagrams, gta_diagrams};
pub use example::{tree, word};
pub use graph::Picture;
pub use states::states;
pub use system::system;
pub use terms::{Term, Values, terms};

/// How much to draw.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// A picture with more nodes, or with more than four times as many edges, is refused.
    pub max_nodes: usize,
    /// Draw only what lies within this many steps of the initial state or the root.
    pub depth: Option<usize>,
    /// Draw the states of a string automaton that are left out for clarity.
    pub complete: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_nodes: 100, depth: None, complete: false }
    }
}

const EDGES_PER_NODE: usize = 4;

/// Whether `Options::depth` makes a kind of picture smaller.
#[derive(Clone, Copy, PartialEq)]
enum Cut {
    ByDepth,
    Never,
}

impl Options {
    /// Refuses a picture with too many nodes or edges.
    fn admit(&self, nodes: usize, edges: usize, cut: Cut) -> Result<(), Error> {
        let needed = nodes.max(edges.div_ceil(EDGES_PER_NODE));
        if needed <= self.max_nodes {
            return Ok(());
        }
        let size = if nodes > self.max_nodes { format!("{nodes} nodes") } else { format!("{edges} edges") };
        let mut refusal = Diagnostic::error(format!("the picture would have {size}, which is too large to read"));
        if cut == Cut::ByDepth {
            let depth = self.depth.map_or(3, |depth| depth / 2);
            refusal = refusal.note(format!("--depth {depth} draws only what is within {depth} steps of the start"));
        }
        let most = self.max_nodes;
        Err(Error::Input(
            refusal.note(format!(
                "--max-nodes N allows N nodes and {EDGES_PER_NODE} times as many edges; N is now {most}"
            )),
        ))
    }

    /// Whether the steps that leave something at this distance from the start are drawn.
    fn expands(&self, distance: usize) -> bool {
        self.depth.is_none_or(|depth| distance < depth)
    }
}
