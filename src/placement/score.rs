//! A plan beside chance and beside ideal coding.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::Search;
use crate::coding::{Placement, Scheme};
use crate::coverage::Discs;
use crate::effort::{MAX_GROWTH, Round, Schedule, Sizing, SoFar};
use crate::estimate::{stream, subseed};
use crate::evaluate::{Method, Row, Scene, evaluate};
use crate::geometry::{Clients, Sites};
use crate::number::count;
use crate::{Effort, Estimate, Probability, Result, Stop};

/// The fewest random choices of sites that are averaged, and the most, whose rows must fit in
/// memory.
const MIN_CHOICES: u64 = 32;
const MAX_CHOICES: u64 = 1_000_000;
/// With fewer clients of a region, making a choice of sites would cost more than judging it.
const MIN_CLIENTS_PER_CHOICE: u64 = 4096;

/// Up to this many pairs of overlapping discs, exact areas take a few seconds at most.
const MAX_EXACT_PAIRS: f64 = 2e6;
/// With more sites than this share out of reach, a choice by chance looks notably worse than it need.
const NOTABLE_SHARE_UNREACHED: f64 = 0.05;

/// Three answers for the same clients. In a region these are drawn anew, so the search never saw
/// them; where only some sites have a cache, the last two come from exact areas.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// Random labels, on as many random sites as the placement has caches.
    pub random: Row,
    /// The placement.
    pub optimized: Row,
    /// Ideal coding on the placement's own sites, which no labelling of them can beat.
    pub ideal: Row,
}

impl Search {
    /// Scores a placement with the search's `k`, range, cap and exponent.
    ///
    /// # Errors
    /// Fails where [`check`](Self::check) or [`evaluate`] does, such as for a placement that was
    /// made for other sites.
    pub fn score(
        &self,
        sites: &Sites,
        clients: &Clients,
        placement: &Placement,
        effort: &Effort,
    ) -> Result<Scores> {
        self.check()?;
        let row = |sites: &Sites, scheme: Scheme, effort: &Effort| -> Result<Row> {
            let scene = Scene::sites(sites, clients).with_placement(placement);
            Ok(evaluate(&scene, &self.question(scheme), Method::Average, effort)?[0])
        };
        placement.check(sites.len(), self.k)?;
        let caches = placement.caches().len();
        if caches == sites.len() {
            return Ok(Scores {
                optimized: row(sites, Scheme::Placement, effort)?,
                random: row(sites, self.scheme, effort)?,
                ideal: row(sites, Scheme::Ideal, effort)?,
            });
        }
        Ok(Scores {
            optimized: self.on_own_sites(sites, clients, placement, Scheme::Placement, effort)?,
            random: self.on_random_sites(sites, clients, caches, effort)?,
            ideal: self.on_own_sites(sites, clients, placement, Scheme::Ideal, effort)?,
        })
    }

    /// A scheme on the sites that have a cache: by exact areas where that can be done.
    pub(crate) fn on_own_sites(
        &self,
        sites: &Sites,
        clients: &Clients,
        placement: &Placement,
        scheme: Scheme,
        effort: &Effort,
    ) -> Result<Row> {
        let caches = placement.caches();
        let (sites, placement) = (sites.subset(&caches)?, placement.subset(&caches));
        let is_small = |region| {
            Discs::new(&sites, region, self.reach().get())
                .is_ok_and(|it| it.pairs() <= MAX_EXACT_PAIRS)
        };
        let method = match clients {
            Clients::Region(region) if is_small(region) => Method::Exact,
            _ => Method::Average,
        };
        let scene = Scene::sites(&sites, clients).with_placement(&placement);
        Ok(evaluate(&scene, &self.question(scheme), method, effort)?[0])
    }

    /// Warns the reader of a result on random sites, if many of the sites can serve nobody.
    pub(crate) fn remark_on_random_sites(
        &self,
        sites: &Sites,
        clients: &Clients,
    ) -> Result<Option<String>> {
        let (unreached, all) = (
            clients.unreached_sites(sites, self.reach().get())?,
            sites.len(),
        );
        Ok((unreached as f64 > NOTABLE_SHARE_UNREACHED * all as f64).then(|| {
            format!(
                "random sites are drawn from all {}, of which {} are out of every client's reach",
                count(all as f64),
                count(unreached as f64)
            )
        }))
    }

    /// Random labels on the kept sites and on random ones, `caches` in all. Every choice of sites is
    /// an independent batch.
    pub(crate) fn on_random_sites(
        &self,
        sites: &Sites,
        clients: &Clients,
        caches: usize,
        effort: &Effort,
    ) -> Result<Row> {
        let clients_each = match (clients, effort.stop) {
            (Clients::Points(points), _) => points.points().len() as u64,
            (_, Stop::Samples(samples)) => samples.div_ceil(MIN_CHOICES),
            _ => MIN_CLIENTS_PER_CHOICE.max(caches as u64),
        };
        let question = self.question(self.scheme);
        let kept: BTreeSet<usize> = self
            .kept
            .iter()
            .map(|kept| kept.site)
            .filter(|&site| site < sites.len())
            .collect();
        let open: Vec<usize> = (0..sites.len())
            .filter(|site| !kept.contains(site))
            .collect();
        let one_choice = |index: u64| -> Result<Row> {
            let seed = subseed(effort.seed, &[index]);
            let others = open
                .sample(&mut stream(seed, &[]), caches.saturating_sub(kept.len()))
                .copied()
                .collect::<Vec<_>>();
            let chosen = sites.subset(&kept.iter().copied().chain(others).collect::<Vec<_>>())?;
            let effort = Effort {
                seed,
                stop: Stop::Samples(clients_each),
                progress: effort.progress.only_cancelling(),
                ..*effort
            };
            let scene = Scene::sites(&chosen, clients);
            Ok(evaluate(&scene, &question, Method::Average, &effort)?[0])
        };
        let mut rows: Vec<Row> = vec![];
        schedule(effort.stop, clients_each).run(&effort.progress, |Round { size, .. }| {
            let first = rows.len() as u64;
            let choices = (first..first + size as u64).into_par_iter().map(one_choice);
            rows.extend(choices.collect::<Result<Vec<_>>>()?);
            let row = mean_row(&rows);
            Ok(SoFar {
                answer: row,
                largest_error: row.largest_error(),
                size: rows.len() as f64,
            })
        })
    }
}

/// Sizes are numbers of choices of sites.
fn schedule(stop: Stop, clients_each: u64) -> Schedule {
    let choices = |clients: u64| (clients / clients_each).clamp(MIN_CHOICES, MAX_CHOICES) as f64;
    Schedule {
        first: match stop {
            Stop::Samples(clients) => choices(clients),
            Stop::Precision(_) => MIN_CHOICES as f64,
        },
        precision: stop.precision(),
        limit: choices(stop.sample_limit() as u64),
        max_growth: MAX_GROWTH,
        sizing: Sizing::RoundedDown,
    }
}

/// The mean of rows for one case, each of which is an independent batch.
fn mean_row(rows: &[Row]) -> Row {
    let mean =
        |value: fn(&Row) -> f64| Estimate::of_batches(&rows.iter().map(value).collect::<Vec<_>>());
    let clients = rows.iter().map(|row| row.clients).sum();
    Row {
        wait: mean(|row| row.wait.mean()),
        miss: Probability::sampled(mean(|row| row.miss.mean()), clients as f64),
        poisson: None,
        clients,
        ..rows[0]
    }
}
