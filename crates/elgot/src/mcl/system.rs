//! Transition systems: reading, listing, renaming and writing them.

use std::io::{self, Read, Write};
use std::path::Path;

use elgot_lts::{Label, Lts, Pattern};

use crate::{Budget, Diagnostic, Error};

/// A labelled transition system, from an `.aut` file or as the witness of a verdict.
#[derive(Debug)]
pub struct System {
    pub(crate) lts: Lts,
    pub(super) warnings: Vec<Diagnostic>,
}

/// A transition, with the state numbers of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition<'a> {
    /// The state that it leaves.
    pub source: u32,
    /// Its label, without quotes.
    pub label: &'a str,
    /// The state that it enters.
    pub target: u32,
}

/// How to read a system.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Reads a file with fewer transitions than its header announces as it is, with a warning. Otherwise it is refused.
    pub allow_truncated: bool,
}

/// A rule that gives labels another text.
#[derive(Clone, Debug)]
pub struct Renaming {
    written: String,
    pattern: Pattern,
    replacement: String,
}

fn unusable(pattern: &str, why: &str) -> Error {
    Error::invalid(format!("cannot use the pattern '{pattern}': {why}"))
}

impl Renaming {
    /// Replaces each whole label that matches `pattern`, a POSIX basic regular expression. In `replacement`,
    /// `\1` to `\9` stand for its groups, `\0` for the label, and `\\` for a backslash.
    pub fn new(pattern: &str, replacement: &str) -> Result<Self, Error> {
        if replacement.contains(['\n', '\r']) {
            return Err(unusable(pattern, "a label cannot hold a line end"));
        }
        let compiled =
            Pattern::new(pattern).and_then(|pattern| pattern.check_replacement(replacement).map(|()| pattern));
        let compiled = compiled.map_err(|why| unusable(pattern, &why))?;
        Ok(Self { written: pattern.to_owned(), pattern: compiled, replacement: replacement.to_owned() })
    }
}

impl System {
    /// Reads an `.aut` file, which may be compressed with gzip or zstd.
    pub fn from_file(path: impl AsRef<Path>, options: &ReadOptions, budget: &Budget) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = std::fs::File::open(path).map_err(|error| Error::of(elgot_source::cannot("read", path, &error)))?;
        Self::from_reader(&path.display().to_string(), file, options, budget)
    }

    /// As [`Self::from_file`], from a stream that messages call `name`.
    pub fn from_reader(
        name: &str,
        reader: impl Read + Send,
        options: &ReadOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let options = elgot_lts::ReadOptions { allow_truncated: options.allow_truncated, ..Default::default() };
        let read = elgot_lts::read(name, reader, options, &budget.0);
        let (lts, warnings) = read.map_err(|error| Error::during(error, format!("'{name}' was being read")))?;
        Ok(Self { lts, warnings: warnings.into_iter().map(Diagnostic).collect() })
    }

    /// Warnings about a header that does not fit the file, and about renamings that matched nothing.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The number of the initial state.
    pub fn initial_state(&self) -> u32 {
        self.lts.number(self.lts.initial())
    }

    /// How many states are initial or have a transition. It takes a pass over the transitions.
    pub fn state_count(&self) -> usize {
        self.lts.used_state_count()
    }

    /// How many transitions there are.
    pub fn transition_count(&self) -> usize {
        self.lts.edges().len()
    }

    /// Each label once.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &str> {
        self.lts.labels().iter().map(Label::text)
    }

    /// Every transition. Those of one state come together, in the order of the file.
    pub fn transitions(&self) -> impl Iterator<Item = Transition<'_>> {
        self.lts.transitions().map(|elgot_lts::Transition { source, label, target }| Transition {
            source,
            label,
            target,
        })
    }

    /// Applies to each label the first of `rules` that matches it. To hide labels, rename them to an invisible one.
    pub fn rename(&mut self, rules: &[Renaming], budget: &Budget) -> Result<(), Error> {
        if rules.is_empty() {
            return Ok(());
        }
        let mut unused: Vec<_> = rules.iter().map(Some).collect();
        self.lts.relabel(|label| {
            budget.0.check().map_err(|cause| Error::during(cause, "labels were being renamed"))?;
            for (rule, unused) in rules.iter().zip(&mut unused) {
                let renamed =
                    rule.pattern.replace(label, &rule.replacement).map_err(|why| unusable(&rule.written, &why))?;
                if renamed.is_some() {
                    *unused = None;
                    return Ok(renamed);
                }
            }
            Ok(None)
        })?;
        self.warnings.extend(unused.into_iter().flatten().map(|rule| {
            let warning =
                elgot_source::Diagnostic::warning(format!("the pattern '{}' applies to no label", rule.written));
            Diagnostic(warning.note("a pattern must match a whole label, so 'SEND.*' is needed for \"SEND !1\""))
        }));
        Ok(())
    }

    /// Writes the system as `.aut`.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        elgot_lts::write_aut(&self.lts, &mut out)
    }
}
