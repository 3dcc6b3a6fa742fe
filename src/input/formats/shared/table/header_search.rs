//! Finding the header of a table among its first rows.

use std::ops::RangeInclusive;

use super::header::Header;
use super::locator::Locator;
use super::position_search::find_locator;
use super::row::Row;
use super::sample::Sample;
use crate::input::containers::text::decode;
use crate::input::fields::names::find_column;
use crate::input::fields::numbers::bare_number;
use crate::input::limits::MAX_COLUMNS;
use crate::input::options::{Decimal, ReadOptions};
use crate::input::problem::{Fallible, Problem, listed, stop};
use crate::input::records::shape::Shape;
use crate::input::records::sink::{Sink, Target};

/// The rows from which a table's layout is judged: enough to outvote titles and junk rows.
pub(crate) const SAMPLE_ROWS: usize = 300;
/// The most rows above a header, which leaves most of the sample to judge it by.
const MAX_TITLE_ROWS: usize = 50;
/// The columns of OpenCelliD's exports, some of which come without a header.
const OPENCELLID_COLUMNS: &str =
    "radio mcc net area cell unit lon lat range samples changeable created updated averageSignal";
/// The last of those columns may be missing.
const OPENCELLID_WIDTHS: RangeInclusive<usize> = 13..=14;

/// What the format knows about a table, beside its rows.
#[derive(Clone, Copy, Default)]
pub(crate) struct TableStyle {
    /// Whether spaces part the fields.
    pub is_spaced: bool,
    /// The decimal mark that goes with the separator, if one does.
    pub usual_decimal: Option<Decimal>,
}

/// The header that explains most of the rows, which must not be blank. `None` if no row could be
/// one.
pub(crate) fn find_header(
    rows: &[Row],
    style: TableStyle,
    sink: &dyn Sink,
) -> Fallible<Option<Header>> {
    HeaderSearch {
        rows,
        style,
        options: sink.options(),
        target: sink.target(),
    }
    .run()
}

/// The header of rows whose columns have these names.
pub(crate) fn header_named(names: &Row, rows: &[Row], sink: &dyn Sink) -> Fallible<Header> {
    let (style, options, target) = (TableStyle::default(), sink.options(), sink.target());
    let header = HeaderSearch {
        rows,
        style,
        options,
        target,
    }
    .scored(column_names(names, false), 0)?;
    header.ok_or_else(|| why_no_header(std::slice::from_ref(names), sink))
}

/// Why no header was found among the rows.
pub(crate) fn why_no_header(rows: &[Row], sink: &dyn Sink) -> Problem {
    let widest = rows
        .iter()
        .take(MAX_TITLE_ROWS)
        .map(Row::width)
        .max()
        .unwrap_or(0);
    let Some(row) = rows.iter().find(|row| row.width() == widest) else {
        return Problem("it is empty".into());
    };
    let found = listed(column_names(row, false));
    Problem(match (sink.target(), sink.options().columns.as_slice()) {
        (Target::Table(wanted), _) => {
            format!("it needs the columns {}, and has {found}", listed(wanted))
        }
        (Target::Polygons, _) => {
            format!("no column holds polygons as WKT or GeoJSON; the columns are {found}")
        }
        (_, []) => format!(
            "no position columns found among {found}; name them with `columns` X,Y (or by number)"
        ),
        (_, given) => format!(
            "`columns` {}: no such position columns among {found}",
            listed(given)
        ),
    })
}

fn column_names(row: &Row, is_spaced: bool) -> Vec<String> {
    let mut names: Vec<String> = row
        .fields()
        .map(|name| decode(name).replace('\u{feff}', "").trim().to_string())
        .collect();
    // NumPy writes its header as a comment.
    if is_spaced && names.first().is_some_and(|first| first == "#") {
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

fn is_opencellid_data(row: &Row) -> bool {
    let radio = row.text(0).to_uppercase();
    ["GSM", "UMTS", "LTE", "NR", "CDMA"].contains(&radio.as_str())
        && OPENCELLID_WIDTHS.contains(&row.len())
        && row.text(1).parse::<u16>().is_ok()
}

/// Whether every row is one field longer than the header, and begins with a number of its own.
fn has_unnamed_index(rows: &[Row], header_width: usize) -> bool {
    let mut firsts: Vec<&[u8]> = rows.iter().map(|row| row.get(0)).collect();
    firsts.sort_unstable();
    let is_index = |first: &&[u8]| !first.is_empty() && first.iter().all(u8::is_ascii_digit);
    rows.iter().all(|row| row.len() == header_width + 1)
        && rows.iter().any(|row| row.width() > header_width)
        && firsts.iter().all(is_index)
        && firsts.windows(2).all(|pair| pair[0] != pair[1])
}

struct HeaderSearch<'a> {
    rows: &'a [Row],
    style: TableStyle,
    options: &'a ReadOptions,
    target: Target,
}

impl HeaderSearch<'_> {
    fn run(&self) -> Fallible<Option<Header>> {
        let (mut best, mut problem): (Option<Header>, Option<Problem>) = (None, None);
        // Returns whether the search is over.
        let mut consider = |columns: Vec<String>, skip: usize| {
            match self.candidate(columns, skip) {
                Ok(Some(header)) if best.as_ref().is_none_or(|best| header.score > best.score) => {
                    best = Some(header)
                }
                Ok(_) => {}
                Err(found) => problem = problem.take().or(Some(found)),
            }
            best.as_ref().is_some_and(|best| best.explains_all)
        };
        for (index, row) in self.rows.iter().enumerate().take(MAX_TITLE_ROWS + 1) {
            if row.len() > MAX_COLUMNS {
                stop!("a row has more than the limit of {MAX_COLUMNS} columns");
            }
            if is_opencellid_data(row) {
                consider(
                    OPENCELLID_COLUMNS.split(' ').map(String::from).collect(),
                    index,
                );
                break;
            }
            let mut is_over = consider(column_names(row, self.style.is_spaced), index + 1);
            if index == 0 && !self.options.columns.is_empty() && self.may_start_with_data() {
                is_over = consider(numbered(row.len()), 0);
            }
            if is_over {
                break;
            }
        }
        let is_usable = best.as_ref().is_some_and(|best| best.score.usable_rows > 0);
        match (best, problem) {
            (_, Some(problem)) if !is_usable => Err(problem),
            (Some(best), _) => self.without_losing_data(best).map(Some),
            (None, _) if self.rows.len() == 1 => self.candidate(numbered(self.rows[0].len()), 0),
            (None, _) => Ok(None),
        }
    }

    /// False if the first row is a header that `columns` suits, and has no position itself.
    fn may_start_with_data(&self) -> bool {
        let names = column_names(&self.rows[0], self.style.is_spaced);
        let header = self.candidate(names, 1).ok().flatten();
        let locator = header
            .filter(|header| header.explains_all)
            .and_then(|header| header.locator);
        let has_digits = self.rows[0]
            .fields()
            .any(|field| bare_number(field).is_some());
        has_digits || locator.is_none_or(|locator| locator.finds_data_in(&self.rows[0]))
    }

    /// This header or, if its own row is data, numbered columns from the first row of data on.
    ///
    /// Geometry and `columns` by number need no names, so any row can pass for their header.
    fn without_losing_data(&self, mut header: Header) -> Fallible<Header> {
        let Some(locator) = &header.locator else {
            return Ok(header);
        };
        let is_data = |row: &Row| locator.finds_data_in(row);
        let above = &self.rows[..header.skip];
        let first = above.iter().position(is_data);
        if let Some(first) = first.filter(|_| above.last().is_some_and(is_data)) {
            let unnamed = self.candidate(numbered(header.width()), first)?;
            // With other columns, the numbers in the header were names after all.
            let columns = |header: &Header| header.locator.as_ref().map(Locator::angle_columns);
            return Ok(
                match unnamed.filter(|unnamed| columns(unnamed) == columns(&header)) {
                    Some(unnamed) => Header {
                        first_row_is_data: true,
                        ..unnamed
                    },
                    None => header,
                },
            );
        }
        // Whole numbers are more likely years in a title, or the numbers of the columns.
        let is_precise = |row: &&Row| locator.locate(row).is_ok_and(has_decimals);
        let whole_rows = above.iter().filter(|row| row.len() == header.width());
        header.data_above = whole_rows.filter(is_precise).count();
        Ok(header)
    }

    /// The header with these names above the rows from `skip` on, if it has the needed columns.
    ///
    /// R writes an index column without a name, and without a place for one. That is believed only
    /// where reading the rows unshifted gives no decimals.
    fn candidate(&self, columns: Vec<String>, skip: usize) -> Fallible<Option<Header>> {
        let rows = &self.rows[skip..];
        let unshifted = self.scored(columns.clone(), skip);
        let gives_decimals = || match &unshifted {
            Ok(Some(Header {
                locator: Some(locator),
                ..
            })) => rows
                .iter()
                .any(|row| locator.locate(row).is_ok_and(has_decimals)),
            _ => false,
        };
        if has_unnamed_index(rows, columns.len()) && !gives_decimals() {
            return self.scored([vec![String::new()], columns].concat(), skip);
        }
        unshifted
    }

    fn scored(&self, columns: Vec<String>, skip: usize) -> Fallible<Option<Header>> {
        let rows = &self.rows[skip..];
        let has_column = |name: &&str| find_column(&columns, name).is_some();
        let locator = match self.target {
            Target::Table(needed) if needed.iter().all(has_column) => None,
            Target::Table(_) => return Ok(None),
            target => {
                let sample = Sample::new(&columns, rows, self.options, self.style.usual_decimal);
                match find_locator(&sample, target)? {
                    None => return Ok(None),
                    found => found,
                }
            }
        };
        let mut header = Header {
            skip,
            columns,
            locator,
            exact_width: self.style.is_spaced,
            ..Header::default()
        };
        header.judge_by(rows);
        Ok(Some(header))
    }
}
