//! Tokens. Keywords and symbols are told apart by their text.

use elgot_source::{Error, FileId, Result, Span};
use logos::{FilterResult, Lexer, Logos};

use crate::site::{Origins, Site};

/// The most tokens in a file, and in a formula after its macros are expanded.
pub(super) const MOST_TOKENS: usize = 4_000_000;

/// The manual also reserves `on`, which no construct uses and many systems have as a gate.
const KEYWORDS: [&str; 41] = [
    "among",
    "and",
    "any",
    "case",
    "choice",
    "continue",
    "do",
    "else",
    "elsif",
    "end",
    "end_macro",
    "equ",
    "exists",
    "exit",
    "export",
    "false",
    "for",
    "forall",
    "from",
    "if",
    "implies",
    "in",
    "let",
    "loop",
    "macro",
    "mu",
    "nil",
    "not",
    "nu",
    "of",
    "or",
    "repeat",
    "step",
    "tau",
    "then",
    "to",
    "true",
    "until",
    "where",
    "while",
    "xor",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Fault {
    #[default]
    Stray,
    Unclosed(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(error = Fault, skip r"[ \t\n\x0c\u{a0}]+")]
pub(super) enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    /// A name that no macro replaces, as is every name in a built-in library.
    Reserved,
    Keyword,
    #[regex(r"[-+*/%^=<>()\[\]{}.,:|?!#@]|<=|>=|<>|<<|>>|\[\[|\]\]|:=|->|-\||\.\.\.")]
    Symbol,
    #[regex("[0-9]+|0[xX][0-9a-fA-F]+")]
    Nat,
    #[regex(r"[0-9]+(\.[0-9]+([eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)")]
    Real,
    #[token("\"", quotation)]
    String,
    /// A character or a regular expression, depending on where it stands.
    #[token("'", quotation)]
    Quoted,
    /// From `library` to `end_library`. File names are not made of tokens.
    #[token("library", library)]
    Library,
    #[token("(*", comment)]
    Comment,
    End,
}

fn quotation(lexer: &mut Lexer<Kind>) -> std::result::Result<(), Fault> {
    let (quote, rest) = (lexer.slice().as_bytes()[0], lexer.remainder().as_bytes());
    let mut at = 0;
    while let Some(&byte) = rest.get(at).filter(|&&byte| byte != b'\n') {
        if byte == quote {
            lexer.bump(at + 1);
            return Ok(());
        }
        at += if byte == b'\\' && rest.get(at + 1) != Some(&b'\n') { 2 } else { 1 };
    }
    Err(Fault::Unclosed("this quotation is not closed on its line"))
}

fn library(lexer: &mut Lexer<Kind>) -> std::result::Result<(), Fault> {
    let length = lexer.remainder().find("end_library").ok_or(Fault::Unclosed("'library' has no 'end_library'"))?;
    lexer.bump(length + "end_library".len());
    Ok(())
}

fn comment(lexer: &mut Lexer<Kind>) -> FilterResult<(), Fault> {
    let Some(length) = lexer.remainder().find("*)") else {
        return FilterResult::Error(Fault::Unclosed("this comment is never closed"));
    };
    lexer.bump(length + 2);
    FilterResult::Skip
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(super) kind: Kind,
    pub(super) site: Site,
    pub(super) starts_line: bool,
}

pub(super) fn tokens(origins: &Origins, file: FileId, built_in: bool) -> Result<Vec<Token>> {
    let text = origins.sources.file(file).text();
    let (mut tokens, mut end) = (Vec::new(), 0);
    for (kind, range) in Kind::lexer(text).spanned() {
        let site = Site { span: Span::new(file, range.clone()), ..Site::default() };
        let kind = match kind {
            Ok(_) if tokens.len() == MOST_TOKENS => return Err(too_long(origins, site)),
            Ok(Kind::Name) if KEYWORDS.binary_search(&&text[range.clone()]).is_ok() => Kind::Keyword,
            Ok(Kind::Name) if built_in => Kind::Reserved,
            Ok(kind) => kind,
            Err(Fault::Unclosed(message)) => return Err(origins.error(site, message).into()),
            Err(Fault::Stray) => {
                let stray = text[range.start..].chars().next().unwrap_or_default();
                let span = Span::new(file, range.start..range.start + stray.len_utf8());
                let error = origins.error(Site { span, ..site }, format!("unexpected character {stray:?}"));
                return Err(match stray {
                    '“' | '”' | '‘' | '’' => error.note("quotes must be straight: \" or '").into(),
                    '&' | '~' => error.note("the connectives are words: 'and', 'or', 'not'").into(),
                    _ => error.into(),
                });
            }
        };
        tokens.push(Token { kind, site, starts_line: text[end..range.start].contains('\n') });
        end = range.end;
    }
    Ok(tokens)
}

pub(super) fn too_long(origins: &Origins, site: Site) -> Error {
    origins.error(site, format!("a formula may have at most {MOST_TOKENS} tokens, with its macros expanded")).into()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_keywords_are_sorted_for_searching() {
        assert!(super::KEYWORDS.is_sorted());
    }
}
