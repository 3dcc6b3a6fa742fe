//! The plane in which everything is computed, and its tie to the Earth.

use super::{LonLat, Point, Rect};
use crate::Result;
use crate::error::{invalid, require};

const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY: f64 = 0.081_819_190_842_621_5;
/// The share by which a distance may differ from the geodesic.
const TOLERANCE: f64 = 1e-3;

/// A plane in metres: either plain, or a stereographic projection of the WGS84 ellipsoid.
///
/// The projection is conformal, so near any point it only magnifies. Every distance is divided by
/// the magnification at the client, and every area by its square, which keeps a continent as
/// accurate as a city.
///
/// ```
/// # use cachescape::geometry::{Frame, LonLat};
/// let frame = Frame::centred_on(LonLat::new(13.4, 52.5)?);
/// let north = frame.project(LonLat::new(13.4, 52.51)?)?;
/// assert!((north.y - 1112.8).abs() < 0.1);
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Frame(Option<Stereographic>);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stereographic {
    lon: f64,
    /// Sine and cosine of the centre's conformal latitude.
    sin: f64,
    cos: f64,
    diameter: f64,
}

/// Sine and cosine of the conformal latitude.
fn conformal(lat: f64) -> (f64, f64) {
    let (sin, cos) = lat.to_radians().sin_cos();
    let sigma = (ECCENTRICITY * (ECCENTRICITY * sin).atanh()).sinh();
    let rise = sin * (1.0 + sigma * sigma).sqrt() - sigma;
    let length = (rise * rise + cos * cos).sqrt();
    (rise / length, cos / length)
}

/// How much the map from the ellipsoid to a sphere of the equatorial radius magnifies, to 1e-7.
#[inline(always)]
fn sphere_scale(sin_conformal: f64) -> f64 {
    const E2: f64 = ECCENTRICITY * ECCENTRICITY;
    let s = E2 * sin_conformal * sin_conformal;
    1.0 + s * (0.5 + 0.5 * E2 - 7.0 / 24.0 * s)
}

impl Stereographic {
    pub(crate) fn project(&self, position: LonLat) -> Point {
        let (sin, cos) = conformal(position.lat);
        let (sin_lon, cos_lon) = (position.lon - self.lon).to_radians().sin_cos();
        // The antipode has no image; the floor puts it far away instead.
        let factor = self.diameter / (1.0 + self.sin * sin + self.cos * cos * cos_lon).max(1e-10);
        Point::new(
            factor * cos * sin_lon,
            factor * (self.cos * sin - self.sin * cos * cos_lon),
        )
    }

    fn unproject(&self, point: Point) -> LonLat {
        let (u, v) = (point.x / self.diameter, point.y / self.diameter);
        let s = u * u + v * v;
        let up = (1.0 - s) * self.sin + 2.0 * v * self.cos;
        let out = (1.0 - s) * self.cos - 2.0 * v * self.sin;
        let isometric = (up / out.hypot(2.0 * u)).asinh();
        let sin_to_lat = |lat: f64| {
            (isometric + ECCENTRICITY * (ECCENTRICITY * lat.sin()).atanh())
                .sinh()
                .atan()
        };
        let lat = (0..7).fold(0.0, |lat, _| sin_to_lat(lat));
        let lon = self.lon + (2.0 * u).atan2(out).to_degrees();
        LonLat {
            lon: lon - 360.0 * (lon / 360.0).round(),
            lat: lat.to_degrees(),
        }
    }

    #[inline(always)]
    fn scale(&self, point: Point) -> f64 {
        let inverse = 1.0 / self.diameter;
        let (u, v) = (point.x * inverse, point.y * inverse);
        let s = u * u + v * v;
        let sin = ((1.0 - s) * self.sin + 2.0 * v * self.cos) / (1.0 + s);
        (1.0 + s) * sphere_scale(sin) * (self.diameter * (0.5 / EQUATORIAL_RADIUS))
    }
}

impl Frame {
    /// Plain metres with no place on Earth.
    pub const PLANAR: Self = Self(None);

    /// The projection that is true to scale at `centre`, with north up there.
    pub fn centred_on(centre: LonLat) -> Self {
        let (sin, cos) = conformal(centre.lat);
        Self(Some(Stereographic {
            lon: centre.lon,
            sin,
            cos,
            diameter: 2.0 * EQUATORIAL_RADIUS / sphere_scale(sin),
        }))
    }

    /// Whether the plane is tied to the Earth.
    pub fn is_georeferenced(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn check_same(&self, other: &Self) -> Result<()> {
        require!(
            self == other,
            "the sites, clients and regions must be in the same frame"
        );
        Ok(())
    }

    pub(crate) fn projection(&self) -> Option<&Stereographic> {
        self.0.as_ref()
    }

    /// Degrees to metres.
    ///
    /// # Errors
    /// Fails for a planar frame.
    pub fn project(&self, position: LonLat) -> Result<Point> {
        let projection = self
            .0
            .ok_or_else(|| invalid!("planar sites have no longitude and latitude; give `crs`"))?;
        Ok(projection.project(position))
    }

    /// Metres to degrees; `None` for a planar frame.
    pub fn unproject(&self, point: Point) -> Option<LonLat> {
        self.0.map(|projection| projection.unproject(point))
    }

    /// Metres in the plane per metre on the ground, at `point`.
    #[inline(always)]
    pub fn scale(&self, point: Point) -> f64 {
        self.0
            .as_ref()
            .map_or(1.0, |projection| projection.scale(point))
    }

    /// Square metres on the ground per square metre of the plane: the factor for areas and squared
    /// distances.
    #[inline(always)]
    pub(crate) fn area_factor(&self, point: Point) -> f64 {
        let scale = self.scale(point);
        1.0 / (scale * scale)
    }

    /// The point on a map of true areas. It moves along the ray from the centre, as in Lambert's
    /// projection. The ellipsoid's small share of the scale is taken two thirds of the way out,
    /// where the ray's wedge has its centroid.
    #[inline]
    pub(crate) fn equal_area(&self, point: Point) -> Point {
        let Some(projection) = &self.0 else {
            return point;
        };
        let out = point.squared_distance(Point::default()) / projection.diameter.powi(2);
        let centroid = Point::new(point.x * (2.0 / 3.0), point.y * (2.0 / 3.0));
        let factor = (1.0 + out * (4.0 / 9.0)) / (projection.scale(centroid) * (1.0 + out).sqrt());
        Point::new(factor * point.x, factor * point.y)
    }

    /// An upper bound on [`scale`](Self::scale) within a rectangle.
    pub(crate) fn largest_scale(&self, rect: Rect) -> f64 {
        let at_corners = rect
            .corners()
            .into_iter()
            .map(|corner| self.scale(corner))
            .fold(0.0, f64::max);
        if self.is_georeferenced() {
            at_corners * (1.0 + 1e-5)
        } else {
            1.0
        }
    }

    /// Refuses clients in `rect` whose distances of up to `reach` metres could be over 0.1% off the
    /// geodesic.
    pub(crate) fn check_accuracy(&self, rect: Rect, reach: f64) -> Result<()> {
        let Some(projection) = self.0 else {
            return Ok(());
        };
        let origin = Point::default();
        let farthest = rect
            .corners()
            .map(|corner| corner.squared_distance(origin))
            .into_iter()
            .fold(0.0, f64::max);
        // The tangent of half the angle from the centre, which is also the scale's relative slope
        // per Earth radius.
        let slope = farthest.sqrt() / projection.diameter;
        require!(
            slope < 1.5,
            "the clients spread over too much of the globe for one map; \
             choose a part with `bbox`, `where` or `region`"
        );
        let angle = reach / EQUATORIAL_RADIUS;
        let error = 0.5 * (slope + 0.004) * angle + angle * angle / 12.0;
        require!(
            error <= TOLERANCE,
            "over so wide an area, distances of {:.0} km could be more than 0.1% off; \
             lower `range` and `cap`, or choose a part with `bbox` or `region`",
            reach / 1e3
        );
        Ok(())
    }
}
