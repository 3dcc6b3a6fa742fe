//! A second view of waits whose curves lie on top of each other.

use std::collections::HashMap;

use super::arrangement::{Arrangement, all_rows, grouped};
use crate::report::plots::{Plot, Scale};
use crate::report::table::{Cell, Table};

/// Two curves lie on top of each other if they never part by this share of the largest wait.
const CLOSE: f64 = 0.1;

const GAIN: Plot = Plot::new(
    "coding_gain",
    "The wait that coding saves against uncoded parts",
    "gain",
    Scale::FromZero,
)
.labelled("wait saved (%)")
.beside("poisson_gain", "Poisson theory at the same density");
const PER_PART: Plot = Plot::new(
    "wait_per_part",
    "Mean wait per part",
    "wait_per_part",
    Scale::Linear,
);

fn has_close_curves(table: &Table, arrangement: &Arrangement) -> bool {
    let point = |row: &&[Cell]| {
        table
            .cell(row, arrangement.x)
            .number()
            .zip(table.cell(row, "wait").number())
    };
    let rows = all_rows(table);
    let largest = rows
        .iter()
        .filter_map(point)
        .map(|(_, wait)| wait)
        .fold(0.0, f64::max);
    let are_close = |one: &Vec<(f64, f64)>, other: &Vec<(f64, f64)>| {
        one.len() > 1
            && one
                .iter()
                .zip(other)
                .all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() < CLOSE * largest)
    };
    grouped(table, &rows, &arrangement.panels)
        .iter()
        .any(|(_, rows)| {
            let series = grouped(table, rows, &arrangement.series);
            let curves: Vec<Vec<_>> = series
                .iter()
                .map(|(_, rows)| rows.iter().filter_map(point).collect())
                .collect();
            (curves.iter().enumerate())
                .any(|(index, one)| curves[..index].iter().any(|other| are_close(one, other)))
        })
}

/// The table with what each row saves against the uncoded one of its case, unless there is none.
fn with_gain(table: &Table, arrangement: &Arrangement) -> Option<Table> {
    let columns = [
        &[arrangement.x][..],
        &arrangement.series,
        &arrangement.panels,
    ]
    .concat();
    let case = |row: &[Cell]| -> Vec<String> {
        let others = columns.iter().filter(|&&column| column != "scheme");
        others
            .map(|column| table.cell(row, column).text().into())
            .collect()
    };
    let is_uncoded = |row: &[Cell]| table.cell(row, "scheme").text() == "uncoded";
    let uncoded: HashMap<_, _> = table
        .rows
        .iter()
        .filter(|row| is_uncoded(row))
        .map(|row| (case(row), row))
        .collect();
    if uncoded.is_empty() || !table.varies("scheme") || !columns.contains(&"scheme") {
        return None;
    }
    let mut gains = Table {
        columns: table.columns.clone(),
        rows: vec![],
    };
    gains
        .columns
        .extend(["gain", "gain_se", "poisson_gain"].map(String::from));
    for row in &table.rows {
        let Some(base) = uncoded.get(&case(row)) else {
            continue;
        };
        let both = |column| {
            table
                .cell(row, column)
                .number()
                .zip(table.cell(base, column).number())
        };
        let gain = |column| both(column).map(|(own, base)| 100.0 * (1.0 - own / base));
        // The rows mostly share their clients, so this overstates the error.
        let error = both("wait_se")
            .zip(both("wait"))
            .filter(|_| !is_uncoded(row));
        let error = error.map(|((own, other), (_, base))| 100.0 * own.hypot(other) / base);
        let added = [gain("wait"), error, gain("poisson_wait")].map(Cell::from);
        gains.rows.push([&row[..], &added].concat());
    }
    Some(gains)
}

/// For a plot of waits against `k` that are hard to tell apart: what to draw too, and from what.
pub fn companion(plot: &Plot, table: &Table, arrangement: &Arrangement) -> Option<(Plot, Table)> {
    let is_of_waits = plot.y == "wait" && arrangement.x == "k" && table.has(PER_PART.y);
    if !is_of_waits || !has_close_curves(table, arrangement) {
        return None;
    }
    let gain = Plot {
        formula: plot.formula.and(GAIN.formula),
        ..GAIN
    };
    Some(
        with_gain(table, arrangement)
            .map_or_else(|| (PER_PART, table.clone()), |gains| (gain, gains)),
    )
}
