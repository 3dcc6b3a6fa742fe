//! The closed forms of Altman, Avrachenkov and Goseling (2014), under their numbers.

use statrs::function::gamma::ln_gamma;

use super::Poisson;
use crate::Result;
use crate::coding::{Field, Scheme};
use crate::error::positive;

impl Poisson {
    /// Corollary 1: the wait of `uncoded` with no cap, `k (k/(lambda pi))^(a/2) Gamma(1 + a/2)`.
    ///
    /// # Errors
    /// Fails if `k` is not from 1 to [`Scheme::MAX_K`].
    pub fn uncoded_wait_without_cap(&self, k: u32) -> Result<f64> {
        Scheme::Uncoded.check(k)?;
        let (k, half) = (f64::from(k), 0.5 * self.exponent);
        Ok(k * (half * (k / self.per_squared_metre()).ln() + ln_gamma(1.0 + half)).exp())
    }

    /// Corollary 1: the wait of `ideal` with no cap, which is that of `uncoded` over
    /// [`coding_gain`].
    ///
    /// # Errors
    /// Fails if `k` is not from 1 to [`Scheme::MAX_K`].
    pub fn ideal_wait_without_cap(&self, k: u32) -> Result<f64> {
        Ok(self.uncoded_wait_without_cap(k)? / coding_gain(k, self.exponent)?)
    }

    /// Theorem 2: an upper bound on the wait of coding over `field`. It is loose: at `k = 10` over
    /// GF(256) it allows 188,076 m² above `ideal` in the setting of Altman et al., where the exact
    /// excess is 68.7.
    ///
    /// # Errors
    /// Fails if `k` is not from 1 to [`Scheme::MAX_K`].
    pub fn coded_wait_bound(&self, k: u32, field: Field) -> Result<f64> {
        Scheme::Coded(field).check(k)?;
        let not_full_rank = -(f64::from(k) * (-1.0 / f64::from(field.order())).ln_1p()).exp_m1();
        Ok(self.ideal(k, 1.0).wait + f64::from(k) * self.cap_cost() * not_full_rank)
    }
}

/// Equation (15): the wait of `uncoded` over that of `ideal`, with no cap. It does not depend on
/// the density.
///
/// ```
/// assert!((cachescape::theory::coding_gain(3, 2.0)? - 1.5).abs() < 1e-12);
/// # Ok::<(), cachescape::Error>(())
/// ```
///
/// # Errors
/// Fails if `k` is not from 1 to [`Scheme::MAX_K`], or if the exponent is not a number above 0.
pub fn coding_gain(k: u32, exponent: f64) -> Result<f64> {
    Scheme::Ideal.check(k)?;
    let (k, b) = (f64::from(k), 1.0 + 0.5 * positive("exponent", exponent)?);
    Ok(b * (b * k.ln() + ln_gamma(k) + ln_gamma(b) - ln_gamma(k + b)).exp())
}

/// Equation (16): the limit of [`coding_gain`] for large `k`, `Gamma(2 + a/2)`.
///
/// # Errors
/// Fails if the exponent is not a number above 0.
pub fn coding_gain_limit(exponent: f64) -> Result<f64> {
    Ok(ln_gamma(2.0 + 0.5 * positive("exponent", exponent)?).exp())
}
