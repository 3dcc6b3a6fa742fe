//! From sites and clients to a plan.

use std::time::{Duration, Instant};

use super::choice::choose;

use super::training::Training;
use super::{Objective, Search, anneal};
use crate::coding::Placement;
use crate::geometry::{Clients, Sites};
use crate::{Effort, Result};

/// Where sites are chosen for the least miss, the annealing has this share of a time limit.
const ANNEALING_SHARE: f64 = 0.3;

/// What the search found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// One label for each site with a cache, named 1 upwards.
    pub placement: Placement,
    /// Whether the time limit shortened the search.
    pub was_hurried: bool,
}

/// A name for [`Plan`] that can be imported beside [`RepairPlan`](crate::repair::node::RepairPlan).
pub type PlacementPlan = Plan;

impl Search {
    /// Finds a placement. With no time limit, the same seed gives the same plan on any number of
    /// threads.
    ///
    /// # Errors
    /// Fails where [`check`](Self::check) does, if there are fewer sites than `k` or `caches`, if
    /// a kept cache has no site, label or room in the budget, if the clients are in another frame or too widely spread for it, or if they are too many to fit
    /// in memory. Ends with [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback
    /// says so.
    pub fn run(&self, sites: &Sites, clients: &Clients, effort: &Effort) -> Result<Plan> {
        let (started, labels) = (Instant::now(), self.labels()?);
        self.check_against(sites, clients)?;
        let training = Training::new(self, labels as usize, sites, clients, effort.seed)?;
        let is_choosing = self.objective == Objective::Miss && training.caches < sites.len();
        let after = |share: f64| {
            started.checked_add(
                Duration::try_from_secs_f64(share * self.time_limit?.as_secs_f64()).ok()?,
            )
        };
        let mut best = anneal::search(
            &training,
            effort,
            after(if is_choosing { ANNEALING_SHARE } else { 1.0 }),
        )?;
        if is_choosing {
            drop(training);
            let classes = self.classes(sites, clients, effort)?;
            best = choose(self, sites, &classes, best, effort, after(1.0))?;
        }
        Ok(Plan {
            placement: Placement::numbered(
                labels,
                best.labels.into_iter().map(|label| label.map(u32::from)),
            ),
            was_hurried: best.was_hurried,
        })
    }
}
