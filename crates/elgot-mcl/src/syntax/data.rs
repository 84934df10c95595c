//! Parsing expressions, declarations and patterns.

use elgot_lts::unescape;
use elgot_source::Result;

use super::lexer::Kind;
use super::parser::{Parser, Rule};
use super::tree::{Alternative, Binding, Declaration, Domain, Pattern, Term, TermId};
use crate::site::Site;
use crate::value::{Connective, Type};

const INFIX: [&str; 16] =
    ["+", "-", "*", "/", "%", "^", "<", "<=", ">", ">=", "=", "<>", "isin", "union", "inter", "diff"];

impl<'a> Parser<'a> {
    /// Every infix operator has the same precedence.
    pub fn expression(&mut self) -> Result<TermId> {
        let start = self.site();
        let mut left = self.operand()?;
        loop {
            left = self.operators(start, left)?;
            let Some(connective) = Connective::named(self.text()) else { return Ok(left) };
            self.bump();
            let right = self.operand()?;
            left = self.add(start, Term::Connect(connective, left, right));
        }
    }

    /// The infix operators after `left`, up to the first connective.
    pub fn operators(&mut self, start: Site, mut left: TermId) -> Result<TermId> {
        while INFIX.iter().any(|operator| self.text().eq_ignore_ascii_case(operator)) {
            let operator = self.bump();
            let right = self.operand()?;
            left = self.add(start, Term::Apply(operator, vec![left, right]));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<TermId> {
        let start = self.site();
        let operand = self.prefixed()?;
        self.annotations(start, operand)
    }

    pub fn annotations(&mut self, start: Site, mut term: TermId) -> Result<TermId> {
        while self.eat("of") {
            let kind = self.type_name()?;
            term = self.add(start, Term::Of(term, kind));
        }
        Ok(term)
    }

    fn prefixed(&mut self) -> Result<TermId> {
        self.nested(|parser| {
            let start = parser.site();
            let Some(operand) = parser.after("not", Self::prefixed)? else {
                return parser.primary(Self::expression, "an expression");
            };
            Ok(parser.add(start, Term::Not(operand)))
        })
    }

    /// A constant, a name with any arguments, a signed operand, or what `inner` reads in brackets.
    pub fn primary(&mut self, inner: Rule<'a>, what: &str) -> Result<TermId> {
        let (start, text) = (self.site(), self.text());
        let term = match (self.kind(), text) {
            (_, "(") => return self.bracketed(inner),
            (_, "-" | "+") => Term::Apply(self.bump(), vec![self.prefixed()?]),
            (Kind::Name, "prob") if self.is_closed_later("prob")? => {
                let message = "'prob' belongs to MCL 5, and Elgot checks MCL 4, which has no probabilities";
                return Err(self.origins.error(start, message).into());
            }
            (Kind::Name, _) => Term::Apply(self.bump(), self.arguments()?),
            _ => {
                let literal = self.literal()?.ok_or_else(|| self.expected(what))?;
                self.bump();
                literal
            }
        };
        Ok(self.add(start, term))
    }

    pub fn arguments(&mut self) -> Result<Vec<TermId>> {
        self.optional_list(|parser| parser.separated(",", Self::expression))
    }

    fn literal(&self) -> Result<Option<Term>> {
        let text = self.text();
        let wrong = |message: &str| self.origins.error(self.site(), message);
        let unquoted = || unescape(&text[1..text.len() - 1]);
        Ok(Some(match self.kind() {
            Kind::Keyword if text == "true" || text == "false" => Term::Bool(text == "true"),
            Kind::Nat => {
                let hexadecimal = text.strip_prefix("0x").or(text.strip_prefix("0X"));
                let number = hexadecimal.map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
                Term::Nat(number.map_err(|_| wrong(&format!("a whole number may be at most {}", u64::MAX)))?)
            }
            Kind::Real => {
                let number = text.parse().ok().filter(|number: &f64| number.is_finite());
                Term::Real(number.ok_or_else(|| wrong("this number is too large for a real"))?)
            }
            Kind::String => Term::String(unquoted()),
            Kind::Quoted => Term::Char(unquoted().parse().map_err(|_| {
                wrong("expected one character in these quotes").note("a string is written in double quotes")
            })?),
            _ => return Ok(None),
        }))
    }

    fn type_name(&mut self) -> Result<Type> {
        let Some(kind) = Type::ALL.into_iter().find(|kind| self.text().eq_ignore_ascii_case(kind.name())) else {
            let known = Type::ALL.map(Type::name).join(", ");
            return Err(self.expected("a type").note(format!("the types are {known}")).into());
        };
        self.bump();
        Ok(kind)
    }

    /// `X, Y : T`.
    pub fn variables(&mut self) -> Result<Vec<Declaration>> {
        let names = self.separated(",", |parser| parser.name("the name of a variable"))?;
        self.expect(":")?;
        let kind = self.type_name()?;
        Ok(names.into_iter().map(|name| Declaration { name, kind }).collect())
    }

    /// Groups of variables, each followed by what `suffix` reads.
    fn groups<T: Copy>(&mut self, suffix: fn(&mut Self) -> Result<T>) -> Result<Vec<(Declaration, T)>> {
        let groups = self.separated(",", |parser| Ok((parser.variables()?, suffix(parser)?)))?;
        Ok(groups.into_iter().flat_map(|(names, suffix)| names.into_iter().map(move |name| (name, suffix))).collect())
    }

    pub fn declarations(&mut self) -> Result<Vec<Declaration>> {
        Ok(self.separated(",", Self::variables)?.concat())
    }

    pub fn bindings(&mut self) -> Result<Vec<Binding>> {
        self.groups(|parser| parser.expect(":=").and_then(|()| parser.expression()))
    }

    pub fn domains(&mut self) -> Result<Vec<Domain>> {
        self.groups(|parser| {
            if !parser.eat("among") {
                return Ok(None);
            }
            parser.expect("{")?;
            let low = parser.expression()?;
            parser.expect("...")?;
            let high = parser.expression()?;
            parser.expect("}").map(|()| Some((low, high)))
        })
    }

    pub fn pattern(&mut self) -> Result<Pattern> {
        Ok(self.separated("|", |parser| parser.nested(Self::alternatives))?.concat())
    }

    fn alternatives(&mut self) -> Result<Pattern> {
        let mut one = Alternative { site: self.site(), variable: None, value: None, kind: None };
        let constant = ["true", "false", "empty"].iter().any(|name| self.text().eq_ignore_ascii_case(name));
        let mut pattern = if self.text() == "(" {
            self.bracketed(Self::pattern)?
        } else {
            if self.kind() == Kind::Name && self.ahead(1) == ":" {
                one.variable = Some(self.bump());
                self.bump();
                one.kind = Some(self.type_name()?);
            } else if self.kind() == Kind::Name && !constant {
                let error = self.expected("a pattern");
                return Err(error.note(format!("a variable is declared with its type: {}:nat", self.text())).into());
            } else if !self.eat("any") {
                one.value = Some(self.primary(Self::expression, "a pattern")?);
            }
            vec![Alternative { site: self.since(one.site), ..one }]
        };
        while self.eat("of") {
            let (site, kind) = (self.site(), self.type_name()?);
            if let Some(other) = pattern.iter_mut().find_map(|one| one.kind.replace(kind).filter(|&old| old != kind)) {
                return Err(self.origins.error(site, format!("this pattern has type {other}, not {kind}")).into());
            }
        }
        Ok(pattern)
    }
}
