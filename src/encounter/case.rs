//! The single cases of a sweep, and what they share.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, PI};

use super::settings::Encounters;
use crate::coding::Scheme;
use crate::error::require;
use crate::evaluate::{self, MAX_CASES, Question};
use crate::{Density, Result};

/// The steps of the arithmetic-geometric mean. Each doubles its digits.
const MEAN_STEPS: usize = 12;

/// What decides which sites a client meets, and when. Cases with the same share their paths.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Trip {
    /// In metres.
    pub range: f64,
    /// For tracks, the mean speed of the paths.
    pub speed: f64,
    pub deadline: f64,
    pub exponent: f64,
}

impl Trip {
    /// In metres.
    pub fn length(&self) -> f64 {
        self.speed * self.deadline
    }
}

/// What decides which caches are there. Cases of one trip with the same share their profile.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Supply {
    pub device_density: Density,
    /// The chance that a site is present just after a repair.
    pub availability: f64,
    /// The repair interval in lifetimes of a site and of a device; 0 without churn.
    pub site_lifetimes: f64,
    pub device_lifetimes: f64,
}

impl Supply {
    /// The chance that a site is present, when this share of the interval has passed.
    pub fn site_presence(&self, age: f64) -> f64 {
        self.availability * (-age * self.site_lifetimes).exp()
    }

    /// The share of the devices that hold their part, when this share of the interval has passed.
    pub fn device_presence(&self, age: f64) -> f64 {
        (-age * self.device_lifetimes).exp()
    }
}

/// One row of a sweep.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Case {
    /// The scheme and `k`, with the range and the sites' absence as the question gave them.
    pub retrieval: evaluate::Case,
    pub trip: Trip,
    pub supply: Supply,
}

impl Case {
    pub fn is_given_placement(&self) -> bool {
        self.retrieval.scheme == Scheme::Placement
    }
}

/// The mean number of a Poisson field's caches that a client has met: `at_start + rate * time`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Arrivals {
    pub at_start: f64,
    pub rate: f64,
}

impl Arrivals {
    /// For a disc of `range` metres that moves at `speed` against the field.
    pub fn new(density: Density, range: f64, speed: f64) -> Self {
        let per_m2 = density.per_m2();
        Self {
            at_start: per_m2 * PI * range * range,
            rate: per_m2 * 2.0 * range * speed,
        }
    }

    pub fn of_devices(density: Density, trip: &Trip, settings: &Encounters) -> Self {
        let speed = mean_relative_speed(trip.speed, settings.device_speed);
        Self::new(density, settings.device_range.get(), speed)
    }

    pub fn thinned(self, share: f64) -> Self {
        Self {
            at_start: share * self.at_start,
            rate: share * self.rate,
        }
    }

    pub fn by(self, time: f64) -> f64 {
        self.at_start + self.rate * time
    }
}

/// The mean speed of two movers against each other, if the angle between them is uniform.
///
/// It is `(2/pi) (a + b) E(m)` with `m = 4ab/(a + b)²`, and the elliptic integral `E` comes from
/// the arithmetic-geometric mean.
fn mean_relative_speed(one: f64, other: f64) -> f64 {
    if one == 0.0 || other == 0.0 {
        return one + other;
    }
    if one == other {
        return FRAC_2_PI * (one + other);
    }
    let (mut high, mut low) = (1.0, (one - other).abs() / (one + other));
    let (mut sum, mut weight) = (0.5 * (1.0 - low * low), 1.0);
    for _ in 0..MEAN_STEPS {
        sum += weight * (0.5 * (high - low)).powi(2);
        (high, low, weight) = (0.5 * (high + low), f64::sqrt(high * low), 2.0 * weight);
    }
    FRAC_2_PI * (one + other) * FRAC_PI_2 / high * (1.0 - sum)
}

/// The number of cases, if the question alone has `own`.
fn checked_count(own: usize, settings: &Encounters) -> Result<usize> {
    let sizes = [
        settings.speeds.len(),
        settings.deadlines.len(),
        settings.device_densities.len(),
    ];
    let count = sizes.into_iter().fold(own, usize::saturating_mul);
    require!(
        count > 0,
        "`speed`, `deadline` and `device_density` each need at least one value"
    );
    require!(
        count <= MAX_CASES,
        "the sweep has {count} rows, over the limit of {MAX_CASES}"
    );
    Ok(count)
}

/// Checks the settings and lists their cases: in the order of the question's, with speed, deadline
/// and density of devices changing just before `k`.
pub(super) fn cases(question: &Question, settings: &Encounters) -> Result<Vec<Case>> {
    question.link.require_disc("movement, devices or prices")?;
    let own = question.cases_with_other_churn(settings.device_lifetime.is_some())?;
    settings.check(question)?;
    let mut cases = Vec::with_capacity(checked_count(own.len(), settings)?);
    require!(
        !(settings.has_devices() && question.schemes.contains(&Scheme::Placement)),
        "a `placement` says nothing about devices, so it goes with sites alone, \
         not with `device_density`"
    );
    for curve in own.chunks(question.k.len()) {
        let first = curve[0];
        let in_lifetimes = |lifetime: Option<f64>| {
            first
                .interval
                .zip(lifetime)
                .map_or(0.0, |(interval, lifetime)| interval / lifetime)
        };
        let supplies = settings
            .device_densities
            .iter()
            .map(|&device_density| Supply {
                device_density,
                availability: first.availability,
                site_lifetimes: in_lifetimes(question.lifetime),
                device_lifetimes: in_lifetimes(settings.device_lifetime),
            });
        for &speed in &settings.speeds {
            for &deadline in &settings.deadlines {
                let trip = Trip {
                    range: first.range.get(),
                    speed,
                    deadline,
                    exponent: first.exponent,
                };
                for supply in supplies.clone() {
                    cases.extend(curve.iter().map(|&retrieval| Case {
                        retrieval,
                        trip,
                        supply,
                    }));
                }
            }
        }
    }
    let is_finite = |supply: &Supply| (supply.site_lifetimes + supply.device_lifetimes).is_finite();
    require!(
        cases.iter().all(|case| is_finite(&case.supply)),
        "the `interval` is too many lifetimes long"
    );
    Ok(cases)
}

/// Checks the settings against the question, and returns the number of their cases.
pub(crate) fn check(question: &Question, settings: &Encounters) -> Result<usize> {
    Ok(cases(question, settings)?.len())
}

/// The indices of the items in groups that share a key, in the order of their first members.
pub(super) fn group_by<T, K: PartialEq>(items: &[T], key: impl Fn(&T) -> K) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = vec![];
    for (index, item) in items.iter().enumerate() {
        match groups
            .iter_mut()
            .rfind(|group| key(&items[group[0]]) == key(item))
        {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_relative_speed_is_the_mean_over_all_angles() {
        for (one, other) in [
            (14.0_f64, 5.0),
            (1.4, 1.4),
            (1.0, 1.0 + 1e-12),
            (0.01, 30.0),
            (0.0, 2.0),
        ] {
            let angles = (0..100_000).map(|step| PI * (f64::from(step) + 0.5) / 1e5);
            let speeds = angles.map(|angle| (one - other * angle.cos()).hypot(other * angle.sin()));
            let mean = speeds.sum::<f64>() / 1e5;
            assert!(
                (mean_relative_speed(one, other) / mean - 1.0).abs() < 1e-9,
                "{one} {other}"
            );
        }
    }
}
