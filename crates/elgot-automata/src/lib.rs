//! Three-valued string and guided tree automata over shared multi-terminal BDDs, with their operations and
//! file formats. Internal to Elgot: use the `elgot` crate.
//!
//! A letter gives a bit to each *track*. Each automaton owns its BDD nodes, so an operation reads old
//! automata and fills a new one, and nothing is ever collected.

mod basic;
pub mod bdd;
mod context;
pub mod dfa;
pub mod gta;
mod sets;
mod status;
mod text;

pub use basic::{Basic, Order};
pub use bdd::Track;
pub use context::{Context, Pause, Tuning};
pub use dfa::Dfa;
pub use gta::{Gta, Guide, SpaceSet, TreeBasic};
pub use status::{Connective, Padding, Size, Status, Strictness};
