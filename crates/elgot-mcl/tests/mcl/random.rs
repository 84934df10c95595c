//! The checker against the naive evaluator. `ELGOT_TEST_SEEDS` sets the number of seeds.

use elgot_budget::Budget;
use elgot_lts::Lts;
use elgot_mcl::{Formula, Options, Trace};
use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::naive::{Env, System, Writer};
use crate::{configurations, run, source, system_from};

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ELGOT_TEST_SEEDS").map_or(1200, |cases| cases.parse().unwrap())
}

fn assert_is_run(system: &Lts, trace: &Trace) {
    let mut states = vec![system.number(system.initial())];
    for step in trace.edges.iter().map(|&edge| system.transition(edge)) {
        assert_eq!(Some(&step.source), states.last());
        states.push(step.target);
    }
    assert!(trace.cycle_start.is_none_or(|start| start < trace.edges.len() && Some(&states[start]) == states.last()));
}

#[test]
fn verdicts_and_witnesses_agree_with_the_definitions() {
    let (budget, mut verdicts) = (Budget::default(), [0; 2]);
    for seed in seeds() {
        let mut writer = Writer(SmallRng::seed_from_u64(seed));
        let (naive, model) = (writer.formula(), writer.system());
        let case = format!("seed {seed}: {}\n{:?}", naive.text, model.transitions);
        let formula = Formula::new(source(&naive.text), &budget).unwrap_or_else(|error| panic!("{case}\n{error:?}"));
        for initial in 0..2 {
            let system = system_from(initial, model.transitions.clone());
            let expected = naive.holds_at(&model, initial, &Env::new());
            verdicts[usize::from(expected)] += 1;
            let mut parts = Vec::new();
            for techniques in configurations() {
                let options = Options { techniques, witness: true, ..Options::default() };
                let outcome = formula.check(&system, options, &budget, &mut |_| ()).unwrap();
                assert_eq!(outcome.verdict, expected, "{case}\nfrom {initial} with {techniques:?}");
                let witness = outcome.witness.unwrap();
                witness.trace.iter().for_each(|trace| assert_is_run(&system, trace));
                parts.push(Vec::from_iter(
                    witness.system.transitions().map(|t| (t.source, t.label.to_owned(), t.target)),
                ));
            }
            parts.sort();
            parts.dedup();
            for transitions in parts {
                assert!(transitions.iter().all(|transition| model.transitions.contains(transition)), "{case}");
                let part = System { size: model.size, transitions };
                assert_eq!(
                    naive.holds_at(&part, initial, &Env::new()),
                    expected,
                    "{case}\nfrom {initial} on {:?}",
                    part.transitions
                );
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > seeds().end / 2), "{verdicts:?}");
}

/// The fewest transitions after which each of `labels` has happened, in order.
fn fewest_steps(model: &System, labels: [&str; 2]) -> Option<usize> {
    let mut reached = vec![(0, 0)];
    (1..=3 * model.size as usize).find(|_| {
        let onward = |&(state, seen): &(u32, usize)| {
            model
                .transitions
                .iter()
                .filter(move |t| t.0 == state)
                .map(move |t| (t.2, seen + usize::from(t.1 == labels[seen])))
        };
        reached = reached.iter().flat_map(onward).collect();
        reached.sort();
        reached.dedup();
        reached.iter().any(|&(_, seen)| seen == 2)
    })
}

#[test]
fn counter_examples_to_safety_are_shortest() {
    let spellings = [
        r#"[ true* . "A !1" . true* . C ] false"#,
        r#"not < true* > < "A !1" > mu X . (< true > X or < C > true)"#,
        r#"nu X (armed:bool := false) . ([ true ] X (armed) and [ "A !1" ] X (true) and (armed implies [ C ] false))"#,
        r#"[ true* . { A ?n:nat } ] ([ false ] false and (n = 1) implies [ true* . C ] false)"#,
    ];
    let mut violated = 0;
    for seed in seeds() {
        let model = Writer(SmallRng::seed_from_u64(seed)).system();
        let (system, expected) = (system_from(0, model.transitions.clone()), fewest_steps(&model, ["A !1", "C"]));
        violated += u64::from(expected.is_some());
        for text in spellings {
            let outcome = run(&system, text, Options { witness: true, ..Options::default() }).unwrap();
            let length = (!outcome.verdict).then(|| outcome.witness.unwrap().trace.unwrap().edges.len());
            assert_eq!(length, expected, "seed {seed}: {text}");
        }
    }
    assert!(violated > seeds().end / 10);
}
