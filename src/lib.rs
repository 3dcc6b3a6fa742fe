//! If a file is spread over caches in the plane, coded or uncoded, how long does a client wait, and
//! how often does it miss? This crate answers for real base stations and for point processes,
//! beside the exact Poisson formulas.
//!
//! ```
//! use cachescape::commands::{Command, Context, Eval};
//! use cachescape::scenario::{Scenario, ScenarioSettings};
//!
//! let files = ScenarioSettings::default()
//!     .sites("data/synthetic-city.csv")
//!     .region("data/synthetic-city.geojson");
//! let city = Scenario::load(&files)?;
//! let output = Eval::default().scenario(&city).k([1, 4]).run(&Context::default())?;
//! assert!(output.warnings().is_empty());
//! let miss = output.table().numbers("miss")?;
//! assert!(miss[0] < miss[1]);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Whatever the command line does, the library does:
//!
//! | To | Use |
//! |---|---|
//! | load sites and clients, with their warnings | [`scenario`] |
//! | get a command's table, figures and report | [`commands`], with [`settings`] and [`report`] |
//! | run a command over a sweep, and resume it | [`study`] |
//!
//! The models beneath can be used alone. They give typed results, and no warnings:
//!
//! | To | Use |
//! |---|---|
//! | read towers, clients, regions and traces | [`input`] |
//! | draw a point process, or test whether Poisson fits | [`process`] |
//! | find wait and miss | [`evaluate`], or [`theory`] for Poisson alone |
//! | replace the disc by shadowing, fading and interference | [`link`] |
//! | add movement, devices and prices | [`encounter`] |
//! | see which caches one client uses | [`retrieval`] |
//! | find a better placement | [`placement`] |
//! | find the hit rate over many files | [`catalogue`] |
//! | simulate devices that move and leave | [`churn`] |
//! | price repairs without geometry | [`repair`] |
//!
//! Settings start from `default()`, chain, and are checked when they are used. The library never
//! prints or exits. It spreads its work over rayon's current thread pool, and the same seed gives
//! the same bits on any number of threads.
//!
//! The feature `figures` adds figures, maps and reports, and the default feature `cli` adds the
//! command-line tool to that. Depend on the crate with `default-features = false` to leave it out.
#![deny(missing_docs)]
// What only the figures read is computed either way, which spares the code a second set of
// branches.
#![cfg_attr(not(feature = "figures"), allow(dead_code))]

pub mod catalogue;
pub mod churn;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod coding;
pub mod commands;
pub mod coverage;
pub mod encounter;
pub mod evaluate;
pub mod geometry;
pub mod input;
pub mod link;
pub mod placement;
pub mod process;
pub mod repair;
pub mod report;
pub mod retrieval;
pub mod scenario;
pub mod settings;
pub mod study;
pub mod theory;

mod effort;
mod error;
mod estimate;
mod number;
mod numeric;
mod progress;
mod units;

pub use effort::{Effort, Stop};
pub use error::{Error, Result, Wording};
pub use estimate::{Estimate, Probability};
pub use progress::Progress;
pub use units::{Decibels, Density, Metres};
