//! Verdicts, texts and errors that the manual or MONA fixes.

use elgot_mona::Verdict::{self, Satisfiable, Unsatisfiable, Valid};
use elgot_mona::{Error, Format, Options};

use crate::run;

const GUIDED: &str = "ws2s; guide t->(e,c), e->(o,o), o->(e,e), c->(c,c); universe u:0, w:1;";
const TYPED: &str = "ws2s; type T = Leaf, Fork(l: T, r: L); type L = Nil, Cons(rest: L); universe u:T;";
const WIDE: &str = "ws2s; type T = Leaf, Node(a: T, b: T, c: T); universe u:T;";

fn verdict(header: &str, text: &str, manual: bool) -> (Verdict, usize) {
    let [planned, written] = [false, true].map(|as_written| {
        let choose = |options: &mut Options| (options.no_rewrites, options.mona_faults) = (as_written, !manual);
        let report = run(&format!("{header} {text}"), choose).unwrap().0;
        (report.answers[0].verdict(), report.warnings.len())
    });
    assert_eq!(planned, written, "{text}");
    planned
}

fn printed(text: &str, choose: impl FnOnce(&mut Options)) -> String {
    let (report, mut out) = run(text, choose).unwrap();
    report.write_text(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn verdicts() {
    let cases = [
        ("ws2s;", "root^ = root & root.01^ = root.0;", Valid),
        ("ws2s;", "{root.00, root.1}^ = {root.0, root} & {root}^ = {root};", Valid),
        ("ws2s;", "ex2 P: P = {root, root.0}^;", Unsatisfiable),
        ("ws2s;", "{root,...,root.01} = {root, root.0, root.01};", Valid),
        ("m2l-tree;", "all1 p: ex1 q: p < q;", Unsatisfiable),
        ("ws2s;", "all1 p: ex1 q: p < q;", Valid),
        (GUIDED, "all1 [o] p: in_state_space(p.0, e) & in_state_space(p^, e) & ~root(p, [u]);", Valid),
        (GUIDED, "var1 p; root(p, [u, w]) <=> p = root(u) | p = root(w);", Valid),
        (GUIDED, "var2 [o] P; root(u) in P;", Unsatisfiable),
        (GUIDED, "var2 P; var1 [u] p; P = {p,...,p.0} & root(w) in P;", Unsatisfiable),
        (GUIDED, "pred top(var1 p) = p = root(p); top(root(w)) & ~top(root(w).1);", Valid),
        (GUIDED, "pred has(universe z, var1 p) = ex1 [z] q: q = p; has(u, root(u)) & ~has(w, root(u));", Valid),
        (GUIDED, "macro has(universe z, var1 p) = ex1 [z] q: q = p; has(u, root(u)) & ~has(w, root(u));", Valid),
        (GUIDED, "all1 [o] p: let1 q = p.0 in ~ex1 [q] r: r = p;", Valid),
        (TYPED, "tree x; ex1 p: variant(p, x, T, Leaf) | variant(p, x, L, Nil);", Valid),
        (TYPED, "tree x; type(tree_root(x), T);", Satisfiable),
        (TYPED, "tree x; sometype(tree_root(x)) & ~sometype(x) & tree(x);", Valid),
        (TYPED, "tree x, y; x = const_tree(root(u), T: Leaf) & y = const_tree(root(u), T: Leaf) => x = y;", Valid),
    ];
    for (header, text, expected) in cases {
        assert_eq!(verdict(header, text, false), (expected, 0), "{text}");
    }
}

#[test]
fn where_mona_departs_from_its_manual_there_is_a_warning_and_a_choice() {
    let cases = [
        (GUIDED, "root(u) < root(w);", Valid, Unsatisfiable),
        (GUIDED, "var1 [e] p; var1 [o] q; p <= q;", Valid, Satisfiable),
        (GUIDED, "var2 [u] P; var2 [w] Q; ~(root(w) in P inter Q);", Satisfiable, Valid),
        ("ws2s;", "pred none(var2 P) = empty(P); ex2 Q: none(Q.0);", Unsatisfiable, Valid),
        (GUIDED, "pred top(var1 p) = p = root(p); top(root(u)) & top(root(w));", Unsatisfiable, Valid),
        (WIDE, "tree x; sometype(tree_root(x));", Satisfiable, Valid),
        (WIDE, "tree x where root(u) notin x; sometype(tree_root(x));", Satisfiable, Valid),
        (WIDE, "ex2 X: tree(X) & X = {succ(root(u), T, Node, a), succ(root(u), T, Node, a).0};", Unsatisfiable, Valid),
    ];
    for (header, text, of_mona, of_manual) in cases {
        assert_eq!(verdict(header, text, false), (of_mona, 1), "{text}");
        assert_eq!(verdict(header, text, true), (of_manual, 0), "{text}");
    }
}

#[test]
fn a_variable_given_twice_to_a_macro_loses_nothing_but_the_where_of_a_term() {
    let (typed, plain) = (format!("{TYPED} macro f(var2 A, B) = true;"), "ws2s; var1 p where p = root;");
    // Each has the default verdict with its number of warnings. The manual makes them all valid.
    let cases = [
        (&typed[..], "tree x where root(u) in x; f(x, x) & root(u) in x;", (Satisfiable, 1)),
        (&typed, "tree x where root(u) in x; f(x, x) & tree(x);", (Valid, 1)),
        (&typed, "tree x; f(x, x) & tree(x);", (Valid, 0)),
        (plain, "var0 b where b; macro f(var0 x, y) = y; f(b, b);", (Valid, 0)),
        (plain, "defaultwhere1(q) = q <= root.0; macro f(var1 a, b) = b <= root.0; f(p, p);", (Valid, 1)),
        // The `where` of a macro's parameter is ignored here too.
        (plain, "macro f(var1 a where a = root, b) = b = root; f(p, p);", (Satisfiable, 1)),
        (plain, "macro f(var1 c, a where a = c, b) = b = c; f(root, p, p);", (Satisfiable, 1)),
    ];
    for (header, text, by_default) in cases {
        assert_eq!(verdict(header, text, false), by_default, "{text}");
        assert_eq!(verdict(header, text, true), (Valid, 0), "{text}");
    }
}

#[test]
fn typed_examples() {
    let text = format!(
        "{TYPED} var0 b; tree x; var1 p, q; var2 S; b & p = succ(root(u), T, Fork, l) & q = root(u).0 & \
         x = const_tree(p, T: Fork(Leaf, Cons(Nil))) & S = {{root(u), q, succ(p, T, Fork, r)}};"
    );
    let expected = "A satisfying example is:\n b = true\n x = u:Fork.l.Fork(Leaf,Cons(Nil))\n p = u:Fork.l\n q = ?\n \
                    S = {u:,u:Fork.l.Fork.r}\n";
    assert!(printed(&text, |_| {}).ends_with(expected));
    assert!(printed(&text, |options| options.tree_style = true).contains("Booleans:\n1XXXX\nUniverse u:\n(X0001,"));
    let report = run(&text, |_| {}).unwrap().0;
    let values = report.values(report.answers[0].example.as_ref().unwrap()).values;
    assert_eq!([3, 4].map(|index| values[index].1.to_string()), ["root(u).0", "{u:,root(u).0,u:Fork.l.Fork.r}"]);
}

#[test]
fn listings_and_drawings() {
    let text = "ws2s; var2 P; empty(P);";
    let listing = "Guide:\n <hat>: 0 -> (1,2)\n <univ>: 1 -> (1,1)\n <dummy>: 2 -> (2,2)\n\n\n\
        GTA for formula with free variables: P \nAccepting states: 0 \nRejecting states: 1 \n\n\
        State space 0 '<hat>' (size 2):\nInitial state: 0\nTransitions:\n(0,0,X) -> 0\n(1,0,X) -> 1\n\n\
        State space 1 '<univ>' (size 2):\nInitial state: 0\nTransitions:\n\
        (0,0,0) -> 0\n(0,0,1) -> 1\n(0,1,X) -> 1\n(1,0,X) -> 1\n(1,1,X) -> 1\n\n\
        State space 2 '<dummy>' (size 1):\nInitial state: 0\nTransitions:\n(0,0,X) -> 0\n";
    assert_eq!(
        printed(text, |options| (options.automaton, options.no_analysis) = (Some(Format::Listing), true)),
        listing
    );
    let fates = "Inherited-acceptance:\nStates leading to reject: 1 \nStates leading to accept or reject: 0 \n";
    assert!(printed(text, |options| options.inherited_acceptance = true).contains(fates));
    let drawing = printed(text, |options| options.draw_counterexample = true);
    assert!(drawing.starts_with("digraph MONA_TREE {") && drawing.contains(" N1N1 [label = \"<univ>: 1\"];\n"));
    assert!(printed("ws2s; false;", |options| options.draw_example = true).contains("\"Formula is unsatisfiable\""));
}

#[test]
fn files_keep_their_guide_and_state_spaces() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("less.gta").display().to_string();
    assert_eq!(verdict(GUIDED, &format!("var1 [u] p, q; execute export(\"{file}\", p < q);"), false).0, Valid);
    let import = format!("import(\"{file}\", p -> y, q -> x) <=> y < x;");
    assert_eq!(verdict(GUIDED, &format!("var1 [u] x, y; {import}"), false).0, Valid);
    assert!(refusal(&format!("{GUIDED} var1 x, y; {import}")).contains("has the state spaces [1, 2]"));
    assert!(refusal(&format!("ws2s; var1 x, y; {import}")).contains("is not this program's"));
    let both = format!("tree x; execute export(\"{file}\", empty(x)); ~import(\"{file}\", x -> x);");
    assert_eq!(verdict(TYPED, &both, false).0, Valid);
    assert!(std::fs::read_to_string(&file).unwrap().contains("\n x 3: 1 2 3 "));
}

fn refusal(text: &str) -> String {
    let Err(Error { error: elgot_source::Error::Input(diagnostic), .. }) = run(text, |_| {}) else {
        panic!("{text} was not refused")
    };
    diagnostic.message.to_string()
}

#[test]
fn errors() {
    let two = "ws2s; guide a->(b,c), b->(b,b), c->(c,c)";
    let cases = [
        (two, "; universe u:0, v:10;", "state space 'c' at position 11 is covered by no universe"),
        (two, "; universe u:0, v:1, w:11;", "state space 'c' belongs to both universe 'v' and universe 'w'"),
        (two, ", d->(d,d); universe u:0, v:1;", "state space 'd' cannot be reached"),
        (two, "; universe u, v;", "needs a position"),
        (two, "; universe u:0, v:1; type T = A;", "cannot declare a guide"),
        ("ws2s;", "universe u:0;", "only after a 'guide'"),
        ("ws2s;", "type T = A;", "types need a universe"),
        ("ws2s;", "tree x;", "needs 'type' declarations"),
        (GUIDED, "root = root;", "'root' needs one"),
        (GUIDED, "var1 p; p = root(p);", "stands for several"),
        (GUIDED, "var1 p; p = e;", "is a state space"),
        (GUIDED, "var1 p; in_state_space(p, u);", "not a state space"),
        (GUIDED, "var0 b; var1 [b] p;", "is no universe"),
        (GUIDED, "pred f(universe z) = true; f(true);", "found a formula"),
        (TYPED, "type U = A;", "occurs in no universe"),
        (TYPED, "type U = A, A;", "has a variant 'A' already"),
        (TYPED, "tree x; variant(root(u), x, T, Nil);", "has no variant 'Nil'"),
        (TYPED, "root(u) = succ(root(u), T, Fork, m);", "has no component 'm'"),
        (TYPED, "tree x; x = const_tree(root(u), T: Fork(Leaf));", "has 2 components, not 1"),
    ];
    for (header, text, expected) in cases {
        let message = refusal(&format!("{header} {text}"));
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn an_example_of_exponential_size_reaches_the_memory_limit() {
    let types: String = (0..60).map(|i| format!("type T{i} = Pair(l: T{0}, r: T{0});", i + 1)).collect();
    let text = format!("ws2s; {types} type T60 = End; universe u:T0; tree x where tree_root(x) = root(u);");
    assert!(matches!(run(&text, |_| {}), Err(Error { error: elgot_source::Error::Limit(..), .. })));
}

#[test]
fn a_huge_guide_is_refused() {
    let list = |count, item: fn(usize) -> String| Vec::from_iter((0..count).map(item)).join(",");
    let plain = format!("ws2s; universe {};", list(10_001, |i| format!("u{i}")));
    assert_eq!(refusal(&plain), "a program may have at most 10000 universes");
    let (variants, universes) = (list(1000, |i| format!("V{i}")), list(501, |i| format!("u{i}:T")));
    assert!(refusal(&format!("ws2s; type T = {variants}; universe {universes};")).ends_with("at most 500 universes"));
}
