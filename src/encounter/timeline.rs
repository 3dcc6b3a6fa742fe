//! When the sampled paths met their first, second and later sites, and the profile that follows.
//!
//! The times are kept in bins, each with its weight and the mean time within it. Those two become
//! weights on the bin's two Gauss nodes. That is exact without devices, where all that follows is
//! linear in time. With devices the error falls with the fourth power of a bin's width.

use fearless_simd::{Simd, prelude::*};

use super::ages::ages;
use super::case::{Arrivals, Supply, Trip};
use super::counts::{add_series, add_shifted, most_of, poisson, rising_poisson, thinned};
use super::profile::Profile;
use crate::evaluate::Sums;
use crate::geometry::{Group, Lanes};
use crate::units::power_of_squared;

/// A bin lasts while the mean number of devices met rises by this share of its standard deviation.
const BIN_WIDTH: f64 = 0.25;
/// The two Gauss nodes lie this share of a bin's width from its middle: one over the root of 12.
const NODE_OFFSET: f64 = 0.288_675_134_594_812_9;

// The series of the sums. Each is by the number of sites met before.
/// The weight of the paths with exactly so many sites in range at the start.
const AT_START: usize = 0;
/// Their next site's distance over the range, to the power of the exponent.
const START_COST: usize = 1;
/// The weight of the paths that have met exactly so many by the deadline.
const AT_DEADLINE: usize = 2;
/// Two series for each bin: the weight of the paths that meet their next site in it, and that
/// weight times the time from the bin's middle.
const FIRST_BIN: usize = 3;

/// Sums over paths, as the series above.
pub(super) type MeetingSums = Sums<Vec<Lanes>>;

/// The bins of time of one trip.
pub(super) struct Timeline {
    trip: Trip,
    /// From 0 to the deadline.
    edges: Vec<f64>,
}

#[inline(always)]
fn entry(series: &mut Vec<Lanes>, sites: usize) -> &mut Lanes {
    if series.len() <= sites {
        series.resize(sites + 1, Lanes::ZERO);
    }
    &mut series[sites]
}

/// A set of lanes, with one bit for each.
type LaneSet = u16;

#[inline(always)]
fn lanes_up_to<S: Simd>(simd: S, values: &Lanes, limit: f64) -> LaneSet {
    let [low, high] = values.load(simd);
    (low.simd_le(limit).to_bitmask() | high.simd_le(limit).to_bitmask() << 8) as LaneSet
}

#[inline(always)]
fn each_lane(mut set: LaneSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (set != 0).then_some(set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lane
    })
}

/// Adds the weights of some lanes to the entry for so many sites.
#[inline(always)]
fn add_lanes(series: &mut Vec<Lanes>, sites: usize, weights: &Lanes, set: LaneSet) {
    if set != 0 {
        let chosen = std::array::from_fn(|lane| {
            if set >> lane & 1 == 1 {
                weights.0[lane]
            } else {
                0.0
            }
        });
        *entry(series, sites) += &Lanes(chosen);
    }
}

impl Timeline {
    /// For devices that arrive at up to `rate`, of which the first `depth` matter.
    pub fn new(trip: Trip, rate: f64, depth: usize) -> Self {
        let (mut edges, mut met) = (vec![0.0], 0.0_f64);
        while edges[edges.len() - 1] < trip.deadline {
            // Far beyond the depth only a thinned field still matters, and it changes more slowly.
            met += BIN_WIDTH * (1.0 + met).sqrt().max(met / (depth as f64).sqrt());
            edges.push((met / rate).min(trip.deadline));
        }
        Self { trip, edges }
    }

    pub fn empty(&self) -> MeetingSums {
        Sums::with_entries(FIRST_BIN + 2 * (self.edges.len() - 1))
    }

    /// Adds sixteen paths, given their sorted keys.
    #[inline(always)]
    pub fn add<S: Simd>(&self, simd: S, group: &Group, slots: &[Lanes], sums: &mut MeetingSums) {
        sums.count(group);
        let (weights, never) = (&group.weight, Lanes::splat(f64::INFINITY));
        // The lanes that have met every site so far at the start, and by the deadline.
        let counted = !lanes_up_to(simd, weights, 0.0);
        let (mut all_at_start, mut all_met) = (counted, counted);
        for (met, keys) in slots.iter().chain([&never]).enumerate() {
            let at_start = all_at_start & lanes_up_to(simd, keys, 0.0);
            let in_time = all_met & lanes_up_to(simd, keys, f64::MAX);
            add_lanes(
                &mut sums.entries[AT_START],
                met,
                weights,
                all_at_start & !at_start,
            );
            add_lanes(
                &mut sums.entries[AT_DEADLINE],
                met,
                weights,
                all_met & !in_time,
            );
            for lane in each_lane(at_start) {
                let cost = power_of_squared(keys.0[lane] + 1.0, self.trip.exponent);
                entry(&mut sums.entries[START_COST], met).0[lane] += weights.0[lane] * cost;
            }
            for lane in each_lane(in_time & !at_start) {
                let (time, weight) = (keys.0[lane], weights.0[lane]);
                let bin = self.edges[1..self.edges.len() - 1].partition_point(|&edge| edge < time);
                let from_middle = time - 0.5 * (self.edges[bin] + self.edges[bin + 1]);
                entry(&mut sums.entries[FIRST_BIN + 2 * bin], met).0[lane] += weight;
                entry(&mut sums.entries[FIRST_BIN + 2 * bin + 1], met).0[lane] +=
                    weight * from_middle;
            }
            (all_at_start, all_met) = (at_start, in_time);
        }
    }

    /// The nodes of time, each with the weight of the paths that meet their next site then.
    fn nodes(&self, sums: &MeetingSums) -> Vec<(f64, Vec<Lanes>)> {
        let mut nodes = vec![];
        for (ends, bin) in self
            .edges
            .windows(2)
            .zip(sums.entries[FIRST_BIN..].chunks(2))
        {
            let (middle, offset) = (0.5 * (ends[0] + ends[1]), NODE_OFFSET * (ends[1] - ends[0]));
            for offset in [-offset, offset] {
                let mut weights = vec![Lanes::ZERO; bin[0].len()];
                add_series(&mut weights, &bin[0], 0.5);
                add_series(&mut weights, &bin[1], 0.5 / offset);
                nodes.push((middle + offset, weights));
            }
        }
        nodes.retain(|(_, weights)| !weights.is_empty());
        nodes
    }

    /// Averages over which sites are present and over the devices. Only the first `depth` caches
    /// that are there matter.
    pub fn profile(
        &self,
        sums: &MeetingSums,
        supply: &Supply,
        devices: Arrivals,
        depth: usize,
    ) -> Profile<Lanes> {
        let (sites, all_devices) = (
            sums.entries[AT_DEADLINE].len(),
            devices.by(self.trip.deadline),
        );
        let len = sites.saturating_add(most_of(all_devices)).min(depth + 1);
        let (nodes, mut profile) = (self.nodes(sums), Profile::empty(len));
        for age in ages(supply, sites as f64, all_devices, len) {
            let present = Present {
                sites: supply.site_presence(age.share),
                devices: devices.thinned(supply.device_presence(age.share)),
                weight: age.weight,
            };
            present.add_start(sums, &mut profile);
            present.add_way(sums, &nodes, &self.trip, &mut profile);
        }
        profile
    }
}

/// The caches that are there at one age of the repair interval.
struct Present {
    /// The chance that a site is.
    sites: f64,
    devices: Arrivals,
    /// The weight of this age.
    weight: f64,
}

impl Present {
    /// Adds the sites that are in range at the start.
    fn add_start(&self, sums: &MeetingSums, profile: &mut Profile<Lanes>) {
        let mut has_another = sums.entries[AT_START].get(1..).unwrap_or_default().to_vec();
        for sites in (1..has_another.len()).rev() {
            let more = has_another[sites];
            has_another[sites - 1] += &more;
        }
        let devices = poisson(self.devices.at_start, profile.time_with.len());
        let (tier, factor) = (&mut profile.sites, self.weight * self.sites);
        add_shifted(
            &mut tier.next,
            &thinned(&has_another, self.sites),
            &devices,
            factor,
        );
        add_shifted(
            &mut tier.cost,
            &thinned(&sums.entries[START_COST], self.sites),
            &devices,
            factor,
        );
    }

    /// Adds what happens from the start until the deadline.
    fn add_way(
        &self,
        sums: &MeetingSums,
        nodes: &[(f64, Vec<Lanes>)],
        trip: &Trip,
        profile: &mut Profile<Lanes>,
    ) {
        let (len, devices) = (profile.time_with.len(), self.devices);
        let devices_until = |time: f64| rising_poisson(devices.at_start, devices.rate * time, len);
        let last = thinned(&sums.entries[AT_DEADLINE], self.sites);
        add_shifted(
            &mut profile.at_deadline,
            &last,
            &poisson(devices.by(trip.deadline), len),
            self.weight,
        );

        // The time is counted as if every site had been there from the start. Each meeting then
        // gives the time before it back to the count of one site fewer.
        let [mut time_with, mut returned, mut next] = [(); 3].map(|()| vec![Lanes::ZERO; len]);
        add_shifted(
            &mut time_with,
            &last,
            &devices_until(trip.deadline),
            trip.deadline,
        );
        for (time, weights) in nodes {
            let before = thinned(weights, self.sites);
            add_shifted(
                &mut next,
                &before,
                &poisson(devices.by(*time), len),
                self.sites,
            );
            add_shifted(
                &mut returned,
                &before,
                &devices_until(*time),
                self.sites * time,
            );
        }
        add_series(&mut time_with, &returned, 1.0);
        add_series(&mut time_with[1..], &returned, -1.0);
        profile.sites.add_at_range(&next, self.weight);
        profile.add_time_and_devices(
            &time_with,
            devices,
            trip.exponent,
            &sums.weight,
            self.weight,
        );
    }
}
