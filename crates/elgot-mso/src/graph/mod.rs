//! The hash-consed graph of formulas.
//!
//! A [`Formula`] is a *shape* applied to distinct variables. A shape is a formula whose variables are numbered
//! in the order in which they first occur, so subformulas that differ only by names have one shape, and calling
//! a predicate costs no more than listing its arguments.
//!
//! # Meaning
//!
//! A formula gives each input one of three statuses. An atom is don't-care where a first-order argument is no
//! position. A connective is don't-care where an operand is. `exists` takes the greatest status, in the order
//! don't-care, reject, accept, over every value of its variables.

mod build;
mod lists;
mod view;

use std::sync::Arc;

use elgot_automata::{Basic, Guide, Order, Padding, SpaceSet, TreeBasic};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Automaton;
pub(crate) use lists::ListId;
use lists::Lists;
pub use view::{Operator, View};

/// A front end's tag for the part of its source that a formula comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(pub u32);

/// An atomic formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// One for strings, or for both modes.
    Basic(Basic),
    /// One for trees only.
    Tree(TreeBasic),
}

impl From<Basic> for Atom {
    fn from(basic: Basic) -> Self {
        Self::Basic(basic)
    }
}

impl From<TreeBasic> for Atom {
    fn from(basic: TreeBasic) -> Self {
        Self::Tree(basic)
    }
}

/// Whether a ready-made automaton behaves as a formula of the logic does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stability {
    /// Padding an input with zeros never changes its status, and first-order tracks matter only through the
    /// positions that they denote. The planner may move it about.
    Stable,
    /// Nothing is known, so every formula around it is evaluated as it is written.
    Unknown,
}

/// A variable. It knows its order and its state spaces through its sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Var {
    /// Even for the formal variables of shapes, odd for all others.
    id: u32,
    /// The order in the two low bits, and above them the number of the set of state spaces.
    sort: u32,
}

impl std::hash::Hash for Var {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(u64::from(self.id) | u64::from(self.sort) << 32);
    }
}

impl Var {
    /// What the variable denotes.
    pub fn order(self) -> Order {
        [Order::Boolean, Order::First, Order::Second][self.sort as usize & 3]
    }

    /// A number that no other variable of the graph has. The variables of a [`View`] are counted apart.
    pub fn number(self) -> usize {
        self.id as usize / 2
    }

    pub(crate) fn same_sort(self, other: Self) -> bool {
        self.sort == other.sort
    }

    /// The formal variable with this number, of the same sort.
    pub(crate) fn formal(self, number: usize) -> Self {
        Self { id: number as u32 * 2, sort: self.sort }
    }
}

pub(crate) type Vars = SmallVec<[Var; 8]>;
pub(crate) type Formulas = SmallVec<[Formula; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ShapeId(u32);

impl ShapeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A formula of one [`Graph`]. Equal formulas are equal values, and `!` negates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula {
    /// Twice the shape's number, and one more if negated.
    head: u32,
    pub(crate) args: ListId,
}

impl Formula {
    /// The formula that is always true.
    pub const TRUE: Self = Self { head: 0, args: ListId::EMPTY };
    /// The formula that is always false.
    pub const FALSE: Self = Self { head: 1, args: ListId::EMPTY };

    pub(crate) fn shape(self) -> ShapeId {
        ShapeId(self.head / 2)
    }

    pub(crate) fn is_negated(self) -> bool {
        self.head % 2 == 1
    }

    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self { head: self.head ^ u32::from(negate), ..self }
    }

    pub(crate) fn positive(self) -> Self {
        self.negated_if(self.is_negated())
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// Which inputs of a ready-made automaton count as true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reading {
    /// It keeps its three values.
    Whole,
    /// Those that are not don't-care.
    Defined,
    /// Those that it accepts.
    Accepted,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    True,
    Atom(Atom),
    Stored(usize, Reading),
    And,
    Iff,
    Restrict,
    Prefix,
    Exists(Padding),
}

#[derive(Debug)]
pub(crate) struct Shape {
    pub kind: Kind,
    /// The formal variables that are free, numbered from 0.
    pub params: ListId,
    /// An atom's arguments, or the variables that a quantifier binds. Those are numbered after `params`, and listed
    /// in the order of their declaration, which may be a good order of tracks.
    pub locals: ListId,
    children: ListId,
    /// Whether the laws of the logic hold of it: see [`Stability::Stable`].
    pub stable: bool,
    /// Its size as a tree, saturating.
    pub weight: u32,
    /// Where it was first built.
    pub origin: Origin,
}

/// Formulas over strings, or over trees with one guide.
#[derive(Debug)]
pub struct Graph {
    guide: Option<Arc<Guide>>,
    /// Number 0 is for variables that have no state spaces.
    spaces: Vec<Option<SpaceSet>>,
    space_numbers: FxHashMap<SpaceSet, u32>,
    stored: Vec<(Arc<Automaton>, Stability)>,
    shapes: Vec<Shape>,
    shape_ids: FxHashMap<(Kind, ListId, ListId), ShapeId>,
    vars: Lists<Var>,
    formulas: Lists<Formula>,
    hits: usize,
    next_var: u32,
    origin: Origin,
    numbering: build::Numbering,
    merged: FxHashMap<(ShapeId, ListId), Formula>,
}

impl Graph {
    fn new(guide: Option<Arc<Guide>>) -> Self {
        let mut graph = Self {
            guide,
            spaces: vec![None],
            space_numbers: FxHashMap::default(),
            stored: Vec::new(),
            shapes: Vec::new(),
            shape_ids: FxHashMap::default(),
            vars: Lists::default(),
            formulas: Lists::default(),
            hits: 0,
            next_var: 1,
            origin: Origin::default(),
            numbering: build::Numbering::default(),
            merged: FxHashMap::default(),
        };
        graph.make(Kind::True, &[], &[]);
        graph
    }

    /// A graph for WS1S.
    pub fn strings() -> Self {
        Self::new(None)
    }

    /// A graph for WS2S.
    pub fn trees(guide: Arc<Guide>) -> Self {
        Self::new(Some(guide))
    }

    /// The guide, in tree mode.
    pub fn guide(&self) -> Option<&Arc<Guide>> {
        self.guide.as_ref()
    }

    /// Tags the formulas that are built from now on, and returns the tag that was in force.
    pub fn set_origin(&mut self, origin: Origin) -> Origin {
        std::mem::replace(&mut self.origin, origin)
    }

    /// A new variable of string mode, or a Boolean one of either mode.
    pub fn var(&mut self, order: Order) -> Var {
        assert!(self.guide.is_none() || order == Order::Boolean, "a variable of tree mode needs state spaces");
        self.fresh(Var { id: 0, sort: order as u32 })
    }

    /// A new variable of tree mode, which ranges over the positions in `spaces` unless it is Boolean.
    pub fn var_in(&mut self, order: Order, spaces: &SpaceSet) -> Var {
        if order == Order::Boolean {
            return self.var(order);
        }
        let number = self.space_numbers.get(spaces).copied().unwrap_or_else(|| {
            self.spaces.push(Some(spaces.clone()));
            *self.space_numbers.entry(spaces.clone()).or_insert(self.spaces.len() as u32 - 1)
        });
        self.fresh(Var { id: 0, sort: number << 2 | order as u32 })
    }

    /// A new variable with the order and state spaces of `like`.
    pub fn fresh(&mut self, like: Var) -> Var {
        let id = self.next_var;
        self.next_var = id.checked_add(2).expect("memory ends before 32-bit variable numbers do");
        Var { id, sort: like.sort }
    }

    /// The state spaces of a variable of tree mode that is not Boolean.
    pub fn spaces(&self, var: Var) -> Option<&SpaceSet> {
        self.spaces[var.sort as usize >> 2].as_ref()
    }

    /// The free variables, in the order in which they first occur.
    pub fn free_vars(&self, formula: Formula) -> &[Var] {
        self.vars.get(formula.args)
    }

    /// Whether the formula is free of `prefix`, `project`, `AllPos`, `LastPos` and automata of unknown stability.
    pub fn stability(&self, formula: Formula) -> Stability {
        if self.shape(formula).stable { Stability::Stable } else { Stability::Unknown }
    }

    /// The number of distinct subformulas, up to renaming.
    pub fn node_count(&self) -> usize {
        self.shapes.len()
    }

    /// How often a subformula was built that the graph had already, up to renaming.
    pub fn hits(&self) -> usize {
        self.hits
    }

    pub(crate) fn shape(&self, formula: Formula) -> &Shape {
        &self.shapes[formula.shape().index()]
    }

    pub(crate) fn list(&self, id: ListId) -> &[Var] {
        self.vars.get(id)
    }

    /// The children of a formula's shape, over its formal variables.
    pub(crate) fn children(&self, formula: Formula) -> &[Formula] {
        self.formulas.get(self.shape(formula).children)
    }

    pub(crate) fn stored(&self, index: usize) -> &Arc<Automaton> {
        &self.stored[index].0
    }

    /// The formula's shape, not negated, over its own formal variables.
    pub(crate) fn generic(&self, formula: Formula) -> Formula {
        Formula { args: self.shape(formula).params, ..formula.positive() }
    }
}
