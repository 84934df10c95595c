//! A program's text, and the errors that point into it.

use std::sync::Arc;

use elgot_source::{Diagnostic, Error, FileId, Place, SourceFile, Sources, Span, wording};

/// The one file of a program.
#[derive(Debug)]
pub struct Text {
    sources: Sources,
    file: FileId,
}

impl Text {
    /// The text of `file`.
    pub fn new(file: Arc<SourceFile>) -> Self {
        let mut sources = Sources::default();
        let file = sources.add(file);
        Self { sources, file }
    }

    pub(crate) fn whole(&self) -> &str {
        self.sources.file(self.file).text()
    }

    pub(crate) fn span(&self, range: std::ops::Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        self.sources.file(self.file).name()
    }

    /// The text under `span`.
    pub fn get(&self, span: Span) -> &str {
        self.sources.text(span)
    }

    /// Where `span` is.
    pub fn place(&self, span: Span) -> Place {
        self.sources.place(span)
    }

    /// An error at `span`.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.sources, span)
    }

    /// A warning at `span`.
    pub fn warning(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(message).at(&self.sources, span)
    }

    /// The error for a name that is declared at `span` and was at `first` already.
    pub fn twice(&self, span: Span, first: Span) -> Diagnostic {
        self.error(span, format!("'{}' is declared twice", self.get(span))).label(&self.sources, first, "first here")
    }

    /// The error for the name at `span`, which is no `what`. It suggests one of those that are `known`.
    pub fn unknown<'k>(&self, span: Span, what: &str, known: impl IntoIterator<Item = &'k str>) -> Diagnostic {
        let name = self.get(span);
        self.error(span, format!("there is no {what} called '{name}'")).suggesting(name, known)
    }

    /// The error for declaring the name at `span`, which the language has taken.
    pub fn built_in(&self, span: Span) -> Diagnostic {
        self.error(span, format!("'{}' is built in", self.get(span)))
    }

    /// Requires that the function whose name is at `span` is given as many arguments as it takes.
    pub fn check_arity(&self, span: Span, wanted: usize, given: usize) -> Result<(), Diagnostic> {
        if wanted == given {
            return Ok(());
        }
        let wanted = wording::count(wanted, "argument");
        Err(self.error(span, format!("'{}' takes {wanted}, but is given {given}", self.get(span))))
    }

    /// The error for a limit that was reached during work on `span`. An error that has a place keeps it.
    pub fn stopped(&self, cause: impl Into<Error>, span: Span) -> Error {
        cause.into().during(&self.sources, span)
    }
}
