//! Draws the layers of one panel of a map.

use std::collections::HashSet;
use std::f64::consts::TAU;
use std::io;

use plotters::style::text_anchor::HPos;

use super::canvas::{DIAMOND, Drawing, GREY, INK, Symbol, WHITE, shortened, text_width};
use super::heat::ColourScale;
use super::layer::{Dots, Layer, Zone};
use crate::geometry::{Frame, Point, Rect};

pub const REGION_FILL: &str = "#f1efe8";
/// That of a zone that is not shaded.
pub const ZONE_FILL: &str = "#f0a878";
pub const CELL_EDGE: &str = "#b4b4b4";

/// The radius of a dot, as a share of the spacing that the dots would have if spread evenly.
const DOT_SHARE: f64 = 0.16;
const MIN_DOT_RADIUS: f64 = 0.55;
const MAX_DOT_RADIUS: f64 = 4.5;
/// Over a heat map dots shrink to this share, so that its colours show.
const DOT_SHARE_OVER_HEAT: f64 = 0.4;
const DOT_SHARE_OVER_PEOPLE: f64 = 0.65;
/// Of the dots that fall on one of this many spots to a pixel's side, only the first is drawn.
const SPOTS_PER_PIXEL: f64 = 2.0;
/// The width of a cell's edge as a share of a dot's radius, so that dense cells get fine edges.
const CELL_EDGE_SHARE: f64 = 0.4;
const MAX_CELL_EDGE_WIDTH: f64 = 0.8;
/// A corner that is nearer than this many pixels to the one before it is left out.
const MIN_CORNER_GAP: f64 = 0.4;
/// The widest name of a place, as a share of the panel.
const MAX_NAME_SHARE: f64 = 0.22;
const LINK_WIDTH: f64 = 2.2;
const PATH_WIDTH: f64 = 1.6;
/// The largest radius of a range, in widths of the panel, so that its dashes stay few.
const MAX_RANGE_WIDTHS: f64 = 2.0;
/// The sides of the polygon that stands for the circle of a range.
const CIRCLE_SIDES: u32 = 360;

/// What all panels of a map share.
#[derive(Clone, Copy)]
pub struct Viewport<'a> {
    pub view: Rect,
    pub frame: &'a Frame,
    pub scale: Option<&'a ColourScale>,
    /// In pixels.
    pub width: f64,
}

impl Viewport<'_> {
    /// The pixels to a metre of the frame.
    pub fn per_metre(self) -> f64 {
        self.width / self.view.width()
    }

    fn at(self, point: Point) -> (f64, f64) {
        (
            (point.x - self.view.min().x) * self.per_metre(),
            (self.view.max().y - point.y) * self.per_metre(),
        )
    }

    fn visible(self, dots: &Dots) -> impl Iterator<Item = Point> {
        let view = self.view;
        (dots.points.iter().copied()).filter(move |&point| view.contains(point))
    }
}

/// The picture of some layers, without a title or a border.
pub fn paint(layers: &[Layer], viewport: Viewport) -> io::Result<Drawing> {
    let mut painter = Painter::new(layers, viewport);
    for layer in layers {
        painter.layer(layer)?;
    }
    painter.drawing.flatten_if_large()?;
    Ok(painter.drawing)
}

struct Painter<'a> {
    viewport: Viewport<'a>,
    has_heat: bool,
    dot_radius: f64,
    /// Where names have been written, in pixels.
    names: Vec<Rect>,
    drawing: Drawing,
}

impl<'a> Painter<'a> {
    /// An empty picture, with dots of a size that suits these layers.
    fn new(layers: &[Layer], viewport: Viewport<'a>) -> Self {
        let height = (viewport.view.height() * viewport.per_metre()).round();
        let has_heat = layers
            .iter()
            .any(|layer| matches!(layer, Layer::Heat(..) | Layer::People(_)));
        let count = |layer: &Layer| match layer {
            Layer::Dots(dots) => viewport.visible(dots).count(),
            _ => 0,
        };
        let dots: usize = layers.iter().map(count).sum();
        let spacing = (viewport.width * height / dots as f64).sqrt();
        let mut dot_radius = (DOT_SHARE * spacing).clamp(MIN_DOT_RADIUS, MAX_DOT_RADIUS);
        if layers.iter().any(|layer| matches!(layer, Layer::Heat(..))) {
            dot_radius *= DOT_SHARE_OVER_HEAT;
        } else if has_heat {
            dot_radius *= DOT_SHARE_OVER_PEOPLE;
        }
        Self {
            viewport,
            has_heat,
            dot_radius,
            names: vec![],
            drawing: Drawing::new(viewport.width, height),
        }
    }

    fn layer(&mut self, layer: &Layer) -> io::Result<()> {
        match layer {
            Layer::Region(rings) => {
                self.area(
                    rings,
                    Some(REGION_FILL).filter(|_| !self.has_heat),
                    Some(GREY),
                );
            }
            Layer::Zones(_, zones) => zones.iter().for_each(|zone| self.zone(zone)),
            Layer::Name(point, text) => self.name(*point, text),
            Layer::Heat(_, raster) | Layer::People(raster) => {
                if let Some(scale) = self.viewport.scale {
                    scale.paint(raster, &mut self.drawing)?;
                }
            }
            Layer::Cells(edges) => self.cells(edges),
            Layer::Dots(dots) => self.dots(dots),
            Layer::Link { class, ends, .. } => self.line(ends, &class.colour, LINK_WIDTH),
            Layer::Path(points) => self.line(points, INK, PATH_WIDTH),
            Layer::Client(client, range) => self.client(*client, *range),
            Layer::Label(point, text) => self.label(*point, text),
        }
        Ok(())
    }

    fn zone(&mut self, zone: &Zone) {
        match zone.shade.zip(self.viewport.scale) {
            Some((shade, scale)) => self.area(&zone.rings, Some(&scale.colour(shade)), Some(WHITE)),
            None => self.area(&zone.rings, Some(ZONE_FILL), None),
        }
    }

    fn area(&mut self, rings: &[Vec<Point>], fill: Option<&str>, edge: Option<&str>) {
        let outline = |ring: &Vec<Point>| {
            let mut corners: Vec<_> = ring.iter().map(|&point| self.viewport.at(point)).collect();
            corners.dedup_by(|a, b| (a.0 - b.0).abs() + (a.1 - b.1).abs() < MIN_CORNER_GAP);
            corners.extend(corners.first().copied());
            corners
        };
        let outlines: Vec<Vec<(f64, f64)>> = rings.iter().map(outline).collect();
        if let Some(fill) = fill {
            // One polygon visits every ring from the same corner. Holes run the other way round,
            // so they stay empty.
            let hub = outlines.iter().flatten().next();
            let corners = outlines
                .iter()
                .flat_map(|outline| outline.iter().chain(hub));
            self.drawing.polygon(corners.copied(), fill);
        }
        if let Some(edge) = edge {
            outlines
                .into_iter()
                .for_each(|outline| self.drawing.line(outline, edge, 1.0, false));
        }
    }

    fn cells(&mut self, edges: &[[Point; 2]]) {
        let width = (CELL_EDGE_SHARE * self.dot_radius).min(MAX_CELL_EDGE_WIDTH);
        edges
            .iter()
            .for_each(|edge| self.line(edge, CELL_EDGE, width));
    }

    fn dots(&mut self, dots: &Dots) {
        let (symbol, colour) = (Symbol::Filled(dots.class.shape), &dots.class.colour);
        let spot = |pixels: f64| (SPOTS_PER_PIXEL * pixels) as u32;
        let mut taken = HashSet::new();
        for point in self.viewport.visible(dots) {
            let (x, y) = self.viewport.at(point);
            if taken.insert((spot(x), spot(y))) {
                self.drawing.mark((x, y), symbol, colour, self.dot_radius);
            }
        }
    }

    fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        let places = points.iter().map(|&point| self.viewport.at(point));
        self.drawing.line(places, colour, width, false);
    }

    /// A diamond with a white rim, inside the dashed circle of its range.
    fn client(&mut self, client: Point, range: f64) {
        let viewport = self.viewport;
        let (x, y) = viewport.at(client);
        let radius = range * viewport.frame.scale(client) * viewport.per_metre();
        let radius = radius.min(MAX_RANGE_WIDTHS * viewport.width);
        let corner = |index: u32| {
            let (down, right) = (TAU * f64::from(index) / f64::from(CIRCLE_SIDES)).sin_cos();
            (x + radius * right, y + radius * down)
        };
        self.drawing
            .line((0..=CIRCLE_SIDES).map(corner), INK, 1.0, true);
        self.drawing
            .mark((x, y), Symbol::Filled(DIAMOND), WHITE, 6.5);
        self.drawing.mark((x, y), Symbol::Filled(DIAMOND), INK, 5.0);
    }

    /// Text above a point: to its right, unless it would run off the panel there. A white patch
    /// keeps it legible over lines.
    fn label(&mut self, point: Point, text: &str) {
        let ((x, y), width) = (self.viewport.at(point), text_width(text));
        let left = if x + width > self.viewport.width - 10.0 {
            x - 7.0 - width
        } else {
            x + 7.0
        };
        self.on_white((left, y - 8.0), text);
    }

    /// Text that is centred on a point, unless it would cover other such text.
    fn name(&mut self, point: Point, text: &str) {
        let text = shortened(text, MAX_NAME_SHARE * self.viewport.width);
        let ((x, y), half) = (self.viewport.at(point), 0.5 * text_width(&text));
        let patch = Rect::around([Point::new(x - half, y - 7.0), Point::new(x + half, y + 7.0)]);
        if self
            .names
            .iter()
            .all(|other| other.squared_gap(patch) > 1.0)
        {
            self.names.push(patch);
            self.on_white((x - half, y), &text);
        }
    }

    /// `left` is where the text starts, and `y` its middle.
    fn on_white(&mut self, (left, y): (f64, f64), text: &str) {
        let corners = [
            (left - 1.0, y - 7.0),
            (left + text_width(text) + 1.0, y + 6.0),
        ];
        self.drawing.rectangle(corners, Some(WHITE));
        self.drawing.text((left, y), HPos::Left, text, INK);
    }
}
