//! A string automaton as states and edges, each edge with a formula for its letters.

use std::collections::BTreeSet;

use elgot_automata::bdd::Ref;
use elgot_automata::gta::Variable;
use elgot_automata::{Dfa, Order, Status};
use elgot_budget::{Budget, Meter};
use rustc_hash::FxHashMap;

use crate::boolean::{FALSE, Functions, TRUE, VARIABLES};
use crate::formula::Formula;
use crate::graph::{CUT_OFF, Graph, LONGEST_ROW, Line, look, wrap};
use crate::{Cut, Error, Options, Picture};

/// A state's longest label is "otherwise" if it has more literals than this.
const PLAIN_LITERALS: usize = 6;
const WIDEST_LOOP: usize = 18;
const MOST_LITERALS: usize = 60;
/// A state with a larger diagram is not searched for formulas, which bounds the work on each label.
const MOST_TESTS: usize = 2000;

/// The inner nodes of a state's diagram, children first, and its successors.
struct Diagram {
    tests: BTreeSet<usize>,
    targets: BTreeSet<u32>,
}

impl Diagram {
    fn of(dfa: &Dfa, state: u32, meter: &mut Meter) -> Result<Self, Error> {
        let (mut tests, mut targets, mut todo) = (BTreeSet::new(), BTreeSet::new(), vec![dfa.roots()[state as usize]]);
        while let Some(at) = todo.pop() {
            meter.spend(4)?;
            if at.is_leaf() {
                targets.insert(at.value());
            } else if tests.insert(at.index()) {
                todo.extend([dfa.nodes()[at.index()].low, dfa.nodes()[at.index()].high]);
            }
        }
        Ok(Self { tests, targets })
    }

    /// The label of the edge to each target but `hidden`.
    fn labels(&self, dfa: &Dfa, hidden: Option<u32>, variables: &[Variable]) -> Vec<(u32, String)> {
        let tracks = Vec::from_iter(BTreeSet::from_iter(self.tests.iter().map(|&index| dfa.nodes()[index].track)));
        let names = Vec::from_iter(tracks.iter().map(|&track| &*variables[track as usize].name));
        let formula = |target| {
            let (mut functions, mut known) = (Functions::new(), FxHashMap::from_iter([(Ref::leaf(target), TRUE)]));
            let mut last = TRUE;
            for &index in &self.tests {
                let node = dfa.nodes()[index];
                let branches = [node.low, node.high].map(|child| known.get(&child).copied().unwrap_or(FALSE));
                last = functions.test(tracks.partition_point(|&track| track < node.track) as u32, branches);
                known.insert(Ref::node(index), last);
            }
            Formula::of(last, &mut functions).filter(|formula| formula.literals() <= MOST_LITERALS)
        };
        let small = tracks.len() <= VARIABLES && self.tests.len() <= MOST_TESTS;
        let shown = self.targets.iter().copied().filter(|&target| Some(target) != hidden);
        let formulas = Vec::from_iter(shown.map(|target| (target, small.then(|| formula(target)).flatten())));

        let length = |formula: &Option<Formula>| formula.as_ref().map_or(usize::MAX, Formula::literals);
        let longest =
            formulas.iter().max_by_key(|edge| length(&edge.1)).filter(|edge| length(&edge.1) > PLAIN_LITERALS);
        let rest = longest.filter(|_| formulas.len() == self.targets.len()).map(|edge| edge.0);
        let label = |target, formula: &Option<Formula>| match formula {
            _ if Some(target) == rest => "otherwise".to_owned(),
            Some(formula) => wrap(&formula.text(&names), 32),
            None => format!("(a long condition\non {} variables)", names.len()),
        };
        formulas.iter().map(|(target, formula)| (*target, label(*target, formula))).collect()
    }
}

/// The state to start from, and a sink to leave out.
fn omissions(dfa: &Dfa, variables: &[Variable]) -> (u32, Option<u32>) {
    // Without Booleans the first letter says nothing.
    let skips = dfa.roots()[0].is_leaf() && variables.iter().all(|variable| variable.order != Order::Boolean);
    let start = if skips { dfa.roots()[0].value() } else { 0 };
    let sink = |status| {
        let is_sink =
            |state: u32| (dfa.roots()[state as usize], dfa.statuses()[state as usize]) == (Ref::leaf(state), status);
        (0..dfa.states() as u32).find(|&state| state != start && is_sink(state))
    };
    (start, sink(Status::DontCare).or_else(|| sink(Status::Reject)))
}

/// The states of `dfa`, whose track `i` is `variables[i]`.
pub fn states(dfa: &Dfa, variables: &[Variable], options: &Options, budget: &Budget) -> Result<Picture, Error> {
    let (start, hidden) = if options.complete { (0, None) } else { omissions(dfa, variables) };
    let mut meter = budget.meter();
    if options.depth.is_none() {
        let omitted = usize::from(start != 0 && !dfa.reenters_initial()) + usize::from(hidden.is_some());
        options.admit(dfa.states() - omitted, 0, Cut::ByDepth)?;
    }
    // A state's place in this list is the id of its node.
    let (mut found, mut ids) = (vec![(start, 0)], FxHashMap::from_iter([(start, 0)]));
    let (mut expanded, mut edges) = (0, 0);
    while let Some(&(state, distance)) = found.get(expanded).filter(|found| options.expands(found.1)) {
        for target in Diagram::of(dfa, state, &mut meter)?.targets.into_iter().filter(|&target| Some(target) != hidden)
        {
            ids.entry(target).or_insert_with(|| {
                found.push((target, distance + 1));
                found.len() - 1
            });
            edges += 1;
        }
        expanded += 1;
    }
    options.admit(found.len(), edges, Cut::ByDepth)?;

    let mut graph = Graph::default();
    for (id, &(state, _)) in found.iter().enumerate() {
        graph.node(format!("{state}{}", if id < expanded { "" } else { " …" }), look(dfa.statuses()[state as usize]));
    }
    graph.start_at(0);
    for (id, &(state, _)) in found[..expanded].iter().enumerate() {
        budget.check()?;
        for (target, label) in Diagram::of(dfa, state, &mut meter)?.labels(dfa, hidden, variables) {
            graph.edge(id, ids[&target], label, Line::Solid);
        }
    }
    // Sideways, Graphviz leaves no room for the label of a loop.
    let is_crowded = graph.edges.iter().any(|(from, to, label, _)| from == to && label.chars().count() > WIDEST_LOOP);
    graph.sideways = !is_crowded && found.iter().all(|found| found.1 < LONGEST_ROW);
    graph.caption.extend(hidden.map(|state| {
        let status = if dfa.statuses()[state as usize] == Status::Reject { "rejects" } else { "is don't-care" };
        format!("Other letters lead to state {state}, which {status} for good.")
    }));
    graph.caption.extend((expanded < found.len()).then(|| CUT_OFF.to_owned()));
    Ok(graph.finish())
}
