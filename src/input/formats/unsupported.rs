//! Formats that are recognised only to tell the user what to do with them.

use std::ops::Range;

use super::format::{Format, FormatReader};
use crate::input::problem::stop;

pub(super) const BINARY: Format = Format {
    endings: &[],
    reader: FormatReader::Binary {
        recognises: |head| advice(head).is_some(),
        read: |head, _| stop!("it is {}", advice(&head.bytes).unwrap_or_default()),
    },
};

pub(super) const SPREADSHEET: Format = Format {
    endings: &[],
    reader: FormatReader::Zip {
        recognises: |zip| zip.has_member("content.xml") || zip.has_member("xl/workbook.bin"),
        read: |_, _| stop!("it is an OpenDocument or binary Excel file; save it as .xlsx or CSV"),
    },
};

/// Where a tar archive has its magic bytes.
const TAR_MAGIC_AT: Range<usize> = 257..262;
/// The first bytes of a file, and what to say about it.
const ADVICE: [(&[u8], &str); 8] = [
    (
        b"\xd0\xcf\x11\xe0",
        "an old or encrypted Excel file; save it as .xlsx or CSV",
    ),
    (
        b"SQLite format 3",
        "a GeoPackage or SQLite file; export it as GeoJSON or CSV",
    ),
    (b"\0\0\x27\x0a", "a shapefile; export it as GeoJSON or CSV"),
    (b"PAR1", "a Parquet file; export it as CSV"),
    (b"BZh9", "packed with bzip2; unpack it, or pipe it to '-'"),
    (b"\xfd7zXZ", "packed with xz; unpack it, or pipe it to '-'"),
    (
        b"\x28\xb5\x2f\xfd",
        "packed with zstd; unpack it, or pipe it to '-'",
    ),
    (b"7z\xbc\xaf", "a 7z archive; unpack it"),
];

fn advice(head: &[u8]) -> Option<&'static str> {
    let known = ADVICE.iter().find(|(magic, _)| head.starts_with(magic));
    let is_tar = head.get(TAR_MAGIC_AT) == Some(b"ustar");
    known
        .map(|(_, advice)| *advice)
        .or(is_tar.then_some("a tar archive; unpack it"))
}
