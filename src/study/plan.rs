//! A checked study. Its cases are worked out one at a time, so their number costs no memory.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cachescape::input;

use serde_json::json;
use sha2::{Digest, Sha256};

use super::Commands;
use super::file::{Choice, Key, StudyFile};
use crate::report::curves::Plots;
use crate::report::table::Cell;
use crate::shell::flags::file_in;
use crate::shell::{Failure, Result, refuse};

const MAX_CASES: usize = 10_000_000;
const MAX_FILE_BYTES: u64 = 16 << 20;
/// Keys that decide what is read, slowest to change first, so that cases which share a file run together.
const READ_ORDER: [&str; 15] = [
    "sites",
    "file",
    "region",
    "region-crs",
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

pub struct Plan {
    pub path: PathBuf,
    pub text: String,
    pub command: String,
    keys: Vec<Key>,
    /// The SHA-256 of each input, by its path as the study writes it.
    pub checksums: BTreeMap<String, String>,
    pub plots: Plots,
}

pub struct Case {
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

impl Plan {
    /// Reads a study, and checks every case and that every input is there. `seed` is that of the command line.
    pub fn read(path: &Path, seed: Option<u64>, commands: &impl Commands) -> Result<Self> {
        let in_file = |failure: Failure| Failure::Usage(format!("{}: {failure}", path.display()));
        let read = || -> Result<Self> {
            if std::fs::metadata(path)?.len() > MAX_FILE_BYTES {
                refuse!(
                    "it is larger than the limit of {} MiB for a study file",
                    MAX_FILE_BYTES >> 20
                );
            }
            let bytes = std::fs::read(path)?;
            let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
            if is_damaged || text.contains('\0') {
                refuse!("it is not UTF-8 text; save it as UTF-8");
            }
            let text = text.replace("\r\n", "\n").replace('\r', "\n");
            let mut grammar = commands.grammar();
            let StudyFile { command, mut keys } = StudyFile::parse(&text, &grammar)?;
            if let Some(seed) = seed {
                if keys.iter().any(|key| key.flag == "seed") {
                    refuse!("--seed has no effect, as the study sets its own");
                }
                let choices = vec![Choice {
                    words: vec![seed.to_string()],
                    cell: seed.into(),
                }];
                keys.push(Key {
                    flag: "seed".into(),
                    is_switch: false,
                    is_positional: false,
                    is_swept: false,
                    choices,
                });
            }
            if keys.iter().fold(1, |count: usize, key| {
                count.saturating_mul(key.choices.len())
            }) > MAX_CASES
            {
                refuse!("the sweep has more than the limit of {MAX_CASES} cases");
            }
            let mut plan = Self {
                path: path.into(),
                text,
                command,
                keys,
                checksums: BTreeMap::new(),
                plots: Plots::default(),
            };
            plan.checksums = plan.read_checksums()?;
            for index in 0..plan.len() {
                let case = plan.case(index);
                let checked =
                    commands
                        .check(&mut grammar, plan.words(&case))
                        .map_err(|failure| {
                            Failure::Usage(format!("{}: {failure}", plan.describe(&case)))
                        })?;
                plan.plots = commands.plots(&checked);
            }
            Ok(plan)
        };
        read().map_err(in_file)
    }

    /// Paths are relative to the study file.
    pub fn resolve(&self, written: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(written)
    }

    fn read_checksums(&self) -> Result<BTreeMap<String, String>> {
        let mut checksums = BTreeMap::new();
        for key in &self.keys {
            for (_, written) in key
                .choices
                .iter()
                .flat_map(|choice| &choice.words)
                .filter_map(|word| file_in(&key.flag, word))
            {
                if written == "-" {
                    refuse!("'{}' cannot come from standard input in a study", key.flag);
                }
                checksums.insert(written.to_string(), input::checksum(self.resolve(written))?);
            }
        }
        Ok(checksums)
    }

    pub fn len(&self) -> usize {
        self.keys.iter().map(|key| key.choices.len()).product()
    }

    /// The swept keys as columns.
    pub fn swept_columns(&self) -> Vec<String> {
        self.keys
            .iter()
            .filter(|key| key.is_swept)
            .map(|key| key.flag.replace('-', "_"))
            .collect()
    }

    /// How many cases apart two neighbouring values of a key are.
    fn stride(&self, key: usize) -> usize {
        self.keys[key + 1..]
            .iter()
            .map(|key| key.choices.len())
            .product()
    }

    /// The indices of all cases, in an order in which those that read the same input follow each other.
    pub fn running_order(&self) -> impl Iterator<Item = usize> + Send {
        let mut digits: Vec<_> = self
            .keys
            .iter()
            .enumerate()
            .map(|(at, key)| {
                (
                    READ_ORDER.iter().position(|flag| *flag == key.flag),
                    key.choices.len(),
                    self.stride(at),
                )
            })
            .collect();
        digits.sort_by_key(|(rank, ..)| rank.unwrap_or(usize::MAX));
        (0..self.len()).map(move |turn| {
            digits
                .iter()
                .rev()
                .fold((0, turn), |(index, left), (_, base, stride)| {
                    (index + left % base * stride, left / base)
                })
                .0
        })
    }

    pub fn case(&self, index: usize) -> Case {
        let (mut swept, mut settings, mut inputs) = (vec![], BTreeMap::new(), BTreeMap::new());
        for (at, key) in self.keys.iter().enumerate() {
            let choice = &key.choices[index / self.stride(at) % key.choices.len()];
            swept.extend(key.is_swept.then(|| choice.cell.clone()));
            inputs.extend(
                choice
                    .words
                    .iter()
                    .filter_map(|word| self.checksums.get_key_value(file_in(&key.flag, word)?.1)),
            );
            settings.extend(
                (!choice.words.is_empty()).then(|| (key.flag.clone(), choice.words.clone())),
            );
        }
        // These two hashes are part of the folder's format: another recipe would orphan every stored case.
        let own = Sha256::new_with_prefix(json!([self.command, settings]).to_string());
        let derived = own
            .clone()
            .finalize()
            .iter()
            .take(6)
            .fold(0, |seed, &byte| seed << 8 | u64::from(byte));
        let seed = settings
            .get("seed")
            .and_then(|words| words[0].parse().ok())
            .unwrap_or(derived);
        let digest = own.chain_update(json!(inputs).to_string()).finalize();
        let id = digest
            .iter()
            .take(16)
            .fold(0, |id, &byte| id << 8 | u128::from(byte));
        Case {
            index,
            swept,
            settings,
            seed,
            id: format!("{id:032x}"),
        }
    }

    pub fn describe(&self, case: &Case) -> String {
        let values: Vec<String> = self
            .swept_columns()
            .iter()
            .zip(&case.swept)
            .map(|(column, cell)| format!("{column} = {}", cell.text()))
            .collect();
        format!(
            "case {}{}",
            case.index + 1,
            if values.is_empty() {
                String::new()
            } else {
                format!(" ({})", values.join(", "))
            }
        )
    }

    /// The case as the command line would give it.
    pub fn words(&self, case: &Case) -> Vec<String> {
        let mut words: Vec<String> = ["cachescape"]
            .into_iter()
            .chain(self.command.split(' '))
            .map(String::from)
            .collect();
        words
            .extend((!case.settings.contains_key("seed")).then(|| format!("--seed={}", case.seed)));
        let mut positional = vec![];
        for key in &self.keys {
            for word in case.settings.get(&key.flag).into_iter().flatten() {
                let word = file_in(&key.flag, word).map_or(word.clone(), |(prefix, path)| {
                    format!("{prefix}{}", self.resolve(path).display())
                });
                match (key.is_positional, key.is_switch) {
                    (true, _) => positional.extend(["--".into(), word]),
                    (_, true) => words.push(format!("--{}", key.flag)),
                    _ => words.push(format!("--{}={word}", key.flag)),
                }
            }
        }
        words.extend(positional);
        words
    }
}
