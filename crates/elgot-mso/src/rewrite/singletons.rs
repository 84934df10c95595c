//! Quantified positions as sets with one element, in string mode.
//!
//! A first-order variable is the first 1 of its track, so the automaton for `p in P` must remember whether it has
//! seen `p`, and one for k such conjuncts has 2^k states. A quantifier loses nothing by trying only tracks with a
//! single 1. Below it `p in P` can then be `p sub P`, which remembers nothing, and `p < q` can remember `q` in place
//! of `p`. Each replacement agrees with its atom on such tracks, and the quantifier gets the conjunct that its
//! track has a single 1.
//!
//! The result no longer depends on positions alone, so this comes after all other rewriting.

use elgot_automata::{Basic, Order};
use elgot_source::deep;
use rustc_hash::FxHashMap;

use super::{Rewriter, Rewritten};
use crate::graph::{Formulas, Kind, ShapeId};
use crate::{Atom, Formula, Var};

/// A conjunction is changed if that spares it from remembering this many variables.
const WORTHWHILE: u32 = 3;

/// A set of formal variables. Those past the first 64 are in none.
type Mask = u64;

fn bit(var: Var) -> Mask {
    1u64.checked_shl(var.number() as u32).unwrap_or(0)
}

/// What can stand for a conjunct, if the variables in `needs` are singletons.
struct Replacement {
    basic: Basic,
    args: [Var; 2],
    needs: Mask,
}

#[derive(Default)]
pub(super) struct Singletons {
    /// For each shape, the formal variables that it would help to be singletons, and whether any do further down.
    wishes: FxHashMap<ShapeId, (Mask, bool)>,
    rewritten: FxHashMap<(ShapeId, Mask), Formula>,
}

impl Rewriter<'_> {
    /// An equivalent formula in which some quantified positions are singletons.
    pub(super) fn with_singletons(&mut self, formula: Formula) -> Rewritten {
        self.singled(formula, 0)
    }

    /// For each part of a conjunction, its replacement. There are none unless they are worthwhile together.
    fn replacements(&self, conjunction: Formula) -> Vec<Option<Replacement>> {
        let parts = self.graph.children(conjunction);
        if self.graph.shape(conjunction).kind != Kind::And || parts.len() < WORTHWHILE as usize {
            return Vec::new();
        }
        let mut uses = [0u32; 64];
        parts
            .iter()
            .flat_map(|&part| self.graph.free_vars(part))
            .for_each(|var| uses.iter_mut().skip(var.number()).take(1).for_each(|count| *count += 1));
        let replace = |&part: &Formula| {
            let (Kind::Atom(Atom::Basic(basic)), &[a, b]) = (&self.graph.shape(part).kind, self.graph.free_vars(part))
            else {
                return None;
            };
            let is_hub = |hub: Var, other: Var| uses[hub.number()] > uses[other.number()];
            let (basic, args, needs) = match (basic, part.is_negated()) {
                _ if bit(a) == 0 || bit(b) == 0 => return None,
                (Basic::In, false) => (Basic::Subset, [a, b], bit(a)),
                (Basic::In, true) => (Basic::Disjoint, [a, b], bit(a)),
                (Basic::Equal1, false) => (Basic::Equal2, [a, b], bit(a) | bit(b)),
                (Basic::Equal1, true) => (Basic::Disjoint, [a, b], bit(a) | bit(b)),
                (Basic::Less, false) if is_hub(b, a) => (Basic::AllLess, [a, b], bit(a)),
                (Basic::Less, true) if is_hub(a, b) => (Basic::AllLessEqual, [b, a], bit(b)),
                _ => return None,
            };
            Some(Replacement { basic, args, needs })
        };
        let found: Vec<_> = parts.iter().map(replace).collect();
        if needed(&found).count_ones() >= WORTHWHILE { found } else { Vec::new() }
    }

    fn wishes(&mut self, formula: Formula) -> (Mask, bool) {
        if let Some(&known) = self.singletons.wishes.get(&formula.shape()) {
            return known;
        }
        let mut mask = needed(&self.replacements(formula));
        let mut any = mask != 0;
        for child in Formulas::from_slice(self.graph.children(formula)) {
            let (inner, below) = deep(|| self.wishes(child));
            let args = self.graph.free_vars(child).iter().take(64).enumerate();
            mask = args.filter(|(number, _)| inner >> number & 1 == 1).fold(mask, |mask, (_, &var)| mask | bit(var));
            any |= below;
        }
        *self.singletons.wishes.entry(formula.shape()).or_insert((mask, any))
    }

    /// `formula`, where those of its variables that are in `singles` are singletons.
    fn singled(&mut self, formula: Formula, singles: Mask) -> Rewritten {
        let (wished, any) = self.wishes(formula);
        if !any {
            return Ok(formula);
        }
        let args = self.graph.free_vars(formula).iter().take(64).enumerate();
        let own =
            args.filter(|(_, var)| singles & bit(**var) != 0).fold(0, |own, (number, _)| own | 1 << number) & wished;
        let generic = match self.singletons.rewritten.get(&(formula.shape(), own)) {
            Some(&known) => known,
            None => {
                let result = self.within(formula, |this| this.singled_new(formula, own, wished))?;
                *self.singletons.rewritten.entry((formula.shape(), own)).or_insert(result)
            }
        };
        Ok(self.graph.instance_like(generic, formula).negated_if(formula.is_negated()))
    }

    /// The formula's shape, rewritten over its formal variables.
    fn singled_new(&mut self, formula: Formula, mut singles: Mask, wished: Mask) -> Rewritten {
        let (kind, bound) =
            (self.graph.shape(formula).kind.clone(), self.graph.list(self.graph.shape(formula).locals).to_vec());
        let chosen: Vec<Var> =
            bound.iter().copied().filter(|&var| var.order() == Order::First && wished & bit(var) != 0).collect();
        singles = chosen.iter().fold(singles, |singles, &var| singles | bit(var));
        let (mut children, replacements) =
            (Formulas::from_slice(self.graph.children(formula)), self.replacements(formula));
        for (at, child) in children.iter_mut().enumerate() {
            *child = match replacements.get(at) {
                Some(Some(new)) if new.needs & !singles == 0 => self.graph.atom(new.basic.clone(), &new.args),
                _ => self.singled(*child, singles)?,
            };
        }
        if !chosen.is_empty() {
            let mut parts = self.conjuncts(children[0]);
            parts.extend(chosen.iter().map(|&var| self.graph.atom(Basic::Singleton, &[var])));
            children[0] = self.graph.and(parts);
        }
        Ok(self.graph.make(kind, &bound, &children))
    }
}

fn needed(replacements: &[Option<Replacement>]) -> Mask {
    replacements.iter().flatten().fold(0, |mask, replacement| mask | replacement.needs)
}
