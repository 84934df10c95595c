//! Random programs against the evaluator, on all small values.

use elgot_automata::Status;
use elgot_automata::gta::Side;
use elgot_budget::Budget;
use elgot_typed::logic::Var;
use elgot_typed::testing::{self, Input, assert_optimisations_agree, brief, text};
use elgot_typed::{Automaton, Optimisations};

use super::evaluate::{Concrete, Evaluator, Position};
use super::{decide, decide_with, generate};
use crate::Checked;
use crate::lower::{Translation, lower};
use crate::program::{Program, Sort, VarId, Variable};
use crate::types::{Domain, Element, Types};

fn bits(types: &Types, domain: &Domain, element: &Element) -> Vec<bool> {
    let mut written = domain.tagged().find(|it| it.0 == element.base()).unwrap().1.to_vec();
    match element {
        Element::Scalar(base, index) => written.extend((0..types[*base].width).rev().map(|at| index >> at & 1 == 1)),
        Element::Tuple(base, parts) => {
            written
                .extend(types[*base].factors().iter().zip(parts).flat_map(|(factor, part)| bits(types, factor, part)));
        }
    }
    // Nothing may depend on the bits that are left over.
    written.resize(domain.code.width, true);
    written
}

struct Judge<'j> {
    program: &'j Program<'j>,
    translation: Translation,
    automaton: Automaton,
}

impl Judge<'_> {
    fn write(&self, input: &mut Input, values: &Evaluator, at: Option<&Position>, vars: &[Var], bits: &[bool]) {
        let place = at.map(|(tree, path)| {
            let code = &self.translation.trees[tree];
            let step = |length: usize| {
                let term = values.node(&(*tree, path[..length].to_vec()));
                &code.types[&term.id].ways[self.program.types[term.id].variant_of(term.label.base())][path[length]]
            };
            (code.universe, (0..path.len()).flat_map(step).copied().collect::<Vec<Side>>())
        });
        for (&var, &bit) in vars.iter().zip(bits) {
            input.write(place.as_ref().map(|(universe, way)| (*universe, &way[..])), &[var], bit.into());
        }
    }

    fn status(&self, values: &Evaluator) -> Status {
        let (mut input, types) = (Input::new(&self.translation.problem), &self.program.types);
        for &variable in &self.program.free {
            let encoding = self.translation.encodings.get(&variable).cloned().unwrap_or_default();
            match (values.value(variable), &self.program[variable].sort) {
                (Concrete::Element(element), Sort::Domain(id)) => {
                    self.write(&mut input, values, None, &encoding.booleans, &bits(types, &types[*id].labels, element));
                }
                (Concrete::Tree(term), _) => {
                    for position in term.paths().into_iter().map(|path| (variable, path)) {
                        let (code, node) = (&self.translation.trees[&variable], values.node(&position));
                        let label = bits(types, &types[node.id].labels, &node.label);
                        let all = [&[true], &code.types[&node.id].tag[..], &label].concat();
                        self.write(&mut input, values, Some(&position), &code.tracks(), &all);
                    }
                }
                (Concrete::Position(position), _) => {
                    for (index, (tree, var)) in (0..).zip(&encoding.per_tree) {
                        let (chosen, root) = (tree.variable == position.0, (tree.variable, Vec::new()));
                        self.write(&mut input, values, Some(if chosen { position } else { &root }), &[*var], &[true]);
                        input.write(None, &encoding.booleans, if chosen { index } else { 0 });
                    }
                }
                (Concrete::Set(set), _) => {
                    for position in set {
                        let var = encoding.per_tree.iter().find(|it| it.0.variable == position.0).unwrap().1;
                        self.write(&mut input, values, Some(position), &[var], &[true]);
                    }
                }
                other => panic!("{other:?} is no free variable's value"),
            }
        }
        input.status(&self.automaton)
    }
}

/// Compares on every value of `variables`, and counts the false and the true cases.
fn compare(judges: &[Judge], values: &mut Evaluator, variables: &[VarId], counts: &mut [usize; 2], source: &str) {
    if let Some((&variable, rest)) = variables.split_first() {
        for value in values.range(variable).0 {
            values.values[variable.0 as usize] = Some(value);
            compare(judges, values, rest, counts, source);
        }
    } else if let Some(holds) = values.holds(judges[0].program.main()) {
        counts[usize::from(holds)] += 1;
        judges.iter().for_each(|it| assert_eq!(it.status(values), holds.into(), "{source}\non {:?}", values.values));
    }
}

/// The most nodes that the trees may have, for the values of all variables to be a few thousand.
fn affordable_size(program: &Program) -> usize {
    let combinations = |size: usize| {
        let variables = (0..).map(VarId).zip(&program.variables).filter(|(_, it)| !it.is_parameter);
        let count = |(id, variable): (VarId, &Variable)| match variable.sort {
            Sort::Position(_) => size,
            Sort::Set(_) => 1 << size,
            _ => Evaluator::new(program, size).range(id).0.len(),
        };
        variables.map(count).product::<usize>()
    };
    (2..=5).take_while(|&size| combinations(size) <= 3000).last().unwrap_or(1)
}

fn programs(count: usize) -> impl Iterator<Item = String> {
    testing::programs(count, generate::program, |text| Checked::new(text, &Budget::default()).is_ok())
}

#[test]
fn automata_agree_with_the_evaluator_on_all_small_values() {
    let (budget, mut contingent) = (Budget::default(), 0);
    for source in programs(150) {
        let text = text(&source);
        let program = &Checked::new(&text, &budget).unwrap().program;
        let judges = [true, false].map(|allow_strings| {
            let translation = lower(program, allow_strings, &text, &budget).unwrap();
            let automaton = translation.problem.automaton(Optimisations::default(), &text, &brief()).ok()?;
            Some(Judge { program, translation, automaton })
        });
        let judges = Vec::from_iter(judges.into_iter().flatten());
        if judges.is_empty() {
            continue;
        }
        let (mut free, mut counts) = (program.free.clone(), [0; 2]);
        free.sort_unstable();
        compare(&judges, &mut Evaluator::new(program, affordable_size(program)), &free, &mut counts, &source);
        let decision = decide(&source);
        assert!(decision.counterexample.is_some() || counts[0] == 0, "{source}");
        assert!(decision.example.is_some() || counts[1] == 0, "{source}");
        contingent += usize::from(!counts.contains(&0));
    }
    assert!(contingent > 25, "only {contingent} programs are sometimes true and sometimes false");
}

#[test]
fn no_optimisation_changes_a_verdict() {
    assert_optimisations_agree(programs(60), decide_with);
}
