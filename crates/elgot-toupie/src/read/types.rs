//! Domains, tuple types, and the declarations of variables.

use elgot_source::Span;
use rustc_hash::FxHashSet;

use super::lexer::Token;
use super::{Read, Reader};
use crate::arena::Id;
use crate::program::{Constant, Domain, Field, Meaning, Name, Tuple, Type, Variable};

/// The most scalars in one tuple. Nesting doubles a tuple in one line.
const WIDEST_TUPLE: usize = 1 << 20;

impl Reader<'_> {
    pub(super) fn domain(&mut self) -> Read<Id<Domain>> {
        let start = self.span();
        match self.kind()? {
            Type::Scalar(domain) => Ok(domain),
            Type::Tuple(_) => self.fail(start, "expected a domain, found a tuple type"),
        }
    }

    /// A named type, a set or a range.
    fn kind(&mut self) -> Read<Type> {
        let start = self.span();
        if self.token == Token::Name {
            let name = self.program.name(self.lexer.slice());
            match self.environment.meanings.get(&name) {
                Some(&Meaning::Type(kind)) => {
                    self.advance();
                    return Ok(kind);
                }
                None if !matches!(self.peek(), Token::Range | Token::Plus | Token::Minus | Token::Times) => {
                    let error =
                        self.program.error(start, format!("unknown domain or type '{}'", self.program.names[name]));
                    return Err(self.program.suggesting(error, name, self.environment.meanings.keys().copied()).into());
                }
                _ => {}
            }
        }
        let domain = if self.take(Token::OpenBrace) { self.set(start)? } else { self.range()? };
        Ok(Type::Scalar(self.program.domain(domain)))
    }

    fn value_of_domain(&mut self) -> Read<i64> {
        let (start, value) = (self.span(), self.integer()?);
        i64::try_from(value).or_else(|_| self.fail(self.since(start), "a domain's values must fit in 64 bits"))
    }

    fn range(&mut self) -> Read<Domain> {
        let (start, low) = (self.span(), self.value_of_domain()?);
        self.expect(Token::Range, "'..'")?;
        let high = self.value_of_domain()?;
        if low > high {
            return self.fail(self.since(start), format!("the domain {low}..{high} is empty"));
        }
        Ok(Domain::Integers(vec![(low, high)]))
    }

    fn set(&mut self, start: Span) -> Read<Domain> {
        let mut values = self.list(Token::CloseBrace, |reader| {
            let name = (reader.token == Token::Name).then(|| reader.program.name(reader.lexer.slice()));
            match name.filter(|name| !matches!(reader.environment.meanings.get(name), Some(Meaning::Integer(_)))) {
                Some(symbol) => {
                    reader.advance();
                    reader.environment.symbols.insert(symbol);
                    Ok(Constant::Symbol(symbol))
                }
                None if reader.token == Token::Variable => {
                    Err(reader.expected("a constant").note("a symbol starts with a small letter").into())
                }
                None => reader.value_of_domain().map(Constant::Integer),
            }
        })?;
        if values.is_empty() {
            return self.fail(self.since(start), "the domain is empty");
        }
        let mut seen = FxHashSet::default();
        values.retain(|&value| seen.insert(value));
        let integers =
            values.iter().map(|value| if let Constant::Integer(value) = value { Some(*value) } else { None });
        let Some(mut integers) = integers.collect::<Option<Vec<_>>>() else { return Ok(Domain::Listed(values)) };
        integers.sort_unstable();
        Ok(Domain::Integers(integers.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1])).collect()))
    }

    pub(super) fn tuple(&mut self) -> Read<Id<Tuple>> {
        let (start, mut leaves, mut seen) = (self.span(), Vec::new(), FxHashSet::default());
        self.expect(Token::Open, "'('")?;
        let fields = self.list(Token::Close, |reader| {
            let (name, kind) = reader.typed_name(&mut seen, Self::field_name)?;
            let field = Field { name, kind, offset: leaves.len() };
            leaves.extend_from_slice(reader.program.leaves(&kind));
            if leaves.len() > WIDEST_TUPLE {
                return reader.fail(reader.since(start), format!("a tuple may hold at most {WIDEST_TUPLE} variables"));
            }
            Ok(field)
        })?;
        if fields.is_empty() {
            return self.fail(self.since(start), "a tuple needs a field");
        }
        self.spend(leaves.len())?;
        Ok(self.program.tuple(fields, leaves))
    }

    #[inline]
    pub(super) fn field_name(&mut self) -> Read<Name> {
        self.word(if self.token == Token::Name { Token::Name } else { Token::Variable }, "a field's name")
    }

    /// Declares a variable, whose name must not be in `seen`, and brings it into scope.
    pub(super) fn binder(&mut self, seen: &mut FxHashSet<Name>) -> Read<Id<Variable>> {
        let (name, kind) = self.typed_name(seen, |reader| reader.word(Token::Variable, "a variable"))?;
        self.spend(self.program.leaves(&kind).len())?;
        Ok(self.bind(name, kind))
    }

    fn typed_name(&mut self, seen: &mut FxHashSet<Name>, word: fn(&mut Self) -> Read<Name>) -> Read<(Name, Type)> {
        let (start, has_caret) = (self.span(), self.take(Token::Caret));
        let name = word(self)?;
        let (span, text) = (self.since(start), self.program.names[name].clone());
        if !seen.insert(name) {
            return self.fail(span, format!("'{text}' is declared twice"));
        }
        let kind = match (self.take(Token::Colon), self.environment.default_domain) {
            (true, _) => self.kind()?,
            (false, _) if self.token == Token::End => return Err(self.expected("':'").into()),
            (false, _) if has_caret => return self.fail(span, format!("the tuple '{text}' needs a type")),
            (false, Some(domain)) => Type::Scalar(domain),
            (false, None) => {
                let error = self.program.error(span, format!("'{text}' has no domain"));
                return Err(error
                    .note(format!("write '{text}:0..9', or give a default with 'set domain 0..9'"))
                    .into());
            }
        };
        if has_caret && matches!(kind, Type::Scalar(_)) {
            return self.fail(self.since(start), format!("'{text}' has a '^', but its type is not a tuple"));
        }
        Ok((name, kind))
    }
}
