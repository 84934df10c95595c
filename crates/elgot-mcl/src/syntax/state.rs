//! Parsing state formulas.

use elgot_source::Result;

use super::parser::Parser;
use super::tree::{Term, TermId};

impl Parser<'_> {
    pub fn state(&mut self) -> Result<TermId> {
        self.connectives(0, Self::unary)
    }

    fn unary(&mut self) -> Result<TermId> {
        self.nested(|parser| {
            let (start, text) = (parser.site(), parser.text());
            let term = match text {
                "not" => {
                    parser.bump();
                    Term::Not(parser.unary()?)
                }
                "<" | "<<" | "[" | "[[" => parser.modality()?,
                "@" => {
                    parser.bump();
                    Term::Modal { necessity: false, weak: false, path: parser.bracketed(Self::regular)?, body: None }
                }
                "mu" | "nu" => {
                    parser.bump();
                    let name = parser.name("the name of a propositional variable")?;
                    let parameters = parser.optional_list(Self::bindings)?;
                    parser.expect(".")?;
                    Term::Fix { least: text == "mu", name, parameters, body: parser.unary()? }
                }
                "exists" | "forall" => {
                    parser.bump();
                    let domains = parser.domains()?;
                    parser.expect(".")?;
                    Term::Quantify { universal: text == "forall", domains, body: parser.unary()? }
                }
                _ => return parser.atom(),
            };
            Ok(parser.add(start, term))
        })
    }

    fn modality(&mut self) -> Result<Term> {
        let opener = self.text();
        let (necessity, weak) = (opener.starts_with('['), opener.len() == 2);
        let start = self.bump();
        let path = self.regular()?;
        self.close(start, &if necessity { "]]" } else { ">>" }[..opener.len()])?;
        // In `< R > @ (S)` the `@` starts the body, which is the old spelling of `< S > @`.
        let loops = if necessity { self.eat("-|") } else { self.ahead(1) != "(" && self.eat("@") };
        let body = if loops { None } else { Some(self.unary()?) };
        Ok(Term::Modal { necessity, weak, path, body })
    }

    /// A block, or an expression up to its first connective, which has the precedence of formulas.
    fn atom(&mut self) -> Result<TermId> {
        if let Some(block) = self.block(Self::state, Self::state)? {
            return Ok(block);
        }
        let start = self.site();
        let first = self.primary(Self::state, "a state formula")?;
        let first = self.annotations(start, first)?;
        self.operators(start, first)
    }
}
