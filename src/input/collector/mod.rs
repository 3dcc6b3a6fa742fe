//! Where the rows of every format meet: filters, coordinate systems, and the count of what is skipped.

mod systems;
mod verdict;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use csv::StringRecord;

use super::container::{is_stdin, read_path};
use super::crs::{Looks, Transform, could_be_degrees};
use super::locator::find_column;
use super::selection::Selection;
use super::shape::{Parsed, Polygon, Position, Shape};
use super::{Bounds, Crs, Keep, MAX_COLUMNS, ReadOptions, Reading, Report, stop};
use crate::geometry::{Frame, LonLat, Point, Rect, Sites};
use crate::{Error, Result};
use systems::Hindsight;

/// Skipped rows that are named one by one.
const NAMED_SKIPS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    Points,
    Polygons,
    /// No positions, but these columns.
    Table(&'static [&'static str]),
}

/// The part of a plane that a file is read for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Area {
    pub frame: Frame,
    pub rect: Rect,
}

/// What a file is read for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Purpose {
    pub want: Want,
    /// The flag that gives this file's coordinate system.
    pub crs_flag: &'static str,
    pub area: Option<Area>,
}

/// A kept row: where it is in the file, and the text of the kept columns.
#[derive(Debug, Clone)]
pub(super) struct Kept {
    pub line: u64,
    pub fields: StringRecord,
}

pub(super) struct Collector {
    pub options: ReadOptions,
    pub want: Want,
    purpose: Purpose,
    pub report: Report,
    /// What the file's rows are called in messages.
    pub unit: &'static str,
    pub columns: Vec<String>,
    /// Degrees on WGS84, or metres if the file is planar.
    pub positions: Vec<Position>,
    pub polygons: Vec<Polygon>,
    /// One for each position, unless no column is kept.
    pub rows: Vec<Kept>,
    /// Whether the positions come from a geometry beside the columns.
    pub has_features: bool,
    column_of: HashMap<String, usize>,
    kept: Vec<bool>,
    selection: Selection,
    /// Which columns to keep beside those that the options name.
    also_keep: fn(&str) -> bool,
    /// That of the file once it is settled, then those that single rows name.
    transforms: Vec<Transform>,
    /// Which of them the current row is in.
    current: usize,
    has_row_without_srid: bool,
    /// The system that the rows name, where the user names another.
    overruled: Option<Crs>,
    /// Points that were added along the edges of polygons.
    added_points: usize,
    /// Whether nobody said which coordinate system it is.
    is_assumed: bool,
    hindsight: Hindsight,
    looks: Looks,
    skips: Vec<String>,
}

impl Collector {
    /// Reads a whole file.
    pub(super) fn read(path: &Path, options: &ReadOptions, purpose: Purpose) -> Result<Self> {
        Self::read_keeping(path, options, purpose, |_| false)
    }

    /// Reads a whole file, and also keeps the columns whose names pass a test.
    pub(super) fn read_keeping(
        path: &Path,
        options: &ReadOptions,
        purpose: Purpose,
        also_keep: fn(&str) -> bool,
    ) -> Result<Self> {
        let mut known = Hindsight::default();
        loop {
            let mut file = Self::new(path, options, purpose);
            file.also_keep = also_keep;
            file.hindsight = known.clone();
            let outcome = read_path(path, &mut file).and_then(|()| file.finish());
            let swapped = file.seemingly_swapped();
            file.hindsight.swapped.extend(&swapped);
            if file.hindsight != known && !is_stdin(path) && path.is_file() {
                known = file.hindsight;
                continue;
            }
            return match (swapped.first(), outcome) {
                (Some(crs), _) => Err(file.error(format!(
                    "its positions fit {crs} only with the axes swapped, and a stream cannot be \
                     read twice; save it as a file and name that"
                ))),
                (None, Ok(())) => Ok(file),
                (None, Err(cause)) => Err(file.error(cause.0)),
            };
        }
    }

    fn new(path: &Path, options: &ReadOptions, purpose: Purpose) -> Self {
        let file = if is_stdin(path) {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        Self {
            options: options.clone(),
            want: purpose.want,
            purpose,
            report: Report::new(file),
            unit: "line",
            columns: vec![],
            positions: vec![],
            polygons: vec![],
            rows: vec![],
            has_features: false,
            column_of: HashMap::new(),
            kept: vec![],
            selection: Selection::new(&options.filters),
            also_keep: |_| false,
            transforms: vec![],
            current: 0,
            has_row_without_srid: false,
            overruled: None,
            added_points: 0,
            is_assumed: false,
            hindsight: Hindsight::default(),
            looks: Looks::default(),
            skips: vec![],
        }
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(&self.report.file, cause)
    }

    /// Adds to the description of the format.
    pub(super) fn describe(&mut self, part: &str) {
        self.report.format += if self.report.format.is_empty() {
            ""
        } else {
            ", "
        };
        self.report.format += part;
    }

    /// The `layer`, which only one container can use.
    pub(super) fn take_layer(&mut self) -> Option<String> {
        self.options.layer.take()
    }

    /// Settles the coordinate system: the user's, else the file's, else `assumed`.
    pub(super) fn set_crs(&mut self, declared: Option<Crs>, assumed: Crs) -> Reading {
        let stated = self.options.crs.or(self.hindsight.declared).or(declared);
        (self.report.crs, self.is_assumed) = (stated.unwrap_or(assumed), stated.is_none());
        self.transforms = vec![self.new_transform(self.report.crs)?];
        let transform = &self.transforms[0];
        match self.options.bbox.map(Bounds::edges) {
            Some([west, _, east, _]) if transform.is_planar() && west > east => {
                stop!("`bbox` is empty: its order is X0,Y0,X1,Y1")
            }
            Some([w, s, e, n])
                if !(transform.is_planar()
                    || could_be_degrees([w, s]) && could_be_degrees([e, n])) =>
            {
                stop!(
                    "`bbox` must be west,south,east,north in degrees, as the file is georeferenced"
                )
            }
            _ => Ok(()),
        }
    }

    /// The file names its coordinate system.
    pub(super) fn declare(&mut self, crs: Crs) -> Reading {
        match self.transforms.first() {
            None => self.set_crs(Some(crs), crs),
            Some(_) if crs == self.report.crs => Ok(()),
            Some(_) if self.is_assumed => {
                self.hindsight.declared = Some(crs);
                stop!(
                    "it names its coordinate system only below its features; give {} {crs}",
                    self.purpose.crs_flag
                )
            }
            Some(_) => stop!(
                "it mixes the coordinate systems {} and {crs}",
                self.report.crs
            ),
        }
    }

    fn add_column(&mut self, name: String) -> usize {
        let wanted = |names: &[String]| {
            names
                .iter()
                .any(|wanted| find_column(std::slice::from_ref(&name), wanted).is_some())
        };
        self.kept.push(match &self.options.keep {
            Keep::Nothing => false,
            Keep::Columns(names) => wanted(names) || (self.also_keep)(&name),
            Keep::All => true,
        });
        self.columns.push(name);
        self.selection.bind(&self.columns);
        self.columns.len() - 1
    }

    pub(super) fn set_columns(&mut self, names: Vec<String>) -> Reading {
        for name in names {
            self.add_column(name);
        }
        self.selection.check_columns(&self.columns)
    }

    pub(super) fn begin_features(&mut self, unit: &'static str) -> Reading {
        if !self.options.columns.is_empty() {
            stop!("`columns` has no effect here: the positions are the features' own geometry");
        }
        if let Want::Table(_) = self.want {
            stop!("it must be a table, in CSV or xlsx");
        }
        (self.unit, self.has_features, self.report.positions) =
            (unit, true, "the features' geometry".into());
        Ok(())
    }

    /// A row of a format in which every row names its own columns.
    pub(super) fn feature(
        &mut self,
        number: u64,
        fields: &[(String, String)],
        shape: Parsed,
    ) -> Reading {
        if let (None, Some(first)) = (
            self.transforms.first(),
            shape.as_ref().ok().and_then(Shape::first),
        ) {
            // These formats are in degrees by definition, but a region drawn for planar sites cannot be.
            let is_planar = self.want == Want::Polygons && !could_be_degrees(first);
            self.set_crs(None, if is_planar { Crs::Planar } else { Crs::WGS84 })?;
        }
        let values = self.values_by_column(fields)?;
        self.row(
            number,
            |column| values.get(&column).copied().unwrap_or_default().into(),
            || shape,
        )
    }

    /// Whether a feature with these fields would pass the column filters.
    pub(super) fn passes_filters(&mut self, fields: &[(String, String)]) -> Reading<bool> {
        let values = self.values_by_column(fields)?;
        Ok(self
            .selection
            .passes(&|column| values.get(&column).copied().unwrap_or_default().into()))
    }

    fn values_by_column<'t>(
        &mut self,
        fields: &'t [(String, String)],
    ) -> Reading<HashMap<usize, &'t str>> {
        let mut values = HashMap::new();
        if self.options.keep != Keep::Nothing || !self.options.filters.is_empty() {
            for (name, value) in fields {
                if !self.column_of.contains_key(name) {
                    if self.columns.len() == MAX_COLUMNS {
                        stop!("its features have more than the limit of {MAX_COLUMNS} properties");
                    }
                    let column = self.add_column(name.clone());
                    self.column_of.insert(name.clone(), column);
                }
                values.insert(self.column_of[name], value.trim());
            }
        }
        Ok(values)
    }

    pub(super) fn row<'t>(
        &mut self,
        line: u64,
        text: impl Fn(usize) -> Cow<'t, str>,
        shape: impl FnOnce() -> Parsed,
    ) -> Reading {
        self.report.rows += 1;
        if !self.selection.passes(&text) {
            self.report.filtered += 1;
            return Ok(());
        }
        match (self.want, shape()) {
            (Want::Points, Err(reason)) => self.skip(line, &reason),
            // A region or a network with a piece missing is another region or network.
            (_, Err(reason)) => stop!("{} {line}: {reason}", self.unit),
            (Want::Table(_), Ok(_)) => self.keep(line, &text),
            (Want::Points, Ok(shape)) if shape.points().is_empty() => {
                self.skip(line, "it has no point")
            }
            (Want::Points, Ok(shape)) => {
                self.enter_system(line, shape.srid())?;
                self.report.rows += shape.points().len() as u64 - 1;
                for &raw in shape.points() {
                    if self.point(line, raw)? {
                        self.keep(line, &text);
                    }
                }
            }
            (Want::Polygons, Ok(shape)) if shape.polygons().is_empty() => {
                self.skip(line, "it has no polygon")
            }
            (Want::Polygons, Ok(shape)) => {
                self.enter_system(line, shape.srid())?;
                for polygon in shape.polygons() {
                    match polygon
                        .iter()
                        .map(|ring| self.transformed_ring(ring))
                        .collect()
                    {
                        Ok(rings) => self.polygons.push(rings),
                        Err(reason) => stop!(
                            "{} {line}: {reason}; is {} right?",
                            self.unit,
                            self.purpose.crs_flag
                        ),
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn is_planar(&self) -> bool {
        self.report.crs == Crs::Planar
    }

    /// Takes a position, and says whether it was kept.
    fn point(&mut self, line: u64, raw: Position) -> Reading<bool> {
        let position = if raw == [0.0; 2] && !self.is_planar() {
            Err("0,0 stands for no position".into())
        } else {
            self.transformed(raw)
        };
        let [x, y] = match position {
            Ok(position) => position,
            Err(reason) => {
                self.skip(line, &reason);
                return Ok(false);
            }
        };
        let in_area = |area: Area| match (area.frame.projection(), self.is_planar()) {
            (Some(projection), false) => area
                .rect
                .contains(projection.project(LonLat { lon: x, lat: y })),
            (None, true) => area.rect.contains(Point::new(x, y)),
            // The frames do not match, which the caller reports once the file's own troubles are out of the way.
            _ => false,
        };
        if !(self.options.bbox.is_none_or(|bbox| bbox.contains([x, y]))
            && self.purpose.area.is_none_or(in_area))
        {
            self.report.filtered += 1;
            return Ok(false);
        }
        if self.positions.len() == Sites::MAX {
            stop!(
                "it has more than the limit of {} positions; choose a part with `bbox`, `where` or `region`",
                Sites::MAX
            );
        }
        self.positions.push([x, y]);
        Ok(true)
    }

    fn keep<'t>(&mut self, line: u64, text: &impl Fn(usize) -> Cow<'t, str>) {
        if self.options.keep != Keep::Nothing {
            let fields = self
                .kept
                .iter()
                .enumerate()
                .map(|(column, &kept)| if kept { text(column) } else { "".into() });
            self.rows.push(Kept {
                line,
                fields: fields.collect(),
            });
        }
    }

    fn skip(&mut self, line: u64, reason: &str) {
        self.report.skipped += 1;
        if self.skips.len() < NAMED_SKIPS {
            self.skips.push(format!("{} {line}: {reason}", self.unit));
        }
    }
}
