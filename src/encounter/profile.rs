//! What geometry says about a client's encounters, and its dot product with the chain of coding.

use super::case::{Arrivals, Case};
use super::counts::{Amount, add_series, rising_poisson};
use super::row::Means;
use super::settings::Encounters;
use crate::coding::chain::Usage;
use crate::theory::mean_costs_in_range;

/// What the caches of one tier are to a client, by the number of caches that it met before.
#[derive(Debug, Clone)]
pub(super) struct TierProfile<A> {
    /// The chance that the next cache is of this tier, and comes by the deadline.
    pub next: Vec<A>,
    /// The same, weighted by its distance over the tier's range, to the power of the exponent.
    pub cost: Vec<A>,
}

impl<A: Amount> TierProfile<A> {
    /// Adds caches that come into range on the way, which are fetched from the tier's range.
    pub fn add_at_range(&mut self, next: &[A], factor: f64) {
        add_series(&mut self.next, next, factor);
        add_series(&mut self.cost, next, factor);
    }
}

/// Series by the number of caches met, of both tiers together. It knows no scheme and no `k`.
#[derive(Debug, Clone)]
pub(super) struct Profile<A> {
    /// The chance of having met so many by the deadline.
    pub at_deadline: Vec<A>,
    /// The mean time spent with so many met.
    pub time_with: Vec<A>,
    pub devices: TierProfile<A>,
    pub sites: TierProfile<A>,
}

impl<A: Amount> Profile<A> {
    pub fn empty(len: usize) -> Self {
        let zeros = || vec![A::default(); len];
        let tier = || TierProfile {
            next: zeros(),
            cost: zeros(),
        };
        Self {
            at_deadline: zeros(),
            time_with: zeros(),
            devices: tier(),
            sites: tier(),
        }
    }

    /// Adds the time spent with each count, and the devices that these `clients` meet: those in
    /// range at the start, who come before all else, and those that arrive in that time.
    pub fn add_time_and_devices(
        &mut self,
        time_with: &[A],
        devices: Arrivals,
        exponent: f64,
        clients: &A,
        factor: f64,
    ) {
        add_series(&mut self.time_with, time_with, factor);
        self.devices.add_at_range(time_with, factor * devices.rate);
        let (len, mean) = (self.time_with.len(), devices.at_start);
        for (sum, chance) in self
            .devices
            .next
            .iter_mut()
            .zip(rising_poisson(0.0, mean, len))
        {
            sum.add_scaled(clients, factor * mean * chance);
        }
        for (sum, cost) in self
            .devices
            .cost
            .iter_mut()
            .zip(mean_costs_in_range(mean, exponent))
        {
            sum.add_scaled(clients, factor * cost);
        }
    }

    /// The dot product with a chain in which every cache is present.
    pub fn weigh(&self, usage: &Usage, case: &Case, settings: &Encounters) -> Means<A> {
        let dot = |series: &[A], weights: &[f64]| {
            let mut sum = A::default();
            series
                .iter()
                .zip(weights)
                .for_each(|(term, &weight)| sum.add_scaled(term, weight));
            sum
        };
        let (k, exponent, prices) = (
            f64::from(case.retrieval.k),
            case.trip.exponent,
            settings.prices,
        );
        let lacking = dot(&self.at_deadline, &usage.lacking);
        let parts = [
            dot(&self.devices.cost, &usage.used),
            dot(&self.sites.cost, &usage.used),
            lacking,
        ];
        let [at_device_range, at_range, at_reference] = [
            settings.device_range.get(),
            case.trip.range,
            prices.reference_distance.get(),
        ]
        .map(|distance| distance.powf(exponent));
        let prices = [
            prices.d2d * at_device_range / at_reference,
            prices.site * at_range / at_reference,
            prices.origin,
        ];
        let per_part = |parts: A| dot(&[parts], &[1.0 / k]);
        Means {
            miss: dot(&self.at_deadline, &usage.short),
            delay: dot(&self.time_with, &usage.short),
            wait: dot(&parts, &[at_device_range, at_range, at_range]),
            cost: per_part(dot(&parts, &prices)),
            device_share: per_part(dot(&self.devices.next, &usage.used)),
            site_share: per_part(dot(&self.sites.next, &usage.used)),
            origin_share: per_part(lacking),
        }
    }
}
