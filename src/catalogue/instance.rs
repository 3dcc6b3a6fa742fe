//! One layout of caches with its clients: the given one, or a draw of the process.

use std::borrow::Cow;
use std::f64::consts::PI;

use super::question::Question;
use crate::coverage::{Classes, client_classes};
use crate::error::require;
use crate::estimate::subseed;
use crate::evaluate::{Case, Layout, MARGIN_SLACK, Scene};
use crate::geometry::{Clients, Frame, Point, Rect, Region, Sites, hilbert_order};
use crate::number::length;
use crate::process::Process;
use crate::{Density, Estimate, Progress, Result};

/// The most sites that a client may have within reach, on average.
pub(super) const MAX_IN_REACH: f64 = 2000.0;
/// The clients from which that number is estimated.
const PROBES: usize = 200;
/// A torus has a side of so many reaches, and at least so many sites.
const REACHES_PER_SIDE: f64 = 6.0;
const MIN_SITES: f64 = 200.0;
/// The limits of a sample of clients, and of their sites in range together.
const MIN_POINTS: f64 = 4096.0;
const MAX_POINTS: f64 = 4e6;
const MAX_POINTS_PER_CACHE: f64 = 2000.0;
const MAX_LINKS: f64 = 2e7;

/// What the rows of one range have in common.
pub(super) struct Setting<'a> {
    pub scene: &'a Scene<'a>,
    pub question: &'a Question,
    /// The range, the cap and the exponent.
    pub distances: Case,
    /// About how many sites a client has within reach.
    in_reach: f64,
}

impl<'a> Setting<'a> {
    pub fn new(scene: &'a Scene<'a>, question: &'a Question, distances: Case) -> Result<Self> {
        let reach = distances.reach();
        let in_reach = match scene.layout {
            _ if distances.min_sinr.is_some() => 0.0,
            Layout::Random { density, .. } => density.per_m2() * PI * reach * reach,
            Layout::Fixed { sites, clients } => {
                let (probes, mut found) = (clients.equal_sample(PROBES, 0), 0.0);
                probes
                    .iter()
                    .for_each(|&(at, _)| sites.within(at, reach, |_, _| found += 1.0));
                found / probes.len().max(1) as f64
            }
        };
        require!(
            in_reach <= MAX_IN_REACH,
            "a client has about {in_reach:.0} sites within {}, and a catalogue is limited to {MAX_IN_REACH}; lower `range` and `cap`",
            length(reach)
        );
        Ok(Self {
            scene,
            question,
            distances,
            in_reach,
        })
    }

    pub fn range(&self) -> f64 {
        self.distances.range.get()
    }

    pub fn is_random(&self) -> bool {
        matches!(self.scene.layout, Layout::Random { .. })
    }

    /// Whether the clients end somewhere, as they do not on a torus.
    pub fn has_edges(&self) -> bool {
        self.scene.clients().is_some()
    }

    /// The given layout, or the process's draw of this index.
    pub fn instance(&self, seed: u64, index: u64) -> Result<Instance<'a>> {
        let (seed, reach) = (subseed(seed, &[u64::MAX, index]), self.distances.reach());
        match self.scene.layout {
            Layout::Fixed { sites, clients } => Ok(Instance::plain(Cow::Borrowed(sites), clients)),
            Layout::Random {
                process,
                density,
                clients: Some(clients),
            } => {
                let points =
                    process.draw_around(density, clients.bounds(), MARGIN_SLACK * reach, seed)?;
                Ok(Instance::plain(
                    Cow::Owned(Sites::new(*clients.frame(), points)?),
                    clients,
                ))
            }
            Layout::Random {
                process,
                density,
                clients: None,
            } => Instance::torus(process, density, reach, seed),
        }
    }

    /// How many clients to sample, so that a disc of the range has `per_disc` and a cache `per_cache`.
    pub fn sample_size(&self, instance: &Instance, per_disc: f64, per_cache: f64) -> usize {
        let discs = |km2: f64| 1e6 * km2 / (PI * self.range().powi(2));
        let wanted = match &*instance.clients {
            Clients::Region(region) => discs(region.area_km2()),
            Clients::Population(people) => discs(people.area_km2()),
            Clients::Points(points) => return points.points().len().max(MIN_POINTS as usize),
        };
        let wanted = wanted * per_disc.max(per_cache * self.in_reach);
        let wanted = wanted.min(MAX_POINTS_PER_CACHE * instance.caches() as f64);
        wanted.clamp(MIN_POINTS, MAX_POINTS.min(MAX_LINKS / self.in_reach)) as usize
    }

    /// The mean of a value over runs, each with the mean number of sites that its clients had in
    /// range. That number's true mean is known for a process, which takes out most of the noise.
    pub fn mean(&self, runs: impl Iterator<Item = (f64, f64)>) -> Estimate {
        let (values, in_range): (Vec<f64>, Vec<f64>) = runs.unzip();
        match self.scene.layout {
            _ if values.iter().all(|&value| value == values[0]) => Estimate::exact(values[0]),
            Layout::Random { density, .. } => Estimate::with_control(
                &values,
                &in_range,
                density.per_m2() * PI * self.range().powi(2),
            ),
            Layout::Fixed { .. } => Estimate::of_batches(&values),
        }
    }
}

/// Caches are numbered in spatial order. On a torus, a cache near the edge stands at several sites.
pub(super) struct Instance<'a> {
    pub sites: Cow<'a, Sites>,
    pub cache_at: Vec<u32>,
    /// Each cache's first site.
    pub site_of: Vec<u32>,
    /// Those who make the requests.
    pub clients: Cow<'a, Clients>,
    /// Those who count, if not all: away from the seam of a torus, the pattern is the true one.
    pub inner: Option<Clients>,
}

fn ranks(order: &[u32]) -> Vec<u32> {
    let mut ranks = vec![0; order.len()];
    order
        .iter()
        .zip(0..)
        .for_each(|(&index, rank)| ranks[index as usize] = rank);
    ranks
}

impl<'a> Instance<'a> {
    fn plain(sites: Cow<'a, Sites>, clients: &'a Clients) -> Self {
        let site_of = hilbert_order(sites.points());
        Self {
            sites,
            cache_at: ranks(&site_of),
            site_of,
            clients: Cow::Borrowed(clients),
            inner: None,
        }
    }

    /// A square whose edges are joined, so that every cache has clients and neighbours all round.
    fn torus(process: Process, density: Density, reach: f64, seed: u64) -> Result<Self> {
        let has_no_seam = matches!(process, Process::Poisson | Process::Binomial);
        let process = if has_no_seam {
            Process::Poisson
        } else {
            process
        };
        let side = (REACHES_PER_SIDE * reach).max((MIN_SITES / density.per_m2()).sqrt());
        let square = Rect::new(Point::default(), Point::new(side, side))?;
        let mut points = process.draw(density, square, seed)?;
        let site_of = hilbert_order(&points);
        let (mut cache_at, around) = (ranks(&site_of), square.grown(reach));
        let shifts = [-side, 0.0, side].map(|x| [-side, 0.0, side].map(|y| (x, y)));
        for site in 0..site_of.len() {
            for &(x, y) in shifts
                .as_flattened()
                .iter()
                .filter(|&&shift| shift != (0.0, 0.0))
            {
                let copy = Point::new(points[site].x + x, points[site].y + y);
                if around.contains(copy) {
                    points.push(copy);
                    cache_at.push(cache_at[site]);
                }
            }
        }
        let clients_in = |rect| Region::rectangle(Frame::PLANAR, rect).map(Clients::from);
        Ok(Self {
            sites: Cow::Owned(Sites::new(Frame::PLANAR, points)?),
            cache_at,
            site_of,
            clients: Cow::Owned(clients_in(square)?),
            inner: (!has_no_seam)
                .then(|| clients_in(square.grown(-reach)))
                .transpose()?,
        })
    }

    pub fn caches(&self) -> usize {
        self.site_of.len()
    }

    pub fn counted(&self) -> &Clients {
        self.inner.as_ref().unwrap_or(&self.clients)
    }

    /// Replaces `found` with the caches within `radius` and their squared distances, nearest first.
    pub fn find(&self, client: Point, radius: f64, found: &mut Vec<(f64, u32)>) {
        found.clear();
        self.sites.within(client, radius, |site, squared| {
            found.push((squared, site as u32))
        });
        found.sort_unstable_by_key(|&(squared, site)| (squared.to_bits(), site));
        found
            .iter_mut()
            .for_each(|(_, site)| *site = self.cache_at[*site as usize]);
    }

    /// Some clients by the caches that they have in range.
    pub fn classes(
        &self,
        clients: &Clients,
        range: f64,
        seed: u64,
        progress: &Progress,
    ) -> Result<Classes> {
        let (all, sampled) = client_classes(
            &self.sites,
            Some(&self.cache_at),
            clients,
            range,
            seed,
            progress,
        )?;
        Ok(Classes::new(all, sampled, 1, self.caches()))
    }
}
