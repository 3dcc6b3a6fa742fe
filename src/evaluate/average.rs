//! The `average` method: one pass over the clients fills a profile for each range, and each case
//! weights one of them.

use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

use super::Case;
use super::profile::Profile;
use super::sums::{Measure, Sums, Totals, WaitAndMiss};
use super::weighting::Weighting;
use crate::estimate::Stream;
use crate::geometry::{Group, Kernel, Lanes, Sites};

/// The most that the chain's tail may add to a miss. A smaller miss cannot be told from 0.
pub const TAIL_TOLERANCE: f64 = 1e-15;

/// Profiles from the distances between clients at rest and their nearest sites.
pub(crate) struct Average {
    cases: Vec<Case>,
    /// One case for each distinct range, in rising order. Each has its own profile.
    ranges: Vec<Case>,
    depth: usize,
    level: Level,
}

impl Average {
    /// Looks at so many caches that no miss is too high by more than `tolerance`.
    pub(crate) fn new(cases: &[Case], tolerance: f64, level: Level) -> Self {
        let mut ranges = cases.to_vec();
        ranges.sort_by(|a, b| a.range.get().total_cmp(&b.range.get()));
        ranges.dedup_by_key(|case| case.range);
        let depths = cases.iter().map(|case| case.depth(tolerance));
        Self {
            cases: cases.to_vec(),
            ranges,
            depth: depths.max().unwrap_or(0),
            level,
        }
    }

    pub(super) fn kernel<'s>(&self, sites: &'s Sites) -> Kernel<'s> {
        let reach = self.ranges.iter().map(Case::reach).fold(0.0, f64::max);
        Kernel::new(sites, self.depth, reach, self.level)
    }

    pub(super) fn empty(&self) -> Sums<Profile> {
        Sums::with_entries(self.ranges.len())
    }

    /// Adds a group, with the distances that the [`kernel`](Self::kernel) found, to every profile.
    pub(super) fn add(&self, group: &Group, slots: &[Lanes], sums: &mut Sums<Profile>) {
        dispatch!(self.level, simd => self.add_with(simd, group, slots, sums));
    }

    #[inline(always)]
    fn add_with<S: Simd>(&self, simd: S, group: &Group, slots: &[Lanes], sums: &mut Sums<Profile>) {
        sums.count(group);
        for (case, profile) in self.ranges.iter().zip(&mut sums.entries) {
            profile.add_sorted(simd, case.cost(), &group.weight, slots);
        }
    }
}

impl Measure for Average {
    type Entry = Profile;

    fn sum(
        &self,
        sites: &Sites,
        groups: &mut dyn Iterator<Item = Group>,
        _: &mut Stream,
    ) -> Sums<Profile> {
        let mut sums = self.empty();
        self.kernel(sites).run(groups, &mut |group, slots| {
            self.add(group, slots, &mut sums)
        });
        sums
    }
}

impl WaitAndMiss for Average {
    fn totals(&self, sums: &Sums<Profile>) -> Vec<Totals> {
        let depth = sums.entries.iter().map(Profile::depth).max().unwrap_or(0);
        let of_case = |case: &Case| {
            let index = self
                .ranges
                .partition_point(|other| other.range < case.range);
            let profile = sums.entries.get(index);
            profile.map_or_else(Totals::default, |profile| {
                Weighting::new(case, depth).dot(profile)
            })
        };
        self.cases.par_iter().map(of_case).collect()
    }
}
