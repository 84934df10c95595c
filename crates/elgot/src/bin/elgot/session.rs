//! What every command shares: input, output, messages and the exit status.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::Path;
use std::process::ExitCode;

use elgot::{Diagnostic, Error, ErrorKind, Source};
use serde_json::{Value, json};

use crate::args::Common;

/// Why a command did not end with exit status 0.
#[derive(Debug)]
pub enum Failure {
    /// The run gave no answer.
    Run(Error),
    /// The arguments do not go together.
    Usage(String),
    /// The verdict is not the one that `--expect` names.
    Unexpected(String),
    /// Standard output cannot be written.
    Output(io::Error),
}

pub type Outcome = Result<(), Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Run(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

pub struct Session {
    pub common: Common,
    pub out: BufWriter<Stdout>,
}

/// Reads a program from a file, or from standard input if `path` is `-`.
pub fn read_source(path: &Path) -> Result<Source, Error> {
    if path == Path::new("-") { Source::from_reader("<stdin>", io::stdin().lock()) } else { Source::from_file(path) }
}

/// Prints a warning or an error on standard error.
pub fn show(diagnostic: &Diagnostic) {
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    tell(&diagnostic.render(colour));
}

/// Prints a line on standard error. If that is closed there is nobody to tell.
pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

impl Session {
    pub fn new(common: Common) -> Self {
        Self { common, out: BufWriter::with_capacity(1 << 16, io::stdout()) }
    }

    /// Prints one JSON value on a line.
    pub fn json(&mut self, value: &Value) -> io::Result<()> {
        writeln!(self.out, "{value}")
    }

    /// Reports how the command ended.
    pub fn finish(mut self, outcome: Outcome) -> ExitCode {
        let flushed = self.out.flush().map_err(Failure::Output);
        let (status, kind, message) = match outcome.and(flushed) {
            Ok(()) => return ExitCode::SUCCESS,
            Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Err(Failure::Run(error)) => return self.report(&error),
            Err(Failure::Output(error)) => (1, None, format!("cannot write the output: {error}")),
            Err(Failure::Usage(message)) => (2, Some("usage"), message),
            Err(Failure::Unexpected(message)) => (4, None, message),
        };
        tell(&format!("error: {message}"));
        if let Some(kind) = kind {
            self.json_error(json!({"kind": kind, "message": message}));
        }
        ExitCode::from(status)
    }

    /// Tells of an error, and returns its exit status.
    pub fn report(&mut self, error: &Error) -> ExitCode {
        let (status, kind) = match error.kind() {
            ErrorKind::Timeout => (3, "timeout"),
            ErrorKind::Memory => (3, "memory"),
            ErrorKind::Cancelled => (130, "cancelled"),
            _ => (1, "input"),
        };
        let diagnostic = error.diagnostic();
        show(diagnostic);
        let mut fields = json!({"kind": kind, "message": diagnostic.message()});
        if let Some(at) = diagnostic.locations().next() {
            (fields["file"], fields["line"], fields["column"]) = (at.file.into(), at.line.into(), at.column.into());
        }
        fields["notes"] = diagnostic.notes().collect();
        self.json_error(fields);
        ExitCode::from(status)
    }

    fn json_error(&mut self, fields: Value) {
        if self.common.json {
            // The message is on standard error already, and the exit status tells of the failure.
            let _ = self.json(&json!({"error": fields})).and_then(|()| self.out.flush());
        }
    }
}
