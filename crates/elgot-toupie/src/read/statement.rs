//! Statements: declarations, settings, definitions and queries.

use elgot_source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{self, Token};
use super::{Read, Reader};
use crate::arena::Id;
use crate::program::{Formula, Meaning, Name, Predicate, Type, Variable};

impl Reader<'_> {
    pub(super) fn statement(&mut self) -> Read<()> {
        if !self.atoms.is_empty() {
            self.atoms = FxHashMap::default();
        }
        let mut ahead = self.lexer.clone();
        let (second, third) = (lexer::next(&mut ahead), lexer::next(&mut ahead));
        if self.is_at("let") && second == Token::Variable {
            self.advance();
            return Err(self
                .expected("a name")
                .note("the name of a constant or a type starts with a small letter")
                .into());
        }
        if self.is_at("let") && second == Token::Name && matches!(third, Token::Equal | Token::End) {
            return self.declaration();
        }
        if self.is_at("set") && matches!(second, Token::Name | Token::End) {
            return self.setting();
        }
        let first_call = self.program.calls.next();
        if self.is_at_definition() {
            let predicate = self.definition()?;
            self.publish(predicate)?;
        } else {
            let query = self.query()?;
            self.contents.queries.push((query, self.environment.order.clone()));
        }
        self.finish_statement(first_call)
    }

    fn declaration(&mut self) -> Read<()> {
        self.advance();
        let name = self.word(Token::Name, "a name")?;
        self.expect(Token::Equal, "'='")?;
        let meaning = if self.take_keyword("domain") {
            Meaning::Type(Type::Scalar(self.domain()?))
        } else if self.take_keyword("tuple") {
            Meaning::Type(Type::Tuple(self.tuple()?))
        } else if self.token == Token::OpenBrace {
            return Err(self.expected("'domain', 'tuple' or an integer").into());
        } else {
            Meaning::Integer(self.integer()?)
        };
        if self.token == Token::Range {
            return Err(self.expected("a statement").note("a domain is declared as 'let d = domain 0..9'").into());
        }
        self.environment.meanings.insert(name, meaning);
        Ok(())
    }

    fn setting(&mut self) -> Read<()> {
        self.advance();
        if self.take_keyword("domain") {
            self.environment.default_domain = Some(self.domain()?);
            return Ok(());
        }
        if !self.take_keyword("order") {
            return Err(self.expected("'domain' or 'order'").into());
        }
        let mut paths = Vec::new();
        while !(paths.is_empty() && self.take_keyword("default")) {
            let (start, mut path) = (self.span(), Vec::new());
            while path.is_empty() || self.take(Token::Dot) {
                self.take(Token::Caret);
                path.push(self.field_name()?);
            }
            self.ordered_paths.push((path.clone(), self.since(start)));
            paths.push(path);
            if !self.take(Token::Comma) {
                break;
            }
        }
        self.environment.order = paths.into();
        Ok(())
    }

    /// Whether a head and `+=` or `-=` come next. A query may start with the same tokens.
    pub(super) fn is_at_definition(&self) -> bool {
        if self.token != Token::Name || self.is_at("lambda") {
            return false;
        }
        let (mut ahead, mut depth) = (self.lexer.clone(), 0);
        loop {
            match lexer::next(&mut ahead) {
                Token::Open => depth += 1,
                Token::Close if depth > 0 => depth -= 1,
                // Only a head has types, so what is wrong with this statement is best told of a definition.
                Token::Least | Token::Greatest | Token::Colon => return true,
                Token::End => return false,
                _ if depth == 0 => return false,
                _ => {}
            }
        }
    }

    pub(super) fn definition(&mut self) -> Read<Id<Predicate>> {
        let span = self.span();
        let name = self.word(Token::Name, "a predicate's name")?;
        let predicate = self.open_definition(Some(name), span);
        let parameters = if self.take(Token::Open) { self.parameters()? } else { Vec::new() };
        let least = self.token == Token::Least;
        self.expect(if least { Token::Least } else { Token::Greatest }, "'+=' or '-='")?;
        let body = self.formula()?;
        let implicit = self.close_definition(&parameters);
        let body = self.exists(implicit, body);
        self.program.predicates[predicate].least = least;
        Ok(self.complete(predicate, parameters, body))
    }

    fn complete(&mut self, predicate: Id<Predicate>, parameters: Vec<Id<Variable>>, body: Formula) -> Id<Predicate> {
        let entry = &mut self.program.predicates[predicate];
        (entry.parameters, entry.body) = (parameters, body);
        predicate
    }

    fn parameters(&mut self) -> Read<Vec<Id<Variable>>> {
        let mut seen = FxHashSet::default();
        self.list(Token::Close, |reader| reader.binder(&mut seen))
    }

    pub(super) fn signature(&self, predicate: Id<Predicate>) -> (Name, usize) {
        let predicate = &self.program.predicates[predicate];
        (predicate.name.expect("a definition has a name"), predicate.parameters.len())
    }

    pub(super) fn defined_twice<T>(&self, earlier: Id<Predicate>, later: Id<Predicate>) -> Read<T> {
        let program = &*self.program;
        let error = program.error(program.predicates[later].span, format!("{} is defined twice", program.title(later)));
        let error = error.label(&program.sources, program.predicates[earlier].span, "first here");
        Err(error.note("join the two bodies with '|'").into())
    }

    fn publish(&mut self, predicate: Id<Predicate>) -> Read<()> {
        match self.environment.predicates.insert(self.signature(predicate), predicate) {
            Some(earlier) if earlier >= self.first_predicate => return self.defined_twice(earlier, predicate),
            earlier => self.contents.redefines |= earlier.is_some(),
        }
        Ok(())
    }

    fn query(&mut self) -> Read<Id<Predicate>> {
        let start = self.span();
        let query = self.open_definition(None, start);
        let mut declared = None;
        if self.take_keyword("lambda") {
            self.expect(Token::Open, "'('")?;
            declared = Some(self.parameters()?);
        }
        self.scopes.infers_types = declared.is_none();
        let body = self.formula()?;
        self.scopes.infers_types = false;
        self.expect(Token::Question, "'?' after the query")?;
        self.program.predicates[query].span = self.since(start);
        let free = self.close_definition(declared.as_deref().unwrap_or_default());
        let (columns, body) = match declared {
            Some(columns) => (columns, self.exists(free, body)),
            None => (free, body),
        };
        Ok(self.complete(query, columns, body))
    }

    /// Checks the names that may be used before they are declared, other than predicates'.
    pub(super) fn check_late_names(&mut self) -> Read<()> {
        let (program, environment) = (&*self.program, &*self.environment);
        let unknown = self.unknown_symbols.iter().filter(|(name, _)| !environment.symbols.contains(name));
        if let Some((span, name)) = unknown.map(|(&name, &span)| (span, name)).min() {
            return Err(self.unknown_constant(name, span).into());
        }
        if self.ordered_paths.is_empty() {
            return Ok(());
        }
        let mut known: FxHashSet<Name> = program.variables.iter().map(|variable| variable.name).collect();
        known.extend(program.fields.keys().map(|key| key.1));
        for (path, span) in std::mem::take(&mut self.ordered_paths) {
            if let Some(&name) = path.iter().find(|name| !known.contains(name)) {
                self.warn(span, format!("no variable or field is called '{}'", self.program.names[name]));
            }
        }
        Ok(())
    }

    pub(super) fn unknown_constant(&self, name: Name, span: Span) -> elgot_source::Diagnostic {
        let error = self.program.error(span, format!("unknown constant '{}'", self.program.names[name]));
        let known = self.environment.symbols.iter().chain(self.environment.meanings.keys()).copied();
        self.program.suggesting(error, name, known)
    }
}
