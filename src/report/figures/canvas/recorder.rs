//! A backend of plotters that keeps what is drawn.
//!
//! A figure grows as its title, legend and notes are added, and is wanted in two formats. So it is
//! drawn once, into a list.

use std::convert::Infallible;

use plotters::style::RGBAColor;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontStyle, FontTransform,
};

use super::text::{FONT_SIZE, LINE, printable, width_in};

/// Plotters places things at whole numbers. So many of them make a pixel, which keeps curves smooth.
pub const UNITS_PER_PIXEL: f64 = 10.0;
/// The farthest that anything is placed, in units, so that sums of coordinates do not overflow.
const MAX_UNITS: f64 = 1e7;
/// How far the baseline lies below the top, the middle and the bottom of a line, in font sizes.
pub const BASELINE_FROM_TOP: f64 = 0.76;
const BASELINE_FROM_MIDDLE: f64 = 0.35;
const BASELINE_FROM_BOTTOM: f64 = -0.24;

/// A length in pixels as plotters takes it.
pub fn units(pixels: f64) -> i32 {
    (pixels * UNITS_PER_PIXEL)
        .round()
        .clamp(-MAX_UNITS, MAX_UNITS) as i32
}

#[derive(Debug, Clone)]
pub struct Text {
    pub text: String,
    /// On the baseline.
    pub at: BackendCoord,
    /// The share of the text that lies before that point: 0, a half or 1.
    pub share_before: f64,
    pub is_bold: bool,
    /// Whether it runs from the bottom to the top.
    pub is_upright: bool,
}

#[derive(Debug, Clone)]
pub enum Shape {
    /// With its width.
    Line(Vec<BackendCoord>, u32),
    Polygon(Vec<BackendCoord>),
    /// With its radius.
    Disc(BackendCoord, u32),
    Text(Text),
}

pub type Shapes = Vec<(Shape, RGBAColor)>;

pub struct Recorder<'a> {
    pub shapes: &'a mut Shapes,
    /// In units.
    pub size: (u32, u32),
}

type Outcome<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

impl Recorder<'_> {
    fn record(&mut self, shape: Shape, BackendColor { alpha, rgb }: BackendColor) -> Outcome {
        self.shapes
            .extend((alpha > 0.0).then_some((shape, RGBAColor(rgb.0, rgb.1, rgb.2, alpha))));
        Ok(())
    }
}

fn is_bold(style: &impl BackendTextStyle) -> bool {
    matches!(style.style(), FontStyle::Bold)
}

impl DrawingBackend for Recorder<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Outcome {
        Ok(())
    }

    fn present(&mut self) -> Outcome {
        Ok(())
    }

    fn draw_pixel(&mut self, at: BackendCoord, colour: BackendColor) -> Outcome {
        self.record(Shape::Disc(at, 1), colour)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Outcome {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Outcome {
        match path.into_iter().collect::<Vec<_>>() {
            points if points.len() > 1 => {
                self.record(Shape::Line(points, style.stroke_width()), style.color())
            }
            _ => Ok(()),
        }
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Outcome {
        let corners = [from, (to.0, from.1), to, (from.0, to.1)];
        match fill {
            true => self.fill_polygon(corners, style),
            false => self.draw_path(corners.into_iter().chain([from]), style),
        }
    }

    /// No figure has an open circle, so every one is filled.
    fn draw_circle<S: BackendStyle>(
        &mut self,
        centre: BackendCoord,
        radius: u32,
        style: &S,
        _: bool,
    ) -> Outcome {
        self.record(Shape::Disc(centre, radius), style.color())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Outcome {
        self.record(Shape::Polygon(corners.into_iter().collect()), style.color())
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Outcome {
        if text.is_empty() {
            return Ok(());
        }
        let drop = units(
            FONT_SIZE
                * match style.anchor().v_pos {
                    VPos::Top => BASELINE_FROM_TOP,
                    VPos::Center => BASELINE_FROM_MIDDLE,
                    VPos::Bottom => BASELINE_FROM_BOTTOM,
                },
        );
        let is_upright = matches!(style.transform(), FontTransform::Rotate270);
        let text = Text {
            text: printable(text),
            at: if is_upright {
                (x + drop, y)
            } else {
                (x, y + drop)
            },
            share_before: match style.anchor().h_pos {
                HPos::Left => 0.0,
                HPos::Center => 0.5,
                HPos::Right => 1.0,
            },
            is_bold: is_bold(style),
            is_upright,
        };
        self.record(Shape::Text(text), style.color())
    }

    fn estimate_text_size<S: BackendTextStyle>(
        &self,
        text: &str,
        style: &S,
    ) -> Outcome<(u32, u32)> {
        Ok((
            units(width_in(text, is_bold(style))) as u32,
            units(LINE) as u32,
        ))
    }
}
