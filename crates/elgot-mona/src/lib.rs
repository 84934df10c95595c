//! The MONA language. Internal to Elgot: use the `elgot` crate.
#![allow(dead_code, unused_imports)]

mod check;
mod error;
mod program;
mod syntax;
mod tree;
