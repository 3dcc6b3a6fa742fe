//! Series over the number of caches met, and the laws of such numbers.

use statrs::function::gamma::ln_gamma;

use crate::geometry::Lanes;
use crate::numeric::gauss_nodes;

/// A chance below this is passed over where two counts are added.
const NEGLIGIBLE: f64 = 1e-20;

/// What a series holds: one number, or one for each batch.
pub(super) trait Amount: Copy + Default + PartialEq + Send + Sync {
    fn add_scaled(&mut self, other: &Self, factor: f64);
}

impl Amount for f64 {
    fn add_scaled(&mut self, other: &Self, factor: f64) {
        *self += factor * other;
    }
}

impl Amount for Lanes {
    #[inline(always)]
    fn add_scaled(&mut self, other: &Self, factor: f64) {
        Lanes::add_scaled(self, other, factor);
    }
}

/// A count that a Poisson one of this mean exceeds with a chance of under 1e-20.
pub(super) fn most_of(mean: f64) -> usize {
    (mean + 10.0 * mean.sqrt() + 40.0) as usize
}

/// The chances that a Poisson count of this mean is `0..len`.
pub(super) fn poisson(mean: f64, len: usize) -> Vec<f64> {
    let mut chances = vec![0.0; len];
    // Going outwards from the likeliest count, the terms only shrink.
    let peak = (mean as usize).min(len - 1);
    let ln_power = if peak == 0 {
        0.0
    } else {
        peak as f64 * mean.ln() - ln_gamma(peak as f64 + 1.0)
    };
    chances[peak] = (ln_power - mean).exp();
    for count in (0..peak).rev() {
        chances[count] = chances[count + 1] * (count + 1) as f64 / mean;
    }
    for count in peak + 1..len {
        chances[count] = chances[count - 1] * mean / count as f64;
    }
    chances
}

/// The mean of [`poisson`] while its mean rises evenly from `from` by `rise`.
pub(super) fn rising_poisson(from: f64, rise: f64, len: usize) -> Vec<f64> {
    let mut chances = vec![0.0; len];
    if rise < 1.0 {
        // The difference below would lose its digits, but over so short a rise the rule is exact.
        for (share, weight) in gauss_nodes(0.0, 1.0) {
            add_series(&mut chances, &poisson(from + share * rise, len), weight);
        }
        return chances;
    }
    let (before, after) = (poisson(from, len), poisson(from + rise, len));
    let mut passed = 0.0;
    for count in 0..len {
        passed += before[count] - after[count];
        chances[count] = passed.max(0.0) / rise;
    }
    chances
}

pub(super) fn add_series<A: Amount>(sums: &mut [A], terms: &[A], factor: f64) {
    sums.iter_mut()
        .zip(terms)
        .for_each(|(sum, term)| sum.add_scaled(term, factor));
}

/// Adds `terms` with an independent count of these `chances` added to their index.
pub(super) fn add_shifted<A: Amount>(sums: &mut [A], terms: &[A], chances: &[f64], factor: f64) {
    let is_zero = |term: &&A| **term == A::default();
    let first = terms.iter().take_while(is_zero).count();
    let end = terms.len() - terms[first..].iter().rev().take_while(is_zero).count();
    for (shift, &chance) in chances
        .iter()
        .enumerate()
        .filter(|(_, chance)| **chance > NEGLIGIBLE)
    {
        if let Some(sums) = sums.get_mut(first + shift..) {
            add_series(sums, &terms[first..end], factor * chance);
        }
    }
}

/// A series over a number of sites as one over the number of those that are present.
pub(super) fn thinned<A: Amount>(series: &[A], presence: f64) -> Vec<A> {
    let mut thinned = series.to_vec();
    if presence < 1.0 {
        // Horner's rule for the sum of `series[n] * (absent + present * z)^n`, from the top down.
        thinned.fill(A::default());
        let used = series
            .iter()
            .rposition(|term| *term != A::default())
            .map_or(0, |last| last + 1);
        for (degree, term) in series[..used].iter().rev().enumerate() {
            let mut below = A::default();
            for slot in &mut thinned[..=degree] {
                let old = std::mem::take(slot);
                slot.add_scaled(&old, 1.0 - presence);
                slot.add_scaled(&below, presence);
                below = old;
            }
            thinned[0].add_scaled(term, 1.0);
        }
    }
    thinned
}
