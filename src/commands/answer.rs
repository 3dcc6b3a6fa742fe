//! What a command hands back: its table, and the means to write the rest if that is wanted.

use std::path::Path;

use crate::Result;
use crate::error::invalid;
#[cfg(feature = "figures")]
use crate::report::Figure;
use crate::report::{Content, NamedFile, Table, View};
use crate::scenario::Log;
use crate::settings::RunRecord;

/// How a result came about.
#[derive(Debug)]
pub(super) struct Provenance {
    pub record: RunRecord,
    pub log: Log,
    pub seed: u64,
    pub can_be_saved: bool,
}

/// What a command knows beyond its table. Nothing here is worked out until it is asked for.
pub(super) trait Details: Send + Sync {
    /// Further files for a folder of results.
    fn files(&self) -> Vec<NamedFile<'_>> {
        vec![]
    }

    /// For a command that writes one file: its content, in the format that the path asks for.
    fn only_file(&self, _path: &Path) -> Result<Content<'_>> {
        Err(invalid!("this command writes a folder"))
    }

    /// The figures, where they are not those of the command's plots.
    #[cfg(feature = "figures")]
    fn figures(&self) -> Option<Result<Vec<Figure>>> {
        None
    }

    /// The report, for a command that has one.
    #[cfg(feature = "figures")]
    fn report(&self, _figures: &[Figure], _provenance: &Provenance) -> Option<Result<String>> {
        None
    }
}

impl Details for () {}

pub struct Answer {
    pub(super) table: Table,
    pub(super) view: View,
    pub(super) details: Box<dyn Details>,
}

impl Answer {
    pub(super) fn new(table: Table, view: View) -> Self {
        Self {
            table,
            view,
            details: Box::new(()),
        }
    }

    pub(super) fn with_details(self, details: impl Details + 'static) -> Self {
        Self {
            details: Box::new(details),
            ..self
        }
    }
}
