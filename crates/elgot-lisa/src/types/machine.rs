//! The deterministic bottom-up automaton of a system of types.
//!
//! The paper goes from an alternating top-down automaton to a nondeterministic one, and then determinises: two
//! exponentials. Read from the leaves up, the alternating automaton is deterministic already, if a state is the
//! *class* of a tree: the set of all the types that it has. Only the classes that some tree has are built, so a
//! disjoint system gets one for each type.
//!
//! At a node the machine reads the label first, and then the class of each subtree, from the last feature to the first.
//! In between, its state is the set of records that the node may still match. With the label last, it would have to
//! remember every record of every label that the subtrees suit, and open records make that exponential even in a
//! disjoint system. The work is linear in the transitions that are listed, and those are the ones that keep some
//! record alive.

use std::rc::Rc;

use elgot_budget::{Exhausted, Meter};
use rustc_hash::{FxHashMap, FxHashSet};

use super::System;
use crate::program::{Feature, Label, Program, Type, TypeId};

pub type Class = u32;

/// The class of the empty tree, and of no other.
pub const EMPTY: Class = 0;

/// The transitions of a state that has a feature left to read. They lead to states of the next level.
#[derive(Debug, Default)]
pub struct Step {
    pub special: Vec<(Class, u32)>,
    /// Where every other class leads, if there is any.
    pub otherwise: Option<u32>,
    /// Whether no record is alive here.
    pub dead: bool,
}

#[derive(Debug)]
pub struct Machine {
    /// The types in each class, in ascending order.
    pub classes: Vec<Rc<[TypeId]>>,
    /// The state of level 0 that each label leads to. Label `l` is at `l - 1`.
    pub starts: Vec<u32>,
    /// The states before each feature is read, the last feature first.
    pub levels: Vec<Vec<Step>>,
    /// The class of each state after all features, and whether it is dead.
    pub ends: Vec<(Class, bool)>,
}

/// A list of fields, in the order in which they are read.
type Fields = u32;
const NO_FIELDS: Fields = 0;
/// What a leaf has: `lambda` under every feature.
const LEAF: Fields = 1;

/// A record that is alive: the type that it will establish, and what it has left to check.
type Item = (TypeId, Fields);

/// What a state asks of the subtree that it reads next.
#[derive(Default)]
struct Needs {
    /// The items that ask nothing.
    free: Vec<Item>,
    /// The others, as they will be afterwards, by the type that they ask for.
    asking: FxHashMap<TypeId, Vec<Item>>,
}

enum Task {
    State(usize, u32, Rc<[Item]>),
    Class(Class),
}

struct Builder<'b> {
    program: &'b Program<'b>,
    system: &'b System,
    machine: Machine,
    lists: Vec<(Feature, TypeId, Fields)>,
    state_numbers: Vec<FxHashMap<Rc<[Item]>, u32>>,
    class_numbers: FxHashMap<Rc<[TypeId]>, Class>,
    needs: FxHashMap<(usize, u32), Needs>,
    /// The classes that have been announced, in all and by each of their types.
    announced: usize,
    holders: FxHashMap<TypeId, Vec<Class>>,
    /// The states that ask for each type.
    waiting: FxHashMap<TypeId, Vec<(usize, u32)>>,
    /// The states for which every class so far is special.
    covered: Vec<(usize, u32)>,
    tasks: Vec<Task>,
    meter: &'b mut Meter,
}

impl Machine {
    /// The machine for one type.
    pub fn of(program: &Program, root: TypeId, meter: &mut Meter) -> Result<Self, Exhausted> {
        let system = System::new(program, &[root], meter)?;
        Ok(Builder::run(program, &system, |_| true, meter)?.expect("every class is allowed"))
    }

    /// The machine for a system, unless some tree has two of its declared types.
    pub fn if_disjoint(program: &Program, system: &System, meter: &mut Meter) -> Result<Option<Self>, Exhausted> {
        let is_single = |class: &[TypeId]| class.iter().filter(|&&id| program.declaration(id).is_some()).count() < 2;
        Builder::run(program, system, is_single, meter)
    }

    pub fn has(&self, class: Class, id: TypeId) -> bool {
        self.classes[class as usize].binary_search(&id).is_ok()
    }
}

impl<'b> Builder<'b> {
    fn run(
        program: &'b Program,
        system: &'b System,
        allowed: impl Fn(&[TypeId]) -> bool,
        meter: &'b mut Meter,
    ) -> Result<Option<Machine>, Exhausted> {
        let levels = Vec::from_iter(program.features.iter().map(|_| Vec::new()));
        let (class_numbers, needs, holders, waiting, covered, tasks) = Default::default();
        let mut builder = Self {
            program,
            system,
            state_numbers: vec![FxHashMap::default(); levels.len() + 1],
            machine: Machine { classes: Vec::new(), starts: Vec::new(), levels, ends: Vec::new() },
            lists: vec![(0, TypeId::TOP, NO_FIELDS); 2],
            class_numbers,
            needs,
            announced: 0,
            holders,
            waiting,
            covered,
            tasks,
            meter,
        };
        builder.class(vec![TypeId::LAMBDA])?;
        builder.read_labels()?;
        // Depth first, which comes to a class that is not allowed before the levels have filled up.
        while let Some(task) = builder.tasks.pop() {
            match task {
                Task::State(level, state, items) => builder.open(level, state, &items)?,
                Task::Class(class) if allowed(&builder.machine.classes[class as usize]) => builder.announce(class)?,
                Task::Class(_) => return Ok(None),
            }
        }
        Ok(Some(builder.machine))
    }

    fn read_labels(&mut self) -> Result<(), Exhausted> {
        let (mut by_label, mut list_numbers) = (FxHashMap::<Option<Label>, Vec<Item>>::default(), FxHashMap::default());
        for &record in &self.system.records {
            let (label, fields) = match &self.program[record] {
                Type::Leaf(label) => (Some(*label), LEAF),
                Type::Record(label, fields) => {
                    let mut fields = Vec::from_iter(fields.iter().copied().filter(|field| field.1 != TypeId::TOP));
                    fields.sort_unstable();
                    let prepend = |rest, (feature, id)| {
                        *list_numbers.entry((feature, id, rest)).or_insert_with_key(|&list| {
                            self.lists.push(list);
                            self.lists.len() as Fields - 1
                        })
                    };
                    (*label, fields.into_iter().fold(NO_FIELDS, prepend))
                }
                _ => unreachable!("it is a record"),
            };
            by_label.entry(label).or_default().push((self.system.effect(self.program, record, self.meter)?, fields));
        }
        let unlabelled = by_label.remove(&None).unwrap_or_default();
        for label in 1..=self.program.labels.len() as Label {
            let own = by_label.get(&Some(label)).map_or(&[][..], Vec::as_slice);
            let state = self.state(0, [own, &unlabelled].concat())?;
            self.machine.starts.push(state);
        }
        Ok(())
    }

    fn class(&mut self, facts: Vec<TypeId>) -> Result<Class, Exhausted> {
        let class: Rc<[TypeId]> = self.system.class(self.program, facts, self.meter)?.into();
        Ok(*self.class_numbers.entry(class).or_insert_with_key(|class| {
            self.tasks.push(Task::Class(self.machine.classes.len() as Class));
            self.machine.classes.push(class.clone());
            self.machine.classes.len() as Class - 1
        }))
    }

    fn state(&mut self, level: usize, mut items: Vec<Item>) -> Result<u32, Exhausted> {
        self.meter.spend(16 + 4 * items.len())?;
        items.sort_unstable();
        // A record that is matched makes the others with its effect needless. It sorts before them.
        items.dedup_by(|later, earlier| later == earlier || *earlier == (later.0, NO_FIELDS));
        if let Some(&known) = self.state_numbers[level].get(&items[..]) {
            return Ok(known);
        }
        let state = u32::try_from(self.state_numbers[level].len()).map_err(|_| Exhausted::Capacity("states"))?;
        let (dead, items) = (items.is_empty(), Rc::<[Item]>::from(items));
        self.state_numbers[level].insert(items.clone(), state);
        match self.machine.levels.get_mut(level) {
            Some(steps) => {
                steps.push(Step { dead, ..Step::default() });
                self.tasks.push(Task::State(level, state, items));
            }
            None => {
                let class = self.class(items.iter().map(|item| item.0).collect())?;
                self.machine.ends.push((class, dead));
            }
        }
        Ok(state)
    }

    /// Gives a new state its transitions for the classes that are announced.
    fn open(&mut self, level: usize, state: u32, items: &[Item]) -> Result<(), Exhausted> {
        let (feature, mut needs) = ((self.machine.levels.len() - 1 - level) as Feature, Needs::default());
        for &(effect, fields) in items {
            match self.lists[fields as usize] {
                _ if fields == LEAF => needs.asking.entry(TypeId::LAMBDA).or_default().push((effect, LEAF)),
                (next, id, rest) if fields != NO_FIELDS && next == feature => {
                    needs.asking.entry(id).or_default().push((effect, rest));
                }
                _ => needs.free.push((effect, fields)),
            }
        }
        let mut classes = Vec::new();
        for &id in needs.asking.keys() {
            self.waiting.entry(id).or_default().push((level, state));
            classes.extend(self.holders.get(&id).into_iter().flatten());
        }
        classes.sort_unstable();
        classes.dedup();
        self.needs.insert((level, state), needs);
        classes.into_iter().try_for_each(|class| self.connect(level, state, class))?;
        self.complete(level, state)
    }

    /// Gives the open states their transitions for a new class.
    fn announce(&mut self, class: Class) -> Result<(), Exhausted> {
        let (types, mut seen) = (self.machine.classes[class as usize].clone(), FxHashSet::default());
        self.announced += 1;
        for &id in types.iter() {
            self.holders.entry(id).or_default().push(class);
            for (level, state) in self.waiting.get(&id).cloned().unwrap_or_default() {
                if seen.insert((level, state)) {
                    self.connect(level, state, class)?;
                }
            }
        }
        std::mem::take(&mut self.covered).into_iter().try_for_each(|(level, state)| self.complete(level, state))
    }

    fn connect(&mut self, level: usize, state: u32, class: Class) -> Result<(), Exhausted> {
        let (needs, types) = (&self.needs[&(level, state)], &self.machine.classes[class as usize]);
        self.meter.spend(types.len())?;
        let passed = types.iter().filter_map(|id| needs.asking.get(id)).flatten();
        let target = self.state(level + 1, needs.free.iter().chain(passed).copied().collect())?;
        self.machine.levels[level][state as usize].special.push((class, target));
        Ok(())
    }

    /// Adds the transition for the classes that satisfy no item, once there is such a class.
    fn complete(&mut self, level: usize, state: u32) -> Result<(), Exhausted> {
        if self.machine.levels[level][state as usize].special.len() == self.announced {
            self.covered.push((level, state));
            return self.meter.tick();
        }
        let target = self.state(level + 1, self.needs[&(level, state)].free.clone())?;
        self.machine.levels[level][state as usize].otherwise = Some(target);
        Ok(())
    }
}
