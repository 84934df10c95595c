//! `elgot mona` in string mode, as its users and the programs that run it see it.

mod errors;
mod files;
mod library;
mod limits;
mod output;

use std::path::{Path, PathBuf};
use std::process::Command;

/// A folder to run in.
struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn run_as(&self, program: &Path, arguments: &str) -> Run {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env("MONALIB", "store");
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Runs `elgot mona` on `a.mona`.
    fn run(&self, flags: &str) -> Run {
        self.run_as(env!("CARGO_BIN_EXE_elgot").as_ref(), &format!("mona {flags} a.mona"))
    }
}

fn mona(flags: &str, program: &str) -> Run {
    Folder::with(&[("a.mona", program)]).run(flags)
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
