//! Leads a file through the stages: out of its containers, through its format, into the collector.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::containers::archive::{Archive, ZIP_MAGIC};
use super::containers::gzip::{GZIP_MAGIC, Gunzip};
use super::containers::head::Head;
use super::containers::origin::Origin;
use super::containers::source::{Hashing, can_reopen, display_name, open_stream, read_rest};
use super::containers::text::{Text, guess_warning, possible_encodings};
use super::formats::format::FormatReader;
use super::formats::shared::xml::read_xml;
use super::formats::{FORMATS, memory_table};
use super::limits::MAX_CONTAINERS;
use super::memory::{Content, Held, held_at};
use super::options::ReadOptions;
use super::positions::checks::check_whole_file;
use super::positions::collector::Collector;
use super::positions::contents::Contents;
use super::positions::request::Request;
use super::positions::systems::LateFindings;
use super::problem::{Fallible, listed, quoted, stop};
use super::records::sink::Sink;
use crate::Result;

/// Reads a whole file. It is read again whenever a pass ends with news about its coordinates.
pub(crate) fn read_file(path: &Path, options: &ReadOptions, request: Request) -> Result<Contents> {
    let (mut known, held) = (LateFindings::default(), held_at(path));
    let own_options = held.as_ref().map(|held| held.options(options));
    let options = own_options.as_ref().unwrap_or(options);
    loop {
        let mut collector = Collector::new(display_name(path), options, request, known.clone());
        let read = match &held {
            Some(held) => read_held(held, &mut collector),
            None => read_path(path, &mut collector),
        };
        let outcome = read.and_then(|()| check_whole_file(&mut collector));
        let findings = collector.systems.findings();
        if findings != known && can_reopen(path) {
            known = findings;
            continue;
        }
        let swapped = collector.systems.seemingly_swapped();
        let mut contents = collector.into_contents();
        for warning in &mut contents.report.warnings {
            *warning = request.role.reword(warning);
        }
        return match (swapped.first(), outcome) {
            (Some(crs), _) => Err(contents.error(format!(
                "its positions fit {crs} only with the axes swapped, and a stream cannot be \
                 read twice; save it as a file and name that"
            ))),
            (None, Ok(())) => Ok(contents),
            (None, Err(problem)) => Err(contents.error(request.role.reword(&problem.0))),
        };
    }
}

fn read_held(held: &Held, sink: &mut dyn Sink) -> Fallible {
    sink.report().checksum = sink.options().checksum.then(|| held.checksum.clone());
    match &held.content {
        Content::Table(table) => memory_table::read(table, sink),
        Content::Text(text) => read_stream(&mut text.as_bytes(), &Origin::default(), 0, sink),
    }
}

/// Reads a file, and takes its checksum on the way if that is asked for.
fn read_path(path: &Path, sink: &mut dyn Sink) -> Fallible {
    let mut stream = open_stream(path)?;
    if !sink.options().checksum {
        return read_opened(path, &mut stream, sink);
    }
    let mut hashing = Hashing::new(stream);
    read_opened(path, &mut hashing, sink)?;
    sink.report().checksum = Some(hashing.finish()?);
    Ok(())
}

/// A zip archive on disk is read in place, and everything else as a stream.
fn read_opened(path: &Path, stream: &mut dyn Read, sink: &mut dyn Sink) -> Fallible {
    let mut start = vec![];
    stream
        .take(ZIP_MAGIC.len() as u64)
        .read_to_end(&mut start)?;
    if start == ZIP_MAGIC && can_reopen(path) {
        read_archive(Archive::open(path)?, 0, sink)
    } else {
        let origin = if can_reopen(path) {
            Origin::of_file(path)?
        } else {
            Origin::default()
        };
        read_stream(&mut start.as_slice().chain(stream), &origin, 0, sink)
    }
}

/// Reads a stream that lies within `depth` containers.
fn read_stream(
    stream: &mut dyn Read,
    origin: &Origin,
    depth: usize,
    sink: &mut dyn Sink,
) -> Fallible {
    if depth > MAX_CONTAINERS {
        stop!("it is packed more than {MAX_CONTAINERS} times over");
    }
    let head = Head::of(stream, origin)?;
    if head.bytes.starts_with(GZIP_MAGIC) {
        sink.report().describe("gzip");
        let mut unpacked = Gunzip::new(head.into_stream());
        read_stream(&mut unpacked, &Origin::default(), depth + 1, sink)?;
        return Ok(read_rest(&mut unpacked)?);
    }
    if head.bytes.starts_with(ZIP_MAGIC) {
        return read_archive(Archive::from_stream(head)?, depth, sink);
    }
    for format in FORMATS {
        if let FormatReader::Binary { recognises, read } = format.reader
            && recognises(&head.bytes)
        {
            return read(head, sink);
        }
    }
    let encodings = possible_encodings(&head.bytes, sink.options().encoding.as_deref())?;
    let is_guess = encodings.len() > 1;
    let encoding = read_text(Text { head, encodings }, sink)?;
    sink.report().describe(encoding.name());
    sink.report()
        .warnings
        .extend(is_guess.then(|| guess_warning(encoding)));
    Ok(())
}

/// Returns the encoding that the text was read in.
fn read_text(text: Text, sink: &mut dyn Sink) -> Fallible<&'static Encoding> {
    let opening = text.opening();
    if opening.starts_with('<') {
        let dialects = FORMATS.iter().filter_map(|format| match &format.reader {
            FormatReader::Xml(dialect) => Some(dialect),
            _ => None,
        });
        let encoding = text.encodings[0];
        read_xml(
            text.into_utf8(encoding),
            &dialects.collect::<Vec<_>>(),
            sink,
        )?;
        return Ok(encoding);
    }
    for format in FORMATS {
        if let FormatReader::Text { recognises, read } = format.reader
            && recognises(&opening)
        {
            return read(text, sink);
        }
    }
    unreachable!("the last format takes any text")
}

/// Reads an archive that is a format itself, or else the one member that holds the data.
fn read_archive(mut archive: Archive, depth: usize, sink: &mut dyn Sink) -> Fallible {
    for format in FORMATS {
        if let FormatReader::Zip { recognises, read } = format.reader
            && recognises(&archive)
        {
            return read(archive, sink);
        }
    }
    let layer = sink.options().layer.as_deref();
    let mut chosen = layer.map_or(vec![], |layer| archive.members_named(layer));
    if chosen.is_empty() {
        let endings = FORMATS.iter().flat_map(|format| format.endings).copied();
        chosen = archive.likeliest_members(&endings.collect::<Vec<_>>());
    } else {
        sink.take_layer();
    }
    let [name] = &chosen[..] else {
        stop!(
            "the archive holds {}; choose one with `layer`",
            listed(chosen)
        )
    };
    sink.report()
        .describe(&format!("zip, member {}", quoted(name)));
    let origin = archive.origin_of(name)?;
    let mut member = archive.member(name)?;
    read_stream(&mut member, &origin, depth + 1, sink)?;
    Ok(read_rest(&mut member)?)
}
