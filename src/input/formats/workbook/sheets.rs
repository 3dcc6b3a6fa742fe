//! The cells of a sheet as rows of text, whatever the kind of workbook.

use std::io::{Read, Seek};
use std::ops::ControlFlow;

use calamine::{Data, ExcelDateTime, Reader, Sheets};

use super::durations::TimeUnit;
use super::merged::MergedCells;
use crate::input::formats::shared::table::row::Row;
use crate::input::limits::MAX_COLUMNS;
use crate::input::problem::{Fallible, stop};

const SECONDS_PER_DAY: f64 = 86_400.0;

/// Turns cells into text.
#[derive(Default)]
pub(super) struct CellText {
    /// The columns whose times are angles.
    pub angle_columns: Vec<usize>,
    /// Whether any time was read as an angle, and whether any as a date or a time.
    pub has_angles: bool,
    pub has_dates: bool,
}

/// As ISO 8601 writes a date, a date with its time, or a time alone.
fn time_text(time: &ExcelDateTime) -> String {
    if time.is_duration() || time.as_f64() < 1.0 {
        let seconds = (time.as_f64() * SECONDS_PER_DAY * 1e3).round() / 1e3;
        let (hours, minutes) = (
            (seconds / 3600.0).floor(),
            (seconds % 3600.0 / 60.0).floor(),
        );
        return format!("{hours:02}:{minutes:02}:{:06.3}", seconds % 60.0).replace(".000", "");
    }
    match time.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, milli) => {
            let text =
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}");
            text.replace(".000", "")
        }
    }
}

impl CellText {
    /// `format` is the cell's number format, where the kind of workbook gives it.
    fn of(&mut self, value: &Data, column: usize, format: Option<&str>) -> String {
        let Data::DateTime(time) = value else {
            return value.to_string();
        };
        if !self.angle_columns.contains(&column) {
            self.has_dates = true;
            return time_text(time);
        }
        match format.map(TimeUnit::of_format) {
            Some(Some(unit)) => {
                self.has_angles = true;
                unit.angle_text(time.as_f64())
            }
            Some(None) => value.to_string(),
            // Only the format says whether the degrees became hours or minutes.
            None => "a time, which is read only in .xlsx".into(),
        }
    }
}

/// Gathers cells, which come from the top left, into rows.
struct Rows<V> {
    merged: MergedCells,
    row: Row,
    index: u32,
    visit: V,
}

impl<V: FnMut(u64, &Row) -> Fallible<ControlFlow<()>>> Rows<V> {
    fn finish(&mut self) -> Fallible<ControlFlow<()>> {
        (self.visit)(
            u64::from(self.index) + 1,
            &self.merged.fill(self.index, &self.row),
        )
    }

    fn add(&mut self, index: u32, column: usize, text: &str) -> Fallible<ControlFlow<()>> {
        if index != self.index {
            if self.finish()?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.row.clear();
            self.index = index;
        }
        if column >= MAX_COLUMNS {
            stop!("a row has more than the limit of {MAX_COLUMNS} columns");
        }
        self.row.resize(self.row.len().max(column));
        self.row.push(text.as_bytes());
        Ok(ControlFlow::Continue(()))
    }
}

/// Visits the rows of a sheet with their numbers. A sheet of an xlsx file is never held whole.
pub(super) fn each_row<R: Read + Seek>(
    workbook: &mut Sheets<R>,
    sheet: &str,
    texts: &mut CellText,
    visit: impl FnMut(u64, &Row) -> Fallible<ControlFlow<()>>,
) -> Fallible {
    let merged = MergedCells::new(match workbook {
        Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(sheet)?,
        Sheets::Xlsb(workbook) => workbook.merge_cells_by_sheet_name(sheet)?,
        Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(sheet)?,
        Sheets::Ods(_) => vec![],
    });
    let mut rows = Rows {
        merged,
        row: Row::default(),
        index: 0,
        visit,
    };
    if let Sheets::Xlsx(workbook) = workbook {
        let mut cells = workbook.worksheet_cells_reader(sheet)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let (index, column) = cell.get_position();
            let format = cells
                .styles()
                .get(style)
                .and_then(|style| style.number_format.as_ref());
            let format = format.map_or("", |format| &format.format_code);
            let text = texts.of(
                &cell.get_value().clone().into(),
                column as usize,
                Some(format),
            );
            if rows.add(index, column as usize, &text)?.is_break() {
                return Ok(());
            }
        }
    } else {
        let range = workbook.worksheet_range(sheet)?;
        let (top, left) = range.start().unwrap_or_default();
        for (down, across, value) in range.used_cells() {
            let column = left as usize + across;
            if rows
                .add(top + down as u32, column, &texts.of(value, column, None))?
                .is_break()
            {
                return Ok(());
            }
        }
    }
    rows.finish().map(drop)
}
