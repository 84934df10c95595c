//! POSIX basic regular expressions over whole labels, translated for `fancy-regex`.

use std::iter::Peekable;
use std::str::Chars;

use crate::Label;

/// Why a pattern cannot be compiled or matched.
pub type PatternError = String;

/// A regular expression that matches whole labels.
#[derive(Clone, Debug)]
pub struct Pattern {
    regex: fancy_regex::Regex,
}

/// `fancy-regex` refuses deeper nesting. Refusing it here too keeps the translation linear.
const DEEPEST: usize = 64;
const TOO_LARGE: &str = "it is too large or too deeply nested";

const CLASSES: [&str; 12] =
    ["alnum", "alpha", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space", "upper", "xdigit"];

impl Pattern {
    /// Compiles POSIX basic syntax.
    pub fn new(basic: &str) -> Result<Self, PatternError> {
        let regex = fancy_regex::Regex::new(&format!(r"(?s)\A(?:{})\z", translate(basic)?));
        regex.map(|regex| Self { regex }).map_err(|_| TOO_LARGE.to_owned())
    }

    /// The basic syntax that matches `text` and nothing else.
    pub fn quote(text: &str) -> String {
        text.chars().flat_map(|letter| r"\.[*^$".contains(letter).then_some('\\').into_iter().chain([letter])).collect()
    }

    /// Whether the label matches, as it is written or in normal form.
    pub fn matches(&self, label: &Label) -> Result<bool, PatternError> {
        for text in label.spellings() {
            if self.regex.is_match(text).map_err(|_| too_hard(text))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Fails unless every `\1` to `\9` in `replacement` names a group.
    pub fn check_replacement(&self, replacement: &str) -> Result<(), PatternError> {
        let group = |number| (number < self.regex.captures_len()).then_some("");
        substitute(replacement, group).map(drop)
    }

    /// If the label matches, `replacement` with its `\1` to `\9` replaced by groups, and `\0` by the whole.
    pub fn replace(&self, label: &Label, replacement: &str) -> Result<Option<String>, PatternError> {
        for text in label.spellings() {
            if let Some(groups) = self.regex.captures(text).map_err(|_| too_hard(text))? {
                let group = |number| Some(groups.get(number).map_or("", |group| group.as_str()));
                return substitute(replacement, group).map(Some);
            }
        }
        Ok(None)
    }
}

fn too_hard(label: &str) -> PatternError {
    format!("matching it with \"{}\" takes too many steps", label.chars().take(80).collect::<String>())
}

fn substitute<'a>(replacement: &str, group: impl Fn(usize) -> Option<&'a str>) -> Result<String, PatternError> {
    let (mut text, mut rest) = (String::new(), replacement.chars());
    while let Some(letter) = rest.next() {
        match (letter == '\\').then(|| rest.next()).flatten() {
            Some(digit @ '0'..='9') => {
                text += group(digit as usize - '0' as usize).ok_or(format!(r"it has no group for '\{digit}'"))?;
            }
            escaped => text.push(escaped.unwrap_or(letter)),
        }
    }
    Ok(text)
}

fn literal(letter: char) -> String {
    if letter.is_ascii_punctuation() { format!(r"\x{:02x}", letter as u32) } else { letter.to_string() }
}

fn translate(basic: &str) -> Result<String, PatternError> {
    let (mut out, mut rest) = (String::new(), basic.chars().peekable());
    // Where each open group starts in `out`, with its number; and how many groups have been opened.
    let (mut open, mut groups) = (Vec::new(), 0);
    // Where the piece starts that a repetition would apply to, and how many it has already.
    let mut piece: Option<(usize, usize)> = None;
    while let Some(letter) = rest.next() {
        let escaped = if letter == '\\' { Some(rest.next().ok_or("it ends in a backslash")?) } else { None };
        let (start, before) = (out.len(), piece.replace((out.len(), 0)));
        if open.len() > DEEPEST || before.is_some_and(|(_, repetitions)| repetitions > DEEPEST) {
            return Err(TOO_LARGE.into());
        }
        match (letter, escaped, before) {
            ('*', _, Some((from, repetitions))) | (_, Some('{'), Some((from, repetitions))) => {
                if repetitions > 0 {
                    out.insert_str(from, "(?:");
                    out.push(')');
                }
                out += &if letter == '*' { "*".to_owned() } else { interval(&mut rest)? };
                piece = Some((from, repetitions + 1));
            }
            (_, Some('{'), None) => return Err(r"'\{' follows nothing that it could repeat".into()),
            (_, Some('('), _) => {
                groups += 1;
                open.push((start, groups));
                out.push('(');
                piece = None;
            }
            (_, Some(')'), _) => {
                let (from, _) = open.pop().ok_or(r"'\)' closes no group")?;
                out.push(')');
                piece = Some((from, 0));
            }
            (_, Some(digit @ '1'..='9'), _) => {
                let number = digit as usize - '0' as usize;
                if number > groups || open.iter().any(|&(_, unclosed)| unclosed == number) {
                    return Err(format!(r"'\{digit}' follows no group of that number"));
                }
                out += &format!(r"(?:\{digit})");
            }
            (_, Some('<'), _) => (out, piece) = (out + r"(?<!\w)(?=\w)", None),
            (_, Some('>'), _) => (out, piece) = (out + r"(?<=\w)(?!\w)", None),
            (_, Some(other), _) => out += &literal(other),
            ('^', ..) if start == 0 || out.ends_with('(') => (out, piece) = (out + r"\A", None),
            ('$', ..) if rest.peek().is_none() || rest.clone().take(2).eq(['\\', ')']) => out += r"\z",
            ('.', ..) => out.push('.'),
            ('[', ..) => out += &bracket(&mut rest)?,
            _ => out += &literal(letter),
        }
    }
    if open.is_empty() { Ok(out) } else { Err(r"'\(' is never closed".into()) }
}

/// What follows `\{`.
fn interval(rest: &mut Peekable<Chars>) -> Result<String, PatternError> {
    let inside: String = rest.take_while(|&letter| letter != '\\').collect();
    let (low, high) = inside.split_once(',').unwrap_or((&inside, &inside));
    let low = if low.is_empty() && !high.is_empty() { "0" } else { low };
    match (low.parse::<u16>(), high.parse::<u16>(), rest.next()) {
        (Ok(low), Ok(high), Some('}')) if low <= high => Ok(format!("{{{low},{high}}}")),
        (Ok(low), _, Some('}')) if high.is_empty() => Ok(format!("{{{low},}}")),
        _ => Err(r"a repetition is written \{m\}, \{m,\} or \{m,n\}, with m at most n".into()),
    }
}

/// What follows `[`.
fn bracket(rest: &mut Peekable<Chars>) -> Result<String, PatternError> {
    let mut out = String::from(if rest.next_if_eq(&'^').is_some() { "[^" } else { "[" });
    let empty = out.len();
    loop {
        match rest.next().ok_or("'[' is never closed")? {
            ']' if out.len() > empty => return Ok(out + "]"),
            '[' if rest.next_if_eq(&':').is_some() => {
                let name: String = rest.take_while(|&letter| letter != ':').collect();
                if rest.next() != Some(']') || !CLASSES.contains(&name.as_str()) {
                    return Err(format!("'[:{name}:]' is not a class of characters"));
                }
                out += &format!("[:{name}:]");
            }
            '[' if matches!(rest.peek(), Some('.' | '=')) => {
                return Err("collating symbols, '[.a.]', and equivalence classes, '[=a=]', are not supported".into());
            }
            low => {
                out += &literal(low);
                let mut ahead = rest.clone();
                if let (Some('-'), Some(high)) = (ahead.next(), ahead.next().filter(|&high| high != ']')) {
                    if high < low {
                        return Err(format!("the range '{low}-{high}' is empty"));
                    }
                    out += &format!("-{}", literal(high));
                    *rest = ahead;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn basic_syntax_is_kept_to() {
        let cases = [
            ("a(b)+?|{1}", "a(b)+?|{1}", "ab"),
            ("RECV", "RECV", "RECV !1"),
            (r"R !\(.*\) !\10", "R !a !a0", "R !a !b0"),
            (r"\(ab\)\{2,3\}c\{2\}d\{1,\}", "ababccd", "abccd"),
            (r"*a**\(*\)", "*aa*", "aa*"),
            (r"^a^$b$", "a^$b", "ab"),
            (r"[]a-c\[:digit:]&&-]*[^x]", r"]b\7&-y", "]x"),
            (r".*\<in\>.*", "go in now", "going"),
            (r"é.\.", "éé.", "ééa"),
            ("G !TRUE !3", "G!true!003", "G !true !4"),
            (r"^^a\(^b\)*", "^a", "a"),
            ("", "", "a"),
        ];
        for (basic, accepted, refused) in cases {
            let pattern = Pattern::new(basic).unwrap();
            assert_eq!(pattern.matches(&Label::new(accepted)), Ok(true), "{basic}");
            assert_eq!(pattern.matches(&Label::new(refused)), Ok(false), "{basic}");
        }
    }

    #[test]
    fn broken_patterns_are_refused() {
        for basic in [r"\(a", r"a\)", "[a", r"a\{2,1\}", r"\{1\}", r"\1", r"\(a\1\)", "a\\", "[[:word:]]", "[z-a]"] {
            assert!(Pattern::new(basic).is_err(), "{basic}");
        }
        for basic in ["[[=a=]]", "[[.a.]]"] {
            assert!(Pattern::new(basic).unwrap_err().contains("not supported"), "{basic}");
        }
        assert_eq!(translate(&format!("a{}", "*".repeat(1000))), Err(TOO_LARGE.into()));
    }

    #[test]
    fn quoted_text_and_replacements_stay_text() {
        let text = r"^a.*[b]\($";
        assert_eq!(Pattern::new(&Pattern::quote(text)).unwrap().matches(&Label::new(text)), Ok(true));
        let pattern = Pattern::new(r"\(.*\) !\(.*\)").unwrap();
        assert_eq!(pattern.replace(&Label::new("A !1"), r"\2$1\\\1"), Ok(Some(r"1$1\A".into())));
        assert!(pattern.check_replacement(r"\3").is_err());
    }
}
