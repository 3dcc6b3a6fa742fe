//! What a run asks of a radio link, and how many sites that takes.

use std::f64::consts::PI;
use std::sync::Arc;

use fearless_simd::Level;

use super::chance::Chance;
use super::model::{Fading, Interference, Link, Propagation};
use crate::numeric::poisson_ceiling;
use crate::{Decibels, Density};

/// The nearest sites of each channel whose gains are drawn; the rest count by their mean. On
/// Poisson layouts that moves no chance by more than 2e-4.
const NEAR_SITES: f64 = 64.0;
/// Shadowing makes far sites matter. It takes at least so many times more, and beyond 8 dB that
/// grows with this exponent times `delta` times `s`.
const SHADOWED_FACTOR: f64 = 8.0;
const SHADOWED_GROWTH: f64 = 2.25;
/// At a threshold `t`, no site beyond the rank `(this / t)^delta` is usable in practice, nor
/// beyond the second number over `t`.
const USABLE_RANK: [f64; 2] = [40.0, 8.0];
/// A patch of clients may reach this share of the distance to its far sites.
pub(super) const WIDEST_PATCH: f64 = 0.6;
/// It has at least this share of that distance as its side, so that it serves many groups.
pub(super) const LEAST_PATCH: f64 = 0.35;
/// The wait under `faded` is integrated over panels that suit a gain which spreads the logarithm of
/// a distance by at least this.
const MIN_SPREAD: f64 = 0.02;

/// Sites that were drawn from a process, and go on beyond what was drawn.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Unbounded {
    pub density: Density,
    /// A radius that surely holds a few sites, and a few clusters if the process has any.
    pub least_radius: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Faded {
    /// The largest effective distance that matters.
    pub reach: f64,
    pub chance: Arc<Chance>,
    /// The ratio to the range at which half the sites are usable.
    pub median: f64,
    /// The most usable sites that may be left out, on average.
    pub tolerance: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Interfered {
    pub interference: Interference,
    /// The lowest threshold that matters.
    pub min_sinr: Decibels,
    pub near_sites: usize,
    /// The mean gain of a site, times the chance that it is on a given channel.
    pub far_gain: f32,
    /// For a process: its density, and how far its sites count one by one.
    pub unbounded: Option<(Density, f64)>,
}

#[derive(Debug, Clone)]
pub(super) enum Kind {
    Faded(Faded),
    Interfered(Interfered),
}

/// A radio link with all that its receivers share.
#[derive(Debug, Clone)]
pub(crate) struct Reception {
    pub(super) propagation: Propagation,
    pub(super) kind: Kind,
    /// The most usable sites that a client needs to know of.
    pub(super) depth: usize,
    pub(super) level: Level,
}

fn near_sites(propagation: &Propagation, interference: &Interference, min_sinr: Decibels) -> f64 {
    let (t, delta, s) = (
        interference.threshold(min_sinr),
        propagation.delta(),
        propagation.deviation(),
    );
    let usable = (USABLE_RANK[0] / t).powf(delta).min(USABLE_RANK[1] / t);
    let shadowed = if s > 0.0 {
        SHADOWED_FACTOR.max((SHADOWED_GROWTH * delta * s).exp())
    } else {
        1.0
    };
    f64::from(interference.reuse) * NEAR_SITES.max(usable) * shadowed
}

impl Reception {
    /// `None` for the disc. `reach` and `tolerance` are for `faded`; `min_sinr` and `unbounded` for
    /// `sinr`.
    pub fn new(
        link: Link,
        (reach, min_sinr): (f64, Decibels),
        depth: usize,
        tolerance: f64,
        unbounded: Option<Unbounded>,
        level: Level,
    ) -> Option<Self> {
        let (propagation, kind) = match link.simplified() {
            Link::Disc => return None,
            Link::Faded(propagation) => {
                let chance = Arc::new(Chance::new(&propagation));
                let median = chance.ratio_at(0.5);
                (
                    propagation,
                    Kind::Faded(Faded {
                        reach,
                        chance,
                        median,
                        tolerance,
                    }),
                )
            }
            Link::Sinr(propagation, interference) => {
                let count = near_sites(&propagation, &interference, min_sinr);
                let with_radius = |Unbounded {
                                       density,
                                       least_radius,
                                   }| {
                    (
                        density,
                        (count / (PI * density.per_m2())).sqrt().max(least_radius),
                    )
                };
                let (near_sites, unbounded) = (count as usize, unbounded.map(with_radius));
                let far_gain = (propagation.moment(1.0) / f64::from(interference.reuse)) as f32;
                (
                    propagation,
                    Kind::Interfered(Interfered {
                        interference,
                        min_sinr,
                        near_sites,
                        far_gain,
                        unbounded,
                    }),
                )
            }
        };
        Some(Self {
            propagation,
            kind,
            depth,
            level,
        })
    }

    /// So many sites that, if each is usable at least half the time, a client surely has enough.
    pub(super) fn plenty(&self) -> f64 {
        2.0 * poisson_ceiling(self.depth as f64)
    }

    /// How far beyond the clients the sites of a process must be drawn. `radius_holding` gives a
    /// radius that surely holds so many of them.
    pub fn margin(&self, density: Density, radius_holding: impl Fn(f64) -> f64) -> f64 {
        match &self.kind {
            Kind::Faded(Faded {
                reach,
                chance,
                median,
                tolerance,
            }) => {
                let reach = reach.min(radius_holding(self.plenty()) / median);
                let in_range = PI * reach * reach * density.per_m2();
                reach * chance.ratio_leaving(*tolerance, in_range).max(*median)
            }
            Kind::Interfered(own) => own.unbounded.map_or(0.0, |(_, radius)| {
                (1.0 + WIDEST_PATCH + LEAST_PATCH) * radius
            }),
        }
    }

    /// Under `faded`, the distance at which a site is usable with this chance.
    pub fn distance_at(&self, chance: f64) -> Option<f64> {
        match &self.kind {
            Kind::Faded(faded) => Some(faded.reach * faded.chance.ratio_at(chance)),
            Kind::Interfered(_) => None,
        }
    }

    /// Whether a client always has the same usable sites.
    pub fn is_certain(&self) -> bool {
        matches!(&self.kind, Kind::Interfered(own) if own.interference.reuse == 1)
            && !self.propagation.is_random()
    }

    /// How far the gain spreads the logarithm of an effective distance.
    pub(super) fn spread(&self) -> f64 {
        let of_fading = f64::from(self.propagation.fading == Fading::Rayleigh);
        self.propagation.deviation().hypot(of_fading) / self.propagation.path_loss
    }

    /// Whether [`Laws`](super::Laws) can give a client's usable sites with no draws.
    pub fn has_laws(&self) -> bool {
        match &self.kind {
            Kind::Faded(_) => self.spread() >= MIN_SPREAD,
            Kind::Interfered(Interfered {
                interference,
                min_sinr,
                ..
            }) => {
                let is_rayleigh_alone = self.propagation.fading == Fading::Rayleigh
                    && self.propagation.deviation() == 0.0;
                is_rayleigh_alone && interference.most_usable(*min_sinr) == 1
            }
        }
    }

    /// Whether those laws cost no more than a draw.
    pub fn has_cheap_laws(&self) -> bool {
        self.has_laws() && matches!(self.kind, Kind::Interfered(_))
    }
}
