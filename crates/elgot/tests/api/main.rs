//! The `elgot` crate, as a program that depends on it sees it.

mod automata;
mod fuzzed;
mod promises;
mod toupie;
mod typed;
