//! The sink into which every format emits its records.

use std::borrow::Cow;

use super::raster::{RasterLayout, RasterWindow};
use super::shape::ParsedShape;
use crate::input::crs::name::Crs;
use crate::input::options::ReadOptions;
use crate::input::problem::Fallible;
use crate::input::report::Report;

/// What a file is read for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Points,
    Polygons,
    /// Points, polygons or the cells of a raster.
    Clients,
    /// The points of a trace.
    Fixes,
    /// No positions, but these columns.
    Table(&'static [&'static str]),
}

impl Target {
    /// Whether a layer with these kinds of geometry is of any use.
    pub(crate) fn suits(self, has_points: bool, has_polygons: bool) -> bool {
        match self {
            Self::Polygons => has_polygons,
            Self::Clients => has_points || has_polygons,
            _ => has_points,
        }
    }
}

/// A named value of a feature.
#[derive(Debug, Clone)]
pub(crate) struct Property {
    pub name: String,
    pub value: String,
}

impl Property {
    pub(crate) fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
        }
    }
}

/// A row of a table. Its parts are parsed only if they are asked for, as filters drop most rows
/// of a large file.
pub(crate) trait TableRow {
    fn text(&self, column: usize) -> Cow<'_, str>;

    fn shape(&self) -> ParsedShape;
}

/// Takes the records of one file.
///
/// A format whose records share their columns calls [`begin_table`](Self::begin_table), then
/// [`row`](Self::row) for each. One whose records name their own calls
/// [`begin_features`](Self::begin_features), then [`feature`](Self::feature) for each. Messages
/// name a record by the format's `noun` and its `number`, as in "line 7".
pub(crate) trait Sink {
    fn options(&self) -> &ReadOptions;

    fn target(&self) -> Target;

    /// The report, for the name of the format and for warnings.
    fn report(&mut self) -> &mut Report;

    /// Uses up `layer`, which can choose only once: a member, a sheet or a layer.
    fn take_layer(&mut self) -> Option<String>;

    /// Settles the coordinate system of a table: the user's, else `declared`, else `assumed`.
    fn settle_crs(&mut self, declared: Option<Crs>, assumed: Crs) -> Fallible;

    /// Takes the system that a file of features names. Without one, they are in degrees.
    fn declare_crs(&mut self, crs: Crs) -> Fallible;

    fn begin_table(&mut self, noun: &'static str, columns: &[String]) -> Fallible;

    fn row(&mut self, number: u64, row: &dyn TableRow) -> Fallible;

    /// Whether every row is asked for its shape, and none for its text.
    fn needs_only_positions(&self) -> bool;

    fn begin_features(&mut self, noun: &'static str) -> Fallible;

    /// Like [`begin_features`](Self::begin_features), where positions are among the properties.
    fn begin_records(&mut self, noun: &'static str);

    fn feature(&mut self, number: u64, properties: &[Property], shape: ParsedShape) -> Fallible;

    /// Begins a raster in the system that it declares, and returns the cells that are needed.
    fn begin_raster(
        &mut self,
        layout: RasterLayout,
        declared: Option<Crs>,
    ) -> Fallible<RasterWindow>;

    /// Takes a cell of that window, unless it has no data.
    fn cell(&mut self, column: u32, row: u32, value: f64) -> Fallible;

    /// Whether a feature with these properties would pass the `where` filters.
    fn passes_filters(&mut self, properties: &[Property]) -> Fallible<bool>;
}
