//! Where most of the sites are, whatever strays lie around them.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::{Point, Sites};
use crate::Metres;

/// The neighbour whose distance gives the density around a site. Nearer ones are often on the same
/// mast.
const NEIGHBOUR: usize = 16;
/// Among few sites a nearer one must do, but one nearer than this says too little.
const MIN_NEIGHBOUR: usize = 4;
/// The sites at which that distance is measured.
const PROBES: usize = 2000;
/// The share of sites that lie at the local spacing or closer. It covers a city's suburbs, and
/// leaves room for strays.
const DENSER_SHARE: f64 = 0.75;
/// A square with fewer sites than this joins no cluster.
const MIN_SITES_IN_SQUARE: usize = 3;

/// A square of a grid, by column and row.
type Square = (i64, i64);

impl Sites {
    /// The mean spacing, `1/sqrt(density)`, that three quarters of the sites have around them or
    /// beat. Unlike the spacing in their hull it does not depend on far strays. `None` if the sites
    /// are too few or too close to tell.
    pub(crate) fn local_spacing(&self) -> Option<Metres> {
        let rank = NEIGHBOUR.min(self.len() / 3);
        if rank < MIN_NEIGHBOUR {
            return None;
        }
        let spacing = |&site: &Point| {
            let (_, squared) = self.nearest_iter_squared(site).nth(rank)?;
            Some((PI * squared / rank as f64).sqrt())
        };
        let mut spacings: Vec<f64> = self
            .points()
            .iter()
            .step_by(self.len() / PROBES + 1)
            .filter_map(spacing)
            .collect();
        spacings.sort_by(f64::total_cmp);
        let spacing = *spacings.get((DENSER_SHARE * spacings.len() as f64) as usize)?;
        (spacing > 0.0).then_some(Metres(spacing))
    }

    /// The sites of the largest cluster: a patch of touching squares of `side` metres, each with
    /// several sites.
    pub(crate) fn largest_cluster(&self, side: f64) -> Vec<Point> {
        let square_of = |site: &Point| {
            (
                (site.x / side).floor() as i64,
                (site.y / side).floor() as i64,
            )
        };
        let mut unvisited: BTreeMap<Square, Vec<Point>> = BTreeMap::new();
        for site in self.points() {
            unvisited.entry(square_of(site)).or_default().push(*site);
        }
        unvisited.retain(|_, sites| sites.len() >= MIN_SITES_IN_SQUARE);
        let mut largest = vec![];
        while let Some((start, mut cluster)) = unvisited.pop_first() {
            let mut open = vec![start];
            while let Some((column, row)) = open.pop() {
                for step in 0..9 {
                    let next = (
                        column.saturating_add(step % 3 - 1),
                        row.saturating_add(step / 3 - 1),
                    );
                    if let Some(sites) = unvisited.remove(&next) {
                        cluster.extend(sites);
                        open.push(next);
                    }
                }
            }
            if cluster.len() > largest.len() {
                largest = cluster;
            }
        }
        largest
    }
}
