//! What the `.dfa` and `.gta` formats share: words, numbers and lists of BDD nodes.

use std::io::{self, Write};

use elgot_source::{Diagnostic, Place};

use crate::bdd::{CAPACITY, Node, Ref};
use crate::{Order, Status};

/// Reads words that are separated by white space. It never trusts a count before it has seen the items.
pub(crate) struct Reader<'a> {
    name: &'a str,
    text: &'a str,
    /// The last word.
    start: usize,
    end: usize,
}

impl<'a> Reader<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, start: 0, end: 0 }
    }

    /// An error at the last word.
    pub fn error(&self, message: &str) -> Diagnostic {
        self.error_at(self.start..self.end, message)
    }

    fn error_at(&self, range: std::ops::Range<usize>, message: &str) -> Diagnostic {
        let before = &self.text[..range.start];
        let first = before.rfind('\n').map_or(0, |end| end + 1);
        let line = self.text[first..].lines().next().unwrap_or_default();
        let place =
            Place::in_line(self.name, before.matches('\n').count() + 1, line, range.start - first..range.end - first);
        Diagnostic::error(format!("bad automaton file '{}': {message}", self.name)).label_place(place, "")
    }

    pub fn word(&mut self) -> Result<&'a str, Diagnostic> {
        let bytes = self.text.as_bytes();
        let Some(gap) = bytes[self.end..].iter().position(|byte| !byte.is_ascii_whitespace()) else {
            return Err(self.error("it ends too early"));
        };
        self.start = self.end + gap;
        self.end = self.start + bytes[self.start..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        Ok(&self.text[self.start..self.end])
    }

    /// Whether no word is left on this line.
    pub fn at_line_end(&self) -> bool {
        matches!(self.text[self.end..].bytes().find(|byte| !b" \t".contains(byte)), None | Some(b'\r' | b'\n'))
    }

    /// Reads the words of `phrase`.
    pub fn expect(&mut self, phrase: &str) -> Result<(), Diagnostic> {
        for word in phrase.split(' ') {
            if self.word()? != word {
                return Err(self.error(&format!("expected '{word}'")));
            }
        }
        Ok(())
    }

    pub fn number(&mut self) -> Result<i64, Diagnostic> {
        self.word()?.parse().map_err(|_| self.error("expected a number"))
    }

    /// The number of items in a list that follows.
    pub fn count(&mut self) -> Result<usize, Diagnostic> {
        let count = usize::try_from(self.number()?).ok().filter(|&count| count <= self.text.len().min(CAPACITY));
        count.ok_or_else(|| self.error("the file cannot hold this many"))
    }

    /// The number of one of `count` things of a `kind`.
    pub fn below(&mut self, count: usize, kind: &str) -> Result<u32, Diagnostic> {
        let number = self.number()?;
        let exists = u32::try_from(number).ok().filter(|&number| (number as usize) < count);
        exists.ok_or_else(|| self.error(&format!("there is no {kind} {number}")))
    }

    pub fn order(&mut self) -> Result<Order, Diagnostic> {
        Ok([Order::Boolean, Order::First, Order::Second][self.below(3, "order")? as usize])
    }

    pub fn status(&mut self) -> Result<Status, Diagnostic> {
        Status::from_code(self.number()?).ok_or_else(|| self.error("expected -1, 0 or 1"))
    }

    pub fn list<T>(
        &mut self,
        count: usize,
        item: impl Fn(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        (0..count).map(|_| item(self)).collect()
    }

    /// Reads `bdd:` and `size` nodes. Gives the inner nodes, children first, and a reference for each node read.
    pub fn diagram(&mut self, size: usize, tracks: usize, states: usize) -> Result<(Vec<Node>, Vec<Ref>), Diagnostic> {
        self.expect("bdd:")?;
        let (mut refs, mut inner) = (Vec::new(), Vec::new());
        for number in 0..size {
            if self.word()? == "-1" {
                refs.push(Ref::leaf(self.below(states, "state")?));
                self.number()?;
            } else {
                self.end = self.start;
                let track = self.below(tracks, "variable")?;
                let at = self.start..self.end;
                inner.push((track, number, [self.below(size, "node")?, self.below(size, "node")?], at));
                refs.push(Ref::NONE);
            }
        }
        // Later tracks first, so a child that is not built yet, or tests the same track, is out of order.
        inner.sort_by_key(|&(track, ..)| std::cmp::Reverse(track));
        let mut nodes = Vec::with_capacity(inner.len());
        for (track, number, children, at) in inner {
            let [low, high] = children.map(|child| refs[child as usize]);
            if [low, high].iter().any(|&child| child == Ref::NONE || crate::bdd::view(&nodes, child).track == track) {
                return Err(self.error_at(at, "this node is on a cycle, or tests its variable out of order"));
            }
            refs[number] = Ref::node(nodes.len());
            nodes.push(Node { track, low, high });
        }
        Ok((nodes, refs))
    }
}

/// Writes each number after a space.
pub(crate) fn write_numbers(numbers: impl Iterator<Item = impl itoa::Integer>, out: &mut dyn Write) -> io::Result<()> {
    let mut text = Vec::new();
    for number in numbers {
        text.push(b' ');
        text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
    out.write_all(&text)
}

/// The nodes and leaves below some roots, numbered as MONA's files list them: depth-first, parents first.
pub(crate) struct Listing<'a> {
    nodes: &'a [Node],
    leaves: usize,
    listed: Vec<Ref>,
    /// By slot.
    numbers: Vec<u32>,
}

impl<'a> Listing<'a> {
    pub fn new(nodes: &'a [Node], leaves: usize, roots: &[Ref]) -> Self {
        let mut numbers = vec![u32::MAX; leaves + nodes.len()];
        let (mut listed, mut stack) = (Vec::with_capacity(numbers.len()), Vec::new());
        for &root in roots {
            stack.push(root);
            while let Some(mut at) = stack.pop() {
                while numbers[at.slot(leaves)] == u32::MAX {
                    numbers[at.slot(leaves)] = listed.len() as u32;
                    listed.push(at);
                    if !at.is_leaf() {
                        // MONA lists the high branch first.
                        stack.push(nodes[at.index()].low);
                        at = nodes[at.index()].high;
                    }
                }
            }
        }
        Self { nodes, leaves, listed, numbers }
    }

    pub fn len(&self) -> usize {
        self.listed.len()
    }

    pub fn number(&self, at: Ref) -> u32 {
        self.numbers[at.slot(self.leaves)]
    }

    /// Writes a line for each node.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_indented::<0>(out)
    }

    /// Writes a line for each node, with `MARGIN` more spaces before it.
    pub fn write_indented<const MARGIN: usize>(&self, out: &mut dyn Write) -> io::Result<()> {
        const CHUNK: usize = 4096;
        let mut text = vec![0; self.listed.len().min(CHUNK) * (34 + MARGIN) + 8];
        for chunk in self.listed.chunks(CHUNK) {
            let mut end = 0;
            for &at in chunk {
                text[end..end + MARGIN].fill(b' ');
                end += MARGIN;
                if at.is_leaf() {
                    text[end..end + 3].copy_from_slice(b" -1");
                    end = put(&mut text, end + 3, at.value());
                    end = put(&mut text, end, 0);
                } else {
                    let node = self.nodes[at.index()];
                    end = put(&mut text, end, node.track);
                    end = put(&mut text, end, self.number(node.low));
                    end = put(&mut text, end, self.number(node.high));
                }
                text[end] = b'\n';
                end += 1;
            }
            out.write_all(&text[..end])?;
        }
        Ok(())
    }
}

/// Puts a space and `number` at `text[at..]`, and gives the end. Printing is a large share of a run that
/// writes a big automaton, so eight digits are made at once in one word, and copied whatever the length.
#[inline(always)]
fn put(text: &mut [u8], at: usize, number: u32) -> usize {
    text[at] = b' ';
    if number >= 100_000_000 {
        let digits = number.to_string();
        text[at + 1..][..digits.len()].copy_from_slice(digits.as_bytes());
        return at + 1 + digits.len();
    }
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = (fours - 100 * hundreds) << 16 | hundreds;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = (twos - 10 * tens) << 8 | tens;
    let zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
    text[at + 1..at + 9].copy_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    at + 9 - zeros
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_print_as_the_standard_library_prints_them() {
        for number in (0..200_000).chain((0..u32::MAX).step_by(99_991)).chain([99_999_999, 100_000_000, u32::MAX]) {
            let mut text = [0; 20];
            let end = super::put(&mut text, 0, number);
            assert_eq!(&text[..end], format!(" {number}").as_bytes());
        }
    }
}
