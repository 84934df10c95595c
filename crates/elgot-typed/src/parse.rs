//! The recursive descent that both parsers share: statements, lists, the limit on nesting, and the connectives.

use elgot_source::{Result, Span, deep};

use crate::{Connective, Kind, Tokens};

/// A parser that gets the connectives from here: `~`, `&`, `|`, `=>` and `<=>`, tightest first.
pub trait Parse<'a>: Sized {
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
        self.tokens().enter()?;
        let result = deep(|| parse(self));
        self.tokens().leave();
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

    /// Parses the items after an opening bracket, and the closing one. An error there asks for `wanted`.
    fn listed<T>(&mut self, close: Kind, wanted: &str, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let items = if self.tokens().peek(0) == close { Vec::new() } else { self.separated(Kind::Comma, item)? };
        self.tokens().expect(close, wanted).map(|()| items)
    }

    /// Parses the whole text as statements with `;` between them, and perhaps after them.
    fn statements(&mut self, mut statement: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while self.tokens().peek(0) != Kind::End {
            statement(self)?;
            if self.tokens().peek(0) != Kind::End {
                self.tokens().expect(Kind::Semicolon, "';'")?;
            }
        }
        Ok(())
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

fn connect<'a, P: Parse<'a>>(parser: &mut P, connective: Connective<P::Formula>, start: Span) -> P::Formula {
    let span = parser.tokens().since(start);
    parser.connect(connective, span)
}

fn eat<'a, P: Parse<'a>>(parser: &mut P, kind: Kind, word: &str) -> bool {
    parser.tokens().eat(kind) || P::WORDS && parser.tokens().eat_word(word)
}

fn implication<'a, P: Parse<'a>>(parser: &mut P) -> Result<P::Formula> {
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

fn chain<'a, P: Parse<'a>>(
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

fn negation<'a, P: Parse<'a>>(parser: &mut P) -> Result<P::Formula> {
    let start = parser.tokens().span();
    if !eat(parser, Kind::Not, "not") {
        return parser.operand();
    }
    let inner = parser.nested(negation)?;
    Ok(connect(parser, Connective::Not(inner), start))
}
