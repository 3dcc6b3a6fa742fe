//! Fitting a Thomas process by minimum contrast.

use std::f64::consts::PI;

use super::{Curve, Process};
use crate::numeric::minimise;
use crate::{Density, Metres};

/// Rounds to three significant digits, which is more than a fit supports.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// The Thomas process whose K function, `pi r² + size/density * (1 - exp(-r²/(4 spread²)))`, is nearest to `k` in the
/// squared difference of fourth roots. `None` if the curve shows no clustering.
pub fn fit_thomas(k: &Curve, density: Density) -> Option<Process> {
    let points: Vec<(f64, f64)> = k
        .points()
        .skip(1)
        .map(|(r, value)| (r.get(), value.sqrt().sqrt()))
        .collect();
    let largest = points.last()?.0;
    let fit = |up_to: f64| {
        let contrast = |size: f64, spread: f64| -> f64 {
            let model = |r: f64| {
                PI * r * r - size / density.per_m2() * (-(r / (2.0 * spread)).powi(2)).exp_m1()
            };
            let used = points.iter().take_while(|(r, _)| *r <= up_to);
            used.map(|&(r, root)| (model(r).sqrt().sqrt() - root).powi(2))
                .sum()
        };
        let best_size =
            |spread: f64| minimise(-7.0, 13.0, |ln_size| contrast(ln_size.exp(), spread)).exp();
        let profile = |ln_spread: f64| contrast(best_size(ln_spread.exp()), ln_spread.exp());
        let coarse = (0..=30).map(|step| (2.0 * largest).ln() - 0.25 * f64::from(step));
        let (start, _) = coarse
            .map(|at| (at, profile(at)))
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        let spread = minimise(start - 0.25, start + 0.25, profile).exp();
        Some((best_size(spread), spread))
    };
    // Beyond a few spreads K adds noise and no information, so a second fit stops there.
    let (_, spread) = fit(largest)?;
    let (size, spread) = fit((5.0 * spread).max(0.1 * largest))?;
    (size >= 0.01).then_some(Process::Thomas {
        size: rounded(size),
        spread: Metres(rounded(spread)),
    })
}
