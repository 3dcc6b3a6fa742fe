//! The clients that requests are drawn from, each with its caches in range.

use std::ops::Range;

use super::alias::Alias;
use crate::catalogue::demand::Requests;
use crate::catalogue::instance::{Instance, Setting};
use crate::geometry::Point;
use crate::units::power_of_squared;

/// The sampled clients within range of a site, and for each site. With fewer, the caches learn the sample.
const CLIENTS_PER_DISC: f64 = 150.0;
const CLIENTS_PER_CACHE: f64 = 32.0;
/// At the edge of the clients, some caches are nearest to a mere sliver, which so many will find.
const MIN_CLIENTS_WITH_EDGES: usize = 60_000;

/// A cache in a client's range.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub cache: u32,
    /// The share of the cap's cost that a file from it saves.
    pub saving: f32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Client {
    start: u32,
    len: u32,
    pub is_counted: bool,
}

impl Client {
    pub fn links(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

#[derive(Default)]
pub(super) struct Pool {
    /// By client, nearest first. Caches are numbered as they first appear.
    pub links: Vec<Link>,
    /// The drawn ones, with their weights.
    pub clients: Vec<Client>,
    pub alias: Alias,
    /// The ones at the positions of a trace.
    pub placed: Vec<Client>,
    /// Of those who count: the share that is drawn, and their mean number of caches in range.
    pub drawn_share: f64,
    pub in_range: f64,
    caches: u32,
}

impl Pool {
    /// Unless there is a trace, clients with no cache in range are left out, as they surely miss.
    pub fn new(
        setting: &Setting,
        instance: &Instance,
        trace: Option<&Requests>,
        seed: u64,
    ) -> Self {
        let (mut pool, mut found, mut numbers) =
            (Self::default(), vec![], vec![None; instance.caches()]);
        let (cost, inner) = (
            setting.distances.cost(),
            instance.inner.as_ref().map(|inner| inner.bounds()),
        );
        let mut client_at = |at: Point| {
            instance.find(at, setting.range(), &mut found);
            let start = pool.links.len() as u32;
            for &(squared, cache) in &found {
                let cache = *numbers[cache as usize].get_or_insert(pool.caches);
                pool.caches = pool.caches.max(cache + 1);
                let paid = power_of_squared((squared / cost.squared_cap).min(1.0), cost.exponent);
                pool.links.push(Link {
                    cache,
                    saving: (1.0 - paid) as f32,
                });
            }
            Client {
                start,
                len: found.len() as u32,
                is_counted: inner.is_none_or(|inner| inner.contains(at)),
            }
        };
        let count = setting.sample_size(instance, CLIENTS_PER_DISC, CLIENTS_PER_CACHE);
        let count = if setting.has_edges() {
            count.max(MIN_CLIENTS_WITH_EDGES)
        } else {
            count
        };
        let (mut counted, mut weights) = (0.0, vec![]);
        for (at, weight) in instance.clients.sample(count as f64, seed) {
            let client = client_at(at);
            let own = if client.is_counted { weight } else { 0.0 };
            counted += own;
            pool.in_range += own * f64::from(client.len);
            if client.len > 0 || trace.is_some() {
                pool.drawn_share += own;
                pool.clients.push(client);
                weights.push(weight);
            }
        }
        pool.placed = trace
            .iter()
            .flat_map(|trace| &trace.positions)
            .map(|&(_, at)| client_at(at))
            .collect();
        pool.alias = Alias::new(&weights);
        pool.drawn_share /= counted;
        pool.in_range /= counted;
        pool
    }

    /// Those that some client has in range.
    pub fn used_caches(&self) -> usize {
        self.caches as usize
    }
}
