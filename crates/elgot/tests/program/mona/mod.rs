//! `elgot mona`.

mod errors;
mod files;
mod library;
mod limits;
mod output;

use crate::{Folder, Run};

impl Folder {
    /// Runs `elgot mona` on `a.mona`.
    fn mona(&self, flags: &str) -> Run {
        Run::of(self.command(&format!("mona {flags} a.mona")).env("MONALIB", "store"), b"")
    }
}

fn mona(flags: &str, program: &str) -> Run {
    Folder::with(&[("a.mona", program)]).mona(flags)
}

#[track_caller]
fn holds(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text:.2000}");
}

#[track_caller]
fn is_valid(program: &str) {
    let run = mona("-q --expect valid", program);
    assert_eq!(run.status, 0, "{program:.300}\n{:.2000}", run.err);
}
