//! Errors and warnings about users' input.

use crate::{Place, Sources, Span};

/// Whether a diagnostic stops the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A place, with a remark that may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// Where.
    pub place: Place,
    /// What is there.
    pub remark: String,
}

/// The contents of a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// Whether it stops the run.
    pub severity: Severity,
    /// One line, in lower case and with no full stop.
    pub message: String,
    /// The main place first.
    pub labels: Vec<Label>,
    /// Advice, a line each.
    pub notes: Vec<String>,
}

/// A message with its places in the source. It is boxed, so that results stay small, and borrows nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Report>);

impl std::ops::Deref for Diagnostic {
    type Target = Report;

    fn deref(&self) -> &Report {
        &self.0
    }
}

impl Diagnostic {
    fn new(severity: Severity, message: String) -> Self {
        Self(Box::new(Report { severity, message, labels: Vec::new(), notes: Vec::new() }))
    }

    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    /// Adds a place. The first is the main one.
    pub fn at(self, sources: &Sources, span: Span) -> Self {
        self.label(sources, span, "")
    }

    /// Adds a place with a remark.
    pub fn label(self, sources: &Sources, span: Span, remark: impl Into<String>) -> Self {
        self.label_place(sources.place(span), remark)
    }

    /// Adds a place in a file that is not among the [`Sources`].
    pub fn label_place(mut self, place: Place, remark: impl Into<String>) -> Self {
        self.0.labels.push(Label { place, remark: remark.into() });
        self
    }

    /// Adds a line of advice.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Adds "did you mean" if one of `known` is near to `name`.
    pub fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match suggest(name, known) {
            Some(near) => self.note(format!("did you mean '{near}'?")),
            None => self,
        }
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(Label { place, .. }) = self.labels.first() {
            write!(out, "{}:{}:{}: ", place.file, place.line, place.column)?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// The name among `known` that `name` is most likely a misspelling of. The order of `known` does not matter.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The distance is quadratic, and nobody types a name this long.
    const LONGEST: usize = 200;
    let (lower, allowed) = (name.to_lowercase(), (name.chars().count() + 1) / 3);
    known
        .into_iter()
        .filter(|&other| other != name && other.len() <= LONGEST && other.len().abs_diff(name.len()) <= allowed)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_names_are_suggested() {
        let known = ["queue", "P", "length"];
        assert_eq!(suggest("qeueu", known), Some("queue"));
        assert_eq!(suggest("p", known), Some("P"));
        assert_eq!(suggest("x", known), None);
    }
}
