//! Errors, each in two forms: MONA's lines for standard output, and a diagnostic for people.

use elgot_budget::Exhausted;
use elgot_source::{Diagnostic, Sources, Span};

use crate::syntax::ast::At;

/// Why a run gave no answer.
#[derive(Debug)]
pub struct Error {
    /// For people.
    pub error: elgot_source::Error,
    /// For an error in the input, what MONA prints before `Execution aborted`, with no last line end.
    pub classic: Option<Box<str>>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl From<Exhausted> for Error {
    fn from(cause: Exhausted) -> Self {
        Self { error: cause.into(), classic: None }
    }
}

impl Error {
    pub(crate) fn new(classic: impl Into<Box<str>>, diagnostic: Diagnostic) -> Self {
        Self { error: diagnostic.into(), classic: Some(classic.into()) }
    }

    /// MONA's form for errors of syntax, which gives only the line.
    pub(crate) fn near(sources: &Sources, span: Span, classic: &str, diagnostic: Diagnostic) -> Self {
        let file = sources.file(span.file);
        Self::new(
            format!("Error in file '{}' near line {}: {classic}", file.name(), file.line_of(span.start)),
            diagnostic,
        )
    }

    /// MONA's form for errors of names and types.
    pub(crate) fn at(sources: &Sources, at: impl Into<At>, classic: &str, diagnostic: Diagnostic) -> Self {
        Self::new(format!("Error in file {}\n{classic}", pointer(sources, at.into())), diagnostic)
    }

    /// MONA's form for errors that it finds while it builds automata.
    pub(crate) fn late(sources: &Sources, at: At, classic: &str, diagnostic: Diagnostic) -> Self {
        Self::new(format!("\nError: {}\n{classic}", pointer(sources, at)), diagnostic)
    }

    /// Gives a limit a place, unless it has one.
    pub(crate) fn during(self, sources: &Sources, span: Span) -> Self {
        Self { error: self.error.during(sources, span), ..self }
    }
}

/// A place as MONA shows it: the file, line and column; a window on the line; and a caret.
pub(crate) fn pointer(sources: &Sources, at: At) -> String {
    const WINDOW: usize = 76;
    const LAST_COLUMN_IN_FIRST_WINDOW: usize = 73;
    const BEFORE_THE_CARET: usize = 39;
    let file = sources.file(at.span.file);
    let (text, mark) = (file.text().as_bytes(), at.mark as usize);
    let first = memchr::memrchr(b'\n', &text[..mark]).map_or(0, |end| end + 1);
    let column = mark - first + 1;
    let start = if column > LAST_COLUMN_IN_FIRST_WINDOW { mark - BEFORE_THE_CARET } else { first };
    let shown: Vec<u8> = text[start..].iter().copied().take(WINDOW).take_while(|&byte| byte != b'\n').collect();
    let indent: String = (start..=mark).map(|at| if text.get(at) == Some(&b'\t') { '\t' } else { ' ' }).collect();
    let (line, shown) = (file.line_of(at.mark), String::from_utf8_lossy(&shown));
    format!("'{}' line {line} column {column}\n  {shown}\n {indent}^", file.name())
}
