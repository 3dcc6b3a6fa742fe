//! Boxes that leave out the sites which lie far from the rest.

use super::bounds::Bounds;
use crate::geometry::{Point, Sites};
use crate::{Metres, Result};

/// Among fewer sites than this, none is called a stray.
const MIN_SITES: usize = 10;
/// The sites that the median position is taken from.
const PROBES: usize = 10_000;
/// Distances from it are counted in rings, so many to a doubling, and so many in all.
const RINGS_PER_DOUBLING: f64 = 8.0;
const RINGS: usize = 400;
/// The edges of a box are round to this many parts of a degree, about 100 m.
const STEPS_PER_DEGREE: f64 = 1000.0;

/// A run of empty rings that parts the strays from the rest.
struct Gap {
    rings: usize,
    /// The share of the sites that must lie within it.
    share: f64,
}

/// A factor of 3 after the bulk of the sites, or else one of 1.7 after nearly all.
const GAPS: [Gap; 2] = [
    Gap {
        rings: 13,
        share: 0.4,
    },
    Gap {
        rings: 6,
        share: 0.95,
    },
];

/// A box around the sites that lie together.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Core {
    pub bbox: Bounds,
    /// The number of the other sites.
    pub outside: usize,
}

/// In degrees, or in metres for planar sites, as a box is.
fn position(sites: &Sites, point: &Point) -> [f64; 2] {
    sites
        .frame()
        .unproject(*point)
        .map_or([point.x, point.y], |at| [at.lon(), at.lat()])
}

/// A box around some of the sites, with round edges as a user would type them.
pub(crate) fn box_around<'a>(
    sites: &Sites,
    points: impl Iterator<Item = &'a Point>,
) -> Option<Bounds> {
    let is_degrees = sites.frame().is_georeferenced();
    let exact = Bounds::around(points.map(|point| position(sites, point)), is_degrees)?;
    let steps = if is_degrees { STEPS_PER_DEGREE } else { 1.0 };
    let down = |edge: f64| ((edge * steps).ceil() - 1.0) / steps;
    let up = |edge: f64| ((edge * steps).floor() + 1.0) / steps;
    let [west, south, east, north] = exact.edges();
    Some(Bounds::from_edges([
        down(west),
        down(south),
        up(east),
        up(north),
    ]))
}

pub(crate) fn sites_within(sites: &Sites, bbox: Bounds) -> Result<Sites> {
    let inside = sites
        .points()
        .iter()
        .filter(|site| bbox.contains(position(sites, site)));
    Sites::new(*sites.frame(), inside.copied().collect())
}

/// The largest cluster of sites that no gap of about `gap` parts.
pub(crate) fn largest_cluster(sites: &Sites, gap: Metres) -> Option<Core> {
    let bbox = box_around(sites, sites.largest_cluster(gap.get()).iter())?;
    let outside = sites
        .points()
        .iter()
        .filter(|site| !bbox.contains(position(sites, site)));
    Some(Core {
        bbox,
        outside: outside.count(),
    })
}

fn median_position(points: &[Point]) -> Point {
    let median = |axis: fn(&Point) -> f64| {
        let mut values: Vec<f64> = points
            .iter()
            .step_by(points.len() / PROBES + 1)
            .map(axis)
            .collect();
        let middle = values.len() / 2;
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    Point::new(median(|point| point.x), median(|point| point.y))
}

/// The sites within a wide empty ring, if one parts most of them from some far ones.
pub(crate) fn before_gap(sites: &Sites) -> Option<Core> {
    let points = sites.points();
    let centre = (points.len() >= MIN_SITES).then(|| median_position(points))?;
    let ring_of = |point: &Point| {
        let doublings = 0.5 * point.squared_distance(centre).log2();
        ((RINGS_PER_DOUBLING * doublings) as usize).min(RINGS - 1)
    };
    let mut counts = [0; RINGS];
    points.iter().for_each(|point| counts[ring_of(point)] += 1);
    let filled: Vec<usize> = (0..RINGS).filter(|&ring| counts[ring] > 0).collect();
    let within = |ring: usize| counts[..=ring].iter().sum::<usize>();
    let last_before = |gap: &Gap| {
        let is_gap = |pair: &&[usize]| {
            pair[1] - pair[0] > gap.rings
                && within(pair[0]) as f64 >= gap.share * points.len() as f64
        };
        filled.windows(2).find(is_gap).map(|pair| pair[0])
    };
    let last = GAPS.iter().find_map(last_before)?;
    let bbox = box_around(sites, points.iter().filter(|point| ring_of(point) <= last))?;
    Some(Core {
        bbox,
        outside: points.len() - within(last),
    })
}
