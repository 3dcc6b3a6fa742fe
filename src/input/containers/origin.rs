//! Where a stream comes from, and the files that belong with it, such as a shapefile's .dbf.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::input::limits::MAX_UNPACKED_BYTES;
use crate::input::problem::{Fallible, stop};

/// The endings of the files that have companions, each with the endings of those.
const COMPANIONS: [(&str, &[&str]); 5] = [
    ("shp", &["dbf", "prj", "cpg", "shx"]),
    ("asc", &["prj"]),
    ("grd", &["prj"]),
    ("tif", &["prj", "tfw"]),
    ("tiff", &["prj", "tfw"]),
];

/// The endings of the companions that a file of this name may have.
pub(super) fn companion_endings(name: &Path) -> &'static [&'static str] {
    let ending = name.extension().unwrap_or_default();
    let known = COMPANIONS
        .iter()
        .find(|(own, _)| ending.eq_ignore_ascii_case(own));
    known.map_or(&[], |(_, endings)| endings)
}

/// The paths that the companions of a file may have, in lower and in upper case.
pub(crate) fn companion_paths(path: &Path) -> impl Iterator<Item = PathBuf> {
    let spellings = |ending: &&str| [ending.to_string(), ending.to_uppercase()];
    companion_endings(path)
        .iter()
        .flat_map(spellings)
        .map(|ending| path.with_extension(ending))
}

/// All of a stream that is to be held in memory.
pub(crate) fn whole(stream: impl Read) -> Fallible<Vec<u8>> {
    let mut bytes = vec![];
    if stream
        .take(MAX_UNPACKED_BYTES + 1)
        .read_to_end(&mut bytes)? as u64
        > MAX_UNPACKED_BYTES
    {
        stop!(
            "it is larger than the limit of {} MiB",
            MAX_UNPACKED_BYTES >> 20
        );
    }
    Ok(bytes)
}

/// The default is a stream that stands alone.
#[derive(Debug, Default)]
pub(crate) struct Origin {
    /// The file on disk that has the very bytes of the stream.
    pub path: Option<PathBuf>,
    /// The bytes of each companion, by its ending in lower case.
    pub(super) companions: Vec<(String, Vec<u8>)>,
}

impl Origin {
    pub(crate) fn of_file(path: &Path) -> Fallible<Self> {
        let load = |path: PathBuf| -> Fallible<_> {
            let ending = path
                .extension()
                .unwrap_or_default()
                .to_string_lossy()
                .to_lowercase();
            let unreadable = |error| io::Error::other(format!("its .{ending} file: {error}"));
            let bytes = whole(File::open(&path).map_err(unreadable)?)?;
            Ok((ending, bytes))
        };
        let companions = companion_paths(path)
            .filter(|path| path.is_file())
            .map(load)
            .collect::<Fallible<_>>()?;
        Ok(Self {
            path: Some(path.into()),
            companions,
        })
    }

    pub(crate) fn companion(&self, ending: &str) -> Option<&[u8]> {
        let (_, bytes) = self.companions.iter().find(|(other, _)| other == ending)?;
        Some(bytes)
    }
}
