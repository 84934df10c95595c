//! Programs, headers, included files and declarations.

use std::sync::Arc;

use elgot_budget::Budget;
use elgot_source::{Diagnostic, SourceFile, Sources, Span};

use super::ast::{Ast, Binder, Declaration, DeclarationKind, Mode, Parameter, Sort, Variables};
use super::lexer::Token;
use super::parser::{Parser, Shared};
use crate::error::{Error, Result};

const M2L_STR: &str = "var2 $ where ~ex1 p where true: p notin $ & p+1 in $;
allpos $;
defaultwhere1(p) = p in $;
defaultwhere2(P) = P sub $;";

const M2L_STR_BY_LAST_POSITION: &str = "var1 $ where true;
lastpos $;
defaultwhere1(p) = p <= $;
defaultwhere2(P) = P sub {0,...,$};";

const M2L_TREE: &str = "var2 $ where all1 p where true: (p in $) => ((p^ in $) | (p^=p));
allpos $;
defaultwhere1(p) = p in $;
defaultwhere2(P) = P sub $;";

const MAX_INCLUDE_DEPTH: usize = 1000;

/// Parses a program, and adds it and all that it includes to `sources`. `last_position` is MONA's `-m`.
pub fn parse(source: Arc<SourceFile>, last_position: bool, sources: &mut Sources, budget: &Budget) -> Result<Ast> {
    let file = sources.add(source.clone());
    let mut shared = Shared { ast: Ast::default(), sources, meter: budget.meter(), open_files: Vec::new() };
    let mut parser = Parser::new(&mut shared, file, source.text())?;
    if let Some(mode) = parser.header_mode() {
        let expansion = match parser.token {
            Token::M2lStr if last_position => M2L_STR_BY_LAST_POSITION,
            Token::M2lStr => M2L_STR,
            Token::M2lTree => M2L_TREE,
            _ => "",
        };
        let expansion = SourceFile::new(format!("<{}>", parser.text()), None, expansion.into());
        parser.advance()?;
        parser.expect(Token::Semicolon, "';'")?;
        parser.splice(expansion.expect("the expansions are plain text"))?;
        parser.shared.ast.mode = mode;
        parser.shared.ast.from_header = parser.shared.ast.declarations.len();
    }
    if parser.token == Token::End {
        return Err(parser.unexpected("a declaration or a formula"));
    }
    parser.declarations()?;
    Ok(shared.ast)
}

impl Parser<'_, '_> {
    fn header_mode(&self) -> Option<Mode> {
        match self.token {
            Token::Ws1s | Token::M2lStr => Some(Mode::Strings),
            Token::Ws2s | Token::M2lTree => Some(Mode::Trees),
            _ => None,
        }
    }

    fn splice(&mut self, source: SourceFile) -> Result<()> {
        let source = Arc::new(source);
        let file = self.shared.sources.add(source.clone());
        elgot_source::deep(|| Parser::new(self.shared, file, source.text())?.declarations())
    }

    fn declarations(&mut self) -> Result<()> {
        while self.token != Token::End {
            let start = self.span;
            if self.eat(Token::Include)? {
                let name = self.string()?;
                let span = self.previous;
                self.expect(Token::Semicolon, "';'")?;
                self.include(name, span)?;
                continue;
            }
            let kind = self.declaration()?;
            let at = start.to(self.previous).into();
            self.expect(Token::Semicolon, "';'")?;
            self.shared.ast.declarations.push(Declaration { kind, at });
        }
        Ok(())
    }

    fn include(&mut self, name: &str, span: Span) -> Result<()> {
        let sources = &*self.shared.sources;
        let path = sources.file(span.file).beside(name);
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        let refuse =
            |message| Error::near(sources, span, "cyclic include", Diagnostic::error(message).at(sources, span));
        if self.shared.open_files.contains(&identity) {
            return Err(refuse(format!("'{name}' includes itself")));
        }
        if self.shared.open_files.len() >= MAX_INCLUDE_DEPTH {
            return Err(refuse(format!("included files may nest at most {MAX_INCLUDE_DEPTH} deep")));
        }
        let source = SourceFile::read(&path).map_err(|refusal| {
            Error::new(format!("Unable to open file '{}'", path.display()), refusal.at(sources, span))
        })?;
        let work = source.text().len() + 1000;
        self.shared.meter.spend(work).map_err(|cause| Error::from(cause).during(sources, span))?;
        self.shared.open_files.push(identity);
        self.splice(source)?;
        self.shared.open_files.pop();
        Ok(())
    }

    fn declaration(&mut self) -> Result<DeclarationKind> {
        use DeclarationKind::*;
        if self.header_mode().is_some() {
            return Err(self.refuse("a header cannot stand here", "it must be the first thing in the main file"));
        }
        if let Some(declaration) = self.tree_declaration()? {
            return Ok(Tree(declaration));
        }
        let keyword = self.token;
        if let Some(sort) = self.variable_keyword()? {
            return Ok(Variables(self.variables(sort)?));
        }
        Ok(match keyword {
            Token::Assert => Assert(self.after_keyword()?.expression()?),
            Token::Execute => Execute(self.after_keyword()?.expression()?),
            Token::AllPos => AllPos(self.after_keyword()?.name()?),
            Token::LastPos => LastPos(self.after_keyword()?.name()?),
            Token::Verify => {
                let titled = self.after_keyword()?.token == Token::String;
                Verify(if titled { Some(self.string()?.to_owned()) } else { None }, self.expression()?)
            }
            Token::Const => {
                let name = self.after_keyword()?.name()?;
                self.expect(Token::Equal, "'='")?;
                Const(name, self.integer_expression()?)
            }
            Token::DefaultWhere1 | Token::DefaultWhere2 => {
                let name = self.after_keyword()?.bracketed(Self::name)?;
                self.expect(Token::Equal, "'='")?;
                let sort = if keyword == Token::DefaultWhere1 { Sort::Position } else { Sort::Set };
                DefaultWhere(sort, name, self.expression()?)
            }
            Token::Pred | Token::Macro => {
                let (name, parameters) = (self.after_keyword()?.name()?, self.parameters()?);
                self.expect(Token::Equal, "'='")?;
                Predicate { is_macro: keyword == Token::Macro, name, parameters, body: self.expression()? }
            }
            _ => Formula(self.expression()?),
        })
    }

    pub(super) fn after_keyword(&mut self) -> Result<&mut Self> {
        self.advance()?;
        Ok(self)
    }

    fn variable_keyword(&mut self) -> Result<Option<Sort>> {
        let sort = match self.token {
            Token::Var0 => Sort::Formula,
            Token::Var1 => Sort::Position,
            Token::Var2 => Sort::Set,
            _ => return Ok(None),
        };
        self.advance().map(|_| Some(sort))
    }

    fn binder(&mut self) -> Result<Binder> {
        let name = self.name()?;
        Ok(Binder { name, restriction: if self.eat(Token::Where)? { Some(self.expression()?) } else { None } })
    }

    pub(super) fn variables(&mut self, sort: Sort) -> Result<Variables> {
        let placed = sort != Sort::Formula && self.token == Token::OpenSquare;
        let universes = if placed { self.universes()? } else { Vec::new() };
        Ok(Variables { sort, universes, binders: self.list(Self::binder)? })
    }

    fn parameters(&mut self) -> Result<Vec<Parameter>> {
        // The kind of the parameter before: a variable's sort, or none for a universe.
        let mut kind: Option<Option<Sort>> = None;
        self.bracketed_list(|parser| {
            if let Some(sort) = parser.variable_keyword()? {
                kind = Some(Some(sort));
            } else if parser.eat(Token::Universe)? {
                kind = Some(None);
            }
            Ok(match kind {
                Some(Some(Sort::Formula)) => {
                    Parameter::Variable(Sort::Formula, Binder { name: parser.name()?, restriction: None })
                }
                Some(Some(sort)) => Parameter::Variable(sort, parser.binder()?),
                Some(None) => Parameter::Universe(parser.name()?),
                None => return Err(parser.unexpected("'var0', 'var1', 'var2' or 'universe'")),
            })
        })
    }
}
