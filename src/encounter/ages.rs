//! The mean over the time since the last repair, for two tiers with lifetimes of their own.

use super::case::Supply;
use crate::numeric::gauss_nodes;

/// A tier with fewer caches than this on average is gone.
const GONE: f64 = 1e-16;

/// A moment of the repair interval, as its share from 0 to 1, with its weight in the mean.
#[derive(Debug, Clone, Copy)]
pub(super) struct Age {
    pub share: f64,
    pub weight: f64,
}

/// A quadrature rule for clients that meet up to so many sites and devices just after a repair.
/// Counts beyond `len` do not matter.
pub(super) fn ages(supply: &Supply, sites: f64, devices: f64, len: usize) -> Vec<Age> {
    let tiers = [
        (sites, supply.site_lifetimes),
        (devices, supply.device_lifetimes),
    ];
    if tiers
        .iter()
        .all(|&(count, lifetimes)| count * lifetimes == 0.0)
    {
        return vec![Age {
            share: 0.0,
            weight: 1.0,
        }];
    }
    let (mut ages, mut from) = (vec![], 0.0);
    while from < 1.0 {
        // The chance of a count near `n` comes and goes within `1/sqrt(n)` lifetimes.
        let width = |(count, lifetimes): (f64, f64)| match count * (-from * lifetimes).exp() {
            left if left < GONE => f64::INFINITY,
            left => 1.0 / (lifetimes * left.clamp(1.0, len as f64).sqrt()),
        };
        let to = (from + width(tiers[0]).min(width(tiers[1]))).min(1.0);
        ages.extend(gauss_nodes(from, to).map(|(share, weight)| Age { share, weight }));
        from = to;
    }
    ages
}
