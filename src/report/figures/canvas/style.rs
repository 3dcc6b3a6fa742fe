//! Colours, strokes, lettering and marks.

use plotters::element::{Drawable, PointCollection};
use plotters::style::{Color, FontDesc, FontFamily, FontStyle, RGBColor, ShapeStyle, TextStyle};
use plotters_backend::{BackendCoord, DrawingBackend, DrawingErrorKind};

use super::recorder::{UNITS_PER_PIXEL, units};
use super::text::FONT_SIZE;

pub const INK: &str = "#222222";
pub const GREY: &str = "#777777";
pub const WHITE: &str = "#ffffff";
/// For text that matters less than the title and the labels.
pub const MUTED: &str = "#555555";
/// The width of a curve, in a chart and in its legend.
pub const CURVE_WIDTH: f64 = 1.8;
/// The length of a dash, and of the gap after it.
pub const DASHES: [f64; 2] = [6.0, 4.0];

/// Plotters takes the size of a font as the height of its line, which is so many ems.
const LINE_IN_EMS: f64 = 1.24;
const FAMILIES: &str = "DejaVu Sans, Verdana, Arial, sans-serif";

/// The number of colours, after which they repeat.
pub const COLOURS: usize = 8;
/// Okabe and Ito's colours, which readers with any common colour blindness tell apart.
const PALETTE: [&str; COLOURS] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#b8a900",
];

/// The shapes of marks, which repeat after these four. They tell series apart in print too.
pub const CIRCLE: usize = 0;
pub const SQUARE: usize = 1;
pub const DIAMOND: usize = 2;
pub const TRIANGLE: usize = 3;
const SHAPES: usize = 4;
/// The corners of each shape in radii, so that all look as large as the circle.
const SQUARE_CORNERS: &[(f64, f64)] = &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)];
const DIAMOND_CORNERS: &[(f64, f64)] = &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)];
const TRIANGLE_CORNERS: &[(f64, f64)] = &[(0.0, -1.3), (1.3, 0.9), (-1.3, 0.9)];
/// An open triangle that points down from its value. It starts on a side, so all corners join.
const BOUND_OUTLINE: &[(f64, f64)] = &[
    (0.0, 0.0),
    (1.25, 0.0),
    (0.0, 2.2),
    (-1.25, 0.0),
    (0.0, 0.0),
];
const BOUND_WIDTH: f64 = 1.3;

pub fn colour(index: usize) -> &'static str {
    PALETTE[index % COLOURS]
}

/// From text such as `#0072b2`.
fn rgb(colour: &str) -> RGBColor {
    let number = u32::from_str_radix(colour.trim_start_matches('#'), 16);
    let [_, red, green, blue] = number.unwrap_or_default().to_be_bytes();
    RGBColor(red, green, blue)
}

pub fn fill(colour: &str) -> ShapeStyle {
    rgb(colour).filled()
}

/// `width` is in pixels.
pub fn stroke(colour: &str, width: f64) -> ShapeStyle {
    rgb(colour).stroke_width(units(width).max(1) as u32)
}

pub fn lettering(colour: &impl Color, is_bold: bool) -> TextStyle<'static> {
    let weight = if is_bold {
        FontStyle::Bold
    } else {
        FontStyle::Normal
    };
    FontDesc::new(
        FontFamily::Name(FAMILIES),
        FONT_SIZE * UNITS_PER_PIXEL * LINE_IN_EMS,
        weight,
    )
    .color(colour)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Symbol {
    /// One of [`CIRCLE`] and the others, or a larger number for the same again.
    Filled(usize),
    /// An upper bound on what goes up.
    BoundAbove,
    /// An upper bound on what goes to the right.
    BoundRight,
}

/// A mark as an element of plotters, at a position in any coordinates.
pub struct Marker<C> {
    pub at: C,
    pub symbol: Symbol,
    pub style: ShapeStyle,
    /// In pixels.
    pub radius: f64,
}

impl<'a, C> PointCollection<'a, C> for &'a Marker<C> {
    type Point = &'a C;
    type IntoIter = std::iter::Once<&'a C>;

    fn point_iter(self) -> Self::IntoIter {
        std::iter::once(&self.at)
    }
}

impl<C, B: DrawingBackend> Drawable<B> for Marker<C> {
    fn draw<I: Iterator<Item = BackendCoord>>(
        &self,
        mut points: I,
        backend: &mut B,
        _: (u32, u32),
    ) -> Result<(), DrawingErrorKind<B::ErrorType>> {
        let Some((x, y)) = points.next() else {
            return Ok(());
        };
        let place = |&(right, down): &(f64, f64)| {
            (
                x + units(right * self.radius),
                y + units(down * self.radius),
            )
        };
        let open = self.style.stroke_width(units(BOUND_WIDTH) as u32);
        let corners = match self.symbol {
            Symbol::BoundAbove => return backend.draw_path(BOUND_OUTLINE.iter().map(place), &open),
            Symbol::BoundRight => {
                let turned = BOUND_OUTLINE
                    .iter()
                    .map(|&(right, down)| place(&(-down, right)));
                return backend.draw_path(turned, &open);
            }
            Symbol::Filled(shape) => match shape % SHAPES {
                CIRCLE => {
                    return backend.draw_circle(
                        (x, y),
                        units(self.radius) as u32,
                        &self.style,
                        true,
                    );
                }
                SQUARE => SQUARE_CORNERS,
                DIAMOND => DIAMOND_CORNERS,
                _ => TRIANGLE_CORNERS,
            },
        };
        backend.fill_polygon(corners.iter().map(place), &self.style)
    }
}
