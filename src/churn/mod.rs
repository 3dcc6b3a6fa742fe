//! Devices that come, move and go, with downloads and repairs that pay by distance: an event-driven
//! simulation.
//!
//! ```
//! # use cachescape::{Effort, Stop, churn::{Churn, Policy}};
//! let effort = Effort::default().with_stop(Stop::Precision(0.01));
//! let outcome = Churn::default().simulate(&"mds:10,2".parse()?, Policy::Periodic(0.5), &effort)?;
//! assert!((outcome.wait.mean() / outcome.theory.wait.unwrap() - 1.0).abs() < 0.05);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! The file has size 1, distances are in metres, and all times and rates share any one unit. Moving
//! `s` file sizes over a distance `d` within range costs
//! `d2d * s * (d / reference_distance)^exponent`. What no device in range can supply comes from the
//! base station at `bs * s`, times the same factor of distance if the base stations are given. A
//! request's wait is the sum of `min(d, range)^exponent` over the holders that it needs.

mod cost;
mod domain;
mod exact;
mod holders;
mod model;
mod motion;
mod outcome;
mod population;
mod recording;
mod run;
mod settings;
mod simulate;
mod spares;
mod trace;
mod visitors;

pub use exact::Theory;
pub use outcome::Outcome;
pub use recording::Recording;
pub use settings::{Area, Churn, Mobility, Policy};
