//! Maps: panels of layers at one scale, with a scale bar and a legend.

use std::io;

use plotters::style::text_anchor::HPos;

use super::axis::round_step;
use super::canvas::{Drawing, INK, Key, LINE, MARGIN, MUTED};
use super::heat::ColourScale;
use super::layer::Panel;
use super::painter::{Viewport, paint};
use crate::geometry::{Frame, Rect};
use crate::number::{length, short};

/// The width of a panel that is the only one, of one among several, and of one for a phone.
const LONE_PANEL_WIDTH: f64 = 760.0;
const GRID_PANEL_WIDTH: f64 = 460.0;
const NARROW_PANEL_WIDTH: f64 = 496.0;
/// The scale bar is the shortest round length that covers this share of a panel's width.
const SCALE_BAR_SHARE: f64 = 0.1;

#[derive(Debug, Clone)]
pub struct Map {
    pub title: String,
    pub frame: Frame,
    /// False for a diagram, which has no scale bar.
    pub is_to_scale: bool,
    pub view: Rect,
    pub panels: Vec<Panel>,
    pub legend: Vec<(Key, String)>,
    /// The colours of the heat layers, if there are any.
    pub scale: Option<ColourScale>,
}

impl Map {
    pub fn draw(&self) -> io::Result<Drawing> {
        let width = match self.panels.len() {
            1 => LONE_PANEL_WIDTH,
            _ => GRID_PANEL_WIDTH,
        };
        self.draw_panels(&self.panels, width)
    }

    /// Each panel as a map of its own, narrow enough for a phone.
    pub fn draw_apart(&self) -> io::Result<Vec<Drawing>> {
        self.panels
            .chunks(1)
            .map(|panel| self.draw_panels(panel, NARROW_PANEL_WIDTH))
            .collect()
    }

    fn draw_panels(&self, panels: &[Panel], width: f64) -> io::Result<Drawing> {
        let viewport = Viewport {
            view: self.view,
            frame: &self.frame,
            scale: self.scale.as_ref(),
            width,
        };
        let panels = panels.iter().map(|panel| draw_panel(panel, viewport));
        let grid = Drawing::grid(panels.collect::<io::Result<Vec<_>>>()?);
        let mut drawing = Drawing::new(grid.width + MARGIN, 8.0);
        drawing.paragraph(&self.title, true);
        drawing.append(grid);
        if self.is_to_scale {
            self.scale_bar(&mut drawing, viewport);
        }
        self.scale.iter().for_each(|scale| scale.bar(&mut drawing));
        drawing.legend(&self.legend);
        drawing.height += 8.0;
        Ok(drawing)
    }

    /// Adds the scale bar, and where on Earth the middle is.
    fn scale_bar(&self, drawing: &mut Drawing, viewport: Viewport) {
        let per_metre = viewport.per_metre() * self.frame.scale(self.view.centre());
        let metres = round_step(SCALE_BAR_SHARE * viewport.width / per_metre);
        let (right, y) = (MARGIN + metres * per_metre, drawing.height + 0.5 * LINE);
        let (top, bottom) = (y - 4.0, y + 3.0);
        let bar = [
            (MARGIN, top),
            (MARGIN, bottom),
            (right, bottom),
            (right, top),
        ];
        drawing.line(bar, INK, 1.5, false);
        drawing.text((right + 6.0, y), HPos::Left, &length(metres), INK);
        let centre = self.centre_text();
        drawing.text((drawing.width - MARGIN, y), HPos::Right, &centre, MUTED);
        drawing.height += LINE + 2.0;
    }

    fn centre_text(&self) -> String {
        let centre = self.view.centre();
        let Some(at) = self.frame.unproject(centre) else {
            let (x, y) = (short(centre.x, 4), short(centre.y, 4));
            return format!("centre x {x} m, y {y} m");
        };
        let angle = |value: f64, sides: [char; 2]| {
            format!("{:.3}°{}", value.abs(), sides[usize::from(value < 0.0)])
        };
        let (lon, lat) = (angle(at.lon(), ['E', 'W']), angle(at.lat(), ['N', 'S']));
        format!("centre {lon}, {lat}")
    }
}

/// A panel's picture with its title and border.
fn draw_panel(panel: &Panel, viewport: Viewport) -> io::Result<Drawing> {
    let picture = paint(&panel.layers, viewport)?;
    let mut drawing = Drawing::new(picture.width + MARGIN, 2.0);
    drawing.paragraph(&panel.title, false);
    let top = drawing.height + 2.0;
    let (right, bottom) = (MARGIN + picture.width, top + picture.height);
    drawing.inset((MARGIN, top), picture);
    drawing.rectangle([(MARGIN + 0.5, top), (right - 0.5, bottom)], None);
    drawing.height = bottom + 4.0;
    Ok(drawing)
}
