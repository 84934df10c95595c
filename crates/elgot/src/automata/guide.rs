//! Guides of tree automata.

use std::sync::Arc;

use elgot_automata::SpaceSet;
use elgot_automata::gta::{self, Side, SpaceInfo};

use super::Space;
use super::named::check_name;
use crate::Error;

/// Gives each position of the infinite binary tree a state space, and names the subtrees, or *universes*, over which
/// variables range. Cloning is cheap. A method that is given the number of no state space panics.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guide(pub(crate) Arc<gta::Guide>);

/// The guide of `ws2s;` alone: the root's left child, in state space 1, is the root of the one universe. State space 2
/// is that of its right child, where no variable ranges.
impl Default for Guide {
    fn default() -> Self {
        Self(Arc::new(gta::Guide::balanced(&[] as &[&str])))
    }
}

impl Guide {
    /// A guide from the name, the left child's state space and the right child's of each state space, and the name and
    /// position of each universe, such as `"01"`. The universes must cover the tree and share no state space.
    pub fn new(spaces: &[(&str, Space, Space)], universes: &[(&str, &str)]) -> Result<Self, Error> {
        let space =
            |&(name, left, right)| check_name(name).map(|()| SpaceInfo::new(name, gta::Space(left), gta::Space(right)));
        let universe = |&(name, digits): &(&str, &str)| {
            let path = Side::path(digits).filter(|path| !path.is_empty());
            let path =
                path.ok_or_else(|| Error::invalid(format!("the position of '{name}' must be zeros and ones")))?;
            check_name(name).map(|()| (name.to_owned(), path))
        };
        let spaces = spaces.iter().map(space).collect::<Result<_, _>>()?;
        let guide = gta::Guide::new(spaces, universes.iter().map(universe).collect::<Result<_, Error>>()?);
        guide.map(|guide| Self(Arc::new(guide))).map_err(|error| Error::invalid(error.to_string()))
    }

    /// The guide of `universe a, b, c;`, in which each universe has one state space.
    pub fn with_universes(names: &[&str]) -> Result<Self, Error> {
        names.iter().try_for_each(|name| check_name(name))?;
        Ok(Self(Arc::new(gta::Guide::balanced(names))))
    }

    /// The number of state spaces.
    pub fn space_count(&self) -> usize {
        self.0.spaces().len()
    }

    /// A state space's name.
    pub fn name(&self, space: Space) -> &str {
        &self.0.space(gta::Space(space)).name
    }

    /// The state spaces of the left and the right child of a node in `space`.
    pub fn children(&self, space: Space) -> [Space; 2] {
        self.0.space(gta::Space(space)).children.map(|child| child.0)
    }

    /// The recursive type whose instances have their roots in `space`. Only a MONA program's guide has types.
    pub fn type_name(&self, space: Space) -> Option<&str> {
        self.0.space(gta::Space(space)).root_of.map(|index| &*self.0.types()[index].name)
    }

    /// The name, the position and the state spaces of each universe.
    pub fn universes(&self) -> impl ExactSizeIterator<Item = (&str, String, Vec<Space>)> {
        self.0.universes().iter().map(|it| (&*it.name, Side::digits(&it.path), numbers(&it.spaces)))
    }

    pub(super) fn check(&self, space: Space) -> Result<gta::Space, Error> {
        let exists = (space as usize) < self.space_count();
        exists.then_some(gta::Space(space)).ok_or_else(|| Error::invalid(format!("there is no state space {space}")))
    }

    pub(super) fn set(&self, spaces: &[Space]) -> Result<SpaceSet, Error> {
        spaces.iter().map(|&space| self.check(space)).collect()
    }

    /// Where a variable with these state spaces ranges. None stands for those of every universe.
    pub(super) fn range(&self, spaces: &[Space]) -> Result<SpaceSet, Error> {
        if spaces.is_empty() { Ok(self.0.default_spaces()) } else { self.set(spaces) }
    }
}

pub(super) fn numbers(spaces: &SpaceSet) -> Vec<Space> {
    spaces.iter().map(|space| space.0).collect()
}
