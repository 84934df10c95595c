//! Tree automata as plain tables over explicit letters, with the textbook operations.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use elgot_automata::gta::{Gta, Guide, Space};
use elgot_automata::{Padding, Status};

pub const TRACKS: u32 = 3;
pub const LETTERS: u32 = 1 << TRACKS;

#[derive(Clone)]
pub struct Naive {
    pub guide: Arc<Guide>,
    /// For each state space, the state for a left state, a right state and a letter. State 0 is initial.
    tables: Vec<BTreeMap<(usize, usize, u32), usize>>,
    pub sizes: Vec<usize>,
    pub statuses: Vec<Status>,
}

fn children(guide: &Guide, space: usize) -> [usize; 2] {
    guide.spaces()[space].children.map(Space::index)
}

impl Naive {
    /// The reachable part of an automaton, or `None` if a state space gets more than `limit` states.
    fn explore<S: Ord + Clone>(
        guide: &Arc<Guide>,
        limit: usize,
        initial: impl Fn(usize) -> S,
        step: impl Fn(usize, &S, &S, u32) -> S,
        status: impl Fn(&S) -> Status,
    ) -> Option<Self> {
        let count = guide.spaces().len();
        let mut states: Vec<Vec<S>> =
            (0..count).map(|space| Vec::from_iter((space > 0).then(|| initial(space)))).collect();
        let mut tables = vec![BTreeMap::new(); count];
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for space in 0..count {
                let [lefts, rights] = children(guide, space).map(|child| states[child].clone());
                for (l, r) in (0..lefts.len()).flat_map(|l| (0..rights.len()).map(move |r| (l, r))) {
                    for letter in 0..LETTERS {
                        tables[space].entry((l, r, letter)).or_insert_with(|| {
                            let next = step(space, &lefts[l], &rights[r], letter);
                            states[space].iter().position(|known| *known == next).unwrap_or_else(|| {
                                grew = true;
                                states[space].push(next);
                                states[space].len() - 1
                            })
                        });
                    }
                    if states[space].len() > limit {
                        return None;
                    }
                }
            }
        }
        let (sizes, statuses) = (states.iter().map(Vec::len).collect(), states[0].iter().map(status).collect());
        Some(Self { guide: guide.clone(), tables, sizes, statuses })
    }

    pub fn of(gta: &Gta) -> Self {
        let table = |space: usize| gta.table(Space(space as u32));
        let step = |space, &l: &u32, &r: &u32, letter: u32| table(space).step(l, r, |track| letter >> track & 1 == 1);
        let status = |&state: &u32| gta.statuses()[state as usize];
        let naive = Self::explore(gta.guide(), usize::MAX, |space| table(space).initial(), step, status).unwrap();
        assert!(
            naive.sizes.iter().enumerate().all(|(space, &size)| size == table(space).states()),
            "unreachable states"
        );
        naive
    }

    fn step(&self, space: usize, left: usize, right: usize, letter: u32) -> usize {
        self.tables[space][&(left, right, letter)]
    }

    pub fn product(&self, other: &Self, combine: impl Fn(Status, Status) -> Status) -> Self {
        let step = |space, l: &(usize, usize), r: &(usize, usize), letter| {
            (self.step(space, l.0, r.0, letter), other.step(space, l.1, r.1, letter))
        };
        let status = |&(p, q): &(usize, usize)| combine(self.statuses[p], other.statuses[q]);
        Self::explore(&self.guide, usize::MAX, |_| (0, 0), step, status).unwrap()
    }

    /// Whether the statuses that the two give each tree are related.
    pub fn relates(&self, other: &Self, related: impl Fn(Status, Status) -> bool) -> bool {
        !self.product(other, |a, b| related(a, b).into()).statuses.contains(&Status::Reject)
    }

    /// The automaton that reads `change` of each letter.
    pub fn relabel(&self, change: impl Fn(u32) -> u32) -> Self {
        let step = |space, &l: &usize, &r: &usize, letter| self.step(space, l, r, change(letter));
        Self::explore(&self.guide, usize::MAX, |_| 0, step, |&state| self.statuses[state]).unwrap()
    }

    pub fn project(&self, removed: u32, padding: Padding, limit: usize) -> Option<Self> {
        let step = |space, lefts: &BTreeSet<usize>, rights: &BTreeSet<usize>, letter: u32| {
            let letters = (0..LETTERS).filter(|other| other & !removed == letter & !removed);
            let triples = letters.flat_map(|a| lefts.iter().flat_map(move |&l| rights.iter().map(move |&r| (l, r, a))));
            triples.map(|(l, r, letter)| self.step(space, l, r, letter)).collect::<BTreeSet<usize>>()
        };
        let mut initial = vec![BTreeSet::from([0]); self.sizes.len()];
        for _ in 0..if padding == Padding::Zeros { self.sizes.iter().sum() } else { 0 } {
            for space in 1..initial.len() {
                let [left, right] = children(&self.guide, space);
                let more = step(space, &initial[left], &initial[right], 0);
                initial[space].extend(more);
            }
        }
        let status = |states: &BTreeSet<usize>| states.iter().map(|&state| self.statuses[state]).max().unwrap();
        Self::explore(&self.guide, limit, |space| initial[space].clone(), step, status)
    }

    /// The number of states that each state space needs.
    pub fn minimal_sizes(&self) -> Vec<usize> {
        let mut blocks: Vec<Vec<usize>> = self.sizes.iter().map(|&size| vec![0; size]).collect();
        blocks[0] = self.statuses.iter().map(|&status| status as usize).collect();
        for _ in 0..self.sizes.iter().sum() {
            let mut signatures: Vec<Vec<Vec<usize>>> =
                blocks.iter().map(|blocks| blocks.iter().map(|&block| vec![block]).collect()).collect();
            for (space, table) in self.tables.iter().enumerate() {
                for (side, child) in children(&self.guide, space).into_iter().enumerate() {
                    for (&(l, r, _), &next) in table {
                        signatures[child][[l, r][side]].push(blocks[space][next]);
                    }
                }
            }
            let first =
                |all: &Vec<Vec<usize>>| all.iter().map(|own| all.iter().position(|it| it == own).unwrap()).collect();
            let finer: Vec<Vec<usize>> = signatures.iter().map(first).collect();
            if std::mem::replace(&mut blocks, finer) == blocks {
                break;
            }
        }
        blocks.iter().map(|blocks| BTreeSet::from_iter(blocks).len()).collect()
    }

    /// The fewest nodes of a tree with this status.
    pub fn least_size(&self, wanted: Status) -> Option<u64> {
        let mut least: Vec<Vec<Option<u64>>> = self.sizes.iter().map(|&size| vec![None; size]).collect();
        least[1..].iter_mut().for_each(|sizes| sizes[0] = Some(0));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (space, table) in self.tables.iter().enumerate() {
                let [left, right] = children(&self.guide, space);
                for (&(l, r, _), &next) in table {
                    if let (Some(a), Some(b)) = (least[left][l], least[right][r])
                        && least[space][next].is_none_or(|known| a + b + 1 < known)
                    {
                        (least[space][next], changed) = (Some(a + b + 1), true);
                    }
                }
            }
        }
        least[0].iter().zip(&self.statuses).filter(|(_, status)| **status == wanted).filter_map(|(size, _)| *size).min()
    }
}
