//! The error of every reader and front end.

use elgot_budget::Exhausted;

use crate::{Diagnostic, Sources, Span};

/// Why a run has no result.
#[derive(Debug)]
pub enum Error {
    /// The input is wrong, or a file cannot be read or written.
    Input(Diagnostic),
    /// A limit was reached. The diagnostic says which, and points at the work in hand if that is known.
    Limit(Box<Exhausted>, Diagnostic),
}

/// A result with this error, which takes two words.
pub type Result<T> = std::result::Result<T, Error>;

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic)
    }
}

impl From<Exhausted> for Error {
    #[cold]
    fn from(cause: Exhausted) -> Self {
        Self::limit(cause, |diagnostic| diagnostic)
    }
}

impl Error {
    /// The error for a limit. `explain` adds to the plain message.
    #[cold]
    pub fn limit(cause: Exhausted, explain: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        Self::Limit(Box::new(cause), explain(Diagnostic::error(cause.to_string())))
    }

    /// Explains a limit that has no place yet. Any other error stays as it is.
    #[cold]
    pub fn explained(self, explain: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        match self {
            Self::Limit(cause, diagnostic) if diagnostic.labels.is_empty() => Self::Limit(cause, explain(diagnostic)),
            _ => self,
        }
    }

    /// Says that `span` was being worked on, if this is a limit that has no place yet.
    pub fn during(self, sources: &Sources, span: Span) -> Self {
        self.explained(|diagnostic| diagnostic.label(sources, span, "while working on this"))
    }
}
