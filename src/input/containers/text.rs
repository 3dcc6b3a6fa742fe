//! Which encoding a stream has, and its bytes as UTF-8.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251,
    WINDOWS_1252, WINDOWS_1257,
};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::head::Head;
use crate::input::problem::{Fallible, quoted, stop};

/// The code pages that are tried on text that is not Unicode, the most common first.
const CODE_PAGES: [&Encoding; 8] = [
    WINDOWS_1252,
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1257,
    GBK,
    SHIFT_JIS,
    EUC_KR,
    BIG5,
];
/// The bytes in which zeros are counted, and an XML declaration is sought.
const PROBED_BYTES: usize = 2048;
/// Text may have one stray zero in this many bytes.
const BYTES_PER_STRAY_ZERO: usize = 500;
/// UTF-16 has zeros in over one byte of this many, and this many times more on one side of its
/// pairs than on the other. The digits and separators of any script see to that.
const UTF_16_RATIO: usize = 8;
/// The bytes that tell text formats apart, with room for blank lines above the first mark.
const OPENING_BYTES: usize = 4096;
/// What stands before each feature of a GeoJSON text sequence.
pub(crate) const RECORD_SEPARATOR: u8 = 0x1e;

/// A stream of text that is not decoded yet.
pub(crate) struct Text<'a> {
    pub head: Head<'a>,
    /// The encodings that it may be in, likeliest first. More than one means a guess.
    pub encodings: Vec<&'static Encoding>,
}

impl<'a> Text<'a> {
    /// The first characters after any white space, by which a format is recognised.
    pub(crate) fn opening(&self) -> String {
        let bytes = &self.head.bytes;
        let start = self.encodings[0]
            .decode(&bytes[..bytes.len().min(OPENING_BYTES)])
            .0;
        start
            .trim_start_matches([' ', '\t', '\r', '\n', RECORD_SEPARATOR.into()])
            .into()
    }

    /// The stream as UTF-8 without a byte-order mark. UTF-8 passes through unchecked; see
    /// [`decode`].
    pub(crate) fn into_utf8(self, encoding: &'static Encoding) -> impl Read + 'a {
        DecodeReaderBytesBuilder::new()
            .encoding((encoding != UTF_8).then_some(encoding))
            .utf8_passthru(true)
            .strip_bom(true)
            .build(self.head.into_stream())
    }
}

/// The encoding that the user names, if any.
pub(crate) fn stated_encoding(label: Option<&str>) -> Fallible<Option<&'static Encoding>> {
    let stated = label.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    if let (Some(label), None) = (label, stated) {
        stop!(
            "`encoding` {} is not known; try utf-8, utf-16le or windows-1250",
            quoted(label)
        );
    }
    Ok(stated)
}

/// The encodings that the start of a file may be in, likeliest first. `label` is the user's.
pub(crate) fn possible_encodings(
    head: &[u8],
    label: Option<&str>,
) -> Fallible<Vec<&'static Encoding>> {
    let stated = stated_encoding(label)?;
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        stop!("it is in UTF-32; save it as UTF-8");
    }
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or(stated) {
        return Ok(vec![encoding]);
    }
    let start = &head[..head.len().min(PROBED_BYTES)];
    let evident = utf_16_by_zeros(start)?
        // A head with no accent shows nothing, and must not overrule what is declared.
        .or_else(|| declared_in_xml(start).filter(|_| head.is_ascii()))
        .or_else(|| is_mostly_utf_8(head).then_some(UTF_8))
        .or_else(|| declared_in_xml(start));
    Ok(evident.map_or(CODE_PAGES.into(), |encoding| vec![encoding]))
}

/// The kind of UTF-16 that the zeros show, if any. Zeros of another pattern mean a binary file.
fn utf_16_by_zeros(start: &[u8]) -> Fallible<Option<&'static Encoding>> {
    let zeros = |parity: usize| {
        start
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let is_lopsided =
        |many: usize, few: usize| many > start.len() / UTF_16_RATIO && few <= many / UTF_16_RATIO;
    match (zeros(0), zeros(1)) {
        (even, odd) if even + odd <= start.len() / BYTES_PER_STRAY_ZERO => Ok(None),
        (even, odd) if is_lopsided(odd, even) => Ok(Some(UTF_16LE)),
        (even, odd) if is_lopsided(even, odd) => Ok(Some(UTF_16BE)),
        _ => stop!(
            "it is binary, in a format that is not read; export it as CSV, GeoJSON or GeoTIFF"
        ),
    }
}

fn is_mostly_utf_8(head: &[u8]) -> bool {
    // The head may end in the middle of a character.
    if std::str::from_utf8(head)
        .err()
        .is_none_or(|error| error.error_len().is_none())
    {
        return true;
    }
    // A stray byte in UTF-8 spoils only its own field. A code page hardly ever forms UTF-8 by
    // chance.
    let letters = head.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let accents = letters.filter(|letter| !letter.is_ascii()).count();
    accents + 1 >= head.utf8_chunks().count().max(2)
}

/// The code page that an XML declaration names.
fn declared_in_xml(start: &[u8]) -> Option<&'static Encoding> {
    let prolog = String::from_utf8_lossy(start);
    let (_, rest) = prolog.strip_prefix("<?xml")?.split_once("encoding=")?;
    Encoding::for_label_no_replacement(rest.split(['"', '\'']).nth(1)?.as_bytes())
        .filter(|&encoding| encoding != UTF_8 && encoding.is_ascii_compatible())
}

pub(crate) const STRAY_BYTES: &str = "some of its text is not UTF-8, and was read as \
    windows-1252; if accents look wrong, give `encoding`";

pub(crate) fn guess_warning(encoding: &'static Encoding) -> String {
    format!(
        "it is not UTF-8, and was read as {}; if accents look wrong, give `encoding`",
        encoding.name()
    )
}

/// One field as text. A file that begins as ASCII may turn out further down to be in a code page.
#[inline]
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::Borrowed,
    )
}
