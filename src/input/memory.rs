//! Data in memory that stands in for a file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use sha2::{Digest, Sha256};

use super::crs::name::Crs;
use super::options::ReadOptions;
use crate::Result;
use crate::error::require;

/// The digits of the checksum that a path has. Two files never share so many by chance.
const DIGITS_IN_PATH: usize = 24;

/// The values in one column of a table in memory.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum MemoryColumn {
    /// NaN is a blank.
    Numbers(Vec<f64>),
    /// Read as the fields of a CSV file are.
    Texts(Vec<String>),
}

impl MemoryColumn {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }
}

/// Named columns of one length.
#[derive(Debug, Clone, Default)]
pub struct MemoryTable {
    pub(crate) columns: Vec<(String, MemoryColumn)>,
    crs: Option<Crs>,
    position_columns: Vec<String>,
}

impl MemoryTable {
    /// Adds a column.
    #[must_use]
    pub fn with_column(mut self, name: impl Into<String>, values: MemoryColumn) -> Self {
        self.columns.push((name.into(), values));
        self
    }

    /// The coordinate system of its positions, unless a setting names another.
    #[must_use]
    pub fn with_crs(self, crs: Crs) -> Self {
        Self {
            crs: Some(crs),
            ..self
        }
    }

    /// The columns of x and y, unless a setting names others. Otherwise they are found by name.
    #[must_use]
    pub fn with_positions(self, x: impl Into<String>, y: impl Into<String>) -> Self {
        Self {
            position_columns: vec![x.into(), y.into()],
            ..self
        }
    }

    fn digest(&self) -> Sha256 {
        let mut hasher = Sha256::new();
        hasher.update(format!("{:?} {:?}", self.crs, self.position_columns));
        for (name, values) in &self.columns {
            hasher.update(format!("{name:?} {}", values.len()));
            match values {
                MemoryColumn::Numbers(numbers) => numbers
                    .iter()
                    .for_each(|number| hasher.update(number.to_le_bytes())),
                MemoryColumn::Texts(texts) => texts.iter().for_each(|text| {
                    hasher.update((text.len() as u64).to_le_bytes());
                    hasher.update(text);
                }),
            }
        }
        hasher
    }
}

#[derive(Debug)]
pub(crate) enum Content {
    Table(MemoryTable),
    Text(String),
}

#[derive(Debug)]
pub(crate) struct Held {
    pub name: String,
    pub content: Content,
    pub checksum: String,
    path: PathBuf,
}

impl Held {
    /// The user's options with what the data says about itself. An encoding and a decimal mark are
    /// meant for the real files of the run.
    pub(crate) fn options(&self, given: &ReadOptions) -> ReadOptions {
        let mut options = ReadOptions {
            encoding: Some("utf-8".into()),
            decimal: None,
            ..given.clone()
        };
        if let Content::Table(table) = &self.content
            && options.columns.is_empty()
        {
            options.columns.clone_from(&table.position_columns);
            options.crs = options.crs.or(table.crs);
        }
        options
    }
}

fn living() -> MutexGuard<'static, BTreeMap<PathBuf, Weak<Held>>> {
    static LIVING: Mutex<BTreeMap<PathBuf, Weak<Held>>> = Mutex::new(BTreeMap::new());
    LIVING.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn held_at(path: &Path) -> Option<Arc<Held>> {
    living().get(path)?.upgrade()
}

pub(crate) fn is_in_memory(path: &Path) -> bool {
    held_at(path).is_some()
}

/// Data that the readers of sites, clients, regions, traces and tables take as a file, with all
/// their filters and checks. Its [`path`](Self::path) names it for as long as it or a clone lives.
///
/// ```
/// use cachescape::input::{MemoryColumn, MemoryFile, MemoryTable, ReadOptions, read_sites};
///
/// let table = MemoryTable::default()
///     .with_column("lon", MemoryColumn::Numbers(vec![13.4, 13.5, f64::NAN]))
///     .with_column("lat", MemoryColumn::Numbers(vec![52.5, 52.6, 52.7]));
/// let towers = MemoryFile::table("my towers", table)?;
/// let file = read_sites(towers.path(), &ReadOptions::default())?;
/// assert_eq!((file.sites().len(), file.report().skipped), (2, 1));
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct MemoryFile(Arc<Held>);

impl MemoryFile {
    /// A table, which messages call `name`. They count its rows from 1.
    ///
    /// # Errors
    /// Fails if the columns differ in length.
    pub fn table(name: &str, table: MemoryTable) -> Result<Self> {
        require!(
            table
                .columns
                .windows(2)
                .all(|pair| pair[0].1.len() == pair[1].1.len()),
            "the columns of {name} differ in length"
        );
        Ok(Self::new(name, table.digest(), Content::Table(table)))
    }

    /// The text of a file in any format, such as GeoJSON.
    pub fn text(name: &str, text: String) -> Self {
        Self::new(name, Sha256::new_with_prefix(&text), Content::Text(text))
    }

    /// The same data always has the same path, so that a run's record does not vary.
    fn new(name: &str, hasher: Sha256, content: Content) -> Self {
        let checksum = in_hexadecimal(hasher);
        let path = PathBuf::from(format!("{name} #{}", &checksum[..DIGITS_IN_PATH]));
        let mut living = living();
        living.retain(|_, held| held.strong_count() > 0);
        let held = living
            .get(&path)
            .and_then(Weak::upgrade)
            .unwrap_or_else(|| {
                Arc::new(Held {
                    name: name.into(),
                    content,
                    checksum,
                    path: path.clone(),
                })
            });
        living.insert(path, Arc::downgrade(&held));
        Self(held)
    }

    /// What to give a reader or a setting in place of a file's path.
    pub fn path(&self) -> &Path {
        &self.0.path
    }
}

pub(super) fn in_hexadecimal(hasher: Sha256) -> String {
    hasher
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
