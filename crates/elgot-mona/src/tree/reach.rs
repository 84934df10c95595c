//! Where the value of a variable or a term can be.
//!
//! A term inherits this from its parts, and a parameter from its argument, so it is found while lowering.

use elgot_automata::gta::{Guide, Side};
use elgot_automata::{Order, SpaceSet};
use elgot_mso::Var;
use elgot_source::deep;
use rustc_hash::FxHashMap;

use super::{Region, TreeKind};
use crate::lower::Lowerer;
use crate::program::{Kind, NodeId, SetOperator};
use crate::syntax::ast::Sort;

/// Universes and state spaces. In string mode, and for a Boolean, there are none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reach {
    /// The state spaces of whole universes. A step up or down stays in them.
    pub(super) universes: SpaceSet,
    /// State spaces that were named. A step leads to their parents or children.
    pub(super) named: SpaceSet,
}

impl Reach {
    pub fn spaces(&self) -> SpaceSet {
        self.universes.union(&self.named)
    }

    fn union(&self, other: &Self) -> Self {
        Self { universes: self.universes.union(&other.universes), named: self.named.union(&other.named) }
    }

    pub(super) fn down(&self, guide: &Guide, path: &[Side]) -> Self {
        let end = |space| path.iter().fold(space, |space, &side| guide.child(space, side));
        Self { universes: self.universes.clone(), named: self.named.iter().map(end).collect() }
    }

    fn up(&self, guide: &Guide) -> Self {
        let named = guide.select(|_, info| info.children.iter().any(|&child| self.named.contains(child)));
        Self { universes: self.universes.clone(), named }
    }
}

/// What a [`Lowerer`] remembers of reaches.
#[derive(Default)]
pub struct Reaches {
    /// That of a variable without square brackets.
    default: Reach,
    of_vars: FxHashMap<Var, Reach>,
    /// Without this, a long term would take quadratic time.
    of_terms: FxHashMap<NodeId, Reach>,
    /// What each `root` term was first applied to.
    pub(super) of_roots: FxHashMap<NodeId, Reach>,
}

impl Reaches {
    pub fn new(guide: &Guide) -> Self {
        Self { default: Reach { universes: guide.default_spaces(), ..Reach::default() }, ..Self::default() }
    }

    /// To be called when a variable of the program comes to stand for something else.
    pub fn forget_terms(&mut self) {
        if !self.of_terms.is_empty() {
            self.of_terms = FxHashMap::default();
        }
    }

    pub fn of_var(&self, var: Var) -> Reach {
        self.of_vars.get(&var).unwrap_or(&self.default).clone()
    }
}

impl Lowerer<'_> {
    /// A new variable of the graph.
    pub fn var_within(&mut self, sort: Sort, reach: Reach) -> Var {
        if self.program.guide.is_none() || sort == Sort::Formula {
            return self.graph.var(sort.into());
        }
        let var = self.graph.var_in(Order::from(sort), &reach.spaces());
        if reach != self.reaches.default {
            self.reaches.of_vars.insert(var, reach);
        }
        var
    }

    /// The reach of a variable that has `regions` in its square brackets.
    pub fn reach_in(&mut self, regions: &[Region]) -> Reach {
        let reaches = regions.iter().map(|&region| self.reach_of_region(region));
        reaches.reduce(|all, more| all.union(&more)).unwrap_or_else(|| self.reaches.default.clone())
    }

    pub(super) fn reach_of_region(&mut self, region: Region) -> Reach {
        match region {
            Region::Universe(index) => {
                Reach { universes: self.guide().universes()[index].spaces.clone(), ..Reach::default() }
            }
            Region::Space(space) => Reach { named: SpaceSet::from_iter([space]), ..Reach::default() },
            Region::Like(term) => self.reach(term),
        }
    }

    /// Where any of `terms` can be.
    pub fn reach_of_all(&mut self, terms: impl IntoIterator<Item = NodeId>) -> Reach {
        terms.into_iter().fold(Reach::default(), |all, term| self.reach(term).union(&all))
    }

    pub fn reach(&mut self, node: NodeId) -> Reach {
        let node = self.resolve(node);
        if self.program.guide.is_none() || self.program[node].sort == Sort::Formula {
            return self.reaches.default.clone();
        } else if let Kind::Variable(variable) = self.program[node].kind {
            return self.reaches.of_var(self.var_of(variable));
        } else if let Some(known) = self.reaches.of_terms.get(&node) {
            return known.clone();
        }
        let reach = deep(|| self.reach_of_compound(node));
        self.reaches.of_terms.insert(node, reach.clone());
        reach
    }

    fn reach_of_compound(&mut self, node: NodeId) -> Reach {
        let (program, guide) = (self.program, self.guide());
        match program[node].kind {
            Kind::Set(ref elements) => {
                self.reach_of_all(elements.iter().flat_map(|&(first, last)| [Some(first), last]).flatten())
            }
            Kind::SetOperation(SetOperator::Without, left, _) => self.reach(left),
            Kind::SetOperation(_, left, right) => self.reach_of_all([left, right]),
            Kind::Tree(ref kind) => match **kind {
                TreeKind::Successor(term, ref path) => self.reach(term).down(guide, path),
                TreeKind::Up(term) => self.reach(term).up(guide),
                TreeKind::TreeRoot(term) => self.reach(term),
                TreeKind::Root(region) => self.reach_of_root(region, node),
                TreeKind::Anywhere(region) => self.reach_of_region(region),
                _ => self.reaches.default.clone(),
            },
            _ => unreachable!("tree mode has no other terms"),
        }
    }
}
