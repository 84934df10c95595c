//! Programs with known answers. Every example that a test gets is checked with the evaluator.

mod evaluate;
mod generate;
mod random;

use elgot_budget::Budget;
use elgot_typed::testing::{assert_refused, assert_stated_verdicts, example, text, verdict};
use elgot_typed::{Decision, Optimisations};

use crate::Checked;
use evaluate::Evaluator;

const LIST: &str = "type T = a,b(next: T) | c;";
const TREE: &str = "type Tree = red,black(val: Enum, left,right: Tree) | leaf; type Enum = [1..10];";

/// `None` if `limit` is reached.
fn decide_with(source: &str, optimisations: Optimisations, allow_strings: bool, limit: &Budget) -> Option<Decision> {
    let (text, budget) = (text(source), Budget::default());
    let checked = Checked::new(&text, &budget).unwrap_or_else(|error| panic!("{source}\n{error:?}"));
    let decision = checked.decide(optimisations, allow_strings, limit).ok()?;
    for (example, holds) in [(&decision.example, true), (&decision.counterexample, false)] {
        let Some(example) = example else { continue };
        let mut evaluator = Evaluator::new(&checked.program, 3);
        evaluator.read(example);
        assert_ne!(evaluator.holds(checked.program.main()), Some(!holds), "{source}\non {example:?}");
    }
    Some(decision)
}

fn decide(source: &str) -> Decision {
    decide_with(source, Optimisations::default(), true, &Budget::default()).unwrap()
}

fn list(count: usize, stem: &str, separator: &str) -> String {
    Vec::from_iter((0..count).map(|index| format!("{stem}{index}"))).join(separator)
}

fn grammar(source: &str) -> String {
    let budget = Budget::default();
    Checked::new(&text(source), &budget).unwrap().to_grammar(Optimisations::default(), &budget).unwrap()
}

#[test]
fn the_examples_have_the_verdicts_that_they_state() {
    assert_stated_verdicts(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/fido"), decide);
}

#[test]
fn peterson_fails_if_a_process_keeps_the_turn() {
    let broken = include_str!("../../../../examples/fido/peterson.fido").replace("turn' != me", "turn' = me");
    assert_eq!(verdict(&decide(&broken)), "satisfiable");
}

#[test]
fn these_are_valid() {
    for source in [
        format!("{LIST} string x: T; forall pos p: x. p = c <=> p.next = p"),
        format!("{LIST} tree x,y: T; x inter y = {{}} & root(x) != root(y) & not (x <= y)"),
        format!("{LIST} tree x: T; ∀pos p: x. ∃set S: x. p ∈ S ∧ S ⊆ {{p}} ∪ ∅ ∧ ¬(p ∉ x ∩ S) ⇔ ⊤"),
        format!("{LIST} func Same(tree u,v: T): formula; u = v end; tree x,y: T; Same(x,x) and not Same(x,y)"),
        format!(
            "{LIST} type L = d,e; func Any(dom v: L): formula; true end; type U = L | T'; tree u: U; Any(u) <=> u != T'"
        ),
        format!("{TREE} tree x: Tree; forall pos p: x,Enum. exists pos q: x,Tree. q.val = p & q < p"),
        format!("{TREE} tree x: Tree; x = leaf => x.left.val = leaf"),
        "false => false => false; false & false | true; (true | false => false) <=> false".to_owned(),
        "Later; func Later: formula; exists dom v: D. v = set end; type D = set,read,true,end".to_owned(),
        "type S = [1..3]; type B = [2..9]; dom s: S; s != 1 <=> exists dom b: B. s = b".to_owned(),
        "type S = (u,v) & [0..1]; dom s: S; exists dom n: [0..1]; dom l: v,u. s = [l?,n?]".to_owned(),
        "type A = a,b; type P = A & A; type Q = A & A; type U = P | Q; dom u: U; u = P:[?,?] <=> u != Q:?".to_owned(),
        "type A = e,f; type B = e,g; dom a: A; dom b: B; a = e & b = e => a != b".to_owned(),
    ] {
        assert_eq!(verdict(&decide(&source)), "valid", "{source}");
    }
}

#[test]
fn a_cast_between_domains_works_on_either_side_and_on_constants() {
    let types = "type A = [1..2]; type B = [5..6]; type U = A | B; type C = [1..9]; type L = u,v; type P = L & L;
        type H = 99999999999999999999,h; type I = 99999999999999999999,i; dom c: C; dom x: L & L; dom y: H;";
    for (left, right, meaning) in [
        ("c", "A:1", "c = 1"),
        ("c", "A:?", "c = 1 | c = 2"),
        ("c", "A:U:?", "c = 1 | c = 2"),
        ("c", "cast(B:5, C)", "c = 5"),
        ("A:2", "C:2", "true"),
        ("A:2", "C:3", "false"),
        ("A:?", "C:3", "false"),
        ("A:?", "C:?", "true"),
        ("A:?", "B:?", "false"),
        ("x", "P:[u,?]", "x = [u,?]"),
        ("y", "I:99999999999999999999", "y != h"),
    ] {
        let source = format!("{types} {left} = {right} <=> {meaning}; {right} = {left} <=> {meaning}");
        assert_eq!(verdict(&decide(&source)), "valid", "{left} = {right}");
    }
}

#[test]
fn examples_are_typed_terms() {
    assert_eq!(
        example(&decide(&format!("{TREE} tree x: Tree; pos p: x; set S: x; p = 7 & x = black & S = x \\ {{p}}"))),
        "x = Tree:black(Enum:7, Tree:leaf, Tree:leaf); p = x.val; S = {x, x.left, x.right}"
    );
    assert_eq!(
        example(&decide(&format!("{LIST} pos p: x,y; string x,y: T; p = b & y < p"))),
        "p = y.next; x = T:c; y = T:a(T:b(T:c))"
    );
    assert_eq!(
        example(&decide("type A = a,b; type P = A & A; type Q = A & A; type U = P | Q; dom u: U; u = Q:[b,a]")),
        "u = U:Q:[b,a]"
    );
}

#[test]
fn a_huge_range_takes_only_its_bits() {
    let (text, budget) =
        (text("type N = [5..9000000000000000000]; dom n: N; n = 8999999999999999999"), Budget::default());
    let decision = Checked::new(&text, &budget).unwrap().decide(Optimisations::default(), true, &budget).unwrap();
    assert_eq!(decision.example.unwrap()[0].1.to_string(), "N:8999999999999999999");
}

#[test]
fn what_the_types_decide_is_not_translated() {
    let (source, budget) =
        (format!("{TREE} tree x,y: Tree; pos p: x,Enum; set S: x,Tree; p in S | p in y | p = red"), Budget::default());
    assert_eq!(decide(&source).warnings.len(), 3);
    assert!(Checked::new(&text(&source), &budget).unwrap().to_mona(true, &budget).unwrap().ends_with("\nfalse;\n"));
}

#[test]
fn a_type_without_finite_trees_is_warned_of() {
    let decision = decide("type T = a(next: T); tree x: T; true");
    assert_eq!((verdict(&decision), decision.warnings.len()), ("unsatisfiable", 1));
}

#[test]
fn linear_types_get_strings_and_short_codes() {
    let header = |source: String| {
        let budget = Budget::default();
        let mona = Checked::new(&text(&source), &budget).unwrap().to_mona(true, &budget).unwrap();
        Vec::from_iter(mona.lines().filter(|line| line.starts_with("ws") || line.starts_with("var"))).join(" ")
    };
    assert_eq!(header(format!("{LIST} tree x: T; true")), "ws1s; var2 x, x_0, x_1;");
    assert_eq!(header(format!("{TREE} tree x: Tree; true")), "ws2s; var2 [x_universe] x, x_0, x_1, x_2, x_3;");
}

#[test]
fn errors_say_what_is_wrong() {
    let wide = (0..40).map(|level| format!("type D{} = D{level} & D{level};", level + 1)).collect::<String>();
    for (source, wanted) in [
        ("type A = e,f; type B = e,g; e = e", "1:33: 'e' is ambiguous: it may mean A:e; it may mean B:e"),
        ("type A = a,b; dom a: A; a = b", "'a' is ambiguous: it may mean A:a; it may mean the variable of line 1"),
        (
            "type A = a; type P = A & A; type Q = A & A; dom u: P | Q; u = [a,a]",
            "it may mean P:[a,a]; it may mean Q:[a,a]",
        ),
        ("type A = a,b; type B = A | b; true", "must be disjoint, but 'b' occurs twice"),
        ("type A = [1..5] | 7,3; true", "but '3' occurs twice"),
        ("type A = a & B; type B = A | b; true", "is part of itself"),
        ("type A = [3..2]; true", "this range is empty"),
        ("type T = a(n: Tt) | b; true", "no type called 'Tt': did you mean 'T'?"),
        ("type T = a(l,r: T) | b; string x: T; true", "a string needs a linear type"),
        ("type T = a(n: T) | b; type D = T & T; true", "'T' is a data type"),
        ("type T = a(next: T) | b; tree x: T; x.nxet = a", "no component 'nxet': did you mean 'next'?"),
        ("type T = a(n: T) | b; tree x: T; set S: x; S = root(x)", "expected a set, but this is a position"),
        ("type T = a(n: T) | b; pos p: T; true", "this list names none"),
        ("type A = a,b; dom s: A; s = t?", "no domain variable called 't'"),
        ("type A = a,b; func F(dom s: A): formula; true end; F(?)", "only in a pattern"),
        ("type A = a; type B = b; func F(dom s: A): formula; true end; F(b)", "expected a value of 'A'"),
        ("func F: formula; G end; func G: formula; F end; F", "'F' calls itself"),
        ("type A = a; dom s,s: A; true", "'s' is declared twice"),
        ("type A = [1..3]; dom s: A; s = 4", "no domain holds the number 4"),
        ("type A = a;", "expected a formula, found the end"),
        ("true $", "unexpected character '$'"),
        (&format!("type D0 = a,b; {wide} true"), "at most 100000 parts"),
        (&format!("type A = {}; type U = {}; true", list(400, "a", "|"), ["A"; 400].join("|")), "at most 100000 parts"),
        (&format!("{}true{}", "(".repeat(300_000), ")".repeat(300_000)), "may nest at most"),
    ] {
        assert_refused(Checked::new(&text(source), &Budget::default()), wanted);
    }
}

#[test]
fn translating_counts_work_that_is_quadratic_in_the_program() {
    let wide = format!("type B = o,i; type W = {};", ["B"; 2000].join("&"));
    let chain = (0..300).map(|at| format!("type T{at} = a(n: T{}) | b;", at + 1)).collect::<String>();
    for source in [
        format!("{chain} type T300 = b; func Unused: formula; exists tree {}: T0. true end; true", list(300, "x", ",")),
        format!("{wide} {chain} type T300 = W; tree x: T0; true"),
        format!(
            "{wide} func F(dom {}: W): formula; true end; dom w: W; F({})",
            list(300, "v", ","),
            ["w"; 300].join(",")
        ),
    ] {
        let (text, budget) = (text(&source), Budget::default());
        let checked = Checked::new(&text, &budget).unwrap();
        assert!(crate::lower::lower(&checked.program, true, &text, &budget.with_fuel(200_000)).is_err());
    }
}

#[test]
fn a_grammar_has_the_fewest_values() {
    assert_eq!(
        grammar(&format!("{LIST} tree x: T; exists pos p: x. p = b")),
        "T | a: [0] -> 0\nT | b: [0] -> 1\nT | a,b: [1] -> 1\nT | c: [] -> 0\naccept T: {1}\n"
    );
    assert_eq!(
        grammar("type N = [1..900]; type F = y,n; type P = N & F; tree x: P; x = [17,y]"),
        "P | [[1..16],?]: [] -> 0\nP | [17,y]: [] -> 1\nP | [17,n]: [] -> 0\nP | [[18..900],?]: [] -> 0\naccept P: {1}\n"
    );
}
