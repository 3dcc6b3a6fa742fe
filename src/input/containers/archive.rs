//! Zip archives, and which member of one holds the data.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use super::head::Head;
use crate::input::limits::MAX_UNPACKED_BYTES;
use crate::input::problem::{Fallible, Problem, stop};

pub(crate) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// The endings of packed members, which may hold any format.
const PACKED_ENDINGS: [&str; 3] = ["gz", "zip", "kmz"];
/// The endings that count only if no member has a likelier one. A shapefile goes before the notes
/// and the metadata that come with it, so that the message is about the shapefile.
const LESS_LIKELY_ENDINGS: [&[&str]; 2] = [&["shp"], &["txt", "xml"]];

/// A file, or bytes in memory.
pub(crate) trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

pub(crate) struct Archive {
    pub zip: ZipArchive<Box<dyn Seekable>>,
    names: Vec<String>,
}

fn damaged(error: ZipError) -> Problem {
    Problem(format!("the zip archive is truncated or damaged ({error})"))
}

/// The name of a member without its folders, in lower case.
fn file_name(member: &str) -> String {
    member.rsplit('/').next().unwrap_or_default().to_lowercase()
}

impl Archive {
    fn new(source: Box<dyn Seekable>) -> Fallible<Self> {
        let zip = ZipArchive::new(source).map_err(damaged)?;
        let names = zip.file_names().map(|name| name.map(String::from));
        let names = names.collect::<Result<_, _>>().map_err(damaged)?;
        Ok(Self { zip, names })
    }

    pub(crate) fn open(path: &Path) -> Fallible<Self> {
        Self::new(Box::new(BufReader::new(File::open(path)?)))
    }

    /// Holds a stream in memory, because the index of an archive is at its end.
    pub(crate) fn from_stream(mut head: Head) -> Fallible<Self> {
        head.extend(MAX_UNPACKED_BYTES)?;
        if !head.is_whole {
            stop!(
                "a zip archive in a stream is limited to {} MiB; name its file instead",
                MAX_UNPACKED_BYTES >> 20
            );
        }
        Self::new(Box::new(Cursor::new(head.bytes)))
    }

    pub(crate) fn has_member(&self, name: &str) -> bool {
        self.names.iter().any(|other| other == name)
    }

    /// The members that pass a test, without folders and hidden files.
    fn files(&self, accept: impl Fn(&str) -> bool) -> Vec<String> {
        let is_file = |name: &str| {
            !name.ends_with('/')
                && !name.starts_with("__MACOSX")
                && !file_name(name).starts_with('.')
        };
        self.names
            .iter()
            .filter(|name| is_file(name) && accept(name))
            .cloned()
            .collect()
    }

    /// The members of this name, with or without their folders.
    pub(crate) fn members_named(&self, wanted: &str) -> Vec<String> {
        self.files(|name| name == wanted || file_name(name) == wanted.to_lowercase())
    }

    /// The members that are likeliest to hold the data, given the endings of the known formats.
    pub(crate) fn likeliest_members(&self, format_endings: &[&str]) -> Vec<String> {
        let ending_in = |endings: &[&str]| {
            self.files(|name| {
                file_name(name)
                    .rsplit_once('.')
                    .is_some_and(|(_, end)| endings.contains(&end))
            })
        };
        let likely = [format_endings, &PACKED_ENDINGS].concat();
        let ranks = [&likely[..]].into_iter().chain(LESS_LIKELY_ENDINGS);
        let found = ranks.map(ending_in).find(|names| !names.is_empty());
        found.unwrap_or_else(|| self.files(|_| true))
    }

    pub(crate) fn member(&mut self, name: &str) -> Fallible<impl Read> {
        self.zip.by_name(name).map_err(damaged)
    }
}
