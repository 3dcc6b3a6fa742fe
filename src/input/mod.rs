//! Files to positions. This is the only place that knows formats and encodings.
//!
//! One reader serves sites, clients, regions and traces. It recognises a file by its content, never by its name, and
//! the path `-` is standard input. What it decided, and what it doubts, is in the [`Report`].

mod alist;
mod collector;
mod container;
mod crs;
mod delimited;
mod durations;
mod header;
mod json;
mod kml;
mod lines;
mod locator;
mod names;
mod network;
mod numbers;
mod options;
mod osm;
mod places;
mod report;
mod row;
mod selection;
mod shape;
mod signs;
mod site_file;
pub(crate) mod strays;
mod text;
mod weights;
mod workbook;
mod xml;

pub use alist::read_alist;
pub use container::checksum;
pub use network::{read_links, read_nodes};
pub use options::{Bounds, Crs, Decimal, Filter, Keep, Merge, ReadOptions};
pub use places::{read_clients, read_region, read_trace};
pub use report::Report;
pub use site_file::{SiteFile, read_sites, read_sites_around};

/// Why reading stops, without the name of the file.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Cause(String);

type Reading<T = ()> = Result<T, Cause>;

impl<E: std::error::Error> From<E> for Cause {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

/// Stops reading with a formatted cause.
macro_rules! stop {
    ($($message:tt)*) => { return Err($crate::input::Cause(format!($($message)*))) };
}
use stop;

/// The most bytes in one row of a table.
const MAX_ROW_BYTES: u64 = 16 << 20;
/// The most bytes in one feature of a JSON or XML file.
const MAX_FEATURE_BYTES: u64 = 128 << 20;
/// The most bytes that a workbook may unpack to, and that an archive may have if it must be held in memory.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// The deepest nesting of XML elements or WKT parentheses. JSON has the same limit from its parser.
const MAX_NESTING: usize = 128;
/// The most columns.
const MAX_COLUMNS: usize = 16_384;

/// A user's text for a one-line message: shortened, and without control characters.
fn quoted(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(40)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "'{shown}{}'",
        if text.chars().nth(40).is_some() {
            "..."
        } else {
            ""
        }
    )
}

/// The first few of some texts, quoted.
fn listed<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> String {
    let mut texts = texts.into_iter();
    let shown: Vec<String> = texts
        .by_ref()
        .take(16)
        .map(|text| quoted(text.as_ref()))
        .collect();
    if shown.is_empty() {
        "none".into()
    } else {
        shown.join(", ") + if texts.next().is_some() { ", ..." } else { "" }
    }
}
