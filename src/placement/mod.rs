//! The search for a better placement than a random one, by simulated annealing.
//!
//! ```
//! # use cachescape::{Density, Effort, geometry::*, placement::Search, process::Process};
//! let window = Rect::new(Point::new(0.0, 0.0), Point::new(2000.0, 2000.0))?;
//! let points = Process::Poisson.draw(Density::per_km2(20.0)?, window, 1)?;
//! let sites = Sites::new(Frame::PLANAR, points)?;
//! let clients = Clients::from(Region::inside_hull(&sites)?);
//! let (search, effort) = (Search::default().with_k(4), Effort::default());
//! let plan = search.run(&sites, &clients, &effort)?;
//! let scores = search.score(&sites, &clients, &plan.placement, &effort)?;
//! assert!(scores.optimized.wait.mean() < scores.random.wait.mean());
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Each cache gets one label. Let `d_1 <= ... <= d_k` be the distances in metres from a client to
//! the nearest holders of its `k` nearest distinct labels. The search lowers the mean over the
//! clients of either the wait, `sum_j min(d_j, cap)^exponent` in metres^exponent, or the miss,
//! which is 1 where `d_k > range`.

mod anneal;
mod bound;
mod choice;
mod cover;
mod fewest;
mod groups;
mod score;
mod search;
mod settings;
mod state;
mod training;

pub use fewest::Fewest;
pub use score::Scores;
pub use search::{PlacementPlan, Plan};
pub use settings::{KeptCache, Objective, Search};
