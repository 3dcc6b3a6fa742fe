//! Charts, maps and pages, drawn as SVG and turned into PNG.

mod arrangement;
mod axis;
mod chart;
mod curves;
mod figure;
pub mod geojson;
mod heat;
mod layer;
mod map;
mod page;
mod painter;
mod plot_area;
mod series;
mod svg;
mod text;
pub mod voronoi;

pub use arrangement::Arrangement;
pub use chart::{Chart, Mark, Series};
pub use figure::Figure;
pub(crate) use figure::figure_files;
pub use heat::{ColourScale, Raster};
pub use layer::{Class, Dots, Layer, Panel};
pub use map::Map;
pub use page::Page;
pub use painter::{CELL_EDGE, REGION_FILL};
pub use series::{Envelope, Span};
pub use svg::{DIAMOND, GREY, INK, Key, Svg, colour};
