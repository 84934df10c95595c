//! From text to a [`Program`], in one pass: everything but a predicate or a symbol is declared before its use.

mod arithmetic;
mod formula;
mod lexer;
mod scope;
mod statement;
mod types;

use elgot_budget::{Budget, Meter};
use elgot_source::wording::{self, END_OF_TEXT};
use elgot_source::{Diagnostic, Error, FileId, Span};
use logos::{Lexer, Logos};
use rustc_hash::FxHashMap;

use crate::arena::Id;
use crate::program::{Environment, Name, Node, Predicate, Program, UserOrder};
use lexer::Token;
use scope::Scopes;

type Read<T> = Result<T, Error>;

/// What one source holds.
#[derive(Default)]
pub(crate) struct Contents {
    pub queries: Vec<(Id<Predicate>, UserOrder)>,
    pub warnings: Vec<Diagnostic>,
    /// Whether it replaces a predicate of an earlier source.
    pub redefines: bool,
}

/// Why a source was not read.
pub(crate) struct Failure {
    pub error: Error,
    /// Whether the text ended where more was expected.
    pub is_cut_off: bool,
}

/// More warnings than this help nobody.
const WARNINGS: usize = 20;

struct Reader<'a> {
    program: &'a mut Program,
    environment: &'a mut Environment,
    meter: Meter,
    file: FileId,
    lexer: Lexer<'a, Token>,
    token: Token,
    /// Where the token before `token` ends.
    previous_end: usize,
    nesting: usize,
    scopes: Scopes,
    /// The constraints of the current statement. Generated programs repeat a few of them very many times.
    atoms: FxHashMap<Node, Id<Node>>,
    /// The first use of each symbol that no domain held at the time.
    unknown_symbols: FxHashMap<Name, Span>,
    ordered_paths: Vec<(Vec<Name>, Span)>,
    /// Predicates before this one are from earlier sources.
    first_predicate: Id<Predicate>,
    /// See [`Failure::is_cut_off`].
    is_cut_off: bool,
    contents: Contents,
}

/// Reads `file` into `program` and `environment`.
pub(crate) fn read(
    program: &mut Program,
    environment: &mut Environment,
    file: FileId,
    budget: &Budget,
) -> Result<Contents, Failure> {
    let source = program.sources.file(file).clone();
    let mut reader = Reader {
        first_predicate: program.predicates.next(),
        program,
        environment,
        meter: budget.meter(),
        file,
        lexer: Token::lexer(source.text()),
        token: Token::End,
        previous_end: 0,
        nesting: 0,
        scopes: Scopes::default(),
        atoms: FxHashMap::default(),
        unknown_symbols: FxHashMap::default(),
        ordered_paths: Vec::new(),
        is_cut_off: false,
        contents: Contents::default(),
    };
    reader.statements().map_err(|error| Failure { error, is_cut_off: reader.is_cut_off })?;
    Ok(reader.contents)
}

impl Reader<'_> {
    fn statements(&mut self) -> Read<()> {
        self.advance();
        while self.token != Token::End {
            self.statement()?;
        }
        self.check_late_names()
    }

    #[inline]
    fn advance(&mut self) {
        self.previous_end = self.lexer.span().end;
        self.token = lexer::next(&mut self.lexer);
    }

    /// The token after the current one.
    fn peek(&self) -> Token {
        lexer::next(&mut self.lexer.clone())
    }

    #[inline]
    fn span(&self) -> Span {
        Span::new(self.file, self.lexer.span())
    }

    /// From the start of `first` to the end of the last token taken.
    #[inline]
    fn since(&self, first: Span) -> Span {
        Span::new(self.file, first.start as usize..self.previous_end)
    }

    #[inline]
    fn take(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    fn is_at(&self, keyword: &str) -> bool {
        self.token == Token::Name && self.lexer.slice() == keyword
    }

    fn take_keyword(&mut self, keyword: &str) -> bool {
        self.is_at(keyword) && self.take(Token::Name)
    }

    #[inline]
    fn expect(&mut self, token: Token, what: &str) -> Read<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(what).into()) }
    }

    /// Takes a word of the kind `token`.
    #[inline]
    fn word(&mut self, token: Token, what: &str) -> Read<Name> {
        if self.token != token {
            return Err(self.expected(what).into());
        }
        let name = self.program.name(self.lexer.slice());
        self.advance();
        Ok(name)
    }

    /// Items with commas between them, up to and including `close`.
    fn list<T>(&mut self, close: Token, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !(items.is_empty() && self.take(close)) {
            items.push(item(self)?);
            if !self.take(Token::Comma) {
                self.expect(close, if close == Token::Close { "',' or ')'" } else { "',' or '}'" })?;
                break;
            }
        }
        Ok(items)
    }

    #[cold]
    fn expected(&mut self, what: &str) -> Diagnostic {
        self.is_cut_off = matches!(self.token, Token::End | Token::UnclosedComment);
        let found = self.lexer.slice();
        match self.token {
            Token::End => {
                let end = Span::new(self.file, self.previous_end..self.previous_end);
                self.program.error(end, wording::expected(what, None))
            }
            Token::UnclosedComment => self.program.error(self.span(), format!("this comment runs to {END_OF_TEXT}")),
            _ => {
                let error = self.program.error(self.span(), wording::expected(what, Some(found)));
                match (found, self.lexer.remainder().chars().next()) {
                    ("!", Some('=')) | ("<", Some('>')) => error.note("'different' is written '#'"),
                    ("=", Some('=')) => error.note("a definition has '+=' or '-=', and an equation has '='"),
                    ("/", Some('/')) | ("%", _) => error.note("a comment is written /* like this */"),
                    (";" | ".", _) => error.note("statements have no terminator"),
                    _ => error,
                }
            }
        }
    }

    #[cold]
    fn fail<T>(&self, span: Span, message: impl Into<String>) -> Read<T> {
        Err(self.program.error(span, message).into())
    }

    fn warn(&mut self, span: Span, message: String) {
        if self.contents.warnings.len() < WARNINGS {
            self.contents.warnings.push(Diagnostic::warning(message).at(&self.program.sources, span));
        }
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Read<()> {
        self.meter.spend(work).map_err(|cause| {
            Error::limit(cause, |error| error.label(&self.program.sources, self.span(), "while reading this"))
        })
    }
}
