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

pub(super) const GEODATABASE: Format = Format {
    endings: &[],
    reader: FormatReader::Zip {
        recognises: |zip| zip.has_member_ending(".gdbtable") && !zip.has_member_ending(".csv"),
        read: |_, _| stop!("it is an Esri file geodatabase; export a layer as GeoPackage"),
    },
};

/// Where a tar archive has its magic bytes.
const TAR_MAGIC_AT: Range<usize> = 257..262;
/// The first bytes of a file, and what to say about it.
const ADVICE: &[(&[u8], &str)] = &[
    (
        b"\x89HDF",
        "NetCDF or HDF5; convert it to GeoTIFF, as with gdal_translate",
    ),
    (
        b"CDF\x01",
        "NetCDF; convert it to GeoTIFF, as with gdal_translate",
    ),
    (
        b"CDF\x02",
        "NetCDF; convert it to GeoTIFF, as with gdal_translate",
    ),
    (
        b"EHFA_HEADER",
        "an Erdas Imagine raster; convert it to GeoTIFF, as with gdal_translate",
    ),
    (
        b"\0\0\0\x0cjP",
        "JPEG 2000; convert it to GeoTIFF, as with gdal_translate",
    ),
    (
        b"\x89PNG",
        "a PNG picture, with no place on Earth; give the data behind it",
    ),
    (
        b"\xff\xd8\xff",
        "a JPEG picture, with no place on Earth; give the data behind it",
    ),
    (b"%PDF", "a PDF document; give the data behind it as CSV"),
    (
        b"fgb\x03",
        "FlatGeobuf; convert it to GeoPackage, as with ogr2ogr",
    ),
    (b"ARROW1", "an Arrow or Feather file; export it as CSV"),
    (b"Rar!\x1a", "a RAR archive; unpack it"),
    (b"PAR1", "a Parquet file; export it as CSV"),
    (b"BZh9", "packed with bzip2; unpack it, or pipe it to '-'"),
    (b"\xfd7zXZ", "packed with xz; unpack it, or pipe it to '-'"),
    (
        b"\x28\xb5\x2f\xfd",
        "packed with zstd; unpack it, or pipe it to '-'",
    ),
    (b"7z\xbc\xaf", "a 7z archive; unpack it"),
];

/// Where OpenStreetMap's binary format names its first block.
const PBF_MAGIC_AT: Range<usize> = 6..15;

/// Whether the bytes begin with the version of dBase, a date, and later a reserved pair of zeros.
fn is_dbf(head: &[u8]) -> bool {
    matches!(
        head,
        [3, _, 1..=12, 1..=31, _, _, _, _, _, _, _, _, 0, 0, ..]
    )
}

fn advice(head: &[u8]) -> Option<&'static str> {
    let known = ADVICE.iter().find(|(magic, _)| head.starts_with(magic));
    let is_tar = head.get(TAR_MAGIC_AT) == Some(b"ustar");
    known
        .map(|(_, advice)| *advice)
        .or(is_tar.then_some("a tar archive; unpack it"))
        .or((head.get(PBF_MAGIC_AT) == Some(b"OSMHeader"))
            .then_some("OpenStreetMap PBF; take what is needed as XML, as with osmium tags-filter"))
        .or(is_dbf(head).then_some("a .dbf table; give the .shp beside it, or export it as CSV"))
}
