//! A checked study. Its cases are worked out one at a time, so their number costs no memory.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde_json::json;
use sha2::{Digest, Sha256};

use super::file::{Choice, Key, NamedCase, StudyFile, named_case};
use super::plot::{Offer, PlotTable};
use crate::commands::Command;
use crate::error::{invalid, require};
use crate::report::{CASE, Cell};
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
    pub(super) offer: Offer,
    pub(super) plot: PlotTable,
}

pub(super) struct Case {
    /// From 0, with the named case changing slowest and the last swept key fastest.
    pub index: usize,
    /// Its name if it has one, and the values of the swept keys.
    pub swept: Vec<Cell>,
    /// Every setting as written, by flag.
    pub settings: BTreeMap<String, Vec<String>>,
    pub seed: u64,
    /// Changes with any setting and any input byte, and with nothing else.
    pub id: String,
}

/// One direction in which the cases differ: their name, or a key.
struct Axis {
    /// Its place in [`READ_ORDER`].
    rank: usize,
    length: usize,
    /// How many cases apart two neighbouring values are.
    stride: usize,
}

/// The files that may be read together with one, as a shapefile's .dbf is.
fn companions(path: &str) -> impl Iterator<Item = String> {
    input::companion_paths(path.as_ref()).map(|path| path.display().to_string())
}

impl Study {
    /// Reads a study, and checks every case and that every input is there.
    ///
    /// With no `seed` here or in the file, each case derives one from its own settings.
    ///
    /// # Errors
    /// Fails with [`Error::Input`] if the file cannot be read or is no study, if an input is
    /// missing, if the settings of any case are refused, and if `[plot]` names an unknown column.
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
            .fold(file.named.len().max(1), usize::saturating_mul);
        require!(
            count <= MAX_CASES,
            "the sweep has more than the limit of {MAX_CASES} cases"
        );
        let command = (file.command)().about().name;
        let (checksums, offer, plot) = Default::default();
        let mut study = Self {
            path: path.into(),
            file,
            command,
            checksums,
            offer,
            plot,
        };
        study.checksums = study.read_checksums()?;
        study.offer = study.check_cases()?;
        study.plot = PlotTable::read(&study.file, &study.offer)?;
        Ok(study)
    }

    /// Returns what the cases offer to draw.
    fn check_cases(&self) -> Result<Offer> {
        let mut offer = Offer::default();
        for index in 0..self.case_count() {
            let case = self.case(index);
            let command = self
                .command_for(&case)
                .and_then(|command| command.check().map(|()| command))
                .map_err(|error| invalid!("{}: {error}", self.describe(&case)))?;
            offer.add(command.as_ref());
        }
        Ok(offer)
    }

    /// The number of its cases: each named one with every combination of the sweep.
    pub fn case_count(&self) -> usize {
        self.file.named.len().max(1) * self.combinations()
    }

    /// The size of the sweep.
    fn combinations(&self) -> usize {
        self.file.keys.iter().map(|key| key.choices.len()).product()
    }

    /// The `[[case]]` table that the case of this index comes from.
    pub(super) fn named(&self, index: usize) -> Option<&NamedCase> {
        self.file.named.get(index / self.combinations())
    }

    /// Paths are relative to the study file.
    pub(super) fn resolve(&self, written: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(written)
    }

    fn read_checksums(&self) -> Result<BTreeMap<String, String>> {
        let mut checksums = BTreeMap::new();
        for key in &self.file.keys {
            self.add_checksums(key, &mut checksums)?;
        }
        for NamedCase { name, keys } in &self.file.named {
            keys.iter()
                .try_for_each(|key| self.add_checksums(key, &mut checksums))
                .map_err(|error| invalid!("{}: {error}", named_case(name)))?;
        }
        Ok(checksums)
    }

    fn add_checksums(&self, key: &Key, checksums: &mut BTreeMap<String, String>) -> Result<()> {
        let words = key.choices.iter().flat_map(|choice| &choice.words);
        for file in words.filter_map(|word| (key.parameter.file_in)(word)) {
            let flag = key.parameter.flag();
            require!(
                file.path != "-",
                "'{flag}' cannot come from standard input in a study"
            );
            if !checksums.contains_key(file.path) {
                checksums.insert(file.path.into(), input::checksum(self.resolve(file.path))?);
                for companion in companions(file.path).filter(|path| self.resolve(path).is_file()) {
                    let checksum = input::checksum(self.resolve(&companion))?;
                    checksums.insert(companion, checksum);
                }
            }
        }
        Ok(())
    }

    /// The columns that tell the cases apart: their name if they have one, and the swept keys.
    pub(super) fn swept_columns(&self) -> Vec<String> {
        let name = (!self.file.named.is_empty()).then_some(CASE);
        let swept = self.file.swept_keys().map(|key| key.parameter.name);
        name.into_iter().chain(swept).map(String::from).collect()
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
        let rank = |key: &Key| {
            let place = READ_ORDER
                .iter()
                .position(|name| *name == key.parameter.name);
            place.unwrap_or(usize::MAX)
        };
        let of_names = self.file.named.iter().flat_map(|case| &case.keys).map(rank);
        let mut axes = vec![Axis {
            rank: of_names.min().unwrap_or(usize::MAX),
            length: self.file.named.len().max(1),
            stride: self.combinations(),
        }];
        axes.extend(self.file.keys.iter().enumerate().map(|(at, key)| Axis {
            rank: rank(key),
            length: key.choices.len(),
            stride: self.stride(at),
        }));
        axes.sort_by_key(|axis| axis.rank);
        (0..self.case_count()).map(move |mut turn| {
            let mut index = 0;
            for axis in axes.iter().rev() {
                index += turn % axis.length * axis.stride;
                turn /= axis.length;
            }
            index
        })
    }

    /// Each key of a case with its value. Those of a named case take the place of fixed ones.
    pub(super) fn choices(&self, index: usize) -> impl Iterator<Item = (&Key, &Choice)> {
        let own = self.named(index).map_or(&[][..], |case| &case.keys);
        let is_kept = |(_, key): &(usize, &Key)| {
            own.iter()
                .all(|own| own.parameter.name != key.parameter.name)
        };
        let shared = self.file.keys.iter().enumerate().filter(is_kept);
        shared
            .map(move |(at, key)| {
                (
                    key,
                    &key.choices[index / self.stride(at) % key.choices.len()],
                )
            })
            .chain(own.iter().map(|key| (key, &key.choices[0])))
    }

    pub(super) fn case(&self, index: usize) -> Case {
        let (mut settings, mut inputs) = (BTreeMap::new(), BTreeMap::new());
        let mut swept = Vec::from_iter(self.named(index).map(|case| case.name.as_str().into()));
        for (key, choice) in self.choices(index) {
            swept.extend(key.is_swept.then(|| choice.cell.clone()));
            let files = choice
                .words
                .iter()
                .filter_map(|word| (key.parameter.file_in)(word));
            let paths = files.flat_map(|file| companions(file.path).chain([file.path.into()]));
            inputs.extend(paths.filter_map(|path| self.checksums.get_key_value(&path)));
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

    /// A case as messages name it.
    pub(super) fn describe(&self, case: &Case) -> String {
        let name = match self.named(case.index) {
            Some(named) => named_case(&named.name),
            None => format!("case {}", case.index + 1),
        };
        let values: Vec<String> = self
            .choices(case.index)
            .filter(|(key, _)| key.is_swept)
            .map(|(key, choice)| format!("{} = {}", key.parameter.name, choice.cell.text()))
            .collect();
        match values.is_empty() {
            true => name,
            false => format!("{name} ({})", values.join(", ")),
        }
    }

    /// The study's command with the settings of a case.
    pub(super) fn command_for(&self, case: &Case) -> Result<Box<dyn Command>> {
        let mut command = (self.file.command)();
        command.set("seed", case.seed.to_string().as_ref())?;
        for (Key { parameter, .. }, choice) in self.choices(case.index) {
            for word in &choice.words {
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
