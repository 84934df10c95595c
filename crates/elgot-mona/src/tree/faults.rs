//! Where MONA 1.4-18 departs from its manual in tree mode. Its answers are the default, with a warning, and
//! `--as-manual` switches all of this off.

use elgot_automata::gta::Role;
use elgot_automata::{Basic, TreeBasic};
use elgot_mso::{Formula, Var};

use super::{Reach, Region, TreeKind};
use crate::error::Result;
use crate::lower::{Lowerer, Operand, Standing};
use crate::program::{Kind, NodeId};
use crate::syntax::ast::Sort;

impl Lowerer<'_> {
    /// The atom for `tree(T)`, and for the restriction of a `tree` variable.
    pub(super) fn instance_test(&mut self, node: NodeId) -> TreeBasic {
        if !self.options.mona_faults || self.guide().spaces().iter().all(|info| info.role != Role::ComponentBranch) {
            return TreeBasic::Instance;
        }
        let message = "below a variant with three or more components, MONA 1.4-18 starts trees at the wrong nodes";
        self.warn_of_fault(message, node);
        TreeBasic::MonaInstance
    }

    /// Whether `left < right` and `left <= right` hold whatever the positions, as they do in MONA if the two have
    /// no state space in common.
    pub fn is_always_below(&mut self, left: NodeId, right: NodeId, node: NodeId) -> bool {
        if self.program.guide.is_none() || !self.options.mona_faults {
            return false;
        }
        let apart = self.reach(left).spaces().is_disjoint(&self.reach(right).spaces());
        if apart {
            let message = "this comparison is always true, as in MONA 1.4-18, since its sides share no state space";
            self.warn_of_fault(message, node);
        }
        apart
    }

    /// The formula that is true wherever two terms have values.
    pub fn both_positions(&mut self, left: NodeId, right: NodeId, node: NodeId) -> Result<Formula> {
        let operands = self.operands(&[left, right])?;
        let each: Vec<Formula> = operands.iter().map(|it| self.at(node).atom(Basic::Position, &[it.var])).collect();
        let both = self.graph.and(each);
        Ok(self.over(&operands, both))
    }

    /// `target = left inter right`. Where only the later variable of the two has positions, MONA allows any subset of it.
    pub fn intersection(&mut self, target: Var, left: NodeId, right: NodeId, node: NodeId) -> Result<Formula> {
        let mut operands = self.operands(&[left, right])?;
        if self.program.guide.is_some() && self.options.mona_faults {
            operands.sort_by_key(|operand| operand.var.number());
            let [earlier, later] = [0, 1].map(|index| self.reaches.of_var(operands[index].var).spaces());
            if !later.is_subset(&earlier) {
                let message = "where only one side has positions, MONA 1.4-18 lets this intersection hold any of them";
                self.warn_of_fault(message, node);
                let loose = later.iter().filter(|&space| !earlier.contains(space)).collect();
                return Ok(self.atom_over(TreeBasic::MonaInter(loose), Some(target), &operands, node));
            }
        }
        Ok(self.atom_over(Basic::Inter, Some(target), &operands, node))
    }

    /// MONA restricts a predicate's argument of the form `T.0` or `T.1` as if it were first-order.
    pub fn mistake_successors(&mut self, operands: &mut [Operand], arguments: &[NodeId]) {
        for (operand, &argument) in operands.iter_mut().zip(arguments) {
            let term = &self.program[self.resolve(argument)];
            let is_successor = matches!(&term.kind, Kind::Tree(kind) if matches!(**kind, TreeKind::Successor(..)));
            if is_successor && term.sort == Sort::Set && self.options.mona_faults {
                self.warn_of_fault("MONA 1.4-18 restricts this argument to sets of one element", argument);
                operand.standing = Standing::Singleton;
            }
        }
    }

    /// What the term `root(region)` is applied to. In MONA, that is fixed by the first call that reaches it.
    pub(super) fn reach_of_root(&mut self, region: Region, node: NodeId) -> Reach {
        let reach = self.reach_of_region(region);
        if !self.options.mona_faults {
            return reach;
        }
        let first = self.reaches.of_roots.entry(node).or_insert_with(|| reach.clone()).clone();
        if first != reach {
            self.warn_of_fault("as in MONA 1.4-18, this 'root' keeps the universe of the first call", node);
        }
        first
    }
}
