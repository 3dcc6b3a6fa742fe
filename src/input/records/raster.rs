//! Where the cells of a raster lie.

use std::ops::Range;

use super::shape::Position;

/// In the file's own coordinates.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RasterLayout {
    pub columns: u32,
    pub rows: u32,
    /// The outer corner of the first cell.
    pub origin: Position,
    /// From one column to the next, and from one row to the next.
    pub across: Position,
    pub down: Position,
}

/// The part of a raster that is needed.
#[derive(Debug, Clone)]
pub(crate) struct RasterWindow {
    pub columns: Range<u32>,
    pub rows: Range<u32>,
}

impl RasterLayout {
    /// The position that is so many cells from the origin.
    pub(crate) fn position(&self, [column, row]: [f64; 2]) -> Position {
        [0, 1].map(|axis| self.origin[axis] + column * self.across[axis] + row * self.down[axis])
    }

    /// The inverse of [`position`](Self::position).
    pub(crate) fn cells_to(&self, position: Position) -> [f64; 2] {
        let [x, y] = [0, 1].map(|axis| position[axis] - self.origin[axis]);
        let (across, down) = (self.across, self.down);
        [x * down[1] - y * down[0], y * across[0] - x * across[1]].map(|it| it / self.cell_area())
    }

    /// It has a sign.
    pub(crate) fn cell_area(&self) -> f64 {
        self.across[0] * self.down[1] - self.across[1] * self.down[0]
    }

    pub(crate) fn middle(&self) -> Position {
        self.position([self.columns, self.rows].map(|count| 0.5 * f64::from(count)))
    }
}

/// Whether a cell has no data. The marker is often written with fewer digits than the cells have.
pub(crate) fn is_no_data(value: f64, marker: Option<f64>) -> bool {
    const DIGITS_OF_HUGE_MARKERS: f64 = 1e-3;
    const HUGE: f64 = 1e30;
    let is_marker = |marker: f64| {
        let is_near = (value / marker - 1.0).abs() < DIGITS_OF_HUGE_MARKERS;
        value == marker || value == f64::from(marker as f32) || (marker.abs() > HUGE && is_near)
    };
    value.is_nan() || marker.is_some_and(is_marker)
}
