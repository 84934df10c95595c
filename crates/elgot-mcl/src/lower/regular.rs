//! Regular formulas. Each is written into a hole, and leaves a hole for what follows it.
//! The variables that it exports are those that it leaves in scope.

use elgot_source::Result;
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::scope::Variable;
use crate::program::{Action, Binder, Expr, Mode, Node, NodeId, Sign, Slot};
use crate::site::Site;
use crate::syntax::tree::{Arm, Binding, Declaration, Term, TermId, Times, Tree};
use crate::value::Type;

/// What a regular formula stands in.
#[derive(Clone, Copy)]
pub(super) struct Path<'l> {
    pub mode: Mode,
    pub weak: bool,
    pub enclosing: Option<&'l Loop<'l>>,
}

/// Where `continue` and `exit` go, and the variables to which they give values.
pub(super) struct Loop<'l> {
    next: (NodeId, &'l [Variable<'l>]),
    exit: (NodeId, &'l [Variable<'l>]),
}

/// The hole after a branch, and what the branch exports.
type Branch<'a> = (NodeId, Vec<Variable<'a>>);

const NO_OUTPUTS: &str = "this loop has output parameters, but can end without an 'exit' that gives them values";

/// A head that repeats `body`, which is a least fixed point in a possibility.
fn iteration(body: NodeId, context: Path, site: Site) -> Node {
    let binder = Binder { site, noun: "this iteration", named: false, has_parameters: false };
    Node::Head { sign: Some(sign(context)), body, binder }
}

fn sign(context: Path) -> Sign {
    Sign { least: context.mode == Mode::Any, hidden: true }
}

fn counter(sign: Option<Sign>, body: NodeId, site: Site) -> Node {
    Node::Head { sign, body, binder: Binder { site, noun: "this loop", named: false, has_parameters: true } }
}

/// Whether a sequence can plainly reach the end of `id`. A missing `else` or arm is left to be seen at run time.
fn reaches_end(tree: &Tree, id: TermId) -> bool {
    let reaches = |id| elgot_source::deep(|| reaches_end(tree, id));
    match *tree.term(id) {
        Term::Continue(_) | Term::Exit(_) => false,
        Term::Then(first, second) => reaches(first) && reaches(second),
        Term::Either(first, second) => reaches(first) || reaches(second),
        Term::If(ref branches, otherwise) => branches.iter().map(|branch| branch.1).chain(otherwise).any(reaches),
        Term::Case(_, ref arms) => arms.iter().any(|arm| reaches(arm.body)),
        Term::Let(_, body) | Term::Quantify { body, .. } | Term::Until { body, .. } => reaches(body),
        Term::Repeat(body, Times::Plus) => reaches(body),
        _ => true,
    }
}

fn is_any(arm: &Arm) -> bool {
    arm.guard.is_none() && arm.pattern.iter().any(|one| one.variable.is_none() && one.value.is_none())
}

impl<'a> Lowerer<'a> {
    /// Writes `id` at `at`, and returns the hole for what follows.
    pub fn path(&mut self, id: TermId, at: NodeId, context: Path) -> Result<NodeId> {
        self.nested(|this| this.path_here(id, at, context))
    }

    fn path_here(&mut self, id: TermId, at: NodeId, context: Path) -> Result<NodeId> {
        let (tree, site, outer) = (self.tree, self.tree.site(id), self.scope.len());
        match *tree.term(id) {
            Term::Nil => Ok(at),
            Term::Then(first, second) => {
                let between = self.path(first, at, context)?;
                self.path(second, between, context)
            }
            Term::Either(first, second) => {
                let (left, right) = self.fork(at, context);
                let branches = [self.branch(first, left, context)?, self.branch(second, right, context)?];
                self.join(&branches, branches.len())
            }
            Term::Repeat(body, times) => self.repeat(body, times, at, context, site),
            Term::Let(ref bindings, body) => {
                let inside = self.assign(bindings, at)?;
                self.hiding(outer, body, inside, context)
            }
            Term::Export(ref bindings) => self.assign(bindings, at),
            Term::Quantify { ref domains, body, .. } => {
                let inside = self.quantify(context.mode, domains, at)?;
                self.hiding(outer, body, inside, context)
            }
            Term::If(ref conditional, otherwise) => {
                let (mut branches, mut next) = (Vec::new(), at);
                for &(condition, body) in conditional {
                    let inside;
                    (inside, next) = self.condition(condition, next)?;
                    branches.push(self.branch(body, inside, context)?);
                }
                branches.push(otherwise.map_or(Ok((next, Vec::new())), |body| self.branch(body, next, context))?);
                self.join(&branches, branches.len())
            }
            Term::Case(value, ref arms) => {
                let mut branches = Vec::new();
                let none = self.case((value, arms), at, |this, arm, hole| {
                    this.branch(arm.body, hole, context).map(|branch| branches.push(branch))
                })?;
                branches.push((none, Vec::new()));
                self.join(&branches, 1 + arms.iter().position(is_any).unwrap_or(arms.len()))
            }
            Term::While { condition, body } => {
                let test = self.hole();
                self.fill(at, iteration(test, context, site));
                let (inside, after) = self.condition(condition, test)?;
                let (end, _) = self.branch(body, inside, context)?;
                self.fill(end, Node::jump(at));
                Ok(after)
            }
            Term::Until { body, condition } => {
                let inside = self.hole();
                self.fill(at, iteration(inside, context, site));
                let end = self.path(body, inside, context)?;
                let (after, again) = self.condition(condition, end)?;
                self.fill(again, Node::jump(at));
                Ok(after)
            }
            Term::For { variable, from, to, step, body } => {
                self.count_up(variable, (from, to, step), body, at, context)
            }
            Term::Loop { ref inputs, ref outputs, body } => {
                self.general_loop((inputs, outputs), body, at, context, site)
            }
            Term::Continue(ref values) | Term::Exit(ref values) => {
                let Some(enclosing) = context.enclosing else {
                    return Err(
                        self.error(site, "'continue' and 'exit' can only stand in a 'loop' of the same modality")
                    );
                };
                let (target, variables) =
                    if matches!(tree.term(id), Term::Exit(_)) { enclosing.exit } else { enclosing.next };
                let assignments = self.pass(site, variables, values)?;
                self.fill(at, Node::Assign(assignments, target));
                Ok(self.hole())
            }
            _ => {
                let at = self.skip_invisible(at, context, site);
                let (action, after) = (self.action(id, context.weak)?, self.hole());
                self.fill(at, Node::Step(context.mode, action, after));
                Ok(after)
            }
        }
    }

    fn fork(&mut self, at: NodeId, context: Path) -> (NodeId, NodeId) {
        let (left, right) = (self.hole(), self.hole());
        self.fill(at, Node::Junction(context.mode, left, right));
        (left, right)
    }

    /// Makes `at` a head that may stop or go round. Returns the holes for the two.
    fn star(&mut self, at: NodeId, context: Path, site: Site) -> (NodeId, NodeId) {
        let choice = self.hole();
        self.fill(at, iteration(choice, context, site));
        self.fork(choice, context)
    }

    /// In a weak modality, writes `tau*` at `at`.
    pub fn skip_invisible(&mut self, at: NodeId, context: Path, site: Site) -> NodeId {
        if !context.weak {
            return at;
        }
        let ((after, inside), tau) = (self.star(at, context, site), self.add_action(Action::Tau));
        self.fill(inside, Node::Step(context.mode, tau, at));
        after
    }

    fn assign(&mut self, bindings: &[Binding], at: NodeId) -> Result<NodeId> {
        let (assignments, after) = (self.bind(bindings)?, self.hole());
        self.fill(at, Node::Assign(assignments, after));
        Ok(after)
    }

    /// As [`Self::path`], and then hides the variables from `outer` on that were there before it.
    fn hiding(&mut self, outer: usize, body: TermId, at: NodeId, context: Path) -> Result<NodeId> {
        let own = outer..self.scope.len();
        let after = self.path(body, at, context)?;
        self.scope.drain(own);
        Ok(after)
    }

    /// As [`Self::path`], but takes what is exported out of scope.
    fn branch(&mut self, body: TermId, at: NodeId, context: Path) -> Result<Branch<'a>> {
        let outer = self.scope.len();
        let after = self.path(body, at, context)?;
        Ok((after, self.scope.split_off(outer)))
    }

    /// Leads all branches to one hole, and exports the variables that the first `possible` have in common.
    fn join(&mut self, branches: &[Branch<'a>], possible: usize) -> Result<NodeId> {
        let (mut moves, mut names) = (vec![Vec::new(); branches.len()], FxHashSet::default());
        for first in branches[0].1.iter().rev().filter(|variable| names.insert(variable.name)) {
            self.meter.spend(branches.iter().map(|branch| branch.1.len()).sum())?;
            let own = |branch: &Branch<'a>| branch.1.iter().rfind(|variable| variable.name == first.name).copied();
            let Some(all) = branches[..possible].iter().map(own).collect::<Option<Vec<_>>>() else { continue };
            let clash =
                all.iter().flat_map(|own| own.clash.into_iter().chain([own.kind])).find(|&kind| kind != first.kind);
            let slot = self.slot();
            for (moves, own) in moves.iter_mut().zip(all) {
                moves.push((slot, self.expr(Expr::Slot(own.slot))));
            }
            self.scope.push(Variable { slot, clash, ..*first });
        }
        let after = self.hole();
        branches.iter().zip(moves).for_each(|(branch, moves)| self.fill(branch.0, Node::Assign(moves, after)));
        Ok(after)
    }

    fn repeat(&mut self, body: TermId, times: Times, at: NodeId, context: Path, site: Site) -> Result<NodeId> {
        let (after, end, target) = match times {
            Times::Star => {
                let (after, inside) = self.star(at, context, site);
                (after, self.branch(body, inside, context)?.0, at)
            }
            Times::Plus => {
                let inside = self.hole();
                self.fill(at, iteration(inside, context, site));
                let end = self.path(body, inside, context)?;
                let (after, again) = self.fork(end, context);
                (after, again, at)
            }
            Times::Optional => {
                let (after, inside) = self.fork(at, context);
                (after, self.branch(body, inside, context)?.0, after)
            }
            Times::Exactly(count) => return self.count_down((count, None), true, body, at, context, site),
            Times::AtLeast(low) => return self.count_down((low, None), false, body, at, context, site),
            Times::Between(low, high) => return self.count_down((low, Some(high)), true, body, at, context, site),
        };
        self.fill(end, Node::jump(target));
        Ok(after)
    }

    fn if_zero(&mut self, slot: Slot, then: NodeId, otherwise: NodeId) -> NodeId {
        let zero = self.arithmetic(Expr::Slot(slot), "=", Expr::Constant(0));
        self.node(Node::Branch(zero, then, otherwise))
    }

    fn decrement(&mut self, slot: Slot, next: NodeId) -> NodeId {
        let less = self.arithmetic(Expr::Slot(slot), "-", Expr::Constant(1));
        self.node(Node::Assign(vec![(slot, less)], next))
    }

    /// A counter that keeps how many rounds must still be made, and, if `bounded`, how many more may be.
    fn count_down(
        &mut self,
        (low, high): (TermId, Option<TermId>),
        bounded: bool,
        body: TermId,
        at: NodeId,
        context: Path,
        site: Site,
    ) -> Result<NodeId> {
        let (needed, spare) = (self.slot(), self.slot());
        let low = self.expression(low, Type::Nat)?;
        let high = high.map(|high| self.expression(high, Type::Nat)).transpose()?;
        let [head, inside, after] = [(); 3].map(|()| self.hole());
        let (enough, start) = match high {
            Some(high) => {
                let round = self.decrement(spare, inside);
                let round = self.if_zero(spare, NodeId::constant(context.mode.neutral()), round);
                let difference = self.arithmetic(Expr::Slot(spare), "-", Expr::Slot(needed));
                let start = self.node(Node::Assign(vec![(spare, difference)], head));
                let ordered = self.arithmetic(Expr::Slot(needed), "<=", Expr::Slot(spare));
                let start = self.node(Node::Branch(ordered, start, after));
                let start = self.node(Node::Assign(vec![(spare, high)], start));
                (self.node(Node::Junction(context.mode, after, round)), start)
            }
            None if bounded => (after, head),
            None => (self.node(Node::Junction(context.mode, after, inside)), head),
        };
        self.fill(at, Node::Assign(vec![(needed, low)], start));
        let round = self.decrement(needed, inside);
        let choice = self.if_zero(needed, enough, round);
        self.fill(head, counter((!bounded).then(|| sign(context)), choice, site));
        let (end, _) = self.branch(body, inside, context)?;
        self.fill(end, Node::jump(head));
        Ok(after)
    }

    fn count_up(
        &mut self,
        variable: Declaration,
        (from, to, step): (TermId, TermId, Option<TermId>),
        body: TermId,
        at: NodeId,
        context: Path,
    ) -> Result<NodeId> {
        if variable.kind != Type::Nat {
            return Err(self.error(variable.name, format!("'for' counts with a nat, not with {}", variable.kind)));
        }
        let (outer, last, stride) = (self.scope.len(), self.slot(), self.slot());
        let no_stride =
            Node::Fail(step.map_or(variable.name, |step| self.tree.site(step)), "the step of this loop is 0");
        let to = self.expression(to, Type::Nat)?;
        let step = step.map(|step| self.expression(step, Type::Nat)).transpose()?;
        let mut first_values = self.bind(&[(variable, from)])?;
        let slot = first_values[0].0;
        first_values.extend([(last, to), (stride, step.unwrap_or_else(|| self.expr(Expr::Constant(1))))]);
        let (inside, after, no_stride) = (self.hole(), self.hole(), self.node(no_stride));
        let head = self.node(counter(None, inside, variable.name));
        let start = self.if_zero(stride, no_stride, head);
        let inhabited = self.arithmetic(Expr::Slot(slot), "<=", Expr::Slot(last));
        let start = self.node(Node::Branch(inhabited, start, after));
        self.fill(at, Node::Assign(first_values, start));
        let end = self.path(body, inside, context)?;
        self.scope.truncate(outer);
        // Comparing the distance left, and not the next value, cannot overflow.
        let operands = [self.expr(Expr::Slot(stride)), self.arithmetic(Expr::Slot(last), "-", Expr::Slot(slot))];
        let (more, next) =
            (self.arithmetic_on("<=", operands), self.arithmetic(Expr::Slot(slot), "+", Expr::Slot(stride)));
        let again = self.node(Node::Assign(vec![(slot, next)], head));
        self.fill(end, Node::Branch(more, again, after));
        Ok(after)
    }

    fn general_loop(
        &mut self,
        (inputs, outputs): (&[Binding], &[Declaration]),
        body: TermId,
        at: NodeId,
        context: Path,
        site: Site,
    ) -> Result<NodeId> {
        let outer = self.scope.len();
        let (head, inside, after) = (self.assign(inputs, at)?, self.hole(), self.hole());
        self.fill(head, counter(Some(sign(context)), inside, site));
        let (inputs, outputs) = (self.scope[outer..].to_vec(), self.variables(outputs.iter().copied())?);
        let enclosing = Loop { next: (head, &inputs), exit: (after, &outputs) };
        let end = self.path(body, inside, Path { enclosing: Some(&enclosing), ..context })?;
        if !outputs.is_empty() && reaches_end(self.tree, body) {
            return Err(self.error(site, NO_OUTPUTS));
        }
        self.fill(end, if outputs.is_empty() { Node::jump(after) } else { Node::Fail(site, NO_OUTPUTS) });
        self.scope.truncate(outer);
        self.scope.extend(outputs);
        Ok(after)
    }
}
