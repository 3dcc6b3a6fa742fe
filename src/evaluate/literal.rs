//! The `simulate` method, and given placements: each client walks the caches and takes what helps.
//!
//! Nothing here uses the chain. A random placement is drawn anew for each client and case, and only
//! for the caches that the client meets.

use fearless_simd::Level;
use rand::RngExt;

use super::Case;
use super::radio::Radio;
use super::sums::{Measure, Sums, Totals, WaitAndMiss};
use crate::Result;
use crate::coding::{Placement, Scheme};
use crate::estimate::Stream;
use crate::geometry::{Group, Indexed, Kernel, LANES, Lanes, Point, Sites};
use crate::link::Receiver;
use crate::retrieval::Collected;

/// Caches fetched ahead beyond the mean need: for each part if uncoded, and in all if coded. Few
/// clients then have to go on in the tree.
const SPARE_CACHES: f64 = 4.0;
/// However many caches are absent, at most 20 times the usual number are fetched ahead.
const MIN_PRESENT_SHARE: f64 = 0.05;

pub(super) struct Literal<'a> {
    cases: Vec<Case>,
    placement: Option<&'a Placement>,
    /// How many distances the kernel fetches ahead. A client that needs more goes on in the tree.
    ahead: usize,
    radio: Option<Radio>,
    level: Level,
}

/// One client's progress in one case.
struct Walk {
    lacking: u32,
    wait: f64,
    /// The squared distance of the last cache used.
    farthest: f64,
    /// The chance that a cache is present, at the moment of this request.
    present: f64,
}

impl<'a> Literal<'a> {
    pub(super) fn new(
        cases: &[Case],
        placement: Option<&'a Placement>,
        radio: Option<Radio>,
        level: Level,
    ) -> Result<Self> {
        let mut ahead = 0.0_f64;
        for case in cases {
            Collected::check(case.scheme, case.k)?;
            let k = f64::from(case.k);
            let usual = match case.scheme {
                Scheme::Placement => 0.0,
                Scheme::Uncoded | Scheme::Mds(_) => k * (k.ln() + SPARE_CACHES),
                Scheme::Coded(_) => k + SPARE_CACHES,
                Scheme::Ideal => k,
            };
            ahead = ahead.max(usual / case.lowest_availability().powi(2).max(MIN_PRESENT_SHARE));
        }
        Ok(Self {
            cases: cases.to_vec(),
            placement,
            ahead: ahead as usize,
            radio,
            level,
        })
    }

    /// Adds the walks of a group's clients in one case.
    fn walk(
        &self,
        case: &Case,
        sites: &Sites,
        (group, slots): (&Group, &[Lanes]),
        collected: &mut Collected,
        totals: &mut Totals,
        rng: &mut Stream,
    ) {
        // The kernel's distances do not say whose they are, which only a given placement needs to
        // know. A receiver's keys do, and it leaves no usable site out.
        let (slots, has_more) = match case.scheme {
            _ if self.radio.is_some() => (slots, false),
            Scheme::Placement => (&[][..], true),
            _ => (slots, slots.len() == self.ahead),
        };
        let cost = case.cost();
        let cap_cost = cost.at_cap();
        for lane in (0..LANES).filter(|&lane| group.weight.0[lane] > 0.0) {
            let mut walk = Walk::new(case, collected, rng);
            let fetched = slots
                .iter()
                .map(|slot| (Indexed::site_of(slot.0[lane]), slot.0[lane]));
            if !walk.meet(case, fetched, collected, rng) && has_more {
                let farther = sites
                    .nearest_iter_squared(group.point(lane))
                    .skip(slots.len());
                walk.meet(case, farther, collected, rng);
            }
            let weight = group.weight.0[lane];
            let wait = walk.wait + f64::from(walk.lacking) * cap_cost;
            let is_miss = walk.lacking > 0 || !cost.is_in_range(walk.farthest);
            totals.wait.0[lane] += weight * wait;
            totals.miss.0[lane] += weight * f64::from(is_miss);
        }
    }
}

impl Walk {
    fn new(case: &Case, collected: &mut Collected, rng: &mut Stream) -> Self {
        collected.clear();
        let staying = if case.lifetimes > 0.0 {
            (-case.lifetimes * rng.random::<f64>()).exp()
        } else {
            1.0
        };
        Self {
            lacking: case.k,
            wait: 0.0,
            farthest: 0.0,
            present: case.availability * staying,
        }
    }

    /// Meets caches, given as a site and a squared distance, and says whether the walk is over.
    fn meet(
        &mut self,
        case: &Case,
        caches: impl Iterator<Item = (usize, f64)>,
        collected: &mut Collected,
        rng: &mut Stream,
    ) -> bool {
        let cost = case.cost();
        for (site, squared) in caches {
            if squared > cost.squared_reach() {
                return true;
            }
            if self.present < 1.0 && rng.random::<f64>() >= self.present {
                continue;
            }
            let parts = collected.add(site, rng).min(self.lacking);
            self.wait += f64::from(parts) * cost.of(squared);
            self.lacking -= parts;
            if self.lacking == 0 {
                self.farthest = squared;
                return true;
            }
        }
        false
    }
}

impl Measure for Literal<'_> {
    type Entry = Totals;

    fn sum(
        &self,
        sites: &Sites,
        groups: &mut dyn Iterator<Item = Group>,
        rng: &mut Stream,
    ) -> Sums<Totals> {
        let mut sums = Sums::<Totals>::with_entries(self.cases.len());
        let mut collected: Vec<Collected> = self
            .cases
            .iter()
            .map(|case| Collected::new(case.scheme, case.k, self.placement))
            .collect();
        let mut walk = |group: &Group, slots: &[Lanes], rng: &mut Stream| {
            sums.count(group);
            let cases = self.cases.iter().zip(&mut collected).zip(&mut sums.entries);
            for ((case, collected), totals) in cases {
                self.walk(case, sites, (group, slots), collected, totals, rng);
            }
        };
        if let Some(radio) = &self.radio {
            let mut receiver = Receiver::new(sites, &radio.reception);
            groups.for_each(|group| walk(&group, receiver.draw(&group, rng), rng));
        } else {
            let reach = self.cases.iter().map(Case::reach).fold(0.0, f64::max);
            let mut kernel = Kernel::<Point>::new(sites, self.ahead, reach, self.level);
            kernel.run(groups, &mut |group, slots| walk(group, slots, rng));
        }
        sums
    }
}

impl WaitAndMiss for Literal<'_> {
    fn totals(&self, sums: &Sums<Totals>) -> Vec<Totals> {
        let mut totals = sums.entries.clone();
        totals.resize_with(self.cases.len(), Totals::default);
        totals
    }
}
