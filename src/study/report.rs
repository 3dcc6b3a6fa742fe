//! The figures and the report of a study.

use super::curves::draw;
use super::labels::with_labels;
use super::stale::{Checksums, earlier_figures, remove_stale};
use super::store::Store;
use super::sweep::Study;
use super::tally::{FirstRows, Tally};
use crate::report::figures::Page;
use crate::report::{Figure, Images, NamedFile, Table, View, figure_files};
use crate::settings::shell_word;
use crate::{Result, Wording};

/// Columns that would only crowd the page.
const HIDDEN: [&str; 4] = ["seed", "cap", "clients", "poisson_hit"];

fn page(
    study: &Study,
    tally: &Tally,
    first_rows: &Table,
    figures: &[Figure],
    warnings: &[String],
) -> String {
    let (swept, cases) = (study.swept_columns(), study.case_count());
    let name = study.path.file_name().unwrap_or_default().to_string_lossy();
    let mut page = Page::new(&format!("Study: {name}"));
    let over = if swept.is_empty() {
        String::new()
    } else {
        format!(" over {}", swept.join(", "))
    };
    page.answer(&format!(
        "{} of {cases} cases of '{}'{over} are done, with {} rows in results.csv.",
        cases - tally.failed.len(),
        study.command,
        tally.rows
    ));
    for warning in tally.failures.iter().chain(warnings) {
        page.warning(&Wording::Flags.apply(warning));
    }
    if first_rows.rows.len() < tally.rows {
        page.text(&format!(
            "The plots are made from the first {} rows.",
            first_rows.rows.len()
        ));
    }
    page.figures("Curves", figures.iter().flat_map(|figure| &figure.panels));

    page.heading("Results");
    let is_shown = |column: &&String| {
        let is_telling = first_rows.varies(column) && !HIDDEN.contains(&column.as_str());
        swept.contains(column) || is_telling || first_rows.rows.len() == 1
    };
    page.table(
        first_rows,
        &View::of(first_rows.columns.iter().filter(is_shown)),
    );

    page.heading("To reproduce");
    page.code(&format!(
        "cachescape study {} --out study\n\n{}",
        shell_word(&name),
        study.file.text
    ));
    for (file, checksum) in &study.checksums {
        page.text(&format!("SHA-256 of {file}: {checksum}"));
    }
    page.document()
}

/// Writes the figures and the report, adds the figures' warnings to those of the cases, and returns
/// the figures that the folder now has.
pub(super) fn write(
    study: &Study,
    store: &Store,
    tally: &Tally,
    first_rows: &FirstRows,
    warnings: &mut Vec<String>,
    images: Images,
) -> Result<Checksums> {
    let (figures, of_figures) = draw(study, with_labels(study, first_rows));
    warnings.extend(of_figures);
    let earlier = earlier_figures(study, &store.folder);
    let files = figure_files(&figures, images)?;
    let names: Vec<String> = files.iter().map(|file| file.name.clone()).collect();
    files.into_iter().try_for_each(|file| store.write(file))?;
    let page = page(study, tally, &first_rows.table, &figures, warnings);
    store.write(NamedFile::bytes("report.html", page))?;
    remove_stale(&store.folder, &earlier, &names)
}
