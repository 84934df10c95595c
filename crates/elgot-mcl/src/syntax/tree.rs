//! The syntax tree, in one array, so that no depth of nesting makes dropping it recurse.
//!
//! Expressions, action formulas, regular formulas and state formulas share connectives and blocks, and
//! brackets do not tell which is inside. So they share one type, and their position gives their meaning.

use crate::site::Site;
use crate::value::{Connective, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TermId(pub u32);

#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub terms: Vec<(Term, Site)>,
}

impl Tree {
    pub fn term(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize].0
    }

    pub fn site(&self, id: TermId) -> Site {
        self.terms[id.0 as usize].1
    }
}

/// `X : T`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Declaration {
    pub name: Site,
    pub kind: Type,
}

/// `X : T := E`.
pub(crate) type Binding = (Declaration, TermId);

/// `X : T [among { E ... E }]`.
pub(crate) type Domain = (Declaration, Option<(TermId, TermId)>);

/// One side of a `|` in a pattern, or an expression offer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    pub site: Site,
    pub variable: Option<Site>,
    pub value: Option<TermId>,
    pub kind: Option<Type>,
}

pub(crate) type Pattern = Vec<Alternative>;

#[derive(Debug)]
pub(crate) struct Arm {
    pub pattern: Pattern,
    pub guard: Option<TermId>,
    pub body: TermId,
}

/// How often a regular formula is repeated.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Times {
    Star,
    Plus,
    Optional,
    Exactly(TermId),
    AtLeast(TermId),
    Between(TermId, TermId),
}

#[derive(Debug)]
pub(crate) enum Term {
    Bool(bool),
    Nat(u64),
    Real(f64),
    Char(char),
    String(String),
    /// A data variable, a propositional one, or a function or operator with its operands.
    Apply(Site, Vec<TermId>),
    Of(TermId, Type),
    Not(TermId),
    Connect(Connective, TermId, TermId),

    Let(Vec<Binding>, TermId),
    If(Vec<(TermId, TermId)>, Option<TermId>),
    Case(TermId, Vec<Arm>),
    /// `exists`, `forall` or `choice`.
    Quantify {
        universal: bool,
        domains: Vec<Domain>,
        body: TermId,
    },

    /// With no `body`, looping or saturation.
    Modal {
        necessity: bool,
        weak: bool,
        path: TermId,
        body: Option<TermId>,
    },
    Fix {
        least: bool,
        name: Site,
        parameters: Vec<Binding>,
        body: TermId,
    },

    Tau,
    Label(String),
    Regex(String),
    /// `after` holds the offers that follow `...`, if that is there.
    Offers {
        before: Vec<Pattern>,
        after: Option<Vec<Pattern>>,
        guard: Option<TermId>,
    },

    Nil,
    Then(TermId, TermId),
    Either(TermId, TermId),
    Repeat(TermId, Times),
    While {
        condition: TermId,
        body: TermId,
    },
    Until {
        body: TermId,
        condition: TermId,
    },
    For {
        variable: Declaration,
        from: TermId,
        to: TermId,
        step: Option<TermId>,
        body: TermId,
    },
    Loop {
        inputs: Vec<Binding>,
        outputs: Vec<Declaration>,
        body: TermId,
    },
    Continue(Vec<TermId>),
    Exit(Vec<TermId>),
    Export(Vec<Binding>),
}
