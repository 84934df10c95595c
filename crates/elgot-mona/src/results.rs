//! Results in the user's terms. The `elgot` crate exports these types, so they are stable.

use std::fmt;
use std::time::Duration;

/// What is known of a formula, over the values that its restrictions and assertions allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Some values make it true, and none make it false.
    Valid,
    /// Some values make it true, and some make it false.
    Satisfiable,
    /// No values make it true.
    Unsatisfiable,
}

impl Verdict {
    /// `valid`, `satisfiable` or `unsatisfiable`.
    pub fn name(self) -> &'static str {
        ["valid", "satisfiable", "unsatisfiable"][self as usize]
    }
}

/// The value of a variable. It is displayed as MONA prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Of a `var0`.
    Boolean(bool),
    /// Of a `var1` in string mode.
    Position(usize),
    /// Of a `var2` in string mode, in ascending order.
    Set(Vec<usize>),
    /// Of a `var1` in tree mode: `root.01`, or `root(u).01` in a declared universe, or `u:Fork.left` if it has a type.
    Node(String),
    /// Of a `var2` in tree mode: positions as in [`Value::Node`], in preorder.
    Nodes(Vec<String>),
    /// Of a `tree` variable: the position of its root, and then its term, as in `u:Fork.left.Fork(Leaf,Leaf)`.
    Tree(String),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(value) => write!(out, "{value}"),
            Self::Position(position) => write!(out, "{position}"),
            Self::Node(text) | Self::Tree(text) => out.write_str(text),
            Self::Nodes(names) => write!(out, "{{{}}}", names.join(",")),
            Self::Set(positions) => {
                let separators = std::iter::once("").chain(std::iter::repeat(","));
                out.write_str("{")?;
                separators.zip(positions).try_for_each(|(separator, position)| write!(out, "{separator}{position}"))?;
                out.write_str("}")
            }
        }
    }
}

/// Values for a program's free variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// Each variable's name and value, in order of declaration.
    pub values: Vec<(String, Value)>,
    /// In string mode, the number of positions in the string. Under `m2l-str` it is part of the model.
    pub length: Option<usize>,
}

/// The work that was done on one part of the source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hotspot {
    /// The source's name.
    pub file: String,
    /// Where the subformula starts, from 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// The subformula's beginning, on one line.
    pub text: String,
    /// The time of its own operations, without those of its subformulas.
    pub time: Duration,
    /// How many operations there were.
    pub steps: usize,
    /// The most states that one of them made.
    pub states: usize,
    /// The most BDD nodes that one of them made.
    pub nodes: usize,
}
