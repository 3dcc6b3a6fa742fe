//! What a header and the first rows below it say about the position columns.

use std::borrow::Cow;

use super::{Locator, Source, field, find_column};
use crate::input::crs::could_be_degrees;
use crate::input::names::{Meaning, folded, is_bare_part, meaning};
use crate::input::numbers::{Axis, angle, decimal_mark, number};
use crate::input::row::Row;
use crate::input::shape::Shape;
use crate::input::signs::with_sign_first;
use crate::input::{Crs, Decimal, Filter, ReadOptions, Reading, listed, quoted, stop};

/// A header and some rows below it.
pub(in crate::input) struct Sample<'a> {
    pub(super) columns: &'a [String],
    pub(super) meanings: Vec<Option<(Meaning, u8)>>,
    pub(super) rows: &'a [Row],
    pub(super) options: &'a ReadOptions,
    /// The decimal mark that goes with the table's separator, if one does.
    usual_decimal: Option<Decimal>,
}

impl<'a> Sample<'a> {
    pub(in crate::input) fn new(
        columns: &'a [String],
        rows: &'a [Row],
        options: &'a ReadOptions,
        usual_decimal: Option<Decimal>,
    ) -> Self {
        Self {
            columns,
            meanings: columns.iter().map(|name| meaning(name)).collect(),
            rows,
            options,
            usual_decimal,
        }
    }

    pub(super) fn texts(&self, column: usize) -> impl Iterator<Item = Cow<'_, str>> {
        self.rows
            .iter()
            .map(move |row| field(row, column))
            .filter(|text| !text.is_empty())
    }

    fn holds_geometry(&self, column: usize) -> bool {
        self.texts(column)
            .take(5)
            .any(|text| Shape::from_start_of(&text).is_some_and(|shape| shape.is_ok()))
    }

    /// The surest of some columns. Two that are equally sure are an error, unless they hold the same.
    fn surest(&self, mut candidates: Vec<(usize, u8)>) -> Reading<Option<usize>> {
        // A name that only contains the word, such as `long_name`, counts only above numbers.
        let has_numbers = |column| {
            self.texts(column).any(|text| {
                angle(&text, Axis::Lon)
                    .or(angle(&text, Axis::Lat))
                    .is_some()
            })
        };
        candidates.retain(|&(column, sureness)| sureness > 0 || has_numbers(column));
        let best = candidates.iter().map(|(_, sureness)| *sureness).max();
        candidates.retain(|(_, sureness)| Some(*sureness) == best);
        if candidates
            .iter()
            .any(|(other, _)| !self.texts(*other).eq(self.texts(candidates[0].0)))
        {
            let names = listed(candidates.iter().map(|(column, _)| &self.columns[*column]));
            stop!(
                "the columns {names} could each be the same coordinate; say which with `columns` X,Y"
            );
        }
        Ok(candidates.first().map(|(column, _)| *column))
    }

    fn named(&self, accept: impl Fn(Meaning) -> bool) -> Vec<(usize, u8)> {
        let meanings = self
            .meanings
            .iter()
            .enumerate()
            .filter_map(|(column, meaning)| Some((column, (*meaning)?)));
        meanings
            .filter(|(_, (meaning, _))| accept(*meaning))
            .map(|(column, (_, sureness))| (column, sureness))
            .collect()
    }

    fn angle_columns(&self, axis: Axis) -> Reading<Option<Vec<usize>>> {
        let part =
            |part: Option<usize>| self.named(|meaning| meaning == Meaning::Angle(axis, part));
        let [minutes, seconds, hemisphere] =
            [1, 2, 3].map(|index| part(Some(index)).first().map(|(column, _)| *column));
        let mut whole = part(Some(0));
        if whole.is_empty() || minutes.is_none() {
            whole.extend(part(None));
        }
        let parts = |degrees| {
            [Some(degrees), minutes, minutes.and(seconds), hemisphere]
                .into_iter()
                .flatten()
                .collect()
        };
        Ok(self.surest(whole)?.map(parts))
    }

    /// Adds the columns that continue an angle although their names do not say whose they are: minutes and seconds after
    /// whole degrees, and a column of hemisphere letters.
    pub(super) fn completed(&self, mut parts: Vec<usize>, axis: Axis) -> Vec<usize> {
        let numbers = |column: usize| {
            self.texts(column)
                .filter_map(|text| angle(&text, axis))
                .collect::<Vec<f64>>()
        };
        for part in parts.len()..3 {
            let (last, next) = (parts[parts.len() - 1], parts[parts.len() - 1] + 1);
            let is_part = self
                .columns
                .get(next)
                .is_some_and(|name| is_bare_part(name, part))
                && !numbers(next).is_empty();
            if !(is_part
                && numbers(last).iter().all(|value| value.fract() == 0.0)
                && numbers(next)
                    .iter()
                    .all(|value| (0.0..=60.0).contains(value)))
            {
                break;
            }
            parts.push(next);
        }
        let sides = if axis == Axis::Lon {
            ["e", "w", "east", "west"]
        } else {
            ["n", "s", "north", "south"]
        };
        let holds_sides = |&column: &usize| {
            let (all, lettered) = (
                self.texts(column).count(),
                self.texts(column)
                    .filter(|text| sides.contains(&folded(text).as_str()))
                    .count(),
            );
            // A second header row may stand among them.
            column < self.columns.len() && lettered > 0 && lettered + usize::from(all > 2) >= all
        };
        if !parts.iter().any(holds_sides) {
            let named =
                (0..self.columns.len()).filter(|&column| is_bare_part(&self.columns[column], 3));
            parts.extend(
                [parts[parts.len() - 1] + 1]
                    .into_iter()
                    .chain(named)
                    .find(holds_sides),
            );
        }
        parts
    }

    /// A warning if the rows name more than one zone of a grid, which one coordinate system cannot all fit.
    pub(super) fn mixed_zones(&self) -> Option<String> {
        let is_zone = |name: &String| {
            ["zone", "utmzone", "huso", "fuso", "fuseau"]
                .contains(&folded(name).replace([' ', '_'], "").as_str())
        };
        let column = self.columns.iter().position(is_zone)?;
        let zone = |text: Cow<str>| {
            text.trim_end_matches(char::is_alphabetic)
                .trim()
                .parse::<u8>()
                .ok()
                .filter(|zone| (1..=60).contains(zone))
        };
        let zones: Vec<u8> = self.texts(column).map(zone).collect::<Option<_>>()?;
        let is_filtered = self
            .options
            .filters
            .iter()
            .any(|filter| find_column(self.columns, &filter.column) == Some(column));
        (!is_filtered && zones.iter().any(|&other| other != zones[0])).then(|| {
format!("{} has several values; if they are UTM zones, distances across them are wrong: take one at a time with `where`", quoted(&self.columns[column]))
})
    }

    /// A warning if a column names more than one coordinate system, which only WKT can do by row.
    pub(super) fn mixed_systems(&self) -> Option<String> {
        let names = ["srid", "epsg", "crs", "srs", "epsg_code"];
        let column = names
            .iter()
            .find_map(|name| find_column(self.columns, name))?;
        let filters = &self.options.filters;
        let is_on_it = |filter: &Filter| find_column(self.columns, &filter.column) == Some(column);
        let mut systems = self
            .texts(column)
            .filter_map(|text| text.parse::<Crs>().ok());
        let first = systems.next()?;
        (systems.any(|other| other != first) && !filters.iter().any(is_on_it)).then(|| {
            format!(
                "{} names several coordinate systems, but all rows were read in one; \
                 take one at a time with `where`",
                quoted(&self.columns[column])
            )
        })
    }

    fn one_field(&self, column: usize, first: Option<Axis>) -> Option<(Source, Option<String>)> {
        if self.holds_geometry(column) {
            return Some((Source::Geometry(column), None));
        }
        let fitting = |first: Axis| {
            let locator = Locator::new(Source::Pair { column, first }, true);
            let fits = |row: &&Row| {
                locator
                    .locate(row)
                    .ok()
                    .and_then(|shape| shape.first())
                    .is_some_and(could_be_degrees)
            };
            self.rows.iter().filter(fits).count()
        };
        let (lat_first, lon_first) = (fitting(Axis::Lat), fitting(Axis::Lon));
        let is_lettered = self
            .texts(column)
            .any(|text| text.contains(['N', 'S']) && text.contains(['E', 'W']));
        let (first, warning) = match first {
            Some(first) => (first, None),
            None if lat_first.max(lon_first) == 0 => return None,
            None if lon_first > 2 * lat_first => (Axis::Lon, None),
            None if lat_first > 2 * lon_first || is_lettered => (Axis::Lat, None),
            None => {
                let name = &self.columns[column];
                let hint = format!(
                    "if the longitude comes first, give `columns` {}",
                    quoted(&format!("{name}:lonlat"))
                );
                (
                    Axis::Lat,
                    Some(format!(
                        "{} was read as 'latitude, longitude'; {hint}",
                        quoted(name)
                    )),
                )
            }
        };
        Some((Source::Pair { column, first }, warning))
    }

    /// The position columns that `columns` names; `None` if this header lacks one.
    pub(super) fn given(&self) -> Reading<Option<(Source, Option<String>)>> {
        let find = |name: &str| {
            let by_number = || {
                name.trim()
                    .parse::<usize>()
                    .ok()?
                    .checked_sub(1)
                    .filter(|&at| at < self.columns.len())
            };
            find_column(self.columns, name).or_else(by_number)
        };
        Ok(match self.options.columns.as_slice() {
            [x, y] if x == y => stop!("`columns` names {} twice", quoted(x)),
            [x, y] => find(x)
                .zip(find(y))
                .map(|(x, y)| (Source::Columns([vec![x], vec![y]]), None)),
            [name] => match name.rsplit_once(':') {
                Some((name, "lonlat")) => {
                    find(name).and_then(|column| self.one_field(column, Some(Axis::Lon)))
                }
                Some((name, "latlon")) => {
                    find(name).and_then(|column| self.one_field(column, Some(Axis::Lat)))
                }
                _ => find(name).and_then(|column| match self.meanings[column] {
                    Some((Meaning::Both(first), _)) => self.one_field(column, first),
                    _ => self.one_field(column, None),
                }),
            },
            _ => stop!("`columns` takes two columns, X,Y, or one that holds both"),
        })
    }

    /// The position columns by their names and content; `None` if there are none.
    pub(super) fn found(
        &self,
        on_grid: bool,
        want_polygons: bool,
    ) -> Reading<Option<(Source, Option<String>)>> {
        let two = |x: Option<Vec<usize>>, y: Option<Vec<usize>>| {
            x.zip(y).map(|(x, y)| (Source::Columns([x, y]), None))
        };
        let plain = || -> Reading<_> {
            let column = |axis| self.surest(self.named(|meaning| meaning == Meaning::Plain(axis)));
            Ok(two(
                column(Axis::Lon)?.map(|x| vec![x]),
                column(Axis::Lat)?.map(|y| vec![y]),
            ))
        };
        let angles = || -> Reading<_> {
            Ok(two(
                self.angle_columns(Axis::Lon)?,
                self.angle_columns(Axis::Lat)?,
            ))
        };
        let geometry = || {
            let is_wanted = |shape: Shape| {
                if want_polygons {
                    !shape.polygons().is_empty()
                } else {
                    !shape.points().is_empty()
                }
            };
            let holds = |column: &usize| {
                self.texts(*column)
                    .take(5)
                    .filter_map(|text| Shape::from_start_of(&text)?.ok())
                    .any(is_wanted)
            };
            Ok((0..self.columns.len())
                .find(holds)
                .map(|column| (Source::Geometry(column), None)))
        };
        let both = || {
            let mut candidates = self.named(|meaning| matches!(meaning, Meaning::Both(_)));
            candidates.sort_by_key(|&(column, sureness)| (std::cmp::Reverse(sureness), column));
            Ok(candidates
                .into_iter()
                .find_map(|(column, _)| match self.meanings[column] {
                    Some((Meaning::Both(first), _)) => self.one_field(column, first),
                    _ => None,
                }))
        };
        let searches: &[&dyn Fn() -> Reading<_>] = match (want_polygons, on_grid) {
            (true, _) => &[&geometry],
            (false, true) => &[&plain, &geometry, &angles, &both],
            (false, false) => &[&angles, &geometry, &both, &plain],
        };
        searches
            .iter()
            .find_map(|search| search().transpose())
            .transpose()
    }

    pub(super) fn decimal(&self, columns: &[usize]) -> Reading<Decimal> {
        let signed = |text: Cow<str>| with_sign_first(&text).unwrap_or_else(|| text.into_owned());
        let texts = || {
            columns
                .iter()
                .flat_map(|&column| self.texts(column))
                .map(signed)
        };
        if let Some(decimal) = self
            .options
            .decimal
            .or_else(|| texts().find_map(|text| decimal_mark(&text)))
        {
            return Ok(decimal);
        }
        // A mark that could group thousands is taken as decimal only where it is the one usual with the separator.
        let usual = self.usual_decimal.unwrap_or(Decimal::Point);
        let doubtful = if usual == Decimal::Point { ',' } else { '.' };
        match texts().find(|text| text.contains(doubtful) && number(text, usual).is_some()) {
            Some(text) => stop!(
                "{} could have decimals or thousands; give `decimal` point or comma",
                quoted(&text)
            ),
            None => Ok(usual),
        }
    }
}
