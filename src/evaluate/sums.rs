//! Running sums by lane, and what adds to them.

use crate::Result;
use crate::error::require;
use crate::estimate::Stream;
use crate::geometry::{Group, Lanes, Sites};

/// A value made of sums by lane. Its default is zero.
pub(crate) trait Summable: Default + Clone + Send + Sync {
    /// Calls `add` on each of its sums, with the matching one of `other`.
    fn combine(&mut self, other: &Self, add: &impl Fn(&mut Lanes, &Lanes));
}

/// A series, whose terms beyond its end are zero.
impl Summable for Vec<Lanes> {
    fn combine(&mut self, other: &Self, add: &impl Fn(&mut Lanes, &Lanes)) {
        self.resize(self.len().max(other.len()), Lanes::ZERO);
        self.iter_mut()
            .zip(other)
            .for_each(|(sum, term)| add(sum, term));
    }
}

/// Weighted sums over clients.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sums<T> {
    pub weight: Lanes,
    pub clients: u64,
    /// For layouts of a process: how far their numbers of sites lie above the mean, each as a share
    /// of that mean and times its clients. The mean of this is 0.
    pub excess_sites: Lanes,
    /// What a [`Measure`] has summed. There may be none before the first client.
    pub entries: Vec<T>,
}

impl<T: Summable> Sums<T> {
    pub(crate) fn with_entries(count: usize) -> Self {
        Self {
            entries: vec![T::default(); count],
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(crate) fn count(&mut self, group: &Group) {
        self.weight += &group.weight;
        self.clients += group
            .weight
            .0
            .iter()
            .filter(|&&weight| weight > 0.0)
            .count() as u64;
    }

    pub(crate) fn check_not_empty(&self) -> Result<()> {
        require!(
            self.clients > 0,
            "no client fell inside the region, which is too thin; raise `samples`"
        );
        Ok(())
    }

    /// Adds lane to lane.
    pub(crate) fn add(&mut self, other: &Self) {
        self.combine(other, |total, term| *total += term);
    }

    /// Adds all lanes of `other` to one lane.
    pub(super) fn add_to_lane(&mut self, lane: usize, other: &Self) {
        self.combine(other, |total, term| total.0[lane] += term.sum());
    }

    fn combine(&mut self, other: &Self, add: impl Fn(&mut Lanes, &Lanes)) {
        add(&mut self.weight, &other.weight);
        add(&mut self.excess_sites, &other.excess_sites);
        self.clients += other.clients;
        let len = self.entries.len().max(other.entries.len());
        self.entries.resize_with(len, T::default);
        for (total, term) in self.entries.iter_mut().zip(&other.entries) {
            total.combine(term, &add);
        }
    }
}

/// The weighted sums of one case's wait and miss.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Totals {
    pub wait: Lanes,
    pub miss: Lanes,
}

impl Summable for Totals {
    fn combine(&mut self, other: &Self, add: &impl Fn(&mut Lanes, &Lanes)) {
        add(&mut self.wait, &other.wait);
        add(&mut self.miss, &other.miss);
    }
}

/// What is found out about each client. The sampler chooses the clients and layouts.
pub(crate) trait Measure: Sync {
    /// What is summed over the clients.
    type Entry: Summable;

    /// The sums over some clients.
    fn sum(
        &self,
        sites: &Sites,
        groups: &mut dyn Iterator<Item = Group>,
        rng: &mut Stream,
    ) -> Sums<Self::Entry>;
}

/// A measure from which the wait and miss of some cases follow.
pub(super) trait WaitAndMiss: Measure {
    /// Each case's totals.
    fn totals(&self, sums: &Sums<Self::Entry>) -> Vec<Totals>;
}
