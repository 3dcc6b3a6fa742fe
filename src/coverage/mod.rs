//! Exact coverage: how much of a region lies within range of how many sites, with no sampling.
//!
//! ```
//! # use cachescape::{Metres, Progress, coverage, geometry::*};
//! let sites = Sites::new(Frame::PLANAR, vec![Point::new(500.0, 500.0)])?;
//! let square = Rect::new(Point::new(0.0, 0.0), Point::new(1000.0, 1000.0))?;
//! let region = Region::rectangle(Frame::PLANAR, square)?;
//! let shares = coverage::shares(&sites, &region, Metres::new(500.0)?, &Progress::default())?;
//! assert!((shares[1] - std::f64::consts::FRAC_PI_4).abs() < 1e-12);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! By Green's theorem an area is an integral along its boundary. Each site's circle is cut where
//! other circles and the region's edge cross it. Every arc inside the region is then booked to the
//! two sides that it parts, and every piece of the region's edge to its inside.

mod areas;
mod circle;
mod crossing;
mod depth;
#[cfg(feature = "figures")]
mod gaps;
mod partition;
mod sweep;

pub use areas::shares;
pub(crate) use areas::{classes, shares_at};
#[cfg(feature = "figures")]
pub(crate) use gaps::{Gap, gaps};
pub(crate) use partition::{Classes, SAMPLING_ERRORS, client_classes};
pub(crate) use sweep::Discs;
