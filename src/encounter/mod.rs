//! Sites, devices and a moving client in one model: delay, miss and cost against `k`.
//!
//! A second tier of caches sits on devices, which form a Poisson field and go straight in uniform
//! directions. The client goes straight too, or along a track, and waits until a deadline. It meets
//! first the devices in range, then the sites in range, and then every cache that comes into range.
//! It takes each that helps, and what is lacking at the deadline comes from the origin. Transfers
//! take no time.
//!
//! With `d` the distance at which a part is fetched, `a` the exponent and `d0` the reference
//! distance:
//!
//! ```text
//! miss   some part is lacking at the deadline
//! delay  the time until the file is whole, at most the deadline
//! wait   the sum of d^a over the parts; one that is lacking counts range^a
//! cost   the mean over the parts of price * (d/d0)^a, or of the origin's price
//! ```
//!
//! Distances are in metres, times in any one unit, and speeds in metres per that unit.
//!
//! ```
//! use cachescape::encounter::{Encounters, evaluate};
//! use cachescape::evaluate::{Method, Question, Scene};
//! use cachescape::{Density, Effort, Metres, process::Process};
//!
//! let scene = Scene::process(Process::Poisson, Density::per_km2(3.0)?, None);
//! let question = Question::default().with_k(vec![1]).with_ranges(vec![Metres::new(300.0)?]);
//! let driving = Encounters::default().with_speeds(vec![14.0]).with_deadlines(vec![60.0]);
//! let rows = evaluate(&scene, &question, &driving, Method::Theory, &Effort::default())?;
//! // The client misses if no site lies in its disc or in the strip that the disc sweeps.
//! let swept_km2 = std::f64::consts::PI * 0.3 * 0.3 + 0.6 * 0.84;
//! assert!((rows[0].retrieval.miss.mean() - (-3.0 * swept_km2).exp()).abs() < 1e-12);
//! # Ok::<(), cachescape::Error>(())
//! ```

mod ages;
mod answer;
mod average;
mod case;
mod contacts;
mod counts;
#[cfg(feature = "figures")]
mod journey;
mod literal;
mod meetings;
mod movement;
mod path;
mod profile;
mod row;
mod sampling;
mod settings;
mod theory;
mod timeline;

pub use answer::evaluate;
pub use row::{Means, Row};
pub use settings::{Encounters, PartPrices};

pub(crate) use case::check;
#[cfg(feature = "figures")]
pub(crate) use {
    contacts::Cache,
    journey::{Journey, Visit, journeys},
};
