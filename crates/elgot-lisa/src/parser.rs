//! The syntax tree, and recursive descent. `docs/lisa.md` has the grammar.

use elgot_budget::Budget;
use elgot_source::Span;
use elgot_typed::{Connective, Kind, Name, Parse, Result, Text, Tokens};

/// A part of a type's body. Its parts are numbers in [`Syntax::bodies`].
#[derive(Debug)]
pub enum BodyExpr<'a> {
    Lambda,
    Top,
    /// A type, or else a label.
    Name(Name<'a>),
    Record(Option<Name<'a>>, Vec<(Name<'a>, usize)>),
    And(Vec<usize>),
    Or(Vec<usize>),
}

/// Names with dots between them.
pub type Dotted<'a> = Vec<Name<'a>>;

/// A variable, and perhaps its type.
pub type Binder<'a> = (Name<'a>, Option<Name<'a>>);

/// A formula. Its parts are numbers in [`Syntax::exprs`].
#[derive(Debug)]
pub enum Expr<'a> {
    Connective(Connective<usize>),
    Quantifier {
        universal: bool,
        binders: Vec<Binder<'a>>,
        body: usize,
    },
    /// A label, a feature, a type or a predicate.
    Apply(Name<'a>, Vec<Dotted<'a>>),
    /// With `=`, `==` or `!=`. The last is under a negation.
    Compare(Kind, Dotted<'a>, Dotted<'a>),
}

#[derive(Debug, Default)]
pub struct Syntax<'a> {
    pub types: Vec<(Name<'a>, usize)>,
    pub variables: Vec<Binder<'a>>,
    pub predicates: Vec<(Name<'a>, Vec<Binder<'a>>, usize)>,
    pub formulas: Vec<usize>,
    pub bodies: Vec<BodyExpr<'a>>,
    pub exprs: Vec<(Expr<'a>, Span)>,
}

/// Whether a variable of this name stands for a tree.
pub fn is_upper(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    syntax: Syntax<'a>,
}

pub fn parse<'a>(text: &'a Text, budget: &Budget) -> Result<Syntax<'a>> {
    let mut parser = Parser { tokens: Tokens::new(text, budget)?, syntax: Syntax::default() };
    parser.statements(Parser::statement)?;
    // Types alone are of use for their statistics.
    if parser.syntax.formulas.is_empty() && parser.syntax.types.is_empty() {
        return Err(parser.tokens.expected("a formula"));
    }
    Ok(parser.syntax)
}

impl<'a> Parse<'a> for Parser<'a> {
    type Formula = usize;

    const WORDS: bool = false;

    fn tokens(&mut self) -> &mut Tokens<'a> {
        &mut self.tokens
    }

    fn operand(&mut self) -> Result<usize> {
        let start = self.tokens.span();
        let expr = match (self.tokens.peek(0), self.tokens.word(0), self.tokens.peek(1)) {
            (Kind::Forall, ..) | (_, "all", Kind::Name) => self.quantifier(true)?,
            (Kind::Exists, ..) | (_, "ex", Kind::Name) => self.quantifier(false)?,
            (Kind::Open, ..) => {
                self.tokens.advance();
                let inner = self.formula()?;
                return self.tokens.expect(Kind::Close, "')'").map(|()| inner);
            }
            (Kind::Name | Kind::Number, _, Kind::Open) => self.application()?,
            (Kind::Name, _, Kind::Dot | Kind::Equal | Kind::Equals | Kind::Unequal) => return self.comparison(),
            (_, word @ ("true" | "⊤" | "false"), _) => {
                self.tokens.advance();
                Expr::Connective(if word == "false" { Connective::Or(Vec::new()) } else { Connective::And(Vec::new()) })
            }
            _ => Expr::Apply(self.tokens.name("a formula")?, Vec::new()),
        };
        Ok(self.add(expr, start))
    }

    fn connect(&mut self, connective: Connective<usize>, span: Span) -> usize {
        self.add(Expr::Connective(connective), span)
    }
}

impl<'a> Parser<'a> {
    fn add(&mut self, expr: Expr<'a>, start: Span) -> usize {
        self.syntax.exprs.push((expr, self.tokens.since(start)));
        self.syntax.exprs.len() - 1
    }

    fn add_body(&mut self, body: BodyExpr<'a>) -> usize {
        self.syntax.bodies.push(body);
        self.syntax.bodies.len() - 1
    }

    fn statement(&mut self) -> Result<()> {
        match (self.tokens.word(0), self.tokens.peek(1)) {
            (_, Kind::Equal) => {
                let name = self.tokens.name("a type's name")?;
                self.tokens.advance();
                let body = self.body(true)?;
                self.syntax.types.push((name, body));
            }
            ("var", Kind::Name) => {
                self.tokens.advance();
                let binders = self.grouped_binders()?;
                self.syntax.variables.extend(binders);
            }
            ("pred", Kind::Name) => {
                self.tokens.advance();
                let name = self.tokens.name("a name")?;
                let parameters = if self.tokens.eat(Kind::Open) { self.bracketed(Self::binder)? } else { Vec::new() };
                self.tokens.expect(Kind::Equal, "'='")?;
                let body = self.formula()?;
                self.syntax.predicates.push((name, parameters, body));
            }
            _ => {
                let formula = self.formula()?;
                self.syntax.formulas.push(formula);
            }
        }
        Ok(())
    }

    fn bracketed<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.listed(Kind::Close, "',' or ')'", item)
    }

    /// Without `lists`, a comma ends the body.
    fn body(&mut self, lists: bool) -> Result<usize> {
        let mut parts = self.separated(Kind::Or, |this| {
            let mut parts = this.separated(Kind::And, |this| this.simple_body(lists))?;
            Ok(if parts.len() == 1 { parts.remove(0) } else { this.add_body(BodyExpr::And(parts)) })
        })?;
        Ok(if parts.len() == 1 { parts.remove(0) } else { self.add_body(BodyExpr::Or(parts)) })
    }

    fn field(&mut self, value: impl FnOnce(&mut Self) -> Result<usize>) -> Result<(Name<'a>, usize)> {
        let feature = self.tokens.name("a feature")?;
        self.tokens.expect(Kind::Colon, "':'")?;
        Ok((feature, self.nested(value)?))
    }

    fn simple_body(&mut self, lists: bool) -> Result<usize> {
        let body = if self.tokens.eat(Kind::Open) {
            let inner = self.nested(|this| this.body(true))?;
            return self.tokens.expect(Kind::Close, "')'").map(|()| inner);
        } else if self.tokens.peek(1) == Kind::Colon {
            let field = |this: &mut Self| this.field(|this| this.simple_body(false));
            BodyExpr::Record(None, if lists { self.separated(Kind::Comma, field)? } else { vec![field(self)?] })
        } else if self.tokens.eat_word("lambda") || self.tokens.eat_word("λ") {
            BodyExpr::Lambda
        } else if self.tokens.eat_either(Kind::Top, "top") {
            BodyExpr::Top
        } else {
            let name = self.tokens.label("a label, a type or a feature")?;
            match self.tokens.eat(Kind::Open) {
                true => BodyExpr::Record(Some(name), self.bracketed(|this| this.field(|this| this.body(false)))?),
                false => BodyExpr::Name(name),
            }
        };
        Ok(self.add_body(body))
    }

    fn binder(&mut self) -> Result<Binder<'a>> {
        let name = self.tokens.name("a variable")?;
        Ok((name, self.tokens.eat(Kind::Colons).then(|| self.tokens.name("a type's name")).transpose()?))
    }

    /// In `X, Y::T` the type is that of both.
    fn grouped_binders(&mut self) -> Result<Vec<Binder<'a>>> {
        let (mut binders, mut following) = (self.separated(Kind::Comma, Self::binder)?, None);
        for (name, own) in binders.iter_mut().rev() {
            following = own.or(following.filter(|_| is_upper(name.text)));
            *own = following;
        }
        Ok(binders)
    }

    fn quantifier(&mut self, universal: bool) -> Result<Expr<'a>> {
        self.tokens.advance();
        let binders = self.grouped_binders()?;
        self.tokens.expect(Kind::Colon, "':'")?;
        Ok(Expr::Quantifier { universal, binders, body: self.formula()? })
    }

    fn dotted(&mut self) -> Result<Dotted<'a>> {
        self.separated(Kind::Dot, |this| this.tokens.name("a variable or a feature"))
    }

    fn application(&mut self) -> Result<Expr<'a>> {
        let name = self.tokens.label("a name")?;
        self.tokens.advance();
        Ok(Expr::Apply(name, self.bracketed(Self::dotted)?))
    }

    fn comparison(&mut self) -> Result<usize> {
        let (start, left) = (self.tokens.span(), self.dotted()?);
        let operator = self.tokens.peek(0);
        if !matches!(operator, Kind::Equal | Kind::Equals | Kind::Unequal) {
            return Err(self.tokens.expected("'=' or '=='"));
        }
        self.tokens.advance();
        let right = self.dotted()?;
        let atom = self.add(Expr::Compare(operator, left, right), start);
        Ok(if operator == Kind::Unequal { self.connect(Connective::Not(atom), start) } else { atom })
    }
}
