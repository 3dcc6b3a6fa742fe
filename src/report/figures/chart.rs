//! A chart: estimates as marks with intervals, formulas as lines.

use serde::Serialize;

use super::axis::Axis;
use super::canvas::{GREY, INK, Key, Symbol, shortened};
use super::series::{ENVELOPE_FILL, Envelope};
pub use super::series::{Mark, Series};
use crate::report::plots::Scale;

/// An axis of probabilities follows a formula only down to this share of the lowest estimate. One
/// that plunges further would flatten the estimates.
const MIN_FORMULA_SHARE: f64 = 1e-2;
/// A formula is apart from an estimate if it misses its interval by this share of the axis.
const APART: f64 = 0.015;
/// The widest name of a row, in pixels.
const MAX_NAME_WIDTH: f64 = 230.0;

#[derive(Debug, Clone, Default, Serialize)]
pub struct Chart {
    pub title: String,
    /// The name and the scale of each axis.
    pub x: (String, Scale),
    pub y: (String, Scale),
    pub series: Vec<Series>,
    /// What the lines are, where series have both marks and lines.
    pub lines_are: String,
    /// A dashed line to compare with, and its name.
    pub reference: Option<(String, Vec<(f64, f64)>)>,
    pub envelope: Option<Envelope>,
    /// Names for the heights 0, 1, ... instead of numbers. The values then go across, and the
    /// lines of series with no marks are bars.
    pub rows: Vec<String>,
    pub caption: String,
}

impl Chart {
    pub(super) fn has_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    /// Everything that the axes should hold.
    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        let marks = self.marks().flat_map(|mark| {
            let (right, up) = if self.has_rows() {
                (mark.margin, 0.0)
            } else {
                (0.0, mark.margin)
            };
            [(mark.x, mark.y), (mark.x + right, mark.y + up)]
        });
        let lines = (self.series.iter().flat_map(|series| &series.line))
            .chain(self.reference.iter().flat_map(|(_, line)| line));
        let envelope = (self.envelope.iter().flat_map(|envelope| &envelope.spans))
            .flat_map(|span| [(span.x, span.low), (span.x, span.high)]);
        marks.chain(lines.copied()).chain(envelope)
    }

    fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.series.iter().flat_map(|series| &series.marks)
    }

    /// Of a point, the coordinate that is a result.
    fn value(&self, (x, y): (f64, f64)) -> f64 {
        if self.has_rows() { x } else { y }
    }

    fn value_scale(&self) -> Scale {
        if self.has_rows() { self.x.1 } else { self.y.1 }
    }

    /// Whether anything would be seen.
    pub fn has_data(&self) -> bool {
        let lines = self.series.iter().flat_map(|series| &series.line).copied();
        let mut points = self.marks().map(|mark| (mark.x, mark.y)).chain(lines);
        points.any(|point| self.value(point) > 0.0 || !self.value_scale().is_log())
    }

    pub(super) fn bound_symbol(&self) -> Symbol {
        if self.has_rows() {
            Symbol::BoundRight
        } else {
            Symbol::BoundAbove
        }
    }
}

/// What the charts of one figure share: their axes, their look and their legend.
pub(super) struct Shared {
    pub x: Axis,
    pub y: Axis,
    /// Whether the estimates are joined by strong lines and the formulas are faint. That is so
    /// where a formula runs apart from its estimates, and would catch the eye.
    pub has_faint_formulas: bool,
}

impl Shared {
    /// The charts must have the same kinds of axes, and there must be one.
    pub fn new(charts: &[Chart]) -> Self {
        let (first, points) = (&charts[0], || charts.iter().flat_map(Chart::points));
        let (mut floor, mut ceiling) = (f64::NEG_INFINITY, f64::INFINITY);
        if first.value_scale() == Scale::Probability {
            let estimates = charts
                .iter()
                .flat_map(Chart::marks)
                .map(|mark| first.value((mark.x, mark.y)));
            let lowest = estimates.filter(|&value| value > 0.0).reduce(f64::min);
            (floor, ceiling) = (
                lowest.map_or(floor, |lowest| MIN_FORMULA_SHARE * lowest),
                1.0,
            );
        }
        let values = points().map(|point| first.value(point));
        let values = Axis::new(
            first.value_scale(),
            values
                .filter(|&value| value >= floor)
                .map(|value| value.min(ceiling)),
        );
        if first.has_rows() {
            let names = first
                .rows
                .iter()
                .map(|name| shortened(name, MAX_NAME_WIDTH));
            return Self {
                x: values,
                y: Axis::named(names),
                has_faint_formulas: false,
            };
        }
        let is_apart = |series: &Series| {
            series
                .marks
                .iter()
                .filter(|mark| !mark.is_bound)
                .any(|mark| {
                    let formula = series
                        .line
                        .iter()
                        .find(|point| point.0 == mark.x)
                        .map_or(mark.y, |point| point.1);
                    let nearest = formula.clamp(mark.y - mark.margin, mark.y + mark.margin);
                    (values.place_inside(formula) - values.place_inside(nearest)).abs()
                        > APART * values.length()
                })
        };
        Self {
            x: Axis::new(first.x.1, points().map(|(x, _)| x)),
            has_faint_formulas: charts.iter().flat_map(|chart| &chart.series).any(is_apart),
            y: values,
        }
    }

    /// The entries for all of these charts, each once.
    pub fn legend(&self, charts: &[Chart]) -> Vec<(Key, String)> {
        let line = |colour, dashed| Key::Line { colour, dashed };
        let all_series = || charts.iter().flat_map(|chart| &chart.series);
        let named = all_series().filter(|series| !series.name.is_empty());
        let mut entries: Vec<_> = named
            .map(|series| (series.key(), series.name.clone()))
            .collect();
        for chart in charts {
            if chart
                .series
                .iter()
                .any(|series| !series.marks.is_empty() && !series.line.is_empty())
            {
                let bars = if chart.has_rows() {
                    "upright lines: "
                } else {
                    ""
                };
                entries.push((
                    line(GREY, self.has_faint_formulas),
                    format!("{bars}{}", chart.lines_are),
                ));
            }
            if chart.marks().any(|mark| mark.is_bound) {
                entries.push((
                    Key::Bound(chart.bound_symbol(), GREY),
                    "too rare to sample: 95% upper bound".into(),
                ));
            }
            entries.extend(
                chart
                    .reference
                    .iter()
                    .map(|(name, _)| (line(INK, true), name.clone())),
            );
            entries.extend(
                chart
                    .envelope
                    .iter()
                    .map(|envelope| (Key::Patch(ENVELOPE_FILL), envelope.name.clone())),
            );
        }
        first_of_each(entries)
    }

    /// The sentences below these charts, each once.
    pub fn notes(&self, charts: &[Chart]) -> Vec<String> {
        let mut notes = vec![];
        for chart in charts {
            if chart.marks().any(|mark| mark.margin > 0.0) {
                notes.push("95% intervals are drawn where they are larger than the mark.".into());
            }
            if chart.value_scale().is_log()
                && chart
                    .marks()
                    .any(|mark| chart.value((mark.x, mark.y)) == 0.0)
            {
                notes.push("Values of exactly 0 have no place on this axis.".into());
            }
            notes.push(chart.caption.clone());
        }
        first_of_each(notes)
    }
}

fn first_of_each<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    items.into_iter().fold(vec![], |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}
