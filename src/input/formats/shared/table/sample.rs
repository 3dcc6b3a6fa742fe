//! A header and the first rows below it, and what they show about single columns.

use std::borrow::Cow;

use super::row::Row;
use crate::input::crs::name::Crs;
use crate::input::fields::names::{
    AnglePart, Confidence, Meaning, Role, find_column, folded, is_bare_part, meaning,
};
use crate::input::fields::numbers::{Axis, angle, decimal_mark, number};
use crate::input::fields::signs::with_sign_first;
use crate::input::options::{Decimal, Filter, ReadOptions};
use crate::input::problem::{Fallible, listed, quoted, stop};
use crate::input::records::shape::Shape;

/// The values of a column that are tried as geometry. A few may be broken, and each may be long.
const GEOMETRY_PROBES: usize = 5;
const UTM_ZONES: u8 = 60;

/// A header and some rows below it.
pub(crate) struct Sample<'a> {
    pub(crate) columns: &'a [String],
    pub(crate) meanings: Vec<Option<Meaning>>,
    pub(crate) rows: &'a [Row],
    pub(crate) options: &'a ReadOptions,
    /// The decimal mark that goes with the table's separator, if one does.
    usual_decimal: Option<Decimal>,
}

impl<'a> Sample<'a> {
    pub(crate) fn new(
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

    pub(crate) fn texts(&self, column: usize) -> impl Iterator<Item = Cow<'_, str>> {
        self.rows
            .iter()
            .map(move |row| row.text(column))
            .filter(|text| !text.is_empty())
    }

    pub(crate) fn role(&self, column: usize) -> Option<Role> {
        self.meanings[column].map(|meaning| meaning.role)
    }

    /// The geometries among the first values of a column.
    pub(crate) fn geometries(&self, column: usize) -> impl Iterator<Item = Shape> {
        let texts = self.texts(column).take(GEOMETRY_PROBES);
        texts.filter_map(|text| Shape::from_start_of(&text)?.ok())
    }

    /// The columns whose names give them this role.
    pub(crate) fn with_role(&self, role: Role) -> Vec<usize> {
        (0..self.columns.len())
            .filter(|&column| self.role(column) == Some(role))
            .collect()
    }

    pub(crate) fn confidence(&self, column: usize) -> Option<Confidence> {
        self.meanings[column].map(|meaning| meaning.confidence)
    }

    /// The most plainly named of some columns. Two that are equally so are an error, unless they
    /// hold the same.
    pub(crate) fn likeliest(&self, mut candidates: Vec<usize>) -> Fallible<Option<usize>> {
        // A name that only contains the word, such as `long_name`, counts only above numbers.
        let is_angle = |text: Cow<str>| {
            angle(&text, Axis::Lon)
                .or(angle(&text, Axis::Lat))
                .is_some()
        };
        candidates.retain(|&column| {
            self.confidence(column) > Some(Confidence::Low) || self.texts(column).any(is_angle)
        });
        let best = candidates
            .iter()
            .filter_map(|&column| self.confidence(column))
            .max();
        candidates.retain(|&column| self.confidence(column) == best);
        if candidates
            .iter()
            .any(|&other| !self.texts(other).eq(self.texts(candidates[0])))
        {
            let names = listed(candidates.iter().map(|&column| &self.columns[column]));
            stop!(
                "the columns {names} could each be the same coordinate; say which with `columns` \
                 X,Y"
            );
        }
        Ok(candidates.first().copied())
    }

    /// The columns that are named for an angle: the whole of it, or its parts in their order.
    pub(crate) fn angle_columns(&self, axis: Axis) -> Fallible<Option<Vec<usize>>> {
        let named = |part| self.with_role(Role::Angle(axis, part));
        let [minutes, seconds, hemisphere] = [
            AnglePart::Minutes,
            AnglePart::Seconds,
            AnglePart::Hemisphere,
        ]
        .map(|part| named(Some(part)).first().copied());
        let mut whole = named(Some(AnglePart::Degrees));
        if whole.is_empty() || minutes.is_none() {
            whole.extend(named(None));
        }
        let parts = |degrees| {
            [Some(degrees), minutes, minutes.and(seconds), hemisphere]
                .into_iter()
                .flatten()
                .collect()
        };
        Ok(self.likeliest(whole)?.map(parts))
    }

    /// Adds the columns that continue an angle although their names do not say whose they are:
    /// minutes and seconds after whole degrees, and a column of hemisphere letters.
    pub(crate) fn completed(&self, mut parts: Vec<usize>, axis: Axis) -> Vec<usize> {
        for part in [AnglePart::Minutes, AnglePart::Seconds]
            .into_iter()
            .skip(parts.len() - 1)
        {
            let last = parts[parts.len() - 1];
            if !self.is_continued_by(last, part, axis) {
                break;
            }
            parts.push(last + 1);
        }
        let holds_hemispheres = |&column: &usize| self.holds_hemispheres(column, axis);
        if !parts.iter().any(holds_hemispheres) {
            let next = parts[parts.len() - 1] + 1;
            let named = (0..self.columns.len())
                .filter(|&column| is_bare_part(&self.columns[column], AnglePart::Hemisphere));
            parts.extend([next].into_iter().chain(named).find(holds_hemispheres));
        }
        parts
    }

    /// Whether a column has whole numbers, and the next one has this part of their angles.
    fn is_continued_by(&self, column: usize, part: AnglePart, axis: Axis) -> bool {
        let values = |column| {
            self.texts(column)
                .filter_map(move |text| angle(&text, axis))
        };
        let next = column + 1;
        self.columns
            .get(next)
            .is_some_and(|name| is_bare_part(name, part))
            && values(next).next().is_some()
            && values(column).all(|value| value.fract() == 0.0)
            && values(next).all(|value| (0.0..=60.0).contains(&value))
    }

    fn holds_hemispheres(&self, column: usize, axis: Axis) -> bool {
        let sides = match axis {
            Axis::Lon => ["e", "w", "east", "west"],
            Axis::Lat => ["n", "s", "north", "south"],
        };
        let is_side = |text: &Cow<str>| sides.contains(&folded(text).as_str());
        let all = self.texts(column).count();
        let lettered = self.texts(column).filter(is_side).count();
        // A second header row may stand among them.
        column < self.columns.len() && lettered > 0 && lettered + usize::from(all > 2) >= all
    }

    fn is_filtered(&self, column: usize) -> bool {
        let is_on_it = |filter: &Filter| find_column(self.columns, &filter.column) == Some(column);
        self.options.filters.iter().any(is_on_it)
    }

    /// A warning if the rows name more than one zone of a grid, which one coordinate system cannot
    /// all fit.
    pub(crate) fn mixed_zones(&self) -> Option<String> {
        let is_zone = |name: &String| {
            ["zone", "utmzone", "huso", "fuso", "fuseau"]
                .contains(&folded(name).replace([' ', '_'], "").as_str())
        };
        let column = self.columns.iter().position(is_zone)?;
        let zone = |text: Cow<str>| {
            let digits = text.trim_end_matches(char::is_alphabetic).trim();
            digits
                .parse()
                .ok()
                .filter(|zone| (1..=UTM_ZONES).contains(zone))
        };
        let zones: Vec<u8> = self.texts(column).map(zone).collect::<Option<_>>()?;
        (!self.is_filtered(column) && zones.iter().any(|&other| other != zones[0])).then(|| {
            format!(
                "{} has several values; if they are UTM zones, distances across them are wrong: \
                 take one at a time with `where`",
                quoted(&self.columns[column])
            )
        })
    }

    /// A warning if a column names more than one coordinate system, which only WKT can do by row.
    pub(crate) fn mixed_systems(&self) -> Option<String> {
        let names = ["srid", "epsg", "crs", "srs", "epsg_code"];
        let column = names
            .iter()
            .find_map(|name| find_column(self.columns, name))?;
        let mut systems = self
            .texts(column)
            .filter_map(|text| text.parse::<Crs>().ok());
        let first = systems.next()?;
        (systems.any(|other| other != first) && !self.is_filtered(column)).then(|| {
            format!(
                "{} names several coordinate systems, but all rows were read in one; \
                 take one at a time with `where`",
                quoted(&self.columns[column])
            )
        })
    }

    /// The decimal mark of some columns of metres.
    pub(crate) fn decimal(&self, columns: &[usize]) -> Fallible<Decimal> {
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
        // A mark that could group thousands is taken as decimal only where it is the one usual with
        // the separator.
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
