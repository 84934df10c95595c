//! Values in the user's terms. The `elgot` crate exports [`Value`], [`Tree`] and [`Node`], so they are stable.

use std::fmt;

use elgot_budget::{Exhausted, Meter};
use elgot_source::deep;

/// An example's tree is given only up to this size. The smallest can be exponentially larger than the program.
const MAX_EXAMPLE_NODES: usize = 1_000_000;

/// A subtree that takes no more characters is printed on one line.
const LINE: usize = 60;
/// Lines are indented no further, or a long list would take quadratic space.
const DEEPEST_INDENT: usize = 40;

/// The value of a variable. It is displayed in the syntax of its language, and on several lines by `{:#}`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A value of a finite domain, such as `State:[a,b,1]`.
    Domain(String),
    /// A tree.
    Tree(Tree),
    /// A position, as the way to it from a tree variable, such as `x.left.right`.
    Position(String),
    /// Positions, parents before children.
    Set(Vec<String>),
    /// A tree of more than a million nodes, or a position or a set in one.
    TooLarge,
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Domain(text) | Self::Position(text) => out.write_str(text),
            Self::Tree(tree) => tree.fmt(out),
            Self::Set(positions) => write!(out, "{{{}}}", positions.join(", ")),
            Self::TooLarge => write!(out, "(not shown: the tree has more than {MAX_EXAMPLE_NODES} nodes)"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    parent: usize,
    edge: String,
    type_name: Option<String>,
    label: String,
    /// One past the last node below this one.
    end: usize,
}

/// A term of FIDO, or a record of LISA. It is displayed on one line, or on several by `{:#}`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// In preorder.
    entries: Vec<Entry>,
}

/// A node of a [`Tree`].
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    tree: &'a Tree,
    index: usize,
}

impl Tree {
    /// The root, unless this is LISA's empty tree.
    pub fn root(&self) -> Option<Node<'_>> {
        (!self.entries.is_empty()).then_some(Node { tree: self, index: 0 })
    }
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.index]
    }

    /// In FIDO, the node's type.
    pub fn type_name(self) -> Option<&'a str> {
        self.entry().type_name.as_deref()
    }

    /// The node's label, as a program would write it.
    pub fn label(self) -> &'a str {
        &self.entry().label
    }

    /// The children in order of declaration, each with the name of its component or feature.
    pub fn children(self) -> impl Iterator<Item = (&'a str, Node<'a>)> {
        let child = move |index| (index < self.entry().end).then_some(Self { index, ..self });
        std::iter::successors(child(self.index + 1), move |elder| child(elder.entry().end))
            .map(|child| (child.entry().edge.as_str(), child))
    }

    fn is_short(self) -> bool {
        let mut widths = self.tree.entries[self.index..self.entry().end]
            .iter()
            .map(|entry| entry.label.len() + entry.type_name.as_ref().unwrap_or(&entry.edge).len() + 4);
        widths.try_fold(LINE, usize::checked_sub).is_some()
    }

    /// `indent` is that of the node's line, if lines may be broken.
    fn write(self, indent: Option<usize>, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.type_name().map_or(Ok(()), |name| write!(out, "{name}:"))?;
        out.write_str(self.label())?;
        // A list of states reads best with one on each line, down to the last.
        let listed = self.type_name().is_some() && self.children().count() == 1 && indent > Some(0);
        let indent = indent.filter(|_| listed || !self.is_short()).map(|indent| DEEPEST_INDENT.min(indent + 2));
        for (index, (edge, child)) in self.children().enumerate() {
            out.write_str(if index == 0 { "(" } else { "," })?;
            match indent {
                Some(indent) => write!(out, "\n{:indent$}", "")?,
                None if index > 0 => out.write_str(" ")?,
                None => {}
            }
            if self.type_name().is_none() {
                write!(out, "{edge}: ")?;
            }
            deep(|| child.write(indent, out))?;
        }
        self.children().next().map_or(Ok(()), |_| out.write_str(")"))
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.root() {
            Some(root) => root.write(out.alternate().then_some(0), out),
            None => out.write_str("lambda"),
        }
    }
}

/// What [`unfold`] is told of a node.
pub struct Sprout<'a, S> {
    /// Its type, in FIDO.
    pub type_name: Option<&'a str>,
    /// Its label.
    pub label: String,
    /// The name and the seed of each child.
    pub children: Vec<(&'a str, S)>,
}

/// The tree that `grow` makes of a seed, or `None` if it is too large. `grow` meets the nodes in preorder.
pub fn unfold<'a, S>(
    root: Option<S>,
    meter: &mut Meter,
    mut grow: impl FnMut(S) -> Sprout<'a, S>,
) -> Result<Option<Tree>, Exhausted> {
    let mut entries = Vec::new();
    let mut pending = Vec::from_iter(root.map(|seed| (0, "", seed)));
    while let Some((parent, edge, seed)) = pending.pop() {
        let index = entries.len();
        if index == MAX_EXAMPLE_NODES {
            return Ok(None);
        }
        let Sprout { type_name, label, children } = grow(seed);
        meter.spend(8 + label.len())?;
        let type_name = type_name.map(str::to_owned);
        entries.push(Entry { parent, edge: edge.to_owned(), type_name, label, end: index + 1 });
        pending.extend(children.into_iter().rev().map(|(edge, seed)| (index, edge, seed)));
    }
    for index in (1..entries.len()).rev() {
        let Entry { parent, end, .. } = entries[index];
        entries[parent].end = entries[parent].end.max(end);
    }
    Ok(Some(Tree { entries }))
}

/// The way from `root`, which names the tree, to the node with this number in preorder.
pub fn path_to(tree: &Tree, root: &str, mut index: usize) -> String {
    let mut names = Vec::new();
    while index > 0 {
        names.push(tree.entries[index].edge.as_str());
        index = tree.entries[index].parent;
    }
    names.push(root);
    names.reverse();
    names.join(".")
}
