//! The edges of the Voronoi cells.

use std::io;

use crate::geometry::{Point, Rect};
use spade::handles::DirectedEdgeHandle;
use spade::{DelaunayTriangulation, Point2, Triangulation};

/// The part of a segment that lies in a rectangle.
fn clipped(from: Point, to: Point, view: Rect) -> Option<[Point; 2]> {
    let (dx, dy, mut enter, mut leave) = (to.x - from.x, to.y - from.y, 0.0_f64, 1.0_f64);
    for (start, step, low, high) in [
        (from.x, dx, view.min().x, view.max().x),
        (from.y, dy, view.min().y, view.max().y),
    ] {
        let (a, b) = ((low - start) / step, (high - start) / step);
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    (enter < leave).then(|| [enter, leave].map(|t| Point::new(from.x + t * dx, from.y + t * dy)))
}

/// The border between the cells of the two sites that an edge of the triangulation joins. It runs
/// between the circumcentres of the triangles on either side.
fn border(edge: DirectedEdgeHandle<Point2<f64>, (), (), ()>, view: Rect) -> Option<[Point; 2]> {
    let [left, right] =
        [edge, edge.rev()].map(|side| side.face().as_inner().map(|face| face.circumcenter()));
    // Where a side has no triangle, the border runs at a right angle to the edge until it has left
    // the view.
    let [a, b] = edge.positions();
    let start = left.or(right).unwrap_or(edge.center());
    let to_centre = (start.x - view.centre().x).hypot(start.y - view.centre().y);
    let far = to_centre + view.width() + view.height();
    let outwards = |sign: f64| {
        let factor = sign * far / (b.x - a.x).hypot(b.y - a.y);
        Point2::new(
            start.x + factor * (a.y - b.y),
            start.y + factor * (b.x - a.x),
        )
    };
    let from = left.unwrap_or(outwards(1.0));
    let to = right.unwrap_or(outwards(-1.0));
    clipped(Point::new(from.x, from.y), Point::new(to.x, to.y), view)
}

/// The edges within `view`.
pub fn edges(sites: &[Point], view: Rect) -> io::Result<Vec<[Point; 2]>> {
    let corners = sites.iter().map(|site| Point2::new(site.x, site.y));
    let triangles: DelaunayTriangulation<Point2<f64>> =
        DelaunayTriangulation::bulk_load(corners.collect()).map_err(io::Error::other)?;
    Ok(triangles
        .undirected_edges()
        .filter_map(|edge| border(edge.as_directed(), view))
        .collect())
}
