//! Charts from a table of results: one series for each combination of what else varies.

use super::arrangement::{Arrangement, Rows, all_rows, grouped};
use super::chart::{Chart, Mark, Series};
use super::figure::Figure;
use crate::report::plots::{Plot, Plots, Scale};
use crate::report::table::{Cell, Table};
use crate::report::view::heading;

/// The most series in one chart, and the most charts in one figure.
const MAX_SERIES: usize = 12;
const MAX_PANELS: usize = 24;
/// Student's t at 97.5% for 16 batches, the fewest that any estimate has.
const T_95: f64 = 2.131;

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
                &if self.y == "hit" {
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

    /// The level to compare with, if it is the same in all rows.
    fn level(&self, table: &Table, rows: &Rows, xs: &[f64]) -> Option<(String, Vec<(f64, f64)>)> {
        let (column, name) = self.reference?;
        let level = table.cell(rows.first()?, column).number()?;
        let is_level = rows
            .iter()
            .all(|row| table.cell(row, column).number() == Some(level));
        is_level.then_some((
            name.into(),
            vec![(*xs.first()?, level), (*xs.last()?, level)],
        ))
    }

    fn chart(&self, table: &Table, rows: &Rows, arrangement: &Arrangement, title: String) -> Chart {
        let (x, groups) = (arrangement.x, grouped(table, rows, &arrangement.series));
        let caption = match groups.len() {
            count if count > MAX_SERIES => format!("The first {MAX_SERIES} of {count} series."),
            _ => String::new(),
        };
        let groups = groups.into_iter().take(MAX_SERIES).zip(0..);
        let series: Vec<Series> = groups
            .map(|(group, style)| self.series(table, x, group, style))
            .collect();
        let mut xs: Vec<f64> = rows
            .iter()
            .filter_map(|row| table.cell(row, x).number())
            .collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        let has_lines = series.iter().any(|series| !series.line.is_empty());
        let y_label = if self.label.is_empty() {
            heading(table, self.y)
        } else {
            self.label.into()
        };
        let formula = self.formula.filter(|_| has_lines);
        Chart {
            title,
            x: (x_label(table, x), x_scale(&xs)),
            y: (y_label, self.scale),
            series,
            lines_are: formula.map(|(_, name)| name.into()).unwrap_or_default(),
            reference: self.level(table, rows, &xs),
            caption,
            ..Chart::default()
        }
    }

    /// `None` if nothing would be seen.
    pub fn figure(&self, table: &Table, arrangement: &Arrangement, title: &str) -> Option<Figure> {
        let panels = grouped(table, &all_rows(table), &arrangement.panels);
        let chart = |(name, rows): &(String, Rows)| {
            let title = if name.is_empty() {
                title.into()
            } else {
                format!("{title}: {name}")
            };
            self.chart(table, rows, arrangement, title)
        };
        let mut charts: Vec<Chart> = panels
            .iter()
            .take(MAX_PANELS)
            .map(chart)
            .filter(Chart::has_data)
            .collect();
        let last = charts.last_mut()?;
        if panels.len() > MAX_PANELS {
            last.caption +=
                &format!(" These are the first {MAX_PANELS} panels; results.csv has every case.");
        }
        Some(Figure {
            name: self.name.into(),
            panels: charts.iter().map(Chart::draw).collect(),
        })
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
        self.plots.iter().filter_map(figure).collect()
    }
}
