//! Batch studies: one command for every combination of some settings.
//!
//! A study file names a [command](crate::commands), and gives its settings under `[fixed]` and
//! `[sweep]`, in the command's own units. Each finished case is stored, so another run does only
//! what is missing or outdated.
//!
//! ```
//! use cachescape::commands::Context;
//! use cachescape::study::{RunOptions, Study};
//!
//! let folder = tempfile::tempdir()?;
//! let (path, out) = (folder.path().join("ranges.toml"), folder.path().join("out"));
//! std::fs::write(&path, "command = 'eval'\nfixed.method = 'theory'\nsweep.range = [300, 700]")?;
//! let study = Study::read(&path, None)?;
//! let first = study.run(&out, &RunOptions::default(), &Context::default())?;
//! let again = study.run(&out, &RunOptions::default(), &Context::default())?;
//! assert_eq!((first.ran, again.ran, again.reused), (2, 0, 2));
//! assert!(out.join("results.csv").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod file;
mod gather;
mod part;
#[cfg(feature = "figures")]
mod report;
mod revision;
mod runner;
mod store;
mod sweep;
mod tally;

pub use part::Part;
pub use runner::RunOptions;
pub use sweep::Study;
pub use tally::Summary;
