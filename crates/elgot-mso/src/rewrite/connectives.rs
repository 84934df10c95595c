//! Atoms and connectives, simplified as they are built. Every rule is a tautology.

use elgot_automata::Basic;
use rustc_hash::FxHashMap;

use super::{Rewriter, Rewritten};
use crate::graph::{Formulas, Kind};
use crate::{Atom, Formula, Var};

/// A conjunction with more parts stays one part of another. Predicates that call each other twice could
/// otherwise be flattened to an exponential number.
const FLATTEN_LIMIT: usize = 256;

impl Rewriter<'_> {
    pub(super) fn atom(&mut self, atom: Atom, args: &[Var]) -> Formula {
        let strings = self.graph.guide().is_none();
        match (&atom, args) {
            (Atom::Basic(Basic::Position), _) => Formula::TRUE,
            (Atom::Basic(Basic::Equal1 | Basic::LessEqual | Basic::Equal2 | Basic::Subset), [a, b]) if a == b => {
                Formula::TRUE
            }
            (Atom::Basic(Basic::Less), [a, b]) if a == b => Formula::FALSE,
            // The order of a string is total.
            (Atom::Basic(Basic::LessEqual), &[a, b]) if strings => !self.graph.atom(Basic::Less, &[b, a]),
            _ => self.graph.atom(atom, args),
        }
    }

    /// The parts of a conjunction, or else the formula itself.
    pub fn conjuncts(&mut self, formula: Formula) -> Formulas {
        match formula {
            Formula::TRUE => Formulas::new(),
            _ if self.is_and(formula) => self.graph.open(formula).1,
            _ => Formulas::from_slice(&[formula]),
        }
    }

    /// The flattened conjunction, without `true` or repeats. It is `false` if it holds a part and its negation.
    pub fn and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Rewritten {
        let mut parts: Formulas = parts.into_iter().filter(|&part| part != Formula::TRUE).collect();
        parts.dedup();
        if parts.len() < 2 {
            return Ok(self.graph.and(parts));
        }
        let (mut flat, mut signs) = (Formulas::new(), FxHashMap::default());
        for part in parts {
            let small = self.graph.children(part).len() <= FLATTEN_LIMIT;
            for part in if small { self.conjuncts(part) } else { Formulas::from_slice(&[part]) } {
                self.meter.spend(1 + part.args.len())?;
                match signs.insert(part.positive(), part) {
                    None if part != Formula::FALSE => flat.push(part),
                    Some(earlier) if earlier == part => {}
                    _ => return Ok(Formula::FALSE),
                }
            }
        }
        Ok(self.graph.and(flat))
    }

    pub(super) fn or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Rewritten {
        Ok(!self.and(parts.into_iter().map(|part| !part))?)
    }

    pub(super) fn iff(&mut self, left: Formula, right: Formula) -> Formula {
        if left.positive() == right.positive() {
            return self.graph.constant(left == right);
        }
        for (constant, other) in [(left, right), (right, left)] {
            if self.graph.shape(constant).kind == Kind::True {
                return other.negated_if(constant.is_negated());
            }
        }
        self.graph.iff(left, right)
    }
}
