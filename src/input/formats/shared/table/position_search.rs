//! Finding the columns of a table that hold the position, and how they are written.

use std::cmp::Reverse;

use super::locator::{Locator, PositionColumns};
use super::sample::Sample;
use crate::input::crs::stats::{CoordinateStats, could_be_degrees};
use crate::input::crs::transform::Transform;
use crate::input::fields::names::{Role, counts_backwards, find_column_or_number};
use crate::input::fields::numbers::{Axis, angle};
use crate::input::options::Decimal;
use crate::input::problem::{Fallible, Problem, quoted, stop};
use crate::input::records::shape::{Shape, srid_of};
use crate::input::records::sink::Target;

/// One order within a field is evident if it fits the range of degrees this many times as often as
/// the other. Less than that may come of a few junk rows.
const EVIDENT_ORDER_RATIO: usize = 2;

/// How the sampled rows give their positions; `None` if the header has no position columns.
pub(crate) fn find_locator(sample: &Sample, target: Target) -> Fallible<Option<Locator>> {
    let stated = sample.options.crs.map(Transform::new).transpose()?;
    let stated_angular = stated.map(|transform| transform.is_angular());
    let found = if sample.options.columns.is_empty() {
        by_names_and_content(sample, target, stated_angular == Some(false))?
    } else {
        as_given(sample)?
    };
    let Some(mut locator) = found else {
        return Ok(None);
    };
    if stated_angular != Some(false) {
        complete_angles(&mut locator, sample, stated_angular.is_some());
    }
    let mut stats = CoordinateStats::default();
    for shape in sample
        .rows
        .iter()
        .filter_map(|row| locator.locate(row).ok())
    {
        shape.positions().for_each(|position| stats.add(position));
    }
    if let PositionColumns::Geometry(column) = locator.source {
        let srid = sample
            .texts(column)
            .find_map(|text| srid_of(&text).transpose());
        locator.declared = srid.transpose().map_err(Problem)?;
    }
    locator.angular =
        stated_angular.unwrap_or_else(|| seems_angular(&locator.source, sample, &stats));
    if let (PositionColumns::Columns([x, y]), false) = (&locator.source, locator.angular) {
        locator.warning = sample.mixed_zones();
        locator.decimal = match sample.decimal(&[x[0], y[0]]) {
            Err(_) if stats.look_like_degrees() && stated_angular.is_none() => Decimal::Comma,
            decimal => decimal?,
        };
    }
    if locator.warning.is_none() && locator.declared.is_none() && !locator.angular {
        locator.warning = sample.mixed_systems();
    }
    Ok(Some(locator))
}

/// Adds the minutes, seconds and hemispheres that go with two columns of degrees. Columns that are
/// named x and y count as degrees only if the user says so.
fn complete_angles(locator: &mut Locator, sample: &Sample, is_stated: bool) {
    let PositionColumns::Columns([x, y]) = &locator.source else {
        return;
    };
    let is_angle = |column| is_stated || !matches!(sample.role(column), Some(Role::Plain(_)));
    if is_angle(x[0]) && is_angle(y[0]) {
        let axes = [(x, Axis::Lon), (y, Axis::Lat)];
        locator.backwards =
            axes.map(|(parts, axis)| counts_backwards(&sample.columns[parts[0]], axis));
        locator.source = PositionColumns::Columns(
            axes.map(|(parts, axis)| sample.completed(parts.clone(), axis)),
        );
    }
}

/// Whether the names or the values show that the coordinates are degrees.
fn seems_angular(source: &PositionColumns, sample: &Sample, stats: &CoordinateStats) -> bool {
    match source {
        PositionColumns::Columns([x, y]) => {
            let has_marks = sample
                .texts(y[0])
                .any(|text| text.contains(['°', 'N', 'S']) && angle(&text, Axis::Lat).is_some());
            match [sample.role(x[0]), sample.role(y[0])] {
                [Some(Role::Angle(..)), Some(Role::Angle(..))] => true,
                [Some(Role::Plain(_)), Some(Role::Plain(_))] => has_marks,
                _ => has_marks || stats.look_like_degrees(),
            }
        }
        PositionColumns::Pair { .. } => true,
        PositionColumns::Geometry(_) => stats.look_like_degrees(),
    }
}

/// The position columns that `columns` names; `None` if this header lacks one.
fn as_given(sample: &Sample) -> Fallible<Option<Locator>> {
    let find = |name: &str| find_column_or_number(sample.columns, name);
    Ok(match sample.options.columns.as_slice() {
        [x, y] if x == y => stop!("`columns` names {} twice", quoted(x)),
        [x, y] => in_two_columns(find(x), find(y)),
        [name] => {
            let (name, first) = match name.rsplit_once(':') {
                Some((name, "lonlat")) => (name, Some(Axis::Lon)),
                Some((name, "latlon")) => (name, Some(Axis::Lat)),
                _ => (name.as_str(), None),
            };
            find(name).and_then(|column| in_one_field(sample, column, first))
        }
        _ => stop!("`columns` takes two columns, X,Y, or one that holds both"),
    })
}

/// The position columns that the table shows by itself. On a map grid, x and y go before angles.
fn by_names_and_content(
    sample: &Sample,
    target: Target,
    is_on_grid: bool,
) -> Fallible<Option<Locator>> {
    let plain = || {
        let column = |axis| sample.likeliest(sample.with_role(Role::Plain(axis)));
        Ok(in_two_columns(column(Axis::Lon)?, column(Axis::Lat)?))
    };
    let angles = || {
        let columns = sample
            .angle_columns(Axis::Lon)?
            .zip(sample.angle_columns(Axis::Lat)?);
        Ok(columns.map(|(x, y)| Locator::new(PositionColumns::Columns([x, y]))))
    };
    let holding = |is_wanted: fn(Shape) -> bool| {
        let column = (0..sample.columns.len()).find(|&at| sample.geometries(at).any(is_wanted));
        Ok(column.map(|column| Locator::new(PositionColumns::Geometry(column))))
    };
    let geometry = || holding(|shape| !shape.points().is_empty());
    let polygons = || holding(|shape| !shape.polygons().is_empty());
    let both = || {
        let holds_both = |column: &usize| matches!(sample.role(*column), Some(Role::Both(_)));
        let mut columns: Vec<usize> = (0..sample.columns.len()).filter(holds_both).collect();
        columns.sort_by_key(|&column| Reverse(sample.confidence(column)));
        Ok(columns
            .into_iter()
            .find_map(|column| in_one_field(sample, column, None)))
    };
    let searches: &[&dyn Fn() -> Fallible<_>] = match target {
        Target::Polygons => &[&polygons],
        // People are spread over their district, even if its centre has columns too.
        Target::Clients if is_on_grid => &[&polygons, &plain, &geometry, &angles, &both],
        Target::Clients => &[&polygons, &angles, &geometry, &both, &plain],
        _ if is_on_grid => &[&plain, &geometry, &angles, &both],
        _ => &[&angles, &geometry, &both, &plain],
    };
    searches
        .iter()
        .find_map(|search| search().transpose())
        .transpose()
}

fn in_two_columns(x: Option<usize>, y: Option<usize>) -> Option<Locator> {
    Some(Locator::new(PositionColumns::Columns([vec![x?], vec![y?]])))
}

/// A column of geometry or of coordinate pairs. The order within a pair is `stated`, or else is
/// what the column's name says, or else what its values show.
fn in_one_field(sample: &Sample, column: usize, stated: Option<Axis>) -> Option<Locator> {
    if sample.geometries(column).next().is_some() {
        return Some(Locator::new(PositionColumns::Geometry(column)));
    }
    let with_first = |first| Locator::new(PositionColumns::Pair { column, first });
    let named = match sample.role(column) {
        Some(Role::Both(first)) => first,
        _ => None,
    };
    if let Some(first) = stated.or(named) {
        return Some(with_first(first));
    }
    let [lat_first, lon_first] = [Axis::Lat, Axis::Lon].map(with_first).map(|locator| {
        let positions = sample
            .rows
            .iter()
            .filter_map(|row| locator.locate(row).ok()?.first());
        positions
            .filter(|&position| could_be_degrees(position))
            .count()
    });
    if lat_first.max(lon_first) == 0 {
        return None;
    }
    if lon_first > EVIDENT_ORDER_RATIO * lat_first {
        return Some(with_first(Axis::Lon));
    }
    let is_lettered = sample
        .texts(column)
        .any(|text| text.contains(['N', 'S']) && text.contains(['E', 'W']));
    let is_evident = lat_first > EVIDENT_ORDER_RATIO * lon_first || is_lettered;
    let name = &sample.columns[column];
    let warning = (!is_evident).then(|| {
        format!(
            "{} was read as 'latitude, longitude'; if the longitude comes first, give `columns` {}",
            quoted(name),
            quoted(&format!("{name}:lonlat"))
        )
    });
    Some(Locator {
        warning,
        ..with_first(Axis::Lat)
    })
}
