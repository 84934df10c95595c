//! Removing a quantified variable that a conjunct defines.
//!
//! `ex x: x = t & φ` is `φ[t/x]` if `x` is not in `t` and can take every value that `t` can. For a first-order
//! variable the two tracks may differ, but a stable formula sees only the position.

use elgot_automata::{Basic, Order};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bound, Rewriter, Rewritten};
use crate::graph::{Formulas, Kind, Vars};
use crate::{Atom, Formula, Var};

/// What replaces a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Var(Var),
    /// Only for a Boolean variable.
    Formula(Formula),
}

impl Rewriter<'_> {
    /// Definitions among `parts` of variables in `bound`. No term mentions a variable that is defined.
    pub(super) fn definitions(&mut self, bound: &Bound, parts: &[Formula]) -> FxHashMap<Var, Term> {
        let (mut found, mut used) = (FxHashMap::default(), FxHashSet::default());
        for &part in parts {
            for (var, term) in self.readings(part).into_iter().flatten() {
                let mentioned = self.vars_of(&term);
                let free_of_defined = mentioned.iter().all(|other| *other != var && !found.contains_key(other));
                if bound.contains_key(&var) && !found.contains_key(&var) && !used.contains(&var) && free_of_defined {
                    used.extend(mentioned.iter().copied());
                    found.insert(var, term);
                }
            }
        }
        found
    }

    fn vars_of<'a>(&'a self, term: &'a Term) -> &'a [Var] {
        match term {
            Term::Var(var) => std::slice::from_ref(var),
            Term::Formula(formula) => self.graph.free_vars(*formula),
        }
    }

    /// The variable of a formula that is a Boolean variable or the negation of one.
    fn boolean(&self, formula: Formula) -> Option<Var> {
        let is_boolean = self.graph.shape(formula).kind == Kind::Atom(Atom::Basic(Basic::Boolean));
        is_boolean.then(|| self.graph.free_vars(formula)[0])
    }

    /// The ways to read `part` as saying what one variable is.
    fn readings(&mut self, part: Formula) -> [Option<(Var, Term)>; 2] {
        if let Some(var) = self.boolean(part) {
            return [Some((var, Term::Formula(self.graph.constant(!part.is_negated())))), None];
        }
        match (&self.graph.shape(part).kind, self.graph.free_vars(part)) {
            (Kind::Atom(Atom::Basic(Basic::Equal1 | Basic::Equal2)), &[a, b])
                if !part.is_negated() && a.same_sort(b) =>
            {
                [Some((a, Term::Var(b))), Some((b, Term::Var(a)))]
            }
            (Kind::Iff, args) if args.iter().any(|var| var.order() == Order::Boolean) => {
                let sides = self.graph.open(part).1;
                [(sides[0], sides[1]), (sides[1], sides[0])].map(|(side, other)| {
                    let term = other.negated_if(part.is_negated() != side.is_negated());
                    Some((
                        self.boolean(side)?,
                        self.boolean(term).filter(|_| !term.is_negated()).map_or(Term::Formula(term), Term::Var),
                    ))
                })
            }
            _ => [None; 2],
        }
    }

    /// `formula` with each variable in `terms` replaced, simplified.
    pub(super) fn substitute(&mut self, formula: Formula, terms: &FxHashMap<Var, Term>) -> Rewritten {
        let args = self.graph.free_vars(formula);
        if !args.iter().any(|var| terms.contains_key(var)) {
            return Ok(formula);
        }
        let mut terms: Vec<Term> = args.iter().map(|&var| terms.get(&var).copied().unwrap_or(Term::Var(var))).collect();
        let mentioned: Vars = terms.iter().flat_map(|term| self.vars_of(term)).copied().collect();
        let (pattern, actual) = self.graph.pattern(&mentioned);
        if actual.len() == terms.len() && terms.iter().all(|term| matches!(term, Term::Var(_))) {
            return Ok(self.graph.relabel(formula, &actual));
        }
        // Over formal variables, the work is shared by all calls that have the same pattern of arguments.
        let mut rest = &pattern[..];
        for term in &mut terms {
            let formals;
            (formals, rest) = rest.split_at(self.vars_of(term).len());
            *term = match *term {
                Term::Var(_) => Term::Var(formals[0]),
                Term::Formula(formula) => Term::Formula(self.graph.relabel(formula, formals)),
            };
        }
        let key = (formula.shape(), terms);
        let generic = match self.substituted.get(&key) {
            Some(&known) => known,
            None => {
                let result = self.within(formula, |this| this.substitute_new(this.graph.generic(formula), &key.1))?;
                *self.substituted.entry(key).or_insert(result)
            }
        };
        Ok(self.graph.instance(generic, &actual).negated_if(formula.is_negated()))
    }

    /// A shape with `terms[i]` for its parameter `i`.
    fn substitute_new(&mut self, generic: Formula, terms: &[Term]) -> Rewritten {
        let (locals, children) = self.graph.open(generic);
        let map = self.graph.free_vars(generic).iter().copied().zip(terms.iter().copied()).collect();
        let children =
            children.into_iter().map(|child| self.substitute(child, &map)).collect::<Rewritten<Formulas>>()?;
        match (self.graph.shape(generic).kind.clone(), terms) {
            (Kind::And, _) => self.and(children),
            (Kind::Iff, _) => Ok(self.iff(children[0], children[1])),
            (Kind::Exists(_), _) => self.exists(&locals, children[0]),
            (Kind::Atom(Atom::Basic(Basic::Boolean)), &[Term::Formula(formula)]) => Ok(formula),
            (kind, _) => Ok(self.leaf(kind, &locals, terms)),
        }
    }

    /// An atom or a ready-made automaton with terms for arguments. An automaton cannot take in a formula, so
    /// that argument stays a quantified variable.
    fn leaf(&mut self, kind: Kind, locals: &[Var], terms: &[Term]) -> Formula {
        let (mut args, mut bound, mut parts) = (Vars::new(), Vars::new(), Formulas::new());
        for local in locals {
            args.push(match terms[local.number()] {
                Term::Var(var) => var,
                Term::Formula(formula) => {
                    let var = self.graph.var(Order::Boolean);
                    let atom = self.graph.atom(Basic::Boolean, &[var]);
                    parts.push(self.iff(atom, formula));
                    bound.push(var);
                    var
                }
            });
        }
        parts.push(match kind {
            Kind::Atom(atom) => self.atom(atom, &args),
            _ => self.graph.make(kind, &args, &[]),
        });
        let body = self.graph.and(parts);
        if bound.is_empty() { body } else { self.graph.exists(&bound, body) }
    }
}
