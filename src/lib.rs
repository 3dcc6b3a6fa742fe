//! x
#![deny(missing_docs)]

pub mod coding;
mod error;
mod estimate;
pub mod evaluate;
pub mod geometry;
mod numeric;
pub mod process;
mod progress;
pub mod retrieval;
pub mod theory;
mod units;

pub use error::{Error, Result};
pub use estimate::{Estimate, Probability};
pub use progress::Progress;
pub use units::{Density, Metres};
