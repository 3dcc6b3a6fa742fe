//! The two tables that describe a network of storage nodes.

use std::path::Path;

use super::collector::{Collector, Purpose, Want};
use super::numbers::name;
use super::{Keep, ReadOptions};
use crate::Result;

/// The first columns as names, and the last as a cost.
fn read(path: &Path, columns: &'static [&'static str]) -> Result<Vec<(Vec<String>, f64)>> {
    let options = ReadOptions {
        keep: Keep::All,
        ..ReadOptions::default()
    };
    let file = Collector::read(
        path,
        &options,
        Purpose {
            want: Want::Table(columns),
            crs_flag: "",
            area: None,
        },
    )?;
    let indices: Vec<usize> = columns
        .iter()
        .map(|name| file.column(name))
        .collect::<Result<_>>()?;
    let (names, cost) = indices.split_at(indices.len() - 1);
    let mut table = vec![];
    for (row, cost) in file.rows.iter().zip(file.numbers(cost[0], 0.0)?) {
        let names: Vec<String> = names
            .iter()
            .map(|&column| name(&row.fields[column]))
            .collect();
        if names.iter().any(String::is_empty) {
            return Err(file.error(format!(
                "{} {}: a node's name is blank",
                file.unit, row.line
            )));
        }
        table.push((names, cost));
    }
    Ok(table)
}

/// Reads the columns `node` and `storage_cost`.
pub fn read_nodes(path: impl AsRef<Path>) -> Result<Vec<(String, f64)>> {
    let rows = read(path.as_ref(), &["node", "storage_cost"])?;
    Ok(rows
        .into_iter()
        .map(|(names, cost)| (names[0].clone(), cost))
        .collect())
}

/// Reads the columns `from`, `to` and `cost`.
pub fn read_links(path: impl AsRef<Path>) -> Result<Vec<(String, String, f64)>> {
    let rows = read(path.as_ref(), &["from", "to", "cost"])?;
    Ok(rows
        .into_iter()
        .map(|(names, cost)| (names[0].clone(), names[1].clone(), cost))
        .collect())
}
