//! Recursive descent. `docs/fido.md` has the grammar.

use elgot_budget::Budget;
use elgot_source::Span;
use elgot_typed::{Connective, Kind, Name, Parse, Result, Text, Tokens};

use crate::syntax::{
    Binding, Comparison, DomainExpr, DomainForm, Expr, ExprId, FunctionDeclaration, MAX_DOMAIN_NESTING, Range,
    SetOperator, Syntax, TypeDeclaration, VariantExpr,
};

const KINDS: [&str; 5] = ["dom", "tree", "string", "pos", "set"];

struct Parser<'a> {
    tokens: Tokens<'a>,
    syntax: Syntax<'a>,
    domain_depth: usize,
}

pub fn parse<'a>(text: &'a Text, budget: &Budget) -> Result<Syntax<'a>> {
    let mut parser = Parser { tokens: Tokens::new(text, budget)?, syntax: Syntax::default(), domain_depth: 0 };
    parser.statements(Parser::statement)?;
    if parser.syntax.formulas.is_empty() {
        return Err(parser.tokens.expected("a formula"));
    }
    Ok(parser.syntax)
}

impl<'a> Parse<'a> for Parser<'a> {
    type Formula = ExprId;

    const WORDS: bool = true;

    fn tokens(&mut self) -> &mut Tokens<'a> {
        &mut self.tokens
    }

    fn operand(&mut self) -> Result<ExprId> {
        let (start, binds) = (self.tokens.span(), KINDS.contains(&self.tokens.word(1)));
        let expr = match (self.tokens.peek(0), self.tokens.word(0)) {
            (Kind::Forall, _) => self.quantifier(true)?,
            (Kind::Exists, _) => self.quantifier(false)?,
            (_, word @ ("forall" | "exists" | "let")) if binds || self.tokens.peek(1) == Kind::Name => {
                self.quantifier(word == "forall")?
            }
            (_, "if") => self.conditional()?,
            (_, "trans") if self.tokens.peek(1) == Kind::Open => self.transitions()?,
            _ => return self.comparison(),
        };
        Ok(self.add(expr, start))
    }

    fn connect(&mut self, connective: Connective<ExprId>, span: Span) -> ExprId {
        self.add(Expr::Connective(connective), span)
    }
}

impl<'a> Parser<'a> {
    fn add(&mut self, expr: Expr<'a>, start: Span) -> ExprId {
        self.syntax.exprs.push((expr, self.tokens.since(start)));
        ExprId(u32::try_from(self.syntax.exprs.len() - 1).expect("memory ends before 32-bit numbers do"))
    }

    fn statement(&mut self) -> Result<()> {
        let declares = self.tokens.peek(1) == Kind::Name;
        if declares && self.tokens.eat_word("type") {
            let name = self.tokens.name("a name")?;
            self.tokens.expect(Kind::Equal, "'='")?;
            let variants = self.separated(Kind::Or, Self::variant)?;
            self.syntax.types.push(TypeDeclaration { name, variants });
        } else if declares && self.tokens.eat_word("func") {
            let function = self.function()?;
            self.syntax.functions.push(function);
        } else if declares && KINDS.contains(&self.tokens.word(0)) {
            let binding = self.binding()?;
            self.syntax.variables.push(binding);
        } else {
            let formula = self.formula()?;
            self.syntax.formulas.push(formula);
        }
        Ok(())
    }

    fn function(&mut self) -> Result<FunctionDeclaration<'a>> {
        let name = self.tokens.name("a name")?;
        let mut parameters = Vec::new();
        if self.tokens.eat(Kind::Open) && !self.tokens.eat(Kind::Close) {
            parameters = self.separated(Kind::Semicolon, Self::binding)?;
            self.tokens.expect(Kind::Close, "';' or ')'")?;
        }
        self.tokens.expect(Kind::Colon, "': formula;'")?;
        self.tokens.expect_word("formula")?;
        self.tokens.expect(Kind::Semicolon, "';'")?;
        let body = self.sequence()?;
        self.tokens.expect_word("end")?;
        Ok(FunctionDeclaration { name, parameters, body })
    }

    fn names(&mut self, wanted: &str) -> Result<Vec<Name<'a>>> {
        self.separated(Kind::Comma, |this| this.tokens.name(wanted))
    }

    fn binding(&mut self) -> Result<Binding<'a>> {
        let kind = self.tokens.word(0);
        if !KINDS.contains(&kind) {
            return Err(self.tokens.expected("'dom', 'tree', 'string', 'pos' or 'set'"));
        }
        self.tokens.advance();
        let names = self.names("a variable's name")?;
        self.tokens.expect(Kind::Colon, "',' or ':'")?;
        let range = match kind {
            "dom" => Range::Domain(self.domain(true)?),
            "tree" => Range::Tree(self.domain(true)?),
            "string" => Range::String(self.domain(true)?),
            "pos" => Range::Positions(self.names("a tree or a type")?),
            _ => Range::Sets(self.names("a tree or a type")?),
        };
        Ok(Binding { names, range })
    }

    fn variant(&mut self) -> Result<VariantExpr<'a>> {
        let (constructor, mut components) = (self.product(true)?, Vec::new());
        if self.tokens.eat(Kind::Open) {
            while components.is_empty() || self.tokens.eat(Kind::Comma) || self.tokens.eat(Kind::Semicolon) {
                let names = self.names("a component's name")?;
                self.tokens.expect(Kind::Colon, "',' or ':'")?;
                components.push((names, self.domain(false)?));
            }
            self.tokens.expect(Kind::Close, "',' or ')'")?;
        }
        Ok(VariantExpr { constructor, components })
    }

    fn joined(
        &mut self,
        separator: Kind,
        make: fn(Vec<DomainExpr<'a>>) -> DomainForm<'a>,
        part: impl FnMut(&mut Self) -> Result<DomainExpr<'a>>,
    ) -> Result<DomainExpr<'a>> {
        let start = self.tokens.span();
        let mut parts = self.separated(separator, part)?;
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            DomainExpr { form: make(parts), span: self.tokens.since(start) }
        })
    }

    /// Without `lists`, a comma ends the domain.
    fn domain(&mut self, lists: bool) -> Result<DomainExpr<'a>> {
        self.joined(Kind::Or, DomainForm::Union, |this| this.product(lists))
    }

    fn product(&mut self, lists: bool) -> Result<DomainExpr<'a>> {
        self.joined(Kind::And, DomainForm::Product, |this| match lists {
            true => this.joined(Kind::Comma, DomainForm::Union, Self::simple_domain),
            false => this.simple_domain(),
        })
    }

    fn simple_domain(&mut self) -> Result<DomainExpr<'a>> {
        let start = self.tokens.span();
        let form = if self.tokens.eat(Kind::Open) {
            self.domain_depth += 1;
            if self.domain_depth > MAX_DOMAIN_NESTING {
                let message = format!("a domain may be nested at most {MAX_DOMAIN_NESTING} deep");
                return Err(self.tokens.text.error(start, message).into());
            }
            let inner = self.nested(|this| this.domain(true))?;
            self.domain_depth -= 1;
            self.tokens.expect(Kind::Close, "')'")?;
            inner.form
        } else if self.tokens.eat(Kind::OpenSquare) {
            let low = self.bound()?;
            self.tokens.expect(Kind::Dots, "'..'")?;
            let high = self.bound()?;
            self.tokens.expect(Kind::CloseSquare, "']'")?;
            DomainForm::Range(low, high)
        } else {
            DomainForm::Name(self.tokens.label("a type, a scalar or a range")?)
        };
        Ok(DomainExpr { form, span: self.tokens.since(start) })
    }

    fn bound(&mut self) -> Result<u64> {
        let (digits, span) = (self.tokens.word(0), self.tokens.span());
        self.tokens.expect(Kind::Number, "a number")?;
        let number = digits.parse::<i64>().map(i64::unsigned_abs);
        number.map_err(|_| self.tokens.text.error(span, format!("a range may reach at most {}", i64::MAX)).into())
    }

    /// Formulas with `;` between them, and perhaps after them.
    fn sequence(&mut self) -> Result<ExprId> {
        let start = self.tokens.span();
        let mut parts = vec![self.formula()?];
        while self.tokens.eat(Kind::Semicolon) && !matches!(self.tokens.word(0), ")" | "end" | "else") {
            parts.push(self.formula()?);
        }
        Ok(if parts.len() == 1 { parts[0] } else { self.connect(Connective::And(parts), start) })
    }

    fn quantifier(&mut self, universal: bool) -> Result<Expr<'a>> {
        self.tokens.advance();
        let bindings = self.separated(Kind::Semicolon, Self::binding)?;
        self.tokens.expect(Kind::Dot, "'.'")?;
        Ok(Expr::Quantifier { universal, bindings, body: self.formula()? })
    }

    fn conditional(&mut self) -> Result<Expr<'a>> {
        self.tokens.advance();
        let condition = self.formula()?;
        self.tokens.expect_word("then")?;
        let consequence = self.sequence()?;
        let alternative = self.tokens.eat_word("else").then(|| self.sequence()).transpose()?;
        self.tokens.expect_word("end")?;
        Ok(Expr::If(condition, consequence, alternative))
    }

    fn transitions(&mut self) -> Result<Expr<'a>> {
        self.tokens.advance();
        self.tokens.advance();
        let subjects = self.pair(Kind::Comma, "','")?;
        self.tokens.expect(Kind::Close, "')'")?;
        let cases = self.separated(Kind::Or, |this| this.pair(Kind::Arrow, "'->'"))?;
        self.tokens.expect_word("end")?;
        Ok(Expr::Trans(subjects, cases))
    }

    fn pair(&mut self, separator: Kind, wanted: &str) -> Result<[ExprId; 2]> {
        let first = self.term()?;
        self.tokens.expect(separator, wanted)?;
        Ok([first, self.term()?])
    }

    fn comparison(&mut self) -> Result<ExprId> {
        let (start, left) = (self.tokens.span(), self.term()?);
        let (comparison, swapped, negated) = match (self.tokens.peek(0), self.tokens.word(0)) {
            (Kind::Equal, _) => (Comparison::Equal, false, false),
            (Kind::Unequal, _) => (Comparison::Equal, false, true),
            (Kind::Less, _) => (Comparison::Less, false, false),
            (Kind::LessEqual, _) => (Comparison::LessEqual, false, false),
            (Kind::Greater, _) => (Comparison::Less, true, false),
            (Kind::GreaterEqual, _) => (Comparison::LessEqual, true, false),
            (Kind::In, _) | (_, "in") => (Comparison::In, false, false),
            (Kind::NotIn, _) | (_, "notin") => (Comparison::In, false, true),
            (Kind::Subset, _) | (_, "sub") => (Comparison::Subset, false, false),
            _ => return Ok(left),
        };
        self.tokens.advance();
        let right = self.term()?;
        let (left, right) = if swapped { (right, left) } else { (left, right) };
        let atom = self.add(Expr::Compare(comparison, left, right), start);
        Ok(if negated { self.connect(Connective::Not(atom), start) } else { atom })
    }

    fn term(&mut self) -> Result<ExprId> {
        let (start, mut left) = (self.tokens.span(), self.intersection()?);
        loop {
            let operator = match self.tokens.eat(Kind::Minus) {
                true => SetOperator::Minus,
                false if self.tokens.eat_either(Kind::Union, "union") => SetOperator::Union,
                false => return Ok(left),
            };
            let right = self.intersection()?;
            left = self.add(Expr::Sets(operator, left, right), start);
        }
    }

    fn intersection(&mut self) -> Result<ExprId> {
        let (start, mut left) = (self.tokens.span(), self.path()?);
        while self.tokens.eat_either(Kind::Inter, "inter") {
            let right = self.path()?;
            left = self.add(Expr::Sets(SetOperator::Inter, left, right), start);
        }
        Ok(left)
    }

    fn path(&mut self) -> Result<ExprId> {
        let (start, first) = (self.tokens.span(), self.primary()?);
        if !self.tokens.eat(Kind::Dot) {
            return Ok(first);
        }
        let steps = self.separated(Kind::Dot, |this| this.tokens.name("a component's name"))?;
        Ok(self.add(Expr::Path(first, steps), start))
    }

    /// The terms after an opening bracket, and the closing one.
    fn terms(&mut self, close: Kind, wanted: &str) -> Result<Vec<ExprId>> {
        self.listed(close, wanted, |this| this.nested(Self::term))
    }

    fn primary(&mut self) -> Result<ExprId> {
        let start = self.tokens.span();
        let expr = if self.tokens.eat(Kind::Open) {
            let inner = self.sequence()?;
            return self.tokens.expect(Kind::Close, "')'").map(|()| inner);
        } else if self.tokens.eat(Kind::OpenSquare) {
            Expr::Tuple(self.terms(Kind::CloseSquare, "',' or ']'")?)
        } else if self.tokens.eat(Kind::OpenBrace) {
            Expr::Braces(self.terms(Kind::CloseBrace, "',' or '}'")?)
        } else if self.tokens.eat(Kind::EmptySet) {
            Expr::Braces(Vec::new())
        } else if self.tokens.eat(Kind::Question) {
            Expr::Any
        } else if self.tokens.eat(Kind::Top) {
            Expr::Connective(Connective::And(Vec::new()))
        } else {
            self.named()?
        };
        Ok(self.add(expr, start))
    }

    fn named(&mut self) -> Result<Expr<'a>> {
        let name = self.tokens.label("a formula or a term")?;
        Ok(if self.tokens.eat(Kind::Question) {
            Expr::Unifier(name)
        } else if self.tokens.eat(Kind::Colon) {
            Expr::Qualified(name, self.nested(Self::primary)?)
        } else if !self.tokens.eat(Kind::Open) {
            Expr::Name(name.text)
        } else if name.text == "cast" {
            let value = self.nested(Self::term)?;
            self.tokens.expect(Kind::Comma, "','")?;
            let domain = self.domain(true)?;
            self.tokens.expect(Kind::Close, "')'")?;
            Expr::Cast(value, domain)
        } else {
            Expr::Apply(name, self.terms(Kind::Close, "',' or ')'")?)
        })
    }
}
