//! Trees as sets of positions.
//!
//! A tree variable is the set of its nodes and a set for each bit of their labels. Where every type is linear, all
//! trees lie along one string, and a label starts with a tag for its type. Otherwise each tree has a universe, and
//! each type a state space in it. The variants of a type share the places below a node: there are as many for each
//! type of component as one variant needs.

use std::collections::BTreeMap;
use std::rc::Rc;

use elgot_automata::gta::{Side, Space};
use elgot_budget::Meter;
use elgot_typed::logic::{Argument, Formula, Position, Predicate, Region, Relation, Var};
use elgot_typed::{Layout, Logic};

use super::values::tagged;
use super::{Lowered, Lowering};
use crate::code::Code;
use crate::program::{Program, Sort, VarId};
use crate::types::{Type, TypeId, TypeSet, Types};

/// How the nodes of one type are written in one tree.
#[derive(Debug)]
pub struct NodeCode {
    /// What a label starts with. It is empty where state spaces tell the type.
    pub tag: Vec<bool>,
    pub space: Option<Space>,
    /// For each variant, the way to each component.
    pub ways: Vec<Vec<Vec<Side>>>,
}

#[derive(Debug)]
pub struct TreeCode {
    pub variable: VarId,
    pub root: TypeId,
    pub universe: usize,
    pub region: Region,
    pub nodes: Var,
    pub bits: Vec<Var>,
    pub types: BTreeMap<TypeId, NodeCode>,
}

impl TreeCode {
    pub fn tracks(&self) -> Vec<Var> {
        [&[self.nodes], &self.bits[..]].concat()
    }

    /// Those of `types` that occur in the tree.
    pub fn among(&self, types: &TypeSet) -> TypeSet {
        types.iter().copied().filter(|id| self.types.contains_key(id)).collect()
    }
}

fn on_string(types: &Types, root: TypeId) -> BTreeMap<TypeId, NodeCode> {
    let reachable = types.reachable(root);
    let code = Code::new(reachable.iter().map(|&id| types[id].labels.code.width));
    let ways = |id: TypeId| types[id].variants.iter().map(|it| vec![vec![Side::Left]; it.components.len()]).collect();
    reachable.iter().zip(code.tags).map(|(&id, tag)| (id, NodeCode { tag, space: None, ways: ways(id) })).collect()
}

/// The type of each place below a node, and for each variant the places of its components.
fn places(node: &Type) -> (Vec<TypeId>, Vec<Vec<usize>>) {
    let (mut places, mut numbers) = (Vec::new(), BTreeMap::new());
    let variants = node.variants.iter().map(|variant| {
        let mut used = BTreeMap::new();
        let place = |&(_, id): &(&str, TypeId)| {
            let rank = *used.entry(id).and_modify(|count| *count += 1).or_insert(0);
            *numbers.entry((id, rank)).or_insert_with(|| {
                places.push(id);
                places.len() - 1
            })
        };
        variant.components.iter().map(place).collect()
    });
    let variants = variants.collect();
    (places, variants)
}

fn in_universe(types: &Types, name: &str, root: TypeId, layout: &mut Layout) -> BTreeMap<TypeId, NodeCode> {
    let space = |id: TypeId| (id, layout.space(format!("{name}_{}", types[id].name)));
    let spaces = BTreeMap::from_iter(types.reachable(root).into_iter().map(space));
    let node = |(&id, &space): (&TypeId, &Space)| {
        let (places, variants) = places(&types[id]);
        let ways = layout.balanced(space, &Vec::from_iter(places.iter().map(|place| spaces[place])));
        let ways = variants.iter().map(|places| places.iter().map(|&place| ways[place].clone()).collect()).collect();
        (id, NodeCode { tag: Vec::new(), space: Some(space), ways })
    };
    let codes = spaces.iter().map(node).collect();
    layout.universe(format!("{name}_universe"), spaces[&root]);
    codes
}

/// Lays out every tree variable that is no parameter. Without `allow_strings`, linear types get a guide too.
pub fn lay_out(
    program: &Program,
    allow_strings: bool,
    meter: &mut Meter,
) -> Lowered<(Logic, BTreeMap<VarId, Rc<TreeCode>>)> {
    let (types, mut layout) = (&program.types, Layout::default());
    let roots = Vec::from_iter((0..).map(VarId).zip(&program.variables).filter_map(|(id, it)| match it.sort {
        Sort::Tree(root) if !it.is_parameter => Some((id, root)),
        _ => None,
    }));
    let mut strings = allow_strings;
    for &(_, root) in &roots {
        meter.spend(types.types.len())?;
        strings = strings && types.branching(root).is_none();
    }
    let mut all_codes = Vec::new();
    for &(id, root) in &roots {
        let codes =
            if strings { on_string(types, root) } else { in_universe(types, program[id].name, root, &mut layout) };
        meter.spend(codes.values().flat_map(|code| &code.ways).map(|ways| 16 * (1 + ways.len())).sum())?;
        all_codes.push(codes);
    }

    let (mut logic, mut trees) = (Logic::new((!strings).then(|| layout.finish())), BTreeMap::new());
    for (index, ((variable, root), codes)) in roots.into_iter().zip(all_codes).enumerate() {
        let (universe, region) = match logic.guide().map(|guide| guide.universes()[index].spaces.clone()) {
            Some(spaces) => (index, logic.region(index, spaces)),
            None => (0, Region::default()),
        };
        let width = codes.iter().map(|(&id, code)| code.tag.len() + types[id].labels.code.width).max().unwrap_or(0);
        meter.spend(8 * width)?;
        let name = program[variable].name;
        let (nodes, bits) = (logic.set(name, region), logic.sets(name, width, region));
        trees.insert(variable, Rc::new(TreeCode { variable, root, universe, region, nodes, bits, types: codes }));
    }
    Ok((logic, trees))
}

impl Lowering<'_, '_> {
    fn bits_at(&mut self, tree: &TreeCode, at: &Position) -> Lowered<Vec<Formula>> {
        self.meter.spend(tree.bits.len())?;
        Ok(tree.bits.iter().map(|&bit| self.logic.member(at.clone(), bit)).collect())
    }

    /// The node at `at`, whose type is one of `possible`, has one of the types `wanted`.
    pub(super) fn has_type(&mut self, tree: &TreeCode, at: &Position, possible: &TypeSet, wanted: &TypeSet) -> Lowered {
        self.meter.spend(possible.len())?;
        if possible.is_subset(wanted) { Ok(Formula::TRUE) } else { self.is_of(tree, at, &(possible & wanted)) }
    }

    fn is_of(&mut self, tree: &TreeCode, at: &Position, wanted: &TypeSet) -> Lowered {
        if self.logic.guide().is_some() {
            return Ok(self.logic.in_spaces(at.clone(), wanted.iter().filter_map(|id| tree.types[id].space).collect()));
        }
        let bits = self.bits_at(tree, at)?;
        let tags = Vec::from_iter(wanted.iter().map(|id| tagged(&mut self.logic, &bits, &tree.types[id].tag)));
        Ok(self.logic.or(tags))
    }

    /// The node at `at`, of type `id`, is of one of these variants.
    fn has_variant(&mut self, tree: &TreeCode, at: &Position, id: TypeId, variants: &[usize]) -> Lowered {
        let node = &self.program.types[id];
        if variants.len() == node.variants.len() {
            return Ok(Formula::TRUE);
        }
        let bits = &self.bits_at(tree, at)?[tree.types[&id].tag.len()..];
        let tags = variants.iter().flat_map(|&variant| &node.labels.code.tags[node.variants[variant].bases.clone()]);
        let tags = Vec::from_iter(tags.map(|tag| tagged(&mut self.logic, bits, tag)));
        Ok(self.logic.or(tags))
    }

    /// The variants of a type by the way to, and the type of, each of their components that `keep` keeps.
    fn variants_by_place<'t>(
        &self,
        tree: &'t TreeCode,
        id: TypeId,
        keep: impl Fn(&str) -> bool,
    ) -> BTreeMap<(&'t [Side], TypeId), Vec<usize>> {
        let mut places = BTreeMap::<_, Vec<_>>::new();
        for (index, (variant, ways)) in self.program.types[id].variants.iter().zip(&tree.types[&id].ways).enumerate() {
            for (&(_, child), way) in variant.components.iter().zip(ways).filter(|(component, _)| keep(component.0)) {
                places.entry((&way[..], child)).or_default().push(index);
            }
        }
        places
    }

    /// The sets of a tree variable encode a tree of its type.
    pub(super) fn well_formed(&mut self, tree: &TreeCode) -> Lowered {
        let p = self.logic.position("p", tree.region);
        let (here, root) = (Position::from(p), Position::root(tree.universe));
        let (is_node, bits) = (self.logic.member(p, tree.nodes), self.bits_at(tree, &here)?);
        let mut parts = vec![self.logic.member(root.clone(), tree.nodes)];
        let (mut labels, mut continues) = (Vec::new(), Vec::new());
        for (&id, code) in &tree.types {
            let of_type = self.is_of(tree, &here, &[id].into())?;
            let domain = &self.program.types[id].labels;
            self.meter.spend(16 + domain.size)?;
            let valid = self.coder().valid(domain, &bits[code.tag.len()..]);
            labels.push(self.logic.and([of_type, valid]));
            for ((way, child), variants) in self.variants_by_place(tree, id, |_| true) {
                let has_child = self.has_variant(tree, &here, id, &variants)?;
                let needed = self.logic.and([is_node, has_child]);
                parts.push(if code.space.is_some() {
                    let present = self.logic.member(here.then(way), tree.nodes);
                    let as_needed = self.logic.iff(present, needed);
                    self.logic.forall(&[p], of_type, as_needed)
                } else {
                    let (needed, typed) =
                        (self.logic.and([needed, of_type]), self.is_of(tree, &here.then(way), &[child].into())?);
                    continues.push(needed);
                    self.logic.forall(&[p], needed, typed)
                });
            }
        }
        if self.logic.guide().is_none() {
            let (present, needed) = (self.logic.member(here.then(&[Side::Left]), tree.nodes), self.logic.or(continues));
            let as_needed = self.logic.iff(present, needed);
            parts.extend([
                self.logic.forall(&[p], Formula::TRUE, as_needed),
                self.is_of(tree, &root, &[tree.root].into())?,
            ]);
        }
        let labelled = self.logic.or(labels);
        parts.push(self.logic.forall(&[p], is_node, labelled));
        let (name, body) = (self.program[tree.variable].name, self.logic.and(parts));
        let comment = format!(
            "{name} holds the nodes of a tree of type {}, and {} more set(s) the bits of their labels.",
            self.program.types[tree.root].name,
            tree.bits.len()
        );
        let predicate = self.logic.define(&format!("{name}_well_formed"), comment, Vec::new(), body);
        Ok(self.logic.call(predicate, []))
    }

    /// `to` is `from.name`, where `from` is a node of the tree.
    pub(super) fn step(&mut self, tree: &TreeCode, name: &str, from: Position, to: Var) -> Lowered {
        let key = (tree.variable, name.to_owned());
        let predicate = self.steps.get(&key).copied().map_or_else(|| self.define_step(tree, name), Ok)?;
        self.steps.insert(key, predicate);
        Ok(self.logic.call(predicate, [Argument::Position(from), Argument::Position(to.into())]))
    }

    fn define_step(&mut self, tree: &TreeCode, name: &str) -> Lowered<Predicate> {
        let [p, q] = ["p", "q"].map(|name| self.logic.position(name, tree.region));
        let (here, all) = (Position::from(p), TypeSet::from_iter(tree.types.keys().copied()));
        let (mut conditions, mut moves) = (Vec::new(), Vec::new());
        for &id in &all {
            self.meter.spend(self.program.types[id].variants.len())?;
            for ((way, _), variants) in self.variants_by_place(tree, id, |component| component == name) {
                let has =
                    [self.has_type(tree, &here, &all, &[id].into())?, self.has_variant(tree, &here, id, &variants)?];
                let (has, there) = (self.logic.and(has), self.logic.relate(Relation::Equal, q, here.then(way)));
                conditions.push(has);
                moves.push(self.logic.and([has, there]));
            }
        }
        let (has, stays) = (self.logic.or(conditions), self.logic.relate(Relation::Equal, q, p));
        moves.push(self.logic.and([!has, stays]));
        let (owner, body) = (self.program[tree.variable].name, self.logic.or(moves));
        let comment = format!("In {owner}, q is p.{name}, which is p where that node has no such component.");
        Ok(self.logic.define(&format!("{owner}_{name}"), comment, vec![p, q], body))
    }
}
