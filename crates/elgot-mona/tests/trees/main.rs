//! Tree mode: random programs against enumeration, and chosen ones against their known results.

mod known;
mod random;

use std::sync::Arc;

use elgot_budget::Budget;
use elgot_mona::{Error, Options, Report};
use elgot_source::SourceFile;

/// Runs a program with `-q` and whatever `choose` adds. Gives what was printed on the way too.
fn run(text: &str, choose: impl FnOnce(&mut Options)) -> Result<(Report, Vec<u8>), Error> {
    let (mut options, mut log) = (Options::default(), Vec::new());
    options.quiet = true;
    choose(&mut options);
    let source = Arc::new(SourceFile::new("test.mona", None, text.into()).unwrap());
    elgot_mona::run(source, &options, &Budget::default(), &mut log).map(|report| (report, log))
}
