//! Delimited text to rows, with the line that each begins on.

use std::io::{self, BufRead, BufReader, Read};

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::MAX_ROW_BYTES;
use super::row::Row;

/// Turns every line end into a line feed, ends the text with one, and drops the spaces that would confuse the parser.
struct Tidy<R> {
    inner: BufReader<R>,
    separator: u8,
    /// Whether spaces before a field must go: they hide a quote from the parser, or they are the separator.
    strip: bool,
    after_return: bool,
    in_quotes: bool,
    /// The last byte passed on.
    last: u8,
    /// Whether a separator is owed before the next field, between spaces.
    owed: bool,
}

impl<R: Read> Tidy<R> {
    /// Replaces `out` with the next stretch of text, which may be empty. Returns false at the end.
    fn refill(&mut self, out: &mut Vec<u8>) -> io::Result<bool> {
        let chunk = self.inner.fill_buf()?;
        out.clear();
        if !self.strip && !self.after_return && memchr::memchr(b'\r', chunk).is_none() {
            out.extend_from_slice(chunk);
            self.last = chunk.last().copied().unwrap_or(self.last);
        } else if !self.strip {
            for (index, piece) in chunk.split(|&byte| byte == b'\r').enumerate() {
                out.extend((index > 0).then_some(b'\n'));
                out.extend_from_slice(
                    piece
                        .strip_prefix(b"\n")
                        .filter(|_| index > 0 || self.after_return)
                        .unwrap_or(piece),
                );
            }
            (self.after_return, self.last) = (
                chunk.last() == Some(&b'\r'),
                out.last().copied().unwrap_or(self.last),
            );
        } else {
            for &byte in chunk {
                if std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n' {
                    continue;
                }
                let byte = if byte == b'\r' { b'\n' } else { byte };
                let at_start = self.owed || self.last == b'\n' || self.last == self.separator;
                if !self.in_quotes && (byte == b' ' || (byte == b'\t' && self.separator == b' ')) {
                    self.owed = self.separator == b' ' && self.last != b'\n';
                    if at_start || self.separator == b' ' {
                        continue;
                    }
                }
                if std::mem::take(&mut self.owed) && byte != b'\n' {
                    out.push(b' ');
                }
                self.in_quotes ^= byte == b'"' && (self.in_quotes || at_start || self.last == b'"');
                out.push(byte);
                self.last = byte;
            }
        }
        let taken = chunk.len();
        if taken == 0 && std::mem::replace(&mut self.last, b'\n') != b'\n' {
            out.push(b'\n');
        }
        self.inner.consume(taken);
        Ok(taken > 0 || !out.is_empty())
    }
}

/// The lines that a row lies on, from 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub first: u64,
    pub last: u64,
    /// Whether the text ended inside a quoted field.
    pub is_open: bool,
}

pub(super) struct Lines<R> {
    tidy: Tidy<R>,
    text: Vec<u8>,
    taken: usize,
    count: u64,
    /// For the rows with quotes. The others, which are most, need only be split.
    parser: csv_core::Reader,
    field: Vec<u8>,
}

impl<R: Read> Lines<R> {
    pub(super) fn new(text: R, separator: u8, strip: bool) -> Self {
        let (inner, (after_return, in_quotes, owed)) =
            (BufReader::with_capacity(1 << 16, text), Default::default());
        let tidy = Tidy {
            inner,
            separator,
            strip,
            after_return,
            in_quotes,
            last: b'\n',
            owed,
        };
        Self {
            tidy,
            text: vec![],
            taken: 0,
            count: 0,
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
                let (number, limit) = (self.count + 1, MAX_ROW_BYTES >> 20);
                return Err(io::Error::other(format!(
                    "the row at line {number} is longer than the limit of {limit} MiB"
                )));
            }
            if end.is_some() {
                self.count += 1;
                return Ok(true);
            }
            self.taken = 0;
            if !self.tidy.refill(&mut self.text)? {
                return Ok(false);
            }
        }
    }

    /// Reads the next row, which may be blank. `None` at the end.
    #[inline]
    pub(super) fn read(&mut self, row: &mut Row) -> io::Result<Option<Span>> {
        row.clear();
        if !self.append_line(&mut row.bytes)? {
            return Ok(None);
        }
        let first = self.count;
        let is_open = !row.split(self.tidy.separator) && !self.parse_quoted(row)?;
        Ok(Some(Span {
            first,
            last: self.count,
            is_open,
        }))
    }

    /// Parses the line in `row`, and as many more as its quotes span. Returns false if the text ends first.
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
