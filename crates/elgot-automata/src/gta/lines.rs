//! The rows or the columns of a table under the subset construction: sets of the original's lines.
//!
//! Each is the union of a few *pieces*. A piece is one of the original's lines, or an earlier line of the result,
//! which is numbered after all those.

use crate::bdd::checked_index;
use crate::context::{Gauge, Stop};
use crate::sets::Sets;

const NONE: u32 = u32::MAX;
/// Smaller sets are not worth putting together from others.
const LEAST_COMPOSED: usize = 4;
/// Only this many earlier lines are looked at for each member, and tried as pieces, so a line takes linear time.
const CANDIDATES: usize = 256;
const TRIED: usize = 24;

/// For each key, a list of lines, latest first.
struct Chains {
    latest: Vec<u32>,
    /// A line, and the next link.
    links: Vec<(u32, u32)>,
}

impl Chains {
    fn add(&mut self, key: u32, line: u32, gauge: &mut Gauge) -> Result<(), Stop> {
        let link = checked_index(self.links.len(), gauge)?;
        if self.latest.len() <= key as usize {
            self.latest.resize((key as usize + 1).max(16), NONE);
        }
        self.links.push((line, std::mem::replace(&mut self.latest[key as usize], link)));
        Ok(())
    }

    #[inline(always)]
    fn get(&self, key: u32) -> impl Iterator<Item = u32> + '_ {
        let first = self.latest.get(key as usize).and_then(|&link| self.links.get(link as usize));
        std::iter::successors(first, |link| self.links.get(link.1 as usize)).map(|link| link.0)
    }
}

pub(super) struct Lines {
    /// The line of each state of the child.
    pub line_of: Vec<u32>,
    originals: u32,
    sets: Sets,
    /// The line that each set is.
    numbers: Vec<u32>,
    /// The set that each line is, and where its pieces end.
    lines: Vec<(u32, usize)>,
    pieces: Vec<u32>,
    /// The lines that have each piece.
    users: Chains,
    /// The lines of two or more members, each under one of them: the last, which tends to be the rarest.
    filed: Chains,
}

impl Lines {
    pub fn new(originals: usize) -> Self {
        let [users, filed] = [(); 2].map(|()| Chains { latest: Vec::new(), links: Vec::new() });
        let (line_of, numbers, lines, pieces) = Default::default();
        Self { line_of, originals: originals as u32, sets: Sets::new(originals), numbers, lines, pieces, users, filed }
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    #[inline(always)]
    pub fn pieces(&self, line: usize) -> &[u32] {
        &self.pieces[line.checked_sub(1).map_or(0, |before| self.lines[before].1)..self.lines[line].1]
    }

    /// The lines that have `piece`, latest first.
    #[inline(always)]
    pub fn users(&self, piece: u32) -> impl Iterator<Item = u32> + '_ {
        self.users.get(piece)
    }

    /// Gives the next state of the child, which has these lines of the original, its line. `marks` holds only zeros.
    pub fn place(&mut self, members: &mut Vec<u32>, marks: &mut Vec<u32>, gauge: &mut Gauge) -> Result<(), Stop> {
        members.sort_unstable();
        members.dedup();
        let set = self.sets.intern(members, gauge)?;
        self.numbers.resize(self.sets.len(), NONE);
        if self.numbers[set as usize] == NONE {
            let (line, first) = (self.len() as u32, self.pieces.len());
            if members.len() < LEAST_COMPOSED {
                self.pieces.extend_from_slice(members);
            } else {
                self.compose(members, marks, gauge)?;
            }
            for &piece in &self.pieces[first..] {
                self.users.add(piece, line, gauge)?;
            }
            if let [_, .., last] = members[..] {
                self.filed.add(last, line, gauge)?;
            }
            self.lines.push((set, self.pieces.len()));
            self.numbers[set as usize] = line;
        }
        self.line_of.push(self.numbers[set as usize]);
        Ok(())
    }

    /// Covers `members` greedily with earlier lines that lie within them, and adds the pieces.
    fn compose(&mut self, members: &[u32], marks: &mut Vec<u32>, gauge: &mut Gauge) -> Result<(), Stop> {
        const OPEN: u32 = 1;
        const COVERED: u32 = 2;
        marks.resize(marks.len().max(self.originals as usize), 0);
        members.iter().for_each(|&member| marks[member as usize] = OPEN);
        let members_of = |line: u32| self.sets.get(self.lines[line as usize].0);
        let (mut inside, mut work) = (Vec::new(), members.len());
        for line in members.iter().flat_map(|&member| self.filed.get(member).take(CANDIDATES)) {
            let marked = members_of(line).iter().rev().take_while(|&&member| marks[member as usize] == OPEN).count();
            work += 4 + marked;
            if marked == members_of(line).len() {
                inside.push((std::cmp::Reverse(marked), line));
            }
        }
        inside.sort_unstable();
        inside.truncate(TRIED);
        let open = |marks: &[u32], line| members_of(line).iter().filter(|&&it| marks[it as usize] == OPEN).count();
        while let Some((2.., line)) = inside.iter().map(|&(_, line)| (open(marks, line), line)).max() {
            members_of(line).iter().for_each(|&member| marks[member as usize] = COVERED);
            self.pieces.push(self.originals + line);
            work += inside.len() * members.len();
        }
        self.pieces.extend(members.iter().filter(|&&member| std::mem::take(&mut marks[member as usize]) == OPEN));
        gauge.spend(work / 16)
    }
}
