//! Where the clients are.

use super::{Frame, Grid, Group, LANES, Point, Population, Rect, Region, Sites, hilbert_order};
use crate::error::require;
use crate::estimate::subseed;
use crate::{Density, Metres, Result};

/// The points at which a share of the clients is measured. Either gives it to about 1%.
const REGION_PROBES: f64 = 1000.0;
const POINT_PROBES: usize = 10_000;

/// The population over which wait and miss are averaged.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Clients {
    /// Uniform by true area.
    Region(Region),
    /// Given points with weights.
    Points(ClientPoints),
    /// People who are spread evenly within cells or districts.
    Population(Population),
}

/// Given client positions, each with a weight.
#[derive(Debug, Clone)]
pub struct ClientPoints {
    frame: Frame,
    points: Vec<Point>,
    weights: Vec<f64>,
}

impl ClientPoints {
    /// Equal points add up and weightless ones are dropped.
    ///
    /// # Errors
    /// Fails if a point is not finite, if a weight is negative or not finite, if no weight is left,
    /// or if the clients are too many.
    pub fn new(frame: Frame, clients: impl IntoIterator<Item = (Point, f64)>) -> Result<Self> {
        let mut all = vec![];
        for (point, weight) in clients {
            require!(
                (0.0..=1e100).contains(&weight),
                "a client's weight must be a number of 0 or more, not {weight}"
            );
            if weight > 0.0 {
                all.push((point.checked()?, weight));
            }
        }
        require!(!all.is_empty(), "there is no client with a weight above 0");
        require!(
            all.len() <= Sites::MAX,
            "{} clients are more than the limit of {}",
            all.len(),
            Sites::MAX
        );
        // Sorting first makes every sum independent of the order of the rows.
        all.sort_unstable_by(|a, b| {
            a.0.x
                .total_cmp(&b.0.x)
                .then(a.0.y.total_cmp(&b.0.y))
                .then(a.1.total_cmp(&b.1))
        });
        let (points, weights): (Vec<Point>, Vec<f64>) = all
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0, run.iter().map(|client| client.1).sum::<f64>()))
            .unzip();
        let total: f64 = weights.iter().sum();
        let (points, weights) = hilbert_order(&points)
            .into_iter()
            .map(|i| (points[i as usize], weights[i as usize] / total))
            .unzip();
        Ok(Self {
            frame,
            points,
            weights,
        })
    }

    /// The distinct positions, in spatial order.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Each position's share of the total weight.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// At most `count` weighted points that stand for all. They are picked at even steps of the
    /// summed weight, so a client with more than one step of it is never passed over.
    pub(crate) fn thinned(&self, count: usize) -> Vec<(Point, f64)> {
        let all = self
            .points
            .iter()
            .copied()
            .zip(self.weights.iter().copied());
        if self.points.len() <= count {
            return all.collect();
        }
        let steps_in = |weight: f64| (weight * count as f64).round();
        let mut passed = 0.0;
        let pick = |(point, weight): (Point, f64)| {
            let steps = steps_in(passed + weight) - steps_in(passed);
            passed += weight;
            (steps > 0.0).then_some((point, steps / count as f64))
        };
        all.filter_map(pick).collect()
    }

    /// The clients in a span of [`points`](Self::points), sixteen at a time.
    pub(crate) fn groups(&self, span: std::ops::Range<usize>) -> impl Iterator<Item = Group> {
        let runs = self.points[span.clone()]
            .chunks(LANES)
            .zip(self.weights[span].chunks(LANES));
        runs.map(|(points, weights)| {
            Group::of(&self.frame, points.len(), |lane| {
                (points[lane], weights[lane])
            })
        })
    }

    /// The number of equally weighted clients that would be as informative (Kish).
    pub(crate) fn effective_count(&self) -> f64 {
        1.0 / self
            .weights
            .iter()
            .map(|weight| weight * weight)
            .sum::<f64>()
    }
}

impl From<Region> for Clients {
    fn from(region: Region) -> Self {
        Self::Region(region)
    }
}

impl From<ClientPoints> for Clients {
    fn from(points: ClientPoints) -> Self {
        Self::Points(points)
    }
}

impl From<Population> for Clients {
    fn from(population: Population) -> Self {
        Self::Population(population)
    }
}

impl Clients {
    /// The plane that the clients are in.
    pub fn frame(&self) -> &Frame {
        match self {
            Self::Region(region) => region.frame(),
            Self::Points(points) => &points.frame,
            Self::Population(population) => population.frame(),
        }
    }

    /// The smallest rectangle around the clients.
    pub fn bounds(&self) -> Rect {
        match self {
            Self::Region(region) => region.bounds(),
            Self::Points(points) => Rect::around(points.points.iter().copied()),
            Self::Population(population) => population.bounds(),
        }
    }

    /// About `count` weighted points of a region or a population, or all of the given clients.
    pub(crate) fn sample(&self, count: f64, seed: u64) -> Vec<(Point, f64)> {
        match self {
            Self::Region(region) => Grid::sample(region, count, subseed(seed, &[u64::MAX])),
            Self::Population(population) => population.sample(count, subseed(seed, &[u64::MAX])),
            Self::Points(points) => points.thinned(usize::MAX),
        }
    }

    /// About `count` points of nearly one weight. A heavy client is there several times.
    pub(crate) fn equal_sample(&self, count: usize, seed: u64) -> Vec<(Point, f64)> {
        let Self::Points(points) = self else {
            return self.sample(count as f64, seed);
        };
        let (mut sample, mut passed) = (vec![], 0.0);
        for (&point, weight) in points.points.iter().zip(&points.weights) {
            passed += weight;
            sample.resize((passed * count as f64).round() as usize, (point, 1.0));
        }
        sample
    }

    /// The number of sites beyond `reach` metres of every client. People and very many points are
    /// sampled.
    pub(crate) fn unreached_sites(&self, sites: &Sites, reach: f64) -> Result<usize> {
        const PROBES: usize = 1_000_000;
        let those = |is_reached: &dyn Fn(Point) -> bool| {
            Ok(sites.points().iter().filter(|&&at| !is_reached(at)).count())
        };
        let probes = match self {
            Self::Region(region) => {
                return those(&|at| region.contains(at) || region.distance_to_edge(at) <= reach);
            }
            Self::Population(population) => population.sample(PROBES as f64, 0),
            Self::Points(points) => points.thinned(PROBES),
        };
        let probes = Sites::new(
            *self.frame(),
            probes.into_iter().map(|(at, _)| at).collect(),
        )?;
        those(&|at| {
            let nearest = probes.nearest_iter_squared(at).next();
            nearest.is_some_and(|(_, squared)| squared <= reach * reach)
        })
    }

    /// Those in a district, and their share of all; `None` if there is none.
    pub(crate) fn in_district(&self, district: &Region) -> Option<(Self, f64)> {
        match self {
            Self::Region(all) => Some((
                district.clone().into(),
                district.area_km2() / all.area_km2(),
            )),
            Self::Population(all) => {
                let inside = all.within(district).ok()?;
                let share = inside.people() / all.people();
                Some((inside.into(), share))
            }
            Self::Points(all) => {
                let weighted = all.points.iter().copied().zip(all.weights.iter().copied());
                let inside: Vec<_> = weighted
                    .filter(|(point, _)| district.contains(*point))
                    .collect();
                let share = inside.iter().map(|(_, weight)| weight).sum();
                Some((ClientPoints::new(all.frame, inside).ok()?.into(), share))
            }
        }
    }

    /// The density of sites inside the region, inside the hull of the points, or where any of a
    /// population lives; `None` if no site is there.
    ///
    /// # Errors
    /// Fails if the sites are in another frame.
    pub fn try_density_of(&self, sites: &Sites) -> Result<Option<Density>> {
        self.frame().check_same(sites.frame())?;
        Ok(match self {
            Self::Region(region) => sites.density_in(region),
            Self::Population(population) => population.density_of(sites),
            Self::Points(points) => Region::hull(points.frame, &points.points)
                .ok()
                .and_then(|hull| sites.density_in(&hull)),
        })
    }

    /// The share of clients with no site within `distance`, to about 1%.
    ///
    /// # Errors
    /// Fails if the sites are in another frame.
    pub fn try_share_farther_than(&self, sites: &Sites, distance: Metres) -> Result<f64> {
        self.frame().check_same(sites.frame())?;
        let nearest = |client| sites.nearest_iter_squared(client).next();
        Ok(self.share(|client| {
            nearest(client).is_none_or(|(_, squared)| squared.sqrt() > distance.get())
        }))
    }

    /// The share of clients outside `region` or within `distance` of its boundary, to about 1%.
    ///
    /// # Errors
    /// Fails if the region is in another frame.
    pub fn try_share_near_edge(&self, region: &Region, distance: Metres) -> Result<f64> {
        self.frame().check_same(region.frame())?;
        Ok(self.share(|client| {
            !region.contains(client) || region.distance_to_edge(client) < distance.get()
        }))
    }

    /// [`try_density_of`](Self::try_density_of), with `None` in place of its error.
    pub fn density_of(&self, sites: &Sites) -> Option<Density> {
        self.try_density_of(sites).ok()?
    }

    /// [`try_share_farther_than`](Self::try_share_farther_than), with NaN in place of its error.
    pub fn share_farther_than(&self, sites: &Sites, distance: Metres) -> f64 {
        self.try_share_farther_than(sites, distance)
            .unwrap_or(f64::NAN)
    }

    /// [`try_share_near_edge`](Self::try_share_near_edge), with NaN in place of its error.
    pub fn share_near_edge(&self, region: &Region, distance: Metres) -> f64 {
        self.try_share_near_edge(region, distance)
            .unwrap_or(f64::NAN)
    }

    fn share(&self, counts: impl Fn(Point) -> bool) -> f64 {
        let probes = match self {
            Self::Region(region) => Grid::sample(region, REGION_PROBES, 0),
            Self::Points(points) => points.thinned(POINT_PROBES),
            Self::Population(population) => population.sample(REGION_PROBES, 0),
        };
        let counted: f64 = probes
            .iter()
            .filter(|(point, _)| counts(*point))
            .map(|(_, weight)| weight)
            .sum();
        counted / probes.iter().map(|(_, weight)| weight).sum::<f64>()
    }

    /// Checks that the sites share the clients' plane and that distances up to `reach` are accurate
    /// in it.
    pub(crate) fn check_against(&self, sites: &Sites, reach: f64) -> Result<()> {
        self.frame().check_same(sites.frame())?;
        sites.check_accuracy(self.bounds(), reach)
    }
}
