//! `elgot fido` and `elgot lisa`, as their users see them.

use serde_json::{Value, json};

use crate::{Folder, Run};

/// The exit status and the standard output for a program on standard input.
fn run(arguments: &str, program: &str) -> (i32, String) {
    let run = Run::of(Folder::with(&[]).command(arguments).arg("-"), program.as_bytes());
    (run.status, run.out)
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
