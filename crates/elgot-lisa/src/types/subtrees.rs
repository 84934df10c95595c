//! Which subtrees a type allows at a path, and whether they are finitely many.
//!
//! Every state of a [`Machine`] is reached by some tree. So the classes that a child may have, given those of its
//! parent, are found by one pass backward through the levels.

use std::rc::Rc;

use elgot_budget::{Exhausted, Meter};
use elgot_source::deep;
use rustc_hash::FxHashMap;

use super::machine::{Class, EMPTY, Machine};
use crate::program::{Feature, Label, Path, TypeId};

/// Subtrees are compared position by position, up to this many.
pub const MAX_COMPARED_POSITIONS: usize = 1000;

/// The positions that some tree of a finite set has, with the labels that it may have there.
#[derive(Debug)]
pub struct Outline {
    /// With 0 if the tree may be empty.
    pub labels: Vec<Label>,
    /// The features under which some tree has a node.
    pub children: Vec<(Feature, Rc<Outline>)>,
    /// The number of positions, this one included.
    pub size: usize,
}

/// Why some subtrees have no [`Outline`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unbounded {
    Infinite,
    /// They have more than [`MAX_COMPARED_POSITIONS`], and may be infinite.
    TooLarge,
}

/// For each class, whether it is in the set.
type Classes = Vec<bool>;

struct Walker<'w> {
    machine: &'w Machine,
    /// `None` while the set is being walked.
    outlines: FxHashMap<Classes, Option<Rc<Outline>>>,
    meter: &'w mut Meter,
}

impl Machine {
    /// The outline of the subtrees that the trees of type `root` have at `path`, for any value of its variable.
    pub fn outline(
        &self,
        root: TypeId,
        path: &Path,
        meter: &mut Meter,
    ) -> Result<Result<Rc<Outline>, Unbounded>, Exhausted> {
        let mut walker = Walker { machine: self, outlines: FxHashMap::default(), meter };
        let mut set = Vec::from_iter((0..self.classes.len() as Class).map(|class| self.has(class, root)));
        let mut growing = path.start.is_some();
        while std::mem::take(&mut growing) {
            for child in walker.below(&set)?.1 {
                set.iter_mut().zip(child).for_each(|(own, new)| growing |= new && !std::mem::replace(own, true));
            }
        }
        for &feature in &path.features {
            set = walker.below(&set)?.1.swap_remove(feature as usize);
        }
        walker.outline(set, 1)
    }
}

impl Walker<'_> {
    /// The labels that the trees of these classes have at the root, and the classes that they have under each feature.
    fn below(&mut self, set: &Classes) -> Result<(Vec<Label>, Vec<Classes>), Exhausted> {
        let mut useful = Vec::from_iter(self.machine.ends.iter().map(|&(class, _)| set[class as usize]));
        let mut children = Vec::new();
        for steps in self.machine.levels.iter().rev() {
            let (mut child, mut excepted, mut open) = (vec![false; set.len()], vec![0; set.len()], 0);
            let mut earlier = Vec::with_capacity(steps.len());
            for step in steps {
                self.meter.spend(1 + step.special.len())?;
                let others = step.otherwise.is_some_and(|target| useful[target as usize]);
                open += usize::from(others);
                for &(class, target) in &step.special {
                    child[class as usize] |= useful[target as usize];
                    excepted[class as usize] += usize::from(others);
                }
                earlier.push(others || step.special.iter().any(|&(_, target)| useful[target as usize]));
            }
            child.iter_mut().zip(excepted).for_each(|(member, excepted)| *member |= excepted < open);
            child[EMPTY as usize] |= set[EMPTY as usize];
            self.meter.spend(set.len())?;
            children.push(child);
            useful = earlier;
        }
        let labels = (1..).zip(&self.machine.starts).filter(|(_, state)| useful[**state as usize]).map(|it| it.0);
        Ok((set[EMPTY as usize].then_some(0).into_iter().chain(labels).collect(), children))
    }

    fn outline(&mut self, set: Classes, depth: usize) -> Result<Result<Rc<Outline>, Unbounded>, Exhausted> {
        match self.outlines.get(&set) {
            Some(known) => return Ok(known.clone().ok_or(Unbounded::Infinite)),
            // A path with more nodes than there are classes repeats one, and can be pumped.
            None if depth > set.len() => return Ok(Err(Unbounded::Infinite)),
            None if depth > MAX_COMPARED_POSITIONS => return Ok(Err(Unbounded::TooLarge)),
            None => self.outlines.insert(set.clone(), None),
        };
        let (labels, below) = self.below(&set)?;
        let mut outline = Outline { labels, children: Vec::new(), size: 1 };
        for (feature, child) in (0..).zip(below).filter(|(_, child)| child[1..].contains(&true)) {
            match deep(|| self.outline(child, depth + 1))? {
                Ok(child) if outline.size + child.size > MAX_COMPARED_POSITIONS => return Ok(Err(Unbounded::TooLarge)),
                Ok(child) => {
                    outline.size += child.size;
                    outline.children.push((feature, child));
                }
                unbounded => return Ok(unbounded),
            }
        }
        Ok(Ok(self.outlines.entry(set).or_default().insert(Rc::new(outline)).clone()))
    }
}
