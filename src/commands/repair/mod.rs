//! The commands of the repair models, which know no geometry.

#[cfg(feature = "figures")]
mod best_figure;
mod node;
mod overlay;
mod overlay_designs;
#[cfg(feature = "figures")]
mod overlay_figures;
mod periodic;
mod threshold;
mod tradeoff;

pub use node::RepairNode;
pub use overlay::RepairOverlay;
pub use periodic::RepairPeriodic;
pub use threshold::RepairThreshold;
pub use tradeoff::RepairTradeoff;
