//! A chart: estimates as marks with intervals, formulas as lines.

use super::axis::Axis;
use super::plot_area::PlotArea;
use super::series::{ENVELOPE_FILL, Envelope};
pub use super::series::{Mark, Series};
use super::svg::{Anchor, CURVE_WIDTH, GREY, INK, Key, Svg};
use super::text::LINE;
use crate::report::plots::Scale;

const WIDTH: f64 = 520.0;
const PLOT_HEIGHT: f64 = 290.0;
/// The room left of the ticks' texts, for the name of the axis, and the room right of the frame.
const LEFT_ROOM: f64 = 38.0;
const RIGHT_ROOM: f64 = 26.0;
/// The least height of a named row, and the thickness of its bar.
const ROW_HEIGHT: f64 = 16.0;
const BAR_WIDTH: f64 = 9.0;
/// The least gap between the texts of two ticks.
const TICK_GAP: f64 = 8.0;
/// An axis of probabilities follows a formula only down to this share of the lowest estimate. One
/// that plunges further would flatten the estimates.
const MIN_FORMULA_SHARE: f64 = 1e-6;

#[derive(Debug, Clone, Default)]
pub struct Chart {
    pub title: String,
    /// The name and the scale of each axis.
    pub x: (String, Scale),
    pub y: (String, Scale),
    pub series: Vec<Series>,
    /// What the lines are, where series have both marks and lines. If this is empty, marks with no
    /// line are joined by a thin one.
    pub lines_are: String,
    /// A dashed line to compare with, and its name.
    pub reference: Option<(String, Vec<(f64, f64)>)>,
    pub envelope: Option<Envelope>,
    /// Names for the heights 0, 1, ... instead of numbers. Lines are then drawn as bars.
    pub rows: Vec<String>,
    pub caption: String,
}

impl Chart {
    /// Everything that the axes should hold.
    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        let marks = self
            .marks()
            .flat_map(|mark| [(mark.x, mark.y), (mark.x, mark.y + mark.margin)]);
        let lines = self
            .series
            .iter()
            .flat_map(|series| &series.line)
            .chain(self.reference.iter().flat_map(|(_, line)| line));
        let envelope = self
            .envelope
            .iter()
            .flat_map(|envelope| &envelope.spans)
            .flat_map(|span| [(span.x, span.low), (span.x, span.high)]);
        marks.chain(lines.copied()).chain(envelope)
    }

    fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.series.iter().flat_map(|series| &series.marks)
    }

    /// Whether anything would be seen.
    pub fn has_data(&self) -> bool {
        let heights = self.marks().map(|mark| mark.y).chain(
            self.series
                .iter()
                .flat_map(|series| &series.line)
                .map(|point| point.1),
        );
        heights.into_iter().any(|y| y > 0.0 || !self.y.1.is_log())
    }

    pub fn draw(&self) -> Svg {
        let mut svg = Svg::new(WIDTH, 8.0);
        svg.paragraph(&self.title, true);
        let x_axis = Axis::new(self.x.1, self.points().map(|(x, _)| x));
        let y_axis = self.y_axis();
        let (left, top) = (LEFT_ROOM + y_axis.label_width(), svg.height + 8.0);
        let width = WIDTH - left - RIGHT_ROOM;
        let height = PLOT_HEIGHT.max(ROW_HEIGHT * self.rows.len() as f64);
        let mut area = PlotArea::new(x_axis, y_axis, width, height);
        self.plot(&mut area);

        label_ticks(&mut svg, (left, top), &area);
        svg.inset((left, top), &area.svg);
        svg.border((left, top), (width, height));
        self.name_axes(&mut svg, (left, top), &area);
        svg.height = top + height + 12.0 + 2.0 * LINE;
        svg.legend(&self.legend());
        self.add_notes(&mut svg);
        svg.height += 8.0;
        svg
    }

    fn y_axis(&self) -> Axis {
        if !self.rows.is_empty() {
            return Axis::named(&self.rows);
        }
        let (mut floor, mut ceiling) = (f64::NEG_INFINITY, f64::INFINITY);
        if self.y.1 == Scale::Probability {
            let estimates = self.marks().map(|mark| mark.y).filter(|&y| y > 0.0);
            let lowest = estimates.reduce(f64::min);
            floor = lowest.map_or(floor, |lowest| MIN_FORMULA_SHARE * lowest);
            ceiling = 1.0;
        }
        let limited = |y: f64| {
            if y == 0.0 {
                y
            } else {
                y.min(ceiling).max(floor)
            }
        };
        Axis::new(self.y.1, self.points().map(|(_, y)| limited(y)))
    }

    /// Draws the data, from the back to the front.
    fn plot(&self, area: &mut PlotArea) {
        if let Some(envelope) = &self.envelope {
            area.envelope(envelope);
        }
        if let Some((_, line)) = &self.reference {
            area.reference(line);
        }
        let line_width = if self.rows.is_empty() {
            CURVE_WIDTH
        } else {
            BAR_WIDTH
        };
        for series in &self.series {
            area.line(series, line_width);
            if self.lines_are.is_empty() && series.line.is_empty() {
                area.join_marks(series);
            }
            area.marks(series);
        }
    }

    fn name_axes(&self, svg: &mut Svg, (left, top): (f64, f64), area: &PlotArea) {
        let Svg { width, height, .. } = area.svg;
        let below = (left + 0.5 * width, top + height + 14.0 + LINE);
        svg.text(below, Anchor::Middle, &self.x.0, "");
        let (x, y) = (16.0, top + 0.5 * height);
        let upright = format!(r#"transform="rotate(-90 {x} {y:.1})""#);
        svg.text((x, y), Anchor::Middle, &self.y.0, &upright);
    }

    fn legend(&self) -> Vec<(Key, String)> {
        let line = |colour, dashed| Key::Line { colour, dashed };
        let named = self.series.iter().filter(|series| !series.name.is_empty());
        let mut entries: Vec<_> = named
            .map(|series| (series.key(), series.name.clone()))
            .collect();
        let has_both = |series: &Series| !series.marks.is_empty() && !series.line.is_empty();
        if self.series.iter().any(has_both) {
            entries.push((line(GREY, false), self.lines_are.clone()));
        }
        if self.marks().any(|mark| mark.is_bound) {
            let meaning = "too rare to sample: 95% upper bound";
            entries.push((Key::Bound(GREY), meaning.into()));
        }
        if let Some((name, _)) = &self.reference {
            entries.push((line(INK, true), name.clone()));
        }
        if let Some(envelope) = &self.envelope {
            entries.push((Key::Patch(ENVELOPE_FILL), envelope.name.clone()));
        }
        entries
    }

    fn add_notes(&self, svg: &mut Svg) {
        if self.marks().any(|mark| mark.margin > 0.0) {
            svg.paragraph("Bars show 95% intervals where they exceed the mark.", false);
        }
        if self.y.1.is_log() && self.marks().any(|mark| mark.y == 0.0) {
            svg.paragraph("Values of exactly 0 have no place on this axis.", false);
        }
        svg.paragraph(&self.caption, false);
    }
}

/// Writes the ticks' texts around an area. Below it, some are left out if not all have room.
fn label_ticks(svg: &mut Svg, (left, top): (f64, f64), area: &PlotArea) {
    let ticks = &area.x_axis.ticks;
    let needed = (area.x_axis.label_width() + TICK_GAP) * ticks.len() as f64;
    let every = (needed / area.svg.width).ceil().max(1.0) as usize;
    for tick in ticks.iter().step_by(every) {
        let place = (left + area.across(tick.value), top + area.svg.height + 12.0);
        svg.text(place, Anchor::Middle, &tick.text, "");
    }
    for tick in &area.y_axis.ticks {
        let place = (left - 6.0, top + area.down(tick.value));
        svg.text(place, Anchor::End, &tick.text, "");
    }
}
