//! Examples: the positions of a word or a tree, each with the variables that hold it.

use elgot_automata::dfa::Word;
use elgot_automata::gta::{DUMMY_UNIVERSE, Side, Space, Tree, TreeNode, Variable};
use elgot_automata::{Guide, Order, Track};

use crate::graph::{BLUE, CUT_OFF, GREY, Graph, LONGEST_ROW, Line, Shape, WHITE, wrap};
use crate::{Cut, Error, Options, Picture};

fn ones(letter: &[(Track, bool)]) -> impl Iterator<Item = usize> {
    letter.iter().filter(|bit| bit.1).map(|bit| bit.0 as usize)
}

/// A graph whose caption is `title` and the values that `letter` gives to the Booleans.
fn titled(title: &str, letter: &[(Track, bool)], variables: &[Variable]) -> Graph {
    let booleans = (0..).zip(variables).filter(|(_, variable)| variable.order == Order::Boolean);
    let values = booleans.map(|(track, variable)| format!("{}={}", variable.name, letter.contains(&(track, true))));
    let values = Some(wrap(&Vec::from_iter(values).join(", "), 60)).filter(|values| !values.is_empty());
    Graph { caption: [title.to_owned()].into_iter().chain(values).collect(), ..Graph::default() }
}

/// A position's node: its heading if it has one, and the names of its variables.
fn position(graph: &mut Graph, heading: &str, names: &[&str]) -> usize {
    let label = format!("{heading}\n{}", wrap(&names.join(", "), 16));
    graph.node(label.trim(), (Shape::Ellipse, if names.is_empty() { WHITE } else { BLUE }))
}

/// A word over `variables`, under a title.
pub fn word(title: &str, word: &Word, variables: &[Variable], options: &Options) -> Result<Picture, Error> {
    let all = &word.letters[1..];
    let shown = &all[..options.depth.map_or(all.len(), |depth| all.len().min(depth.saturating_add(1)))];
    options.admit(shown.len(), 0, Cut::ByDepth)?;
    let mut graph = Graph { sideways: shown.len() <= LONGEST_ROW, ..titled(title, &word.letters[0], variables) };
    let mut placed = vec![false; variables.len()];
    for (index, letter) in shown.iter().enumerate() {
        let holds = |&track: &usize| match variables[track].order {
            Order::Boolean => false,
            Order::First => !std::mem::replace(&mut placed[track], true),
            Order::Second => true,
        };
        let names = Vec::from_iter(ones(letter).filter(holds).map(|track| &*variables[track].name));
        let is_cut = index + 1 == shown.len() && shown.len() < all.len();
        position(&mut graph, &format!("{index}{}", if is_cut { " …" } else { "" }), &names);
        graph.edges.extend(index.checked_sub(1).map(|before| (before, index, String::new(), Line::Solid)));
    }
    if all.is_empty() {
        graph.node("no position", (Shape::Box, GREY));
    }
    graph.caption.extend((shown.len() < all.len()).then(|| CUT_OFF.to_owned()));
    Ok(graph.finish())
}

/// How many nodes lie within the options' depth of each node, with shared subtrees unfolded.
fn sizes(tree: &Tree, options: &Options) -> Vec<usize> {
    let mut sizes = vec![1_usize; tree.nodes.len()];
    let size = |node: &TreeNode, sizes: &[usize]| {
        node.children.iter().flatten().fold(1_usize, |size, &child| size.saturating_add(sizes[child]))
    };
    match options.depth.filter(|&depth| depth < tree.nodes.len()) {
        // Children come first, so going backwards sees their sizes of the round before.
        Some(depth) => {
            (0..depth).for_each(|_| (0..sizes.len()).rev().for_each(|at| sizes[at] = size(&tree.nodes[at], &sizes)))
        }
        None => (0..sizes.len()).for_each(|at| sizes[at] = size(&tree.nodes[at], &sizes)),
    }
    sizes
}

/// A tree over `variables`, under a title. Each universe is drawn as a tree of its own.
pub fn tree(
    title: &str,
    tree: &Tree,
    guide: &Guide,
    variables: &[Variable],
    options: &Options,
) -> Result<Picture, Error> {
    let universes = guide.universes().iter().filter(|universe| universe.name != DUMMY_UNIVERSE);
    let root_of =
        |path: &[Side]| path.iter().try_fold(tree.nodes.len() - 1, |at, &side| tree.nodes[at].children[side as usize]);
    let roots = Vec::from_iter(universes.map(|universe| (universe, root_of(&universe.path))));
    let sizes = sizes(tree, options);
    let size = roots.iter().fold(0_usize, |size, root| size.saturating_add(root.1.map_or(1, |root| sizes[root])));
    options.admit(size, 0, Cut::ByDepth)?;

    let (mut graph, mut any_cut) = (Graph { ordered: true, ..titled(title, &tree.root().letter, variables) }, false);
    for (universe, root) in roots {
        let heading = if universe.name.starts_with('<') { "root" } else { &universe.name };
        let Some(root) = root else {
            graph.node(format!("{heading}: no position"), (Shape::Box, GREY));
            continue;
        };
        let mut todo = vec![(root, universe.root, 0, None)];
        while let Some((at, space, distance, parent)) = todo.pop() {
            let (node, space): (_, Space) = (&tree.nodes[at], space);
            let here = ones(&node.letter).map(|track| &variables[track]).filter(|it| it.spaces.contains(space));
            let is_cut = !options.expands(distance) && node.children != [None; 2];
            let ty = guide.space(space).root_of.map_or("", |ty| &guide.types()[ty].name);
            let parts = [if parent.is_none() { heading } else { "" }, ty, if is_cut { "…" } else { "" }];
            let heading = Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" ");
            let id = position(&mut graph, &heading, &Vec::from_iter(here.map(|it| &*it.name)));
            graph.edges.extend(parent.map(|(parent, side)| (parent, id, Side::digits(&[side]), Line::Solid)));
            any_cut |= is_cut;
            for side in [Side::Right, Side::Left] {
                let child = node.children[side as usize].filter(|_| !is_cut);
                todo.extend(child.map(|child| (child, guide.child(space, side), distance + 1, Some((id, side)))));
            }
        }
    }
    graph.caption.extend(any_cut.then(|| CUT_OFF.to_owned()));
    Ok(graph.finish())
}
