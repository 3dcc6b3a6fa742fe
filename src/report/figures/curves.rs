//! Charts from a table of results: one series for each combination of what else varies.

use super::arrangement::{Arrangement, Rows, all_rows, grouped};
use super::chart::{Chart, Mark, Series};
use super::companion::companion;
use super::figure::Figure;
use crate::number::full;
use crate::report::plots::{Plot, Plots, Scale};
use crate::report::table::{Cell, Table};
use crate::report::view::heading;

/// The most series in one chart, and the most charts in one figure.
const MAX_SERIES: usize = 12;
const MAX_PANELS: usize = 24;
/// Student's t at 97.5% for 16 batches, the fewest that any estimate has.
const T_95: f64 = 2.131;

/// Among labelled points, a formula is an upright line that reaches this share of a row each way.
const UPRIGHT_REACH: f64 = 0.35;
/// A sweep that spans this factor, with its middle value below this share of its last, was meant
/// for a logarithmic axis.
const LOG_SPAN: f64 = 50.0;
const LOG_MIDDLE: f64 = 0.2;

impl Plot {
    fn series(
        &self,
        table: &Table,
        x: &str,
        (name, mut rows): (String, Rows),
        style: usize,
    ) -> Series {
        let get = |row: &[Cell], column: &str| table.cell(row, column).number();
        rows.sort_by(|a, b| {
            get(a, x)
                .unwrap_or(0.0)
                .total_cmp(&get(b, x).unwrap_or(0.0))
        });
        let formula = |row: &[Cell]| get(row, self.formula?.0);
        let mark = |row: &&[Cell]| {
            let bound = table.miss_bound(row).filter(|_| self.y == "miss");
            let error = get(
                row,
                &if self.y == "hit" && !table.has("hit_se") {
                    "miss_se".into()
                } else {
                    format!("{}_se", self.y)
                },
            );
            let margin = if bound.is_some() {
                0.0
            } else {
                T_95 * error.unwrap_or(0.0)
            };
            Some(Mark {
                x: get(row, x)?,
                y: bound.or(get(row, self.y))?,
                margin,
                is_bound: bound.is_some(),
            })
        };
        let is_formula = rows.len() > 1 && rows.iter().all(|row| formula(row) == get(row, self.y));
        let marks = if is_formula {
            vec![]
        } else {
            rows.iter().filter_map(mark).collect()
        };
        Series {
            name,
            style,
            marks,
            line: rows
                .iter()
                .filter_map(|row| get(row, x).zip(formula(row)))
                .collect(),
        }
    }

    /// The line to compare with, if all rows at one `x` agree on it.
    fn reference_line(
        &self,
        table: &Table,
        rows: &Rows,
        x: &str,
    ) -> Option<(String, Vec<(f64, f64)>)> {
        let (column, name) = self.reference?;
        let point = |row: &&[Cell]| {
            table
                .cell(row, x)
                .number()
                .zip(table.cell(row, column).number())
        };
        let mut line: Vec<(f64, f64)> = rows.iter().map(point).collect::<Option<_>>()?;
        line.sort_by(|a, b| a.0.total_cmp(&b.0));
        line.dedup();
        (!line.is_empty() && line.windows(2).all(|pair| pair[0].0 < pair[1].0))
            .then(|| (name.into(), line))
    }

    /// `names` are those of the series of all panels, so that each has one look throughout.
    fn chart(
        &self,
        table: &Table,
        (title, rows): &(String, Rows),
        arrangement: &Arrangement,
        names: &[String],
    ) -> Chart {
        let styled = |group: (String, Rows)| {
            let style = names.iter().position(|name| *name == group.0)?;
            Some(self.series(table, arrangement.x, group, style))
        };
        let series: Vec<Series> = grouped(table, rows, &arrangement.series)
            .into_iter()
            .filter_map(styled)
            .collect();
        let xs = distinct(table, arrangement.x);
        let y_label = if self.label.is_empty() {
            heading(table, self.y)
        } else {
            self.label.into()
        };
        Chart {
            title: title.clone(),
            x: (x_label(table, arrangement.x), x_scale(&xs)),
            y: (y_label, self.scale),
            series,
            lines_are: self
                .formula
                .map(|(_, name)| name.into())
                .unwrap_or_default(),
            reference: self.reference_line(table, rows, arrangement.x),
            ..Chart::default()
        }
    }

    /// `None` if nothing would be seen.
    pub fn figure(&self, table: &Table, arrangement: &Arrangement, title: &str) -> Option<Figure> {
        let rows = all_rows(table);
        let mut names: Vec<String> = grouped(table, &rows, &arrangement.series)
            .into_iter()
            .map(|(name, _)| name)
            .collect();
        let panels = grouped(table, &rows, &arrangement.panels);
        let caption = what_is_left_out(names.len(), panels.len());
        names.truncate(MAX_SERIES);
        let chart = |panel| Chart {
            caption: caption.clone(),
            ..self.chart(table, panel, arrangement, &names)
        };
        let mut charts: Vec<Chart> = panels
            .iter()
            .take(MAX_PANELS)
            .map(chart)
            .filter(Chart::has_data)
            .collect();
        let mut title = title.to_string();
        if let ([x], [_, _, ..]) = (&distinct(table, arrangement.x)[..], &names[..]) {
            charts = charts
                .into_iter()
                .map(|chart| as_labelled_points(chart, &names))
                .collect();
            if !arrangement.x.is_empty() {
                title += &format!(" at {} = {}", heading(table, arrangement.x), full(*x));
            }
        }
        Figure::aligned(self.name, &title, &charts)
    }
}

/// The values of a column, in rising order.
fn distinct(table: &Table, column: &str) -> Vec<f64> {
    let mut values: Vec<f64> = table
        .rows
        .iter()
        .filter_map(|row| table.cell(row, column).number())
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

fn what_is_left_out(series: usize, panels: usize) -> String {
    let counts = [
        (series, MAX_SERIES, "series"),
        (panels, MAX_PANELS, "panels"),
    ];
    let too_many = counts.into_iter().filter(|(count, most, _)| count > most);
    let parts: Vec<String> = too_many
        .map(|(count, most, kind)| format!("{most} of {count} {kind}"))
        .collect();
    match parts.is_empty() {
        true => String::new(),
        false => format!(
            "These are the first {}; results.csv has every case.",
            parts.join(" and ")
        ),
    }
}

/// A chart with a single `x`, turned so that each series is a named row, the first at the top.
fn as_labelled_points(chart: Chart, names: &[String]) -> Chart {
    let last = names.len() as f64 - 1.0;
    let upright = |value: f64, from: f64, to: f64| {
        vec![(value, from - UPRIGHT_REACH), (value, to + UPRIGHT_REACH)]
    };
    let turned = |series: Series| {
        let row = last - series.style as f64;
        let mut marks: Vec<Mark> = series
            .marks
            .iter()
            .map(|&mark| Mark {
                x: mark.y,
                y: row,
                ..mark
            })
            .collect();
        marks.truncate(1);
        let formula = series
            .line
            .first()
            .map(|&(_, value)| value)
            .filter(|&value| marks.iter().all(|mark| mark.x != value));
        Series {
            name: String::new(),
            marks,
            line: formula.map_or(vec![], |value| upright(value, row, row)),
            ..series
        }
    };
    Chart {
        x: chart.y,
        y: Default::default(),
        series: chart.series.into_iter().map(turned).collect(),
        reference: chart
            .reference
            .map(|(name, level)| (name, upright(level[0].1, 0.0, last))),
        rows: names.iter().rev().cloned().collect(),
        ..chart
    }
}

fn x_label(table: &Table, x: &str) -> String {
    match x {
        "k" => "k (parts of the file)".into(),
        "interval" => "repair interval (time units)".into(),
        "threshold" => "threshold (holders left)".into(),
        "speed" => "speed (m per time unit)".into(),
        "deadline" => "deadline (time units)".into(),
        _ => heading(table, x),
    }
}

/// The scale for these rising values.
fn x_scale(xs: &[f64]) -> Scale {
    match *xs {
        [first, .., last]
            if first > 0.0 && last > LOG_SPAN * first && xs[xs.len() / 2] < LOG_MIDDLE * last =>
        {
            Scale::Log
        }
        _ if xs.iter().all(|value| value.fract() == 0.0) => Scale::Whole,
        _ => Scale::Linear,
    }
}

impl Plots {
    /// `swept` are further columns that tell cases apart.
    pub fn figures(&self, table: &Table, swept: &[String]) -> Vec<Figure> {
        let Some(arrangement) = self.usual_arrangement(table, swept) else {
            return vec![];
        };
        let figure = |plot: &Plot| plot.figure(table, &arrangement, plot.title);
        let companions = self
            .plots
            .iter()
            .filter_map(|plot| companion(plot, table, &arrangement));
        let companions =
            companions.filter_map(|(plot, table)| plot.figure(&table, &arrangement, plot.title));
        self.plots
            .iter()
            .filter_map(figure)
            .chain(companions)
            .collect()
    }
}
