//! Large programs, and runs that reach a limit.

use super::{holds, is_valid, mona};

#[test]
fn deep_and_long_formulas_do_not_overflow_the_stack() {
    const SIZE: usize = 30_000;
    is_valid(&format!("var0 a; {}a | ~a{};", "(".repeat(SIZE), ")".repeat(SIZE)));
    is_valid(&format!("var0 a; {}a <=> a;", "~~".repeat(SIZE)));
    is_valid(&format!("var0 a; {}a;", "a => ".repeat(SIZE)));
    is_valid(&format!("const c = 0{}; c = 0;", " + 1 - 1".repeat(SIZE)));
    is_valid(&"true;".repeat(SIZE));
}

#[test]
fn nesting_past_the_limit_is_refused() {
    holds(&mona("-q", &"(".repeat(300_000)).err, "may nest at most 250000 deep");
}

#[test]
fn definitions_that_double_take_linear_time() {
    for keyword in ["macro", "pred"] {
        let double = |level| format!("{keyword} f{}(var1 x) = f{level}(x) <=> ~f{level}(x);", level + 1);
        is_valid(&format!(
            "{keyword} f0(var1 x) = x = 1; {} var1 x; ~f60(x);",
            (0..60).map(double).collect::<String>()
        ));
    }
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_limit_names_the_part_of_the_source() {
    let names = joined(68, ",", |index| format!("v{index}"));
    let program = format!("var0 {names};\n{};", joined(34, "&", |index| format!("(v{index} <=> v{})", index + 34)));
    for (flags, message) in [("--timeout 0.1", "time limit"), ("--memory 40M", "memory limit")] {
        let run = mona(&format!("-xw {flags}"), &program);
        assert_eq!(run.status, 3);
        holds(&run.err, message);
        holds(&run.err, "a.mona:2:");
    }
}

#[test]
fn the_time_limit_holds_while_an_exponential_listing_is_made() {
    let name = |index| format!("v{index}");
    let run = mona("-gw --timeout 0.1", &format!("var0 {}; {};", joined(60, ",", name), joined(60, "<=>", name)));
    assert_eq!(run.status, 3);
}

#[test]
fn the_memory_limit_holds_while_a_formula_is_lowered() {
    // Each level may or may not make two more arguments one, so the calls have 2^30 shapes.
    let arguments = |name: &dyn Fn(usize) -> usize| joined(60, ",", |index| format!("b{}", name(index)));
    let all = arguments(&|index| index);
    let level = |at: usize| {
        let merged = arguments(&|index| if index == 2 * at + 1 { 2 * at } else { index });
        format!("pred p{}(var0 {all}) = p{at}({all}) <=> p{at}({merged});", at + 1)
    };
    let calls =
        format!("pred p0(var0 {all}) = {}; {} var0 {all}; p30({all});", all.replace(',', "&"), joined(30, "", level));
    let names = joined(20_000, ",", |index| format!("b{index}"));
    let nested = format!("var0 {names}; {} true {};", names.replace(',', "<=>(") + "&", ")".repeat(19_999));
    for program in [calls, nested] {
        let run = mona("-q --memory 80M", &program);
        run.fails(3, "memory limit");
        holds(&run.err, "a.mona:1:");
    }
}
