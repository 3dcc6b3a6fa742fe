//! A plan beside chance and beside ideal coding.

use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::Search;
use crate::coding::{Placement, Scheme};
use crate::effort::{MAX_GROWTH, Round, Schedule, Sizing, SoFar};
use crate::estimate::{stream, subseed};
use crate::evaluate::{Method, Row, Scene, evaluate};
use crate::geometry::{Clients, Point, Sites};
use crate::{Effort, Estimate, Probability, Result, Stop};

/// The fewest random choices of sites that are averaged, and the most, whose rows must fit in
/// memory.
const MIN_CHOICES: u64 = 32;
const MAX_CHOICES: u64 = 1_000_000;
/// With fewer clients of a region, making a choice of sites would cost more than judging it.
const MIN_CLIENTS_PER_CHOICE: u64 = 4096;

/// Three answers for the same clients. In a region these are drawn anew, so the search never saw
/// them.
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
        let optimized = row(sites, Scheme::Placement, effort)?;
        let with_cache: Vec<Point> = (0..sites.len())
            .filter(|&site| !placement.held_by(site).is_empty())
            .map(|site| sites.points()[site])
            .collect();
        if with_cache.len() == sites.len() {
            return Ok(Scores {
                random: row(sites, self.scheme, effort)?,
                optimized,
                ideal: row(sites, Scheme::Ideal, effort)?,
            });
        }
        let random = self.on_random_sites(sites, clients, with_cache.len(), effort)?;
        Ok(Scores {
            random,
            optimized,
            ideal: row(
                &Sites::new(*sites.frame(), with_cache)?,
                Scheme::Ideal,
                effort,
            )?,
        })
    }

    /// Random labels on `caches` random sites. Every choice of sites is an independent batch.
    fn on_random_sites(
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
        let one_choice = |index: u64| -> Result<Row> {
            let seed = subseed(effort.seed, &[index]);
            let chosen = sites
                .points()
                .sample(&mut stream(seed, &[]), caches)
                .copied()
                .collect();
            let chosen = Sites::new(*sites.frame(), chosen)?;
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
        schedule(effort.stop, clients_each).run(|Round { size, .. }| {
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
