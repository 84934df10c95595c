//! From text to a syntax tree: tokens, then macros and libraries, then the grammar.

mod data;
mod lexer;
mod macros;
mod parser;
mod regular;
mod state;
pub(crate) mod tree;

pub(crate) use macros::{expand, spell};
pub(crate) use parser::parse;
