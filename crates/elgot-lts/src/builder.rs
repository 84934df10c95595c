//! From transitions in any order to adjacency arrays.
//!
//! Sources are kept once for each run of transitions that share one. Most files are sorted by source,
//! and their edges then stay where they were first put.

use rustc_hash::FxHashMap;

use crate::{Edge, Label, LabelId, Lts, State};

#[derive(Clone, Copy)]
struct Run {
    source: u32,
    first_edge: u32,
}

/// Transitions with the file's state numbers. There are fewer than 2^32 of them.
#[derive(Default)]
pub(crate) struct Builder {
    runs: Vec<Run>,
    edges: Vec<Edge>,
    greatest: u32,
}

impl Builder {
    #[inline(always)]
    pub fn push(&mut self, source: u32, label: LabelId, target: u32) {
        if self.runs.last().is_none_or(|run| run.source != source) {
            self.runs.push(Run { source, first_edge: self.edges.len() as u32 });
        }
        self.edges.push(Edge { label, target: State(target) });
        self.greatest = self.greatest.max(source.max(target));
    }

    pub fn len(&self) -> usize {
        self.edges.len()
    }

    /// The greatest state number.
    pub fn greatest(&self) -> u32 {
        self.greatest
    }

    /// Moves the transitions of `later` to the end, with `labels` in place of its own label ids.
    pub fn append(&mut self, later: &mut Self, labels: &[LabelId]) {
        let base = self.edges.len() as u32;
        self.runs.extend(later.runs.drain(..).map(|run| Run { first_edge: base + run.first_edge, ..run }));
        self.edges.extend(later.edges.drain(..).map(|edge| Edge { label: labels[edge.label.0 as usize], ..edge }));
        self.greatest = self.greatest.max(later.greatest);
    }

    fn is_sorted(&self) -> bool {
        self.runs.is_sorted_by_key(|run| run.source)
    }

    /// Whether a table by state number would be out of proportion to the transitions.
    fn is_sparse(&self, initial: u32) -> bool {
        self.greatest.max(initial) as usize / 2 > self.edges.len() + 512
    }

    /// Roughly the memory that [`Self::finish`] takes.
    pub fn bytes_to_finish(&self, initial: u32) -> usize {
        if self.is_sparse(initial) {
            return 16 * (self.edges.len() + self.runs.len());
        }
        4 * self.greatest as usize + if self.is_sorted() { 0 } else { size_of_val(&self.edges[..]) }
    }

    /// Numbers the states afresh from 0, which `initial` becomes, and gives their old numbers.
    fn renumber(&mut self, initial: u32) -> Vec<u32> {
        let (mut new, mut old) = (FxHashMap::from_iter([(initial, 0)]), vec![initial]);
        let sources = self.runs.iter_mut().map(|run| &mut run.source);
        for number in sources.chain(self.edges.iter_mut().map(|edge| &mut edge.target.0)) {
            *number = *new.entry(*number).or_insert_with_key(|&number| {
                old.push(number);
                old.len() as u32 - 1
            });
        }
        old
    }

    pub fn finish(mut self, initial: u32, labels: Vec<Label>) -> Lts {
        let numbers = self.is_sparse(initial).then(|| self.renumber(initial));
        let (initial, states) = match &numbers {
            Some(numbers) => (0, numbers.len()),
            None => (initial, self.greatest.max(initial) as usize + 1),
        };
        let sorted = self.is_sorted();
        self.runs.push(Run { source: 0, first_edge: self.edges.len() as u32 });
        let runs =
            || self.runs.windows(2).map(|pair| (pair[0].source as usize, pair[0].first_edge, pair[1].first_edge));
        let mut offsets = vec![0_u32; states + 1];
        runs().for_each(|(source, start, end)| offsets[source + 1] += end - start);
        (1..=states).for_each(|state| offsets[state] += offsets[state - 1]);
        if !sorted {
            let mut edges = vec![Edge::default(); self.edges.len()];
            for (source, start, end) in runs() {
                for &edge in &self.edges[start as usize..end as usize] {
                    edges[offsets[source] as usize] = edge;
                    offsets[source] += 1;
                }
            }
            // Each offset has moved to the end of its state, which is the start of the next.
            offsets.rotate_right(1);
            offsets[0] = 0;
            self.edges = edges;
        }
        self.edges.shrink_to_fit();
        Lts { initial: State(initial), offsets, edges: self.edges, numbers, labels }
    }
}
