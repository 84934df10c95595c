//! Text to syntax tree, for the whole grammar of the manual's appendix A.

pub mod ast;
mod declarations;
mod expressions;
mod lexer;
mod parser;
mod trees;

pub use declarations::parse;
