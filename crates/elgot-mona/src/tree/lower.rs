//! The core formulas of the constructs that only tree mode has.

use std::sync::Arc;

use elgot_automata::gta::{Guide, Side, Space};
use elgot_automata::{Basic, SpaceSet, TreeBasic};
use elgot_mso::{Formula, Var};
use elgot_source::Diagnostic;

use super::{Region, TreeKind};
use crate::error::{Error, Result};
use crate::lower::{Lowerer, Operand, Standing};
use crate::program::{Kind, NodeId};
use crate::syntax::ast::Sort;

/// What `root` is applied to, once parameters are known.
enum Rooted {
    Universe(usize),
    Space(Space),
}

impl<'a> Lowerer<'a> {
    pub(super) fn guide(&self) -> &'a Guide {
        self.program.guide.as_deref().expect("tree mode has a guide")
    }

    pub fn tree_formula(&mut self, kind: &TreeKind, node: NodeId) -> Result<Formula> {
        let (basic, term) = match *kind {
            TreeKind::IsRoot(term, ref regions) => (TreeBasic::Root(self.reach_in(regions).spaces()), term),
            TreeKind::InSpaces(term, ref spaces) => match self.program[term].sort {
                Sort::Position => (TreeBasic::InSpaces1(spaces.clone()), term),
                _ => (TreeBasic::InSpaces2(spaces.clone()), term),
            },
            TreeKind::IsInstance(set) => (self.instance_test(node), set),
            _ => unreachable!("every other kind is a term"),
        };
        self.restricted(node, |this| this.atom(basic, None, &[term], node))
    }

    /// The formula which says that `target` has the value of `node`, if that needs a variable in between: the value
    /// of some terms depends on the state spaces of the variable that holds it, which must then be the term's own.
    pub fn through_own_spaces(&mut self, target: Var, node: NodeId) -> Result<Option<Formula>> {
        let depends = match &self.program[node].kind {
            Kind::Set(elements) => elements.iter().any(|element| element.1.is_some()),
            Kind::Tree(kind) => matches!(**kind, TreeKind::Up(_) | TreeKind::Described(..)),
            _ => false,
        };
        if self.program.guide.is_none() || !depends || Some(&self.reach(node).spaces()) == self.graph.spaces(target) {
            return Ok(None);
        }
        let equal = if self.program[node].sort == Sort::Set { Basic::Equal2 } else { Basic::Equal1 };
        self.atom(equal, Some(target), &[node], node).map(Some)
    }

    /// The formula which says that `target` has the value of a term.
    pub fn tree_definition(&mut self, target: Var, kind: &TreeKind, node: NodeId) -> Result<Formula> {
        let (first, sort) = (Some(target), self.program[node].sort);
        match *kind {
            TreeKind::Successor(..) | TreeKind::Root(_) if sort == Sort::Position => self.along_path(target, node),
            TreeKind::Successor(term, ref path) => {
                let (mut last, mut reach) = (self.operand(term)?, self.reach(term));
                let (&last_side, before) = path.split_last().expect("a path has a step");
                for &side in before {
                    self.tick(node)?;
                    reach = reach.down(self.guide(), &[side]);
                    let next = self.var_within(sort, reach.clone());
                    last =
                        Operand::temporary(next, self.atom_over(TreeBasic::Children(side), Some(next), &[last], node));
                }
                Ok(self.atom_over(TreeBasic::Children(last_side), first, &[last], node))
            }
            TreeKind::Up(term) if sort == Sort::Position => self.atom(TreeBasic::Up1, first, &[term], node),
            TreeKind::Up(term) => self.atom(TreeBasic::Up2, first, &[term], node),
            TreeKind::TreeRoot(set) => self.atom(TreeBasic::Topmost, first, &[set], node),
            TreeKind::Described(variable, body) => {
                self.with_bound([(variable, target, Standing::Temporary)], |this| this.formula(body))
            }
            TreeKind::Anywhere(_) => Ok(Formula::TRUE),
            _ => unreachable!("every other kind is a formula"),
        }
    }

    /// A chain of successors of a position is one atom, and so is one that starts at a universe's root.
    fn along_path(&mut self, target: Var, node: NodeId) -> Result<Formula> {
        let (program, mut start, mut pieces) = (self.program, node, Vec::<&[Side]>::new());
        let rooted = loop {
            match &program[start].kind {
                Kind::Tree(kind) => match **kind {
                    TreeKind::Successor(term, ref path) => {
                        pieces.push(path);
                        start = self.resolve(term);
                    }
                    TreeKind::Root(region) => break Some(self.rooted(region, start)?),
                    _ => break None,
                },
                _ => break None,
            }
        };
        let path = |pieces: &[&[Side]]| -> Arc<[Side]> { pieces.iter().rev().copied().flatten().copied().collect() };
        match rooted {
            Some(Rooted::Universe(index)) => {
                pieces.push(&self.guide().universes()[index].path);
                self.atom(TreeBasic::At(path(&pieces)), Some(target), &[], node)
            }
            Some(Rooted::Space(space)) if pieces.is_empty() => {
                self.atom(TreeBasic::Root(SpaceSet::from_iter([space])), Some(target), &[], node)
            }
            _ => self.atom(TreeBasic::Below(path(&pieces)), Some(target), &[start], node),
        }
    }

    fn rooted(&mut self, region: Region, node: NodeId) -> Result<Rooted> {
        if let Region::Universe(index) = region {
            return Ok(Rooted::Universe(index));
        }
        let (reach, guide) = (self.reach_of_root(region, node), self.guide());
        let whole = guide.universes().iter().enumerate().filter(|(_, it)| reach.universes.contains(it.root));
        let mut all = whole.map(|(index, _)| Rooted::Universe(index)).chain(reach.named.iter().map(Rooted::Space));
        if let (Some(only), None) = (all.next(), all.next()) {
            return Ok(only);
        }
        let at = self.program[node].at;
        let diagnostic = Diagnostic::error("'root' needs one universe, and this stands for several");
        Err(Error::late(
            self.sources,
            at,
            "'root' applied onto multiple universes",
            diagnostic.at(self.sources, at.span),
        ))
    }
}
