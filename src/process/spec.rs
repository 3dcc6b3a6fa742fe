//! The processes, their parameters and their names.

use std::f64::consts::PI;
use std::fmt;
use std::str::FromStr;

use crate::error::{invalid, positive, require};
use crate::numeric::poisson_ceiling;
use crate::{Density, Error, Metres, Result};

/// Nearly all Gaussian offsets are shorter than this many standard deviations.
const TIED_DEVIATIONS: f64 = 3.0;
/// No road passes within this many spacings of a client with a chance of `exp(-40)`.
const ROADLESS_SPACINGS: f64 = 20.0;

/// A stationary point process. Its overall density is given when it is drawn.
///
/// ```
/// # use cachescape::{Density, geometry::{Point, Rect}, process::Process};
/// let window = Rect::new(Point::new(0.0, 0.0), Point::new(2000.0, 1000.0))?;
/// let points = "binomial".parse::<Process>()?.draw(Density::per_km2(20.0)?, window, 1)?;
/// assert_eq!(points.len(), 40);
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Process {
    /// A Poisson number of independent uniform points.
    Poisson,
    /// A fixed number of independent uniform points.
    Binomial,
    /// Poisson clusters with Gaussian offsets.
    Thomas {
        /// The mean number of sites in a cluster.
        size: f64,
        /// The standard deviation of an offset along each axis.
        spread: Metres,
    },
    /// Poisson clusters, each uniform in a disc.
    MaternCluster {
        /// The mean number of sites in a cluster.
        size: f64,
        /// The radius of the disc.
        radius: Metres,
    },
    /// Matérn's second hard-core process.
    HardCore {
        /// No two sites are nearer than this.
        distance: Metres,
    },
    /// A randomly shifted triangular lattice, whose cells are hexagons.
    Hex {
        /// The standard deviation of each site's offset along each axis.
        jitter: Metres,
    },
    /// A randomly shifted square lattice.
    Square {
        /// The standard deviation of each site's offset along each axis.
        jitter: Metres,
    },
    /// Poisson sites along isotropic Poisson lines.
    Roads {
        /// Area per length of road: 500 m means 2 km of road in each km².
        spacing: Metres,
    },
}

impl Process {
    /// Checks the parameters, and that the process can reach the density.
    ///
    /// # Errors
    /// Fails if a cluster size is out of range, if a length other than a jitter is 0, or if a hard
    /// core is too wide for the density.
    pub fn check(self, density: Density) -> Result<()> {
        positive("density", density.as_per_km2())?;
        match self {
            Self::Thomas {
                size,
                spread: length,
            }
            | Self::MaternCluster {
                size,
                radius: length,
            } => {
                require!(
                    (1e-3..=1e6).contains(&size),
                    "`process` {self}: size must lie between 0.001 and a million"
                );
                positive("the extent of a cluster in `process`", length.get())?;
            }
            Self::HardCore { distance } => {
                let largest =
                    1e6 / (PI * positive("the distance in `process`", distance.get())?.powi(2));
                let (wanted, step) = (
                    density.as_per_km2(),
                    10f64.powi(4 - largest.log10().floor() as i32),
                );
                require!(
                    wanted < largest,
                    "`process` {self} cannot reach `density` {wanted}; \
                     the largest it can is {} per km2",
                    (largest * step).floor() / step
                );
            }
            Self::Roads { spacing } => drop(positive("the spacing in `process`", spacing.get())?),
            Self::Poisson | Self::Binomial | Self::Hex { .. } | Self::Square { .. } => {}
        }
        Ok(())
    }

    /// The distance over which the process ties sites together.
    pub(crate) fn correlation_length(self) -> f64 {
        match self {
            Self::Poisson | Self::Binomial => 0.0,
            Self::Thomas { spread, .. } => TIED_DEVIATIONS * spread.get(),
            Self::Hex { jitter } | Self::Square { jitter } => TIED_DEVIATIONS * jitter.get(),
            Self::MaternCluster { radius: length, .. }
            | Self::HardCore { distance: length }
            | Self::Roads { spacing: length } => length.get(),
        }
    }

    /// About how many sites come and go together.
    pub(crate) fn cluster_size(self, density: Density) -> f64 {
        match self {
            Self::Thomas { size, .. } | Self::MaternCluster { size, .. } => 1.0 + size,
            Self::Roads { spacing } => 1.0 + density.per_m2() * spacing.get().powi(2),
            _ => 1.0,
        }
    }

    /// A radius within which a client has `count` sites, but for a chance of well under 1e-12.
    pub(crate) fn radius_holding(self, density: Density, count: f64) -> f64 {
        let radius = |count: f64, per_m2: f64| (poisson_ceiling(count) / (PI * per_m2)).sqrt();
        let (per_m2, length) = (density.per_m2(), self.correlation_length());
        match self {
            Self::Thomas { size, .. } | Self::MaternCluster { size, .. } => {
                radius(2.0 * count / size.max(1.0), 0.5 * per_m2 / size.max(1.0)) + 2.0 * length
            }
            Self::Roads { .. } => (ROADLESS_SPACINGS * length).max(2.0 * radius(count, per_m2)),
            _ => radius(count, per_m2) + 2.0 * length,
        }
    }
}

/// The names and values of a list such as `size=10,spread=200`.
fn parameters(list: &str) -> Result<Vec<(&str, &str)>> {
    let mut given = vec![];
    for item in list.split(',').filter(|item| !item.trim().is_empty()) {
        let (key, value) = item
            .split_once('=')
            .ok_or_else(|| invalid!("'{item}' is not NAME=VALUE"))?;
        given.push((key.trim(), value.trim()));
    }
    Ok(given)
}

impl FromStr for Process {
    type Err = Error;

    /// Reads a name with optional parameters, such as `thomas:size=10,spread=200`.
    fn from_str(text: &str) -> Result<Self> {
        let lower = text.to_lowercase();
        let (name, list) = lower.split_once(':').unwrap_or((&lower, ""));
        let mut given = parameters(list)?;
        let mut take = |key: &str, default: &'static str| {
            given
                .iter()
                .position(|(name, _)| *name == key)
                .map_or(default, |at| given.remove(at).1)
        };
        let size = |text: &str| {
            text.parse()
                .map_err(|_| invalid!("size={text} is not a number"))
        };
        let process = match name.trim() {
            "poisson" => Self::Poisson,
            "binomial" => Self::Binomial,
            "thomas" => Self::Thomas {
                size: size(take("size", "10"))?,
                spread: take("spread", "200").parse()?,
            },
            "matern-cluster" => Self::MaternCluster {
                size: size(take("size", "10"))?,
                radius: take("radius", "400").parse()?,
            },
            "hard-core" => Self::HardCore {
                distance: take("distance", "100").parse()?,
            },
            "hex" => Self::Hex {
                jitter: take("jitter", "0").parse()?,
            },
            "square" => Self::Square {
                jitter: take("jitter", "0").parse()?,
            },
            "roads" => Self::Roads {
                spacing: take("spacing", "500").parse()?,
            },
            other => {
                let known =
                    "poisson, binomial, thomas, matern-cluster, hard-core, hex, square or roads";
                return Err(invalid!("'{other}' is not a process: {known}"));
            }
        };
        match given.first() {
            Some((key, _)) => Err(invalid!(
                "'{key}' is unknown or repeated; this process is written {process}"
            )),
            None => Ok(process),
        }
    }
}

impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            Self::Poisson => "poisson".into(),
            Self::Binomial => "binomial".into(),
            Self::Thomas { size, spread } => format!("thomas:size={size},spread={}", spread.get()),
            Self::MaternCluster { size, radius } => {
                format!("matern-cluster:size={size},radius={}", radius.get())
            }
            Self::HardCore { distance } => format!("hard-core:distance={}", distance.get()),
            Self::Hex { jitter } => format!("hex:jitter={}", jitter.get()),
            Self::Square { jitter } => format!("square:jitter={}", jitter.get()),
            Self::Roads { spacing } => format!("roads:spacing={}", spacing.get()),
        })
    }
}
