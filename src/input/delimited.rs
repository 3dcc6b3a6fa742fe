//! CSV and its relatives: which encoding and separator a table has.

use std::io::Read;

use encoding_rs::Encoding;

use super::collector::Collector;
use super::header::{Header, SAMPLE_ROWS, Style};
use super::lines::Lines;
use super::row::Row;
use super::text::transcoded;
use super::{Cause, Decimal, Reading, stop};

const SEPARATORS: [(u8, &str); 5] = [
    (b',', "commas"),
    (b';', "semicolons"),
    (b'\t', "tabs"),
    (b'|', "bars"),
    (b' ', "spaces"),
];

#[derive(Clone, Copy)]
struct Dialect {
    separator: u8,
    name: &'static str,
    /// Whether spaces before a field must be dropped.
    strip: bool,
}

impl Dialect {
    fn of(head: &str, (separator, name): (u8, &'static str)) -> Self {
        let is_padded = |(at, _): (usize, &str)| {
            head[..at]
                .trim_end_matches(' ')
                .bytes()
                .last()
                .is_none_or(|before| [separator, b'\n', b'\r'].contains(&before))
        };
        Self {
            separator,
            name,
            strip: separator == b' ' || head.match_indices(" \"").any(is_padded),
        }
    }

    /// The first rows that are not blank.
    fn sample(self, head: &str, is_whole: bool) -> Reading<Vec<Row>> {
        let (mut lines, mut row, mut rows) = (
            Lines::new(head.as_bytes(), self.separator, self.strip),
            Row::default(),
            vec![],
        );
        while lines.read(&mut row)?.is_some() {
            rows.extend((!row.is_blank()).then(|| row.clone()));
            if rows.len() == SAMPLE_ROWS {
                return Ok(rows);
            }
        }
        // The head may end in the middle of a row.
        rows.truncate(rows.len().saturating_sub(usize::from(!is_whole)));
        Ok(rows)
    }

    /// Whether a field of several lines has swallowed what looks like a row of this width. A quote that is left open
    /// does that, and the rest would pass for a smaller city.
    fn has_swallowed_a_row(self, field: &[u8], width: usize) -> bool {
        let is_geometry = field.contains(&b'{') || (field.contains(&b'(') && field.ends_with(b")"));
        let is_row = |line: &[u8]| {
            memchr::memchr_iter(self.separator, line).count() == width.saturating_sub(1).max(1)
                && line.iter().filter(|byte| byte.is_ascii_digit()).count() >= 4
        };
        !is_geometry
            && self.separator != b' '
            && field.split(|&byte| byte == b'\n').skip(1).any(is_row)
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
    let (mut trouble, mut widest): (Option<Cause>, Vec<Row>) = (None, vec![]);
    for &encoding in encodings {
        let text = encoding.decode(head).0;
        for (separator, name) in SEPARATORS
            .into_iter()
            .filter(|&(separator, _)| separator == b',' || text.contains(char::from(separator)))
        {
            let dialect = Dialect::of(&text, (separator, name));
            let rows = dialect.sample(&text, is_whole)?;
            let style = Style {
                spaced: separator == b' ',
                usual_decimal: (separator == b';').then_some(Decimal::Comma),
            };
            match Header::find(&rows, style, collector) {
                Ok(Some(header)) if header.explains_all => return Ok((encoding, dialect, header)),
                Ok(Some(header))
                    if best.as_ref().is_none_or(|best| header.score > best.2.score) =>
                {
                    best = Some((encoding, dialect, header))
                }
                Ok(_) => {}
                Err(cause) => trouble = trouble.or(Some(cause)),
            }
            let narrowest = |rows: &[Row]| rows.iter().rev().take(3).map(Row::len).min();
            if narrowest(&rows) > narrowest(&widest)
                && (separator != b' ' || narrowest(&widest) <= Some(1))
            {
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
    let (mut lines, mut row) = (
        Lines::new(
            transcoded(stream, encoding),
            dialect.separator,
            dialect.strip,
        ),
        Row::default(),
    );
    while let Some(span) = lines.read(&mut row)? {
        if span.is_open
            || (span.last > span.first
                && row
                    .fields()
                    .any(|field| dialect.has_swallowed_a_row(field, header.width())))
        {
            stop!(
                "the quote that opens on line {} is not closed within its row",
                span.first
            );
        }
        header.row(span.first, &row, collector)?;
    }
    Ok(encoding)
}
