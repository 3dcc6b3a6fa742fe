//! What was read, and how.

use super::bounds::Bounds;
use super::crs::name::Crs;

/// The reader's account of one file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The file as it was named.
    pub file: String,
    /// The SHA-256 of its bytes, in hexadecimal, if
    /// [`ReadOptions::checksum`](super::ReadOptions::checksum) asks for it.
    pub checksum: Option<String>,
    /// The containers, the format and the encoding, in words.
    pub format: String,
    /// Where the positions were found, in words.
    pub positions: String,
    /// The coordinate system that they were read in.
    pub crs: Crs,
    /// Rows or features, without blank ones. Each point of a MultiPoint counts as a row.
    pub rows: u64,
    /// Rows that passed the column filters but have no usable position.
    pub skipped: u64,
    /// Rows that a filter or a box left out.
    pub filtered: u64,
    /// The box around the positions that were kept.
    pub bounds: Option<Bounds>,
    /// What the user should know, one line each.
    pub warnings: Vec<String>,
    /// The latest revision of the model whose corrections this reading depends on, or 0 if every
    /// release reads the file alike. A result stored under an earlier revision may be wrong.
    pub revision: u32,
}

impl Report {
    /// The revision that corrected relations, coordinate systems, signs and first rows.
    const CORRECTED_READING: u32 = 1;

    pub(super) fn new(file: String) -> Self {
        Self {
            file,
            checksum: None,
            format: String::new(),
            positions: String::new(),
            crs: Crs::Planar,
            rows: 0,
            skipped: 0,
            filtered: 0,
            bounds: None,
            warnings: vec![],
            revision: 0,
        }
    }

    /// Adds a container, a format or an encoding to the description of the file.
    pub(super) fn describe(&mut self, part: &str) {
        if !self.format.is_empty() && !part.is_empty() {
            self.format += ", ";
        }
        self.format += part;
    }

    /// Notes that the first release may have read other positions or polygons from this file.
    pub(super) fn mark_corrected(&mut self) {
        self.revision = self.revision.max(Self::CORRECTED_READING);
    }
}
