//! A checked program: names are resolved, constants are folded, and every expression has its sort.

use std::ops::{Index, Range};
use std::sync::Arc;

use elgot_automata::Guide;
use rustc_hash::FxHashMap;

use crate::syntax::ast::{At, Mode, Sort, Symbol, Symbols};
use crate::tree::{Region, TreeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

/// A declared variable: global, bound or a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub u32);

/// A predicate or a macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PredicateId(pub u32);

#[derive(Debug)]
pub struct Variable {
    pub name: Symbol,
    pub sort: Sort,
    /// Its `where` formula, conjoined with `instance` if it has that.
    pub restriction: Option<NodeId>,
    /// Whether a default restriction mentions it, directly or through the restrictions of other variables.
    pub under_default: bool,
    /// In tree mode, what its square brackets hold.
    pub regions: Box<[Region]>,
    /// If it was declared with `tree`, the formula which says that it is a term.
    pub instance: Option<NodeId>,
    /// Whether it is a `universe` parameter.
    pub is_universe: bool,
}

impl Variable {
    pub fn is_tree(&self) -> bool {
        self.instance.is_some()
    }

    pub fn has_where(&self) -> bool {
        self.restriction != self.instance
    }
}

#[derive(Debug)]
pub struct Predicate {
    pub name: Symbol,
    pub is_macro: bool,
    pub parameters: Vec<VariableId>,
    pub body: NodeId,
    /// Those of the body and of the parameters' restrictions.
    pub nodes: Range<usize>,
    /// Whether a call may write a file.
    pub exports: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// Of two positions or two sets.
    Equal,
    Less,
    AtMost,
    In,
    Subset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetOperator {
    Union,
    Inter,
    Without,
}

#[derive(Debug)]
pub struct Import {
    pub file: String,
    /// A name in the file, and the [`Kind::Variable`] that takes its place.
    pub pairs: Vec<(Symbol, NodeId)>,
}

#[derive(Debug)]
pub enum Kind {
    /// Of any sort.
    Variable(VariableId),

    Truth(bool),
    Not(NodeId),
    And(Box<[NodeId]>),
    Or(Box<[NodeId]>),
    Implies(NodeId, NodeId),
    Iff(NodeId, NodeId),
    Relation(Relation, NodeId, NodeId),
    IsEmpty(NodeId),
    Restrict(NodeId),
    Prefix(NodeId),
    Quantifier {
        universal: bool,
        variables: Box<[VariableId]>,
        body: NodeId,
    },
    Let(Box<[(VariableId, NodeId)]>, NodeId),
    Call(PredicateId, Box<[NodeId]>),
    Export(Box<str>, NodeId),
    Import(Box<Import>),

    /// It may be negative while constants are being folded.
    Integer(i32),
    /// A position or a set, moved up or down. What would pass below 0 stops there.
    Shift(NodeId, i32),
    /// A term, a step up or down, and a modulus.
    Modulo(NodeId, i32, NodeId),
    Min(NodeId),
    Max(NodeId),

    /// The union of single positions and intervals.
    Set(Box<[(NodeId, Option<NodeId>)]>),
    /// The places of the 1s in a number's binary form.
    Bits(u32),
    SetOperation(SetOperator, NodeId, NodeId),

    Tree(Box<TreeKind>),
}

#[derive(Debug)]
pub struct Node {
    pub kind: Kind,
    pub sort: Sort,
    pub at: At,
}

/// The variable that ties the model to the length of the input.
#[derive(Clone, Copy, Debug)]
pub enum Extent {
    AllPos(VariableId),
    LastPos(VariableId),
}

impl Extent {
    pub fn variable(self) -> VariableId {
        let (Self::AllPos(variable) | Self::LastPos(variable)) = self;
        variable
    }
}

#[derive(Debug, Default)]
pub struct Program {
    pub mode: Mode,
    /// In tree mode.
    pub guide: Option<Arc<Guide>>,
    pub symbols: Symbols,
    pub nodes: Vec<Node>,
    pub variables: Vec<Variable>,
    pub predicates: Vec<Predicate>,
    /// In order of declaration.
    pub globals: Vec<VariableId>,
    /// The parameter and the formula of `defaultwhere1` and of `defaultwhere2`.
    pub defaults: [Option<(VariableId, NodeId)>; 2],
    /// The nodes of each global variable's restriction, and of each default under its parameter.
    pub restriction_nodes: FxHashMap<VariableId, Range<usize>>,
    pub extent: Option<Extent>,
    /// The main formula is their conjunction.
    pub formulas: Vec<NodeId>,
    pub assertions: Vec<NodeId>,
    pub executed: Vec<NodeId>,
    pub verified: Vec<(Option<String>, NodeId)>,
}

impl Program {
    /// A new variable without a restriction.
    pub fn add_variable(&mut self, name: Symbol, sort: Sort, regions: &[Region]) -> VariableId {
        let (restriction, under_default, instance, is_universe) = Default::default();
        let regions = regions.into();
        self.variables.push(Variable { name, sort, restriction, under_default, regions, instance, is_universe });
        VariableId(self.variables.len() as u32 - 1)
    }

    pub fn default_restriction(&self, sort: Sort) -> Option<(VariableId, NodeId)> {
        match sort {
            Sort::Formula => None,
            Sort::Position => self.defaults[0],
            Sort::Set => self.defaults[1],
        }
    }

    pub fn name(&self, variable: VariableId) -> &str {
        &self.symbols[self[variable].name]
    }
}

impl Index<NodeId> for Program {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Index<VariableId> for Program {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }
}

impl Index<PredicateId> for Program {
    type Output = Predicate;

    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.0 as usize]
    }
}
