//! Which columns of a table hold the position, and how to read them.

mod sample;

pub(super) use sample::Sample;

use std::borrow::Cow;
use std::cell::Cell;

use super::crs::{Looks, Transform};
use super::names::{Meaning, counts_backwards, folded};
use super::numbers::{Axis, angle, bare, number, pair};
use super::row::Row;
use super::shape::{Parsed, Shape, has_text_after_wkt, srid_of};
use super::signs::{joined, with_sign_first};
use super::text::decode;
use super::{Cause, Crs, Decimal, Reading, quoted};

#[derive(Debug, Clone, PartialEq)]
enum Source {
    /// For x and for y: one column, or those of the degrees, minutes, seconds and hemisphere.
    Columns([Vec<usize>; 2]),
    /// Both coordinates in one field.
    Pair { column: usize, first: Axis },
    /// WKT or GeoJSON in one field.
    Geometry(usize),
}

#[derive(Debug, Clone)]
pub(super) struct Locator {
    source: Source,
    /// Whether the coordinates are degrees.
    pub angular: bool,
    decimal: Decimal,
    /// Whether the longitudes count westwards, and the latitudes southwards.
    backwards: [bool; 2],
    /// The coordinate system that the fields themselves name.
    pub declared: Option<Crs>,
    pub warning: Option<String>,
    /// Whether a row has had a sign out of place, or text after its geometry.
    pub has_corrected: Cell<bool>,
}

pub(super) fn field(row: &Row, column: usize) -> Cow<'_, str> {
    decode(row.get(column))
}

/// The column of a name. An exact match goes before one that differs in letter case.
pub(super) fn find_column(columns: &[String], name: &str) -> Option<usize> {
    let wanted = folded(name);
    columns
        .iter()
        .position(|column| column == name)
        .or_else(|| columns.iter().position(|column| folded(column) == wanted))
}

impl Locator {
    fn new(source: Source, angular: bool) -> Self {
        Self {
            source,
            angular,
            decimal: Decimal::Point,
            backwards: [false; 2],
            declared: None,
            warning: None,
            has_corrected: Cell::new(false),
        }
    }

    /// `None` if the header has no position columns.
    pub(super) fn find(sample: &Sample, want_polygons: bool) -> Reading<Option<Self>> {
        let stated = sample
            .options
            .crs
            .map(Transform::new)
            .transpose()?
            .map(|transform| transform.is_angular());
        let is_given = !sample.options.columns.is_empty();
        let found = if is_given {
            sample.given()?
        } else {
            sample.found(stated == Some(false), want_polygons)?
        };
        let Some((source, warning)) = found else {
            return Ok(None);
        };
        let mut locator = Self {
            warning,
            ..Self::new(source, true)
        };
        if let (Source::Columns([x, y]), true) = (&locator.source, stated != Some(false)) {
            let is_angle = |column: usize| {
                !matches!(sample.meanings[column], Some((Meaning::Plain(_), _))) || stated.is_some()
            };
            if is_angle(x[0]) && is_angle(y[0]) {
                locator.backwards = [(x, Axis::Lon), (y, Axis::Lat)]
                    .map(|(parts, axis)| counts_backwards(&sample.columns[parts[0]], axis));
                locator.source = Source::Columns([
                    sample.completed(x.clone(), Axis::Lon),
                    sample.completed(y.clone(), Axis::Lat),
                ]);
            }
        }
        let mut looks = Looks::default();
        for shape in sample
            .rows
            .iter()
            .filter_map(|row| locator.locate(row).ok())
        {
            shape.positions().for_each(|position| looks.see(position));
        }
        let evident = match &locator.source {
            Source::Columns([x, y]) => {
                let names =
                    [x[0], y[0]].map(|column| sample.meanings[column].map(|(meaning, _)| meaning));
                let has_marks = sample.texts(y[0]).any(|text| {
                    text.contains(['°', 'N', 'S']) && angle(&text, Axis::Lat).is_some()
                });
                match names {
                    [Some(Meaning::Angle(..)), Some(Meaning::Angle(..))] => true,
                    [Some(Meaning::Plain(_)), Some(Meaning::Plain(_))] => has_marks,
                    _ => has_marks || looks.like_degrees(),
                }
            }
            Source::Pair { .. } => true,
            Source::Geometry(column) => {
                let srid = sample
                    .texts(*column)
                    .find_map(|text| srid_of(&text).transpose());
                locator.declared = srid.transpose().map_err(Cause)?;
                looks.like_degrees()
            }
        };
        locator.angular = stated.unwrap_or(evident);
        if let (Source::Columns([x, y]), false) = (&locator.source, locator.angular) {
            locator.warning = sample.mixed_zones();
            locator.decimal = if looks.like_degrees() && stated.is_none() {
                sample.decimal(&[x[0], y[0]]).unwrap_or(Decimal::Comma)
            } else {
                sample.decimal(&[x[0], y[0]])?
            };
        }
        if locator.warning.is_none() && locator.declared.is_none() && !locator.angular {
            locator.warning = sample.mixed_systems();
        }
        Ok(Some(locator))
    }

    /// The columns that each hold a whole longitude or latitude.
    pub(super) fn angle_columns(&self) -> Vec<usize> {
        match &self.source {
            Source::Columns([x, y]) if self.angular => vec![x[0], y[0]],
            _ => vec![],
        }
    }

    /// Whether a row has a position, or the numbers of a broken geometry, as no header has.
    pub(super) fn finds_data_in(&self, row: &Row) -> bool {
        let is_located = self.locate(row).is_ok_and(|shape| shape.first().is_some());
        let Source::Geometry(column) = self.source else {
            return is_located;
        };
        let text = field(row, column);
        let numbers = text
            .split([' ', ',', '(', ')'])
            .filter(|word| word.parse::<f64>().is_ok());
        is_located || (Shape::from_text(&text).is_some() && numbers.count() >= 2)
    }

    pub(super) fn describe(&self, columns: &[String]) -> String {
        let names = |indices: &[usize]| {
            indices
                .iter()
                .map(|&at| quoted(&columns[at]))
                .collect::<Vec<_>>()
                .join(" + ")
        };
        match &self.source {
            Source::Columns([x, y]) if self.angular => {
                format!("longitude in {}, latitude in {}", names(x), names(y))
            }
            Source::Columns([x, y]) => format!("x in {}, y in {}", names(x), names(y)),
            Source::Pair {
                column,
                first: Axis::Lat,
            } => format!("latitude, then longitude in {}", names(&[*column])),
            Source::Pair { column, .. } => {
                format!("longitude, then latitude in {}", names(&[*column]))
            }
            Source::Geometry(column) => format!("geometry in {}", names(&[*column])),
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

    #[inline]
    pub(super) fn locate(&self, row: &Row) -> Parsed {
        // Two plain numbers are what nearly every row of a large file has.
        if let (Source::Columns([x, y]), Decimal::Point, [false, false]) =
            (&self.source, self.decimal, self.backwards)
            && let ([x], [y]) = (&x[..], &y[..])
            && let Some((x, y)) = bare(row.get(*x)).zip(bare(row.get(*y)))
        {
            return Ok(Shape::Point([x, y]));
        }
        self.locate_any(row)
    }

    fn locate_any(&self, row: &Row) -> Parsed {
        match &self.source {
            Source::Columns([x, y]) => {
                let text = |columns: &[usize]| match columns {
                    [column] => field(row, *column),
                    // Without its degrees, a row's minutes must not pass for them.
                    [degrees, ..] if field(row, *degrees).is_empty() => "".into(),
                    _ => joined(
                        &columns
                            .iter()
                            .map(|&column| field(row, column))
                            .collect::<Vec<_>>(),
                    )
                    .into(),
                };
                Ok(Shape::Point([
                    self.coordinate(&text(x), Axis::Lon)?,
                    self.coordinate(&text(y), Axis::Lat)?,
                ]))
            }
            Source::Pair { column, first } => {
                let text = field(row, *column);
                let (a, b) = pair(&text)
                    .ok_or_else(|| format!("{} is not two coordinates", quoted(&text)))?;
                let (x, y) = if *first == Axis::Lon { (a, b) } else { (b, a) };
                Ok(Shape::Point([
                    self.coordinate(x, Axis::Lon)?,
                    self.coordinate(y, Axis::Lat)?,
                ]))
            }
            Source::Geometry(column) => match field(row, *column) {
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
