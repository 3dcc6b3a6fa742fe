//! Which rows of a table share a line and a panel, and what those are called.

use crate::report::plots::Plots;
use crate::report::table::{Cell, Table};

/// The most lines that one chart shows before cases get panels of their own.
const MAX_LINES: usize = 8;
const MAX_LINES_IN_STUDY: usize = 4;
/// The columns whose values are compared, and so always share a chart.
const COMPARED: [&str; 3] = ["scheme", "code", "family"];
/// Which column goes across, and which ones tell the lines and the panels apart.
pub struct Arrangement<'a> {
    pub x: &'a str,
    pub series: Vec<&'a str>,
    pub panels: Vec<&'a str>,
}

pub(super) type Rows<'a> = Vec<&'a [Cell]>;

/// Rows by the values of some columns, in order of first appearance, each group with its name.
pub(super) fn grouped<'a>(
    table: &Table,
    rows: &[&'a [Cell]],
    columns: &[&str],
) -> Vec<(String, Rows<'a>)> {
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

pub(super) fn all_rows(table: &Table) -> Rows<'_> {
    table.rows.iter().map(Vec::as_slice).collect()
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

    /// The first numeric setting goes across, if possible one that varies. `swept` are further
    /// columns that tell cases apart.
    pub fn usual_arrangement<'a>(
        &self,
        table: &Table,
        swept: &'a [String],
    ) -> Option<Arrangement<'a>> {
        let mut numeric = self.settings_in(table, swept);
        numeric.retain(|column| {
            table
                .rows
                .iter()
                .any(|row| table.cell(row, column).number().is_some())
        });
        let x = numeric
            .iter()
            .find(|column| table.varies(column))
            .or(numeric.first())?;
        Some(self.arrangement(table, swept, x))
    }
}
