//! The first decompiler: an example's bits as typed terms.

use std::collections::BTreeMap;

use elgot_budget::Budget;
use elgot_typed::logic::Var;
use elgot_typed::{Cursor, Model, Result, Sprout, Tree, Value, Values, path_to, unfold};
use rustc_hash::FxHashMap;

use crate::lower::{Translation, TreeCode};
use crate::program::{Program, Sort, VarId};
use crate::types::{Domain, Element, Types};

/// The value that `bits` spell at a position.
fn element(types: &Types, domain: &Domain, at: Cursor, bits: &[Var]) -> Element {
    let is_spelled = |(_, tag): &(_, &[bool])| tag.iter().zip(bits).all(|(&wanted, &bit)| at.bit(bit) == wanted);
    let (base, tag) = domain.tagged().find(is_spelled).expect("the code is complete");
    let mut rest = &bits[tag.len()..];
    if types[base].count() > 0 {
        return Element::Scalar(base, at.number(&rest[..types[base].width]));
    }
    let part = |factor: &Domain| {
        let own;
        (own, rest) = rest.split_at(factor.code.width);
        element(types, factor, at, own)
    };
    Element::Tuple(base, types[base].factors().iter().map(|factor| &**factor).map(part).collect())
}

/// A tree, and the nodes of it, by their numbers in preorder, at which each of `marks` is 1.
type Marked = (Tree, FxHashMap<Var, Vec<usize>>);

fn tree(types: &Types, code: &TreeCode, marks: &[Var], model: &Model, budget: &Budget) -> Result<Option<Marked>> {
    let (mut marked, mut count) = (FxHashMap::<_, Vec<_>>::default(), 0);
    let tree = unfold(Some((code.root, model.root(code.universe))), &mut budget.meter(), |(id, at)| {
        marks.iter().filter(|&&mark| at.bit(mark)).for_each(|&mark| marked.entry(mark).or_default().push(count));
        count += 1;
        let (node, node_code) = (&types[id], &code.types[&id]);
        let label = element(types, &node.labels, at, &code.bits[node_code.tag.len()..]);
        let variant = node.variant_of(label.base());
        let children = node.variants[variant].components.iter().zip(&node_code.ways[variant]);
        let children = children.map(|(&(name, child), way)| (name, (child, at.then(way)))).collect();
        Sprout { type_name: Some(&node.name), label: types.spell(&node.labels, &label), children }
    })?;
    Ok(tree.map(|tree| (tree, marked)))
}

/// The values of the free variables.
pub fn read(program: &Program, translation: &Translation, model: &Model, budget: &Budget) -> Result<Values> {
    let encodings = || program.free.iter().filter_map(|variable| translation.encodings.get(variable));
    let mut trees = BTreeMap::new();
    for code in program.free.iter().filter_map(|variable| translation.trees.get(variable)) {
        let marks = encodings().flat_map(|it| &it.per_tree).filter(|entry| entry.0.variable == code.variable);
        let marks = Vec::from_iter(marks.map(|entry| entry.1));
        trees.insert(code.variable, tree(&program.types, code, &marks, model, budget)?);
    }
    // On a string, a position is the first 1 of its track.
    let positions = |owner: VarId, mark: Var, most: usize| -> Result<Option<Vec<String>>> {
        let Some((tree, marked)) = &trees[&owner] else { return Ok(None) };
        let nodes = marked.get(&mark).into_iter().flatten().take(most);
        nodes.map(|&node| Ok(budget.check().map(|()| Some(path_to(tree, program[owner].name, node)))?)).collect()
    };
    let value = |variable: VarId| -> Result<Option<Value>> {
        Ok(match (&program[variable].sort, translation.encodings.get(&variable)) {
            (_, None) => trees[&variable].as_ref().map(|(tree, _)| Value::Tree(tree.clone())),
            (&Sort::Domain(id), Some(encoding)) => {
                let (types, domain) = (&program.types, &program.types[id]);
                let label =
                    types.spell(&domain.labels, &element(types, &domain.labels, model.top(), &encoding.booleans));
                Some(Value::Domain(format!("{}:{label}", domain.name)))
            }
            (Sort::Position(_), Some(encoding)) => {
                let (tree, mark) = &encoding.per_tree[model.top().number(&encoding.booleans) as usize];
                positions(tree.variable, *mark, 1)?.map(|only| Value::Position(only.concat()))
            }
            (_, Some(encoding)) => {
                let parts = encoding.per_tree.iter().map(|(tree, mark)| positions(tree.variable, *mark, usize::MAX));
                parts.collect::<Result<Option<Vec<_>>>>()?.map(|parts| Value::Set(parts.concat()))
            }
        })
    };
    program.free.iter().map(|&it| Ok((program[it].name.to_owned(), value(it)?.unwrap_or(Value::TooLarge)))).collect()
}
