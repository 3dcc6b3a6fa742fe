//! Tables, curves, maps and pages. Nothing here computes a result.

mod axis;
pub mod chart;
pub mod curves;
pub mod files;
pub mod geojson;
pub mod heat;
pub mod map;
pub mod number;
pub mod page;
pub mod points;
pub mod svg;
pub mod table;
pub mod view;
pub mod voronoi;
