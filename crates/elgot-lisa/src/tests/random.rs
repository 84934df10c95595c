//! Random programs against the evaluator, on all small trees.

use std::collections::BTreeSet;

use elgot_automata::Status;
use elgot_budget::Budget;
use elgot_typed::Optimisations;
use elgot_typed::testing::{self, Input, assert_optimisations_agree, brief, text};

use super::evaluate::{Concrete, Evaluator, below, trees, types_of};
use super::{decide, decide_with, generate};
use crate::lower::Translation;
use crate::program::Path;
use crate::types::{Machine, Outline};
use crate::{Checked, TypesAs};

fn programs(count: usize) -> impl Iterator<Item = String> {
    testing::programs(count, generate::program, |text| Checked::new(text, &Budget::default()).is_ok())
}

#[test]
fn automata_agree_with_the_evaluator_on_all_small_trees() {
    let (budget, mut contingent) = (Budget::default(), 0);
    for source in programs(120) {
        let text = text(&source);
        let checked = Checked::new(&text, &budget).unwrap();
        let Translation { problem, encoding } =
            checked.lower(TypesAs::Automata, Optimisations::default(), &budget).unwrap();
        let Ok(automaton) = problem.automaton(Optimisations::default(), &text, &brief()) else { continue };
        let program = &checked.0.program;
        let small = trees(program, if program.free.len() == 1 { 3 } else { 2 });
        let (mut evaluator, mut counts) = (Evaluator::new(program, 1), [0; 2]);
        for number in 0..small.len().pow(program.free.len() as u32) {
            let mut input = Input::new(&problem);
            for ((digit, &variable), bits) in (0..).zip(&program.free).zip(problem.free.chunks(encoding.width)) {
                let tree = &small[number / small.len().pow(digit) % small.len()];
                for (position, &label) in tree {
                    input.write(
                        Some((0, &[encoding.way(position), encoding.to_label.clone()].concat())),
                        bits,
                        label.into(),
                    );
                }
                evaluator.values.insert(variable, Concrete::Tree(tree.clone()));
            }
            let expected = match program.free.iter().all(|&variable| evaluator.is_well_typed(variable)) {
                true => {
                    evaluator.holds(program.main()).inspect(|&holds| counts[usize::from(holds)] += 1).map(Status::from)
                }
                false => Some(Status::DontCare),
            };
            assert!(expected.is_none_or(|it| it == input.status(&automaton)), "{source}\non {:?}", evaluator.values);
        }
        let decision = decide(&source);
        assert!(
            (decision.counterexample.is_some() || counts[0] == 0) && (decision.example.is_some() || counts[1] == 0)
        );
        contingent += usize::from(!counts.contains(&0));
    }
    assert!(contingent > 20, "only {contingent} programs are sometimes true and sometimes false");
}

#[test]
fn no_optimisation_changes_a_verdict() {
    assert_optimisations_agree(programs(60), |source, optimisations, own, budget| {
        decide_with(source, optimisations, if own { TypesAs::Automata } else { TypesAs::Formulas }, budget)
    });
}

fn is_within(outline: &Outline, tree: &super::evaluate::Tree) -> bool {
    let child = |feature| outline.children.iter().find(|child| child.0 == feature);
    let features = BTreeSet::from_iter(tree.keys().filter_map(|position| position.first().copied()));
    outline.labels.contains(tree.get(&Vec::new()).unwrap_or(&0))
        && features.into_iter().all(|it| child(it).is_some_and(|child| is_within(&child.1, &below(tree, &[it]))))
}

#[test]
fn outlines_and_statistics_agree_with_the_small_trees() {
    let (budget, mut outlines) = (Budget::default(), 0);
    for source in programs(100) {
        let text = text(&source);
        let checked = Checked::new(&text, &budget).unwrap();
        let (program, statistics) = (&checked.0.program, checked.statistics(&budget).unwrap());
        let typed = Vec::from_iter(trees(program, 3).into_iter().map(|tree| (types_of(program, &tree), tree)));
        let overlaps = |has: &[bool]| program.declared_types().filter(|id| has[id.index()]).count() > 1;
        assert!(statistics.disjoint.is_none() || !typed.iter().any(|(has, _)| overlaps(has)), "{source}");
        for (id, (_, states)) in program.declared_types().zip(statistics.types) {
            let machine = Machine::of(program, id, &mut budget.meter()).unwrap();
            assert_eq!(machine.classes.len(), states, "{source}");
            for features in [vec![], vec![0]] {
                let path = Path { start: None, features };
                let Ok(outline) = machine.outline(id, &path, &mut budget.meter()).unwrap() else { continue };
                let mut members = typed.iter().filter(|(has, _)| has[id.index()]);
                assert!(members.all(|(_, tree)| is_within(&outline, &below(tree, &path.features))), "{source}");
                outlines += 1;
            }
        }
    }
    assert!(outlines > 200);
}
