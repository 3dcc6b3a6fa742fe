//! If a file is spread over caches in the plane, coded or uncoded, how long does a client wait, and how often does it
//! miss? This crate answers for real base stations and for point processes, beside the exact Poisson formulas.
//!
//! ```
//! use cachescape::evaluate::{Method, Question, Scene, evaluate};
//! use cachescape::{Effort, geometry::Region, input};
//!
//! let towers = input::read_sites("data/synthetic-city.csv", &input::ReadOptions::default())?;
//! let clients = Region::inside_hull(towers.sites())?.into();
//! let scene = Scene::sites(towers.sites(), &clients);
//! for row in evaluate(&scene, &Question::default(), Method::Average, &Effort::default())? {
//!     println!("{} k={}: wait {:.0} m², miss under {:.4}", row.case.scheme, row.case.k, row.wait.mean(), row.miss.upper());
//!     assert!(row.wait.standard_error() <= 0.001 * row.wait.mean());
//! }
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | read towers, clients, regions and traces | [`input`] |
//! | draw a point process, or test whether Poisson fits | [`process`] |
//! | find wait and miss | [`evaluate`], or [`theory`] for Poisson alone |
//! | see which caches one client uses | [`retrieval`] |
//! | find a better placement | [`placement`] |
//! | simulate devices that move and leave | [`churn`] |
//! | price repairs without geometry | [`repair`] |
//!
//! Settings are structs that start from `default()` and are checked when they are used. The library never prints or
//! exits. It spreads its work over rayon's current thread pool, and the same seed gives the same bits on any number of
//! threads. Build it with `default-features = false` to leave out what only the command-line tool needs.
#![deny(missing_docs)]

pub mod churn;
pub mod coding;
pub mod evaluate;
pub mod geometry;
pub mod input;
pub mod placement;
pub mod process;
pub mod repair;
pub mod retrieval;
pub mod theory;

mod effort;
mod error;
mod estimate;
mod numeric;
mod progress;
mod units;

pub use effort::{Effort, Stop};
pub use error::{Error, Result};
pub use estimate::{Estimate, Probability};
pub use progress::Progress;
pub use units::{Density, Metres};
