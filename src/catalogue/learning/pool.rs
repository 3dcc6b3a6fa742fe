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

pub(super) struct Client {
    pub links: Range<usize>,
    pub is_counted: bool,
}

/// Requests read these tables at random, so each holds no more than it must.
#[derive(Default)]
pub(super) struct Pool {
    /// The caches in range, by client and nearest first. Caches are numbered as they first appear.
    pub links: Vec<u32>,
    /// For each link, the share of the cap's cost that a file from it saves. Only hits read these.
    pub savings: Vec<f32>,
    /// Where each client's links start, and where the last ones end. The drawn clients come first,
    /// and then the ones at the positions of a trace.
    starts: Vec<u32>,
    /// For each client, whether it is too near a seam to count. Without a seam this is empty.
    is_ignored: Vec<bool>,
    /// The number of drawn clients, and their weights.
    pub drawn: usize,
    pub alias: Alias,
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
        let mut pool = Self {
            starts: vec![0],
            ..Self::default()
        };
        let (mut found, mut numbers) = (vec![], vec![None; instance.caches()]);
        let (cost, inner) = (
            setting.distances.cost(),
            instance.inner.as_ref().map(|inner| inner.bounds()),
        );
        let is_counted = |at: Point| inner.is_none_or(|inner| inner.contains(at));
        // Returns the number of its caches, unless it is left out.
        let mut add_client = |at: Point| {
            instance.find(at, setting.range(), &mut found);
            if found.is_empty() && trace.is_none() {
                return None;
            }
            for &(squared, cache) in &found {
                let cache = *numbers[cache as usize].get_or_insert(pool.caches);
                pool.caches = pool.caches.max(cache + 1);
                let paid = power_of_squared((squared / cost.squared_cap).min(1.0), cost.exponent);
                pool.links.push(cache);
                pool.savings.push((1.0 - paid) as f32);
            }
            pool.starts.push(pool.links.len() as u32);
            pool.is_ignored.extend(inner.map(|_| !is_counted(at)));
            Some(found.len())
        };
        let count = setting.sample_size(instance, CLIENTS_PER_DISC, CLIENTS_PER_CACHE);
        let count = if setting.has_edges() {
            count.max(MIN_CLIENTS_WITH_EDGES)
        } else {
            count
        };
        let (mut counted, mut weights) = (0.0, vec![]);
        for (at, weight) in instance.clients.sample(count as f64, seed) {
            let own = if is_counted(at) { weight } else { 0.0 };
            counted += own;
            if let Some(in_range) = add_client(at) {
                pool.in_range += own * in_range as f64;
                pool.drawn_share += own;
                weights.push(weight);
            }
        }
        for &(_, at) in trace.iter().flat_map(|trace| &trace.positions) {
            add_client(at);
        }
        pool.drawn = weights.len();
        pool.alias = Alias::new(&weights);
        pool.drawn_share /= counted;
        pool.in_range /= counted;
        pool
    }

    /// One beyond the last has no cache and does not count.
    #[inline]
    pub fn client(&self, index: usize) -> Client {
        match self.starts.get(index..index + 2) {
            Some(&[start, end]) => Client {
                links: start as usize..end as usize,
                is_counted: self.is_ignored.get(index) != Some(&true),
            },
            _ => Client {
                links: 0..0,
                is_counted: false,
            },
        }
    }

    /// Those that some client has in range.
    pub fn used_caches(&self) -> usize {
        self.caches as usize
    }
}
