//! The cells of a raster in which people live.

use super::area::Area;
use crate::geometry::MAX_PATCHES;
use crate::input::crs::stats::could_be_degrees;
use crate::input::crs::transform::Transform;
use crate::input::limits::MAX_RASTER_CELLS;
use crate::input::problem::{Fallible, stop};
use crate::input::records::raster::{RasterLayout, RasterWindow};
use crate::input::records::shape::Position;

/// The area is looked for in the raster at so many steps along each side.
const AREA_STEPS: u32 = 64;
/// The window is this many cells wider than the area, whose sides bend between those steps.
const WINDOW_MARGIN: f64 = 2.0;
const SMALLER_PART: &str =
    "choose a smaller part with `region` or `window`, or take a coarser raster";

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell {
    pub column: u32,
    pub row: u32,
    pub people: f64,
}

pub(crate) struct Cells {
    pub layout: RasterLayout,
    pub cells: Vec<Cell>,
}

/// Whether a raster that names no coordinate system has small cells within the range of degrees.
pub(super) fn seems_in_degrees(layout: &RasterLayout) -> bool {
    could_be_degrees(wrapped(layout.middle())) && layout.cell_area().abs() < 1.0
}

/// The longitudes of a raster may run on past 180 degrees, and its edge may overshoot a pole.
fn wrapped([lon, lat]: Position) -> Position {
    let lon = if (180.0..540.0).contains(&lon.abs()) {
        lon - 360.0 * lon.signum()
    } else {
        lon
    };
    [
        lon,
        if lat.abs() < 91.0 {
            lat.clamp(-90.0, 90.0)
        } else {
            lat
        },
    ]
}

impl Cells {
    pub(super) fn new(layout: RasterLayout) -> Fallible<Self> {
        let has_place = layout.middle().iter().all(|value| value.is_finite());
        if !(has_place && layout.cell_area().is_normal() && layout.columns.min(layout.rows) > 0) {
            stop!("its cells have no size or no place");
        }
        Ok(Self {
            layout,
            cells: vec![],
        })
    }

    /// The file's coordinates so many cells from the origin.
    pub(super) fn position(&self, cells: [f64; 2], transform: &Transform) -> Position {
        let position = self.layout.position(cells);
        if transform.is_angular() {
            wrapped(position)
        } else {
            position
        }
    }

    /// The middles of the first and last cells with people, across and down, in degrees or plain
    /// metres.
    pub(super) fn outermost(&self, transform: &Transform) -> impl Iterator<Item = Position> {
        let keys: [fn(&&Cell) -> u32; 2] = [|cell| cell.column, |cell| cell.row];
        let ends = keys.map(|key| {
            [
                self.cells.iter().min_by_key(key),
                self.cells.iter().max_by_key(key),
            ]
        });
        let middle = |cell: &Cell| {
            self.place(
                [cell.column, cell.row].map(|index| f64::from(index) + 0.5),
                transform,
            )
        };
        ends.into_iter().flatten().flatten().filter_map(middle)
    }

    /// Degrees or plain metres so many cells from the origin; `None` off the globe.
    pub(crate) fn place(&self, cells: [f64; 2], transform: &Transform) -> Option<Position> {
        transform.apply(transform.normalised(self.position(cells, transform)))
    }

    /// The cells around an area, or all of them.
    pub(super) fn window(
        &self,
        area: Option<Area>,
        transform: &Transform,
    ) -> Fallible<RasterWindow> {
        let RasterLayout { columns, rows, .. } = self.layout;
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for position in area
            .iter()
            .flat_map(|area| area.positions(AREA_STEPS, transform.is_planar()))
        {
            let Some([x, y]) = transform.own_coordinates(position) else {
                continue;
            };
            let turns = if transform.is_angular() {
                ((x - self.layout.middle()[0]) / 360.0).round()
            } else {
                0.0
            };
            let at = self.layout.cells_to([x - 360.0 * turns, y]);
            low = [0, 1].map(|axis| low[axis].min(at[axis] - WINDOW_MARGIN));
            high = [0, 1].map(|axis| high[axis].max(at[axis] + WINDOW_MARGIN));
        }
        let span = |axis: usize, count: u32| match area {
            Some(_) => (low[axis] as u32).min(count)..(high[axis].ceil() as u32).min(count),
            None => 0..count,
        };
        let window = RasterWindow {
            columns: span(0, columns),
            rows: span(1, rows),
        };
        let count = window.columns.len() as u64 * window.rows.len() as u64;
        if count > MAX_RASTER_CELLS {
            stop!("{count} cells are more than the limit of {MAX_RASTER_CELLS}; {SMALLER_PART}");
        }
        Ok(window)
    }

    pub(super) fn add(&mut self, column: u32, row: u32, people: f64) -> Fallible {
        if people < 0.0 || people.is_infinite() {
            stop!(
                "the cell in row {}, column {} holds {people:?}, which is no number of people; \
                 if that stands for no data, declare it as the raster's no-data value",
                row + 1,
                column + 1
            );
        }
        if people > 0.0 {
            if self.cells.len() == MAX_PATCHES {
                stop!("people live in more than the limit of {MAX_PATCHES} cells; {SMALLER_PART}");
            }
            self.cells.push(Cell {
                column,
                row,
                people,
            });
        }
        Ok(())
    }
}
