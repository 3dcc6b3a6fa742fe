//! The closed forms of the source paper.

use statrs::function::gamma::ln_gamma;

use super::gamma::{truncated_moment, upper};
use super::{Expectation, Poisson};
use crate::Result;
use crate::coding::{Field, Scheme};
use crate::error::positive;

impl Poisson {
    /// Theorems 3 and 5 for `uncoded`, with the density thinned to the share `present`.
    pub(super) fn uncoded(&self, k: u32, present: f64) -> Expectation {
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

    /// Theorems 3 and 5 for `ideal`, with the density thinned to the share `present`.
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

    /// Corollary 1: the wait of `uncoded` with no cap, `k (k/(lambda pi))^(a/2) Gamma(1 + a/2)`.
    pub fn uncoded_wait_without_cap(&self, k: u32) -> Result<f64> {
        Scheme::Uncoded.check(k)?;
        let (k, half) = (f64::from(k), 0.5 * self.exponent);
        Ok(k * (half * (k / self.per_squared_metre()).ln() + ln_gamma(1.0 + half)).exp())
    }

    /// Corollary 1: the wait of `ideal` with no cap, which is that of `uncoded` over [`coding_gain`].
    pub fn ideal_wait_without_cap(&self, k: u32) -> Result<f64> {
        Ok(self.uncoded_wait_without_cap(k)? / coding_gain(k, self.exponent)?)
    }

    /// Theorem 2: an upper bound on the wait of coding over `field`. It is loose: at `k = 10` over GF(256) it allows
    /// 188,076 m² above `ideal` in the source's setting, where the exact excess is 68.7.
    pub fn coded_wait_bound(&self, k: u32, field: Field) -> Result<f64> {
        Scheme::Coded(field).check(k)?;
        let not_full_rank = -(f64::from(k) * (-1.0 / f64::from(field.order())).ln_1p()).exp_m1();
        Ok(self.ideal(k, 1.0).wait + f64::from(k) * self.cap_cost() * not_full_rank)
    }
}

/// Equation (15): the wait of `uncoded` over that of `ideal`, with no cap. It does not depend on the density.
///
/// ```
/// assert!((cachescape::theory::coding_gain(3, 2.0)? - 1.5).abs() < 1e-12);
/// # Ok::<(), cachescape::Error>(())
/// ```
pub fn coding_gain(k: u32, exponent: f64) -> Result<f64> {
    Scheme::Ideal.check(k)?;
    let (k, b) = (f64::from(k), 1.0 + 0.5 * positive("exponent", exponent)?);
    Ok(b * (b * k.ln() + ln_gamma(k) + ln_gamma(b) - ln_gamma(k + b)).exp())
}

/// Equation (16): the limit of [`coding_gain`] for large `k`, `Gamma(2 + a/2)`.
pub fn coding_gain_limit(exponent: f64) -> Result<f64> {
    Ok(ln_gamma(2.0 + 0.5 * positive("exponent", exponent)?).exp())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Density, Metres};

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
