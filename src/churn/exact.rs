//! The cases in which the simulation's answer is known.

use std::f64::consts::PI;

use super::holders::Stored;
use super::model::Model;
use super::{Area, Churn, Mobility, Policy};
use crate::Result;
use crate::coding::chain::Usage;
use crate::coding::{Scheme, StorageCode};
use crate::numeric::{binomial_terms, integrate};
use crate::repair::periodic::Periodic;
use crate::repair::threshold::{Speed, Strategy, Threshold, Variant};

/// The relative error of the integrals, far below that of any simulation.
const TOLERANCE: f64 = 1e-8;

/// Exact values for devices in a disc, each `None` where no formula holds. They assume that spare
/// devices never run out.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Theory {
    /// For static devices: under periodic repair that takes no time, or with a range that covers
    /// the disc.
    pub miss: Option<f64>,
    /// For static devices: under periodic repair that takes no time, or as for the cost.
    pub wait: Option<f64>,
    /// For static devices, with exponent 0 and a range that covers the disc.
    pub cost: Option<f64>,
    /// For static devices under threshold repair that takes time.
    pub time_to_loss: Option<f64>,
    /// For random direction: `pi * radius / (2 * speed)`.
    pub stay: Option<f64>,
}

/// The share of the unit disc within `s` of a point that lies `offset` from its centre.
fn lens(offset: f64, s: f64) -> f64 {
    if s + offset <= 1.0 || s >= 1.0 + offset {
        return (s * s).min(1.0);
    }
    let segment = |radius: f64, other: f64| {
        let angle = ((offset * offset + radius * radius - other * other) / (2.0 * offset * radius))
            .clamp(-1.0, 1.0)
            .acos();
        radius * radius * (angle - angle.sin() * angle.cos())
    };
    ((segment(s, 1.0) + segment(1.0, s)) / PI).clamp(0.0, 1.0)
}

/// 0, those of the points that lie between, and 1.
fn breaks(mut inner: Vec<f64>) -> Vec<f64> {
    inner.retain(|at| (0.0..1.0).contains(at));
    inner.extend([0.0, 1.0]);
    inner.sort_by(f64::total_cmp);
    inner
}

/// The copies of a part among `n` holders of `k` parts, and the number of parts with so many.
fn copies(n: usize, k: usize) -> impl Iterator<Item = (u32, f64)> {
    let counts = [(n / k, k - n % k), (n / k + 1, n % k)].into_iter();
    counts
        .filter(|&(_, parts)| parts > 0)
        .map(|(copies, parts)| (copies as u32, parts as f64))
}

/// The miss of `k` uncoded parts on `n` holders in the unit disc, with repairs every `x` lifetimes.
fn miss_of_parts(n: usize, k: usize, x: f64, range: f64) -> f64 {
    // The holders are gone within some lifetimes, however long the interval is.
    let ages = breaks([1.0, 8.0, 64.0].map(|lifetimes| lifetimes / x).to_vec());
    let [miss] = integrate(&breaks(vec![(1.0 - range).abs()]), TOLERANCE, |offset| {
        integrate(&ages, TOLERANCE, |age| {
            let useless = 1.0 - lens(offset, range) * (-age * x).exp();
            let found =
                |(copies, parts): (u32, f64)| parts * (-useless.powi(copies as i32)).ln_1p();
            [-2.0 * offset * copies(n, k).map(found).sum::<f64>().exp_m1()]
        })
    });
    miss
}

/// The miss, and the wait over `range^exponent`, in the unit disc with repairs every `x` lifetimes.
fn in_disc(code: StorageCode, x: f64, range: f64, exponent: f64) -> [f64; 2] {
    // Of the n places that were filled at the last repair, a binomial number lie within a distance;
    // the chain says what is left of that many.
    let usage = Usage::under_churn(Scheme::Ideal, code.k(), 1.0, x, code.n() as usize);
    let mean = |values: &[f64], share: f64| -> f64 {
        binomial_terms(code.n(), share.ln(), (-share).ln_1p())
            .iter()
            .zip(values)
            .map(|(chance, value)| chance * value)
            .sum()
    };
    integrate(&breaks(vec![(1.0 - range).abs()]), TOLERANCE, |offset| {
        let lacking = |s: f64| mean(&usage.lacking, lens(offset, s * range));
        // Below exponent 1 the weight `a s^(a-1)` has a pole, which the variable `s^a` removes.
        let power = exponent.min(1.0);
        let [wait] =
            if exponent == 0.0 {
                [f64::from(code.k())]
            } else {
                let kinks = [1.0 - offset, 1.0 + offset].map(|s| (s / range).powf(power));
                integrate(&breaks(kinks.to_vec()), TOLERANCE, |u| {
                    [exponent / power
                        * u.powf(exponent / power - 1.0)
                        * lacking(u.powf(1.0 / power))]
                })
            };
        [mean(&usage.short, lens(offset, range)), wait].map(|value| 2.0 * offset * value)
    })
}

impl Model<'_> {
    pub(super) fn theory(&self) -> Result<Theory> {
        let churn = self.churn;
        let Area::Disc(radius) = churn.area else {
            return Ok(Theory::default());
        };
        let disc = Disc {
            churn,
            radius: radius.get(),
        };
        match (&churn.mobility, self.stored, self.policy) {
            (Mobility::Direction { speed, .. }, ..) => Ok(Theory {
                stay: Some(PI * disc.radius / (2.0 * speed)),
                ..Theory::default()
            }),
            (_, _, Policy::Periodic(_)) if churn.repair_rate.is_some() => Ok(Theory::default()),
            (Mobility::Static, Stored::Pieces(code), Policy::Periodic(interval)) => {
                disc.periodic(code, interval)
            }
            (Mobility::Static, Stored::Parts(k), Policy::Periodic(interval)) => {
                disc.periodic_parts(self.holders, k, interval)
            }
            (Mobility::Static, Stored::Pieces(code), Policy::Threshold(threshold, strategy)) => {
                disc.threshold(code, threshold, strategy)
            }
            _ => Ok(Theory::default()),
        }
    }
}

/// Static devices in a disc.
struct Disc<'a> {
    churn: &'a Churn,
    radius: f64,
}

impl Disc<'_> {
    /// Whether every device reaches every other.
    fn is_covered(&self) -> bool {
        self.churn.range.get() >= 2.0 * self.radius
    }

    /// Whether distance plays no part at all.
    fn is_flat(&self) -> bool {
        self.is_covered() && self.churn.exponent == 0.0
    }

    fn periodic(&self, code: StorageCode, interval: f64) -> Result<Theory> {
        let (Churn { cell, exponent, .. }, range) = (self.churn, self.churn.range.get());
        let [miss, wait] = in_disc(
            code,
            interval / cell.lifetime,
            range / self.radius,
            *exponent,
        );
        let flat = Periodic::new(code, *cell)?.at(interval)?;
        Ok(Theory {
            miss: Some(if self.is_covered() { flat.p_bs } else { miss }),
            wait: Some(if *exponent == 0.0 {
                f64::from(code.k())
            } else {
                wait * range.powf(*exponent)
            }),
            cost: self.is_flat().then_some(flat.total()),
            ..Theory::default()
        })
    }

    /// Each part is waited for and repaired as a replicated file of its own.
    fn periodic_parts(&self, n: usize, k: usize, interval: f64) -> Result<Theory> {
        let (cell, mut wait, mut repair) = (self.churn.cell, 0.0, 0.0);
        for (copies, parts) in copies(n, k) {
            let part = StorageCode::replication(copies)?;
            wait += parts * self.periodic(part, interval)?.wait.unwrap_or_default();
            repair += parts / k as f64 * Periodic::new(part, cell)?.at(interval)?.repair;
        }
        let miss = miss_of_parts(
            n,
            k,
            interval / cell.lifetime,
            self.churn.range.get() / self.radius,
        );
        let per_request = miss * cell.prices.bs() + (1.0 - miss) * cell.prices.d2d();
        let cost = cell.devices * cell.request_rate * per_request + repair;
        Ok(Theory {
            miss: Some(miss),
            wait: Some(wait),
            cost: self.is_flat().then_some(cost),
            ..Theory::default()
        })
    }

    fn threshold(&self, code: StorageCode, threshold: u32, strategy: Strategy) -> Result<Theory> {
        let Churn {
            cell, repair_rate, ..
        } = self.churn;
        let speed = repair_rate.map_or(Speed::Instant, Speed::Rate);
        let chain = Threshold::new(code, strategy, cell.lifetime, speed, Variant::Continuing)?
            .at(threshold)?;
        let (k, piece, prices) = (f64::from(code.k()), code.piece_size(), cell.prices);
        let restoring = prices.bs() * (f64::from(code.n()) - k + 1.0) * piece / chain.mttdl;
        let d2d = chain.lifetime_traffic_rate + cell.devices * cell.request_rate * k * piece;
        Ok(Theory {
            miss: self.is_covered().then_some(0.0),
            wait: self.is_flat().then_some(k),
            cost: self.is_flat().then_some(prices.d2d() * d2d + restoring),
            time_to_loss: repair_rate.map(|_| chain.mttdl),
            stay: None,
        })
    }
}
