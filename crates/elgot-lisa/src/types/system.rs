//! The equations that some types depend on, and their least solution at one node.
//!
//! Once it is known which records a tree matches, unions and intersections are Horn clauses. Propagating through them
//! gives the least solution, so a type that only leads back to itself gets nothing.

use elgot_budget::{Exhausted, Meter};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Program, Type, TypeId};

#[derive(Debug)]
pub struct System {
    /// The unions and intersections that each type is a part of, as often as it is.
    parents: FxHashMap<TypeId, Vec<TypeId>>,
    /// The types that a parent node or the caller asks about. The others are forgotten at each node.
    watched: FxHashSet<TypeId>,
    /// The leaves and the records.
    pub records: Vec<TypeId>,
}

/// Visits each type that `roots` depend on, with its parts.
fn visit(
    program: &Program,
    roots: &[TypeId],
    mut is_new: impl FnMut(TypeId) -> bool,
    mut each: impl FnMut(TypeId, TypeId),
) {
    let mut pending = Vec::from_iter(roots.iter().copied().filter(|&root| is_new(root)));
    while let Some(id) = pending.pop() {
        let mut part = |part| {
            each(id, part);
            pending.extend(is_new(part).then_some(part));
        };
        match &program[id] {
            Type::Record(_, fields) => fields.iter().for_each(|field| part(field.1)),
            Type::And(parts) | Type::Or(parts) => parts.iter().copied().for_each(part),
            Type::Lambda | Type::Top | Type::Leaf(_) => {}
        }
    }
}

/// Sets `marks` to `root` for the types that its system watches.
pub fn mark_watched(program: &Program, root: TypeId, marks: &mut [TypeId]) {
    let mut seen = vec![false; marks.len()];
    (marks[root.index()], marks[TypeId::LAMBDA.index()]) = (root, root);
    visit(
        program,
        &[root],
        |id| !std::mem::replace(&mut seen[id.index()], true),
        |whole, part| {
            if matches!(program[whole], Type::Record(..)) {
                marks[part.index()] = root;
            }
        },
    );
}

impl System {
    pub fn new(program: &Program, roots: &[TypeId], meter: &mut Meter) -> Result<Self, Exhausted> {
        let (mut parents, mut records, mut seen) =
            (FxHashMap::<_, Vec<_>>::default(), Vec::new(), FxHashSet::default());
        let mut watched = FxHashSet::from_iter(roots.iter().copied().chain([TypeId::LAMBDA]));
        let is_new = |id: TypeId| {
            let is_new = seen.insert(id);
            records.extend((is_new && matches!(program[id], Type::Leaf(_) | Type::Record(..))).then_some(id));
            is_new
        };
        visit(program, roots, is_new, |whole, part| match program[whole] {
            Type::Record(..) => drop(watched.insert(part)),
            _ => parents.entry(part).or_default().push(whole),
        });
        meter.spend(8 * seen.len())?;
        Ok(Self { parents, watched, records })
    }

    /// The widest type that matching `record` can be taken for without loss. Records with the same effect need not be
    /// told apart once they are matched, which keeps a union of many open records small.
    pub fn effect(&self, program: &Program, mut record: TypeId, meter: &mut Meter) -> Result<TypeId, Exhausted> {
        while let (false, Some(&[parent])) =
            (self.watched.contains(&record), self.parents.get(&record).map(Vec::as_slice))
            && matches!(program[parent], Type::Or(_))
        {
            meter.tick()?;
            record = parent;
        }
        Ok(record)
    }

    /// The watched types of a tree that is known to have the types `facts`, in ascending order.
    pub fn class(
        &self,
        program: &Program,
        mut facts: Vec<TypeId>,
        meter: &mut Meter,
    ) -> Result<Vec<TypeId>, Exhausted> {
        let (mut known, mut counts, mut class) = (FxHashSet::default(), FxHashMap::default(), Vec::new());
        facts.push(TypeId::TOP);
        while let Some(fact) = facts.pop() {
            meter.spend(4)?;
            if !known.insert(fact) {
                continue;
            }
            class.extend(self.watched.contains(&fact).then_some(fact));
            for &parent in self.parents.get(&fact).into_iter().flatten() {
                let follows = match &program[parent] {
                    Type::And(parts) => {
                        *counts.entry(parent).and_modify(|count| *count += 1).or_insert(1) == parts.len()
                    }
                    _ => true,
                };
                facts.extend(follows.then_some(parent));
            }
        }
        class.sort_unstable();
        Ok(class)
    }
}
