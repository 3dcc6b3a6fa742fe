//! Repair models without geometry. The file has size 1, and times may be in any one unit.
//!
//! ```
//! # use cachescape::repair::{Cell, Prices};
//! let cell = Cell::default().with_devices(50.0).with_prices(Prices::new(1.0, 20.0)?);
//! assert_eq!(cell.base_station_cost(), 10.0);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Traffic is in file sizes, and costs `d2d` for each between devices and `bs` from the base
//! station. With nothing stored, a [`Cell`] costs `devices * request_rate * bs` per unit of time.

pub mod node;
pub mod overlay;
pub mod periodic;
pub mod threshold;

mod cell;

pub use cell::{Cell, Prices};
