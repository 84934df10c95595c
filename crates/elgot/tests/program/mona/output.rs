//! Text and JSON. The expected texts without `--` flags are what MONA 1.4-18 prints.

use super::{Folder, holds, is_valid, mona};

#[test]
fn the_listing_has_monas_spaces_and_blank_lines() {
    let expected = "\nDFA for formula with free variables: x \nInitial state: 0\nAccepting states: 3 \n\
        Rejecting states: 0 1 2 \n\nAutomaton has 4 states and 4 BDD-nodes\nTransitions:\nState 0: X -> state 1\n\
        State 1: 0 -> state 2\nState 1: 1 -> state 3\nState 2: X -> state 2\nState 3: X -> state 3\n\
        A counter-example of least length (2) is:\nx               X 01\n\nx = 1\n\n\
        A satisfying example of least length (1) is:\nx               X 1\n\nx = 0\n";
    assert_eq!(mona("-q -u -w", "var1 x; x = 0;").out, expected);
}

#[test]
fn state_0_is_dont_care_unless_every_atom_is_quantified() {
    for (program, statuses) in [
        ("true;", "0 1"),
        ("ex1 x: x = x;", "1"),
        ("ex2 X, Y: X = Y;", "0 1"),
        ("var2 P; 0 notin P;", "1 1 1 -1"),
        ("var2 P; P = {} | 0 notin P;", "0 1 1 -1"),
        ("var2 P; assert 0 notin P;", "1 1 1 0"),
    ] {
        holds(&mona("-xw", program).out, &format!("\nfinal: {statuses}\n"));
    }
    holds(&mona("-q -w", "ex0 b: b;").out, "Automaton has 1 state and 1 BDD-node\n");
}

#[test]
fn the_external_format_numbers_nodes_as_mona_does() {
    let expected = "behaviour: 0 1 4\nbdd:\n -1 1 0\n 0 5 2\n 1 3 0\n 2 4 0\n -1 2 0\n 1 6 4\n 2 0 4\nend\n";
    holds(&mona("-u -xw", "var2 A, B, C; A = B union C;").out, expected);
}

#[test]
fn drawings_and_tree_style() {
    holds(&mona("-gw", "var2 A, B, C; A = B union C;").out, r#" 1 -> 2 [label="0 0 1\n0 1 0\n1,X,0"];"#);
    holds(&mona("-gd", r#"verify "a\" true;"#).out, r#"label="Formula a\\""#);
    holds(&mona("-q -f", "var0 a; var2 P; assert a & 1 in P;").out, "Booleans:\n1X\nUniverse:\n(XX,(X1,(),()),())\n");
}

#[test]
fn each_verify_has_its_own_answer_under_the_assertions() {
    let program = r#"var0 a, b; assert a; verify "first" a; verify ~a; b;"#;
    holds(&mona("-q", program).out, "b = true\n\nFormula first:\nFormula is valid\n");
    let lines: Vec<String> = mona("--json", program).out.lines().map(str::to_owned).collect();
    assert_eq!(lines[1], r#"{"verdict":"valid","verify":"first","example":{"a":true,"b":false},"example_length":0}"#);
    holds(&lines[2], r#"{"verdict":"unsatisfiable","verify":"","counterexample":"#);
    assert_eq!(lines.len(), 3);
}

#[test]
fn expect_sets_the_exit_status() {
    assert_eq!(mona("-q --expect satisfiable", "var0 a; a;").status, 0);
    let run = mona("-q --expect valid", r#"var0 a; verify "t" a;"#);
    assert_eq!((run.status, run.err.as_str()), (4, "error: 't' is satisfiable, not valid\n"));
}

#[test]
fn phases_statistics_and_profile() {
    let program = "var2 A, B;\nex1 x: x in A & x + 1 in B;";
    let run = mona("-s -t -d --profile", program);
    for part in ["\nPARSING\n", "\nSymbol table:\n", "\nREDUCTION\n", "\nANALYSIS\n", "\nTotal time:     00:00:0"] {
        holds(&run.out, part);
    }
    holds(&run.out, "'a.mona' line 2 column");
    holds(&run.err, "a.mona:2:");
    holds(&mona("-q -i", program).out, "Resulting DFA:\nInitial state: 0\n");
}

#[test]
fn a_program_that_allows_no_input_gets_a_warning() {
    let run = mona("-q", "var1 x where x < 0; x = x;");
    assert_eq!(run.out, "Formula is unsatisfiable\n");
    holds(&run.err, "every input is don't-care");
    assert_eq!(mona("-q", "false;").err, "");
}

#[test]
fn let0_is_monas_with_a_warning_or_else_the_manuals() {
    let program = "var0 a; let0 b = a in (b & ~a);";
    let (monas, manuals) = (mona("-q", program), mona("-q --as-manual", program));
    holds(&monas.out, "Formula is valid");
    holds(&monas.err, "--as-manual");
    holds(&manuals.out, "Formula is unsatisfiable");
    assert_eq!(manuals.err, "");
}

#[test]
fn a_variable_given_twice_to_a_macro_loses_its_restriction_with_a_warning_or_else_keeps_it() {
    let program = "var2 S; var1 p where p in S; macro none(var1 a, b) = empty(S); none(p, p);";
    let (monas, manuals) = (mona("-q", program), mona("-q --as-manual", program));
    holds(&monas.out, "A satisfying example");
    holds(&monas.err, "loses its 'where'");
    holds(&manuals.out, "Formula is unsatisfiable");
    holds(&mona("-q", &program.replace("empty(S)", "a = a & empty(S)")).out, "Formula is unsatisfiable");
}

#[test]
fn the_first_call_restricts_later_ones_with_a_warning_or_else_the_order_is_of_no_account() {
    const OUTSIDE: &str = "m2l-str; pred out(var1 p) = p notin $;";
    const LACKS: &str = "defaultwhere2(X) = empty(X); var2 A, B; pred f(var2 P, Q) = 0 notin P;";
    let nested = format!("{LACKS} pred g(var2 P, Q) = f(Q, P);");
    let global = "defaultwhere2(X) = empty(X); var2 A, B, C; pred f(var2 P) = 0 notin P & B = B;";
    let through = "defaultwhere2(X) = empty(X); var2 A, B; pred g() = B = B; pred f(var2 P) = 0 notin P & g();";
    // Whether MONA 1.4-18 finds the program valid, whether it is, and whether there is a warning.
    let cases = [
        (OUTSIDE, "(all1 q: ~out(q)) & out(max $ + 1);", false, true, true),
        (OUTSIDE, "out(max $ + 1) & (all1 q: ~out(q));", true, true, false),
        (OUTSIDE, "out(max $ + 1) & (ex1 q where true: out(q));", true, false, true),
        (LACKS, "f(A, B) & f({1}, {});", false, true, true),
        (LACKS, "f(B, A) & f({1}, {});", true, true, false),
        (LACKS, "f(A, A) & f({1}, {});", true, true, false),
        (LACKS, "assert f(A, B); f({1}, {});", true, true, false),
        (&nested, "g(B, A) & f({1}, {});", false, true, true),
        (&nested, "g(A, B) & f({1}, {});", true, true, false),
        (&nested, "g(A, B) & g(B, A) & f({1}, {});", false, true, true),
        (global, "f(C) & f({1});", false, true, true),
        (global, "f(A) & f({1});", true, true, false),
        (through, "f(A) & f({1});", true, true, false),
        ("ws2s; var2 S; pred f(var2 P) = P = P;", "(f(S.0) | true) & f({root, root.0});", false, true, true),
        (
            "pred f(var1 p where p = 0) = p = p;",
            "(ex1 q where f(q): q = q) & (ex1 q: f(q) & q = 1);",
            true,
            false,
            true,
        ),
    ];
    for (declarations, formula, in_mona, in_manual, warns) in cases {
        let program = format!("{declarations} {formula}");
        let (monas, manuals) = (mona("-q", &program), mona("-q --as-manual", &program));
        assert_eq!((monas.status, manuals.status, &*manuals.err), (0, 0, ""), "{program}");
        let valid = [&monas, &manuals].map(|run| run.out.contains("Formula is valid"));
        assert_eq!((valid, monas.err.contains("an earlier call")), ([in_mona, in_manual], warns), "{program}");
    }
}

#[test]
fn a_set_before_a_true_boolean_has_monas_extra_element_only_where_that_is_true() {
    for flags in ["-q", "-q -u -w"] {
        holds(&mona(flags, "var2 S; var0 b; b & 1 in S;").out, "S = {1,2}\nb = true\n");
        holds(&mona(flags, "var2 S; var0 b; b & S = {1};").out, "S = {1}\nb = true\n");
    }
    holds(&mona("--json", "var2 S; var0 b; b & 1 in S;").out, r#""example":{"S":[1],"b":true}"#);
    holds(&mona("-q", "var2 S; var0 b; assert empty(S) & b;").out, "S = {}\nb = true\n");
}

#[test]
fn constructs_that_the_random_programs_lack() {
    is_valid("3 + 5 % 6 = 2 & 0 - 1 % 4 = 3 & 1 + 0 % 2 = 1;");
    is_valid("const k = -(2 - 3 * 2) / 2; k * k - 5 + 1 = 0;");
    is_valid("m2l-str; var2 P; prefix(P = {1, 3}) => 0 notin P;");
    is_valid("var1 last; lastpos last; var2 P; assert P sub {0,...,last}; max P <= last;");
    is_valid("macro flip(var0 b) = ex0 c: c & (c <=> ~b); var0 a; flip(flip(a)) <=> a;");
    is_valid("var1 x; (ex2 x: empty(x)) & x = x;");
    is_valid("var1 q; lastpos q; assert q <= 2; true;");
    is_valid("var2 P; P ~= {3} => ex2 X: ~prefix(P = {3});");
    holds(&mona("-q -m", "m2l-str; var2 P; assert all1 p: p in P; all1 p: p in P;").out, "Formula is valid");
    holds(&mona("-q -m", "m2l-str; $ = 2;").out, "A satisfying example of least length (3)");
}

#[cfg(unix)]
#[test]
fn a_link_named_mona_takes_monas_arguments() {
    let folder = Folder::with(&[("a.mona", "true;")]);
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_elgot"), folder.path("mona")).unwrap();
    let run = |arguments| crate::Run::of(&mut folder.command_as(&folder.path("mona"), arguments), b"");
    assert_eq!(
        run("-q -o2 -c -p -r -q a.mona").out,
        "Formula is valid\nA satisfying example of least length (0) is:\n\n"
    );
    assert_eq!([run("").status, run("-z a.mona").status, run("--help").status], [255, 255, 0]);
    assert_eq!(run("-q b.mona").out, "Unable to open file 'b.mona'\nExecution aborted\n");
}
