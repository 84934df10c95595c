//! Random programs against plain enumeration, with each technique on and off.
//! `ELGOT_TEST_SEEDS=5000` tries more of them.

mod oracle;
mod writer;

use std::collections::BTreeSet;

use elgot_budget::Budget;
use elgot_source::SourceFile;
use elgot_toupie::{FixedPoint, Interpreter, Techniques, Value};
use oracle::{Definition, Relations, declarations, joined, solve};
use writer::Writer;

/// All techniques, none, and all or none but one.
fn configurations(seed: u64) -> [Techniques; 4] {
    let but_one = |on: bool| {
        let mut techniques = Techniques::all(on);
        let Techniques { rewrite, reorder, digits, propagate, schedule, search, frontier, saturate, induct } =
            &mut techniques;
        let switches = [rewrite, reorder, digits, propagate, schedule, search, frontier, saturate, induct];
        *switches[seed as usize % switches.len()] = !on;
        techniques
    };
    [Techniques::all(true), but_one(true), but_one(false), Techniques::all(false)]
}

/// Returns the fixed points that were solved with every technique on.
fn check(seed: u64, preamble: &str, groups: &[Vec<Definition>]) -> Vec<FixedPoint> {
    let relations = groups.iter().fold(Relations::new(), |known, group| solve(group, &Vec::new(), known));
    let query = |definition: &Definition| {
        let arguments = joined(definition.parameters.iter().map(|binder| &binder.reference), ",");
        format!("lambda ({}) {}({arguments}) ?", declarations(&definition.parameters), definition.name)
    };
    let definitions = || groups.iter().flatten();
    let text = format!("{preamble}{}\n{}", joined(definitions(), "\n"), joined(definitions().map(query), "\n"));
    let (budget, mut fixed_points) = (Budget::default(), Vec::new());
    for (index, mut techniques) in configurations(seed).into_iter().enumerate() {
        // Without digits, a relation between wide variables has millions of branches.
        techniques.digits |= text.contains(":d6");
        let mut interpreter = Interpreter::new(techniques);
        if (seed as usize + index).is_multiple_of(2) {
            interpreter.collect_eagerly();
        }
        let source = SourceFile::new("random.tp", None, text.clone().into()).unwrap();
        interpreter.load(source.into(), false, &budget).unwrap_or_else(|failure| panic!("{failure:?} in\n{text}"));
        for definition in definitions() {
            let answer = interpreter.next_answer(&budget).unwrap().unwrap();
            let spell = |value| match value {
                Value::Integer(value) => value.to_string(),
                Value::Symbol(name) => name.to_owned(),
            };
            let rows: BTreeSet<_> = answer.rows().map(|row| joined(row.into_iter().map(spell), ",")).collect();
            let expected: BTreeSet<_> = relations[&definition.name].iter().map(|row| joined(row, ",")).collect();
            assert_eq!(rows, expected, "seed {seed}, {}, {techniques:?}, in\n{text}", definition.name);
            assert_eq!(*answer.count(), expected.len().into());
            fixed_points.extend(answer.statistics.fixed_points.into_iter().filter(|_| index == 0));
        }
    }
    fixed_points
}

fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("ELGOT_TEST_SEEDS").map_or(default, |count| count.parse().unwrap())
}

#[test]
fn free_form_programs() {
    for seed in seeds(400) {
        let mut writer = Writer::new(seed);
        check(seed, &writer.declarations(), &writer.free_form());
    }
}

#[test]
fn transition_systems() {
    let mut solved = Vec::new();
    for seed in seeds(150) {
        let mut writer = Writer::new(seed);
        let order = ["", "", "set order P.C, A, P.B\n", "set order T, S\n"][seed as usize % 4];
        solved.extend(check(seed, &(writer.declarations() + order), &writer.system()));
    }
    assert!(solved.iter().filter(|point| point.saturations > 0).count() > 100);
    assert!(solved.iter().filter(|point| point.by_induction).count() > 20);
}
