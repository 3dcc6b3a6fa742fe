//! Points, regions, the projection to metres, and the index of sites.
//!
//! Degrees are [`LonLat`] and metres are [`Point`]. A [`Frame`] turns one into the other, and every [`Sites`],
//! [`Region`] and [`ClientPoints`] remembers the frame that it is in, so that two frames cannot be mixed.

mod clients;
mod cluster;
mod edges;
mod frame;
mod grid;
mod hilbert;
mod kernel;
mod lanes;
mod merge;
mod narrow;
mod neighbours;
mod point;
mod region;
mod sites;
mod track;
mod tree;

pub use clients::{ClientPoints, Clients};
pub use frame::Frame;
pub use kernel::nearest_distances;
pub use lanes::InstructionSet;
pub use neighbours::nearest_sites;
pub use point::{LonLat, Point, Rect};
pub use region::Region;
pub use sites::{Neighbour, Sites};
pub use track::Track;

pub(crate) use grid::Grid;
pub(crate) use hilbert::hilbert_order;
pub(crate) use kernel::Kernel;
pub(crate) use lanes::{Group, LANES, Lanes};
pub(crate) use merge::merge_within;
