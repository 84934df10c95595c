//! `elgot fido` and `elgot lisa`, as their users see them.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use elgot::{Budget, ErrorKind, Source, fido, lisa, mona};
use serde_json::{Value, json};

/// The exit status and the standard output for a program on standard input.
fn run(arguments: &str, program: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_elgot"));
    command.args(arguments.split(' ')).arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    // After a mistake in the arguments, nobody reads.
    let _ = child.stdin.take().unwrap().write_all(program.as_bytes());
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

fn json_of(arguments: &str, program: &str) -> Value {
    serde_json::from_str(&run(&format!("{arguments} --json"), program).1).unwrap()
}

#[test]
fn json_has_values_in_the_languages_own_terms() {
    let fido = json_of("fido", "type T = a(n: T) | e; tree x: T; set S: x; x = a & S = x");
    assert_eq!(fido["example"], json!({"x": "T:a(T:e)", "S": ["x", "x.n"]}));
    assert_eq!(
        json_of("lisa --stats", "T = a(f:U); U = b; var X::T; true;"),
        json!({
            "verdict": "valid",
            "example": {"X": "a(f: b)"},
            "types": [{"name": "T", "states": 4}, {"name": "U", "states": 3}],
            "disjoint": true,
            "system": {"states": 4, "binary_states": 6, "transitions": 4},
        })
    );
}

#[test]
fn exit_statuses_are_those_of_every_language() {
    for language in ["fido", "lisa"] {
        assert_eq!(run(&format!("{language} --expect valid"), "true"), (0, "Formula is valid\n".to_owned()));
        assert_eq!(run(&format!("{language} --expect valid"), "false"), (4, "Formula is unsatisfiable\n".to_owned()));
        assert_eq!(run(language, "true &"), (1, String::new()));
        assert_eq!(run(&format!("{language} --emit mona --expect valid"), "true").0, 2);
        assert_eq!(json_of(language, "true &\n  Missing(X)")["error"]["line"], 2);
    }
    assert_eq!(run("fido --emit grammar", "type D = a,b; dom d: D; d = a").0, 1);
}

#[test]
fn a_limit_names_the_part_that_was_being_worked_on() {
    let budget = || Budget::new().with_timeout(Duration::from_millis(100));
    let wide = "type N = [0..99999999]; type T = N(next: T) | e;\nstring x: T; forall pos p: x. read(p) = p.next";
    let error =
        fido::to_grammar(&Source::from_text("a", wide).unwrap(), &fido::Options::default(), &budget()).unwrap_err();
    assert_eq!((error.kind(), error.diagnostic().locations().next().unwrap().line), (ErrorKind::Timeout, 2));

    let steps = (0..40).map(|at| format!("T{} = f:T{at};", at + 1)).collect::<String>();
    let source = Source::from_text("a", &format!("T0 = a() | b(f:lambda); {steps}\nvar X::T40;\ntrue;")).unwrap();
    let error = lisa::run(&source, &lisa::Options::default(), &budget()).unwrap_err();
    assert_eq!((error.kind(), error.diagnostic().locations().next().unwrap().line), (ErrorKind::Timeout, 1));
}

#[test]
fn a_translation_has_the_same_verdict_whatever_the_names() {
    let (budget, name) = (Budget::new(), "two\nlines\rfalse;");
    let verdict = |text: String| {
        mona::run(&Source::from_text("a.mona", &text).unwrap(), &mona::Options::default(), &budget)
            .unwrap()
            .main()
            .verdict()
    };
    let tricky = "type α = min,max(pred,succ: α) | ws2s; tree guide,β: α; pos var1: guide,β; var1.pred = min";
    for text in
        [tricky, include_str!("../../../examples/fido/ferry.fido"), include_str!("../../../examples/fido/loops.fido")]
    {
        let source = Source::from_text(name, text).unwrap();
        assert_eq!(
            verdict(fido::to_mona(&source, &fido::Options::default(), &budget).unwrap()),
            fido::Verdict::Satisfiable
        );
    }
    let source = Source::from_text(name, "root = 1(sub:root) | in; all X::root: ex where: in(X,where);").unwrap();
    assert_eq!(verdict(lisa::to_mona(&source, &budget).unwrap()), lisa::Verdict::Valid);
}
