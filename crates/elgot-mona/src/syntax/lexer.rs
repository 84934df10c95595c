//! Tokens.

use logos::{FilterResult, Lexer, Logos, Skip};

/// Why some text is no token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Illegal {
    #[default]
    Character,
    OpenComment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(error = Illegal, skip r"[ \t\n\x0b\x0c]+")]
#[rustfmt::skip]
pub enum Token {
    #[regex("[0-9]+", priority = 3)] Integer,
    #[regex("[0-9A-Za-z_$@']+", priority = 1)] Name,
    #[token("\"", string)] String,

    #[token("(")] Open,
    #[token(")")] Close,
    #[token("[")] OpenSquare,
    #[token("]")] CloseSquare,
    #[token("{")] OpenCurly,
    #[token("}")] CloseCurly,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token(";")] Semicolon,
    #[token("->")] Arrow,
    #[token("...")] Ellipsis,
    #[token(".")] Dot,
    #[token("^")] Up,
    #[token("*")] Times,
    #[token("/")] Divide,
    #[token("%")] Modulo,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("\\")] Without,
    #[token("=")] Equal,
    #[token("~=")] Unequal,
    #[token("<")] Less,
    #[token("<=")] AtMost,
    #[token(">")] Greater,
    #[token(">=")] AtLeast,
    #[token("~")] Not,
    #[token("&")] And,
    #[token("|")] Or,
    #[token("=>")] Implies,
    #[token("<=>")] Iff,

    #[token("all0")] All0,
    #[token("all1")] All1,
    #[token("all2")] All2,
    #[token("allpos")] AllPos,
    #[token("assert")] Assert,
    #[token("const")] Const,
    #[token("const_tree")] ConstTree,
    #[token("defaultwhere1")] DefaultWhere1,
    #[token("defaultwhere2")] DefaultWhere2,
    #[token("empty")] Empty,
    #[token("ex0")] Ex0,
    #[token("ex1")] Ex1,
    #[token("ex2")] Ex2,
    #[token("execute")] Execute,
    #[token("export")] Export,
    #[token("false")] False,
    #[token("guide")] Guide,
    #[token("import")] Import,
    #[token("in")] In,
    #[token("in_state_space")] InStateSpace,
    #[token("include")] Include,
    #[token("inter")] Inter,
    #[token("lastpos")] LastPos,
    #[token("let0")] Let0,
    #[token("let1")] Let1,
    #[token("let2")] Let2,
    #[token("macro")] Macro,
    #[token("max")] Max,
    #[token("min")] Min,
    #[token("notin")] NotIn,
    #[token("pred")] Pred,
    #[token("prefix")] Prefix,
    #[token("restrict")] Restrict,
    #[token("root")] Root,
    #[token("sometype")] SomeType,
    #[token("sub")] Sub,
    #[token("succ")] Succ,
    #[token("tree")] Tree,
    #[token("tree_root")] TreeRoot,
    #[token("true")] True,
    #[token("type")] Type,
    #[token("union")] Union,
    #[token("universe")] Universe,
    #[token("var0")] Var0,
    #[token("var1")] Var1,
    #[token("var2")] Var2,
    #[token("variant")] Variant,
    #[token("verify")] Verify,
    #[token("where")] Where,
    #[token("ws1s")] Ws1s,
    #[token("ws2s")] Ws2s,
    /// Its callback gives `M2lStr`, `M2lTree` or `Name`.
    #[token("m2l", m2l)] M2lStr,
    M2lTree,

    /// No text gives this token: the comments are skipped.
    #[token("#", line_comment)]
    #[token("/*", block_comment)]
    End,
}

fn m2l(lexer: &mut Lexer<Token>) -> Token {
    for (rest, token) in [("-str", Token::M2lStr), ("-tree", Token::M2lTree)] {
        if lexer.remainder().starts_with(rest) {
            lexer.bump(rest.len());
            return token;
        }
    }
    Token::Name
}

fn string(lexer: &mut Lexer<Token>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let end = memchr::memchr2(b'"', b'\n', rest).filter(|&end| rest[end] == b'"');
    end.map(|end| lexer.bump(end + 1)).is_some()
}

fn line_comment(lexer: &mut Lexer<Token>) -> Skip {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
    Skip
}

fn block_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), Illegal> {
    let Some(end) = lexer.remainder().find("*/") else { return FilterResult::Error(Illegal::OpenComment) };
    lexer.bump(end + 2);
    FilterResult::Skip
}

#[cfg(test)]
mod tests {
    use super::Token::*;
    use super::*;

    #[test]
    fn the_longest_token_wins() {
        let text = "m2l-str m2l-s m2lx 2nd 22 in in' a@b/* in */<=><=... # in\n.0";
        let tokens: Vec<_> = Token::lexer(text).map(Result::unwrap).collect();
        assert_eq!(
            tokens,
            [M2lStr, Name, Minus, Name, Name, Name, Integer, In, Name, Name, Iff, AtMost, Ellipsis, Dot, Integer]
        );
    }
}
