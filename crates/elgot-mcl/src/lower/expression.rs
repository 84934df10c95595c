//! Typing expressions. One pass upwards finds the types that each could have, and one downwards picks
//! the first meaning of each name that gives the type wanted.

use std::fmt;

use elgot_source::{Error, Result, wording::count};

use super::Lowerer;
use crate::functions::Function;
use crate::program::{Expr, ExprId};
use crate::site::Site;
use crate::syntax::tree::{Term, TermId};
use crate::value::{Type, real_word};

/// A set of types.
#[derive(Clone, Copy, Debug)]
pub(super) struct Types(u8);

impl Types {
    pub fn of(kinds: impl IntoIterator<Item = Type>) -> Self {
        Self(kinds.into_iter().fold(0, |set, kind| set | 1 << kind as u8))
    }

    pub fn has(self, kind: Type) -> bool {
        self.0 >> kind as u8 & 1 == 1
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        Some(Self(self.0 & other.0)).filter(|both| both.0 != 0)
    }

    /// The type that it has when nothing asks for another.
    pub fn preferred(self) -> Type {
        Type::ALL[self.0.trailing_zeros() as usize]
    }
}

impl fmt::Display for Types {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.preferred().fmt(out)
    }
}

const PRECEDENCE: &str = "in an expression all infix operators have the same precedence: write (a = b) and (c = d)";

impl Lowerer<'_> {
    /// The types that `id` could have. There is at least one.
    pub fn possible(&mut self, id: TermId) -> Result<Types> {
        if let Some(types) = self.types[id.0 as usize] {
            return Ok(types);
        }
        let types = self.nested(|this| this.infer(id))?;
        self.types[id.0 as usize] = Some(types);
        Ok(types)
    }

    fn infer(&mut self, id: TermId) -> Result<Types> {
        let kind = match *self.tree.term(id) {
            Term::Nat(number) => {
                let signed = i64::try_from(number).is_ok().then_some(Type::Int);
                return Ok(Types::of([Type::Nat, Type::Real].into_iter().chain(signed)));
            }
            Term::Bool(_) => Type::Bool,
            Term::Real(_) => Type::Real,
            Term::Char(_) => Type::Char,
            Term::String(_) => Type::String,
            Term::Of(operand, kind) => self.require(operand, kind).map(|()| kind)?,
            Term::Not(operand) => self.require(operand, Type::Bool).map(|()| Type::Bool)?,
            Term::Connect(_, left, right) => {
                for operand in [left, right] {
                    self.possible(operand)?;
                    self.require(operand, Type::Bool).map_err(|error| match error {
                        Error::Input(error) => error.note(PRECEDENCE).into(),
                        limit => limit,
                    })?;
                }
                Type::Bool
            }
            Term::Apply(name, ref operands) => match self.find(self.origins.text(name))? {
                Some(variable) if operands.is_empty() => {
                    if let Some(other) = variable.clash {
                        let (text, kind) = (variable.name, variable.kind);
                        let message =
                            format!("'{text}' is exported as {kind} by one branch, and as {other} by another");
                        return Err(self.error(name, message));
                    }
                    variable.kind
                }
                _ => return Ok(Types::of(self.meanings(name, operands)?.iter().map(|function| function.result))),
            },
            _ => return Err(self.error(self.tree.site(id), "expected a value here, but this is a state formula")),
        };
        Ok(Types::of([kind]))
    }

    /// The meanings of `name` that take `operands`. There is at least one.
    fn meanings(&mut self, name: Site, operands: &[TermId]) -> Result<Vec<&'static Function>> {
        let text = self.origins.text(name);
        let mut named = Function::named(text).peekable();
        let Some(usual) = named.peek().map(|function| function.operands.len()) else {
            return Err(self.unknown(name, !operands.is_empty()));
        };
        let candidates: Vec<_> = named.filter(|function| function.operands.len() == operands.len()).collect();
        if candidates.is_empty() && operands.is_empty() {
            return Err(self.unknown(name, false));
        } else if candidates.is_empty() {
            return Err(self.error(name, format!("'{text}' takes {}, not {}", count(usual, "value"), operands.len())));
        }
        let given = operands.iter().map(|&operand| self.possible(operand)).collect::<Result<Vec<_>>>()?;
        let takes = |function: &&Function| function.operands.iter().zip(&given).all(|(&kind, types)| types.has(kind));
        let fitting: Vec<_> = candidates.iter().copied().filter(takes).collect();
        if !fitting.is_empty() {
            return Ok(fitting);
        }
        let given: Vec<_> = given.iter().map(ToString::to_string).collect();
        let signature = |function: &&Function| {
            format!("({})", function.operands.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", "))
        };
        let taken: Vec<_> = candidates.iter().map(signature).collect();
        let error = self.origins.error(name, format!("'{text}' cannot be applied to {}", given.join(" and ")));
        Err(error.note(format!("it takes {}", taken.join(" or "))).into())
    }

    fn require(&mut self, id: TermId, kind: Type) -> Result<()> {
        let (types, site) = (self.possible(id)?, self.tree.site(id));
        if types.has(kind) {
            return Ok(());
        }
        Err(self.error(site, format!("'{}' has type {types}, where {kind} is needed", self.origins.excerpt(site))))
    }

    pub fn expression(&mut self, id: TermId, kind: Type) -> Result<ExprId> {
        self.require(id, kind)?;
        self.nested(|this| this.typed(id, kind))
    }

    /// An expression, in the type that it prefers.
    pub fn any_expression(&mut self, id: TermId) -> Result<(Type, ExprId)> {
        let kind = self.possible(id)?.preferred();
        Ok((kind, self.expression(id, kind)?))
    }

    fn typed(&mut self, id: TermId, kind: Type) -> Result<ExprId> {
        let expr = match *self.tree.term(id) {
            Term::Nat(number) if kind == Type::Real => Expr::Constant(real_word(number as f64)),
            Term::Nat(number) => Expr::Constant(number),
            Term::Bool(truth) => Expr::Constant(truth.into()),
            Term::Real(number) => Expr::Constant(real_word(number)),
            Term::Char(letter) => Expr::Constant(letter.into()),
            Term::String(ref text) => Expr::Constant(self.program.heap.strings.intern(text)),
            Term::Of(operand, _) => return self.expression(operand, kind),
            Term::Not(operand) => Expr::Not(self.expression(operand, kind)?),
            Term::Connect(connective, left, right) => {
                Expr::Connect(connective, self.expression(left, kind)?, self.expression(right, kind)?)
            }
            Term::Apply(name, ref operands) => match self.find(self.origins.text(name))? {
                Some(variable) if operands.is_empty() => Expr::Slot(variable.slot),
                _ => {
                    let function = self.meanings(name, operands)?.into_iter().find(|function| function.result == kind);
                    let function = function.expect("the type is one of the possible ones");
                    let typed = operands.iter().zip(function.operands).map(|(&id, &kind)| self.expression(id, kind));
                    Expr::Call(function, typed.collect::<Result<_>>()?, self.tree.site(id))
                }
            },
            _ => unreachable!("only expressions have types"),
        };
        Ok(self.expr(expr))
    }

    /// An operation on nats that the lowering itself needs, and that cannot fail there.
    /// Equality is the same for every type.
    pub fn arithmetic(&mut self, left: Expr, operator: &str, right: Expr) -> ExprId {
        let operands = [self.expr(left), self.expr(right)];
        self.arithmetic_on(operator, operands)
    }

    pub fn arithmetic_on(&mut self, operator: &str, operands: [ExprId; 2]) -> ExprId {
        let function = Function::named(operator).find(|function| function.operands == [Type::Nat; 2]);
        self.expr(Expr::Call(function.expect("nats have this operator"), operands.into(), self.program.site))
    }
}
