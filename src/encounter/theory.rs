//! The exact profile for Poisson sites: every count of caches met is then a Poisson number.

use rayon::prelude::*;

use super::ages::ages;
use super::case::{Arrivals, Case};
use super::counts::{add_series, add_shifted, most_of, poisson, rising_poisson};
use super::profile::Profile;
use super::row::Means;
use super::settings::Encounters;
use crate::Density;
use crate::coding::chain::Usage;
use crate::theory::mean_costs_in_range;

/// Adds the profile at one age, where the sites and the devices that are present arrive so.
fn add_age(
    profile: &mut Profile<f64>,
    sites: Arrivals,
    devices: Arrivals,
    case: &Case,
    weight: f64,
) {
    let (len, deadline, exponent) = (
        profile.time_with.len(),
        case.trip.deadline,
        case.trip.exponent,
    );
    let (at_start, rise) = (
        devices.at_start + sites.at_start,
        (devices.rate + sites.rate) * deadline,
    );
    add_series(
        &mut profile.at_deadline,
        &poisson(at_start + rise, len),
        weight,
    );

    let mut time_with = rising_poisson(at_start, rise, len);
    time_with.iter_mut().for_each(|share| *share *= deadline);
    profile.add_time_and_devices(&time_with, devices, exponent, &1.0, weight);
    profile.sites.add_at_range(&time_with, weight * sites.rate);

    // The sites in range at the start come after the devices in range.
    let next = rising_poisson(devices.at_start, sites.at_start, len);
    add_series(&mut profile.sites.next, &next, weight * sites.at_start);
    let costs: Vec<f64> = mean_costs_in_range(sites.at_start, exponent)
        .take(len)
        .collect();
    add_shifted(
        &mut profile.sites.cost,
        &costs,
        &poisson(devices.at_start, len),
        weight,
    );
}

/// The exact means for cases that share their trip and their supply.
pub(super) fn means(cases: &[Case], density: Density, settings: &Encounters) -> Vec<Means> {
    let Case { trip, supply, .. } = cases[0];
    let sites = Arrivals::new(density, trip.range, trip.speed);
    let devices = Arrivals::of_devices(supply.device_density, &trip, settings);
    let (all_sites, all_devices) = (sites.by(trip.deadline), devices.by(trip.deadline));
    let most = most_of(all_sites + all_devices);
    let usage = |case: &Case| Usage::new(case.retrieval.scheme, case.retrieval.k, 1.0, most);
    let usages: Vec<Usage> = cases.par_iter().map(usage).collect();
    let len = usages
        .iter()
        .map(|usage| usage.short.len())
        .max()
        .unwrap_or(1);

    let mut profile = Profile::empty(len);
    for age in ages(&supply, all_sites, all_devices, len) {
        let sites = sites.thinned(supply.site_presence(age.share));
        let devices = devices.thinned(supply.device_presence(age.share));
        add_age(&mut profile, sites, devices, &cases[0], age.weight);
    }
    let weigh = |(case, usage)| profile.weigh(usage, case, settings);
    cases.iter().zip(&usages).map(weigh).collect()
}
