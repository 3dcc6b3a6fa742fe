//! Taking away the figures of an earlier run that the study no longer draws.
//!
//! run.json lists each figure with its checksum, so a file that a user has made or changed stays.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use serde::Deserialize;

use super::sweep::Study;
use crate::report::files::ending;
use crate::{Error, Result, input};

/// The SHA-256 of each figure, by the name of its file.
pub(super) type Checksums = BTreeMap<String, String>;

const ENDINGS: [&str; 2] = ["svg", "png"];

#[derive(Deserialize)]
struct Record {
    command: String,
    /// The first release did not list them.
    figures: Option<Checksums>,
}

/// For a folder with no list: the files of the command's own plots, which `[plot]` now replaces.
fn unlisted(study: &Study, folder: &Path) -> Checksums {
    let plots = study.offer.plots.iter().flat_map(|plots| plots.plots);
    let names = plots
        .filter(|_| study.file.plot.is_some())
        .flat_map(|plot| ENDINGS.map(|ending| format!("{}.{ending}", plot.name)));
    names
        .filter_map(|name| Some((name.clone(), checksum(folder, &name)?)))
        .collect()
}

/// `None` for anything but a figure's file in the folder itself.
fn checksum(folder: &Path, name: &str) -> Option<String> {
    let (path, is_plain) = (folder.join(name), Path::new(name).file_name()? == name);
    let is_figure = is_plain && ENDINGS.contains(&ending(&path).as_str()) && path.is_file();
    is_figure.then(|| input::checksum(&path).ok())?
}

/// The figures that the last run has left in the folder, and that nobody has changed since.
pub(super) fn earlier_figures(study: &Study, folder: &Path) -> Checksums {
    let bytes = fs::read(folder.join("run.json")).unwrap_or_default();
    let record: Option<Record> = serde_json::from_slice(&bytes).ok();
    let Some(record) = record.filter(|record| record.command == "study") else {
        return Checksums::new();
    };
    let mut figures = record.figures.unwrap_or_else(|| unlisted(study, folder));
    figures.retain(|name, listed| checksum(folder, name).as_ref() == Some(listed));
    figures
}

/// Removes the `earlier` figures that were not `written` again, and returns all that are now there.
/// A PNG stays for as long as its SVG is the same.
pub(super) fn remove_stale(
    folder: &Path,
    earlier: &Checksums,
    written: &[String],
) -> Result<Checksums> {
    let mut current: Checksums = written
        .iter()
        .filter_map(|name| Some((name.clone(), checksum(folder, name)?)))
        .collect();
    for (name, listed) in earlier.iter().filter(|(name, _)| !written.contains(name)) {
        let svg = Path::new(name).with_extension("svg").display().to_string();
        if current
            .get(&svg)
            .is_some_and(|now| earlier.get(&svg) == Some(now))
        {
            current.insert(name.clone(), listed.clone());
        } else {
            remove(&folder.join(name))?;
        }
    }
    Ok(current)
}

fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Error::Io(format!(
            "cannot remove the outdated figure {}: {error}",
            path.display()
        ))),
        _ => Ok(()),
    }
}
