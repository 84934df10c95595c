//! Toupie through the public API: the language's corners, its errors, and the structure that is found.

use std::time::Duration;

use elgot::toupie::{self, Answer, Interpreter, Options, Report};
use elgot::{Budget, Error, ErrorKind, Source};

fn source(text: &str) -> Source {
    Source::from_text("a.tp", text).unwrap()
}

fn run(text: &str) -> Result<Report, Error> {
    toupie::run(&source(text), &Options::default(), &Budget::new())
}

fn answers(text: &str) -> Vec<Answer> {
    run(text).unwrap_or_else(|error| panic!("{error}")).answers().to_vec()
}

fn counts(text: &str) -> String {
    answers(text).iter().map(Answer::count).collect::<Vec<_>>().join(" ")
}

fn joined(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}

#[test]
fn the_examples_have_their_known_answers() {
    let examples = [
        ("game", "5 2"),
        ("puzzle", "1"),
        ("groundness", "4 2"),
        ("protocol", "0 1 0"),
        ("ctl", "8 1 4 0 4"),
        ("bisimulation", "1"),
    ];
    for (name, expected) in examples {
        let path = format!("{}/../../examples/toupie/{name}.tp", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(counts(&std::fs::read_to_string(path).unwrap()), expected, "{name}");
    }
}

#[test]
fn corners_of_the_language() {
    for (text, expected) in [
        ("", ""),
        ("true ? false ? 1<2 ? p += true p ? ~p() ?", "1 0 1 1 0"),
        ("set domain 0..3 X=0 | X=1 & X=2 ? X>0 => X>1 => X>2 ? ~X=0 & X<2 ? X=0 <=> X=1 | X=2 ?", "1 3 1 1"),
        ("set domain 0..3 exist Y (Y>X) & Y=0 ?", "3"),
        ("let n = 2*(1+2) lambda (X:-n..n-1) (X+1)*2 >= -(3-X) ?", "11"),
        ("lambda (X:{in,out,set}, Y:{true,let}) (X=in & Y=true) ?", "1"),
        ("set domain 0..1 p(X) += X=0 p(X,Y) += (p(X) & X=Y) p(A,B) ?", "1"),
        ("set domain 0..3 p(X) += X<Y p(X) ? lambda (X) X<Y ?", "3 3"),
        ("p(X:0..3) += true lambda (X:2..9) p(X) ? lambda (X:2..9) ~p(X) ? p(7) ?", "2 6 0"),
        ("lambda (X:0..1) p(later) ? p(X:{later}) += true", "2"),
        ("let t = tuple (A:0..1, B:0..2) let u = tuple (A:1..2, B:0..2) lambda (^S:t, ^T:u) ^S=^T ?", "3"),
        ("set domain 0..1 p(X) += ~q(X) q(X) += ~p(X) p(X) ? q(X) ?", "0 2"),
        ("set domain 0..1 p(X) -= q(X) q(X) += p(X) q(X) ? r(X) += s(X) s(X) -= r(X) s(X) ?", "2 0"),
        ("lambda (Été:{thé,café}) Été=thé ?", "1"),
        ("lambda (X:0..4) 9223372036854775807*X > 9223372036854775807 ?", "3"),
        ("lambda (X:-9223372036854775808..9223372036854775807) X#0 ?", "18446744073709551615"),
        ("set domain 0..1000000000 X<Y ? X+Y=Z ?", "500000000500000000 500000001500000001"),
        ("set domain 0..999 X+Y=Z ? {X+Y=Z, X<3, Z<=Y+1} ?", "500500 1999"),
        ("even(X:0..1000000000) += (X=0 | even(X-2)) even(X) ?", "500000001"),
    ] {
        assert_eq!(counts(text), expected, "{text}");
    }
}

#[test]
fn errors_have_their_places() {
    for (text, expected) in [
        ("lambda (X:0..1) p(X) ?", "1:17: unknown predicate 'p'"),
        ("p(X:0..1) += true\np(0,1) ?", "2:1: 'p' takes 1 argument, but is given 2"),
        ("lambda (X:0..1) Y=0 ?", "1:17: unknown variable 'Y'"),
        ("lambda (X:d) true ?", "1:11: unknown domain or type 'd'"),
        ("lambda (X:{a}) X=b ?", "1:18: unknown constant 'b'"),
        ("let t = tuple (A:0..1) lambda (^S:t) S.B=0 ?", "1:40: unknown field 'B'"),
        ("lambda (X:{a}, Y:0..1) Y+a=1 ?", "1:26: the symbol 'a' cannot be used in arithmetic"),
        ("lambda (X:{a,b}) X<1 ?", "1:18: 'X' ranges over symbols, so it cannot be used in arithmetic"),
        ("let d = domain 3..2", "1:16: the domain 3..2 is empty"),
        ("set domain {}", "1:12: the domain is empty"),
        ("p(X) += true", "1:3: 'X' has no domain"),
        ("set domain 0..1 X*Y=1 ?", "1:17: a product of two variables is not linear"),
        ("set domain 0..1 p(X,X) += true", "1:21: 'X' is declared twice"),
        ("p += true\np += false", "2:1: 'p' is defined twice"),
        ("p += q\nq += (p => false)", "1:6: 'p' calls itself under an odd number of negations"),
        ("p += (p <=> true)", "1:7: 'p' calls itself under '<=>'"),
        ("p += let q += ~q in true", "1:16: 'q' calls itself under an odd number of negations"),
        ("(let q += true in q) & q ?", "1:24: 'q' is a local definition, and is not known here"),
        (
            "let t = tuple (A:0..1) p(^S:t) += true p(0) ?",
            "1:42: the parameter 'S' of 'p' is a tuple, but this is a single value",
        ),
        ("lambda (X:0..1) X=0", "1:20: expected '?' after the query, found the end of the text"),
        ("true ? /* open", "1:8: this comment runs to the end of the text"),
        ("lambda (X:0..1) X=999999999999999999999999999999999999999999 ?", "1:19: this number is too large"),
    ] {
        let error = run(text).unwrap_err();
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::Input, format!("a.tp:{expected}")), "{text}");
    }
}

#[test]
fn a_monotonicity_error_shows_only_the_odd_cycle() {
    let error = run("a += b  b += (a | c)  c += ~d  d += b").unwrap_err();
    assert!(error.diagnostic().notes().any(|note| note.starts_with("the cycle b -> c -> d -> b ")), "{error:?}");
}

#[test]
fn every_prefix_of_a_program_is_answered_or_refused_with_a_place() {
    let text =
        "let t = tuple (A:0..2, B:{é,b}) set order A p(^S:t) -= let q(X:-1..1) += {2*X<S.A} in q(0) /* */ p(^S) ?";
    for end in (0..text.len()).filter(|&end| text.is_char_boundary(end)) {
        let outcome = run(&text[..end]);
        assert!(outcome.err().is_none_or(|error| error.diagnostic().locations().next().is_some()));
    }
}

#[test]
fn deep_and_long_programs_need_no_deep_stack() {
    let deep = format!("lambda (X:0..3) {}X>2{} ?", "(X>1 & ~~(X<0 | ".repeat(5000), "))".repeat(5000));
    let chain = format!("set domain 0..1 {} ?", joined((0..5000).map(|i| format!("X{i}<=X{}", i + 1)), " & "));
    let calls = format!("p0 += true {} p3000 ?", joined((0..3000).map(|i| format!("p{} += p{i}", i + 1)), " "));
    assert_eq!([deep, chain, calls].map(|text| counts(&text)), ["1", "5002", "1"]);
}

fn queens(n: usize) -> String {
    let pairs = (0..n).flat_map(|j| (0..j).map(move |i| format!("X{i}#X{j}, X{i}#X{j}+{0}, X{i}+{0}#X{j}", j - i)));
    format!("set domain 1..{n} {{{}}} ?", joined(pairs, ", "))
}

#[test]
fn a_dense_conjunction_has_one_answer_under_every_schedule() -> Result<(), Error> {
    for without in ["", "schedule", "search", "schedule search"] {
        let mut options = Options::default();
        options.without = without.split_whitespace().map(str::to_owned).collect();
        let mut interpreter = Interpreter::new(&options)?;
        interpreter.load(&source(&queens(9)), &Budget::new())?;
        assert_eq!(interpreter.next_answer(&Budget::new())?.unwrap().count(), "352");
    }
    Ok(())
}

#[test]
fn local_moves_are_saturated_whatever_the_declared_order() {
    // Each of 40 tokens moves between two places, which are declared far apart.
    let places: Vec<String> = ["A", "B"].iter().flat_map(|side| (0..40).map(move |i| format!("{side}{i}"))).collect();
    let step = |i: usize| {
        let kept =
            places.iter().filter(|place| place[1..] != i.to_string()).map(|place| format!("T.{place}=S.{place}"));
        format!("{{T.A{i}=S.B{i}, T.B{i}=S.A{i}, {}}}", joined(kept, ", "))
    };
    let answer = answers(&format!(
        "set domain 0..1 let state = tuple ({}) edge(^S:state, ^T:state) += ({})
         reach(^T:state) += ({{{}}} | exist ^S:state (reach(^S) & edge(^S,^T))) reach(^S) ?",
        places.join(", "),
        joined((0..40).map(step), " | "),
        joined((0..40).map(|i| format!("T.A{i}=1, T.B{i}=0")), ", "),
    ))
    .remove(0);
    let statistics = answer.statistics();
    assert_eq!((answer.count(), statistics.nodes), ((1u64 << 40).to_string(), 120));
    assert_eq!((statistics.fixed_points[0].rounds, statistics.fixed_points[0].saturations), (2, 1));
}

#[test]
fn a_game_is_solved_by_induction_though_the_turn_goes_round() {
    let answer = answers(
        "let position = tuple (Turn:{a,b}, X:0..31, Y:0..31)
         move(^S:position, ^T:position) += (S.Turn#T.Turn & ({T.X<S.X, T.Y=S.Y} | {T.X=S.X, T.Y<S.Y}))
         wins(^S:position) += exist ^T:position (move(^S,^T) & forall ^U:position (move(^T,^U) => wins(^U)))
         ~wins(^S) ?",
    )
    .remove(0);
    assert_eq!((answer.count().as_str(), answer.statistics().fixed_points[0].by_induction), ("64", true));
}

#[test]
fn the_user_may_set_the_order() {
    let query = "lambda (^S:t, ^T:t) ^S=^T ?";
    let text = format!(
        "let t = tuple (A:0..1, B:0..2) {query} set order B, A {query} set order T, S {query} set order default {query}"
    );
    let orders: Vec<_> = answers(&text).iter().map(|answer| answer.statistics().order.join(" ")).collect();
    assert_eq!(orders, ["S.A T.A S.B T.B", "S.B T.B S.A T.A", "T.A T.B S.A S.B", "S.A T.A S.B T.B"]);
}

#[test]
fn a_limit_names_the_definition_and_leaves_the_interpreter_usable() -> Result<(), Error> {
    let mut interpreter = Interpreter::new(&Options::default())?;
    let hard = queens(30).replace('{', "hard += {").replace('?', "easy += true hard ?");
    interpreter.load(&source(&hard), &Budget::new())?;
    let error = interpreter.next_answer(&Budget::new().with_timeout(Duration::from_millis(300))).unwrap_err();
    assert_eq!(
        (error.kind(), error.diagnostic().locations().next().unwrap().remark),
        (ErrorKind::Timeout, "while solving 'hard'")
    );
    interpreter.load(&source("easy ?"), &Budget::new())?;
    assert_eq!(interpreter.next_answer(&Budget::new())?.unwrap().count(), "1");
    Ok(())
}

#[test]
fn rows_of_a_huge_answer_come_at_once_and_obey_the_budget() {
    let (answer, budget) = (answers("set domain 0..1000000000 X>5 & Y>6 ?").remove(0), Budget::new());
    assert_eq!(answer.rows(&budget).next().unwrap().unwrap(), [6, 7].map(toupie::Value::Integer));
    budget.cancel();
    assert_eq!(answer.rows(&budget).last().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
}
