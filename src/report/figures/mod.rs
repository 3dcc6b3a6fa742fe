//! Charts, maps and pages, drawn as SVG and turned into PNG.

mod axis;
mod chart;
mod curves;
mod figure;
pub mod geojson;
mod heat;
mod map;
mod page;
mod svg;
pub mod voronoi;

pub use chart::{Chart, Mark, Series};
pub use curves::Arrangement;
pub use figure::Figure;
pub(crate) use figure::figure_files;
pub use heat::{ColourScale, Raster};
pub use map::{CELL_EDGE, Class, Dots, Layer, Map, Panel, REGION_FILL};
pub use page::Page;
pub use svg::{DIAMOND, GREY, INK, Key, Svg, colour};
