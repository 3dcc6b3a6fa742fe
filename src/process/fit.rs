//! Fitting a Thomas process by minimum contrast.

use std::f64::consts::PI;

use super::{Curve, Process};
use crate::numeric::minimise;
use crate::{Density, Metres};

/// The logarithm of the cluster size is sought between these, which span the sizes that can be
/// drawn.
const MIN_LN_SIZE: f64 = -7.0;
const MAX_LN_SIZE: f64 = 13.0;
/// The contrast may have several dips, so the logarithm of the spread is first scanned downwards
/// from twice the largest distance, in so many steps of this length.
const SCAN_STEPS: u32 = 30;
const SCAN_STEP: f64 = 0.25;
/// Beyond this many spreads K adds noise and no information, so a second fit stops there. It keeps
/// at least a share of the curve, so as to have points to fit.
const USEFUL_SPREADS: f64 = 5.0;
const MIN_SHARE_OF_CURVE: f64 = 0.1;
/// Clusters smaller than this are no clustering.
const MIN_SIZE: f64 = 0.01;

/// Rounds to three significant digits, which is more than a fit supports.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// The Thomas process whose K function, `pi r² + size/density * (1 - exp(-r²/(4 spread²)))`, is
/// nearest to `k` in the squared difference of fourth roots. `None` if the curve shows no
/// clustering.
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
        let best_size = |spread: f64| {
            minimise(MIN_LN_SIZE, MAX_LN_SIZE, |ln_size| {
                contrast(ln_size.exp(), spread)
            })
            .exp()
        };
        let at_best_size = |ln_spread: f64| contrast(best_size(ln_spread.exp()), ln_spread.exp());
        let coarse =
            (0..=SCAN_STEPS).map(|step| (2.0 * largest).ln() - SCAN_STEP * f64::from(step));
        let (start, _) = coarse
            .map(|at| (at, at_best_size(at)))
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        let spread = minimise(start - SCAN_STEP, start + SCAN_STEP, at_best_size).exp();
        Some((best_size(spread), spread))
    };
    let (_, spread) = fit(largest)?;
    let (size, spread) = fit((USEFUL_SPREADS * spread).max(MIN_SHARE_OF_CURVE * largest))?;
    (size >= MIN_SIZE).then_some(Process::Thomas {
        size: rounded(size),
        spread: Metres(rounded(spread)),
    })
}
