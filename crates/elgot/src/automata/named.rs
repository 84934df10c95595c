//! Automata with named tracks, and their files.

use std::io::{self, Write};

use elgot_automata::dfa::DfaFile;
use elgot_automata::gta::{self, GtaFile};

use super::guide::numbers;
use super::{Dfa, Gta, Space, Track, under};
use crate::{Budget, Error, Source};

/// What a variable denotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// A truth value: `var0`.
    Boolean,
    /// A position: `var1`.
    First,
    /// A finite set of positions: `var2`.
    Second,
}

/// What a track stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name, which has no white space.
    pub name: String,
    /// What it denotes.
    pub order: Order,
    /// In a tree automaton, the state spaces over which it ranges. None stands for those of every universe.
    pub spaces: Vec<Space>,
    /// Whether it is a set that was declared with `tree`.
    pub is_tree: bool,
}

impl Variable {
    /// A variable that, in a tree automaton, ranges over every universe.
    pub fn new(name: &str, order: Order) -> Self {
        Self { name: name.to_owned(), order, spaces: Vec::new(), is_tree: false }
    }

    fn of(gta::Variable { name, order, spaces, is_tree }: gta::Variable) -> Self {
        Self {
            name,
            order: [Order::Boolean, Order::First, Order::Second][order as usize],
            spaces: numbers(&spaces),
            is_tree,
        }
    }

    fn inner(&self) -> gta::Variable {
        use elgot_automata::Order::{Boolean, First, Second};
        let spaces = self.spaces.iter().copied().map(gta::Space).collect();
        gta::Variable {
            name: self.name.clone(),
            order: [Boolean, First, Second][self.order as usize],
            spaces,
            is_tree: self.is_tree && self.order == Order::Second,
        }
    }
}

/// Files separate names by white space.
pub(super) fn check_name(name: &str) -> Result<(), Error> {
    if name.is_empty() || name.contains(|it: char| it.is_whitespace() || it.is_control()) {
        return Err(Error::invalid(format!("the name {name:?} is empty or has white space")));
    }
    Ok(())
}

#[derive(Clone, Debug)]
enum Machine {
    Words(Dfa),
    Trees(Gta),
}

/// A [`Dfa`] or a [`Gta`] with a variable for each track: the contents of a `.dfa` or `.gta` file, or what
/// [`mona::automaton`](crate::mona::automaton) gives.
#[derive(Clone, Debug)]
pub struct Automaton {
    variables: Vec<Variable>,
    machine: Machine,
}

impl Automaton {
    /// Names the tracks of a word automaton. Track `i` is `variables[i]`, and each track that is tested needs one.
    pub fn from_dfa(dfa: Dfa, mut variables: Vec<Variable>) -> Result<Self, Error> {
        variables.iter_mut().for_each(|variable| variable.spaces.clear());
        Self::checked(&dfa.tracks(), variables, Machine::Words(dfa))
    }

    /// As [`Self::from_dfa`], for a tree automaton.
    pub fn from_gta(gta: Gta, mut variables: Vec<Variable>) -> Result<Self, Error> {
        for Variable { order, spaces, .. } in &mut variables {
            *spaces = if *order == Order::Boolean { Vec::new() } else { numbers(&gta.guide().range(spaces)?) };
        }
        Self::checked(&gta.tracks(), variables, Machine::Trees(gta))
    }

    fn checked(tested: &[Track], variables: Vec<Variable>, machine: Machine) -> Result<Self, Error> {
        variables.iter().try_for_each(|variable| check_name(&variable.name))?;
        match tested.iter().find(|&&track| track as usize >= variables.len()) {
            Some(track) => Err(Error::invalid(format!("track {track} is tested, but has no variable"))),
            None => Ok(Self { variables, machine }),
        }
    }

    pub(crate) fn solved(automaton: elgot_mso::Automaton, variables: Vec<gta::Variable>) -> Self {
        let machine = match automaton {
            elgot_mso::Automaton::String(dfa) => Machine::Words(Dfa(dfa)),
            elgot_mso::Automaton::Tree(gta) => Machine::Trees(Gta(gta)),
        };
        Self { variables: variables.into_iter().map(Variable::of).collect(), machine }
    }

    /// Reads a `.dfa` or a `.gta` file, whichever its first line says that it is. The automaton is the reachable part
    /// of the file's, numbered as a search meets its states. It is not minimised.
    pub fn read(source: &Source, budget: &Budget) -> Result<Self, Error> {
        let (name, text) = (source.name(), source.text());
        if text.split_ascii_whitespace().nth(1) == Some("GTA") {
            let file = under(budget, |cx| GtaFile::parse(name, text, cx))?.map_err(Error::of)?;
            return Ok(Self::solved(elgot_mso::Automaton::Tree(file.gta), file.variables));
        }
        let file = under(budget, |cx| DfaFile::parse(name, text, cx))?.map_err(Error::of)?;
        let variable = |(name, order)| gta::Variable { name, order, spaces: Default::default(), is_tree: false };
        Ok(Self::solved(file.dfa.into(), file.variables.into_iter().map(variable).collect()))
    }

    /// Writes a `.dfa` or a `.gta` file, which MONA programs can `import`.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let variables = self.described();
        match &self.machine {
            Machine::Words(dfa) => {
                dfa.0.write(&Vec::from_iter(variables.iter().map(|it| (&*it.name, it.order))), &mut out)
            }
            Machine::Trees(gta) => gta.0.write(&variables, &mut out),
        }
    }

    pub(crate) fn inner(&self) -> elgot_mso::Automaton {
        match &self.machine {
            Machine::Words(dfa) => elgot_mso::Automaton::String(dfa.0.clone()),
            Machine::Trees(gta) => elgot_mso::Automaton::Tree(gta.0.clone()),
        }
    }

    pub(crate) fn described(&self) -> Vec<gta::Variable> {
        self.variables.iter().map(Variable::inner).collect()
    }

    /// The variable of each track.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The track of the first variable with this name.
    pub fn track(&self, name: &str) -> Option<Track> {
        (0..).zip(&self.variables).find(|(_, variable)| variable.name == name).map(|(track, _)| track)
    }

    /// The automaton, if it reads words.
    pub fn dfa(&self) -> Option<&Dfa> {
        if let Machine::Words(dfa) = &self.machine { Some(dfa) } else { None }
    }

    /// The automaton, if it reads trees.
    pub fn gta(&self) -> Option<&Gta> {
        if let Machine::Trees(gta) = &self.machine { Some(gta) } else { None }
    }
}
