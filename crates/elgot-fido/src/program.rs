//! A checked program. Every name is resolved, and every coercion and cast is explicit.

use elgot_source::{Diagnostic, Span};
use elgot_typed::Connective;
use elgot_typed::logic::Relation;

pub use crate::syntax::SetOperator;
use crate::types::{BaseId, BaseSet, TypeId, TypeSet, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct FormulaId(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct SetId(pub u32);

/// What refines the kinds `pos` and `set`: nodes of these types in these trees.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub trees: std::collections::BTreeSet<VarId>,
    pub types: TypeSet,
}

#[derive(Clone, Debug)]
pub enum Sort {
    Domain(TypeId),
    Tree(TypeId),
    Position(Scope),
    Set(Scope),
}

#[derive(Debug)]
pub struct Variable<'a> {
    pub name: &'a str,
    pub span: Span,
    pub sort: Sort,
    /// A tree parameter is another name for its argument, and has no positions of its own.
    pub is_parameter: bool,
}

/// A position: a position variable or the root of a tree, and then components.
#[derive(Clone, Debug)]
pub struct Place<'a> {
    pub start: VarId,
    pub steps: Vec<&'a str>,
}

#[derive(Debug)]
pub enum Set<'a> {
    /// A set variable, or all the positions of a tree.
    Variable(VarId),
    Listed(Vec<Place<'a>>),
    Operation(SetOperator, SetId, SetId),
}

/// A term or a pattern of a domain. It may have no value, and then equals nothing.
#[derive(Clone, Debug)]
pub enum Label<'a> {
    /// Matches every value of these bases.
    Any(BaseSet),
    Scalar(BaseId, u64),
    Tuple(BaseId, Vec<Label<'a>>),
    Variable(VarId),
    Read(Place<'a>),
    /// The value, if it is of one of these bases.
    Cast(Box<Label<'a>>, BaseSet),
    /// The value that is spelled the same, if the first of a pair is its base and the second has one.
    Respell(Box<Label<'a>>, Vec<(BaseId, BaseId)>),
}

/// A call is false unless each argument lies in its parameter's type.
#[derive(Debug)]
pub enum Argument<'a> {
    Label(Label<'a>),
    Tree(VarId),
    Position(Place<'a>),
    Set(SetId),
}

#[derive(Debug)]
pub enum Formula<'a> {
    Connective(Connective<FormulaId>),
    If(FormulaId, FormulaId, FormulaId),
    Quantifier { universal: bool, variables: Vec<VarId>, body: FormulaId },
    Call(usize, Vec<Argument<'a>>),
    Match(Label<'a>, Label<'a>),
    Relation(Relation, Place<'a>, Place<'a>),
    In(Place<'a>, SetId),
    Subset(SetId, SetId),
    SameSet(SetId, SetId),
}

#[derive(Debug)]
pub struct Function<'a> {
    pub name: &'a str,
    pub parameters: Vec<VarId>,
    pub body: FormulaId,
}

#[derive(Debug, Default)]
pub struct Program<'a> {
    pub types: Types<'a>,
    pub variables: Vec<Variable<'a>>,
    /// In order of declaration.
    pub free: Vec<VarId>,
    pub functions: Vec<Function<'a>>,
    pub sets: Vec<(Set<'a>, Scope)>,
    /// The last is the whole program.
    pub formulas: Vec<(Formula<'a>, Span)>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> std::ops::Index<VarId> for Program<'a> {
    type Output = Variable<'a>;

    fn index(&self, id: VarId) -> &Variable<'a> {
        &self.variables[id.0 as usize]
    }
}

impl<'a> Program<'a> {
    pub fn main(&self) -> FormulaId {
        FormulaId(self.formulas.len() as u32 - 1)
    }

    pub fn formula(&self, id: FormulaId) -> &(Formula<'a>, Span) {
        &self.formulas[id.0 as usize]
    }

    pub fn set(&self, id: SetId) -> &(Set<'a>, Scope) {
        &self.sets[id.0 as usize]
    }

    /// Where a position or set variable ranges, or where the root of a tree lies.
    pub fn scope(&self, variable: VarId) -> Scope {
        match &self[variable].sort {
            Sort::Position(scope) | Sort::Set(scope) => scope.clone(),
            Sort::Tree(root) => Scope { trees: [variable].into(), types: [*root].into() },
            Sort::Domain(_) => unreachable!("a domain variable has no positions"),
        }
    }
}
