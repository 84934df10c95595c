//! The files of one run, and places in them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::{Diagnostic, decode};

/// A file among [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text. The default is the start of the first file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// A range of `file`. [`SourceFile::new`] has checked that every offset fits.
    #[inline]
    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The least span that holds both, or `self` if they are in different files.
    #[inline]
    pub fn to(self, other: Self) -> Self {
        if self.file != other.file {
            return self;
        }
        Self { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// A place as a person reads it. It does not borrow from the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// The line, cut to the neighbourhood of the place if it is long.
    pub excerpt: String,
    /// The bytes of `excerpt` that are meant.
    pub highlight: std::ops::Range<usize>,
}

impl Place {
    /// The place of `range` within `text`, which is line number `line` of `file`.
    pub fn in_line(file: &str, line: usize, text: &str, range: std::ops::Range<usize>) -> Self {
        const CONTEXT: usize = 60;
        let floor = |at: usize| (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let start = floor(range.start);
        let end = floor(range.end.clamp(start, start + CONTEXT));
        let (from, to) = (floor(start.saturating_sub(CONTEXT)), floor(end + CONTEXT));
        let (before, after) = (if from > 0 { "..." } else { "" }, if to < text.len() { "..." } else { "" });
        Self {
            file: file.to_owned(),
            line,
            column: text[..start].chars().count() + 1,
            excerpt: format!("{before}{}{after}", &text[from..to]),
            highlight: before.len() + start - from..before.len() + end - from,
        }
    }
}

/// Decoded text with its name.
#[derive(Debug)]
pub struct SourceFile {
    name: String,
    path: Option<PathBuf>,
    text: String,
    line_ends: OnceLock<Vec<u32>>,
}

/// The error for an `action` on `path`, such as "read", that the system refused.
pub fn cannot(action: &str, path: &Path, error: &std::io::Error) -> Diagnostic {
    let reason = error.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default();
    Diagnostic::error(format!("cannot {action} '{}': {reason}", path.display()))
}

/// Reads a whole file.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    std::fs::read(path).map_err(|error| cannot("read", path, &error))
}

impl SourceFile {
    /// Decodes `bytes`. `path` is where they came from, if from a file.
    pub fn new(name: impl Into<String>, path: Option<PathBuf>, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        let name = name.into();
        let text = decode(&name, bytes)?;
        if u32::try_from(text.len()).is_err() {
            return Err(Diagnostic::error(format!("cannot read '{name}': a program may be at most 4 GB")));
        }
        Ok(Self { name, path, text, line_ends: OnceLock::new() })
    }

    /// Reads and decodes a file.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::new(path.display().to_string(), Some(path.to_owned()), read_bytes(path)?)
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the text came from, if from a file.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The text, with LF line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The path that `relative` means when this file names it.
    pub fn beside(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.path().and_then(Path::parent).unwrap_or(Path::new("")).join(relative)
    }

    fn line_ends(&self) -> &[u32] {
        self.line_ends.get_or_init(|| memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32).collect())
    }

    /// The number, from 1, of the line that holds byte `offset`.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_ends().partition_point(|&end| end < offset) + 1
    }
}

/// The files that spans refer to.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    /// Adds a file.
    pub fn add(&mut self, file: impl Into<Arc<SourceFile>>) -> FileId {
        self.files.push(file.into());
        FileId(u32::try_from(self.files.len() - 1).expect("memory ends before file numbers do"))
    }

    /// The file with this id. Clone it to read its text while adding others.
    pub fn file(&self, id: FileId) -> &Arc<SourceFile> {
        &self.files[id.0 as usize]
    }

    /// The text under `span`.
    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.start as usize..span.end as usize]
    }

    /// Where `span` starts, and its part of that line.
    pub fn place(&self, span: Span) -> Place {
        let file = self.file(span.file);
        let (line, ends) = (file.line_of(span.start), file.line_ends());
        let first = if line == 1 { 0 } else { ends[line - 2] as usize + 1 };
        let last = ends.get(line - 1).map_or(file.text.len(), |&end| end as usize);
        let range = span.start as usize - first..span.end.max(span.start) as usize - first;
        Place::in_line(&file.name, line, &file.text[first..last], range)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_in_a_long_line_is_cut_to_its_neighbourhood() {
        let text = format!("a\n{}oops{}\n", "é".repeat(1000), "y".repeat(1000));
        let mut sources = Sources::default();
        let file = sources.add(SourceFile::new("f", None, text.clone().into()).unwrap());
        let place = sources.place(Span::new(file, 2002..2006));
        assert_eq!((place.line, place.column, &place.excerpt[place.highlight]), (2, 1001, "oops"));
        assert!(place.excerpt.len() < 200);
        assert_eq!(sources.place(Span::new(file, text.len()..text.len())).line, 3);
    }
}
