//! What several formats have in common.

pub(crate) mod companions;
pub(crate) mod layers;
pub(crate) mod osm;
pub(crate) mod table;
pub(crate) mod xml;
