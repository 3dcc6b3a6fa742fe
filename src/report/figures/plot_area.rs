//! The inside of a chart's frame: values, placed by two axes, as lines, bands and marks.

use super::axis::Axis;
use super::series::{ENVELOPE_FILL, Envelope, Mark, Series};
use super::svg::{CURVE_WIDTH, INK, Svg};

const GRID: &str = "#e8e8e8";
/// The widths of the dashed line to compare with, and of the line that only joins marks.
const REFERENCE_WIDTH: f64 = 1.3;
const JOIN_WIDTH: f64 = 0.8;
/// A line of one point is drawn as a level that reaches this far to either side.
const LEVEL_REACH: f64 = 14.0;
const MARK_RADIUS: f64 = 3.6;
/// A series with more marks than this gets small ones, which run together less.
const MAX_LARGE_MARKS: usize = 50;
const SMALL_MARK_RADIUS: f64 = 2.0;
/// An interval no longer than this would hide behind its mark.
const HIDDEN_INTERVAL: f64 = 6.0;

pub struct PlotArea {
    pub x_axis: Axis,
    pub y_axis: Axis,
    pub svg: Svg,
}

impl PlotArea {
    /// An area with nothing but the grid lines at the ticks.
    pub fn new(x_axis: Axis, y_axis: Axis, width: f64, height: f64) -> Self {
        let svg = Svg::new(width, height);
        let mut area = Self {
            x_axis,
            y_axis,
            svg,
        };
        for tick in &area.x_axis.ticks {
            let x = area.across(tick.value);
            area.svg.line([(x, 0.0), (x, height)], GRID, 1.0, false);
        }
        for tick in &area.y_axis.ticks {
            let y = area.down(tick.value);
            area.svg.line([(0.0, y), (width, y)], GRID, 1.0, false);
        }
        area
    }

    /// The pixels from the left edge to a value.
    pub fn across(&self, x: f64) -> f64 {
        self.svg.width * self.x_axis.share(x)
    }

    /// The pixels from the top edge to a value.
    pub fn down(&self, y: f64) -> f64 {
        self.svg.height * (1.0 - self.y_axis.share(y))
    }

    fn at(&self, x: f64, y: f64) -> (f64, f64) {
        (self.across(x), self.down(y))
    }

    fn can_show(&self, x: f64, y: f64) -> bool {
        self.x_axis.can_show(x) && self.y_axis.can_show(y)
    }

    /// The pixels of those points that have a place.
    fn placed(&self, points: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let shown = points.iter().filter(|&&(x, y)| self.can_show(x, y));
        shown.map(|&(x, y)| self.at(x, y)).collect()
    }

    pub fn envelope(&mut self, envelope: &Envelope) {
        let lower = envelope.spans.iter().map(|span| self.at(span.x, span.low));
        let upper = envelope.spans.iter().map(|span| self.at(span.x, span.high));
        let outline: Vec<_> = lower.chain(upper.rev()).collect();
        self.svg.polygon(outline, ENVELOPE_FILL);
    }

    pub fn reference(&mut self, line: &[(f64, f64)]) {
        self.svg.line(self.placed(line), INK, REFERENCE_WIDTH, true);
    }

    pub fn line(&mut self, series: &Series, width: f64) {
        let (points, colour) = (self.placed(&series.line), series.colour());
        if let [(x, y)] = points[..] {
            let level = [(x - LEVEL_REACH, y), (x + LEVEL_REACH, y)];
            self.svg.line(level, colour, CURVE_WIDTH, false);
        } else {
            self.svg.line(points, colour, width, series.is_dashed());
        }
    }

    /// A thin line through the marks that are more than bounds.
    pub fn join_marks(&mut self, series: &Series) {
        let sure = series.marks.iter().filter(|mark| !mark.is_bound);
        let sure: Vec<_> = sure.map(|mark| (mark.x, mark.y)).collect();
        self.svg
            .line(self.placed(&sure), series.colour(), JOIN_WIDTH, false);
    }

    pub fn marks(&mut self, series: &Series) {
        let radius = if series.marks.len() > MAX_LARGE_MARKS {
            SMALL_MARK_RADIUS
        } else {
            MARK_RADIUS
        };
        for mark in &series.marks {
            if !self.can_show(mark.x, mark.y) {
                continue;
            }
            let (place, colour) = (self.at(mark.x, mark.y), series.colour());
            if mark.is_bound {
                self.svg.bound(place, colour);
            } else {
                self.interval(mark, colour);
                self.svg.mark(place, series.shape(), colour, radius);
            }
        }
    }

    fn interval(&mut self, mark: &Mark, colour: &str) {
        let x = self.across(mark.x);
        let low = self.down(mark.y - mark.margin);
        let high = self.down(mark.y + mark.margin);
        if low - high > HIDDEN_INTERVAL {
            let bar = format!("M{x:.1} {low:.1}h-3h6h-3V{high:.1}h-3h6");
            self.svg.add(format!(
                r#"<path d="{bar}" fill="none" stroke="{colour}" stroke-width="1.2"/>"#
            ));
        }
    }
}
