//! Short names for the files that a study sweeps over.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::file::Key;
use super::sweep::Study;
use super::tally::FirstRows;
use crate::report::Table;
use crate::report::files::ending;

/// Endings that come after that of a format.
const PACKED: [&str; 2] = ["gz", "zip"];

fn without_ending(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, _)) if !ending(Path::new(name)).is_empty() => stem,
        _ => name,
    }
}

fn stem(name: &str) -> &str {
    match PACKED.contains(&ending(Path::new(name)).as_str()) {
        true => without_ending(without_ending(name)),
        false => without_ending(name),
    }
}

/// Ever longer names for a file: its stem, its name, and each with one folder more.
fn candidates(path: &str) -> Vec<String> {
    let parts: Vec<_> = Path::new(path)
        .iter()
        .map(|part| part.to_string_lossy())
        .collect();
    let Some((name, folders)) = parts.split_last() else {
        return vec![];
    };
    let with_folders = |first: usize| {
        let folders: String = folders[first..]
            .iter()
            .flat_map(|part| [part, "/"])
            .collect();
        [
            format!("{folders}{}", stem(name)),
            format!("{folders}{name}"),
        ]
    };
    (0..=folders.len()).rev().flat_map(with_folders).collect()
}

/// For each path the shortest name that no other could go by, or else the path itself.
fn short_names(paths: &[&str]) -> Vec<String> {
    let all: Vec<Vec<String>> = paths.iter().map(|path| candidates(path)).collect();
    let mut claims: HashMap<&String, usize> = HashMap::new();
    for name in all.iter().flat_map(HashSet::<&String>::from_iter) {
        *claims.entry(name).or_default() += 1;
    }
    let shortest = |(names, path): (&Vec<String>, &&str)| {
        let own = names.iter().find(|name| claims[name] == 1);
        own.map_or(path.to_string(), String::clone)
    };
    all.iter().zip(paths).map(shortest).collect()
}

/// The label of each value of a key that is one file, by its words.
fn labels(key: &Key) -> HashMap<&[String], String> {
    let files = key
        .choices
        .iter()
        .filter_map(|choice| match &choice.words[..] {
            words @ [word] => Some((words, (key.parameter.file_in)(word)?)),
            _ => None,
        });
    let files: Vec<_> = files.collect();
    let paths: Vec<&str> = files.iter().map(|(_, file)| file.path).collect();
    let named = files.iter().zip(short_names(&paths));
    named
        .map(|((words, file), name)| (*words, format!("{}{name}", file.prefix)))
        .collect()
}

/// The rows with each swept file under its label, also where the command has a column of the key's
/// name, as `eval` has for `clients`.
pub(super) fn with_labels(study: &Study, first: &FirstRows) -> Table {
    let mut table = first.table.clone();
    for key in study.file.swept_keys() {
        let (name, labels) = (key.parameter.name, labels(key));
        let Some(at) = table.columns.iter().position(|column| column == name) else {
            continue;
        };
        for (row, &case) in table.rows.iter_mut().zip(&first.cases) {
            let choice = study
                .choices(case)
                .find(|(key, _)| key.parameter.name == name);
            if let Some(label) = choice.and_then(|(_, choice)| labels.get(&choice.words[..])) {
                row[at] = label.as_str().into();
            }
        }
    }
    table
}
