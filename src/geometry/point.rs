//! Positions in degrees and in metres.

use crate::Result;
use crate::error::require;

/// A position on the WGS84 ellipsoid, in degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LonLat {
    pub(crate) lon: f64,
    pub(crate) lat: f64,
}

impl LonLat {
    /// Longitude first.
    ///
    /// # Errors
    /// Fails outside -180..180 and -90..90.
    pub fn new(lon: f64, lat: f64) -> Result<Self> {
        require!(
            lon.abs() <= 180.0 && lat.abs() <= 90.0,
            "{lon:?},{lat:?} is not a longitude and a latitude in degrees"
        );
        Ok(Self { lon, lat })
    }

    /// Degrees east.
    pub fn lon(self) -> f64 {
        self.lon
    }

    /// Degrees north.
    pub fn lat(self) -> f64 {
        self.lat
    }
}

/// A position in the plane of a [`Frame`](super::Frame), in metres.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Point {
    /// Metres to the right, or east.
    pub x: f64,
    /// Metres up, or north.
    pub y: f64,
}

impl Point {
    /// A point from its coordinates in metres.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    #[inline(always)]
    pub(crate) fn squared_distance(self, other: Self) -> f64 {
        let (dx, dy) = (self.x - other.x, self.y - other.y);
        dx * dx + dy * dy
    }

    /// The point a share `t` of the way to `other`.
    pub(crate) fn towards(self, other: Self, t: f64) -> Self {
        Self::new(
            self.x + t * (other.x - self.x),
            self.y + t * (other.y - self.y),
        )
    }

    pub(crate) fn checked(self) -> Result<Self> {
        let Self { x, y } = self;
        require!(
            x.abs() <= 1e12 && y.abs() <= 1e12,
            "{x:?},{y:?} is not a position within 1e12 m of the origin"
        );
        Ok(self)
    }
}

/// A rectangle along the axes, in the metres of a plane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rect {
    pub(crate) min: Point,
    pub(crate) max: Point,
}

impl Rect {
    pub(crate) const EMPTY: Self = Self {
        min: Point::new(f64::INFINITY, f64::INFINITY),
        max: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    /// From the lower left to the upper right corner.
    ///
    /// # Errors
    /// Fails if that encloses nothing.
    pub fn new(min: Point, max: Point) -> Result<Self> {
        let (min, max) = (min.checked()?, max.checked()?);
        require!(
            min.x < max.x && min.y < max.y,
            "the rectangle is empty: its first corner must lie below and left of its second"
        );
        Ok(Self { min, max })
    }

    pub(crate) fn around(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, |rect, point| {
            rect.union(Self {
                min: point,
                max: point,
            })
        })
    }

    pub(crate) fn union(self, other: Self) -> Self {
        let min = Point::new(self.min.x.min(other.min.x), self.min.y.min(other.min.y));
        Self {
            min,
            max: Point::new(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    /// The lower left corner.
    pub fn min(self) -> Point {
        self.min
    }

    /// The upper right corner.
    pub fn max(self) -> Point {
        self.max
    }

    /// The extent along x.
    pub fn width(self) -> f64 {
        self.max.x - self.min.x
    }

    /// The extent along y.
    pub fn height(self) -> f64 {
        self.max.y - self.min.y
    }

    /// The middle.
    pub fn centre(self) -> Point {
        self.min.towards(self.max, 0.5)
    }

    /// Whether a point lies inside or on the edge.
    pub fn contains(self, point: Point) -> bool {
        (self.min.x..=self.max.x).contains(&point.x) && (self.min.y..=self.max.y).contains(&point.y)
    }

    /// The rectangle with a margin on every side.
    pub fn grown(self, margin: f64) -> Self {
        let min = Point::new(self.min.x - margin, self.min.y - margin);
        Self {
            min,
            max: Point::new(self.max.x + margin, self.max.y + margin),
        }
    }

    pub(crate) fn area(self) -> f64 {
        self.width() * self.height()
    }

    pub(crate) fn diagonal(self) -> f64 {
        self.min.squared_distance(self.max).sqrt()
    }

    /// Anticlockwise from the lower left.
    pub(crate) fn corners(self) -> [Point; 4] {
        [
            self.min,
            Point::new(self.max.x, self.min.y),
            self.max,
            Point::new(self.min.x, self.max.y),
        ]
    }

    /// The point at shares `u` and `v` of the width and height.
    pub(crate) fn at(self, u: f64, v: f64) -> Point {
        Point::new(
            self.min.x + u * self.width(),
            self.min.y + v * self.height(),
        )
    }

    /// The squared distance between the nearest points of two rectangles.
    #[inline(always)]
    pub(crate) fn squared_gap(self, other: Self) -> f64 {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let dx = larger(
            larger(self.min.x - other.max.x, other.min.x - self.max.x),
            0.0,
        );
        let dy = larger(
            larger(self.min.y - other.max.y, other.min.y - self.max.y),
            0.0,
        );
        dx * dx + dy * dy
    }
}
