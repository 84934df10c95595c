//! Files that users may have stored. Each numbered folder was written by one version of the formats, by running its
//! programs with `-e`. It is never changed: a new version gets a new folder, and must still read the old ones.

use std::path::Path;

use crate::folder::{Folder, Run, copy};

const VERSIONS: [&str; 1] = ["1"];

fn copy_of(version: &str) -> Folder {
    let folder = Folder::with(&[]);
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/program/stored").join(version), &folder.path(""));
    folder
}

#[test]
fn automaton_files_keep_their_meaning() {
    let words =
        r#"var2 E; var0 c; var1 q where q > 0; import("words.dfa", Even -> E, b -> c, p -> q) <=> (c => q in E);"#;
    let trees = r#"ws2s; type List = Nil, Cons(rest: List); universe u:List; var2 [u] M; var1 [u] q;
        import("trees.gta", Marked -> M, p -> q) <=> q in M;"#;
    for folder in VERSIONS.map(copy_of) {
        for program in [words, trees] {
            folder.write("a.mona", program);
            folder.run("-q a.mona").answers("Formula is valid");
        }
    }
}

#[test]
fn a_library_is_used_and_not_rebuilt() {
    for folder in VERSIONS.map(copy_of) {
        for program in ["words.mona", "trees.mona"] {
            let run = |flags| Run::of(folder.command(&format!("-q {flags} {program}")).env_remove("MONALIB"), b"");
            let statistics = run("-e -s");
            statistics.answers("Copying");
            let pred = folder.read(program).lines().position(|line| line.starts_with("pred")).unwrap() + 1;
            let builds = |line: &&str| line.contains(&format!("' line {pred} ")) && !line.starts_with("Copying");
            assert_eq!(statistics.out.lines().find(builds), None);
            assert_eq!(run("-e -w"), run("-w"));
        }
        assert_eq!(folder.path("elgot-library").read_dir().unwrap().count(), 2);
    }
}
