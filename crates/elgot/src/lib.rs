//! Elgot decides logics of finite-state things.
//!
//! Each language has a module, which runs a [`Source`] under a [`Budget`] and returns typed results or an
//! [`Error`]. Nothing here prints, exits or keeps global state. Each module's `Options` is made by `default()`, and
//! its fields are then set.

pub mod automata;
mod budget;
pub mod draw;
mod error;
pub mod fido;
pub mod lisa;
pub mod mcl;
pub mod mona;
mod source;
mod switches;
pub mod toupie;
mod typed;

pub use budget::{Budget, Progress};
pub use error::{Diagnostic, Error, ErrorKind, Location};
pub use source::{Source, write_file};
