//! Examples of the typed languages: trees with labelled nodes and named edges.

use crate::graph::{BLUE, CUT_OFF, GREY, Graph, Line, Shape, WHITE, wrap};
use crate::{Cut, Error, Options, Picture};

/// A node of a tree.
pub trait Term: Copy {
    /// What the node shows.
    fn label(self) -> String;
    /// Its children in order, each after the name of its edge.
    fn children(self) -> Vec<(String, Self)>;
}

/// The values of some variables.
pub struct Values<'a, T> {
    /// Each tree variable's name, and its root unless it is empty.
    pub trees: Vec<(&'a str, Option<T>)>,
    /// A variable's name, and a position that it holds: a tree's name and the edges from its root, joined by dots.
    pub marks: Vec<(&'a str, &'a str)>,
    /// A line for each variable that is no tree.
    pub others: Vec<String>,
}

/// The trees among `values`, under a title and the other values.
pub fn terms<T: Term>(title: &str, values: Values<T>, options: &Options) -> Result<Picture, Error> {
    let mut todo = Vec::from_iter(values.trees.iter().filter_map(|tree| tree.1).map(|root| (root, 0)));
    let mut size = 0;
    while let Some((node, distance)) = todo.pop() {
        size += 1;
        if options.expands(distance) {
            todo.extend(node.children().into_iter().map(|child| (child.1, distance + 1)));
        }
    }
    options.admit(size, 0, Cut::ByDepth)?;

    let caption = [title.to_owned()].into_iter().chain(values.others.iter().map(|line| wrap(line, 80))).collect();
    let (mut graph, mut any_cut) = (Graph { ordered: true, caption, ..Graph::default() }, false);
    for (name, root) in values.trees {
        let top =
            graph.node(if root.is_some() { name.to_owned() } else { format!("{name}: empty") }, (Shape::Box, GREY));
        let mut todo = Vec::from_iter(root.map(|root| (root, name.to_owned(), 0, top, String::new())));
        while let Some((node, path, distance, parent, edge)) = todo.pop() {
            let names = Vec::from_iter(values.marks.iter().filter(|mark| mark.1 == path).map(|mark| mark.0)).join(", ");
            let children = node.children();
            let is_cut = !options.expands(distance) && !children.is_empty();
            let label = format!("{}{}\n{}", node.label(), if is_cut { " …" } else { "" }, wrap(&names, 16));
            let id = graph.node(label.trim_end(), (Shape::Ellipse, if names.is_empty() { WHITE } else { BLUE }));
            graph.edge(parent, id, edge, if distance == 0 { Line::Faint } else { Line::Solid });
            let below = children.into_iter().rev().filter(|_| !is_cut);
            todo.extend(below.map(|(edge, child)| (child, format!("{path}.{edge}"), distance + 1, id, edge)));
            any_cut |= is_cut;
        }
    }
    if graph.nodes.is_empty() {
        graph.node("no tree", (Shape::Box, GREY));
    }
    graph.caption.extend(any_cut.then(|| CUT_OFF.to_owned()));
    Ok(graph.finish())
}
