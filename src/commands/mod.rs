//! The commands of the command line, each a function from its settings to a table with its
//! warnings.
//!
//! A command is a settings type whose methods have the names of its flags. [`Command::run`] checks
//! it, reads its files and gives an [`Output`], which can be saved with its figures and its report.
//! Distances are in metres, densities in sites per km², and times in any one unit.
//!
//! ```
//! use cachescape::commands::{Command, Context, Eval};
//! use cachescape::evaluate::Method;
//!
//! let eval = Eval::default().method(Method::Theory).target_miss(0.01);
//! let output = eval.run(&Context::default())?;
//! assert_eq!(output.table().numbers("max_k")?, [Some(4.0), Some(17.0)]);
//! assert!(output.warnings().is_empty());
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! The feature `figures` adds figures, the report and the command `map`.

mod answer;
mod catalogue;
mod churn;
mod command;
mod context;
mod eval;
mod forecast;
mod generate;
#[cfg(feature = "figures")]
mod map;
mod output;
mod place;
mod registry;
mod repair;
mod run;
mod shared;
mod sites;

pub use catalogue::Catalogue;
pub use churn::{CodeTemplate, Movement, SimulateChurn};
pub use command::{About, Command};
pub use context::Context;
pub use eval::Eval;
pub use generate::Generate;
#[cfg(feature = "figures")]
pub use map::{DrawMap, Show};
pub use output::{Output, Writes};
pub use place::Place;
pub use registry::{all, named};
pub use repair::{RepairNode, RepairOverlay, RepairPeriodic, RepairThreshold, RepairTradeoff};
pub use shared::{
    CellSettings, EncounterSettings, LinkKind, NamedCode, QuestionSettings, RadioSettings,
    StopSettings,
};
pub use sites::InspectSites;

pub(crate) use command::read_inputs;
#[cfg(feature = "cli")]
pub(crate) use registry::other_spelling;
pub(crate) use registry::{Constructor, constructor};
