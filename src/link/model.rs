//! The kinds of link and their parameters.

use std::f64::consts::LN_10;

use statrs::function::gamma::gamma;

use crate::effort::setters;
use crate::error::{positive, require};
use crate::{Decibels, Metres, Result};

const MAX_PATH_LOSS: f64 = 10.0;
const MAX_SHADOWING: f64 = 20.0;
const MAX_REUSE: u32 = 32;
/// Powers are added in single precision, which is enough for thresholds up to this far from 0 dB.
const MAX_DECIBELS: f64 = 40.0;
/// A threshold such as -10 dB is a tenth only up to rounding.
const ROUNDING: f64 = 1e-12;

/// How the power varies over a few wavelengths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Fading {
    /// It is multiplied by an exponential number of mean 1.
    #[default]
    Rayleigh,
    /// It does not.
    None,
}

/// How a signal weakens. The default is an exponent of 4 and Rayleigh fading, with no shadowing.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Propagation {
    /// The power falls with the distance to this power (alpha).
    pub path_loss: f64,
    /// The standard deviation of log-normal shadowing (sigma).
    pub shadowing: Decibels,
    /// The fading on top of that.
    pub fading: Fading,
}

setters!(Propagation { with_path_loss(path_loss: f64), with_shadowing(shadowing: Decibels), with_fading(fading: Fading) });

impl Default for Propagation {
    fn default() -> Self {
        Self {
            path_loss: 4.0,
            shadowing: Decibels(0.0),
            fading: Fading::Rayleigh,
        }
    }
}

impl Propagation {
    /// The standard deviation of the natural logarithm of the shadowing (s).
    pub(crate) fn deviation(&self) -> f64 {
        self.shadowing.0 * LN_10 / 10.0
    }

    pub(crate) fn delta(&self) -> f64 {
        2.0 / self.path_loss
    }

    pub(crate) fn is_random(&self) -> bool {
        self.shadowing.0 > 0.0 || self.fading == Fading::Rayleigh
    }

    /// The mean of the gain to a power.
    pub(crate) fn moment(&self, power: f64) -> f64 {
        let shadowed = (0.5 * (power * self.deviation()).powi(2)).exp();
        match self.fading {
            Fading::Rayleigh => shadowed * gamma(1.0 + power),
            Fading::None => shadowed,
        }
    }

    fn check(&self) -> Result<()> {
        let Self {
            path_loss,
            shadowing,
            ..
        } = *self;
        require!(
            (1.0..=MAX_PATH_LOSS).contains(&path_loss),
            "`path_loss` must lie between 1 and {MAX_PATH_LOSS}, not {path_loss}"
        );
        require!(
            (0.0..=MAX_SHADOWING).contains(&shadowing.0),
            "`shadowing` must lie between 0 and {MAX_SHADOWING} dB, not {shadowing}"
        );
        Ok(())
    }
}

/// What a signal competes with. The default is every site at full load on one channel, and no noise.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Interference {
    /// The distance at which a site with a gain of 1 is as strong as the noise.
    pub noise_range: Option<Metres>,
    /// The share of its power with which a site interferes, above 0 and up to 1.
    pub load: f64,
    /// The number of channels, of which each site takes one at random.
    pub reuse: u32,
}

setters!(Interference { with_noise_range(noise_range: Metres => optional), with_load(load: f64), with_reuse(reuse: u32) });

impl Default for Interference {
    fn default() -> Self {
        Self {
            noise_range: None,
            load: 1.0,
            reuse: 1,
        }
    }
}

impl Interference {
    /// The least ratio of a usable signal to the others on its channel at their full power (t).
    pub(crate) fn threshold(&self, min_sinr: Decibels) -> f64 {
        self.load * min_sinr.ratio()
    }

    /// The most sites on one channel that can be usable together.
    pub(crate) fn most_per_channel(&self, min_sinr: Decibels) -> usize {
        ((1.0 - ROUNDING) / self.threshold(min_sinr)).ceil() as usize
    }

    /// The most sites that can be usable together. A larger `k` always misses, unless a site holds
    /// several parts.
    ///
    /// ```
    /// # use cachescape::{Decibels, link::Interference};
    /// assert_eq!(Interference::default().with_reuse(3).most_usable(Decibels(-10.0)), 30);
    /// ```
    pub fn most_usable(&self, min_sinr: Decibels) -> usize {
        self.most_per_channel(min_sinr)
            .saturating_mul(self.reuse as usize)
    }

    fn check(&self, min_sinrs: &[Decibels]) -> Result<()> {
        let Self {
            noise_range,
            load,
            reuse,
        } = *self;
        noise_range
            .map(|range| positive("noise_range", range.get()))
            .transpose()?;
        require!(
            load > 0.0 && load <= 1.0,
            "`load` must be above 0 and at most 1, not {load}"
        );
        require!(
            (1..=MAX_REUSE).contains(&reuse),
            "`reuse` must be from 1 to {MAX_REUSE}, not {reuse}"
        );
        require!(!min_sinrs.is_empty(), "`link` sinr needs a `min_sinr`");
        for &min_sinr in min_sinrs {
            require!(
                min_sinr.0.abs() <= MAX_DECIBELS,
                "`min_sinr` must lie between -{MAX_DECIBELS} and {MAX_DECIBELS} dB, not {min_sinr}"
            );
            require!(
                self.threshold(min_sinr) >= (1.0 - ROUNDING) * Decibels(-MAX_DECIBELS).ratio(),
                "`min_sinr` {min_sinr} at `load` {load} is below the limit of -{MAX_DECIBELS} dB at full load"
            );
        }
        Ok(())
    }
}

/// Which sites a client can use.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Link {
    /// Those within the range.
    #[default]
    Disc,
    /// Those that are at least as strong as a site with a gain of 1 at the range. The *effective
    /// distance* `d * G^(-1/path_loss)` replaces the distance, also in the wait.
    Faded(Propagation),
    /// Those whose signal, over the interference and the noise, reaches a threshold. There is no
    /// range, and no wait.
    Sinr(Propagation, Interference),
}

impl Link {
    /// Its name as a setting.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Disc => "disc",
            Self::Faded(_) => "faded",
            Self::Sinr(..) => "sinr",
        }
    }

    pub(crate) fn interference(&self) -> Option<&Interference> {
        match self {
            Self::Sinr(_, interference) => Some(interference),
            _ => None,
        }
    }

    /// Fading with no random gain is the disc.
    pub(crate) fn simplified(self) -> Self {
        match self {
            Self::Faded(propagation) if !propagation.is_random() => Self::Disc,
            other => other,
        }
    }

    pub(crate) fn check(&self, min_sinrs: &[Decibels]) -> Result<()> {
        match self {
            Self::Disc => Ok(()),
            Self::Faded(propagation) => propagation.check(),
            Self::Sinr(propagation, interference) => {
                let path_loss = propagation.path_loss;
                require!(
                    path_loss > 2.0,
                    "`link` sinr needs a `path_loss` above 2, not {path_loss}: the interference of an endless network would be infinite"
                );
                propagation.check()?;
                interference.check(min_sinrs)
            }
        }
    }

    /// Refuses a radio link for what rests on the disc. Every such pairing ends here.
    pub(crate) fn require_disc(&self, what: &str) -> Result<()> {
        require!(
            *self == Self::Disc,
            "`link` {} does not go with {what}, which needs `link` disc",
            self.name()
        );
        Ok(())
    }
}
