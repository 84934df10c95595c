//! Values of expressions, and whether labels satisfy action formulas.

use std::rc::Rc;

use elgot_budget::Meter;
use elgot_lts::{LabelId, Lts};
use elgot_source::{Error, Result, deep};
use rustc_hash::FxHashMap;

use crate::functions::Function;
use crate::program::{Action, ActionId, Expr, ExprId, Offer, Program, Slot, Test};
use crate::site::{Origins, Site, shorten};
use crate::value::{Heap, Type, Word};

/// A label's gate and values.
type Values = Rc<[(Type, Word)]>;

pub(crate) struct Evaluator<'a> {
    pub program: &'a Program,
    pub origins: &'a Origins,
    pub system: &'a Lts,
    pub meter: Meter,
    pub heap: Heap,
    /// The value of each slot.
    pub frame: Vec<Word>,
    /// The earlier values of the slots that [`Self::set`] has written.
    trail: Vec<(Slot, Word)>,
    invisible: Option<&'a str>,
    values: Vec<Option<Values>>,
    regex_matches: FxHashMap<(ActionId, LabelId), bool>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        program: &'a Program,
        origins: &'a Origins,
        system: &'a Lts,
        invisible: Option<&'a str>,
        meter: Meter,
    ) -> Self {
        Self {
            program,
            origins,
            system,
            meter,
            heap: program.heap.clone(),
            frame: vec![0; program.slots as usize],
            trail: Vec::new(),
            invisible,
            values: vec![None; system.labels().len()],
            regex_matches: FxHashMap::default(),
        }
    }

    pub fn set(&mut self, slot: Slot, word: Word) {
        self.trail.push((slot, std::mem::replace(&mut self.frame[slot.index()], word)));
    }

    /// A point to which [`Self::undo`] can return.
    pub fn checkpoint(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, checkpoint: usize) {
        for (slot, word) in self.trail.drain(checkpoint..).rev() {
            self.frame[slot.index()] = word;
        }
    }

    pub fn holds(&mut self, test: ExprId) -> Result<bool> {
        Ok(self.value(test)? != 0)
    }

    pub fn value(&mut self, id: ExprId) -> Result<Word> {
        self.meter.tick()?;
        match self.program.exprs[id.index()] {
            Expr::Constant(word) => Ok(word),
            Expr::Slot(slot) => Ok(self.frame[slot.index()]),
            Expr::Not(operand) => deep(|| Ok((!self.holds(operand)?).into())),
            Expr::Connect(connective, left, right) => {
                deep(|| Ok(connective.apply(self.holds(left)?, || self.holds(right))?.into()))
            }
            Expr::Call(function, ref operands, site) => {
                let mut words = [0; 3];
                for ((word, &operand), kind) in words.iter_mut().zip(operands).zip(function.operands) {
                    *word = deep(|| self.value(operand))?;
                    self.meter.spend(match kind {
                        Type::String => self.heap.strings.get(*word).len(),
                        Type::NatSet => self.heap.sets.get(*word).len(),
                        _ => 0,
                    })?;
                }
                function.call(words, &mut self.heap).map_err(|why| self.undefined(function, words, why, site))
            }
        }
    }

    #[cold]
    fn undefined(&self, function: &Function, words: [Word; 3], why: &str, site: Site) -> Error {
        let show = |(&kind, word)| match shorten(&self.heap.text(kind, word)) {
            text if kind == Type::String => format!("{text:?}"),
            text => text,
        };
        let (name, values) = (function.name, function.operands.iter().zip(words).map(show).collect::<Vec<_>>());
        let call = if function.is_infix() {
            values.join(&format!(" {name} "))
        } else {
            format!("{name} ({})", values.join(", "))
        };
        self.origins.error(site, format!("cannot evaluate '{}': {call} {why}", self.origins.excerpt(site))).into()
    }

    /// Whether `label` satisfies the action formula. If it does, the values that it offers are stored.
    pub fn matches(&mut self, id: ActionId, label: LabelId) -> Result<bool> {
        self.meter.tick()?;
        let written = self.system.label(label);
        match self.program.actions[id.index()] {
            Action::Constant(truth) => Ok(truth),
            Action::Tau => {
                Ok(self.invisible.map_or(matches!(written.text(), "i" | "tau"), |tau| tau == written.text()))
            }
            Action::Label(ref text, _) => Ok(written.spellings().any(|spelling| spelling == text)),
            Action::Regex(ref pattern, site) => {
                if let Some(&known) = self.regex_matches.get(&(id, label)) {
                    return Ok(known);
                }
                // One match may backtrack for as long as a whole interval of other work takes.
                self.meter.spend(1 << 10)?;
                let failure = |why| self.origins.error(site, format!("cannot use this regular expression: {why}"));
                let matches = pattern.matches(written).map_err(failure)?;
                self.regex_matches.insert((id, label), matches);
                Ok(matches)
            }
            Action::Offers { ref offers, gap, guard, .. } => {
                Ok(self.offered(offers, gap, label, |_| true)? && guard.map_or(Ok(true), |guard| self.holds(guard))?)
            }
            Action::Not(operand) => deep(|| Ok(!self.matches(operand, label)?)),
            Action::Connect(connective, left, right) => {
                deep(|| connective.apply(self.matches(left, label)?, || self.matches(right, label)))
            }
        }
    }

    /// Whether the values of `label` fit `offers`. An expression that is not `known` fits any value of its type.
    pub fn offered(
        &mut self,
        offers: &[Offer],
        gap: Option<usize>,
        label: LabelId,
        known: impl Fn(ExprId) -> bool,
    ) -> Result<bool> {
        let import = || self.system.label(label).action().values.iter().map(|value| self.heap.import(value)).collect();
        let values = self.values[label.0 as usize].get_or_insert_with(import).clone();
        let Some(skipped) = values.len().checked_sub(offers.len()).filter(|&spare| spare == 0 || gap.is_some()) else {
            return Ok(false);
        };
        'offers: for (index, offer) in offers.iter().enumerate() {
            let (kind, word) = values[if gap.is_some_and(|gap| index >= gap) { index + skipped } else { index }];
            for test in &offer.tests {
                let passes = match *test {
                    Test::Any => true,
                    Test::OfType(wanted) => wanted == kind,
                    Test::Equals(wanted, value) => wanted == kind && (!known(value) || self.value(value)? == word),
                };
                if passes {
                    offer.store.into_iter().for_each(|slot| self.set(slot, word));
                    continue 'offers;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}
