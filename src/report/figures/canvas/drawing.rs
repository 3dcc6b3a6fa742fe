//! A drawing that grows downwards, and can hold others.

use std::borrow::Borrow;
use std::convert::Infallible;

use plotters::coord::Shift;
use plotters::drawing::{DrawingArea, DrawingAreaErrorKind, IntoDrawingArea};
use plotters::element::{
    DashedPathElement, Drawable, PathElement, PointCollection, Polygon, Rectangle, Text,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters_backend::BackendCoord;
use tiny_skia::Pixmap;

use super::recorder::{Recorder, Shapes, units};
use super::style::{DASHES, GREY, INK, MUTED, Marker, Symbol, fill, lettering, stroke};
use super::text::{LINE, wrapped};

/// The space between text and the sides of a drawing.
pub const MARGIN: f64 = 12.0;

/// What a chart of plotters is built on.
pub type Area<'a> = DrawingArea<Recorder<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<Infallible>>;

#[derive(Debug, Clone)]
pub(super) enum Part {
    Shapes(Shapes),
    /// Another drawing at whole pixels, cut off at its own edges.
    Inset((i32, i32), Drawing),
    /// It covers the whole drawing.
    Image(Pixmap),
}

/// Positions are `(x, y)` in pixels, from the top left.
#[derive(Debug, Clone, Default)]
pub struct Drawing {
    pub width: f64,
    pub height: f64,
    /// From the back to the front.
    pub(super) parts: Vec<Part>,
}

fn place((x, y): (f64, f64)) -> BackendCoord {
    (units(x), units(y))
}

impl Drawing {
    pub fn new(width: f64, height: f64) -> Self {
        Self {
            width,
            height,
            parts: vec![],
        }
    }

    /// Adds what is drawn on a recorder, which cannot fail.
    fn record<E>(&mut self, draw: impl FnOnce(Recorder) -> Result<(), E>) {
        let size = (units(self.width) as u32, units(self.height) as u32);
        let last = self.parts.pop_if(|part| matches!(part, Part::Shapes(_)));
        let mut shapes = if let Some(Part::Shapes(shapes)) = last {
            shapes
        } else {
            vec![]
        };
        let outcome = draw(Recorder {
            shapes: &mut shapes,
            size,
        });
        debug_assert!(outcome.is_ok());
        self.parts.push(Part::Shapes(shapes));
    }

    /// Lets plotters draw on the whole of it.
    pub fn plot(&mut self, draw: impl FnOnce(&Area) -> Drawn) {
        self.record(|recorder| draw(&recorder.into_drawing_area()));
    }

    /// Draws an element where it is. An area of plotters would move what lies outside to its edge.
    fn add<E>(&mut self, element: E)
    where
        E: for<'r> Drawable<Recorder<'r>>,
        for<'e> &'e E: PointCollection<'e, BackendCoord>,
    {
        self.record(|mut recorder| {
            let size = recorder.size;
            element.draw(
                element
                    .point_iter()
                    .into_iter()
                    .map(|point| *point.borrow()),
                &mut recorder,
                size,
            )
        });
    }

    /// `y` is the middle of the letters.
    pub fn text(&mut self, at: (f64, f64), anchor: HPos, text: &str, colour: &str) {
        let style = lettering(&fill(colour).color, false).pos(Pos::new(anchor, VPos::Center));
        self.add(Text::new(text.to_string(), place(at), style));
    }

    /// Adds lines of text below everything else.
    pub fn paragraph(&mut self, text: &str, is_title: bool) {
        let style = lettering(&fill(if is_title { INK } else { MUTED }).color, is_title);
        let style = style.pos(Pos::new(HPos::Left, VPos::Center));
        for line in wrapped(text, self.width - 2.0 * MARGIN, is_title) {
            self.add(Text::new(
                line,
                place((MARGIN, self.height + 0.5 * LINE)),
                style.clone(),
            ));
            self.height += LINE;
        }
    }

    pub fn line(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        colour: &str,
        width: f64,
        dashed: bool,
    ) {
        let (points, style) = (
            points.into_iter().map(place).collect::<Vec<_>>(),
            stroke(colour, width),
        );
        match dashed {
            true => self.add(DashedPathElement::new(
                points,
                units(DASHES[0]),
                units(DASHES[1]),
                style,
            )),
            false => self.add(PathElement::new(points, style)),
        }
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = (f64, f64)>, colour: &str) {
        self.add(Polygon::new(
            corners.into_iter().map(place).collect::<Vec<_>>(),
            fill(colour),
        ));
    }

    /// A rectangle between two corners, filled with a colour or as a grey outline.
    pub fn rectangle(&mut self, corners: [(f64, f64); 2], colour: Option<&str>) {
        self.add(Rectangle::new(
            corners.map(place),
            colour.map_or(stroke(GREY, 1.0), fill),
        ));
    }

    pub fn mark(&mut self, at: (f64, f64), symbol: Symbol, colour: &str, radius: f64) {
        self.add(Marker {
            at: place(at),
            symbol,
            style: fill(colour),
            radius,
        });
    }

    /// Places another drawing, cut off at its own edges.
    pub fn inset(&mut self, (x, y): (f64, f64), other: Self) {
        self.parts
            .push(Part::Inset((x.round() as i32, y.round() as i32), other));
    }

    /// Adds another drawing below everything else.
    pub fn append(&mut self, other: Self) {
        let (top, height) = (self.height, other.height);
        self.inset((0.0, top), other);
        self.height += height;
    }

    /// Covers the whole drawing with an image.
    pub fn image(&mut self, pixels: Pixmap) {
        self.parts.push(Part::Image(pixels));
    }

    /// How many of so many drawings stand side by side: three, or two of four.
    pub fn columns(count: usize) -> usize {
        if count == 4 { 2 } else { count.clamp(1, 3) }
    }

    /// Drawings in rows of [`columns`](Self::columns).
    pub fn grid(drawings: Vec<Self>) -> Self {
        let (mut all, columns, mut corner) =
            (Self::default(), Self::columns(drawings.len()), (0.0, 0.0));
        for (index, drawing) in drawings.into_iter().enumerate() {
            if index % columns == 0 {
                corner = (0.0, all.height);
            }
            let (right, bottom) = (corner.0 + drawing.width, corner.1 + drawing.height);
            all.inset(corner, drawing);
            (all.width, all.height, corner.0) =
                (all.width.max(right), all.height.max(bottom), right);
        }
        all
    }
}
