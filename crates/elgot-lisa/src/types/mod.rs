//! Types as deterministic tree automata (section 4.2 of the paper).

mod automaton;
mod machine;
mod subtrees;
mod system;

use elgot_budget::{Budget, Exhausted};
use rustc_hash::FxHashSet;

use crate::program::{Program, TypeId};
pub use automaton::{of_type, well_formed};
pub use machine::Machine;
pub use subtrees::{MAX_COMPARED_POSITIONS, Outline, Unbounded};
pub use system::System;

/// The sizes of the types' automata. A state is a set of types that some tree has, and no other.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The name of each declared type, and the number of states of its automaton.
    pub types: Vec<(String, usize)>,
    /// If no tree has two of the declared types, the size of the one automaton that serves them all.
    pub disjoint: Option<SystemSize>,
}

/// The size of the automaton for a disjoint system of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemSize {
    /// Its states.
    pub states: usize,
    /// Its states as an automaton on binary trees, which reads a label and then one feature at a time.
    pub binary_states: usize,
    /// The transitions that it lists between those.
    pub transitions: usize,
}

/// Disjointness is decided exactly, where the paper's lemma 6 looks at root labels alone: the automaton of the whole
/// system is built until some state has two declared types.
pub fn statistics(program: &Program, budget: &Budget) -> Result<Statistics, (Exhausted, TypeId)> {
    let mut meter = budget.meter();
    let all = Vec::from_iter(program.declared_types());
    let whole = System::new(program, &all, &mut meter).and_then(|it| Machine::if_disjoint(program, &it, &mut meter));
    let whole = whole.map_err(|cause| (cause, TypeId::declared(0)))?;
    let mut marks = vec![TypeId::TOP; program.types.len()];
    let mut size = |id: TypeId| {
        let Some(whole) = &whole else {
            return Ok(Machine::of(program, id, &mut meter)?.classes.len());
        };
        // The type's own states are those of the system, less the types that it does not look at.
        meter.spend(program.types.len() + 8 * whole.classes.len())?;
        system::mark_watched(program, id, &mut marks);
        let own = |class: &[TypeId]| Vec::from_iter(class.iter().copied().filter(|it| marks[it.index()] == id));
        Ok(FxHashSet::from_iter(whole.classes.iter().map(|class| own(class))).len())
    };
    let name = |id| program.declaration(id).map_or(String::new(), |(name, _)| name.to_owned());
    let types =
        all.iter().map(|&id| Ok((name(id), size(id).map_err(|cause| (cause, id))?))).collect::<Result<_, _>>()?;
    let disjoint = whole.map(|machine| {
        let steps = || machine.levels.iter().flatten();
        let transitions = steps().map(|step| step.special.len() + usize::from(step.otherwise.is_some())).sum();
        SystemSize {
            states: machine.classes.len(),
            binary_states: machine.classes.len() + steps().count(),
            transitions,
        }
    });
    Ok(Statistics { types, disjoint })
}
