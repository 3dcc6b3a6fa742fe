//! Results as rows and columns, and their forms for programs: CSV and JSON.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::error::invalid;
use crate::{Decibels, Estimate, Probability, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::number;

/// One value of a table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, from = "Value")]
#[non_exhaustive]
pub enum Cell {
    /// No value.
    Blank,
    /// True or false.
    Flag(bool),
    /// A whole number.
    Count(u64),
    /// Always finite, as JSON needs; infinity is the text `inf`.
    Number(f64),
    /// Any other value.
    Text(String),
}

impl Cell {
    /// The value, if it is a count or a finite number.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Number(value) => Some(value),
            _ => None,
        }
    }

    /// The value as CSV has it, with every digit.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Blank => "".into(),
            Self::Flag(flag) => flag.to_string().into(),
            Self::Count(count) => count.to_string().into(),
            Self::Number(value) => number::full(*value).into(),
            Self::Text(text) => text.into(),
        }
    }
}

macro_rules! cell_from {
    ($($type:ty: $value:ident => $cell:expr;)*) => {
        $(impl From<$type> for Cell {
            fn from($value: $type) -> Self {
                $cell
            }
        })*
    };
}

/// Far faster than letting serde try each variant in turn, which a study would feel.
impl From<Value> for Cell {
    fn from(value: Value) -> Self {
        match value {
            Value::Bool(flag) => Self::Flag(flag),
            Value::Number(number) => number
                .as_u64()
                .map_or_else(|| number.as_f64().into(), Self::Count),
            Value::String(text) => Self::Text(text),
            _ => Self::Blank,
        }
    }
}

cell_from! {
    f64: value => match value {
        _ if value.is_finite() => Self::Number(value),
        _ if value.is_nan() => Self::Blank,
        _ => Self::Text(value.to_string()),
    };
    u64: count => Self::Count(count);
    u32: count => Self::Count(count.into());
    usize: count => Self::Count(count as u64);
    bool: flag => Self::Flag(flag);
    String: text => Self::Text(text);
    &str: text => Self::Text(text.into());
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}

/// One row, built column by column.
#[derive(Debug, Clone, Default)]
pub(crate) struct Record(Vec<(Cow<'static, str>, Cell)>);

impl Record {
    /// Each column with its cell.
    #[cfg(feature = "figures")]
    pub(crate) fn cells(&self) -> impl Iterator<Item = (&str, &Cell)> {
        self.0.iter().map(|(column, cell)| (&column[..], cell))
    }

    pub fn with(mut self, column: &'static str, value: impl Into<Cell>) -> Self {
        self.0.push((column.into(), value.into()));
        self
    }

    pub fn with_if(self, wanted: bool, column: &'static str, value: impl Into<Cell>) -> Self {
        if wanted {
            self.with(column, value)
        } else {
            self
        }
    }

    /// The mean, and its standard error as `{column}_se`.
    pub fn with_estimate(
        self,
        column: &'static str,
        estimate: impl Into<Option<Estimate>>,
    ) -> Self {
        let estimate = estimate.into();
        let mut record = self.with(column, estimate.map(Estimate::mean));
        record.0.push((
            format!("{column}_se").into(),
            estimate.map(Estimate::standard_error).into(),
        ));
        record
    }

    /// Only a link with interference has the column.
    pub fn with_min_sinr(self, min_sinr: Option<Decibels>) -> Self {
        self.with_if(min_sinr.is_some(), "min_sinr", min_sinr.map(|own| own.0))
    }

    pub fn with_miss(self, miss: Probability) -> Self {
        self.with_estimate("miss", miss.estimate())
            .with("miss_upper", miss.upper())
            .with("miss_resolved", miss.is_resolved())
    }
}

/// Results as rows under named columns.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    /// The names of the columns.
    pub columns: Vec<String>,
    /// Each row has one cell for each column.
    pub rows: Vec<Vec<Cell>>,
}

impl FromIterator<Record> for Table {
    /// All records must have the same columns.
    fn from_iter<I: IntoIterator<Item = Record>>(records: I) -> Self {
        let mut table = Self::default();
        for Record(cells) in records {
            if table.rows.is_empty() {
                table.columns = cells.iter().map(|(column, _)| column.to_string()).collect();
            }
            table
                .rows
                .push(cells.into_iter().map(|(_, cell)| cell).collect());
        }
        table
    }
}

impl Table {
    /// The cells of a column, from the top.
    ///
    /// # Errors
    /// Fails if there is no such column.
    pub fn column(&self, name: &str) -> Result<impl Iterator<Item = &Cell>> {
        let at = self
            .columns
            .iter()
            .position(|column| column == name)
            .ok_or_else(|| {
                invalid!(
                    "there is no column '{name}' among {}",
                    self.columns.join(", ")
                )
            })?;
        Ok(self
            .rows
            .iter()
            .map(move |row| row.get(at).unwrap_or(&Cell::Blank)))
    }

    /// A column as numbers, infinite ones included; `None` where a cell is blank or text.
    ///
    /// # Errors
    /// Fails if there is no such column.
    pub fn numbers(&self, name: &str) -> Result<Vec<Option<f64>>> {
        let number = |cell: &Cell| {
            cell.number()
                .or((cell.text() == "inf").then_some(f64::INFINITY))
        };
        Ok(self.column(name)?.map(number).collect())
    }

    pub(crate) fn has(&self, column: &str) -> bool {
        self.columns.iter().any(|name| name == column)
    }

    /// Blank if there is no such column.
    pub(crate) fn cell<'a>(&self, row: &'a [Cell], column: &str) -> &'a Cell {
        self.columns
            .iter()
            .position(|name| name == column)
            .and_then(|at| row.get(at))
            .unwrap_or(&Cell::Blank)
    }

    /// The upper bound that stands for a row's miss, if that was too rare to be sampled.
    pub(crate) fn miss_bound(&self, row: &[Cell]) -> Option<f64> {
        self.cell(row, "miss_upper")
            .number()
            .filter(|_| *self.cell(row, "miss_resolved") == Cell::Flag(false))
    }

    /// Whether a column has more than one value.
    pub(crate) fn varies(&self, column: &str) -> bool {
        self.rows
            .windows(2)
            .any(|pair| self.cell(&pair[0], column) != self.cell(&pair[1], column))
    }

    /// Writes CSV with every digit. Text that a spreadsheet would run gets an apostrophe before it.
    ///
    /// # Errors
    /// Fails if `out` does.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        write_csv(
            out,
            &self.columns,
            self.rows.iter().map(|row| row.iter().map(Cell::text)),
        )
    }

    /// Writes a JSON array with one object for each row.
    ///
    /// # Errors
    /// Fails if `out` does.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        out.write_all(b"[")?;
        for (index, row) in self.rows.iter().enumerate() {
            let members = self
                .columns
                .iter()
                .zip(row)
                .map(|(column, cell)| Ok((column.clone(), serde_json::to_value(cell)?)));
            let object: serde_json::Map<_, _> = members.collect::<io::Result<_>>()?;
            write!(
                out,
                "{}\n  {}",
                if index == 0 { "" } else { "," },
                Value::from(object)
            )?;
        }
        out.write_all(b"\n]\n")
    }
}

/// Text that a spreadsheet would run as a formula gets an apostrophe before it. A plain number is
/// left alone.
fn defused(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula
        && !text
            .replace(',', ".")
            .parse::<f64>()
            .is_ok_and(f64::is_finite)
    {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

pub fn write_csv<R: IntoIterator<Item: AsRef<str>>>(
    out: impl Write,
    columns: &[impl AsRef<str>],
    mut rows: impl Iterator<Item = R>,
) -> io::Result<()> {
    let mut csv = CsvWriter::new(out, columns)?;
    rows.try_for_each(|row| csv.row(row))?;
    csv.finish()
}

/// Writes rows as they come, with every text defused. Every CSV of the program goes through here.
pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W, columns: &[impl AsRef<str>]) -> io::Result<Self> {
        let mut csv = Self(
            csv::WriterBuilder::new()
                .buffer_capacity(1 << 16)
                .from_writer(out),
        );
        csv.row(columns).map(|()| csv)
    }

    pub fn row(&mut self, texts: impl IntoIterator<Item: AsRef<str>>) -> io::Result<()> {
        let fields = texts
            .into_iter()
            .try_for_each(|text| self.0.write_field(defused(text.as_ref()).as_bytes()));
        // The conversion that csv offers hides the kind of an I/O error, and a closed pipe must be
        // known as one.
        fields
            .and_then(|()| self.0.write_record(None::<&[u8]>))
            .map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}
