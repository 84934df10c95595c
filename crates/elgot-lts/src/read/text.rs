//! The one decoder, applied to a file that is never held whole.
//!
//! UTF-16 is decoded a block at a time. The other encodings agree on ASCII, so they are parsed as bytes.
//! A well-formed file has nothing but ASCII outside its labels, and no NUL, so decoding all labels as one
//! text gives what decoding the file would: the same encoding, or the same refusal.

use std::io::{self, BufRead, Cursor, Read};

use elgot_source::{Diagnostic, decode, decode_slice};

pub(super) const UTF8_MARK: [u8; 3] = [0xef, 0xbb, 0xbf];

/// Decodes parts of the file called `name`.
#[derive(Clone, Copy)]
pub(super) struct Decoder<'a> {
    pub name: &'a str,
    /// Whether the file started with [`UTF8_MARK`].
    pub marked: bool,
}

impl Decoder<'_> {
    /// Decodes `parts` as one text, in which a line end comes before each.
    fn lines<'p>(self, parts: impl Iterator<Item = &'p [u8]>) -> Result<String, Diagnostic> {
        let mut bytes = if self.marked { UTF8_MARK.to_vec() } else { Vec::new() };
        for part in parts {
            // Coming first, it also keeps a part from being taken for a byte-order mark.
            bytes.push(b'\n');
            bytes.extend_from_slice(part);
        }
        decode(self.name, bytes)
    }

    /// Gives the text of each of `parts`, which hold no line end, to `make`.
    pub fn all<'p, T>(
        self,
        parts: impl Iterator<Item = &'p [u8]>,
        make: impl Fn(&str) -> T,
    ) -> Result<Vec<T>, Diagnostic> {
        Ok(self.lines(parts)?.split('\n').skip(1).map(make).collect())
    }

    /// The text of one line, for a message. Its own bytes have to tell its encoding.
    pub fn line(self, line: &[u8]) -> Result<String, Diagnostic> {
        Ok(self.lines([line].into_iter())?.split_off(1))
    }
}

/// UTF-16 with a byte-order mark, read as UTF-8. A refusal is an error that holds a [`Diagnostic`].
pub(super) struct Utf16<'a, R> {
    name: &'a str,
    input: R,
    /// The bytes to read at once, which are whole code units.
    block_size: usize,
    /// The mark, and then what has been read but not decoded.
    block: Vec<u8>,
    text: Cursor<String>,
}

impl<'a, R: Read> Utf16<'a, R> {
    const UNIT: usize = 2;

    /// `input` starts with its mark, and is decoded `units` code units at a time.
    pub fn new(name: &'a str, mut input: R, units: usize) -> io::Result<Self> {
        let mut block = vec![0; Self::UNIT];
        input.read_exact(&mut block)?;
        Ok(Self { name, input, block_size: Self::UNIT * units, block, text: Cursor::default() })
    }

    /// Whether the block ends in what may be half of a CRLF or of a surrogate pair.
    fn ends_halfway(&self) -> bool {
        let unit = if self.block[0] == 0xff { u16::from_le_bytes } else { u16::from_be_bytes };
        self.block.last_chunk().is_some_and(|&last| matches!(unit(last), 0x0d | 0xd800..=0xdbff))
    }
}

impl<R: Read> Read for Utf16<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut more = true;
        while more && self.text.fill_buf()?.is_empty() {
            more = self.input.by_ref().take(self.block_size as u64).read_to_end(&mut self.block)? == self.block_size;
            let end = self.block.len() - if more && self.ends_halfway() { Self::UNIT } else { 0 };
            self.text = Cursor::new(decode_slice(self.name, &self.block[..end]).map_err(io::Error::other)?.into());
            self.block.drain(Self::UNIT..end);
        }
        self.text.read(out)
    }
}
