//! Charts, maps and pages, drawn with plotters as SVG and PNG.

mod arrangement;
mod axis;
mod canvas;
mod chart;
mod companion;
mod curves;
mod figure;
pub mod geojson;
mod heat;
mod layer;
mod layout;
mod map;
mod page;
mod painter;
mod plot_area;
mod series;
pub mod voronoi;

pub use arrangement::Arrangement;
pub use canvas::{DIAMOND, Drawing, GREY, INK, Key, colour};
pub use chart::{Chart, Mark, Series};
pub use companion::companion;
pub use figure::Figure;
pub(crate) use figure::figure_files;
pub use heat::{ColourScale, Raster};
pub use layer::{Class, Dots, Layer, Panel, Zone};
pub use map::Map;
pub use page::Page;
pub use painter::{CELL_EDGE, REGION_FILL, ZONE_FILL};
pub use series::{Envelope, Span};
