//! Labelled transition systems in compact arrays, their labels' values, and `.aut` files.
//! Internal to Elgot: use the `elgot` crate.

mod builder;
mod label;
mod pattern;
mod read;
mod system;
mod write;

pub use label::{Action, Label, Value, unescape};
pub use pattern::{Pattern, PatternError};
pub use read::{ReadOptions, read};
pub use system::{Edge, LabelId, Lts, State, Transition};
pub use write::write_aut;
