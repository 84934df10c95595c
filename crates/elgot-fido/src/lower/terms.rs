//! Terms as formulas.
//!
//! No atom relates positions of two trees: a position that may lie in several is split into a case for each.

use std::collections::BTreeSet;
use std::rc::Rc;

use elgot_source::deep;
use elgot_typed::logic::{Formula, Position, Relation};

use super::values::{Case, Payload, Symbolic};
use super::{Lowered, Lowering, TreeCode};
use crate::program::{Label, Place, Scope, Set, SetId, SetOperator, Sort, VarId};
use crate::types::TypeSet;

/// A position term, in the case that it lies in one tree.
pub(super) struct Spot<'p> {
    guard: Formula,
    tree: Rc<TreeCode>,
    start: Position,
    steps: &'p [&'p str],
    /// The types that it may have there.
    types: TypeSet,
}

impl<'p> Lowering<'p, '_> {
    /// The trees that the names in a scope stand for, where some node can lie in the scope.
    pub(super) fn trees_of(&self, scope: &Scope) -> Vec<Rc<TreeCode>> {
        let actual = BTreeSet::from_iter(scope.trees.iter().map(|&tree| self.actual(tree)));
        actual.iter().map(|tree| self.trees[tree].clone()).filter(|it| !it.among(&scope.types).is_empty()).collect()
    }

    pub(super) fn actual(&self, tree: VarId) -> VarId {
        self.aliases.get(&tree).copied().unwrap_or(tree)
    }

    fn spots<'q>(&mut self, place: &'q Place) -> Lowered<Vec<Spot<'q>>> {
        let (types, mut spots) = (&self.program.types, Vec::new());
        let starts = match &self.program[place.start].sort {
            Sort::Tree(root) => {
                let tree = self.trees[&self.actual(place.start)].clone();
                vec![(Formula::TRUE, Position::root(tree.universe), [*root].into(), tree)]
            }
            _ => {
                let (encoding, scope) = (self.encodings[&place.start].clone(), self.program.scope(place.start));
                let selector = self.logic.truths(&encoding.booleans);
                let case = |(index, (tree, var)): (u64, &(Rc<TreeCode>, _))| {
                    (self.logic.spells(&selector, index), Position::from(*var), tree.among(&scope.types), tree.clone())
                };
                (0..).zip(&encoding.per_tree).map(case).collect()
            }
        };
        for (guard, start, first, tree) in starts {
            self.meter.spend(8 * (1 + place.steps.len()) * tree.types.len())?;
            let types = place.steps.iter().fold(first, |so_far: TypeSet, name| types.step(&so_far, name));
            spots.push(Spot { guard, tree, start, steps: &place.steps, types });
        }
        Ok(spots)
    }

    /// What `say` says of the position that a spot comes to.
    fn at(&mut self, spot: &Spot, say: impl FnOnce(&mut Self, Position) -> Lowered) -> Lowered {
        let (mut here, mut arrived) = (spot.start.clone(), Formula::TRUE);
        let mut bound = Vec::new();
        for name in spot.steps {
            self.meter.spend(32)?;
            let next = self.logic.position(name, spot.tree.region);
            let step = self.step(&spot.tree, name, here, next)?;
            arrived = self.logic.exists(&bound, arrived, step);
            (here, bound) = (next.into(), vec![next]);
        }
        // The steps lead to exactly one position, so a constant needs none of them.
        Ok(match say(self, here)? {
            Formula::TRUE => Formula::TRUE,
            said => self.logic.exists(&bound, arrived, said),
        })
    }

    /// What `say` says of a position, in whichever tree it lies.
    fn anywhere(&mut self, place: &Place, mut say: impl FnMut(&mut Self, &Spot, Position) -> Lowered) -> Lowered {
        let mut cases = Vec::new();
        for spot in self.spots(place)? {
            let said = self.at(&spot, |this, here| say(this, &spot, here))?;
            cases.push(self.logic.and([spot.guard, said]));
        }
        Ok(self.logic.or(cases))
    }

    /// The position `here` of `tree`, which has one of `types` if it is a node, is so related to `place`.
    fn relates_to(
        &mut self,
        relation: Relation,
        tree: &TreeCode,
        here: &Position,
        types: &TypeSet,
        place: &Place,
    ) -> Lowered {
        self.anywhere(place, |this, spot, there| {
            let apart =
                spot.tree.variable != tree.variable || relation == Relation::Equal && spot.types.is_disjoint(types);
            Ok(if apart { Formula::FALSE } else { this.logic.relate(relation, here.clone(), there) })
        })
    }

    pub(super) fn relation(&mut self, relation: Relation, left: &Place, right: &Place) -> Lowered {
        self.anywhere(left, |this, spot, here| this.relates_to(relation, &spot.tree, &here, &spot.types, right))
    }

    pub(super) fn is_in(&mut self, place: &Place, set: SetId) -> Lowered {
        self.anywhere(place, |this, spot, here| this.holds(set, &spot.tree, &here, &spot.types))
    }

    /// The set holds the node `here` of `tree`, which has one of `types`.
    fn holds(&mut self, set: SetId, tree: &TreeCode, here: &Position, types: &TypeSet) -> Lowered {
        self.meter.spend(8)?;
        let (set, scope) = self.program.set(set);
        Ok(match *set {
            _ if scope.types.is_disjoint(types) => Formula::FALSE,
            Set::Variable(variable) => self.variable_holds(variable, tree, here),
            Set::Listed(ref places) => {
                let cases = places.iter().map(|place| self.relates_to(Relation::Equal, tree, here, types, place));
                cases.collect::<Lowered<Vec<_>>>().map(|cases| self.logic.or(cases))?
            }
            Set::Operation(operator, left, right) => {
                let left = deep(|| self.holds(left, tree, here, types))?;
                let right = deep(|| self.holds(right, tree, here, types))?;
                match operator {
                    SetOperator::Union => self.logic.or([left, right]),
                    SetOperator::Inter => self.logic.and([left, right]),
                    SetOperator::Minus => self.logic.and([left, !right]),
                }
            }
        })
    }

    fn variable_holds(&mut self, variable: VarId, tree: &TreeCode, here: &Position) -> Formula {
        let Some(encoding) = self.encodings.get(&variable) else {
            return (self.actual(variable) == tree.variable).into();
        };
        let own = encoding.per_tree.iter().find(|(its, _)| its.variable == tree.variable);
        own.map_or(Formula::FALSE, |&(_, set)| self.logic.member(here.clone(), set))
    }

    /// What `say` says of every node of the trees in either scope.
    fn everywhere(
        &mut self,
        scopes: [&Scope; 2],
        mut say: impl FnMut(&mut Self, &TreeCode, &Position, &TypeSet) -> Lowered,
    ) -> Lowered {
        let both = Scope { trees: &scopes[0].trees | &scopes[1].trees, types: &scopes[0].types | &scopes[1].types };
        let mut parts = Vec::new();
        for tree in self.trees_of(&both) {
            let p = self.logic.position("p", tree.region);
            let said = say(self, &tree, &p.into(), &tree.types.keys().copied().collect())?;
            let is_node = self.logic.member(p, tree.nodes);
            // A tree has a root, so what is false of each node is false of all.
            parts.push(if said == Formula::FALSE { said } else { self.logic.forall(&[p], is_node, said) });
        }
        Ok(self.logic.and(parts))
    }

    /// `link` joins the two memberships of each node.
    pub(super) fn compare_sets(
        &mut self,
        left: SetId,
        right: SetId,
        link: fn(&mut elgot_typed::Logic, Formula, Formula) -> Formula,
    ) -> Lowered {
        self.everywhere([&self.program.set(left).1, &self.program.set(right).1], |this, tree, here, types| {
            let (left, right) = (this.holds(left, tree, here, types)?, this.holds(right, tree, here, types)?);
            Ok(link(&mut this.logic, left, right))
        })
    }

    /// The set variable equals the set.
    pub(super) fn is_set(&mut self, variable: VarId, set: SetId) -> Lowered {
        self.everywhere([&self.program.scope(variable), &self.program.set(set).1], |this, tree, here, types| {
            let (left, right) = (this.variable_holds(variable, tree, here), this.holds(set, tree, here, types)?);
            Ok(this.logic.iff(left, right))
        })
    }

    pub(super) fn label(&mut self, label: &Label) -> Lowered<Symbolic> {
        let one = |base, guard, payload| Symbolic {
            cases: vec![Case { base, guard, payload }],
            total: guard == Formula::TRUE,
        };
        Ok(match label {
            Label::Any(bases) => {
                self.meter.spend(bases.len())?;
                let cases = bases.iter().map(|&base| Case { base, guard: Formula::TRUE, payload: Payload::Any });
                Symbolic { cases: cases.collect(), total: true }
            }
            Label::Scalar(base, index) => one(*base, Formula::TRUE, self.coder().number(*base, *index)),
            Label::Tuple(base, parts) => {
                let parts = parts.iter().map(|part| deep(|| self.label(part))).collect::<Lowered<Vec<_>>>()?;
                let defined = Vec::from_iter(parts.iter().map(|part| self.coder().defined(part)));
                one(*base, self.logic.and(defined), Payload::Tuple(parts))
            }
            Label::Variable(variable) => {
                let Sort::Domain(id) = self.program[*variable].sort else { unreachable!("it was checked") };
                let (domain, bits) =
                    (&self.program.types[id].labels, self.logic.truths(&self.encodings[variable].booleans));
                self.meter.spend(domain.size)?;
                self.coder().decode(domain, &bits)
            }
            Label::Read(place) => self.read(place)?,
            Label::Cast(inner, bases) => {
                let mut value = deep(|| self.label(inner))?;
                value.cases.retain(|case| bases.contains(&case.base));
                Symbolic { total: false, ..value }
            }
            Label::Respell(inner, pairs) => {
                let (value, mut cases) = (deep(|| self.label(inner))?, Vec::new());
                for &(from, to) in pairs {
                    for case in value.cases.iter().filter(|case| case.base == from) {
                        self.coder().respell(case, to, &mut cases)?;
                    }
                }
                Symbolic { cases, total: false }
            }
        })
    }

    /// Each bit of the label is a formula of its own, which lets the planner put it in a domain variable's place.
    fn read(&mut self, place: &Place) -> Lowered<Symbolic> {
        let mut cases = Vec::new();
        for spot in self.spots(place)? {
            self.meter.spend(spot.tree.bits.len())?;
            let bits = spot.tree.bits.iter().map(|&bit| self.at(&spot, |this, here| Ok(this.logic.member(here, bit))));
            let bits = bits.collect::<Lowered<Vec<_>>>()?;
            for &id in &spot.types {
                let domain = &self.program.types[id].labels;
                self.meter.spend(domain.size)?;
                let typed = self.at(&spot, |this, here| this.has_type(&spot.tree, &here, &spot.types, &[id].into()))?;
                for case in self.coder().decode(domain, &bits[spot.tree.types[&id].tag.len()..]).cases {
                    cases.push(Case { guard: self.logic.and([spot.guard, typed, case.guard]), ..case });
                }
            }
        }
        Ok(Symbolic { cases, total: true })
    }
}
