//! From the stored cases to results.csv, the plots and the report.

use std::io;

use serde_json::json;

use super::{Case, FORMAT, Plan, Store, Tally};
use crate::shell::Result;
use crate::shell::console::Console;
use crate::shell::flags::shell_word;

use crate::report::files::{Durability, bytes, figure_files, write_atomically};
use crate::report::page::Page;
use crate::report::table::{Cell, CsvWriter, Table};
use crate::report::view::View;

/// The plots and the report are made from the first rows, up to this many.
const MAX_PLOTTED_ROWS: usize = 5000;

/// A case's rows under all the study's columns, which begin with the swept keys. Where such a key is a column of the
/// command too, the command's holds.
fn widened(case: &Case, own: Table, columns: &[String]) -> impl Iterator<Item = Vec<Cell>> + use<> {
    let source = |(at, column): (usize, &String)| {
        own.columns
            .iter()
            .position(|own| own == column)
            .ok_or_else(|| match case.swept.get(at) {
                Some(value) => value.clone(),
                None if column == "seed" => case.seed.into(),
                None => Cell::Blank,
            })
    };
    let sources: Vec<_> = columns.iter().enumerate().map(source).collect();
    own.rows.into_iter().map(move |row| {
        sources
            .iter()
            .map(|source| {
                source
                    .as_ref()
                    .map_or_else(Cell::clone, |&own| row[own].clone())
            })
            .collect()
    })
}

/// Reads the cases one at a time, after a run of all of them.
pub fn gather(plan: &Plan, store: &Store, tally: &Tally, png: bool, console: &Console) -> Result {
    let (swept, rows) = (plan.swept_columns(), tally.rows);
    let mut columns: Vec<String> = swept
        .iter()
        .chain(
            tally
                .columns
                .iter()
                .filter(|column| !swept.contains(column)),
        )
        .cloned()
        .collect();
    columns.extend((!swept.iter().any(|key| key == "seed")).then(|| "seed".into()));
    tally
        .warnings
        .iter()
        .for_each(|warning| console.warn(warning));

    let (folder, mut first) = (
        store.folder(),
        Table {
            columns: columns.clone(),
            rows: vec![],
        },
    );
    write_atomically(&folder.join("results.csv"), Durability::Synced, |out| {
        let mut csv = CsvWriter::new(out, &columns)?;
        // A case that failed may have left an outdated file.
        for case in (0..plan.len())
            .filter(|index| !tally.failed.contains(index))
            .map(|index| plan.case(index))
        {
            let stored = store
                .load(&case)
                .map_err(|failure| io::Error::other(failure.to_string()))?;
            for row in stored
                .into_iter()
                .flat_map(|stored| widened(&case, stored.table, &columns))
            {
                csv.row(row.iter().map(Cell::text))?;
                if first.rows.len() < MAX_PLOTTED_ROWS {
                    first.rows.push(row);
                }
            }
        }
        csv.finish()
    })?;

    let figures = plan.plots.figures(&first, &swept);
    let name = plan.path.file_name().unwrap_or_default().to_string_lossy();
    let mut page = Page::new(&format!("Study: {name}"));
    let over = if swept.is_empty() {
        String::new()
    } else {
        format!(" over {}", swept.join(", "))
    };
    page.answer(&format!(
        "{} of {} cases of '{}'{over} are done, with {rows} rows in results.csv.",
        plan.len() - tally.failed.len(),
        plan.len(),
        plan.command
    ));
    tally
        .failures
        .iter()
        .chain(tally.warnings.iter())
        .for_each(|warning| page.warning(warning));
    if first.rows.len() < rows {
        page.text(&format!(
            "The plots are made from the first {} rows.",
            first.rows.len()
        ));
    }
    page.figures("Curves", figures.iter().flat_map(|figure| &figure.panels));
    page.heading("Results");
    let is_shown = |column: &&String| {
        swept.contains(column)
            || (first.varies(column)
                && !["seed", "cap", "clients", "poisson_hit"].contains(&column.as_str()))
            || first.rows.len() == 1
    };
    page.table(
        &first,
        &View::Columns(columns.iter().filter(is_shown).cloned().collect()),
    );
    page.heading("To reproduce");
    page.code(&format!(
        "cachescape study {} --out study\n\n{}",
        shell_word(&name),
        plan.text
    ));
    plan.checksums
        .iter()
        .for_each(|(file, checksum)| page.text(&format!("SHA-256 of {file}: {checksum}")));

    let inputs: Vec<_> = plan
        .checksums
        .iter()
        .map(|(file, sha256)| json!({"file": file, "sha256": sha256}))
        .collect();
    let record = json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "command": "study",
        "study": plan.text,
        "inputs": inputs,
        "cases": plan.len(),
        "failed": tally.failed.len(),
    });
    let mut files = figure_files(&figures, png)?;
    files.extend([
        ("report.html".into(), bytes(page.document())),
        ("run.json".into(), bytes(format!("{record:#}\n"))),
    ]);
    files.into_iter().try_for_each(|(name, content)| {
        write_atomically(&folder.join(name), Durability::Synced, content)
    })?;
    console.note(format!(
        "wrote results.csv ({rows} rows), report.html and the plots to {}",
        folder.display()
    ));
    Ok(())
}
