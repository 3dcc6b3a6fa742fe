//! The clients that the search sees, each with its nearest sites.

use rayon::prelude::*;

use super::{Objective, Search};
use crate::Result;
use crate::error::require;
use crate::estimate::subseed;
use crate::geometry::{Clients, Grid, Point, Sites, hilbert_order};
use crate::units::power_of_squared;

/// Sampled clients for each cache, and the fewest in all. Fewer let the search fit the sample instead of the region.
const CLIENTS_PER_CACHE: f64 = 24.0;
const MIN_CLIENTS: f64 = 24_000.0;
/// The memory that the lists and the state may take.
const MAX_BYTES: f64 = 1.3e9;
/// Under [`Objective::Miss`], what a part out of range costs; one in range costs at most 1.
pub(super) const OUT_OF_RANGE: f32 = 2.0;

/// A site in a client's list, or a client in a site's, with what a part costs between the two.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Link {
    pub other: u32,
    pub cost: f32,
}

#[derive(Default)]
pub(super) struct Lists {
    ends: Vec<usize>,
    links: Vec<Link>,
}

impl Lists {
    #[inline(always)]
    pub(super) fn of(&self, index: usize) -> &[Link] {
        &self.links[if index == 0 { 0 } else { self.ends[index - 1] }..self.ends[index]]
    }

    fn transposed(&self, count: usize) -> Self {
        let mut ends = vec![0; count];
        self.links
            .iter()
            .for_each(|link| ends[link.other as usize] += 1);
        // Each entry starts where its list does, and has reached its end once the list is filled.
        ends.iter_mut()
            .fold(0, |start, end| start + std::mem::replace(end, start));
        let mut links = vec![Link::default(); self.links.len()];
        for index in 0..self.ends.len() {
            for link in self.of(index) {
                let end = &mut ends[link.other as usize];
                links[*end] = Link {
                    other: index as u32,
                    cost: link.cost,
                };
                *end += 1;
            }
        }
        Self { ends, links }
    }
}

pub(super) struct Training {
    pub objective: Objective,
    pub k: usize,
    pub labels: usize,
    pub caches: usize,
    /// Each client's weight, and what a part costs that none of its sites has.
    pub clients: Vec<(f32, f32)>,
    /// By client, nearest first.
    pub sites_of: Lists,
    pub clients_of: Lists,
    /// The sites that matter to some client, in spatial order, and those that do not.
    pub useful: Vec<usize>,
    pub idle: Vec<usize>,
}

impl Training {
    pub(super) fn new(
        search: &Search,
        labels: usize,
        sites: &Sites,
        clients: &Clients,
        seed: u64,
    ) -> Result<Self> {
        let (k, cap) = (search.k as usize, search.cap.unwrap_or(search.range).get());
        let reach = if search.objective == Objective::Wait {
            cap
        } else {
            search.range.get()
        };
        let around = clients.bounds().grown(reach);
        let nearby = sites
            .points()
            .iter()
            .filter(|&&site| around.contains(site))
            .count()
            .max(1);
        let caches = search.caches.unwrap_or(sites.len());
        // A good plan has all labels among a client's nearest 2k caches or so.
        let sparseness = (nearby as f64 / caches as f64).max(1.0);
        let depth = ((3 * k + 6) as f64 * sparseness) as usize;
        let nearest = |client: Point| {
            sites
                .nearest_iter_squared(client)
                .take_while(move |(_, squared)| *squared <= reach * reach)
        };

        let sample = |count: f64| match clients {
            Clients::Region(region) => Grid::sample(region, count, subseed(seed, &[u64::MAX])),
            Clients::Points(points) => points
                .points()
                .iter()
                .copied()
                .zip(points.weights().iter().copied())
                .collect(),
        };
        let probes = sample(1000.0);
        let probes: Vec<&(Point, f64)> = probes.iter().step_by(probes.len() / 2000 + 1).collect();
        let length = probes
            .iter()
            .map(|(client, _)| nearest(*client).take(depth).count())
            .sum::<usize>() as f64
            / probes.len() as f64;
        let most = MAX_BYTES / (16.0 * length + 8.0 * labels.next_multiple_of(4) as f64 + 40.0);
        // Long lists make each client dear, and come with few caches, which need few clients.
        let fewest = MIN_CLIENTS * ((3 * k + 6) as f64 / length).clamp(0.1, 1.0);
        let points = sample(
            (CLIENTS_PER_CACHE * caches.min(nearby) as f64)
                .max(fewest)
                .min(0.95 * most),
        );
        require!(
            !points.is_empty() && points.len() as f64 <= most.max(1000.0),
            "{} clients are too many for the search at this `k`; merge some and give them a weight",
            points.len()
        );

        // Costs are relative to that at a usual distance, which keeps them within single precision.
        let kth = |(client, _): &&(Point, f64)| {
            nearest(*client)
                .nth(k)
                .map_or(reach * reach, |(_, squared)| squared)
        };
        let unit = if search.objective == Objective::Wait {
            probes.iter().map(kth).sum::<f64>() / probes.len() as f64
        } else {
            reach * reach
        };
        let cost = |squared: f64| {
            power_of_squared(squared.min(cap * cap) / unit.max(1e-12), search.exponent).min(1e20)
                as f32
        };
        let per_weight = points.len() as f64 / points.iter().map(|(_, weight)| weight).sum::<f64>();
        let (mut sites_of, mut seen) = (Lists::default(), vec![]);
        sites_of
            .links
            .reserve((1.05 * length * points.len() as f64) as usize);
        for block in points.chunks(1 << 14) {
            let list = |(client, _): &(Point, f64)| {
                nearest(*client)
                    .take(depth + 1)
                    .map(|(site, squared)| Link {
                        other: site as u32,
                        cost: cost(squared),
                    })
                    .collect()
            };
            for (mut list, (_, weight)) in block
                .par_iter()
                .map(list)
                .collect::<Vec<Vec<Link>>>()
                .into_iter()
                .zip(block)
            {
                let beyond = if list.len() > depth {
                    list.pop().map(|link| link.cost)
                } else {
                    None
                };
                let lacking = if search.objective == Objective::Wait {
                    beyond.unwrap_or(cost(cap * cap))
                } else {
                    OUT_OF_RANGE
                };
                if !list.is_empty() {
                    seen.push(((weight * per_weight) as f32, lacking));
                    sites_of.links.extend(list);
                    sites_of.ends.push(sites_of.links.len());
                }
            }
        }
        let clients_of = sites_of.transposed(sites.len());
        let ordered = hilbert_order(sites.points())
            .into_iter()
            .map(|site| site as usize);
        let (idle, useful) = ordered.partition(|&site| clients_of.of(site).is_empty());
        Ok(Self {
            objective: search.objective,
            k,
            labels,
            caches,
            clients: seen,
            sites_of,
            clients_of,
            useful,
            idle,
        })
    }
}
