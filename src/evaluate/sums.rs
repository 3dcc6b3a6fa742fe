//! Running sums by lane, and what adds to them.

use crate::estimate::Stream;
use crate::geometry::{Group, Lanes, Sites};

/// Weighted sums over clients. What the series mean is up to the [`Measure`] that fills them.
#[derive(Debug, Clone, Default)]
pub(super) struct Sums {
    pub weight: Lanes,
    pub clients: u64,
    /// Each grows as far as it is needed; the rest counts as zero.
    pub series: Vec<Vec<Lanes>>,
}

/// Lengthens a series with zeros.
#[inline(always)]
pub(super) fn reach_len(series: &mut Vec<Lanes>, len: usize) {
    if series.len() < len {
        series.resize(len, Lanes::ZERO);
    }
}

impl Sums {
    pub(super) fn with_series(count: usize) -> Self {
        Self {
            series: vec![vec![]; count],
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(super) fn count(&mut self, group: &Group) {
        self.weight += &group.weight;
        self.clients += group
            .weight
            .0
            .iter()
            .filter(|&&weight| weight > 0.0)
            .count() as u64;
    }

    /// Adds lane to lane.
    pub(super) fn add(&mut self, other: &Self) {
        self.combine(other, |total, term| *total += term);
    }

    /// Adds all lanes of `other` to one lane.
    pub(super) fn add_to_lane(&mut self, lane: usize, other: &Self) {
        self.combine(other, |total, term| total.0[lane] += term.sum());
    }

    fn combine(&mut self, other: &Self, add: impl Fn(&mut Lanes, &Lanes)) {
        add(&mut self.weight, &other.weight);
        self.clients += other.clients;
        self.series
            .resize(self.series.len().max(other.series.len()), vec![]);
        for (totals, terms) in self.series.iter_mut().zip(&other.series) {
            reach_len(totals, terms.len());
            totals
                .iter_mut()
                .zip(terms)
                .for_each(|(total, term)| add(total, term));
        }
    }
}

/// The weighted sums of one case's wait and miss.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Totals {
    pub wait: Lanes,
    pub miss: Lanes,
}

/// A way to find the wait and miss of some cases.
pub(super) trait Measure: Sync {
    /// The sums over some clients.
    fn sum(&self, sites: &Sites, groups: &mut dyn Iterator<Item = Group>, rng: &mut Stream)
    -> Sums;

    /// Each case's totals.
    fn totals(&self, sums: &Sums) -> Vec<Totals>;
}
