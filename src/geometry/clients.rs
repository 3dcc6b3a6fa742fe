//! Where the clients are.

use super::{Frame, Grid, Group, LANES, Point, Rect, Region, Sites, hilbert_order};
use crate::error::require;
use crate::{Density, Metres, Result};

/// The population over which wait and miss are averaged.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Clients {
    /// Uniform by true area.
    Region(Region),
    /// Given points with weights.
    Points(ClientPoints),
}

/// Given client positions, each with a weight.
#[derive(Debug, Clone)]
pub struct ClientPoints {
    frame: Frame,
    points: Vec<Point>,
    weights: Vec<f64>,
}

impl ClientPoints {
    /// Equal points add up and weightless ones are dropped. Fails on a negative weight, or if no weight is left.
    pub fn new(frame: Frame, clients: impl IntoIterator<Item = (Point, f64)>) -> Result<Self> {
        let mut all = vec![];
        for (point, weight) in clients {
            require!((0.0..=1e100).contains(&weight), "a client's weight must be a number of 0 or more, not {weight}");
            if weight > 0.0 {
                all.push((point.checked()?, weight));
            }
        }
        require!(!all.is_empty(), "there is no client with a weight above 0");
        require!(all.len() <= Sites::MAX, "{} clients are more than the limit of {}", all.len(), Sites::MAX);
        // Sorting first makes every sum independent of the order of the rows.
        all.sort_unstable_by(|a, b| a.0.x.total_cmp(&b.0.x).then(a.0.y.total_cmp(&b.0.y)).then(a.1.total_cmp(&b.1)));
        let (points, weights): (Vec<Point>, Vec<f64>) = all
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0, run.iter().map(|client| client.1).sum::<f64>()))
            .unzip();
        let total: f64 = weights.iter().sum();
        let (points, weights) =
            hilbert_order(&points).into_iter().map(|i| (points[i as usize], weights[i as usize] / total)).unzip();
        Ok(Self { frame, points, weights })
    }

    /// The distinct positions, in spatial order.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Each position's share of the total weight.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The clients in a span of [`points`](Self::points), sixteen at a time.
    pub(crate) fn groups(&self, span: std::ops::Range<usize>) -> impl Iterator<Item = Group> {
        let runs = self.points[span.clone()].chunks(LANES).zip(self.weights[span].chunks(LANES));
        runs.map(|(points, weights)| Group::of(&self.frame, points.len(), |lane| (points[lane], weights[lane])))
    }

    /// The number of equally weighted clients that would be as informative (Kish).
    pub(crate) fn effective_count(&self) -> f64 {
        1.0 / self.weights.iter().map(|weight| weight * weight).sum::<f64>()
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

impl Clients {
    /// The plane that the clients are in.
    pub fn frame(&self) -> &Frame {
        match self {
            Self::Region(region) => region.frame(),
            Self::Points(points) => &points.frame,
        }
    }

    /// The smallest rectangle around the clients.
    pub fn bounds(&self) -> Rect {
        match self {
            Self::Region(region) => region.bounds(),
            Self::Points(points) => Rect::around(points.points.iter().copied()),
        }
    }

    /// The density of sites inside the region, or inside the hull of the points; `None` if no site is there.
    pub fn density_of(&self, sites: &Sites) -> Option<Density> {
        match self {
            Self::Region(region) => sites.density_in(region),
            Self::Points(points) => sites.density_in(&Region::hull(points.frame, &points.points).ok()?),
        }
    }

    /// The share of clients with no site within `distance`, to about 1%.
    pub fn share_farther_than(&self, sites: &Sites, distance: Metres) -> f64 {
        self.share(|client| sites.squared_outwards(client).next().is_none_or(|(_, gap)| gap.sqrt() > distance.get()))
    }

    /// The share of clients outside `region` or within `distance` of its boundary, to about 1%.
    pub fn share_near_edge(&self, region: &Region, distance: Metres) -> f64 {
        self.share(|client| !region.contains(client) || region.distance_to_edge(client) < distance.get())
    }

    fn share(&self, counts: impl Fn(Point) -> bool) -> f64 {
        const PROBES: usize = 1000;
        let probes = match self {
            Self::Region(region) => Grid::sample(region, PROBES as f64, 0),
            Self::Points(ClientPoints { points, weights, .. }) => points
                .iter()
                .copied()
                .zip(weights.iter().copied())
                .step_by(points.len().div_ceil(10 * PROBES))
                .collect(),
        };
        let counted: f64 = probes.iter().filter(|(point, _)| counts(*point)).map(|(_, weight)| weight).sum();
        counted / probes.iter().map(|(_, weight)| weight).sum::<f64>()
    }

    /// Checks that the sites share the clients' plane and that distances up to `reach` are accurate in it.
    pub(crate) fn check_against(&self, sites: &Sites, reach: f64) -> Result<()> {
        require!(self.frame() == sites.frame(), "the clients and the sites must be in the same frame");
        sites.check_accuracy(self.bounds(), reach)
    }
}
