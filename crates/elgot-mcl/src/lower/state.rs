//! State formulas. Negations are pushed inwards: each formula is lowered either as it is or negated.

use elgot_source::Result;

use super::Lowerer;
use super::regular::Path;
use super::scope::Variable;
use crate::program::{Binder, Expr, ExprId, Mode, Node, NodeId, Sign};
use crate::site::Site;
use crate::syntax::tree::{Binding, Term, TermId};
use crate::value::{Connective, Type};

/// A propositional variable in scope.
pub(super) struct FixedPoint<'a> {
    pub name: &'a str,
    site: Site,
    head: NodeId,
    parameters: Vec<Variable<'a>>,
    positive: bool,
    used: bool,
}

impl Lowerer<'_> {
    /// The node for `id`, or for its negation unless `positive`.
    pub fn state(&mut self, id: TermId, positive: bool) -> Result<NodeId> {
        let outer = self.scope.len();
        let node = self.nested(|this| this.state_here(id, positive));
        self.scope.truncate(outer);
        node
    }

    fn state_into(&mut self, id: TermId, positive: bool, at: NodeId) -> Result<()> {
        self.state(id, positive).map(|node| self.fill(at, Node::jump(node)))
    }

    fn state_here(&mut self, id: TermId, positive: bool) -> Result<NodeId> {
        let tree = self.tree;
        let at = match *tree.term(id) {
            Term::Bool(truth) => NodeId::constant(truth == positive),
            Term::Not(operand) => self.state(operand, !positive)?,
            Term::Connect(connective, left, right) => self.connect(connective, left, right, positive)?,
            Term::Modal { necessity, weak, path, body } => {
                let context = Path { mode: Mode::decided_by(necessity != positive), weak, enclosing: None };
                self.modality(path, context, body, positive, tree.site(id))?
            }
            Term::Fix { least, name, ref parameters, body } => self.fix(least, name, parameters, body, positive)?,
            Term::Let(ref bindings, body) => {
                let node = Node::Assign(self.bind(bindings)?, self.state(body, positive)?);
                self.node(node)
            }
            Term::Quantify { universal, ref domains, body } => {
                let at = self.hole();
                let inside = self.quantify(Mode::decided_by(universal != positive), domains, at)?;
                self.state_into(body, positive, inside).map(|()| at)?
            }
            Term::If(ref branches, otherwise) => {
                let at = self.hole();
                let mut next = at;
                for &(condition, body) in branches {
                    let inside;
                    (inside, next) = self.condition(condition, next)?;
                    self.state_into(body, positive, inside)?;
                }
                let last = otherwise.map_or(Ok(NodeId::constant(positive)), |body| self.state(body, positive))?;
                self.fill(next, Node::jump(last));
                at
            }
            Term::Case(value, ref arms) => {
                let at = self.hole();
                let none = self.case((value, arms), at, |this, arm, hole| this.state_into(arm.body, positive, hole))?;
                self.fill(none, Node::jump(NodeId::constant(positive)));
                at
            }
            Term::Apply(name, ref operands) => match self.call(name, operands, positive)? {
                Some(node) => self.node(node),
                None => self.data(id, positive)?,
            },
            _ => self.data(id, positive)?,
        };
        Ok(at)
    }

    fn data(&mut self, id: TermId, positive: bool) -> Result<NodeId> {
        let test = self.expression(id, Type::Bool)?;
        let test = if positive { test } else { self.expr(Expr::Not(test)) };
        Ok(self.test_node(test))
    }

    fn test_node(&mut self, test: ExprId) -> NodeId {
        self.node(Node::Branch(test, NodeId::constant(true), NodeId::constant(false)))
    }

    /// The expression that `node` is, if it does not look at the state.
    fn as_test(&self, node: NodeId) -> Option<ExprId> {
        match *self.program.node(node) {
            Node::Branch(test, yes, no) if [yes, no] == [true, false].map(NodeId::constant) => Some(test),
            _ => None,
        }
    }

    fn branch_on(&self, condition: NodeId, then: NodeId, otherwise: NodeId) -> Node {
        match self.as_test(condition) {
            Some(test) => Node::Branch(test, then, otherwise),
            None => Node::If { condition, then, otherwise },
        }
    }

    /// Lowers a formula in which no outer propositional variable may stand, because it is `place`.
    fn closed(&mut self, id: TermId, place: &'static str) -> Result<NodeId> {
        let outer = std::mem::replace(&mut self.sealed, (self.fixed_points.len(), place));
        let node = self.state(id, true);
        self.sealed = outer;
        node
    }

    /// Puts a branch on the formula `id` at `at`. Returns the holes for where it holds and where it does not.
    pub fn condition(&mut self, id: TermId, at: NodeId) -> Result<(NodeId, NodeId)> {
        let (condition, then, otherwise) = (self.closed(id, "a condition")?, self.hole(), self.hole());
        self.fill(at, self.branch_on(condition, then, otherwise));
        Ok((then, otherwise))
    }

    fn connect(&mut self, connective: Connective, left: TermId, right: TermId, positive: bool) -> Result<NodeId> {
        let (joint, left, right) = match connective {
            Connective::Xor | Connective::Equ => {
                let place = "an operand of 'xor' or 'equ'";
                let joint = if (connective == Connective::Equ) == positive { Connective::Equ } else { Connective::Xor };
                (joint, self.closed(left, place)?, self.closed(right, place)?)
            }
            _ => {
                let joint = if (connective == Connective::And) == positive { Connective::And } else { Connective::Or };
                let left = self.state(left, positive != (connective == Connective::Implies))?;
                (joint, left, self.state(right, positive)?)
            }
        };
        let [no, yes] = [false, true].map(NodeId::constant);
        let node = match (joint, self.as_test(left), self.as_test(right)) {
            (_, Some(left), Some(right)) => {
                let test = self.expr(Expr::Connect(joint, left, right));
                return Ok(self.test_node(test));
            }
            (Connective::And, Some(test), _) => Node::Branch(test, right, no),
            (Connective::Or, Some(test), _) => Node::Branch(test, yes, right),
            (Connective::And, ..) => Node::Junction(Mode::All, left, right),
            (Connective::Or, ..) => Node::Junction(Mode::Any, left, right),
            _ => {
                let negated = self.node(self.branch_on(right, no, yes));
                let (then, otherwise) = if joint == Connective::Equ { (right, negated) } else { (negated, right) };
                self.branch_on(left, then, otherwise)
            }
        };
        Ok(self.node(node))
    }

    fn modality(
        &mut self,
        path: TermId,
        context: Path,
        body: Option<TermId>,
        positive: bool,
        site: Site,
    ) -> Result<NodeId> {
        let start = self.hole();
        let end = self.path(path, start, context)?;
        let end = self.skip_invisible(end, context, site);
        if let Some(body) = body {
            return self.state_into(body, positive, end).map(|()| start);
        }
        let sign = Some(Sign { least: context.mode == Mode::All, hidden: false });
        let binder = Binder { site, noun: "this looping formula", named: false, has_parameters: false };
        let head = self.node(Node::Head { sign, body: start, binder });
        self.fill(end, Node::jump(head));
        Ok(head)
    }

    fn fix(&mut self, least: bool, site: Site, bindings: &[Binding], body: TermId, positive: bool) -> Result<NodeId> {
        let (first_values, head) = (self.bind(bindings)?, self.hole());
        let parameters = self.scope[self.scope.len() - bindings.len()..].to_vec();
        let name = self.origins.text(site);
        self.declared.push(site);
        self.fixed_points.push(FixedPoint { name, site, head, parameters, positive, used: false });
        let body = self.state(body, positive)?;
        let used = self.fixed_points.pop().is_some_and(|fixed| fixed.used);
        let sign = Some(Sign { least: least == positive, hidden: false });
        let binder = Binder { site, noun: "the fixed point", named: true, has_parameters: !bindings.is_empty() };
        self.fill(head, if used { Node::Head { sign, body, binder } } else { Node::jump(body) });
        Ok(self.node(Node::Assign(first_values, head)))
    }

    /// The node for a propositional variable or for `print`, if `name` is one of those.
    fn call(&mut self, site: Site, operands: &[TermId], positive: bool) -> Result<Option<Node>> {
        let name = self.origins.text(site);
        let found = self.fixed_points.iter().rposition(|fixed| fixed.name == name);
        self.meter.spend(self.fixed_points.len() - found.unwrap_or(0))?;
        let Some(index) = found else {
            if !name.eq_ignore_ascii_case("print") || (operands.is_empty() && self.find(name)?.is_some()) {
                return Ok(None);
            }
            let values = operands.iter().map(|&operand| self.any_expression(operand)).collect::<Result<_>>()?;
            return Ok(Some(Node::Print(values, positive)));
        };
        let fixed = &mut self.fixed_points[index];
        fixed.used = true;
        let place = if index < self.sealed.0 {
            format!("in {}", self.sealed.1)
        } else if fixed.positive != positive {
            "under an odd number of negations".to_owned()
        } else {
            let (parameters, head) = (fixed.parameters.clone(), fixed.head);
            return Ok(Some(Node::Assign(self.pass(site, &parameters, operands)?, head)));
        };
        let error = self.origins.error(site, format!("the formula is not monotone: '{name}' stands {place}"));
        Err(error.label(&self.origins.sources, fixed.site.span, "it is bound here").into())
    }
}
