//! Recursive types, and the guide that encodes their instances as binary trees (MONA's manual, section 7.9).
//!
//! Below the root of an instance a balanced tree chooses the variant, and below each variant a balanced tree leads
//! to its components. An instance is the set of the nodes on those ways. Each universe has state spaces of its own.

use rustc_hash::FxHashMap;

use super::guide::{DUMMY_UNIVERSE, Guide, Role, Side, Space, SpaceInfo};

/// A recursive type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    /// Its name.
    pub name: String,
    /// At least one variant.
    pub variants: Vec<Variant>,
}

/// One of the forms that an instance of a type can take.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    /// Its name.
    pub name: String,
    /// The name of each component and the index of its type.
    pub components: Vec<(String, usize)>,
}

impl Type {
    /// The way from the root of an instance to the node that stands for a variant.
    pub fn variant_path(&self, variant: usize) -> Vec<Side> {
        balanced_path(self.variants.len(), variant)
    }

    /// The variant whose way `path` begins with. The way is taken off.
    pub fn take_variant(&self, path: &mut &[Side]) -> &Variant {
        &self.variants[take_leaf(self.variants.len(), path)]
    }
}

impl Variant {
    /// The way from the node that stands for this variant to the root of a component.
    pub fn component_path(&self, component: usize) -> Vec<Side> {
        balanced_path(self.components.len().max(2), component)
    }

    /// The component whose way `path` begins with. The way is taken off.
    pub fn take_component(&self, path: &mut &[Side]) -> &(String, usize) {
        &self.components[take_leaf(self.components.len().max(2), path)]
    }
}

/// The leaves `start..end` of a balanced tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Leaves {
    start: usize,
    end: usize,
}

impl Leaves {
    fn all(count: usize) -> Self {
        Self { start: 0, end: count }
    }

    fn single(self) -> Option<usize> {
        (self.end - self.start == 1).then_some(self.start)
    }

    fn halves(self) -> [Self; 2] {
        let middle = (self.start + self.end).div_ceil(2);
        [Self { end: middle, ..self }, Self { start: middle, ..self }]
    }

    /// The way to the node above exactly these leaves, in a tree with `count` of them.
    fn path(self, count: usize) -> Vec<Side> {
        let (mut at, mut path) = (Self::all(count), Vec::new());
        while at != self {
            let side = if self.start < at.halves()[0].end { Side::Left } else { Side::Right };
            at = at.halves()[side as usize];
            path.push(side);
        }
        path
    }
}

fn balanced_path(count: usize, leaf: usize) -> Vec<Side> {
    assert!(leaf < count);
    Leaves { start: leaf, end: leaf + 1 }.path(count)
}

fn take_leaf(count: usize, path: &mut &[Side]) -> usize {
    let mut at = Leaves::all(count);
    while at.single().is_none() {
        at = at.halves()[*path.split_off_first().expect("the path leads to a leaf") as usize];
    }
    at.start
}

/// A state space, before it has a number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Universes(Leaves),
    Variants { universe: usize, ty: usize, leaves: Leaves },
    Components { universe: usize, ty: usize, variant: usize, leaves: Leaves },
    Dummy { universe: usize },
}

struct Layout<'a> {
    types: &'a [Type],
    universes: Vec<(&'a str, Option<usize>)>,
}

impl Layout<'_> {
    fn root(&self, universe: usize, ty: Option<usize>) -> Place {
        match ty {
            Some(ty) => Place::Variants { universe, ty, leaves: Leaves::all(self.types[ty].variants.len()) },
            None => Place::Dummy { universe },
        }
    }

    fn components(&self, universe: usize, ty: usize, variant: usize, leaves: Leaves) -> Place {
        let components = &self.types[ty].variants[variant].components;
        match leaves.single() {
            Some(index) => self.root(universe, components.get(index).map(|component| component.1)),
            None => Place::Components { universe, ty, variant, leaves },
        }
    }

    /// The name, role and children of a state space.
    fn describe(&self, place: Place) -> (String, Role, [Place; 2]) {
        let prefix = |universe: usize, ty: usize| format!("ss-{}-{}-", self.universes[universe].0, self.types[ty].name);
        match place {
            Place::Universes(leaves) => {
                let child = |half: Leaves| {
                    half.single().map_or(Place::Universes(half), |index| self.root(index, self.universes[index].1))
                };
                let path = Side::digits(&leaves.path(self.universes.len()));
                (format!("ss-{path}"), Role::UniverseBranch, leaves.halves().map(child))
            }
            Place::Variants { universe, ty, leaves } => {
                let variants = &self.types[ty].variants;
                let Some(variant) = leaves.single() else {
                    let name = prefix(universe, ty) + &Side::digits(&leaves.path(variants.len()));
                    let children = leaves.halves().map(|leaves| Place::Variants { universe, ty, leaves });
                    return (name, Role::VariantBranch, children);
                };
                let halves = Leaves::all(variants[variant].components.len().max(2)).halves();
                let name = format!("{}{}-", prefix(universe, ty), variants[variant].name);
                (name, Role::VariantLeaf, halves.map(|half| self.components(universe, ty, variant, half)))
            }
            Place::Components { universe, ty, variant, leaves } => {
                let Variant { name, components } = &self.types[ty].variants[variant];
                let name = format!("{}{name}-{}", prefix(universe, ty), Side::digits(&leaves.path(components.len())));
                (name, Role::ComponentBranch, leaves.halves().map(|half| self.components(universe, ty, variant, half)))
            }
            Place::Dummy { universe } => (format!("dummy-{}", self.universes[universe].0), Role::Dummy, [place; 2]),
        }
    }
}

impl Guide {
    /// MONA's guide for at least one universe, each given with the index of its type.
    pub fn typed(types: Vec<Type>, universes: &[(String, usize)]) -> Self {
        assert!(!universes.is_empty() && types.iter().all(|ty| !ty.variants.is_empty()));
        let mut layout =
            Layout { types: &types, universes: universes.iter().map(|(name, ty)| (&**name, Some(*ty))).collect() };
        if universes.len() == 1 {
            layout.universes.push((DUMMY_UNIVERSE, None));
        }
        let count = layout.universes.len();
        let (mut spaces, mut children, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut todo = vec![Place::Universes(Leaves::all(count))];
        while let Some(place) = todo.pop() {
            numbers.entry(place).or_insert_with(|| {
                let (name, role, [left, right]) = layout.describe(place);
                let root_of = match place {
                    Place::Variants { universe, ty, .. } if place == layout.root(universe, Some(ty)) => Some(ty),
                    _ => None,
                };
                spaces.push(SpaceInfo { name, children: [Space::ROOT; 2], role, root_of });
                children.push([left, right]);
                todo.extend([right, left]);
                Space(spaces.len() as u32 - 1)
            });
        }
        for (info, places) in spaces.iter_mut().zip(children) {
            info.children = places.map(|place| numbers[&place]);
        }
        let placed = layout.universes.iter().enumerate().map(|(i, u)| (u.0.to_owned(), balanced_path(count, i)));
        let mut guide = Self::new(spaces, placed.collect()).expect("each universe has state spaces of its own");
        guide.types = types;
        guide
    }
}
