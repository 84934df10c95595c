//! Reads a recursive definition as rules, and finds the moves of a system among them.
//!
//! A definition's body is a union of rules of the form `exist V (fixed & varying)`, where the varying factors are
//! those that depend on the fixed point being computed. A greatest fixed point is treated as the least one of its
//! complement. A rule whose only varying factor is the predicate itself is a step along a relation.

use elgot_mdd::{Diagram, Level, Moves, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Solve;
use super::evaluate::Evaluator;
use crate::arena::Id;
use crate::term::{Digit, Shape, Term, Terms};

/// The fixed factors of a rule are made one relation if that takes no more than this many branches, plus a few
/// for each of theirs. Otherwise they are applied one after the other.
const CLUSTER: usize = 100_000;

#[derive(Clone, Default)]
pub(super) struct Rule {
    pub bound: Vec<Id<Digit>>,
    pub fixed: Vec<Term>,
    pub varying: Vec<Term>,
}

/// The rules of `body`. Terms deeper than `block` vary.
pub(super) fn rules_of(terms: &Terms, body: Term, block: usize) -> Vec<Rule> {
    // Distributing copies the context into every rule, which must not become quadratic. So it stops once this much
    // has been copied, and one disjunction may copy at most that much.
    const ENOUGH_COPIED: usize = 1 << 16;
    const LARGEST_COPY: usize = 1 << 22;
    let (mut rules, mut pending, mut copied) = (Vec::new(), vec![(body, Rule::default())], 0);
    while let Some((term, mut rule)) = pending.pop() {
        let copy = terms[term].parts().len().saturating_mul(rule.fixed.len() + rule.bound.len());
        match &terms[term] {
            _ if terms.depth(term) <= block => rule.fixed.extend(terms.conjuncts(&term)),
            Shape::And(parts) if term.is_negated() && copied < ENOUGH_COPIED && copy <= LARGEST_COPY => {
                copied += copy;
                pending.extend(parts.iter().rev().map(|&part| (!part, rule.clone())));
                continue;
            }
            Shape::Exists(bound, inner) if !term.is_negated() => {
                rule.bound.extend(bound.iter());
                pending.push((*inner, rule));
                continue;
            }
            _ => {
                let (varying, fixed): (Vec<Term>, Vec<Term>) =
                    terms.conjuncts(&term).iter().partition(|&&part| terms.depth(part) > block);
                rule.fixed.extend(&fixed);
                if varying.len() == 1 && !fixed.is_empty() {
                    pending.push((varying[0], rule));
                    continue;
                }
                rule.varying = varying;
            }
        }
        rules.push(rule);
    }
    rules
}

/// The rules of a predicate that step from its own tuples, as moves.
pub(super) struct System {
    pub moves: Moves,
    /// The rules that the moves stand for.
    pub rules: Vec<usize>,
    /// What every rule asks of the tuple that it starts from, and of the one that it reaches. Left in the moves,
    /// a condition on the whole tuple would make all of them global.
    pub guards: [Diagram; 2],
}

/// A rule that steps from `arguments` to the parameters.
struct Step<'a> {
    index: usize,
    arguments: &'a [Id<Digit>],
    /// Conditions on one end only, over the parameters' levels, each with its original.
    guards: [Vec<(Diagram, Diagram)>; 2],
    others: Vec<Term>,
}

impl<'a> Evaluator<'a, '_> {
    /// `factors` as one diagram, less the levels `private`, if that is cheap.
    pub(super) fn cluster(&mut self, factors: &[Diagram], private: &[Level]) -> Solve<Option<Diagram>> {
        if let ([only], []) = (factors, private) {
            return Ok(Some(only.clone()));
        }
        let (strategy, manager) = (self.strategy(), &mut *self.engine.manager);
        let most = CLUSTER + 4 * factors.iter().map(|factor| manager.size(factor)).sum::<usize>();
        let whole =
            manager.attempt(16 * most as u64, |manager| manager.conjoin(factors.to_vec(), private, strategy))?;
        Ok(whole.filter(|whole| manager.size(whole) <= most))
    }

    pub(super) fn system(&mut self, member: usize, rules: &[Rule]) -> Solve<Option<System>> {
        let mut steps = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            steps.extend(self.step(member, index, rule)?);
        }
        let Some(first) = steps.first() else { return Ok(None) };
        let shared = [0, 1].map(|end| {
            let everywhere =
                |guard: &Diagram| steps.iter().all(|step| step.guards[end].iter().any(|other| other.0 == *guard));
            first.guards[end].iter().map(|guard| guard.0.clone()).filter(everywhere).collect::<Vec<_>>()
        });
        let parameters = &self.lowered.members[member].parameters;
        let mut places: Vec<usize> = (0..parameters.len()).collect();
        places.sort_by_key(|&place| self.variable(parameters[place]));
        let (mut moves, mut used) =
            (Moves::new(places.iter().map(|&place| self.variable(parameters[place])).collect()), Vec::new());
        for step in steps {
            let mut factors = self.factors(&step.others)?;
            for (guards, shared) in step.guards.into_iter().zip(&shared) {
                factors.extend(guards.into_iter().filter(|guard| !shared.contains(&guard.0)).map(|guard| guard.1));
            }
            let private = self.levels_of(&without(&rules[step.index].bound, step.arguments));
            if let Some(relation) = self.cluster(&factors, &private)? {
                let ends = places
                    .iter()
                    .map(|&place| [step.arguments[place], parameters[place]].map(|digit| self.variable(digit).level));
                let (roles, pairs) = pair_up(ends);
                let relation = self.engine.manager.rename(&relation, &pairs)?;
                self.engine.manager.add_moves(&relation, &roles, &mut moves)?;
                used.push(step.index);
            }
        }
        let [sources, targets] = shared;
        let guards = [self.conjoin(sources, &[])?, self.conjoin(targets, &[])?];
        Ok((!used.is_empty()).then_some(System { moves, rules: used, guards }))
    }

    fn step(&mut self, member: usize, index: usize, rule: &Rule) -> Solve<Option<Step<'a>>> {
        let (terms, member) = (&self.lowered.terms, &self.lowered.members[member]);
        let [call] = rule.varying[..] else { return Ok(None) };
        let Shape::Call(callee, arguments) = &terms[call] else { return Ok(None) };
        let bound: FxHashSet<_> = rule.bound.iter().collect();
        let is_plain = arguments
            .iter()
            .zip(&member.parameters)
            .all(|(argument, parameter)| argument == parameter || bound.contains(argument));
        if *callee != member.predicate || !is_plain {
            return Ok(None);
        }
        let to_parameters: FxHashMap<_, _> = arguments.iter().zip(&member.parameters).collect();
        let (mut guards, mut others) = ([Vec::new(), Vec::new()], Vec::new());
        for &factor in &rule.fixed {
            let free = terms.free(factor);
            if free.iter().all(|digit| !bound.contains(digit)) {
                let guard = self.evaluate(factor)?;
                guards[1].push((guard.clone(), guard));
            } else if free.iter().all(|digit| to_parameters.contains_key(digit)) {
                let pairs: Vec<_> = free
                    .iter()
                    .map(|digit| (self.variable(*digit).level, self.variable(*to_parameters[digit]).level))
                    .collect();
                let guard = self.evaluate(factor)?;
                guards[0].push((self.engine.manager.rename(&guard, &pairs)?, guard));
            } else {
                others.push(factor);
            }
        }
        Ok(Some(Step { index, arguments, guards, others }))
    }
}

pub(super) fn without(digits: &[Id<Digit>], excluded: &[Id<Digit>]) -> Vec<Id<Digit>> {
    let excluded: FxHashSet<_> = excluded.iter().collect();
    digits.iter().copied().filter(|digit| !excluded.contains(digit)).collect()
}

/// From the levels of each variable before and after a step, its role and the renaming that moves expect.
pub(super) fn pair_up(ends: impl Iterator<Item = [Level; 2]>) -> (Vec<Role>, Vec<(Level, Level)>) {
    let (mut roles, mut pairs) = (Vec::new(), Vec::new());
    for ([source, target], upper) in ends.zip((0..).step_by(2)) {
        roles.push(match source.cmp(&target) {
            std::cmp::Ordering::Less => Role::SourceFirst,
            std::cmp::Ordering::Equal => Role::Kept,
            std::cmp::Ordering::Greater => Role::TargetFirst,
        });
        pairs.push((source.min(target), upper));
        pairs.extend((source != target).then_some((source.max(target), upper + 1)));
    }
    (roles, pairs)
}
