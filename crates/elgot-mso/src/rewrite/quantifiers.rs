//! Existential quantifiers, pushed as far inward as they go.
//!
//! The rules need only two values and domains that are not empty. Every variable has some value: a tree has a
//! position in every state space, since a guide's are all reachable.

use elgot_automata::Order;
use rustc_hash::FxHashMap;

use super::substitute::Term;
use super::{Bound, Rewriter, Rewritten};
use crate::graph::{Formulas, Kind, Vars};
use crate::{Formula, Optimisation, Var};

/// A conjunct up to this size is cheap enough to repeat in each branch of a disjunction.
const GUARD_WEIGHT: u32 = 5;
/// The most such conjuncts that are repeated.
const GUARDS: usize = 5;
/// Each Boolean that is split on doubles the formula, so no quantifier is split into a larger one than this.
const SPLIT_WEIGHT: u64 = 2000;

impl Rewriter<'_> {
    pub(super) fn exists(&mut self, vars: &[Var], body: Formula) -> Rewritten {
        let plain = self.graph.exists(vars, body);
        // ex x: φ  =  φ,  where x is not in φ.
        if self.graph.shape(plain).locals.len() == 0 {
            return Ok(body);
        }
        let generic = match self.scoped.get(&plain.shape()) {
            Some(&known) => known,
            None => {
                // Until it is finished, a rule that comes back to this formula leaves it as it is.
                let generic = self.graph.generic(plain);
                self.scoped.insert(plain.shape(), generic);
                let result = self.within(plain, |this| {
                    let (vars, children) = this.graph.open(generic);
                    this.exists_new(vars, children[0])
                })?;
                self.scoped.insert(plain.shape(), result);
                result
            }
        };
        Ok(self.graph.instance_like(generic, plain))
    }

    fn exists_new(&mut self, mut vars: Vars, body: Formula) -> Rewritten {
        let parts = self.conjuncts(body);
        let bound: Bound = vars.iter().copied().zip(0..).collect();
        if self.optimisations.has(Optimisation::Substitute) {
            let terms = self.definitions(&bound, &parts);
            if !terms.is_empty() {
                let body = self.substitute(body, &terms)?;
                vars.retain(|var| !terms.contains_key(var));
                return self.exists(&vars, body);
            }
        }
        if !self.optimisations.has(Optimisation::Miniscope) {
            return self.settle(&vars, body);
        }
        // ex x: ex y: φ  =  ex x, y: φ
        if self.is_exists(body) {
            let (more, children) = self.graph.open(body);
            vars.extend(more);
            return self.exists(&vars, children[0]);
        }
        // ex x, y: φ(x) & ψ(y) & χ  =  (ex x: φ(x)) & (ex y: ψ(y)) & χ
        let groups = self.connected(&bound, &parts);
        if groups.len() > 1 {
            let mut scoped = Formulas::new();
            for group in groups {
                let group = self.graph.and(group);
                let own = self.bound_in(group, &bound, |_| true);
                scoped.push(self.exists(&own, group)?);
            }
            return self.and(scoped);
        }
        // ex x, y: φ(x) & ψ(x, y)  =  ex x: φ(x) & ex y: ψ(x, y)
        if parts.len() > 1
            && let Some(narrowed) = self.narrow(&bound, &parts)?
        {
            return self.exists(&vars, narrowed);
        }
        // ex x: γ & (φ | ψ)  =  (ex x: γ & φ) | (ex x: γ & ψ)
        if let Some(choice) = self.disjunction_to_split(&parts) {
            let mut branches = Formulas::new();
            for negated in self.conjuncts(!parts[choice]) {
                let branch =
                    self.and(parts.iter().enumerate().map(|(at, &part)| if at == choice { !negated } else { part }))?;
                branches.push(self.exists(&vars, branch)?);
            }
            return self.or(branches);
        }
        self.settle(&vars, body)
    }

    /// The bound variables of `formula` that are `wanted`, in the order of their declaration.
    fn bound_in(&self, formula: Formula, bound: &Bound, wanted: impl Fn(&Var) -> bool) -> Vars {
        let free = self.graph.free_vars(formula).iter().copied();
        let mut own: Vars = free.filter(|var| bound.contains_key(var) && wanted(var)).collect();
        own.sort_unstable_by_key(|var| bound[var]);
        own
    }

    /// The parts, grouped so that two that share a bound variable are together.
    fn connected(&self, bound: &Bound, parts: &[Formula]) -> Vec<Formulas> {
        fn root(leaders: &mut [usize], mut at: usize) -> usize {
            while leaders[at] != at {
                leaders[at] = leaders[leaders[at]];
                at = leaders[at];
            }
            at
        }
        let mut leaders: Vec<usize> = (0..parts.len()).collect();
        let mut first_use = FxHashMap::default();
        for (at, &part) in parts.iter().enumerate() {
            for &var in self.graph.free_vars(part).iter().filter(|var| bound.contains_key(var)) {
                let (a, b) = (root(&mut leaders, at), root(&mut leaders, *first_use.entry(var).or_insert(at)));
                leaders[a.max(b)] = a.min(b);
            }
        }
        let mut groups = vec![Formulas::new(); parts.len()];
        for (at, &part) in parts.iter().enumerate() {
            groups[root(&mut leaders, at)].push(part);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// The conjunction with each variable that only one part has bound in that part, if there is any such.
    fn narrow(&mut self, bound: &Bound, parts: &[Formula]) -> Rewritten<Option<Formula>> {
        let mut uses: FxHashMap<Var, usize> = FxHashMap::default();
        for &var in parts.iter().flat_map(|&part| self.graph.free_vars(part)).filter(|var| bound.contains_key(var)) {
            *uses.entry(var).or_default() += 1;
        }
        if !uses.values().any(|&count| count == 1) {
            return Ok(None);
        }
        let mut narrowed = Formulas::new();
        for &part in parts {
            let own = self.bound_in(part, bound, |var| uses[var] == 1);
            narrowed.push(self.exists(&own, part)?);
        }
        self.and(narrowed).map(Some)
    }

    /// The one disjunction among `parts`, if the others are only small guards.
    fn disjunction_to_split(&self, parts: &[Formula]) -> Option<usize> {
        let weight = |at: usize| self.graph.shape(parts[at]).weight;
        let choice = (0..parts.len()).filter(|&at| self.is_and(!parts[at])).max_by_key(|&at| weight(at))?;
        let is_guard = |at: usize| weight(at) <= GUARD_WEIGHT && !self.is_and(!parts[at]);
        (parts.len() <= GUARDS + 1 && (0..parts.len()).all(|at| at == choice || is_guard(at))).then_some(choice)
    }

    /// The quantifier, where no rule moves it. A tree automaton meets the Booleans last, at the root, so it must
    /// carry the outcome of each of their values; `ex0 b: φ` is cheaper as `φ[false/b] | φ[true/b]`.
    fn settle(&mut self, vars: &[Var], body: Formula) -> Rewritten {
        let booleans: Vars = vars.iter().copied().filter(|var| var.order() == Order::Boolean).collect();
        let splits = self.graph.guide().is_some() && self.optimisations.has(Optimisation::Booleans);
        let is_stored = |part: Formula| matches!(self.graph.shape(part).kind, Kind::Stored(..));
        let opaque = is_stored(body) || self.graph.children(body).iter().any(|&part| is_stored(part));
        let weight = u64::from(self.graph.shape(body).weight) << booleans.len().min(32);
        if !splits || opaque || booleans.is_empty() || weight > SPLIT_WEIGHT {
            return Ok(self.graph.exists(vars, body));
        }
        let mut branches = Formulas::new();
        for value in [Formula::FALSE, Formula::TRUE] {
            let branch = self.substitute(body, &FxHashMap::from_iter([(booleans[0], Term::Formula(value))]))?;
            branches.push(self.exists(vars, branch)?);
        }
        self.or(branches)
    }
}
