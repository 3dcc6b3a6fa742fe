//! Sites, clients and a placement as they were loaded, with what the user should know about them.
//!
//! A [`Scenario`] comes from files, from arrays or from a point process. It owns its data, is cheap
//! to clone, and can be asked many questions. Positions are in metres, in the
//! [frame](crate::geometry::Frame) of the region or else of the sites.
//!
//! ```
//! use cachescape::Metres;
//! use cachescape::scenario::{Scenario, ScenarioSettings, Warning};
//!
//! let files = ScenarioSettings::default()
//!     .sites("data/synthetic-city.csv")
//!     .region("data/synthetic-city.geojson");
//! let city = Scenario::load(&files)?;
//! assert!(city.warnings_at(Metres::new(700.0)?)?.is_empty());
//! // At 5 km most clients would reach past the last site of the file.
//! let warnings = city.warnings_at(Metres::new(5000.0)?)?;
//! assert!(matches!(warnings[..], [Warning::PastEdge { share, .. }] if share > 0.5));
//! # Ok::<(), cachescape::Error>(())
//! ```

mod draw;
mod edge;
mod emptiness;
mod files;
mod load;
mod loaded;
mod log;
mod memo;
mod settings;
mod source;
mod warning;

pub use files::{RegionSettings, TraceSettings};
pub use load::LoadOptions;
pub use loaded::Scenario;
pub use log::Message;
pub use settings::{ReadSettings, ScenarioSettings};
pub use source::Source;
pub use warning::Warning;

#[cfg(feature = "figures")]
pub(crate) use draw::view_of;
pub(crate) use load::{Cache, describe, planar_window};
pub(crate) use log::Log;
pub(crate) use memo::lock;
