//! Programs in, files out.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use elgot_source::SourceFile;

use crate::Error;

/// The text of a program, with the name that messages call it by.
///
/// Bytes may be UTF-8 with or without a byte-order mark, UTF-16 with one, or else Windows-1252. Lines may
/// end in LF, CRLF or CR.
#[derive(Clone, Debug)]
pub struct Source(pub(crate) Arc<SourceFile>);

impl Source {
    fn new(file: Result<SourceFile, elgot_source::Diagnostic>) -> Result<Self, Error> {
        file.map(|file| Self(Arc::new(file))).map_err(Error::of)
    }

    /// A program in memory. Files that it includes are relative to the working directory.
    pub fn from_text(name: &str, text: &str) -> Result<Self, Error> {
        Self::new(SourceFile::new(name, None, text.into()))
    }

    /// Reads a file. Files that it includes are relative to it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(SourceFile::read(path.as_ref()))
    }

    /// Reads a stream to its end.
    pub fn from_reader(name: &str, mut reader: impl Read) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let read = reader.read_to_end(&mut bytes).map_err(|error| elgot_source::cannot("read", name.as_ref(), &error));
        Self::new(read.and_then(|_| SourceFile::new(name, None, bytes)))
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        self.0.text()
    }
}

/// Writes a file whole or not at all.
pub fn write_file(path: impl AsRef<Path>, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    elgot_source::write_whole(path.as_ref(), fill).map_err(Error::of)
}
