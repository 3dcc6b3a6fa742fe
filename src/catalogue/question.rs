//! What is asked about a catalogue.

use std::time::Duration;

use super::contents::Contents;
use super::demand::{Demand, Popularity};
use super::policy::{Family, Policy};
use crate::coding::{Field, Scheme};
use crate::effort::setters;
use crate::error::require;
use crate::evaluate::{self, MAX_CASES};
use crate::link::Link;
use crate::{Decibels, Metres, Result};

/// A sweep: every combination of its lists is one [`Case`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// By default, 1,000 files under Zipf's law with an exponent of 0.8.
    pub demands: Vec<Demand>,
    /// The files that a site has room for; 10 by default.
    pub capacities: Vec<usize>,
    /// The parts of a file; 1 by default.
    pub k: Vec<u32>,
    /// How the pieces of a random placement are coded; over GF(256) by default.
    pub schemes: Vec<Scheme>,
    /// By default, `popular`, `proportional`, `optimal`, `lru` and `lru-one`.
    pub policies: Vec<Policy>,
    /// The distances within which a site serves; 700 m by default.
    pub ranges: Vec<Metres>,
    /// A part costs no more than at this distance; by default, the range.
    pub cap: Option<Metres>,
    /// A part costs its distance to this power; 2 by default.
    pub exponent: f64,
    /// What [`Policy::Contents`] judges.
    pub contents: Option<Contents>,
    /// The requests that are not counted while caches learn. By default they are doubled until the
    /// hit has settled, and a trace has none.
    pub warm_up: Option<u64>,
    /// The time for each search. With one, the result depends on the machine.
    pub time_limit: Option<Duration>,
    /// Which sites serve a client. A radio link is for random placements alone.
    pub link: Link,
    /// Under [`Link::Sinr`], the thresholds that take the place of the ranges.
    pub min_sinrs: Vec<Decibels>,
}

setters!(Question {
    with_demands(demands: Demand => list),
    with_capacities(capacities: usize => list),
    with_k(k: u32 => list),
    with_schemes(schemes: Scheme => list),
    with_policies(policies: Policy => list),
    with_ranges(ranges: Metres => list),
    with_cap(cap: Metres => optional),
    with_exponent(exponent: f64),
    with_contents(contents: Contents => optional),
    with_warm_up(warm_up: u64 => optional),
    with_time_limit(time_limit: Duration => optional),
    with_link(link: Link),
    with_min_sinrs(min_sinrs: Decibels => list),
});

impl Default for Question {
    fn default() -> Self {
        let one_file = evaluate::Question::default();
        let popularity = Popularity::zipf(Self::USUAL_FILES, Self::USUAL_ZIPF);
        Self {
            demands: popularity.into_iter().map(Demand::from).collect(),
            capacities: vec![10],
            k: vec![1],
            schemes: vec![Scheme::Coded(Field::GF256)],
            policies: vec![
                Policy::Popular,
                Policy::Proportional,
                Policy::Optimal,
                Policy::Lru,
                Policy::LruOne,
            ],
            ranges: one_file.ranges,
            cap: None,
            exponent: one_file.exponent,
            contents: None,
            warm_up: None,
            time_limit: None,
            link: one_file.link,
            min_sinrs: one_file.min_sinrs,
        }
    }
}

/// One row's settings.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// How the caches are filled.
    pub policy: Policy,
    /// [`Scheme::Ideal`] for contents that are chosen site by site, and [`Scheme::Uncoded`] for
    /// caches that learn.
    pub scheme: Scheme,
    /// The parts of a file.
    pub k: u32,
    /// The files that a site has room for.
    pub capacity: usize,
    /// The index among the question's demands.
    pub demand: usize,
    /// The distance within which a site serves.
    pub range: Metres,
    /// The threshold under [`Link::Sinr`], where the range has no effect.
    pub min_sinr: Option<Decibels>,
}

impl Question {
    /// The most parts that a file may have.
    pub const MAX_K: u32 = 256;
    pub(crate) const USUAL_FILES: usize = 1000;
    pub(crate) const USUAL_ZIPF: f64 = 0.8;

    /// The same distances for one file that no site has, whose clients look at every site in reach.
    pub(crate) fn geometry(&self) -> evaluate::Question {
        evaluate::Question {
            ranges: self.ranges.clone(),
            cap: self.cap,
            exponent: self.exponent,
            availabilities: vec![0.0],
            link: self.link,
            min_sinrs: self.min_sinrs.clone(),
            ..evaluate::Question::default()
                .with_k([1])
                .with_schemes([Scheme::Uncoded])
        }
    }

    /// Each policy with its schemes, for one `k`.
    fn fillings(&self, k: u32) -> Result<Vec<(Policy, Scheme)>> {
        require!(
            (1..=Self::MAX_K).contains(&k),
            "`k` must lie between 1 and {}, not {k}",
            Self::MAX_K
        );
        let mut fillings = vec![];
        for &policy in &self.policies {
            policy.check(k)?;
            if policy.family() != Family::Random {
                self.link.require_disc(&format!("`policy` {policy}"))?;
            }
            let schemes = match policy.family() {
                Family::Random => &self.schemes[..],
                Family::SiteBySite => &[Scheme::Ideal],
                Family::Learning => &[Scheme::Uncoded],
            };
            for &scheme in schemes {
                require!(
                    scheme != Scheme::Placement,
                    "a catalogue takes `contents` in place of a placement"
                );
                scheme.check(k)?;
                fillings.push((policy, scheme));
            }
        }
        Ok(fillings)
    }

    /// Every case: by range, demand, capacity, `k`, policy and then scheme.
    ///
    /// # Errors
    /// Fails if a list is empty, if a value is out of range, if a policy does not suit a `k`, or if
    /// the cases are over 100,000.
    pub fn cases(&self) -> Result<Vec<Case>> {
        self.geometry().cases()?;
        let limits = self.geometry().limits();
        let fillings = self
            .k
            .iter()
            .map(|&k| self.fillings(k))
            .collect::<Result<Vec<_>>>()?;
        let lengths = [
            limits.len(),
            self.demands.len(),
            self.capacities.len(),
            fillings.iter().map(Vec::len).sum(),
        ];
        let count: f64 = lengths.iter().map(|&length| length as f64).product();
        require!(count > 0.0, "a list of the question is empty");
        require!(
            count <= MAX_CASES as f64,
            "the sweep has {count} rows, and the limit is {MAX_CASES}"
        );
        let mut cases = vec![];
        for (range, min_sinr) in limits {
            for demand in 0..self.demands.len() {
                for &capacity in &self.capacities {
                    for (&k, fillings) in self.k.iter().zip(&fillings) {
                        cases.extend(fillings.iter().map(|&(policy, scheme)| Case {
                            policy,
                            scheme,
                            k,
                            capacity,
                            demand,
                            range,
                            min_sinr,
                        }));
                    }
                }
            }
        }
        Ok(cases)
    }

    pub(super) fn shares(&self, case: &Case) -> &[f64] {
        self.demands[case.demand].popularity().shares()
    }

    /// The capacity that can be used, which is no more than the catalogue.
    pub(super) fn room(&self, case: &Case) -> usize {
        case.capacity.min(self.shares(case).len())
    }
}
