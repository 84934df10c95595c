//! Users' text, in and out: decoding, spans, diagnostics, quoting and whole-file writes.
//! Internal to Elgot: use the `elgot` crate.

mod decode;
mod diagnostic;
mod error;
mod output;
mod render;
mod sources;
pub mod wording;

pub use decode::{decode, decode_slice};
pub use diagnostic::{Diagnostic, Label, Report, Severity, suggest};
pub use error::{Error, Result};
pub use output::{dot_string, write_whole};
pub use sources::{FileId, Place, SourceFile, Sources, Span, cannot, read_bytes};

/// The deepest nesting of brackets and operators that any parser accepts.
pub const MAX_NESTING: usize = 250_000;

/// Runs `step` with room on the stack, growing it on the heap if need be. Wrap the body of every function
/// that recurses on the depth of users' input, and mind that dropping a boxed tree recurses too.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, step)
}
