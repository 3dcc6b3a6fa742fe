//! Point processes that stand in for a network, and the statistics that say whether one fits.
//!
//! ```
//! # use cachescape::geometry::{Frame, Point, Rect, Region, Sites};
//! # use cachescape::process::{PatternOptions, Process, Verdict, analyse};
//! let window = Rect::new(Point::new(0.0, 0.0), Point::new(3000.0, 3000.0))?;
//! let lattice: Process = "hex:jitter=20".parse()?;
//! let points = lattice.draw(cachescape::Density::per_km2(20.0)?, window, 1)?;
//! let sites = Sites::new(Frame::PLANAR, points)?;
//! let region = Region::rectangle(Frame::PLANAR, window)?;
//! assert_eq!(analyse(&sites, &region, &PatternOptions::default())?.verdict, Verdict::Regular);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Densities are per km² and lengths in metres. Ripley's `K(r)`, in m², is the mean number of other
//! sites within `r` of a site, over the density. For a Poisson process it is `pi r²`, so that
//! `L(r) = sqrt(K(r) / pi)` is `r`. Clustered sites lie above that, and regular ones below.

mod draw;
mod fit;
mod pattern;
mod spec;
mod summary;

pub use fit::fit_thomas;
pub use pattern::{Pattern, PatternOptions, Verdict, analyse};
pub use spec::Process;
pub use summary::{Curve, empty_space, nearest_neighbour, ripley_k};
