//! Types, and being a tree at all: as ready-made automata, or as formulas.
//!
//! The formulas share nothing with the automata but the answer for the empty tree. Types that depend on each other
//! get a set each, and a subtree has a type if its position is in that set whenever the sets are closed under the
//! equations. That is the least solution. The sets are finite, so they speak only of positions that the tree has.

use std::rc::Rc;
use std::sync::Arc;

use elgot_source::deep;
use elgot_typed::logic::{Formula, Position, Predicate, Relation, Var};
use elgot_typed::{Automaton, Result};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Lowering, TypesAs};
use crate::program::{Feature, Program, Type, TypeId};
use crate::types::{self, Machine, System};

/// What has been built for types.
pub(super) struct Types {
    form: TypesAs,
    /// For a type, and whether it is asked of a position or of the root.
    automata: FxHashMap<(TypeId, bool), Arc<Automaton>>,
    predicates: FxHashMap<TypeId, Predicate>,
    tree_automaton: Option<Arc<Automaton>>,
    tree_predicate: Option<Predicate>,
    equations: Option<Rc<Equations>>,
}

/// How the declared types depend on each other.
struct Equations {
    /// For each type on a cycle, the declared types on cycles with it.
    recursive: FxHashMap<TypeId, Rc<[TypeId]>>,
    /// Those that hold the empty tree.
    nullable: Vec<TypeId>,
}

/// What the formula for a part of a body is about.
struct Setting<'s> {
    bits: &'s [Var],
    sets: &'s FxHashMap<TypeId, Var>,
    nullable: &'s [TypeId],
}

impl Types {
    pub fn new(form: TypesAs) -> Self {
        let (automata, predicates) = Default::default();
        Self { form, automata, predicates, tree_automaton: None, tree_predicate: None, equations: None }
    }
}

fn recursive(program: &Program) -> FxHashMap<TypeId, Rc<[TypeId]>> {
    let edges =
        (0..).zip(&program.types).flat_map(|(whole, it)| it.parts().into_iter().map(move |part| (whole, part.0)));
    let graph = DiGraph::<(), ()>::from_edges(edges);
    let mut found = FxHashMap::default();
    for component in petgraph::algo::kosaraju_scc(&graph) {
        if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
            let ids = component.into_iter().map(|node: NodeIndex| TypeId(node.index() as u32));
            let mut group = Vec::from_iter(ids.filter(|&id| program.declaration(id).is_some()));
            group.sort_unstable();
            let group = Rc::<[TypeId]>::from(group);
            found.extend(group.iter().map(|&id| (id, group.clone())));
        }
    }
    found
}

impl Lowering<'_> {
    /// The sets `bits` encode a tree.
    pub(super) fn well_formed(&mut self, bits: &[Var]) -> Result<Formula> {
        if self.types.form == TypesAs::Formulas {
            let predicate = self.types.tree_predicate.unwrap_or_else(|| self.define_well_formed());
            self.types.tree_predicate = Some(predicate);
            return Ok(self
                .logic
                .call(predicate, Vec::from_iter(bits.iter().copied().map(elgot_typed::logic::Argument::Set))));
        }
        let automaton = match self.types.tree_automaton.take() {
            Some(built) => built,
            None => Arc::new(Automaton::Tree(types::well_formed(self.encoding, self.program.labels.len(), self.cx)?)),
        };
        Ok(self.logic.automaton(self.types.tree_automaton.insert(automaton).clone(), bits.to_vec()))
    }

    fn define_well_formed(&mut self) -> Predicate {
        let (p, bits) = self.position_and_tree(self.nodes);
        let (here, label) = (Position::from(p), self.logic.position("p", self.labels));
        let code = Vec::from_iter(bits.iter().map(|&bit| self.logic.member(label, bit)));
        let valid = self.logic.at_most(&code, self.program.labels.len() as u64);
        let (absent, childless) = (self.labelled(0, &here, &bits), self.childless(&here, &bits));
        let parts = [self.logic.forall(&[label], Formula::TRUE, valid), self.logic.forall(&[p], absent, childless)];
        let body = self.logic.and(parts);
        self.logic.define(
            "is_tree",
            "Every code is a label's or 0, and a position without a label has none below.",
            bits,
            body,
        )
    }

    fn childless(&mut self, at: &Position, bits: &[Var]) -> Formula {
        let features = 0..self.program.features.len() as Feature;
        let absent = Vec::from_iter(features.map(|it| self.labelled(0, &at.then(&self.encoding.way(&[it])), bits)));
        self.logic.and(absent)
    }

    /// The subtree at a position has a declared type.
    pub(super) fn of_type(&mut self, id: TypeId, at: &Position, bits: &[Var]) -> Result<Formula> {
        let declaration = self.program.declaration(id).expect("only declared types can be named").1;
        let outer = std::mem::replace(&mut self.logic.span, declaration);
        if self.types.form == TypesAs::Formulas {
            if !self.types.predicates.contains_key(&id) {
                deep(|| self.define_type(id))?;
            }
            self.logic.span = outer;
            return Ok(self.logic.call_at(self.types.predicates[&id], at.clone(), bits));
        }
        let at_position = *at != Position::root(0);
        let automaton = self.automaton(id, at_position)?;
        self.logic.span = outer;
        if !at_position {
            return Ok(self.logic.automaton(automaton, bits.to_vec()));
        }
        let p = self.logic.position("p", self.nodes);
        let (there, typed) =
            (self.logic.relate(Relation::Equal, p, at.clone()), self.logic.automaton(automaton, [bits, &[p]].concat()));
        Ok(self.logic.exists(&[p], there, typed))
    }

    fn automaton(&mut self, id: TypeId, at_position: bool) -> Result<Arc<Automaton>> {
        if let Some(built) = self.types.automata.get(&(id, at_position)) {
            return Ok(built.clone());
        }
        let machine = match self.machines.get(&id) {
            Some(built) => built.clone(),
            None => Rc::new(Machine::of(self.program, id, &mut self.meter)?),
        };
        let automaton = Arc::new(Automaton::Tree(types::of_type(self.encoding, &machine, id, at_position, self.cx)?));
        self.machines.insert(id, machine);
        Ok(self.types.automata.entry((id, at_position)).or_insert(automaton).clone())
    }

    fn equations(&mut self) -> Result<Rc<Equations>> {
        if let Some(known) = &self.types.equations {
            return Ok(known.clone());
        }
        let system = System::new(self.program, &Vec::from_iter(self.program.declared_types()), &mut self.meter)?;
        let nullable = system.class(self.program, vec![TypeId::LAMBDA], &mut self.meter)?;
        Ok(self.types.equations.insert(Rc::new(Equations { recursive: recursive(self.program), nullable })).clone())
    }

    /// Defines a predicate for a type, and for those that are recursive with it.
    fn define_type(&mut self, id: TypeId) -> Result<()> {
        let (equations, program) = (self.equations()?, self.program);
        let name = |id| program.declaration(id).map_or("", |(name, _)| name);
        let group = equations.recursive.get(&id).map_or(&[][..], |group| group);
        let sets = Vec::from_iter(group.iter().map(|&id| self.logic.set(&format!("in_{}", name(id)), self.nodes)));
        let (p, bits) = self.position_and_tree(self.nodes);
        let (here, parameters) = (Position::from(p), [&[p], &bits[..]].concat());
        let setting = Setting {
            bits: &bits,
            sets: &group.iter().copied().zip(sets.clone()).collect(),
            nullable: &equations.nullable,
        };
        let comment = |id| format!("The subtree at p has type {}.", name(id));
        if group.is_empty() {
            let body = self.body(id, &here, &setting)?;
            self.types.predicates.insert(id, self.logic.define(name(id), comment(id), parameters, body));
            return Ok(());
        }
        let (q, mut rules) = (self.logic.position("q", self.nodes), Vec::new());
        let present = !self.labelled(0, &q.into(), &bits);
        for (&id, &set) in group.iter().zip(&sets) {
            let (body, member) = (self.body(id, &q.into(), &setting)?, self.logic.member(q, set));
            let premise = self.logic.and([present, body]);
            rules.push(self.logic.forall(&[q], premise, member));
        }
        let rules = self.logic.and(rules);
        let closed = self.logic.define(
            &format!("{}_closed", name(id)),
            "The sets are closed under their types' equations.",
            Vec::new(),
            rules,
        );
        for &id in group {
            let (closed, holds) = (self.logic.call(closed, []), self.part(id, &here, &setting)?);
            let body = self.logic.forall(&sets, closed, holds);
            self.types.predicates.insert(id, self.logic.define(name(id), comment(id), parameters.clone(), body));
        }
        Ok(())
    }

    /// The subtree at a position has a type that stands in a body.
    fn part(&mut self, id: TypeId, at: &Position, setting: &Setting) -> Result<Formula> {
        match setting.sets.get(&id) {
            None if self.program.declaration(id).is_some() => self.of_type(id, at, setting.bits),
            None => deep(|| self.body(id, at, setting)),
            Some(&set) => {
                let (absent, member) = (self.labelled(0, at, setting.bits), self.logic.member(at.clone(), set));
                let nullable = setting.nullable.binary_search(&id).is_ok();
                Ok(if nullable { self.logic.or([absent, member]) } else { self.logic.and([!absent, member]) })
            }
        }
    }

    fn body(&mut self, id: TypeId, at: &Position, setting: &Setting) -> Result<Formula> {
        self.meter.spend((16 + at.path.len()) * self.encoding.spine.len())?;
        let (program, bits) = (self.program, setting.bits);
        let mut each =
            |parts: &[TypeId]| parts.iter().map(|&it| self.part(it, at, setting)).collect::<Result<Vec<_>>>();
        let conjuncts = match &program[id] {
            Type::Or(parts) => return each(parts).map(|parts| self.logic.or(parts)),
            Type::And(parts) => each(parts)?,
            Type::Top => Vec::new(),
            Type::Lambda => vec![self.labelled(0, at, bits)],
            Type::Leaf(label) => vec![self.labelled(*label, at, bits), self.childless(at, bits)],
            Type::Record(label, fields) => {
                let mut conjuncts = vec![self.labelled(label.unwrap_or(0), at, bits).signed(label.is_some())];
                for &(feature, value) in fields {
                    conjuncts.push(self.part(value, &at.then(&self.encoding.way(&[feature])), setting)?);
                }
                conjuncts
            }
        };
        Ok(self.logic.and(conjuncts))
    }
}
