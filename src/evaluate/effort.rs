//! How an answer is found, and when it is good enough.

use crate::error::require;
use crate::geometry::InstructionSet;
use crate::{Progress, Result};

/// The three routes to one answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The placement is averaged exactly and only clients and layouts are sampled, in one pass for all cases.
    #[default]
    Average,
    /// Each client meets a placement of its own, and runs the literal query with real elimination.
    Simulate,
    /// The exact result for a Poisson layout.
    Theory,
}

/// When sampling ends.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Stop {
    /// Once one standard error is at most this: relative for wait and cost, absolute for miss.
    Precision(f64),
    /// After about this many clients in all.
    Samples(u64),
}

impl Default for Stop {
    fn default() -> Self {
        Self::Precision(0.001)
    }
}

impl Stop {
    /// Fails on a precision outside 1e-6..1 or a number of samples outside 1..1e12.
    pub fn check(self) -> Result<()> {
        match self {
            Self::Precision(p) => {
                require!((1e-6..1.0).contains(&p), "--precision must be from 1e-6 to below 1, not {p}")
            }
            Self::Samples(n) => {
                require!((1..=1_000_000_000_000).contains(&n), "--samples must be from 1 to 1e12, not {n}")
            }
        }
        Ok(())
    }
}

/// The method, the stopping rule and the seed. The default is [`Method::Average`] to a precision of 0.001, with seed 1.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Effort {
    /// The route to the answer.
    pub method: Method,
    /// When sampling ends.
    pub stop: Stop,
    /// The seed of every random choice.
    pub seed: u64,
    /// The vector instructions to use.
    pub instructions: InstructionSet,
    /// Where progress is reported.
    pub progress: Progress,
}

impl Default for Effort {
    fn default() -> Self {
        let (method, stop, instructions, progress) = Default::default();
        Self { method, stop, seed: 1, instructions, progress }
    }
}

impl Effort {
    pub(super) fn check(&self) -> Result<()> {
        self.instructions.level()?;
        self.stop.check()
    }
}
