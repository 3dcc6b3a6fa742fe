//! Exact results for caches that form a homogeneous Poisson process.
//!
//! ```
//! # use cachescape::{Density, Metres, coding::Scheme, theory::Poisson};
//! let range = Metres::new(500.0)?;
//! let model = Poisson::new(Density::per_km2(4.0)?, range, range, 2.0)?;
//! // On average pi caches are in range, and a file of one part is missed if there is none.
//! let miss = model.expect(Scheme::Ideal, 1)?.miss;
//! assert!((miss - (-std::f64::consts::PI).exp()).abs() < 1e-12);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! At a density `lambda`, the number of caches within `r` metres is Poisson with the mean
//! `mu = lambda pi r²`. With `r` the range, a file of `k` parts is missed with the chance
//! `1 - (1 - exp(-mu/k))^k` if uncoded, and `Q(k, mu)` under ideal coding, where `Q` is the
//! regularised upper incomplete gamma function. The wait is the sum of
//! `min(distance, cap)^exponent` over the parts, in metres^exponent.
//!
//! [`Poisson::expect`] is exact for every random scheme. The closed Gamma forms of Altman,
//! Avrachenkov and Goseling, "Distributed Storage in the Plane" (2014), stand beside it under their
//! theorem numbers.

mod closed;
mod gamma;
mod poisson;

pub use closed::{coding_gain, coding_gain_limit};
pub use poisson::{Expectation, Poisson};

pub(crate) use gamma::mean_costs_in_range;
