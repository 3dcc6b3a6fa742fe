//! The sizes beyond which a file is refused, so that a damaged one cannot exhaust the memory.

/// The most bytes in one row of a table.
pub(crate) const MAX_ROW_BYTES: u64 = 16 << 20;
/// The most bytes in one feature of a JSON or XML file.
pub(crate) const MAX_FEATURE_BYTES: u64 = 128 << 20;
/// The most bytes that a workbook may unpack to, and that an archive may have if it must be held in
/// memory.
pub(crate) const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// The deepest nesting of XML elements or WKT parentheses. JSON has the same limit from its parser.
pub(crate) const MAX_NESTING: usize = 128;
/// The most columns, which is as many as an Excel sheet can have.
pub(crate) const MAX_COLUMNS: usize = 16_384;
/// The most containers around a file. An archive can be made to hold itself.
pub(crate) const MAX_CONTAINERS: usize = 4;
/// The most points that may be added along the edges of a file's polygons, about 320 MB of them.
pub(crate) const MAX_ADDED_POINTS: usize = 20_000_000;
/// The most bytes of a raster or a GeoPackage that is unpacked into a temporary file.
pub(crate) const MAX_SPOOLED_BYTES: u64 = 16 << 30;
/// The most cells of a raster that are looked at: all of them, or those around the region.
pub(crate) const MAX_RASTER_CELLS: u64 = 500_000_000;
/// The most requests in a trace, at four bytes each, and the most files that they may name.
pub(crate) const MAX_NAMED_ROWS: usize = 500_000_000;
pub(crate) const MAX_NAMES: usize = 10_000_000;
/// The most rows of a table whose text is kept, such as requests with a position.
pub(crate) const MAX_KEPT_ROWS: usize = 20_000_000;
