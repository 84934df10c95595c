//! What every command shares: output, messages and the exit status.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use std::process::ExitCode;

use elgot::{Diagnostic, Error, ErrorKind};
use serde_json::{Value, json};

use crate::args::Common;

pub const BAD_INPUT: u8 = 1;
pub const BAD_USAGE: u8 = 2;
const LIMIT: u8 = 3;
const UNEXPECTED: u8 = 4;
/// What a shell reports of a program that SIGINT, or SIGPIPE, has ended.
const INTERRUPTED: u8 = 130;
const PIPE_CLOSED: u8 = 141;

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
    /// Whether exit status 0 vouches for a verdict, and so must not come of a closed pipe.
    expects: bool,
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
    pub fn new(common: Common, expects: bool) -> Self {
        Self { common, out: BufWriter::with_capacity(1 << 16, io::stdout()), expects }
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
            Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::from(if self.expects { PIPE_CLOSED } else { 0 });
            }
            Err(Failure::Run(error)) => return self.report(&error),
            Err(Failure::Output(error)) => (BAD_INPUT, None, format!("cannot write the output: {error}")),
            Err(Failure::Usage(message)) => (BAD_USAGE, Some("usage"), message),
            Err(Failure::Unexpected(message)) => (UNEXPECTED, None, message),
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
            ErrorKind::Timeout => (LIMIT, "timeout"),
            ErrorKind::Memory => (LIMIT, "memory"),
            ErrorKind::Cancelled => (INTERRUPTED, "cancelled"),
            _ => (BAD_INPUT, "input"),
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
