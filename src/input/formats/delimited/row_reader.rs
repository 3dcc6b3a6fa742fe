//! Delimited text to rows, with the line that each begins on.

use std::io::{self, BufRead, BufReader, Read};

use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::input::formats::shared::table::row::Row;
use crate::input::limits::MAX_ROW_BYTES;

/// Large enough to share among threads, and small enough to stay in the cache.
const BUFFER_BYTES: usize = 1 << 18;

/// Turns every line end into a line feed, ends the text with one, and drops the spaces that would
/// confuse the parser.
struct Normaliser {
    separator: u8,
    /// Whether spaces before a field must go: they hide a quote from the parser, or they are the
    /// separator.
    strip: bool,
    after_return: bool,
    in_quotes: bool,
    /// The last byte passed on.
    last: u8,
    /// Whether a separator is due before the next field, between spaces.
    separator_due: bool,
}

impl Normaliser {
    fn new(separator: u8, strip: bool) -> Self {
        Self {
            separator,
            strip,
            after_return: false,
            in_quotes: false,
            last: b'\n',
            separator_due: false,
        }
    }

    /// Replaces `out` with the next stretch of text, which may be empty. Returns false at the end.
    fn refill(&mut self, source: &mut impl BufRead, out: &mut Vec<u8>) -> io::Result<bool> {
        let chunk = source.fill_buf()?;
        out.clear();
        if self.strip {
            self.copy_stripped(chunk, out);
        } else {
            self.copy_with_line_feeds(chunk, out);
        }
        let taken = chunk.len();
        if taken == 0 && std::mem::replace(&mut self.last, b'\n') != b'\n' {
            out.push(b'\n');
        }
        source.consume(taken);
        Ok(taken > 0 || !out.is_empty())
    }

    fn copy_with_line_feeds(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        if !self.after_return && memchr::memchr(b'\r', chunk).is_none() {
            out.extend_from_slice(chunk);
        } else {
            for (index, piece) in chunk.split(|&byte| byte == b'\r').enumerate() {
                out.extend((index > 0).then_some(b'\n'));
                let follows_return = index > 0 || self.after_return;
                let rest = piece.strip_prefix(b"\n").filter(|_| follows_return);
                out.extend_from_slice(rest.unwrap_or(piece));
            }
            self.after_return = chunk.last() == Some(&b'\r');
        }
        self.last = out.last().copied().unwrap_or(self.last);
    }

    /// Also drops the spaces before fields, which takes a look at every byte.
    fn copy_stripped(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        for &byte in chunk {
            if std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n' {
                continue;
            }
            let byte = if byte == b'\r' { b'\n' } else { byte };
            let at_start = self.separator_due || self.last == b'\n' || self.last == self.separator;
            if !self.in_quotes && (byte == b' ' || (byte == b'\t' && self.separator == b' ')) {
                self.separator_due = self.separator == b' ' && self.last != b'\n';
                if at_start || self.separator == b' ' {
                    continue;
                }
            }
            if std::mem::take(&mut self.separator_due) && byte != b'\n' {
                out.push(b' ');
            }
            self.in_quotes ^= byte == b'"' && (self.in_quotes || at_start || self.last == b'"');
            out.push(byte);
            self.last = byte;
        }
    }
}

/// The lines that a row lies on, from 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub first: u64,
    pub last: u64,
    /// Whether the text ended inside a quoted field.
    pub is_open: bool,
}

/// Whole lines without a quote, each with its line feed.
pub(super) struct Lines<'a> {
    pub text: &'a [u8],
    pub separator: u8,
    /// The number of the first line.
    pub first: u64,
}

/// Reads the rows of UTF-8 text one at a time.
pub(crate) struct RowReader<R> {
    source: BufReader<R>,
    normaliser: Normaliser,
    /// The current stretch of normalised text, and how much of it has been read.
    text: Vec<u8>,
    taken: usize,
    line_count: u64,
    /// For the rows with quotes. The others, which are most, need only be split.
    parser: csv_core::Reader,
    field: Vec<u8>,
}

impl<R: Read> RowReader<R> {
    pub(crate) fn new(text: R, separator: u8, strip: bool) -> Self {
        Self {
            source: BufReader::with_capacity(BUFFER_BYTES, text),
            normaliser: Normaliser::new(separator, strip),
            text: vec![],
            taken: 0,
            line_count: 0,
            parser: ReaderBuilder::new().delimiter(separator).build(),
            field: vec![],
        }
    }

    /// Appends the next line with its line feed. Returns false at the end.
    #[inline]
    fn append_line(&mut self, line: &mut Vec<u8>) -> io::Result<bool> {
        loop {
            let rest = &self.text[self.taken..];
            let end = memchr::memchr(b'\n', rest);
            let length = end.map_or(rest.len(), |end| end + 1);
            line.extend_from_slice(&rest[..length]);
            self.taken += length;
            if line.len() as u64 > MAX_ROW_BYTES {
                let (number, limit) = (self.line_count + 1, MAX_ROW_BYTES >> 20);
                return Err(io::Error::other(format!(
                    "the row at line {number} is longer than the limit of {limit} MiB"
                )));
            }
            if end.is_some() {
                self.line_count += 1;
                return Ok(true);
            }
            self.taken = 0;
            if !self.normaliser.refill(&mut self.source, &mut self.text)? {
                return Ok(false);
            }
        }
    }

    /// Reads the next row, which may be blank. `None` at the end.
    #[inline]
    pub(crate) fn read(&mut self, row: &mut Row) -> io::Result<Option<Span>> {
        row.clear();
        if !self.append_line(&mut row.bytes)? {
            return Ok(None);
        }
        let first = self.line_count;
        let is_open = !row.split(self.normaliser.separator) && !self.parse_quoted(row)?;
        Ok(Some(Span {
            first,
            last: self.line_count,
            is_open,
        }))
    }

    /// Takes the whole lines that are at hand, up to the first one with a quote.
    pub(super) fn plain_lines(&mut self) -> Option<Lines<'_>> {
        let rest = &self.text[self.taken..];
        let unquoted = &rest[..memchr::memchr(b'"', rest).unwrap_or(rest.len())];
        let (text, first) = (
            &rest[..=memchr::memrchr(b'\n', unquoted)?],
            self.line_count + 1,
        );
        self.taken += text.len();
        self.line_count += memchr::memchr_iter(b'\n', text).count() as u64;
        Some(Lines {
            text,
            separator: self.normaliser.separator,
            first,
        })
    }

    /// Parses the line in `row`, and as many more as its quotes span. Returns false if the text
    /// ends first.
    fn parse_quoted(&mut self, row: &mut Row) -> io::Result<bool> {
        let (mut raw, mut read, mut written) = (row.bytes.clone(), 0, 0);
        row.clear();
        loop {
            self.field.resize(self.field.len().max(raw.len() + 1), 0);
            let (result, taken, made) = self
                .parser
                .read_field(&raw[read..], &mut self.field[written..]);
            (read, written) = (read + taken, written + made);
            if let ReadFieldResult::Field { record_end } = result {
                row.push(&self.field[..std::mem::take(&mut written)]);
                if record_end {
                    return Ok(true);
                }
            }
            if read == raw.len() && !self.append_line(&mut raw)? {
                row.push(&self.field[..written]);
                return Ok(false);
            }
        }
    }
}
