//! Bytes to UTF-8 text, and a limit on how much of it one record may take.

use std::borrow::Cow;
use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use encoding_rs::{
    Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
    WINDOWS_1257,
};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{ReadOptions, Reading, quoted, stop};

/// The encodings that the start of a file may be in, likeliest first, and whether that is a guess.
pub(super) fn encodings(
    head: &[u8],
    options: &ReadOptions,
) -> Reading<(Vec<&'static Encoding>, bool)> {
    let sure = |encoding| Ok((vec![encoding], false));
    let stated = options
        .encoding
        .as_ref()
        .map(|label| (label, Encoding::for_label_no_replacement(label.as_bytes())));
    if let Some((label, None)) = stated {
        stop!(
            "`encoding` {} is not known; try utf-8, utf-16le or windows-1250",
            quoted(label)
        );
    }
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        stop!("it is in UTF-32; save it as UTF-8");
    }
    if let Some(encoding) = Encoding::for_bom(head)
        .map(|(encoding, _)| encoding)
        .or(stated.and_then(|stated| stated.1))
    {
        return sure(encoding);
    }
    let start = &head[..head.len().min(2048)];
    let zeros = |parity: usize| {
        start
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    match (zeros(0), zeros(1)) {
        (even, odd) if even + odd <= start.len() / 500 => {}
        (even, odd) if odd > start.len() / 8 && even <= odd / 8 => return sure(UTF_16LE),
        (even, odd) if even > start.len() / 8 && odd <= even / 8 => return sure(UTF_16BE),
        _ => stop!(
            "it is binary, and none of CSV, xlsx, GeoJSON, KML, OpenStreetMap XML, gzip and zip"
        ),
    }
    // The head may end in the middle of a character.
    if std::str::from_utf8(head)
        .err()
        .is_none_or(|error| error.error_len().is_none())
    {
        return sure(UTF_8);
    }
    // A stray byte in UTF-8 spoils only its own field. A code page hardly ever forms UTF-8 by chance.
    let accents = head
        .utf8_chunks()
        .map(|chunk| {
            chunk
                .valid()
                .chars()
                .filter(|letter| !letter.is_ascii())
                .count()
        })
        .sum::<usize>();
    if accents + 1 >= head.utf8_chunks().count().max(2) {
        return sure(UTF_8);
    }
    let prolog = String::from_utf8_lossy(start);
    let declared = prolog
        .strip_prefix("<?xml")
        .and_then(|rest| rest.split_once("encoding=")?.1.split(['"', '\'']).nth(1));
    match declared.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes())) {
        Some(encoding) if encoding != UTF_8 && encoding.is_ascii_compatible() => sure(encoding),
        _ => Ok((
            vec![
                WINDOWS_1252,
                WINDOWS_1250,
                WINDOWS_1251,
                WINDOWS_1257,
                GBK,
                SHIFT_JIS,
            ],
            true,
        )),
    }
}

pub(super) const STRAY_BYTES: &str = "some of its text is not UTF-8, and was read as windows-1252; if accents look wrong, give `encoding`";

pub(super) fn guess_warning(encoding: &'static Encoding) -> String {
    format!(
        "it is not UTF-8, and was read as {}; if accents look wrong, give `encoding`",
        encoding.name()
    )
}

/// The stream as UTF-8 without a byte-order mark. UTF-8 passes through unchecked; see [`decode`].
pub(super) fn transcoded<'a>(
    stream: impl Read + 'a,
    encoding: &'static Encoding,
) -> impl Read + 'a {
    let mut builder = DecodeReaderBytesBuilder::new();
    builder
        .encoding((encoding != UTF_8).then_some(encoding))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(stream)
}

/// One field as text. A file that begins as ASCII may turn out further down to be in a code page.
#[inline]
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::Borrowed,
    )
}

/// Counts the bytes read since it was last reset.
#[derive(Debug, Clone, Default)]
pub(super) struct Meter(Rc<Cell<u64>>);

impl Meter {
    pub(super) fn reset(&self) {
        self.0.set(0);
    }

    /// A reader that fails once `limit` bytes are read without a reset.
    pub(super) fn guard<R: Read>(&self, inner: R, limit: u64, what: &'static str) -> Guarded<R> {
        Guarded {
            inner,
            meter: self.clone(),
            limit,
            what,
        }
    }
}

pub(super) struct Guarded<R> {
    inner: R,
    meter: Meter,
    limit: u64,
    what: &'static str,
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.meter.0.get() > self.limit {
            return Err(io::Error::other(format!(
                "{} is longer than the limit of {} MiB",
                self.what,
                self.limit >> 20
            )));
        }
        let count = self.inner.read(buffer)?;
        self.meter.0.set(self.meter.0.get() + count as u64);
        Ok(count)
    }
}
