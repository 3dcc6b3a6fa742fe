//! What is asked: a sweep, and the single cases that it stands for.

use crate::coding::{Field, Scheme, chain};
use crate::effort::setters;
use crate::error::{invalid, non_negative, positive, require};
use crate::link::Link;
use crate::theory::{Expectation, Poisson};
use crate::units::DistanceCost;
use crate::{Decibels, Density, Metres, Result};

/// The most cases that one question may have.
pub(crate) const MAX_CASES: usize = 100_000;
/// The most ranges: each takes its own sums in the pass over the geometry.
const MAX_RANGES: usize = 1000;
/// The most that cutting the chain short may change a wait, far below any sampling error.
const WAIT_TOLERANCE: f64 = 1e-9;

/// In a process, the cut may add this many misses to `1 / error²` clients, and this share of the
/// standard error to the wait.
const MISS_CUT: f64 = 0.1;
const WAIT_CUT: f64 = 0.01;
/// In no process is the mean part nearer than this many times the side of a square with `k` sites.
const TYPICAL_DISTANCE: f64 = 0.25;

/// The ways to one answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The placement is averaged exactly and only clients and layouts are sampled, in one pass for
    /// all cases.
    #[default]
    Average,
    /// Each client meets a placement of its own, and runs the literal query with real elimination.
    Simulate,
    /// The exact result for a Poisson layout.
    Theory,
    /// Areas in place of samples, for given sites and a region. The miss is exact, and the wait has
    /// the error of a quadrature in place of a standard error.
    Exact,
}

/// Every combination of schemes, `k`, ranges, availabilities and repair intervals.
///
/// The default is that of Altman, Avrachenkov and Goseling (2014): uncoded and coded over GF(256),
/// `k` from 1 to 20, 700 m, exponent 2.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// What the caches hold.
    pub schemes: Vec<Scheme>,
    /// The numbers of parts.
    pub k: Vec<u32>,
    /// A part beyond the range is a miss.
    pub ranges: Vec<Metres>,
    /// A part costs no more than at this distance, where the client turns to the origin. `None`:
    /// each case's range.
    pub cap: Option<Metres>,
    /// A part costs its distance to this power (a).
    pub exponent: f64,
    /// The chances that a cache is present (p), just after a repair if there is churn.
    pub availabilities: Vec<f64>,
    /// The mean time for which a cache stays; `None` for no churn.
    pub lifetime: Option<f64>,
    /// The times between repairs, in the unit of the lifetime; empty for no churn.
    pub intervals: Vec<f64>,
    /// Which sites a client can use; by default, those within the range.
    pub link: Link,
    /// Under [`Link::Sinr`], the thresholds that take the place of the ranges; 0 dB by default.
    pub min_sinrs: Vec<Decibels>,
}

setters!(Question {
    with_schemes(schemes: Scheme => list),
    with_k(k: u32 => list),
    with_ranges(ranges: Metres => list),
    with_cap(cap: Metres => optional),
    with_exponent(exponent: f64),
    with_availabilities(availabilities: f64 => list),
    with_lifetime(lifetime: f64 => optional),
    with_intervals(intervals: f64 => list),
    with_link(link: Link),
    with_min_sinrs(min_sinrs: Decibels => list),
});

impl Default for Question {
    fn default() -> Self {
        Self {
            schemes: vec![Scheme::Uncoded, Scheme::Coded(Field::GF256)],
            k: (1..=20).collect(),
            ranges: vec![Metres(700.0)],
            cap: None,
            exponent: 2.0,
            availabilities: vec![1.0],
            lifetime: None,
            intervals: vec![],
            link: Link::Disc,
            min_sinrs: vec![Decibels(0.0)],
        }
    }
}

/// One combination of a [`Question`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// What the caches hold.
    pub scheme: Scheme,
    /// The number of parts.
    pub k: u32,
    /// A part beyond the range is a miss.
    pub range: Metres,
    /// A part costs no more than at this distance.
    pub cap: Metres,
    /// A part costs its distance to this power.
    pub exponent: f64,
    /// The chance that a cache is present just after a repair.
    pub availability: f64,
    /// The time between repairs, under churn.
    pub interval: Option<f64>,
    /// Which sites a client can use.
    pub link: Link,
    /// The threshold under [`Link::Sinr`], where the range, the cap and the exponent have no effect.
    pub min_sinr: Option<Decibels>,
    /// The interval in mean lifetimes; 0 without churn.
    pub(super) lifetimes: f64,
}

/// How often absent caches are restored; the fields are those of [`Case`].
#[derive(Clone, Copy, Default)]
struct Repairs {
    interval: Option<f64>,
    lifetimes: f64,
}

impl Question {
    /// Checks the question and lists its cases: by scheme, then range or threshold, availability,
    /// interval and `k`.
    ///
    /// # Errors
    /// Fails if a list is empty, a value is out of range, a scheme does not allow a `k`, or only
    /// one of `lifetime` and `intervals` is given. Fails too beyond 100,000 cases or 1,000 ranges.
    pub fn cases(&self) -> Result<Vec<Case>> {
        self.cases_with_other_churn(false)
    }

    /// The same, where `other_churn` says that caches other than the sites have a lifetime, so that
    /// the intervals need none of the sites.
    pub(crate) fn cases_with_other_churn(&self, other_churn: bool) -> Result<Vec<Case>> {
        let repairs = self.repairs(other_churn)?;
        self.link.check(&self.min_sinrs)?;
        let (limits, link) = (self.limits(), self.link.simplified());
        let count = self.checked_count(limits.len(), repairs.len())?;
        let mut cases = Vec::with_capacity(count);
        for &scheme in &self.schemes {
            for &(range, min_sinr) in &limits {
                let (cap, exponent) = (self.cap.unwrap_or(range), self.exponent);
                Poisson::new(Density::SOURCE_PAPER, range, cap, exponent)?;
                for &availability in &self.availabilities {
                    require!(
                        (0.0..=1.0).contains(&availability),
                        "`availability` must lie between 0 and 1, not {availability}"
                    );
                    for &Repairs {
                        interval,
                        lifetimes,
                    } in &repairs
                    {
                        for &k in &self.k {
                            scheme.check(k)?;
                            cases.push(Case {
                                scheme,
                                k,
                                range,
                                cap,
                                exponent,
                                availability,
                                interval,
                                link,
                                min_sinr,
                                lifetimes,
                            });
                        }
                    }
                }
            }
        }
        Ok(cases)
    }

    /// Each range, or under `sinr` each threshold.
    pub(crate) fn limits(&self) -> Vec<(Metres, Option<Decibels>)> {
        match (self.link.interference(), self.ranges.first()) {
            (Some(_), Some(&range)) => self
                .min_sinrs
                .iter()
                .map(|&own| (range, Some(own)))
                .collect(),
            _ => self.ranges.iter().map(|&range| (range, None)).collect(),
        }
    }

    fn repairs(&self, other_churn: bool) -> Result<Vec<Repairs>> {
        match (self.lifetime, self.intervals.as_slice()) {
            (None, []) => Ok(vec![Repairs::default()]),
            (lifetime, [_, ..]) if lifetime.is_some() || other_churn => {
                let lifetime =
                    lifetime.map_or(Ok(f64::INFINITY), |time| positive("lifetime", time))?;
                let every = |&interval: &f64| {
                    Ok(Repairs {
                        interval: Some(non_negative("interval", interval)?),
                        lifetimes: interval / lifetime,
                    })
                };
                self.intervals.iter().map(every).collect()
            }
            _ => Err(invalid!("churn needs both `lifetime` and `interval`")),
        }
    }

    /// The number of cases, with so many ranges or thresholds, and repair intervals.
    fn checked_count(&self, limits: usize, repairs: usize) -> Result<usize> {
        let sizes = [
            self.schemes.len(),
            self.k.len(),
            limits,
            self.availabilities.len(),
            repairs,
        ];
        let count = sizes.into_iter().fold(1, usize::saturating_mul);
        require!(
            count > 0,
            "`scheme`, `k`, `range` and `availability` each need at least one value"
        );
        require!(
            count <= MAX_CASES,
            "the sweep has {count} rows, over the limit of {MAX_CASES}; shorten `k` or `range`"
        );
        require!(
            limits <= MAX_RANGES,
            "`{}` has more than {MAX_RANGES} values",
            if self.link.interference().is_some() {
                "min_sinr"
            } else {
                "range"
            }
        );
        Ok(count)
    }

    /// The largest range or cap. No site beyond it matters to a client.
    pub fn reach(&self) -> Metres {
        Metres(
            self.ranges
                .iter()
                .chain(&self.cap)
                .fold(0.0, |reach, length| length.get().max(reach)),
        )
    }
}

impl Case {
    pub(crate) fn reach(&self) -> f64 {
        self.range.get().max(self.cap.get())
    }

    /// Under `sinr`, one over a site's SINR stands in for its squared distance.
    pub(crate) fn cost(&self) -> DistanceCost {
        let Some(min_sinr) = self.min_sinr else {
            return DistanceCost::new(self.range, self.cap, self.exponent);
        };
        let limit = min_sinr.ratio().recip();
        DistanceCost {
            squared_range: limit,
            squared_cap: limit,
            exponent: 2.0,
        }
    }

    /// The most sites that can be usable together, where the link sets a limit.
    pub(crate) fn most_usable(&self) -> Option<usize> {
        Some(self.link.interference()?.most_usable(self.min_sinr?))
    }

    /// Whether the link never gives a client enough caches.
    pub(crate) fn needs_too_many_sites(&self) -> bool {
        self.scheme != Scheme::Placement
            && self
                .most_usable()
                .is_some_and(|most| most < self.k as usize)
    }

    /// The wait and miss of a client who has fetched parts from these distances, and lacks the
    /// rest.
    pub(crate) fn outcome_of(&self, fetched: impl Iterator<Item = Metres>) -> Expectation {
        let lacking = std::iter::repeat(f64::INFINITY);
        let distances = fetched
            .map(Metres::get)
            .chain(lacking)
            .take(self.k as usize);
        distances.fold(Expectation::default(), |sum, distance| Expectation {
            wait: sum.wait + distance.min(self.cap.get()).powf(self.exponent),
            miss: sum.miss.max(f64::from(distance > self.range.get())),
        })
    }

    /// The chance that a cache is present just before a repair.
    pub(crate) fn lowest_availability(&self) -> f64 {
        self.availability * (-self.lifetimes).exp()
    }

    /// How many of the nearest caches to look at, so that the miss is off by at most `tolerance`,
    /// and the wait by at most a billionth of what a part costs at one metre (or at the cap, if
    /// that is less).
    pub(crate) fn depth(&self, tolerance: f64) -> usize {
        let tolerance =
            tolerance.min(WAIT_TOLERANCE / (f64::from(self.k) * self.cost().at_cap().max(1.0)));
        chain::depth(self.scheme, self.k, self.lowest_availability(), tolerance)
    }

    /// How many to look at in a process, so that the cut is lost in a standard error of `error`.
    pub(super) fn depth_in_process(&self, density: Density, error: f64) -> usize {
        let typical = TYPICAL_DISTANCE * (f64::from(self.k) / density.per_m2()).sqrt();
        let of_cap = (typical / self.cap.get()).min(1.0).powf(self.exponent);
        let tolerance = (MISS_CUT * error * error).min(WAIT_CUT * error * of_cap);
        chain::least_depth(
            self.scheme,
            self.k,
            self.lowest_availability(),
            tolerance.max(f64::MIN_POSITIVE),
        )
    }
}
