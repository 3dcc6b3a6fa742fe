//! Cutting any polygon into compact trapezoids.
//!
//! A triangulation would give slivers that reach across the polygon. Clients that are drawn
//! together would then lie far apart, which slows the kernel.

use super::quad::{Quad, cut};
use super::{Point, Rect};

/// A part with more corners than this inside its bounds is halved first.
const MAX_CORNERS: usize = 6;
/// Halving ends here, since corners may lie as close together as they like.
const MAX_HALVINGS: u32 = 40;

/// Trapezoids that cover what lies within an odd number of the rings. None is longer than
/// `longest_side` in either direction.
pub(super) fn trapezoids(rings: Vec<Vec<Point>>, longest_side: f64) -> Vec<Quad> {
    let (mut open, mut found) = (vec![(rings, 0)], vec![]);
    while let Some((mut rings, halvings)) = open.pop() {
        rings.retain(|ring| ring.len() >= 3);
        if rings.is_empty() {
            continue;
        }
        let bounds = Rect::around(rings.iter().flatten().copied());
        let (min, max) = (bounds.min, bounds.max);
        let is_inner = |at: &&Point| min.x < at.x && at.x < max.x && min.y < at.y && at.y < max.y;
        let is_simple = rings.iter().flatten().filter(is_inner).count() <= MAX_CORNERS;
        let is_short = bounds.width().max(bounds.height()) <= longest_side;
        if (is_simple && is_short) || halvings == MAX_HALVINGS {
            add_bands(&rings, &mut found);
        } else if bounds.area() > 0.0 {
            open.extend([1.0, -1.0].map(|side| (half(&rings, bounds, side), halvings + 1)));
        }
    }
    found
}

/// What lies on one side of the middle, across the longer side of the bounds.
fn half(rings: &[Vec<Point>], bounds: Rect, side: f64) -> Vec<Vec<Point>> {
    let (middle, is_wide) = (bounds.centre(), bounds.width() > bounds.height());
    let offset = |point: Point| {
        if is_wide {
            point.x - middle.x
        } else {
            point.y - middle.y
        }
    };
    // New corners must lie exactly on the line, or rounding would put them inside the bounds.
    let rounding = 8.0 * f64::EPSILON * (middle.x.abs() + middle.y.abs() + bounds.diagonal());
    let snapped = |point: Point| match (offset(point).abs() <= rounding, is_wide) {
        (true, true) => Point::new(middle.x, point.y),
        (true, false) => Point::new(point.x, middle.y),
        (false, _) => point,
    };
    let kept = |ring: &Vec<Point>| {
        without_straight_corners(cut(ring, |at| side * offset(at)).into_iter().map(snapped))
    };
    rings.iter().map(kept).collect()
}

/// A cut leaves corners in a row along its line, each of which would begin a band.
fn without_straight_corners(ring: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = vec![];
    for point in ring {
        while let [.., before, last] = kept[..]
            && ((before.x == last.x && last.x == point.x)
                || (before.y == last.y && last.y == point.y))
        {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}

/// Cuts along the height of every corner. Within a band, the edges pair up from left to right.
fn add_bands(rings: &[Vec<Point>], found: &mut Vec<Quad>) {
    let mut heights: Vec<f64> = rings.iter().flatten().map(|corner| corner.y).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    for band in heights.windows(2) {
        let edges = rings
            .iter()
            .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let within = |(from, to): (&Point, &Point)| {
            let at = |y: f64| Point::new(from.towards(*to, (y - from.y) / (to.y - from.y)).x, y);
            let spans = from.y.min(to.y) <= band[0] && from.y.max(to.y) >= band[1];
            spans.then(|| [at(band[0]), at(band[1])])
        };
        let mut sides: Vec<[Point; 2]> = edges.filter_map(within).collect();
        sides.sort_by(|a, b| (a[0].x + a[1].x).total_cmp(&(b[0].x + b[1].x)));
        for &[left, right] in sides.as_chunks().0 {
            // The edges of a ring that crosses itself may change places within the band.
            let [low, high] =
                [0, 1].map(|end| Point::new(right[end].x.max(left[end].x), band[end]));
            found.extend(
                Some(Quad::new([left[0], low, high, left[1]])).filter(|it| it.area() > 0.0),
            );
        }
    }
}
