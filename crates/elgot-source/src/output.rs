//! Writing files whole, and keeping users' text as text.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Diagnostic, cannot};

/// Writes a file whole or not at all: `fill` writes to a temporary file, which then takes the name `path`.
/// A device or a pipe, which cannot be replaced, is written directly.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Diagnostic> {
    let fill = |file: &std::fs::File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let write = || -> io::Result<()> {
        let existing = std::fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return fill(&std::fs::OpenOptions::new().write(true).open(path)?);
        }
        // Through a link, it is the target that is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let temporary =
            tempfile::Builder::new().prefix(".elgot").make_in(folder, |path| std::fs::File::create_new(path))?;
        if let Some(existing) = existing {
            temporary.as_file().set_permissions(existing.permissions())?;
        }
        fill(temporary.as_file())?;
        temporary.persist(target).map(drop).map_err(|refusal| refusal.error)
    };
    write().map_err(|error| cannot("write", path, &error))
}

/// `text` as a quoted DOT string that Graphviz shows as it stands.
pub fn dot_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            '&' => quoted.push_str("&amp;"),
            _ if character.is_control() => quoted.push(' '),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("f");
        write_whole(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_whole(&path, |out| out.write_all(b"new").and(Err(io::Error::other("full"))));
        assert!(failed.unwrap_err().message.ends_with("full"));
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn dot_text_cannot_leave_its_quotes() {
        assert_eq!(dot_string("a\"];\\N&lt;"), r#""a\"];\\N&amp;lt;""#);
    }
}
