//! Tokens. Keywords are ordinary names, so `in` or `set` may also be a symbol.

use logos::{Filter, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0c\x1a]+")]
pub(super) enum Token {
    #[regex(r"[a-z][A-Za-z0-9_']*", finish_word)]
    Name,
    #[regex(r"[A-Z_][A-Za-z0-9_']*", finish_word)]
    Variable,
    #[regex(r"[0-9]+")]
    Number,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("..")]
    Range,
    #[token("^")]
    Caret,
    #[token("?")]
    Question,
    #[token("+=")]
    Least,
    #[token("-=")]
    Greatest,
    #[token("~")]
    Not,
    #[token("&")]
    And,
    #[token("|")]
    Or,
    #[token("=>")]
    Implies,
    #[token("<=>")]
    Iff,
    #[token("=")]
    Equal,
    #[token("#")]
    Different,
    #[token("<")]
    Less,
    #[token("<=")]
    AtMost,
    #[token(">")]
    Greater,
    #[token(">=")]
    AtLeast,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Times,
    #[token("/*", skip_comment)]
    UnclosedComment,
    /// A character that starts no token.
    #[regex(r"[^\x00-\x7f]", beyond_ascii)]
    Stray,
    End,
}

#[inline]
fn finish_word(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    if rest.as_bytes().first().is_some_and(|byte| !byte.is_ascii()) {
        take_word(lexer);
    }
}

fn take_word(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|next: char| !next.is_alphanumeric() && !"_'".contains(next)).unwrap_or(rest.len()));
}

fn skip_comment(lexer: &mut Lexer<Token>) -> Filter<()> {
    let Some(end) = lexer.remainder().find("*/") else { return Filter::Emit(()) };
    lexer.bump(end + 2);
    Filter::Skip
}

fn beyond_ascii(lexer: &mut Lexer<Token>) -> Filter<()> {
    if lexer.slice().starts_with(|first: char| first.is_whitespace() || first == '\u{feff}') {
        return Filter::Skip;
    }
    if lexer.slice().starts_with(char::is_alphabetic) {
        take_word(lexer);
    }
    Filter::Emit(())
}

/// The next token. Its text and span are the lexer's.
#[inline]
pub(super) fn next(lexer: &mut Lexer<Token>) -> Token {
    match lexer.next() {
        None => Token::End,
        Some(Ok(Token::Stray)) if lexer.slice().starts_with(char::is_uppercase) => Token::Variable,
        Some(Ok(Token::Stray)) if lexer.slice().starts_with(char::is_alphabetic) => Token::Name,
        Some(token) => token.unwrap_or(Token::Stray),
    }
}
