//! Examples in tree mode: as binary trees, as typed terms, as drawings, and as values.

use std::io::{self, Write};

use elgot_automata::gta::{Guide, Side, Space, Tree, TreeNode, Universe};
use elgot_automata::{Order, Track};
use elgot_budget::{Budget, Exhausted};
use elgot_source::{deep, dot_string};

use crate::results::{Example, Value};
use crate::stored::Variable;

/// Fails if an example, whose equal subtrees are shared, is too large to be unfolded.
pub fn require_room(tree: &Tree, variables: usize, budget: &Budget) -> Result<(), Exhausted> {
    budget.reserve(usize::try_from(tree.unfolded_size()).unwrap_or(usize::MAX).saturating_mul(variables + 32))
}

/// An example, with what its tracks and positions mean.
pub struct Labelled<'a> {
    pub tree: &'a Tree,
    pub guide: &'a Guide,
    pub variables: &'a [Variable],
}

/// A node that a track has a 1 on.
struct Element<'a> {
    node: &'a TreeNode,
    space: Space,
    /// Its name as a typed position if it has one, and otherwise as a term.
    name: String,
}

impl<'a> Labelled<'a> {
    fn letter(&self, node: &TreeNode) -> String {
        let mut letter = vec!['X'; self.variables.len()];
        node.letter.iter().for_each(|&(track, bit)| letter[track as usize] = if bit { '1' } else { '0' });
        letter.into_iter().collect()
    }

    /// The universes from left to right, each with its root if it is not empty.
    fn universes(&self) -> impl Iterator<Item = (&'a Universe, Option<&'a TreeNode>)> {
        let (tree, mut universes) = (self.tree, Vec::from_iter(self.guide.universes()));
        universes.sort_by_key(|universe| &universe.path);
        universes.into_iter().map(move |universe| (universe, tree.descend(tree.root(), &universe.path)))
    }

    /// Writes a bracketed tree for each universe. `kind` is `counter-example` or `satisfying example`.
    pub fn write_binary(&self, kind: &str, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "A {kind} is:\nBooleans:\n{}", self.letter(self.tree.root()))?;
        for (universe, root) in self.universes() {
            writeln!(out, "Universe {}:", universe.name)?;
            self.write_subtree(root, out)?;
            writeln!(out)?;
        }
        Ok(())
    }

    fn write_subtree(&self, node: Option<&TreeNode>, out: &mut dyn Write) -> io::Result<()> {
        let Some(node) = node else { return write!(out, "()") };
        write!(out, "({}", self.letter(node))?;
        for side in [Side::Left, Side::Right] {
            write!(out, ",")?;
            deep(|| self.write_subtree(self.tree.child(node, side), out))?;
        }
        write!(out, ")")
    }

    /// Writes the value of each variable. As in MONA, a position that has no type is `?`, or left out of a set.
    pub fn write_typed(&self, kind: &str, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "A {kind} is:")?;
        (0..).zip(self.variables).try_for_each(|(track, variable)| {
            writeln!(out, " {} = {}", variable.name, self.value(track, variable, true))
        })
    }

    /// The values that the tree gives if each `X` is 0.
    pub fn example(&self) -> Example {
        let value = |(track, variable): (Track, &Variable)| (variable.name.clone(), self.value(track, variable, false));
        Example { values: (0..).zip(self.variables).map(value).collect(), length: None }
    }

    fn value(&self, track: Track, variable: &Variable, only_typed: bool) -> Value {
        if variable.order == Order::Boolean {
            return Value::Boolean(self.tree.root().bit(track) == Some(true));
        }
        let is_typed = |space| self.guide.space(space).root_of.is_some();
        let single = variable.is_tree || variable.order == Order::First;
        let mut found = Vec::new();
        let mut wanted = |node: &'a TreeNode, space, path: &[Side]| {
            if node.bit(track) == Some(true) && (is_typed(space) || !only_typed) && (found.is_empty() || !single) {
                found.push(Element { node, space, name: self.name(path, is_typed(space)) });
            }
        };
        self.walk(self.tree.root(), Space::ROOT, &mut Vec::new(), &mut wanted);
        if !single {
            return Value::Nodes(found.into_iter().map(|element| element.name).collect());
        }
        match found.pop() {
            Some(Element { name, .. }) if !variable.is_tree => Value::Node(name),
            Some(Element { node, space, mut name }) if is_typed(space) => {
                name.extend((!name.ends_with(':')).then_some('.'));
                self.push_term(Some(node), self.guide.space(space).root_of.unwrap_or(0), track, &mut name);
                Value::Tree(name)
            }
            _ if variable.is_tree => Value::Tree("?".into()),
            _ => Value::Node("?".into()),
        }
    }

    /// Visits the nodes in preorder.
    fn walk(
        &self,
        node: &'a TreeNode,
        space: Space,
        path: &mut Vec<Side>,
        visit: &mut impl FnMut(&'a TreeNode, Space, &[Side]),
    ) {
        visit(node, space, path);
        for side in [Side::Left, Side::Right] {
            if let Some(child) = self.tree.child(node, side) {
                path.push(side);
                deep(|| self.walk(child, self.guide.child(space, side), path, visit));
                path.pop();
            }
        }
    }

    /// `u:Fork.left` for a position that has a type, `root(u).01` or `root.01` for any other in a universe, and
    /// `<hat>.01` above the universes.
    fn name(&self, path: &[Side], is_typed: bool) -> String {
        let inside = |universe: &'a Universe| Some((universe, path.strip_prefix(&universe.path[..])?));
        let term =
            |start: String, rest: &[Side]| if rest.is_empty() { start } else { start + "." + &Side::digits(rest) };
        let Some((universe, mut rest)) = self.guide.universes().iter().find_map(inside) else {
            return term("<hat>".into(), path);
        };
        let Some(mut ty) = self.guide.space(universe.root).root_of.filter(|_| is_typed) else {
            let is_named = !universe.name.starts_with('<');
            return term(if is_named { format!("root({})", universe.name) } else { "root".into() }, rest);
        };
        let mut steps = Vec::new();
        while !rest.is_empty() {
            let variant = self.guide.types()[ty].take_variant(&mut rest);
            let (name, next) = variant.take_component(&mut rest);
            steps.extend([&variant.name[..], name]);
            ty = *next;
        }
        format!("{}:{}", universe.name, steps.join("."))
    }

    /// Appends the instance of a type that a track has at `node`.
    fn push_term(&self, node: Option<&TreeNode>, ty: usize, track: Track, text: &mut String) {
        let ty = &self.guide.types()[ty];
        let chosen = ty.variants.iter().enumerate().find_map(|(index, variant)| {
            let leaf = self.tree.descend(node?, &ty.variant_path(index))?;
            (leaf.bit(track) == Some(true)).then_some((variant, leaf))
        });
        let Some((variant, leaf)) = chosen else { return text.push('?') };
        text.push_str(&variant.name);
        for (index, &(_, ty)) in variant.components.iter().enumerate() {
            text.push(if index == 0 { '(' } else { ',' });
            deep(|| self.push_term(self.tree.descend(leaf, &variant.component_path(index)), ty, track, text));
        }
        text.extend((!variant.components.is_empty()).then_some(')'));
    }

    /// Draws a subtree, and gives the name of its root. `count` numbers the nodes of a universe.
    fn draw_subtree(
        &self,
        universe: &Universe,
        node: Option<&TreeNode>,
        count: &mut u64,
        out: &mut dyn Write,
    ) -> io::Result<String> {
        *count += 1;
        let name = format!("N{}N{count}", universe.root.0);
        let label = format!("{}: {}", universe.name, node.map_or("-".into(), |node| self.letter(node)));
        writeln!(out, " {name} [label = {}];", dot_string(&label))?;
        for child in node.into_iter().flat_map(|node| [Side::Left, Side::Right].map(|side| self.tree.child(node, side)))
        {
            let child = deep(|| self.draw_subtree(universe, child, count, out))?;
            writeln!(out, " {name} -> {child};")?;
        }
        Ok(name)
    }

    /// `-gs` and `-gc`.
    pub fn draw(&self, kind: &str, out: &mut dyn Write) -> io::Result<()> {
        let (names, booleans) = (free_variables(self.variables), self.letter(self.tree.root()));
        let title = format!("{}\n\n{names}\n\nBooleans: {booleans}", kind.to_uppercase());
        writeln!(out, "{DRAWING} node [label = {}]; L;\n edge [dir = none];", dot_string(&title))?;
        for (universe, root) in self.universes() {
            let (root, number) = (self.draw_subtree(universe, root, &mut 0, out)?, universe.root.0);
            writeln!(out, " node [label = {}]; N{number};", dot_string(&universe.name))?;
            writeln!(out, " N{number} -> {root} [style = dotted];\n L -> N{number} [style = invis];")?;
        }
        writeln!(out, "}}")
    }
}

const DRAWING: &str =
    "digraph MONA_TREE {\n center = true;\n size = \"7.5,10.5\";\n node [shape = plaintext, fontname = Courier];\n";

/// What `-gs` and `-gc` draw if there is no such example.
pub fn draw_verdict(verdict: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{DRAWING} node [label = \"Formula is {verdict}\"]; X;\n}}")
}

pub fn free_variables(variables: &[Variable]) -> String {
    format!("Free variables are: {}", Vec::from_iter(variables.iter().map(|variable| &variable.name[..])).join(", "))
}
