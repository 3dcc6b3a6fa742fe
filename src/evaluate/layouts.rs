//! Layouts of a process, each with clients of its own.

use std::f64::consts::PI;

use super::Case;
use super::average::TAIL_TOLERANCE;
use super::passes::{over_points, over_population, over_region};
use super::sums::{Measure, Sums};
use crate::estimate::subseed;
use crate::geometry::{Clients, Frame, Grid, LANES, Point, Rect, Region, Sites};
use crate::process::Process;
use crate::{Density, Progress, Result};

/// Sites under the window of a process, unless its margin asks for more. So small a tree stays in
/// the cache.
const SITES_PER_LAYOUT: f64 = 8192.0;
/// The most sites under such a window, which bounds the memory that each thread takes.
const MAX_SITES_PER_LAYOUT: f64 = 1e6;
/// The side of such a window in margins, so that most of the sites that are drawn lie inside it.
const MARGINS_PER_SIDE: f64 = 8.0;
/// For few clients the window shrinks, but by no more than this in area, or it would be all margin.
const MAX_SHRINKAGE: f64 = 16.0;
/// Fewer clients than this do not repay the drawing of a layout.
const MIN_CLIENTS_PER_LAYOUT: f64 = 64.0;
/// Drawing a site, indexing it and narrowing it down to the clients near it take about as long as
/// finding so many for a client.
const FOUND_PER_INDEXED: f64 = 30.0;
/// The fewest and the most clients for each site.
const CLIENTS_PER_SITE: [f64; 2] = [0.75, 5.0];
/// Sites are drawn a little beyond the margin, since a metre on the ground may be more in the
/// plane.
pub(crate) const MARGIN_SLACK: f64 = 1.001;

/// What a client's search takes of a layout.
#[derive(Clone, Copy)]
pub(super) struct Search {
    /// How far beyond the clients the sites matter.
    pub margin: f64,
    /// The clients for each site that balance the cost and the noise of the two.
    pub clients_per_site: f64,
}

impl Search {
    /// For a search that costs more than indexing a site does.
    pub fn within(margin: f64) -> Self {
        Self {
            margin,
            clients_per_site: 1.0,
        }
    }

    /// For the kernel, which looks for `depth` sites within `reach` metres.
    pub fn to_depth(process: Process, density: Density, depth: usize, reach: f64) -> Self {
        let found = (depth as f64).min(1.0 + PI * reach * reach * density.per_m2());
        // Clients among the sites of one cluster fare alike, so more of them tell little.
        let balance = (FOUND_PER_INDEXED / found / process.cluster_size(density)).sqrt();
        Self {
            margin: process.radius_holding(density, depth as f64).min(reach),
            clients_per_site: balance.clamp(CLIENTS_PER_SITE[0], CLIENTS_PER_SITE[1]),
        }
    }
}

pub(crate) struct Layouts {
    process: Process,
    density: Density,
    clients: Clients,
    pub(super) clients_each: f64,
    /// How far beyond the clients the sites are drawn.
    margin: f64,
}

/// A square for the clients of a stationary process. Sites up to `reach` metres beyond it matter.
fn window(density: Density, reach: f64, sites_per_batch: f64) -> Result<Region> {
    let wide = (MARGINS_PER_SIDE * reach).powi(2) * density.per_m2();
    let sites = wide
        .clamp(SITES_PER_LAYOUT, MAX_SITES_PER_LAYOUT)
        .min(sites_per_batch.max(wide / MAX_SHRINKAGE));
    let side = (sites / density.per_m2()).sqrt();
    let square = Rect::new(Point::default(), Point::new(side, side))?;
    Region::rectangle(Frame::PLANAR, square)
}

/// How far beyond the clients the sites of a process matter to these cases.
pub(super) fn margin(process: Process, density: Density, cases: &[Case], travel: f64) -> f64 {
    let needed = |case: &Case| {
        let depth = case.depth(TAIL_TOLERANCE) as f64;
        match process.radius_holding(density, depth) {
            radius if radius <= case.reach() => radius,
            _ => case.reach() + travel,
        }
    };
    cases.iter().map(needed).fold(0.0, f64::max)
}

impl Layouts {
    pub(super) fn new(
        process: Process,
        density: Density,
        clients: Option<&Clients>,
        Search {
            margin,
            clients_per_site,
        }: Search,
        round: f64,
    ) -> Result<Self> {
        let per_batch = (round / LANES as f64).max(LANES as f64);
        let reach = margin + 2.0 * process.correlation_length();
        let clients = match clients {
            Some(clients) => clients.clone(),
            None => window(density, reach, per_batch / clients_per_site)?.into(),
        };
        let balanced = |area_km2: f64| {
            let clients = area_km2 * density.as_per_km2() * clients_per_site;
            per_batch
                / (per_batch / clients.max(MIN_CLIENTS_PER_LAYOUT))
                    .round()
                    .max(1.0)
        };
        let clients_each = match &clients {
            Clients::Region(region) => balanced(region.area_km2()),
            Clients::Population(population) => balanced(1e-6 * population.bounds().area()),
            Clients::Points(points) => points.points().len() as f64,
        };
        Ok(Self {
            process,
            density,
            clients,
            clients_each,
            margin,
        })
    }

    /// The sums over the clients of one new layout.
    pub(super) fn draw_one<M: Measure>(
        &self,
        measure: &M,
        seed: u64,
        progress: &Progress,
    ) -> Result<Sums<M::Entry>> {
        let (bounds, margin) = (self.clients.bounds(), MARGIN_SLACK * self.margin);
        let points = self
            .process
            .draw_around(self.density, bounds, margin, seed)?;
        let sites = Sites::new(*self.clients.frame(), points)?;
        let seed = subseed(seed, &[u64::MAX]);
        match &self.clients {
            Clients::Region(region) => {
                let grid = Grid::new(region, self.clients_each);
                let mut sums = over_region(measure, &sites, &grid, seed, progress)?;
                let inside = sites
                    .points()
                    .iter()
                    .filter(|&&site| region.contains(site))
                    .count();
                let mean = self.density.per_m2() * region.fill() * bounds.area();
                sums.excess_sites.0[0] = self.clients_each * (inside as f64 / mean - 1.0);
                Ok(sums)
            }
            Clients::Points(points) => over_points(measure, &sites, points, seed, progress),
            Clients::Population(population) => over_population(
                measure,
                &sites,
                population,
                self.clients_each,
                seed,
                progress,
            ),
        }
    }

    /// See [`Sampler::independence`](super::Sampler::independence).
    pub(super) fn independence(&self, reach: f64) -> f64 {
        let length = reach.min(self.margin) + self.process.correlation_length();
        let of_area =
            |area: f64| ((area / (length * length)).max(1.0) / self.clients_each).min(1.0);
        match &self.clients {
            Clients::Region(region) => of_area(region.area_km2() * 1e6),
            Clients::Population(population) => of_area(population.effective_area()),
            Clients::Points(_) => 1.0 / self.clients_each,
        }
    }
}
