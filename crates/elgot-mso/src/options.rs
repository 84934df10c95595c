//! How to solve, and what a caller can watch.

use std::time::Duration;

use elgot_automata::{Connective, Size, Tuning};

use crate::{Atom, Automaton, Origin};

/// Something that makes a run faster and leaves its answer as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimisation {
    /// Separates restrictions from values, and simplifies. All down to `Lazy` need it.
    Rewrite,
    /// Pushes quantifiers inward.
    Miniscope,
    /// Replaces a quantified variable by what it is equal to.
    Substitute,
    /// Splits on quantified Booleans in tree mode.
    Booleans,
    /// Lets a quantified position be a set with one element, where that saves states.
    Singletons,
    /// Orders products and projections by actual sizes.
    JoinOrder,
    /// Projects several variables at once.
    Blocks,
    /// Ends a conjunction at its first false part.
    ShortCircuit,
    /// Removes the `allpos` variable before anything is built on it.
    Finite,
    /// Puts related variables side by side.
    VariableOrder,
    /// Confines an automaton that grows to the inputs that the formulas around it allow.
    Context,
    /// Finds a verdict and examples without the whole automaton.
    Lazy,
    /// Builds one automaton for subformulas that differ by a renaming.
    Sharing,
    /// See [`Tuning::sinks`].
    Sinks,
    /// See [`Tuning::incremental`].
    Incremental,
    /// See [`Tuning::simulation`].
    Simulation,
}

impl Optimisation {
    /// Every optimisation, with its name on the command line.
    pub const ALL: [(Self, &str); 16] = [
        (Self::Rewrite, "rewrite"),
        (Self::Miniscope, "miniscope"),
        (Self::Substitute, "substitute"),
        (Self::Booleans, "booleans"),
        (Self::Singletons, "singletons"),
        (Self::JoinOrder, "join-order"),
        (Self::Blocks, "blocks"),
        (Self::ShortCircuit, "short-circuit"),
        (Self::Finite, "finite"),
        (Self::VariableOrder, "variable-order"),
        (Self::Context, "context"),
        (Self::Lazy, "lazy"),
        (Self::Sharing, "sharing"),
        (Self::Sinks, "sinks"),
        (Self::Incremental, "incremental"),
        (Self::Simulation, "simulation"),
    ];

    /// The optimisation with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find_map(|(optimisation, its)| (its == name).then_some(optimisation))
    }
}

/// A set of optimisations. The default is all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Optimisations {
    off: u32,
    eager: bool,
}

impl Optimisations {
    /// The formula as it is written, on the tuned kernel: this is `-o0`.
    pub fn as_written() -> Self {
        Self::default().without(Optimisation::Rewrite)
    }

    /// The same set, less one.
    pub fn without(self, optimisation: Optimisation) -> Self {
        Self { off: self.off | 1 << optimisation as u32, ..self }
    }

    /// The same set, with the methods that are meant for large automata used on small ones too. For tests.
    pub fn eager(self) -> Self {
        Self { eager: true, ..self }
    }

    /// Whether `optimisation` is in force.
    pub fn has(self, optimisation: Optimisation) -> bool {
        let on = |optimisation: Optimisation| self.off & 1 << optimisation as u32 == 0;
        on(optimisation) && (optimisation as u32 > Optimisation::Lazy as u32 || on(Optimisation::Rewrite))
    }

    /// The kernel's share of the set.
    pub fn tuning(self) -> Tuning {
        Tuning {
            sinks: self.has(Optimisation::Sinks),
            incremental: self.has(Optimisation::Incremental),
            simulation: self.has(Optimisation::Simulation),
            eager: self.eager,
        }
    }
}

/// What an [`Event`] did.
#[derive(Clone, Copy, Debug)]
pub enum Operation<'a> {
    /// Made the automaton of an atom.
    Atom(&'a Atom),
    /// Copied a ready-made automaton.
    Import,
    /// Multiplied two automata.
    Product(Connective),
    /// Removed these tracks.
    Project(&'a [u32]),
    /// Turned reject into don't-care.
    Restrict,
    /// Closed under prefixes.
    Prefix,
    /// Set the `allpos` track to 1.
    Fix,
    /// Restored the declared order of the variables.
    Reorder,
}

/// One finished automaton operation, with the minimisation that followed it.
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    /// What was done.
    pub operation: Operation<'a>,
    /// The subformula that it was done for.
    pub origin: Origin,
    /// The operands' sizes.
    pub operands: &'a [Size],
    /// The size before minimisation.
    pub unminimised: Size,
    /// The result.
    pub result: &'a Automaton,
    /// The time of the operation itself.
    pub time: Duration,
    /// The time of the minimisation.
    pub minimising: Duration,
}

/// Is told of each operation, in order. A run that is observed uses one thread.
pub type Observer<'a> = &'a (dyn Fn(&Event) + Sync);

/// How to solve.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// What may be used.
    pub optimisations: Optimisations,
    /// Who is told of each operation.
    pub observer: Option<Observer<'a>>,
    /// Names a subformula in progress reports.
    pub describe: Option<&'a (dyn Fn(Origin) -> String + Sync)>,
    /// Is told the number of steps in the plan, before the first is taken.
    pub planned: Option<&'a (dyn Fn(usize) + Sync)>,
}
