//! Errors and warnings.

use std::fmt;

use elgot_budget::Exhausted;

/// An error or a warning, with its places in the source.
#[derive(Clone, Debug)]
pub struct Diagnostic(pub(crate) elgot_source::Diagnostic);

/// A place in a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The source's name.
    pub file: &'a str,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// What is there. It may be empty.
    pub remark: &'a str,
}

impl Diagnostic {
    /// One line that says what is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The places concerned, the main one first.
    pub fn locations(&self) -> impl Iterator<Item = Location<'_>> {
        self.0.labels.iter().map(|label| Location {
            file: &label.place.file,
            line: label.place.line,
            column: label.place.column,
            remark: &label.remark,
        })
    }

    /// Advice, a line each.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.0.notes.iter().map(String::as_str)
    }

    /// The message with its source lines and carets, in ANSI colours if `colour`.
    pub fn render(&self, colour: bool) -> String {
        self.0.render(colour)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is wrong, or a file cannot be read or written.
    Input,
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached, or a structure outgrew its indices.
    Memory,
    /// The budget was cancelled.
    Cancelled,
}

/// A run that ended without an answer.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Diagnostic,
    /// What MONA says of it, if it is an error in a MONA program.
    classic: Option<Box<str>>,
}

impl Error {
    /// The public form of an internal error. It is no `From`, which would put internal types in the API.
    pub(crate) fn of(error: impl Into<elgot_source::Error>) -> Self {
        let (kind, diagnostic) = match error.into() {
            elgot_source::Error::Input(diagnostic) => (ErrorKind::Input, diagnostic),
            elgot_source::Error::Limit(cause, diagnostic) => match *cause {
                Exhausted::Time(_) | Exhausted::Fuel => (ErrorKind::Timeout, diagnostic),
                Exhausted::Memory(_) | Exhausted::Capacity(_) => (ErrorKind::Memory, diagnostic),
                Exhausted::Cancelled => (ErrorKind::Cancelled, diagnostic),
            },
        };
        Self { kind, diagnostic: Diagnostic(diagnostic), classic: None }
    }

    pub(crate) fn of_mona(error: elgot_mona::Error) -> Self {
        Self { classic: error.classic, ..Self::of(error.error) }
    }

    /// An error in the arguments of a call, which has no place in a source.
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::of(elgot_source::Diagnostic::error(message))
    }

    /// As [`Self::of`]. A limit that has no place gets a note on what was being done.
    pub(crate) fn during(error: impl Into<elgot_source::Error>, note: impl Into<String>) -> Self {
        Self::of(error.into().explained(|diagnostic| diagnostic.note(note)))
    }

    pub(crate) fn classic(&self) -> Option<&str> {
        self.classic.as_deref()
    }

    /// Why there is no answer.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message and its places.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(out)
    }
}

impl std::error::Error for Error {}
