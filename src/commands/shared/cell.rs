//! The devices under one base station, for `churn` and periodic repair.

use crate::Result;
use crate::repair::{Cell, Prices};
use crate::settings::{Defaulted, settings};

settings! {
    /// The devices under one base station. The default is Pedersen's base case.
    pub struct CellSettings {
        /// The mean number of devices
        devices: Defaulted<f64> = Defaulted::new("N", Cell::default().devices).under("The cell"),
        /// The mean time for which a device stays
        lifetime: Defaulted<f64> = Defaulted::new("T", Cell::default().lifetime),
        /// Requests per device and unit of time
        request_rate: Defaulted<f64> = Defaulted::new("RATE", Cell::default().request_rate),
        /// The price of a file's worth of bits between devices
        d2d_cost: Defaulted<f64> = Defaulted::new("PRICE", Prices::default().d2d()),
        /// The price of a file's worth of bits from the base station
        bs_cost: Defaulted<f64> = Defaulted::new("PRICE", Prices::default().bs()),
    }
}

impl CellSettings {
    pub(crate) fn to_cell(&self) -> Result<Cell> {
        Ok(Cell {
            devices: self.devices.value(),
            lifetime: self.lifetime.value(),
            request_rate: self.request_rate.value(),
            prices: Prices::new(self.d2d_cost.value(), self.bs_cost.value())?,
        })
    }
}
