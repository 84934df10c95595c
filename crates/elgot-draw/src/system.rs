//! Transition systems, and the part of one that proves a verdict.

use std::collections::BTreeMap;

use elgot_budget::Budget;
use elgot_lts::{Lts, State, Transition};
use rustc_hash::FxHashSet;

use crate::graph::{CUT_OFF, Graph, Line, PINK, Shape, WHITE, wrap};
use crate::{Cut, Error, Options, Picture};

/// An edge lists no more of its labels, and a label no more of its characters.
const MOST_LABELS: usize = 8;
const LONGEST_LABEL: usize = 200;

fn text(mut labels: Vec<&str>) -> String {
    let mut seen = FxHashSet::default();
    labels.retain(|&label| seen.insert(label));
    let line = |label: &&str| match label.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => wrap(&format!("{}…", &label[..end]), 40),
        None => wrap(label, 40),
    };
    let more = labels.len().checked_sub(MOST_LABELS).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    Vec::from_iter(labels.iter().take(MOST_LABELS).map(line).chain(more)).join("\n")
}

/// What the initial state of `lts` reaches, under a caption that may be empty. If there is a `marked` part, its
/// transitions stand out.
pub fn system(
    lts: &Lts,
    marked: Option<&Lts>,
    caption: &str,
    options: &Options,
    budget: &Budget,
) -> Result<Picture, Error> {
    const UNSEEN: u32 = u32::MAX;
    // A state's place in this list is the id of its node.
    let (mut found, mut ids) = (vec![(lts.initial(), 0_u32)], vec![UNSEEN; lts.state_count()]);
    ids[lts.initial().0 as usize] = 0;
    let (mut meter, mut expanded) = (budget.meter(), 0);
    let edges = |state: State| lts.outgoing(state).map(|index| lts.edges()[index as usize]);
    while let Some(&(state, distance)) = found.get(expanded).filter(|found| options.expands(found.1 as usize)) {
        for edge in edges(state) {
            meter.tick()?;
            if ids[edge.target.0 as usize] == UNSEEN {
                ids[edge.target.0 as usize] = found.len() as u32;
                found.push((edge.target, distance + 1));
            }
        }
        expanded += 1;
    }
    options.admit(found.len(), 0, Cut::ByDepth)?;

    let proof =
        FxHashSet::from_iter(marked.into_iter().flat_map(Lts::transitions).map(|it| (it.source, it.label, it.target)));
    let proved = FxHashSet::from_iter(proof.iter().map(|step| step.2).chain(marked.map(|_| lts.number(lts.initial()))));
    let (mut graph, mut any_cut) = (Graph::default(), false);
    for (id, &(state, _)) in found.iter().enumerate() {
        let (number, is_cut) = (lts.number(state), id >= expanded && edges(state).len() > 0);
        let fill = if proved.contains(&number) { PINK } else { WHITE };
        graph.node(format!("{number}{}", if is_cut { " …" } else { "" }), (Shape::Circle, fill));
        any_cut |= is_cut;
    }
    for (id, &(state, _)) in found[..expanded].iter().enumerate() {
        let mut parallel: BTreeMap<(u32, bool), Vec<&str>> = BTreeMap::new();
        for index in lts.outgoing(state) {
            meter.spend(8)?;
            let Transition { source, label, target } = lts.transition(index);
            let to = ids[lts.edges()[index as usize].target.0 as usize];
            parallel.entry((to, proof.contains(&(source, label, target)))).or_default().push(label);
        }
        for ((to, is_marked), labels) in parallel {
            let plain = if marked.is_some() { Line::Faint } else { Line::Solid };
            graph.edge(id, to as usize, text(labels), if is_marked { Line::Marked } else { plain });
        }
    }
    options.admit(found.len(), graph.edges.len(), Cut::ByDepth)?;
    graph.start_at(0);
    graph.caption.extend(caption.lines().map(str::to_owned).chain(any_cut.then(|| CUT_OFF.to_owned())));
    Ok(graph.finish())
}
