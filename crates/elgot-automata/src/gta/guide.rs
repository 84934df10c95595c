//! Guides: which state space each position of the infinite binary tree belongs to (MONA's manual, section 7.3).
//!
//! The top of the tree is the *hat*, whose root holds the Booleans. Each leaf of the hat is the root of a universe.
//! In a checked guide a state space of the hat occurs at one position only, so the root's is no node's child.

use std::sync::Arc;

use super::shape::Shape;
use super::types::Type;

/// The name of the universe that is added to a single one, so that the root lies outside all universes.
pub const DUMMY_UNIVERSE: &str = "<dummy>";

/// A state space of a [`Guide`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Space(pub u32);

impl Space {
    /// The state space of the tree's root, where Booleans are read.
    pub const ROOT: Self = Self(0);

    /// The number of this state space, for indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Which child of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The child `.0`.
    Left,
    /// The child `.1`.
    Right,
}

impl Side {
    /// Reads a path of zeros and ones.
    pub fn path(digits: &str) -> Option<Vec<Self>> {
        let side = |digit| match digit {
            '0' => Some(Self::Left),
            '1' => Some(Self::Right),
            _ => None,
        };
        digits.chars().map(side).collect()
    }

    /// Writes a path as zeros and ones.
    pub fn digits(path: &[Self]) -> String {
        path.iter().map(|&side| if side == Self::Left { '0' } else { '1' }).collect()
    }
}

/// A set of state spaces. Cloning is cheap.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SpaceSet {
    /// One bit for each state space. The last word is not zero.
    words: Arc<[u64]>,
}

impl SpaceSet {
    /// Whether `space` is a member.
    #[inline]
    pub fn contains(&self, space: Space) -> bool {
        self.words.get(space.index() / 64).is_some_and(|word| word >> (space.0 % 64) & 1 == 1)
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The members, in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = Space> + '_ {
        (0..self.words.len() as u32 * 64).map(Space).filter(|&space| self.contains(space))
    }

    /// The members of either set.
    pub fn union(&self, other: &Self) -> Self {
        if other.is_subset(self) { self.clone() } else { self.iter().chain(other.iter()).collect() }
    }

    /// Whether no member is also one of `other`.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.words.iter().zip(&*other.words).all(|(a, b)| a & b == 0)
    }

    /// Whether every member is also one of `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.words.len() <= other.words.len() && self.words.iter().zip(&*other.words).all(|(a, b)| a & !b == 0)
    }
}

impl std::fmt::Debug for SpaceSet {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_list().entries(self.iter().map(|space| space.0)).finish()
    }
}

impl FromIterator<Space> for SpaceSet {
    fn from_iter<I: IntoIterator<Item = Space>>(spaces: I) -> Self {
        let mut words = Vec::new();
        for space in spaces {
            words.resize(words.len().max(space.index() / 64 + 1), 0);
            words[space.index() / 64] |= 1 << (space.0 % 64);
        }
        Self { words: words.into() }
    }
}

/// The part that a state space plays in the encoding of recursive types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// The guide does not come from types.
    Untyped,
    /// A node of the hat.
    UniverseBranch,
    /// A choice between variants: an instance has one of the two children.
    VariantBranch,
    /// A variant: an instance has each child that is no dummy.
    VariantLeaf,
    /// Some components of a variant: an instance has both children.
    ComponentBranch,
    /// Filling, where no instance has a node.
    Dummy,
}

/// What a guide says of one state space.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SpaceInfo {
    /// Its name, which need not be unique.
    pub name: String,
    /// The state spaces of a node's left and right child.
    pub children: [Space; 2],
    /// Its part in the encoding of types.
    pub role: Role,
    /// The index of the type whose instances have their roots here.
    pub root_of: Option<usize>,
}

impl SpaceInfo {
    /// A state space that has nothing to do with types.
    pub fn new(name: impl Into<String>, left: Space, right: Space) -> Self {
        Self { name: name.into(), children: [left, right], role: Role::Untyped, root_of: None }
    }
}

/// A subtree of the infinite binary tree, over which variables range.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Universe {
    /// Its name.
    pub name: String,
    /// The way from the tree's root to its root.
    pub path: Vec<Side>,
    /// The state space of its root.
    pub root: Space,
    /// The state spaces of all its nodes.
    pub spaces: SpaceSet,
}

/// Why state spaces and universes do not make a guide.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum GuideError {
    /// There is no state space, or a child that is none.
    #[error("the guide refers to a state space that it does not have")]
    Dangling,
    /// The position `path` is neither in a universe nor above one.
    #[error("state space '{name}' at position {path} is covered by no universe")]
    Uncovered { space: Space, name: String, path: String },
    /// Two universes have a state space in common.
    #[error("state space '{name}' belongs to both universe '{first}' and universe '{second}'")]
    Shared { space: Space, name: String, first: String, second: String },
    /// No position has this state space.
    #[error("state space '{name}' cannot be reached from the root")]
    Unreachable { space: Space, name: String },
}

/// State spaces, universes and, for WSRT, the types that they encode.
#[derive(Debug)]
pub struct Guide {
    spaces: Vec<SpaceInfo>,
    universes: Vec<Universe>,
    universe_of: Vec<Option<u32>>,
    pub(super) types: Vec<Type>,
    /// The shape in which every state space stands alone.
    pub(super) shape: Arc<Shape>,
    /// The shape that tells only the root from the rest.
    pub(super) plain: Arc<Shape>,
}

impl PartialEq for Guide {
    fn eq(&self, other: &Self) -> bool {
        (&self.spaces, &self.universes, &self.types) == (&other.spaces, &other.universes, &other.types)
    }
}

impl Eq for Guide {}

impl std::hash::Hash for Guide {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (&self.spaces, &self.universes, &self.types).hash(state);
    }
}

impl Guide {
    /// Checks a guide whose first state space is the root's. A universe is a name and a path that is not empty.
    pub fn new(spaces: Vec<SpaceInfo>, universes: Vec<(String, Vec<Side>)>) -> Result<Self, GuideError> {
        if spaces.is_empty() || spaces.iter().flat_map(|info| info.children).any(|child| child.index() >= spaces.len())
        {
            return Err(GuideError::Dangling);
        }
        let name = |space: Space| spaces[space.index()].name.clone();
        let child = |space: Space, side: &Side| spaces[space.index()].children[*side as usize];
        let mut universe_of = vec![None; spaces.len()];
        let mut reached = vec![false; spaces.len()];
        let mut checked: Vec<Universe> = Vec::new();
        for (universe, path) in universes {
            let root = path.iter().fold(Space::ROOT, |space, side| {
                reached[space.index()] = true;
                child(space, side)
            });
            let (this, mut members, mut todo) = (checked.len() as u32, Vec::new(), vec![root]);
            while let Some(space) = todo.pop() {
                match universe_of[space.index()].replace(this) {
                    Some(owner) if owner == this => {}
                    Some(owner) => {
                        let first = checked[owner as usize].name.clone();
                        return Err(GuideError::Shared { space, name: name(space), first, second: universe });
                    }
                    None => {
                        reached[space.index()] = true;
                        members.push(space);
                        todo.extend(spaces[space.index()].children);
                    }
                }
            }
            checked.push(Universe { name: universe, path, root, spaces: members.into_iter().collect() });
        }
        if let Some(path) = first_gap(checked.iter().map(|universe| &universe.path[..]).collect()) {
            let space = path.iter().fold(Space::ROOT, child);
            return Err(GuideError::Uncovered { space, name: name(space), path: Side::digits(&path) });
        }
        if let Some(index) = reached.iter().position(|&reached| !reached) {
            let space = Space(index as u32);
            return Err(GuideError::Unreachable { space, name: name(space) });
        }
        let (shape, plain) = (Arc::new(Shape::discrete(&spaces)), Shape::coarsest(&spaces, |_| ()));
        Ok(Self { spaces, universes: checked, universe_of, types: Vec::new(), shape, plain })
    }

    /// A balanced hat over universes of one state space each. A dummy is added to a single universe, and no name
    /// at all means the one universe `<univ>`.
    pub fn balanced(names: &[impl AsRef<str>]) -> Self {
        let mut names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        names.extend(&["<univ>", DUMMY_UNIVERSE][names.len().min(2)..]);
        // The state spaces are numbered as in a binary heap.
        let hat = names.len() as u32 - 1;
        let mut spaces: Vec<_> =
            (0..hat).map(|i| SpaceInfo::new("<hat>", Space(2 * i + 1), Space(2 * i + 2))).collect();
        let mut universes = Vec::new();
        for (index, name) in (hat..).zip(names) {
            spaces.push(SpaceInfo::new(name, Space(index), Space(index)));
            let side = |bit: u32| if (index + 1) >> bit & 1 == 0 { Side::Left } else { Side::Right };
            universes.push((name.to_owned(), (0..(index + 1).ilog2()).rev().map(side).collect()));
        }
        Self::new(spaces, universes).expect("the leaves of a full binary tree cover it")
    }

    /// All state spaces, by number.
    pub fn spaces(&self) -> &[SpaceInfo] {
        &self.spaces
    }

    /// One state space.
    pub fn space(&self, space: Space) -> &SpaceInfo {
        &self.spaces[space.index()]
    }

    /// The state spaces for which `wanted` holds.
    pub fn select(&self, mut wanted: impl FnMut(Space, &SpaceInfo) -> bool) -> SpaceSet {
        (0..).map(Space).zip(&self.spaces).filter(|&(space, info)| wanted(space, info)).map(|pair| pair.0).collect()
    }

    /// The state space of a child of a node in `space`.
    pub fn child(&self, space: Space, side: Side) -> Space {
        self.space(space).children[side as usize]
    }

    /// The universes in the order of their declaration, a dummy last.
    pub fn universes(&self) -> &[Universe] {
        &self.universes
    }

    /// The index of the universe that `space` belongs to, or `None` in the hat.
    pub fn universe_of(&self, space: Space) -> Option<usize> {
        self.universe_of[space.index()].map(|index| index as usize)
    }

    /// The state spaces of all universes but a dummy: where a variable ranges unless it says otherwise.
    pub fn default_spaces(&self) -> SpaceSet {
        self.select(|space, _| self.universe_of(space).is_some_and(|u| self.universes[u].name != DUMMY_UNIVERSE))
    }

    /// The recursive types, if the guide was made from some.
    pub fn types(&self) -> &[Type] {
        &self.types
    }
}

/// The leftmost position below the root that is neither at, above nor below one of `paths`, of which none is a
/// prefix of another.
fn first_gap(mut paths: Vec<&[Side]>) -> Option<Vec<Side>> {
    paths.sort_unstable();
    let mut next = vec![Side::Left];
    for path in paths {
        let Some(rest) = path.strip_prefix(&next[..]) else { return Some(next) };
        if let Some(turn) = rest.iter().position(|&side| side == Side::Right) {
            next.extend(std::iter::repeat_n(Side::Left, turn + 1));
            return Some(next);
        }
        let last_left = path.iter().rposition(|&side| side == Side::Left)?;
        next = [&path[..last_left], &[Side::Right]].concat();
    }
    Some(next)
}
