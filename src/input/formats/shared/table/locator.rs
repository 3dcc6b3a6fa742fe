//! Reading the position of a row from the columns that hold it.

use std::cell::Cell;

use super::row::Row;
use crate::input::crs::name::Crs;
use crate::input::fields::numbers::{Axis, angle, bare_number, number, pair};
use crate::input::fields::signs::{joined, with_sign_first};
use crate::input::options::Decimal;
use crate::input::problem::quoted;
use crate::input::records::shape::{ParsedShape, Position, Shape, has_text_after_wkt};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum PositionColumns {
    /// For x and for y: one column, or those of the degrees, minutes, seconds and hemisphere.
    Columns([Vec<usize>; 2]),
    /// Both coordinates in one field.
    Pair { column: usize, first: Axis },
    /// WKT or GeoJSON in one field.
    Geometry(usize),
}

/// Where and how the rows of a table give their positions.
#[derive(Debug, Clone)]
pub(crate) struct Locator {
    pub source: PositionColumns,
    /// Whether the coordinates are degrees.
    pub angular: bool,
    pub decimal: Decimal,
    /// Whether the longitudes count westwards, and the latitudes southwards.
    pub backwards: [bool; 2],
    /// The coordinate system that the fields themselves name.
    pub declared: Option<Crs>,
    pub warning: Option<String>,
    /// Whether a row has had a sign out of place, or text after its geometry.
    pub has_corrected: Cell<bool>,
}

#[inline]
pub(super) fn plain_position(row: &Row, [x, y]: [usize; 2]) -> Option<Position> {
    Some([bare_number(row.get(x))?, bare_number(row.get(y))?])
}

impl Locator {
    /// One that reads degrees, until more is known.
    pub(crate) fn new(source: PositionColumns) -> Self {
        Self {
            source,
            angular: true,
            decimal: Decimal::Point,
            backwards: [false; 2],
            declared: None,
            warning: None,
            has_corrected: Cell::new(false),
        }
    }

    /// The columns that each hold a whole longitude or latitude.
    pub(crate) fn angle_columns(&self) -> Vec<usize> {
        match &self.source {
            PositionColumns::Columns([x, y]) if self.angular => vec![x[0], y[0]],
            _ => vec![],
        }
    }

    /// Whether a row has a position, or the numbers of a broken geometry, as no header has.
    pub(crate) fn finds_data_in(&self, row: &Row) -> bool {
        let is_located = self.locate(row).is_ok_and(|shape| shape.first().is_some());
        let PositionColumns::Geometry(column) = self.source else {
            return is_located;
        };
        let text = row.text(column);
        let numbers = text
            .split([' ', ',', '(', ')'])
            .filter(|word| word.parse::<f64>().is_ok());
        is_located || (Shape::from_text(&text).is_some() && numbers.count() >= 2)
    }

    pub(crate) fn describe(&self, columns: &[String]) -> String {
        let names = |indices: &[usize]| {
            indices
                .iter()
                .map(|&at| quoted(&columns[at]))
                .collect::<Vec<_>>()
                .join(" + ")
        };
        match &self.source {
            PositionColumns::Columns([x, y]) if self.angular => {
                format!("longitude in {}, latitude in {}", names(x), names(y))
            }
            PositionColumns::Columns([x, y]) => format!("x in {}, y in {}", names(x), names(y)),
            PositionColumns::Pair {
                column,
                first: Axis::Lat,
            } => format!("latitude, then longitude in {}", names(&[*column])),
            PositionColumns::Pair { column, .. } => {
                format!("longitude, then latitude in {}", names(&[*column]))
            }
            PositionColumns::Geometry(column) => format!("geometry in {}", names(&[*column])),
        }
    }

    fn coordinate(&self, text: &str, axis: Axis) -> Result<f64, String> {
        let moved = with_sign_first(text);
        self.has_corrected
            .update(|before| before || moved.is_some());
        let signed = moved.as_deref().unwrap_or(text);
        let value = if self.angular {
            angle(signed, axis)
        } else {
            number(signed, self.decimal)
        };
        let value = value.map(|value| {
            if self.backwards[axis as usize] && !text.contains(['N', 'E']) {
                -value.abs()
            } else {
                value
            }
        });
        value.ok_or_else(|| match (text.trim(), self.angular, axis) {
            (text, true, Axis::Lon) if angle(&text.replace('O', "W"), axis).is_some() => {
                format!(
                    "the O of {} is west in some languages and east in others; write W or E",
                    quoted(text)
                )
            }
            ("", ..) => "the position is blank".into(),
            (_, true, Axis::Lon) => format!("{} is not a longitude", quoted(text)),
            (_, true, Axis::Lat) => format!("{} is not a latitude", quoted(text)),
            _ => format!("{} is not a number", quoted(text)),
        })
    }

    /// The columns of x and y, if plain numbers in them are the position as they stand.
    #[inline]
    pub(super) fn plain_columns(&self) -> Option<[usize; 2]> {
        match (&self.source, self.decimal, self.backwards) {
            (PositionColumns::Columns([x, y]), Decimal::Point, [false, false]) => {
                (x.len() == 1 && y.len() == 1).then(|| [x[0], y[0]])
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn locate(&self, row: &Row) -> ParsedShape {
        // Two plain numbers are what nearly every row of a large file has.
        if let Some(position) = self.plain_columns().and_then(|at| plain_position(row, at)) {
            return Ok(Shape::Point(position));
        }
        self.locate_any(row)
    }

    fn locate_any(&self, row: &Row) -> ParsedShape {
        match &self.source {
            PositionColumns::Columns([x, y]) => {
                let text = |columns: &[usize]| match columns {
                    [column] => row.text(*column),
                    // Without its degrees, a row's minutes must not pass for them.
                    [degrees, ..] if row.text(*degrees).is_empty() => "".into(),
                    _ => joined(
                        &columns
                            .iter()
                            .map(|&column| row.text(column))
                            .collect::<Vec<_>>(),
                    )
                    .into(),
                };
                Ok(Shape::Point([
                    self.coordinate(&text(x), Axis::Lon)?,
                    self.coordinate(&text(y), Axis::Lat)?,
                ]))
            }
            PositionColumns::Pair { column, first } => {
                let text = row.text(*column);
                let (a, b) = pair(&text)
                    .ok_or_else(|| format!("{} is not two coordinates", quoted(&text)))?;
                let (x, y) = if *first == Axis::Lon { (a, b) } else { (b, a) };
                Ok(Shape::Point([
                    self.coordinate(x, Axis::Lon)?,
                    self.coordinate(y, Axis::Lat)?,
                ]))
            }
            PositionColumns::Geometry(column) => match row.text(*column) {
                text if text.is_empty() => Ok(Shape::EMPTY),
                text => {
                    self.has_corrected
                        .update(|before| before || has_text_after_wkt(&text));
                    Shape::from_text(&text)
                        .unwrap_or_else(|| Err(format!("{} is no geometry", quoted(&text))))
                }
            },
        }
    }
}
