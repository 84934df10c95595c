//! The tokens of both languages, and the connectives, which they parse alike.
//!
//! No word is reserved. A parser asks for a keyword only where one can stand, so `read`, `set` and `true` remain
//! good names for labels.

use elgot_budget::{Budget, Meter};
use elgot_source::{MAX_NESTING, Span, deep, wording};
use logos::Logos;

use crate::{Error, Result, Text};

/// A kind of token. The papers' symbols stand beside their ASCII forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\n\f\u{a0}]+", skip r"#[^\n]*")]
#[allow(missing_docs)]
pub enum Kind {
    #[regex(r"[\p{L}_][\p{L}0-9_']*")]
    Name,
    #[regex("[0-9]+")]
    Number,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("::")]
    Colons,
    #[token(".")]
    Dot,
    #[token("..")]
    Dots,
    #[token("?")]
    Question,
    #[token("=")]
    Equal,
    #[token("==")]
    Equals,
    #[regex("!=|<>|~=|≠")]
    Unequal,
    #[token("<")]
    Less,
    #[regex("<=|≤")]
    LessEqual,
    #[token(">")]
    Greater,
    #[regex(">=|≥")]
    GreaterEqual,
    #[regex("~|¬")]
    Not,
    #[regex(r"&|\^|∧")]
    And,
    #[regex(r"\||∨")]
    Or,
    #[regex("=>|⇒")]
    Implies,
    #[regex("<=>|⇔")]
    Iff,
    #[regex("->|↦|→")]
    Arrow,
    #[token("∀")]
    Forall,
    #[token("∃")]
    Exists,
    #[token("∈")]
    In,
    #[token("∉")]
    NotIn,
    #[token("⊆")]
    Subset,
    #[token("∪")]
    Union,
    #[token("∩")]
    Inter,
    #[regex(r"\\|∖")]
    Minus,
    #[token("∅")]
    EmptySet,
    #[token("⊤")]
    Top,
    /// The end of the text.
    End,
}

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

/// A connective with its operands.
#[derive(Clone, Debug)]
pub enum Connective<F> {
    /// Negation.
    Not(F),
    /// Conjunction. With no operands it is `true`.
    And(Vec<F>),
    /// Disjunction. With no operands it is `false`.
    Or(Vec<F>),
    /// Implication.
    Implies(F, F),
    /// Equivalence.
    Iff(F, F),
}

impl<F: Copy> Connective<F> {
    /// The same connective over the images of its operands.
    pub fn try_map<G, E>(
        &self,
        mut map: impl FnMut(F) -> std::result::Result<G, E>,
    ) -> std::result::Result<Connective<G>, E> {
        Ok(match self {
            Self::Not(inner) => Connective::Not(map(*inner)?),
            Self::And(parts) => Connective::And(parts.iter().copied().map(map).collect::<std::result::Result<_, _>>()?),
            Self::Or(parts) => Connective::Or(parts.iter().copied().map(map).collect::<std::result::Result<_, _>>()?),
            Self::Implies(left, right) => Connective::Implies(map(*left)?, map(*right)?),
            Self::Iff(left, right) => Connective::Iff(map(*left)?, map(*right)?),
        })
    }

    /// The value in Kleene's logic, where `None` is unknown. Operands that cannot matter are not evaluated.
    pub fn evaluate(&self, mut value: impl FnMut(F) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Not(inner) => value(*inner).map(|value| !value),
            Self::And(parts) => Connective::decide(false, parts.iter().copied().map(value)),
            Self::Or(parts) => Connective::decide(true, parts.iter().copied().map(value)),
            Self::Implies(left, right) => {
                let sides = [(*left, true), (*right, false)].into_iter();
                Connective::decide(true, sides.map(|(side, negated)| value(side).map(|value| value != negated)))
            }
            Self::Iff(left, right) => Some(value(*left)? == value(*right)?),
        }
    }
}

impl Connective<()> {
    /// A disjunction in Kleene's logic if `decisive` is true, and else a conjunction.
    pub fn decide(decisive: bool, values: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
        let mut known = true;
        for value in values {
            if value == Some(decisive) {
                return value;
            }
            known &= value.is_some();
        }
        known.then_some(!decisive)
    }
}

/// A parser that gets the connectives from here: `~`, `&`, `|`, `=>` and `<=>`, tightest first.
pub trait Connectives<'a>: Sized {
    /// A parsed formula.
    type Formula;

    /// Whether `not`, `and` and `or` are connectives too.
    const WORDS: bool;

    /// What is being parsed.
    fn tokens(&mut self) -> &mut Tokens<'a>;

    /// Parses a formula that has no connective at its top.
    fn operand(&mut self) -> Result<Self::Formula>;

    /// Makes a formula.
    fn connect(&mut self, connective: Connective<Self::Formula>, span: Span) -> Self::Formula;

    /// Runs a step of a recursion on the nesting of the text.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let tokens = self.tokens();
        tokens.meter.spend(16).map_err(|cause| tokens.text.stopped(cause, tokens.span()))?;
        tokens.depth += 1;
        if tokens.depth > MAX_NESTING {
            return Err(tokens.text.error(tokens.span(), wording::too_deep()).into());
        }
        let result = deep(|| parse(self));
        self.tokens().depth -= 1;
        result
    }

    /// Parses one or more items with `separator` between them.
    fn separated<T>(&mut self, separator: Kind, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens().eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses a formula, as far to the right as it goes.
    fn formula(&mut self) -> Result<Self::Formula> {
        self.nested(|this| {
            let start = this.tokens().span();
            let mut left = implication(this)?;
            while this.tokens().eat(Kind::Iff) {
                let right = implication(this)?;
                left = connect(this, Connective::Iff(left, right), start);
            }
            Ok(left)
        })
    }
}

fn connect<'a, P: Connectives<'a>>(parser: &mut P, connective: Connective<P::Formula>, start: Span) -> P::Formula {
    let span = parser.tokens().since(start);
    parser.connect(connective, span)
}

fn eat<'a, P: Connectives<'a>>(parser: &mut P, kind: Kind, word: &str) -> bool {
    parser.tokens().eat(kind) || P::WORDS && parser.tokens().eat_word(word)
}

fn implication<'a, P: Connectives<'a>>(parser: &mut P) -> Result<P::Formula> {
    let start = parser.tokens().span();
    let premise = chain(parser, Kind::Or, "or", Connective::Or, |parser| {
        chain(parser, Kind::And, "and", Connective::And, negation)
    })?;
    if !parser.tokens().eat(Kind::Implies) {
        return Ok(premise);
    }
    let conclusion = parser.nested(implication)?;
    Ok(connect(parser, Connective::Implies(premise, conclusion), start))
}

fn chain<'a, P: Connectives<'a>>(
    parser: &mut P,
    kind: Kind,
    word: &str,
    make: fn(Vec<P::Formula>) -> Connective<P::Formula>,
    part: impl Fn(&mut P) -> Result<P::Formula>,
) -> Result<P::Formula> {
    let start = parser.tokens().span();
    let mut parts = vec![part(parser)?];
    while eat(parser, kind, word) {
        parts.push(part(parser)?);
    }
    Ok(if parts.len() == 1 { parts.remove(0) } else { connect(parser, make(parts), start) })
}

fn negation<'a, P: Connectives<'a>>(parser: &mut P) -> Result<P::Formula> {
    let start = parser.tokens().span();
    if !eat(parser, Kind::Not, "not") {
        return parser.operand();
    }
    let inner = parser.nested(negation)?;
    Ok(connect(parser, Connective::Not(inner), start))
}
