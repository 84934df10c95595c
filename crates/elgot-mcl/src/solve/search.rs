//! One-sided blocks, where a vertex has the decisive value exactly if it leads to a decisive operand outside
//! the block, or to a deciding cycle. Only vertices are stored, never edges.
//!
//! A depth-first search settles every vertex that it visits, whichever way it ends, so all the searches of a
//! block together are linear. It keeps strongly connected components as in Couvreur's emptiness check for
//! Büchi automata. A breadth-first search is faster, and ends on more formulas with unbounded data, but when
//! it succeeds it settles only one path. So it is used until such searches have wasted a fixed amount.

use elgot_budget::Exhausted;
use elgot_source::Result;

use super::tables::Mark;
use super::{Cursor, Solver, Vertex};
use crate::plan::{BlockId, Cycles};
use crate::program::Mode;

/// The visits that the breadth-first searches of one block may waste, before the last one.
const WASTE: usize = 4096;

/// The lists of one search. They are empty between searches, and kept for their room.
#[derive(Default)]
pub(super) struct Stacks {
    /// The vertices marked open, in the order in which they were reached.
    open: Vec<Vertex>,
    /// Breadth-first: for each open vertex but the first, the place of the one that it was reached from.
    parents: Vec<u32>,
    /// Depth-first: the current path, with the place of each vertex in `open`.
    path: Vec<(Cursor, u32)>,
    /// Depth-first: where each unfinished component starts in `open`, and whether it is accepting.
    roots: Vec<(u32, bool)>,
}

impl Stacks {
    #[inline(always)]
    fn push(&mut self, vertex: Vertex) -> Result<u32> {
        let place = u32::try_from(self.open.len()).map_err(|_| Exhausted::Capacity("states in one search"))?;
        self.open.push(vertex);
        Ok(place)
    }
}

/// What the next operand of a vertex means to a search.
enum Move {
    /// It is in the block, and unknown or open.
    Edge(Vertex, Mark),
    Found,
    /// There is nothing more to try from here.
    Done,
}

impl Solver<'_> {
    pub(super) fn search(&mut self, start: Vertex, mode: Mode, cycles: Cycles) -> Result<bool> {
        let block = self.equation(start).block;
        let mut stacks = self.spare_stacks.pop().unwrap_or_default();
        let broad = cycles == Cycles::None && self.techniques.breadth_first && self.wasted[block.index()] < WASTE;
        let found = match cycles {
            _ if broad => self.breadth_first(start, block, mode, &mut stacks),
            Cycles::All => self.depth_first::<false>(start, block, mode, &mut stacks),
            _ => self.depth_first::<true>(start, block, mode, &mut stacks),
        };
        let rest = match found {
            Ok(false) => Mark::of(mode.neutral()),
            // Each open vertex leads to the path, and the path to what was found.
            Ok(true) if !broad => Mark::of(mode.decisive()),
            _ => Mark::Unknown,
        };
        stacks.open.iter().for_each(|&vertex| self.mark(vertex, rest));
        if let (true, Ok(true)) = (broad, &found) {
            self.wasted[block.index()] += stacks.open.len();
            let last = stacks.parents.pop();
            for place in std::iter::successors(last, |&place| Some(stacks.parents[place.checked_sub(1)? as usize])) {
                self.mark(stacks.open[place as usize], Mark::of(mode.decisive()));
            }
        }
        stacks.open.clear();
        stacks.parents.clear();
        stacks.path.clear();
        stacks.roots.clear();
        self.spare_stacks.push(stacks);
        found.map(|found| found == mode.decisive())
    }

    /// A vertex of the other mode has at most one operand in the block, which is its last: it is an edge
    /// that the other operands guard.
    #[inline(always)]
    fn advance(&mut self, cursor: &mut Cursor, block: BlockId, mode: Mode, skip_open: bool) -> Result<Move> {
        let own = cursor.mode == mode;
        let skip = Mark::of(cursor.mode.neutral()).bit() | if own && skip_open { Mark::Open.bit() } else { 0 };
        while let Some((child, mark)) = self.next(cursor, skip)? {
            let value = match mark.value() {
                Some(value) => value,
                None if self.equation(child).block == block => {
                    debug_assert!(own || (cursor.item == cursor.end && cursor.passed == 0));
                    cursor.mode = mode;
                    return Ok(Move::Edge(child, mark));
                }
                None => self.solve(child)?,
            };
            if value == cursor.mode.decisive() {
                return Ok(if own { Move::Found } else { Move::Done });
            }
        }
        Ok(if own { Move::Done } else { Move::Found })
    }

    /// If it succeeds, the last of `parents` is the place of the vertex at which it did.
    fn breadth_first(&mut self, start: Vertex, block: BlockId, mode: Mode, stacks: &mut Stacks) -> Result<bool> {
        stacks.push(start)?;
        self.mark(start, Mark::Open);
        let mut place = 0;
        while let Some(&vertex) = stacks.open.get(place) {
            let mut cursor = self.open(vertex)?;
            loop {
                match self.advance(&mut cursor, block, mode, true)? {
                    Move::Edge(child, Mark::Unknown) => {
                        stacks.push(child)?;
                        stacks.parents.push(place as u32);
                        self.mark(child, Mark::Open);
                    }
                    Move::Edge(..) => {}
                    Move::Found => {
                        stacks.parents.push(place as u32);
                        return Ok(true);
                    }
                    Move::Done => break,
                }
            }
            place += 1;
        }
        Ok(false)
    }

    /// Where every cycle decides, only the path is ever open, and no `COMPONENTS` need be kept.
    fn depth_first<const COMPONENTS: bool>(
        &mut self,
        start: Vertex,
        block: BlockId,
        mode: Mode,
        stacks: &mut Stacks,
    ) -> Result<bool> {
        let (mut cursor, mut place) = self.enter::<COMPONENTS>(start, stacks)?;
        loop {
            match self.advance(&mut cursor, block, mode, false)? {
                Move::Found => return Ok(true),
                Move::Edge(child, Mark::Unknown) => {
                    stacks.path.push((cursor, place));
                    (cursor, place) = self.enter::<COMPONENTS>(child, stacks)?;
                }
                Move::Edge(..) if !COMPONENTS => return Ok(true),
                Move::Edge(child, _) => {
                    // The edge closes a cycle through every component from the child's on.
                    let target = *self.place(child);
                    while let Some(&(root, accepting)) = stacks.roots.last() {
                        if accepting {
                            return Ok(true);
                        } else if root <= target {
                            break;
                        }
                        stacks.roots.pop();
                    }
                }
                Move::Done => {
                    if !COMPONENTS || stacks.roots.pop_if(|&mut (root, _)| root == place).is_some() {
                        stacks
                            .open
                            .drain(place as usize..)
                            .for_each(|vertex| self.mark(vertex, Mark::of(mode.neutral())));
                    }
                    let Some(parent) = stacks.path.pop() else { return Ok(false) };
                    (cursor, place) = parent;
                }
            }
        }
    }

    #[inline(always)]
    fn enter<const COMPONENTS: bool>(&mut self, vertex: Vertex, stacks: &mut Stacks) -> Result<(Cursor, u32)> {
        let place = stacks.push(vertex)?;
        self.mark(vertex, Mark::Open);
        if COMPONENTS {
            *self.place(vertex) = place;
            stacks.roots.push((place, self.equation(vertex).accepting));
        }
        Ok((self.open(vertex)?, place))
    }
}
