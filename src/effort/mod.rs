//! When a sampled answer is good enough, and the rounds and parallel batches that get it there.

mod parallel;
mod rounds;
mod setters;

pub(crate) use parallel::in_order;
pub(crate) use rounds::{MAX_GROWTH, Round, Schedule, Sizing, SoFar};
pub(crate) use setters::setters;

use crate::error::require;
use crate::geometry::InstructionSet;
use crate::{Progress, Result};

/// Three digits, which is as many as a table or a figure shows.
const DEFAULT_PRECISION: f64 = 0.001;
/// A value whose variance is over this many times its squared mean is not worth waiting for.
const MAX_RELATIVE_VARIANCE: f64 = 100.0;
/// This many samples are cheap enough to be allowed at any precision.
const MIN_SAMPLE_LIMIT: f64 = 1e8;

/// When sampling ends.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Stop {
    /// Once one standard error is at most this: relative for wait and cost, absolute for miss.
    Precision(f64),
    /// After about this many clients, requests or repairs in all.
    Samples(u64),
}

impl Default for Stop {
    fn default() -> Self {
        Self::Precision(DEFAULT_PRECISION)
    }
}

impl Stop {
    /// The standard error to reach; infinite for a fixed number of samples.
    pub fn precision(self) -> f64 {
        if let Self::Precision(precision) = self {
            precision
        } else {
            f64::INFINITY
        }
    }

    /// The samples after which sampling gives up on its precision.
    pub(crate) fn sample_limit(self) -> f64 {
        let precision = self.precision();
        (MAX_RELATIVE_VARIANCE / (precision * precision)).max(MIN_SAMPLE_LIMIT)
    }

    /// The factor by which a precision finer than the default raises a model's budget of work.
    pub(crate) fn budget_factor(self) -> f64 {
        (DEFAULT_PRECISION / self.precision()).powi(2).max(1.0)
    }

    /// Checks the rule, without sampling.
    ///
    /// # Errors
    /// Fails on a precision outside 1e-6..1 or a number of samples outside 1..1e12.
    pub fn check(self) -> Result<()> {
        match self {
            Self::Precision(p) => {
                require!(
                    (1e-6..1.0).contains(&p),
                    "`precision` must be from 1e-6 to below 1, not {p}"
                )
            }
            Self::Samples(n) => {
                require!(
                    (1..=1_000_000_000_000).contains(&n),
                    "`samples` must be from 1 to 1e12, not {n}"
                )
            }
        }
        Ok(())
    }
}

/// The stopping rule and the seed. The default is a precision of 0.001, with seed 1.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Effort {
    /// When sampling ends.
    pub stop: Stop,
    /// The seed of every random choice.
    pub seed: u64,
    /// The vector instructions to use.
    pub instructions: InstructionSet,
    /// Where progress is reported.
    pub progress: Progress,
    /// A row whose miss may or may not meet this is sampled for as long as any other.
    pub(crate) target_miss: Option<f64>,
}

setters!(Effort {
    with_stop(stop: Stop),
    with_seed(seed: u64),
    with_instructions(instructions: InstructionSet),
    with_progress(progress: Progress),
});

impl Default for Effort {
    fn default() -> Self {
        let (stop, instructions, progress) = Default::default();
        Self {
            stop,
            seed: 1,
            instructions,
            progress,
            target_miss: None,
        }
    }
}

impl Effort {
    pub(crate) fn check(&self) -> Result<()> {
        self.instructions.level()?;
        self.stop.check()
    }
}
