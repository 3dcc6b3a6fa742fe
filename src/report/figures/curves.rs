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
                "scheme" | "code" | "sites" | "process" | "placement" | "mobility",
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

    fn chart(&self, table: &Table, x: &str, (title, rows): &(String, Rows), by: &[&str]) -> Chart {
        let groups = grouped(table, rows, by);
        let caption = if groups.len() > MAX_SERIES {
            format!("The first {MAX_SERIES} of {} series.", groups.len())
        } else {
            String::new()
        };
        let series: Vec<Series> = groups
            .into_iter()
            .take(MAX_SERIES)
            .zip(0..)
            .map(|(group, style)| self.series(table, x, group, style))
            .collect();
        let mut xs: Vec<f64> = rows
            .iter()
            .filter_map(|row| table.cell(row, x).number())
            .collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        // A sweep whose middle value is far below the middle of its span was meant for a logarithmic axis.
        let x_scale = match xs[..] {
            [first, .., last]
                if first > 0.0 && last > 50.0 * first && xs[xs.len() / 2] < 0.2 * last =>
            {
                Scale::Log
            }
            _ if xs.iter().all(|value| value.fract() == 0.0) => Scale::Whole,
            _ => Scale::Linear,
        };
        let reference = self.reference.and_then(|(column, name)| {
            let level = table.cell(rows.first()?, column).number()?;
            let is_level = rows
                .iter()
                .all(|row| table.cell(row, column).number() == Some(level));
            Some((
                name.to_string(),
                vec![(*xs.first()?, level), (*xs.last()?, level)],
            ))
            .filter(|_| is_level)
        });
        let has_lines = series.iter().any(|series| !series.line.is_empty());
        let x_label = match x {
            "k" => "k (parts of the file)".into(),
            "interval" => "repair interval (time units)".into(),
            "threshold" => "threshold (holders left)".into(),
            _ => heading(table, x),
        };
        Chart {
            title: if title.is_empty() {
                self.title.into()
            } else {
                format!("{}: {title}", self.title)
            },
            x: (x_label, x_scale),
            y: (
                if self.label.is_empty() {
                    heading(table, self.y)
                } else {
                    self.label.into()
                },
                self.scale,
            ),
            series,
            lines_are: self
                .formula
                .filter(|_| has_lines)
                .map(|(_, name)| name.into())
                .unwrap_or_default(),
            reference,
            caption,
            ..Chart::default()
        }
    }
}

impl Plots {
    /// `swept` are further columns that tell cases apart. Where they make too many lines, each case gets a panel.
    pub fn figures(&self, table: &Table, swept: &[String]) -> Vec<Figure> {
        let mut settings: Vec<&str> = self
            .settings
            .iter()
            .copied()
            .filter(|column| table.has(column))
            .collect();
        settings.extend(
            swept
                .iter()
                .map(String::as_str)
                .filter(|column| !self.settings.contains(column)),
        );
        let is_numeric = |column: &&str| {
            table
                .rows
                .iter()
                .any(|row| table.cell(row, column).number().is_some())
        };
        let numeric = || settings.iter().copied().filter(is_numeric);
        let Some(x) = numeric()
            .find(|column| table.varies(column))
            .or(numeric().next())
        else {
            return vec![];
        };
        let is_telling = |column: &&str| {
            *column != x && (table.varies(column) || ["scheme", "code"].contains(column))
        };
        let by: Vec<&str> = settings.iter().copied().filter(is_telling).collect();
        let all: Rows = table.rows.iter().map(Vec::as_slice).collect();
        let is_crowded = grouped(table, &all, &by).len() > if swept.is_empty() { 8 } else { 4 };
        let (inner, outer): (Vec<&str>, Vec<&str>) = by
            .into_iter()
            .partition(|column| !is_crowded || ["scheme", "code"].contains(column));
        // With one line for each case, up to eight cases still fit one chart.
        let fits =
            grouped(table, &all, &inner).len() == 1 && grouped(table, &all, &outer).len() <= 8;
        let (inner, outer) = if fits {
            ([inner, outer].concat(), vec![])
        } else {
            (inner, outer)
        };
        let panels = grouped(table, &all, &outer);
        let figure = |plot: &Plot| {
            let mut charts: Vec<Chart> = panels
                .iter()
                .take(MAX_PANELS)
                .map(|panel| plot.chart(table, x, panel, &inner))
                .filter(Chart::has_data)
                .collect();
            if panels.len() > MAX_PANELS {
                charts.last_mut()?.caption += &format!(
                    " These are the first {MAX_PANELS} panels; results.csv has every case."
                );
            }
            (!charts.is_empty()).then(|| Figure {
                name: plot.name.into(),
                panels: charts.iter().map(Chart::draw).collect(),
            })
        };
        self.plots.iter().filter_map(figure).collect()
    }
}
