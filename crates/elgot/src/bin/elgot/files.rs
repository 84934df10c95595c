//! The files that a command is given.

use std::io;
use std::path::Path;

use elgot::mcl::{ReadOptions, System};
use elgot::{Budget, Error, Source};

use crate::session::{Failure, Outcome};

const STANDARD_INPUT: &str = "<stdin>";

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads a program from a file, or from standard input if `path` is `-`.
pub fn read_source(path: &Path) -> Result<Source, Error> {
    if is_standard_stream(path) {
        Source::from_reader(STANDARD_INPUT, io::stdin().lock())
    } else {
        Source::from_file(path)
    }
}

/// As [`read_source`], for a transition system.
pub fn read_system(path: &Path, options: &ReadOptions, budget: &Budget) -> Result<System, Error> {
    if is_standard_stream(path) {
        System::from_reader(STANDARD_INPUT, io::stdin(), options, budget)
    } else {
        System::from_file(path, options, budget)
    }
}

/// Refuses to read standard input twice, and to write over an input.
pub fn check_apart(
    inputs: impl IntoIterator<Item: AsRef<Path>>,
    outputs: impl IntoIterator<Item: AsRef<Path>>,
) -> Outcome {
    let (streams, files): (Vec<_>, Vec<_>) = inputs.into_iter().partition(|path| is_standard_stream(path.as_ref()));
    if streams.len() > 1 {
        return Err(Failure::Usage("only one of the files can be standard input".into()));
    }
    for output in outputs {
        let output = output.as_ref();
        let Some(target) = output.canonicalize().ok().filter(|path| path.is_file()) else { continue };
        if files.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|input| input == target)) {
            return Err(Failure::Usage(format!("writing '{}' would overwrite an input", output.display())));
        }
    }
    Ok(())
}
