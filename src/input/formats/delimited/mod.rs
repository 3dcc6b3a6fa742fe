//! CSV and its relatives: which encoding and separator a table has.

mod plain_lines;
mod row_reader;

use encoding_rs::Encoding;

use self::row_reader::RowReader;
use super::format::{Format, FormatReader};
use super::shared::table::header::Header;
use super::shared::table::header_search::{SAMPLE_ROWS, TableStyle, find_header, why_no_header};
use super::shared::table::row::Row;
use crate::input::containers::text::Text;
use crate::input::limits::MAX_ROW_BYTES;
use crate::input::options::Decimal;
use crate::input::problem::{Fallible, stop};
use crate::input::records::sink::Sink;

pub(super) const FORMAT: Format = Format {
    endings: &["csv", "tsv"],
    reader: FormatReader::Text {
        recognises: |_| true,
        read,
    },
};

/// The head grows until it has this many line ends. A row may hold a whole polygon, and a header is
/// judged by the rows below it.
const MIN_HEAD_LINES: usize = 9;
/// A line with fewer digits than this has no two coordinates, so it is no row of data.
const MIN_DIGITS_IN_ROW: usize = 4;
/// The last rows of the sample that stand for the width of the data. The first may be titles.
const TAIL_ROWS: usize = 3;
/// A separator that no text has. Each line is then one field, such as a polygon with its commas.
const NO_SEPARATOR: u8 = 0x1f;

const SEPARATORS: [(u8, &str); 6] = [
    (b',', "commas"),
    (b';', "semicolons"),
    (b'\t', "tabs"),
    (b'|', "bars"),
    (b' ', "spaces"),
    (NO_SEPARATOR, "line ends"),
];

#[derive(Clone, Copy)]
struct Dialect {
    separator: u8,
    name: &'static str,
    /// Whether spaces before a field must be dropped.
    strip: bool,
}

impl Dialect {
    /// Those whose separator is in the head. Commas also stand for a table of one column.
    fn candidates(head: &str) -> impl Iterator<Item = Self> {
        SEPARATORS
            .into_iter()
            .filter(|&(separator, _)| match separator {
                b',' => true,
                NO_SEPARATOR => head.contains('('),
                _ => head.contains(char::from(separator)),
            })
            .map(|(separator, name)| Self::new(head, separator, name))
    }

    fn style(self) -> TableStyle {
        TableStyle {
            is_spaced: self.separator == b' ',
            usual_decimal: (self.separator == b';').then_some(Decimal::Comma),
        }
    }

    fn new(head: &str, separator: u8, name: &'static str) -> Self {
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
    fn sample(self, head: &str, is_whole: bool) -> Fallible<Vec<Row>> {
        let mut reader = RowReader::new(head.as_bytes(), self.separator, self.strip);
        let (mut row, mut rows) = (Row::default(), vec![]);
        while reader.read(&mut row)?.is_some() {
            rows.extend((!row.is_blank()).then(|| row.clone()));
            if rows.len() == SAMPLE_ROWS {
                return Ok(rows);
            }
        }
        // The head may end in the middle of a row.
        rows.truncate(rows.len().saturating_sub(usize::from(!is_whole)));
        Ok(rows)
    }

    /// Whether a field of several lines has swallowed what looks like a row of this width. A quote
    /// that is left open does that, and the rest would pass for a smaller city.
    fn has_swallowed_a_row(self, field: &[u8], width: usize) -> bool {
        let is_geometry = field.contains(&b'{') || (field.contains(&b'(') && field.ends_with(b")"));
        let is_row = |line: &[u8]| {
            memchr::memchr_iter(self.separator, line).count() == width.saturating_sub(1).max(1)
                && line.iter().filter(|byte| byte.is_ascii_digit()).count() >= MIN_DIGITS_IN_ROW
        };
        !is_geometry
            && self.separator != b' '
            && field.split(|&byte| byte == b'\n').skip(1).any(is_row)
    }
}

/// One way to read the text as a table.
struct Layout {
    encoding: &'static Encoding,
    dialect: Dialect,
    header: Header,
}

/// The fewest fields among the last rows.
fn tail_width(rows: &[Row]) -> Option<usize> {
    rows.iter().rev().take(TAIL_ROWS).map(Row::len).min()
}

/// Tries every encoding and separator on the head of the file, and keeps what explains the most
/// rows.
fn detect(text: &Text, sink: &dyn Sink) -> Fallible<Layout> {
    let is_usable = |best: &Option<Layout>| {
        best.as_ref()
            .is_some_and(|best| best.header.score.usable_rows > 0)
    };
    let (mut best, mut problem): (Option<Layout>, _) = (None, None);
    // If there is no header, the message lists the columns of these rows.
    let mut widest = vec![];
    for &encoding in &text.encodings {
        let head = encoding.decode(&text.head.bytes).0;
        for dialect in Dialect::candidates(&head) {
            let rows = dialect.sample(&head, text.head.is_whole)?;
            match find_header(&rows, dialect.style(), sink) {
                Ok(Some(header)) => {
                    let layout = Layout {
                        encoding,
                        dialect,
                        header,
                    };
                    if layout.header.explains_all {
                        return Ok(layout);
                    }
                    if best
                        .as_ref()
                        .is_none_or(|best| layout.header.score > best.header.score)
                    {
                        best = Some(layout);
                    }
                }
                Ok(None) => {}
                Err(found) => problem = problem.or(Some(found)),
            }
            if tail_width(&rows) > tail_width(&widest)
                && (dialect.separator != b' ' || tail_width(&widest) <= Some(1))
            {
                widest = rows;
            }
        }
        if is_usable(&best) {
            break;
        }
    }
    match problem {
        Some(problem) if !is_usable(&best) => Err(problem),
        _ => best.ok_or_else(|| why_no_header(&widest, sink)),
    }
}

fn read(mut text: Text, sink: &mut dyn Sink) -> Fallible<&'static Encoding> {
    let head = &mut text.head;
    while !head.is_whole
        && memchr::memchr2_iter(b'\n', b'\r', &head.bytes).count() < MIN_HEAD_LINES
        && head.bytes.len() as u64 <= MAX_ROW_BYTES
    {
        head.extend(head.bytes.len() as u64)?;
    }
    let Layout {
        encoding,
        dialect,
        mut header,
    } = detect(&text, sink)?;
    sink.report()
        .describe(&format!("text between {}", dialect.name));
    header.begin("line", sink)?;
    let mut reader = RowReader::new(text.into_utf8(encoding), dialect.separator, dialect.strip);
    let may_share = sink.needs_only_positions() && rayon::current_num_threads() > 1;
    let mut row = Row::default();
    while let Some(span) = reader.read(&mut row)? {
        let has_swallowed = |field| dialect.has_swallowed_a_row(field, header.width());
        if span.is_open || (span.last > span.first && row.fields().any(has_swallowed)) {
            stop!(
                "the quote that opens on line {} is not closed within its row",
                span.first
            );
        }
        header.emit(span.first, &row, sink)?;
        if may_share
            && let Some(plain) = header.plain_rows()
            && let Some(lines) = reader.plain_lines()
        {
            plain_lines::emit(lines, plain, &mut header, sink)?;
        }
    }
    Ok(encoding)
}
