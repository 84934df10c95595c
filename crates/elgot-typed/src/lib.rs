//! What FIDO and LISA share. Internal to Elgot: use the `elgot` crate.
//!
//! A front end reads [`Tokens`], lays its labelled trees out as binary ones with a [`Layout`], and states its program
//! in a [`Logic`], which keeps the user's names. The resulting [`Problem`] is either decided as a formula graph or
//! written as a MONA program. A [`Model`] reads an example's bits, and [`unfold`] turns them into a [`Tree`].

mod connective;
mod graph;
mod layout;
mod lexer;
pub mod logic;
mod model;
mod names;
mod parse;
mod problem;
pub mod testing;
mod text;
mod tokens;
mod value;
mod variables;
mod write;

pub use connective::Connective;
pub use elgot_mso::{Automaton, Optimisation, Optimisations};
pub use elgot_source::{Error, Result};
pub use layout::{Layout, bits_for};
pub use lexer::Kind;
pub use logic::Logic;
pub use model::{Cursor, Model};
pub use parse::Parse;
pub use problem::{Decision, Problem, Values};
pub use text::Text;
pub use tokens::{Name, Tokens};
pub use value::{Node, Sprout, Tree, Value, path_to, unfold};
pub use variables::{Bound, Visible};
