//! The outlines of the places that have too few parts in range.

use std::f64::consts::{PI, TAU};

use geo::{Contains, LineString, Polygon};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::crossing::{cross, minus};
use super::depth::Depth;
use super::sweep::{Arc, Discs, Ledger};
use crate::coding::Placement;
use crate::geometry::{Point, Rect};
use crate::{Progress, Result};

/// A whole circle is drawn with this many sides, which stay within 0.02% of the radius of it.
const CIRCLE_SIDES: f64 = 180.0;
/// Points that are closer than this many metres are one.
const SAME_POINT: f64 = 1e-6;

/// A place where every client misses.
#[derive(Debug, Clone)]
pub(crate) struct Gap {
    /// Closed rings: the outer one anticlockwise, then its holes.
    pub rings: Vec<Vec<Point>>,
    /// That of its true arcs, in square metres on the ground.
    pub area: f64,
}

/// A stretch of outline with the gap on its left, and what it adds to that gap's area.
struct Stretch {
    points: Vec<Point>,
    area: f64,
}

struct Outlines<'a> {
    centres: &'a [Point],
    depth: Depth<'a>,
    k: usize,
    stretches: Vec<Stretch>,
}

impl Outlines<'_> {
    fn add(&mut self, points: Vec<Point>, area: f64) {
        if points
            .iter()
            .any(|point| point.squared_distance(points[0]) > SAME_POINT.powi(2))
        {
            self.stretches.push(Stretch { points, area });
        }
    }
}

impl Ledger for Outlines<'_> {
    fn cover(&mut self, site: usize, enters: bool) {
        self.depth.cover(site, enters);
    }

    fn arc(&mut self, arc: &Arc) {
        if self.depth.count() < self.k && self.depth.with(arc.site) >= self.k {
            let ([from, to], centre) = (arc.angles, self.centres[arc.site]);
            let steps = ((to - from) / TAU * CIRCLE_SIDES).ceil().max(2.0);
            let point = |step: u32| {
                let (sin, cos) = (to + (from - to) * f64::from(step) / steps).sin_cos();
                Point::new(centre.x + arc.radius * cos, centre.y + arc.radius * sin)
            };
            self.add((0..=steps as u32).map(point).collect(), -arc.area);
        }
    }

    fn edge(&mut self, ends: [Point; 2], area: f64) {
        if self.depth.count() < self.k {
            self.add(ends.into(), area);
        }
    }
}

/// How far left a stretch turns from the end of a ring, in radians. Turning back counts as furthest.
fn turn(ring: &[Point], next: &Stretch) -> f64 {
    let (before, after) = (
        minus(ring[ring.len() - 1], ring[ring.len() - 2]),
        minus(next.points[1], next.points[0]),
    );
    // Where two circles touch, their chords cross a little, so that turning back looks like a turn
    // to the far right.
    let angle = cross(before, after).atan2(before.x * after.x + before.y * after.y);
    if angle < 2.0 * TAU / CIRCLE_SIDES - PI {
        angle + TAU
    } else {
        angle
    }
}

/// Joins each stretch to the one that starts at its end. Where several do, the leftmost keeps gaps
/// apart that only touch.
fn joined(stretches: &[Stretch]) -> Vec<Stretch> {
    let entry = |index: usize| {
        GeomWithData::new(
            [stretches[index].points[0].x, stretches[index].points[0].y],
            index,
        )
    };
    let mut unused = RTree::bulk_load((0..stretches.len()).map(entry).collect());
    let (mut rings, mut is_used) = (vec![], vec![false; stretches.len()]);
    for (first, Stretch { points, area }) in stretches.iter().enumerate() {
        if is_used[first] {
            continue;
        }
        let mut ring = Stretch {
            points: points.clone(),
            area: *area,
        };
        loop {
            let end = ring.points[ring.points.len() - 1];
            let mut near = unused
                .nearest_neighbor_iter_with_distance_2([end.x, end.y])
                .peekable();
            let limit = near
                .peek()
                .map_or(0.0, |(_, squared)| squared.sqrt() + 4.0 * SAME_POINT)
                .powi(2);
            let candidates = near
                .take_while(|(_, squared)| *squared <= limit)
                .map(|(entry, _)| entry.data);
            let by_turn = |a: &usize, b: &usize| {
                turn(&ring.points, &stretches[*a]).total_cmp(&turn(&ring.points, &stretches[*b]))
            };
            let next = candidates.max_by(by_turn).unwrap_or(first);
            unused.remove(&entry(next));
            is_used[next] = true;
            if next == first {
                break;
            }
            ring.points.extend(&stretches[next].points[1..]);
            ring.area += stretches[next].area;
        }
        ring.points.pop();
        ring.points.push(points[0]);
        rings.extend((ring.points.len() > 3).then_some(ring));
    }
    rings
}

fn line(ring: &[Point]) -> LineString {
    ring.iter().map(|point| (point.x, point.y)).collect()
}

/// Gives each hole to the smallest outer ring around it.
fn with_holes(rings: Vec<Stretch>) -> Vec<Gap> {
    let (outer, holes): (Vec<Stretch>, Vec<Stretch>) =
        rings.into_iter().partition(|ring| ring.area > 0.0);
    let entry = |(index, ring): (usize, &Stretch)| {
        let bounds = Rect::around(ring.points.iter().copied());
        let [min, max] = [bounds.min(), bounds.max()].map(|corner| [corner.x, corner.y]);
        GeomWithData::new(Rectangle::from_corners(min, max), index)
    };
    let tree = RTree::bulk_load(outer.iter().enumerate().map(entry).collect());
    let outlines: Vec<Polygon> = outer
        .iter()
        .map(|ring| Polygon::new(line(&ring.points), vec![]))
        .collect();
    let areas: Vec<f64> = outer.iter().map(|ring| ring.area).collect();
    let mut gaps: Vec<Gap> = outer
        .into_iter()
        .map(|ring| Gap {
            rings: vec![ring.points],
            area: ring.area,
        })
        .collect();
    for hole in holes {
        let probe = hole.points[0].towards(hole.points[1], 0.5);
        let mut around: Vec<usize> = tree
            .locate_all_at_point([probe.x, probe.y])
            .map(|entry| entry.data)
            .collect();
        around.retain(|&index| areas[index] > -hole.area);
        around.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
        let holds = |index: &&usize| {
            Some(*index) == around.last()
                || outlines[**index].contains(&geo::Point::new(probe.x, probe.y))
        };
        if let Some(&index) = around.iter().find(holds) {
            gaps[index].area += hole.area;
            gaps[index].rings.push(hole.points);
        }
    }
    gaps
}

/// The places with fewer than `k` sites within `range`, or fewer than `k` distinct labels of a
/// placement. The largest is first.
pub(crate) fn gaps(
    discs: &Discs,
    placement: Option<&Placement>,
    k: u32,
    range: f64,
    progress: &Progress,
) -> Result<Vec<Gap>> {
    let mut stretches = vec![];
    let new_ledger = || Outlines {
        centres: discs.sites.points(),
        depth: Depth::new(placement),
        k: k as usize,
        stretches: vec![],
    };
    let collect =
        |ledgers: Vec<Outlines>| stretches.extend(ledgers.into_iter().flat_map(|it| it.stretches));
    discs.sweep(&[range], new_ledger, collect, progress)?;
    let mut gaps = with_holes(joined(&stretches));
    gaps.retain(|gap| gap.area > discs.rounding(range));
    gaps.sort_by(|a, b| b.area.total_cmp(&a.area));
    Ok(gaps)
}
