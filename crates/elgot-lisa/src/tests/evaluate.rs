//! The meaning of a program on concrete trees, written from sections 2 and 4.1 of the paper. A subtree is a value of
//! its own here, and a type is found by iterating its equation. It knows nothing of bits, anchors or automata.
//!
//! A quantifier over trees tries the small ones, so the result may be unknown.

use std::collections::{BTreeMap, BTreeSet};

use elgot_typed::testing::{kleene, kleene_chain};
use elgot_typed::{Node, Value, Values};

use crate::program::{Argument, Feature, Formula, FormulaId, Label, Path, Program, Subtree, Type, TypeId, VarId};

pub type Position = Vec<Feature>;
pub type Tree = BTreeMap<Position, Label>;

#[derive(Clone, Debug)]
pub enum Concrete {
    Tree(Tree),
    Position(Position),
}

pub fn below(tree: &Tree, at: &[Feature]) -> Tree {
    tree.iter().filter_map(|(position, &label)| Some((position.strip_prefix(at)?.to_vec(), label))).collect()
}

/// Every tree of at most `most` nodes.
pub fn trees(program: &Program, most: usize) -> Vec<Tree> {
    let mut all = BTreeSet::from([Tree::new()]);
    for _ in 0..most {
        for tree in all.clone() {
            let children =
                tree.keys().flat_map(|it| (0..program.features.len() as Feature).map(|f| [it, &[f][..]].concat()));
            for position in children.chain([Vec::new()]).filter(|position| !tree.contains_key(position)) {
                let grown = |label| tree.clone().into_iter().chain([(position.clone(), label)]).collect();
                all.extend((1..=program.labels.len() as Label).map(grown));
            }
        }
    }
    all.into_iter().collect()
}

/// For each type, whether the tree has it.
pub fn types_of(program: &Program, tree: &Tree) -> Vec<bool> {
    let root = tree.get(&Vec::new()).copied();
    let features = 0..root.map_or(0, |_| program.features.len() as Feature);
    let children = Vec::from_iter(features.map(|feature| types_of(program, &below(tree, &[feature]))));
    let mut has = vec![false; program.types.len()];
    loop {
        let holds = |equation: &Type| match equation {
            Type::Lambda => tree.is_empty(),
            Type::Top => true,
            Type::Leaf(label) => root == Some(*label) && tree.len() == 1,
            Type::Record(label, fields) => {
                root.is_some_and(|root| label.is_none_or(|label| label == root))
                    && fields.iter().all(|&(feature, id)| children[feature as usize][id.index()])
            }
            Type::And(parts) => parts.iter().all(|part| has[part.index()]),
            Type::Or(parts) => parts.iter().any(|part| has[part.index()]),
        };
        let next = Vec::from_iter(program.types.iter().map(holds));
        if std::mem::replace(&mut has, next) == has {
            return has;
        }
    }
}

pub struct Evaluator<'e> {
    program: &'e Program<'e>,
    pub values: BTreeMap<VarId, Concrete>,
    small: Vec<Tree>,
}

impl<'e> Evaluator<'e> {
    /// Quantifiers try the trees of at most `small` nodes.
    pub fn new(program: &'e Program, small: usize) -> Self {
        Self { program, values: BTreeMap::new(), small: trees(program, small) }
    }

    fn position(&self, path: &Path) -> Position {
        match path.start.map(|variable| &self.values[&variable]) {
            Some(Concrete::Position(start)) => [&start[..], &path.features].concat(),
            _ => path.features.clone(),
        }
    }

    fn subtree(&self, subtree: &Subtree) -> Tree {
        let Concrete::Tree(tree) = &self.values[&subtree.tree] else { panic!("it is no tree") };
        below(tree, &self.position(&subtree.path))
    }

    fn has(&self, id: TypeId, tree: &Tree) -> bool {
        types_of(self.program, tree)[id.index()]
    }

    pub fn is_well_typed(&self, variable: VarId) -> bool {
        match (self.program[variable].declared, &self.values[&variable]) {
            (Some(declared), Concrete::Tree(tree)) => self.has(declared, tree),
            _ => true,
        }
    }

    /// How far apart two positions can be that a formula relates, or `None` if it quantifies over trees, which lets it
    /// measure any distance.
    fn reach(&self, id: FormulaId) -> Option<usize> {
        match &self.program.formula(id).0 {
            Formula::Connective(connective) => {
                let mut sum = 0;
                connective.try_map(|part| self.reach(part).map(|reach| sum += reach).ok_or(())).ok().map(|_| sum)
            }
            Formula::Quantifier { variables, body, .. } => {
                self.reach(*body).filter(|_| variables.iter().all(|&variable| !self.program[variable].is_tree))
            }
            Formula::SamePosition(left, right) => Some(left.features.len() + right.features.len()),
            Formula::Call(predicate, arguments) => {
                let length = |it: &Argument| if let Argument::Position(path) = it { path.features.len() } else { 0 };
                Some(
                    self.reach(self.program.predicates[*predicate].body)? + arguments.iter().map(length).sum::<usize>(),
                )
            }
            _ => Some(0),
        }
    }

    /// A position that lies further than `reach` from every tree and position in scope is told from others like it
    /// only by its last `reach` features. So these stand for all.
    fn positions(&self, reach: usize) -> BTreeSet<Position> {
        let mut found = BTreeSet::from([Vec::new()]);
        for value in self.values.values() {
            match value {
                Concrete::Tree(tree) => {
                    found.extend(tree.keys().flat_map(|it| (0..it.len()).map(|cut| it[cut..].to_vec())))
                }
                Concrete::Position(position) => found.extend((1..=position.len()).map(|cut| position[..cut].to_vec())),
            }
        }
        for _ in 0..=reach {
            let features = 0..self.program.features.len() as Feature;
            let children =
                Vec::from_iter(found.iter().flat_map(|it| features.clone().map(|f| [it, &[f][..]].concat())));
            found.extend(children);
        }
        found
    }

    fn quantify(&mut self, universal: bool, variables: &[VarId], body: FormulaId) -> Option<bool> {
        let Some((&variable, rest)) = variables.split_first() else { return self.holds(body) };
        let reach = self.reach(body).filter(|_| variables.iter().all(|&variable| !self.program[variable].is_tree));
        let range: Vec<_> = match self.program[variable].is_tree {
            true => self.small.iter().cloned().map(Concrete::Tree).collect(),
            false => self.positions(reach.unwrap_or(0)).into_iter().map(Concrete::Position).collect(),
        };
        let results = range.into_iter().map(|value| {
            self.values.insert(variable, value);
            if self.is_well_typed(variable) { self.quantify(universal, rest, body) } else { Some(universal) }
        });
        let result = kleene_chain(!universal, results.chain(reach.is_none().then_some(None)));
        self.values.remove(&variable);
        result
    }

    fn call(&mut self, predicate: usize, arguments: &[Argument]) -> Option<bool> {
        let predicate = &self.program.predicates[predicate];
        let actual = Vec::from_iter(arguments.iter().map(|argument| match argument {
            Argument::Tree(subtree) => Concrete::Tree(self.subtree(subtree)),
            Argument::Position(path) => Concrete::Position(self.position(path)),
        }));
        self.values.extend(predicate.parameters.iter().copied().zip(actual));
        let fits = predicate.parameters.iter().all(|&parameter| self.is_well_typed(parameter));
        let result = if fits { self.holds(predicate.body) } else { Some(false) };
        self.values.retain(|variable, _| !predicate.parameters.contains(variable));
        result
    }

    pub fn holds(&mut self, id: FormulaId) -> Option<bool> {
        Some(match &self.program.formula(id).0 {
            Formula::Connective(connective) => kleene(connective, |part| self.holds(part))?,
            Formula::Quantifier { universal, variables, body } => self.quantify(*universal, variables, *body)?,
            Formula::Labelled(label, subtree, path) => self.subtree(subtree).get(&self.position(path)) == Some(label),
            Formula::SamePosition(left, right) => self.position(left) == self.position(right),
            Formula::OfType(id, subtree) => self.has(*id, &self.subtree(subtree)),
            Formula::SameTree(left, right) => self.subtree(left) == self.subtree(right),
            Formula::Call(predicate, arguments) => self.call(*predicate, arguments)?,
        })
    }

    fn read_node(&self, node: Node, at: Position, tree: &mut Tree) {
        let number = |names: &[&str], name| names.iter().position(|&it| it == name).unwrap() as u32;
        for (feature, child) in node.children() {
            self.read_node(child, [&at[..], &[number(&self.program.features, feature)]].concat(), tree);
        }
        tree.insert(at, number(&self.program.labels, node.label()) + 1);
    }

    /// Gives the free variables the values of an example, which must be well typed.
    pub fn read(&mut self, example: &Values) {
        for (&variable, (name, value)) in self.program.free.iter().zip(example) {
            let (Value::Tree(printed), mut tree) = (value, Tree::new()) else { panic!("{value} is no tree") };
            printed.root().into_iter().for_each(|root| self.read_node(root, Vec::new(), &mut tree));
            self.values.insert(variable, Concrete::Tree(tree));
            assert!(name == self.program[variable].name && self.is_well_typed(variable));
        }
    }
}
