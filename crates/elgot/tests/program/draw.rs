//! `elgot draw`.

use crate::{Folder, LANGUAGES, Run};

fn draw(file: &str, text: &str, options: &str) -> Run {
    Folder::with(&[(file, text)]).run(&format!("draw {file} {options}"))
}

/// Each edge as `source -label-> target`, with a node's label for the node, and then `!` if it is red.
fn edges(run: &Run) -> Vec<String> {
    run.answers("digraph");
    let label = |line: &str| {
        line.split_once("label=\"").and_then(|it| it.1.split_once("\", ")).map_or("", |it| it.0).trim().to_owned()
    };
    let node = |id: &str| label(run.out.lines().find(|line| line.starts_with(&format!("  {id} ["))).unwrap());
    let edge = |line: &str| match *Vec::from_iter(line.split_whitespace()) {
        [from, "->", to, ..] => Some(format!(
            "{} -{}-> {}{}",
            node(from),
            label(line),
            node(to),
            if line.contains("penwidth") { "!" } else { "" }
        )),
        _ => None,
    };
    run.out.lines().filter_map(edge).collect()
}

#[test]
fn edges_are_formulas_over_the_variables() {
    let subset = |options| edges(&draw("a.mona", "var2 P, Q; P sub Q;", options));
    assert_eq!(subset(""), [" --> 1", "1 -¬P ∨ Q-> 1"]);
    assert_eq!(subset("--all-states"), [" --> 0", "0 -true-> 1", "1 -¬P ∨ Q-> 1", "1 -P ∧ ¬Q-> 2", "2 -true-> 2"]);
    assert_eq!(
        subset("--view bdd"),
        ["0 --> 1", "1 --> P", "2 --> 2", "Q --> 2", "Q --> 1", "P --> 1", "P --> Q", " --> 0"]
    );
    draw("a.mona", "var2 P, Q; P sub Q;", "").answers("Other letters lead to state 2, which rejects for good.");
    assert_eq!(edges(&draw("a.mona", "var0 b; b;", "")), [" --> 0", "0 -b-> 2", "2 -true-> 2"]);
}

#[test]
fn a_label_that_nobody_could_read_is_named_instead() {
    let names = Vec::from_iter((0..70).map(|index| format!("b{index}")));
    let all = format!("var0 {}; {};", names.join(","), names.join(" & "));
    draw("a.mona", &all, "").answers("(a long condition \\n on 70 variables)");
    let seven = format!("var0 {}; {};", names.join(","), names[..7].join(" & "));
    assert!(edges(&draw("a.mona", &seven, "--all-states")).contains(&"0 -otherwise-> 2".to_owned()));
}

#[test]
fn examples_show_where_each_variable_is() {
    let word = draw("a.mona", "var0 b; var1 p; var2 P; b & p = 1 & P = {1, 2};", "--view example");
    assert_eq!(edges(&word), [r"0 --> 1\np, P", r"1\np, P --> 2\nP"]);
    word.answers("b=true");
    let tree = draw("a.mona", "ws2s; var1 p, q; ~(p = root.0 & q = root.10);", "--view counterexample");
    assert_eq!(edges(&tree), ["root -0-> p", "root -1-> ", " -0-> q"]);
    draw("a.mona", "true;", "--view counterexample").fails(1, "there is no counter-example");
}

#[test]
fn typed_examples_are_trees_of_their_types() {
    let text = "type T = a(l, r: T) | e; tree x: T; pos p: x; x = a & p = x.r";
    assert_eq!(edges(&draw("a.fido", text, "--view example")), ["x --> a", "a -l-> e", r"a -r-> e\np"]);
    let text = "T = a(f: U); U = b; var X::T; false;";
    assert_eq!(edges(&draw("a.lisa", text, "--view counterexample")), ["X --> a", "a -f-> b"]);
    draw("a.lisa", text, "--view example").fails(1, "there is no satisfying example");
}

#[test]
fn a_tree_automaton_is_drawn_by_its_state_spaces() {
    let run = draw("a.mona", "ws2s; var2 P; empty(P);", "");
    run.answers("state space 1: <univ>");
    assert!(
        edges(&run).contains(&r"0 × 1\n1 × {0, 1} --> 1".to_owned()) && edges(&run).contains(&"0 × 0 --> P".to_owned())
    );
}

#[test]
fn a_proof_is_marked_in_its_system_or_stands_alone() {
    let folder =
        Folder::with(&[("m.aut", "des (5, 4, 9)\n(5,a,6)\n(5,b,7)\n(5,c,7)\n(7,d,8)\n"), ("f.mcl", "[ b ] false")]);
    assert_eq!(edges(&folder.run("draw m.aut --depth 1")), ["5 -a-> 6", r"5 -b \n c-> 7 …", " --> 5"]);
    assert_eq!(edges(&folder.run("draw m.aut f.mcl")), ["5 -a-> 6", "5 -c-> 7", "5 -b-> 7!", "7 -d-> 8", " --> 5"]);
    assert_eq!(edges(&folder.run("draw m.aut f.mcl --max-nodes 3")), ["5 -b-> 7!", " --> 5"]);
}

#[test]
fn a_large_picture_is_refused_with_its_size_and_a_way_on() {
    let folder = Folder::with(&[("a.mona", "var2 P; 150 in P;")]);
    let refused = folder.run("draw a.mona -o a.svg");
    ["152 nodes", "--depth 3", "--max-nodes"].into_iter().for_each(|part| refused.fails(1, part));
    assert!(!folder.path("a.svg").exists());
    assert_eq!(edges(&folder.run("draw a.mona --depth 2")), [" --> 1", "1 -true-> 2", "2 -true-> 3 …"]);
    folder.run("draw a.mona --max-nodes 152").answers("digraph");
    folder.run("draw a.mona --view example").fails(1, "151 nodes");
}

#[test]
fn every_kind_becomes_svg_with_and_without_graphviz() {
    let folder = Folder::with(&[
        ("m.aut", "des (0, 2, 2)\n(0, \"<b>&amp;\\N\"];\", 1)\n(1, i, 1)\n"),
        ("f.mcl", "< true . true > true"),
        ("one.mona", "true;"),
        ("w.mona", "var1 p; var2 P; p in P;"),
        ("t.mona", "ws2s; var1 p; p = root.01;"),
    ]);
    let programs = LANGUAGES.iter().filter(|it| it.file != "a.mcl").inspect(|it| folder.write(it.file, it.text));
    let views = ["one.mona", "w.mona", "t.mona"]
        .map(|file| ["states", "bdd", "example"].map(|view| format!("{file} --view {view}")));
    for arguments in programs.map(|it| it.file).chain(["m.aut f.mcl"]).chain(views.iter().flatten().map(String::as_str))
    {
        for path in [std::env::var_os("PATH").unwrap_or_default(), folder.path("nothing").into()] {
            Run::of(folder.command(&format!("draw {arguments} -o out.svg")).env("PATH", path), b"").answers("");
            let svg = folder.read("out.svg");
            assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("<b>"), "{arguments}: {svg}");
            assert_eq!(
                svg.contains(r"&lt;b&gt;&amp;amp;\N&quot;];"),
                arguments.contains("m.aut"),
                "{arguments}: {svg}"
            );
        }
    }
}

#[test]
fn files_and_formats_are_checked_before_the_work() {
    let folder = Folder::with(&[("f.mcl", "true")]);
    folder.run("draw m.aut -o m.png").fails(2, ".svg or .dot");
    folder.run("draw m.aut -o m.aut --format dot").fails(2, "overwrite");
    folder.run("draw a.dfa a.dot").fails(2, "after -o");
    folder.run("draw -").fails(2, "--from");
    let piped = Run::of(&mut folder.command("draw - --from aut --json"), crate::MODEL.as_bytes());
    assert_eq!(piped.json()["picture"], folder.run("draw m.aut").out);
}

#[test]
fn the_built_in_layout_survives_putting_two_parts_on_one_spot() {
    let folder = Folder::with(&[("a.mona", "var1 x, y, z; x = x & y = y & z = z;")]);
    Run::of(folder.command("draw a.mona --format svg").env("PATH", "/nowhere"), b"").answers("</svg>");
}
