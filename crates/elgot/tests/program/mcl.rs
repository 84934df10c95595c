//! `elgot mcl`, as a user runs it.

use serde_json::json;

use crate::{Folder, Run};

const MODEL: &str = "des (7, 3, 10)\n(7, \"PUT !1\", 9)\n(9, work, 3)\n(3, \"GET !1\", 7)\n";
const FILES: [(&str, &str); 7] = [
    ("m.aut", MODEL),
    ("cut.aut", "des (0, 2, 2)\n(0, a, 0)\n"),
    ("live.mcl", "[ true* ] < true > true"),
    ("never.mcl", "[ true* . work ] false"),
    ("weak.mcl", "<< { PUT ?n:nat } . { GET !n } >> print (\"got \", n)"),
    ("macro.mcl", "macro SEES (A) = < A > true end_macro\nSEES (IN_1)\nand SEES (true)"),
    ("grow.mcl", "nu Count (n:nat := 0) . [ true ] Count (n + 1)"),
];

/// Runs beside [`FILES`], with [`MODEL`] on standard input.
fn mcl(arguments: &[&str]) -> Run {
    Run::of(Folder::with(&FILES).command("mcl").args(arguments), MODEL.as_bytes())
}

#[test]
fn each_way_of_running_has_its_status_and_output() {
    let cases: [(&[&str], i32, &str, &str); 19] = [
        (&["m.aut", "live.mcl", "--without", "search,flatten"], 0, "TRUE\n", ""),
        (&["-", "live.mcl", "never.mcl"], 0, "TRUE\nFALSE\n", ""),
        (&["m.aut", "live.mcl", "--expect", "true"], 0, "TRUE\n", ""),
        (&["--expect", "TRUE", "m.aut", "never.mcl", "live.mcl"], 4, "FALSE\nTRUE\n", "'never.mcl' is FALSE"),
        (&["m.aut", "weak.mcl"], 0, "FALSE\n", ""),
        (&["m.aut", "weak.mcl", "--hide", "w.*"], 0, "TRUE\n", "got 1\n"),
        (&["m.aut", "weak.mcl", "--tau", "work"], 0, "TRUE\n", "got 1\n"),
        (&["m.aut", "live.mcl", "--hide", "PUT"], 0, "TRUE\n", "'PUT' applies to no label"),
        (&["m.aut", "macro.mcl"], 0, "FALSE\n", "no label of the system matches IN_1"),
        (&["--rename", r"PUT !\(.\)", r"IN_\1", "m.aut", "macro.mcl"], 0, "TRUE\n", ""),
        (&["--expand", "macro.mcl"], 0, "< IN_1 > true\nand < true > true\n", ""),
        (&["m.aut", "live.mcl", "--stats"], 0, "TRUE\n", "3 states, 3 transitions, 3 labels"),
        (&["cut.aut", "live.mcl"], 1, "", "--allow-truncated"),
        (&["cut.aut", "live.mcl", "--allow-truncated"], 0, "TRUE\n", "announces 2 transitions"),
        (&["m.aut", "grow.mcl", "--memory", "40M"], 3, "", "in the fixed point 'Count'"),
        (&["m.aut", "live.mcl", "--hide", r"\("], 2, "", "never closed"),
        (&["m.aut", "live.mcl", "--diag", "m.aut"], 2, "", "would overwrite"),
        (&["live.mcl", "m.aut"], 2, "", "the system comes first"),
        (&["none.aut", "live.mcl"], 1, "", "cannot read 'none.aut'"),
    ];
    for (arguments, status, out, err) in cases {
        let run = mcl(arguments);
        assert_eq!((run.status, run.out.as_str()), (status, out), "{arguments:?}: {}", run.err);
        assert!(run.err.contains(err) && run.err.is_empty() == err.is_empty(), "{arguments:?}: {}", run.err);
    }
}

#[test]
fn diagnostics_are_written_and_printed() {
    let folder = Folder::with(&FILES);
    let run = folder.run("m.aut never.mcl live.mcl --diag why.aut");
    assert_eq!(run.out, "FALSE\nPUT !1\nwork\nTRUE\n-- and then for ever:\nPUT !1\nwork\nGET !1\n");
    assert_eq!(folder.read("why-1.aut"), "des (7, 2, 10)\n(7, \"PUT !1\", 9)\n(9, \"work\", 3)\n");
    assert_eq!(folder.read("why-2.aut").lines().count(), 4);
}

#[test]
fn json_has_the_verdict_the_trace_and_the_statistics() {
    let result = mcl(&["m.aut", "never.mcl", "--json", "--trace", "--stats"]).json();
    let steps = json!([{"source": 7, "label": "PUT !1", "target": 9}, {"source": 9, "label": "work", "target": 3}]);
    assert_eq!(result["verdict"], false);
    assert_eq!(result["trace"], json!({"steps": steps, "cycle_start": null}));
    assert_eq!(result["statistics"]["transitions"], 3);
}

#[test]
fn the_examples_have_the_verdicts_that_their_comments_give() {
    let example = |name: &str| format!("{}/../../examples/mcl/{name}", env!("CARGO_MANIFEST_DIR"));
    let names =
        ["lock.aut", "exclusion.mcl", "first-come.mcl", "response.mcl", "fair-response.mcl", "no-overtaking.mcl"];
    let run = mcl(&names.map(example).each_ref().map(String::as_str));
    assert_eq!((run.out.as_str(), run.err.as_str()), ("TRUE\nFALSE\nFALSE\nTRUE\nFALSE\n", ""));
}
