//! What has been read: domains, variables, formulas and predicates, with every name but predicates' resolved.

use std::sync::Arc;

use elgot_source::{Diagnostic, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::arena::{Arena, Id, Signed};

pub(crate) type Name = Id<Arc<str>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    Integer(i64),
    Symbol(Name),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Domain {
    /// Ranges in order, with gaps between them. A value is numbered by its distance from the first.
    Integers(Vec<(i64, i64)>),
    /// At least one is a symbol. A value is numbered by its place.
    Listed(Vec<Constant>),
}

impl Domain {
    /// The number of the last value.
    pub fn last(&self) -> u64 {
        match self {
            Self::Integers(ranges) => ranges[ranges.len() - 1].1.abs_diff(ranges[0].0),
            Self::Listed(values) => values.len() as u64 - 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Scalar(Id<Domain>),
    Tuple(Id<Tuple>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    pub name: Name,
    pub kind: Type,
    /// The number of scalars before it in its tuple.
    pub offset: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Tuple {
    pub fields: Vec<Field>,
    /// The domain of each scalar, with nested tuples flattened.
    pub leaves: Vec<Id<Domain>>,
    pub outline: Id<Outline>,
}

/// A tuple without its domains: the name of each field, and its outline if it is a tuple too.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Outline(Vec<(Name, Option<Id<Outline>>)>);

/// A variable as the user declares it. Its scalars have consecutive ids.
pub(crate) struct Variable {
    pub name: Name,
    pub kind: Type,
    pub first: Id<Scalar>,
}

pub(crate) struct Scalar {
    pub domain: Id<Domain>,
    pub variable: Id<Variable>,
}

/// A linear expression.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    pub terms: SmallVec<[(Id<Scalar>, i64); 2]>,
    pub constant: i128,
}

impl Sum {
    pub fn number(constant: i128) -> Self {
        Self { terms: SmallVec::new(), constant }
    }

    pub fn of(scalar: Id<Scalar>) -> Self {
        Self { terms: smallvec::smallvec![(scalar, 1)], constant: 0 }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    /// A variable of any domain.
    Scalar(Id<Scalar>),
    Symbol(Name),
    Sum(Box<Sum>),
}

pub(crate) type Formula = Signed<Node>;

/// Disjunction, implication and `forall` are written with negation.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    True,
    Equal(Operand, Operand),
    /// The sum is 0 or less.
    NotPositive(Box<Sum>),
    Call(Id<Call>),
    And(Box<[Formula]>),
    Iff(Formula, Formula),
    Exists(Box<[Id<Variable>]>, Formula),
}

pub(crate) enum Argument {
    Value(Operand),
    Tuple(Id<Tuple>, Id<Scalar>),
}

pub(crate) struct Call {
    pub name: Name,
    pub arguments: Vec<(Argument, Span)>,
    pub span: Span,
    /// Set if the callee is a local definition. Others are looked up by name and arity.
    pub local: Option<Id<Predicate>>,
}

/// A definition, or a query, which nothing calls.
pub(crate) struct Predicate {
    pub name: Option<Name>,
    pub span: Span,
    pub least: bool,
    pub parameters: Vec<Id<Variable>>,
    /// The variables of enclosing definitions that a local one needs, and so takes as further parameters.
    pub captured: Vec<Id<Variable>>,
    /// How many definitions enclose it.
    pub depth: usize,
    pub body: Formula,
}

/// Paths such as `S.L1`, in the order that the user wants their variables in.
pub(crate) type UserOrder = Arc<Vec<Vec<Name>>>;

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Integer(i128),
    Type(Type),
}

/// What names mean at some point. A source that fails to load leaves it as it was.
#[derive(Clone, Default)]
pub(crate) struct Environment {
    pub meanings: FxHashMap<Name, Meaning>,
    pub symbols: FxHashSet<Name>,
    pub predicates: FxHashMap<(Name, usize), Id<Predicate>>,
    pub default_domain: Option<Id<Domain>>,
    pub order: UserOrder,
}

/// Only grows, so an id stays valid.
#[derive(Default)]
pub(crate) struct Program {
    pub sources: Sources,
    pub names: Arena<Arc<str>>,
    long_names: FxHashMap<Arc<str>, Name>,
    /// By their bytes as one number, which is much quicker to look up. A name holds no NUL.
    short_names: FxHashMap<u64, Name>,
    pub domains: Arena<Domain>,
    known_domains: FxHashMap<Domain, Id<Domain>>,
    /// The number of each value of a listed domain.
    pub numbers: FxHashMap<(Id<Domain>, Constant), i128>,
    /// The listed domains that hold integers too.
    pub mixed: FxHashSet<Id<Domain>>,
    pub tuples: Arena<Tuple>,
    known_tuples: FxHashMap<Tuple, Id<Tuple>>,
    outlines: Arena<Outline>,
    known_outlines: FxHashMap<Outline, Id<Outline>>,
    pub fields: FxHashMap<(Id<Tuple>, Name), (Type, usize)>,
    pub variables: Arena<Variable>,
    pub scalars: Arena<Scalar>,
    pub nodes: Arena<Node>,
    pub calls: Arena<Call>,
    pub predicates: Arena<Predicate>,
}

impl Program {
    pub fn new() -> Self {
        let mut program = Self::default();
        program.nodes.add(Node::True);
        program
    }

    pub fn name(&mut self, text: &str) -> Name {
        if text.len() > size_of::<u64>() {
            return self
                .long_names
                .get(text)
                .copied()
                .unwrap_or_else(|| self.names.intern(&mut self.long_names, text.into()));
        }
        let packed = text.bytes().fold(0, |packed, byte| packed << 8 | u64::from(byte));
        self.short_names
            .get(&packed)
            .copied()
            .unwrap_or_else(|| *self.short_names.entry(packed).or_insert(self.names.add(text.into())))
    }

    pub fn domain(&mut self, domain: Domain) -> Id<Domain> {
        let id = self.domains.intern(&mut self.known_domains, domain);
        if let Domain::Listed(values) = &self.domains[id] {
            self.numbers.extend(values.iter().zip(0..).map(|(&value, number)| ((id, value), number)));
            self.mixed.extend(values.iter().any(|value| matches!(value, Constant::Integer(_))).then_some(id));
        }
        id
    }

    pub fn tuple(&mut self, fields: Vec<Field>, leaves: Vec<Id<Domain>>) -> Id<Tuple> {
        let outline_of = |field: &Field| match field.kind {
            Type::Scalar(_) => (field.name, None),
            Type::Tuple(inner) => (field.name, Some(self.tuples[inner].outline)),
        };
        let outline = Outline(fields.iter().map(outline_of).collect());
        let outline = self.outlines.intern(&mut self.known_outlines, outline);
        let id = self.tuples.intern(&mut self.known_tuples, Tuple { fields, leaves, outline });
        self.fields.extend(self.tuples[id].fields.iter().map(|field| ((id, field.name), (field.kind, field.offset))));
        id
    }

    pub fn leaves<'a>(&'a self, kind: &'a Type) -> &'a [Id<Domain>] {
        match kind {
            Type::Scalar(domain) => std::slice::from_ref(domain),
            Type::Tuple(tuple) => &self.tuples[*tuple].leaves,
        }
    }

    /// Whether one tuple can stand for the other: they have the same fields, though perhaps not the same domains.
    pub fn are_alike(&self, one: Id<Tuple>, other: Id<Tuple>) -> bool {
        self.tuples[one].outline == self.tuples[other].outline
    }

    pub fn declare(&mut self, name: Name, kind: Type) -> Id<Variable> {
        let variable = self.variables.add(Variable { name, kind, first: self.scalars.next() });
        for domain in self.leaves(&kind).to_vec() {
            self.scalars.add(Scalar { domain, variable });
        }
        variable
    }

    pub fn scalars_of<'a>(&'a self, variables: &'a [Id<Variable>]) -> impl Iterator<Item = Id<Scalar>> + 'a {
        variables.iter().flat_map(|&variable| {
            let Variable { kind, first, .. } = &self.variables[variable];
            (0..self.leaves(kind).len()).map(|offset| first.plus(offset))
        })
    }

    pub fn domain_of(&self, scalar: Id<Scalar>) -> &Domain {
        &self.domains[self.scalars[scalar].domain]
    }

    /// The variable's name, and then those of the fields that lead to the scalar.
    pub fn path(&self, scalar: Id<Scalar>) -> Vec<Name> {
        let variable = &self.variables[self.scalars[scalar].variable];
        let (mut path, mut kind, mut offset) =
            (vec![variable.name], variable.kind, scalar.index() - variable.first.index());
        while let Type::Tuple(tuple) = kind {
            let fields = &self.tuples[tuple].fields;
            let field = &fields[fields.partition_point(|field| field.offset <= offset) - 1];
            path.push(field.name);
            (kind, offset) = (field.kind, offset - field.offset);
        }
        path
    }

    pub fn spell(&self, path: &[Name]) -> String {
        path.iter().map(|&name| &*self.names[name]).collect::<Vec<_>>().join(".")
    }

    /// A predicate as messages call it.
    pub fn title(&self, predicate: Id<Predicate>) -> String {
        self.predicates[predicate].name.map_or("the query".into(), |name| format!("'{}'", self.names[name]))
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.sources, span)
    }

    /// Adds "did you mean" if one of `known` is near to `name`.
    pub fn suggesting(&self, error: Diagnostic, name: Name, known: impl Iterator<Item = Name>) -> Diagnostic {
        error.suggesting(&self.names[name], known.map(|known| &*self.names[known]))
    }
}
