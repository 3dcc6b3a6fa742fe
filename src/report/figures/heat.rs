//! Values on a grid, in a perceptually uniform palette.

use std::io;

use crate::geometry::{Point, Rect};
use resvg::tiny_skia::{ColorU8, Pixmap};

use super::axis::{label, round_step};
use super::svg::{Anchor, GREY, Svg};
use super::text::LINE;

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
    step: f64,
    top: f64,
}

impl ColourScale {
    /// One scale for all the rasters.
    pub fn covering<'a>(label: String, rasters: impl Iterator<Item = &'a Raster>) -> Self {
        let largest = rasters
            .flat_map(Raster::filled)
            .map(|(_, value)| value)
            .fold(0.0, f64::max);
        let largest = if largest > 1e-290 { largest } else { 1.0 };
        let step = round_step(largest / 5.0 * (1.0 - 1e-9));
        Self {
            label,
            step,
            top: (largest / step - 1e-9).ceil() * step,
        }
    }

    pub fn paint(&self, raster: &Raster, svg: &mut Svg) -> io::Result<()> {
        let mut pixels = Pixmap::new(raster.columns as u32, raster.rows as u32)
            .ok_or_else(|| io::Error::other("the map has no size"))?;
        for (cell, value) in raster.filled() {
            let (red, green, blue) = colorous::VIRIDIS
                .eval_continuous(value / self.top)
                .as_tuple();
            pixels.pixels_mut()[cell] = ColorU8::from_rgba(red, green, blue, 255).premultiply();
        }
        svg.image(&pixels)
    }

    /// Adds the colour bar below everything else.
    pub fn bar(&self, svg: &mut Svg) {
        const STEPS: usize = 100;
        svg.paragraph(&self.label, false);
        let (left, top, width) = (18.0, svg.height + 2.0, (svg.width - 70.0).min(440.0));
        for step in 0..STEPS {
            let (colour, x) = (
                colorous::VIRIDIS.eval_rational(step, STEPS),
                width * step as f64 / STEPS as f64,
            );
            svg.rect(
                (left + x, top),
                ((width - x).min(8.0), 12.0),
                &format!(r##"fill="#{colour:x}""##),
            );
        }
        for tick in
            (0..=(self.top / self.step).round() as u32).map(|index| f64::from(index) * self.step)
        {
            let x = left + width * tick / self.top;
            svg.line([(x, top + 12.0), (x, top + 16.0)], GREY, 1.0, false);
            svg.text((x, top + 25.0), Anchor::Middle, &label(tick, self.top), "");
        }
        svg.height = top + 18.0 + LINE;
    }
}
