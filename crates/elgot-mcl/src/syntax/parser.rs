//! A recursive-descent parser: its cursor, and the constructs that state and regular formulas share.

use elgot_budget::Meter;
use elgot_source::{Diagnostic, MAX_NESTING, Result, deep, wording};

use super::lexer::{Kind, Token};
use super::tree::{Arm, Term, TermId, Tree};
use crate::site::{Origins, Site};
use crate::value::Connective;

pub(super) struct Parser<'a> {
    pub origins: &'a Origins,
    pub tree: Tree,
    /// The last is [`Kind::End`], which is never passed.
    tokens: &'a [Token],
    at: usize,
    depth: usize,
    meter: &'a mut Meter,
}

pub(super) type Rule<'a> = fn(&mut Parser<'a>) -> Result<TermId>;

/// Parses a state formula.
pub(crate) fn parse(tokens: &[Token], origins: &Origins, meter: &mut Meter) -> Result<(Tree, TermId)> {
    let mut parser = Parser { origins, tree: Tree::default(), tokens, at: 0, depth: 0, meter };
    let root = parser.state()?;
    if parser.kind() != Kind::End {
        return Err(parser.expected("a connective or the end of the formula").into());
    }
    Ok((parser.tree, root))
}

impl<'a> Parser<'a> {
    pub fn kind(&self) -> Kind {
        match self.tokens[self.at].kind {
            Kind::Reserved => Kind::Name,
            kind => kind,
        }
    }

    pub fn site(&self) -> Site {
        self.tokens[self.at].site
    }

    pub fn text(&self) -> &'a str {
        self.ahead(0)
    }

    /// The text of the token `distance` after this one.
    pub fn ahead(&self, distance: usize) -> &'a str {
        self.tokens.get(self.at + distance).map_or("", |token| self.origins.text(token.site))
    }

    /// Whether `end word` stands anywhere later.
    pub fn is_closed_later(&mut self, word: &str) -> Result<bool> {
        let left = self.tokens.len() - self.at;
        self.meter.spend(left)?;
        Ok((0..left).any(|distance| self.ahead(distance) == "end" && self.ahead(distance + 1) == word))
    }

    /// Counts the next token by its length, as a macro can repeat a long string that each term then copies.
    fn count_token(&mut self) -> Result<()> {
        Ok(self.meter.spend(1 + self.text().len())?)
    }

    pub fn bump(&mut self) -> Site {
        let site = self.site();
        self.at += usize::from(self.kind() != Kind::End);
        site
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.text() == text;
        self.at += usize::from(found);
        found
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = (self.kind() != Kind::End).then(|| self.text());
        self.origins.error(self.site(), wording::expected(what, found))
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("'{text}'")).into()) }
    }

    /// Expects the `closer` of what began at `opener`.
    pub fn close(&mut self, opener: Site, closer: &str) -> Result<()> {
        if closer.split(' ').all(|word| self.eat(word)) {
            return Ok(());
        }
        Err(self.expected(&format!("'{closer}'")).label(&self.origins.sources, opener.span, "to close this").into())
    }

    pub fn name(&mut self, what: &str) -> Result<Site> {
        if self.kind() == Kind::Name { Ok(self.bump()) } else { Err(self.expected(what).into()) }
    }

    /// The site from `start` to the last token read.
    pub fn since(&self, start: Site) -> Site {
        start.to(self.tokens[self.at.saturating_sub(1)].site)
    }

    /// Adds a term that began at `start`. There are fewer terms than twice the tokens, so its id fits.
    pub fn add(&mut self, start: Site, term: Term) -> TermId {
        self.tree.terms.push((term, self.since(start)));
        TermId(self.tree.terms.len() as u32 - 1)
    }

    /// Runs a rule that may lead back to itself.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.count_token()?;
        if self.depth == MAX_NESTING {
            return Err(self.origins.error(self.site(), wording::too_deep()).into());
        }
        self.depth += 1;
        let result = deep(|| rule(self));
        self.depth -= 1;
        result
    }

    pub fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let opener = self.site();
        self.expect("(")?;
        let inside = inside(self)?;
        self.close(opener, ")").map(|()| inside)
    }

    /// A list in brackets, or nothing if no bracket follows.
    pub fn optional_list<T>(&mut self, list: impl FnOnce(&mut Self) -> Result<Vec<T>>) -> Result<Vec<T>> {
        if self.text() != "(" {
            return Ok(Vec::new());
        }
        self.bracketed(|parser| if parser.text() == ")" { Ok(Vec::new()) } else { list(parser) })
    }

    pub fn separated<T>(&mut self, mark: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(mark) {
            self.count_token()?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// What `rule` reads after `keyword`, if that comes next.
    pub fn after(&mut self, keyword: &str, rule: Rule<'a>) -> Result<Option<TermId>> {
        self.eat(keyword).then(|| rule(self)).transpose()
    }

    /// Operands joined by connectives that bind at least as tightly as `loosest`.
    pub fn connectives(&mut self, loosest: u8, operand: Rule<'a>) -> Result<TermId> {
        let start = self.site();
        let mut left = operand(self)?;
        while let Some(connective) = Connective::named(self.text()).filter(|found| found.precedence() >= loosest) {
            self.bump();
            let right = self.connectives(connective.precedence() + 1, operand)?;
            left = self.add(start, Term::Connect(connective, left, right));
        }
        Ok(left)
    }

    /// `let`, `if` or `case`, if one starts here, around what `body` reads, or `arm` in a `case`.
    pub fn block(&mut self, body: Rule<'a>, arm: Rule<'a>) -> Result<Option<TermId>> {
        let (start, keyword) = (self.site(), self.text());
        let term = if self.eat("let") {
            let bindings = self.bindings()?;
            self.expect("in")?;
            Term::Let(bindings, body(self)?)
        } else if self.eat("if") {
            let branches = self.separated("elsif", |parser| {
                let condition = parser.state()?;
                parser.expect("then")?;
                Ok((condition, body(parser)?))
            })?;
            Term::If(branches, self.after("else", body)?)
        } else if self.eat("case") {
            let value = self.expression()?;
            self.expect("in")?;
            let arms = self.separated("|", |parser| {
                let (pattern, guard) = (parser.pattern()?, parser.after("where", Self::expression)?);
                parser.expect("->")?;
                Ok(Arm { pattern, guard, body: arm(parser)? })
            })?;
            Term::Case(value, arms)
        } else {
            return Ok(None);
        };
        self.close(start, &format!("end {keyword}"))?;
        Ok(Some(self.add(start, term)))
    }
}
