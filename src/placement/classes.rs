//! The clients by the sites that they have in range.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Search;
use super::training::sample;
use crate::coverage::{Discs, classes};
use crate::estimate::subseed;
use crate::geometry::{Clients, Point, Sites};
use crate::{Effort, Result};

/// The most sites in all classes together. Beyond it, clients are sampled in place of areas.
const MAX_MEMBERS: f64 = 3e7;
/// The clients that are sampled if their sites fit that limit, and the fewest in any case.
const SAMPLED_CLIENTS: f64 = 400_000.0;
const MIN_SAMPLED_CLIENTS: f64 = 2000.0;
/// The clients from which the sites in range are estimated.
const PROBES: f64 = 200.0;

/// Only classes of at least `k` sites are kept, as no choice can serve the others.
pub(super) struct Classes {
    /// Each class's share of all clients, and its sites.
    pub weights: Vec<f64>,
    pub sites_of: Vec<Box<[u32]>>,
    pub classes_of: Vec<Vec<u32>>,
    /// The number of clients behind the weights, unless they are exact.
    pub sampled: Option<f64>,
}

fn in_range(sites: &Sites, client: Point, range: f64) -> Box<[u32]> {
    let mut found = vec![];
    sites.within(client, range, |site, _| found.push(site as u32));
    found.sort_unstable();
    found.into()
}

fn of_points(sites: &Sites, points: &[(Point, f64)], range: f64) -> Vec<(Box<[u32]>, f64)> {
    let total: f64 = points.iter().map(|(_, weight)| weight).sum();
    let found: Vec<_> = points
        .par_iter()
        .map(|&(client, _)| in_range(sites, client, range))
        .collect();
    let mut shares = BTreeMap::new();
    for (class, (_, weight)) in found.into_iter().zip(points) {
        *shares.entry(class).or_default() += weight / total;
    }
    shares.into_iter().collect()
}

impl Classes {
    pub fn new(search: &Search, sites: &Sites, clients: &Clients, effort: &Effort) -> Result<Self> {
        let (range, seed) = (search.range.get(), subseed(effort.seed, &[u64::MAX, 1]));
        let discs = match clients {
            Clients::Region(region) => Discs::new(sites, region, range).ok(),
            _ => None,
        };
        let (mut all, sampled) = match (
            discs.filter(|it| it.class_members() <= MAX_MEMBERS),
            clients,
        ) {
            (Some(discs), _) => (
                classes(&discs, None, range, &effort.progress.only_cancelling())?,
                None,
            ),
            (None, Clients::Points(_)) => {
                (of_points(sites, &sample(clients, 0.0, seed), range), None)
            }
            (None, _) => {
                let probes = sample(clients, PROBES, seed);
                let members: usize = probes
                    .iter()
                    .map(|&(at, _)| in_range(sites, at, range).len())
                    .sum();
                let count = (MAX_MEMBERS * probes.len() as f64 / (members + 1) as f64)
                    .clamp(MIN_SAMPLED_CLIENTS, SAMPLED_CLIENTS);
                let points = sample(clients, count, seed);
                (of_points(sites, &points, range), Some(points.len() as f64))
            }
        };
        all.retain(|(class, _)| class.len() >= search.k as usize);
        let (sites_of, weights): (Vec<Box<[u32]>>, _) = all.into_iter().unzip();
        let mut classes_of = vec![vec![]; sites.len()];
        for (class, members) in sites_of.iter().enumerate() {
            members
                .iter()
                .for_each(|&site| classes_of[site as usize].push(class as u32));
        }
        Ok(Self {
            weights,
            sites_of,
            classes_of,
            sampled,
        })
    }

    /// The sites in all classes together.
    pub fn members(&self) -> usize {
        self.sites_of.iter().map(|class| class.len()).sum()
    }
}
