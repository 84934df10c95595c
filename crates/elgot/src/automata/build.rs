//! Automata state by state.

use std::collections::BTreeMap;

use elgot_automata::bdd::Choice;
use elgot_automata::gta::ExplicitTable;

use super::{Dfa, Gta, Guide, Space, State, Status, Track, check_tracks, under};
use crate::{Budget, Error};

/// The tracks that patterns speak of, in the order of their characters.
#[derive(Clone, Debug)]
struct Alphabet(Vec<Track>);

impl Alphabet {
    fn new(tracks: &[Track]) -> Result<Self, Error> {
        check_tracks(tracks)?;
        let mut sorted = tracks.to_vec();
        sorted.sort_unstable();
        match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(Error::invalid(format!("track {} is listed twice", pair[0]))),
            None => Ok(Self(tracks.to_vec())),
        }
    }

    fn choice(&self, cases: &[(&str, State)], otherwise: State) -> Result<Choice, Error> {
        let case = |&(pattern, state): &(&str, State)| {
            if pattern.len() != self.0.len() || !pattern.bytes().all(|bit| b"01X".contains(&bit)) {
                let count = self.0.len();
                return Err(Error::invalid(format!("the pattern '{pattern}' must be {count} of 0, 1 and X")));
            }
            let given = self.0.iter().zip(pattern.bytes()).filter(|&(_, bit)| bit != b'X');
            let mut bits = Vec::from_iter(given.map(|(&track, bit)| (track, bit == b'1')));
            bits.sort_unstable();
            Ok((bits, state))
        };
        Ok(Choice { cases: cases.iter().map(case).collect::<Result<_, _>>()?, otherwise })
    }
}

fn check_state(state: State, states: usize) -> Result<(), Error> {
    if (state as usize) < states { Ok(()) } else { Err(Error::invalid(format!("there is no state {state}"))) }
}

fn check_targets(choice: &Choice, states: usize) -> Result<(), Error> {
    choice.cases.iter().map(|case| case.1).chain([choice.otherwise]).try_for_each(|state| check_state(state, states))
}

/// Builds a [`Dfa`] state by state. Letters are never enumerated, so there may be any number of tracks.
///
/// A *pattern* has a `0`, a `1` or an `X`, for either, for each of the builder's tracks.
///
/// ```
/// use elgot::Budget;
/// use elgot::automata::{Atom, Dfa, DfaBuilder, Status};
///
/// let mut subset = DfaBuilder::new(&[0, 1])?;
/// subset.state(Status::DontCare, &[], 1)?; // skips the letter of the Booleans
/// subset.state(Status::Accept, &[("10", 2)], 1)?;
/// subset.state(Status::Reject, &[], 2)?;
/// let budget = Budget::new();
/// assert_eq!(subset.build(&budget)?, Dfa::atom(&Atom::Subset(0, 1), &budget)?);
/// # Ok::<(), elgot::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DfaBuilder {
    alphabet: Alphabet,
    choices: Vec<Choice>,
    statuses: Vec<elgot_automata::Status>,
}

impl DfaBuilder {
    /// A builder with no state, over distinct tracks in any order.
    pub fn new(tracks: &[Track]) -> Result<Self, Error> {
        Ok(Self { alphabet: Alphabet::new(tracks)?, choices: Vec::new(), statuses: Vec::new() })
    }

    /// Adds a state and returns its number. The first one, 0, is initial. A letter leads to the state of the first
    /// pattern that it matches, or else to `otherwise`.
    pub fn state(&mut self, status: Status, cases: &[(&str, State)], otherwise: State) -> Result<State, Error> {
        self.choices.push(self.alphabet.choice(cases, otherwise)?);
        self.statuses.push(status.inner());
        Ok(self.statuses.len() as State - 1)
    }

    /// The automaton of the states that are reachable, numbered as a search meets them. It is not minimised.
    pub fn build(self, budget: &Budget) -> Result<Dfa, Error> {
        let Self { alphabet, choices, statuses } = self;
        check_state(0, choices.len())?;
        choices.iter().try_for_each(|choice| check_targets(choice, choices.len()))?;
        under(budget, |cx| elgot_automata::Dfa::from_choices(&choices, alphabet.0.len(), statuses, cx)).map(Dfa)
    }
}

/// Builds a [`Gta`] transition by transition, with patterns as for a [`DfaBuilder`].
///
/// A state space has one state until [`Self::states`] says otherwise. If it has more, it needs a transition for
/// each pair of its children's states.
#[derive(Clone, Debug)]
pub struct GtaBuilder {
    guide: Guide,
    alphabet: Alphabet,
    statuses: Vec<elgot_automata::Status>,
    /// Their choices are filled in last.
    tables: Vec<ExplicitTable>,
    transitions: BTreeMap<(Space, State, State), Choice>,
}

impl GtaBuilder {
    /// A builder over distinct tracks in any order. The root's state space, 0, has a state for each of `statuses`.
    pub fn new(guide: &Guide, tracks: &[Track], statuses: &[Status]) -> Result<Self, Error> {
        check_state(0, statuses.len())?;
        let mut tables = vec![ExplicitTable { states: 1, initial: 0, choices: Vec::new() }; guide.space_count()];
        tables[0].states = statuses.len() as State;
        let (alphabet, statuses) = (Alphabet::new(tracks)?, statuses.iter().map(|status| status.inner()).collect());
        Ok(Self { guide: guide.clone(), alphabet, statuses, tables, transitions: BTreeMap::new() })
    }

    /// Gives a state space other than the root's `count` states, of which `initial` is that of an empty subtree.
    pub fn states(&mut self, space: Space, count: u32, initial: State) -> Result<(), Error> {
        if space == 0 {
            return Err(Error::invalid("the states of state space 0 are given by their statuses"));
        }
        check_state(initial, count as usize)?;
        let table = &mut self.tables[self.guide.check(space)?.index()];
        (table.states, table.initial) = (count, initial);
        Ok(())
    }

    /// Says where each letter leads at a node in `space` whose children are in the states `left` and `right`.
    pub fn transition(
        &mut self,
        space: Space,
        [left, right]: [State; 2],
        cases: &[(&str, State)],
        otherwise: State,
    ) -> Result<(), Error> {
        self.guide.check(space)?;
        self.transitions.insert((space, left, right), self.alphabet.choice(cases, otherwise)?);
        Ok(())
    }

    /// The automaton of the states that are reachable, numbered as a search meets them. It is not minimised.
    pub fn build(mut self, budget: &Budget) -> Result<Gta, Error> {
        for space in 0..self.tables.len() {
            self.tables[space].choices = self.choices(space as Space, budget)?;
        }
        if let Some((space, left, right)) = self.transitions.keys().next() {
            return Err(Error::invalid(format!(
                "the children of state space {space} have no states {left} and {right}"
            )));
        }
        let (guide, tracks) = (&self.guide.0, self.alphabet.0.len());
        under(budget, |cx| elgot_automata::Gta::from_tables(guide, &self.tables, tracks, &self.statuses, cx)).map(Gta)
    }

    /// Takes the transitions of a state space out, in the order of its table.
    fn choices(&mut self, space: Space, budget: &Budget) -> Result<Vec<Choice>, Error> {
        let [height, width] = self.guide.children(space).map(|child| self.tables[child as usize].states);
        let (states, mut meter) = (self.tables[space as usize].states as usize, budget.0.meter());
        let pairs = (0..height).flat_map(|left| (0..width).map(move |right| (left, right)));
        let choice = |(left, right)| {
            meter.tick().map_err(Error::of)?;
            match self.transitions.remove(&(space, left, right)) {
                Some(choice) => check_targets(&choice, states).map(|()| choice),
                None if states == 1 => Ok(Choice { cases: Vec::new(), otherwise: 0 }),
                None => Err(Error::invalid(format!("state space {space} has no transition for {left} and {right}"))),
            }
        };
        pairs.map(choice).collect()
    }
}
