//! Exact results for caches that form a homogeneous Poisson process.
//!
//! [`Poisson::expect`] is exact for every random scheme. The closed Gamma forms of Altman, Avrachenkov and Goseling,
//! "Distributed Storage in the Plane" (2014), stand beside it under their theorem numbers.

mod closed;
mod gamma;
mod poisson;

pub use closed::{coding_gain, coding_gain_limit};
pub use poisson::{Expectation, Poisson};
