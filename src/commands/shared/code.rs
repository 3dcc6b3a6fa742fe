//! A storage code as a setting.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::coding::{Code, StorageCode};
use crate::commands::run::Run;
use crate::error::invalid;
use crate::settings::{FileName, IntoValue, Value};
use crate::{Error, Result, input};

/// What stands before the name of a file with a parity-check matrix.
const ALIST: &str = "alist:";

/// A code with the name that it goes by in results.
///
/// It is read from the text that [`Code`] is read from, or from `alist:FILE`.
#[derive(Debug, Clone)]
pub struct NamedCode {
    pub(crate) name: String,
    pub(crate) code: Code,
    file: Option<PathBuf>,
}

impl FromStr for NamedCode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some(path) = text.strip_prefix(ALIST).map(Path::new) else {
            let name = text.to_lowercase().replace(' ', "");
            return Ok(Self {
                name,
                code: text.parse()?,
                file: None,
            });
        };
        // The file's own name, so that results do not depend on the folder that it is read from.
        let name = format!(
            "{ALIST}{}",
            path.file_name().unwrap_or_default().to_string_lossy()
        );
        Ok(Self {
            name,
            code: Code::Ldpc(input::read_alist(path)?),
            file: Some(path.into()),
        })
    }
}

impl IntoValue<NamedCode> for StorageCode {
    fn into_value(self) -> NamedCode {
        NamedCode {
            name: self.to_string(),
            code: self.into(),
            file: None,
        }
    }
}

impl Value for NamedCode {
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }

    fn text(&self) -> String {
        self.file.as_ref().map_or(self.name.clone(), |path| {
            format!("{ALIST}{}", path.display())
        })
    }

    fn file_in(text: &str) -> Option<FileName<'_>> {
        text.strip_prefix(ALIST).map(|path| FileName {
            prefix: ALIST,
            path,
        })
    }
}

impl NamedCode {
    pub(crate) fn is_ldpc(&self) -> bool {
        matches!(self.code, Code::Ldpc(_))
    }

    /// The code, for a model that has formulas for the plain families alone.
    pub(crate) fn storage(&self) -> Result<StorageCode> {
        match self.code {
            Code::Storage(code) => Ok(code),
            _ => Err(invalid!(
                "`code` {} has no formula in this model; use replication, mds, msr or mbr",
                self.name
            )),
        }
    }

    /// Records the code's file, and says how an LDPC code is dealt out.
    pub(in crate::commands) fn announce(&self, holders: Option<u32>, run: &Run) -> Result<()> {
        if let Code::Ldpc(code) = &self.code {
            let holders = code.holders(holders)?;
            let (each, used) = (code.run_length(holders), code.occupied(holders));
            let (name, n, k) = (&self.name, code.n(), code.k());
            let mut note = format!(
                "{name}: {n} symbols, {k} of them data, in runs of {each} on {used} holders"
            );
            if used < holders {
                note += &format!(" (of {holders}; no symbol is left for the others)");
            }
            run.note(note);
        }
        self.file.iter().try_for_each(|path| run.record_path(path))
    }
}
