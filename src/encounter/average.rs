//! The method `average`: one pass over the paths records when they meet their sites, and every
//! scheme, `k` and supply of caches follows from that record.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::case::{Arrivals, Case, group_by};
use super::meetings::Meetings;
use super::movement::{Movement, Paths};
use super::row::{Means, MeansMeasure};
use super::settings::Encounters;
use super::timeline::{MeetingSums, Timeline};
use crate::coding::chain::{self, Usage};
use crate::estimate::Stream;
use crate::evaluate::{Measure, TAIL_TOLERANCE};
use crate::geometry::{Group, Lanes, Sites};

/// For cases that share their trip.
pub(super) struct Average<'a> {
    cases: Vec<Case>,
    settings: &'a Encounters,
    movement: Movement<'a>,
    timeline: Timeline,
    /// So many sites matter to a path, present or not.
    sites_needed: usize,
    /// So many of the caches that are there matter to it.
    caches_needed: usize,
    level: Level,
}

impl<'a> Average<'a> {
    pub fn new(
        cases: &[Case],
        settings: &'a Encounters,
        movement: Movement<'a>,
        level: Level,
    ) -> Self {
        let trip = cases[0].trip;
        let most = |depth: fn(&Case) -> usize| cases.iter().map(depth).max().unwrap_or(0);
        let caches_needed =
            most(|case| chain::depth(case.retrieval.scheme, case.retrieval.k, 1.0, TAIL_TOLERANCE));
        let rate =
            |case: &Case| Arrivals::of_devices(case.supply.device_density, &trip, settings).rate;
        let highest_rate = cases.iter().map(rate).fold(0.0, f64::max);
        Self {
            cases: cases.to_vec(),
            settings,
            movement,
            timeline: Timeline::new(trip, highest_rate, caches_needed),
            sites_needed: most(|case| case.retrieval.depth(TAIL_TOLERANCE)),
            caches_needed,
            level,
        }
    }

    /// The totals of the cases with these indices, which share their supply.
    fn totals_of(&self, indices: &[usize], sums: &MeetingSums) -> Vec<(usize, Means<Lanes>)> {
        let Case { trip, supply, .. } = self.cases[indices[0]];
        let devices = Arrivals::of_devices(supply.device_density, &trip, self.settings);
        let profile = self
            .timeline
            .profile(sums, &supply, devices, self.caches_needed);
        let weigh = |&index: &usize| {
            let case = &self.cases[index];
            let usage = Usage::new(
                case.retrieval.scheme,
                case.retrieval.k,
                1.0,
                profile.time_with.len(),
            );
            (index, profile.weigh(&usage, case, self.settings))
        };
        indices.par_iter().map(weigh).collect()
    }
}

impl Measure for Average<'_> {
    type Entry = Vec<Lanes>;

    fn sum(
        &self,
        sites: &Sites,
        groups: &mut dyn Iterator<Item = Group>,
        rng: &mut Stream,
    ) -> MeetingSums {
        let trip = self.cases[0].trip;
        let mut meetings = Meetings::new(sites, trip, self.sites_needed, self.level);
        let (mut sums, mut paths) = (self.timeline.empty(), Paths::default());
        for mut group in groups {
            let slots = match self.movement {
                Movement::Straight => meetings.of_group(&group, rng),
                Movement::Along { .. } => {
                    self.movement
                        .set_out(&mut group, sites.frame(), &trip, &mut paths, rng);
                    let lanes = paths.iter().enumerate();
                    meetings.of_paths(lanes.filter(|&(lane, _)| group.weight.0[lane] > 0.0))
                }
            };
            dispatch!(self.level, simd => self.timeline.add(simd, &group, slots, &mut sums));
        }
        sums
    }
}

impl MeansMeasure for Average<'_> {
    fn totals(&self, sums: &MeetingSums) -> Vec<Means<Lanes>> {
        let supplies = group_by(&self.cases, |case| case.supply);
        let of_supply = |indices: &Vec<usize>| self.totals_of(indices, sums);
        let mut totals: Vec<_> = supplies.par_iter().flat_map_iter(of_supply).collect();
        totals.sort_by_key(|&(index, _)| index);
        totals.into_iter().map(|(_, means)| means).collect()
    }
}
