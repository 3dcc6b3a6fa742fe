//! Excel workbooks.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Read, Seek};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Reader, SheetType, Xlsx};
use zip::ZipArchive;

use super::collector::Collector;
use super::durations::TimeUnit;
use super::header::{Header, SAMPLE_ROWS, Style};
use super::names::folded;
use super::row::Row;
use super::{Cause, MAX_COLUMNS, MAX_UNPACKED_BYTES, Reading, listed, quoted, stop};

/// Refuses a workbook that unpacks too far, by its declared sizes and then by its true ones.
fn check_size<R: Read + Seek>(archive: &mut ZipArchive<R>) -> Reading {
    let too_large = || {
        Cause(format!(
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

/// Visits the rows of a sheet with their numbers, without holding the sheet.
fn each_row<R: Read + Seek>(
    workbook: &mut Xlsx<R>,
    sheet: &str,
    angles: &mut Angles,
    mut visit: impl FnMut(u64, &Row) -> Reading<ControlFlow<()>>,
) -> Reading {
    // A cell that is merged downwards holds its value in every row that it covers.
    let mut merges = workbook.merge_cells_by_sheet_name(sheet)?;
    merges.retain(|merge| merge.start.0 < merge.end.0 && (merge.start.1 as usize) < MAX_COLUMNS);
    merges.sort_by_key(|merge| Reverse(merge.start.0));
    let mut covering: BTreeMap<usize, (u32, Vec<u8>)> = BTreeMap::new();
    let mut finish = |number: u32, row: &Row| {
        while let Some(merge) = merges.pop_if(|merge| merge.start.0 <= number) {
            let column = merge.start.1 as usize;
            covering.extend(
                (merge.start.0 == number)
                    .then(|| (column, (merge.end.0, row.get(column).to_vec()))),
            );
        }
        covering.retain(|_, (last, _)| *last >= number);
        let (mut filled, width) = (
            Row::default(),
            covering.keys().last().map_or(0, |last| last + 1),
        );
        (0..row.len().max(width)).for_each(|column| {
            filled.push(
                covering
                    .get(&column)
                    .map_or(row.get(column), |(_, value)| value),
            )
        });
        visit(u64::from(number) + 1, &filled)
    };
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

fn read_sheets<R: Read + Seek>(source: R, collector: &mut Collector) -> Reading {
    let mut workbook = Xlsx::new(source)?;
    let sheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut sheets: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    if let Some(layer) = collector.take_layer() {
        let all = listed(&sheets);
        sheets.retain(|sheet| folded(sheet) == folded(&layer));
        if sheets.is_empty() {
            stop!("`layer` {}: no such sheet among {all}", quoted(&layer));
        }
    }
    let (mut found, mut trouble) = (vec![], None);
    for sheet in sheets {
        let mut rows = vec![];
        each_row(&mut workbook, &sheet, &mut Angles::default(), |_, row| {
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
        match Header::find(
            &rows,
            Style {
                spaced: false,
                usual_decimal: None,
            },
            collector,
        ) {
            Ok(Some(header)) => found.push((sheet, header)),
            Ok(None) if rows.is_empty() => {}
            Ok(None) => trouble = trouble.or(Some(Header::missing(&rows, collector))),
            Err(cause) => trouble = Some(cause),
        }
    }
    if found.iter().any(|(_, header)| header.score.0 > 0) {
        found.retain(|(_, header)| header.score.0 > 0);
    }
    if found.len() > 1 {
        stop!(
            "the sheets {} all hold data; choose one with `layer`",
            listed(found.iter().map(|(sheet, _)| sheet))
        );
    }
    let (sheet, mut header) = found
        .pop()
        .ok_or_else(|| trouble.unwrap_or(Cause("it is empty".into())))?;
    collector.describe(&format!("xlsx, sheet {}", quoted(&sheet)));
    collector.unit = "row";
    header.begin(collector)?;
    let mut angles = Angles {
        columns: header.angle_columns(),
        has_times: false,
    };
    each_row(&mut workbook, &sheet, &mut angles, |number, row| {
        let mut row = row.clone();
        row.resize(header.width());
        header
            .row(number, &row, collector)
            .map(ControlFlow::Continue)
    })?;
    if angles.has_times {
        collector.report.positions += ", with times read as degrees, minutes and seconds";
        collector.report.mark_corrected();
    }
    Ok(())
}

pub(super) fn read<R: Read + Seek>(
    mut archive: ZipArchive<R>,
    collector: &mut Collector,
) -> Reading {
    check_size(&mut archive)?;
    // The parser indexes by what the workbook claims, and a damaged one can make it panic.
    catch_unwind(AssertUnwindSafe(|| {
        read_sheets(archive.into_inner(), collector)
    }))
    .unwrap_or_else(|_| Err(Cause("the workbook is damaged".into())))
}
