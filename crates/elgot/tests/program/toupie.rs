//! `elgot toupie` as a process: its output formats and its prompt.

use std::io::{BufRead, BufReader, Write};
use std::process::Command;

use crate::{Folder, Run};

fn command(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command(&format!("toupie {arguments}"));
    // On a dumb terminal the line editor would print its prompt even into a pipe.
    command.env("TERM", "xterm");
    command
}

/// The exit status, standard output and standard error.
fn run(arguments: &str, input: &str) -> (i32, String, String) {
    let run = Run::of(&mut command(&Folder::with(&[]), arguments), input.as_bytes());
    (run.status, run.out, run.err)
}

const QUERY: &str = "lambda (X:-1..9, C:{red,blue}) (X<1 & C=red) ?";

#[test]
fn each_format() {
    for (arguments, expected) in [
        ("-", "{X=-1,C=red}\n{X=0,C=red}\n2 tuples"),
        ("--limit 1", "{X=-1,C=red}\n2 tuples, 1 shown"),
        ("--count", "2"),
        ("--json", r#"{"variables":["X","C"],"count":"2","tuples":[[-1,"red"],[0,"red"]]}"#),
        ("--json --limit 0", r#"{"variables":["X","C"],"count":"2","tuples":[],"truncated":true}"#),
        ("--json --count --without search,saturate", r#"{"variables":["X","C"],"count":"2"}"#),
    ] {
        assert_eq!(run(arguments, QUERY), (0, format!("{expected}\n"), String::new()));
    }
    assert!(run("--stats", QUERY).2.ends_with("order: X, C\n"));
}

#[test]
fn the_diagram_goes_to_a_file_or_to_the_output() {
    let (folder, drawn) = (Folder::with(&[("a.tp", QUERY)]), run("--dot -", QUERY).1);
    assert!(drawn.contains("n1 -> n0 [label=\"-1..0\"]") && drawn.contains("n0 -> leaf [label=\"red\"]"), "{drawn}");
    assert_eq!(folder.run("a.tp --count --dot a.dot").out, "2\n");
    assert_eq!(folder.read("a.dot"), drawn);
    folder.run("a.tp --dot ./a.tp").fails(2, "would overwrite an input");
}

#[test]
fn nothing_is_answered_if_any_statement_is_wrong() {
    let (status, out, errors) = run("", "true ? wrong(1) ?");
    assert_eq!((status, out.as_str(), errors.lines().next()), (1, "", Some("error: unknown predicate 'wrong'")));
}

#[test]
fn the_prompt_keeps_and_replaces_definitions_and_survives_errors() {
    let folder = Folder::with(&[("a b.tp", "r(X) += p(X) r(X) ?")]);
    let session = format!(
        "set domain 0..9\np(X) += (q(X)\n | X=9)\np(X) ?\nq(X) += X<2\np(X)\n?\nq(X) += ~p(X)\n)\np(X) ?\n\
         q(X) += X<4\n:load {}\n:nonsense\n:list\n:quit\ntrue ?\n",
        folder.path("a b.tp").display()
    );
    let (status, out, errors) = run("-i --count", &session);
    assert_eq!((status, out.as_str()), (0, "3\n3\n5\np/1\nq/1\nr/1\n"));
    assert_eq!(errors.lines().filter(|line| line.starts_with("error")).count(), 4, "{errors}");
}

#[cfg(unix)]
#[test]
fn an_interrupt_returns_to_the_prompt() {
    let (folder, input) =
        (Folder::with(&[]), "set domain 0..1000000000\np(X) += X>0\np(X) & p(Y) ?\nlambda (Z:0..1) p(Z) ?\n");
    let mut child = command(&folder, "-i").spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "{X=1,Y=1}");
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert_eq!(lines.last().unwrap(), "1 tuple");
    assert!(child.wait().unwrap().success());
}
