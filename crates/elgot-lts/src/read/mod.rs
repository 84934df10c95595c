//! Reading `.aut`, in time and memory linear in the transitions, whatever the header says.
//!
//! Threads take turns to pull a chunk of lines from the stream, parse their chunks at the same time, and
//! add them to the system in the file's order. So pipes and compressed files go the same way as plain
//! ones, the text is never held whole, and neither the result nor the first error depends on the threads.

mod line;
mod names;
mod stream;
mod text;

use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use elgot_budget::{Budget, Exhausted, Progress};
use elgot_source::{Diagnostic, Error, Place, cannot};

use line::{Fault, Header};
use names::Names;
use stream::Chunks;
use text::Decoder;

use crate::builder::Builder;
use crate::{Label, Lts};

/// Beyond this the threads would only queue for the stream.
const MOST_THREADS: usize = 8;

/// How to read.
#[derive(Clone, Copy, Debug)]
pub struct ReadOptions {
    /// Accept fewer transitions than the header announces.
    pub allow_truncated: bool,
    /// The bytes that a thread takes at once, at least 1. The default fits a core's cache.
    pub chunk_size: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { allow_truncated: false, chunk_size: 256 << 10 }
    }
}

/// Reads the system in `input`, which messages call `name`, and gives it with any warnings.
pub fn read(
    name: &str,
    input: impl Read + Send,
    options: ReadOptions,
    budget: &Budget,
) -> Result<(Lts, Vec<Diagnostic>), Error> {
    let (chunks, decoder) =
        Chunks::new(name, Box::new(input), options.chunk_size).map_err(|error| unreadable(name, error))?;
    let reader = Reader { decoder, budget, chunks: Mutex::new(chunks), whole: Mutex::default(), turn: Condvar::new() };
    // Only a chunk that follows the header can be parsed alone, and small files should start no thread.
    let mut worker = Worker::default();
    while lock(&reader.whole).header.is_none() && reader.step(&mut worker, true) {}
    let threads = if lock(&reader.chunks).ended() { 1 } else { budget.threads().min(MOST_THREADS) };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // Where the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || reader.work(Worker::default()));
        }
        reader.work(worker);
    });
    reader.whole.into_inner().unwrap_or_else(PoisonError::into_inner).finish(decoder, options, budget)
}

/// The decoder's refusal, if `error` carries one, or else the system's.
fn unreadable(name: &str, error: io::Error) -> Error {
    Error::Input(error.downcast().unwrap_or_else(|error| cannot("read", name.as_ref(), &error)))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Reader<'a> {
    decoder: Decoder<'a>,
    budget: &'a Budget,
    chunks: Mutex<Chunks<'a>>,
    whole: Mutex<Whole>,
    turn: Condvar,
}

/// A line of a chunk, counted from 1, with its text.
struct Line {
    number: usize,
    text: Vec<u8>,
}

/// What a thread has made of its chunk.
#[derive(Default)]
struct Piece {
    header: Option<(Header, Line)>,
    labels: Names,
    transitions: Builder,
    lines: usize,
}

#[derive(Default)]
struct Worker {
    buffer: Vec<u8>,
    piece: Piece,
}

/// What the chunks so far add up to.
#[derive(Default)]
struct Whole {
    header: Option<(Header, Place)>,
    labels: Names,
    transitions: Builder,
    lines: usize,
    chunks: usize,
    failure: Option<Error>,
}

impl Reader<'_> {
    fn work(&self, mut worker: Worker) {
        while self.step(&mut worker, false) {}
    }

    /// Reads one chunk, and tells whether to go on.
    fn step(&self, Worker { buffer, piece }: &mut Worker, header_first: bool) -> bool {
        let Some((index, length)) = lock(&self.chunks).next(buffer) else { return false };
        let parsed = length.map(|length| piece.parse(&buffer[..length], header_first));
        let waiting = |whole: &mut Whole| whole.chunks < index && whole.failure.is_none();
        let mut whole = self.turn.wait_while(lock(&self.whole), waiting).unwrap_or_else(PoisonError::into_inner);
        if whole.failure.is_none() {
            whole.failure = match parsed {
                Ok(Ok(())) => whole.add(piece, self.decoder, self.budget).err(),
                Ok(Err((fault, line))) => Some(Error::Input(match whole.place(self.decoder, &line, fault.at) {
                    Ok(place) => Diagnostic::error(fault.message).label_place(place, ""),
                    Err(not_text) => not_text,
                })),
                Err(error) => Some(unreadable(self.decoder.name, error)),
            };
        }
        whole.chunks += 1;
        self.turn.notify_all();
        whole.failure.is_none()
    }
}

impl Piece {
    fn parse(&mut self, text: &[u8], mut header_first: bool) -> Result<(), (Fault, Line)> {
        let (mut start, mut number) = (0, 0);
        while start < text.len() {
            let end = start + line::length(&text[start..]);
            let line = &text[start..end];
            start = end + 1 + usize::from(text[end..].starts_with(b"\r\n"));
            number += 1;
            let kept = || Line { number, text: line.to_vec() };
            if header_first && !line::is_blank(line) {
                self.header = Some((line::header(line).map_err(|fault| (fault, kept()))?, kept()));
                header_first = false;
                continue;
            }
            match line::transition(line) {
                Ok((source, label, target)) => {
                    let onwards = &text[line::offset(label, text)..];
                    self.transitions.push(source, self.labels.intern_start(onwards, label.len()), target);
                }
                Err(_) if line::is_blank(line) => {}
                Err(fault) => return Err((fault, kept())),
            }
        }
        self.lines = number;
        Ok(())
    }
}

impl Whole {
    fn place(&self, decoder: Decoder, line: &Line, at: Range<usize>) -> Result<Place, Diagnostic> {
        let text = decoder.line(&line.text)?;
        // Decoding either changes nothing, or makes a character of each byte.
        let offset = |at| match text.as_bytes() == line.text {
            true => at,
            false => text.chars().take(at).map(char::len_utf8).sum(),
        };
        Ok(Place::in_line(decoder.name, self.lines + line.number, &text, offset(at.start)..offset(at.end)))
    }

    fn add(&mut self, piece: &mut Piece, decoder: Decoder, budget: &Budget) -> Result<(), Error> {
        if let Some((header, line)) = piece.header.take() {
            self.header = Some((header, self.place(decoder, &line, 0..line.text.trim_ascii_end().len())?));
        }
        // Each transition may bring two new states, and states are numbered with 32 bits too.
        if self.transitions.len() + piece.transitions.len() > (u32::MAX / 2 - 1024) as usize {
            return Err(Exhausted::Capacity("transitions").into());
        }
        let ids: Vec<_> = piece.labels.iter().map(|label| self.labels.intern(label)).collect();
        piece.labels.clear();
        self.transitions.append(&mut piece.transitions, &ids);
        self.lines += piece.lines;
        budget.report(|| {
            let (done, announced) = (self.transitions.len() as u64, self.header.as_ref().map(|(h, _)| h.transitions));
            let steps = announced.filter(|&all| all >= done).map(|all| (done, all));
            Progress { activity: format!("reading {}: {done} transitions", decoder.name), steps }
        });
        Ok(budget.check()?)
    }

    fn finish(self, decoder: Decoder, options: ReadOptions, budget: &Budget) -> Result<(Lts, Vec<Diagnostic>), Error> {
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        let Some((header, place)) = self.header else {
            let empty = Diagnostic::error(format!("'{}' is empty", decoder.name));
            return Err(Error::Input(empty.note("a system starts with 'des (initial state, transitions, states)'")));
        };
        let labels = decoder.all(self.labels.iter(), Label::new)?;
        let mut warnings = Vec::new();
        let found = self.transitions.len() as u64;
        let counts = format!("the header announces {} transitions, but the file has {found}", header.transitions);
        if found < header.transitions && !options.allow_truncated {
            let error = Diagnostic::error(counts).label_place(place, "");
            return Err(Error::Input(error.note("the file may be cut off; --allow-truncated reads it as it is")));
        }
        if found != header.transitions {
            warnings.push(Diagnostic::warning(counts).label_place(place.clone(), ""));
        }
        let greatest = self.transitions.greatest().max(header.initial);
        if u64::from(greatest) >= header.states {
            let counts = format!("the header announces {} states, but the file has a state {greatest}", header.states);
            warnings.push(Diagnostic::warning(counts).label_place(place, ""));
        }
        budget.reserve(self.transitions.bytes_to_finish(header.initial))?;
        Ok((self.transitions.finish(header.initial, labels), warnings))
    }
}
