//! From the bytes of a file or a pipe to chunks of whole lines.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use elgot_source::decode_slice;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::text::{Decoder, UTF8_MARK, Utf16};

type Stream<'a> = Box<dyn Read + Send + 'a>;

/// The longest line. It stops a file that is not text from being read whole.
const LONGEST_LINE: usize = 64 << 20;

fn refusal(why: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, why.to_string())
}

/// The first bytes of `stream`, and the stream with them put back.
fn peek(mut stream: Stream<'_>) -> io::Result<(Vec<u8>, Stream<'_>)> {
    let mut start = Vec::new();
    stream.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// Undoes compression, UTF-16 and byte-order marks. Also gives the decoder for what is left.
fn plain<'a>(name: &'a str, stream: Stream<'a>, chunk_size: usize) -> io::Result<(Stream<'a>, Decoder<'a>)> {
    let (start, stream) = peek(stream)?;
    let (start, mut stream) = match start[..] {
        [0x1f, 0x8b, ..] => peek(Box::new(flate2::read::MultiGzDecoder::new(stream)))?,
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            peek(Box::new(Zstd { input: BufReader::new(stream), frame: FrameDecoder::new(), open: false }))?
        }
        _ => (start, stream),
    };
    let marked = start.starts_with(&UTF8_MARK);
    match start[..] {
        _ if marked => stream.read_exact(&mut [0; UTF8_MARK.len()])?,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => stream = Box::new(Utf16::new(name, stream, chunk_size)?),
        [0xfd, b'7', b'z', b'X'] | [b'B', b'Z', b'h', _] | [b'P', b'K', 3, 4] => {
            return Err(refusal("it is compressed, but not with gzip or zstd; decompress it into a pipe"));
        }
        // Most files that are not text are refused for their first bytes, before a line end is looked for.
        _ => drop(decode_slice(name, &start).map_err(io::Error::other)?),
    }
    Ok((stream, Decoder { name, marked }))
}

/// Any number of zstd frames. The library's own reader stops after one, and ignores checksums.
struct Zstd<'a> {
    input: BufReader<Stream<'a>>,
    frame: FrameDecoder,
    open: bool,
}

impl Read for Zstd<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let damaged = || refusal("its zstd data are damaged or cut off");
        loop {
            if !self.open {
                if self.input.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                match self.frame.reset(&mut self.input) {
                    Ok(()) => self.open = true,
                    Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                        length, ..
                    })) => {
                        io::copy(&mut self.input.by_ref().take(length.into()), &mut io::sink())?;
                    }
                    Err(_) => return Err(damaged()),
                }
            } else if self.frame.can_collect() > 0 {
                return self.frame.read(out);
            } else if self.frame.is_finished() {
                let stored = self.frame.get_checksum_from_data();
                if stored.is_some() && stored != self.frame.get_calculated_checksum() {
                    return Err(damaged());
                }
                self.open = false;
            } else {
                let amount = BlockDecodingStrategy::UptoBytes(out.len());
                self.frame.decode_blocks(&mut self.input, amount).map_err(|_| damaged())?;
            }
        }
    }
}

/// Hands out the text in numbered chunks that end where a line does.
pub(super) struct Chunks<'a> {
    stream: Stream<'a>,
    size: usize,
    /// What has been read beyond the last chunk.
    carry: Vec<u8>,
    handed_out: usize,
    ended: bool,
}

impl<'a> Chunks<'a> {
    /// The chunks of the file called `name`, of about `size` bytes each, and the decoder for their parts.
    pub fn new(name: &'a str, stream: Stream<'a>, size: usize) -> io::Result<(Self, Decoder<'a>)> {
        let (stream, decoder) = plain(name, stream, size)?;
        Ok((Self { stream, size, carry: Vec::new(), handed_out: 0, ended: false }, decoder))
    }

    pub fn ended(&self) -> bool {
        self.ended
    }

    /// The number of the next chunk, and its length at the start of `buffer`. Nothing follows an error.
    pub fn next(&mut self, buffer: &mut Vec<u8>) -> Option<(usize, io::Result<usize>)> {
        if self.ended {
            return None;
        }
        let length = self.fill(buffer);
        self.ended |= length.is_err();
        self.handed_out += 1;
        Some((self.handed_out - 1, length))
    }

    fn fill(&mut self, buffer: &mut Vec<u8>) -> io::Result<usize> {
        let mut filled = self.carry.len();
        // The buffer keeps its length between chunks, so that it is not cleared again for each.
        if buffer.len() < filled + self.size {
            *buffer = vec![0; filled + self.size + self.size / 8];
        }
        buffer[..filled].copy_from_slice(&self.carry);
        loop {
            while filled < buffer.len() {
                match self.stream.read(&mut buffer[filled..]) {
                    Ok(0) => {
                        self.ended = true;
                        return Ok(filled);
                    }
                    Ok(count) => filled += count,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                        return Err(refusal("its compressed data are cut off"));
                    }
                    Err(error) => return Err(error),
                }
            }
            // A CR at the very end may be the first half of a CRLF.
            let settled = filled - usize::from(buffer[filled - 1] == b'\r');
            if let Some(last) = memchr::memrchr2(b'\n', b'\r', &buffer[..settled]) {
                self.carry.clear();
                self.carry.extend_from_slice(&buffer[last + 1..filled]);
                return Ok(last + 1);
            }
            if filled >= LONGEST_LINE {
                return Err(refusal(format!("a line is longer than {} MB", LONGEST_LINE >> 20)));
            }
            buffer.resize(filled * 2, 0);
        }
    }
}
