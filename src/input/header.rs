//! Finding the header of a table among its first rows, and reading the rows below it.

use std::borrow::Cow;
use std::cell::Cell;

use super::collector::{Collector, Want};
use super::locator::{Locator, Sample, field, find_column};
use super::row::Row;
use super::shape::Shape;
use super::text::{STRAY_BYTES, decode};
use super::{Cause, Decimal, MAX_COLUMNS, Reading, listed, stop};

/// The rows from which a table's layout is judged.
pub(super) const SAMPLE_ROWS: usize = 300;
/// The most rows above a header.
const MAX_TITLE_ROWS: usize = 50;
/// What a spreadsheet writes before the sums of its columns.
const TOTALS: [&str; 6] = ["total", "totals", "sum", "summe", "gesamt", "grand total"];
const OPENCELLID: &str =
    "radio mcc net area cell unit lon lat range samples changeable created updated averageSignal";

pub(super) struct Header {
    /// The rows to pass over, the header included. Blank ones do not count.
    skip: usize,
    columns: Vec<String>,
    locator: Option<Locator>,
    /// Whether a short row would shift its fields, as it does between spaces.
    exact_width: bool,
    /// How many of the sampled rows it gives a position, how many of them have its width, and, if it gives none,
    /// its width: the widest header makes for the clearest message.
    pub score: (usize, usize, usize),
    /// Whether that is all of them, so that no other header need be tried.
    pub explains_all: bool,
    /// Whether the row that seemed to be the header is data.
    first_row_is_data: bool,
    /// The rows above the header that look like data.
    data_above: usize,
}

fn names(row: &Row, spaced: bool) -> Vec<String> {
    let mut names: Vec<String> = row
        .fields()
        .map(|name| decode(name).replace('\u{feff}', "").trim().to_string())
        .collect();
    // NumPy writes its header as a comment.
    if spaced && names.first().is_some_and(|first| first == "#") {
        names.remove(0);
    }
    names
}

fn has_decimals(shape: Shape) -> bool {
    shape
        .first()
        .is_some_and(|at| at.iter().all(|value| value.fract() != 0.0))
}

/// The names of the columns of a table with no header.
fn numbered(width: usize) -> Vec<String> {
    (1..=width).map(|column| column.to_string()).collect()
}

/// What `Header::find` needs to know beside the rows.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub spaced: bool,
    pub usual_decimal: Option<Decimal>,
}

impl Header {
    /// The header that explains most of the rows, which must not be blank. `None` if no row could be one.
    pub(super) fn find(rows: &[Row], style: Style, collector: &Collector) -> Reading<Option<Self>> {
        let (mut best, mut trouble): (Option<Self>, Option<Cause>) = (None, None);
        // Returns whether the search is over.
        let mut consider = |columns: Vec<String>, skip: usize| {
            match Self::with(columns, skip, rows, style, collector) {
                Ok(Some(header)) if best.as_ref().is_none_or(|best| header.score > best.score) => {
                    best = Some(header)
                }
                Ok(_) => {}
                Err(cause) => trouble = trouble.take().or(Some(cause)),
            }
            best.as_ref().is_some_and(|best| best.explains_all)
        };
        for (index, row) in rows.iter().enumerate().take(MAX_TITLE_ROWS + 1) {
            if row.len() > MAX_COLUMNS {
                stop!("a row has more than the limit of {MAX_COLUMNS} columns");
            }
            let is_radio = ["GSM", "UMTS", "LTE", "NR", "CDMA"]
                .contains(&field(row, 0).to_uppercase().as_str());
            if is_radio && (13..=14).contains(&row.len()) && field(row, 1).parse::<u16>().is_ok() {
                consider(OPENCELLID.split(' ').map(String::from).collect(), index);
                break;
            }
            let mut is_over = consider(names(row, style.spaced), index + 1);
            if index == 0 && !collector.options.columns.is_empty() {
                is_over = consider(numbered(row.len()), 0);
            }
            if is_over {
                break;
            }
        }
        match (best, trouble) {
            (best, Some(cause)) if best.as_ref().is_none_or(|best| best.score.0 == 0) => Err(cause),
            (Some(best), _) => best.keeping_data(rows, style, collector).map(Some),
            (None, _) if rows.len() == 1 => {
                Self::with(numbered(rows[0].len()), 0, rows, style, collector)
            }
            (None, _) => Ok(None),
        }
    }

    /// This header or, if its own row is data, numbered columns from the first row of data on.
    ///
    /// Geometry and `columns` by number need no names, so any row can pass for their header.
    fn keeping_data(mut self, rows: &[Row], style: Style, collector: &Collector) -> Reading<Self> {
        let Some(locator) = &self.locator else {
            return Ok(self);
        };
        let is_data = |row: &Row| locator.finds_data_in(row);
        let above = &rows[..self.skip];
        let first = above.iter().position(is_data);
        if let Some(first) = first.filter(|_| above.last().is_some_and(is_data)) {
            let header = Self::with(numbered(self.width()), first, rows, style, collector)?;
            // With other columns, the numbers in the header were names after all.
            let columns = |header: &Self| header.locator.as_ref().map(Locator::angle_columns);
            return Ok(
                match header.filter(|header| columns(header) == columns(&self)) {
                    Some(header) => Self {
                        first_row_is_data: true,
                        ..header
                    },
                    None => self,
                },
            );
        }
        // Whole numbers are more likely years in a title, or the numbers of the columns.
        let is_precise = |row: &&Row| locator.locate(row).is_ok_and(has_decimals);
        let whole_rows = above.iter().filter(|row| row.len() == self.width());
        self.data_above = whole_rows.filter(is_precise).count();
        Ok(self)
    }

    /// The columns that each hold a whole longitude or latitude.
    pub(super) fn angle_columns(&self) -> Vec<usize> {
        self.locator.as_ref().map_or(vec![], Locator::angle_columns)
    }

    fn with(
        columns: Vec<String>,
        skip: usize,
        rows: &[Row],
        style: Style,
        collector: &Collector,
    ) -> Reading<Option<Self>> {
        let rows = &rows[skip..];
        let build = |columns: Vec<String>| -> Reading<Option<Self>> {
            let sample = Sample::new(&columns, rows, &collector.options, style.usual_decimal);
            let locator = match collector.want {
                Want::Table(wanted)
                    if wanted
                        .iter()
                        .all(|name| find_column(&columns, name).is_some()) =>
                {
                    None
                }
                Want::Table(_) => return Ok(None),
                want => match Locator::find(&sample, want == Want::Polygons)? {
                    None => return Ok(None),
                    found => found,
                },
            };
            let mut header = Self {
                skip,
                columns,
                locator,
                exact_width: style.spaced,
                score: (0, 0, 0),
                explains_all: false,
                first_row_is_data: false,
                data_above: 0,
            };
            let usable = rows.iter().filter(|row| header.shape(row).is_ok()).count();
            header.score = (
                usable,
                rows.iter()
                    .filter(|row| row.len() == header.columns.len())
                    .count(),
                if usable == 0 { header.width() } else { 0 },
            );
            header.explains_all = !rows.is_empty() && header.score == (rows.len(), rows.len(), 0);
            Ok(Some(header))
        };
        // R writes an index column without a name, and without a place for one. That is believed only where every row
        // is one field longer and the first fields are distinct, and where reading the rows unshifted gives no decimals.
        let mut firsts: Vec<&[u8]> = rows.iter().map(|row| row.get(0)).collect();
        firsts.sort_unstable();
        let is_index = |first: &&[u8]| !first.is_empty() && first.iter().all(u8::is_ascii_digit);
        let is_longer = rows.iter().all(|row| row.len() == columns.len() + 1)
            && rows.iter().any(|row| row.width() > columns.len());
        let plain = build(columns.clone());
        if is_longer
            && firsts.iter().all(is_index)
            && firsts.windows(2).all(|pair| pair[0] != pair[1])
        {
            let locator = plain
                .as_ref()
                .ok()
                .and_then(|header| header.as_ref()?.locator.as_ref());
            if !locator.is_some_and(|locator| {
                rows.iter()
                    .filter_map(|row| locator.locate(row).ok())
                    .any(has_decimals)
            }) {
                return build([vec![String::new()], columns].concat());
            }
        }
        plain
    }

    /// Why no header was found among the rows.
    pub(super) fn missing(rows: &[Row], collector: &Collector) -> Cause {
        let widest = rows
            .iter()
            .take(MAX_TITLE_ROWS)
            .map(Row::width)
            .max()
            .unwrap_or(0);
        let Some(row) = rows.iter().find(|row| row.width() == widest) else {
            return Cause("it is empty".into());
        };
        let found = listed(names(row, false));
        Cause(
            match (collector.want, collector.options.columns.as_slice()) {
                (Want::Table(wanted), _) => {
                    format!("it needs the columns {}, and has {found}", listed(wanted))
                }
                (Want::Polygons, _) => {
                    format!("no column holds polygons as WKT or GeoJSON; the columns are {found}")
                }
                (_, []) => format!(
                    "no position columns found among {found}; name them with `columns` X,Y (or by number)"
                ),
                (_, given) => format!(
                    "`columns` {}: no such position columns among {found}",
                    listed(given)
                ),
            },
        )
    }

    pub(super) fn begin(&self, collector: &mut Collector) -> Reading {
        if self.first_row_is_data {
            collector.report.mark_corrected();
        }
        if self.data_above > 0 {
            let count = self.data_above;
            let warning = format!("rows above the header are left out; {count} look like data");
            collector.report.warnings.push(warning);
        }
        if let Some(locator) = &self.locator {
            // The sample has rows that the filters will leave out.
            locator.has_corrected.set(false);
            collector.report.warnings.extend(locator.warning.clone());
            collector.report.positions = locator.describe(&self.columns);
            collector.set_crs(
                locator.declared,
                if locator.angular {
                    super::Crs::WGS84
                } else {
                    super::Crs::Planar
                },
            )?;
        }
        collector.set_columns(self.columns.clone())
    }

    fn shape(&self, row: &Row) -> Result<Shape, String> {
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
        if TOTALS
            .iter()
            .any(|word| row.get(0).eq_ignore_ascii_case(word.as_bytes()))
        {
            return Err("it is a row of totals".into());
        }
        self.locator
            .as_ref()
            .map_or(Ok(Shape::EMPTY), |locator| locator.locate(row))
    }

    pub(super) fn width(&self) -> usize {
        self.columns.len()
    }

    /// Takes every row of the table in turn, from the top.
    pub(super) fn row(&mut self, line: u64, row: &Row, collector: &mut Collector) -> Reading {
        if row.is_blank() {
            return Ok(());
        }
        if self.skip > 0 {
            self.skip -= 1;
            return Ok(());
        }
        let is_recoded = Cell::new(false);
        let text = |column: usize| {
            let text = field(row, column);
            is_recoded.set(is_recoded.get() || matches!(text, Cow::Owned(_)));
            text
        };
        collector.row(line, text, || self.shape(row))?;
        if self
            .locator
            .as_ref()
            .is_some_and(|locator| locator.has_corrected.get())
        {
            collector.report.mark_corrected();
        }
        if is_recoded.get()
            && !collector
                .report
                .warnings
                .iter()
                .any(|warning| warning == STRAY_BYTES)
        {
            collector.report.warnings.push(STRAY_BYTES.into());
        }
        Ok(())
    }
}
