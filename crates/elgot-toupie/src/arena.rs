//! Vectors that are indexed by a 32-bit type of their own.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Not};

use rustc_hash::FxHashMap;

/// The place of a `T` in an [`Arena`].
pub(crate) struct Id<T>(u32, PhantomData<fn() -> T>);

impl<T> Id<T> {
    pub const fn new(index: usize) -> Self {
        assert!(index < 1 << 31, "memory ends before the numbers do");
        Self(index as u32, PhantomData)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The id that is `offset` places further on.
    pub fn plus(self, offset: usize) -> Self {
        Self::new(self.index() + offset)
    }
}

/// An id that may be negated, for formulas.
pub(crate) struct Signed<T>(u32, PhantomData<fn() -> T>);

impl<T> Signed<T> {
    /// By convention the first item of the arena.
    pub const TRUE: Self = Self(0, PhantomData);
    pub const FALSE: Self = Self(1, PhantomData);

    pub fn constant(value: bool) -> Self {
        Self::FALSE.negated_if(value)
    }

    pub fn id(self) -> Id<T> {
        Id(self.0 >> 1, PhantomData)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate), PhantomData)
    }
}

impl<T> From<Id<T>> for Signed<T> {
    fn from(id: Id<T>) -> Self {
        Self(id.0 << 1, PhantomData)
    }
}

impl<T> Not for Signed<T> {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// Deriving these would demand them of `T` too.
macro_rules! like_a_number {
    ($name:ident) => {
        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }
        impl<T> Copy for $name<T> {}
        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }
        impl<T> Eq for $name<T> {}
        impl<T> PartialOrd for $name<T> {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
        impl<T> Ord for $name<T> {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.0.cmp(&other.0)
            }
        }
        impl<T> Hash for $name<T> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.0.hash(state);
            }
        }
    };
}

like_a_number!(Id);
like_a_number!(Signed);

pub(crate) struct Arena<T>(Vec<T>);

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Arena<T> {
    pub fn add(&mut self, item: T) -> Id<T> {
        self.0.push(item);
        Id::new(self.0.len() - 1)
    }

    /// The id that the next item will get.
    pub fn next(&self) -> Id<T> {
        Id::new(self.0.len())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = Id<T>> + use<T> {
        self.ids_from(Id::new(0))
    }

    pub fn ids_from(&self, first: Id<T>) -> impl Iterator<Item = Id<T>> + use<T> {
        (first.index()..self.0.len()).map(Id::new)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T: Clone + Eq + Hash> Arena<T> {
    /// The id of an equal item that `known` lists, or else a new one.
    pub fn intern(&mut self, known: &mut FxHashMap<T, Id<T>>, item: T) -> Id<T> {
        known
            .get(&item)
            .copied()
            .unwrap_or_else(|| *known.entry(item).or_insert_with_key(|item| self.add(item.clone())))
    }
}

impl<T> Index<Id<T>> for Arena<T> {
    type Output = T;

    fn index(&self, id: Id<T>) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Arena<T> {
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.0[id.index()]
    }
}
