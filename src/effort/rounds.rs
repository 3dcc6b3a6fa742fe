//! The one driver of sampled models: it runs rounds until the answer is precise enough.

use crate::{Progress, Result};

/// A round aims at this many times the size that the error so far calls for. Aiming past the goal
/// makes it rare to stop merely because an error bar came out short.
const OVERSHOOT: f64 = 1.25;
/// A continuous size this near its limit has reached it, since rounding may leave it just short.
const NEARLY_ALL: f64 = 0.99;

/// The usual [`Schedule::max_growth`]. The error of a small sample is itself too rough to justify
/// a longer leap.
pub(crate) const MAX_GROWTH: f64 = 16.0;

/// How large the rounds are, and when they end. Sizes are in the model's own unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Schedule {
    /// The size of the first round.
    pub first: f64,
    /// The error at which sampling ends. If it is infinite, one round is run.
    pub precision: f64,
    /// The size of all rounds together at which sampling gives up on the precision.
    pub limit: f64,
    /// The most by which one round multiplies the size so far.
    pub max_growth: f64,
    pub sizing: Sizing,
}

/// Which sizes a model can run. All but `Approximate` never ask for more than the limit, and take
/// the error to fall with the square root of the size.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Sizing {
    /// The model only comes near the size that it is asked for, and may pass the limit.
    Approximate {
        /// To divide the error by `x` takes `x` to this power times the size.
        exponent: f64,
    },
    /// Any size, such as a length of time.
    Continuous,
    /// Whole numbers, rounded down. The limit must be whole, and the first round at least 4, or a
    /// round could be empty.
    RoundedDown,
    /// Whole numbers, rounded up.
    RoundedUp,
}

/// What a model is asked to add to its sample.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Round {
    /// Counts from 0, and keys the round's random streams.
    pub index: u64,
    pub size: f64,
}

/// What a model knows from all of its rounds so far.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SoFar<T> {
    pub answer: T,
    /// The largest of the standard errors that the precision refers to.
    pub largest_error: f64,
    pub size: f64,
}

impl Schedule {
    /// Calls `run_round` until it is precise enough or at the limit, and returns its last answer.
    /// An error, such as a cancellation, ends the rounds at once. `progress` is told how much will
    /// follow each round.
    pub(crate) fn run<T>(
        &self,
        progress: &Progress,
        mut run_round: impl FnMut(Round) -> Result<SoFar<T>>,
    ) -> Result<T> {
        let mut round = Round {
            index: 0,
            size: self.first,
        };
        loop {
            let so_far = run_round(round)?;
            if so_far.largest_error <= self.precision || self.is_at_limit(so_far.size) {
                progress.expect_more(0.0);
                return Ok(so_far.answer);
            }
            round.index += 1;
            let excess = so_far.largest_error / self.precision;
            round.size = self.next_size(so_far.size, excess);
            let in_all = (so_far.size * excess.powf(self.exponent())).min(self.limit);
            progress.expect_more((in_all - so_far.size) / round.size - 1.0);
        }
    }

    fn exponent(&self) -> f64 {
        if let Sizing::Approximate { exponent } = self.sizing {
            exponent
        } else {
            2.0
        }
    }

    fn is_at_limit(&self, size: f64) -> bool {
        match self.sizing {
            Sizing::Continuous => size >= NEARLY_ALL * self.limit,
            _ => size >= self.limit,
        }
    }

    /// What to add to `size`, whose error is `excess` times the precision.
    fn next_size(&self, size: f64, excess: f64) -> f64 {
        let growth = |needed: f64| (OVERSHOOT * needed).min(self.max_growth);
        let goal = (size * growth(excess.powi(2))).min(self.limit);
        match self.sizing {
            Sizing::Approximate { exponent } => size * (growth(excess.powf(exponent)) - 1.0),
            Sizing::Continuous => goal - size,
            Sizing::RoundedDown => goal.floor() - size,
            Sizing::RoundedUp => goal.ceil() - size,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    fn schedule(precision: f64, limit: f64, sizing: Sizing) -> Schedule {
        Schedule {
            first: 4.0,
            precision,
            limit,
            max_growth: MAX_GROWTH,
            sizing,
        }
    }

    /// The rounds of a model whose error is one over the square root of its size.
    fn sizes(schedule: Schedule) -> Vec<f64> {
        let mut sizes = vec![];
        let run_round = |round: Round| {
            assert_eq!(round.index, sizes.len() as u64);
            sizes.push(round.size);
            let size: f64 = sizes.iter().sum();
            Ok(SoFar {
                answer: sizes.clone(),
                largest_error: size.sqrt().recip(),
                size,
            })
        };
        schedule.run(&Progress::default(), run_round).unwrap()
    }

    #[test]
    fn rounds_grow_by_a_bounded_factor_to_just_past_the_precision() {
        assert_eq!(
            sizes(schedule(1.0 / 16.0, 1e9, Sizing::Continuous)),
            [4.0, 60.0, 256.0]
        );
        assert_eq!(
            sizes(schedule(f64::INFINITY, 1e9, Sizing::Continuous)),
            [4.0]
        );
    }

    #[test]
    fn only_an_approximate_size_passes_the_limit() {
        let last = |limit, sizing| sizes(schedule(1e-3, limit, sizing))[2..].to_vec();
        assert_eq!(last(100.5, Sizing::Continuous), [36.5]);
        assert_eq!(last(100.5, Sizing::RoundedUp), [37.0]);
        assert_eq!(last(100.0, Sizing::RoundedDown), [36.0]);
        assert_eq!(last(100.0, Sizing::Approximate { exponent: 2.0 }), [960.0]);
    }

    #[test]
    fn an_error_ends_the_rounds() {
        let outcome = schedule(1e-3, 1e9, Sizing::Continuous)
            .run::<()>(&Progress::default(), |_| Err(Error::Cancelled));
        assert_eq!(outcome, Err(Error::Cancelled));
    }
}
