//! What formats hand on: records with their shapes, and the sink that takes them.

pub(crate) mod raster;
pub(crate) mod shape;
pub(crate) mod sink;
