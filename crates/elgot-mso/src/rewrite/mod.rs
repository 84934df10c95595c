//! Rewriting, in two-valued logic.
//!
//! Most laws of logic fail for three values: `false & φ` is don't-care where `φ` is, and a quantifier cannot
//! pass a restriction. So a stable formula is first [`Split`] into where it is defined and what it says there.
//! Both parts are two-valued, are read only where every free first-order variable is a position, and have
//! quantifiers that range over positions. All the usual laws hold of them.

mod connectives;
mod quantifiers;
mod singletons;
mod substitute;

use elgot_automata::Padding;
use elgot_budget::{Exhausted, Meter};
use elgot_source::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Formulas, Kind, Reading, ShapeId, Vars};
use crate::{Formula, Graph, Optimisation, Optimisations};

/// A three-valued formula as two two-valued ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    /// Where it is not don't-care.
    pub defined: Formula,
    /// Whether it is true, where it is defined. Elsewhere this means nothing.
    pub value: Formula,
}

pub(crate) struct Rewriter<'a> {
    pub graph: &'a mut Graph,
    optimisations: Optimisations,
    meter: Meter,
    splits: FxHashMap<ShapeId, Split>,
    scoped: FxHashMap<ShapeId, Formula>,
    substituted: FxHashMap<(ShapeId, Vec<substitute::Term>), Formula>,
    singletons: singletons::Singletons,
}

/// The variables of a quantifier, each with its place among them.
type Bound = FxHashMap<crate::Var, usize>;

type Rewritten<T = Formula> = Result<T, Exhausted>;

impl<'a> Rewriter<'a> {
    pub fn new(graph: &'a mut Graph, optimisations: Optimisations, meter: Meter) -> Self {
        let (splits, scoped, substituted, singletons) = Default::default();
        Self { graph, optimisations, meter, splits, scoped, substituted, singletons }
    }

    /// Runs a step of a recursion on `formula`, and tags what it builds with that formula's origin.
    fn within<T>(&mut self, formula: Formula, step: impl FnOnce(&mut Self) -> Rewritten<T>) -> Rewritten<T> {
        self.meter.spend(8 + formula.args.len())?;
        let outer = self.graph.set_origin(self.graph.shape(formula).origin);
        let result = deep(|| step(self))?;
        self.graph.set_origin(outer);
        Ok(result)
    }

    /// The two parts of a stable formula, ready to be planned.
    pub fn rewrite(&mut self, formula: Formula) -> Rewritten<Split> {
        let split = self.split(formula)?;
        if self.graph.guide().is_some() || !self.optimisations.has(Optimisation::Singletons) {
            return Ok(split);
        }
        Ok(Split { defined: split.defined, value: self.with_singletons(split.value)? })
    }

    fn split(&mut self, formula: Formula) -> Rewritten<Split> {
        let generic = match self.splits.get(&formula.shape()) {
            Some(&known) => known,
            None => {
                let split = self.within(formula, |this| this.split_new(this.graph.generic(formula)))?;
                *self.splits.entry(formula.shape()).or_insert(split)
            }
        };
        let [defined, value] = [generic.defined, generic.value].map(|part| self.graph.instance_like(part, formula));
        Ok(Split { defined, value: value.negated_if(formula.is_negated()) })
    }

    fn split_new(&mut self, formula: Formula) -> Rewritten<Split> {
        let (mut locals, children) = self.graph.open(formula);
        let (defined, value) = match self.graph.shape(formula).kind.clone() {
            Kind::True => (Formula::TRUE, Formula::TRUE),
            Kind::Atom(atom) => (Formula::TRUE, self.atom(atom, &locals)),
            Kind::Stored(index, _) => {
                let is_total = !self.graph.stored(index).has(elgot_automata::Status::DontCare);
                let mut read = |reading| self.graph.make(Kind::Stored(index, reading), &locals, &[]);
                (if is_total { Formula::TRUE } else { read(Reading::Defined) }, read(Reading::Accepted))
            }
            Kind::And => {
                let (mut defined, mut values) = (Formulas::new(), Formulas::new());
                for part in self.written_conjuncts(children) {
                    let split = self.split(part)?;
                    defined.push(split.defined);
                    values.push(split.value);
                }
                (self.and(defined)?, self.and(values)?)
            }
            Kind::Iff => {
                let (left, right) = (self.split(children[0])?, self.split(children[1])?);
                (self.and([left.defined, right.defined])?, self.iff(left.value, right.value))
            }
            Kind::Restrict => {
                let inner = self.split(children[0])?;
                (self.and([inner.defined, inner.value])?, Formula::TRUE)
            }
            Kind::Exists(Padding::Zeros) => {
                let mut body = children[0];
                while self.is_exists(body) && !self.splits.contains_key(&body.shape()) {
                    let (more, inner) = self.graph.open(body);
                    self.meter.spend(body.args.len())?;
                    locals.extend(more);
                    body = inner[0];
                }
                self.split_exists(&locals, body)?
            }
            Kind::Prefix | Kind::Exists(Padding::None) => unreachable!("only stable formulas are split"),
        };
        Ok(Split { defined, value })
    }

    /// The quantifier is defined where some value makes the body defined, and true where some value makes it
    /// defined and true. The conditions that do not mention `vars` hold wherever the quantifier is defined, so
    /// the value need not repeat them: that is what keeps restrictions out of the inner automata.
    fn split_exists(&mut self, vars: &Vars, body: Formula) -> Rewritten<(Formula, Formula)> {
        let body = self.split(body)?;
        let bound: FxHashSet<_> = vars.iter().collect();
        let mut inner = self.conjuncts(body.defined);
        inner.retain(|part| self.graph.free_vars(*part).iter().any(|var| bound.contains(var)));
        inner.push(body.value);
        let inner = self.and(inner)?;
        Ok((self.exists(vars, body.defined)?, self.exists(vars, inner)?))
    }

    /// Opens conjunctions that are nested in the source, from the top, so that a long chain is read once.
    fn written_conjuncts(&mut self, mut pending: Formulas) -> Formulas {
        let (mut parts, mut opened) = (Formulas::new(), FxHashSet::default());
        pending.reverse();
        while let Some(part) = pending.pop() {
            // A shape that comes again is worth splitting once, and opening each use could take exponential time.
            if self.is_and(part) && !self.splits.contains_key(&part.shape()) && opened.insert(part.shape()) {
                pending.extend(self.graph.open(part).1.into_iter().rev());
            } else {
                parts.push(part);
            }
        }
        parts
    }

    pub fn is_and(&self, formula: Formula) -> bool {
        !formula.is_negated() && self.graph.shape(formula).kind == Kind::And
    }

    fn is_exists(&self, formula: Formula) -> bool {
        !formula.is_negated() && self.graph.shape(formula).kind == Kind::Exists(Padding::Zeros)
    }
}
