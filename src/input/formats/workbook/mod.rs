//! Excel workbooks.

mod durations;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Read, Seek};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Dimensions, Reader, SheetType, Xlsx};
use zip::ZipArchive;

use self::durations::TimeUnit;
use super::format::{Format, FormatReader};
use super::shared::table::header::Header;
use super::shared::table::header_search::{SAMPLE_ROWS, TableStyle, find_header, why_no_header};
use super::shared::table::row::Row;
use crate::input::containers::archive::Archive;
use crate::input::fields::names::folded;
use crate::input::limits::{MAX_COLUMNS, MAX_UNPACKED_BYTES};
use crate::input::problem::{Fallible, Problem, listed, quoted, stop};
use crate::input::records::sink::Sink;

pub(super) const FORMAT: Format = Format {
    endings: &["xlsx"],
    reader: FormatReader::Zip {
        recognises: |zip| zip.has_member("xl/workbook.xml"),
        read,
    },
};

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

/// The columns whose times are angles, and whether any cell was one.
#[derive(Default)]
struct Angles {
    columns: Vec<usize>,
    has_times: bool,
}

impl Angles {
    /// The text of a cell with this style. Only in a column of angles does a time become one.
    fn text(&mut self, value: &DataRef, column: usize, style: Option<&calamine::Style>) -> String {
        if let DataRef::DateTime(time) = value
            && self.columns.contains(&column)
            && let Some(format) = style.and_then(|style| style.number_format.as_ref())
            && let Some(unit) = TimeUnit::of_format(&format.format_code)
        {
            self.has_times = true;
            return unit.angle_text(time.as_f64());
        }
        Data::from(value.clone()).to_string()
    }
}

/// The value of a merged cell, and the last row that it covers.
struct MergedValue {
    last_row: u32,
    text: Vec<u8>,
}

/// The cells that are merged downwards. Each holds its value in every row that it covers.
struct MergedCells {
    /// Those that are still to come, the next one last.
    ahead: Vec<Dimensions>,
    /// Those that cover the current row, by column.
    covering: BTreeMap<usize, MergedValue>,
}

impl MergedCells {
    fn new(mut ahead: Vec<Dimensions>) -> Self {
        ahead.retain(|cell| cell.start.0 < cell.end.0 && (cell.start.1 as usize) < MAX_COLUMNS);
        ahead.sort_by_key(|cell| Reverse(cell.start.0));
        Self {
            ahead,
            covering: BTreeMap::new(),
        }
    }

    /// The row of this index with the merged values filled in. Rows must come from the top down.
    fn fill(&mut self, index: u32, row: &Row) -> Row {
        while let Some(cell) = self.ahead.pop_if(|cell| cell.start.0 <= index) {
            if cell.start.0 == index {
                let column = cell.start.1 as usize;
                let value = MergedValue {
                    last_row: cell.end.0,
                    text: row.get(column).to_vec(),
                };
                self.covering.insert(column, value);
            }
        }
        self.covering.retain(|_, value| value.last_row >= index);
        let width = self.covering.keys().last().map_or(0, |last| last + 1);
        let mut filled = Row::default();
        for column in 0..row.len().max(width) {
            filled.push(
                self.covering
                    .get(&column)
                    .map_or(row.get(column), |value| &value.text),
            );
        }
        filled
    }
}

/// Visits the rows of a sheet with their numbers, without holding the sheet.
fn each_row<R: Read + Seek>(
    workbook: &mut Xlsx<R>,
    sheet: &str,
    angles: &mut Angles,
    mut visit: impl FnMut(u64, &Row) -> Fallible<ControlFlow<()>>,
) -> Fallible {
    let mut merged = MergedCells::new(workbook.merge_cells_by_sheet_name(sheet)?);
    let mut finish = |index: u32, row: &Row| visit(u64::from(index) + 1, &merged.fill(index, row));
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    let (mut row, mut number) = (Row::default(), 0);
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let (at, column) = cell.get_position();
        if at != number {
            if finish(number, &row)?.is_break() {
                return Ok(());
            }
            row.clear();
            number = at;
        }
        if column as usize >= MAX_COLUMNS {
            stop!("a row has more than the limit of {MAX_COLUMNS} columns");
        }
        row.resize(row.len().max(column as usize));
        let style = cells.styles().get(style);
        row.push(
            angles
                .text(cell.get_value(), column as usize, style)
                .as_bytes(),
        );
    }
    finish(number, &row).map(drop)
}

/// The names of the worksheets, or of those that `layer` names.
fn sheet_names<R: Read + Seek>(workbook: &Xlsx<R>, layer: Option<String>) -> Fallible<Vec<String>> {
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
fn sample<R: Read + Seek>(workbook: &mut Xlsx<R>, sheet: &str) -> Fallible<Vec<Row>> {
    let mut rows = vec![];
    each_row(workbook, sheet, &mut Angles::default(), |_, row| {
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
fn choose_sheet<R: Read + Seek>(workbook: &mut Xlsx<R>, sink: &mut dyn Sink) -> Fallible<Sheet> {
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

fn read_workbook<R: Read + Seek>(source: R, sink: &mut dyn Sink) -> Fallible {
    let mut workbook = Xlsx::new(source)?;
    let Sheet { name, mut header } = choose_sheet(&mut workbook, sink)?;
    sink.report()
        .describe(&format!("xlsx, sheet {}", quoted(&name)));
    header.begin("row", sink)?;
    let mut angles = Angles {
        columns: header.angle_columns(),
        has_times: false,
    };
    each_row(&mut workbook, &name, &mut angles, |number, row| {
        let mut row = row.clone();
        row.resize(header.width());
        header.emit(number, &row, sink).map(ControlFlow::Continue)
    })?;
    if angles.has_times {
        sink.report().positions += ", with times read as degrees, minutes and seconds";
        sink.report().mark_corrected();
    }
    Ok(())
}

fn read(mut archive: Archive, sink: &mut dyn Sink) -> Fallible {
    check_size(&mut archive.zip)?;
    // The parser indexes by what the workbook claims, and a damaged one can make it panic.
    catch_unwind(AssertUnwindSafe(|| {
        read_workbook(archive.zip.into_inner(), sink)
    }))
    .unwrap_or_else(|_| Err(Problem("the workbook is damaged".into())))
}
