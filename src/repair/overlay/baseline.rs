//! What a regenerating code would cost on the same network.

use super::problem::{Problem, patterns};
use super::{Network, Requirements, subsets};
use crate::Result;
use crate::coding::tradeoff;

/// The costs of a regenerating code at one corner of its curve, per packet of the object.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Baseline {
    /// The mean cost of a repair, with each failed node reading from its `degree` cheapest
    /// survivors.
    pub repair_cost: f64,
    /// The cost of storage.
    pub storage_cost: f64,
}

/// The regenerating codes with the requirements' `k` and with `degree` helpers, from the least
/// repair cost to the least storage. There are none unless `k <= degree <= nodes - failures`. The
/// budget is ignored.
///
/// # Errors
/// Fails if the requirements are out of range for the network.
pub fn regenerating_baseline(network: &Network, needs: &Requirements) -> Result<Vec<Baseline>> {
    let n = Problem::new(network, needs)?.nodes();
    let (failures, helpers) = (needs.failures, needs.degree);
    if !(needs.k..=n - failures).contains(&helpers) {
        return Ok(vec![]);
    }
    // The patterns in which a failed node uses its `rank`-th cheapest other: that one survives, and
    // so many cheaper ones have failed that it moves up among the first `helpers`.
    let uses = |rank: usize| -> f64 {
        let splits = (0..failures)
            .flat_map(|cheaper| (0..failures - cheaper).map(move |dearer| (cheaper, dearer)));
        let used = splits.filter(|(cheaper, _)| rank < helpers + cheaper);
        used.map(|(cheaper, dearer)| {
            subsets::count(rank, cheaper) * subsets::count(n - 2 - rank, dearer)
        })
        .sum()
    };
    let mut reading = 0.0;
    for row in network.path_costs() {
        let mut costs = row.clone();
        costs.sort_by(f64::total_cmp);
        reading += costs[1..]
            .iter()
            .enumerate()
            .take(helpers + failures)
            .map(|(rank, cost)| cost * uses(rank))
            .sum::<f64>();
    }
    let (reading, storing) = (
        reading / patterns(n, failures) / helpers as f64,
        network.storage_costs().iter().sum::<f64>(),
    );
    let corners = tradeoff(needs.k as u32, helpers as u32)?.into_iter().rev();
    Ok(corners
        .map(|corner| Baseline {
            repair_cost: corner.repair_traffic * reading,
            storage_cost: corner.piece_size * storing,
        })
        .collect())
}
