//! The questions that moving devices ask of their area.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use rand::RngExt;
use rand_distr::{UnitCircle, UnitDisc};

use super::Area;
use crate::Result;
use crate::error::{positive, require};
use crate::estimate::Stream;
use crate::geometry::{Point, Rays, Region};

/// Devices move in the plane. Up to this scale, their distances are off by 0.1% at most.
const MAX_PLANAR_SCALE: f64 = 1.001;

/// A crossing within this share of the diameter is that of the edge on which a device starts.
const AT_START: f64 = 1e-9;

/// A checked [`Area`] that has an edge.
pub(super) enum Domain<'a> {
    Disc(f64),
    Region(&'a Region, Box<Boundary>),
}

/// So many equal steps along the boundary for each edge, so that few steps have a corner.
const STEPS_PER_EDGE: usize = 4;

pub(super) struct Boundary {
    edges: Vec<Edge>,
    /// For each step along the boundary, the edge in which it starts.
    first_edges: Vec<u32>,
    /// The centre and the radius of a circle around it.
    circle: (Point, f64),
    /// Made once a device crosses the region.
    rays: OnceLock<Rays>,
}

impl Boundary {
    /// There must be an edge.
    fn new(edges: Vec<Edge>, centre: Point) -> Self {
        let squared = edges.iter().map(|edge| edge.from.squared_distance(centre));
        let (steps, length) = (STEPS_PER_EDGE * edges.len(), edges[edges.len() - 1].end);
        let first_edge = |step: usize| {
            let along = step as f64 / steps as f64 * length;
            edges.partition_point(|edge| edge.end <= along) as u32
        };
        Self {
            first_edges: (0..steps).map(first_edge).collect(),
            circle: (centre, squared.fold(0.0, f64::max).sqrt()),
            rays: OnceLock::new(),
            edges,
        }
    }

    /// The edge at a share of the way round, below 1, and the metres from there to its end.
    fn edge_at(&self, share: f64) -> (Edge, f64) {
        let last = self.edges.len() - 1;
        let along = share * self.edges[last].end;
        let mut index = self.first_edges[(share * self.first_edges.len() as f64) as usize] as usize;
        while index < last && self.edges[index].end <= along {
            index += 1;
        }
        (self.edges[index], self.edges[index].end - along)
    }
}

/// The distances along a heading at which a circle is entered and left; NaN if it is missed.
fn through_circle((centre, radius): (Point, f64), from: Point, heading: Point) -> [f64; 2] {
    let middle = -((from.x - centre.x) * heading.x + (from.y - centre.y) * heading.y);
    let half = (middle * middle + radius * radius - from.squared_distance(centre)).sqrt();
    [middle - half, middle + half]
}

/// A straight part of a region's boundary.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    from: Point,
    to: Point,
    /// The length of the boundary up to its end.
    end: f64,
}

pub(super) fn any_heading(rng: &mut Stream) -> Point {
    let [x, y] = rng.sample(UnitCircle);
    Point::new(x, y)
}

pub(super) fn moved(from: Point, heading: Point, distance: f64) -> Point {
    Point::new(from.x + distance * heading.x, from.y + distance * heading.y)
}

impl<'a> Domain<'a> {
    pub(super) fn new(area: &'a Area) -> Result<Option<Self>> {
        Ok(match area {
            Area::Disc(radius) => {
                require!(
                    positive("radius", radius.get())? >= 1e-6,
                    "`radius` must be at least a micrometre"
                );
                Some(Self::Disc(radius.get()))
            }
            Area::Region(region) => {
                region.check_compact()?;
                require!(
                    region.frame().largest_scale(region.bounds()) < MAX_PLANAR_SCALE,
                    "`region` is too large a part of the globe for one cell"
                );
                let mut length = 0.0;
                let edge = |ends: &[Point]| {
                    length += ends[0].squared_distance(ends[1]).sqrt();
                    Edge {
                        from: ends[0],
                        to: ends[1],
                        end: length,
                    }
                };
                let edges: Vec<Edge> = region
                    .rings()
                    .iter()
                    .flat_map(|ring| ring.windows(2))
                    .map(edge)
                    .collect();
                let boundary = Boundary::new(edges, region.bounds().centre());
                Some(Self::Region(region, Box::new(boundary)))
            }
            Area::Unbounded => None,
        })
    }

    #[inline(always)]
    pub(super) fn random_point(&self, rng: &mut Stream) -> Point {
        match self {
            Self::Disc(radius) => {
                let [x, y]: [f64; 2] = rng.sample(UnitDisc);
                Point::new(radius * x, radius * y)
            }
            Self::Region(region, _) => region.random_point(rng),
        }
    }

    pub(super) fn contains(&self, point: Point) -> bool {
        match self {
            Self::Disc(radius) => point.squared_distance(Point::default()) <= radius * radius,
            Self::Region(region, _) => region.contains(point),
        }
    }

    /// No two points are farther apart.
    pub(super) fn diameter(&self) -> f64 {
        match self {
            Self::Disc(radius) => 2.0 * radius,
            Self::Region(region, _) => region.bounds().diagonal(),
        }
    }

    /// Devices that enter per unit of time, for each device inside at unit speed: the flux of
    /// isotropic movement.
    pub(super) fn entry_rate(&self) -> f64 {
        let (perimeter, area) = match self {
            Self::Disc(radius) => (TAU * radius, PI * radius * radius),
            Self::Region(region, boundary) => (
                boundary.edges.last().map_or(0.0, |edge| edge.end),
                region.area_km2() * 1e6,
            ),
        };
        perimeter / (PI * area)
    }

    /// A uniform point of the edge, and a heading whose chance is in proportion to its cosine with
    /// the inward normal.
    pub(super) fn entry(&self, rng: &mut Stream) -> (Point, Point) {
        let (point, inward) = match self {
            Self::Disc(radius) => {
                let inward = any_heading(rng);
                (moved(Point::default(), inward, -radius), inward)
            }
            Self::Region(_, boundary) => {
                let (Edge { from: a, to: b, .. }, left) = boundary.edge_at(rng.random());
                let length = a.squared_distance(b).sqrt();
                (
                    b.towards(a, left / length),
                    Point::new((a.y - b.y) / length, (b.x - a.x) / length),
                )
            }
        };
        let sin = 2.0 * rng.random::<f64>() - 1.0;
        let cos = (1.0 - sin * sin).sqrt();
        (
            point,
            Point::new(
                cos * inward.x - sin * inward.y,
                sin * inward.x + cos * inward.y,
            ),
        )
    }

    /// The distances along a heading at which the edge is crossed, up to `length`, in no order.
    pub(super) fn crossings(
        &self,
        from: Point,
        heading: Point,
        length: f64,
        mut visit: impl FnMut(f64),
    ) {
        match self {
            Self::Disc(radius) => {
                through_circle((Point::default(), *radius), from, heading)
                    .into_iter()
                    .filter(|at| (0.0..=length).contains(at))
                    .for_each(visit);
            }
            Self::Region(region, _) => region
                .crossings(from, moved(from, heading, length))
                .for_each(|share| visit(share * length)),
        }
    }

    /// A distance that the [`exit_distance`](Self::exit_distance) does not pass, where that is much
    /// quicker to find.
    pub(super) fn exit_bound(&self, from: Point, heading: Point) -> Option<f64> {
        match self {
            Self::Disc(_) => None,
            Self::Region(_, boundary) => {
                Some(through_circle(boundary.circle, from, heading)[1].max(0.0))
            }
        }
    }

    /// How far a device inside, or just entering, gets along a heading before it leaves.
    pub(super) fn exit_distance(&self, from: Point, heading: Point) -> f64 {
        let (mut nearest, diameter) = (f64::INFINITY, self.diameter());
        if let Self::Region(region, boundary) = self {
            let rays = boundary.rays.get_or_init(|| Rays::new(region));
            return rays
                .first_edge(from, heading, AT_START * diameter)
                .unwrap_or(0.0);
        }
        self.crossings(from, heading, 1.01 * diameter, |at| {
            nearest = if at > AT_START * diameter {
                nearest.min(at)
            } else {
                nearest
            }
        });
        if nearest.is_finite() { nearest } else { 0.0 }
    }
}
