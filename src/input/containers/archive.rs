//! Zip archives, and which member of one holds the data.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use super::head::Head;
use super::origin::{Origin, companion_endings, whole};
use crate::input::limits::MAX_UNPACKED_BYTES;
use crate::input::problem::{Fallible, Problem, stop};

pub(crate) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// The endings of packed members, which may hold any format.
const PACKED_ENDINGS: [&str; 3] = ["gz", "zip", "kmz"];
/// The endings that count only if no member has a likelier one. GIS files and older spreadsheets
/// often come beside the same data as text, and before the notes that go with them.
const LESS_LIKELY_ENDINGS: [&[&str]; 2] = [
    &[
        "shp", "gpkg", "tif", "tiff", "asc", "grd", "topojson", "gpx", "xls", "xlsb", "ods",
    ],
    &["txt", "xml"],
];
/// Members whose names have these words describe the data, and count only if there are no others.
const NOTES: [&str; 7] = [
    "metadata",
    "readme",
    "license",
    "licence",
    "manifest",
    "datapackage",
    "copyright",
];
/// The member of a KMZ file that may only link to the others.
const KMZ_ROOT: &str = "doc.kml";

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

    pub(crate) fn has_member_ending(&self, ending: &str) -> bool {
        self.names.iter().any(|name| name.ends_with(ending))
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
    pub(crate) fn likeliest_members(&mut self, format_endings: &[&str]) -> Vec<String> {
        let only_links = self.has_member(KMZ_ROOT) && self.root_has_no_placemark();
        let is_note = |name: &str| {
            (only_links && name == KMZ_ROOT)
                || NOTES.iter().any(|word| file_name(name).contains(word))
        };
        let likely = [format_endings, &PACKED_ENDINGS].concat();
        let best_among = |notes_too: bool| {
            let ending_in = |endings: &[&str]| {
                let has_ending = |name: &str| {
                    file_name(name)
                        .rsplit_once('.')
                        .is_some_and(|(_, end)| endings.contains(&end))
                };
                self.files(|name| has_ending(name) && (notes_too || !is_note(name)))
            };
            let ranks = [&likely[..]].into_iter().chain(LESS_LIKELY_ENDINGS);
            ranks.map(ending_in).find(|names| !names.is_empty())
        };
        best_among(false)
            .or_else(|| best_among(true))
            .unwrap_or_else(|| self.files(|_| true))
    }

    fn root_has_no_placemark(&mut self) -> bool {
        let has_others = self.files(|name| name.ends_with(".kml")).len() > 1;
        let has_none = |root: Vec<u8>| memchr::memmem::find(&root, b"Placemark").is_none();
        has_others && self.member(KMZ_ROOT).and_then(whole).is_ok_and(has_none)
    }

    /// The origin of a member, with the companions that stand beside it.
    pub(crate) fn origin_of(&mut self, member: &str) -> Fallible<Origin> {
        let mut origin = Origin::default();
        for &ending in companion_endings(member.as_ref()) {
            let wanted = Path::new(member).with_extension(ending);
            if let [name] = &self.files(|name| wanted.as_os_str().eq_ignore_ascii_case(name))[..] {
                origin
                    .companions
                    .push((ending.into(), whole(self.member(name)?)?));
            }
        }
        Ok(origin)
    }

    pub(crate) fn member(&mut self, name: &str) -> Fallible<impl Read> {
        self.zip.by_name(name).map_err(damaged)
    }
}
