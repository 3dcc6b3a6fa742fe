//! Seeded streams, and means with their standard errors.

use rand::RngExt;
use rand_distr::Poisson;
use rand_pcg::Pcg64Mcg;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The generator behind every random choice. Its output is the same on every platform.
pub(crate) type Stream = Pcg64Mcg;

/// Derives the seed of one unit of work, so that no result depends on which thread does it or when.
pub(crate) fn subseed(seed: u64, path: &[u64]) -> u64 {
    fn splitmix(state: u64) -> u64 {
        let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }
    path.iter()
        .fold(splitmix(seed), |state, &step| splitmix(state ^ step))
}

/// The stream of one unit of work.
pub(crate) fn stream(seed: u64, path: &[u64]) -> Stream {
    let seed = subseed(seed, path);
    Pcg64Mcg::new(u128::from(seed) << 64 | u128::from(subseed(seed, &[])))
}

/// A Poisson count, for a mean that may be 0.
pub(crate) fn poisson_count(mean: f64, rng: &mut Stream) -> usize {
    Poisson::new(mean).map_or(0, |poisson| rng.sample(poisson) as usize)
}

/// A mean and its standard error, taken from independent batches.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    mean: f64,
    standard_error: f64,
    batches: usize,
}

impl Estimate {
    pub(crate) fn exact(value: f64) -> Self {
        Self {
            mean: value,
            standard_error: 0.0,
            batches: 0,
        }
    }

    /// A value from quadrature, with the estimate of its error in place of a standard error.
    pub(crate) fn approximate(value: f64, error: f64) -> Self {
        // So many that Student's t is the normal distribution.
        const BATCHES: usize = 1000;
        Self {
            mean: value,
            standard_error: error,
            batches: BATCHES,
        }
    }

    /// The mean of two or more equally weighted batches.
    pub(crate) fn of_batches(values: &[f64]) -> Self {
        Self::of_ratio(values, &vec![1.0; values.len()])
    }

    /// The ratio of two totals over two or more batches, with the standard error of the linearised
    /// ratio.
    pub(crate) fn of_ratio(sums: &[f64], weights: &[f64]) -> Self {
        let count = sums.len() as f64;
        let weight: f64 = weights.iter().sum();
        let mean = sums.iter().sum::<f64>() / weight;
        let squares: f64 = sums
            .iter()
            .zip(weights)
            .map(|(sum, w)| ((sum - mean * w) / weight).powi(2))
            .sum();
        Self {
            mean,
            standard_error: (squares * count / (count - 1.0)).sqrt(),
            batches: sums.len(),
        }
    }

    /// The mean of three or more batches, less what they owe to a control whose true mean is known: the
    /// regression line's value there, with its standard error.
    pub(crate) fn with_control(values: &[f64], controls: &[f64], true_mean: f64) -> Self {
        let (count, plain, control) = (
            values.len() as f64,
            Self::of_batches(values),
            Self::of_batches(controls).mean,
        );
        let pairs = || {
            controls
                .iter()
                .zip(values)
                .map(|(x, y)| (x - control, y - plain.mean))
        };
        let spread: f64 = pairs().map(|(x, _)| x * x).sum();
        let offset = true_mean - control;
        // Controls that all lie to one side of their mean say nothing of the line there.
        if spread <= offset * offset {
            return plain;
        }
        let slope = pairs().map(|(x, y)| x * y).sum::<f64>() / spread;
        let variance = pairs().map(|(x, y)| (y - slope * x).powi(2)).sum::<f64>() / (count - 2.0);
        Self {
            mean: plain.mean + slope * offset,
            standard_error: (variance * (1.0 / count + offset * offset / spread)).sqrt(),
            batches: values.len() - 1,
        }
    }

    /// [`of_ratio`](Self::of_ratio), less what the batches owe to a control whose true mean is 0.
    pub(crate) fn of_ratio_with_control(sums: &[f64], weights: &[f64], controls: &[f64]) -> Self {
        let plain = Self::of_ratio(sums, weights);
        if controls.iter().all(|&control| control == 0.0) {
            return plain;
        }
        let per_batch = weights.iter().sum::<f64>() / weights.len() as f64;
        let linearised =
            |(sum, weight): (&f64, &f64)| plain.mean + (sum - plain.mean * weight) / per_batch;
        Self::with_control(
            &Vec::from_iter(sums.iter().zip(weights).map(linearised)),
            controls,
            0.0,
        )
    }

    pub(crate) fn clamped(self, low: f64, high: f64) -> Self {
        Self {
            mean: self.mean.clamp(low, high),
            ..self
        }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            mean: self.mean * factor,
            standard_error: self.standard_error * factor,
            ..self
        }
    }

    pub(crate) fn with_error_of_at_least(self, floor: f64) -> Self {
        Self {
            standard_error: self.standard_error.max(floor),
            ..self
        }
    }

    /// The standard error over the size of the mean; 0 for an exact value.
    pub fn relative_error(self) -> f64 {
        if self.standard_error == 0.0 {
            0.0
        } else {
            self.standard_error / self.mean.abs()
        }
    }

    /// The estimate itself.
    pub fn mean(self) -> f64 {
        self.mean
    }

    /// One standard error; 0 for an exact value.
    pub fn standard_error(self) -> f64 {
        self.standard_error
    }

    /// Half the width of the 95% interval, from Student's t.
    pub fn margin(self) -> f64 {
        if self.standard_error == 0.0 {
            return 0.0;
        }
        let t = StudentsT::new(0.0, 1.0, self.batches as f64 - 1.0)
            .map_or(f64::INFINITY, |t| t.inverse_cdf(0.975));
        t * self.standard_error
    }
}

/// An estimated probability that knows when it is too small to have been sampled.
///
/// A rare miss comes from rare holes in the geometry. Clients that never fell into one give a tiny
/// estimate with a tiny spread, and both are wrong. [`upper`](Self::upper) allows for what was not
/// seen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Probability {
    estimate: Estimate,
    upper: f64,
    resolved: bool,
}

impl Probability {
    /// Fewer events than this do not make an estimate.
    pub(crate) const RARE_EVENTS: f64 = 10.0;

    pub(crate) fn exact(value: f64) -> Self {
        let value = value.clamp(0.0, 1.0);
        Self {
            estimate: Estimate::exact(value),
            upper: value,
            resolved: true,
        }
    }

    /// A value that is exact but for an excess of up to `tolerance`. Beneath that it is only a
    /// bound.
    pub(crate) fn within(value: f64, tolerance: f64) -> Self {
        if value > 0.0 && value < tolerance {
            Self {
                estimate: Estimate::exact(0.0),
                upper: tolerance,
                resolved: false,
            }
        } else {
            Self::exact(value)
        }
    }

    /// Qualifies an estimate that rests on `trials` independent trials.
    pub(crate) fn sampled(estimate: Estimate, trials: f64) -> Self {
        let mean = estimate.mean.clamp(0.0, 1.0);
        let mut estimate = Estimate { mean, ..estimate };
        if mean.min(1.0 - mean) * trials < Self::RARE_EVENTS {
            estimate = estimate.with_error_of_at_least(1.0 / trials);
        }
        let resolved = mean * trials >= Self::RARE_EVENTS;
        let upper = if resolved {
            mean + estimate.margin() + 3.0 / trials
        } else {
            // Byar's approximation to the upper end of the exact 95% interval of a Poisson count.
            let next = mean * trials + 1.0;
            let count = next * (1.0 - 1.0 / (9.0 * next) + 1.96 / (3.0 * next.sqrt())).powi(3);
            (count / trials).max(mean + estimate.margin())
        };
        Self {
            estimate,
            upper: upper.min(1.0),
            resolved,
        }
    }

    /// The estimate and its standard error. Near 0 and 1 the error is at least one over the number
    /// of trials.
    pub fn estimate(self) -> Estimate {
        self.estimate
    }

    /// The estimate alone. Quote [`upper`](Self::upper) instead unless
    /// [`is_resolved`](Self::is_resolved).
    pub fn mean(self) -> f64 {
        self.estimate.mean
    }

    /// An upper bound with at least 95% confidence; the value itself where that is exact.
    pub fn upper(self) -> f64 {
        self.upper
    }

    /// Whether the value is exact, or about ten events or more were seen.
    pub fn is_resolved(self) -> bool {
        self.resolved
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_batches_give_the_textbook_interval() {
        let estimate = Estimate::of_batches(&[1.0, 2.0, 3.0, 6.0]);
        assert_eq!(estimate.mean(), 3.0);
        assert!((estimate.standard_error() - (14.0f64 / 12.0).sqrt()).abs() < 1e-12);
        assert!((estimate.margin() / estimate.standard_error() - 3.182446).abs() < 1e-5);
    }

    #[test]
    fn an_unseen_event_is_a_bound_of_over_three_in_the_number_of_trials() {
        let miss = Probability::sampled(Estimate::of_batches(&[1e-13, 3e-13]), 1e6);
        assert!(!miss.is_resolved());
        assert!(miss.upper() >= 3e-6);
        assert_eq!(miss.estimate().standard_error(), 1e-6);
    }
}
