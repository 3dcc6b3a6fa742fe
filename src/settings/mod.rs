//! Settings that are declared once, and serve Rust, flags and study keys alike.
//!
//! Every [command](crate::commands) has a settings type. Each setting has a method that chains, and
//! a name under which it can be set from text. The flag is that name with `-` for `_`.
//!
//! ```
//! use cachescape::commands::Eval;
//! use cachescape::settings::Settings;
//!
//! let chained = Eval::default().k([1, 2, 4]).target_miss(0.01);
//! let mut by_name = Eval::default();
//! by_name.set("k", "1,2,4".as_ref())?;
//! by_name.set("target_miss", "0.01".as_ref())?;
//! assert_eq!(chained.parameters(), by_name.parameters());
//! assert!(by_name.set("tagret_miss", "0.01".as_ref()).is_err());
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Distances are in metres, densities in sites per km², and times in any one unit.

mod check;
mod choices;
mod declare;
mod field;
mod list;
mod parameter;
mod record;
mod value;

pub use list::List;
pub use parameter::{Choice, Kind, Parameter, Settings};
pub use record::shell_word;
pub use value::IntoValue;

pub(crate) use check::Check;
pub(crate) use choices::choices;
pub(crate) use declare::settings;
pub(crate) use field::{Defaulted, Group, Optional, Repeated};
pub(crate) use parameter::{FileName, nearest_name};
pub(crate) use record::RunRecord;
pub(crate) use value::Value;
