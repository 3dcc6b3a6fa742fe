//! Reach by radio: which sites a client can use under shadowing, fading and interference.
//!
//! ```
//! use cachescape::evaluate::{Method, Question, Scene, evaluate};
//! use cachescape::link::{Interference, Link, Propagation};
//! use cachescape::{Decibels, Density, Effort, process::Process};
//!
//! let link = Link::Sinr(Propagation::default(), Interference::default());
//! let question = Question::default().with_k([1]).with_link(link).with_min_sinrs([Decibels(0.0)]);
//! let scene = Scene::process(Process::Poisson, Density::SOURCE_PAPER, None);
//! let row = evaluate(&scene, &question, Method::Theory, &Effort::default())?[0];
//! assert!((1.0 - row.miss.mean() - std::f64::consts::FRAC_2_PI).abs() < 1e-12);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! A site at distance `d` is received with the power `G * d^-path_loss`, where the gain `G` is drawn
//! anew for each site and client. A link only says which sites are usable, and in which order. So
//! coding, absent caches and catalogues work on it as they do on the disc.

mod chance;
mod draws;
mod edge;
mod far;
mod gains;
mod laws;
mod model;
mod poisson;
mod reception;
mod surroundings;
mod vectors;

pub use model::{Fading, Interference, Link, Propagation};

pub(crate) use draws::Receiver;
pub(crate) use edge::share_that_lacks_interferers;
pub(crate) use laws::{Law, Laws};
pub(crate) use poisson::UsableCounts;
pub(crate) use reception::{Reception, Unbounded};
