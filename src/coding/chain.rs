//! The Markov chain of parts held, over the caches in order of distance. It knows no geometry.

use super::Scheme;
use crate::numeric::gauss_nodes;

/// Chances below this are dropped before they become denormal.
const NEGLIGIBLE: f64 = 1e-305;

/// What coding contributes to a result, for the nearest `len` caches.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Usage {
    /// The chance that each cache is used (u), nearest first.
    pub used: Vec<f64>,
    /// The chance of still being short after 0, 1, ... `len` caches (f).
    pub short: Vec<f64>,
    /// The mean number of parts lacking after 0, 1, ... `len` caches (s).
    pub lacking: Vec<f64>,
}

/// For a client with `0..k` parts: the chances that the next cache helps (g) and that it does not,
/// both to full relative accuracy.
pub(super) fn steps(scheme: Scheme, k: u32, availability: f64) -> Vec<(f64, f64)> {
    let step = |held: u32| {
        let (helps, useless) = match (scheme, scheme.labels(k)) {
            (_, Some(n)) => (
                f64::from(n - held) / f64::from(n),
                f64::from(held) / f64::from(n),
            ),
            (Scheme::Coded(field), _) => {
                let share =
                    |dimension: u32| f64::from(field.order()).powi(dimension as i32 - k as i32);
                (
                    (1.0 - share(held)) / (1.0 - share(0)),
                    (share(held) - share(0)) / (1.0 - share(0)),
                )
            }
            _ => (1.0, 0.0),
        };
        (
            availability * helps,
            1.0 - availability + availability * useless,
        )
    };
    (0..k).map(step).collect()
}

impl Usage {
    /// Runs the chain over at most `len` caches. It stops sooner once no client can still be short.
    pub(crate) fn new(scheme: Scheme, k: u32, availability: f64, len: usize) -> Self {
        let steps = steps(scheme, k, availability);
        let k = k as usize;
        let mut usage = Self {
            used: vec![],
            short: vec![1.0],
            lacking: vec![k as f64],
        };
        let mut holding = vec![0.0; k];
        holding[0] = 1.0;
        let (mut low, mut high) = (0, 1);
        while usage.used.len() < len && low < high {
            high = k.min(high + 1);
            let (mut arriving, mut used, mut short, mut lacking) = (0.0, 0.0, 0.0, 0.0);
            for held in low..high {
                let (helps, stays) = steps[held];
                let leaving = holding[held] * helps;
                holding[held] = holding[held] * stays + arriving;
                arriving = leaving;
                used += leaving;
                short += holding[held];
                lacking += (k - held) as f64 * holding[held];
            }
            while low < high && holding[low] < NEGLIGIBLE {
                low += 1;
            }
            while low < high && holding[high - 1] < NEGLIGIBLE {
                high -= 1;
                holding[high] = 0.0;
            }
            usage.used.push(used);
            usage.short.push(short);
            usage.lacking.push(lacking);
        }
        usage
    }

    /// The chain over exactly `len` caches, averaged over a repair interval of `lifetimes` mean
    /// lifetimes.
    pub(crate) fn under_churn(
        scheme: Scheme,
        k: u32,
        availability: f64,
        lifetimes: f64,
        len: usize,
    ) -> Self {
        let mut mean = Self::zero(len);
        for (age, weight) in ages(lifetimes, k, len) {
            mean.add_scaled(
                &Self::new(scheme, k, availability * (-age).exp(), len),
                weight,
            );
        }
        mean
    }

    /// The start of a sum of chains over `len` caches.
    pub(crate) fn zero(len: usize) -> Self {
        Self {
            used: vec![0.0; len],
            short: vec![0.0; len + 1],
            lacking: vec![0.0; len + 1],
        }
    }

    pub(crate) fn add_scaled(&mut self, other: &Self, weight: f64) {
        let add = |sums: &mut [f64], terms: &[f64]| {
            sums.iter_mut()
                .zip(terms)
                .for_each(|(s, t)| *s += weight * t)
        };
        add(&mut self.used, &other.used);
        add(&mut self.short, &other.short);
        add(&mut self.lacking, &other.lacking);
    }
}

/// A quadrature rule for the mean over an interval: times since the last repair, in lifetimes, and
/// their weights.
pub(crate) fn ages(lifetimes: f64, k: u32, len: usize) -> Vec<(f64, f64)> {
    if lifetimes == 0.0 {
        return vec![(0.0, 1.0)];
    }
    // After `sparse` lifetimes less than one of the caches is left, and after `gone` none that a
    // sum could show.
    let sparse = (len as f64 + 1.0).ln();
    let gone = lifetimes.min(sparse + 36.0);
    let mut nodes = vec![];
    let mut from = 0.0;
    while from < gone {
        // The chance of having k parts turns from 1 to 0 within about 1/sqrt(k) lifetimes.
        let width = if from < sparse {
            (1.0 / f64::from(k).sqrt()).min(0.5)
        } else {
            2.0
        };
        let to = gone.min(from + width);
        nodes.extend(gauss_nodes(from, to).map(|(age, weight)| (age, weight / lifetimes)));
        from = to;
    }
    if gone < lifetimes {
        nodes.push((f64::INFINITY, 1.0 - gone / lifetimes));
    }
    nodes
}

/// A number of caches after which the chance of still being short is at most `tolerance`, by
/// Chernoff's bound on the sum of the geometric waits for each part.
pub(crate) fn depth(scheme: Scheme, k: u32, availability: f64, tolerance: f64) -> usize {
    let steps = steps(scheme, k, availability);
    let (helps, stays) = steps[steps.len() - 1];
    if stays == 0.0 {
        return k as usize;
    }
    let slowest = if helps < 0.5 {
        -(-helps).ln_1p()
    } else {
        -stays.ln()
    };
    let bound = |share: f64| {
        let rate = share * slowest;
        let moment: f64 = steps
            .iter()
            .map(|&(helps, stays)| -(1.0 - stays * rate.exp_m1() / helps).ln())
            .sum();
        f64::from(k) + (moment - tolerance.ln()) / rate
    };
    // With nothing available the bound is NaN, which `min` passes over.
    [0.1, 0.3, 0.6, 0.8, 0.9, 0.97]
        .map(bound)
        .into_iter()
        .fold(f64::INFINITY, f64::min)
        .ceil() as usize
}

/// The same, but with no cache to spare where the chain is short enough to be followed.
pub(crate) fn least_depth(scheme: Scheme, k: u32, availability: f64, tolerance: f64) -> usize {
    const MAX_FOLLOWED: usize = 2000;
    let bound = depth(scheme, k, availability, tolerance);
    if bound > MAX_FOLLOWED {
        return bound;
    }
    let short = Usage::new(scheme, k, availability, bound).short;
    short
        .iter()
        .position(|&short| short <= tolerance)
        .unwrap_or(bound)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coding::Field;

    #[test]
    fn the_depth_bounds_the_tail_without_much_waste() {
        for scheme in [
            Scheme::Uncoded,
            Scheme::Mds(60),
            Scheme::Coded(Field::new(2).unwrap()),
            Scheme::Ideal,
        ] {
            for (k, availability) in [(1, 1.0), (5, 1.0), (50, 1.0), (5, 0.3), (50, 0.02)] {
                let usage = Usage::new(scheme, k, availability, usize::MAX);
                let needed = usage
                    .short
                    .iter()
                    .position(|&short| short <= 1e-12)
                    .unwrap();
                let depth = depth(scheme, k, availability, 1e-12);
                assert!(
                    (needed..=needed * 3 / 2).contains(&depth),
                    "{scheme} {k} {availability}: {depth} {needed}"
                );
            }
        }
    }
}
