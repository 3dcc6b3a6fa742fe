//! The Poisson profile, and its dot product with the chain.

use std::f64::consts::PI;

use statrs::function::gamma::ln_gamma;

use super::gamma::{truncated_moment, upper};
use crate::coding::Scheme;
use crate::coding::chain::Usage;
use crate::error::{non_negative, positive, require};
use crate::numeric::{integrate, poisson_ceiling};
use crate::{Density, Metres, Result};

/// After this many lifetimes, the chance that a cache is still there is lost in rounding.
const LIFETIMES_TO_VANISH: f64 = 36.0;

/// The chance of a Poisson count.
fn chance_of(count: f64, mean: f64) -> f64 {
    if count == 0.0 {
        (-mean).exp()
    } else {
        (count * mean.ln() - mean - ln_gamma(count + 1.0)).exp()
    }
}

/// A mean wait and a miss probability, both exact.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Expectation {
    /// The sum of `min(distance, cap)^exponent` over the `k` parts, in metres^exponent.
    pub wait: f64,
    /// The chance that a part lies beyond the range.
    pub miss: f64,
}

/// Clients among Poisson caches.
///
/// ```
/// # use cachescape::{Density, Metres, coding::Scheme, theory::Poisson};
/// let range = Metres::new(700.0)?;
/// let model = Poisson::new(Density::SOURCE_PAPER, range, range, 2.0)?;
/// assert!((model.expect(Scheme::Uncoded, 5)?.miss - 0.0176119).abs() < 1e-7);
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Poisson {
    density: Density,
    range: f64,
    cap: f64,
    pub(super) exponent: f64,
}

impl Poisson {
    /// A part at distance `d` costs `min(d, cap)^exponent`, and is a miss beyond `range`.
    ///
    /// # Errors
    /// Fails unless the density, range, cap and exponent are above 0, and `cap^exponent` lies
    /// between 1e-100 and 1e100.
    pub fn new(density: Density, range: Metres, cap: Metres, exponent: f64) -> Result<Self> {
        let (range, cap) = (positive("range", range.get())?, positive("cap", cap.get())?);
        positive("exponent", exponent)?;
        positive("density", density.as_per_km2())?;
        require!(
            (1e-100..=1e100).contains(&cap.powf(exponent)),
            "a cap of {cap} m to the power `exponent` {exponent} is too extreme to compute with"
        );
        Ok(Self {
            density,
            range,
            cap,
            exponent,
        })
    }

    pub(crate) fn denser_by(self, factor: f64) -> Self {
        Self {
            density: self.density.times(factor),
            ..self
        }
    }

    /// The mean number of caches within `r` metres, over `r²` (s).
    pub(super) fn per_squared_metre(&self) -> f64 {
        self.density.per_m2() * PI
    }

    fn in_cap(&self) -> f64 {
        self.per_squared_metre() * self.cap * self.cap
    }

    fn in_range(&self) -> f64 {
        self.per_squared_metre() * self.range * self.range
    }

    pub(super) fn cap_cost(&self) -> f64 {
        self.cap.powf(self.exponent)
    }

    /// The wait and miss with every cache present.
    ///
    /// # Errors
    /// Fails if the scheme does not allow `k`, or is a given placement.
    pub fn expect(&self, scheme: Scheme, k: u32) -> Result<Expectation> {
        self.expect_under_churn(scheme, k, 1.0, 0.0)
    }

    /// The wait and miss when a cache is present with chance `availability` just after a repair,
    /// and repairs come every `lifetimes` mean lifetimes of a cache (0 for no churn).
    ///
    /// # Errors
    /// Fails where [`expect`](Self::expect) does, if the availability is not from 0 to 1, or if
    /// `lifetimes` is negative or not finite.
    pub fn expect_under_churn(
        &self,
        scheme: Scheme,
        k: u32,
        availability: f64,
        lifetimes: f64,
    ) -> Result<Expectation> {
        scheme.check(k)?;
        require!(
            scheme != Scheme::Placement,
            "a given placement has no Poisson theory"
        );
        require!(
            (0.0..=1.0).contains(&availability),
            "`availability` must lie between 0 and 1, not {availability}"
        );
        non_negative("interval", lifetimes)?;
        // Absent caches thin a Poisson process to another, so one run of the chain serves every
        // availability.
        let usage =
            (!matches!(scheme, Scheme::Uncoded | Scheme::Ideal)).then(|| self.usage(scheme, k));
        let at = |present: f64| match (&usage, scheme) {
            (Some(usage), _) => self.by_chain(usage, present),
            (None, Scheme::Uncoded) => self.uncoded(k, present),
            (None, _) => self.ideal(k, present),
        };
        if lifetimes == 0.0 {
            return Ok(at(availability));
        }
        let gone = lifetimes.min(self.in_cap().max(self.in_range()).ln_1p() + LIFETIMES_TO_VANISH);
        let panels = gone.ceil();
        let breaks: Vec<f64> = (0..=panels as u32)
            .map(|panel| gone * f64::from(panel) / panels)
            .collect();
        let [wait, miss] = integrate(&breaks, 1e-11, |age| {
            let now = at(availability * (-age).exp());
            [now.wait, now.miss]
        });
        let (rest, empty) = (lifetimes - gone, at(0.0));
        Ok(Expectation {
            wait: (wait + rest * empty.wait) / lifetimes,
            miss: ((miss + rest) / lifetimes).min(1.0),
        })
    }

    /// Theorems 3 and 5 of Altman et al. for `uncoded`, with the density thinned to the share
    /// `present`.
    fn uncoded(&self, k: u32, present: f64) -> Expectation {
        let k = f64::from(k);
        let (in_cap, in_range) = (present * self.in_cap() / k, present * self.in_range() / k);
        let half = 0.5 * self.exponent;
        let wait =
            k * self.cap_cost() * (truncated_moment(1.0, half, in_cap, half) + (-in_cap).exp());
        let ln_found = if in_range > 1.0 {
            (-(-in_range).exp()).ln_1p()
        } else {
            (-(-in_range).exp_m1()).ln()
        };
        Expectation {
            wait,
            miss: -(k * ln_found).exp_m1(),
        }
    }

    /// Theorems 3 and 5 of Altman et al. for `ideal`, with the density thinned to the share
    /// `present`.
    pub(super) fn ideal(&self, k: u32, present: f64) -> Expectation {
        let (k, d, half) = (f64::from(k), present * self.in_cap(), 0.5 * self.exponent);
        let b = half + 1.0;
        let parts = truncated_moment(k, b, d, half) / b + k * upper(k + 1.0, d)
            - half / b * d * upper(k, d);
        Expectation {
            wait: self.cap_cost() * parts,
            miss: upper(k, present * self.in_range()),
        }
    }

    /// The chances of 0, 1, ... caches in range, and the mean capped cost of the nearest, second nearest
    /// and later ones. `None` if more than `limit` are within reach on average.
    pub(crate) fn profile(&self, limit: f64) -> Option<(Vec<f64>, Vec<f64>)> {
        let (in_cap, in_range, half) = (self.in_cap(), self.in_range(), 0.5 * self.exponent);
        let up_to = |mean: f64| (0..=poisson_ceiling(mean) as u32).map(f64::from);
        let cost =
            |j: f64| self.cap_cost() * (truncated_moment(j, half, in_cap, half) + upper(j, in_cap));
        (in_cap.max(in_range) <= limit).then(|| {
            let counts = up_to(in_range).map(|count| chance_of(count, in_range));
            (counts.collect(), up_to(in_cap).skip(1).map(cost).collect())
        })
    }

    /// The chain over as many caches as can lie within reach.
    fn usage(&self, scheme: Scheme, k: u32) -> Usage {
        let mean = self.in_cap().max(self.in_range());
        Usage::new(scheme, k, 1.0, poisson_ceiling(mean) as usize)
    }

    fn by_chain(&self, usage: &Usage, present: f64) -> Expectation {
        let (in_cap, in_range, half) = (
            present * self.in_cap(),
            present * self.in_range(),
            0.5 * self.exponent,
        );
        let mut parts = 0.0;
        for (j, (used, lacking)) in usage.used.iter().zip(&usage.lacking).enumerate() {
            if *lacking < 1e-17 * parts {
                break;
            }
            let j = j as f64 + 1.0;
            parts += used * (truncated_moment(j, half, in_cap, half) + upper(j, in_cap));
        }
        parts += usage.lacking[usage.used.len()];
        let miss: f64 = usage
            .short
            .iter()
            .enumerate()
            .map(|(n, short)| chance_of(n as f64, in_range) * short)
            .sum();
        Expectation {
            wait: parts * self.cap_cost(),
            miss: miss.min(1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_forms_equal_the_chain() {
        for (density, range, cap, exponent) in [
            (18.324, 700.0, 700.0, 2.0),
            (3.0, 1500.0, 400.0, 3.5),
            (900.0, 90.0, 2e3, 0.5),
        ] {
            let model = Poisson::new(
                Density::per_km2(density).unwrap(),
                Metres(range),
                Metres(cap),
                exponent,
            )
            .unwrap();
            for k in [1, 2, 7, 40, 200] {
                for (scheme, closed) in [
                    (Scheme::Uncoded, model.uncoded(k, 1.0)),
                    (Scheme::Ideal, model.ideal(k, 1.0)),
                ] {
                    let chain = model.by_chain(&model.usage(scheme, k), 1.0);
                    assert!(
                        (closed.wait / chain.wait - 1.0).abs() < 1e-10,
                        "{scheme} {k} {closed:?} {chain:?}"
                    );
                    assert!(
                        (closed.miss / chain.miss - 1.0).abs() < 1e-10,
                        "{scheme} {k} {closed:?} {chain:?}"
                    );
                }
            }
        }
    }
}
