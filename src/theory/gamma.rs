//! The regularised incomplete gamma functions, defined at 0 too.

use statrs::function::gamma::{gamma_lr, gamma_ur, ln_gamma};

/// P(a, x), for `a > 0` and finite `x >= 0`.
pub(super) fn lower(a: f64, x: f64) -> f64 {
    if x > 0.0 { gamma_lr(a, x) } else { 0.0 }
}

/// Q(a, x) = 1 - P(a, x), with its digits kept far into the tail.
pub(super) fn upper(a: f64, x: f64) -> f64 {
    if x > 0.0 { gamma_ur(a, x) } else { 1.0 }
}

/// `Gamma(j + shift) / Gamma(j) * P(j + shift, x) / x^power`, which is moderate where its factors
/// are not.
pub(super) fn truncated_moment(j: f64, shift: f64, x: f64, power: f64) -> f64 {
    let share = lower(j + shift, x);
    if share == 0.0 {
        0.0
    } else {
        (ln_gamma(j + shift) - ln_gamma(j) + share.ln() - power * x.ln()).exp()
    }
}

/// For the nearest, second nearest and later caches of a Poisson field with `mean` of them in
/// range: the mean of `(distance / range)^exponent`, where one out of range counts 0.
pub(crate) fn mean_costs_in_range(mean: f64, exponent: f64) -> impl Iterator<Item = f64> {
    let half = 0.5 * exponent;
    let costs = (1_u32..).map(move |j| truncated_moment(f64::from(j), half, mean, half));
    costs.take_while(|&cost| cost > 0.0)
}
