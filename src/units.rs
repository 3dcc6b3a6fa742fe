//! Lengths, densities and ratios of power, as types of their own so that they cannot pass for degrees or for each
//! other.

use std::fmt;
use std::str::FromStr;

use crate::error::{invalid, positive, require};
use crate::{Error, Result};

/// A distance on the ground.
///
/// ```
/// # use cachescape::Metres;
/// assert_eq!("1.5km".parse::<Metres>()?, Metres::new(1500.0)?);
/// assert!(Metres::new(-1.0).is_err());
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default)]
pub struct Metres(pub(crate) f64);

impl Metres {
    /// A distance from its number of metres.
    ///
    /// # Errors
    /// Fails unless the distance lies between 0 and 1e12 m.
    pub fn new(metres: f64) -> Result<Self> {
        require!(
            (0.0..=1e12).contains(&metres),
            "a distance must lie between 0 and 1e12 m, not {metres:?}"
        );
        Ok(Self(metres))
    }

    /// The number of metres.
    pub fn get(self) -> f64 {
        self.0
    }
}

/// A ratio of two powers, as ten times its logarithm.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default)]
pub struct Decibels(pub f64);

impl Decibels {
    /// The plain ratio.
    pub fn ratio(self) -> f64 {
        10_f64.powf(0.1 * self.0)
    }
}

impl FromStr for Decibels {
    type Err = Error;

    /// Reads `-3` or `-3dB`.
    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let number = lower
            .strip_suffix("db")
            .unwrap_or(&lower)
            .trim()
            .parse()
            .ok();
        let number = number.filter(|number: &f64| number.is_finite());
        number
            .map(|number| Self(number + 0.0))
            .ok_or_else(|| invalid!("'{text}' is not a number of dB"))
    }
}

impl fmt::Display for Decibels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} dB", self.0)
    }
}

impl FromStr for Metres {
    type Err = Error;

    /// Reads `700`, `700m` or `0.7km`.
    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let value = match lower.strip_suffix("km").map(str::trim) {
            // Shifting the exponent keeps 1.1km at exactly 1100 m, which a product does not.
            Some(number) => format!("{number}e3")
                .parse()
                .or_else(|_| number.parse().map(|km: f64| km * 1e3)),
            None => lower.strip_suffix('m').unwrap_or(&lower).trim().parse(),
        };
        Self::new(value.map_err(|_| invalid!("'{text}' is not a distance such as 700 or 1.5km"))?)
    }
}

impl fmt::Display for Metres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)?;
        f.write_str(" m")
    }
}

/// Sites per unit of area (lambda).
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Density(f64);

impl Density {
    /// The setting of Altman, Avrachenkov and Goseling (2014): 18.324 sites per km².
    pub const SOURCE_PAPER: Self = Self(18.324);

    /// No caches at all. It suits only [`encounter`](crate::encounter), where the other tier may
    /// serve alone.
    pub const ZERO: Self = Self(0.0);

    /// A density from its number of sites per square kilometre.
    ///
    /// # Errors
    /// Fails unless the density lies between 1e-12 and 1e15 per km².
    pub fn per_km2(sites: f64) -> Result<Self> {
        positive("density", sites)?;
        require!(
            (1e-12..=1e15).contains(&sites),
            "`density` must lie between 1e-12 and 1e15 per km2, not {sites:e}"
        );
        Ok(Self(sites))
    }

    pub(crate) fn per_km2_or_zero(caches: f64) -> Result<Self> {
        require!(
            caches >= 0.0,
            "a density cannot be negative, as {caches} is"
        );
        if caches == 0.0 {
            Ok(Self::ZERO)
        } else {
            Self::per_km2(caches)
        }
    }

    /// Sites per square kilometre.
    pub fn as_per_km2(self) -> f64 {
        self.0
    }

    pub(crate) fn per_m2(self) -> f64 {
        self.0 * 1e-6
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self(self.0 * factor)
    }
}

/// `distance^exponent` from the squared distance, without `powf` for the usual exponents.
#[inline(always)]
pub(crate) fn power_of_squared(squared: f64, exponent: f64) -> f64 {
    match exponent {
        2.0 => squared,
        1.0 => squared.sqrt(),
        3.0 => squared * squared.sqrt(),
        4.0 => squared * squared,
        0.0 => 1.0,
        _ => squared.powf(0.5 * exponent),
    }
}

/// What a part costs by its distance, `min(distance, cap)^exponent`, and whether it is in range.
/// Every distance that it takes is squared, in m².
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct DistanceCost {
    pub squared_range: f64,
    pub squared_cap: f64,
    pub exponent: f64,
}

impl DistanceCost {
    pub(crate) fn new(range: Metres, cap: Metres, exponent: f64) -> Self {
        Self {
            squared_range: range.0.powi(2),
            squared_cap: cap.0.powi(2),
            exponent,
        }
    }

    /// Beyond this a part is a miss and costs the cap, so that no cache there matters.
    #[inline(always)]
    pub(crate) fn squared_reach(self) -> f64 {
        self.squared_range.max(self.squared_cap)
    }

    #[inline(always)]
    pub(crate) fn is_in_range(self, squared: f64) -> bool {
        squared <= self.squared_range
    }

    #[inline(always)]
    fn capped(self, squared: f64) -> f64 {
        if squared < self.squared_cap {
            squared
        } else {
            self.squared_cap
        }
    }

    /// The cost of a part, in metres^exponent.
    #[inline(always)]
    pub(crate) fn of(self, squared: f64) -> f64 {
        power_of_squared(self.capped(squared), self.exponent)
    }

    /// The cost of a part, with distances measured in the root of `squared_unit`.
    pub(crate) fn in_units_of(self, squared_unit: f64, squared: f64) -> f64 {
        power_of_squared(self.capped(squared) / squared_unit, self.exponent)
    }

    /// The cost of a part at the cap, which is also that of a part that no cache supplies.
    #[inline(always)]
    pub(crate) fn at_cap(self) -> f64 {
        power_of_squared(self.squared_cap, self.exponent)
    }
}
