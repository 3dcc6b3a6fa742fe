//! Files to positions. This is the only place that knows formats and encodings.
//!
//! ```
//! use cachescape::input::{Crs, Filter, ReadOptions, read_sites};
//!
//! let options = ReadOptions::default().with_filter(Filter::new("radio", ["LTE"]));
//! let file = read_sites("data/synthetic-city.csv", &options)?;
//! let report = file.report();
//! assert_eq!((report.rows, report.skipped, report.crs), (1484, 0, Crs::WGS84));
//! assert!(file.sites().len() as u64 <= report.rows - report.filtered);
//!
//! // The report's box is in degrees, and the sites are in metres from its middle.
//! let [west, _, east, _] = report.bounds.unwrap().edges();
//! assert!(west < -30.0 && -30.0 < east);
//! assert!(file.sites().points().iter().any(|site| site.x > 1000.0));
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! One reader serves sites, clients, regions and traces. It recognises a file by its content, never
//! by its name, and the path `-` is standard input. What it decided, and what it doubts, is in the
//! [`Report`].
//!
//! # Units
//!
//! A file gives its coordinates in the unit of its [`Crs`]. Every position that is read comes out
//! in metres, in a [`Frame`](crate::geometry::Frame). A [`Bounds`] is in degrees on WGS84 for a
//! georeferenced file, and in metres for a planar one. Times, weights and costs keep the unit of
//! the file.

// The stages. Data passes from containers to formats, and as records to positions and readers.
mod containers;
mod formats;
mod positions;
mod readers;
mod records;

// What leads a file through the stages.
mod pipeline;

// What the stages share.
mod bounds;
mod crs;
mod fields;
mod limits;
mod memory;
mod options;
mod problem;
mod report;
mod role;
pub(crate) mod strays;

pub use bounds::Bounds;
pub(crate) use containers::origin::companion_paths;
pub use containers::source::checksum;
pub use crs::name::Crs;
pub(crate) use memory::is_in_memory;
pub use memory::{MemoryColumn, MemoryFile, MemoryTable};
pub use options::{Decimal, Filter, Keep, Merge, ReadOptions};
pub use readers::alist::read_alist;
pub(crate) use readers::catalogue::{read_contents, read_popularity, read_requests};
pub(crate) use readers::clients::{ClientFile, read_any_clients};
pub use readers::clients::{read_clients, read_population};
pub use readers::network::{read_links, read_nodes};
pub(crate) use readers::region::read_districts;
pub use readers::region::read_region;
pub use readers::sites::{SiteFile, read_sites, read_sites_around};
pub use readers::trace::read_trace;
pub(crate) use readers::trace::{read_client_trace, read_device_trace};
pub use report::Report;
