//! How much the solver does, counted in its own steps, and the shape of its diagnostics.

use elgot_budget::Budget;
use elgot_lts::Lts;
use elgot_mcl::{Formula, Options};
use elgot_source::Error;

use crate::{assert_verdict, configurations, path, run, source, system};

/// A long cycle with short cuts backwards, and one `goal` at its end.
fn ring(size: u32) -> Lts {
    let steps = (0..size).flat_map(|state| [(state, "back", state / 2), (state, "on", (state + 1) % size)]);
    system(steps.chain([(size - 1, "goal", 0)]))
}

#[test]
fn work_is_linear_in_the_system() {
    let system = ring(6000);
    let cases = [
        ("[ true* ] < true* . goal > true", true),
        ("[ true* ] < true* . goal > @", true),
        ("[ true* ] [ on* . goal . goal ] -|", true),
        ("[ true* ] mu X . (< goal > true or [ on ] X)", true),
        ("[ true* ] mu X . (< goal > true or (< on > X and [ on ] X) or < back > X)", true),
        ("< true* > nu X . ([ goal ] false and [ on ] X and < true > X)", false),
    ];
    for (text, expected) in cases {
        for techniques in configurations().into_iter().take(2) {
            let outcome = run(&system, text, Options { techniques, witness: true, ..Options::default() }).unwrap();
            assert_eq!(outcome.verdict, expected, "{text}");
            assert!(
                outcome.statistics.transitions < 12 * system.edges().len() as u64,
                "{text}: {:?}",
                outcome.statistics
            );
            assert_eq!(
                run(&outcome.witness.unwrap().system, text, Options::default()).unwrap().verdict,
                expected,
                "{text}"
            );
        }
    }
}

#[test]
fn only_what_the_verdict_needs_is_explored() {
    let system = ring(6000);
    for text in [
        "< true* . on . on . back > true",
        "mu X . [ true ] X",
        "< true* . back > @",
        "nu X . ([ on ] false and [ true ] X and < true > X)",
    ] {
        assert!(run(&system, text, Options::default()).unwrap().statistics.visits < 50, "{text}");
    }
}

#[test]
fn deep_formulas_need_no_deep_stack() {
    let one = system([(0, "a", 0)]);
    let options = Options { witness: true, ..Options::default() };
    for piece in ["< a > ", "not not ", "true and ", "1 + 1 = 2 and ", "[ a* ] ", "mu X . "] {
        assert!(run(&one, &format!("{}true", piece.repeat(20_000)), options).unwrap().verdict, "{piece}");
    }
    assert!(run(&one, &format!("< {}a > true", "b or a . a | ".repeat(20_000)), options).unwrap().verdict);
}

#[test]
fn unbounded_data_is_no_obstacle_to_a_near_answer() {
    let cycle = system([(0, "a !700", 0)]);
    let options = Options { witness: true, ..Options::default() };
    for text in
        ["mu X (n:nat := 0) . (< true > X (n + 1) or n = 9)", "mu X (n:nat := 0) . (< { a !n } > true or X (n + 1))"]
    {
        assert!(run(&cycle, text, options).unwrap().verdict, "{text}");
    }
    assert_verdict(&cycle, "exists n:nat among { 0 ... 4000000000 } . < { a !n } > true", true);
}

#[test]
fn a_limit_names_the_fixed_point_that_diverges() {
    let text = "nu Outer (k:nat := 0) . nu Grows (n:nat := k) . ([ true ] Grows (n + 1) and < true* > (n >= 0))";
    let formula = Formula::new(source(text), &Budget::default()).unwrap();
    let stopped =
        formula.check(&system([(0, "a", 0)]), Options::default(), &Budget::default().with_fuel(100_000), &mut |_| ());
    let Err(Error::Limit(_, diagnostic)) = stopped else { panic!("{stopped:?}") };
    assert!(diagnostic.message.ends_with("in the fixed point 'Grows'"), "{diagnostic}");
}

/// The labels of the trace, with `(` before its cycle.
fn trace(system: &Lts, text: &str) -> Option<String> {
    let trace = run(system, text, Options { witness: true, ..Options::default() }).unwrap().witness.unwrap().trace?;
    let mut labels: Vec<_> = trace.edges.iter().map(|&edge| system.transition(edge).label).collect();
    trace.cycle_start.into_iter().for_each(|start| labels.insert(start, "("));
    Some(labels.join(" "))
}

#[test]
fn paths_and_lassos_are_given_in_order() {
    let detour = system([(0, "a", 1), (1, "x", 2), (2, "y", 3), (3, "z", 1), (1, "b", 4), (4, "c", 1), (4, "end", 5)]);
    let cases = [
        ("[ true* ] < true > true", Some("a b end")),
        ("< true* . c . true* . \"end\" > true", Some("a b c b end")),
        ("mu X . (< true > true and [ not \"end\" ] X)", Some("a ( b c")),
        ("< true* . z > @", Some("a ( x y z")),
        ("< a > < true { 2 } > @", Some("a ( b c")),
        ("[ b ] false", Some("")),
        ("[ true* ] [ a . a ] false", None),
    ];
    for (text, expected) in cases {
        assert_eq!(trace(&detour, text).as_deref(), expected, "{text}");
    }
    assert_eq!(trace(&path(&["i", "a"]), "<< a >> true xor false").as_deref(), Some("i a"));
}
