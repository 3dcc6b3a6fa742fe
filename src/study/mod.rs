//! Batch studies: a sweep into cases, and running, storing, resuming and gathering them.

mod file;
mod gather;
mod plan;
mod revision;
mod runner;
pub mod slurm;
mod store;

use clap::Command;

pub use gather::gather;
pub use plan::{Case, Plan};
pub use revision::{Reading, is_outdated};
pub use runner::{Part, Tally, run};
pub use store::Store;

use crate::report::curves::Plots;
use crate::report::table::Table;
use crate::shell::Result;

/// What a study needs from the command line, which lends it its flags and runs its cases.
pub trait Commands: Sync {
    /// A command line whose settings are sound.
    type Checked: Send;

    fn grammar(&self) -> Command;

    fn check(&self, grammar: &mut Command, words: Vec<String>) -> Result<Self::Checked>;

    fn plots(&self, case: &Self::Checked) -> Plots;

    /// Reads the files of a case and no more; `None` if they are refused.
    fn read(&self, case: &Self::Checked) -> Option<Reading>;

    /// The rows and the warnings.
    fn run(&self, case: Self::Checked) -> Result<(Table, Vec<String>)>;
}

/// The version of the study file and of what a study folder holds.
const FORMAT: u64 = 1;
