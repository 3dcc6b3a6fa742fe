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

/// The edges within `view`.
pub fn edges(sites: &[Point], view: Rect) -> io::Result<Vec<[Point; 2]>> {
    let triangles: DelaunayTriangulation<Point2<f64>> = DelaunayTriangulation::bulk_load(
        sites
            .iter()
            .map(|site| Point2::new(site.x, site.y))
            .collect(),
    )
    .map_err(io::Error::other)?;
    let segment = |edge: DirectedEdgeHandle<Point2<f64>, (), (), ()>| {
        let centres =
            [edge, edge.rev()].map(|side| side.face().as_inner().map(|face| face.circumcenter()));
        // Where a side has no triangle, the edge runs at a right angle to the sites' own until it has left the view.
        let ([a, b], start) = (
            edge.positions(),
            centres[0].or(centres[1]).unwrap_or(edge.center()),
        );
        let far = (start.x - view.centre().x).hypot(start.y - view.centre().y)
            + view.width()
            + view.height();
        let outwards = |sign: f64| {
            let factor = sign * far / (b.x - a.x).hypot(b.y - a.y);
            Point2::new(
                start.x + factor * (a.y - b.y),
                start.y + factor * (b.x - a.x),
            )
        };
        let (left, right) = (
            centres[0].unwrap_or(outwards(1.0)),
            centres[1].unwrap_or(outwards(-1.0)),
        );
        clipped(
            Point::new(left.x, left.y),
            Point::new(right.x, right.y),
            view,
        )
    };
    Ok(triangles
        .undirected_edges()
        .filter_map(|edge| segment(edge.as_directed()))
        .collect())
}
