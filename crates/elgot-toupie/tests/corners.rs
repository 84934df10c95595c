//! Inputs that random programs never reach: odd types, unfinished text, and sizes that strain the limits.

use std::sync::Arc;
use std::time::{Duration, Instant};

use elgot_budget::{Budget, Limits};
use elgot_source::{Error, SourceFile};
use elgot_toupie::{Interpreter, Techniques};

fn source(text: &str) -> Arc<SourceFile> {
    SourceFile::new("a.tp", None, text.into()).unwrap().into()
}

fn loaded(text: &str) -> Result<Interpreter, Error> {
    let mut interpreter = Interpreter::new(Techniques::all(true));
    interpreter.load(source(text), false, &Budget::default())?;
    Ok(interpreter)
}

fn refusal(text: &str) -> String {
    match loaded(text) {
        Err(Error::Input(error)) => error.message.clone(),
        _ => panic!("not refused: {text}"),
    }
}

#[test]
fn tuples_are_alike_only_if_the_tuples_within_them_are() {
    let types = |inner: &str| {
        format!("let a = tuple (X:0..1, Y:0..1) let b = tuple ({inner}) let s = tuple (^P:a) let t = tuple (^P:b) ")
    };
    let (compared, passed) = ("lambda (^S:s, ^T:t) ^S=^T ?", "p(^S:s) += true lambda (^T:t) p(^T) ?");
    for inner in ["Y:0..1, X:0..1", "X:0..1, Z:0..1"] {
        assert!(refusal(&(types(inner) + compared)).ends_with("one that has the same fields"));
        assert!(refusal(&(types(inner) + passed)).ends_with("a tuple with other fields"));
    }
    let answer = loaded(&(types("X:1..5, Y:0..5") + compared)).unwrap().next_answer(&Budget::default());
    assert_eq!(answer.unwrap().unwrap().count().to_string(), "2");
}

#[test]
fn a_quantifier_is_no_constant() {
    assert_eq!(refusal("let n = (exist X:0..1 true)"), "expected a value, found a formula");
}

#[test]
fn text_is_unfinished_only_if_more_could_mend_it() {
    let mut interpreter = Interpreter::new(Techniques::all(true));
    for text in ["let", "p(X:0..1,", "p += (true |", "lambda (X:0..1) X", "true", "true ? /* open"] {
        assert!(interpreter.is_unfinished(source(text)), "{text}");
    }
    for text in ["", "p += true", "p += )", "let d = domain 3..2", "lambda (X:{a}) X=b ?"] {
        assert!(!interpreter.is_unfinished(source(text)), "{text}");
    }
}

fn repeated(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Declares `t`, a tuple of `2^doublings` variables of `domain`.
fn wide_tuple(domain: &str, doublings: usize) -> String {
    format!("let t = tuple (A:{domain}) {}", "let t = tuple (^A:t, ^B:t) ".repeat(doublings))
}

#[test]
fn the_time_limit_stops_each_stage() {
    let nested = |connective: fn(usize) -> &'static str| {
        let opened = repeated(50_000, "", |i| format!("X{i}=0 {}", connective(i)));
        format!("set domain 0..1 exist Y ({opened} Y=0 {}) ?", ")".repeat(50_000))
    };
    let alternation = |i: usize| {
        let (sign, calls) = (["+=", "-="][i % 2], format!("p{}(^S) & p{}(^S)", (i + 1) % 40, i.saturating_sub(1)));
        format!(
            "p{i}(^S:t) {sign} ({calls} & {{S.A<=S.B, S.B<=S.C, S.C<=S.D, S.D<=S.E, S.E<=S.F}} | S.A=1 & S.F={})",
            i % 2
        )
    };
    let sparse = format!("{{{}}}", repeated(2000, ",", |i| (2 * i).to_string()));
    for (stage, text) in [
        (
            "short rounds",
            format!("set domain 0..1 let t = tuple (A,B,C,D,E,F) {} p0(^S) ?", repeated(40, " ", alternation)),
        ),
        ("free variables", nested(|i| ["& (", "| ("][i % 2])),
        ("flattening", nested(|_| "& (false | ")),
        ("gaps in domains", wide_tuple(&sparse, 11) + "lambda (^S:t) true ?"),
    ] {
        let (mut interpreter, start) = (loaded(&text).unwrap(), Instant::now());
        let budget = Budget::new(Limits { time: Some(Duration::from_millis(100)), ..Limits::default() });
        assert!(matches!(interpreter.next_answer(&budget), Err(Error::Limit(..))), "{stage}");
        assert!(start.elapsed() < Duration::from_secs(5), "{stage}");
    }
}

#[test]
fn undeclared_tuples_and_the_columns_of_an_answer_count_as_work() {
    let budget = || Budget::default().with_fuel(500_000);
    let calls =
        format!("{} p(^S:t) += true {} ?", wide_tuple("0..1", 14), repeated(50, " & ", |i| format!("p(^S{i})")));
    let outcome = Interpreter::new(Techniques::all(true)).load(source(&calls), false, &budget());
    assert!(matches!(outcome, Err(Error::Limit(..))));
    let symbols = format!("{{{}}}", repeated(4000, ",", |i| format!("s{i}")));
    let outcome = loaded(&(wide_tuple(&symbols, 8) + "lambda (^S:t) false ?")).unwrap().next_answer(&budget());
    assert!(matches!(outcome, Err(Error::Limit(..))));
}

#[test]
fn a_disjunction_too_wide_to_distribute_is_solved_whole() {
    let (context, cases) =
        (repeated(2100, " & ", |i| format!("X#{}", i + 1)), repeated(2100, " | ", |i| format!("p({i})")));
    let mut interpreter = loaded(&format!("p(X:0..2109) += (X=0 | {context} & ({cases})) p(X) ?")).unwrap();
    assert_eq!(interpreter.next_answer(&Budget::default()).unwrap().unwrap().count().to_string(), "10");
}
