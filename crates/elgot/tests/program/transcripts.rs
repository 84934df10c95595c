//! The `console` blocks of the README and of docs/. `TRYCMD=overwrite cargo test transcripts` brings them up to date.

use std::fs;
use std::path::Path;

use crate::folder::copy;
use crate::{Folder, project_root};

fn pages() -> Vec<std::path::PathBuf> {
    let entries =
        [project_root().to_owned(), project_root().join("docs")].into_iter().flat_map(|it| fs::read_dir(it).unwrap());
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|end| end == "md")).collect()
}

#[test]
fn transcripts_show_what_the_program_prints() {
    // They run beside a copy of the examples, since some write files. No other test minds the working directory.
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("transcripts");
    let _ = fs::remove_dir_all(&folder);
    copy(&project_root().join("examples"), &folder.join("examples"));
    std::env::set_current_dir(&folder).unwrap();
    let cases = trycmd::TestCases::new();
    cases.register_bin("elgot", Path::new(env!("CARGO_BIN_EXE_elgot")));
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        // Trycmd would pass over the rest of a page after a command that it does not know.
        let foreign = text.lines().find(|line| line.starts_with("$ ") && !line.starts_with("$ elgot"));
        assert_eq!(foreign, None, "{} may show only elgot at a prompt", page.display());
        cases.case(page);
    }
    cases.run();
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = String::from_iter(text.split('`').step_by(2));
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(page.parent().unwrap().join(target).exists(), "{} links to {target}", page.display());
        }
    }
}

#[test]
fn every_example_of_a_program_has_an_answer() {
    let languages = fs::read_dir(project_root().join("examples")).unwrap().map(|entry| entry.unwrap().path());
    let files = languages.filter(|it| !it.ends_with("mcl")).flat_map(|language| fs::read_dir(language).unwrap());
    let mut answered = 0;
    for path in files.map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|end| ["mona", "fido", "lisa", "tp"].iter().any(|it| end == *it)) {
            let run = crate::Run::of(Folder::with(&[]).command("--json").arg(&path), b"");
            assert_eq!(run.status, i32::from(path.file_stem().unwrap() == "misspelt"), "{}: {run:#?}", path.display());
            answered += 1;
        }
    }
    assert!(answered > 0);
}
