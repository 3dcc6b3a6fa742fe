//! From sites and clients to a plan.

use std::time::Instant;

use super::training::Training;
use super::{Search, anneal};
use crate::coding::Placement;
use crate::error::require;
use crate::geometry::{Clients, Sites};
use crate::{Effort, Result};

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
    /// the clients are in another frame or too widely spread for it, or if they are too many to fit
    /// in memory. Ends with [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback
    /// says so.
    pub fn run(&self, sites: &Sites, clients: &Clients, effort: &Effort) -> Result<Plan> {
        let (started, labels) = (Instant::now(), self.labels()?);
        let count = sites.len();
        require!(
            count >= self.k as usize,
            "{count} sites are fewer caches than `k` {}, so no client could get the file",
            self.k
        );
        require!(
            self.caches.is_none_or(|caches| caches <= count),
            "`caches` is more than the {count} sites"
        );
        clients.check_against(sites, self.reach().get())?;
        let training = Training::new(self, labels as usize, sites, clients, effort.seed)?;
        let deadline = self.time_limit.and_then(|limit| started.checked_add(limit));
        let best = anneal::search(&training, effort, deadline)?;
        Ok(Plan {
            placement: Placement::numbered(
                labels,
                best.labels.into_iter().map(|label| label.map(u32::from)),
            ),
            was_hurried: best.was_hurried,
        })
    }
}
