//! From a file's coordinate system to degrees on WGS84, or to plain metres.

pub(crate) mod edges;
mod registry;
pub(crate) mod stats;
mod system;
pub(crate) mod transform;
