//! A drawing as SVG text, and the same drawing as PNG.

use std::io;

use base64::Engine;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};

pub const INK: &str = "#222222";
pub const GREY: &str = "#777777";
pub const FONT_SIZE: f64 = 13.0;
/// The height of a line of text.
pub const LINE: f64 = 18.0;
/// Okabe and Ito's colours, which readers with any common colour blindness tell apart.
const PALETTE: [&str; 8] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#b8a900",
];

/// The shapes of marks, which repeat after these four.
pub const CIRCLE: usize = 0;
pub const SQUARE: usize = 1;
pub const DIAMOND: usize = 2;
pub const TRIANGLE: usize = 3;

pub fn colour(index: usize) -> &'static str {
    PALETTE[index % PALETTE.len()]
}

/// Text that stays text in XML and HTML.
pub fn escaped(text: &str) -> String {
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;");
    text.replace(
        |c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}',
        " ",
    )
}

/// A generous estimate of a text's width in DejaVu Sans, the widest of the fonts that may show it.
pub fn text_width(text: &str) -> f64 {
    let ems = |letter: char| match letter {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | ':' | ';' | '(' | ')' | '\''
        | '-' | '/' => 0.38,
        'm' | 'w' | '%' | 'M' | 'W' | '\u{2e80}'.. => 1.0,
        'A'..='Z' | '=' | '<' | '>' | '±' => 0.8,
        _ => 0.64,
    };
    FONT_SIZE * text.chars().map(ems).sum::<f64>()
}

/// Breaks text into lines of at most `width`, between words where it can.
pub fn wrapped(text: &str, width: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    for letter in text.chars().take(400) {
        let line = lines.len() - 1;
        lines[line].push(letter);
        if text_width(&lines[line]) > width {
            let cut = lines[line]
                .rfind(' ')
                .map_or(lines[line].len() - letter.len_utf8(), |space| space + 1);
            let rest = lines[line].split_off(cut);
            lines.push(rest);
        }
    }
    lines.retain(|line| !line.is_empty());
    lines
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

/// In pixels, from the top left.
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
            y + 0.35 * FONT_SIZE,
            escaped(text)
        ));
    }

    /// Adds lines of text below everything else.
    pub fn paragraph(&mut self, text: &str, is_title: bool) {
        let (stretch, attributes) = if is_title {
            (1.14, r#"font-weight="bold""#)
        } else {
            (1.0, r##"fill="#555555""##)
        };
        for line in wrapped(text, (self.width - 24.0) / stretch) {
            self.text(
                (12.0, self.height + 0.5 * LINE),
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
        let points: Vec<String> = points
            .into_iter()
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        let dash = if dashed {
            r#" stroke-dasharray="6 4""#
        } else {
            ""
        };
        self.add(format!(r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-linejoin="round"{dash}/>"#, points.join(" ")));
    }

    pub fn rect(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), attributes: &str) {
        self.add(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {attributes}/>"#
        ));
    }

    /// A circle, square, diamond or triangle, so that series differ in print too.
    pub fn mark(&mut self, (x, y): (f64, f64), shape: usize, colour: &str, radius: f64) {
        let (r, d) = (radius, 1.3 * radius);
        self.add(match shape % 4 {
            CIRCLE => format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{r:.1}" fill="{colour}"/>"#),
            SQUARE => format!(
                r#"<path d="M{:.1} {:.1}h{w:.1}v{w:.1}h-{w:.1}z" fill="{colour}"/>"#,
                x - 0.9 * r,
                y - 0.9 * r,
                w = 1.8 * r
            ),
            DIAMOND => format!(
                r#"<path d="M{x:.1} {:.1}l{d:.1} {d:.1}l-{d:.1} {d:.1}l-{d:.1} -{d:.1}z" fill="{colour}"/>"#,
                y - d
            ),
            _ => format!(r#"<path d="M{x:.1} {:.1}l{d:.1} {:.1}h-{:.1}z" fill="{colour}"/>"#, y - d, 1.7 * d, 2.0 * d),
        });
    }

    pub fn bound(&mut self, (x, y): (f64, f64), colour: &str) {
        self.add(format!(
            r#"<path d="M{:.1} {y:.1}h9l-4.5 8z" fill="none" stroke="{colour}" stroke-width="1.3"/>"#,
            x - 4.5
        ));
    }

    /// Adds a legend below everything else, flowing into as many lines as it needs.
    pub fn legend(&mut self, entries: &[(Key, String)]) {
        let mut x = f64::INFINITY;
        for (key, label) in entries {
            let lines = wrapped(label, self.width - 52.0);
            let width = 28.0
                + if lines.len() > 1 {
                    self.width
                } else {
                    text_width(label)
                };
            if x + width > self.width - 8.0 {
                (x, self.height) = (12.0, self.height + LINE);
            }
            let y = self.height - 0.5 * LINE;
            match key {
                Key::Mark { shape, colour } => self.mark((x + 14.0, y), *shape, colour, 4.0),
                Key::Bound(colour) => self.bound((x + 14.0, y - 4.0), colour),
                Key::Line { colour, dashed } => {
                    self.line([(x, y), (x + 22.0, y)], colour, 1.8, *dashed)
                }
                Key::Patch(colour) => self.rect(
                    (x + 4.0, y - 6.0),
                    (18.0, 12.0),
                    &format!(r#"fill="{colour}" stroke="{GREY}" stroke-width="0.5""#),
                ),
            }
            for (index, line) in lines.iter().enumerate() {
                self.text((x + 28.0, y + LINE * index as f64), Anchor::Start, line, "");
            }
            self.height += LINE * lines.len().saturating_sub(1) as f64;
            x += width + 14.0;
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
        self.add(format!(r#"<image width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" href="data:image/png;base64,{data}"/>"#));
        Ok(())
    }

    /// Replaces what has been drawn by an image of it, if it has more shapes than a viewer should be given.
    pub fn flatten_if_large(&mut self) -> io::Result<()> {
        if self.body.len() > 1_500_000 {
            let pixels = self.pixels()?;
            self.body.clear();
            self.image(&pixels)?;
        }
        Ok(())
    }

    pub fn document(&self) -> String {
        let (width, height) = (self.width.ceil(), self.height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"DejaVu Sans, Verdana, Helvetica, Arial, sans-serif\" font-size=\"{FONT_SIZE}\" fill=\"{INK}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{}</svg>\n",
            self.body
        )
    }

    /// At twice the size, in the built-in font.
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
        let pixels = Pixmap::new(2 * self.width.ceil() as u32, 2 * self.height.ceil() as u32);
        let mut pixels = pixels.ok_or_else(|| io::Error::other("the drawing has no size"))?;
        resvg::render(&tree, Transform::from_scale(2.0, 2.0), &mut pixels.as_mut());
        Ok(pixels)
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        self.pixels()?.encode_png().map_err(io::Error::other)
    }
}
