//! Batch studies: a sweep into cases, and running, storing, resuming and gathering them.

mod file;
mod gather;
mod plan;
mod runner;
pub mod slurm;
mod store;

pub use gather::gather;
pub use plan::{Case, Plan};
pub use runner::{Part, Tally, run};
pub use store::Store;

/// The version of the study file and of what a study folder holds.
const FORMAT: u64 = 1;
