//! A transition system as adjacency arrays: 8 bytes for each transition and 4 for each state.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Label;
use crate::builder::Builder;

/// A state. States are numbered from 0 without large gaps; [`Lts::number`] gives the number in the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub u32);

/// A label, numbered in order of first appearance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LabelId(pub u32);

/// A transition, seen from its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    /// What happens.
    pub label: LabelId,
    /// Where it leads.
    pub target: State,
}

/// A transition as a file writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition<'a> {
    /// The number of the source in the file.
    pub source: u32,
    /// The label, without quotes.
    pub label: &'a str,
    /// The number of the target in the file.
    pub target: u32,
}

/// A labelled transition system. A state's transitions keep the order of the file.
#[derive(Debug)]
pub struct Lts {
    pub(crate) initial: State,
    /// Where each state's edges start, and then where the last one's end.
    pub(crate) offsets: Vec<u32>,
    pub(crate) edges: Vec<Edge>,
    /// The file's number for each state, where they differ.
    pub(crate) numbers: Option<Vec<u32>>,
    pub(crate) labels: Vec<Label>,
}

impl Lts {
    /// Where every run starts.
    pub fn initial(&self) -> State {
        self.initial
    }

    /// One more than the greatest [`State`].
    pub fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// How many states are initial or have a transition.
    pub fn used_state_count(&self) -> usize {
        let mut used: Vec<_> = self.offsets.windows(2).map(|range| range[0] < range[1]).collect();
        self.edges.iter().map(|edge| edge.target).chain([self.initial]).for_each(|state| used[state.0 as usize] = true);
        used.into_iter().filter(|&used| used).count()
    }

    /// Every transition, grouped by source.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The part of [`Self::edges`] that leaves `state`.
    #[inline]
    pub fn outgoing(&self, state: State) -> Range<u32> {
        self.offsets[state.0 as usize]..self.offsets[state.0 as usize + 1]
    }

    /// Every label, indexed by [`LabelId`].
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// The label with this id.
    pub fn label(&self, id: LabelId) -> &Label {
        &self.labels[id.0 as usize]
    }

    /// The number that the file gives to `state`.
    pub fn number(&self, state: State) -> u32 {
        self.numbers.as_ref().map_or(state.0, |numbers| numbers[state.0 as usize])
    }

    /// The transition at `index` in [`Self::edges`].
    pub fn transition(&self, index: u32) -> Transition<'_> {
        let source = self.offsets.partition_point(|&start| start <= index) - 1;
        self.leaving(State(source as u32), index)
    }

    fn leaving(&self, source: State, index: u32) -> Transition<'_> {
        let Edge { label, target } = self.edges[index as usize];
        Transition { source: self.number(source), label: self.label(label).text(), target: self.number(target) }
    }

    fn indexed(&self) -> impl Iterator<Item = (State, u32)> {
        (0..self.state_count() as u32).map(State).flat_map(|state| self.outgoing(state).map(move |at| (state, at)))
    }

    /// Every transition, in the order of [`Self::edges`].
    pub fn transitions(&self) -> impl Iterator<Item = Transition<'_>> {
        self.indexed().map(|(source, index)| self.leaving(source, index))
    }

    /// The system of the transitions whose index `keep` accepts. States keep their numbers.
    pub fn part(&self, keep: impl Fn(u32) -> bool) -> Self {
        let mut builder = Builder::default();
        let mut ids = vec![None; self.labels.len()];
        let mut labels = Vec::new();
        for (source, index) in self.indexed().filter(|&(_, index)| keep(index)) {
            let Edge { label, target } = self.edges[index as usize];
            let label = *ids[label.0 as usize].get_or_insert_with(|| {
                labels.push(Label::new(self.label(label).text()));
                LabelId(labels.len() as u32 - 1)
            });
            builder.push(self.number(source), label, self.number(target));
        }
        builder.finish(self.number(self.initial), labels)
    }

    /// Gives each label the text that `rename` returns for it, if any. Labels that become equal are merged.
    /// After an error the system is as it was.
    pub fn relabel<E>(&mut self, mut rename: impl FnMut(&Label) -> Result<Option<String>, E>) -> Result<(), E> {
        let (mut known, mut labels, mut ids) = (FxHashMap::default(), Vec::new(), Vec::new());
        for label in &self.labels {
            let text = rename(label)?.unwrap_or_else(|| label.text().to_owned());
            ids.push(*known.entry(text).or_insert_with_key(|text| {
                labels.push(Label::new(text));
                LabelId(labels.len() as u32 - 1)
            }));
        }
        if labels.len() < self.labels.len() {
            self.edges.iter_mut().for_each(|edge| edge.label = ids[edge.label.0 as usize]);
        }
        self.labels = labels;
        Ok(())
    }
}
