//! Maps: panels of layers at one scale, with a scale bar and a legend.

use std::collections::HashSet;
use std::io;

use crate::geometry::{Frame, Point, Rect};

use super::axis::round_step;
use super::heat::{ColourScale, Raster};
use super::svg::{
    Anchor, CIRCLE, DIAMOND, GREY, INK, Key, LINE, SQUARE, Svg, TRIANGLE, colour, text_width,
};
use crate::number::{length, short};

pub const REGION_FILL: &str = "#f1efe8";
pub const CELL_EDGE: &str = "#b4b4b4";

/// What a dot or a line stands for, such as a part of the file.
#[derive(Debug, Clone, PartialEq)]
pub struct Class {
    pub name: String,
    pub colour: String,
    pub shape: usize,
}

impl Class {
    pub fn plain(name: &str, colour: &str) -> Self {
        Self {
            name: name.into(),
            colour: colour.into(),
            shape: CIRCLE,
        }
    }

    pub fn square(name: &str, colour: &str) -> Self {
        Self {
            shape: SQUARE,
            ..Self::plain(name, colour)
        }
    }

    pub fn triangle(name: &str, colour: &str) -> Self {
        Self {
            shape: TRIANGLE,
            ..Self::plain(name, colour)
        }
    }

    /// The `index`-th of several. Beyond eight the colours repeat with other shapes.
    pub fn numbered(name: String, index: usize) -> Self {
        Self {
            name,
            colour: colour(index).into(),
            shape: index / 8,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Dots {
    /// The property `layer` in GeoJSON, such as `site`.
    pub kind: &'static str,
    pub class: Class,
    pub points: Vec<Point>,
}

#[derive(Debug, Clone)]
pub enum Layer {
    /// Closed rings: outer ones anticlockwise, each followed by its holes.
    Region(Vec<Vec<Point>>),
    Heat(&'static str, Raster),
    Cells(Vec<[Point; 2]>),
    Dots(Dots),
    /// A line with its length in metres.
    Link {
        class: Class,
        ends: [Point; 2],
        length: f64,
    },
    /// A client and its range in metres.
    Client(Point, f64),
    Label(Point, String),
}

#[derive(Debug, Clone, Default)]
pub struct Panel {
    pub title: String,
    pub layers: Vec<Layer>,
}

#[derive(Debug, Clone)]
pub struct Map {
    pub title: String,
    pub frame: Frame,
    /// False for a diagram, which has no scale bar.
    pub is_to_scale: bool,
    pub view: Rect,
    pub panels: Vec<Panel>,
    pub legend: Vec<(Key, String)>,
    pub scale: Option<ColourScale>,
}

impl Map {
    fn panel(&self, panel: &Panel, width: f64) -> io::Result<Svg> {
        let (view, per_metre) = (self.view, width / self.view.width());
        let at = |point: Point| {
            (
                (point.x - view.min().x) * per_metre,
                (view.max().y - point.y) * per_metre,
            )
        };
        let mut svg = Svg::new(width, (view.height() * per_metre).round());
        let has_heat = panel
            .layers
            .iter()
            .any(|layer| matches!(layer, Layer::Heat(..)));
        let in_view =
            |points: &[Point]| points.iter().filter(|&&point| view.contains(point)).count();
        let dots: usize = panel
            .layers
            .iter()
            .map(|layer| {
                if let Layer::Dots(Dots { points, .. }) = layer {
                    in_view(points)
                } else {
                    0
                }
            })
            .sum();
        let radius = (0.16 * (svg.width * svg.height / dots as f64).sqrt()).clamp(0.55, 4.5)
            * if has_heat { 0.4 } else { 1.0 };
        for layer in &panel.layers {
            let mut path = String::new();
            let mut step =
                |command: char, (x, y): (f64, f64)| path += &format!("{command}{x:.1} {y:.1}");
            match layer {
                Layer::Region(rings) => {
                    for ring in rings {
                        let mut corners: Vec<(f64, f64)> =
                            ring.iter().map(|&corner| at(corner)).collect();
                        corners.dedup_by(|a, b| (a.0 - b.0).abs() + (a.1 - b.1).abs() < 0.4);
                        corners.iter().chain(corners.first()).zip(0..).for_each(
                            |(&corner, index)| step(if index == 0 { 'M' } else { 'L' }, corner),
                        );
                    }
                    let fill = if has_heat { "none" } else { REGION_FILL };
                    svg.add(format!(r#"<path d="{path}" fill="{fill}" fill-rule="evenodd" stroke="{GREY}" stroke-linejoin="round"/>"#));
                }
                Layer::Heat(_, raster) => self
                    .scale
                    .iter()
                    .try_for_each(|scale| scale.paint(raster, &mut svg))?,
                Layer::Cells(edges) => {
                    edges
                        .iter()
                        .flatten()
                        .zip(['M', 'L'].into_iter().cycle())
                        .for_each(|(&end, command)| step(command, at(end)));
                    svg.add(format!(
                        r#"<path d="{path}" fill="none" stroke="{CELL_EDGE}" stroke-width="{:.2}"/>"#,
                        (0.4 * radius).min(0.8)
                    ));
                }
                Layer::Dots(Dots { class, points, .. }) => {
                    let mut taken = HashSet::new();
                    let places = points
                        .iter()
                        .filter(|&&point| view.contains(point))
                        .map(|&point| at(point));
                    for (x, y) in
                        places.filter(|(x, y)| taken.insert(((2.0 * x) as u32, (2.0 * y) as u32)))
                    {
                        if class.shape == CIRCLE {
                            path += &format!("M{x:.1} {y:.1}h.01")
                        } else {
                            svg.mark((x, y), class.shape, &class.colour, radius)
                        }
                    }
                    svg.add(format!(
                        r#"<path d="{path}" fill="none" stroke="{}" stroke-width="{:.1}" stroke-linecap="round"/>"#,
                        class.colour,
                        2.0 * radius
                    ));
                }
                Layer::Link { class, ends, .. } => {
                    svg.line(ends.map(at), &class.colour, 2.2, false)
                }
                Layer::Client(client, range) => {
                    let ((x, y), radius) =
                        (at(*client), range * self.frame.scale(*client) * per_metre);
                    svg.add(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{:.1}" fill="none" stroke="{INK}" stroke-dasharray="6 4"/>"#, radius.min(2.0 * width)));
                    svg.mark((x, y), DIAMOND, "#ffffff", 6.5);
                    svg.mark((x, y), DIAMOND, INK, 5.0);
                }
                Layer::Label(point, text) => {
                    let (x, y) = at(*point);
                    let (anchor, x) = if x + text_width(text) > width - 10.0 {
                        (Anchor::End, x - 7.0)
                    } else {
                        (Anchor::Start, x + 7.0)
                    };
                    svg.text(
                        (x, y - 8.0),
                        anchor,
                        text,
                        r##"stroke="#ffffff" stroke-width="3" paint-order="stroke""##,
                    );
                }
            }
        }
        svg.flatten_if_large()?;
        Ok(svg)
    }

    /// Adds the scale bar, and where on Earth the middle is.
    fn scale_bar(&self, svg: &mut Svg, panel_width: f64) {
        let centre = self.view.centre();
        let per_metre = panel_width / self.view.width() * self.frame.scale(centre);
        let metres = round_step(0.1 * panel_width / per_metre);
        let (right, y) = (12.0 + metres * per_metre, svg.height + 0.5 * LINE);
        svg.line(
            [
                (12.0, y - 4.0),
                (12.0, y + 3.0),
                (right, y + 3.0),
                (right, y - 4.0),
            ],
            INK,
            1.5,
            false,
        );
        svg.text((right + 6.0, y), Anchor::Start, &length(metres), "");
        let place = match self.frame.unproject(centre) {
            Some(at) => {
                let angle = |value: f64, sides: [char; 2]| {
                    format!("{:.3}°{}", value.abs(), sides[usize::from(value < 0.0)])
                };
                format!(
                    "centre {}, {}",
                    angle(at.lon(), ['E', 'W']),
                    angle(at.lat(), ['N', 'S'])
                )
            }
            None => format!(
                "centre x {} m, y {} m",
                short(centre.x, 4),
                short(centre.y, 4)
            ),
        };
        svg.text(
            (svg.width - 12.0, y),
            Anchor::End,
            &place,
            r##"fill="#555555""##,
        );
        svg.height += LINE + 2.0;
    }

    pub fn draw(&self) -> io::Result<Svg> {
        self.draw_panels(
            &self.panels,
            if self.panels.len() == 1 { 760.0 } else { 460.0 },
        )
    }

    /// Each panel as a map of its own, narrow enough for a phone.
    pub fn draw_apart(&self) -> io::Result<Vec<Svg>> {
        self.panels
            .chunks(1)
            .map(|panel| self.draw_panels(panel, 496.0))
            .collect()
    }

    fn draw_panels(&self, panels: &[Panel], width: f64) -> io::Result<Svg> {
        let mut framed = vec![];
        for panel in panels {
            let (picture, mut svg) = (self.panel(panel, width)?, Svg::new(width + 12.0, 2.0));
            svg.paragraph(&panel.title, false);
            let corner = (12.0, svg.height + 2.0);
            svg.inset(corner, &picture);
            svg.rect(
                (corner.0 + 0.5, corner.1),
                (width - 1.0, picture.height),
                &format!(r#"fill="none" stroke="{GREY}""#),
            );
            svg.height += picture.height + 6.0;
            framed.push(svg);
        }
        let grid = Svg::grid(&framed);
        let mut svg = Svg::new(grid.width + 12.0, 8.0);
        svg.paragraph(&self.title, true);
        svg.inset((0.0, svg.height), &grid);
        svg.height += grid.height;
        if self.is_to_scale {
            self.scale_bar(&mut svg, width);
        }
        self.scale.iter().for_each(|scale| scale.bar(&mut svg));
        svg.legend(&self.legend);
        svg.height += 8.0;
        Ok(svg)
    }
}
