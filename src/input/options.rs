//! [`ReadOptions`], which say how to read a file, and the types of their values with their forms as
//! text. The flags that fill them are declared in `scenario/settings.rs`.

use std::fmt;
use std::str::FromStr;

use super::bounds::Bounds;
use super::crs::name::Crs;
use crate::error::invalid;
use crate::{Error, Metres, Result};

/// How to read a file. The default leaves everything to the reader.
///
/// ```
/// use cachescape::input::{Crs, Merge, ReadOptions};
///
/// let options = ReadOptions::default()
///     .with_crs(Crs::Epsg(2154))
///     .with_columns(["east", "north"])
///     .with_merge(Merge::Off);
/// assert_eq!(options.crs, Some(Crs::Epsg(2154)));
/// assert_eq!(options.columns, ["east", "north"]);
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The coordinate system. It overrules what the file declares.
    pub crs: Option<Crs>,
    /// The position columns, by name or by number from 1: x (longitude) then y (latitude), or one
    /// column that holds both. A single name may end in `:lonlat` or `:latlon` to give the order
    /// within the field.
    pub columns: Vec<String>,
    /// Only rows that pass every filter are read.
    pub filters: Vec<Filter>,
    /// Only positions in this box are read.
    pub bbox: Option<Bounds>,
    /// Which rows become one site.
    pub merge: Merge,
    /// Refuse the file if any row has no usable position.
    pub strict: bool,
    /// The text encoding, by its WHATWG label, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The decimal mark of coordinates in metres, where `1,234` could mean two things.
    pub decimal: Option<Decimal>,
    /// The sheet of a workbook, the member of a zip archive, the layer of a GeoPackage, TopoJSON or
    /// JSON file, or the band of a raster.
    pub layer: Option<String>,
    /// The columns to keep beside the positions.
    pub keep: Keep,
    /// Whether the report gets the file's checksum, which takes a pass over every byte.
    pub checksum: bool,
    /// For clients: the column of their weights, by name or by number from 1. The default is a
    /// column named `weight`.
    pub weight_column: Option<String>,
    /// For a trace: the column that names the device. By default it is found by its name.
    pub id_column: Option<String>,
    /// For a trace: the column of times. By default it is found by its name.
    pub time_column: Option<String>,
    /// For a trace: a longer time between two positions breaks a track. See
    /// [`read_trace`](super::read_trace) for the default.
    pub longest_gap: Option<f64>,
}

impl ReadOptions {
    /// Sets [`crs`](Self::crs).
    #[must_use]
    pub fn with_crs(mut self, crs: Crs) -> Self {
        self.crs = Some(crs);
        self
    }

    /// Sets [`columns`](Self::columns).
    #[must_use]
    pub fn with_columns(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Adds one to [`filters`](Self::filters).
    #[must_use]
    pub fn with_filter(mut self, filter: Filter) -> Self {
        self.filters.push(filter);
        self
    }

    /// Sets [`bbox`](Self::bbox).
    #[must_use]
    pub fn with_bbox(mut self, bbox: Bounds) -> Self {
        self.bbox = Some(bbox);
        self
    }

    /// Sets [`merge`](Self::merge).
    #[must_use]
    pub fn with_merge(mut self, merge: Merge) -> Self {
        self.merge = merge;
        self
    }

    /// Sets [`strict`](Self::strict).
    #[must_use]
    pub fn with_strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Sets [`encoding`](Self::encoding).
    #[must_use]
    pub fn with_encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Sets [`decimal`](Self::decimal).
    #[must_use]
    pub fn with_decimal(mut self, decimal: Decimal) -> Self {
        self.decimal = Some(decimal);
        self
    }

    /// Sets [`layer`](Self::layer).
    #[must_use]
    pub fn with_layer(mut self, layer: impl Into<String>) -> Self {
        self.layer = Some(layer.into());
        self
    }

    /// Sets [`keep`](Self::keep).
    #[must_use]
    pub fn with_keep(mut self, keep: Keep) -> Self {
        self.keep = keep;
        self
    }

    /// Sets [`weight_column`](Self::weight_column).
    #[must_use]
    pub fn with_weight_column(mut self, column: impl Into<String>) -> Self {
        self.weight_column = Some(column.into());
        self
    }

    /// Sets [`id_column`](Self::id_column).
    #[must_use]
    pub fn with_id_column(mut self, column: impl Into<String>) -> Self {
        self.id_column = Some(column.into());
        self
    }

    /// Sets [`time_column`](Self::time_column).
    #[must_use]
    pub fn with_time_column(mut self, column: impl Into<String>) -> Self {
        self.time_column = Some(column.into());
        self
    }

    /// Sets [`longest_gap`](Self::longest_gap).
    #[must_use]
    pub fn with_longest_gap(mut self, gap: f64) -> Self {
        self.longest_gap = Some(gap);
        self
    }

    /// Sets [`checksum`](Self::checksum).
    #[must_use]
    pub fn with_checksum(mut self, checksum: bool) -> Self {
        self.checksum = checksum;
        self
    }
}

/// Passes the rows in which a column has one of some values. Letter case and outer spaces do not
/// count.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Filter {
    pub(crate) column: String,
    pub(super) values: Vec<String>,
}

impl Filter {
    /// A filter on `column`. Filters on the same column pool their values.
    pub fn new(
        column: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            column: column.into(),
            values: values.into_iter().map(Into::into).collect(),
        }
    }
}

impl FromStr for Filter {
    type Err = Error;

    /// Reads `COLUMN=VALUE` or `COLUMN=VALUE,VALUE`. A comma within a value is written `\,`.
    ///
    /// # Errors
    ///
    /// Fails if the text has no `=`.
    fn from_str(text: &str) -> Result<Self> {
        let (column, values) = text
            .split_once('=')
            .ok_or_else(|| invalid!("'{text}' is not COLUMN=VALUE"))?;
        let values = values.replace("\\,", "\0");
        Ok(Self::new(
            column.trim(),
            values
                .split(',')
                .map(|value| value.trim().replace('\0', ",")),
        ))
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values: Vec<String> = self
            .values
            .iter()
            .map(|value| value.replace(',', "\\,"))
            .collect();
        write!(f, "{}={}", self.column, values.join(","))
    }
}

/// Which rows become one site.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Merge {
    /// None: every row is a site.
    Off,
    /// Those at equal coordinates.
    #[default]
    Equal,
    /// Those within this distance of a group's first member from the west. The site is the group's
    /// centroid.
    Within(Metres),
}

impl FromStr for Merge {
    type Err = Error;

    /// Reads `off` or a distance.
    ///
    /// # Errors
    ///
    /// Fails on any other text.
    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("off") {
            return Ok(Self::Off);
        }
        let distance: Metres = text.parse()?;
        Ok(if distance.get() == 0.0 {
            Self::Equal
        } else {
            Self::Within(distance)
        })
    }
}

impl fmt::Display for Merge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => f.write_str("off"),
            Self::Equal => f.write_str("0"),
            Self::Within(distance) => distance.get().fmt(f),
        }
    }
}

/// The decimal mark. The other of the two groups thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl FromStr for Decimal {
    type Err = Error;

    /// Reads `point` or `comma`, or the mark itself.
    ///
    /// # Errors
    ///
    /// Fails on any other text.
    fn from_str(text: &str) -> Result<Self> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(invalid!("'{text}' is not a decimal mark: point or comma")),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Point {
            "point"
        } else {
            "comma"
        })
    }
}

/// The columns to keep beside the positions. Text takes far more memory than positions do.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// None.
    #[default]
    Nothing,
    /// These, where the file has them.
    Columns(Vec<String>),
    /// All.
    All,
}
