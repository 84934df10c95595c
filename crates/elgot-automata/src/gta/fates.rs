//! Inherited acceptance (MONA's manual, section 7.7): the statuses that a state can still lead to.
//!
//! Products and projections use it to find sinks. It is a least fixed point from the root downwards, in which each
//! look at a table is linear.

use std::sync::Arc;

use elgot_budget::Exhausted;

use super::shape::Agenda;
use super::table::{Jagged, reset};
use super::{Gta, Space};
use crate::bdd::Ref;
use crate::{Context, Status};

/// A set of statuses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fate(u8);

impl Fate {
    /// Every set, by its index.
    pub(super) const ALL: [Self; 8] = [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5), Self(6), Self(7)];

    /// This status alone.
    pub fn only(status: Status) -> Self {
        Self(1 << status as u8)
    }

    /// Whether `status` is a member.
    pub fn contains(self, status: Status) -> bool {
        self.0 >> status as u8 & 1 == 1
    }

    /// The members, least first.
    pub fn statuses(self) -> impl DoubleEndedIterator<Item = Status> {
        Status::ALL.into_iter().filter(move |&status| self.contains(status))
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        usize::from(self.0 & 7)
    }
}

impl FromIterator<Status> for Fate {
    fn from_iter<I: IntoIterator<Item = Status>>(statuses: I) -> Self {
        Self(statuses.into_iter().fold(0, |bits, status| bits | Self::only(status).0))
    }
}

impl Gta {
    /// For each state of a state space, the statuses of the trees in which it occurs. Where state spaces share a
    /// table, an occurrence in any of them counts.
    pub fn inherited(&self, space: Space, cx: &Context) -> Result<&[Fate], Exhausted> {
        Ok(&self.fates(cx)?[self.shape.class_of(space)])
    }

    /// The statuses of all trees.
    pub(super) fn outcomes(&self) -> Fate {
        self.statuses.iter().copied().collect()
    }

    pub(super) fn fates(&self, cx: &Context) -> Result<&Jagged<Fate>, Exhausted> {
        if let Some(known) = self.fates.get() {
            return Ok(known);
        }
        let found = self.find_fates(cx)?;
        Ok(self.fates.get_or_init(|| Arc::new(found)))
    }

    fn find_fates(&self, cx: &Context) -> Result<Jagged<Fate>, Exhausted> {
        let mut fates = Jagged::per_state(&self.tables, Fate(0));
        fates[0].iter_mut().zip(&self.statuses).for_each(|(fate, &status)| *fate = Fate::only(status));
        let (mut agenda, mut meter) = (Agenda::downward(&self.shape), cx.budget.meter());
        let (mut slots, mut rows, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(class) = agenda.pop() {
            let table = &self.tables[class];
            let (states, [height, width]) = (table.states(), table.lines());
            meter.spend((table.weight() + table.slots()) / 8 + 1)?;
            slots.clear();
            slots.extend(fates[class].iter().rev().map(|fate| fate.0));
            for node in &table.nodes {
                slots.push(slots[node.low.slot(states)] | slots[node.high.slot(states)]);
            }
            let default = if table.default == Ref::NONE { 0 } else { slots[table.default.slot(states)] };
            rows.clear();
            // A column's entry counts its listed cells above its bits.
            reset(&mut columns, width, 0_u64);
            for row in table.rows.iter() {
                let mut bits = if row.len() < width { default } else { 0 };
                for cell in row {
                    let (own, column) = (slots[cell.root.slot(states)], &mut columns[cell.column as usize]);
                    bits |= own;
                    *column = (*column | u64::from(own)) + 256;
                }
                rows.push(bits);
            }
            let of_column = |column: u64| column as u8 | if column >> 8 < height as u64 { default } else { 0 };
            for (side, child) in self.shape.children(class).into_iter().enumerate() {
                let mut gained = 0;
                for (fate, &line) in fates[child].iter_mut().zip(&table.line_of[side]) {
                    let bits = if side == 0 { rows[line as usize] } else { of_column(columns[line as usize]) };
                    gained |= bits & !fate.0;
                    fate.0 |= bits;
                }
                if gained != 0 {
                    agenda.push(child);
                }
            }
        }
        Ok(fates)
    }
}
