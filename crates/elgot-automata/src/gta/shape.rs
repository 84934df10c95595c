//! A guide with the state spaces merged that an automaton need not tell apart.
//!
//! A guide made from types has hundreds of state spaces, and most atoms treat nearly all of them alike. An
//! automaton therefore has one table for each *class* of state spaces. The members of a class have their left
//! children in one class and their right children in one class, so the classes are a small guide of their own.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::guide::{Guide, Space, SpaceInfo};
use crate::bdd::Buckets;

/// A partition of a guide's state spaces. Class 0 is the root's state space alone.
#[derive(Debug)]
pub(super) struct Shape {
    class_of: Vec<u32>,
    children: Vec<[u32; 2]>,
    /// The first member of each class, and how many it has.
    members: Vec<(Space, u32)>,
    /// For each class, those that have it as a child.
    parents: Buckets,
    /// The classes, children before parents as far as cycles allow.
    upward: Vec<u32>,
}

impl Shape {
    /// Every state space alone, under its own number.
    pub fn discrete(spaces: &[SpaceInfo]) -> Self {
        Self::from_classes(spaces, (0..spaces.len() as u32).collect())
    }

    /// The fewest classes that keep state spaces of different colours apart.
    pub fn coarsest<C: Hash + Eq>(spaces: &[SpaceInfo], mut colour: impl FnMut(Space) -> C) -> Arc<Self> {
        let (mut classes, mut count) = number((0..spaces.len() as u32).map(|i| (i == 0, colour(Space(i)))));
        // A chain of state spaces takes a round for each link. Merging is only a saving, so give it up then.
        for _ in 0..64 {
            if count == spaces.len() {
                break;
            }
            let signature = |(info, class): (&SpaceInfo, &u32)| (*class, info.children.map(|c| classes[c.index()]));
            let (finer, finer_count) = number(spaces.iter().zip(&classes).map(signature));
            if finer_count == count {
                return Arc::new(Self::from_classes(spaces, classes));
            }
            (classes, count) = (finer, finer_count);
        }
        Arc::new(Self::discrete(spaces))
    }

    /// The fewest classes that keep apart what either shape does.
    pub fn meet(guide: &Guide, a: &Arc<Self>, b: &Arc<Self>) -> Arc<Self> {
        if Arc::ptr_eq(a, b) || a.refines(b) {
            a.clone()
        } else if b.refines(a) {
            b.clone()
        } else {
            Arc::new(Self::from_classes(guide.spaces(), number(a.class_of.iter().zip(&b.class_of)).0))
        }
    }

    fn refines(&self, other: &Self) -> bool {
        let agrees = |(&own, &theirs): (&u32, &u32)| other.class_of(self.member(own as usize)) == theirs as usize;
        self.len() == self.class_of.len() || self.class_of.iter().zip(&other.class_of).all(agrees)
    }

    /// `class_of` numbers the classes in the order of their first members.
    fn from_classes(spaces: &[SpaceInfo], class_of: Vec<u32>) -> Self {
        let (mut members, mut children) = (Vec::new(), Vec::<[u32; 2]>::new());
        for (index, (info, &class)) in spaces.iter().zip(&class_of).enumerate() {
            if class as usize == members.len() {
                members.push((Space(index as u32), 0));
                children.push(info.children.map(|child| class_of[child.index()]));
            }
            members[class as usize].1 += 1;
        }
        let edges = children.iter().zip(0..).flat_map(|(both, parent)| both.map(|child| (child as usize, parent)));
        let parents = Buckets::new(members.len(), edges);

        let (mut upward, mut seen, mut stack) = (Vec::new(), vec![false; members.len()], vec![(0, 0)]);
        while let Some((class, next)) = stack.pop() {
            let Some(&child) = children[class as usize].get(next) else {
                upward.push(class);
                continue;
            };
            stack.push((class, next + 1));
            if !std::mem::replace(&mut seen[child as usize], true) {
                stack.push((child, 0));
            }
        }
        Self { class_of, children, members, parents, upward }
    }

    pub fn len(&self) -> usize {
        self.children.len()
    }

    pub fn class_of(&self, space: Space) -> usize {
        self.class_of[space.index()] as usize
    }

    /// One member, which stands for all.
    pub fn member(&self, class: usize) -> Space {
        self.members[class].0
    }

    pub fn member_count(&self, class: usize) -> usize {
        self.members[class].1 as usize
    }

    pub fn children(&self, class: usize) -> [usize; 2] {
        self.children[class].map(|child| child as usize)
    }
}

/// Numbers distinct keys in the order of their first occurrence, and counts them.
fn number<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<u32>, usize) {
    let mut numbers = FxHashMap::default();
    let numbered = keys.map(|key| {
        let next = numbers.len() as u32;
        *numbers.entry(key).or_insert(next)
    });
    (numbered.collect(), numbers.len())
}

/// The classes whose tables must be looked at again, taken in sweeps over the shape in one direction.
pub(super) struct Agenda<'a> {
    shape: &'a Shape,
    downward: bool,
    waiting: Vec<bool>,
    count: usize,
    cursor: usize,
}

impl<'a> Agenda<'a> {
    /// Every class, children first.
    pub fn upward(shape: &'a Shape) -> Self {
        Self { shape, downward: false, waiting: vec![true; shape.len()], count: shape.len(), cursor: 0 }
    }

    /// Every class, parents first.
    pub fn downward(shape: &'a Shape) -> Self {
        Self { downward: true, ..Self::upward(shape) }
    }

    pub fn push(&mut self, class: usize) {
        self.count += usize::from(!std::mem::replace(&mut self.waiting[class], true));
    }

    pub fn push_parents(&mut self, class: usize) {
        let shape = self.shape;
        shape.parents.get(class).iter().for_each(|&parent| self.push(parent as usize));
    }

    /// A class that is pushed while it is being looked at comes again at once, so it settles before its dependants.
    pub fn pop(&mut self) -> Option<usize> {
        let order = &self.shape.upward;
        while self.count > 0 {
            let index = if self.downward { order.len() - 1 - self.cursor } else { self.cursor };
            let class = order[index] as usize;
            if std::mem::take(&mut self.waiting[class]) {
                self.count -= 1;
                return Some(class);
            }
            self.cursor = if self.cursor + 1 == order.len() { 0 } else { self.cursor + 1 };
        }
        None
    }
}
