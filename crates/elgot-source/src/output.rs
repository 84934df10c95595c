//! Writing files whole, and keeping users' text as text.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Diagnostic, cannot};

/// Writes a file whole or not at all: `fill` writes to a temporary file, which then takes the name `path`.
/// A device or a pipe, which cannot be replaced, is written directly.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Diagnostic> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let write = || -> io::Result<()> {
        let existing = std::fs::metadata(path).ok();
        if let Some(existing) = &existing {
            // This also refuses a file that is protected from writing, which renaming would not.
            let file = File::options().append(true).open(path)?;
            if !existing.is_file() || names_an_open_stream(path) {
                return fill(&file);
            }
        }
        // Through a link, it is the target that is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let complete = |file: &File| {
            existing.as_ref().map_or(Ok(()), |existing| file.set_permissions(existing.permissions()))?;
            fill(file)
        };
        let mut names = tempfile::Builder::new();
        names.prefix(".elgot");
        let temporary = match nameless::create(folder) {
            Some(file) => complete(&file)
                .and_then(|()| names.make_in(folder, |name| nameless::link(&file, name)))?
                .into_temp_path(),
            None => {
                let named = names.make_in(folder, |name| File::create_new(name))?;
                complete(named.as_file()).map(|()| named.into_temp_path())?
            }
        };
        temporary.persist(target).map_err(|refusal| refusal.error)
    };
    write().map_err(|error| cannot("write", path, &error))
}

/// Such a name may lead to a file that the shell has opened, and that holds other output.
fn names_an_open_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|stream| path.starts_with(stream))
}

/// A file that gets its name only once it is whole leaves nothing behind if a signal ends the process.
#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    /// `None` where the file system has no such files, or there is no `/proc` by which to name one.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&alias(&file)).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, alias(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn alias(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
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
    #[cfg(target_os = "linux")]
    fn a_file_has_no_name_while_it_is_written() {
        let folder = tempfile::tempdir().unwrap();
        let names = || std::fs::read_dir(folder.path()).unwrap().count();
        let expected = usize::from(nameless::create(folder.path()).is_none());
        write_whole(&folder.path().join("f"), |out| write!(out, "{}", names())).unwrap();
        assert_eq!(std::fs::read_to_string(folder.path().join("f")).unwrap(), expected.to_string());
        assert_eq!(names(), 1);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn an_open_stream_keeps_what_it_has() {
        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"old, ").unwrap();
        let stream = format!("/dev/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&log));
        write_whole(stream.as_ref(), |out| out.write_all(b"new")).unwrap();
        assert_eq!(std::fs::read(log.path()).unwrap(), b"old, new");
    }

    #[test]
    fn dot_text_cannot_leave_its_quotes() {
        assert_eq!(dot_string("a\"];\\N&lt;"), r#""a\"];\\N&amp;lt;""#);
    }
}
