//! The edges of the Voronoi cells.

use std::io;

use cachescape::geometry::{Point, Rect};
use spade::handles::VoronoiVertex::{Inner, Outer};
use spade::{DelaunayTriangulation, Point2, Triangulation};

/// The part of a segment that lies in a rectangle.
fn clipped(from: Point, to: Point, view: Rect) -> Option<[Point; 2]> {
    let (dx, dy, mut enter, mut leave) = (to.x - from.x, to.y - from.y, 0.0_f64, 1.0_f64);
    for (start, step, low, high) in [(from.x, dx, view.min().x, view.max().x), (from.y, dy, view.min().y, view.max().y)]
    {
        let (a, b) = ((low - start) / step, (high - start) / step);
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    (enter < leave).then(|| [enter, leave].map(|t| Point::new(from.x + t * dx, from.y + t * dy)))
}

/// The edges within `view`.
pub fn edges(sites: &[Point], view: Rect) -> io::Result<Vec<[Point; 2]>> {
    let triangles: DelaunayTriangulation<Point2<f64>> =
        DelaunayTriangulation::bulk_load(sites.iter().map(|site| Point2::new(site.x, site.y)).collect())
            .map_err(io::Error::other)?;
    let (point, centre) = (|at: Point2<f64>| Point::new(at.x, at.y), view.centre());
    let segment = |edge: spade::handles::DirectedVoronoiEdge<Point2<f64>, (), (), ()>| {
        // An edge that runs to infinity is followed until it has surely left the view.
        let onward = |from: Point, sign: f64| {
            let direction = edge.direction_vector();
            let length = sign * ((from.x - centre.x).hypot(from.y - centre.y) + view.width() + view.height())
                / direction.x.hypot(direction.y);
            Point::new(from.x + length * direction.x, from.y + length * direction.y)
        };
        let (from, to) = match (edge.from(), edge.to()) {
            (Inner(from), Inner(to)) => (point(from.circumcenter()), point(to.circumcenter())),
            (Inner(from), Outer(_)) => (point(from.circumcenter()), onward(point(from.circumcenter()), 1.0)),
            (Outer(_), Inner(to)) => (point(to.circumcenter()), onward(point(to.circumcenter()), -1.0)),
            (Outer(_), Outer(_)) => {
                let middle = point(edge.as_delaunay_edge().center());
                (onward(middle, -1.0), onward(middle, 1.0))
            }
        };
        clipped(from, to, view)
    };
    Ok(triangles.undirected_voronoi_edges().filter_map(|edge| segment(edge.as_directed())).collect())
}
