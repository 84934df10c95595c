//! Programs with known answers. Every example that a test gets is checked with the evaluator.

mod evaluate;
mod generate;
mod random;

use elgot_budget::Budget;
use elgot_typed::testing::{assert_refused, assert_stated_verdicts, example, text, verdict};
use elgot_typed::{Decision, Optimisations, Value};

use crate::{Checked, Statistics, TypesAs};
use evaluate::Evaluator;

const SAME: &str = "pred Same(X, Y) = all p: (a(X,p) <=> a(Y,p)) & (b(X,p) <=> b(Y,p));";

/// `None` if `limit` is reached.
fn decide_with(source: &str, optimisations: Optimisations, types_as: TypesAs, limit: &Budget) -> Option<Decision> {
    let (text, budget) = (text(source), Budget::default());
    let checked = Checked::new(&text, &budget).unwrap_or_else(|error| panic!("{source}\n{error:?}"));
    let decision = checked.decide(optimisations, types_as, limit).ok()?;
    for (example, holds) in [(&decision.example, true), (&decision.counterexample, false)] {
        let Some(example) = example else { continue };
        let mut evaluator = Evaluator::new(&checked.0.program, 2);
        evaluator.read(example);
        assert_ne!(evaluator.holds(checked.0.program.main()), Some(!holds), "{source}\non {example:?}");
    }
    Some(decision)
}

fn decide(source: &str) -> Decision {
    decide_with(source, Optimisations::default(), TypesAs::Automata, &Budget::default()).unwrap()
}

fn statistics(source: &str) -> Statistics {
    Checked::new(&text(source), &Budget::default()).unwrap().statistics(&Budget::default()).unwrap()
}

#[test]
fn the_examples_have_the_verdicts_that_they_state() {
    assert_stated_verdicts(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/lisa"), decide);
}

#[test]
fn peterson_fails_if_the_processes_keep_the_turn() {
    let source = include_str!("../../../../examples/lisa/peterson.lisa").replace("all R::Run:", "var R::Run;");
    let swapped = source.replace("2(R,next.turn)", "#").replace("1(R,next.turn)", "2(R,next.turn)");
    assert_eq!(verdict(&decide(&swapped.replace("& # |", "& 1(R,next.turn) |"))), "satisfiable");
}

#[test]
fn these_are_valid_with_types_as_automata_and_as_formulas() {
    for source in [
        "T = T; U = V & U | V & V; V = a; ~(ex X::T: true) & all X: U(X) <=> V(X)",
        "T = a(f:top); U = a(); V = g:λ; all X: (T(X) <=> U(X)) & (U(X) <=> a(X,ε)); ex X::V: U(X)",
        "E = lambda; N = f:⊤; all X: E(X) <=> ~N(X); ex X: a(X,f)",
        "E = lambda; all X: E(X)",
        "T = 1 | 02; ∀X::T: ¬1(X,eps) ⇔ 2(X,eps)",
        "L = a(f:L) | lambda; all X::L: all p: L(X.p) & ex q: ~a(X,q)",
        "T = f:a, g:b | c; all X::T: c(X,eps) | a(X,f) & b(X,g)",
        "all p: p = eps | ex q: f(q,p) | g(q,p); all p, q: f(p,q) => p != q & q = p.f",
        "T = a | b(f:a, g:lambda); all X, Y::T: X == Y <=> (a(X,eps) <=> a(Y,eps))",
        "T = a | lambda; all X::T: all Y: X == Y => ~a(Y,f) & Y.f == X.f",
        "T = a(f:T, g:U) | b; U = c | d; all X::U: all p: X.p.f == X.g",
        "T = a(f:top); pred P(X::T) = true; all X: all p: P(X.p) <=> a(X,p)",
        "pred At(X, p) = a(X,p.g); all X: (ex q: At(X.f, q)) <=> ex q: a(X.f, q.g)",
        "pred Root(X) = ex p: p = eps & a(X,p); all X: Root(X.f.g) <=> a(X,f.g)",
        &format!("{SAME} all X: all p: ex Y: Same(X.p.f, Y) & (a(Y,eps) <=> a(X,p.f))"),
        &format!("{SAME} all X, Y: Same(X, Y) => Same(X.f, Y.f)"),
    ] {
        for types_as in [TypesAs::Automata, TypesAs::Formulas] {
            assert_eq!(
                verdict(&decide_with(source, Optimisations::default(), types_as, &Budget::default()).unwrap()),
                "valid",
                "{source}"
            );
        }
    }
}

#[test]
fn examples_are_records() {
    let decision = decide("T = a(f:b, g:c(f:1)); var X::T; var Y; ~a(Y,eps);");
    assert_eq!(example(&decision), "X = a(f: b, g: c(f: 1)); Y = lambda");
}

#[test]
fn a_huge_example_is_left_out_and_the_verdict_stays() {
    let types = (0..40).map(|level| format!("T{} = a(l:T{level}, r:T{level});", level + 1)).collect::<String>();
    let (text, budget) = (text(&format!("T0 = a; {types} var X::T40; true;")), Budget::default());
    let decision =
        Checked::new(&text, &budget).unwrap().decide(Optimisations::default(), TypesAs::Automata, &budget).unwrap();
    assert_eq!((decision.example.unwrap().remove(0).1, decision.counterexample), (Value::TooLarge, None));
}

#[test]
fn a_disjoint_system_is_linear_even_with_one_label_and_open_records() {
    let size = |count: usize| {
        let equation = |at: usize| format!("T{at} = node(f:T{}) | fork{at}(g:T{at}) | end{at};", (at + 1) % count);
        statistics(&(0..count).map(equation).collect::<String>()).disjoint.unwrap()
    };
    let (small, large) = (size(20), size(200));
    assert_eq!((small.states, large.states), (22, 202));
    assert!(large.binary_states <= 10 * small.binary_states && large.transitions <= 10 * small.transitions);
}

#[test]
fn overlapping_types_are_not_called_disjoint() {
    let found = statistics("A = n(f:L); B = n(g:L); L = l;");
    assert_eq!((found.disjoint, Vec::from_iter(found.types.iter().map(|it| it.1))), (None, vec![4, 4, 3]));
    assert!(statistics("A = n(f:L, g:lambda); B = n(g:L); L = l;").disjoint.is_some());
}

#[test]
fn a_union_of_many_open_records_stays_small() {
    let records = Vec::from_iter((0..60).map(|at| format!("f{at}:L")));
    assert!(statistics(&format!("L = l; T = {};", records.join(" | "))).disjoint.unwrap().binary_states < 500);
}

#[test]
fn a_long_chain_of_unions_counts_its_work() {
    let chain = (0..1000).map(|at| format!("T{at} = T{} | a;", at + 1)).collect::<String>();
    let (text, budget) = (text(&format!("{chain} T1000 = a;")), Budget::default());
    let (checked, mut meter) = (Checked::new(&text, &budget).unwrap(), budget.meter().with_fuel(200_000));
    assert!(crate::types::Machine::of(&checked.0.program, crate::program::TypeId::declared(0), &mut meter).is_err());
}

#[test]
fn errors_say_what_is_wrong() {
    let deep = (0..12).map(|level| format!("T{} = a(l:T{level}, r:T{level});", level + 1)).collect::<String>();
    for (source, wanted) in [
        ("T = a(f:U); U = b; var X::T; X == X.g;", "the type 'T' allows infinitely many trees as X.g"),
        ("T = a(f:U); U = b; var X::T; all p: X.p.f == X.g;", "as X.p.f"),
        ("var X, Y; X == Y;", "'Y' has no type"),
        (&format!("T0 = a; {deep} var X::T12; X == X;"), "at most 1000 positions"),
        (&format!("{SAME} var X; Same(X.f, X.g);"), "1:76: one position variable would have to walk"),
        (&format!("{SAME} all X: all Y: all p: Same(X.p, Y);"), "in step"),
        ("var X; all p: a(X,p) <=> a(X.f,p);", "in step"),
        ("List = a; var X::Lsit; true;", "no type called 'Lsit': did you mean 'List'?"),
        ("var X; Missing(X);", "no type or predicate called 'Missing'"),
        ("a(X,eps);", "no tree variable called 'X'"),
        ("var X; lambda(X,eps);", "'lambda' is a type, so it cannot be a label"),
        ("all p: f(p,q);", "'q' is no feature"),
        ("var X; all p: a(X,f.p);", "'p' is no feature"),
        ("var p; true;", "a free variable must be a tree"),
        ("var X, Y; X = Y;", "compared with '=='"),
        ("T = a; T = b; true;", "'T' is declared twice"),
        ("T = a(f:b, f:c);", "the feature 'f' twice"),
        ("pred P(X) = P(X.f); true;", "'P' calls itself"),
        ("pred P(X) = true; var X; P(X, X);", "takes 1 argument, but is given 2"),
        ("", "expected a formula"),
    ] {
        assert_refused(Checked::new(&text(source), &Budget::default()), wanted);
    }
}
