//! The clients that the search sees, each with its nearest sites.

use rayon::prelude::*;

use super::{KeptCache, Objective, Search};
use crate::Result;
use crate::error::require;
use crate::geometry::{Clients, Point, Sites, hilbert_order};
use crate::units::DistanceCost;

/// Sampled clients for each cache, and the fewest in all. Fewer let the search fit the sample
/// instead of the region.
const CLIENTS_PER_CACHE: f64 = 24.0;
const MIN_CLIENTS: f64 = 24_000.0;
/// The memory that the lists and the state may take.
const MAX_BYTES: f64 = 1.3e9;
/// Under [`Objective::Miss`], what a part out of range costs; one in range costs at most 1.
pub(super) const OUT_OF_RANGE: f32 = 2.0;

/// A sample is asked for with this share of the clients that fit, since it may come out larger.
const SAMPLE_HEADROOM: f64 = 0.95;
/// However long the lists are, this share of [`MIN_CLIENTS`] is sampled.
const MIN_SHARE_OF_CLIENTS: f64 = 0.1;
/// Clients that are looked at beforehand, to estimate the length of a list and a usual distance. Of
/// given clients, every so many are taken, up to the second number.
const PROBES: f64 = 1000.0;
const MAX_PROBES: usize = 2000;
/// Clients whose lists are made in parallel before they are packed, which bounds the memory for it.
const CLIENTS_PER_BLOCK: usize = 1 << 14;
/// Costs stay below this, so that their sums fit in single precision.
const MAX_COST: f64 = 1e20;

/// A client that has a site within reach.
#[derive(Debug, Clone, Copy)]
pub(super) struct Client {
    /// The mean over the sample is 1.
    pub weight: f32,
    /// What a part costs that none of its sites has.
    pub lacking: f32,
}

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
    pub kept: Vec<KeptCache>,
    pub clients: Vec<Client>,
    /// By client, nearest first.
    pub sites_of: Lists,
    pub clients_of: Lists,
    /// The sites that matter to some client, in spatial order, and those that do not.
    pub useful: Vec<usize>,
    pub idle: Vec<usize>,
}

/// The length of a client's list if every site has a cache. A good plan has all labels among the
/// nearest `2k` caches or so, and this leaves room to spare.
fn usual_depth(k: u32) -> f64 {
    f64::from(3 * k + 6)
}

/// The memory for one client: two links for each site of its list, two costs for each label, and
/// the client itself.
fn bytes_per_client(list_length: f64, labels: usize) -> f64 {
    16.0 * list_length + 8.0 * labels.next_multiple_of(4) as f64 + 40.0
}

/// The rules by which a client's list of sites is made.
struct ListRules<'a> {
    search: &'a Search,
    sites: &'a Sites,
    cost: DistanceCost,
    /// The distance in metres beyond which no site changes the objective.
    reach: f64,
    /// The sites within reach of the clients' bounds; at least 1.
    nearby: usize,
    /// The most sites in a list.
    depth: usize,
}

impl<'a> ListRules<'a> {
    fn new(search: &'a Search, sites: &'a Sites, clients: &Clients, caches: usize) -> Self {
        let cap = search.cap.unwrap_or(search.range);
        let reach = match search.objective {
            Objective::Wait => cap.get(),
            Objective::Miss => search.range.get(),
        };
        let around = clients.bounds().grown(reach);
        let nearby = sites.points().iter().filter(|&&site| around.contains(site));
        let nearby = nearby.count().max(1);
        let sites_per_cache = (nearby as f64 / caches as f64).max(1.0);
        Self {
            search,
            sites,
            cost: DistanceCost::new(search.range, cap, search.exponent),
            reach,
            nearby,
            depth: (usual_depth(search.k) * sites_per_cache) as usize,
        }
    }

    /// The sites within reach with their squared distances, nearest first.
    fn nearest(&self, client: Point) -> impl Iterator<Item = (usize, f64)> {
        let all = self.sites.nearest_iter_squared(client);
        all.take_while(|&(_, squared)| squared <= self.reach * self.reach)
    }

    fn mean_length(&self, probes: &[Point]) -> f64 {
        let length = |&probe: &Point| self.nearest(probe).take(self.depth).count();
        probes.iter().map(length).sum::<usize>() as f64 / probes.len() as f64
    }

    /// The square of a usual distance. Costs are relative to it, which keeps them within single
    /// precision.
    fn squared_unit(&self, probes: &[Point]) -> f64 {
        let squared_reach = self.reach * self.reach;
        let past_kth = |&probe: &Point| {
            let site = self.nearest(probe).nth(self.search.k as usize);
            site.map_or(squared_reach, |(_, squared)| squared)
        };
        let unit = match self.search.objective {
            Objective::Wait => probes.iter().map(past_kth).sum::<f64>() / probes.len() as f64,
            Objective::Miss => squared_reach,
        };
        unit.max(1e-12)
    }

    /// The clients that have a site within reach, and their lists.
    fn lists(
        &self,
        points: &[(Point, f64)],
        squared_unit: f64,
        mean_length: f64,
    ) -> (Vec<Client>, Lists) {
        let cost = |squared| self.cost.in_units_of(squared_unit, squared).min(MAX_COST) as f32;
        let link = |(site, squared)| Link {
            other: site as u32,
            cost: cost(squared),
        };
        let per_weight = points.len() as f64 / points.iter().map(|(_, weight)| weight).sum::<f64>();
        let (mut clients, mut lists) = (vec![], Lists::default());
        // A little more than the estimate, so that the largest array is seldom copied.
        lists
            .links
            .reserve((1.05 * mean_length * points.len() as f64) as usize);
        for block in points.chunks(CLIENTS_PER_BLOCK) {
            let found: Vec<Vec<Link>> = block
                .par_iter()
                .map(|&(client, _)| {
                    self.nearest(client)
                        .take(self.depth + 1)
                        .map(link)
                        .collect()
                })
                .collect();
            for (mut list, (_, weight)) in found.into_iter().zip(block) {
                let beyond = if list.len() > self.depth {
                    list.pop().map(|link| link.cost)
                } else {
                    None
                };
                let lacking = match self.search.objective {
                    Objective::Wait => beyond.unwrap_or(cost(self.cost.squared_cap)),
                    Objective::Miss => OUT_OF_RANGE,
                };
                if !list.is_empty() {
                    let weight = (weight * per_weight) as f32;
                    clients.push(Client { weight, lacking });
                    lists.links.extend(list);
                    lists.ends.push(lists.links.len());
                }
            }
        }
        (clients, lists)
    }
}

impl Training {
    pub(super) fn new(
        search: &Search,
        labels: usize,
        sites: &Sites,
        clients: &Clients,
        seed: u64,
    ) -> Result<Self> {
        let caches = search.caches.unwrap_or(sites.len());
        let rules = ListRules::new(search, sites, clients, caches);
        let probes = clients.sample(PROBES, seed);
        let stride = probes.len() / MAX_PROBES + 1;
        let probes: Vec<Point> = probes.iter().step_by(stride).map(|&(at, _)| at).collect();
        let length = rules.mean_length(&probes);

        let most = MAX_BYTES / bytes_per_client(length, labels);
        // Long lists make each client dear, and come with few caches, which need few clients.
        let fewest =
            MIN_CLIENTS * (usual_depth(search.k) / length).clamp(MIN_SHARE_OF_CLIENTS, 1.0);
        let wanted = (CLIENTS_PER_CACHE * caches.min(rules.nearby) as f64).max(fewest);
        let points = clients.sample(wanted.min(SAMPLE_HEADROOM * most), seed);
        require!(
            !points.is_empty() && points.len() as f64 <= most.max(PROBES),
            "{} clients are too many for the search at this `k`; merge some and give them a weight",
            points.len()
        );

        let (clients, sites_of) = rules.lists(&points, rules.squared_unit(&probes), length);
        let clients_of = sites_of.transposed(sites.len());
        let ordered = hilbert_order(sites.points())
            .into_iter()
            .map(|site| site as usize);
        let (idle, useful) = ordered.partition(|&site| clients_of.of(site).is_empty());
        Ok(Self {
            objective: search.objective,
            k: search.k as usize,
            labels,
            caches,
            kept: search.kept.clone(),
            clients,
            sites_of,
            clients_of,
            useful,
            idle,
        })
    }
}
