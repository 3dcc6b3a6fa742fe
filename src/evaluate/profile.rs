//! The profile: what the geometry contributes to a result. It knows no coding.

use fearless_simd::{Simd, f64x8, prelude::*};

use super::sums::Summable;
use crate::geometry::Lanes;
use crate::link::Law;
use crate::units::{DistanceCost, power_of_squared};

/// How clients meet the caches under one range and cap, as weighted sums over the clients.
///
/// Each list grows as far as it is needed, and the rest counts as zero.
#[derive(Debug, Clone, Default)]
pub(crate) struct Profile {
    /// At `j`, the capped cost of the cache of rank `j`, over the clients for whom it was looked
    /// at.
    pub cost_by_rank: Vec<Lanes>,
    /// At `n`, the weight of the clients for whom exactly `n` caches were looked at. All later
    /// caches cost them the cap.
    pub looked_at: Vec<Lanes>,
    /// At `n`, the weight of the clients with exactly `n` caches in range.
    pub in_range: Vec<Lanes>,
}

/// Lengthens a list with zeros.
#[inline(always)]
fn grow_to(sums: &mut Vec<Lanes>, len: usize) {
    if sums.len() < len {
        sums.resize(len, Lanes::ZERO);
    }
}

impl Profile {
    /// The most caches that were looked at for any client.
    pub(super) fn depth(&self) -> usize {
        self.cost_by_rank
            .len()
            .max(self.in_range.len().saturating_sub(1))
    }

    /// Adds a client in each lane, by the law of what it meets.
    pub(super) fn add_law(&mut self, weights: &Lanes, law: &Law) {
        for (sums, terms) in [
            (&mut self.in_range, &law.counts),
            (&mut self.cost_by_rank, &law.costs),
        ] {
            grow_to(sums, terms.len());
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum += &Lanes(std::array::from_fn(|lane| weights.0[lane] * term.0[lane]));
            }
        }
        grow_to(&mut self.looked_at, law.costs.len() + 1);
        self.looked_at[law.costs.len()] += weights;
    }

    /// Adds a client in each lane. `slots[j]` holds the squared distances to their caches of rank
    /// `j`.
    #[inline(always)]
    pub(super) fn add_sorted<S: Simd>(
        &mut self,
        simd: S,
        cost: DistanceCost,
        weights: &Lanes,
        slots: &[Lanes],
    ) {
        let mut depth = slots.len();
        while depth > 0 {
            let [a, b] = slots[depth - 1].load(simd);
            if a.min(b).simd_le(cost.squared_reach()).any_true() {
                break;
            }
            depth -= 1;
        }
        grow_to(&mut self.cost_by_rank, depth);
        grow_to(&mut self.looked_at, depth + 1);
        grow_to(&mut self.in_range, depth + 1);

        let weight = weights.load(simd);
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let mut count = [zero; 2];
        for (slot, total) in slots[..depth].iter().zip(&mut self.cost_by_rank) {
            let (squared, mut sum) = (slot.load(simd), total.load(simd));
            for half in 0..2 {
                count[half] += squared[half].simd_le(cost.squared_range).select(one, zero);
                let capped = squared[half].min(cost.squared_cap);
                sum[half] += weight[half] * power(capped, cost.exponent);
            }
            total.store(sum);
        }
        self.looked_at[depth] += weights;
        let mut counts = Lanes::ZERO;
        counts.store(count);
        for (lane, (count, weight)) in counts.0.into_iter().zip(weights.0).enumerate() {
            self.in_range[count as u32 as usize].0[lane] += weight;
        }
    }
}

impl Summable for Profile {
    fn combine(&mut self, other: &Self, add: &impl Fn(&mut Lanes, &Lanes)) {
        let add_all = |totals: &mut Vec<Lanes>, terms: &[Lanes]| {
            grow_to(totals, terms.len());
            for (total, term) in totals.iter_mut().zip(terms) {
                add(total, term);
            }
        };
        add_all(&mut self.cost_by_rank, &other.cost_by_rank);
        add_all(&mut self.looked_at, &other.looked_at);
        add_all(&mut self.in_range, &other.in_range);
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
