//! The `average` method: one pass over the clients fills a profile for each range, and each case
//! weights one of them.

use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

use super::Case;
use super::profile::Profile;
use super::radio::Radio;
use super::sums::{Measure, Sums, Totals, WaitAndMiss};
use super::weighting::Weighting;
use crate::estimate::Stream;
use crate::geometry::{Group, Kernel, Lanes, Sites};
use crate::link::{Laws, Receiver};
use crate::units::DistanceCost;

/// The most that the chain's tail may add to a miss. A smaller miss cannot be told from 0.
pub const TAIL_TOLERANCE: f64 = 1e-15;

/// Profiles from the distances between clients at rest and their nearest sites.
pub(crate) struct Average {
    cases: Vec<Case>,
    /// Each distinct range or threshold, in rising order. Each has its own profile.
    limits: Vec<DistanceCost>,
    radio: Option<Radio>,
    depth: usize,
    level: Level,
}

impl Average {
    /// Looks at so many caches that no miss is too high by more than `tolerance`.
    pub(crate) fn new(cases: &[Case], tolerance: f64, level: Level) -> Self {
        let depths = cases.iter().map(|case| case.depth(tolerance));
        Self::with_depth(cases, depths.max().unwrap_or(0), level)
    }

    pub(super) fn with_depth(cases: &[Case], depth: usize, level: Level) -> Self {
        let mut limits: Vec<_> = cases.iter().map(Case::cost).collect();
        limits.sort_by(|a, b| a.squared_range.total_cmp(&b.squared_range));
        limits.dedup();
        Self {
            cases: cases.to_vec(),
            limits,
            radio: None,
            depth,
            level,
        }
    }

    /// Meets the sites through a radio link, if there is one.
    pub(crate) fn with_radio(self, radio: Option<Radio>) -> Self {
        Self { radio, ..self }
    }

    pub(super) fn kernel<'s>(&self, sites: &'s Sites) -> Kernel<'s> {
        let reach = self.cases.iter().map(Case::reach).fold(0.0, f64::max);
        Kernel::new(sites, self.depth, reach, self.level)
    }

    pub(super) fn empty(&self) -> Sums<Profile> {
        Sums::with_entries(self.limits.len())
    }

    /// Adds a group, with the distances that the [`kernel`](Self::kernel) found, to every profile.
    pub(super) fn add(&self, group: &Group, slots: &[Lanes], sums: &mut Sums<Profile>) {
        dispatch!(self.level, simd => self.add_with(simd, group, slots, sums));
    }

    #[inline(always)]
    fn add_with<S: Simd>(&self, simd: S, group: &Group, slots: &[Lanes], sums: &mut Sums<Profile>) {
        sums.count(group);
        for (&limit, profile) in self.limits.iter().zip(&mut sums.entries) {
            profile.add_sorted(simd, limit, &group.weight, slots);
        }
    }
}

impl Measure for Average {
    type Entry = Profile;

    fn sum(
        &self,
        sites: &Sites,
        groups: &mut dyn Iterator<Item = Group>,
        rng: &mut Stream,
    ) -> Sums<Profile> {
        let mut sums = self.empty();
        match &self.radio {
            None => self.kernel(sites).run(groups, &mut |group, slots| {
                self.add(group, slots, &mut sums)
            }),
            Some(radio) if radio.uses_laws => {
                let mut laws = Laws::new(sites, &radio.reception);
                for group in groups {
                    sums.count(&group);
                    laws.visit(
                        &group,
                        &self.limits,
                        radio.needs_wait,
                        |limit, weights, law| sums.entries[limit].add_law(weights, law),
                    );
                }
            }
            Some(radio) => {
                let mut receiver = Receiver::new(sites, &radio.reception);
                groups.for_each(|group| self.add(&group, receiver.draw(&group, rng), &mut sums));
            }
        }
        sums
    }
}

impl WaitAndMiss for Average {
    fn totals(&self, sums: &Sums<Profile>) -> Vec<Totals> {
        let depth = sums.entries.iter().map(Profile::depth).max().unwrap_or(0);
        let of_case = |case: &Case| {
            let index = self
                .limits
                .partition_point(|other| other.squared_range < case.cost().squared_range);
            let profile = sums.entries.get(index);
            profile.map_or_else(Totals::default, |profile| {
                Weighting::new(case, depth).dot(profile)
            })
        };
        self.cases.par_iter().map(of_case).collect()
    }
}
