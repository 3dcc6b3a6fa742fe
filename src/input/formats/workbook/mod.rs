//! Workbooks of Excel and of OpenDocument.

mod durations;
mod merged;
mod sheets;

use std::io::{self, Cursor, Read, Seek};
use std::ops::ControlFlow;

use calamine::{Ods, Reader, SheetType, Sheets, Xls, Xlsb, Xlsx};
use zip::ZipArchive;

use self::sheets::{CellText, each_row};
use super::format::{Format, FormatReader};
use super::shared::table::header::Header;
use super::shared::table::header_search::{SAMPLE_ROWS, TableStyle, find_header, why_no_header};
use super::shared::table::row::Row;
use crate::input::containers::archive::{Archive, Seekable};
use crate::input::containers::head::Head;
use crate::input::containers::origin::whole;
use crate::input::fields::names::folded;
use crate::input::limits::MAX_UNPACKED_BYTES;
use crate::input::problem::{Fallible, Problem, guarded, listed, quoted, stop};
use crate::input::records::sink::Sink;

pub(super) const XLSX: Format = Format {
    endings: &["xlsx"],
    reader: FormatReader::Zip {
        recognises: |zip| zip.has_member("xl/workbook.xml"),
        read: |zip, sink| read_zipped(zip, "xlsx", |it| Ok(Sheets::Xlsx(Xlsx::new(it)?)), sink),
    },
};

pub(super) const XLSB: Format = Format {
    endings: &[],
    reader: FormatReader::Zip {
        recognises: |zip| zip.has_member("xl/workbook.bin"),
        read: |zip, sink| read_zipped(zip, "xlsb", |it| Ok(Sheets::Xlsb(Xlsb::new(it)?)), sink),
    },
};

pub(super) const ODS: Format = Format {
    endings: &[],
    reader: FormatReader::Zip {
        recognises: |zip| zip.has_member("content.xml"),
        read: |zip, sink| read_zipped(zip, "ods", |it| Ok(Sheets::Ods(Ods::new(it)?)), sink),
    },
};

pub(super) const XLS: Format = Format {
    endings: &[],
    reader: FormatReader::Binary {
        recognises: |head| head.starts_with(b"\xd0\xcf\x11\xe0"),
        read: read_xls,
    },
};

type Source = Box<dyn Seekable>;

/// Refuses a workbook that unpacks too far, by its declared sizes and then by its true ones.
fn check_size<R: Read + Seek>(archive: &mut ZipArchive<R>) -> Fallible {
    let too_large = || {
        Problem(format!(
            "the workbook unpacks to over the limit of {} MiB; save it as CSV",
            MAX_UNPACKED_BYTES >> 20
        ))
    };
    if archive
        .decompressed_size()
        .is_some_and(|size| size > MAX_UNPACKED_BYTES.into())
    {
        return Err(too_large());
    }
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let size = io::copy(
            &mut archive.by_index(index)?.take(left + 1),
            &mut io::sink(),
        )?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The names of the worksheets, or of those that `layer` names.
fn sheet_names<R: Read + Seek>(
    workbook: &Sheets<R>,
    layer: Option<String>,
) -> Fallible<Vec<String>> {
    let sheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    if let Some(layer) = layer {
        let all = listed(&names);
        names.retain(|name| folded(name) == folded(&layer));
        if names.is_empty() {
            stop!("`layer` {}: no such sheet among {all}", quoted(&layer));
        }
    }
    Ok(names)
}

/// The first rows of a sheet that are not blank.
fn sample<R: Read + Seek>(workbook: &mut Sheets<R>, sheet: &str) -> Fallible<Vec<Row>> {
    let mut rows = vec![];
    each_row(workbook, sheet, &mut CellText::default(), |_, row| {
        rows.extend(Some(row).filter(|row| !row.is_blank()).cloned());
        Ok(if rows.len() < SAMPLE_ROWS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        })
    })?;
    // A sheet has no separators, so a column without a name is no sign of trouble.
    let width = rows.iter().map(Row::len).max().unwrap_or(0);
    rows.iter_mut().for_each(|row| row.resize(width));
    Ok(rows)
}

struct Sheet {
    name: String,
    header: Header,
}

/// The one sheet that holds the data.
fn choose_sheet<R: Read + Seek>(workbook: &mut Sheets<R>, sink: &mut dyn Sink) -> Fallible<Sheet> {
    let (mut sheets, mut problem) = (vec![], None);
    for name in sheet_names(workbook, sink.take_layer())? {
        let rows = sample(workbook, &name)?;
        match find_header(&rows, TableStyle::default(), sink) {
            Ok(Some(header)) => sheets.push(Sheet { name, header }),
            Ok(None) if rows.is_empty() => {}
            Ok(None) => problem = problem.or(Some(why_no_header(&rows, sink))),
            Err(found) => problem = Some(found),
        }
    }
    let has_data = |sheet: &Sheet| sheet.header.score.usable_rows > 0;
    if sheets.iter().any(has_data) {
        sheets.retain(has_data);
    }
    if sheets.len() > 1 {
        let names = listed(sheets.iter().map(|sheet| &sheet.name));
        stop!("the sheets {names} all hold data; choose one with `layer`");
    }
    sheets
        .pop()
        .ok_or_else(|| problem.unwrap_or(Problem("it is empty".into())))
}

fn read_workbook<R: Read + Seek>(
    mut workbook: Sheets<R>,
    kind: &str,
    sink: &mut dyn Sink,
) -> Fallible {
    let Sheet { name, mut header } = choose_sheet(&mut workbook, sink)?;
    sink.report()
        .describe(&format!("{kind}, sheet {}", quoted(&name)));
    header.begin("row", sink)?;
    let mut texts = CellText {
        angle_columns: header.angle_columns(),
        ..CellText::default()
    };
    each_row(&mut workbook, &name, &mut texts, |number, row| {
        let mut row = row.clone();
        row.resize(header.width());
        header.emit(number, &row, sink).map(ControlFlow::Continue)
    })?;
    if texts.has_angles {
        sink.report().positions += ", with times read as degrees, minutes and seconds";
    }
    if texts.has_angles || texts.has_dates {
        sink.report().mark_corrected();
    }
    Ok(())
}

fn read_zipped(
    mut archive: Archive,
    kind: &str,
    open: fn(Source) -> Fallible<Sheets<Source>>,
    sink: &mut dyn Sink,
) -> Fallible {
    check_size(&mut archive.zip)?;
    guarded("workbook", || {
        read_workbook(open(archive.zip.into_inner())?, kind, sink)
    })
}

fn read_xls(head: Head, sink: &mut dyn Sink) -> Fallible {
    let bytes = Cursor::new(whole(head.into_stream())?);
    guarded("workbook", || match Xls::new(bytes) {
        Ok(workbook) => read_workbook(Sheets::Xls(workbook), "xls", sink),
        Err(_) => stop!(
            "it is an Office file that is encrypted, damaged or no workbook; save it as .xlsx or CSV"
        ),
    })
}
