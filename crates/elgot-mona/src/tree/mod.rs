//! Tree mode: guides, universes, recursive types, and the output of tree automata and examples.

mod check;
