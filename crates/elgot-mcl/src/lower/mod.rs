//! From the syntax tree to a [`Program`], checking types, scopes and monotonicity on the way.
//!
//! The program is linear in the size of the formula: nothing is unrolled, and no subformula is lowered twice.

mod action;
mod expression;
mod regular;
mod scope;
mod state;

use elgot_budget::Meter;
use elgot_source::{Error, Result};
use rustc_hash::FxHashMap;

use crate::program::{ActionId, Expr, ExprId, Node, NodeId, Program, Slot};
use crate::site::{Origins, Site};
use crate::syntax::tree::{TermId, Tree};
use expression::Types;
use scope::Variable;
use state::FixedPoint;

struct Lowerer<'a> {
    origins: &'a Origins,
    tree: &'a Tree,
    meter: &'a mut Meter,
    program: Program,
    /// The types that each expression could have, once they are known.
    types: Vec<Option<Types>>,
    /// The visible data variables, the innermost last.
    scope: Vec<Variable<'a>>,
    /// Every variable so far, to explain why a name is not visible.
    declared: Vec<Site>,
    fixed_points: Vec<FixedPoint<'a>>,
    /// How many of `fixed_points` are outside the innermost place that must be closed, and what that is.
    sealed: (usize, &'static str),
    regexes: FxHashMap<&'a str, ActionId>,
}

pub(crate) fn lower(tree: &Tree, root: TermId, origins: &Origins, meter: &mut Meter) -> Result<Program> {
    let nodes = vec![Node::Constant, Node::Constant];
    let mut lowerer = Lowerer {
        origins,
        tree,
        meter,
        program: Program { nodes, site: tree.site(root), ..Program::default() },
        types: vec![None; tree.terms.len()],
        scope: Vec::new(),
        declared: Vec::new(),
        fixed_points: Vec::new(),
        sealed: (0, ""),
        regexes: FxHashMap::default(),
    };
    lowerer.program.root = lowerer.state(root, true)?;
    Ok(lowerer.program)
}

impl Lowerer<'_> {
    fn error(&self, site: Site, message: impl Into<String>) -> Error {
        self.origins.error(site, message).into()
    }

    /// Runs a step that recurses on the tree.
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.meter.tick()?;
        elgot_source::deep(|| step(self))
    }

    fn node(&mut self, node: Node) -> NodeId {
        self.program.nodes.push(node);
        NodeId(self.program.nodes.len() as u32 - 1)
    }

    /// A node that [`Self::fill`] will define.
    fn hole(&mut self) -> NodeId {
        self.node(Node::jump(NodeId::constant(false)))
    }

    fn fill(&mut self, hole: NodeId, node: Node) {
        self.program.nodes[hole.index()] = node;
    }

    fn expr(&mut self, expr: Expr) -> ExprId {
        self.program.exprs.push(expr);
        ExprId(self.program.exprs.len() as u32 - 1)
    }

    fn slot(&mut self) -> Slot {
        self.program.slots += 1;
        Slot(self.program.slots - 1)
    }
}
