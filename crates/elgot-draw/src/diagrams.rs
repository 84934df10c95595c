//! The BDDs of an automaton: entries on top, tests below them, and the states that they lead to at the bottom.

use std::collections::{BTreeMap, BTreeSet};

use elgot_automata::bdd::{Node, Ref};
use elgot_automata::gta::{Space, Table, Variable};
use elgot_automata::{Dfa, Gta, Status};
use elgot_budget::Budget;

use crate::graph::{BLUE, Graph, Line, Shape, WHITE, look, wrap};
use crate::{Cut, Error, Options, Picture};

const LEGEND: &str = "A dashed edge is a 0, and a solid one a 1.";

/// Adds one shared diagram. An entry is a label, a look and a root, and a leaf gets its label and look from `leaf`.
fn add(
    graph: &mut Graph,
    entries: Vec<(String, (Shape, &'static str), Ref)>,
    (nodes, variables): (&[Node], &[Variable]),
    leaf: impl Fn(u32) -> (String, (Shape, &'static str)),
) {
    let children = nodes.iter().flat_map(|node| [node.low, node.high]);
    let leaves = children.chain(entries.iter().map(|entry| entry.2)).filter(|at| at.is_leaf());
    let leaves = Vec::from_iter(BTreeSet::from_iter(leaves.map(Ref::value)));
    let top = graph.nodes.len();
    let (middle, bottom) = (top + entries.len(), top + entries.len() + nodes.len());
    let id = |at: Ref| {
        if at.is_leaf() { bottom + leaves.partition_point(|&it| it < at.value()) } else { middle + at.index() }
    };
    for (label, look, root) in entries {
        let entry = graph.node(label, look);
        graph.edge(entry, id(root), "", Line::Faint);
    }
    for node in nodes {
        let test = graph.node(&variables[node.track as usize].name, (Shape::Ellipse, BLUE));
        graph.edge(test, id(node.low), "", Line::Dashed);
        graph.edge(test, id(node.high), "", Line::Solid);
    }
    for (label, look) in leaves.iter().copied().map(leaf) {
        graph.node(label, look);
    }
    graph.rows.extend([top..middle, bottom..graph.nodes.len()]);
}

fn state(number: u32, status: Status) -> (String, (Shape, &'static str)) {
    (number.to_string(), look(status))
}

/// The diagrams of `dfa`, whose track `i` is `variables[i]`.
pub fn dfa_diagrams(dfa: &Dfa, variables: &[Variable], options: &Options) -> Result<Picture, Error> {
    options.admit(dfa.states() + dfa.nodes_and_leaves(), 0, Cut::Never)?;
    let mut graph = Graph::default();
    let leaf = |number: u32| state(number, dfa.statuses()[number as usize]);
    let entries = (0..).map(leaf).take(dfa.states()).zip(dfa.roots()).map(|((label, look), &root)| (label, look, root));
    add(&mut graph, entries.collect(), (dfa.nodes(), variables), leaf);
    graph.start_at(0);
    graph.caption = vec!["A letter leads from a state at the top to one at the bottom.".into(), LEGEND.into()];
    Ok(graph.finish())
}

/// Ascending numbers, with runs shortened: `0,2-5`.
fn runs(numbers: &[u32]) -> String {
    let run = |run: &[u32]| match run {
        [first, _, .., last] => format!("{first}-{last}"),
        _ => Vec::from_iter(run.iter().map(u32::to_string)).join(", "),
    };
    let list = Vec::from_iter(numbers.chunk_by(|a, b| a + 1 == *b).map(run)).join(", ");
    if numbers.len() == 1 { list } else { format!("{{{list}}}") }
}

/// Each distinct diagram of a table, after the pairs of states that have it, as products of sets.
fn entries(table: &Table, budget: &Budget) -> Result<Vec<(String, Ref)>, Error> {
    let mut pairs: BTreeMap<Ref, BTreeMap<Vec<u32>, Vec<u32>>> = BTreeMap::new();
    for left in 0..table.child_states()[0] as u32 {
        budget.check()?;
        let mut row: BTreeMap<Ref, Vec<u32>> = BTreeMap::new();
        (0..).zip(table.row(left)).for_each(|(right, root)| row.entry(root).or_default().push(right));
        row.into_iter().for_each(|(root, rights)| pairs.entry(root).or_default().entry(rights).or_default().push(left));
    }
    let entry = |(root, products): (Ref, BTreeMap<Vec<u32>, Vec<u32>>)| {
        let mut products = Vec::from_iter(products.into_iter().map(|(rights, lefts)| (lefts, rights)));
        products.sort();
        let lines = products.iter().map(|(lefts, rights)| wrap(&format!("{} × {}", runs(lefts), runs(rights)), 40));
        (Vec::from_iter(lines).join("\n"), root)
    };
    Ok(pairs.into_iter().map(entry).collect())
}

/// The diagrams of each state space of `gta`, whose track `i` is `variables[i]`.
pub fn gta_diagrams(gta: &Gta, variables: &[Variable], options: &Options, budget: &Budget) -> Result<Picture, Error> {
    let spaces = || (0..).map(Space).zip(gta.guide().spaces());
    // Entries take quadratic time to find, so they are counted only if the rest fits.
    let below = spaces().map(|(space, _)| gta.table(space).states() + gta.table(space).nodes().len()).sum();
    options.admit(below, 0, Cut::Never)?;
    let mut graph = Graph::default();
    for (space, info) in spaces() {
        let (table, first) = (gta.table(space), graph.nodes.len());
        let entries = entries(table, budget)?.into_iter().map(|(label, root)| (label, (Shape::Box, WHITE), root));
        let status = |number: u32| if space == Space::ROOT { gta.statuses()[number as usize] } else { Status::Reject };
        add(&mut graph, entries.collect(), (table.nodes(), variables), |number| state(number, status(number)));
        let [left, right] = info.children.map(|child| child.0);
        let mut title = format!("state space {}: {}\nchildren in {left} and {right}", space.0, info.name);
        title.extend((space != Space::ROOT).then(|| format!("\nempty subtree: state {}", table.initial())));
        graph.groups.push((title, first..graph.nodes.len()));
    }
    options.admit(graph.nodes.len(), graph.edges.len(), Cut::Never)?;
    graph.caption =
        vec!["A letter leads from the children's states, left × right, to the node's.".into(), LEGEND.into()];
    Ok(graph.finish())
}
