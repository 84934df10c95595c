//! Parsing regular formulas and action formulas. The operators of the latter bind more tightly.

use elgot_source::Result;

use super::lexer::Kind;
use super::parser::{Parser, Rule};
use super::tree::{Alternative, Pattern, Term, TermId, Times};
use crate::site::Site;

impl<'a> Parser<'a> {
    pub fn regular(&mut self) -> Result<TermId> {
        self.chain("|", Self::sequence, Term::Either)
    }

    fn sequence(&mut self) -> Result<TermId> {
        self.chain(".", Self::repetition, Term::Then)
    }

    fn chain(&mut self, mark: &str, operand: Rule<'a>, join: fn(TermId, TermId) -> Term) -> Result<TermId> {
        let start = self.site();
        let mut left = operand(self)?;
        while let Some(right) = self.after(mark, operand)? {
            left = self.add(start, join(left, right));
        }
        Ok(left)
    }

    fn repetition(&mut self) -> Result<TermId> {
        let start = self.site();
        let mut body = self.connectives(0, Self::negation)?;
        loop {
            let times = match self.text() {
                "*" => Times::Star,
                "+" => Times::Plus,
                "?" => Times::Optional,
                "{" => self.counter()?,
                _ => return Ok(body),
            };
            self.bump();
            body = self.add(start, Term::Repeat(body, times));
        }
    }

    /// Reads from `{` up to, but without, `}`.
    fn counter(&mut self) -> Result<Times> {
        self.bump();
        let low = self.expression()?;
        let times = match self.eat("...") || self.eat(",") {
            false => Times::Exactly(low),
            true if self.text() == "}" => Times::AtLeast(low),
            true => Times::Between(low, self.expression()?),
        };
        if self.text() != "}" {
            let error = self.expected("'}' at the end of a counter");
            return Err(error.note("to follow one formula by another, put '.' between them").into());
        }
        Ok(times)
    }

    fn negation(&mut self) -> Result<TermId> {
        self.nested(|parser| {
            let start = parser.site();
            match parser.after("not", Self::negation)? {
                Some(operand) => Ok(parser.add(start, Term::Not(operand))),
                None => parser.joined(),
            }
        })
    }

    /// Strings and regular expressions joined by `#`, or any one regular formula without operators.
    fn joined(&mut self) -> Result<TermId> {
        let start = self.site();
        let parts = self.separated("#", Self::regular_atom)?;
        if let [only] = parts[..] {
            return Ok(only);
        }
        let plain = parts.iter().all(|&part| matches!(self.tree.term(part), Term::Label(_)));
        let mut whole = String::new();
        for part in parts {
            match self.tree.term(part) {
                Term::Label(text) if !plain => whole += &elgot_lts::Pattern::quote(text),
                Term::Label(text) | Term::Regex(text) => whole += text,
                _ => {
                    let message = "'#' joins only strings and regular expressions";
                    return Err(self.origins.error(self.tree.site(part), message).into());
                }
            }
        }
        Ok(self.add(start, if plain { Term::Label(whole) } else { Term::Regex(whole) }))
    }

    fn regular_atom(&mut self) -> Result<TermId> {
        if let Some(block) = self.block(Self::regular, Self::sequence)? {
            return Ok(block);
        }
        let (start, text, kind) = (self.site(), self.text(), self.kind());
        let unexpected = |parser: &Self| parser.expected("an action or a regular formula");
        let term = match (kind, text) {
            (_, "(") => return self.bracketed(Self::regular),
            (_, "{") => self.offers()?,
            (Kind::Name, _) if self.ahead(1) == "(" => {
                let error = self.origins.error(start, format!("there is no macro '{text}'"));
                return Err(error.note(format!("a gate with values is matched by {{ {text} !value ... }}")).into());
            }
            (Kind::Name, _) => Term::Offers { before: vec![self.gate()], after: None, guard: None },
            (_, "choice" | "while" | "repeat" | "for" | "loop") => self.iteration()?,
            (_, "continue" | "exit" | "export") => {
                self.bump();
                match text {
                    "continue" => Term::Continue(self.arguments()?),
                    "exit" => Term::Exit(self.arguments()?),
                    _ => Term::Export(self.bracketed(Self::bindings)?),
                }
            }
            _ => {
                let term = match (kind, text) {
                    (Kind::String, _) => Term::Label(text[1..text.len() - 1].replace("\\\"", "\"")),
                    (Kind::Quoted, _) => Term::Regex(text[1..text.len() - 1].to_owned()),
                    (_, "true" | "false") => Term::Bool(text == "true"),
                    (_, "tau") => Term::Tau,
                    (_, "nil") => Term::Nil,
                    (Kind::Keyword, _) => {
                        return Err(unexpected(self)
                            .note(format!("a label that is a keyword needs quotes: \"{text}\""))
                            .into());
                    }
                    _ => return Err(unexpected(self).into()),
                };
                self.bump();
                term
            }
        };
        Ok(self.add(start, term))
    }

    fn then_read(&mut self, keyword: &str, rule: Rule<'a>) -> Result<TermId> {
        self.expect(keyword)?;
        rule(self)
    }

    fn iteration(&mut self) -> Result<Term> {
        let keyword = self.text();
        let start = self.bump();
        let term = match keyword {
            "choice" => Term::Quantify {
                universal: false,
                domains: self.domains()?,
                body: self.then_read("in", Self::regular)?,
            },
            "while" => Term::While { condition: self.state()?, body: self.then_read("do", Self::regular)? },
            "repeat" => Term::Until { body: self.regular()?, condition: self.then_read("until", Self::state)? },
            "for" => Term::For {
                variable: match self.variables()?[..] {
                    [only] => only,
                    _ => return Err(self.origins.error(self.since(start), "'for' takes one variable").into()),
                },
                from: self.then_read("from", Self::expression)?,
                to: self.then_read("to", Self::expression)?,
                step: self.after("step", Self::expression)?,
                body: self.then_read("do", Self::regular)?,
            },
            _ => Term::Loop {
                inputs: self.optional_list(Self::bindings)?,
                outputs: if self.eat(":") { self.bracketed(Self::declarations)? } else { Vec::new() },
                body: self.then_read("in", Self::regular)?,
            },
        };
        self.close(start, &format!("end {keyword}")).map(|()| term)
    }

    fn offer_of(&self, start: Site, value: TermId) -> Pattern {
        vec![Alternative { site: self.since(start), variable: None, value: Some(value), kind: None }]
    }

    /// A gate's name, which is short for the offer of that string.
    fn gate(&mut self) -> Pattern {
        let name = Term::String(self.text().to_owned());
        let start = self.bump();
        let value = self.add(start, name);
        self.offer_of(start, value)
    }

    fn offers(&mut self) -> Result<Term> {
        let start = self.bump();
        let named = matches!(self.kind(), Kind::Name | Kind::Keyword) && self.text() != "where";
        let (mut before, mut after) = (Vec::from_iter(named.then(|| self.gate())), None);
        loop {
            let site = self.site();
            let offer = if self.eat("?") {
                self.pattern()?
            } else if let Some(value) = self.after("!", Self::expression)? {
                self.offer_of(site, value)
            } else if after.is_none() && self.eat("...") {
                after = Some(Vec::new());
                continue;
            } else {
                break;
            };
            after.as_mut().unwrap_or(&mut before).push(offer);
        }
        if before.is_empty() && after.is_none() {
            return Err(self.expected("a gate, an offer or '...'").into());
        }
        let guard = self.after("where", Self::expression)?;
        self.close(start, "}").map(|()| Term::Offers { before, after, guard })
    }
}
