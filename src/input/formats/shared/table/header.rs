//! The header of a table, which makes records of the rows below it.

use std::borrow::Cow;
use std::cell::Cell;

use super::locator::{Locator, plain_position};
use super::row::Row;
use crate::input::containers::text::STRAY_BYTES;
use crate::input::crs::name::Crs;
use crate::input::problem::Fallible;
use crate::input::records::shape::{ParsedShape, Position, Shape};
use crate::input::records::sink::{Sink, TableRow};

/// What a spreadsheet writes before the sums of its columns.
const TOTALS: [&str; 6] = ["total", "totals", "sum", "summe", "gesamt", "grand total"];

#[inline]
fn is_total(row: &Row) -> bool {
    let first = row.get(0);
    TOTALS
        .iter()
        .any(|word| first.eq_ignore_ascii_case(word.as_bytes()))
}

/// What any thread needs to know of a header, to read the rows that have nothing unusual.
#[derive(Clone, Copy)]
pub(crate) struct PlainRows {
    width: usize,
    columns: [usize; 2],
}

impl PlainRows {
    /// `None` if the row needs a closer look.
    #[inline]
    pub(crate) fn position(self, row: &Row) -> Option<Position> {
        plain_position(row, self.columns).filter(|_| row.len() == self.width && !is_total(row))
    }
}

/// How well a header explains the sampled rows. Earlier fields count first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    /// The rows to which it gives a position.
    pub usable_rows: usize,
    rows_of_its_width: usize,
    /// Its width if no row is usable: the widest header makes for the clearest message.
    width_if_unusable: usize,
}

#[derive(Default)]
pub(crate) struct Header {
    /// The rows to pass over, the header included. Blank ones do not count.
    pub(super) skip: usize,
    pub(super) columns: Vec<String>,
    /// `None` if the table is not read for positions.
    pub(super) locator: Option<Locator>,
    /// Whether a short row would shift its fields, as it does between spaces.
    pub(super) exact_width: bool,
    pub score: Score,
    /// Whether it explains every sampled row, so that no other header need be tried.
    pub explains_all: bool,
    /// Whether the row that seemed to be the header is data.
    pub(super) first_row_is_data: bool,
    /// The rows above the header that look like data.
    pub(super) data_above: usize,
}

impl Header {
    /// Sets the score from the sampled rows below the header.
    pub(super) fn judge_by(&mut self, rows: &[Row]) {
        let usable_rows = rows.iter().filter(|row| self.shape(row).is_ok()).count();
        let rows_of_its_width = rows.iter().filter(|row| row.len() == self.width()).count();
        self.score = Score {
            usable_rows,
            rows_of_its_width,
            width_if_unusable: if usable_rows == 0 { self.width() } else { 0 },
        };
        self.explains_all =
            !rows.is_empty() && usable_rows == rows.len() && rows_of_its_width == rows.len();
    }

    pub(crate) fn width(&self) -> usize {
        self.columns.len()
    }

    /// The columns that each hold a whole longitude or latitude.
    pub(crate) fn angle_columns(&self) -> Vec<usize> {
        self.locator.as_ref().map_or(vec![], Locator::angle_columns)
    }

    /// Tells the sink of the columns and the coordinate system. Messages call a row `noun`.
    pub(crate) fn begin(&self, noun: &'static str, sink: &mut dyn Sink) -> Fallible {
        if self.first_row_is_data {
            sink.report().mark_corrected();
        }
        if self.data_above > 0 {
            let count = self.data_above;
            let warning = format!("rows above the header are left out; {count} look like data");
            sink.report().warnings.push(warning);
        }
        self.announce_positions(sink)?;
        sink.begin_table(noun, &self.columns)
    }

    /// Tells the sink where the positions are, and in which coordinate system.
    pub(crate) fn announce_positions(&self, sink: &mut dyn Sink) -> Fallible {
        if let Some(locator) = &self.locator {
            // The sample has rows that the filters will leave out.
            locator.has_corrected.set(false);
            sink.report().warnings.extend(locator.warning.clone());
            sink.report().positions = locator.describe(&self.columns);
            sink.settle_crs(
                locator.declared,
                if locator.angular {
                    Crs::WGS84
                } else {
                    Crs::Planar
                },
            )?;
        }
        Ok(())
    }

    pub(crate) fn shape(&self, row: &Row) -> ParsedShape {
        let expected = self.columns.len();
        if row.len() != expected && (self.exact_width || row.width() > expected) {
            let cause = if self.exact_width {
                "a space in a value"
            } else {
                "an unquoted separator in a value"
            };
            return Err(format!(
                "it has {} fields where the header has {expected} ({cause}?)",
                row.len()
            ));
        }
        if is_total(row) {
            return Err("it is a row of totals".into());
        }
        self.locator
            .as_ref()
            .map_or(Ok(Shape::EMPTY), |locator| locator.locate(row))
    }

    /// `None` until the header has been passed, and if positions are no two plain numbers.
    pub(crate) fn plain_rows(&self) -> Option<PlainRows> {
        let columns = self.locator.as_ref()?.plain_columns()?;
        (self.skip == 0).then_some(PlainRows {
            width: self.width(),
            columns,
        })
    }

    /// Takes every row of the table in turn, from the top.
    pub(crate) fn emit(&mut self, number: u64, row: &Row, sink: &mut dyn Sink) -> Fallible {
        if row.is_blank() {
            return Ok(());
        }
        if self.skip > 0 {
            self.skip -= 1;
            return Ok(());
        }
        self.emit_data(number, row, sink)
    }

    /// Takes a row below the header.
    #[inline]
    pub(crate) fn emit_data(&self, number: u64, row: &Row, sink: &mut dyn Sink) -> Fallible {
        let record = DataRow {
            header: self,
            row,
            has_stray_bytes: Cell::new(false),
        };
        sink.row(number, &record)?;
        if self
            .locator
            .as_ref()
            .is_some_and(|locator| locator.has_corrected.get())
        {
            sink.report().mark_corrected();
        }
        if record.has_stray_bytes.get() {
            let warnings = &mut sink.report().warnings;
            if !warnings.iter().any(|warning| warning == STRAY_BYTES) {
                warnings.push(STRAY_BYTES.into());
            }
        }
        Ok(())
    }
}

/// A row below its header.
struct DataRow<'a> {
    header: &'a Header,
    row: &'a Row,
    /// Whether a field that the sink asked for was not UTF-8.
    has_stray_bytes: Cell<bool>,
}

impl TableRow for DataRow<'_> {
    fn text(&self, column: usize) -> Cow<'_, str> {
        let text = self.row.text(column);
        if matches!(text, Cow::Owned(_)) {
            self.has_stray_bytes.set(true);
        }
        text
    }

    fn shape(&self) -> ParsedShape {
        self.header.shape(self.row)
    }
}
