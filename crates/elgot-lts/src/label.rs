//! A label as a gate and typed values.

use std::sync::OnceLock;

/// A gate or a value in a label.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// `true` or `false`, in any case.
    Bool(bool),
    /// Digits.
    Nat(u64),
    /// Digits after a sign.
    Int(i64),
    /// A finite number with a point or an exponent.
    Real(f64),
    /// One character in single quotes.
    Char(char),
    /// The text within double quotes, or anything else as it is written.
    String(Box<str>),
}

/// What a label says.
#[derive(Debug)]
pub struct Action {
    /// The gate, as a string, and then the values.
    pub values: Box<[Value]>,
    /// The label spelt in the standard way, if that is not how it is written.
    pub normal_form: Option<Box<str>>,
}

/// The text of a label. It is split into values at most once, when they are first needed.
#[derive(Debug)]
pub struct Label {
    text: Box<str>,
    action: OnceLock<Action>,
}

impl Label {
    /// The label written as `text`.
    pub fn new(text: &str) -> Self {
        Self { text: text.into(), action: OnceLock::new() }
    }

    /// The label as it is written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its gate and values.
    pub fn action(&self) -> &Action {
        self.action.get_or_init(|| parse(&self.text))
    }

    /// The label as it is written, and then its normal form if that differs.
    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.text()).chain(std::iter::once_with(|| self.action().normal_form.as_deref()).flatten())
    }
}

fn parse(text: &str) -> Action {
    let mut parts = split(text, |byte| byte == b'!');
    if parts.len() == 1 {
        parts = call(text.trim()).unwrap_or(parts);
    }
    let mut normal = parts[0].to_owned();
    let mut values = vec![Value::String(parts[0].into())];
    for &part in &parts[1..] {
        let value = typed(part).unwrap_or_else(|| Value::String(part.into()));
        normal += " !";
        match value {
            Value::Bool(truth) => normal += if truth { "TRUE" } else { "FALSE" },
            Value::Nat(number) => normal += &number.to_string(),
            Value::Int(number) => normal += &format!("{number:+}"),
            Value::Real(_) | Value::Char(_) | Value::String(_) => normal += part,
        }
        values.push(value);
    }
    Action { values: values.into(), normal_form: (normal != text).then(|| normal.into()) }
}

/// The trimmed pieces between the bytes outside quotes that `separates` accepts.
fn split(text: &str, mut separates: impl FnMut(u8) -> bool) -> Vec<&str> {
    let (mut parts, mut start, mut at) = (Vec::new(), 0, 0);
    // Once a quote is found to be unclosed, looking again from each later one would be quadratic.
    let mut strings_close = true;
    while let Some(&byte) = text.as_bytes().get(at) {
        let length = match byte {
            b'"' if strings_close => {
                let length = quoted_length(&text.as_bytes()[at..]);
                strings_close = length.is_some();
                length
            }
            b'\'' => character_length(&text[at..]),
            _ => None,
        };
        if length.is_none() && separates(byte) {
            parts.push(text[start..at].trim());
            start = at + 1;
        }
        at += length.unwrap_or(1);
    }
    parts.push(text[start..].trim());
    parts
}

/// The length of the quotation that `text` starts with, if it is closed.
fn quoted_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *text.get(at)? != text[0] {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

/// The length of the character constant that `text` starts with. A prime, as in `x'`, starts none.
fn character_length(text: &str) -> Option<usize> {
    const LONGEST: usize = r"'\177'".len();
    let length = quoted_length(&text.as_bytes()[..text.len().min(LONGEST)])?;
    (unescape(&text[1..length - 1]).chars().count() == 1).then_some(length)
}

/// The gate and arguments of `gate(a, b)`.
fn call(text: &str) -> Option<Vec<&str>> {
    let (gate, arguments) = text.strip_suffix(')')?.split_once('(')?;
    let gate = gate.trim_end();
    if gate.is_empty() || !gate.chars().all(|letter| letter.is_alphanumeric() || "_'".contains(letter)) {
        return None;
    }
    let (mut depth, mut balanced) = (0_isize, true);
    let mut parts = split(arguments, |byte| {
        depth += isize::from(b"([{".contains(&byte)) - isize::from(b")]}".contains(&byte));
        balanced &= depth >= 0;
        byte == b',' && depth == 0
    });
    if parts == [""] {
        parts.clear();
    }
    parts.insert(0, gate);
    (balanced && depth == 0).then_some(parts)
}

fn typed(text: &str) -> Option<Value> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    match unsigned.as_bytes().first()? {
        b'0'..=b'9' if !unsigned.bytes().all(|byte| byte.is_ascii_digit()) => {
            text.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::Real)
        }
        b'0'..=b'9' if unsigned.len() == text.len() => text.parse().ok().map(Value::Nat),
        b'0'..=b'9' => text.parse().ok().map(Value::Int),
        _ if text.starts_with('"') && quoted_length(text.as_bytes()) == Some(text.len()) => {
            Some(Value::String(unescape(&text[1..text.len() - 1]).into()))
        }
        _ if text.starts_with('\'') && character_length(text) == Some(text.len()) => {
            unescape(&text[1..text.len() - 1]).chars().next().map(Value::Char)
        }
        _ => [("true", true), ("false", false)]
            .into_iter()
            .find_map(|(name, truth)| text.eq_ignore_ascii_case(name).then_some(Value::Bool(truth))),
    }
}

/// Replaces C's escapes. A backslash that starts none stands for itself.
pub fn unescape(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let code = |from: usize, most: usize, radix: u32| {
            let digits = after[from..].chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
            let code = u32::from_str_radix(&after[from..from + digits], radix).ok()?;
            Some((char::from_u32(code)?, from + digits))
        };
        let escape = match after.chars().next() {
            Some('0'..='7') => code(0, 3, 8),
            Some('x') => code(1, 2, 16),
            Some(same @ ('\\' | '\'' | '"' | '?')) => Some((same, 1)),
            Some(letter) => "abtnvfr".find(letter).map(|index| (char::from(7 + index as u8), 1)),
            None => None,
        };
        let (character, length) = escape.unwrap_or(('\\', 0));
        plain += before;
        plain.push(character);
        rest = &after[length..];
    }
    plain + rest
}

#[cfg(test)]
mod tests {
    use super::Value::{Bool, Char, Int, Nat, Real};
    use super::*;

    fn string(text: &str) -> Value {
        Value::String(text.into())
    }

    #[test]
    fn values_get_their_types() {
        let cases = [
            ("G!true!003 ! -3 !+2", vec![Bool(true), Nat(3), Int(-3), Int(2)]),
            ("G !2.5 !-1.2E+10 !1e999 !1.2.3", vec![Real(2.5), Real(-1.2e10), string("1e999"), string("1.2.3")]),
            (r#"G !'!' !'\n' !"a!\"b" !'\101'"#, vec![Char('!'), Char('\n'), string("a!\"b"), Char('A')]),
            ("G !x' !y' !CONS (1, NIL) !", vec![string("x'"), string("y'"), string("CONS (1, NIL)"), string("")]),
            ("G !99999999999999999999 !\"é !-", vec![string("99999999999999999999"), string("\"é"), string("-")]),
            ("G(1, d2, [a, b], f(x, \")\"))", vec![Nat(1), string("d2"), string("[a, b]"), string("f(x, \")\")")]),
            ("G()", vec![]),
        ];
        for (text, values) in cases {
            assert_eq!(*parse(text).values, [vec![string("G")], values].concat(), "{text}");
        }
        assert_eq!(*parse("a(1)|b(2)").values, [string("a(1)|b(2)")]);
    }

    #[test]
    fn the_normal_form_is_a_second_spelling() {
        assert_eq!(Label::new("G!true!003").spellings().collect::<Vec<_>>(), ["G!true!003", "G !TRUE !3"]);
        assert_eq!(Label::new("G !1").spellings().count(), 1);
    }
}
