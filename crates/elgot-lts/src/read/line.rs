//! The syntax of one line of `.aut`.

use std::ops::Range;

/// What is wrong with a line, and at which of its bytes.
#[derive(Debug)]
pub(super) struct Fault {
    pub message: &'static str,
    pub at: Range<usize>,
}

/// `des (initial, transitions, states)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub initial: u32,
    pub transitions: u64,
    pub states: u64,
}

const PROBABILISTIC: &str = "probability distributions, as mCRL2 writes them, are not supported";

/// The greatest number of some kind, and the message for a greater one.
type Bound = (u64, &'static str);

const STATE: Bound = (u32::MAX as u64, "a state number may be at most 4294967295");
const COUNT: Bound = (u64::MAX, "a count may be at most 18446744073709551615");

/// The part of a line that is still to be read. It shrinks from both ends.
struct Rest<'a> {
    line: &'a [u8],
    text: &'a [u8],
}

impl Rest<'_> {
    #[cold]
    fn fault(&self, message: &'static str, at_end: bool) -> Fault {
        let start = offset(self.text, self.line);
        let start = if at_end { start + self.text.len().saturating_sub(1) } else { start };
        Fault { message, at: start..start + 1 }
    }

    #[inline(always)]
    fn skip_front(&mut self) {
        while let [b' ' | b'\t', rest @ ..] = self.text {
            self.text = rest;
        }
    }

    #[inline(always)]
    fn skip_back(&mut self) {
        while let [rest @ .., b' ' | b'\t'] = self.text {
            self.text = rest;
        }
    }

    /// Takes `mark`, and the blanks around it, from the front.
    #[inline(always)]
    fn front(&mut self, mark: u8, message: &'static str) -> Result<(), Fault> {
        if self.text.first() != Some(&mark) {
            self.skip_front();
        }
        self.text = self.text.strip_prefix(&[mark]).ok_or_else(|| self.fault(message, false))?;
        self.skip_front();
        Ok(())
    }

    #[inline(always)]
    fn back(&mut self, mark: u8, message: &'static str) -> Result<(), Fault> {
        if self.text.last() != Some(&mark) {
            self.skip_back();
        }
        self.text = self.text.strip_suffix(&[mark]).ok_or_else(|| self.fault(message, true))?;
        self.skip_back();
        Ok(())
    }

    /// Takes a number from the front. `missing` is the message if there is none.
    fn number(&mut self, (most, too_large): Bound, missing: &'static str) -> Result<u64, Fault> {
        let (digits, rest) = self.text.split_at(self.text.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let fault = || self.fault(if digits.is_empty() { missing } else { too_large }, false);
        let number = value(digits, most).ok_or_else(fault)?;
        self.text = rest;
        Ok(number)
    }

    #[inline(always)]
    fn state_at_front(&mut self) -> Result<u32, Fault> {
        if let Some(&word) = self.text.first_chunk() {
            let word = u64::from_le_bytes(word) ^ ZEROS;
            if let count @ 1..8 = non_digits(word).trailing_zeros() / 8 {
                self.text = &self.text[count as usize..];
                return Ok(eight_digits(word << (64 - 8 * count)));
            }
        }
        self.number(STATE, "expected the number of the source state").map(|number| number as u32)
    }

    #[inline(always)]
    fn state_at_back(&mut self) -> Result<u32, Fault> {
        if let Some(&word) = self.text.last_chunk() {
            let word = u64::from_le_bytes(word) ^ ZEROS;
            if let count @ 1..8 = non_digits(word).leading_zeros() / 8 {
                self.text = &self.text[..self.text.len() - count as usize];
                return Ok(eight_digits(word & (u64::MAX << (64 - 8 * count))));
            }
        }
        let count = self.text.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let (rest, digits) = self.text.split_at(self.text.len() - count);
        let ((most, too_large), missing) = (STATE, "expected the number of the target state");
        let fault = || self.fault(if digits.is_empty() { missing } else { too_large }, true);
        let number = value(digits, most).ok_or_else(fault)?;
        self.text = rest;
        Ok(number as u32)
    }
}

/// Eight times `0`. A word is read eight bytes at a time, after an exclusive or with this.
const ZEROS: u64 = 0x3030_3030_3030_3030;

/// The top bit of each byte that is above 9.
#[inline(always)]
fn non_digits(word: u64) -> u64 {
    (((word & 0x7f7f_7f7f_7f7f_7f7f) + 0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080
}

/// The value of eight digits, the most significant in the lowest byte. Each step joins neighbours.
#[inline(always)]
fn eight_digits(word: u64) -> u32 {
    let pairs = (word.wrapping_mul((10 << 8) + 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul((100 << 16) + 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul((10_000 << 32) + 1) >> 32) as u32
}

fn value(digits: &[u8], most: u64) -> Option<u64> {
    let number = digits.iter().try_fold(0_u64, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()));
    number.filter(|&number| number <= most && !digits.is_empty())
}

/// Explains a fault by a fraction in `part`, if there is one.
#[cold]
fn or_probabilistic(fault: Fault, line: &[u8], part: usize) -> Fault {
    let fraction = |bytes: &[u8]| bytes[0].is_ascii_digit() && bytes[1] == b'/' && bytes[2].is_ascii_digit();
    match line[part..].windows(3).position(fraction) {
        Some(at) => Fault { message: PROBABILISTIC, at: part + at..part + at + 3 },
        None => fault,
    }
}

pub(super) fn header(line: &[u8]) -> Result<Header, Fault> {
    let mut rest = Rest { line, text: line };
    rest.skip_front();
    let missing = || rest.fault("expected the header, 'des (initial state, transitions, states)'", false);
    rest.text = rest.text.strip_prefix(b"des").ok_or_else(missing)?;
    rest.front(b'(', "expected '(' after 'des'")?;
    let initial = rest.number(STATE, "expected the number of the initial state")? as u32;
    rest.front(b',', "expected ',' after the initial state").map_err(|fault| or_probabilistic(fault, line, 0))?;
    let transitions = rest.number(COUNT, "expected the number of transitions")?;
    rest.front(b',', "expected ',' after the number of transitions")?;
    let states = rest.number(COUNT, "expected the number of states")?;
    rest.front(b')', "expected ')' after the number of states")?;
    if !rest.text.is_empty() {
        return Err(rest.fault("expected the end of the line after the header", false));
    }
    Ok(Header { initial, transitions, states })
}

/// Where `part` starts in `whole`, of which it is a slice.
#[inline(always)]
pub(super) fn offset(part: &[u8], whole: &[u8]) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

/// The length of the first line of `text`. Most lines are so short that calling `memchr` would cost more
/// than looking at their words here.
#[inline(always)]
pub(super) fn length(text: &[u8]) -> usize {
    if let Some(start) = text.first_chunk::<48>() {
        for (index, &word) in start.as_chunks().0.iter().enumerate() {
            let word = u64::from_le_bytes(word);
            // The lowest bit that is set is in the first byte below 14, as CR and LF are.
            let controls = word.wrapping_sub(0x0e0e_0e0e_0e0e_0e0e) & !word & 0x8080_8080_8080_8080;
            if controls != 0 {
                let at = 8 * index + controls.trailing_zeros() as usize / 8;
                if matches!(start[at], b'\n' | b'\r') {
                    return at;
                }
                break;
            }
        }
    }
    memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())
}

pub(super) fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b" \t".contains(byte))
}

/// `(source, label, target)`. The label is what the two ends leave, so it may hold anything.
#[inline(always)]
pub(super) fn transition(line: &[u8]) -> Result<(u32, &[u8], u32), Fault> {
    let mut rest = Rest { line, text: line };
    rest.front(b'(', "expected a transition, '(source, label, target)'")?;
    let source = rest.state_at_front()?;
    rest.front(b',', "expected ',' after the source state")?;
    rest.back(b')', "expected ')' at the end of the transition")?;
    let target = rest.state_at_back()?;
    rest.back(b',', "expected ',' before the target state")
        .map_err(|fault| or_probabilistic(fault, line, memchr::memrchr(b',', line).unwrap_or(0)))?;
    match rest.text {
        [b'"', label @ .., b'"'] => Ok((source, label, target)),
        [b'"', ..] => Err(rest.fault("expected '\"' at the end of the label", true)),
        [] => Err(rest.fault("expected a label", false)),
        label => Ok((source, label, target)),
    }
}
