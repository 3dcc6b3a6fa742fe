//! Which rows of a table share a line and a panel, and what those are called.

use std::collections::HashMap;

use crate::report::plots::{CASE, Plots, Roles};
use crate::report::table::{Cell, Table};

/// The most lines that one chart shows before cases get panels of their own.
const MAX_LINES: usize = 8;
/// The columns whose values are compared, and so always share a chart.
const COMPARED: [&str; 5] = ["policy", "scheme", "placement", "code", "family"];
/// The columns whose texts are understood without the column's name.
const SELF_EXPLAINING: [&str; 16] = [
    CASE,
    "policy",
    "scheme",
    "code",
    "family",
    "sites",
    "file",
    "region",
    "clients",
    "trace",
    "nodes",
    "process",
    "placement",
    "district",
    "mobility",
    "link",
];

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
    let (mut groups, mut places): (Vec<(String, Rows)>, _) = (vec![], HashMap::new());
    for &row in rows {
        let part = |column: &&str| match (table.cell(row, column), *column) {
            (Cell::Blank, _) => None,
            (Cell::Text(text), _) if SELF_EXPLAINING.contains(column) => Some(text.clone()),
            (cell, "min_sinr") => Some(format!("min SINR {} dB", cell.text())),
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

/// The number of combinations of values that some columns have.
fn count(table: &Table, columns: &[&str]) -> usize {
    grouped(table, &all_rows(table), columns).len()
}

/// Whether a column has one value in each named case, so that the name says it all.
fn follows_case(table: &Table, column: &str) -> bool {
    let mut values = HashMap::new();
    let agrees = |row: &Vec<Cell>| {
        let value = table.cell(row, column);
        *values
            .entry(table.cell(row, CASE).text().into_owned())
            .or_insert(value.clone())
            == *value
    };
    column != CASE && table.varies(CASE) && table.rows.iter().all(agrees)
}

/// Whether a column parts rows that the chosen series and panels do not. The name of a case does
/// not if each case has a place of its own along `x`.
fn tells_more(table: &Table, column: &str, roles: &Roles, x: &str) -> bool {
    if column == CASE && follows_case(table, x) && count(table, &[x]) == count(table, &[CASE]) {
        return false;
    }
    let chosen: Vec<&str> = roles.columns().filter(|&chosen| chosen != x).collect();
    count(table, &[&chosen[..], &[column]].concat()) > count(table, &chosen)
}

/// Parts columns into those of the lines and those of the panels. A few lines share one chart.
fn lines_and_panels<'a>(table: &Table, columns: Vec<&'a str>) -> (Vec<&'a str>, Vec<&'a str>) {
    if count(table, &columns) <= MAX_LINES {
        return (columns, vec![]);
    }
    let (compared, others): (Vec<&str>, Vec<&str>) =
        columns.iter().partition(|column| COMPARED.contains(column));
    // Where no schemes are compared, a few named cases are.
    if count(table, &compared) == 1 && others.contains(&CASE) && count(table, &[CASE]) <= MAX_LINES
    {
        return columns.iter().partition(|&&column| column == CASE);
    }
    (compared, others)
}

impl Plots {
    /// The columns that tell the cases of a table apart: their name, the command's own settings,
    /// then the `swept` ones.
    fn settings_in<'a>(&self, table: &Table, swept: &'a [String]) -> Vec<&'a str> {
        let own = [CASE].into_iter().chain(self.settings.iter().copied());
        let mut columns = vec![];
        for column in own.chain(swept.iter().map(String::as_str)) {
            if table.has(column) && !columns.contains(&column) {
                columns.push(column);
            }
        }
        columns
    }

    /// The settings that a label must give, with `x` across.
    fn labelled_in<'a>(&self, table: &Table, swept: &'a [String], x: &str) -> Vec<&'a str> {
        let mut columns = self.settings_in(table, swept);
        columns.retain(|column| {
            let is_telling = table.varies(column) || COMPARED.contains(column);
            *column != x && is_telling && !follows_case(table, column)
        });
        // A policy needs its scheme only if it has several.
        if table.has("policy") && count(table, &["policy", "scheme"]) == count(table, &["policy"]) {
            columns.retain(|&column| column != "scheme");
        }
        columns
    }

    /// A line for each case. Where that makes too many lines, each case gets a panel.
    pub fn arrangement<'a>(
        &self,
        table: &Table,
        swept: &'a [String],
        x: &'a str,
    ) -> Arrangement<'a> {
        let (series, panels) = lines_and_panels(table, self.labelled_in(table, swept, x));
        Arrangement { x, series, panels }
    }

    /// The first numeric setting without another role, if possible one that varies within a case.
    fn usual_x<'a>(&self, table: &Table, swept: &'a [String], roles: &Roles) -> Option<&'a str> {
        let is_numeric = |column: &str| {
            let mut cells = table.rows.iter().map(|row| table.cell(row, column));
            cells.any(|cell| cell.number().is_some())
        };
        let mut numeric = self.settings_in(table, swept);
        numeric
            .retain(|&column| is_numeric(column) && roles.columns().all(|taken| taken != column));
        numeric
            .into_iter()
            .min_by_key(|column| (!table.varies(column), follows_case(table, column)))
    }

    /// The arrangement where nobody has chosen one. `swept` are further columns that tell cases
    /// apart.
    pub fn usual_arrangement<'a>(
        &self,
        table: &Table,
        swept: &'a [String],
    ) -> Option<Arrangement<'a>> {
        let x = self.usual_x(table, swept, &Roles::default())?;
        Some(self.arrangement(table, swept, x))
    }

    /// The columns keep their roles. Other settings that vary make panels if only the series were
    /// chosen, and else series, so that no line joins the rows of two cases. `fallback` goes across
    /// if no setting can.
    pub fn arrangement_with<'a>(
        &self,
        table: &Table,
        swept: &'a [String],
        roles: &Roles,
        fallback: &'a str,
    ) -> Arrangement<'a> {
        let usual = self.usual_x(table, swept, roles);
        let x = roles.x.or(usual).unwrap_or(fallback);
        // Where a result goes across, a line still runs along a setting.
        let along = match self.settings_in(table, swept).contains(&x) {
            true => x,
            false => usual.unwrap_or(x),
        };
        let mut rest = self.labelled_in(table, swept, along);
        rest.retain(|&column| roles.columns().all(|taken| taken != column));
        if roles.series.is_some() || roles.panels.is_some() {
            rest.retain(|column| tells_more(table, column, roles, x));
        }
        let (series, panels) = match (roles.series.clone(), roles.panels.clone()) {
            (None, None) => lines_and_panels(table, rest),
            (Some(series), None) => (series, rest),
            (series, Some(panels)) => ([series.unwrap_or_default(), rest].concat(), panels),
        };
        Arrangement { x, series, panels }
    }
}
