//! Messages that every language words alike.

use crate::MAX_NESTING;

/// What [`expected`] calls the end of the text.
pub const END_OF_TEXT: &str = "the end of the text";

/// A parser's message for the token `found`, or for the end of the text if that is `None`.
pub fn expected(wanted: &str, found: Option<&str>) -> String {
    const LONGEST: usize = 40;
    let Some(found) = found else { return format!("expected {wanted}, found {END_OF_TEXT}") };
    let mut shown = String::new();
    for character in found.chars().take(LONGEST) {
        if character.is_control() { shown.extend(character.escape_debug()) } else { shown.push(character) }
    }
    format!("expected {wanted}, found '{shown}'")
}

/// A parser's message for text that passes [`MAX_NESTING`].
pub fn too_deep() -> String {
    format!("brackets and operators may nest at most {MAX_NESTING} deep")
}

/// "1 value", "2 values".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_is_cut_short_and_cannot_steer_a_terminal() {
        assert_eq!(expected("a name", Some("\u{1b}[2J")), r"expected a name, found '\u{1b}[2J'");
        assert_eq!(expected("')'", Some(&"é".repeat(99))), format!("expected ')', found '{}'", "é".repeat(40)));
    }
}
