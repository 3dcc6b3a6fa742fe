//! The result of a command, and saving it.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::answer::{Answer, Provenance};
use crate::error::{invalid, require};
use crate::report::files::{Durability, check_folder, would_overwrite, write_atomically};
#[cfg(feature = "figures")]
use crate::report::{Figure, figure_files};
use crate::report::{Images, NamedFile, Plots, Table};
use crate::scenario::{Message, Warning};
use crate::settings::RunRecord;
use crate::{Result, Wording};

/// The version of the form of run.json.
const RECORD_FORMAT: u32 = 1;

/// What a command saves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writes {
    /// A folder with results.csv, run.json and figures.
    Folder,
    /// One file, in the format of its ending.
    File,
}

/// What a command saves at a place, if one is given.
pub type WritesTo = fn(Option<&Path>) -> Writes;

/// A command's table with its notes and warnings. Figures and files are made when asked for.
pub struct Output {
    answer: Answer,
    plots: Plots,
    writes: WritesTo,
    provenance: Provenance,
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut output = f.debug_struct("Output");
        output
            .field("table", self.table())
            .field("messages", &self.messages());
        output.finish_non_exhaustive()
    }
}

fn check_not_an_input(path: &Path, record: &RunRecord) -> Result<()> {
    match record.inputs().find(|input| would_overwrite(path, input)) {
        Some(input) => Err(invalid!(
            "`out` would overwrite the input {}; choose another name",
            input.display()
        )),
        None => Ok(()),
    }
}

/// Refuses a place to save that cannot be right.
pub(super) fn check_target(out: &Path, writes: WritesTo, record: &RunRecord) -> Result<()> {
    if writes(Some(out)) == Writes::Folder {
        return check_folder(out);
    }
    let name = out.display();
    require!(
        !out.is_dir(),
        "`out` must name a file for this command, and {name} is a folder"
    );
    check_not_an_input(out, record)
}

impl Output {
    pub(super) fn new(
        answer: Answer,
        plots: Plots,
        writes: WritesTo,
        provenance: Provenance,
    ) -> Self {
        Self {
            answer,
            plots,
            writes,
            provenance,
        }
    }

    /// The results, with the columns of results.csv.
    pub fn table(&self) -> &Table {
        &self.answer.table
    }

    /// The results alone.
    pub fn into_table(self) -> Table {
        self.answer.table
    }

    /// The notes and the warnings, in the order in which they came up.
    pub fn messages(&self) -> &[Message] {
        &self.provenance.log.messages
    }

    /// The reasons not to take the results at face value.
    pub fn warnings(&self) -> Vec<Warning> {
        self.provenance.log.warnings().cloned().collect()
    }

    /// Writes the main columns for a person to read, with units and standard errors.
    ///
    /// # Errors
    /// Fails if `out` does.
    pub fn write_text(&self, out: impl Write) -> io::Result<()> {
        self.answer.view.write(self.table(), out)
    }

    /// The cells of [`write_text`](Self::write_text), headings first, for up to `limit` rows.
    pub fn text_cells(&self, limit: usize) -> Vec<Vec<String>> {
        self.answer.view.cells(self.table(), limit)
    }

    /// Draws the command's figures or its map.
    ///
    /// # Errors
    /// Fails if a map cannot be computed or drawn.
    #[cfg(feature = "figures")]
    pub fn figures(&self) -> Result<Vec<Figure>> {
        let of_table = || Ok(self.plots.figures(self.table(), &[]));
        self.answer.details.figures().unwrap_or_else(of_table)
    }

    /// The report as one page of HTML; `None` for a command that has none.
    ///
    /// # Errors
    /// Fails as [`figures`](Self::figures) does.
    #[cfg(feature = "figures")]
    pub fn report(&self) -> Result<Option<String>> {
        self.answer
            .details
            .report(&self.figures()?, &self.provenance)
            .transpose()
    }

    /// Writes what `--out` does, and returns the files' paths. For most commands `out` is a folder,
    /// which gets results.csv, run.json, and with the feature `figures` the figures as SVG and the
    /// report. For those that [write one file](super::Writes) it is that file.
    ///
    /// # Errors
    /// Fails if a file cannot be written, would overwrite an input or has an ending that does not
    /// suit, and if the run's context said that nothing would be saved.
    pub fn save(&self, out: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        self.save_with(out.as_ref(), Images::Svg)
    }

    /// As [`save`](Self::save), with the figures of a folder in these formats.
    ///
    /// # Errors
    /// Fails as [`save`](Self::save) does.
    pub fn save_with(&self, out: &Path, images: Images) -> Result<Vec<PathBuf>> {
        let Provenance {
            record,
            can_be_saved,
            ..
        } = &self.provenance;
        require!(
            *can_be_saved,
            "the run's context said that its output would not be saved"
        );
        check_target(out, self.writes, record)?;
        let files = if (self.writes)(Some(out)) == Writes::File {
            vec![(out.to_path_buf(), self.answer.details.only_file(out)?)]
        } else {
            let files = self.folder_files(images)?.into_iter();
            files
                .map(|file| (out.join(file.name), file.content))
                .collect()
        };
        files
            .iter()
            .try_for_each(|(path, _)| check_not_an_input(path, record))?;
        let write = |(path, content): (PathBuf, _)| {
            write_atomically(&path, Durability::Synced, content)?;
            Ok(path)
        };
        files.into_iter().map(write).collect()
    }

    #[cfg_attr(not(feature = "figures"), allow(unused_variables))]
    fn folder_files(&self, images: Images) -> Result<Vec<NamedFile<'_>>> {
        let mut files = vec![
            NamedFile::csv("results.csv", self.table()),
            NamedFile::bytes("run.json", self.run_record()),
        ];
        #[cfg(feature = "figures")]
        let figures = self.figures()?;
        #[cfg(feature = "figures")]
        if let Some(report) = self.answer.details.report(&figures, &self.provenance) {
            files.push(NamedFile::bytes("report.html", report?));
        }
        files.extend(self.answer.details.files());
        #[cfg(feature = "figures")]
        files.extend(figure_files(&figures, images)?);
        Ok(files)
    }

    fn run_record(&self) -> String {
        let Provenance {
            record, log, seed, ..
        } = &self.provenance;
        let inputs = log
            .inputs
            .iter()
            .map(|input| json!({"file": input.file, "sha256": input.checksum}));
        let warnings = log.warnings().map(|warning| Wording::Flags.apply(warning));
        let record = json!({
            "format": RECORD_FORMAT,
            "version": env!("CARGO_PKG_VERSION"),
            "command": record.command,
            "command_line": (!log.has_arrays).then(|| record.command_line()),
            "seed": seed,
            "settings": record.settings(),
            "inputs": inputs.collect::<Vec<_>>(),
            "warnings": warnings.collect::<Vec<_>>(),
        });
        format!("{record:#}\n")
    }
}
