//! The finished cases of a study, one file each, named by [`Case::id`].

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::revision::REVISION;
use super::{Case, FORMAT, Plan};
use crate::report::files::{Durability, check_folder, would_overwrite, write_atomically};
use crate::report::table::Table;
use crate::shell::{Failure, Result, refuse};

#[derive(Debug, Serialize, Deserialize)]
pub struct Stored {
    format: u64,
    /// The version that computed it.
    version: String,
    /// The revision of the model that computed it; 0 where the file gives none.
    #[serde(default)]
    pub revision: u32,
    pub command: String,
    pub settings: BTreeMap<String, Vec<String>>,
    seed: u64,
    pub warnings: Vec<String>,
    pub table: Table,
}

pub struct Store {
    folder: PathBuf,
    command: String,
}

impl Store {
    /// Touches nothing.
    pub fn at(folder: &Path, plan: &Plan) -> Result<Self> {
        check_folder(folder)?;
        let inputs = || {
            plan.checksums
                .keys()
                .map(|written| plan.resolve(written))
                .chain([plan.path.clone()])
        };
        for name in ["results.csv", "run.json", "report.html"] {
            if inputs().any(|input| would_overwrite(&folder.join(name), &input)) {
                refuse!("--out would overwrite the input {name}; choose another folder");
            }
        }
        Ok(Self {
            folder: folder.into(),
            command: plan.command.clone(),
        })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn create(&self) -> Result {
        let cases = self.folder.join("cases");
        fs::create_dir_all(&cases)
            .map_err(|error| Failure::Other(format!("cannot create {}: {error}", cases.display())))
    }

    fn path(&self, case: &Case) -> PathBuf {
        self.folder.join("cases").join(format!("{}.json", case.id))
    }

    /// `None` if the case has not been done, or if its file is damaged, so that it is done again.
    pub fn load(&self, case: &Case) -> Result<Option<Stored>> {
        #[derive(Deserialize)]
        struct Header {
            format: u64,
        }
        let path = self.path(case);
        let bytes = match fs::read(&path) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => {
                return Err(Failure::Other(format!(
                    "cannot read {}: {error}",
                    path.display()
                )));
            }
        };
        let stored: Option<Stored> = serde_json::from_slice(&bytes).ok();
        let format = stored.as_ref().map(|stored| stored.format).or_else(|| {
            serde_json::from_slice(&bytes)
                .ok()
                .map(|header: Header| header.format)
        });
        if let Some(format) = format.filter(|&format| format > FORMAT) {
            refuse!(
                "{} has format {format}, and this version reads up to {FORMAT}; use a newer cachescape, or another --out",
                path.display()
            );
        }
        let is_whole = |stored: &Stored| {
            stored
                .table
                .rows
                .iter()
                .all(|row| row.len() == stored.table.columns.len())
        };
        Ok(stored.filter(|stored| stored.settings == case.settings && is_whole(stored)))
    }

    pub fn save(&self, case: &Case, table: Table, warnings: Vec<String>) -> Result<Stored> {
        let (version, command, settings) = (
            env!("CARGO_PKG_VERSION").into(),
            self.command.clone(),
            case.settings.clone(),
        );
        let stored = Stored {
            format: FORMAT,
            version,
            revision: REVISION,
            command,
            settings,
            seed: case.seed,
            warnings,
            table,
        };
        let written = write_atomically(&self.path(case), Durability::Cached, |out| {
            Ok(serde_json::to_writer(out, &stored)?)
        });
        written.map(|()| stored).map_err(|error| {
            Failure::Other(format!(
                "{error}; the finished cases are kept, and another run goes on from there"
            ))
        })
    }
}
