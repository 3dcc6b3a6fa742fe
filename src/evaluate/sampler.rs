//! Draws clients, and layouts where they are random, so that the sixteen lanes of the sums are
//! independent batches.

use super::Case;
use super::average::TAIL_TOLERANCE;
use super::radio::Radio;
use super::scene::Layout;
use super::sums::{Measure, Sums};
use crate::effort::in_order;
use crate::estimate::{stream, subseed};
use crate::geometry::{
    ClientPoints, Clients, Frame, Grid, LANES, Point, Population, Rect, Region, Sites,
};
use crate::process::Process;
use crate::{Density, Progress, Result};

/// Given clients in one unit of work.
const POINTS_PER_BLOCK: usize = 16_384;
/// The strata of a population in one unit of work.
const STRATA_PER_BLOCK: usize = 1024;
/// Sites under the window of a process, unless its margin asks for more. So small a tree stays in
/// the cache.
const SITES_PER_LAYOUT: f64 = 4096.0;
/// The most sites under such a window, which bounds the memory that each thread takes.
const MAX_SITES_PER_LAYOUT: f64 = 1e6;
/// The side of such a window in margins, so that most of the sites that are drawn lie inside it.
const MARGINS_PER_SIDE: f64 = 8.0;
/// For few clients the window shrinks, but by no more than this in area, or it would be all margin.
const MAX_SHRINKAGE: f64 = 16.0;
/// Fewer clients than this do not repay the drawing of a layout.
const MIN_CLIENTS_PER_LAYOUT: f64 = 64.0;
/// Sites are drawn a little beyond the margin, since a metre on the ground may be more in the
/// plane.
const MARGIN_SLACK: f64 = 1.001;

pub(crate) enum Sampler<'a> {
    /// Fixed sites: every grid cell holds one client of each batch.
    Strata {
        sites: &'a Sites,
        region: &'a Region,
    },
    /// Fixed sites: every stratum of the people holds one client of each batch.
    People {
        sites: &'a Sites,
        population: &'a Population,
    },
    /// Fixed sites and given clients: each batch is made of whole passes over them.
    Passes {
        sites: &'a Sites,
        points: &'a ClientPoints,
    },
    /// Each batch is made of layouts of its own.
    Layouts(Box<Layouts>),
}

pub(crate) struct Layouts {
    process: Process,
    density: Density,
    clients: Clients,
    clients_each: f64,
    /// How far beyond the clients the sites are drawn.
    margin: f64,
}

fn over_region<M: Measure>(
    measure: &M,
    sites: &Sites,
    grid: &Grid,
    seed: u64,
    progress: &Progress,
) -> Result<Sums<M::Entry>> {
    let mut total = Sums::default();
    let work = |index: u64, block| {
        Ok(measure.sum(
            sites,
            &mut grid.groups(block, stream(seed, &[index, 0])),
            &mut stream(seed, &[index, 1]),
        ))
    };
    in_order(
        grid.blocks(),
        grid.blocks().count(),
        progress,
        work,
        |_, sums| total.add(&sums),
    )?;
    Ok(total)
}

fn over_population<M: Measure>(
    measure: &M,
    sites: &Sites,
    population: &Population,
    clients: f64,
    seed: u64,
    progress: &Progress,
) -> Result<Sums<M::Entry>> {
    let (mut total, count) = (Sums::default(), (clients / LANES as f64).ceil() as usize);
    let work = |index: u64, first: usize| {
        let strata = first..count.min(first + STRATA_PER_BLOCK);
        let mut groups = population.groups(strata, count, stream(seed, &[index, 0]));
        Ok(measure.sum(sites, &mut groups, &mut stream(seed, &[index, 1])))
    };
    let blocks = (0..count).step_by(STRATA_PER_BLOCK);
    in_order(
        blocks,
        count.div_ceil(STRATA_PER_BLOCK),
        progress,
        work,
        |_, sums| total.add(&sums),
    )?;
    Ok(total)
}

/// One pass over given clients.
pub(crate) fn over_points<M: Measure>(
    measure: &M,
    sites: &Sites,
    points: &ClientPoints,
    seed: u64,
    progress: &Progress,
) -> Result<Sums<M::Entry>> {
    let (mut total, len) = (Sums::default(), points.points().len());
    let work = |index: u64, first: usize| {
        Ok(measure.sum(
            sites,
            &mut points.groups(first..len.min(first + POINTS_PER_BLOCK)),
            &mut stream(seed, &[index]),
        ))
    };
    let blocks = (0..len).step_by(POINTS_PER_BLOCK);
    in_order(
        blocks,
        len.div_ceil(POINTS_PER_BLOCK),
        progress,
        work,
        |_, sums| total.add(&sums),
    )?;
    Ok(total)
}

/// A square for the clients of a stationary process. Sites up to `reach` metres beyond it matter.
fn window(density: Density, reach: f64, clients_per_batch: f64) -> Result<Region> {
    let wide = (MARGINS_PER_SIDE * reach).powi(2) * density.per_m2();
    let sites = wide
        .clamp(SITES_PER_LAYOUT, MAX_SITES_PER_LAYOUT)
        .min(clients_per_batch.max(wide / MAX_SHRINKAGE));
    let side = (sites / density.per_m2()).sqrt();
    let square = Rect::new(Point::default(), Point::new(side, side))?;
    Region::rectangle(Frame::PLANAR, square)
}

/// How far beyond the clients the sites of a process matter to these cases.
fn margin(process: Process, density: Density, cases: &[Case], travel: f64) -> f64 {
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
    fn new(
        process: Process,
        density: Density,
        clients: Option<&Clients>,
        margin: f64,
        first_round: f64,
    ) -> Result<Self> {
        let per_batch = (first_round / LANES as f64).max(LANES as f64);
        let reach = margin + 2.0 * process.correlation_length();
        let clients = match clients {
            Some(clients) => clients.clone(),
            None => window(density, reach, per_batch)?.into(),
        };
        // About one client a site balances the cost of a layout against that of its clients.
        let balanced = |area_km2: f64| {
            let sites = area_km2 * density.as_per_km2();
            per_batch / (per_batch / sites.max(MIN_CLIENTS_PER_LAYOUT)).ceil()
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
    fn draw_one<M: Measure>(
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
                over_region(measure, &sites, &grid, seed, progress)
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
}

impl<'a> Sampler<'a> {
    /// `travel` is how far a client may move, in metres, and `first_round` is the number of clients
    /// that the first round will have.
    pub(crate) fn new(
        layout: Layout<'a>,
        cases: &[Case],
        travel: f64,
        first_round: f64,
    ) -> Result<Self> {
        Self::with_margin(layout, first_round, |process, density| {
            margin(process, density, cases, travel)
        })
    }

    /// For clients at rest, who meet the sites through a radio link if there is one.
    pub(crate) fn at_rest(
        layout: Layout<'a>,
        cases: &[Case],
        radio: Option<&Radio>,
        first_round: f64,
    ) -> Result<Self> {
        Self::with_margin(layout, first_round, |process, density| match radio {
            Some(radio) => radio
                .reception
                .margin(density, |count| process.radius_holding(density, count)),
            None => margin(process, density, cases, 0.0),
        })
    }

    fn with_margin(
        layout: Layout<'a>,
        first_round: f64,
        margin: impl Fn(Process, Density) -> f64,
    ) -> Result<Self> {
        let (process, density, clients) = match layout {
            Layout::Fixed {
                sites,
                clients: Clients::Region(region),
            } => return Ok(Self::Strata { sites, region }),
            Layout::Fixed {
                sites,
                clients: Clients::Points(points),
            } => return Ok(Self::Passes { sites, points }),
            Layout::Fixed {
                sites,
                clients: Clients::Population(population),
            } => return Ok(Self::People { sites, population }),
            // With no window to count in, a binomial process is its limit in the whole plane.
            Layout::Random {
                process: Process::Binomial,
                density,
                clients: None,
            } => (Process::Poisson, density, None),
            Layout::Random {
                process,
                density,
                clients,
            } => (process, density, clients),
        };
        let layouts = Layouts::new(
            process,
            density,
            clients,
            margin(process, density),
            first_round,
        )?;
        Ok(Self::Layouts(Box::new(layouts)))
    }

    /// One round of about `clients` clients.
    pub(crate) fn draw<M: Measure>(
        &self,
        measure: &M,
        clients: f64,
        seed: u64,
        progress: &Progress,
    ) -> Result<Sums<M::Entry>> {
        let quiet = progress.only_cancelling();
        let repeat = |each: f64, once: &(dyn Fn(u64) -> Result<Sums<M::Entry>> + Sync)| {
            let count = LANES * ((clients / each / LANES as f64).round() as usize).max(1);
            let mut total = Sums::default();
            let collect = |index: u64, sums| total.add_to_lane(index as usize % LANES, &sums);
            in_order(
                0..count,
                count,
                progress,
                |index, _| once(subseed(seed, &[index])),
                collect,
            )?;
            Ok(total)
        };
        match self {
            Self::Strata { sites, region } => {
                over_region(measure, sites, &Grid::new(region, clients), seed, progress)
            }
            Self::People { sites, population } => {
                over_population(measure, sites, population, clients, seed, progress)
            }
            Self::Passes { sites, points } => repeat(points.points().len() as f64, &|seed| {
                over_points(measure, sites, points, seed, &quiet)
            }),
            Self::Layouts(layouts) => repeat(layouts.clients_each, &|seed| {
                layouts.draw_one(measure, seed, &quiet)
            }),
        }
    }

    /// The share of the clients that count as independent trials of a rare miss. Clients of one
    /// random layout who lie within `reach` metres of each other see the same holes.
    pub(crate) fn independence(&self, reach: f64) -> f64 {
        let of_points =
            |points: &ClientPoints| points.effective_count() / points.points().len() as f64;
        match self {
            Self::Strata { .. } | Self::People { .. } => 1.0,
            Self::Passes { points, .. } => of_points(points),
            Self::Layouts(layouts) => {
                let length = reach.min(layouts.margin) + layouts.process.correlation_length();
                let of_area = |area: f64| {
                    ((area / (length * length)).max(1.0) / layouts.clients_each).min(1.0)
                };
                match &layouts.clients {
                    Clients::Region(region) => of_area(region.area_km2() * 1e6),
                    Clients::Population(population) => of_area(population.effective_area()),
                    Clients::Points(_) => 1.0 / layouts.clients_each,
                }
            }
        }
    }
}
