//! From a file's coordinate system to degrees on WGS84, or to plain metres.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::{Crs, Reading, stop};

pub(super) enum Transform {
    Planar,
    Degrees,
    Grid(Box<[Proj; 2]>),
}

impl Transform {
    pub(super) fn new(crs: Crs) -> Reading<Self> {
        let code = match crs {
            Crs::Planar => return Ok(Self::Planar),
            Crs::WGS84 => return Ok(Self::Degrees),
            Crs::Epsg(code) => code,
        };
        match Proj::from_epsg_code(code) {
            Ok(grid) if !grid.is_geocent() => Ok(Self::Grid(Box::new([grid, Proj::from_epsg_code(4326)?]))),
            Ok(_) => stop!("EPSG:{code} is three-dimensional, not a map grid"),
            Err(error) => stop!("EPSG:{code} is not a coordinate system that can be read ({error})"),
        }
    }

    /// Whether coordinates are angles.
    pub(super) fn is_angular(&self) -> bool {
        match self {
            Self::Planar => false,
            Self::Degrees => true,
            Self::Grid(pair) => pair[0].is_latlong(),
        }
    }

    pub(super) fn is_planar(&self) -> bool {
        matches!(self, Self::Planar)
    }

    /// The position in degrees or plain metres, or why it is not usable.
    pub(super) fn apply(&self, [x, y]: [f64; 2]) -> Result<[f64; 2], String> {
        let out_of_range = || format!("{x:?},{y:?} is out of range");
        let [lon, lat] = match self {
            // Adding zero turns -0 into 0, so that equal positions have equal bits.
            Self::Planar if x.abs() <= 1e12 && y.abs() <= 1e12 => return Ok([x + 0.0, y + 0.0]),
            Self::Planar => return Err(out_of_range()),
            _ if self.is_angular() && !could_be_degrees([x, y]) => return Err(out_of_range()),
            Self::Degrees => [x, y],
            Self::Grid(pair) => {
                let (x, y) = if self.is_angular() { (x.to_radians(), y.to_radians()) } else { (x, y) };
                let (lon, lat) = transform_xy(&pair[0], &pair[1], x, y).map_err(|_| out_of_range())?;
                [lon.to_degrees(), lat.to_degrees()]
            }
        };
        if could_be_degrees([lon, lat]) { Ok([lon + 0.0, lat + 0.0]) } else { Err(out_of_range()) }
    }
}

pub(super) fn could_be_degrees([lon, lat]: [f64; 2]) -> bool {
    lon.abs() <= 180.0 && lat.abs() <= 90.0
}

/// What the raw coordinates of a file look like.
#[derive(Debug, Default, Clone, Copy)]
pub(super) struct Looks {
    pub count: u64,
    /// Positions that fit the range of degrees, in either order.
    pub small: u64,
    /// Positions that fit it only with their axes swapped.
    pub swapped: u64,
    /// Small positions that are not on a grid of halves, as hand-made examples in metres are.
    fractional: u64,
    /// Positions over 100 km from both axes, as those of map grids are.
    pub remote: u64,
}

impl Looks {
    pub(super) fn see(&mut self, [x, y]: [f64; 2]) {
        let (straight, crossed) = (could_be_degrees([x, y]), could_be_degrees([y, x]));
        self.count += 1;
        self.small += u64::from(straight || crossed);
        self.swapped += u64::from(crossed && !straight);
        let is_round = |value: f64| (2.0 * value) as i64 as f64 == 2.0 * value;
        self.fractional += u64::from((straight || crossed) && !(is_round(x) && is_round(y)));
        self.remote += u64::from(x.abs() > 1e5 && y.abs() > 1e5);
    }

    /// Nearly all positions fit the range of degrees; a few placeholders such as 999 may not.
    pub(super) fn fit_degrees(&self) -> bool {
        self.count > 0 && 10 * self.small >= 9 * self.count
    }

    /// Several positions, all on whole or half degrees, as no real sites are.
    pub(super) fn are_all_round(&self) -> bool {
        self.small >= 3 && self.fractional == 0
    }

    pub(super) fn like_degrees(&self) -> bool {
        self.fit_degrees() && 2 * self.fractional >= self.small
    }
}
