//! Draws clients, and layouts where they are random, so that the sixteen lanes of the sums are
//! independent batches.

use super::Case;
use super::layouts::{Layouts, Search, margin};
use super::passes::{over_points, over_population, over_region};
use super::radio::Radio;
use super::scene::Layout;
use super::sums::{Measure, Sums};
use crate::effort::in_order;
use crate::estimate::subseed;
use crate::geometry::{ClientPoints, Clients, Grid, LANES, Population, Region, Sites};
use crate::process::Process;
use crate::{Density, Progress, Result};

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

impl<'a> Sampler<'a> {
    /// `travel` is how far a client may move, in metres, and `first_round` is the number of clients
    /// that the first round will have.
    pub(crate) fn new(
        layout: Layout<'a>,
        cases: &[Case],
        travel: f64,
        first_round: f64,
    ) -> Result<Self> {
        Self::with_search(layout, first_round, |process, density| {
            Search::within(margin(process, density, cases, travel))
        })
    }

    /// For clients at rest, who meet the sites through a radio link if there is one.
    pub(crate) fn at_rest(
        layout: Layout<'a>,
        cases: &[Case],
        radio: Option<&Radio>,
        first_round: f64,
    ) -> Result<Self> {
        Self::with_search(layout, first_round, |process, density| {
            Search::within(match radio {
                Some(radio) => radio
                    .reception
                    .margin(density, |count| process.radius_holding(density, count)),
                None => margin(process, density, cases, 0.0),
            })
        })
    }

    /// `search` says what the clients of a process need.
    pub(super) fn with_search(
        layout: Layout<'a>,
        first_round: f64,
        search: impl Fn(Process, Density) -> Search,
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
            search(process, density),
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
            Self::Layouts(layouts) => layouts.independence(reach),
        }
    }
}
