//! Points, regions, the projection to metres, and the index of sites.
//!
//! ```
//! # use cachescape::geometry::{Frame, LonLat, Sites};
//! let (client, tower) = (LonLat::new(13.4, 52.5)?, LonLat::new(13.4, 52.51)?);
//! let frame = Frame::centred_on(client);
//! let sites = Sites::new(frame, vec![frame.project(tower)?])?;
//! let nearest = sites.nearest_iter(frame.project(client)?)?.next().unwrap();
//! assert!((nearest.distance.get() - 1112.8).abs() < 0.1);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! The distance on the ground from a client `c` to a site `s` is `|s - c| / scale(c)` metres, where
//! [`Frame::scale`] is the magnification of the projection. Areas are in km².
//!
//! Degrees are [`LonLat`] and metres are [`Point`]. A [`Frame`] turns one into the other, and every
//! [`Sites`], [`Region`] and [`ClientPoints`] remembers the frame that it is in, so that two frames
//! cannot be mixed. Points and regions convert to and from the types of [`geo`].

mod candidate;
mod cells;
mod census;
mod clients;
mod cluster;
mod convert;
mod density;
mod edges;
mod frame;
mod grid;
mod hilbert;
mod insertion;
mod kernel;
mod lanes;
mod merge;
mod narrow;
mod neighbours;
mod point;
mod population;
mod quad;
mod rays;
mod region;
mod sites;
mod track;
mod trapezoids;
mod tree;
#[cfg(feature = "figures")]
mod zones;

/// The version of the `geo` crate that points and regions convert to and from.
pub use geo;

pub use clients::{ClientPoints, Clients};
pub use frame::Frame;

pub use lanes::InstructionSet;
pub use neighbours::{NearestTable, nearest_distances, nearest_sites, nearest_table};
pub use point::{LonLat, Point, Rect};
pub use population::Population;
pub use region::Region;
pub use sites::{Neighbour, Sites};
pub use track::Track;

pub(crate) use candidate::Indexed;
pub(crate) use cells::{Cell, Mass};
pub(crate) use census::{Census, MAX_PATCHES};
pub(crate) use grid::Grid;
pub(crate) use hilbert::hilbert_order;
pub(crate) use kernel::Kernel;
pub(crate) use lanes::{Group, LANES, Lanes};
pub(crate) use merge::merge_within;
pub(crate) use quad::Quad;
pub(crate) use rays::Rays;
#[cfg(feature = "figures")]
pub(crate) use region::inner_point;
