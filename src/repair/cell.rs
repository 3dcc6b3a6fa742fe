//! The devices under one base station, and what their traffic costs.

use crate::Result;
use crate::effort::setters;
use crate::error::{non_negative, positive, require};

/// What it costs to move one file's worth of bits. The default is 1 between devices and 200 from
/// the base station.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Prices {
    d2d: f64,
    bs: f64,
}

impl Prices {
    /// The prices between devices and from the base station.
    ///
    /// # Errors
    /// Fails unless both prices lie between 0 and 1e100.
    pub fn new(d2d: f64, bs: f64) -> Result<Self> {
        let (d2d, bs) = (non_negative("d2d_cost", d2d)?, non_negative("bs_cost", bs)?);
        require!(
            d2d.max(bs) <= 1e100,
            "`d2d_cost` and `bs_cost` must be at most 1e100"
        );
        Ok(Self { d2d, bs })
    }

    /// The price from device to device (rho_D2D).
    pub fn d2d(self) -> f64 {
        self.d2d
    }

    /// The price from the base station (rho_BS).
    pub fn bs(self) -> f64 {
        self.bs
    }
}

impl Default for Prices {
    fn default() -> Self {
        Self {
            d2d: 1.0,
            bs: 200.0,
        }
    }
}

/// The devices under one base station. The default is Pedersen's base case, with the lifetime as
/// the unit of time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The mean number of devices (N); 100 by default.
    pub devices: f64,
    /// The mean time for which a device stays (1/mu); 1 by default.
    pub lifetime: f64,
    /// Requests for the file, per device and unit of time (omega); 0.01 by default.
    pub request_rate: f64,
    /// What traffic costs.
    pub prices: Prices,
}

setters!(Cell {
    with_devices(devices: f64),
    with_lifetime(lifetime: f64),
    with_request_rate(request_rate: f64),
    with_prices(prices: Prices),
});

impl Default for Cell {
    fn default() -> Self {
        Self {
            devices: 100.0,
            lifetime: 1.0,
            request_rate: 0.01,
            prices: Prices::default(),
        }
    }
}

impl Cell {
    /// The cost per unit of time if the base station serves every request.
    pub fn base_station_cost(&self) -> f64 {
        self.devices * self.request_rate * self.prices.bs
    }

    /// Checks the numbers, and that there are devices enough for `holders`.
    pub(crate) fn check(&self, holders: u32) -> Result<()> {
        let (devices, lifetime) = (
            positive("devices", self.devices)?,
            positive("lifetime", self.lifetime)?,
        );
        let rate = non_negative("request_rate", self.request_rate)?;
        require!(
            devices <= 1e15 && (1e-50..=1e50).contains(&lifetime) && rate <= 1e50,
            "`devices`, `lifetime` or `request_rate` is too extreme to compute with"
        );
        require!(
            devices >= f64::from(holders),
            "`devices` {devices} is too few for {holders} holders"
        );
        Ok(())
    }
}
