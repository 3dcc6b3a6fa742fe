//! A checked study. Its cases are worked out one at a time, so their number costs no memory.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde_json::json;
use sha2::{Digest, Sha256};

use super::file::{Key, StudyFile};
use crate::commands::Command;
use crate::error::{invalid, require};
use crate::report::{Cell, Plots};
use crate::settings::Value;
use crate::{Error, Result, input};

const MAX_CASES: usize = 10_000_000;
/// Keys that decide what is read, slowest to change first, so that cases which share a file run
/// together.
const READ_ORDER: [&str; 15] = [
    "sites",
    "file",
    "region",
    "region_crs",
    "crs",
    "columns",
    "where",
    "bbox",
    "merge",
    "layer",
    "placement",
    "clients",
    "window",
    "range",
    "cap",
];
/// The bytes of a hash that make a case's seed, which a double then holds exactly, and its name.
const SEED_BYTES: usize = 6;
const ID_BYTES: usize = 16;

/// A study whose every case has been checked.
#[derive(Debug)]
pub struct Study {
    pub(super) path: PathBuf,
    pub(super) file: StudyFile,
    /// The name of its command.
    pub(super) command: &'static str,
    /// The SHA-256 of each input, by its path as the study writes it.
    pub(super) checksums: BTreeMap<String, String>,
    pub(super) plots: Plots,
}

pub(super) struct Case {
    /// From 0, with the last swept key changing fastest.
    pub index: usize,
    /// The values of the swept keys.
    pub swept: Vec<Cell>,
    /// Every setting as written, by flag.
    pub settings: BTreeMap<String, Vec<String>>,
    pub seed: u64,
    /// Changes with any setting and any input byte, and with nothing else.
    pub id: String,
}

impl Study {
    /// Reads a study, and checks every case and that every input is there.
    ///
    /// With no `seed` here or in the file, each case derives one from its own settings.
    ///
    /// # Errors
    /// Fails with [`Error::Input`] if the file cannot be read or is no study, if an input is
    /// missing, and if the settings of any case are refused.
    pub fn read(path: impl AsRef<Path>, seed: Option<u64>) -> Result<Self> {
        let path = path.as_ref();
        Self::read_checked(path, seed).map_err(|error| Error::input(path.display(), error))
    }

    fn read_checked(path: &Path, seed: Option<u64>) -> Result<Self> {
        let mut file = StudyFile::read(path)?;
        if let Some(seed) = seed {
            require!(
                !file.has_key("seed"),
                "`seed` has no effect, as the study sets its own"
            );
            file.add_key("seed", &seed.to_string().into(), false)?;
        }
        let count = file
            .keys
            .iter()
            .map(|key| key.choices.len())
            .fold(1, usize::saturating_mul);
        require!(
            count <= MAX_CASES,
            "the sweep has more than the limit of {MAX_CASES} cases"
        );
        let command = (file.command)().about().name;
        let (checksums, plots) = Default::default();
        let mut study = Self {
            path: path.into(),
            file,
            command,
            checksums,
            plots,
        };
        study.checksums = study.read_checksums()?;
        for index in 0..count {
            let case = study.case(index);
            let command = study.command_for(&case);
            study.plots = command
                .and_then(|command| command.check().map(|()| command.plots()))
                .map_err(|error| invalid!("{}: {error}", study.describe(&case)))?;
        }
        Ok(study)
    }

    /// The number of its cases.
    pub fn case_count(&self) -> usize {
        self.file.keys.iter().map(|key| key.choices.len()).product()
    }

    /// Paths are relative to the study file.
    pub(super) fn resolve(&self, written: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(written)
    }

    fn read_checksums(&self) -> Result<BTreeMap<String, String>> {
        let mut checksums = BTreeMap::new();
        for Key {
            parameter, choices, ..
        } in &self.file.keys
        {
            let words = choices.iter().flat_map(|choice| &choice.words);
            for file in words.filter_map(|word| (parameter.file_in)(word)) {
                let flag = parameter.flag();
                require!(
                    file.path != "-",
                    "'{flag}' cannot come from standard input in a study"
                );
                checksums.insert(file.path.into(), input::checksum(self.resolve(file.path))?);
            }
        }
        Ok(checksums)
    }

    /// The swept keys as columns.
    pub(super) fn swept_columns(&self) -> Vec<String> {
        let swept = self.file.keys.iter().filter(|key| key.is_swept);
        swept.map(|key| key.parameter.name.into()).collect()
    }

    /// How many cases apart two neighbouring values of a key are.
    fn stride(&self, key: usize) -> usize {
        self.file.keys[key + 1..]
            .iter()
            .map(|key| key.choices.len())
            .product()
    }

    /// The indices of all cases, such that those which read the same input follow each other.
    pub(super) fn running_order(&self) -> impl Iterator<Item = usize> + Send {
        let keys = &self.file.keys;
        let rank = |&key: &usize| {
            READ_ORDER
                .iter()
                .position(|name| *name == keys[key].parameter.name)
        };
        let mut slowest_first: Vec<usize> = (0..keys.len()).collect();
        slowest_first.sort_by_key(|key| rank(key).unwrap_or(usize::MAX));
        (0..self.case_count()).map(move |mut turn| {
            let mut index = 0;
            for &key in slowest_first.iter().rev() {
                index += turn % keys[key].choices.len() * self.stride(key);
                turn /= keys[key].choices.len();
            }
            index
        })
    }

    pub(super) fn case(&self, index: usize) -> Case {
        let (mut swept, mut settings, mut inputs) = (vec![], BTreeMap::new(), BTreeMap::new());
        for (at, key) in self.file.keys.iter().enumerate() {
            let choice = &key.choices[index / self.stride(at) % key.choices.len()];
            swept.extend(key.is_swept.then(|| choice.cell.clone()));
            let files = choice
                .words
                .iter()
                .filter_map(|word| (key.parameter.file_in)(word));
            inputs.extend(files.filter_map(|file| self.checksums.get_key_value(file.path)));
            if !choice.words.is_empty() {
                settings.insert(key.parameter.flag(), choice.words.clone());
            }
        }
        // These two hashes are part of the folder's format: another recipe would orphan every case.
        let own = Sha256::new_with_prefix(json!([self.command, settings]).to_string());
        let whole = own.clone().chain_update(json!(inputs).to_string());
        let leading = |hash: Sha256, bytes: usize| {
            hash.finalize()[..bytes]
                .iter()
                .fold(0, |number, &byte| number << 8 | u128::from(byte))
        };
        let given = settings
            .get("seed")
            .and_then(|words| u64::parse(&words[0]).ok());
        let seed = given.unwrap_or_else(|| leading(own, SEED_BYTES) as u64);
        Case {
            index,
            swept,
            settings,
            seed,
            id: format!("{:032x}", leading(whole, ID_BYTES)),
        }
    }

    pub(super) fn describe(&self, case: &Case) -> String {
        let value = |(column, cell): (String, &Cell)| format!("{column} = {}", cell.text());
        let values: Vec<String> = self
            .swept_columns()
            .into_iter()
            .zip(&case.swept)
            .map(value)
            .collect();
        match values.is_empty() {
            true => format!("case {}", case.index + 1),
            false => format!("case {} ({})", case.index + 1, values.join(", ")),
        }
    }

    /// The study's command with the settings of a case.
    pub(super) fn command_for(&self, case: &Case) -> Result<Box<dyn Command>> {
        let mut command = (self.file.command)();
        command.set("seed", case.seed.to_string().as_ref())?;
        for Key { parameter, .. } in &self.file.keys {
            for word in case.settings.get(&parameter.flag()).into_iter().flatten() {
                let mut text = OsString::from(word);
                if let Some(file) = (parameter.file_in)(word) {
                    text = file.prefix.into();
                    text.push(self.resolve(file.path));
                }
                command.set(parameter.name, &text)?;
            }
        }
        Ok(command)
    }
}
