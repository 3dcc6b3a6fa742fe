//! A plan beside chance and beside ideal coding.

use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::Search;
use crate::coding::{Placement, Scheme};
use crate::estimate::{stream, subseed};
use crate::evaluate::{Method, Row, Scene, evaluate};
use crate::geometry::{Clients, Point, Sites};
use crate::{Effort, Estimate, Probability, Result, Stop};

/// The fewest random choices of sites that are averaged, and the most, whose rows must fit in memory.
const MIN_CHOICES: u64 = 32;
const MAX_CHOICES: u64 = 1_000_000;
/// With fewer clients of a region, making a choice of sites would cost more than judging it.
const MIN_CLIENTS_PER_CHOICE: u64 = 4096;

/// Three answers for the same clients. In a region these are drawn anew, so the search never saw them.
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
        let open: Vec<Point> = (0..sites.len())
            .filter(|&site| !placement.held_by(site).is_empty())
            .map(|site| sites.points()[site])
            .collect();
        if open.len() == sites.len() {
            return Ok(Scores {
                random: row(sites, self.scheme, effort)?,
                optimized,
                ideal: row(sites, Scheme::Ideal, effort)?,
            });
        }
        let random = self.on_random_sites(sites, clients, open.len(), effort)?;
        Ok(Scores {
            random,
            optimized,
            ideal: row(&Sites::new(*sites.frame(), open)?, Scheme::Ideal, effort)?,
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
            Ok(evaluate(
                &Scene::sites(&chosen, clients),
                &question,
                Method::Average,
                &effort,
            )?[0])
        };
        let precision = effort.stop.precision();
        let most =
            (effort.stop.sample_limit() as u64 / clients_each).clamp(MIN_CHOICES, MAX_CHOICES);
        let mut goal = match effort.stop {
            Stop::Samples(samples) => (samples / clients_each).clamp(MIN_CHOICES, MAX_CHOICES),
            Stop::Precision(_) => MIN_CHOICES,
        };
        let mut rows: Vec<Row> = vec![];
        loop {
            rows.extend(
                (rows.len() as u64..goal)
                    .into_par_iter()
                    .map(one_choice)
                    .collect::<Result<Vec<_>>>()?,
            );
            let mean = |value: fn(&Row) -> f64| {
                Estimate::of_batches(&rows.iter().map(value).collect::<Vec<_>>())
            };
            let clients = rows.iter().map(|row| row.clients).sum();
            let miss = Probability::sampled(mean(|row| row.miss.mean()), clients as f64);
            let row = Row {
                wait: mean(|row| row.wait.mean()),
                miss,
                poisson: None,
                clients,
                ..rows[0]
            };
            let growth = (row.largest_error() / precision).powi(2);
            if growth <= 1.0 || goal >= most {
                return Ok(row);
            }
            goal = most.min((goal as f64 * (1.25 * growth).min(16.0)) as u64);
        }
    }
}
