//! A drawing as SVG. Plotters writes every shape and text. What it lacks is added here: a size
//! apart from the units, cutting off at an edge, and images with transparent cells.

use std::io;

use base64::Engine;
use plotters::backend::SVGBackend;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontTransform, RGBAColor};
use plotters_backend::{DrawingBackend, DrawingErrorKind};

use super::drawing::{Drawing, Part};
use super::recorder::{BASELINE_FROM_TOP, Shape, Shapes, Text, units};
use super::style::lettering;
use super::text::FONT_SIZE;

/// More markup than this makes a viewer slow.
const MAX_MARKUP_BYTES: usize = 1_500_000;
/// About how much markup a shape takes, and each corner of one.
const BYTES_PER_SHAPE: usize = 100;
const BYTES_PER_CORNER: usize = 10;

type Written = Result<(), DrawingErrorKind<io::Error>>;

fn write_text(backend: &mut SVGBackend, text: &Text, colour: &RGBAColor) -> Written {
    let anchor = match text.share_before {
        0.0 => HPos::Left,
        1.0 => HPos::Right,
        _ => HPos::Center,
    };
    let style = lettering(colour, text.is_bold).pos(Pos::new(anchor, VPos::Top));
    let ((x, y), rise) = (text.at, units(BASELINE_FROM_TOP * FONT_SIZE));
    match text.is_upright {
        true => backend.draw_text(
            &text.text,
            &style.transform(FontTransform::Rotate270),
            (x - rise, y),
        ),
        false => backend.draw_text(&text.text, &style, (x, y - rise)),
    }
}

/// The elements, without the root that plotters puts around them.
fn elements(shapes: &Shapes) -> String {
    let mut document = String::new();
    let mut backend = SVGBackend::with_string(&mut document, (0, 0));
    let written: Written = shapes.iter().try_for_each(|(shape, colour)| match shape {
        Shape::Line(points, width) => {
            backend.draw_path(points.iter().copied(), &colour.stroke_width(*width))
        }
        Shape::Polygon(corners) => backend.fill_polygon(corners.iter().copied(), colour),
        Shape::Disc(centre, radius) => backend.draw_circle(*centre, *radius, colour, true),
        Shape::Text(text) => write_text(&mut backend, text, colour),
    });
    debug_assert!(written.is_ok(), "writing to a string cannot fail");
    drop(backend);
    let inside = document
        .split_once('\n')
        .and_then(|(_, rest)| rest.rsplit_once("</svg>"));
    // Plotters gives the words of a text a line of their own, which an editor would show as spaces.
    let lines = inside.unwrap_or_default().0.split_inclusive('\n');
    let joined = lines.map(
        |line| match line.starts_with("<text") || !line.starts_with('<') {
            true => line.trim_end_matches('\n'),
            false => line,
        },
    );
    joined.collect()
}

impl Drawing {
    /// The attributes of its size, in units.
    fn size(&self) -> String {
        format!(
            r#"width="{}" height="{}""#,
            units(self.width.ceil()),
            units(self.height.ceil())
        )
    }

    fn markup(&self) -> String {
        let of_part = |part: &Part| match part {
            Part::Shapes(shapes) => elements(shapes),
            Part::Inset((x, y), other) => {
                let [x, y] = [x, y].map(|&pixels| units(pixels.into()));
                format!(
                    "<svg x=\"{x}\" y=\"{y}\" {}>\n{}</svg>\n",
                    other.size(),
                    other.markup()
                )
            }
            Part::Image(pixels) => format!(
                "<image {} preserveAspectRatio=\"none\" href=\"data:image/png;base64,{}\"/>\n",
                self.size(),
                base64::engine::general_purpose::STANDARD
                    .encode(pixels.encode_png().unwrap_or_default())
            ),
        };
        self.parts.iter().map(of_part).collect()
    }

    pub fn svg(&self) -> String {
        let (width, height) = (self.width.ceil(), self.height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {} {}\" stroke-linejoin=\"round\">\n\
             <rect {} fill=\"#ffffff\"/>\n{}</svg>\n",
            units(width),
            units(height),
            self.size(),
            self.markup()
        )
    }

    /// Replaces what has been drawn by an image of it, if it has more shapes than a viewer should
    /// be given.
    pub fn flatten_if_large(&mut self) -> io::Result<()> {
        let of_shape = |(shape, _): &(Shape, _)| match shape {
            Shape::Line(points, _) | Shape::Polygon(points) => {
                BYTES_PER_SHAPE + BYTES_PER_CORNER * points.len()
            }
            Shape::Disc(..) | Shape::Text(_) => BYTES_PER_SHAPE,
        };
        let of_part = |part: &Part| match part {
            Part::Shapes(shapes) => shapes.iter().map(of_shape).sum(),
            Part::Inset(..) | Part::Image(_) => 0,
        };
        if self.parts.iter().map(of_part).sum::<usize>() > MAX_MARKUP_BYTES {
            self.parts = vec![Part::Image(self.pixels()?)];
        }
        Ok(())
    }
}
