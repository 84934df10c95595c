//! The upward simulation of a nondeterministic tree automaton (Abdulla, Bouajjani, Holík, Kaati and Vojnar, 2008),
//! with equal siblings.
//!
//! At the root, `q` simulates `p` if its status is no less. Elsewhere it does if, beside any sibling and on any
//! letter, each state that `p` leads to is simulated by one that `q` leads to. Then `p` adds nothing to a subset that
//! holds `q`. This is a greatest fixed point from the root downwards, which can be stopped and go on later. A look at
//! a table compares each pair of rows that is still related, so it is cubic in the states at worst.

use super::nfa::{NOTHING, Nfa};
use super::shape::Agenda;
use super::table::{Cell, Rows, reset, scatter, unscatter};
use super::{Gta, State};
use crate::Status;
use crate::bdd::{self, PairMap, Ref};
use crate::context::{Gauge, Stop};

/// A relation on the states of one table.
pub(super) struct Preorder {
    /// For each state, a bit for each state that it simulates.
    below: Vec<u64>,
    words: usize,
}

impl Preorder {
    /// Relates the states by their ranks.
    fn by_rank(ranks: &[Status]) -> Self {
        let words = ranks.len().div_ceil(64);
        let mut at_most = Status::ALL.map(|_| vec![0; words]);
        for (state, &rank) in ranks.iter().enumerate() {
            at_most[rank as usize..].iter_mut().for_each(|bits| bits[state / 64] |= 1 << (state % 64));
        }
        Self { below: ranks.iter().flat_map(|&rank| &at_most[rank as usize]).copied().collect(), words }
    }

    #[inline(always)]
    fn holds(&self, lower: State, upper: State) -> bool {
        self.below[upper as usize * self.words + lower as usize / 64] >> (lower % 64) & 1 == 1
    }

    fn simulated_by(&self, upper: State) -> impl Iterator<Item = State> + '_ {
        (0..).zip(&self.below[upper as usize * self.words..][..self.words]).flat_map(|(index, &word)| {
            let rest = std::iter::successors(Some(word), |&word| Some(word & word.wrapping_sub(1)));
            rest.take_while(|&word| word != 0).map(move |word| index * 64 + word.trailing_zeros())
        })
    }

    /// The least state that simulates `state` and is simulated by it.
    pub fn least_equivalent(&self, state: State) -> State {
        self.simulated_by(state).find(|&other| self.holds(state, other)).unwrap_or(state)
    }

    /// Drops each state that another one simulates. No two of them may be equivalent.
    pub fn keep_maximal(&self, states: &mut Vec<State>) {
        let mut kept = 0;
        for index in 0..states.len() {
            let state = states[index];
            if !states[..kept].iter().chain(&states[index + 1..]).any(|&other| self.holds(state, other)) {
                states[kept] = state;
                kept += 1;
            }
        }
        states.truncate(kept);
    }
}

/// Where a look at a table stopped.
#[derive(Clone, Copy)]
struct Cursor {
    class: usize,
    side: usize,
    upper: State,
}

pub(super) struct Simulation<'a> {
    gta: &'a Gta,
    pub preorders: Vec<Preorder>,
    /// The cells of each table by column, once they are needed.
    transposed: Vec<Option<Rows>>,
    agenda: Agenda<'a>,
    cursor: Option<Cursor>,
    /// Whether one diagram is below another. An answer that has gone stale is a yes, and the table is due again.
    memo: PairMap,
}

impl<'a> Simulation<'a> {
    /// The work of `new`, which is also the number of words that it allocates.
    pub fn setup_cost(gta: &Gta) -> u64 {
        gta.tables.iter().map(|table| u64::from(table.states) * u64::from(table.states.div_ceil(64))).sum()
    }

    /// `best` gives the greatest status that each state of a table can lead to.
    pub fn new(gta: &'a Gta, best: impl Fn(usize) -> Vec<Status>) -> Self {
        let preorders = (0..gta.tables.len()).map(|class| Preorder::by_rank(&best(class))).collect();
        let (transposed, agenda) = (vec![None; gta.tables.len()], Agenda::downward(&gta.shape));
        Self { gta, preorders, transposed, agenda, cursor: None, memo: PairMap::new(0) }
    }

    /// Goes on until the gauge has counted `until`, and returns whether the preorders are final.
    pub fn run(&mut self, nfas: &[Nfa], until: u64, gauge: &mut Gauge) -> Result<bool, Stop> {
        let (mut by_line, mut verdicts, mut refuted) = ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
        loop {
            let Cursor { class, side, upper: first } = match self.cursor.take() {
                Some(cursor) => cursor,
                None => {
                    let Some(class) = self.agenda.pop() else { return Ok(true) };
                    self.memo = PairMap::new(self.gta.tables[class].slots());
                    Cursor { class, side: 0, upper: 0 }
                }
            };
            let (table, child) = (&self.gta.tables[class], self.gta.shape.children(class)[side]);
            let lines = match side {
                0 => &table.rows,
                _ => self.transposed[class].get_or_insert_with(|| table.rows.transposed(table.columns as usize)),
            };
            let line_of = &table.line_of[side];
            by_line.iter_mut().for_each(|buffer| reset(buffer, table.lines()[1 - side], Ref::NONE));
            reset(&mut verdicts, lines.len(), (State::MAX, false));
            for upper in first..line_of.len() as State {
                if gauge.meter.spent() >= until {
                    self.cursor = Some(Cursor { class, side, upper });
                    return Ok(false);
                }
                let upper_cells = lines.get(line_of[upper as usize] as usize);
                gauge.spend(1 + (upper_cells.len() + self.preorders[child].words) / 8)?;
                scatter(upper_cells, &mut by_line[0]);
                verdicts[line_of[upper as usize] as usize] = (upper, true);
                let mut compare =
                    Compare { nfa: &nfas[class], preorder: &self.preorders[class], memo: &mut self.memo, gauge };
                for lower in self.preorders[child].simulated_by(upper) {
                    let line = line_of[lower as usize] as usize;
                    if verdicts[line].0 != upper {
                        verdicts[line] = (upper, compare.lines(lines.get(line), upper_cells, &mut by_line)?);
                    }
                    if !verdicts[line].1 {
                        refuted.push(lower as usize);
                    }
                }
                unscatter(upper_cells, &mut by_line[0]);
                let Preorder { below, words } = &mut self.preorders[child];
                for lower in refuted.drain(..) {
                    below[upper as usize * *words + lower / 64] &= !(1 << (lower % 64));
                    self.agenda.push(child);
                }
            }
            self.cursor = (side == 0).then_some(Cursor { class, side: 1, upper: 0 });
        }
    }
}

struct Compare<'a> {
    nfa: &'a Nfa<'a>,
    preorder: &'a Preorder,
    memo: &'a mut PairMap,
    gauge: &'a mut Gauge,
}

impl Compare<'_> {
    /// Whether each cell of `lower` is below that of `upper`, which is scattered in the first buffer.
    fn lines(
        &mut self,
        lower: &[Cell],
        upper: &[Cell],
        [of_upper, of_lower]: &mut [Vec<Ref>; 2],
    ) -> Result<bool, Stop> {
        let (nfa, default) = (self.nfa, self.nfa.default());
        for (index, cell) in lower.iter().enumerate() {
            let above = of_upper[cell.column as usize];
            if !self.diagrams(nfa.moved(cell.root), if above == Ref::NONE { default } else { nfa.moved(above) })? {
                return self.gauge.spend(1 + index / 2).map(|()| false);
            }
        }
        self.gauge.spend(1 + lower.len() / 2)?;
        let mut holds = true;
        if default != NOTHING {
            self.gauge.spend(upper.len() / 2)?;
            scatter(lower, of_lower);
            for cell in upper.iter().filter(|cell| of_lower[cell.column as usize] == Ref::NONE) {
                holds = holds && self.diagrams(default, nfa.moved(cell.root))?;
            }
            unscatter(lower, of_lower);
        }
        Ok(holds)
    }

    #[inline(always)]
    fn diagrams(&mut self, lower: Ref, upper: Ref) -> Result<bool, Stop> {
        if lower == upper || lower == NOTHING {
            return Ok(true);
        }
        if upper == NOTHING {
            return Ok(false);
        }
        match self.memo.get(lower, upper) {
            Some(known) => Ok(known == Ref::leaf(1)),
            None => self.diagrams_new(lower, upper),
        }
    }

    fn diagrams_new(&mut self, lower: Ref, upper: Ref) -> Result<bool, Stop> {
        let holds = if lower.is_leaf() && upper.is_leaf() {
            let (states, others) = (self.nfa.sets.get(lower.value()), self.nfa.sets.get(upper.value()));
            self.gauge.spend(states.len() * others.len() / 16)?;
            states.iter().all(|&state| others.iter().any(|&other| self.preorder.holds(state, other)))
        } else {
            let nodes = self.nfa.diagrams.nodes();
            let (_, [zero, one]) = bdd::split(nodes, lower, nodes, upper);
            self.diagrams(zero.0, zero.1)? && self.diagrams(one.0, one.1)?
        };
        self.memo.insert(lower, upper, Ref::leaf(holds.into()), self.gauge).map(|_| holds)
    }
}
