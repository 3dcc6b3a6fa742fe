//! From a file's coordinate system to degrees on WGS84, or to plain metres.

mod definition;
pub(crate) mod edges;
pub(crate) mod name;
mod registry;
pub(crate) mod stats;
mod system;
pub(crate) mod transform;
pub(crate) mod wkt;
