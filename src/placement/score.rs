//! A plan beside chance and beside ideal coding.

use rand::seq::IndexedRandom;

use super::Search;
use crate::coding::{Placement, Scheme};
use crate::estimate::{stream, subseed};
use crate::evaluate::{Method, Row, Scene, evaluate};
use crate::geometry::{Clients, Point, Sites};
use crate::{Effort, Estimate, Probability, Result, Stop};

/// Random choices of sites that are averaged where not every site has a cache.
const SUBSETS: u64 = 32;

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
    pub fn score(&self, sites: &Sites, clients: &Clients, placement: &Placement, effort: &Effort) -> Result<Scores> {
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
        let on_random_sites = |index: u64| {
            let seed = subseed(effort.seed, &[index]);
            let chosen = sites.points().sample(&mut stream(seed, &[]), open.len()).copied().collect();
            let effort = Effort { seed, stop: Stop::Samples(optimized.clients.div_ceil(SUBSETS)), ..effort.clone() };
            row(&Sites::new(*sites.frame(), chosen)?, self.scheme, &effort)
        };
        let rows: Vec<Row> = (0..SUBSETS).map(on_random_sites).collect::<Result<_>>()?;
        let mean = |value: fn(&Row) -> f64| Estimate::of_batches(&rows.iter().map(value).collect::<Vec<_>>());
        let count = rows.iter().map(|row| row.clients).sum();
        let miss = Probability::sampled(mean(|row| row.miss.mean()), count as f64);
        let random = Row { wait: mean(|row| row.wait.mean()), miss, poisson: None, clients: count, ..rows[0] };
        Ok(Scores { random, optimized, ideal: row(&Sites::new(*sites.frame(), open)?, Scheme::Ideal, effort)? })
    }
}
