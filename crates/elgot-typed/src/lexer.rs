//! The kinds of token of both languages.

use logos::Logos;

/// A kind of token. The papers' symbols stand beside their ASCII forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\n\f\u{a0}]+", skip r"#[^\n]*")]
#[allow(missing_docs)]
pub enum Kind {
    #[regex(r"[\p{L}_][\p{L}0-9_']*")]
    Name,
    #[regex("[0-9]+")]
    Number,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("::")]
    Colons,
    #[token(".")]
    Dot,
    #[token("..")]
    Dots,
    #[token("?")]
    Question,
    #[token("=")]
    Equal,
    #[token("==")]
    Equals,
    #[regex("!=|<>|~=|≠")]
    Unequal,
    #[token("<")]
    Less,
    #[regex("<=|≤")]
    LessEqual,
    #[token(">")]
    Greater,
    #[regex(">=|≥")]
    GreaterEqual,
    #[regex("~|¬")]
    Not,
    #[regex(r"&|\^|∧")]
    And,
    #[regex(r"\||∨")]
    Or,
    #[regex("=>|⇒")]
    Implies,
    #[regex("<=>|⇔")]
    Iff,
    #[regex("->|↦|→")]
    Arrow,
    #[token("∀")]
    Forall,
    #[token("∃")]
    Exists,
    #[token("∈")]
    In,
    #[token("∉")]
    NotIn,
    #[token("⊆")]
    Subset,
    #[token("∪")]
    Union,
    #[token("∩")]
    Inter,
    #[regex(r"\\|∖")]
    Minus,
    #[token("∅")]
    EmptySet,
    #[token("⊤")]
    Top,
    /// The end of the text.
    End,
}
