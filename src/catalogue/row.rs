//! The answers about a catalogue.

use super::contents::Contents;
use super::question::Case;
use crate::Estimate;

/// The result for one [`Case`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Its settings.
    pub case: Case,
    /// The share of the requests that find all parts in range.
    pub hit: Estimate,
    /// The share of the parts that are in range. The backhaul carries the rest.
    pub share: Estimate,
    /// The sum of `min(distance, cap)^exponent` over the parts, in metres^exponent. A part that no
    /// site supplies costs the cap. It is NaN under a link with interference.
    pub wait: Estimate,
    /// For contents chosen site by site, a share that no placement can pass. For an optimal random
    /// placement with `k` above 1, a hit or share that no other random one of that `k` can pass.
    pub bound: Option<f64>,
    /// The profile bound. `None` for caches that learn from a trace, which may pass it.
    pub profile_bound: Option<f64>,
    /// For a random placement, the same policy's hit on Poisson sites of the scene's density.
    pub poisson_hit: Option<f64>,
    /// Che's approximation, for `lru`, `lru-one` and `lru-all`.
    pub che_hit: Option<f64>,
    /// For caches that learn.
    pub simulation: Option<Simulation>,
}

impl Row {
    pub(super) fn blank(case: Case) -> Self {
        let zero = Estimate::exact(0.0);
        Self {
            case,
            hit: zero,
            share: zero,
            wait: zero,
            bound: None,
            profile_bound: None,
            poisson_hit: None,
            che_hit: None,
            simulation: None,
        }
    }

    pub(super) fn set(&mut self, score: Score) {
        (self.hit, self.share, self.wait) = (score.hit, score.share, score.wait);
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Score {
    pub hit: Estimate,
    pub share: Estimate,
    pub wait: Estimate,
}

impl Score {
    /// The standard error that the precision refers to.
    pub fn largest_error(&self) -> f64 {
        self.hit.standard_error().max(self.share.standard_error())
    }
}

/// How caches that learn were simulated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Simulation {
    /// Each starts with empty caches.
    pub runs: usize,
    /// The requests at the start of each run that were not counted.
    pub warm_up: u64,
    /// The requests of each run that followed.
    pub requests: u64,
    /// False if the hit was still changing, or if a trace is too short to fill the caches.
    pub has_settled: bool,
}

/// All that a question gives.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// In the order of [`Question::cases`](super::Question::cases).
    pub rows: Vec<Row>,
    /// Those of the last row whose policy chooses them, if the sites are given.
    pub contents: Option<Contents>,
}
