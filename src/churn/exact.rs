//! The cases in which the simulation's answer is known.

use std::f64::consts::PI;

use super::holders::Stored;
use super::model::Model;
use super::{Area, Mobility, Policy};
use crate::Result;
use crate::coding::chain::Usage;
use crate::coding::{Scheme, StorageCode};
use crate::numeric::{binomial_terms, integrate};
use crate::repair::periodic::Periodic;
use crate::repair::threshold::{Speed, Threshold, Variant};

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
    let breaks = |mut inner: Vec<f64>| {
        inner.retain(|at| (0.0..1.0).contains(at));
        inner.extend([0.0, 1.0]);
        inner.sort_by(f64::total_cmp);
        inner
    };
    integrate(&breaks(vec![(1.0 - range).abs()]), 1e-8, |offset| {
        let lacking = |s: f64| mean(&usage.lacking, lens(offset, s * range));
        // Below exponent 1 the weight `a s^(a-1)` has a pole, which the variable `s^a` removes.
        let power = exponent.min(1.0);
        let [wait] =
            if exponent == 0.0 {
                [f64::from(code.k())]
            } else {
                let kinks = [1.0 - offset, 1.0 + offset].map(|s| (s / range).powf(power));
                integrate(&breaks(kinks.to_vec()), 1e-8, |u| {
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
        let (churn, mut theory) = (self.churn, Theory::default());
        let (cell, range) = (churn.cell, churn.range.get());
        let Area::Disc(radius) = churn.area else {
            return Ok(theory);
        };
        if let Mobility::Direction { speed, .. } = churn.mobility {
            theory.stay = Some(PI * radius.get() / (2.0 * speed));
        }
        let (Mobility::Static, Stored::Pieces(code)) = (&churn.mobility, self.stored) else {
            return Ok(theory);
        };
        let covers = range >= 2.0 * radius.get();
        let is_flat = covers && churn.exponent == 0.0;
        match self.policy {
            Policy::Periodic(_) if churn.repair_rate.is_some() => {}
            Policy::Periodic(interval) => {
                let [miss, wait] = in_disc(
                    code,
                    interval / cell.lifetime,
                    range / radius.get(),
                    churn.exponent,
                );
                let flat = Periodic::new(code, cell)?.at(interval)?;
                theory.miss = Some(if covers { flat.p_bs } else { miss });
                theory.wait = Some(if churn.exponent == 0.0 {
                    f64::from(code.k())
                } else {
                    wait * range.powf(churn.exponent)
                });
                theory.cost = is_flat.then_some(flat.total());
            }
            Policy::Threshold(threshold, strategy) => {
                let speed = churn.repair_rate.map_or(Speed::Instant, Speed::Rate);
                let chain =
                    Threshold::new(code, strategy, cell.lifetime, speed, Variant::Continuing)?
                        .at(threshold)?;
                let (k, piece, prices) = (f64::from(code.k()), code.piece_size(), cell.prices);
                let restoring = prices.bs() * (f64::from(code.n()) - k + 1.0) * piece / chain.mttdl;
                let d2d =
                    chain.lifetime_traffic_rate + cell.devices * cell.request_rate * k * piece;
                theory.miss = covers.then_some(0.0);
                theory.wait = is_flat.then_some(k);
                theory.cost = is_flat.then_some(prices.d2d() * d2d + restoring);
                theory.time_to_loss = churn.repair_rate.map(|_| chain.mttdl);
            }
        }
        Ok(theory)
    }
}
