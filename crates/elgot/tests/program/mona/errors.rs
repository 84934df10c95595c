//! Wrong programs: MONA's lines on standard output, and a diagnostic on standard error.

use super::{holds, mona};

#[test]
fn each_error_has_monas_place_and_words() {
    for (program, column, classic) in [
        ("var1 x, x;", 9, "'x' already declared"),
        ("pred f=f;", 8, "'f' not declared"),
        ("let1 x=1, y=x in true;", 13, "'x' not declared"),
        ("var1 x; x & x;", 12, "Type mismatch at '&'"),
        ("var1 x; var2 P; x=P;", 18, "Type mismatch at '='"),
        ("var1 x; x;", 9, "Type mismatch at expression"),
        ("var1 x; x+x=x;", 11, "'x' used as a constant"),
        ("const c=1/0;", 10, "Division by zero"),
        ("pred f(var1 p)=true; f;", 22, "Wrong number of parameters to predicate 'f'"),
        ("pred f(var1 p)=true; f({});", 22, "Wrong type of parameter 1 at predicate 'f'"),
        ("m2l-str; var2 x; allpos x;", 18, "'lastpos' or 'allpos' already declared"),
        ("var1 x; x.0=x;", 10, "'.' only allowed in tree mode"),
        ("var1 x; {x,...}={};", 10, "Illegal interval"),
    ] {
        let (run, caret) = (mona("-q", program), format!("{:>1$}", "^", column + 2));
        let expected = format!("Error in file 'a.mona' line 1 column {column}\n  {program}\n{caret}\n{classic}\n");
        assert_eq!((run.status, run.out), (255, expected + "Execution aborted\n"));
        holds(&run.err, "--> a.mona:1:");
    }
}

#[test]
fn errors_of_syntax_give_the_line() {
    for (program, classic, message) in [
        ("var1 x;\nx = ;", "2: syntax error", "expected a formula or a term, found ';'"),
        ("true\n", "2: syntax error", "expected ';', found the end of the text"),
        ("", "1: syntax error", "expected a declaration or a formula"),
        ("var1 x; x < x < x;", "1: syntax error", "comparisons cannot be chained"),
        ("var2 succ;", "1: syntax error", "reserved word"),
        ("var1 x; x = 2147483648;", "1: syntax error", "too large"),
        ("var1 é;", "1: illegal character", "illegal character 'é'"),
        ("true; /* a\n", "2: end-of-file in comment\n", "no closing '*/'"),
    ] {
        let run = mona("-q", program);
        assert_eq!(run.out, format!("Error in file 'a.mona' near line {classic}\nExecution aborted\n"));
        holds(&run.err, message);
    }
}

#[test]
fn a_misspelt_name_gets_a_suggestion_in_text_and_json() {
    let program = "var2 Queue;\n0 in Qeueu;";
    holds(&mona("-q", program).err, "did you mean 'Queue'?");
    let run = mona("--json", program);
    let expected =
        r#"{"error":{"kind":"input","message":"'Qeueu' is not declared","file":"a.mona","line":2,"column":6,"#;
    assert!(run.status == 255 && run.out.starts_with(expected), "{run:?}");
}

#[test]
fn constants_do_not_wrap_round() {
    holds(&mona("-q", "const c = 2147483647 + 1;").err, "not between");
    holds(&mona("-q", "var1 x; x = 1 - 2;").out, "Negative integer encountered");
}

#[test]
fn an_unknown_optimisation_is_refused() {
    assert_eq!(mona("-q --without lazy,sharing", "true;").status, 0);
    assert_eq!(mona("-q --without lzay", "true;").status, 255);
}
