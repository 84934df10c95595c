//! Domains and data types.
//!
//! A domain is a disjoint union of *bases*: lists of scalars, ranges and products. Each base is declared in one place
//! and shared by every union that holds it, so a value is the same in all of them and a cast changes only its tag.
//! A domain is also a data type, with one variant and no components.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::code::Code;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BaseId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub u32);

pub type BaseSet = BTreeSet<BaseId>;
pub type TypeSet = BTreeSet<TypeId>;

#[derive(Debug)]
pub enum Members<'a> {
    Scalars(Vec<&'a str>),
    /// The first number, and how many there are.
    Range(u64, u64),
    Product(Vec<Rc<Domain>>),
}

#[derive(Debug)]
pub struct Base<'a> {
    pub members: Members<'a>,
    /// The type whose declaration holds it.
    pub owner: TypeId,
    /// Whether it lies inside a product or has no declared type, so that no name stands for it.
    pub anonymous: bool,
    pub width: usize,
}

#[derive(Debug, Default)]
pub struct Domain {
    pub bases: Vec<BaseId>,
    /// A tag for each base.
    pub code: Code,
    /// The number of its bases and bits, with every product written out.
    pub size: usize,
    /// How deep products nest in it.
    pub depth: usize,
}

#[derive(Debug)]
pub struct Variant<'a> {
    /// The constructor as it is written.
    pub text: String,
    /// Which of its type's bases are its labels.
    pub bases: std::ops::Range<usize>,
    pub components: Vec<(&'a str, TypeId)>,
}

#[derive(Debug, Default)]
pub struct Type<'a> {
    /// Its name, or else how it is written.
    pub name: String,
    pub labels: Rc<Domain>,
    pub variants: Vec<Variant<'a>>,
}

/// A value of a domain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    /// By its number in its base.
    Scalar(BaseId, u64),
    Tuple(BaseId, Vec<Element>),
}

#[derive(Debug, Default)]
pub struct Types<'a> {
    pub bases: Vec<Base<'a>>,
    pub types: Vec<Type<'a>>,
    pub named: FxHashMap<&'a str, TypeId>,
    /// Where each name or numeral stands in lists of scalars, by ascending base.
    pub scalars: FxHashMap<&'a str, Vec<(BaseId, u64)>>,
}

impl<'a> std::ops::Index<BaseId> for Types<'a> {
    type Output = Base<'a>;

    fn index(&self, id: BaseId) -> &Base<'a> {
        &self.bases[id.0 as usize]
    }
}

impl<'a> std::ops::Index<TypeId> for Types<'a> {
    type Output = Type<'a>;

    fn index(&self, id: TypeId) -> &Type<'a> {
        &self.types[id.0 as usize]
    }
}

/// Whether a scalar is a number, of any size.
pub fn is_numeral(spelling: &str) -> bool {
    spelling.starts_with(|first: char| first.is_ascii_digit())
}

impl Element {
    pub fn base(&self) -> BaseId {
        let (Self::Scalar(base, _) | Self::Tuple(base, _)) = self;
        *base
    }
}

impl Base<'_> {
    /// The number of its scalars.
    pub fn count(&self) -> u64 {
        match &self.members {
            Members::Scalars(names) => names.len() as u64,
            Members::Range(_, count) => *count,
            Members::Product(_) => 0,
        }
    }

    /// How many scalars or factors its declaration lists.
    pub fn listed(&self) -> usize {
        if let Members::Scalars(names) = &self.members { names.len() } else { self.factors().len() }
    }

    /// The factors, if it is a product.
    pub fn factors(&self) -> &[Rc<Domain>] {
        if let Members::Product(factors) = &self.members { factors } else { &[] }
    }

    /// The spelling of a scalar.
    pub fn scalar(&self, index: u64) -> String {
        match &self.members {
            Members::Scalars(names) => names[index as usize].to_owned(),
            Members::Range(first, _) => (first + index).to_string(),
            Members::Product(_) => unreachable!("a product has no scalars"),
        }
    }
}

impl Domain {
    pub fn base_set(&self) -> BaseSet {
        self.bases.iter().copied().collect()
    }

    /// Each base with its tag.
    pub fn tagged(&self) -> impl Iterator<Item = (BaseId, &[bool])> {
        self.bases.iter().copied().zip(self.code.tags.iter().map(Vec::as_slice))
    }
}

impl<'a> Variant<'a> {
    /// The number of a component.
    pub fn component(&self, name: &str) -> Option<usize> {
        self.components.iter().position(|component| component.0 == name)
    }
}

impl<'a> Type<'a> {
    pub fn components(&self) -> impl Iterator<Item = (&'a str, TypeId)> {
        self.variants.iter().flat_map(|variant| &variant.components).copied()
    }

    pub fn is_domain(&self) -> bool {
        self.components().next().is_none()
    }

    /// The number of the variant that has a label of this base.
    pub fn variant_of(&self, base: BaseId) -> usize {
        let has = |variant: &Variant| self.labels.bases[variant.bases.clone()].contains(&base);
        self.variants.iter().position(has).expect("the label is one of this type's")
    }
}

impl<'a> Types<'a> {
    /// The types of the nodes of a tree of type `root`.
    pub fn reachable(&self, root: TypeId) -> TypeSet {
        let (mut found, mut pending) = (TypeSet::from([root]), vec![root]);
        while let Some(next) = pending.pop() {
            pending.extend(self[next].components().map(|component| component.1).filter(|&it| found.insert(it)));
        }
        found
    }

    /// A variant that makes the trees of this type branch, with its type.
    pub fn branching(&self, root: TypeId) -> Option<(TypeId, &Variant<'a>)> {
        let variants = |id: TypeId| self[id].variants.iter().map(move |variant| (id, variant));
        self.reachable(root).into_iter().flat_map(variants).find(|(_, variant)| variant.components.len() > 1)
    }

    /// The types that `p.name` may have, given those of `p`. Where a node has no such component, it stays.
    pub fn step(&self, types: &TypeSet, name: &str) -> TypeSet {
        let targets = |&id: &TypeId| {
            self[id].variants.iter().map(move |it| it.component(name).map_or(id, |index| it.components[index].1))
        };
        types.iter().flat_map(targets).collect()
    }

    /// The bases of the labels of these types.
    pub fn labels(&self, types: &TypeSet) -> BaseSet {
        types.iter().flat_map(|&id| &self[id].labels.bases).copied().collect()
    }

    /// The number in `base` of the scalar that is spelled so.
    pub fn index_of(&self, base: BaseId, spelling: &str) -> Option<u64> {
        if let Members::Range(first, count) = self[base].members {
            return spelling.parse::<u64>().ok()?.checked_sub(first).filter(|&index| index < count);
        }
        let places = self.scalars.get(spelling)?;
        places.binary_search_by_key(&base, |place| place.0).ok().map(|found| places[found].1)
    }

    /// The scalars that a cast takes from one base to another by their spelling: numbers, and any scalar if a base
    /// is anonymous. Each run is a number in `from`, that in `to`, and how many follow in step.
    pub fn shared_scalars(&self, from: BaseId, to: BaseId) -> Vec<(u64, u64, u64)> {
        let anonymous = self[from].anonymous || self[to].anonymous;
        match (&self[from].members, &self[to].members) {
            (&Members::Range(a, m), &Members::Range(b, n)) => {
                let (start, end) = (a.max(b), (a + m).min(b + n));
                Vec::from_iter((start < end).then(|| (start - a, start - b, end - start)))
            }
            (Members::Scalars(names), _) => {
                let names = (0..).zip(names).filter(|(_, name)| anonymous || is_numeral(name));
                names.filter_map(|(index, name)| Some((index, self.index_of(to, name)?, 1))).collect()
            }
            (_, Members::Scalars(_)) => self.shared_scalars(to, from).into_iter().map(|(b, a, n)| (a, b, n)).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether a cast takes tuples from one product to the other: one is anonymous, and their factors are the same.
    pub fn shares_tuples(&self, from: BaseId, to: BaseId) -> bool {
        let factors = |id: BaseId| self[id].factors().iter().map(|factor| factor.base_set());
        (self[from].anonymous || self[to].anonymous) && self[from].count() == 0 && factors(from).eq(factors(to))
    }

    /// What a tuple of `base` is written after, so that it is no other tuple of `domain`.
    pub fn qualifier(&self, domain: &Domain, base: BaseId) -> String {
        let alike = domain.bases.iter().filter(|&&other| self[other].factors().len() == self[base].factors().len());
        if alike.count() > 1 && !self[base].anonymous {
            format!("{}:", self[self[base].owner].name)
        } else {
            String::new()
        }
    }

    /// A value of `domain` as a program would write it.
    pub fn spell(&self, domain: &Domain, element: &Element) -> String {
        match element {
            Element::Scalar(base, index) => self[*base].scalar(*index),
            Element::Tuple(base, parts) => {
                let parts = self[*base].factors().iter().zip(parts).map(|(factor, part)| self.spell(factor, part));
                format!("{}[{}]", self.qualifier(domain, *base), Vec::from_iter(parts).join(","))
            }
        }
    }

    /// The types that these bases belong to, for a message.
    pub fn describe(&self, bases: &BaseSet) -> String {
        let name = |&base: &BaseId| match self[base].anonymous && self.named.values().any(|&id| id == self[base].owner)
        {
            true => format!("a factor of '{}'", self[self[base].owner].name),
            false => format!("'{}'", self[self[base].owner].name),
        };
        let mut names = Vec::from_iter(bases.iter().take(20).map(name));
        names.dedup();
        names.join(" or ")
    }
}
