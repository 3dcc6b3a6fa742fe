//! The boundary of a region, indexed for the questions that are asked of it.

use rstar::primitives::Line;
use rstar::{AABB, PointDistance, RTree};

use super::{Point, Rect};

#[derive(Debug, Clone)]
pub(super) struct Edges {
    tree: RTree<Line<[f64; 2]>>,
    bounds: Rect,
    /// For each horizontal band of the bounds, the edges that reach into it.
    bands: Vec<Vec<(Point, Point)>>,
}

fn ends(line: &Line<[f64; 2]>) -> (Point, Point) {
    (
        Point::new(line.from[0], line.from[1]),
        Point::new(line.to[0], line.to[1]),
    )
}

fn envelope(rect: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners([rect.min.x, rect.min.y], [rect.max.x, rect.max.y])
}

/// Twice the signed area of a triangle: positive if `point` lies to the left of the line from `a`
/// to `b`.
fn side(a: Point, b: Point, point: Point) -> f64 {
    (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x)
}

/// The share of the way at which it crosses an edge, if it does.
#[inline]
pub(super) fn crossing([from, to]: [Point; 2], [a, b]: [Point; 2]) -> Option<f64> {
    if (side(from, to, a) > 0.0) == (side(from, to, b) > 0.0) {
        return None;
    }
    let (before, after) = (side(a, b, from), side(a, b, to));
    Some(before / (before - after)).filter(|share| (0.0..=1.0).contains(share))
}

impl Edges {
    pub(super) fn new(rings: &[Vec<Point>]) -> Self {
        let pairs = || {
            rings
                .iter()
                .flat_map(|ring| ring.windows(2).map(|pair| (pair[0], pair[1])))
        };
        let bounds = Rect::around(rings.iter().flatten().copied());
        let tree = RTree::bulk_load(
            pairs()
                .map(|(a, b)| Line::new([a.x, a.y], [b.x, b.y]))
                .collect(),
        );
        // As many bands as keep the copies of edges within a few times their number.
        let crossings = pairs().map(|(a, b)| (a.y - b.y).abs()).sum::<f64>() / bounds.height();
        let bands = vec![vec![]; ((4.0 * tree.size() as f64 / crossings) as usize).max(1)];
        let mut edges = Self {
            tree,
            bounds,
            bands,
        };
        for (a, b) in pairs() {
            let (low, high) = (edges.band(a.y.min(b.y)), edges.band(a.y.max(b.y)));
            edges.bands[low..=high]
                .iter_mut()
                .for_each(|band| band.push((a, b)));
        }
        edges
    }

    fn band(&self, y: f64) -> usize {
        (((y - self.bounds.min.y) / self.bounds.height() * self.bands.len() as f64) as usize)
            .min(self.bands.len() - 1)
    }

    pub(super) fn bounds(&self) -> Rect {
        self.bounds
    }

    /// By the even-odd rule; a point on the boundary counts as inside.
    pub(super) fn enclose(&self, point: Point) -> bool {
        if !self.bounds.contains(point) {
            return false;
        }
        let mut inside = false;
        for &(a, b) in &self.bands[self.band(point.y)] {
            let side = side(a, b, point);
            if side == 0.0 && Rect::around([a, b]).contains(point) {
                return true;
            }
            inside ^= (a.y > point.y) != (b.y > point.y) && (side > 0.0) == (b.y > a.y);
        }
        inside
    }

    /// Whether any edge meets the rectangle.
    pub(super) fn meet(&self, rect: Rect) -> bool {
        self.tree
            .locate_in_envelope_intersecting(envelope(rect))
            .any(|line| {
                let (a, b) = ends(line);
                let sides = rect.corners().map(|corner| side(a, b, corner));
                sides.iter().any(|&side| side <= 0.0) && sides.iter().any(|&side| side >= 0.0)
            })
    }

    /// The edges whose bounds meet the rectangle.
    pub(super) fn near(&self, rect: Rect) -> impl Iterator<Item = [Point; 2]> {
        self.tree
            .locate_in_envelope_intersecting(envelope(rect))
            .map(|line| ends(line).into())
    }

    pub(super) fn distance(&self, point: Point) -> f64 {
        let at = [point.x, point.y];
        self.tree
            .nearest_neighbor(at)
            .map_or(0.0, |line| line.distance_2(&at).sqrt())
    }

    /// The shares of the way from `from` to `to` at which an edge is crossed, in no order.
    pub(super) fn crossings(&self, from: Point, to: Point) -> impl Iterator<Item = f64> {
        self.tree
            .locate_in_envelope_intersecting(envelope(Rect::around([from, to])))
            .filter_map(move |line| crossing([from, to], ends(line).into()))
    }
}
