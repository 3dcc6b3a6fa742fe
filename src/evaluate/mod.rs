//! Wait and miss for a [`Question`] in a [`Scene`], by theory, averaging, simulation or areas.
//!
//! ```
//! # use cachescape::evaluate::{Method, Question, Scene, evaluate};
//! # use cachescape::{Density, Effort, Stop, coding::Scheme, process::Process};
//! let scene = Scene::process(Process::Poisson, Density::per_km2(20.0)?, None);
//! let question = Question::default().with_schemes([Scheme::Uncoded]).with_k([4]);
//! let effort = Effort::default().with_stop(Stop::Precision(0.01));
//! let row = evaluate(&scene, &question, Method::Average, &effort)?[0];
//! assert!((row.wait.mean() / row.poisson.unwrap().wait - 1.0).abs() < 0.05);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Let `d_j` be the distance in metres to a client's `j`-th nearest cache, and `N` the number of
//! caches in range. These make the *profile*, which knows no coding. Let `u_j` be the chance that
//! the `j`-th cache is used, and `f_n` the chance of still being short after `n` caches. These come
//! from the scheme, and know no geometry. Then
//!
//! ```text
//! wait = sum_j u_j * E[min(d_j, cap)^exponent]      in metres^exponent
//! miss = sum_n f_n * P(N = n)
//! ```

mod answer;
mod average;
mod comparison;
mod exact;
mod layouts;
mod literal;
mod passes;
mod pending;
mod pointwise;
mod profile;
mod question;
mod radio;
mod rounds;
mod row;
mod sampler;
mod scene;
mod sums;
mod weighting;

pub use answer::evaluate;
pub use average::TAIL_TOLERANCE;
pub use pointwise::at_points;
pub use question::{Case, Method, Question};
pub use row::{Row, largest_k};
pub use scene::Scene;

pub(crate) use average::Average;
pub(crate) use layouts::MARGIN_SLACK;
pub(crate) use passes::over_points;
#[cfg(feature = "figures")]
pub(crate) use pointwise::{AtPoints, DRAWS_OF_GAINS};
pub(crate) use profile::Profile;
pub(crate) use question::MAX_CASES;
pub(crate) use radio::{Radio, Visits};
pub(crate) use rounds::{Contents, radio_schedule, schedule};
pub(crate) use sampler::Sampler;
pub(crate) use scene::Layout;
pub(crate) use sums::{Measure, Summable, Sums};
