//! Separate compilation.

use std::path::PathBuf;

use super::{Folder, holds};

const LIBRARY: &str = "pred step(var2 P, Q) = all1 p: p in P <=> p + 2 in Q;
    pred twice(var2 P, R) = ex2 Q: step(P, Q) & step(Q, R);";

fn project() -> Folder {
    Folder::with(&[("lib.inc", LIBRARY), ("a.mona", r#"include "lib.inc"; var2 R; twice({0}, R);"#)])
}

fn entries(folder: &Folder) -> Vec<PathBuf> {
    folder.path("store/elgot-library").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_second_run_builds_nothing_of_the_library() {
    let folder = project();
    let builds = |line: &&str| line.contains("'lib.inc' line") && !line.starts_with("Copying");
    let operations = || folder.mona("-q -e -s").out.lines().filter(builds).count();
    assert_ne!(operations(), 0);
    assert_eq!(entries(&folder).len(), 2);
    assert_eq!(operations(), 0);
    assert_eq!(folder.mona("-q -w -e").out, folder.mona("-q -w").out);
}

#[test]
fn an_edit_changes_the_answer_and_a_comment_does_not_change_the_store() {
    let folder = project();
    holds(&folder.mona("-q -e").out, "R = {4}");
    folder.write("lib.inc", format!("# A comment.\n{}", LIBRARY.replace('Q', "Middle")));
    holds(&folder.mona("-q -e").out, "R = {4}");
    assert_eq!(entries(&folder).len(), 2);
    folder.write("lib.inc", LIBRARY.replace("+ 2", "+ 3"));
    holds(&folder.mona("-q -e").out, "R = {6}");
}

#[test]
fn a_damaged_or_foreign_entry_is_rebuilt() {
    let folder = project();
    let expected = folder.mona("-q -w -e").out;
    let mut paths = entries(&folder);
    // Only the entry of `twice`, which is the larger, is read by a second run.
    paths.sort_by_key(|path| std::cmp::Reverse(path.metadata().unwrap().len()));
    let [ours, other] = [0, 1].map(|index| std::fs::read_to_string(&paths[index]).unwrap());
    for damaged in [&ours[..ours.len() / 2], "", &other, &ours.replace("final: 0 1", "final: 0 -1"), &ours[1..]] {
        assert_ne!(damaged, ours);
        std::fs::write(&paths[0], damaged).unwrap();
        assert_eq!(folder.mona("-q -w -e").out, expected);
        assert_eq!(std::fs::read_to_string(&paths[0]).unwrap(), ours);
    }
}

#[test]
fn runs_can_share_a_store() {
    let folder = project();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| holds(&folder.mona("-q -e").out, "R = {4}"));
        }
    });
    assert_eq!(entries(&folder).len(), 2);
}

#[test]
fn a_store_that_cannot_be_written_costs_only_a_warning() {
    let folder = project();
    folder.write("store", "a file");
    let run = folder.mona("-q -e");
    holds(&run.out, "R = {4}");
    holds(&run.err, "warning: the library cannot be added to");
}
