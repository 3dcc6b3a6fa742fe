//! The weighting of a profile for one file: its dot product with the chain. It knows no geometry.

use super::Case;
use super::profile::Profile;
use super::sums::Totals;
use crate::coding::chain::Usage;

/// What one case's coding makes of any profile.
pub(super) struct Weighting {
    usage: Usage,
    cap_cost: f64,
}

impl Weighting {
    /// For profiles whose [`depth`](Profile::depth) is at most `depth`.
    pub(super) fn new(case: &Case, depth: usize) -> Self {
        Self {
            usage: Usage::under_churn(
                case.scheme,
                case.k,
                case.availability,
                case.lifetimes,
                depth,
            ),
            cap_cost: case.cost().at_cap(),
        }
    }

    /// The caches that the chain was followed over: fewer than asked for once no client is short.
    pub(super) fn depth(&self) -> usize {
        self.usage.used.len()
    }

    /// The wait and miss, summed over the clients of the profile.
    pub(super) fn dot(&self, profile: &Profile) -> Totals {
        let mut totals = Totals::default();
        for (cost, &used) in profile.cost_by_rank.iter().zip(&self.usage.used) {
            totals.wait.add_scaled(cost, used);
        }
        for (weight, lacking) in profile.looked_at.iter().zip(&self.usage.lacking) {
            totals.wait.add_scaled(weight, lacking * self.cap_cost);
        }
        for (weight, &short) in profile.in_range.iter().zip(&self.usage.short) {
            totals.miss.add_scaled(weight, short);
        }
        totals
    }
}
