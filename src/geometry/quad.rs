//! Convex quadrilaterals, the pieces that a population is made of.

use super::{Point, Rect};

/// Twice the area of a triangle, which is negative if its corners run clockwise.
fn doubled_area(a: Point, b: Point, c: Point) -> f64 {
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
}

/// The part of a ring on which a linear function is not negative. Where that falls into several
/// parts, edges with no width join them.
pub(super) fn cut(ring: &[Point], height: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::with_capacity(ring.len() + 1);
    for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let (before, after) = (height(from), height(to));
        if before >= 0.0 {
            kept.push(from);
        }
        if (before > 0.0 && after < 0.0) || (before < 0.0 && after > 0.0) {
            kept.push(from.towards(to, before / (before - after)));
        }
    }
    kept
}

/// The corners run anticlockwise. Two may be the same, which makes it a triangle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Quad([Point; 4]);

impl Quad {
    /// The corners may run either way.
    pub(crate) fn new([a, b, c, d]: [Point; 4]) -> Self {
        match doubled_area(a, b, c) + doubled_area(a, c, d) < 0.0 {
            true => Self([a, d, c, b]),
            false => Self([a, b, c, d]),
        }
    }

    /// In the plane.
    pub(super) fn area(self) -> f64 {
        let [a, b, c, d] = self.0;
        0.5 * (doubled_area(a, b, c) + doubled_area(a, c, d))
    }

    pub(crate) fn bounds(self) -> Rect {
        Rect::around(self.0)
    }

    /// The mean of the corners, which lies inside.
    pub(super) fn middle(self) -> Point {
        let [a, b, c, d] = self.0;
        a.towards(c, 0.5).towards(b.towards(d, 0.5), 0.5)
    }

    fn edges(self) -> impl Iterator<Item = (Point, Point)> {
        (0..4).map(move |index| (self.0[index], self.0[(index + 1) % 4]))
    }

    pub(super) fn contains(self, point: Point) -> bool {
        self.edges()
            .all(|(from, to)| doubled_area(from, to, point) >= 0.0)
    }

    /// What the two have in common, as up to three quadrilaterals.
    pub(super) fn intersection(self, other: Self) -> impl Iterator<Item = Self> {
        let ring = other.edges().fold(self.0.to_vec(), |ring, (from, to)| {
            cut(&ring, |point| doubled_area(from, to, point))
        });
        let last = ring.len().saturating_sub(1);
        let fan = move |at: usize| Self([0, at, at + 1, (at + 2).min(last)].map(|at| ring[at]));
        (1..last)
            .step_by(2)
            .map(fan)
            .filter(|quad| quad.area() > 0.0)
    }

    /// The point at a share of the area. `in_square` takes a share to the unit square. If it
    /// spreads shares evenly there, the points are even here.
    pub(super) fn point_at(self, share: f64, in_square: impl FnOnce(f64) -> [f64; 2]) -> Point {
        let [a, b, c, d] = self.0;
        let first = 0.5 * doubled_area(a, b, c) / self.area();
        let ([from, to], share) = match share < first {
            true => ([b, c], share / first),
            false => (
                [c, d],
                (share - first) / (1.0 - first).max(f64::MIN_POSITIVE),
            ),
        };
        let [out, along] = in_square(share);
        a.towards(from.towards(to, along), out.sqrt())
    }
}
