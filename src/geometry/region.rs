//! The area in which clients are spread.

use geo::buffer::{BufferStyle, LineJoin};
use geo::orient::{Direction, Orient};
use geo::{Area, BooleanOps, Buffer, Coord, LineString, MultiPolygon, Polygon, unary_union};
use rand::RngExt;
use rayon::prelude::*;

use super::edges::Edges;
use super::{Frame, LonLat, Point, Rect, Sites};
use crate::error::{invalid, require};
use crate::estimate::Stream;
use crate::numeric::{bisect, gauss_nodes};
use crate::{Error, Result};

/// The hull of more points is that of the hulls of such parts, which are found on all threads.
const POINTS_PER_HULL: usize = 1 << 13;
/// How many mean site spacings the default region stays inside the hull of the sites.
const INSET_SPACINGS: f64 = 3.0;
/// An edge that is straight in degrees bends in the plane; it is followed in steps of this many
/// degrees.
const DEGREE_STEP: f64 = 0.02;

/// One or more polygons with holes.
///
/// ```
/// # use cachescape::geometry::{Frame, Point, Rect, Region};
/// let window = Rect::new(Point::new(0.0, 0.0), Point::new(2000.0, 500.0))?;
/// assert!((Region::rectangle(Frame::PLANAR, window)?.area_km2() - 1.0).abs() < 1e-12);
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Region {
    frame: Frame,
    rings: Vec<Vec<Point>>,
    edges: Edges,
    plane_area: f64,
    ground_area: f64,
    is_rectangle: bool,
}

fn line_string(points: &[Point]) -> LineString {
    points
        .iter()
        .map(|point| Coord {
            x: point.x,
            y: point.y,
        })
        .collect()
}

/// Closes the hairline gaps that neighbouring districts leave between them. They have next to no
/// area, but each would count as an edge: a device would leave the cell there, and the border
/// correction would discard the sites near it.
fn without_slivers(union: MultiPolygon) -> MultiPolygon {
    let area = union.unsigned_area();
    let half_width = (2e-4 * area.sqrt()).min(5.0);
    let offset = |polygons: &MultiPolygon, by: f64| {
        polygons.buffer_with_style(BufferStyle::new(by).line_join(LineJoin::Miter(0.1)))
    };
    let closed = offset(&offset(&union, half_width), -half_width);
    if (closed.unsigned_area() - area).abs() <= 5e-4 * area {
        closed
    } else {
        union
    }
}

fn no_area() -> Error {
    invalid!("the region is empty: it encloses no area")
}

impl Region {
    /// The union of polygons, each given as its outer ring followed by its holes. Hairline gaps
    /// between them are closed if that changes the area by under 0.05%.
    ///
    /// # Errors
    /// Fails if a corner is not a finite point, or if no area is left.
    pub fn from_polygons(frame: Frame, polygons: &[Vec<Vec<Point>>]) -> Result<Self> {
        let mut parts = vec![];
        for rings in polygons {
            rings
                .iter()
                .flatten()
                .try_for_each(|point| point.checked().map(drop))?;
            let Some((outer, holes)) = rings.split_first().filter(|(outer, _)| outer.len() >= 3)
            else {
                continue;
            };
            let holes = holes
                .iter()
                .filter(|hole| hole.len() >= 3)
                .map(|hole| line_string(hole))
                .collect();
            // A union with nothing untangles a ring that crosses itself and gives every ring one
            // winding.
            parts.extend(Polygon::new(line_string(outer), holes).union(&MultiPolygon::empty()));
        }
        let union = unary_union(&parts);
        Self::from_valid(
            frame,
            &if parts.len() > 1 {
                without_slivers(union)
            } else {
                union
            },
        )
    }

    /// A rectangle in the plane.
    ///
    /// # Errors
    /// Fails if the rectangle is too thin to have an area.
    pub fn rectangle(frame: Frame, rect: Rect) -> Result<Self> {
        let outline = Polygon::new(line_string(&rect.corners()), vec![]);
        Ok(Self {
            is_rectangle: true,
            ..Self::from_valid(frame, &outline.into())?
        })
    }

    /// The area between two meridians and two parallels. A west beyond the east crosses the
    /// antimeridian.
    ///
    /// # Errors
    /// Fails if the frame is planar, or if the area is empty or spans 180 degrees of longitude or
    /// more.
    pub fn between(frame: Frame, south_west: LonLat, north_east: LonLat) -> Result<Self> {
        let (west, south, north) = (south_west.lon, south_west.lat, north_east.lat);
        let east = if north_east.lon < west {
            north_east.lon + 360.0
        } else {
            north_east.lon
        };
        require!(
            south < north && west < east,
            "`window` is empty: it is west,south,east,north in degrees"
        );
        require!(
            east - west < 180.0,
            "`window` spans {:.0} degrees; it is west,south,east,north",
            east - west
        );
        let ring = [(west, south), (east, south), (east, north), (west, north)]
            .map(|(lon, lat)| LonLat { lon, lat });
        Self::from_polygons(frame, &[vec![Self::project_ring(&frame, &ring)?]])
    }

    /// Projects a ring whose edges are straight in degrees and take the short way round the globe.
    pub(crate) fn project_ring(frame: &Frame, ring: &[LonLat]) -> Result<Vec<Point>> {
        let mut points = vec![];
        for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let (east, north) = (to.lon - from.lon, to.lat - from.lat);
            let east = if east.abs() > 180.0 && east.abs() < 360.0 {
                east - 360.0 * east.signum()
            } else {
                east
            };
            let east = if east.abs() == 360.0 && north != 0.0 {
                0.0
            } else {
                east
            };
            let steps = (east.abs().max(north.abs()) / DEGREE_STEP).ceil().max(1.0);
            require!(
                points.len() < 20_000_000,
                "the region's outline is too long"
            );
            for step in 0..steps as u32 {
                let share = f64::from(step) / steps;
                points.push(frame.project(LonLat {
                    lon: from.lon + share * east,
                    lat: from.lat + share * north,
                })?);
            }
        }
        Ok(points)
    }

    /// The convex hull of points.
    ///
    /// # Errors
    /// Fails if a point is not finite, or if all lie on one line.
    pub fn hull(frame: Frame, points: &[Point]) -> Result<Self> {
        Self::from_valid(frame, &hull(points)?.into())
    }

    /// The default client region: the sites' convex hull, shrunk by three mean site spacings to
    /// keep clients from the data's edge, but to no less than a quarter of its area. It depends on
    /// the sites alone.
    ///
    /// # Errors
    /// Fails if the sites are fewer than three, or lie on one line.
    pub fn inside_hull(sites: &Sites) -> Result<Self> {
        let hull = hull(sites.points()).map_err(|_| {
            invalid!(
                "the sites ({}) span no area to put clients in; \
                 give `window`, `region` or `clients`",
                sites.len()
            )
        })?;
        let area = hull.unsigned_area();
        let is_large_enough = |inset: f64| hull.buffer(-inset).unsigned_area() >= 0.25 * area;
        let wanted = INSET_SPACINGS * (area / sites.len() as f64).sqrt();
        let inset = if is_large_enough(wanted) {
            wanted
        } else {
            bisect(0.0, wanted, is_large_enough)
        };
        Self::from_valid(*sites.frame(), &hull.buffer(-inset))
    }

    fn from_valid(frame: Frame, polygons: &MultiPolygon) -> Result<Self> {
        let oriented = polygons.orient(Direction::Default);
        let rings: Vec<Vec<Point>> = (oriented.iter())
            .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
            .map(|ring| ring.coords().map(|at| Point::new(at.x, at.y)).collect())
            .collect();
        let plane_area = oriented.unsigned_area();
        let bounds = Rect::around(rings.iter().flatten().copied());
        if !(plane_area > 1e-12 * bounds.diagonal().powi(2) && plane_area > 1e-12) {
            return Err(no_area());
        }
        let ground_area = if frame.is_georeferenced() {
            ground_area(&frame, &rings, bounds)
        } else {
            plane_area
        };
        Ok(Self {
            frame,
            edges: Edges::new(&rings),
            rings,
            plane_area,
            ground_area,
            is_rectangle: false,
        })
    }

    /// The plane that the region is in.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The closed rings of the boundary, with the inside on their left: each outer ring, then its
    /// holes.
    pub fn rings(&self) -> &[Vec<Point>] {
        &self.rings
    }

    /// The smallest rectangle around the region.
    pub fn bounds(&self) -> Rect {
        self.edges.bounds()
    }

    /// The true area in square kilometres.
    pub fn area_km2(&self) -> f64 {
        self.ground_area * 1e-6
    }

    /// Whether a point lies inside or on the boundary.
    pub fn contains(&self, point: Point) -> bool {
        if self.is_rectangle {
            self.bounds().contains(point)
        } else {
            self.edges.enclose(point)
        }
    }

    /// A point well inside its largest part.
    #[cfg(feature = "figures")]
    pub(crate) fn inner_point(&self) -> Option<Point> {
        let size = |ring: &&Vec<Point>| Polygon::new(line_string(ring), vec![]).signed_area();
        let largest = self
            .rings
            .iter()
            .max_by(|a, b| size(a).total_cmp(&size(b)))?;
        Some(inner_point(std::slice::from_ref(largest)))
    }

    /// The share of its bounds that the region covers.
    pub(crate) fn fill(&self) -> f64 {
        self.plane_area / self.bounds().area()
    }

    /// For a rectangle within the bounds: whether it lies wholly inside or wholly outside, or
    /// `None` if it may not.
    pub(crate) fn covers(&self, rect: Rect) -> Option<bool> {
        if self.is_rectangle {
            Some(true)
        } else {
            (!self.edges.meet(rect)).then(|| self.contains(rect.centre()))
        }
    }

    /// The edges that may meet a rectangle, with the inside on their left.
    pub(crate) fn edges_near(&self, rect: Rect) -> impl Iterator<Item = [Point; 2]> {
        self.edges.near(rect)
    }

    /// Metres on the ground to the nearest point of the boundary.
    pub(crate) fn distance_to_edge(&self, point: Point) -> f64 {
        self.edges.distance(point) / self.frame.scale(point)
    }

    /// The shares of the way from `from` to `to` at which the boundary is crossed, in no order.
    pub(crate) fn crossings(&self, from: Point, to: Point) -> impl Iterator<Item = f64> {
        self.edges.crossings(from, to)
    }

    /// Refuses a region in which [`random_point`](Self::random_point) would take too many tries.
    pub(crate) fn check_compact(&self) -> Result<()> {
        require!(
            self.fill() >= 1e-3,
            "the region fills under 0.1% of its bounding box; take one part of it at a time"
        );
        self.frame.check_accuracy(self.bounds(), 0.0)
    }

    /// A point that is uniform by true area.
    pub(crate) fn random_point(&self, rng: &mut Stream) -> Point {
        loop {
            let point = self.bounds().at(rng.random(), rng.random());
            // No point's area factor exceeds that of the projection's centre by as much as 1%.
            let kept = !self.frame.is_georeferenced()
                || rng.random::<f64>() * 1.01 < self.frame.area_factor(point);
            if kept && self.contains(point) {
                return point;
            }
        }
    }
}

/// The centroid of an outer ring with its holes or, where that lies outside, a point well inside.
#[cfg(feature = "figures")]
pub(crate) fn inner_point(rings: &[Vec<Point>]) -> Point {
    use geo::{Centroid, Contains, InteriorPoint};
    let holes = rings[1..].iter().map(|ring| line_string(ring)).collect();
    let polygon = Polygon::new(line_string(&rings[0]), holes);
    let centroid = polygon
        .centroid()
        .filter(|centroid| polygon.contains(centroid));
    centroid
        .or_else(|| polygon.interior_point())
        .map_or(rings[0][0], |at| Point::new(at.x(), at.y()))
}

fn hull(points: &[Point]) -> Result<Polygon> {
    points
        .iter()
        .try_for_each(|point| point.checked().map(drop))?;
    let ring = |points: &[Point]| geo::convex_hull::quick_hull(&mut line_string(points).0);
    let ring = if points.len() <= POINTS_PER_HULL {
        ring(points)
    } else {
        let rings = points.par_chunks(POINTS_PER_HULL).map(ring);
        let mut corners: Vec<Coord> = rings.flat_map_iter(|ring| ring.0).collect();
        geo::convex_hull::quick_hull(&mut corners)
    };
    let hull = Polygon::new(ring, vec![]);
    let size = Rect::around(points.iter().copied()).diagonal();
    if points.len() >= 3 && hull.unsigned_area() > 1e-9 * size * size {
        Ok(hull)
    } else {
        Err(no_area())
    }
}

/// Integrates the area factor over the region, as signed triangles from its centre to each edge.
fn ground_area(frame: &Frame, rings: &[Vec<Point>], bounds: Rect) -> f64 {
    let apex = bounds.centre();
    let triangle = |a: Point, b: Point| {
        let doubled = (a.x - apex.x) * (b.y - apex.y) - (a.y - apex.y) * (b.x - apex.x);
        let ray = |end: Point| -> f64 {
            gauss_nodes(0.0, 1.0)
                .map(|(out, weight)| weight * out * frame.area_factor(apex.towards(end, out)))
                .sum()
        };
        doubled
            * gauss_nodes(0.0, 1.0)
                .map(|(along, weight)| weight * ray(a.towards(b, along)))
                .sum::<f64>()
    };
    rings
        .iter()
        .flat_map(|ring| ring.windows(2))
        .map(|edge| triangle(edge[0], edge[1]))
        .sum()
}
