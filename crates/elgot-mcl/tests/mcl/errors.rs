//! Formulas that are refused, and what their authors are told.

use elgot_budget::Budget;
use elgot_mcl::{Formula, Options};
use elgot_source::{Diagnostic, Error};

use crate::{path, run, source};

fn refusal(text: &str) -> Diagnostic {
    match run(&path(&["a !0"]), text, Options::default()) {
        Err(Error::Input(diagnostic)) => diagnostic,
        other => panic!("{text}: {other:?}"),
    }
}

#[test]
fn each_mistake_has_its_message_and_its_place() {
    let cases = [
        ("", "1:1: expected a state formula, found the end"),
        ("true (* open", "1:6: this comment is never closed"),
        ("< \"a > true", "1:3: this quotation is not closed"),
        ("< “a” > true", "1:3: unexpected character"),
        ("< a true", "1:5: expected '>'"),
        ("true true", "1:6: expected a connective"),
        ("< a . until > true", "1:7: expected an action"),
        ("< not a . b or (c*) > true", "1:17: a connective applies to single actions"),
        ("< 'a\\(' > true", "1:3: this regular expression is wrong"),
        ("<< not tau >> true", "1:8: 'tau' cannot stand in a weak modality"),
        ("prob a is > 0.5 end prob", "1:1: 'prob' belongs to MCL 5"),
        ("99999999999999999999 > 0", "1:1: a whole number may be at most"),
        ("1 + 1", "1:1: '1 + 1' has type nat, where bool is needed"),
        ("1 = \"one\"", "1:3: '=' cannot be applied to nat and string"),
        ("let n:nat := 1 in n = -1 end let", "1:21: '=' cannot be applied to nat and int"),
        ("let n:natural := 1 in true end let", "1:7: expected a type"),
        ("length (\"a\", 1) = 1", "1:1: 'length' takes 1 value, not 2"),
        ("(< a > true) = true", "1:2: expected a value here"),
        ("case 1 in 'a' -> true end case", "1:11: this pattern has type char"),
        ("exists n:nat . true", "1:8: 'n' needs a range"),
        ("forall n:int among { 0 ... 1 } . true", "1:8: only bool and nat"),
        ("< { a ?n:nat ?n:nat } > true", "1:15: 'n' is declared twice"),
        ("< { a ?n:nat | any } > true", "1:16: both sides of '|'"),
        ("< { a !RED } > true", "1:8: there is no variable 'RED'"),
        ("< { a ?n:nat } ? > n = 1", "1:20: 'n' is not visible"),
        ("< not { a ?n:nat } > n = 1", "1:22: 'n' is not visible"),
        ("< { a ?n:nat } | b > n = 1", "1:22: 'n' is not visible"),
        ("< { a ?n:nat } | { a ?n:int } > n = 1", "1:33: 'n' is exported as nat by one branch"),
        ("mu X . false or X", "1:17: 'X' is not visible"),
        ("mu X (n:nat := 0) . X", "1:21: 'X' takes 1 value here, not 0"),
        ("mu X . (X implies true)", "1:9: the formula is not monotone"),
        ("mu X . (X xor true)", "1:9: the formula is not monotone"),
        ("nu X . < if X then a end if > true", "1:13: the formula is not monotone"),
        ("nu X . mu Y . (< a > X or < b > Y)", "1:11: the formula is not alternation-free"),
        ("mu X . not mu Y . not (< a > X and [ a ] not Y)", "1:15: the formula is not alternation-free"),
        ("nu X . ([ a ] X and < b* > X)", "1:23: the formula is not alternation-free"),
        ("nu X . [ a ] << b >> X", "1:17: the formula is not alternation-free"),
        ("< continue > true", "1:3: 'continue' and 'exit' can only stand in a 'loop'"),
        ("< loop : (n:nat) in a | exit (1) end loop > true", "1:3: this loop has output parameters"),
        ("< loop : (n:nat) in if false then exit (1) end if end loop > true", "1:3: this loop has output parameters"),
        ("< for k:nat from 0 to 1 step 0 do a end for > true", "1:30: the step of this loop is 0"),
        ("< { a ?n:nat } > (7 / n = 1)", "1:19: cannot evaluate '7 / n': 7 / 0 is a division by zero"),
        ("< { a ?n:nat where n - 1 = 0 } > true", "1:20: cannot evaluate 'n - 1': 0 - 1 is negative"),
        ("2 ^ 64 > 0", "1:1: cannot evaluate '2 ^ 64': 2 ^ 64 is too large for a nat"),
        ("-9223372036854775808 / -1 > 0", "1:1: cannot evaluate"),
        ("1e308 * 10 > 0", "1:1: cannot evaluate"),
        ("nth (\"ab\", 0) = 'a'", "1:1: cannot evaluate 'nth (\"ab\", 0)': nth (\"ab\", 0) is out of range"),
        ("substr (\"ab\", 2, 2) = \"\"", "1:1: cannot evaluate"),
        ("nu X (s:string := \"ab\") . X (concat (s, s))", "1:30: cannot evaluate"),
        ("macro M (F) = M (F) end_macro M (true)", "1:15: the macro 'M' calls itself"),
        ("macro M (F) = F end_macro M (true, true)", "1:27: no macro 'M' takes 2 arguments"),
        ("macro M (F) = F true", "1:7: this macro has no 'end_macro'"),
        ("macro M (F) = F end_macro M (true", "1:29: the arguments of this macro call are never closed"),
        ("library standrad.mcl end_library true", "1:9: cannot find the library"),
    ];
    for (text, expected) in cases {
        let found = refusal(text).to_string();
        assert!(found.starts_with(&format!("f.mcl:{expected}")), "{text}\n{found}");
    }
}

#[test]
fn an_error_in_a_macro_points_at_the_definition_and_the_call() {
    let lines = |text| refusal(text).labels.iter().map(|label| label.place.line).collect::<Vec<_>>();
    assert_eq!(lines("macro IN (N) = N = 'c' end_macro\nmacro OUT (N) = IN (N) end_macro\nOUT (1)"), [1, 2, 3]);
    assert_eq!(lines("macro SEES (A) = < A > true end_macro\n\nSEES (1)"), [3, 1]);
}

#[test]
fn formulas_beyond_the_limits_are_refused() {
    assert!(refusal(&"(".repeat(300_000)).message.contains("nest at most"));
    let doubling = format!("macro D (F) = F F F F F F F F end_macro {}true{}", "D (".repeat(30), ")".repeat(30));
    assert!(refusal(&doubling).message.contains("tokens"));
}

#[test]
fn parsing_that_outgrows_the_text_counts_as_work() {
    let looks_ahead = format!("let prob:bool := true in {}true end let", "prob and ".repeat(2000));
    let copies = format!("macro S = \"{}\" end_macro < {}S > true", "a".repeat(10_000), "S # ".repeat(200));
    for text in [looks_ahead, copies] {
        let stopped = Formula::new(source(&text), &Budget::default().with_fuel(1_000_000));
        assert!(matches!(stopped, Err(Error::Limit(..))), "{}", &text[..20]);
    }
}

#[test]
fn no_cut_of_a_formula_panics() {
    let text = r#"macro M (A, é) is [ A ] false end_macro library ctl.mcl, (* é *) "ctl.mcl" end_library
        nu X (s:natset := empty, c:char := '\'') . (M ({ a ... ?1 | 2 of nat where true }, 0) and AG (<< "é" # '.' >> @)
        and [ loop (n:nat := 0) : (m:nat) in case n in 0 -> continue (1) | any -> exit (n) end case end loop { 1, } ] X (s, c))"#;
    let text = text.replacen('é', "B", 1);
    let cuts = text.char_indices().flat_map(|(at, _)| [&text[..at], &text[at..]]);
    let accepted = cuts.filter(|cut| run(&path(&["a !0"]), cut, Options::default()).is_ok());
    assert_eq!(accepted.collect::<Vec<_>>(), [&text]);
}
