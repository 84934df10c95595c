//! The syntax tree. A bracket may hold a term or a formula, so the two are one kind here and the checker tells them
//! apart.

use elgot_source::Span;
use elgot_typed::{Connective, Name};

/// Domains, tuples and casts nest at most this deep.
pub const MAX_DOMAIN_NESTING: usize = 100;

/// A domain as it is written.
#[derive(Debug)]
pub struct DomainExpr<'a> {
    pub form: DomainForm<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum DomainForm<'a> {
    /// A type, or else a scalar.
    Name(Name<'a>),
    Range(u64, u64),
    /// With `,` or `|`.
    Union(Vec<DomainExpr<'a>>),
    Product(Vec<DomainExpr<'a>>),
}

#[derive(Debug)]
pub struct VariantExpr<'a> {
    pub constructor: DomainExpr<'a>,
    pub components: Vec<(Vec<Name<'a>>, DomainExpr<'a>)>,
}

#[derive(Debug)]
pub struct TypeDeclaration<'a> {
    pub name: Name<'a>,
    pub variants: Vec<VariantExpr<'a>>,
}

/// What some variables range over.
#[derive(Debug)]
pub enum Range<'a> {
    Domain(DomainExpr<'a>),
    Tree(DomainExpr<'a>),
    String(DomainExpr<'a>),
    Positions(Vec<Name<'a>>),
    Sets(Vec<Name<'a>>),
}

#[derive(Debug)]
pub struct Binding<'a> {
    pub names: Vec<Name<'a>>,
    pub range: Range<'a>,
}

#[derive(Debug)]
pub struct FunctionDeclaration<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Binding<'a>>,
    pub body: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub struct ExprId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetOperator {
    Union,
    Inter,
    Minus,
}

/// The other comparisons are these, negated or with their sides swapped.
#[derive(Clone, Copy, Debug)]
pub enum Comparison {
    Equal,
    Less,
    LessEqual,
    In,
    Subset,
}

#[derive(Debug)]
pub enum Expr<'a> {
    /// A name or a numeral.
    Name(&'a str),
    /// `v?`
    Unifier(Name<'a>),
    /// `?`
    Any,
    /// `D:v`
    Qualified(Name<'a>, ExprId),
    Cast(ExprId, DomainExpr<'a>),
    Tuple(Vec<ExprId>),
    Braces(Vec<ExprId>),
    Path(ExprId, Vec<Name<'a>>),
    /// A call, or one of `read`, `root` and `posset`.
    Apply(Name<'a>, Vec<ExprId>),
    Sets(SetOperator, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Connective(Connective<ExprId>),
    Quantifier {
        universal: bool,
        bindings: Vec<Binding<'a>>,
        body: ExprId,
    },
    If(ExprId, ExprId, Option<ExprId>),
    Trans([ExprId; 2], Vec<[ExprId; 2]>),
}

#[derive(Debug, Default)]
pub struct Syntax<'a> {
    pub types: Vec<TypeDeclaration<'a>>,
    pub variables: Vec<Binding<'a>>,
    pub functions: Vec<FunctionDeclaration<'a>>,
    pub formulas: Vec<ExprId>,
    pub exprs: Vec<(Expr<'a>, Span)>,
}

impl<'a> Syntax<'a> {
    pub fn expr(&self, id: ExprId) -> &Expr<'a> {
        &self.exprs[id.0 as usize].0
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.exprs[id.0 as usize].1
    }
}
