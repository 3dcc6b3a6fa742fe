//! How long a search may go on.

use std::time::{Duration, Instant};

use fearless_simd::Level;

use crate::{Effort, Progress, Result};

/// The share of a time limit for annealing and for the bound. The rest is for polishing and scoring.
const MAIN_SHARE: f64 = 0.7;

#[derive(Clone)]
pub(super) struct Budget {
    /// The share of the usual work.
    pub work: f64,
    pub seed: u64,
    pub level: Level,
    pub progress: Progress,
    start: Instant,
    time_limit: Option<Duration>,
}

impl Budget {
    pub fn new(effort: &Effort, time_limit: Option<Duration>) -> Result<Self> {
        Ok(Self {
            work: 1.0,
            seed: effort.seed,
            level: effort.instructions.level()?,
            progress: effort.progress.clone(),
            start: Instant::now(),
            time_limit,
        })
    }

    pub fn part(&self, share: f64) -> Self {
        Self {
            work: share * self.work,
            ..self.clone()
        }
    }

    /// For work that runs beside that which reports.
    pub fn quietly(&self) -> Self {
        Self {
            progress: self.progress.only_cancelling(),
            ..self.clone()
        }
    }

    fn time_used(&self) -> f64 {
        self.time_limit
            .map_or(0.0, |limit| self.start.elapsed().div_duration_f64(limit))
    }

    /// Reports how far some work is, and returns that or the share of its time, whichever is more.
    pub fn advance(&self, done: f64) -> Result<f64> {
        let done = done.max(self.time_used() / MAIN_SHARE);
        self.progress.report(done).map(|()| done)
    }

    /// Fails if the work is cancelled.
    pub fn has_time(&self) -> Result<bool> {
        self.progress.check().map(|()| self.time_used() < 1.0)
    }
}
