//! The fewest caches that meet a target for the miss.

use super::{Objective, Plan, Search};
use crate::coding::Scheme;
use crate::error::require;
use crate::geometry::{Clients, Sites};
use crate::number::percent;
use crate::{Effort, Result};

/// The plan with the fewest caches that the search has found to meet a target.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fewest {
    /// Its number of caches.
    pub caches: usize,
    /// The plan.
    pub plan: Plan,
    /// The [bound](Search::bound) shows that no plan with fewer caches than this meets the target.
    pub at_least: usize,
}

/// The lowest count from `low` on that passes a test, where `high` is known to pass.
fn lowest(
    mut low: usize,
    mut high: usize,
    mut passes: impl FnMut(usize) -> Result<bool>,
) -> Result<usize> {
    while low < high {
        // The answer is mostly far nearer the lower end, and small budgets are quick to search.
        let middle = ((low as f64 * high as f64).sqrt() as usize).clamp(low, high - 1);
        if passes(middle)? {
            high = middle
        } else {
            low = middle + 1
        }
    }
    Ok(high)
}

impl Search {
    /// Halves the budget until it finds the fewest caches whose miss is at most `target`. Each step
    /// is a search of its own for the least miss, whatever the objective and the `caches` of this
    /// one. A sampled miss is judged by its upper bound.
    ///
    /// # Errors
    /// Fails where [`run`](Self::run) does, and if a cache at every site does not meet the target.
    pub fn fewest(
        &self,
        target: f64,
        sites: &Sites,
        clients: &Clients,
        effort: &Effort,
    ) -> Result<Fewest> {
        require!(
            (0.0..1.0).contains(&target),
            "`target_miss` must be at least 0 and below 1"
        );
        let search = |caches| {
            self.clone()
                .with_objective(Objective::Miss)
                .with_caches(caches)
        };
        let judged = |caches: usize| -> Result<(Plan, f64)> {
            let plan = search(caches).run(sites, clients, effort)?;
            let row =
                self.on_own_sites(sites, clients, &plan.placement, Scheme::Placement, effort)?;
            Ok((plan, row.miss.upper()))
        };
        let (mut plan, miss) = judged(sites.len())?;
        require!(
            miss <= target,
            "even with a cache at all {} sites the best plan found misses {}; raise `target_miss` or `range`, or lower `k`",
            sites.len(),
            percent(miss)
        );
        let classes = self.classes(sites, clients, effort)?;
        let could_meet =
            |caches| Ok(classes.bound(self, caches, &effort.progress)? >= 1.0 - target);
        let at_least = lowest(
            self.kept.len().max(self.k as usize),
            sites.len(),
            could_meet,
        )?;
        let caches = lowest(at_least, sites.len(), |caches| {
            let (smaller, miss) = judged(caches)?;
            if miss <= target {
                plan = smaller;
            }
            Ok(miss <= target)
        })?;
        Ok(Fewest {
            caches,
            plan,
            at_least,
        })
    }
}
