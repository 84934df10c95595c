//! Programs as plain trees, with their text and their meaning by the definitions.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Integer(i64),
    Symbol(&'static str),
}

pub type Relation = BTreeSet<Vec<Value>>;
pub type Relations = BTreeMap<String, Relation>;
/// Innermost last, so that names may be shadowed.
type Bindings<'a> = Vec<(&'a str, Value)>;

/// A scalar, by a name such as `X` or `S.A`.
#[derive(Clone)]
pub struct Scalar {
    pub name: String,
    pub values: Vec<Value>,
}

/// A declaration's text, how the variable is passed, and its scalars.
#[derive(Clone)]
pub struct Binder {
    pub declaration: String,
    pub reference: String,
    pub scalars: Vec<Scalar>,
}

#[derive(Clone)]
pub enum Term {
    Constant(Value),
    Scalar(String),
    /// `factor * scalar + other`
    Sum(i64, String, Box<Term>),
}

pub struct Definition {
    pub name: String,
    pub parameters: Vec<Binder>,
    pub least: bool,
    pub body: Formula,
}

pub enum Formula {
    Compare(Term, &'static str, Term),
    /// The name, the arguments' text, and their scalars.
    Call(String, String, Vec<Term>),
    Not(Box<Formula>),
    Connect(&'static str, Vec<Formula>),
    Quantify(&'static str, Vec<Binder>, Box<Formula>),
    Let(Vec<Definition>, Box<Formula>),
}

pub fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

pub fn declarations(binders: &[Binder]) -> String {
    joined(binders.iter().map(|binder| &binder.declaration), ", ")
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(out),
            Self::Symbol(name) => name.fmt(out),
        }
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(out),
            Self::Scalar(name) => name.fmt(out),
            Self::Sum(factor, name, other) => write!(out, "{factor}*{name}+{other}"),
        }
    }
}

impl Display for Definition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{}({}) {} ({})",
            self.name,
            declarations(&self.parameters),
            if self.least { "+=" } else { "-=" },
            self.body
        )
    }
}

impl Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Compare(left, comparison, right) => write!(out, "{left} {comparison} {right}"),
            Self::Call(name, arguments, _) => write!(out, "{name}({arguments})"),
            Self::Not(inner) => write!(out, "~{inner}"),
            Self::Connect(connective, parts) => write!(out, "({})", joined(parts, &format!(" {connective} "))),
            Self::Quantify(quantifier, binders, body) => write!(out, "{quantifier} {} ({body})", declarations(binders)),
            Self::Let(locals, body) => write!(out, "(let {} in {body})", joined(locals, " ")),
        }
    }
}

fn assignments(binders: &[Binder]) -> Vec<Bindings<'_>> {
    binders.iter().flat_map(|binder| &binder.scalars).fold(vec![Vec::new()], |prefixes, scalar| {
        prefixes
            .iter()
            .flat_map(|prefix| scalar.values.iter().map(|&value| [&prefix[..], &[(&scalar.name[..], value)]].concat()))
            .collect()
    })
}

impl Term {
    fn value(&self, bindings: &Bindings) -> Value {
        let lookup = |name: &str| bindings.iter().rev().find(|binding| binding.0 == name).unwrap().1;
        match self {
            Self::Constant(value) => *value,
            Self::Scalar(name) => lookup(name),
            Self::Sum(factor, name, other) => match (lookup(name), other.value(bindings)) {
                (Value::Integer(value), Value::Integer(other)) => Value::Integer(factor * value + other),
                _ => unreachable!("sums are of integers"),
            },
        }
    }
}

impl Formula {
    fn holds<'a>(&'a self, bindings: &Bindings<'a>, relations: &Relations) -> bool {
        match self {
            Self::Compare(left, comparison, right) => {
                let order = left.value(bindings).cmp(&right.value(bindings));
                [["<", "<=", "#"], ["=", "<=", ">="], [">", ">=", "#"]][(order as i8 + 1) as usize].contains(comparison)
            }
            Self::Call(name, _, arguments) => {
                relations[name].contains(&arguments.iter().map(|term| term.value(bindings)).collect::<Vec<_>>())
            }
            Self::Not(inner) => !inner.holds(bindings, relations),
            Self::Connect(connective, parts) => {
                let mut truths = parts.iter().map(|part| part.holds(bindings, relations));
                match *connective {
                    "&" => truths.all(|truth| truth),
                    "|" => truths.any(|truth| truth),
                    "=>" => truths.next() <= truths.next(),
                    _ => truths.next() == truths.next(),
                }
            }
            Self::Quantify(quantifier, binders, body) => {
                let wanted = *quantifier == "exist";
                wanted
                    == assignments(binders)
                        .into_iter()
                        .any(|inner| body.holds(&[bindings.clone(), inner].concat(), relations) == wanted)
            }
            Self::Let(locals, body) => body.holds(bindings, &solve(locals, bindings, relations.clone())),
        }
    }
}

impl Definition {
    fn tuples<'a>(&'a self, keep: impl Fn(Bindings<'a>) -> bool) -> Relation {
        let kept = assignments(&self.parameters).into_iter().filter(|row| keep(row.clone()));
        kept.map(|row| row.into_iter().map(|binding| binding.1).collect()).collect()
    }
}

/// Nests the fixed points, the first outermost. For one sign that is the simultaneous fixed point.
pub fn solve<'a>(group: &'a [Definition], bindings: &Bindings<'a>, mut relations: Relations) -> Relations {
    let Some((outer, inner)) = group.split_first() else { return relations };
    let mut value = outer.tuples(|_| !outer.least);
    loop {
        relations.insert(outer.name.clone(), value);
        relations = solve(inner, bindings, relations);
        value = outer.tuples(|row| outer.body.holds(&[bindings.clone(), row].concat(), &relations));
        if value == relations[&outer.name] {
            return relations;
        }
    }
}
