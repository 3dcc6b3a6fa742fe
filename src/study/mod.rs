//! Batch studies: one command for every combination of some settings.
//!
//! A study file names a [command](crate::commands), and gives its settings under `[fixed]`,
//! `[sweep]` and `[[case]]`, in the command's own units. `[plot]` chooses the figures. Each
//! finished case is stored, so another run does only what is missing or outdated.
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

#[cfg(feature = "figures")]
mod curves;
mod file;
mod gather;
#[cfg(feature = "figures")]
mod labels;
mod part;
mod plot;
#[cfg(feature = "figures")]
mod report;
mod revision;
mod runner;
#[cfg(feature = "figures")]
mod stale;
mod store;
mod sweep;
mod tally;
mod warnings;

pub use part::Part;
pub use runner::RunOptions;
pub use sweep::Study;
pub use tally::Summary;
