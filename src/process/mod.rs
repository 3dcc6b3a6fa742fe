//! Point processes that stand in for a network, and the statistics that say whether one fits.

mod draw;
mod fit;
mod pattern;
mod spec;
mod summary;

pub use fit::fit_thomas;
pub use pattern::{Pattern, PatternOptions, Verdict, analyse};
pub use spec::Process;
pub use summary::{Curve, empty_space, nearest_neighbour, ripley_k};
