//! The second stage: one file or folder a format, each of which emits records into a sink.

mod delimited;
pub(crate) mod format;
mod json;
mod kml;
mod osm_xml;
pub(crate) mod shared;
mod unsupported;
mod workbook;

use self::format::Format;

/// Every format. Among those of one kind, the first that recognises a file reads it.
pub(crate) const FORMATS: &[Format] = &[
    workbook::FORMAT,
    kml::FORMAT,
    osm_xml::FORMAT,
    json::FORMAT,
    unsupported::BINARY,
    unsupported::SPREADSHEET,
    // This takes any text, so it stays last.
    delimited::FORMAT,
];
