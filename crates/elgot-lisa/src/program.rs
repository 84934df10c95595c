//! A checked program. Labels, features and predicates are numbers.

use elgot_source::{Diagnostic, Span};
use elgot_typed::Connective;

/// A label's code. No label has 0, which stands for a position that is not in the tree.
pub type Label = u32;
pub type Feature = u32;

/// A set of trees: a declared type, or a part of one's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub u32);

impl TypeId {
    pub const LAMBDA: Self = Self(0);
    pub const TOP: Self = Self(1);

    /// The declared type with this number.
    pub fn declared(index: usize) -> Self {
        Self(index as u32 + 2)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The types mean the least solution of their equations.
#[derive(Clone, Debug)]
pub enum Type {
    /// The empty tree alone.
    Lambda,
    /// Every tree, the empty one too.
    Top,
    /// One node.
    Leaf(Label),
    /// A root with this label, or any, and these subtrees. The other features are free.
    Record(Option<Label>, Vec<(Feature, TypeId)>),
    And(Vec<TypeId>),
    Or(Vec<TypeId>),
}

impl Type {
    /// The types that it is made of.
    pub fn parts(&self) -> Vec<TypeId> {
        match self {
            Self::Lambda | Self::Top | Self::Leaf(_) => Vec::new(),
            Self::Record(_, fields) => fields.iter().map(|field| field.1).collect(),
            Self::And(parts) | Self::Or(parts) => parts.clone(),
        }
    }
}

/// A variable. One that is bound around another has the lower number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FormulaId(pub u32);

#[derive(Debug)]
pub struct Variable<'a> {
    pub name: &'a str,
    pub span: Span,
    pub is_tree: bool,
    pub declared: Option<TypeId>,
}

/// A position: a variable or the empty string, and then features.
#[derive(Clone, Debug)]
pub struct Path {
    pub start: Option<VarId>,
    pub features: Vec<Feature>,
}

#[derive(Clone, Debug)]
pub struct Subtree {
    pub tree: VarId,
    pub path: Path,
}

#[derive(Debug)]
pub enum Argument {
    Tree(Subtree),
    Position(Path),
}

#[derive(Debug)]
pub enum Formula {
    Connective(Connective<FormulaId>),
    Quantifier { universal: bool, variables: Vec<VarId>, body: FormulaId },
    Labelled(Label, Subtree, Path),
    SamePosition(Path, Path),
    OfType(TypeId, Subtree),
    SameTree(Subtree, Subtree),
    Call(usize, Vec<Argument>),
}

#[derive(Debug)]
pub struct Predicate<'a> {
    pub name: &'a str,
    pub parameters: Vec<VarId>,
    pub body: FormulaId,
}

#[derive(Debug, Default)]
pub struct Program<'a> {
    /// Label `l` is at `l - 1`.
    pub labels: Vec<&'a str>,
    pub features: Vec<&'a str>,
    /// `lambda`, `top`, the declared types, and then the parts of their bodies.
    pub types: Vec<Type>,
    /// The name and the place of each declared type.
    pub declared: Vec<(&'a str, Span)>,
    pub variables: Vec<Variable<'a>>,
    pub free: Vec<VarId>,
    /// Each calls only those before it.
    pub predicates: Vec<Predicate<'a>>,
    /// The last is the whole program.
    pub formulas: Vec<(Formula, Span)>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> std::ops::Index<VarId> for Program<'a> {
    type Output = Variable<'a>;

    fn index(&self, id: VarId) -> &Variable<'a> {
        &self.variables[id.0 as usize]
    }
}

impl std::ops::Index<TypeId> for Program<'_> {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.index()]
    }
}

impl<'a> Program<'a> {
    pub fn main(&self) -> FormulaId {
        FormulaId(self.formulas.len() as u32 - 1)
    }

    pub fn formula(&self, id: FormulaId) -> &(Formula, Span) {
        &self.formulas[id.0 as usize]
    }

    /// The name and the place of a type, if it is a declared one.
    pub fn declaration(&self, id: TypeId) -> Option<(&'a str, Span)> {
        self.declared.get(id.index().checked_sub(2)?).copied()
    }

    pub fn declared_types(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.declared.len()).map(TypeId::declared)
    }
}
