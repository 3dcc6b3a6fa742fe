//! The table of a shapefile.
//!
//! The dbase crate passes over deleted rows in silence, which would pair every later row with the
//! wrong shape, and it gives up on a whole file for one odd number. Here every field stays text.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::input::containers::text::{guess_warning, stated_encoding};
use crate::input::problem::{Fallible, Problem};
use crate::input::records::sink::{Property, Sink};

/// The bytes of the file's own header, and of the description of each field.
const BLOCK: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';
/// Where the header names a code page, and those that it may name.
const LANGUAGE_AT: usize = 29;
const LANGUAGES: [(u8, u16); 14] = [
    (0x03, 1252),
    (0x13, 932),
    (0x26, 866),
    (0x4d, 936),
    (0x4e, 949),
    (0x4f, 950),
    (0x50, 874),
    (0x65, 866),
    (0x7a, 936),
    (0xc8, 1250),
    (0xc9, 1251),
    (0xca, 1254),
    (0xcb, 1253),
    (0xcc, 1257),
];

struct Field {
    name: String,
    kind: u8,
    bytes: Range<usize>,
}

pub(super) struct Dbf<'a> {
    fields: Vec<Field>,
    rows: Vec<&'a [u8]>,
    encoding: &'static Encoding,
}

/// The encoding in a .cpg file, such as `UTF-8`, `1252`, `ANSI 1251` or `88591`.
fn encoding_of_cpg(bytes: &[u8]) -> Option<&'static Encoding> {
    let text = UTF_8.decode(bytes).0;
    let by_label = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let digits: String = text.chars().filter(char::is_ascii_digit).collect();
    let by_number = || match digits.strip_prefix("8859") {
        Some(part) => by_label(&format!("iso-8859-{part}")),
        None => codepage::to_encoding_no_replacement(digits.parse().ok()?),
    };
    by_label(text.trim())
        .or_else(by_number)
        .filter(|encoding| encoding.is_ascii_compatible())
}

/// The user's encoding, else that of the .cpg, else what the text or the header shows.
fn encoding(
    header: &[u8],
    rows: &[u8],
    cpg: Option<&[u8]>,
    sink: &mut dyn Sink,
) -> Fallible<&'static Encoding> {
    let language = LANGUAGES
        .iter()
        .find(|(mark, _)| header.get(LANGUAGE_AT) == Some(mark));
    // A field may end in the middle of a letter, so a few broken ones do not rule out UTF-8.
    let chunks = || rows.utf8_chunks();
    let accents = chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|it| !it.is_ascii())
        .count();
    let known = stated_encoding(sink.options().encoding.as_deref())?
        .or_else(|| encoding_of_cpg(cpg?))
        .or(
            (accents >= chunks().filter(|chunk| !chunk.invalid().is_empty()).count())
                .then_some(UTF_8),
        )
        .or_else(|| codepage::to_encoding_no_replacement(language?.1));
    sink.report()
        .warnings
        .extend(known.is_none().then(|| guess_warning(WINDOWS_1252)));
    Ok(known.unwrap_or(WINDOWS_1252))
}

impl<'a> Dbf<'a> {
    pub(super) fn new(bytes: &'a [u8], cpg: Option<&[u8]>, sink: &mut dyn Sink) -> Fallible<Self> {
        let damaged = || Problem("its .dbf file is truncated or damaged".into());
        let start = bytes.get(..BLOCK).ok_or_else(damaged)?;
        let number = |at: Range<usize>| {
            start[at]
                .iter()
                .rev()
                .fold(0, |sum, &byte| sum << 8 | usize::from(byte))
        };
        let (count, header_size, row_size) = (number(4..8), number(8..10), number(10..12).max(1));
        let (header, rest) = bytes
            .split_at_checked(header_size.max(BLOCK))
            .ok_or_else(damaged)?;
        let rows = rest
            .get(..count.saturating_mul(row_size))
            .ok_or_else(damaged)?;
        let encoding = encoding(header, rows, cpg, sink)?;
        let (mut fields, mut end) = (vec![], 1);
        for block in header[BLOCK..]
            .as_chunks::<BLOCK>()
            .0
            .iter()
            .take_while(|it| it[0] != END_OF_FIELDS)
        {
            let name = block[..11]
                .split(|&byte| byte == 0)
                .next()
                .unwrap_or_default();
            let name = encoding.decode_without_bom_handling(name).0.into();
            let bytes = end..end + usize::from(block[16]);
            end = bytes.end;
            fields.push(Field {
                name,
                kind: block[11],
                bytes,
            });
        }
        match end <= row_size {
            true => Ok(Self {
                fields,
                rows: rows.chunks(row_size).collect(),
                encoding,
            }),
            false => Err(damaged()),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    /// `None` for a row that is deleted, or beyond the last.
    pub(super) fn record(&self, index: usize) -> Option<Vec<Property>> {
        let row = self.rows.get(index).filter(|row| row[0] != DELETED)?;
        let property = |field: &Field| {
            let text = self
                .encoding
                .decode_without_bom_handling(&row[field.bytes.clone()])
                .0;
            Property::new(&field.name, field.plain(text.trim_matches([' ', '\0'])))
        };
        Some(self.fields.iter().map(property).collect())
    }
}

impl Field {
    /// A value as a person would write it: a date with hyphens, and a number without its padding.
    fn plain(&self, text: &str) -> String {
        match self.kind {
            b'D' if text.len() == 8 && text.is_ascii() => {
                format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..])
            }
            b'N' | b'F' if text.contains('.') => {
                text.parse::<f64>().map_or(text.into(), |it| it.to_string())
            }
            // Stars stand for no value.
            b'N' | b'F' => text.trim_matches('*').into(),
            _ => text.into(),
        }
    }
}
