//! From the stored cases to results.csv, the plots and the report.

use std::io;

use serde_json::json;

use super::{FORMAT, Plan, Store, Tally};
use crate::cli::Result;
use crate::cli::console::Console;
use crate::cli::flags::shell_word;
use crate::cli::job::{bytes, figure_files};
use crate::report::files::{Durability, write_atomically};
use crate::report::page::Page;
use crate::report::table::{Cell, Table, write_csv};
use crate::report::view::View;

/// The plots and the report are made from the first cases, up to about this many rows.
const MAX_PLOTTED_ROWS: usize = 5000;

/// A case's rows under all the study's columns. Where a swept key is a column of the command too, the command's holds.
fn widened(plan: &Plan, store: &Store, index: usize, columns: &[String]) -> Result<Vec<Vec<Cell>>> {
    let (case, swept) = (plan.case(index), plan.swept_columns());
    let Some(stored) = store.load(&case)? else { return Ok(vec![]) };
    let source = |column: &String| match (
        stored.table.columns.iter().position(|own| own == column),
        swept.iter().position(|key| key == column),
    ) {
        (Some(own), _) => Ok(own),
        (None, Some(key)) => Err(case.swept[key].clone()),
        (None, None) => Err(if column == "seed" { case.seed.into() } else { Cell::Blank }),
    };
    let sources: Vec<_> = columns.iter().map(source).collect();
    let widen = |row: &Vec<Cell>| {
        sources.iter().map(|source| source.as_ref().map_or_else(Cell::clone, |&own| row[own].clone())).collect()
    };
    Ok(stored.table.rows.iter().map(widen).collect())
}

/// Reads the cases one at a time, after a run of all of them.
pub fn gather(plan: &Plan, store: &Store, tally: &Tally, png: bool, console: &Console) -> Result {
    let (swept, rows) = (plan.swept_columns(), tally.rows);
    let mut columns: Vec<String> =
        swept.iter().chain(tally.columns.iter().filter(|column| !swept.contains(column))).cloned().collect();
    columns.extend((!swept.iter().any(|key| key == "seed")).then(|| "seed".into()));
    tally.warnings.iter().for_each(|warning| console.warn(warning));

    let (folder, mut first) = (store.folder(), Table { columns: columns.clone(), rows: vec![] });
    write_atomically(&folder.join("results.csv"), Durability::Synced, |out| {
        let of_case = |index: usize| match widened(plan, store, index, &columns) {
            Ok(rows) => {
                first
                    .rows
                    .extend(rows.iter().filter(|_| first.rows.len() < MAX_PLOTTED_ROWS).cloned().collect::<Vec<_>>());
                rows.into_iter().map(|row| Ok(row.into_iter().map(Cell::into_text))).collect()
            }
            Err(failure) => vec![Err(io::Error::other(failure.to_string()))],
        };
        write_csv(out, &columns, (0..plan.len()).flat_map(of_case))
    })?;

    let figures = plan.plots.figures(&first, &swept);
    let name = plan.path.file_name().unwrap_or_default().to_string_lossy();
    let mut page = Page::new(&format!("Study: {name}"));
    let over = if swept.is_empty() { String::new() } else { format!(" over {}", swept.join(", ")) };
    page.answer(&format!(
        "{} of {} cases of '{}'{over} are done, with {rows} rows in results.csv.",
        plan.len() - tally.failed,
        plan.len(),
        plan.command
    ));
    tally.failures.iter().chain(tally.warnings.iter()).for_each(|warning| page.warning(warning));
    if first.rows.len() < rows {
        page.text(&format!("The plots are made from the first {} rows.", first.rows.len()));
    }
    page.figures("Curves", figures.iter().flat_map(|figure| &figure.panels));
    page.heading("Results");
    let is_shown = |column: &&String| {
        swept.contains(column)
            || (first.varies(column) && !["seed", "cap", "clients", "poisson_hit"].contains(&column.as_str()))
            || first.rows.len() == 1
    };
    page.table(&first, &View::Columns(columns.iter().filter(is_shown).cloned().collect()));
    page.heading("To reproduce");
    page.code(&format!("cachescape study {} --out study\n\n{}", shell_word(&name), plan.text));
    plan.checksums.iter().for_each(|(file, checksum)| page.text(&format!("SHA-256 of {file}: {checksum}")));

    let inputs: Vec<_> = plan.checksums.iter().map(|(file, sha256)| json!({"file": file, "sha256": sha256})).collect();
    let record = json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "command": "study",
        "study": plan.text,
        "inputs": inputs,
        "cases": plan.len(),
        "failed": tally.failed,
    });
    let mut files = figure_files(&figures, png)?;
    files.extend([("report.html".into(), bytes(page.document())), ("run.json".into(), bytes(format!("{record:#}\n")))]);
    files
        .into_iter()
        .try_for_each(|(name, content)| write_atomically(&folder.join(name), Durability::Synced, content))?;
    console.note(format!("wrote results.csv ({rows} rows), report.html and the plots to {}", folder.display()));
    Ok(())
}
