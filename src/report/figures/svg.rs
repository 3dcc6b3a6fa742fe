//! A drawing as SVG text, and the same drawing as PNG.

use std::io;

use base64::Engine;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};

use super::text::{FONT_SIZE, LINE, escaped, text_width, wrapped};

pub const INK: &str = "#222222";
pub const GREY: &str = "#777777";
/// The attribute of text that matters less than the title and the labels.
pub const MUTED: &str = r##"fill="#555555""##;
/// The attribute of every dashed line.
pub const DASHES: &str = r#"stroke-dasharray="6 4""#;
/// The width of a curve, in a chart and in its legend.
pub const CURVE_WIDTH: f64 = 1.8;
/// The space between text and the sides of a drawing.
pub const MARGIN: f64 = 12.0;

/// How far the baseline lies below the middle of the letters, in font sizes.
const BASELINE_DROP: f64 = 0.35;
/// How much wider bold text is than [`text_width`] says.
const BOLD_STRETCH: f64 = 1.14;
/// Half the side of a square, and the reach of a diamond's or triangle's corners, in radii. They
/// make the shapes look as large as the circle.
const SQUARE_REACH: f64 = 0.9;
const CORNER_REACH: f64 = 1.3;
/// The room for a key before its label in a legend.
const KEY_WIDTH: f64 = 28.0;
/// More markup than this makes a viewer slow.
const MAX_MARKUP_BYTES: usize = 1_500_000;
/// The pixels of an image to one of the drawing, so that it is sharp on a dense screen.
const PIXEL_RATIO: u32 = 2;

/// The number of colours, after which they repeat.
pub const COLOURS: usize = 8;
/// Okabe and Ito's colours, which readers with any common colour blindness tell apart.
const PALETTE: [&str; COLOURS] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#b8a900",
];

/// The shapes of marks, which repeat after these four.
pub const CIRCLE: usize = 0;
pub const SQUARE: usize = 1;
pub const DIAMOND: usize = 2;
pub const TRIANGLE: usize = 3;
const SHAPES: usize = 4;

pub fn colour(index: usize) -> &'static str {
    PALETTE[index % COLOURS]
}

/// The attribute `points` of a polyline or polygon.
fn point_list(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let points: Vec<String> = points
        .into_iter()
        .map(|(x, y)| format!("{x:.1},{y:.1}"))
        .collect();
    points.join(" ")
}

#[derive(Debug, Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// What stands before an entry of a legend.
#[derive(Debug, Clone)]
pub enum Key {
    Mark {
        shape: usize,
        colour: String,
    },
    /// An open triangle that points down.
    Bound(&'static str),
    Line {
        colour: &'static str,
        dashed: bool,
    },
    Patch(&'static str),
}

/// A drawing. Positions are `(x, y)` in pixels, from the top left.
#[derive(Debug, Clone, Default)]
pub struct Svg {
    pub width: f64,
    pub height: f64,
    body: String,
}

impl Svg {
    pub fn new(width: f64, height: f64) -> Self {
        Self {
            width,
            height,
            body: String::new(),
        }
    }

    /// Adds markup. Users' text must have been [`escaped`].
    pub fn add(&mut self, markup: impl AsRef<str>) {
        self.body += markup.as_ref();
        self.body.push('\n');
    }

    /// `y` is the middle of the letters.
    pub fn text(&mut self, (x, y): (f64, f64), anchor: Anchor, text: &str, attributes: &str) {
        let anchor = format!("{anchor:?}").to_lowercase();
        self.add(format!(
            r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}" {attributes}>{}</text>"#,
            y + BASELINE_DROP * FONT_SIZE,
            escaped(text)
        ));
    }

    /// Adds lines of text below everything else.
    pub fn paragraph(&mut self, text: &str, is_title: bool) {
        let (stretch, attributes) = if is_title {
            (BOLD_STRETCH, r#"font-weight="bold""#)
        } else {
            (1.0, MUTED)
        };
        for line in wrapped(text, (self.width - 2.0 * MARGIN) / stretch) {
            self.text(
                (MARGIN, self.height + 0.5 * LINE),
                Anchor::Start,
                &line,
                attributes,
            );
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
        let points = point_list(points);
        let dashes = if dashed {
            format!(" {DASHES}")
        } else {
            String::new()
        };
        self.add(format!(
            "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" \
             stroke-width=\"{width}\" stroke-linejoin=\"round\"{dashes}/>"
        ));
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = (f64, f64)>, colour: &str) {
        let points = point_list(corners);
        self.add(format!(r#"<polygon points="{points}" fill="{colour}"/>"#));
    }

    /// A rectangle as a grey outline.
    pub fn border(&mut self, corner: (f64, f64), size: (f64, f64)) {
        self.rect(corner, size, &format!(r#"fill="none" stroke="{GREY}""#));
    }

    pub fn rect(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), attributes: &str) {
        self.add(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {attributes}/>"#
        ));
    }

    /// A circle, square, diamond or triangle, so that series differ in print too.
    pub fn mark(&mut self, (x, y): (f64, f64), shape: usize, colour: &str, radius: f64) {
        let (half, d) = (SQUARE_REACH * radius, CORNER_REACH * radius);
        let top = y - d;
        let outline = match shape % SHAPES {
            CIRCLE => {
                return self.add(format!(
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{colour}"/>"#
                ));
            }
            SQUARE => {
                let (left, top, side) = (x - half, y - half, 2.0 * half);
                format!("M{left:.1} {top:.1}h{side:.1}v{side:.1}h-{side:.1}z")
            }
            DIAMOND => format!("M{x:.1} {top:.1}l{d:.1} {d:.1}l-{d:.1} {d:.1}l-{d:.1} -{d:.1}z"),
            _ => {
                // Nearly equilateral.
                let (height, base) = (1.7 * d, 2.0 * d);
                format!("M{x:.1} {top:.1}l{d:.1} {height:.1}h-{base:.1}z")
            }
        };
        self.add(format!(r#"<path d="{outline}" fill="{colour}"/>"#));
    }

    /// The mark of an upper bound: an open triangle that points down.
    pub fn bound(&mut self, (x, y): (f64, f64), colour: &str) {
        let outline = format!("M{:.1} {y:.1}h9l-4.5 8z", x - 4.5);
        self.add(format!(
            r#"<path d="{outline}" fill="none" stroke="{colour}" stroke-width="1.3"/>"#
        ));
    }

    /// Adds a legend below everything else, flowing into as many lines as it needs.
    pub fn legend(&mut self, entries: &[(Key, String)]) {
        let mut x = f64::INFINITY;
        for (key, label) in entries {
            let lines = wrapped(label, self.width - (2.0 * MARGIN + KEY_WIDTH));
            let width = KEY_WIDTH
                + if lines.len() > 1 {
                    self.width
                } else {
                    text_width(label)
                };
            if x + width > self.width - 8.0 {
                (x, self.height) = (MARGIN, self.height + LINE);
            }
            let y = self.height - 0.5 * LINE;
            self.key((x, y), key);
            for (index, line) in lines.iter().enumerate() {
                self.text(
                    (x + KEY_WIDTH, y + LINE * index as f64),
                    Anchor::Start,
                    line,
                    "",
                );
            }
            self.height += LINE * lines.len().saturating_sub(1) as f64;
            x += width + 14.0;
        }
    }

    fn key(&mut self, (x, y): (f64, f64), key: &Key) {
        match key {
            Key::Mark { shape, colour } => self.mark((x + 14.0, y), *shape, colour, 4.0),
            Key::Bound(colour) => self.bound((x + 14.0, y - 4.0), colour),
            Key::Line { colour, dashed } => {
                self.line([(x, y), (x + 22.0, y)], colour, CURVE_WIDTH, *dashed)
            }
            Key::Patch(colour) => self.rect(
                (x + 4.0, y - 6.0),
                (18.0, 12.0),
                &format!(r#"fill="{colour}" stroke="{GREY}" stroke-width="0.5""#),
            ),
        }
    }

    /// Places another drawing, clipped to its own size.
    pub fn inset(&mut self, (x, y): (f64, f64), other: &Self) {
        self.add(format!(
            r#"<svg x="{x:.1}" y="{y:.1}" width="{:.1}" height="{:.1}">{}</svg>"#,
            other.width, other.height, other.body
        ));
    }

    /// Drawings in rows of three, or four of them as a square.
    pub fn grid(drawings: &[Self]) -> Self {
        let mut all = Self::default();
        for row in drawings.chunks(if drawings.len() == 4 { 2 } else { 3 }) {
            let (mut x, top) = (0.0, all.height);
            for drawing in row {
                all.inset((x, top), drawing);
                x += drawing.width;
                (all.width, all.height) = (all.width.max(x), all.height.max(top + drawing.height));
            }
        }
        all
    }

    /// Covers the whole drawing with an image.
    pub fn image(&mut self, pixels: &Pixmap) -> io::Result<()> {
        let data = base64::engine::general_purpose::STANDARD
            .encode(pixels.encode_png().map_err(io::Error::other)?);
        let (width, height) = (self.width, self.height);
        self.add(format!(
            "<image width=\"{width:.1}\" height=\"{height:.1}\" preserveAspectRatio=\"none\" \
             href=\"data:image/png;base64,{data}\"/>"
        ));
        Ok(())
    }

    /// Replaces what has been drawn by an image of it, if it has more shapes than a viewer should
    /// be given.
    pub fn flatten_if_large(&mut self) -> io::Result<()> {
        if self.body.len() > MAX_MARKUP_BYTES {
            let pixels = self.pixels()?;
            self.body.clear();
            self.image(&pixels)?;
        }
        Ok(())
    }

    pub fn document(&self) -> String {
        let (width, height) = (self.width.ceil(), self.height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" \
             font-family=\"DejaVu Sans, Verdana, Helvetica, Arial, sans-serif\" \
             font-size=\"{FONT_SIZE}\" fill=\"{INK}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{}</svg>\n",
            self.body
        )
    }

    /// Enlarged by [`PIXEL_RATIO`], in the built-in font.
    fn pixels(&self) -> io::Result<Pixmap> {
        let fonts = usvg::FontdbResolver::new(|| {
            let mut fonts = fontdb::Database::new();
            [dejavu::sans::regular(), dejavu::sans::bold()]
                .into_iter()
                .for_each(|font| fonts.load_font_data(font.to_vec()));
            fonts
        });
        let resolvers = usvg::Resolvers {
            font: &fonts,
            ..usvg::Resolvers::default()
        };
        let tree = usvg::Tree::from_str(&self.document(), &usvg::Options::default(), &resolvers)
            .map_err(io::Error::other)?;
        let enlarged = |length: f64| PIXEL_RATIO * length.ceil() as u32;
        let pixels = Pixmap::new(enlarged(self.width), enlarged(self.height));
        let mut pixels = pixels.ok_or_else(|| io::Error::other("the drawing has no size"))?;
        let enlargement = Transform::from_scale(PIXEL_RATIO as f32, PIXEL_RATIO as f32);
        resvg::render(&tree, enlargement, &mut pixels.as_mut());
        Ok(pixels)
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        self.pixels()?.encode_png().map_err(io::Error::other)
    }
}
