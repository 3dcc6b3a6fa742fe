//! From a file's coordinate system to degrees on WGS84, or to plain metres.

mod edges;
mod registry;
mod system;

pub(super) use edges::points_between;

use super::shape::Position;
use super::{Crs, Reading};
use system::System;

pub(super) enum Transform {
    Planar,
    Degrees,
    Epsg(Box<System>),
}

impl Transform {
    pub(super) fn new(crs: Crs) -> Reading<Self> {
        Ok(match crs {
            Crs::Planar => Self::Planar,
            Crs::WGS84 => Self::Degrees,
            Crs::Epsg(code) => Self::Epsg(Box::new(System::new(code)?)),
        })
    }

    pub(super) fn crs(&self) -> Crs {
        match self {
            Self::Planar => Crs::Planar,
            Self::Degrees => Crs::WGS84,
            Self::Epsg(system) => Crs::Epsg(system.code()),
        }
    }

    /// Whether coordinates are angles.
    pub(super) fn is_angular(&self) -> bool {
        match self {
            Self::Planar => false,
            Self::Degrees => true,
            Self::Epsg(system) => system.is_angular(),
        }
    }

    pub(super) fn is_planar(&self) -> bool {
        matches!(self, Self::Planar)
    }

    pub(super) fn is_map_grid(&self) -> bool {
        !self.is_planar() && !self.is_angular()
    }

    /// A file's coordinates with the easting or longitude first, and any angles in degrees.
    #[inline]
    pub(super) fn normalised(&self, raw: Position) -> Position {
        match self {
            Self::Epsg(system) => system.normalised(raw),
            _ => raw,
        }
    }

    /// Normalised coordinates in degrees or plain metres; `None` if they are out of range.
    #[inline]
    pub(super) fn apply(&self, [x, y]: Position) -> Option<Position> {
        let position = match self {
            Self::Planar => (x.abs() <= 1e12 && y.abs() <= 1e12).then_some([x, y]),
            Self::Degrees => could_be_degrees([x, y]).then_some([x, y]),
            Self::Epsg(system) => system.degrees([x, y]),
        };
        position.map(without_negative_zero)
    }

    /// Like [`Self::apply`], and counts whether the position lies in the system's area of use.
    #[inline]
    pub(super) fn take(&mut self, position: Position) -> Option<Position> {
        match self {
            Self::Epsg(system) => system.take(position).map(without_negative_zero),
            _ => self.apply(position),
        }
    }
}

/// Adding zero turns -0 into 0, so that equal positions have equal bits.
fn without_negative_zero([x, y]: Position) -> Position {
    [x + 0.0, y + 0.0]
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
