//! Where plotters draws: a recording that is played back as SVG or as pixels.

mod drawing;
mod legend;
mod pixels;
mod recorder;
mod style;
mod svg;
mod text;

pub use drawing::{Area, Drawing, Drawn, MARGIN};
pub use legend::Key;
pub use recorder::{Recorder, units};
pub use style::{
    CIRCLE, COLOURS, CURVE_WIDTH, DASHES, DIAMOND, GREY, INK, MUTED, Marker, SQUARE, Symbol,
    TRIANGLE, WHITE, colour, fill, lettering, stroke,
};
pub use text::{LINE, printable, shortened, text_width};
