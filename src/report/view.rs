//! A table as a person reads it: chosen columns, units, and errors beside their means.

use std::io::{self, Write};

use super::table::{Cell, Table};
use crate::number::{self, short, upper_bound, wait_unit};

/// Which columns to show. Those that the table lacks, or that are blank throughout, are left out.
#[derive(Debug, Clone, Default)]
pub enum View {
    #[default]
    Everything,
    Columns(Vec<String>),
    /// Every column of a single row, one below the other.
    Upright,
}

/// A column's name with its unit.
pub fn heading(table: &Table, column: &str) -> String {
    let exponent = table
        .rows
        .first()
        .and_then(|row| table.cell(row, "exponent").number())
        .filter(|_| !table.varies("exponent"));
    let name = column
        .replace('_', " ")
        .replace("poisson", "Poisson")
        .replace("che hit", "Che hit")
        .replace("d2d", "D2D")
        .replace("mttdl", "MTTDL");
    let name = name
        .split(' ')
        .map(|word| if word == "bs" { "BS" } else { word })
        .collect::<Vec<_>>()
        .join(" ");
    match column {
        "wait" | "wait_per_part" | "poisson_wait" | "theory_wait" => {
            format!(
                "{name} ({})",
                exponent.map_or("m^exponent".into(), wait_unit)
            )
        }
        "range" | "cap" | "median_spacing" | "distance" | "x" | "y" => format!("{name} (m)"),
        "density" | "device_density" => format!("{name} (per km²)"),
        "min_sinr" => "min SINR (dB)".into(),
        "area" => "area (km²)".into(),
        "d2d" | "bs" | "piece_size" | "repair_traffic" => format!("{name} (file sizes)"),
        _ => name,
    }
}

fn shown(table: &Table, row: &[Cell], column: &str) -> String {
    let bound = table.miss_bound(row);
    let error = |column: &str| {
        table
            .cell(row, &format!("{column}_se"))
            .number()
            .unwrap_or(0.0)
    };
    match (column, table.cell(row, column), bound) {
        ("miss", _, Some(bound)) => format!("< {}", short(upper_bound(bound), 2)),
        ("hit", _, Some(bound)) => format!(
            "> {}",
            number::rounded(1.0 - upper_bound(bound).max(1e-12), 12)
        ),
        ("hit", Cell::Number(hit), _) if error("miss") > 0.0 => {
            number::to_error(*hit, error("miss"))
        }
        ("wait_per_part", Cell::Number(wait), _) => number::to_error(
            *wait,
            error("wait") / table.cell(row, "k").number().unwrap_or(1.0),
        ),
        ("west" | "south" | "east" | "north" | "lon" | "lat", Cell::Number(value), _) => {
            short(*value, 9)
        }
        ("device_share" | "site_share" | "origin_share", Cell::Number(share), _) => {
            format!("{share:.3}")
        }
        (_, Cell::Number(value), _) => number::with_error(*value, error(column)),
        (_, cell, _) => printable(&cell.text()),
    }
}

/// Without the control characters by which a file's text could steer a terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Table {
    /// Writes every column for a person to read, with units and standard errors.
    ///
    /// # Errors
    /// Fails if `out` does.
    pub fn write_text(&self, out: impl Write) -> io::Result<()> {
        View::Everything.write(self, out)
    }

    /// The cells of [`write_text`](Self::write_text), headings first, for up to `limit` rows.
    pub fn text_cells(&self, limit: usize) -> Vec<Vec<String>> {
        View::Everything.cells(self, limit)
    }
}

impl View {
    pub fn of(columns: impl IntoIterator<Item: Into<String>>) -> Self {
        Self::Columns(columns.into_iter().map(Into::into).collect())
    }

    /// The headings, then at most `limit` rows.
    pub fn grid(&self, table: &Table, limit: usize) -> Vec<Vec<String>> {
        let is_detail = |column: &&String| {
            column.ends_with("_se") || ["miss_upper", "miss_resolved"].contains(&column.as_str())
        };
        let is_filled = |column: &&String| {
            table
                .rows
                .iter()
                .any(|row| *table.cell(row, column) != Cell::Blank)
        };
        let wanted = if let Self::Columns(columns) = self {
            columns
        } else {
            &table.columns
        };
        let columns: Vec<&String> = wanted
            .iter()
            .filter(|column| !is_detail(column))
            .filter(is_filled)
            .collect();
        let rows = table.rows.iter().take(limit).map(|row| {
            columns
                .iter()
                .map(|column| shown(table, row, column))
                .collect()
        });
        std::iter::once(
            columns
                .iter()
                .map(|column| printable(&heading(table, column)))
                .collect(),
        )
        .chain(rows)
        .collect()
    }

    /// The [`grid`](Self::grid), turned if the view is upright.
    pub fn cells(&self, table: &Table, limit: usize) -> Vec<Vec<String>> {
        let grid = self.grid(table, limit);
        if !matches!(self, Self::Upright) {
            return grid;
        }
        let turned = |column: usize| grid.iter().map(|row| row[column].clone()).collect();
        (0..grid[0].len()).map(turned).collect()
    }

    pub fn write(&self, table: &Table, mut out: impl Write) -> io::Result<()> {
        let (grid, is_upright) = (self.cells(table, usize::MAX), matches!(self, Self::Upright));
        let is_numeric = |text: &str| {
            text.is_empty()
                || text == "inf"
                || text.starts_with(|c: char| c.is_ascii_digit() || "-<>".contains(c))
        };
        let layout = |column: usize| {
            let texts = || grid.iter().map(|row| row[column].as_str());
            (
                texts().map(|text| text.chars().count()).max().unwrap_or(0),
                !is_upright && texts().skip(1).all(is_numeric),
            )
        };
        let layouts: Vec<(usize, bool)> =
            (0..grid.first().map_or(0, Vec::len)).map(layout).collect();
        for row in &grid {
            let padded = |(text, &(width, right)): (&String, &(usize, bool))| {
                let padding = " ".repeat(width - text.chars().count());
                if right {
                    padding + text
                } else {
                    format!("{text}{padding}")
                }
            };
            writeln!(
                out,
                "{}",
                row.iter()
                    .zip(&layouts)
                    .map(padded)
                    .collect::<Vec<_>>()
                    .join("  ")
                    .trim_end()
            )?;
        }
        Ok(())
    }
}
