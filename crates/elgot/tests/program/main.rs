//! What the `elgot` program does alike in every language.

mod draw;
mod encodings;
mod fuzzed;
mod streams;
mod transcripts;
mod usage;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// A language's command, with files to give it.
struct Language {
    /// The words before the file.
    command: &'static str,
    file: &'static str,
    /// Its second line has an error once `@` is put before it. A comment in it is not ASCII.
    text: &'static str,
    /// Part of the answer, which depends on every line.
    answer: &'static str,
    /// Values of `--expect` that are met and not met.
    verdicts: Option<[&'static str; 2]>,
    /// A program that takes longer than any test waits.
    endless: fn() -> String,
}

const MODEL: &str = "des (0, 2, 2)\n(0, \"thé !1\", 1)\n(1, pay, 0)\n";

fn pairs(item: impl Fn(usize) -> String, separator: &str) -> String {
    Vec::from_iter((0..40).map(item)).join(separator)
}

const LANGUAGES: &[Language] = &[
    Language {
        command: "mona -q",
        file: "a.mona",
        text: "var1 x; # où\nx = 3;\n",
        answer: "x = 3",
        verdicts: Some(["satisfiable", "valid"]),
        endless: || "var1 x; x = 2000000000;".into(),
    },
    Language {
        command: "fido",
        file: "a.fido",
        text: "type T = a(next: T) | c; # où\ntree x: T; x = c\n",
        answer: "x = T:c",
        verdicts: Some(["satisfiable", "valid"]),
        endless: || {
            "type N = [0..99999999]; type T = N(next: T) | e; string x: T; forall pos p: x. read(p) = p.next".into()
        },
    },
    Language {
        command: "lisa",
        file: "a.lisa",
        text: "T = a | b; # où\nvar X::T; b(X, eps);\n",
        answer: "X = b",
        verdicts: Some(["satisfiable", "valid"]),
        endless: || {
            format!("T0 = a() | b(f:lambda); {} var X::T40; true;", pairs(|i| format!("T{} = f:T{i};", i + 1), " "))
        },
    },
    Language {
        command: "toupie",
        file: "a.tp",
        text: "/* où */ lambda (X:0..9)\n(X>8) ?\n",
        answer: "{X=9}",
        verdicts: None,
        endless: || {
            let differ = |i| Vec::from_iter((0..i).map(|j| format!("X{i}#X{j} & "))).concat() + "X0>=0";
            format!("lambda ({}) ({}) ?", pairs(|i| format!("X{i}:0..39"), ","), pairs(differ, " & "))
        },
    },
    Language {
        command: "mcl m.aut",
        file: "a.mcl",
        text: "(* où *) < \"thé !1\" >\n< pay > true\n",
        answer: "TRUE",
        verdicts: Some(["TRUE", "FALSE"]),
        endless: || "nu X (n:nat := 0) . [ true ] X (n + 1)".into(),
    },
];

impl Language {
    fn folder(&self) -> Folder {
        Folder::with(&[(self.file, self.text)])
    }

    /// The exit status for wrong input or usage, where the command is named.
    fn status(&self, usual: i32) -> i32 {
        if self.command.starts_with("mona") { 255 } else { usual }
    }
}

/// A folder to run in, which has [`MODEL`] as `m.aut`.
struct Folder(tempfile::TempDir);

#[derive(Debug, PartialEq)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        [("m.aut", MODEL)].iter().chain(files).for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_elgot"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments), b"")
    }
}

impl Run {
    fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        // A run may end without reading it.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    fn answers(&self, part: &str) {
        assert!(self.status == 0 && self.out.contains(part), "no {part:?} in {self:#?}");
    }

    #[track_caller]
    fn fails(&self, status: i32, cause: &str) {
        assert!(self.status == status && self.err.contains(cause), "no {status} and {cause:?} in {self:#?}");
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON in {self:#?}"))
    }
}

fn project_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}
