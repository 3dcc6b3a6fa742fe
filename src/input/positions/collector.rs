//! The sink of every format: it filters records, and keeps their positions or counts them as
//! skipped.

use std::borrow::Cow;

use super::columns::Columns;
use super::contents::{Contents, KeptRow, RecordName};
use super::systems::{LateFindings, Systems};
use crate::geometry::{Frame, LonLat, Point, Rect, Sites};
use crate::input::crs::stats::could_be_degrees;
use crate::input::options::{Crs, ReadOptions};
use crate::input::problem::{Fallible, stop};
use crate::input::records::shape::{ParsedShape, Position, Shape};
use crate::input::records::sink::{Property, Sink, TableRow, Target};
use crate::input::report::Report;

/// The skipped records that are named one by one, which is as many as fit a message.
const NAMED_SKIPS: usize = 3;

/// The part of a plane that a file is read for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Area {
    pub frame: Frame,
    pub rect: Rect,
}

impl Area {
    fn contains(&self, [x, y]: Position, is_planar: bool) -> bool {
        match (self.frame.projection(), is_planar) {
            (Some(projection), false) => self
                .rect
                .contains(projection.project(LonLat { lon: x, lat: y })),
            (None, true) => self.rect.contains(Point::new(x, y)),
            // The frames do not match, which the reader reports once the file's own problems are
            // out of the way.
            _ => false,
        }
    }
}

/// What a reader asks of a file, beside the user's options.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Request {
    pub target: Target,
    /// The parameter that gives this file's coordinate system, between backticks.
    pub crs_parameter: &'static str,
    /// Positions outside it are dropped.
    pub area: Option<Area>,
    /// Which columns to keep, by name, beside those that the options list.
    pub also_keep: fn(&str) -> bool,
}

impl Request {
    pub(crate) fn new(target: Target, crs_parameter: &'static str) -> Self {
        Self {
            target,
            crs_parameter,
            area: None,
            also_keep: |_| false,
        }
    }
}

pub(crate) struct Collector {
    pub(super) request: Request,
    pub(super) contents: Contents,
    pub(super) columns: Columns,
    pub systems: Systems,
    /// Why the first records were skipped.
    skips: Vec<String>,
}

impl Collector {
    pub(crate) fn new(
        file: String,
        options: &ReadOptions,
        request: Request,
        known: LateFindings,
    ) -> Self {
        Self {
            request,
            contents: Contents::new(file, options),
            columns: Columns::new(options, request.also_keep),
            systems: Systems::new(options, request.crs_parameter, known),
            skips: vec![],
        }
    }

    pub(crate) fn into_contents(mut self) -> Contents {
        self.contents.columns = self.columns.names;
        self.contents.report.crs = self.systems.crs();
        if self.systems.is_corrected() {
            self.contents.report.mark_corrected();
        }
        self.contents
    }

    /// Why the first records were skipped, on one line.
    pub(super) fn first_skips(&self) -> String {
        let has_more = self.contents.report.skipped > NAMED_SKIPS as u64;
        self.skips.join("; ") + if has_more { "; ..." } else { "" }
    }

    fn add_record<'t>(
        &mut self,
        number: u64,
        text: impl Fn(usize) -> Cow<'t, str>,
        shape: impl FnOnce() -> ParsedShape,
    ) -> Fallible {
        self.contents.report.rows += 1;
        if !self.columns.filter.passes(&text) {
            self.contents.report.filtered += 1;
            return Ok(());
        }
        let record = self.contents.record_name(number);
        match (self.request.target, &shape()) {
            (Target::Points, Err(reason)) => self.skip(record, reason),
            // A region or a network with a piece missing is another region or network.
            (_, Err(reason)) => stop!("{record}: {reason}"),
            (Target::Table(_), Ok(_)) => self.keep_row(number, &text),
            (Target::Points, Ok(shape)) if shape.points().is_empty() => {
                self.skip(record, "it has no point")
            }
            (Target::Points, Ok(shape)) => {
                self.systems.begin_record(record, shape.srid())?;
                self.contents.report.rows += shape.points().len() as u64 - 1;
                for &raw in shape.points() {
                    if self.add_point(record, raw)? {
                        self.keep_row(number, &text);
                    }
                }
            }
            (Target::Polygons, Ok(shape)) => self.add_polygons(record, shape)?,
        }
        Ok(())
    }

    fn add_polygons(&mut self, record: RecordName, shape: &Shape) -> Fallible {
        if shape.polygons().is_empty() {
            self.skip(record, "it has no polygon");
            return Ok(());
        }
        self.systems.begin_record(record, shape.srid())?;
        for polygon in shape.polygons() {
            let rings = polygon
                .iter()
                .map(|ring| self.systems.transformed_ring(ring));
            match rings.collect() {
                Ok(rings) => self.contents.polygons.push(rings),
                Err(reason) => stop!(
                    "{record}: {reason}; is {} right?",
                    self.request.crs_parameter
                ),
            }
        }
        Ok(())
    }

    /// Takes a position, and says whether it was kept.
    #[inline]
    fn add_point(&mut self, record: RecordName, raw: Position) -> Fallible<bool> {
        let is_planar = self.systems.is_planar();
        let position = if raw == [0.0; 2] && !is_planar {
            Err("0,0 stands for no position".into())
        } else {
            self.systems.transformed(raw)
        };
        let position = match position {
            Ok(position) => position,
            Err(reason) => {
                self.skip(record, &reason);
                return Ok(false);
            }
        };
        let (bbox, area) = (self.contents.options.bbox, self.request.area.as_ref());
        if !(bbox.is_none_or(|bbox| bbox.contains(position))
            && area.is_none_or(|area| area.contains(position, is_planar)))
        {
            self.contents.report.filtered += 1;
            return Ok(false);
        }
        if self.contents.positions.len() == Sites::MAX {
            stop!(
                "it has more than the limit of {} positions; choose a part with `bbox`, `where` \
                 or `region`",
                Sites::MAX
            );
        }
        self.contents.positions.push(position);
        Ok(true)
    }

    fn keep_row<'t>(&mut self, number: u64, text: &impl Fn(usize) -> Cow<'t, str>) {
        if let Some(fields) = self.columns.kept_fields(text) {
            self.contents.rows.push(KeptRow { number, fields });
        }
    }

    fn skip(&mut self, record: RecordName, reason: &str) {
        self.contents.report.skipped += 1;
        if self.skips.len() < NAMED_SKIPS {
            self.skips.push(format!("{record}: {reason}"));
        }
    }
}

impl Sink for Collector {
    fn options(&self) -> &ReadOptions {
        &self.contents.options
    }

    fn target(&self) -> Target {
        self.request.target
    }

    fn report(&mut self) -> &mut Report {
        &mut self.contents.report
    }

    fn take_layer(&mut self) -> Option<String> {
        self.contents.options.layer.take()
    }

    fn settle_crs(&mut self, declared: Option<Crs>, assumed: Crs) -> Fallible {
        self.systems.settle(declared, assumed)
    }

    fn declare_crs(&mut self, crs: Crs) -> Fallible {
        self.systems.declare(crs)
    }

    fn begin_table(&mut self, noun: &'static str, columns: &[String]) -> Fallible {
        self.contents.noun = noun;
        for name in columns {
            self.columns.add(name);
        }
        self.columns.filter.check_columns(columns)
    }

    fn row(&mut self, number: u64, row: &dyn TableRow) -> Fallible {
        self.add_record(number, |column| row.text(column), || row.shape())
    }

    fn begin_features(&mut self, noun: &'static str) -> Fallible {
        if !self.options().columns.is_empty() {
            stop!("`columns` has no effect here: the positions are the features' own geometry");
        }
        if let Target::Table(_) = self.target() {
            stop!("it must be a table, in CSV or xlsx");
        }
        self.contents.noun = noun;
        self.contents.has_features = true;
        self.contents.report.positions = "the features' geometry".into();
        Ok(())
    }

    fn feature(&mut self, number: u64, properties: &[Property], shape: ParsedShape) -> Fallible {
        if !self.systems.is_settled()
            && let Some(first) = shape.as_ref().ok().and_then(Shape::first)
        {
            // These formats are in degrees by definition, but a region drawn for planar sites
            // cannot be.
            let is_planar = self.target() == Target::Polygons && !could_be_degrees(first);
            self.systems
                .settle(None, if is_planar { Crs::Planar } else { Crs::WGS84 })?;
        }
        let text = self.columns.texts_of(properties)?;
        self.add_record(number, text, || shape)
    }

    fn passes_filters(&mut self, properties: &[Property]) -> Fallible<bool> {
        let text = self.columns.texts_of(properties)?;
        Ok(self.columns.filter.passes(&text))
    }
}
