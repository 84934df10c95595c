//! `include`, `export` and `import`.

use super::{Folder, holds, is_valid, mona};

#[test]
fn an_include_is_relative_to_its_file_and_cannot_be_cyclic() {
    let folder = Folder::with(&[
        ("a.mona", r#"include "lib/b.inc"; c = 7;"#),
        ("lib/b.inc", r#"include "c.inc";"#),
        ("lib/c.inc", "const c = 7;"),
    ]);
    holds(&folder.mona("-q").out, "Formula is valid");
    folder.write("lib/c.inc", r#"include "../lib/b.inc";"#);
    holds(&folder.mona("-q").out, "cyclic include");
}

#[test]
fn an_export_has_the_formulas_free_variables_but_not_that_of_allpos() {
    let program = r#"m2l-str; var2 Unused, P; var1 u, v; pred f(var1 a, b) = export("f.dfa", a < b);
        execute export("p.dfa", empty(P)); f(v, u);"#;
    let folder = Folder::with(&[("a.mona", program)]);
    assert_eq!(folder.mona("-q -u").status, 0);
    holds(&folder.read("p.dfa"), "variables: P\norders: 2\nstates: 3\ninitial: 0\nbdd nodes: 3\nfinal: -1 1 -1\n");
    holds(&folder.read("f.dfa"), "variables: u v\n");
}

#[test]
fn an_import_takes_its_variables_in_any_order() {
    is_valid(r#"var1 x, y; execute export("l.dfa", x < y); import("l.dfa", x -> y, y -> x) <=> y < x;"#);
}

#[test]
fn an_import_must_fit_its_file() {
    for (import, classic) in [
        (r#""m.dfa", x -> x"#, "Error reading file 'm.dfa'"),
        (r#""a.mona", x -> x"#, "Error reading file 'a.mona'"),
        (r#""l.dfa""#, "Wrong number of parameters"),
        (r#""l.dfa", z -> x"#, "Formal 'z' not found in file"),
        (r#""l.dfa", x -> P"#, "Orders of variables do not match"),
    ] {
        let run = mona("-q", &format!(r#"var1 x; var2 P; execute export("l.dfa", x = 1); import({import});"#));
        holds(&run.out, &format!("{classic}\nExecution aborted\n"));
    }
    holds(&mona("-q", r#"export("no/folder", true);"#).out, "Unable to write file");
}
