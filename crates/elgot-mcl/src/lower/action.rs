//! Action formulas, and the patterns that they share with `case`.

use elgot_source::Result;

use super::Lowerer;
use super::expression::Types;
use super::scope::Variable;
use crate::program::{Action, ActionId, Expr, ExprId, Node, NodeId, Offer, Slot, Test};
use crate::syntax::tree::{Alternative, Arm, Declaration, Term, TermId};
use crate::value::{Connective, Type};

impl<'a> Lowerer<'a> {
    pub fn add_action(&mut self, action: Action) -> ActionId {
        self.program.actions.push(action);
        ActionId(self.program.actions.len() as u32 - 1)
    }

    /// Lowers an action formula, and makes the variables that it exports visible.
    pub fn action(&mut self, id: TermId, weak: bool) -> Result<ActionId> {
        let (tree, site) = (self.tree, self.tree.site(id));
        let action = match tree.term(id) {
            &Term::Bool(truth) => Action::Constant(truth),
            Term::Tau if weak => {
                let error = self.origins.error(site, "'tau' cannot stand in a weak modality");
                return Err(error.note("a weak modality skips invisible actions; a strong one can name them").into());
            }
            Term::Tau => Action::Tau,
            Term::Label(text) => Action::Label(text.clone(), site),
            Term::Regex(text) => {
                if let Some(&known) = self.regexes.get(text.as_str()) {
                    return Ok(known);
                }
                self.meter.budget().check()?;
                let pattern = elgot_lts::Pattern::new(text)
                    .map_err(|why| self.error(site, format!("this regular expression is wrong: {why}")))?;
                self.regexes.insert(text, ActionId(self.program.actions.len() as u32));
                Action::Regex(Box::new(pattern), site)
            }
            Term::Offers { before, after, guard } => {
                let patterns: Vec<_> = before.iter().chain(after.iter().flatten()).collect();
                let declarations =
                    patterns.iter().map(|pattern| self.declared_by(pattern)).collect::<Result<Vec<_>>>()?;
                let variables = self.variables(declarations.iter().flatten().copied())?;
                let (mut offers, mut slots) = (Vec::new(), variables.iter().map(|variable| variable.slot));
                for (pattern, declaration) in patterns.into_iter().zip(declarations) {
                    let tests = pattern.iter().map(|one| self.test(one)).collect::<Result<_>>()?;
                    offers.push(Offer { tests, store: declaration.and_then(|_| slots.next()) });
                }
                self.scope.extend(variables);
                let guard = guard.map(|guard| self.expression(guard, Type::Bool)).transpose()?;
                Action::Offers { offers, gap: after.as_ref().map(|_| before.len()), guard, site }
            }
            &Term::Not(operand) => Action::Not(self.operand(operand, weak)?),
            &Term::Connect(connective, left, right) => {
                Action::Connect(connective, self.operand(left, weak)?, self.operand(right, weak)?)
            }
            _ => return Err(self.error(site, "a connective applies to single actions, and this is a regular formula")),
        };
        Ok(self.add_action(action))
    }

    fn operand(&mut self, id: TermId, weak: bool) -> Result<ActionId> {
        let outer = self.scope.len();
        let action = self.nested(|this| this.action(id, weak));
        self.scope.truncate(outer);
        action
    }

    /// The variable that all sides of a pattern declare, if they declare one.
    fn declared_by(&self, pattern: &[Alternative]) -> Result<Option<Declaration>> {
        let declares = |one: &Alternative| one.variable.map(|name| (self.origins.text(name), one.kind));
        if let Some(other) = pattern.iter().find(|other| declares(other) != declares(&pattern[0])) {
            return Err(self.error(other.site, "both sides of '|' in a pattern must declare the same variable"));
        }
        Ok(pattern[0].variable.zip(pattern[0].kind).map(|(name, kind)| Declaration { name, kind }))
    }

    fn test(&mut self, one: &Alternative) -> Result<Test> {
        Ok(match (one.kind, one.value) {
            (kind, None) => kind.map_or(Test::Any, Test::OfType),
            (Some(kind), Some(value)) => Test::Equals(kind, self.expression(value, kind)?),
            (None, Some(value)) => self.any_expression(value).map(|(kind, value)| Test::Equals(kind, value))?,
        })
    }

    /// Puts the tests of a `case` at `at`, and has `body` lower each arm into a hole while the arm's variable
    /// is visible. Returns the hole for when no arm is taken.
    pub fn case(
        &mut self,
        (value, arms): (TermId, &[Arm]),
        at: NodeId,
        mut body: impl FnMut(&mut Self, &Arm, NodeId) -> Result<()>,
    ) -> Result<NodeId> {
        let kind = self.common_type(value, arms)?;
        let (value, slot, mut next) = (self.expression(value, kind)?, self.slot(), self.hole());
        self.fill(at, Node::Assign(vec![(slot, value)], next));
        for arm in arms {
            let outer = self.scope.len();
            let mut taken = self.fits(&arm.pattern, slot, kind)?;
            let variables = self.variables(self.declared_by(&arm.pattern)?)?;
            self.scope.extend(variables.into_iter().map(|variable| Variable { slot, ..variable }));
            if let Some(guard) = arm.guard {
                let guard = self.expression(guard, Type::Bool)?;
                taken = Some(taken.map_or(guard, |fits| self.expr(Expr::Connect(Connective::And, fits, guard))));
            }
            let (inside, otherwise) = (self.hole(), self.hole());
            self.fill(next, taken.map_or(Node::jump(inside), |taken| Node::Branch(taken, inside, otherwise)));
            body(self, arm, inside)?;
            self.scope.truncate(outer);
            next = otherwise;
        }
        Ok(next)
    }

    fn common_type(&mut self, value: TermId, arms: &[Arm]) -> Result<Type> {
        let mut common = self.possible(value)?;
        for one in arms.iter().flat_map(|arm| &arm.pattern) {
            let own = match (one.kind, one.value) {
                (Some(kind), _) => Types::of([kind]),
                (None, Some(constant)) => self.possible(constant)?,
                (None, None) => continue,
            };
            let wrong =
                || self.error(one.site, format!("this pattern has type {own}, and the value has type {common}"));
            common = common.meet(own).ok_or_else(wrong)?;
        }
        Ok(common.preferred())
    }

    /// The test of whether the value in `slot` fits `pattern`, or `None` if every value does.
    fn fits(&mut self, pattern: &[Alternative], slot: Slot, kind: Type) -> Result<Option<ExprId>> {
        let mut any = None;
        for one in pattern {
            let Some(constant) = one.value else { return Ok(None) };
            let operands = [self.expr(Expr::Slot(slot)), self.expression(constant, kind)?];
            let equal = self.arithmetic_on("=", operands);
            any = Some(any.map_or(equal, |earlier| self.expr(Expr::Connect(Connective::Or, earlier, equal))));
        }
        Ok(any)
    }
}
