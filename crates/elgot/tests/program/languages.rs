//! A sample of each language, for the tests of what they do alike.

use crate::Folder;

/// A language's command, with files to give it.
pub struct Language {
    /// The words before the file.
    pub command: &'static str,
    pub file: &'static str,
    /// Its second line has an error once `@` is put before it. A comment in it is not ASCII.
    pub text: &'static str,
    /// Part of the answer, which depends on every line.
    pub answer: &'static str,
    /// Values of `--expect` that are met and not met.
    pub verdicts: Option<[&'static str; 2]>,
    /// A program that takes longer than any test waits.
    pub endless: fn() -> String,
}

fn pairs(item: impl Fn(usize) -> String, separator: &str) -> String {
    Vec::from_iter((0..40).map(item)).join(separator)
}

pub const LANGUAGES: &[Language] = &[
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
    pub fn folder(&self) -> Folder {
        Folder::with(&[(self.file, self.text)])
    }

    /// The exit status for wrong input or usage, where the command is named.
    pub fn status(&self, usual: i32) -> i32 {
        if self.command.starts_with("mona") { 255 } else { usual }
    }
}
