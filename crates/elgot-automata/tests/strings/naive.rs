//! Automata as explicit tables, with each operation as the textbook has it.

use std::collections::{BTreeMap, BTreeSet};

use elgot_automata::{Connective, Context, Dfa, Padding, Status, Tuning};
use rand::Rng;

pub const TRACKS: u32 = 4;
pub const LETTERS: usize = 1 << TRACKS;

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub next: Vec<[usize; LETTERS]>,
    pub status: Vec<Status>,
}

impl Table {
    /// Breadth-first, with track 0 as the most significant bit, which is MONA's numbering.
    pub fn explore<S: Ord + Clone>(start: S, step: impl Fn(&S, usize) -> S, status: impl Fn(&S) -> Status) -> Self {
        let (mut states, mut numbers, mut next) = (vec![start.clone()], BTreeMap::from([(start, 0)]), Vec::new());
        while let Some(state) = states.get(next.len()).cloned() {
            let mut row = [0; LETTERS];
            for letter in (0..LETTERS as u32).map(|rank| (rank.reverse_bits() >> (32 - TRACKS)) as usize) {
                row[letter] = *numbers.entry(step(&state, letter)).or_insert_with_key(|new| {
                    states.push(new.clone());
                    states.len() - 1
                });
            }
            next.push(row);
        }
        Self { next, status: states.iter().map(status).collect() }
    }

    /// Has sinks, states that ignore tracks, and long chains, since the fast paths look for those.
    pub fn random(random: &mut impl Rng) -> Self {
        let (size, least) = (random.random_range(2..9), random.random_range(0..2));
        let row = |state: usize| {
            let mask = random.random_range(0..LETTERS) * usize::from(random.random_bool(0.8));
            let targets: [usize; LETTERS] = std::array::from_fn(|_| match random.random_range(0..4) {
                0 => state.max(1),
                1 => (state + 1).min(size - 1),
                _ => random.random_range(1..size),
            });
            std::array::from_fn(|letter| targets[letter & mask])
        };
        let next = (0..size).map(row).collect();
        let mut status: Vec<_> = (0..size).map(|_| Status::ALL[random.random_range(least..3)]).collect();
        status[0] = Status::DontCare;
        Self { next, status }
    }

    pub fn of(dfa: &Dfa) -> Self {
        let row = |state| std::array::from_fn(|letter| dfa.step(state, |track| letter >> track & 1 == 1) as usize);
        Self { next: (0..dfa.states() as u32).map(row).collect(), status: dfa.statuses().to_vec() }
    }

    pub fn dfa(&self, tuning: Tuning) -> Dfa {
        let (tracks, cx) = (Vec::from_iter(0..TRACKS), Context { tuning, ..Context::default() });
        Dfa::from_fn(&tracks, 0, |&state, letter| self.next[state][letter as usize], |&state| self.status[state], &cx)
            .unwrap()
    }

    pub fn minimal(&self) -> Self {
        let states = 0..self.next.len();
        let mut block: Vec<usize> =
            states.clone().map(|s| self.status.iter().position(|&it| it == self.status[s]).unwrap()).collect();
        loop {
            let mut firsts = BTreeMap::new();
            let first_like = |s: usize| *firsts.entry((block[s], self.next[s].map(|to| block[to]))).or_insert(s);
            let finer: Vec<usize> = states.clone().map(first_like).collect();
            if finer == block {
                return Self::explore(0, |&state, letter| block[self.next[state][letter]], |&state| self.status[state]);
            }
            block = finer;
        }
    }

    pub fn product(&self, other: &Self, connective: Connective) -> Self {
        let step = |&(a, b): &(usize, usize), letter: usize| (self.next[a][letter], other.next[b][letter]);
        Self::explore((0, 0), step, |&(a, b)| connective.apply(self.status[a], other.status[b]))
    }

    fn successors(&self, states: &BTreeSet<usize>, letter: usize, free: usize) -> BTreeSet<usize> {
        let letters = (0..LETTERS).filter(|other| other & !free == letter & !free);
        letters.flat_map(|letter| states.iter().map(move |&state| self.next[state][letter])).collect()
    }

    /// The greatest status that letters with ones only in `free` lead to from `states`.
    pub fn best(&self, states: &BTreeSet<usize>, free: usize) -> Status {
        let mut reached = states.clone();
        for _ in 0..self.next.len() {
            reached.extend(self.successors(&reached, 0, free));
        }
        reached.iter().map(|&state| self.status[state]).max().unwrap()
    }

    pub fn project(&self, removed: usize, padding: Padding) -> Self {
        let start = BTreeSet::from([0]);
        let step =
            |states: &Option<_>, letter| Some(self.successors(states.as_ref().unwrap_or(&start), letter, removed));
        Self::explore(None, step, |states| match (states, padding) {
            (None, _) => Status::DontCare,
            (Some(states), Padding::Zeros) => self.best(states, removed),
            (Some(states), Padding::None) => states.iter().map(|&state| self.status[state]).max().unwrap(),
        })
    }

    /// Reads `change(letter)` for each letter.
    pub fn reading(&self, change: impl Fn(usize) -> usize) -> Self {
        Self::explore(0, |&state, letter| self.next[state][change(letter)], |&state| self.status[state])
    }
}
