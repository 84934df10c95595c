//! A cursor over the tokens of a program.
//!
//! No word is reserved. A parser asks for a keyword only where one can stand, so `read`, `set` and `true` remain
//! good names for labels.

use elgot_budget::{Budget, Meter};
use elgot_source::{Error, MAX_NESTING, Result, Span, wording};
use logos::Logos;

use crate::{Kind, Text};

/// A name or a numeral, where it stands. A numeral has no leading zeros.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    /// Its spelling.
    pub text: &'a str,
    /// Its place.
    pub span: Span,
}

/// The tokens of a program, read from left to right.
pub struct Tokens<'a> {
    /// The program.
    pub text: &'a Text,
    /// The last is [`Kind::End`].
    tokens: Vec<(Kind, Span)>,
    next: usize,
    depth: usize,
    meter: Meter,
}

impl<'a> Tokens<'a> {
    /// Splits a program into tokens.
    pub fn new(text: &'a Text, budget: &Budget) -> Result<Self> {
        let (mut tokens, mut meter) = (Vec::new(), budget.meter());
        for (kind, range) in Kind::lexer(text.whole()).spanned() {
            meter.tick()?;
            let Ok(kind) = kind else {
                let character = text.whole()[range.start..].chars().next().unwrap_or_default();
                let span = text.span(range.start..range.start + character.len_utf8());
                return Err(text.error(span, format!("unexpected character {character:?}")).into());
            };
            tokens.push((kind, text.span(range)));
        }
        let end = tokens.last().map_or(0, |(_, span): &(_, Span)| span.end as usize);
        tokens.push((Kind::End, text.span(end..end)));
        Ok(Self { text, tokens, next: 0, depth: 0, meter })
    }

    fn token(&self, ahead: usize) -> (Kind, Span) {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    /// The kind of the token that lies `ahead` tokens after the next.
    pub fn peek(&self, ahead: usize) -> Kind {
        self.token(ahead).0
    }

    /// The spelling of that token.
    pub fn word(&self, ahead: usize) -> &'a str {
        self.text.get(self.token(ahead).1)
    }

    /// The place of the next token.
    pub fn span(&self) -> Span {
        self.token(0).1
    }

    /// From `start` to the last token that was read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next.saturating_sub(1)].1)
    }

    /// Reads the next token.
    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    fn advance_if(&mut self, wanted: bool) -> bool {
        if wanted {
            self.advance();
        }
        wanted
    }

    /// Reads the next token if it is of this kind.
    pub fn eat(&mut self, kind: Kind) -> bool {
        self.advance_if(self.peek(0) == kind)
    }

    /// Reads the next token if it is this word.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.advance_if(self.word(0) == word)
    }

    /// Reads the next token if it is this symbol or the word for it.
    pub fn eat_either(&mut self, kind: Kind, word: &str) -> bool {
        self.eat(kind) || self.eat_word(word)
    }

    /// Goes one level deeper into the nesting of the text.
    pub(crate) fn enter(&mut self) -> Result<()> {
        self.meter.spend(16).map_err(|cause| self.text.stopped(cause, self.span()))?;
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(self.text.error(self.span(), wording::too_deep()).into()) } else { Ok(()) }
    }

    pub(crate) fn leave(&mut self) {
        self.depth -= 1;
    }

    /// The error for a next token that is not `wanted`.
    pub fn expected(&self, wanted: &str) -> Error {
        let found = (self.peek(0) != Kind::End).then(|| self.word(0));
        self.text.error(self.span(), wording::expected(wanted, found)).into()
    }

    /// Reads a token of this kind, which an error calls `wanted`.
    pub fn expect(&mut self, kind: Kind, wanted: &str) -> Result<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// Reads this word.
    pub fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("'{word}'"))) }
    }

    /// Reads a name.
    pub fn name(&mut self, wanted: &str) -> Result<Name<'a>> {
        let name = Name { text: self.word(0), span: self.span() };
        self.expect(Kind::Name, wanted).map(|()| name)
    }

    /// Reads a name or a numeral.
    pub fn label(&mut self, wanted: &str) -> Result<Name<'a>> {
        let (digits, span) = (self.word(0), self.span());
        if !self.eat(Kind::Number) {
            return self.name(wanted);
        }
        let zeros = digits.len() - digits.trim_start_matches('0').len().max(1);
        Ok(Name { text: &digits[zeros..], span })
    }
}
