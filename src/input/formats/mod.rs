//! The second stage: one file or folder a format, each of which emits records into a sink.

mod ascii_grid;
mod delimited;
pub(crate) mod format;
mod geopackage;
mod geotiff;
mod gpx;
mod json;
mod kml;
pub(crate) mod memory_table;
mod osm_xml;
mod shapefile;
pub(crate) mod shared;
mod sumo;
mod unsupported;
mod workbook;

use self::format::Format;

/// Every format. Among those of one kind, the first that recognises a file reads it.
pub(crate) const FORMATS: &[Format] = &[
    workbook::XLSX,
    workbook::XLSB,
    workbook::ODS,
    workbook::XLS,
    shapefile::FORMAT,
    geopackage::FORMAT,
    geotiff::FORMAT,
    kml::FORMAT,
    osm_xml::FORMAT,
    gpx::FORMAT,
    sumo::FORMAT,
    json::FORMAT,
    ascii_grid::FORMAT,
    unsupported::BINARY,
    unsupported::GEODATABASE,
    // This takes any text, so it stays last.
    delimited::FORMAT,
];
