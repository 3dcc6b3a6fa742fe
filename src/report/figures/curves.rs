//! Charts from a table of results: one series for each combination of what else varies.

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

/// The most lines that one chart shows before cases get panels of their own.
const MAX_LINES: usize = 8;
const MAX_LINES_IN_STUDY: usize = 4;
/// The columns whose values are compared, and so always share a chart.
const COMPARED: [&str; 3] = ["scheme", "code", "family"];
/// A sweep that spans this factor, with its middle value below this share of its last, was meant
/// for a logarithmic axis.
const LOG_SPAN: f64 = 50.0;
const LOG_MIDDLE: f64 = 0.2;

/// Which column goes across, and which ones tell the lines and the panels apart.
pub struct Arrangement<'a> {
    pub x: &'a str,
    pub series: Vec<&'a str>,
    pub panels: Vec<&'a str>,
}

type Rows<'a> = Vec<&'a [Cell]>;

/// Rows by the values of some columns, in order of first appearance, each group with its name.
fn grouped<'a>(table: &Table, rows: &[&'a [Cell]], columns: &[&str]) -> Vec<(String, Rows<'a>)> {
    let (mut groups, mut places): (Vec<(String, Rows)>, _) =
        (vec![], std::collections::HashMap::new());
    for &row in rows {
        let part = |column: &&str| match (table.cell(row, column), *column) {
            (Cell::Blank, _) => None,
            (
                Cell::Text(text),
                "scheme" | "code" | "family" | "sites" | "process" | "placement" | "mobility",
            ) => Some(text.clone()),
            (cell, "range" | "cap") if cell.number().is_some() => {
                Some(format!("{column} {} m", cell.text()))
            }
            (cell, _) => Some(format!("{} {}", column.replace('_', " "), cell.text())),
        };
        let name = columns
            .iter()
            .filter_map(part)
            .collect::<Vec<_>>()
            .join(", ");
        let place = *places.entry(name.clone()).or_insert(groups.len());
        if place == groups.len() {
            groups.push((name, vec![]));
        }
        groups[place].1.push(row);
    }
    groups
}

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

fn all_rows(table: &Table) -> Rows<'_> {
    table.rows.iter().map(Vec::as_slice).collect()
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
    /// The columns that tell the cases of a table apart: its own settings, then the `swept` ones.
    fn settings_in<'a>(&self, table: &Table, swept: &'a [String]) -> Vec<&'a str> {
        let own = self
            .settings
            .iter()
            .copied()
            .filter(|column| table.has(column));
        let swept = swept
            .iter()
            .map(String::as_str)
            .filter(|column| !self.settings.contains(column));
        own.chain(swept).collect()
    }

    /// A line for each case. Where that makes too many lines, each case gets a panel.
    pub fn arrangement<'a>(
        &self,
        table: &Table,
        swept: &'a [String],
        x: &'a str,
    ) -> Arrangement<'a> {
        let mut series = self.settings_in(table, swept);
        series.retain(|column| *column != x && (table.varies(column) || COMPARED.contains(column)));
        let count = |columns: &[&str]| grouped(table, &all_rows(table), columns).len();
        if count(&series)
            <= if swept.is_empty() {
                MAX_LINES
            } else {
                MAX_LINES_IN_STUDY
            }
        {
            return Arrangement {
                x,
                series,
                panels: vec![],
            };
        }
        let (series, panels): (Vec<&str>, Vec<&str>) = series
            .into_iter()
            .partition(|column| COMPARED.contains(column));
        // Panels of one line each still fit one chart.
        if count(&series) == 1 && count(&panels) <= MAX_LINES {
            return Arrangement {
                x,
                series: [series, panels].concat(),
                panels: vec![],
            };
        }
        Arrangement { x, series, panels }
    }

    /// `swept` are further columns that tell cases apart.
    pub fn figures(&self, table: &Table, swept: &[String]) -> Vec<Figure> {
        let mut numeric = self.settings_in(table, swept);
        numeric.retain(|column| {
            table
                .rows
                .iter()
                .any(|row| table.cell(row, column).number().is_some())
        });
        let Some(x) = numeric
            .iter()
            .find(|column| table.varies(column))
            .or(numeric.first())
        else {
            return vec![];
        };
        let arrangement = self.arrangement(table, swept, x);
        let figure = |plot: &Plot| plot.figure(table, &arrangement, plot.title);
        self.plots.iter().filter_map(figure).collect()
    }
}
