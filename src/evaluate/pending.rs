//! A row that is still being sampled.

use super::Row;
use super::sums::{Sums, Totals};
use crate::geometry::Lanes;
use crate::{Estimate, Probability};

/// With fewer misses or hits than this, the batches are too far from normal for a regression.
const EVENTS_FOR_CONTROL: f64 = 200.0;

/// A row with its sums over all its rounds so far.
pub(super) struct PendingRow<'a> {
    pub row: &'a mut Row,
    /// The nearest sites that it needs.
    pub depth: usize,
    totals: Totals,
    weight: Lanes,
    excess_sites: Lanes,
    /// The clients that count as independent.
    trials: f64,
}

impl<'a> PendingRow<'a> {
    pub fn new(row: &'a mut Row, depth: usize) -> Self {
        Self {
            row,
            depth,
            totals: Totals::default(),
            weight: Lanes::ZERO,
            excess_sites: Lanes::ZERO,
            trials: 0.0,
        }
    }

    /// Adds a round, of whose clients the share `independence` count as independent.
    pub fn update<T>(&mut self, totals: &Totals, round: &Sums<T>, independence: f64) {
        self.totals.wait += &totals.wait;
        self.totals.miss += &totals.miss;
        self.weight += &round.weight;
        self.excess_sites += &round.excess_sites;
        self.trials += round.clients as f64 * independence;
        self.row.clients += round.clients;

        // Much of the noise of a layout comes from its number of sites, whose mean is known.
        let plain = |sums: &Lanes| Estimate::of_ratio(&sums.0, &self.weight.0);
        let estimate = |sums: &Lanes, events: f64| match events * self.trials >= EVENTS_FOR_CONTROL
        {
            true => Estimate::of_ratio_with_control(&sums.0, &self.weight.0, &self.excess_sites.0),
            false => plain(sums),
        };
        let (case, miss) = (self.row.case, plain(&self.totals.miss).mean());
        self.row.miss = Probability::sampled(
            estimate(&self.totals.miss, miss.min(1.0 - miss)),
            self.trials,
        );

        let ceiling = f64::from(case.k) * case.cost().at_cap();
        let saved = 1.0 - plain(&self.totals.wait).mean() / ceiling;
        let wait = estimate(&self.totals.wait, saved);
        self.row.wait = match case.min_sinr {
            Some(_) => Estimate::exact(f64::NAN),
            // Where nearly every client pays the cap for every part, the few who do not may have
            // gone unseen.
            None if case.availability > 0.0 && saved * self.trials < 1.0 => {
                wait.with_error_of_at_least(ceiling / self.trials)
            }
            None => wait,
        };
    }

    /// Whether its miss may meet the target, but its upper bound does not.
    pub fn is_undecided(&self, target: f64) -> bool {
        (self.row.miss.mean()..self.row.miss.upper()).contains(&target)
    }
}
