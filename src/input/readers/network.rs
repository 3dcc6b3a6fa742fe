//! The two tables that describe a network of storage nodes.

use std::path::Path;

use crate::Result;
use crate::input::fields::numbers::canonical_name;
use crate::input::options::{Keep, ReadOptions};
use crate::input::pipeline::read_file;
use crate::input::positions::request::Request;
use crate::input::records::sink::Target;
use crate::input::role::Role;

/// A row of either table.
struct CostRow {
    nodes: Vec<String>,
    cost: f64,
}

/// The first columns as the names of nodes, and the last as a cost.
fn read(path: &Path, columns: &'static [&'static str]) -> Result<Vec<CostRow>> {
    let options = ReadOptions::default().with_keep(Keep::All);
    let file = read_file(
        path,
        &options,
        Request::new(Target::Table(columns), Role::NETWORK),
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
            .map(|&column| canonical_name(&row.fields[column]))
            .collect();
        if names.iter().any(String::is_empty) {
            return Err(file.error_in(row, "a node's name is blank"));
        }
        table.push(CostRow { nodes: names, cost });
    }
    Ok(table)
}

/// Reads the columns `node` and `storage_cost`.
///
/// # Errors
///
/// Fails if the file is no readable table with these columns, if a name is blank, or if a cost is
/// negative or no number.
pub fn read_nodes(path: impl AsRef<Path>) -> Result<Vec<(String, f64)>> {
    let rows = read(path.as_ref(), &["node", "storage_cost"])?;
    Ok(rows
        .into_iter()
        .map(|row| (row.nodes[0].clone(), row.cost))
        .collect())
}

/// Reads the columns `from`, `to` and `cost`.
///
/// # Errors
///
/// Fails if the file is no readable table with these columns, if a name is blank, or if a cost is
/// negative or no number.
pub fn read_links(path: impl AsRef<Path>) -> Result<Vec<(String, String, f64)>> {
    let rows = read(path.as_ref(), &["from", "to", "cost"])?;
    Ok(rows
        .into_iter()
        .map(|row| (row.nodes[0].clone(), row.nodes[1].clone(), row.cost))
        .collect())
}
