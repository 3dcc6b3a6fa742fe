//! Any clients by the sites that they have in range: from areas where those are in reach, and else
//! from points.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::areas::classes;
use super::sweep::Discs;
use crate::estimate::subseed;
use crate::geometry::{Clients, Point, Sites};
use crate::{Progress, Result};

/// The most sites in all classes together. Beyond it, clients are sampled in place of areas.
const MAX_MEMBERS: f64 = 3e7;
/// The clients that are sampled if their sites fit that limit, and the fewest in any case.
const SAMPLED_CLIENTS: f64 = 400_000.0;
const MIN_SAMPLED_CLIENTS: f64 = 2000.0;
/// The clients from which the sites in range are estimated.
const PROBES: f64 = 200.0;
/// The clients whose sites are found in parallel before they are added up.
const CLIENTS_PER_BLOCK: usize = 1 << 16;
/// A bound from sampled clients is raised by this many standard errors of independent ones.
pub(crate) const SAMPLING_ERRORS: f64 = 4.0;

/// Sets of sites in rising order, each with its share of the clients.
type Shares = Vec<(Box<[u32]>, f64)>;

pub(crate) struct Classes {
    /// Each class's share of all clients, and its sites.
    pub weights: Vec<f64>,
    pub sites_of: Vec<Box<[u32]>>,
    pub classes_of: Vec<Vec<u32>>,
    /// The number of clients behind the weights, unless they are exact.
    pub sampled: Option<f64>,
}

fn of_points(points: &[(Point, f64)], class_at: impl Fn(Point) -> Box<[u32]> + Sync) -> Shares {
    let total: f64 = points.iter().map(|(_, weight)| weight).sum();
    let mut shares = BTreeMap::new();
    for block in points.chunks(CLIENTS_PER_BLOCK) {
        let found: Vec<_> = block
            .par_iter()
            .map(|&(client, _)| class_at(client))
            .collect();
        for (class, (_, weight)) in found.into_iter().zip(block) {
            *shares.entry(class).or_default() += weight / total;
        }
    }
    shares.into_iter().collect()
}

/// Every class, and the number of clients if they were sampled. With `kinds`, a site is known by its kind.
pub(crate) fn client_classes(
    sites: &Sites,
    kinds: Option<&[u32]>,
    clients: &Clients,
    range: f64,
    seed: u64,
    progress: &Progress,
) -> Result<(Shares, Option<f64>)> {
    let seed = subseed(seed, &[u64::MAX, 1]);
    let class_at = |client: Point| {
        let mut found = vec![];
        sites.within(client, range, |site, _| {
            found.push(kinds.map_or(site as u32, |kinds| kinds[site]))
        });
        found.sort_unstable();
        found.into_boxed_slice()
    };
    match clients {
        Clients::Points(_) => return Ok((of_points(&clients.sample(0.0, seed), class_at), None)),
        Clients::Region(region) => {
            if let Ok(discs) = Discs::new(sites, region, range)
                && discs.class_members() <= MAX_MEMBERS
            {
                return Ok((classes(&discs, kinds, range, progress)?, None));
            }
        }
        Clients::Population(_) => {}
    }
    let probes = clients.sample(PROBES, seed);
    let members: usize = probes.iter().map(|&(at, _)| class_at(at).len()).sum();
    let count = MAX_MEMBERS * probes.len() as f64 / (members + 1) as f64;
    let points = clients.sample(count.clamp(MIN_SAMPLED_CLIENTS, SAMPLED_CLIENTS), seed);
    Ok((of_points(&points, class_at), Some(points.len() as f64)))
}

impl Classes {
    /// Keeps the classes of at least `least` of all the `sites`.
    pub fn new(mut all: Shares, sampled: Option<f64>, least: usize, sites: usize) -> Self {
        all.retain(|(class, _)| class.len() >= least);
        let (sites_of, weights): (Vec<Box<[u32]>>, _) = all.into_iter().unzip();
        let mut classes_of = vec![vec![]; sites];
        for (class, members) in sites_of.iter().enumerate() {
            members
                .iter()
                .for_each(|&site| classes_of[site as usize].push(class as u32));
        }
        Self {
            weights,
            sites_of,
            classes_of,
            sampled,
        }
    }

    /// The sites in all classes together.
    pub fn members(&self) -> usize {
        self.sites_of.iter().map(|class| class.len()).sum()
    }

    /// A bound on a share of these classes, raised so that it holds for the clients that they sample.
    pub fn with_margin(&self, bound: f64) -> f64 {
        let bound = bound.clamp(0.0, 1.0);
        let error = |clients: f64| ((bound * (1.0 - bound) + 1.0 / clients) / clients).sqrt();
        (bound + SAMPLING_ERRORS * self.sampled.map_or(0.0, error)).min(1.0)
    }
}
