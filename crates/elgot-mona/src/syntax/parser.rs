//! The parser's state, and its steps over single tokens.

use std::path::PathBuf;

use elgot_budget::Meter;
use elgot_source::{Diagnostic, FileId, MAX_NESTING, Sources, Span, deep, wording};
use logos::{Lexer, Logos};

use super::ast::{Ast, At, Expr, ExprId, ExprKind, Name};
use super::lexer::{Illegal, Token};
use crate::error::{Error, Result};

/// What the parsers of all of a program's files share.
pub struct Shared<'a> {
    pub ast: Ast,
    pub sources: &'a mut Sources,
    pub meter: Meter,
    /// The files whose parsing has begun and not ended.
    pub open_files: Vec<PathBuf>,
}

/// Parses one file.
pub struct Parser<'a, 'b> {
    pub shared: &'a mut Shared<'b>,
    lexer: Lexer<'a, Token>,
    /// The next token, and where it stands.
    pub token: Token,
    pub span: Span,
    /// Where the token before it stands.
    pub previous: Span,
    depth: usize,
}

impl<'a, 'b> Parser<'a, 'b> {
    pub fn new(shared: &'a mut Shared<'b>, file: FileId, text: &'a str) -> Result<Self> {
        let span = Span::new(file, 0..0);
        let mut parser = Self { shared, lexer: Token::lexer(text), token: Token::End, span, previous: span, depth: 0 };
        parser.advance()?;
        Ok(parser)
    }

    /// Steps over the next token, and gives its place.
    pub fn advance(&mut self) -> Result<Span> {
        let next = self.lexer.next();
        self.previous = self.span;
        self.span = Span::new(self.span.file, self.lexer.span());
        self.token = match next {
            Some(Ok(token)) => token,
            Some(Err(illegal)) => return Err(self.illegal(illegal)),
            None => Token::End,
        };
        Ok(self.previous)
    }

    #[cold]
    fn illegal(&self, illegal: Illegal) -> Error {
        let (sources, source) = (&*self.shared.sources, self.lexer.source());
        if illegal == Illegal::OpenComment {
            let diagnostic = Diagnostic::error("this comment has no closing '*/'").at(sources, self.span);
            let end = Span::new(self.span.file, source.len()..source.len());
            return Error::near(sources, end, "end-of-file in comment\n", diagnostic);
        }
        let character = source[self.span.start as usize..].chars().next().unwrap_or_default();
        let span = Span { end: self.span.start + character.len_utf8() as u32, ..self.span };
        let diagnostic = match character {
            '"' => Diagnostic::error("this string has no closing '\"' on its line"),
            '!' => Diagnostic::error("illegal character '!'").note("negation is '~', and inequality is '~='"),
            _ => Diagnostic::error(format!("illegal character {character:?}")),
        };
        Error::near(sources, span, "illegal character", diagnostic.at(sources, span))
    }

    /// The text of the next token.
    pub fn text(&self) -> &'a str {
        self.lexer.slice()
    }

    /// The token after the next, if there is a legal one.
    pub fn second_token(&self) -> Option<Token> {
        self.lexer.clone().next()?.ok()
    }

    /// Steps over the next token if it is `token`.
    pub fn eat(&mut self, token: Token) -> Result<bool> {
        Ok(self.token == token && self.advance().map(|_| true)?)
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Result<Span> {
        if self.token == token { self.advance() } else { Err(self.unexpected(wanted)) }
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Error {
        let (found, span) = match self.token {
            Token::End => (None, Span { start: self.previous.end, ..self.previous }),
            _ => (Some(self.text()), self.span),
        };
        let mut diagnostic = Diagnostic::error(wording::expected(wanted, found)).at(self.shared.sources, span);
        if wanted == "a name" && self.text().starts_with(|first: char| first.is_ascii_lowercase()) {
            diagnostic = diagnostic.note(format!("'{}' is a reserved word", self.text()));
        }
        self.syntax_error(diagnostic)
    }

    /// An error at the next token.
    #[cold]
    pub fn refuse(&self, message: impl Into<String>, note: &str) -> Error {
        self.syntax_error(Diagnostic::error(message).at(self.shared.sources, self.span).note(note))
    }

    fn syntax_error(&self, diagnostic: Diagnostic) -> Error {
        Error::near(self.shared.sources, self.span, "syntax error", diagnostic)
    }

    pub fn name(&mut self) -> Result<Name> {
        let text = self.text();
        let span = self.expect(Token::Name, "a name")?;
        Ok(Name { symbol: self.shared.ast.symbols.intern(text), span })
    }

    /// The text between quotes.
    pub fn string(&mut self) -> Result<&'a str> {
        let text = self.text();
        self.expect(Token::String, "a file name in double quotes")?;
        Ok(&text[1..text.len() - 1])
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items in round brackets, or nothing at all.
    pub fn bracketed_list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if !self.eat(Token::Open)? || self.eat(Token::Close)? {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        self.expect(Token::Close, "',' or ')'")?;
        Ok(items)
    }

    pub fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(Token::Open, "'('")?;
        let inside = inside(self)?;
        self.expect(Token::Close, "')'")?;
        Ok(inside)
    }

    /// Parses one level deeper.
    pub fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(self.refuse(wording::too_deep(), "name inner parts with 'pred' or 'macro'"));
        }
        self.depth += 1;
        let inside = deep(|| inside(self));
        self.depth -= 1;
        inside
    }

    /// Adds an expression that runs from `start` to the last token taken.
    pub fn add(&mut self, kind: ExprKind, start: Span, mark: u32) -> Result<ExprId> {
        self.shared.meter.tick().map_err(|cause| Error::from(cause).during(self.shared.sources, start))?;
        let expressions = &mut self.shared.ast.expressions;
        let id = u32::try_from(expressions.len()).map_err(|_| elgot_budget::Exhausted::Capacity("expressions"))?;
        expressions.push(Expr { kind, at: At { span: start.to(self.previous), mark } });
        Ok(ExprId(id))
    }
}
