//! The Boolean operations. Each takes time in the product of its operands' sizes at worst.

use elgot_budget::Exhausted;

use crate::Level;
use crate::cache::{Key, Operation};
use crate::manager::{Diagram, Manager, Step};
use crate::store::{Edge, OPEN};

impl Manager {
    /// The intersection.
    pub fn and(&mut self, f: &Diagram, g: &Diagram) -> Result<Diagram, Exhausted> {
        self.compute(|manager| manager.meet(f.edge(), g.edge()))
    }

    /// The union.
    pub fn or(&mut self, f: &Diagram, g: &Diagram) -> Result<Diagram, Exhausted> {
        self.compute(|manager| manager.join(f.edge(), g.edge()))
    }

    /// The symmetric difference.
    pub fn xor(&mut self, f: &Diagram, g: &Diagram) -> Result<Diagram, Exhausted> {
        self.compute(|manager| manager.differ(f.edge(), g.edge()))
    }

    #[inline(always)]
    pub(crate) fn meet(&mut self, f: Edge, g: Edge) -> Step {
        let (f, g) = (f.min(g), f.max(g));
        if f == Edge::TRUE || f == g {
            return Ok(g);
        }
        if f == Edge::FALSE || f == !g {
            return Ok(Edge::FALSE);
        }
        match self.cache.get(Key::new(Operation::And, 0, f, g)) {
            Some(known) => Ok(known),
            None => self.meet_nodes(f, g),
        }
    }

    fn meet_nodes(&mut self, f: Edge, g: Edge) -> Step {
        let level = self.store.level(f).min(self.store.level(g));
        let result = self.zip(level, f, g, Self::meet)?;
        Ok(self.remember(Key::new(Operation::And, 0, f, g), result))
    }

    #[inline(always)]
    pub(crate) fn join(&mut self, f: Edge, g: Edge) -> Step {
        Ok(!self.meet(!f, !g)?)
    }

    fn differ(&mut self, f: Edge, g: Edge) -> Step {
        let negated = f.is_negated() != g.is_negated();
        let (f, g) = (f.min(g).plain(), f.max(g).plain());
        if f == g || f == Edge::TRUE {
            return Ok(if f == g { Edge::FALSE } else { !g }.negated_if(negated));
        }
        let key = Key::new(Operation::Xor, 0, f, g);
        if let Some(known) = self.cache.get(key) {
            return Ok(known.negated_if(negated));
        }
        let result = self.zip(self.store.level(f).min(self.store.level(g)), f, g, Self::differ)?;
        Ok(self.remember(key, result).negated_if(negated))
    }

    /// The node at `level` whose branches `combine` those of `f` and `g`.
    #[inline(always)]
    pub(crate) fn zip(
        &mut self,
        level: Level,
        f: Edge,
        g: Edge,
        mut combine: impl FnMut(&mut Self, Edge, Edge) -> Step,
    ) -> Step {
        let (mut f, mut g) = (self.store.cursor(f, level), self.store.cursor(g, level));
        let (base, mut steps) = (self.scratch.len(), 0);
        loop {
            let (last, child) = (f.last.min(g.last), combine(self, f.to, g.to)?);
            self.push(base, last, child);
            if last == OPEN {
                self.spend(steps)?;
                return self.finish(level, base);
            }
            f.seek(&self.store, last + 1);
            g.seek(&self.store, last + 1);
            steps += 1;
        }
    }

    /// Takes the branches from `base` on, and returns the union of where they lead. Pairing neighbours keeps
    /// the cost near linear where a fold would copy an ever wider node.
    pub(crate) fn join_branches(&mut self, base: usize) -> Step {
        while let count @ 2.. = self.scratch.len() - base {
            for pair in 0..count.div_ceil(2) {
                let right = self.scratch.get(base + 2 * pair + 1).map_or(Edge::FALSE, |branch| branch.to);
                self.scratch[base + pair].to = self.join(self.scratch[base + 2 * pair].to, right)?;
            }
            self.scratch.truncate(base + count.div_ceil(2));
            self.spend(count)?;
        }
        Ok(self.scratch.drain(base..).next().map_or(Edge::FALSE, |branch| branch.to))
    }

    /// The edge that is `inside` where the variable at `level` is in `first..=last`, and false elsewhere.
    /// `inside` must lie below `level`.
    pub(crate) fn within(&mut self, level: Level, first: u32, last: u32, inside: Edge) -> Step {
        let base = self.scratch.len();
        if first > 0 {
            self.push(base, first - 1, Edge::FALSE);
        }
        self.push(base, last, inside);
        if last < OPEN {
            self.push(base, OPEN, Edge::FALSE);
        }
        self.finish(level, base)
    }
}
