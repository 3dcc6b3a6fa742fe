//! Values on a grid, in a perceptually uniform palette.

use std::io;

use plotters::chart::ChartBuilder;
use plotters::element::Rectangle;
use plotters::style::{Color, RGBColor};
use tiny_skia::{ColorU8, Pixmap};

use super::axis::{Axis, round_step};
use super::canvas::{Drawing, GREY, INK, LINE, fill, lettering, stroke, units};
use crate::geometry::{Point, Rect};

/// The colour bar: its steps, its greatest width, its height, and the room to either side of it.
const BAR_STEPS: usize = 100;
const MAX_BAR_WIDTH: f64 = 440.0;
const BAR_HEIGHT: f64 = 12.0;
const BAR_MARGINS: [f64; 2] = [18.0, 52.0];
/// The share of the inhabited cells that the colours of a population tell apart.
const SHARE_ON_SCALE: f64 = 0.99;
const TICK_LENGTH: f64 = 4.0;

/// Cells over a rectangle, row by row from the top. NaN marks a cell with no clients.
#[derive(Debug, Clone)]
pub struct Raster {
    pub view: Rect,
    pub columns: usize,
    pub rows: usize,
    pub values: Vec<f64>,
}

impl Raster {
    /// Empty, with square cells and `side` of them along the longer side.
    pub fn new(view: Rect, side: usize) -> Self {
        let cells = |length: f64| {
            ((side as f64 * length / view.width().max(view.height())).round() as usize).max(1)
        };
        let (columns, rows) = (cells(view.width()), cells(view.height()));
        Self {
            view,
            columns,
            rows,
            values: vec![f64::NAN; columns * rows],
        }
    }

    /// Empty, with square cells of this size over at least the view.
    pub fn with_cells_of(size: f64, view: Rect) -> Self {
        let [columns, rows] = [view.width(), view.height()].map(|length| (length / size).ceil());
        let corner = |sign: f64| {
            Point::new(
                view.centre().x + sign * 0.5 * size * columns,
                view.centre().y + sign * 0.5 * size * rows,
            )
        };
        let (view, columns, rows) = (
            Rect::around([corner(-1.0), corner(1.0)]),
            columns as usize,
            rows as usize,
        );
        Self {
            view,
            columns,
            rows,
            values: vec![f64::NAN; columns * rows],
        }
    }

    /// The point at shares `u` and `v` of a cell, from its top left.
    pub fn point(&self, cell: usize, u: f64, v: f64) -> Point {
        let (across, down) = (
            ((cell % self.columns) as f64 + u) / self.columns as f64,
            ((cell / self.columns) as f64 + v) / self.rows as f64,
        );
        Point::new(
            self.view.min().x + across * self.view.width(),
            self.view.max().y - down * self.view.height(),
        )
    }

    /// The means over a coarser grid, to which empty cells add nothing.
    pub fn coarsened(&self, side: usize) -> Self {
        let mut coarse = Self::new(self.view, side);
        let mut sums = vec![(0.0, 0.0); coarse.values.len()];
        for (cell, value) in self.values.iter().enumerate() {
            let column = (2 * (cell % self.columns) + 1) * coarse.columns / (2 * self.columns);
            let row = (2 * (cell / self.columns) + 1) * coarse.rows / (2 * self.rows);
            let (sum, count) = &mut sums[row * coarse.columns + column];
            (*sum, *count) = (*sum + value.max(0.0), *count + 1.0);
        }
        let mean = |(sum, count): (f64, f64)| if sum > 0.0 { sum / count } else { f64::NAN };
        coarse.values = sums.into_iter().map(mean).collect();
        coarse
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, f64)> {
        self.values
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, value)| !value.is_nan())
    }
}

/// Viridis from 0 to a round value.
#[derive(Debug, Clone)]
pub struct ColourScale {
    label: String,
    top: f64,
}

impl ColourScale {
    /// One scale for all the rasters.
    pub fn covering<'a>(label: String, rasters: impl Iterator<Item = &'a Raster>) -> Self {
        let largest = rasters
            .flat_map(Raster::filled)
            .map(|(_, value)| value)
            .fold(0.0, f64::max);
        Self::reaching(label, largest)
    }

    /// For people per km². A few crowded cells would leave all others dark, so they are off the top.
    pub fn of_people(raster: &Raster) -> Self {
        let mut values: Vec<f64> = raster.filled().map(|(_, value)| value).collect();
        values.sort_by(f64::total_cmp);
        let high = values.get((SHARE_ON_SCALE * values.len() as f64) as usize);
        let mut scale = Self::reaching("people per km²".into(), high.copied().unwrap_or(1.0));
        if values
            .last()
            .is_some_and(|&highest| highest > 1.01 * scale.top)
        {
            scale.label += "; the last colour stands for more too";
        }
        scale
    }

    /// One that holds the `largest` value.
    pub fn reaching(label: String, largest: f64) -> Self {
        let largest = if largest > 1e-290 { largest } else { 1.0 };
        let step = round_step(largest / 5.0 * (1.0 - 1e-9));
        Self {
            label,
            top: (largest / step - 1e-9).ceil() * step,
        }
    }

    /// As text such as `#440154`.
    pub fn colour(&self, value: f64) -> String {
        format!("#{:x}", colorous::VIRIDIS.eval_continuous(value / self.top))
    }

    pub fn paint(&self, raster: &Raster, drawing: &mut Drawing) -> io::Result<()> {
        let mut pixels = Pixmap::new(raster.columns as u32, raster.rows as u32)
            .ok_or_else(|| io::Error::other("the map has no size"))?;
        for (cell, value) in raster.filled() {
            let (red, green, blue) = colorous::VIRIDIS
                .eval_continuous(value / self.top)
                .as_tuple();
            pixels.pixels_mut()[cell] = ColorU8::from_rgba(red, green, blue, 255).premultiply();
        }
        drawing.image(pixels);
        Ok(())
    }

    /// Adds the colour bar below everything else.
    pub fn bar(&self, drawing: &mut Drawing) {
        drawing.paragraph(&self.label, false);
        let [left, right] = BAR_MARGINS;
        let (width, below) = (
            (drawing.width - left - right).min(MAX_BAR_WIDTH),
            LINE + 2.0 * TICK_LENGTH,
        );
        let (axis, mut bar) = (
            Axis::over(0.0..self.top, false).thinned(width),
            Drawing::new(left + width + right, BAR_HEIGHT + below),
        );
        // Each step reaches under the next, so that no seam shows between them.
        let step = |index: usize| {
            let (red, green, blue) = colorous::VIRIDIS.eval_rational(index, BAR_STEPS).as_tuple();
            let [from, to] =
                [index, index + 2].map(|index| self.top * index as f64 / BAR_STEPS as f64);
            Rectangle::new([(from, 1), (to, 0)], RGBColor(red, green, blue).filled())
        };
        bar.plot(|area| {
            let mut context = ChartBuilder::on(area)
                .margin_left(units(left))
                .margin_right(units(right))
                .x_label_area_size(units(below))
                .build_cartesian_2d(axis.clone(), 0..1)?;
            context.draw_series((0..BAR_STEPS).map(step))?;
            (context.configure_mesh().disable_mesh())
                .axis_style(stroke(GREY, 1.0))
                .set_all_tick_mark_size(units(TICK_LENGTH))
                .label_style(lettering(&fill(INK).color, false))
                .x_label_formatter(&|&place| axis.text(place))
                .draw()
        });
        drawing.height += 2.0;
        drawing.append(bar);
    }
}
