//! Tables of results, and with the feature `figures` their figures. Nothing here computes a result.
//!
//! A [`Table`] has the columns of results.csv. Distances in it are metres, a wait is in metres to
//! the power of the column `exponent`, and `miss_se` is one standard error of `miss`.
//!
//! ```
//! use cachescape::commands::{Command, Context, RepairTradeoff};
//!
//! let table = RepairTradeoff::default().k(2).helpers(3).run(&Context::default())?.into_table();
//! assert_eq!(table.numbers("piece_size")?, [Some(0.5), Some(0.6)]);
//! let mut csv = vec![];
//! table.write_csv(&mut csv)?;
//! assert!(csv.starts_with(b"k,helpers,piece_size,"));
//! # Ok::<(), cachescape::Error>(())
//! ```

mod content;
#[cfg(feature = "figures")]
pub(crate) mod figures;
pub(crate) mod files;
mod plots;
mod points;
mod table;
mod view;

pub use content::Images;
#[cfg(feature = "figures")]
pub use figures::Figure;
pub use table::{Cell, Table};

#[cfg(feature = "figures")]
pub(crate) use content::bytes;
pub(crate) use content::{Content, NamedFile};
#[cfg(feature = "figures")]
pub(crate) use figures::figure_files;
pub(crate) use plots::{CASE, Plot, Plots, Roles, Scale};
pub(crate) use points::{PointFormat, position, position_columns};
pub(crate) use table::{CsvWriter, Record, write_csv};
pub(crate) use view::View;
#[cfg(feature = "figures")]
pub(crate) use view::heading;
