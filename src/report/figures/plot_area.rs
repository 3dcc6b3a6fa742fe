//! One chart's axes and data, drawn by plotters.

use plotters::chart::{ChartBuilder, ChartContext};
use plotters::coord::cartesian::Cartesian2d;
use plotters::coord::ranged1d::Ranged;
use plotters::element::{ErrorBar, Polygon, Rectangle};
use plotters::series::{DashedLineSeries, LineSeries};
use plotters::style::{Color, ShapeStyle};

use super::axis::Axis;
use super::canvas::{
    Area, CURVE_WIDTH, DASHES, Drawing, Drawn, GREY, INK, LINE, MARGIN, Marker, Recorder, Symbol,
    fill, lettering, stroke, units,
};
use super::chart::{Chart, Shared};
use super::series::{ENVELOPE_FILL, Mark, Series};

const GRID: &str = "#e8e8e8";
const TICK_LENGTH: f64 = 3.5;
/// The room for the texts of the ticks below the frame, and the gap between those left of it and it.
const TICK_ROOM: f64 = 23.0;
const TICK_OFFSET: f64 = 9.0;
/// The room above the frame, for half of a tick's text, and right of it.
const TOP_ROOM: f64 = 8.0;
const RIGHT_ROOM: f64 = 20.0;
/// The widths of the line to compare with, of one that joins marks, and of a bar.
const REFERENCE_WIDTH: f64 = 1.3;
const JOIN_WIDTH: f64 = 1.4;
const BAR_WIDTH: f64 = 9.0;
/// A faint formula is a thin line of short dashes, and lets so much of the paper through.
const FAINT_WIDTH: f64 = 1.1;
const FAINT_DASHES: [f64; 2] = [4.0, 3.0];
const FAINT_OPACITY: f64 = 0.7;
/// A line of one point is drawn as a level that reaches this share of the axis to either side.
const LEVEL_REACH: f64 = 0.03;
const MARK_RADIUS: f64 = 3.6;
/// A series with more marks than this for each pixel of width gets small ones.
const MAX_MARKS_PER_PIXEL: f64 = 0.11;
const SMALL_MARK_RADIUS: f64 = 2.0;
/// An interval no longer than this would hide behind its mark.
const HIDDEN_INTERVAL: f64 = 6.0;
const INTERVAL_WIDTH: f64 = 1.2;
const INTERVAL_CAP: f64 = 6.0;

/// The size of a chart's frame, and which of its sides have text.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub width: f64,
    pub height: f64,
    pub has_y_labels: bool,
    pub has_x_name: bool,
}

impl Frame {
    /// The room on both sides of the frame of a chart with its labels.
    pub fn room_beside(chart: &Chart, shared: &Shared) -> f64 {
        MARGIN + y_room(chart, shared) + RIGHT_ROOM
    }

    /// The pixels from the left edge of the drawing to the frame.
    pub fn left(self, chart: &Chart, shared: &Shared) -> f64 {
        if self.has_y_labels {
            MARGIN + y_room(chart, shared)
        } else {
            MARGIN
        }
    }

    pub fn draw(self, chart: &Chart, shared: &Shared) -> Drawing {
        let (left, below) = (
            self.left(chart, shared),
            TICK_ROOM + if self.has_x_name { LINE } else { 0.0 },
        );
        let mut drawing = Drawing::new(
            left + self.width + RIGHT_ROOM,
            TOP_ROOM + self.height + below,
        );
        drawing.plot(|area: &Area| {
            let x = shared.x.clone().thinned(self.width);
            let context = ChartBuilder::on(area)
                .margin_left(units(MARGIN))
                .margin_top(units(TOP_ROOM))
                .margin_right(units(RIGHT_ROOM))
                .y_label_area_size(units(left - MARGIN))
                .x_label_area_size(units(below))
                .build_cartesian_2d(x, shared.y.clone())?;
            PlotArea {
                context,
                chart,
                shared,
                frame: self,
            }
            .draw()
        });
        drawing
    }
}

/// The room for the texts of the upright axis, and for its name.
fn y_room(chart: &Chart, shared: &Shared) -> f64 {
    let name = if chart.y.0.is_empty() {
        0.0
    } else {
        LINE + 2.0
    };
    (name + shared.y.label_width() + TICK_OFFSET).ceil()
}

struct PlotArea<'a, 'r> {
    context: ChartContext<'a, Recorder<'r>, Cartesian2d<Axis, Axis>>,
    chart: &'a Chart,
    shared: &'a Shared,
    frame: Frame,
}

/// The stretches of a line that lie above `floor`. Plotters would run the rest along the edge.
fn above(points: &[(f64, f64)], floor: f64) -> Vec<Vec<(f64, f64)>> {
    let mut stretches = vec![vec![]];
    for (index, &(x, y)) in points.iter().enumerate() {
        let (last_x, last_y) = points[index.saturating_sub(1)];
        if (y < floor) != (last_y < floor) {
            let crossing = (
                last_x + (x - last_x) * (floor - last_y) / (y - last_y),
                floor,
            );
            stretches.extend((y >= floor).then(Vec::new));
            stretches
                .iter_mut()
                .last()
                .into_iter()
                .for_each(|stretch| stretch.push(crossing));
        }
        stretches
            .last_mut()
            .filter(|_| y >= floor)
            .into_iter()
            .for_each(|stretch| stretch.push((x, y)));
    }
    stretches
}

impl PlotArea<'_, '_> {
    /// From the back to the front.
    fn draw(mut self) -> Drawn {
        self.axes()?;
        let (chart, Shared { x, y, .. }) = (self.chart, self.shared);
        if let Some(envelope) = &chart.envelope {
            let lower = envelope.spans.iter().map(|span| (span.x, span.low));
            let upper = envelope.spans.iter().rev().map(|span| (span.x, span.high));
            let outline = self.placed(lower.chain(upper));
            self.context
                .draw_series([Polygon::new(outline, fill(ENVELOPE_FILL))])?;
        }
        if let Some((_, line)) = &chart.reference {
            self.line(
                line.iter().copied(),
                stroke(INK, REFERENCE_WIDTH),
                Some(DASHES),
            )?;
        }
        chart
            .series
            .iter()
            .try_for_each(|series| self.formula(series))?;
        chart
            .series
            .iter()
            .try_for_each(|series| self.estimates(series))?;
        let corners = [
            (x.range().start, y.range().end),
            (x.range().end, y.range().start),
        ];
        self.context
            .draw_series([Rectangle::new(corners, stroke(GREY, 1.0))])
            .map(drop)
    }

    fn axes(&mut self) -> Drawn {
        let (Shared { x, y, .. }, text) = (self.shared, lettering(&fill(INK).color, false));
        let x_name = if self.frame.has_x_name {
            &self.chart.x.0[..]
        } else {
            ""
        };
        (self.context.configure_mesh())
            .bold_line_style(stroke(GRID, 1.0))
            .axis_style(stroke(GREY, 1.0))
            .set_all_tick_mark_size(units(TICK_LENGTH))
            .label_style(text.clone())
            .axis_desc_style(text)
            .x_label_formatter(&|&place| x.text(place))
            .y_label_formatter(&|&place| y.text(place))
            .x_desc(x_name)
            .y_desc(&self.chart.y.0)
            .draw()
    }

    /// The places of those points that have one.
    fn placed(&self, points: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
        points
            .filter_map(|(x, y)| self.shared.x.place(x).zip(self.shared.y.place(y)))
            .collect()
    }

    fn line(
        &mut self,
        points: impl Iterator<Item = (f64, f64)>,
        style: ShapeStyle,
        dashes: Option<[f64; 2]>,
    ) -> Drawn {
        let mut points = self.placed(points);
        if let [(x, y)] = points[..] {
            let reach = LEVEL_REACH * self.shared.x.length();
            points = vec![(x - reach, y), (x + reach, y)];
        }
        points.retain(|&(x, _)| !self.chart.has_rows() || x >= self.shared.x.range().start);
        for stretch in above(&points, self.shared.y.range().start) {
            match dashes.map(|dashes| dashes.map(units)) {
                Some([dash, gap]) => self
                    .context
                    .draw_series(DashedLineSeries::new(stretch, dash, gap, style))?,
                None => self.context.draw_series(LineSeries::new(stretch, style))?,
            };
        }
        Ok(())
    }

    fn formula(&mut self, series: &Series) -> Drawn {
        let (points, colour) = (series.line.iter().copied(), series.colour());
        match series.marks.is_empty() {
            true if self.chart.has_rows() => self.line(points, stroke(colour, BAR_WIDTH), None),
            false if self.shared.has_faint_formulas => {
                let style = stroke(colour, FAINT_WIDTH);
                self.line(
                    points,
                    ShapeStyle {
                        color: style.color.mix(FAINT_OPACITY),
                        ..style
                    },
                    Some(FAINT_DASHES),
                )
            }
            _ => {
                let is_dashed = series.is_dashed() && !self.chart.has_rows();
                self.line(
                    points,
                    stroke(colour, CURVE_WIDTH),
                    is_dashed.then_some(DASHES),
                )
            }
        }
    }

    fn estimates(&mut self, series: &Series) -> Drawn {
        let sure = || series.marks.iter().filter(|mark| !mark.is_bound);
        if sure().count() > 1 && (series.line.is_empty() || self.shared.has_faint_formulas) {
            self.line(
                sure().map(|mark| (mark.x, mark.y)),
                stroke(series.colour(), JOIN_WIDTH),
                None,
            )?;
        }
        let is_dense = series.marks.len() as f64 > MAX_MARKS_PER_PIXEL * self.frame.width;
        let radius = if is_dense {
            SMALL_MARK_RADIUS
        } else {
            MARK_RADIUS
        };
        for mark in &series.marks {
            let Some(at) = self.placed([(mark.x, mark.y)].into_iter()).pop() else {
                continue;
            };
            self.interval(mark, at, series.colour())?;
            let symbol = if mark.is_bound {
                self.chart.bound_symbol()
            } else {
                Symbol::Filled(series.shape())
            };
            self.context.draw_series([Marker {
                at,
                symbol,
                style: fill(series.colour()),
                radius,
            }])?;
        }
        Ok(())
    }

    /// `(x, y)` is the place of the mark.
    fn interval(&mut self, mark: &Mark, (x, y): (f64, f64), colour: &str) -> Drawn {
        let (axis, value, pixels) = match self.chart.has_rows() {
            true => (&self.shared.x, mark.x, self.frame.width),
            false => (&self.shared.y, mark.y, self.frame.height),
        };
        let [low, high] =
            [value - mark.margin, value + mark.margin].map(|end| axis.place_inside(end));
        if (high - low) / axis.length() * pixels <= HIDDEN_INTERVAL {
            return Ok(());
        }
        let (style, cap) = (stroke(colour, INTERVAL_WIDTH), units(INTERVAL_CAP) as u32);
        match self.chart.has_rows() {
            true => self
                .context
                .draw_series([ErrorBar::new_horizontal(y, low, x, high, style, cap)]),
            false => self
                .context
                .draw_series([ErrorBar::new_vertical(x, low, y, high, style, cap)]),
        }
        .map(drop)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_line_is_cut_where_it_passes_the_floor() {
        let stretches = super::above(&[(0.0, 1.0), (2.0, -1.0), (3.0, -3.0), (7.0, 1.0)], 0.0);
        assert_eq!(
            stretches,
            [[(0.0, 1.0), (1.0, 0.0)], [(6.0, 0.0), (7.0, 1.0)]]
        );
    }
}
