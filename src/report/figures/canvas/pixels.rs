//! A drawing as pixels, with smooth edges, which the bitmaps of plotters lack.

use std::io;

use ab_glyph::{Font, OutlineCurve};
use plotters::style::RGBAColor;
use tiny_skia::{
    Color, FillRule, FilterQuality, LineJoin, Paint, Path, PathBuilder, Pixmap, PixmapPaint,
    Stroke, Transform,
};

use super::drawing::{Drawing, Part};
use super::recorder::{Shape, Text, UNITS_PER_PIXEL};
use super::text::{advance, font, scale_of, width_in};

/// The pixels of an image to one of the drawing, so that it is sharp on a dense screen.
const PIXEL_RATIO: i32 = 2;

fn through(points: &[(i32, i32)]) -> Option<Path> {
    let mut path = PathBuilder::new();
    path.move_to(points.first()?.0 as f32, points.first()?.1 as f32);
    points[1..]
        .iter()
        .for_each(|&(x, y)| path.line_to(x as f32, y as f32));
    path.finish()
}

/// The outlines of the letters in the built-in font, in units.
fn letters(text: &Text) -> Option<Path> {
    let (font, mut path) = (font(text.is_bold), PathBuilder::new());
    let (scale, mut pen) = (
        scale_of(font) as f32,
        -text.share_before * width_in(&text.text, text.is_bold),
    );
    for letter in text.text.chars() {
        let place = |point: &ab_glyph::Point| (pen as f32 + scale * point.x, -scale * point.y);
        for curve in font
            .outline(font.glyph_id(letter))
            .iter()
            .flat_map(|outline| &outline.curves)
        {
            let (start, [first, second, end]) = match curve {
                OutlineCurve::Line(from, to) => (from, [*from, *to, *to]),
                OutlineCurve::Quad(from, control, to) => {
                    let towards = |end: &ab_glyph::Point| {
                        ab_glyph::point(
                            (end.x + 2.0 * control.x) / 3.0,
                            (end.y + 2.0 * control.y) / 3.0,
                        )
                    };
                    (from, [towards(from), towards(to), *to])
                }
                OutlineCurve::Cubic(from, first, second, to) => (from, [*first, *second, *to]),
            };
            let [start, first, second, end] = [start, &first, &second, &end].map(place);
            if path
                .last_point()
                .is_none_or(|last| (last.x, last.y) != start)
            {
                path.move_to(start.0, start.1);
            }
            path.cubic_to(first.0, first.1, second.0, second.1, end.0, end.1);
        }
        pen += advance(letter, font);
    }
    let transform = Transform::from_rotate(if text.is_upright { -90.0 } else { 0.0 })
        .post_scale(UNITS_PER_PIXEL as f32, UNITS_PER_PIXEL as f32)
        .post_translate(text.at.0 as f32, text.at.1 as f32);
    path.finish()?.transform(transform)
}

fn paint(pixels: &mut Pixmap, shape: &Shape, &RGBAColor(red, green, blue, alpha): &RGBAColor) {
    let path = match shape {
        Shape::Line(points, _) | Shape::Polygon(points) => through(points),
        &Shape::Disc((x, y), radius) => PathBuilder::from_circle(x as f32, y as f32, radius as f32),
        Shape::Text(text) => letters(text),
    };
    let Some(path) = path else { return };
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (255.0 * alpha) as u8);
    let scale = PIXEL_RATIO as f32 / UNITS_PER_PIXEL as f32;
    let transform = Transform::from_scale(scale, scale);
    if let &Shape::Line(_, width) = shape {
        let stroke = Stroke {
            width: width as f32,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        pixels.stroke_path(&path, &paint, &stroke, transform, None);
    } else {
        pixels.fill_path(&path, &paint, FillRule::Winding, transform, None);
    }
}

impl Drawing {
    /// Enlarged by [`PIXEL_RATIO`], on white.
    pub(super) fn pixels(&self) -> io::Result<Pixmap> {
        self.pixels_on(Color::WHITE)
    }

    fn pixels_on(&self, background: Color) -> io::Result<Pixmap> {
        let enlarged = |length: f64| PIXEL_RATIO as u32 * length.ceil() as u32;
        let pixels = Pixmap::new(enlarged(self.width), enlarged(self.height));
        let mut pixels = pixels.ok_or_else(|| io::Error::other("the drawing has no size"))?;
        pixels.fill(background);
        for part in &self.parts {
            match part {
                Part::Shapes(shapes) => shapes
                    .iter()
                    .for_each(|(shape, colour)| paint(&mut pixels, shape, colour)),
                Part::Inset((x, y), other) => {
                    let (other, paint) =
                        (other.pixels_on(Color::TRANSPARENT)?, PixmapPaint::default());
                    pixels.draw_pixmap(
                        PIXEL_RATIO * x,
                        PIXEL_RATIO * y,
                        other.as_ref(),
                        &paint,
                        Transform::identity(),
                        None,
                    );
                }
                Part::Image(image) => {
                    let stretch = Transform::from_scale(
                        pixels.width() as f32 / image.width() as f32,
                        pixels.height() as f32 / image.height() as f32,
                    );
                    let paint = PixmapPaint {
                        quality: FilterQuality::Bilinear,
                        ..PixmapPaint::default()
                    };
                    pixels.draw_pixmap(0, 0, image.as_ref(), &paint, stretch, None);
                }
            }
        }
        Ok(pixels)
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        self.pixels()?.encode_png().map_err(io::Error::other)
    }
}
