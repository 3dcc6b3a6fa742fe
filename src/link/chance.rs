//! The chance that a faded site is usable, by its distance.

use std::f64::consts::{LN_2, SQRT_2};

use statrs::function::erf::erfc;

use super::model::{Fading, Propagation};

/// Entries for each unit of `v`, or for each standard deviation of shadowing alone. Between them a
/// straight line is right to 1e-5.
const STEPS_PER_UNIT: f64 = 128.0;
/// A normal number passes so many standard deviations with a chance of 1e-17.
const DEVIATIONS: f64 = 8.5;
/// Beyond these `v`, Rayleigh fading leaves a chance of under 1e-15.
const RAYLEIGH_SPAN: [f64; 2] = [-35.0, 3.7];
/// The step of the mean over the shadowing: at most this in standard deviations, and this in `v`.
const NODE_STEP: f64 = 0.5;
const NODE_STEP_IN_V: f64 = 0.4;

/// A table in `v = path_loss * ln(distance / range)`. A *ratio* is a distance over the range.
#[derive(Debug)]
pub(super) struct Chance {
    /// The chances of being usable and of not being so, each to full relative accuracy.
    entries: Vec<[f64; 2]>,
    first: f64,
    per_unit: f64,
    path_loss: f64,
}

fn under_rayleigh(v: f64) -> [f64; 2] {
    let needed = v.exp();
    [(-needed).exp(), -(-needed).exp_m1()]
}

impl Chance {
    /// The gain must be random.
    pub fn new(propagation: &Propagation) -> Self {
        let (s, is_rayleigh) = (
            propagation.deviation(),
            propagation.fading == Fading::Rayleigh,
        );
        let [low, high] = if is_rayleigh { RAYLEIGH_SPAN } else { [0.0; 2] };
        let (first, last) = (low - DEVIATIONS * s, high + DEVIATIONS * s);
        let per_unit = STEPS_PER_UNIT / if is_rayleigh { 1.0 } else { s.max(1e-100) };
        let step = NODE_STEP.min(NODE_STEP_IN_V / s);
        let side = if s > 0.0 {
            (DEVIATIONS / step).ceil() as i32
        } else {
            0
        };
        let nodes: Vec<_> = (-side..=side)
            .map(|node| step * f64::from(node))
            .map(|z| (s * z, (-0.5 * z * z).exp()))
            .collect();
        let total: f64 = nodes.iter().map(|(_, weight)| weight).sum();
        let entry = |index: usize| {
            let v = first + index as f64 / per_unit;
            if !is_rayleigh {
                return [v, -v].map(|v| 0.5 * erfc(v / s / SQRT_2));
            }
            nodes.iter().fold([0.0; 2], |[p, q], (shift, weight)| {
                let [usable, not] = under_rayleigh(v - shift);
                [p + weight / total * usable, q + weight / total * not]
            })
        };
        let mut entries = vec![[1.0, 0.0]];
        entries.extend((1..((last - first) * per_unit) as usize).map(entry));
        entries.extend([[0.0, 1.0]; 2]);
        Self {
            entries,
            first,
            per_unit,
            path_loss: propagation.path_loss,
        }
    }

    /// The chances of being usable and of not being so, from the binary logarithm of a squared ratio.
    #[inline(always)]
    pub fn at_log(&self, log2_squared: f64) -> [f64; 2] {
        let v = 0.5 * LN_2 * self.path_loss * log2_squared;
        let place = ((v - self.first) * self.per_unit).clamp(0.0, (self.entries.len() - 2) as f64);
        let index = place as u32 as usize;
        let (share, [p, q], [next_p, next_q]) = (
            place - index as f64,
            self.entries[index],
            self.entries[index + 1],
        );
        [p + share * (next_p - p), q + share * (next_q - q)]
    }

    fn ratio_of(&self, index: usize) -> f64 {
        ((self.first + index as f64 / self.per_unit) / self.path_loss).exp()
    }

    /// The ratio at which the chance has fallen to this.
    pub fn ratio_at(&self, chance: f64) -> f64 {
        self.ratio_of(self.entries.partition_point(|entry| entry[0] > chance))
    }

    /// The ratio beyond which at most `tolerance` sites are usable on average, among evenly dense
    /// ones of which `in_range` lie within the range.
    pub fn ratio_leaving(&self, tolerance: f64, in_range: f64) -> f64 {
        let mut beyond = 0.0;
        let is_needed = |&index: &usize| {
            let ring = self.ratio_of(index + 1).powi(2) - self.ratio_of(index).powi(2);
            beyond += in_range * ring * self.entries[index][0];
            beyond > tolerance
        };
        self.ratio_of((0..self.entries.len()).rev().find(is_needed).unwrap_or(0) + 1)
    }
}
