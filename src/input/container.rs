//! Opening a file, unpacking it, and telling its format from its first bytes.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use sha2::{Digest, Sha256};
use zip::ZipArchive;

use super::collector::Collector;
use super::text::{encodings, guess_warning, transcoded};
use super::{
    Cause, MAX_ROW_BYTES, MAX_UNPACKED_BYTES, Reading, delimited, json, listed, quoted, stop,
    workbook, xml,
};
use crate::{Error, Result};

/// The most containers around a file.
const MAX_DEPTH: usize = 4;
const HEAD_BYTES: u64 = 1 << 17;
const ZIP: &[u8] = b"PK\x03\x04";
const FOREIGN: [(&[u8], &str); 8] = [
    (
        b"\xd0\xcf\x11\xe0",
        "an old or encrypted Excel file; save it as .xlsx or CSV",
    ),
    (
        b"SQLite format 3",
        "a GeoPackage or SQLite file; export it as GeoJSON or CSV",
    ),
    (b"\0\0\x27\x0a", "a shapefile; export it as GeoJSON or CSV"),
    (b"PAR1", "a Parquet file; export it as CSV"),
    (b"BZh9", "packed with bzip2; unpack it, or pipe it to '-'"),
    (b"\xfd7zXZ", "packed with xz; unpack it, or pipe it to '-'"),
    (
        b"\x28\xb5\x2f\xfd",
        "packed with zstd; unpack it, or pipe it to '-'",
    ),
    (b"7z\xbc\xaf", "a 7z archive; unpack it"),
];

struct Hashing<R> {
    inner: R,
    hasher: Sha256,
}

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        Ok(count)
    }
}

impl<R: Read> Hashing<R> {
    fn new(inner: R) -> Self {
        Self {
            inner,
            hasher: Sha256::new(),
        }
    }

    fn finish(mut self) -> io::Result<String> {
        io::copy(&mut self, &mut io::sink())?;
        Ok(self
            .hasher
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect())
    }
}

/// The SHA-256 of a file, in hexadecimal, as a [`Report`](super::Report) gives it.
pub fn checksum(path: impl AsRef<Path>) -> Result<String> {
    let sum = File::open(&path).and_then(|file| Hashing::new(file).finish());
    sum.map_err(|error| Error::input(path.as_ref().display(), error))
}

/// Says which layer an error comes from.
struct Gunzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::other(format!("the gzip data is truncated or damaged ({error})"))
        })
    }
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Feeds a file, or standard input, to the collector.
pub(super) fn read_path(path: &Path, collector: &mut Collector) -> Reading {
    let mut source: Box<dyn Read> = if is_stdin(path) {
        Box::new(io::stdin().lock())
    } else {
        Box::new(File::open(path)?)
    };
    if !collector.options.checksum {
        return read_source(path, &mut source, collector);
    }
    let mut hashing = Hashing::new(source);
    read_source(path, &mut hashing, collector)?;
    collector.report.checksum = Some(hashing.finish()?);
    Ok(())
}

fn read_source(path: &Path, source: &mut dyn Read, collector: &mut Collector) -> Reading {
    let mut start = vec![];
    source.take(4).read_to_end(&mut start)?;
    if start == ZIP && !is_stdin(path) && path.is_file() {
        read_zip(BufReader::new(File::open(path)?), 0, collector)
    } else {
        read_stream(&mut start.as_slice().chain(source), 0, collector)
    }
}

fn read_stream(stream: &mut dyn Read, depth: usize, collector: &mut Collector) -> Reading {
    if depth > MAX_DEPTH {
        stop!("it is packed more than {MAX_DEPTH} times over");
    }
    let mut head = vec![];
    let mut is_whole = (stream.take(HEAD_BYTES).read_to_end(&mut head)? as u64) < HEAD_BYTES;
    if head.starts_with(b"\x1f\x8b") {
        collector.describe("gzip");
        let mut unpacked = Gunzip(MultiGzDecoder::new(head.as_slice().chain(stream)));
        read_stream(&mut unpacked, depth + 1, collector)?;
        // Only the end of the data shows that none is missing.
        return Ok(io::copy(&mut unpacked, &mut io::sink()).map(drop)?);
    }
    if head.starts_with(ZIP) {
        if stream.take(MAX_UNPACKED_BYTES).read_to_end(&mut head)? as u64 == MAX_UNPACKED_BYTES {
            stop!(
                "a zip archive in a stream is limited to {} MiB; name its file instead",
                MAX_UNPACKED_BYTES >> 20
            );
        }
        return read_zip(Cursor::new(head), depth, collector);
    }
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        stop!("it is {what}");
    }
    if head.get(257..262) == Some(b"ustar") {
        stop!("it is a tar archive; unpack it");
    }
    let (encodings, is_guess) = encodings(&head, &collector.options)?;
    let start = encodings[0]
        .decode(&head[..head.len().min(4096)])
        .0
        .trim_start_matches([' ', '\t', '\r', '\n', '\x1e'])
        .to_string();
    let is_json = start.starts_with('{')
        || start
            .strip_prefix('[')
            .is_some_and(|rest| rest.trim_start().starts_with(['{', ']']));
    let encoding = if is_json || start.starts_with('<') {
        let text = transcoded(head.as_slice().chain(stream), encodings[0]);
        if is_json {
            json::read(text, collector)?
        } else {
            xml::read(text, collector)?
        }
        encodings[0]
    } else {
        // A row may hold a whole polygon, and a header is judged by the rows below it.
        while !is_whole
            && memchr::memchr2_iter(b'\n', b'\r', &head).nth(8).is_none()
            && head.len() as u64 <= MAX_ROW_BYTES
        {
            let more = head.len() as u64;
            is_whole = (stream.take(more).read_to_end(&mut head)? as u64) < more;
        }
        delimited::read(
            head.as_slice().chain(stream),
            &head,
            is_whole,
            &encodings,
            collector,
        )?
    };
    collector.describe(encoding.name());
    collector
        .report
        .warnings
        .extend(is_guess.then(|| guess_warning(encoding)));
    Ok(())
}

fn read_zip<R: Read + Seek>(source: R, depth: usize, collector: &mut Collector) -> Reading {
    let damaged = |error| Cause(format!("the zip archive is truncated or damaged ({error})"));
    let mut archive = ZipArchive::new(source).map_err(damaged)?;
    let names: Vec<String> = archive
        .file_names()
        .map(|name| name.map(String::from))
        .collect::<Result<_, _>>()
        .map_err(damaged)?;
    if names.iter().any(|name| name == "xl/workbook.xml") {
        return workbook::read(archive, collector);
    }
    if names
        .iter()
        .any(|name| name == "content.xml" || name == "xl/workbook.bin")
    {
        stop!("it is an OpenDocument or binary Excel file; save it as .xlsx or CSV");
    }
    let file_name = |name: &str| name.rsplit('/').next().unwrap_or_default().to_lowercase();
    let is_file = |name: &&String| {
        !name.ends_with('/') && !name.starts_with("__MACOSX") && !file_name(name).starts_with('.')
    };
    let files: Vec<&String> = names.iter().filter(is_file).collect();
    let ending_in = |endings: &str| -> Vec<&String> {
        let has_ending = |name: &&String| {
            file_name(name)
                .rsplit_once('.')
                .is_some_and(|(_, end)| endings.split(' ').any(|e| e == end))
        };
        files.iter().copied().filter(has_ending).collect()
    };
    let by_layer = collector.options.layer.as_ref().map(|layer| {
        files
            .iter()
            .copied()
            .filter(|name| *name == layer || file_name(name) == layer.to_lowercase())
            .collect::<Vec<_>>()
    });
    let likeliest = [
        ending_in("csv tsv geojson geojsonl ndjson json kml kmz xlsx osm gz zip"),
        ending_in("shp"),
        ending_in("txt xml"),
        files.clone(),
    ];
    let chosen = match by_layer {
        Some(chosen) if !chosen.is_empty() => collector.take_layer().map_or(vec![], |_| chosen),
        _ => likeliest
            .into_iter()
            .find(|names| !names.is_empty())
            .unwrap_or_default(),
    };
    let [name] = chosen[..] else {
        stop!(
            "the archive holds {}; choose one with `layer`",
            listed(chosen)
        )
    };
    collector.describe(&format!("zip, member {}", quoted(name)));
    let mut member = archive.by_name(name).map_err(damaged)?;
    read_stream(&mut member, depth + 1, collector)?;
    Ok(io::copy(&mut member, &mut io::sink()).map(drop)?)
}
