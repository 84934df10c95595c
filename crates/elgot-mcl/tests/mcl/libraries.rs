//! Macros, and the built-in libraries.

use std::sync::Arc;

use elgot_budget::Budget;
use elgot_lts::Lts;
use elgot_mcl::{Formula, Options};
use elgot_source::SourceFile;

use crate::{assert_verdict, path, source, system};

#[test]
fn macros_substitute_text() {
    let cases = [
        "macro M (A) = < A > true end_macro macro M (A, B) is < A . B > true end_macro m (a) and M (a, b)",
        "macro DONE () = [ true ] false end_macro < a . b > done and not DONE ()",
        "macro BOTH (F, G) = F and G end_macro BOTH (true or false, false)",
        "macro A = { a ... } end_macro macro SEES (X) = < X > true end_macro SEES (A)",
        "macro N () = 2 end_macro exists n:nat among { 1 ... N } . < true { n } > [ true ] false",
        "macro TWICE (R) = R . R end_macro < TWICE (TWICE (true ?)) > true",
        "macro ID (F) = F end_macro ID (< let x:nat := 1, y:nat := 2 in true { x, y } end let > true)",
        "macro APPLY (M, X) = M (X) end_macro macro SEES (A) = < A > true end_macro APPLY (SEES, a)",
        "macro F (P) = mu X . ((P) or < true > X) end_macro F (F (< b > true))",
        "library ctl.mcl end_library macro later_ = false end_macro nu X . AG (EX (X) or [ true ] false)",
        "library (*) a comment *) ctl.mcl(* another *) end_library EX (true)",
        "library ctl.mcl, actl.mcl, ctl.mcl end_library EF (EX_A (b, true))",
    ];
    for text in cases {
        assert_verdict(&path(&["a", "b"]), text, true);
        assert_verdict(&path(&["a", "b"]), &elgot_mcl::expand(source(text), &Budget::default()).unwrap(), true);
    }
}

#[test]
fn a_library_beside_the_formula_comes_first_and_is_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("standard.mcl", "library \"my lib.mcl\" end_library macro NEVER (R) = MINE end_macro");
    write("my lib.mcl", "library standard.mcl, f.mcl end_library macro MINE = true end_macro");
    write("f.mcl", "library standard.mcl end_library NEVER (nil)");
    let budget = Budget::default();
    let formula = Formula::new(Arc::new(SourceFile::read(&folder.path().join("f.mcl")).unwrap()), &budget).unwrap();
    assert!(formula.check(&path(&[]), Options::default(), &budget, &mut |_| ()).unwrap().verdict);
}

/// Each case is a call, and the systems that satisfy it among these:
/// 0 is `a b`; 1 is `a i b c` and round again; 2 is `a`, then `b` or `i` for ever; 3 is `b a` or `a a b`.
fn assert_library(library: &str, cases: &[(&str, &str)]) {
    let systems: [Lts; 4] = [
        path(&["a", "b"]),
        system([(0, "a", 1), (1, "i", 2), (2, "b", 3), (3, "c", 0)]),
        system([(0, "a", 1), (1, "i", 1), (1, "b", 2)]),
        system([(0, "b", 1), (1, "a", 2), (0, "a", 3), (3, "a", 4), (4, "b", 2)]),
    ];
    for (call, satisfying) in cases {
        let text = format!("library {library} end_library macro CAN_B = < b > true end_macro {call}");
        for (index, system) in systems.iter().enumerate() {
            assert_verdict(system, &text, satisfying.contains(&index.to_string()));
        }
    }
}

#[test]
fn the_standard_library_means_what_it_says() {
    let cases = [
        ("NEVER (a . b)", "13"),
        ("SOME (true* . c)", "1"),
        ("INEVITABLE (b)", "013"),
        ("FAIRLY (b)", "0123"),
        ("FAIRLY (c)", "1"),
        ("AFTER_1_INEVITABLE_2 (a, b)", "01"),
        ("AFTER_1_FAIRLY_2 (a, b)", "012"),
        ("NOT_1_BEFORE_2 (b, a)", "012"),
        ("NOT_1_TO_2_UNLESS_3 (a, a, c)", "012"),
        ("INEVITABLE_1_THEN_2 (a, b)", "01"),
        ("INEVITABLE_1_WHERE_2 (a, CAN_B)", "02"),
        ("INEVITABLE_1_TIMES_2 (a or b, 3)", "1"),
        ("INEVITABLE_1_TIMES_2 (a or b, 2)", "013"),
        ("ALWAYS_1_UNTIL_2 (a, b)", "03"),
        ("ALTERNATE_1_THEN_2 (a, b)", "012"),
    ];
    assert_library("standard.mcl", &cases);
}

#[test]
fn the_ctl_library_means_what_it_says() {
    let cases = [
        ("EX (CAN_B)", "02"),
        ("AX (AX (AX (true)))", "1"),
        ("EF ([ true ] false)", "023"),
        ("AF ([ true ] false)", "03"),
        ("EG ([ c ] false)", "023"),
        ("AG (< true > true)", "1"),
        ("EU (< a > true, [ a ] false and CAN_B)", "023"),
        ("AU (< a > true, [ a ] false and CAN_B)", "02"),
    ];
    assert_library("ctl.mcl", &cases);
}

#[test]
fn the_actl_libraries_mean_what_they_say() {
    let until = [
        ("EU_A (true, a, [ a ] false and CAN_B)", "0123"),
        ("AU_A (true, a, [ a ] false and CAN_B)", "012"),
        ("EU_A_A (< a or tau > true, a, b, true)", "23"),
        ("AU_A_A (true, a, b, true)", "013"),
        ("AU_A_A (true, true, b, [ true ] false)", "0"),
        ("EF ([ true ] false) and not AF ([ true ] false)", "2"),
        ("EG ([ c ] false) and not AG (< true > true)", "023"),
        ("EF_A (a or b, < c > true)", "1"),
        ("AF_A (a or b, [ true ] false)", "03"),
        ("EG_A (a, < a > true)", "3"),
        ("AG_A (a, [ tau ] false)", "03"),
    ];
    assert_library("actl_x.mcl", &until);
    let next = [("EX_A (b, true)", "3"), ("AX_A (a, EX_TAU (true))", "12"), ("EX_A (true, AX_TAU (CAN_B))", "1")];
    assert_library("actl.mcl", &[&until[..], &next].concat());
}
