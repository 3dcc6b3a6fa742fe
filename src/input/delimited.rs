//! CSV and its relatives.

use std::io::{self, BufRead, BufReader, Read};

use csv::{ByteRecord, ReaderBuilder};
use encoding_rs::Encoding;

use super::collector::Collector;
use super::header::{Header, SAMPLE_ROWS, Style, is_blank};
use super::text::{Meter, transcoded};
use super::{Cause, Decimal, MAX_ROW_BYTES, Reading, stop};

const SEPARATORS: [(u8, &str); 5] =
    [(b',', "commas"), (b';', "semicolons"), (b'\t', "tabs"), (b'|', "bars"), (b' ', "spaces")];

/// Turns every line end into a line feed, ends the text with one, and drops the spaces that would confuse the parser.
struct Tidy<R> {
    inner: BufReader<R>,
    separator: u8,
    /// Whether spaces after a separator must go: they hide a quote from the parser, or they are the separator.
    strip: bool,
    after_return: bool,
    in_quotes: bool,
    /// The last byte passed on.
    last: u8,
    /// Whether a separator is owed before the next field, between spaces.
    owed: bool,
    ready: io::Cursor<Vec<u8>>,
}

impl<R: Read> Tidy<R> {
    fn refill(&mut self) -> io::Result<()> {
        let (chunk, mut out) = (self.inner.fill_buf()?, std::mem::take(self.ready.get_mut()));
        out.clear();
        if !self.strip && !self.after_return && memchr::memchr(b'\r', chunk).is_none() {
            out.extend_from_slice(chunk);
            self.last = chunk.last().copied().unwrap_or(self.last);
        } else {
            for &byte in chunk {
                if std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n' {
                    continue;
                }
                let byte = if byte == b'\r' { b'\n' } else { byte };
                let at_start = self.owed || self.last == b'\n' || self.last == self.separator;
                if self.strip && !self.in_quotes && (byte == b' ' || (byte == b'\t' && self.separator == b' ')) {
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
        self.ready = io::Cursor::new(out);
        Ok(())
    }
}

impl<R: Read> Read for Tidy<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() {
            let at_end = self.inner.fill_buf()?.is_empty();
            self.refill()?;
            if at_end {
                break;
            }
        }
        self.ready.read(buffer)
    }
}

#[derive(Clone, Copy)]
struct Dialect {
    separator: u8,
    name: &'static str,
    strip: bool,
}

impl Dialect {
    fn reader<R: Read>(self, text: R, meter: &Meter) -> csv::Reader<impl Read + use<R>> {
        let Self { separator, strip, .. } = self;
        let inner = BufReader::with_capacity(1 << 16, meter.guard(text, MAX_ROW_BYTES, "a row"));
        let (after_return, in_quotes, owed, ready) = Default::default();
        let tidy = Tidy { inner, separator, strip, after_return, in_quotes, last: b'\n', owed, ready };
        ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .buffer_capacity(1 << 16)
            .from_reader(tidy)
    }

    fn sample(self, head: &str, is_whole: bool) -> Reading<Vec<ByteRecord>> {
        let meter = Meter::default();
        let mut rows = vec![];
        for row in self.reader(head.as_bytes(), &meter).into_byte_records() {
            meter.reset();
            rows.extend(Some(row?).filter(|row| !is_blank(row)));
            if rows.len() == SAMPLE_ROWS {
                return Ok(rows);
            }
        }
        // The head may end in the middle of a row.
        rows.truncate(rows.len().saturating_sub(usize::from(!is_whole)));
        Ok(rows)
    }
}

/// Tries every encoding and separator on the head of the file, and keeps what explains the most rows.
fn detect(
    head: &[u8],
    is_whole: bool,
    encodings: &[&'static Encoding],
    collector: &Collector,
) -> Reading<(&'static Encoding, Dialect, Header)> {
    let mut best: Option<(&'static Encoding, Dialect, Header)> = None;
    let (mut trouble, mut widest): (Option<Cause>, Vec<ByteRecord>) = (None, vec![]);
    for &encoding in encodings {
        let text = encoding.decode(head).0;
        for (separator, name) in SEPARATORS {
            if separator != b',' && !text.contains(char::from(separator)) {
                continue;
            }
            let pads_quotes = text
                .split(char::from(separator))
                .any(|rest| rest.starts_with(' ') && rest.trim_start().starts_with('"'));
            let dialect = Dialect { separator, name, strip: separator == b' ' || pads_quotes };
            let rows = dialect.sample(&text, is_whole)?;
            let style =
                Style { spaced: separator == b' ', usual_decimal: (separator == b';').then_some(Decimal::Comma) };
            match Header::find(&rows, style, collector) {
                Ok(Some(header)) if best.as_ref().is_none_or(|best| header.score > best.2.score) => {
                    best = Some((encoding, dialect, header));
                }
                Ok(_) => {}
                Err(cause) => trouble = trouble.or(Some(cause)),
            }
            let narrowest = |rows: &[ByteRecord]| rows.iter().rev().take(3).map(ByteRecord::len).min();
            if narrowest(&rows) > narrowest(&widest) && (separator != b' ' || narrowest(&widest) <= Some(1)) {
                widest = rows;
            }
        }
        if best.as_ref().is_some_and(|best| best.2.score.0 > 0) {
            break;
        }
    }
    match (best, trouble) {
        (best, Some(cause)) if best.as_ref().is_none_or(|best| best.2.score.0 == 0) => Err(cause),
        (best, _) => best.ok_or_else(|| Header::missing(&widest, collector)),
    }
}

/// Reads a table whose `stream` begins with `head`, and returns the encoding that it was read in.
pub(super) fn read(
    stream: impl Read,
    head: &[u8],
    is_whole: bool,
    encodings: &[&'static Encoding],
    collector: &mut Collector,
) -> Reading<&'static Encoding> {
    let (encoding, dialect, mut header) = detect(head, is_whole, encodings, collector)?;
    collector.describe(&format!("text between {}", dialect.name));
    header.begin(collector)?;
    let meter = Meter::default();
    let mut reader = dialect.reader(transcoded(stream, encoding), &meter);
    let (mut row, mut next_line) = (ByteRecord::new(), 1);
    while reader.read_byte_record(&mut row)? {
        meter.reset();
        let last_line = reader.position().line() - 1;
        let mut line = last_line;
        if last_line > next_line {
            line = next_line.max(last_line - memchr::memchr_iter(b'\n', row.as_slice()).count() as u64);
            // A quote that is never closed swallows the rows below it, which would pass for a smaller city.
            let separators = header.width().saturating_sub(1).max(1);
            let is_row = |text: &[u8]| memchr::memchr_iter(dialect.separator, text).count() == separators;
            let swallows = |field: &[u8]| {
                let is_geometry =
                    field.contains(&b'{') || field.contains(&b'(') && field.trim_ascii_end().ends_with(b")");
                let has_numbers = |text: &[u8]| text.iter().filter(|byte| byte.is_ascii_digit()).count() >= 2;
                !is_geometry
                    && dialect.separator != b' '
                    && field.split(|&byte| byte == b'\n').skip(1).any(|text| is_row(text) && has_numbers(text))
            };
            if row.iter().any(swallows) {
                stop!("the quote that opens on line {line} is not closed before the next row");
            }
        }
        next_line = last_line + 1;
        header.row(line, &row, collector)?;
    }
    Ok(encoding)
}
