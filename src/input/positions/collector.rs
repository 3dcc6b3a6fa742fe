//! The sink of every format: it filters records, and keeps their positions or counts them as
//! skipped.

use std::borrow::Cow;

use super::cells::{Cells, seems_in_degrees};
use super::columns::Columns;
use super::contents::{Contents, District, KeptRow, RecordName};
use super::named_rows::NamedRows;
use super::request::Request;
use super::systems::{LateFindings, Systems};
use crate::geometry::Sites;
use crate::input::crs::name::Crs;
use crate::input::crs::stats::could_be_degrees;
use crate::input::limits::MAX_KEPT_ROWS;
use crate::input::options::{Keep, ReadOptions};
use crate::input::problem::{Fallible, Problem, stop};
use crate::input::records::raster::{RasterLayout, RasterWindow};
use crate::input::records::shape::{ParsedShape, Polygon, Position, Shape};
use crate::input::records::sink::{Property, Sink, TableRow, Target};
use crate::input::report::Report;

/// The skipped records that are named one by one, which is as many as fit a message.
const NAMED_SKIPS: usize = 3;

/// The cells of a raster whose positions are judged against its coordinate system.
const JUDGED_CELLS: usize = 100;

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
            systems: Systems::new(options, known),
            skips: vec![],
        }
    }

    pub(crate) fn into_contents(mut self) -> Contents {
        self.contents.columns = self.columns.names;
        self.contents.report.crs = self.systems.crs();
        if self.systems.is_corrected() {
            self.contents.report.mark_corrected();
        }
        self.contents.transform = self.systems.into_transform();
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
            (Target::Points | Target::Fixes, Err(reason)) => self.skip(record, reason),
            (Target::Clients, Err(reason)) => {
                self.contents
                    .broken
                    .get_or_insert_with(|| format!("{record}: {reason}"));
                self.skip(record, reason);
            }
            // A region or a network with a piece missing is another region or network.
            (_, Err(reason)) => stop!("{record}: {reason}"),
            (Target::Table(_), Ok(_)) => self.add_table_row(record, &text)?,
            (Target::Polygons, Ok(shape)) if shape.polygons().is_empty() => {
                self.skip(record, "it has no polygon");
            }
            (Target::Polygons, Ok(shape)) if self.contents.options.keep == Keep::Nothing => {
                let polygons = self.transformed_polygons(record, shape)?;
                self.contents.polygons.extend(polygons);
            }
            (Target::Clients | Target::Polygons, Ok(shape)) if !shape.polygons().is_empty() => {
                let polygons = self.transformed_polygons(record, shape)?;
                let fields = self.columns.kept_fields(&text).unwrap_or_default();
                self.contents.districts.push(District {
                    polygons,
                    row: KeptRow { number, fields },
                });
            }
            (_, Ok(shape)) if shape.points().is_empty() => {
                let has_polygon = !shape.polygons().is_empty();
                self.skip(
                    record,
                    if has_polygon {
                        "it has no point, but a polygon"
                    } else {
                        "it has no point"
                    },
                );
            }
            (_, Ok(shape)) => {
                self.begin_shape(record, shape)?;
                self.contents.report.rows += shape.points().len() as u64 - 1;
                for &raw in shape.points() {
                    if self.add_point(record, raw)? {
                        self.keep_row(number, &text);
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn begin_shape(&mut self, record: RecordName, shape: &Shape) -> Fallible {
        self.systems.has_fixed_order |= matches!(shape, Shape::Many { .. });
        self.systems.begin_record(record, shape.srid())
    }

    fn transformed_polygons(
        &mut self,
        record: RecordName,
        shape: &Shape,
    ) -> Fallible<Vec<Polygon>> {
        self.begin_shape(record, shape)?;
        let transformed = |polygon: &Polygon| {
            polygon
                .iter()
                .map(|ring| self.systems.transformed_ring(ring))
                .collect()
        };
        let polygons = shape
            .polygons()
            .iter()
            .map(transformed)
            .collect::<Result<_, String>>();
        polygons.map_err(|reason| Problem(format!("{record}: {reason}; is `crs` right?")))
    }

    /// Shows some cells to the coordinate system, which judges whether they suit it.
    pub(super) fn judge_cells(&mut self) {
        let Some(raster) = &self.contents.raster else {
            return;
        };
        for cell in raster
            .cells
            .iter()
            .step_by(raster.cells.len() / JUDGED_CELLS + 1)
        {
            let middle = [cell.column, cell.row].map(|index| f64::from(index) + 0.5);
            let position = raster.position(middle, self.systems.transform());
            drop(self.systems.transformed(position));
        }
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

    fn add_table_row<'t>(
        &mut self,
        record: RecordName,
        text: &impl Fn(usize) -> Cow<'t, str>,
    ) -> Fallible {
        if let Some(rows) = &mut self.contents.named_rows
            && let Err(cause) = rows.add(&text(rows.column))
        {
            stop!("{record}: {cause}");
        }
        if self.columns.keeps_any() {
            if self.contents.rows.len() == MAX_KEPT_ROWS {
                stop!("it has more than the limit of {MAX_KEPT_ROWS} rows");
            }
            self.keep_row(record.number, text);
        }
        Ok(())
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
        self.contents.named_rows = (self.request.names_in)(columns).map(NamedRows::new);
        self.columns.filter.check_columns(columns)
    }

    fn row(&mut self, number: u64, row: &dyn TableRow) -> Fallible {
        self.add_record(number, |column| row.text(column), || row.shape())
    }

    fn needs_only_positions(&self) -> bool {
        !self.columns.needs_text && !matches!(self.target(), Target::Table(_))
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

    fn begin_records(&mut self, noun: &'static str) {
        self.contents.noun = noun;
        self.contents.has_features = true;
    }

    fn begin_raster(
        &mut self,
        layout: RasterLayout,
        declared: Option<Crs>,
    ) -> Fallible<RasterWindow> {
        if self.target() != Target::Clients {
            stop!("it is a raster, which serves only as `clients`");
        }
        if !self.options().columns.is_empty() {
            stop!("it is a raster, so `columns` has no effect");
        }
        if self.options().weight_column.is_some() {
            stop!("it is a raster, so `weight` has no effect");
        }
        let assumed = if seems_in_degrees(&layout) {
            Crs::WGS84
        } else {
            Crs::Planar
        };
        self.systems.settle(declared, assumed)?;
        self.systems.is_raster = true;
        self.contents.report.rows = layout.rows.into();
        self.contents.report.positions = format!("{} by {} cells", layout.columns, layout.rows);
        let cells = self.contents.raster.insert(Cells::new(layout)?);
        cells.window(self.request.area, self.systems.transform())
    }

    fn cell(&mut self, column: u32, row: u32, value: f64) -> Fallible {
        self.contents
            .raster
            .as_mut()
            .map_or(Ok(()), |cells| cells.add(column, row, value))
    }

    fn feature(&mut self, number: u64, properties: &[Property], shape: ParsedShape) -> Fallible {
        if !self.systems.is_settled()
            && let Some(first) = shape.as_ref().ok().and_then(Shape::first)
        {
            // These formats are in degrees by definition, but a region drawn for planar sites
            // cannot be.
            let has_polygon = shape
                .as_ref()
                .is_ok_and(|shape| !shape.polygons().is_empty());
            let is_area = self.target() == Target::Polygons
                || (self.target() == Target::Clients && has_polygon);
            let is_planar = is_area && !could_be_degrees(first);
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
