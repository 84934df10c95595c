//! What a run computes and prints. The `elgot` crate exports these types, so they are stable.

use std::path::PathBuf;

/// A way to print an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// States and transitions, a line each: `-w`.
    Listing,
    /// A drawing for Graphviz: `-gw`.
    Graphviz,
    /// The format of `.dfa` and `.gta` files: `-xw`.
    External,
}

/// MONA's flags, and ours. By default everything is off, as in `elgot mona --as-manual FILE`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Build each formula's automaton, and print it in this way.
    pub automaton: Option<Format>,
    /// `-u`: turn don't-care into reject in the automata that are printed or exported.
    pub unrestrict: bool,
    /// `-m`: `m2l-str` uses `lastpos` in place of `allpos`.
    pub last_position: bool,
    /// Where MONA 1.4-18 answers for another formula than the one written, give its answer and a warning. `elgot mona`
    /// sets this unless it is given `--as-manual`.
    pub mona_faults: bool,
    /// `-e`: keep the automata of predicates under this folder, and reuse those that are there.
    pub library: Option<PathBuf>,
    /// `-o0`: run the formula as it is written.
    pub no_rewrites: bool,
    /// The names of optimisations to switch off.
    pub without: Vec<String>,
    /// `-q`: print no headings and no summary. The automaton is then built only if it is printed.
    pub quiet: bool,
    /// `-n`: print no verdicts and no examples.
    pub no_analysis: bool,
    /// `-t`: print the time that each kind of operation took.
    pub times: bool,
    /// `-s`: print each operation.
    pub statistics: bool,
    /// `-i`: print each operation, and the automaton that it gave.
    pub intermediate: bool,
    /// `-d`: print the symbol table and the core formulas.
    pub dump: bool,
    /// `-gd`: print the core formulas as a drawing for Graphviz.
    pub draw_formulas: bool,
    /// `--profile`: find the subformulas that take the most time and states.
    pub profile: bool,
    /// `-f`: print examples as plain binary trees.
    pub tree_style: bool,
    /// `-h`: in tree mode, print the automaton with the statuses that each state can lead to.
    pub inherited_acceptance: bool,
    /// `-gs`: in tree mode, print the satisfying example as a drawing for Graphviz.
    pub draw_example: bool,
    /// `-gc`: in tree mode, print the counter-example as a drawing for Graphviz.
    pub draw_counterexample: bool,
}
