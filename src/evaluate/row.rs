//! The answer for one case.

use super::Case;
use crate::theory::Expectation;
use crate::{Estimate, Probability};

/// The answer for one [`Case`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// What was asked.
    pub case: Case,
    /// The sum of `min(distance, cap)^exponent` over the `k` parts, in metres^exponent. Under
    /// [`Link::Sinr`](crate::link::Link::Sinr) it is not defined, and NaN.
    pub wait: Estimate,
    /// The chance that a part lies beyond the range.
    pub miss: Probability,
    /// The exact result for Poisson caches at the scene's density. `None` for a given placement, or
    /// with no density.
    pub poisson: Option<Expectation>,
    /// The clients behind the estimate; 0 for theory.
    pub clients: u64,
}

impl Row {
    /// The larger of the standard errors that a precision refers to: relative for wait, absolute
    /// for miss.
    pub fn largest_error(&self) -> f64 {
        self.wait
            .relative_error()
            .max(self.miss.estimate().standard_error())
    }
}

/// The largest `k` among the rows whose miss is at most `target`, judged by its upper bound.
pub fn largest_k<'a>(rows: impl IntoIterator<Item = &'a Row>, target: f64) -> Option<u32> {
    rows.into_iter()
        .filter(|row| row.miss.upper() <= target)
        .map(|row| row.case.k)
        .max()
}
