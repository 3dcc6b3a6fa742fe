//! The `average` method: one pass collects the geometry's profile, and each case is its dot product with the chain.

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};
use rayon::prelude::*;

use super::Case;
use super::sums::{Measure, Sums, Totals, reach_len};
use crate::coding::chain::Usage;
use crate::estimate::Stream;
use crate::geometry::{Group, Kernel, Lanes, Sites};
use crate::units::power_of_squared;

/// The most that the chain's tail may add to a miss. A smaller miss cannot be told from 0.
pub const TAIL_TOLERANCE: f64 = 1e-15;

/// The profile has three series for each range, in this order:
/// - `costs[j]`: the capped cost of the `j`-th nearest cache, over the clients for whom it was looked at;
/// - `ends[j]`: the weight of the clients for whom exactly `j` caches were looked at; all later ones cost the cap;
/// - `in_range[n]`: the weight of the clients with exactly `n` caches in range.
const SERIES: usize = 3;

pub(super) struct Average<'a> {
    cases: &'a [Case],
    /// One case for each distinct range.
    ranges: Vec<Case>,
    depth: usize,
    level: Level,
}

impl<'a> Average<'a> {
    pub(super) fn new(cases: &'a [Case], tolerance: f64, level: Level) -> Self {
        let mut ranges = cases.to_vec();
        ranges.sort_by(|a, b| a.range.get().total_cmp(&b.range.get()));
        ranges.dedup_by_key(|case| case.range);
        Self {
            cases,
            ranges,
            depth: cases
                .iter()
                .map(|case| case.depth(tolerance))
                .max()
                .unwrap_or(0),
            level,
        }
    }

    pub(super) fn kernel<'s>(&self, sites: &'s Sites) -> Kernel<'s> {
        Kernel::new(
            sites,
            self.depth,
            self.ranges.iter().map(Case::reach).fold(0.0, f64::max),
            self.level,
        )
    }

    pub(super) fn empty(&self) -> Sums {
        Sums::with_series(SERIES * self.ranges.len())
    }

    pub(super) fn add(&self, group: &Group, slots: &[Lanes], sums: &mut Sums) {
        dispatch!(self.level, simd => add_group(simd, &self.ranges, group, slots, sums));
    }

    /// The most caches that any client of the sums looked at.
    pub(super) fn length(sums: &Sums) -> usize {
        sums.series
            .iter()
            .step_by(SERIES)
            .map(Vec::len)
            .max()
            .unwrap_or(0)
    }

    pub(super) fn usage(case: &Case, length: usize) -> Usage {
        Usage::under_churn(
            case.scheme,
            case.k,
            case.availability,
            case.lifetimes,
            length,
        )
    }

    /// `usage` must cover at least [`length`](Self::length) caches.
    pub(super) fn dot(&self, case: &Case, usage: &Usage, sums: &Sums) -> Totals {
        let first = SERIES
            * self
                .ranges
                .partition_point(|other| other.range < case.range);
        let mut totals = Totals::default();
        let Some([costs, ends, in_range]) = sums.series.get(first..first + SERIES) else {
            return totals;
        };
        let cap_cost = case.cap_cost();
        costs
            .iter()
            .zip(&usage.used)
            .for_each(|(cost, &used)| totals.wait.add_scaled(cost, used));
        ends.iter()
            .zip(&usage.lacking)
            .for_each(|(weight, lacking)| totals.wait.add_scaled(weight, lacking * cap_cost));
        in_range
            .iter()
            .zip(&usage.short)
            .for_each(|(weight, &short)| totals.miss.add_scaled(weight, short));
        totals
    }
}

impl Measure for Average<'_> {
    fn sum(&self, sites: &Sites, groups: &mut dyn Iterator<Item = Group>, _: &mut Stream) -> Sums {
        let mut sums = self.empty();
        self.kernel(sites).run(groups, &mut |group, slots| {
            self.add(group, slots, &mut sums)
        });
        sums
    }

    fn totals(&self, sums: &Sums) -> Vec<Totals> {
        let length = Self::length(sums);
        self.cases
            .par_iter()
            .map(|case| self.dot(case, &Self::usage(case, length), sums))
            .collect()
    }
}

#[inline(always)]
fn add_group<S: Simd>(simd: S, ranges: &[Case], group: &Group, slots: &[Lanes], sums: &mut Sums) {
    sums.count(group);
    let weight = group.weight.load(simd);
    let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
    for (case, [costs, ends, in_range]) in
        ranges.iter().zip(sums.series.as_chunks_mut::<SERIES>().0)
    {
        let (range, cap, reach) = (
            case.range.get().powi(2),
            case.cap.get().powi(2),
            case.reach().powi(2),
        );
        let mut length = slots.len();
        while length > 0 {
            let [a, b] = slots[length - 1].load(simd);
            if a.min(b).simd_le(reach).any_true() {
                break;
            }
            length -= 1;
        }
        reach_len(costs, length);
        reach_len(ends, length + 1);
        reach_len(in_range, length + 1);
        let mut count = [zero; 2];
        for (slot, total) in slots[..length].iter().zip(costs.iter_mut()) {
            let (squared, mut sum) = (slot.load(simd), total.load(simd));
            for h in 0..2 {
                count[h] += squared[h].simd_le(range).select(one, zero);
                sum[h] += weight[h] * power(squared[h].min(cap), case.exponent);
            }
            total.store(sum);
        }
        ends[length] += &group.weight;
        let mut counts = Lanes::ZERO;
        counts.store(count);
        for (lane, (count, weight)) in counts.0.into_iter().zip(group.weight.0).enumerate() {
            in_range[count as u32 as usize].0[lane] += weight;
        }
    }
}

/// [`power_of_squared`] for eight lanes.
#[inline(always)]
fn power<S: Simd>(mut squared: f64x8<S>, exponent: f64) -> f64x8<S> {
    match exponent {
        2.0 => squared,
        1.0 => squared.sqrt(),
        3.0 => squared * squared.sqrt(),
        4.0 => squared * squared,
        _ => {
            squared
                .as_mut_slice()
                .iter_mut()
                .for_each(|value| *value = power_of_squared(*value, exponent));
            squared
        }
    }
}
