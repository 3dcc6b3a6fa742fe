//! From the stored cases to results.csv and run.json.

use std::io;
use std::path::Path;

use serde_json::{Value, json};

use super::file::FORMAT;
use super::revision::is_outdated;
use super::store::Store;
use super::sweep::{Case, Study};
use super::tally::{FirstRows, Tally};
use super::warnings::CaseWarnings;
use crate::Result;
use crate::commands::Context;
use crate::report::files::{Durability, write_atomically};
use crate::report::{Cell, CsvWriter, Images, NamedFile, Table};

/// The figures and the report are made from the first rows, up to this many.
const MAX_PLOTTED_ROWS: usize = 5000;

/// The name of the case, the swept keys, the command's own columns, and the seed.
fn all_columns(study: &Study, tally: &Tally) -> Vec<String> {
    let mut columns = study.swept_columns();
    for column in tally.columns.iter().map(String::as_str).chain(["seed"]) {
        if !columns.iter().any(|known| known == column) {
            columns.push(column.into());
        }
    }
    columns
}

/// Where the cells of one of the study's columns come from.
enum Origin {
    /// This column of the case's own table.
    Column(usize),
    Constant(Cell),
}

/// A case's rows under all the study's columns. Where a swept key is a column of the command too,
/// the command's value stands.
fn widened(case: &Case, own: Table, columns: &[String]) -> impl Iterator<Item = Vec<Cell>> + use<> {
    let origin = |(at, column): (usize, &String)| match (
        own.columns.iter().position(|own| own == column),
        case.swept.get(at),
    ) {
        (Some(own), _) => Origin::Column(own),
        (None, Some(value)) => Origin::Constant(value.clone()),
        (None, None) => Origin::Constant((column == "seed").then_some(case.seed).into()),
    };
    let origins: Vec<Origin> = columns.iter().enumerate().map(origin).collect();
    own.rows.into_iter().map(move |row| {
        let cell = |origin: &Origin| match origin {
            Origin::Column(own) => row[*own].clone(),
            Origin::Constant(cell) => cell.clone(),
        };
        origins.iter().map(cell).collect()
    })
}

/// Writes results.csv one case at a time, and returns its first rows and the cases' warnings.
fn write_results(study: &Study, store: &Store, tally: &Tally) -> Result<(FirstRows, Vec<String>)> {
    let columns = all_columns(study, tally);
    let (mut first, mut warnings) = (FirstRows::default(), CaseWarnings::default());
    write_atomically(
        &store.folder.join("results.csv"),
        Durability::Synced,
        |out| {
            let mut csv = CsvWriter::new(out, &columns)?;
            // A case that failed may have left an outdated file.
            for index in (0..study.case_count()).filter(|index| !tally.failed.contains(index)) {
                let case = study.case(index);
                let Some(stored) = store.load(&case).map_err(io::Error::other)? else {
                    continue;
                };
                warnings.add(study, &case, stored.warnings);
                for row in widened(&case, stored.table, &columns) {
                    csv.row(row.iter().map(Cell::text))?;
                    if first.cases.len() < MAX_PLOTTED_ROWS {
                        first.table.rows.push(row);
                        first.cases.push(index);
                    }
                }
            }
            csv.finish()
        },
    )?;
    first.table.columns = columns;
    Ok((first, warnings.lines(study)))
}

impl Study {
    /// The rows of the cases that the folder `out` has, with the columns of results.csv.
    ///
    /// # Errors
    /// Fails if the folder cannot be read or holds a newer format.
    pub fn results(&self, out: impl AsRef<Path>) -> Result<Table> {
        Ok(self.stored_rows(out.as_ref(), usize::MAX)?.table)
    }

    /// The first rows of the cases that are stored and not outdated.
    fn stored_rows(&self, out: &Path, limit: usize) -> Result<FirstRows> {
        let (store, context) = (Store::at(out, self)?, Context::default().for_cases(1));
        let (mut tally, mut tables) = (Tally::default(), vec![]);
        for case in (0..self.case_count()).map(|index| self.case(index)) {
            if tally.rows < limit
                && let Some(stored) = store.load(&case)?
                && !is_outdated(&stored, &case, self, &context)
            {
                tally.add(&case, &stored, true);
                tables.push((case, stored.table));
            }
        }
        let mut first = FirstRows::default();
        first.table.columns = all_columns(self, &tally);
        for (case, table) in tables {
            first
                .table
                .rows
                .extend(widened(&case, table, &first.table.columns));
            first.cases.resize(first.table.rows.len(), case.index);
        }
        first.table.rows.truncate(limit);
        first.cases.truncate(limit);
        Ok(first)
    }

    /// The figures that a run writes to the folder `out`, drawn from the cases that it has.
    ///
    /// # Errors
    /// Fails as [`results`](Self::results) does.
    #[cfg(feature = "figures")]
    pub fn figures(&self, out: impl AsRef<Path>) -> Result<Vec<crate::report::Figure>> {
        let rows = self.stored_rows(out.as_ref(), MAX_PLOTTED_ROWS)?;
        Ok(super::curves::draw(self, super::labels::with_labels(self, &rows)).0)
    }
}

fn run_record(study: &Study, tally: &Tally) -> Value {
    let inputs = study
        .checksums
        .iter()
        .map(|(file, sha256)| json!({"file": file, "sha256": sha256}));
    json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "command": "study",
        "study": study.file.text,
        "inputs": inputs.collect::<Vec<_>>(),
        "cases": study.case_count(),
        "failed": tally.failed.len(),
    })
}

/// Writes the study's files, after a run of all its cases. Returns the warnings of the cases and
/// of the figures.
#[cfg_attr(not(feature = "figures"), allow(unused_variables, unused_mut))]
pub(super) fn gather(
    study: &Study,
    store: &Store,
    tally: &Tally,
    images: Images,
) -> Result<Vec<String>> {
    let (first_rows, mut warnings) = write_results(study, store, tally)?;
    let mut record = run_record(study, tally);
    #[cfg(feature = "figures")]
    {
        let figures =
            super::report::write(study, store, tally, &first_rows, &mut warnings, images)?;
        record["figures"] = json!(figures);
    }
    store.write(NamedFile::bytes("run.json", format!("{record:#}\n")))?;
    Ok(warnings)
}
