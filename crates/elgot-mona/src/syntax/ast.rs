//! The syntax tree. Expressions live in one array, so dropping a deep one does not recurse.

use std::ops::Index;

use elgot_source::Span;
use rustc_hash::FxHashMap;

/// The logic that a header chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Strings,
    Trees,
}

/// What a variable or an expression denotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Formula,
    Position,
    Set,
}

/// An interned name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u32);

#[derive(Debug, Default)]
pub struct Symbols {
    numbers: FxHashMap<Box<str>, Symbol>,
    texts: Vec<Box<str>>,
}

impl Symbols {
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.numbers.get(text).copied().unwrap_or_else(|| {
            let symbol = Symbol(self.texts.len() as u32);
            self.texts.push(text.into());
            self.numbers.insert(text.into(), symbol);
            symbol
        })
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }
}

impl Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.texts[symbol.0 as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// Where a construct stands.
#[derive(Clone, Copy, Debug, Default)]
pub struct At {
    /// All of it.
    pub span: Span,
    /// The byte that MONA's messages point at, which is in or just after the construct's operator.
    pub mark: u32,
}

impl From<Span> for At {
    fn from(span: Span) -> Self {
        Self { span, mark: span.start }
    }
}

impl From<Name> for At {
    fn from(name: Name) -> Self {
        name.span.into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprId(pub u32);

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub at: At,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Min,
    Max,
    IsEmpty,
    Restrict,
    Prefix,
    /// Only in integer expressions.
    Negative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Iff,
    Implies,
    Or,
    And,
    In,
    NotIn,
    Sub,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Union,
    Inter,
    Without,
    Plus,
    Minus,
    Times,
    Divide,
}

impl Unary {
    pub fn text(self) -> &'static str {
        ["~", "min", "max", "empty", "restrict", "prefix", "-"][self as usize]
    }
}

impl Binary {
    pub fn text(self) -> &'static str {
        [
            "<=>", "=>", "|", "&", "in", "notin", "sub", "=", "~=", "<", "<=", ">", ">=", "union", "inter", "\\", "+",
            "-", "*", "/",
        ][self as usize]
    }
}

#[derive(Debug)]
pub enum ExprKind {
    Name(Symbol),
    Integer(i32),
    Truth(bool),
    EmptySet,
    Unary(Unary, ExprId),
    /// The right side of `+`, `-`, `*` and `/` is an integer expression.
    Binary(Binary, ExprId, ExprId),
    /// Two or more operands of `&` or `|`, each with the mark of the operator before it (the first: after it).
    Chain(Binary, Box<[(ExprId, u32)]>),
    /// `term + step % modulus`, or with `-`.
    Modulo {
        operator: Binary,
        term: ExprId,
        step: ExprId,
        modulus: ExprId,
    },
    /// Each element is a term or an interval.
    Set(Box<[(ExprId, Option<ExprId>)]>),
    Call(Box<(Name, Vec<ExprId>)>),
    Quantifier {
        universal: bool,
        variables: Box<Variables>,
        body: ExprId,
    },
    Let {
        sort: Sort,
        definitions: Box<[Definition]>,
        body: ExprId,
    },
    Export(Box<str>, ExprId),
    /// The file, and pairs of a name in the file and a variable.
    Import(Box<(String, Vec<(Name, Name)>)>),
    Tree(Box<TreeExpr>),
}

/// The expressions that only tree mode has. In a path, `true` is the right successor.
#[derive(Debug)]
pub enum TreeExpr {
    Successor(ExprId, Vec<bool>),
    Up(ExprId),
    /// `root` or `root(u)`.
    Root(Option<Name>),
    /// `root(t, [u, ...])`.
    IsRoot(ExprId, Vec<Name>),
    InStateSpace(ExprId, Vec<Name>),
    Variant {
        position: ExprId,
        tree: ExprId,
        of_type: Name,
        variant: Name,
    },
    WellFormed(ExprId),
    HasType(ExprId, Name),
    SomeType(ExprId),
    TreeRoot(ExprId),
    Succ {
        position: ExprId,
        of_type: Name,
        variant: Name,
        component: Name,
    },
    /// The nodes of the constant in preorder, each with its number of children.
    ConstTree {
        position: ExprId,
        of_type: Name,
        nodes: Vec<(Name, usize)>,
    },
}

/// `name` or `name where restriction`.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub name: Name,
    pub restriction: Option<ExprId>,
}

/// What follows `var1`, `ex2` and the like.
#[derive(Debug)]
pub struct Variables {
    pub sort: Sort,
    /// Empty if there are no square brackets.
    pub universes: Vec<Name>,
    pub binders: Vec<Binder>,
}

/// `name = value` in a `let`. `mark` is at the `=`.
#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub mark: u32,
    pub value: ExprId,
}

#[derive(Debug)]
pub enum Parameter {
    Variable(Sort, Binder),
    Universe(Name),
}

/// What follows the colon in a universe's declaration.
#[derive(Debug)]
pub enum UniverseRoot {
    Unplaced,
    Path(Vec<bool>),
    Type(Name),
}

#[derive(Debug)]
pub struct VariantDeclaration {
    pub name: Name,
    /// Each component's name and type.
    pub components: Vec<(Name, Name)>,
}

/// The declarations that only tree mode has.
#[derive(Debug)]
pub enum TreeDeclaration {
    /// Each state space with its left and right successors.
    Guide(Vec<[Name; 3]>),
    Universes(Vec<(Name, UniverseRoot)>),
    Type(Name, Vec<VariantDeclaration>),
    TreeVariables(Variables),
}

#[derive(Debug)]
pub enum DeclarationKind {
    Formula(ExprId),
    Assert(ExprId),
    Execute(ExprId),
    Verify(Option<String>, ExprId),
    Const(Name, ExprId),
    DefaultWhere(Sort, Name, ExprId),
    Variables(Variables),
    Predicate { is_macro: bool, name: Name, parameters: Vec<Parameter>, body: ExprId },
    AllPos(Name),
    LastPos(Name),
    Tree(TreeDeclaration),
}

#[derive(Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub at: At,
}

/// A program with its included files and the expansion of its header spliced in.
#[derive(Debug, Default)]
pub struct Ast {
    pub mode: Mode,
    /// How many of the first declarations the header stands for.
    pub from_header: usize,
    pub declarations: Vec<Declaration>,
    pub expressions: Vec<Expr>,
    pub symbols: Symbols,
}

impl Index<ExprId> for Ast {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.expressions[id.0 as usize]
    }
}
