//! Conversions to and from the types of the `geo` crate, where `x` is the longitude if in degrees.

use geo::{Coord, LineString, MapCoords, MultiPolygon, Polygon, Winding};

use super::{Frame, LonLat, Point, Region};
use crate::{Error, Result};

impl From<Coord> for Point {
    fn from(coord: Coord) -> Self {
        Self::new(coord.x, coord.y)
    }
}

impl From<geo::Point> for Point {
    fn from(point: geo::Point) -> Self {
        point.0.into()
    }
}

impl From<Point> for Coord {
    fn from(Point { x, y }: Point) -> Self {
        Self { x, y }
    }
}

impl From<Point> for geo::Point {
    fn from(point: Point) -> Self {
        Self(point.into())
    }
}

impl TryFrom<Coord> for LonLat {
    type Error = Error;

    /// Takes `x` as the longitude, and fails as [`LonLat::new`] does.
    fn try_from(coord: Coord) -> Result<Self> {
        Self::new(coord.x, coord.y)
    }
}

impl TryFrom<geo::Point> for LonLat {
    type Error = Error;

    /// Takes `x` as the longitude, and fails as [`LonLat::new`] does.
    fn try_from(point: geo::Point) -> Result<Self> {
        point.0.try_into()
    }
}

impl From<LonLat> for Coord {
    fn from(LonLat { lon, lat }: LonLat) -> Self {
        Self { x: lon, y: lat }
    }
}

impl From<LonLat> for geo::Point {
    fn from(position: LonLat) -> Self {
        Self(position.into())
    }
}

/// Each polygon's outer ring and then its holes, as `convert` gives them in metres.
fn rings_of(
    polygons: &MultiPolygon,
    convert: impl Fn(&LineString) -> Result<Vec<Point>>,
) -> Result<Vec<Vec<Vec<Point>>>> {
    let of_polygon = |polygon: &Polygon| {
        let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
        rings.map(&convert).collect()
    };
    polygons.iter().map(of_polygon).collect()
}

impl Region {
    /// The union of a [`Polygon`] or a [`MultiPolygon`] whose coordinates are metres in `frame`.
    /// Holes are kept.
    ///
    /// ```
    /// # use cachescape::geometry::{Frame, Region, geo};
    /// let square = geo::Rect::new((0.0, 0.0), (2000.0, 2000.0)).to_polygon();
    /// let region = Region::from_geo(Frame::PLANAR, square)?;
    /// assert!((region.area_km2() - 4.0).abs() < 1e-6);
    /// assert_eq!(region.to_geo().0.len(), 1);
    /// # Ok::<(), cachescape::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails if a corner is not a finite point, or if no area is enclosed.
    pub fn from_geo(frame: Frame, polygons: impl Into<MultiPolygon>) -> Result<Self> {
        let in_metres = |ring: &LineString| Ok(ring.coords().map(|&at| at.into()).collect());
        Self::from_polygons(frame, &rings_of(&polygons.into(), in_metres)?)
    }

    /// As [`from_geo`](Self::from_geo), for longitudes and latitudes that are projected into
    /// `frame`. Edges are straight in degrees, and take the short way round the globe.
    ///
    /// # Errors
    /// Fails if the frame is planar, if a corner is no longitude and latitude, or if no area is
    /// enclosed.
    pub fn from_geo_degrees(frame: Frame, polygons: impl Into<MultiPolygon>) -> Result<Self> {
        let project = |ring: &LineString| {
            let corners: Result<Vec<LonLat>> = ring.coords().map(|&at| at.try_into()).collect();
            Self::project_ring(&frame, &corners?)
        };
        Self::from_polygons(frame, &rings_of(&polygons.into(), project)?)
    }

    /// The polygons with their holes, in the metres of the region's frame.
    pub fn to_geo(&self) -> MultiPolygon {
        let mut polygons: Vec<Polygon> = vec![];
        for ring in self.rings() {
            let ring: LineString = ring.iter().copied().collect();
            // The inside is on the left of every ring, so a hole runs clockwise.
            match polygons.last_mut() {
                Some(polygon) if ring.is_cw() => polygon.interiors_push(ring),
                _ => polygons.push(Polygon::new(ring, vec![])),
            }
        }
        MultiPolygon(polygons)
    }

    /// The polygons with their holes, in longitudes and latitudes; `None` in a planar frame.
    ///
    /// Only the corners are converted, and a polygon that crosses the antimeridian is not cut
    /// there.
    pub fn to_geo_degrees(&self) -> Option<MultiPolygon> {
        let unproject = |at: Coord| self.frame().unproject(at.into()).map(Coord::from).ok_or(());
        self.to_geo().try_map_coords(unproject).ok()
    }
}

impl From<&Region> for MultiPolygon {
    /// As [`Region::to_geo`], in metres.
    fn from(region: &Region) -> Self {
        region.to_geo()
    }
}
