//! Draws clients, and layouts where they are random, so that the sixteen lanes of the sums are independent batches.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Case;
use super::average::TAIL_TOLERANCE;
use super::scene::Layout;
use super::sums::{Measure, Sums};
use crate::estimate::{stream, subseed};
use crate::geometry::{ClientPoints, Clients, Frame, Grid, LANES, Point, Rect, Region, Sites};
use crate::process::Process;
use crate::{Density, Progress, Result};

/// Given clients in one unit of work.
const POINTS_PER_BLOCK: usize = 16_384;
/// Units of work whose sums are held at once.
const IN_FLIGHT: usize = 512;
/// Sites under the window of a process, unless its margin asks for more. So small a tree stays in the cache.
const SITES_PER_LAYOUT: f64 = 4096.0;

pub(super) enum Sampler<'a> {
    /// Fixed sites: every grid cell holds one client of each batch.
    Strata {
        sites: &'a Sites,
        region: &'a Region,
    },
    /// Fixed sites and given clients: each batch is made of whole passes over them.
    Passes {
        sites: &'a Sites,
        points: &'a ClientPoints,
    },
    /// Each batch is made of layouts of its own.
    Layouts(Box<Layouts>),
}

pub(super) struct Layouts {
    process: Process,
    density: Density,
    clients: Clients,
    clients_each: f64,
    /// How far beyond the clients the sites are drawn.
    margin: f64,
}

/// Sums units of work in parallel, and hands the results over in order. Memory does not grow with their number.
fn in_order<T: Send>(
    units: impl Iterator<Item = T>,
    (count, progress): (usize, &Progress),
    work: impl Fn(u64, T) -> Result<Sums> + Sync,
    mut collect: impl FnMut(u64, &Sums),
) -> Result<()> {
    let (mut units, done) = ((0..).zip(units).peekable(), AtomicUsize::new(0));
    while units.peek().is_some() {
        let next: Vec<(u64, T)> = units
            .by_ref()
            .take(IN_FLIGHT.min(32 * rayon::current_num_threads()))
            .collect();
        let finish = |(index, unit)| {
            let sums = work(index, unit)?;
            progress.report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count as f64)?;
            Ok((index, sums))
        };
        let results: Vec<Result<(u64, Sums)>> =
            next.into_par_iter().with_max_len(1).map(finish).collect();
        for result in results {
            let (index, sums) = result?;
            collect(index, &sums);
        }
    }
    Ok(())
}

fn over_region(
    measure: &dyn Measure,
    sites: &Sites,
    grid: &Grid,
    seed: u64,
    progress: &Progress,
) -> Result<Sums> {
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
        (grid.blocks().count(), progress),
        work,
        |_, sums| total.add(sums),
    )?;
    Ok(total)
}

/// One pass over given clients.
pub(super) fn over_points(
    measure: &dyn Measure,
    sites: &Sites,
    points: &ClientPoints,
    seed: u64,
    progress: &Progress,
) -> Result<Sums> {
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
        (len.div_ceil(POINTS_PER_BLOCK), progress),
        work,
        |_, sums| total.add(sums),
    )?;
    Ok(total)
}

impl<'a> Sampler<'a> {
    /// `first_round` is the number of clients that the first round will have.
    pub(super) fn new(layout: Layout<'a>, cases: &[Case], first_round: f64) -> Result<Self> {
        let (process, density, clients) = match layout {
            Layout::Fixed {
                sites,
                clients: Clients::Region(region),
            } => return Ok(Self::Strata { sites, region }),
            Layout::Fixed {
                sites,
                clients: Clients::Points(points),
            } => return Ok(Self::Passes { sites, points }),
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
        let needed = |case: &Case| {
            case.reach()
                .min(process.radius_holding(density, case.depth(TAIL_TOLERANCE) as f64))
        };
        let margin = cases.iter().map(needed).fold(0.0, f64::max);
        let per_batch = (first_round / LANES as f64).max(LANES as f64);
        let clients = match clients {
            Some(clients) => clients.clone(),
            None => {
                let wide = (8.0 * (margin + 2.0 * process.correlation_length())).powi(2)
                    * density.per_m2();
                let sites = wide
                    .clamp(SITES_PER_LAYOUT, 1e6)
                    .min(per_batch.max(wide / 16.0));
                let side = (sites / density.per_m2()).sqrt();
                Region::rectangle(
                    Frame::PLANAR,
                    Rect::new(Point::default(), Point::new(side, side))?,
                )?
                .into()
            }
        };
        let clients_each = match &clients {
            // About one client a site balances the cost of a layout against that of its clients.
            Clients::Region(region) => {
                let balanced = (region.area_km2() * density.as_per_km2()).max(64.0);
                per_batch / (per_batch / balanced).ceil()
            }
            Clients::Points(points) => points.points().len() as f64,
        };
        Ok(Self::Layouts(Box::new(Layouts {
            process,
            density,
            clients,
            clients_each,
            margin,
        })))
    }

    /// One round of about `clients` clients.
    pub(super) fn draw(
        &self,
        measure: &dyn Measure,
        clients: f64,
        seed: u64,
        progress: &Progress,
    ) -> Result<Sums> {
        let quiet = progress.only_cancelling();
        let repeat = |each: f64, once: &(dyn Fn(u64) -> Result<Sums> + Sync)| {
            let count = LANES * ((clients / each / LANES as f64).round() as usize).max(1);
            let mut total = Sums::default();
            let collect = |index: u64, sums: &Sums| total.add_to_lane(index as usize % LANES, sums);
            in_order(
                0..count,
                (count, progress),
                |index, _| once(subseed(seed, &[index])),
                collect,
            )?;
            Ok(total)
        };
        match self {
            Self::Strata { sites, region } => {
                over_region(measure, sites, &Grid::new(region, clients), seed, progress)
            }
            Self::Passes { sites, points } => repeat(points.points().len() as f64, &|seed| {
                over_points(measure, sites, points, seed, &quiet)
            }),
            Self::Layouts(layouts) => repeat(layouts.clients_each, &|seed| {
                let Layouts {
                    process,
                    density,
                    clients,
                    clients_each,
                    margin,
                } = layouts.as_ref();
                let points =
                    process.draw_around(*density, clients.bounds(), 1.001 * margin, seed)?;
                let sites = Sites::new(*clients.frame(), points)?;
                let seed = subseed(seed, &[u64::MAX]);
                match clients {
                    Clients::Region(region) => over_region(
                        measure,
                        &sites,
                        &Grid::new(region, *clients_each),
                        seed,
                        &quiet,
                    ),
                    Clients::Points(points) => over_points(measure, &sites, points, seed, &quiet),
                }
            }),
        }
    }

    /// The share of the clients that count as independent trials of a rare miss. Clients of one random layout who lie
    /// within range of each other see the same holes.
    pub(super) fn independence(&self, case: &Case) -> f64 {
        let of_points =
            |points: &ClientPoints| points.effective_count() / points.points().len() as f64;
        match self {
            Self::Strata { .. } => 1.0,
            Self::Passes { points, .. } => of_points(points),
            Self::Layouts(layouts) => {
                let length =
                    case.range.get().min(layouts.margin) + layouts.process.correlation_length();
                match &layouts.clients {
                    Clients::Region(region) => ((region.area_km2() * 1e6 / (length * length))
                        .max(1.0)
                        / layouts.clients_each)
                        .min(1.0),
                    Clients::Points(_) => 1.0 / layouts.clients_each,
                }
            }
        }
    }
}
