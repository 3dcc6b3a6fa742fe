//! The finished cases of a study, one file each, named by [`Case::id`].

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::file::FORMAT;
use super::sweep::{Case, Study};
use crate::commands::Output;
use crate::error::require;
use crate::report::files::{Durability, check_folder, would_overwrite, write_atomically};
use crate::report::{NamedFile, Table};
use crate::{Error, Result, Wording};

/// The revision of the model, which rises with every release that corrects a result. CHANGELOG.md
/// lists them, and `revision.rs` says which cases each one touches.
pub(super) const REVISION: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Stored {
    format: u64,
    /// The version that computed it.
    version: String,
    /// The revision of the model that computed it; 0 where the file gives none.
    #[serde(default)]
    pub revision: u32,
    pub command: String,
    pub settings: BTreeMap<String, Vec<String>>,
    seed: u64,
    /// With settings worded as flags.
    pub warnings: Vec<String>,
    pub table: Table,
}

/// What every format of a case begins with.
#[derive(Deserialize)]
struct Header {
    format: u64,
}

pub(super) struct Store {
    pub folder: PathBuf,
    command: &'static str,
}

impl Store {
    /// Touches nothing.
    pub fn at(folder: &Path, study: &Study) -> Result<Self> {
        check_folder(folder)?;
        let mut inputs: Vec<PathBuf> = study
            .checksums
            .keys()
            .map(|path| study.resolve(path))
            .collect();
        inputs.push(study.path.clone());
        for name in ["results.csv", "run.json", "report.html"] {
            require!(
                !inputs
                    .iter()
                    .any(|input| would_overwrite(&folder.join(name), input)),
                "`out` would overwrite the input {name}; choose another folder"
            );
        }
        Ok(Self {
            folder: folder.into(),
            command: study.command,
        })
    }

    pub fn create(&self) -> Result<()> {
        let cases = self.folder.join("cases");
        fs::create_dir_all(&cases)
            .map_err(|error| Error::Io(format!("cannot create {}: {error}", cases.display())))
    }

    /// Writes a file of the gathered results.
    pub fn write(&self, file: NamedFile) -> Result<()> {
        let path = self.folder.join(file.name);
        Ok(write_atomically(&path, Durability::Synced, file.content)?)
    }

    fn path(&self, case: &Case) -> PathBuf {
        self.folder.join("cases").join(format!("{}.json", case.id))
    }

    /// `None` if the case has not been done, or if its file is damaged, so that it is done again.
    pub fn load(&self, case: &Case) -> Result<Option<Stored>> {
        let path = self.path(case);
        let bytes = match fs::read(&path) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => {
                return Err(Error::Io(format!(
                    "cannot read {}: {error}",
                    path.display()
                )));
            }
        };
        let stored: Option<Stored> = serde_json::from_slice(&bytes).ok();
        let format = match &stored {
            Some(stored) => stored.format,
            None => serde_json::from_slice(&bytes).map_or(FORMAT, |header: Header| header.format),
        };
        require!(
            format <= FORMAT,
            "{} has format {format}, and this version reads up to {FORMAT}; \
             use a newer cachescape, or another `out`",
            path.display()
        );
        let is_whole = |table: &Table| {
            table
                .rows
                .iter()
                .all(|row| row.len() == table.columns.len())
        };
        Ok(stored.filter(|stored| stored.settings == case.settings && is_whole(&stored.table)))
    }

    pub fn save(&self, case: &Case, output: Output) -> Result<Stored> {
        let stored = Stored {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            revision: REVISION,
            command: self.command.into(),
            settings: case.settings.clone(),
            seed: case.seed,
            warnings: output
                .warnings()
                .iter()
                .map(|warning| Wording::Flags.apply(warning))
                .collect(),
            table: output.into_table(),
        };
        let fill = |out: &mut dyn io::Write| Ok(serde_json::to_writer(out, &stored)?);
        write_atomically(&self.path(case), Durability::Cached, fill).map_err(|error| {
            Error::Io(format!(
                "{error}; the finished cases are kept, and another run goes on from there"
            ))
        })?;
        Ok(stored)
    }
}
