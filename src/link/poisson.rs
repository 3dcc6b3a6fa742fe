//! The number of usable sites of a Poisson layout under interference.
//!
//! After Keeler, Blaszczyszyn and Karray (2013). `S_n` is the mean number of sets of `n` usable
//! sites on one channel, and inclusion and exclusion make a law of those.

use std::cell::LazyCell;
use std::f64::consts::PI;

use statrs::function::gamma::gamma;

use super::model::{Interference, Propagation};
use crate::{Decibels, Density};

/// The Chebyshev nodes on which a function of `ln(1 + z)` is kept.
const NODES: usize = 48;
/// The step of the tanh-sinh rule, and its steps to either side.
const STEP: f64 = 1.0 / 16.0;
const STEPS: i32 = 56;
/// The sum ends at a term below this.
const NEGLIGIBLE: f64 = 1e-18;
/// The relative error of a term, which the alternating sum turns into an absolute one.
const TERM_ERROR: f64 = 1e-14;
/// Beyond this error there is no theory. That is so below about -20 dB.
const MAX_ERROR: f64 = 1e-5;

/// A smooth function of `ln(1 + z)`, by its values at Chebyshev's nodes.
type Values = [f64; NODES];

fn chebyshev_nodes(end: f64) -> Values {
    std::array::from_fn(|node| 0.5 * end * (1.0 - (PI * node as f64 / (NODES - 1) as f64).cos()))
}

/// The weights that interpolate between the nodes at `x`, by the barycentric formula.
fn weights_at(nodes: &Values, x: f64) -> Values {
    let weights: Values = std::array::from_fn(|index| {
        let size = if index == 0 || index == NODES - 1 {
            0.5
        } else {
            1.0
        };
        // At a node itself, its weight swamps all others.
        let gap = Some(x - nodes[index])
            .filter(|gap| gap.abs() > 1e-200)
            .unwrap_or(1e-200);
        (if index % 2 == 0 { size } else { -size }) / gap
    });
    let total: f64 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

fn interpolated(weights: &Values, values: &Values) -> f64 {
    weights
        .iter()
        .zip(values)
        .map(|(weight, value)| weight * value)
        .sum()
}

/// One term of the integral that takes `A_n` to `A_(n+1)` at one node. Only the power of `1 - u`
/// depends on `n`.
struct Term {
    factor: f64,
    ln_rest: f64,
    weights: Values,
}

/// The terms of `c * integral of u^delta (1 - u)^b A(z (1 - u)) / (1 + z u)`, for each node's `z`.
fn terms(nodes: &Values, delta: f64, c: f64) -> Vec<Vec<Term>> {
    let of_node = |x: &f64| {
        let z = x.exp_m1();
        let term = |[u, rest, weight]: [f64; 3]| Term {
            factor: c * weight * u.powf(delta) / (1.0 + z * u),
            ln_rest: rest.ln(),
            weights: weights_at(nodes, (z * rest).ln_1p()),
        };
        rule().map(term).collect()
    };
    nodes.iter().map(of_node).collect()
}

/// The tanh-sinh rule on 0..1: each node, its distance from 1, and its weight.
fn rule() -> impl Iterator<Item = [f64; 3]> {
    (-STEPS..=STEPS).map(|step| {
        let x = STEP * f64::from(step);
        let growth = (PI * x.sinh()).exp();
        let (node, rest) = (growth / (1.0 + growth), 1.0 / (1.0 + growth));
        [node, rest, STEP * PI * x.cosh() * node * rest]
    })
}

/// The mean of `exp(-noise * U^(1/delta))` for `U` from Gamma(n), by the trapezoid rule in `ln U`.
fn noise_factor(n: f64, noise: f64, delta: f64) -> f64 {
    let step = 0.2 * delta.min(n.sqrt().recip());
    let (low, high) = (
        (-delta * noise.ln()).min(0.0) - 40.0 / n - 2.0,
        (n + 10.0 * n.sqrt() + 40.0).ln(),
    );
    let (mut with_noise, mut without) = (0.0, 0.0);
    for index in 0..((high - low) / step).ceil() as u32 {
        let x = low + step * f64::from(index);
        let density = (n * (x - n.ln()) + n - x.exp()).exp();
        with_noise += density * (-noise * (x / delta).exp()).exp();
        without += density;
    }
    with_noise / without
}

/// The chances of 0, 1, ... usable sites.
#[derive(Debug, Clone)]
pub(crate) struct UsableCounts {
    pub chances: Vec<f64>,
    /// Rounding may have moved a sum of them by about this.
    pub error: f64,
}

impl UsableCounts {
    /// `None` where rounding would swamp the result.
    pub fn of_poisson(
        density: Density,
        propagation: &Propagation,
        interference: &Interference,
        min_sinr: Decibels,
    ) -> Option<Self> {
        let (t, delta, reuse) = (
            interference.threshold(min_sinr),
            propagation.delta(),
            interference.reuse,
        );
        let scale = PI * density.per_m2() / f64::from(reuse)
            * propagation.moment(delta)
            * gamma(1.0 - delta);
        let noise = interference
            .noise_range
            .map(|range| (scale * range.get().powi(2)).powf(-1.0 / delta) / interference.load);
        let (c, nodes) = ((PI * delta).sin() / PI, chebyshev_nodes(t.recip().ln_1p()));
        let terms = LazyCell::new(|| terms(&nodes, delta, c));
        let (mut sets, mut size) = (vec![1.0], 0.0);
        let mut ln_a = [(c / delta).ln(); NODES];
        let most = interference.most_per_channel(min_sinr);
        for n in (1..=most).map(|n| n as f64) {
            let (z, b) = (t.recip() - n + 1.0, n * delta + n - 1.0);
            let mean = (b * z.ln() + interpolated(&weights_at(&nodes, z.ln_1p()), &ln_a)).exp()
                * noise.map_or(1.0, |noise| {
                    noise_factor(n, noise.clamp(1e-100, 1e100), delta)
                });
            sets.push(mean);
            size += n.exp2() * mean;
            if TERM_ERROR * size > MAX_ERROR {
                return None;
            }
            if n.exp2() * mean < NEGLIGIBLE || sets.len() > most {
                break;
            }
            ln_a = std::array::from_fn(|node| {
                let value = |term: &Term| {
                    term.factor
                        * (b * term.ln_rest + interpolated(&term.weights, &ln_a) - ln_a[node]).exp()
                };
                ln_a[node] + terms[node].iter().map(value).sum::<f64>().ln()
            });
        }
        // The law's generating function at x is the sum of S_n (x - 1)^n, here by Horner's rule.
        for first in 0..sets.len() {
            for n in (first..sets.len() - 1).rev() {
                sets[n] -= sets[n + 1];
            }
        }
        let chances = (1..reuse).fold(sets.clone(), |others, _| convolved(&others, &sets));
        Some(Self {
            chances,
            error: f64::from(reuse) * TERM_ERROR * size,
        })
    }
}

fn convolved(one: &[f64], other: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; one.len() + other.len() - 1];
    for (first, chance) in one.iter().enumerate() {
        sum[first..]
            .iter_mut()
            .zip(other)
            .for_each(|(sum, own)| *sum += chance * own);
    }
    sum
}
