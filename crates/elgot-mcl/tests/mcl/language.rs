//! What each construct means, where the random formulas do not reach.

use elgot_budget::Budget;
use elgot_mcl::{Formula, Options};

use crate::{assert_verdict, path, run, source, system};

#[test]
fn every_function_and_operator_has_its_value() {
    let facts = [
        "1 + 2 * 3 = 9",
        "7 / 2 = 3 and 7 % 2 = 1 and 2 ^ 10 = 1024 and succ (0xF) = 16 and 0 ^ 0 = 1",
        "-7 / 2 = -3 and -7 % 2 = -1 and 1 - 2 = -1 and -2 ^ 3 = -8 and -1 ^ 18446744073709551615 = -1",
        "abs (-3) = 3 and sign (-3) = -1 and sign (0) = 0 and succ (-1) = 0 and -9223372036854775808 < +1",
        "7 / 2 = 3.5 and (7 of real) / 2 > 3 and 4 ^ 0.5 = 2 and -0.0 = 0 and 1e2 - 1.5 * 2 = 197 and -2.5 < -1",
        "false < true and true >= TRUE and (true xor false) = true and (false equ false) <> FALSE",
        "'a' < 'b' and '\\101' = 'A' and '\\n' = '\\x0a' and '\\'' <> '\"' and toupper ('a') = 'A' and tolower ('A') = 'a'",
        "islower ('a') and isupper ('A') and isalpha ('z') and isdigit ('7') and isalnum ('7') and isxdigit ('F')",
        "not (islower ('A') or isupper ('a') or isalpha ('7') or isdigit ('a') or isalnum ('_') or isxdigit ('g'))",
        r#"length ("héé") = 3 and empty ("") and not empty ("a") and concat ("a", "b\n") = "ab\012" and "ab" < "b""#,
        r#"index ("éaba", "a") = 2 and rindex ("éaba", "a") = 4 and index ("a", "b") = 0 and nth ("éa", 2) = 'a'"#,
        r#"prefix ("abc", 2) = "ab" and suffix ("abc", 2) = "bc" and substr ("abcd", 2, 2) = "bc" and prefix ("a", 0) = """#,
        r#"string (12) = "12" and string (-1) = "-1" and string (2.5) = "2.5" and String ('c') = "c""#,
        "let a:NatSet := insert (2, insert (1, empty)), b:natset := insert (3, insert (2, empty)) in
           a inter b = insert (2, empty) and inter (a, b) < a and a diff b = remove (2, a) and 3 isin (a union b)
           and a <= a and a union b > b and not (a <= b or a >= b or a < a) and insert (1, a) = a end let",
    ];
    for fact in facts {
        assert_verdict(&path(&[]), fact, true);
        assert_verdict(&path(&[]), &format!("not ({fact})"), false);
    }
}

#[test]
fn connectives_have_the_precedence_of_their_place() {
    let one = path(&["a"]);
    assert_verdict(&one, "true or true and false", true);
    assert_verdict(&one, "false implies false equ false", false);
    assert_verdict(&one, "< a or b and c > true", true);
    assert_verdict(&one, "< { a where true or true and false } > true", false);
    assert_verdict(&one, "< b > true or true", true);
    assert_verdict(&path(&["b", "b", "a"]), "< not a* . a | c > true", true);
}

#[test]
fn actions_match_by_type_position_and_spelling() {
    let cases = [
        ("G", "{ G ... }", true),
        ("G", "{ G ... ?any }", false),
        ("G !1", "G", false),
        ("G !1 !2 !3", "{ ... !2 ?n:nat where n = 3 }", true),
        ("G !1 !2", "{ !\"G\" ?any ... ?any }", true),
        ("G !+2", "{ G !2 }", false),
        ("G !+2", "{ G !2 of int }", true),
        ("G !-2", "{ G ?(1 | -2) }", true),
        ("G !2", "{ G ?any of real }", false),
        ("G !2.0 !'c' !true", "{ G ?2 of real ?'c' ?TRUE }", true),
        ("G !\"a b\" !RED", "{ G !\"a b\" ?\"RED\" }", true),
        ("send(1, d2)", "{ send !1 !\"d2\" }", true),
        ("G!true!003", "\"G !TRUE !3\" and \"G!true!003\" and 'G !T.*'", true),
        ("say \"a\\b\"", r#""say \"a\b\"""#, true),
        ("aXb1", "\"a.b\" # '.'", false),
        ("a.b1", "\"a\" # (\".b\") # '.'", true),
        ("exit", "{ exit }", true),
        ("on", "on xor tau", true),
        ("tau", "tau", true),
    ];
    for (label, action, expected) in cases {
        assert_verdict(&path(&[label]), &format!("< {action} > true"), expected);
    }
}

#[test]
fn one_label_can_be_made_the_only_invisible_one() {
    let options = Options { invisible: Some("quiet"), ..Options::default() };
    assert!(
        run(&path(&["quiet", "i", "tau"]), "< tau . (not tau) { 2 } > true and << i >> true", options).unwrap().verdict
    );
}

#[test]
fn regular_formulas_count_and_export() {
    let three = path(&["a !1", "a !2", "a !3"]);
    let cases = [
        ("< true { 3 } > true and [ true { 4 } ] false", true),
        ("< true { 2 ... } > [ true ] false and [ true { 4, } ] false", true),
        ("[ true { 3, 1 } ] < { a !1 } > true", true),
        ("< true { 18446744073709551615 } > true", false),
        ("< for k:nat from 1 to 3 do { a !k } end for > true", true),
        ("< for k:nat from 1 to 18446744073709551615 step 18446744073709551615 do { a !k } end for > true", true),
        ("[ repeat { a ?n:nat } until n > 1 end repeat ] (n = 2)", true),
        ("[ if false then false elsif true then nil elsif true then false end if ] false", false),
        ("< loop in { a !3 } . exit | true . continue end loop > [ true ] false", true),
        ("< loop (n:nat := 1) in if n < 3 then { a !n } . continue (n + 1) end if end loop . { a !3 } > true", true),
        ("< choice b:bool, n:nat among { 0 ... 1 } in { a !n where b } end choice > true", true),
        ("let x:nat := 1, y:nat := 2 in let x:nat := y, y:nat := x in x > y end let end let", true),
        ("case \"b\" in \"a\" -> false | s:string where s = \"c\" -> false end case", true),
        ("if false then false end if and exists a, b:bool . (a and not b)", true),
    ];
    for (text, expected) in cases {
        assert_verdict(&three, text, expected);
    }
}

#[test]
fn looping_has_several_spellings() {
    let lasso = system([(0, "a", 1), (1, "i", 2), (2, "b", 1), (2, "c", 2)]);
    let cases = [
        ("< true* . b >@ and @ (true) and not [ true* . c ] -|", true),
        ("< true* . a > @", false),
        ("< true* > @ (c) and << a >> @ (c) and not < true* > @ (a)", true),
        ("< a > < b > @", false),
        ("< a > << b >> @ and [[ a ]] -|", true),
        ("< false* > @", true),
        ("nu Y (n:nat := 0) . < true* . if n = 0 then b else c end if > Y (1 - n)", true),
        ("mu Y (n:nat := 0) . [ true* . if n = 0 then b else a end if ] Y (1 - n)", true),
    ];
    for (text, expected) in cases {
        assert_verdict(&lasso, text, expected);
    }
}

#[test]
fn an_expression_without_a_value_is_harmless_until_it_is_reached() {
    let two = path(&["a !0", "b"]);
    let cases = [
        "true or 1 / 0 = 0",
        "[ b ] (1 / 0 = 0)",
        "[ { b !(1 / 0) } ] false",
        "< { a ?n:nat } > ((n > 0) implies (1 / n = 1))",
        "< true . b > true or 0 - 1 > 0",
        "mu X (n:nat := 1) . (< b > true or < true > X (n) or X (n - 2))",
        "mu X . (< b > true or (< true > X and < true > true) or 1 / 0 = 0)",
        "exists n:nat among { 0 ... 18446744073709551615 } . (2 - n = 0)",
    ];
    for text in cases {
        assert_verdict(&two, text, true);
    }
}

#[test]
fn print_is_true_and_gives_its_values() {
    let (budget, mut printed) = (Budget::default(), Vec::new());
    let text = r#"[ true* . { a ?n:nat } ] print ("n = ", n, ' ', insert (n, empty))"#;
    let formula = Formula::new(source(text), &budget).unwrap();
    let options = Options { witness: true, ..Options::default() };
    let outcome = formula.check(&path(&["a !1", "a !2"]), options, &budget, &mut |text| printed.push(text.to_owned()));
    assert!(outcome.unwrap().verdict);
    assert_eq!(printed, ["n = 1 {1}", "n = 2 {2}"]);
}

#[test]
fn a_predicate_that_matches_no_label_is_warned_of_once() {
    let text = r#"library standard.mcl end_library
        [ "PUT !3" | 'GOT.*' | { put ?n:nat } | { GET ?b:bool } | { GET ?n:nat } . { PUT !n } | tau ] false
        and ALTERNATE_1_THEN_2 (STOP, { PUT !1 })"#;
    let warnings = run(&path(&["PUT !1", "GET !2", "STOPS"]), text, Options::default()).unwrap().warnings;
    let found: Vec<_> = warnings.iter().map(|warning| format!("{}; {}", warning.message, warning.notes[0])).collect();
    let expected = [
        ("\"PUT !3\"", "PUT !1"),
        ("'GOT.*'", "GET !2"),
        ("{ put ?n:nat }", "PUT !1"),
        ("{ GET ?b:bool }", "GET !2"),
        ("STOP", "STOPS"),
    ];
    let spell =
        |(predicate, near)| format!("no label of the system matches {predicate}; the nearest label is \"{near}\"");
    assert_eq!(found, expected.map(spell));
}
