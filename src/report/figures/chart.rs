//! A chart: estimates as marks with intervals, formulas as lines.

use super::axis::Axis;
use super::svg::{Anchor, GREY, INK, Key, LINE, Svg, colour, text_width};
use crate::report::plots::Scale;

const WIDTH: f64 = 520.0;
const PLOT_HEIGHT: f64 = 290.0;
const ENVELOPE: &str = "#dddddd";

#[derive(Debug, Clone, Copy)]
pub struct Mark {
    pub x: f64,
    pub y: f64,
    /// Half the 95% interval.
    pub margin: f64,
    /// Whether `y` is only an upper bound.
    pub is_bound: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Series {
    pub name: String,
    /// The index of its colour and shape.
    pub style: usize,
    pub marks: Vec<Mark>,
    pub line: Vec<(f64, f64)>,
}

#[derive(Debug, Clone, Default)]
pub struct Chart {
    pub title: String,
    pub x: (String, Scale),
    pub y: (String, Scale),
    pub series: Vec<Series>,
    /// What the lines are, where series have both marks and lines. Marks with no line are joined by a thin one.
    pub lines_are: String,
    /// A dashed line to compare with.
    pub reference: Option<(String, Vec<(f64, f64)>)>,
    /// A shaded band: x, and its lower and upper edge.
    pub envelope: Option<(String, Vec<[f64; 3]>)>,
    /// Names for the heights 0, 1, ... instead of numbers. Lines are then drawn as bars.
    pub rows: Vec<String>,
    pub caption: String,
}

impl Chart {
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
            .flat_map(|(_, band)| band)
            .flat_map(|&[x, low, high]| [(x, low), (x, high)]);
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

    fn legend(&self) -> Vec<(Key, String)> {
        let key = |series: &Series| match series.marks.is_empty() {
            true => Key::Line {
                colour: colour(series.style),
                dashed: series.style >= 8,
            },
            false => Key::Mark {
                shape: shape(series.style),
                colour: colour(series.style).into(),
            },
        };
        let mut entries: Vec<_> = self
            .series
            .iter()
            .filter(|series| !series.name.is_empty())
            .map(|series| (key(series), series.name.clone()))
            .collect();
        if self
            .series
            .iter()
            .any(|series| !series.marks.is_empty() && !series.line.is_empty())
        {
            entries.push((
                Key::Line {
                    colour: GREY,
                    dashed: false,
                },
                self.lines_are.clone(),
            ));
        }
        if self.marks().any(|mark| mark.is_bound) {
            entries.push((
                Key::Bound(GREY),
                "too rare to sample: 95% upper bound".into(),
            ));
        }
        entries.extend(self.reference.iter().map(|(name, _)| {
            (
                Key::Line {
                    colour: INK,
                    dashed: true,
                },
                name.clone(),
            )
        }));
        entries.extend(
            self.envelope
                .iter()
                .map(|(name, _)| (Key::Patch(ENVELOPE), name.clone())),
        );
        entries
    }

    pub fn draw(&self) -> Svg {
        let x_axis = Axis::new(self.x.1, self.points().map(|(x, _)| x));
        let ceiling = if self.y.1 == Scale::Probability {
            1.0
        } else {
            f64::INFINITY
        };
        // A formula that plunges far below every estimate must not flatten them.
        let lowest = self
            .marks()
            .map(|mark| mark.y)
            .filter(|&y| y > 0.0 && self.y.1 == Scale::Probability)
            .reduce(f64::min);
        let floor = lowest.map_or(f64::NEG_INFINITY, |lowest| 1e-6 * lowest);
        let y_axis = if self.rows.is_empty() {
            Axis::new(
                self.y.1,
                self.points().map(|(_, y)| {
                    if y == 0.0 {
                        y
                    } else {
                        y.min(ceiling).max(floor)
                    }
                }),
            )
        } else {
            Axis::named(&self.rows)
        };
        let (height, stroke) = (
            PLOT_HEIGHT.max(16.0 * self.rows.len() as f64),
            if self.rows.is_empty() { 1.8 } else { 9.0 },
        );
        let mut svg = Svg::new(WIDTH, 8.0);
        svg.paragraph(&self.title, true);
        let left = 38.0
            + y_axis
                .ticks
                .iter()
                .map(|(_, text)| text_width(text))
                .fold(0.0, f64::max);
        let (top, width) = (svg.height + 8.0, WIDTH - left - 26.0);
        let at = |x: f64, y: f64| (width * x_axis.share(x), height * (1.0 - y_axis.share(y)));
        let is_drawable = |&(x, y): &(f64, f64)| {
            (x > 0.0 || !self.x.1.is_log()) && (y > 0.0 || !self.y.1.is_log())
        };
        let path = |points: &[(f64, f64)]| {
            points
                .iter()
                .copied()
                .filter(is_drawable)
                .map(|(x, y)| at(x, y))
                .collect::<Vec<_>>()
        };

        let mut plot = Svg::new(width, height);
        let widest = x_axis
            .ticks
            .iter()
            .map(|(_, text)| text_width(text) + 8.0)
            .fold(0.0, f64::max);
        let every = (widest * x_axis.ticks.len() as f64 / width).ceil().max(1.0) as usize;
        for (index, (value, text)) in x_axis.ticks.iter().enumerate() {
            let x = width * x_axis.share(*value);
            plot.line([(x, 0.0), (x, height)], "#e8e8e8", 1.0, false);
            if index % every == 0 {
                svg.text((left + x, top + height + 12.0), Anchor::Middle, text, "");
            }
        }
        for (value, text) in &y_axis.ticks {
            let y = height * (1.0 - y_axis.share(*value));
            plot.line([(0.0, y), (width, y)], "#e8e8e8", 1.0, false);
            svg.text((left - 6.0, top + y), Anchor::End, text, "");
        }
        if let Some((_, band)) = &self.envelope {
            let outline = band
                .iter()
                .map(|&[x, low, _]| at(x, low))
                .chain(band.iter().rev().map(|&[x, _, high]| at(x, high)));
            let points: Vec<String> = outline.map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
            plot.add(format!(
                r#"<polygon points="{}" fill="{ENVELOPE}"/>"#,
                points.join(" ")
            ));
        }
        if let Some((_, line)) = &self.reference {
            plot.line(path(line), INK, 1.3, true);
        }
        for series in &self.series {
            let colour = colour(series.style);
            match path(&series.line)[..] {
                [(x, y)] => plot.line([(x - 14.0, y), (x + 14.0, y)], colour, 1.8, false),
                ref line => plot.line(line.iter().copied(), colour, stroke, series.style >= 8),
            }
            if self.lines_are.is_empty() && series.line.is_empty() {
                let sure: Vec<_> = series
                    .marks
                    .iter()
                    .filter(|mark| !mark.is_bound)
                    .map(|mark| (mark.x, mark.y))
                    .collect();
                plot.line(path(&sure), colour, 0.8, false);
            }
            for mark in series
                .marks
                .iter()
                .filter(|mark| is_drawable(&(mark.x, mark.y)))
            {
                let ((x, y), (_, low), (_, high)) = (
                    at(mark.x, mark.y),
                    at(mark.x, mark.y - mark.margin),
                    at(mark.x, mark.y + mark.margin),
                );
                if mark.is_bound {
                    plot.bound((x, y), colour);
                    continue;
                }
                if low - high > 6.0 {
                    plot.add(format!(r#"<path d="M{x:.1} {low:.1}h-3h6h-3V{high:.1}h-3h6" fill="none" stroke="{colour}" stroke-width="1.2"/>"#));
                }
                plot.mark(
                    (x, y),
                    shape(series.style),
                    colour,
                    if series.marks.len() > 50 { 2.0 } else { 3.6 },
                );
            }
        }
        svg.inset((left, top), &plot);
        svg.rect(
            (left, top),
            (width, height),
            &format!(r#"fill="none" stroke="{GREY}""#),
        );
        svg.text(
            (left + 0.5 * width, top + height + 14.0 + LINE),
            Anchor::Middle,
            &self.x.0,
            "",
        );
        let middle = top + 0.5 * height;
        svg.text(
            (16.0, middle),
            Anchor::Middle,
            &self.y.0,
            &format!(r#"transform="rotate(-90 16 {middle:.1})""#),
        );
        svg.height = top + height + 12.0 + 2.0 * LINE;
        svg.legend(&self.legend());
        if self.marks().any(|mark| mark.margin > 0.0) {
            svg.paragraph("Bars show 95% intervals where they exceed the mark.", false);
        }
        if self.y.1.is_log() && self.marks().any(|mark| mark.y == 0.0) {
            svg.paragraph("Values of exactly 0 have no place on this axis.", false);
        }
        svg.paragraph(&self.caption, false);
        svg.height += 8.0;
        svg
    }
}

/// Once the colours repeat, the shapes move on.
fn shape(style: usize) -> usize {
    style + style / 8
}
