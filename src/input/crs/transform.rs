//! The conversion of one position from its coordinate system.

use super::stats::could_be_degrees;
use super::system::System;
use crate::input::crs::name::Crs;
use crate::input::problem::Fallible;
use crate::input::records::shape::Position;

/// Planar coordinates beyond this many metres are placeholders, and no place.
const MAX_PLANAR: f64 = 1e12;

pub(crate) enum Transform {
    Planar,
    Degrees {
        /// Whether the latitude comes first.
        is_swapped: bool,
    },
    Other(Box<System>),
}

impl Transform {
    pub(crate) fn new(crs: Crs) -> Fallible<Self> {
        Ok(match crs {
            Crs::Planar => Self::Planar,
            Crs::WGS84 => Self::Degrees { is_swapped: false },
            _ => Self::Other(Box::new(System::new(crs)?)),
        })
    }

    pub(crate) fn crs(&self) -> Crs {
        match self {
            Self::Planar => Crs::Planar,
            Self::Degrees { .. } => Crs::WGS84,
            Self::Other(system) => system.crs(),
        }
    }

    /// Whether coordinates are angles.
    pub(crate) fn is_angular(&self) -> bool {
        match self {
            Self::Planar => false,
            Self::Degrees { .. } => true,
            Self::Other(system) => system.is_angular(),
        }
    }

    pub(crate) fn is_planar(&self) -> bool {
        matches!(self, Self::Planar)
    }

    pub(crate) fn is_map_grid(&self) -> bool {
        !self.is_planar() && !self.is_angular()
    }

    /// A file's coordinates with the easting or longitude first, and any angles in degrees.
    #[inline]
    pub(crate) fn normalised(&self, raw: Position) -> Position {
        match self {
            Self::Other(system) => system.normalised(raw),
            Self::Degrees { is_swapped: true } => [raw[1], raw[0]],
            _ => raw,
        }
    }

    /// Normalised coordinates in degrees or plain metres; `None` if they are out of range.
    #[inline]
    pub(crate) fn apply(&self, [x, y]: Position) -> Option<Position> {
        let position = match self {
            Self::Planar => (x.abs() <= MAX_PLANAR && y.abs() <= MAX_PLANAR).then_some([x, y]),
            Self::Degrees { .. } => could_be_degrees([x, y]).then_some([x, y]),
            Self::Other(system) => system.degrees([x, y]),
        };
        position.map(without_negative_zero)
    }

    pub(crate) fn swap_axes(&mut self) {
        match self {
            Self::Planar => {}
            Self::Degrees { is_swapped } => *is_swapped = true,
            Self::Other(system) => system.swap_axes(),
        }
    }

    /// A file's own coordinates, from degrees or plain metres.
    pub(crate) fn own_coordinates(&self, position: Position) -> Option<Position> {
        match self {
            Self::Other(system) => system.own_coordinates(position),
            _ => Some(self.normalised(position)),
        }
    }

    /// Like [`Self::apply`], and counts whether the position lies in the system's area of use.
    #[inline]
    pub(crate) fn apply_and_tally(&mut self, position: Position) -> Option<Position> {
        match self {
            Self::Other(system) => system
                .degrees_and_tally(position)
                .map(without_negative_zero),
            _ => self.apply(position),
        }
    }
}

/// Adding zero turns -0 into 0, so that equal positions have equal bits.
fn without_negative_zero([x, y]: Position) -> Position {
    [x + 0.0, y + 0.0]
}
