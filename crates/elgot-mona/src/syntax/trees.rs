//! The part of the grammar that only tree mode has.

use elgot_source::Span;

use super::ast::{ExprId, ExprKind, Name, Sort, TreeDeclaration, TreeExpr, UniverseRoot, VariantDeclaration};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::Result;

impl Parser<'_, '_> {
    /// Parses a declaration if one of these starts here.
    pub(super) fn tree_declaration(&mut self) -> Result<Option<TreeDeclaration>> {
        Ok(Some(match self.token {
            Token::Guide => TreeDeclaration::Guide(self.after_keyword()?.list(Self::guide_entry)?),
            Token::Universe => TreeDeclaration::Universes(self.after_keyword()?.list(Self::universe)?),
            // With a bracket after them, these two words start formulas.
            Token::Tree | Token::Type if self.second_token() == Some(Token::Open) => return Ok(None),
            Token::Tree => TreeDeclaration::TreeVariables(self.after_keyword()?.variables(Sort::Set)?),
            Token::Type => {
                let name = self.after_keyword()?.name()?;
                self.expect(Token::Equal, "'='")?;
                TreeDeclaration::Type(name, self.list(Self::variant_declaration)?)
            }
            _ => return Ok(None),
        }))
    }

    fn guide_entry(&mut self) -> Result<[Name; 3]> {
        let space = self.name()?;
        self.expect(Token::Arrow, "'->'")?;
        self.bracketed(|parser| Ok([space, parser.name()?, parser.after_comma()?.name()?]))
    }

    fn universe(&mut self) -> Result<(Name, UniverseRoot)> {
        let name = self.name()?;
        let root = match (self.eat(Token::Colon)?, self.token) {
            (false, _) => UniverseRoot::Unplaced,
            (true, Token::Name) => UniverseRoot::Type(self.name()?),
            (true, _) => UniverseRoot::Path(self.path()?),
        };
        Ok((name, root))
    }

    fn variant_declaration(&mut self) -> Result<VariantDeclaration> {
        let name = self.name()?;
        let components = self.bracketed_list(|parser| {
            let component = parser.name()?;
            parser.expect(Token::Colon, "':'")?;
            Ok((component, parser.name()?))
        })?;
        Ok(VariantDeclaration { name, components })
    }

    fn path(&mut self) -> Result<Vec<bool>> {
        let digits = self.text();
        if self.token != Token::Integer || digits.bytes().any(|digit| digit > b'1') {
            return Err(self.unexpected("a string of 0s and 1s"));
        }
        self.advance().map(|_| digits.bytes().map(|digit| digit == b'1').collect())
    }

    pub(super) fn universes(&mut self) -> Result<Vec<Name>> {
        self.expect(Token::OpenSquare, "'['")?;
        let names = self.list(Self::name)?;
        self.expect(Token::CloseSquare, "',' or ']'")?;
        Ok(names)
    }

    fn after_comma(&mut self) -> Result<&mut Self> {
        self.expect(Token::Comma, "','")?;
        Ok(self)
    }

    /// `.01` or `^` after `term`, which begins at `start`.
    pub(super) fn tree_suffix(&mut self, term: ExprId, start: Span) -> Result<ExprId> {
        let (token, mark) = (self.token, self.operator_mark()?);
        let suffixed = if token == Token::Up { TreeExpr::Up(term) } else { TreeExpr::Successor(term, self.path()?) };
        self.add(ExprKind::Tree(Box::new(suffixed)), start, mark)
    }

    pub(super) fn tree_operand(&mut self) -> Result<TreeExpr> {
        let arguments: fn(&mut Self, ExprId) -> Result<TreeExpr> = match self.token {
            Token::Root if self.second_token() != Some(Token::Open) => {
                return self.advance().map(|_| TreeExpr::Root(None));
            }
            Token::Root => Self::root_arguments,
            Token::Tree => |_, first| Ok(TreeExpr::WellFormed(first)),
            Token::SomeType => |_, first| Ok(TreeExpr::SomeType(first)),
            Token::TreeRoot => |_, first| Ok(TreeExpr::TreeRoot(first)),
            Token::Type => |parser, first| Ok(TreeExpr::HasType(first, parser.after_comma()?.name()?)),
            Token::InStateSpace => {
                |parser, first| Ok(TreeExpr::InStateSpace(first, parser.after_comma()?.list(Self::name)?))
            }
            Token::Variant => |parser, position| {
                let tree = parser.after_comma()?.expression()?;
                let of_type = parser.after_comma()?.name()?;
                Ok(TreeExpr::Variant { position, tree, of_type, variant: parser.after_comma()?.name()? })
            },
            Token::Succ => |parser, position| {
                let (of_type, variant) = (parser.after_comma()?.name()?, parser.after_comma()?.name()?);
                Ok(TreeExpr::Succ { position, of_type, variant, component: parser.after_comma()?.name()? })
            },
            Token::ConstTree => |parser, position| {
                let (of_type, mut nodes) = (parser.after_comma()?.name()?, Vec::new());
                parser.expect(Token::Colon, "':'")?;
                parser.constant_tree(&mut nodes)?;
                Ok(TreeExpr::ConstTree { position, of_type, nodes })
            },
            _ => return Err(self.unexpected("a formula or a term")),
        };
        self.after_keyword()?.bracketed(|parser| parser.expression().and_then(|first| arguments(parser, first)))
    }

    fn root_arguments(&mut self, first: ExprId) -> Result<TreeExpr> {
        let argument = &self.shared.ast[first];
        match argument.kind {
            ExprKind::Name(symbol) if self.token == Token::Close => {
                Ok(TreeExpr::Root(Some(Name { symbol, span: argument.at.span })))
            }
            _ => Ok(TreeExpr::IsRoot(first, self.after_comma()?.universes()?)),
        }
    }

    fn constant_tree(&mut self, nodes: &mut Vec<(Name, usize)>) -> Result<()> {
        let index = nodes.len();
        nodes.push((self.name()?, 0));
        nodes[index].1 = self.nested(|parser| parser.bracketed_list(|parser| parser.constant_tree(nodes)))?.len();
        Ok(())
    }
}
