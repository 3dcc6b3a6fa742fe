//! From the batches' counts to estimates.

use super::cost::Cost;
use super::model::Model;
use super::run::Tally;
use super::{Recording, Theory};
use crate::error::require;
use crate::{Estimate, Probability, Result};

/// What a simulation found. Costs are per unit of time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The share of requests that the base station serves.
    pub miss: Probability,
    /// The sum of `min(distance, range)^exponent` over the holders that a request needs.
    pub wait: Estimate,
    /// Downloads and repairs together.
    pub cost: Estimate,
    /// The cost of downloads.
    pub download_cost: Estimate,
    /// The cost of repairs, with the base station's restoring a lost file.
    pub repair_cost: Estimate,
    /// The part of the cost that is for bits between devices.
    pub d2d_cost: Estimate,
    /// The part of the cost that is for bits from the base station.
    pub bs_cost: Estimate,
    /// What the requests would cost if the base station served them all. With given base stations
    /// it is a mean over the simulated requests.
    pub base_station_cost: f64,
    /// How often the holders came to lack the file. For a trace it is the mean of one replay,
    /// rounded up.
    pub losses: u64,
    /// Losses per unit of time. Where fewer than ten were seen, its standard error is at least that
    /// of one.
    pub loss_rate: Estimate,
    /// The mean time from one loss to the next; `None` with fewer than ten losses.
    pub time_to_loss: Option<Estimate>,
    /// The share of repairs that had to wait for spare devices.
    pub delayed_repairs: f64,
    /// The mean stay of a device, where it follows from its path.
    pub stay: Option<Estimate>,
    /// For a trace, the part of it that was measured.
    pub recording: Option<Recording>,
    /// The requests that were simulated.
    pub requests: u64,
    /// The exact values, where a formula holds.
    pub theory: Theory,
}

/// The ratio of two counts over all batches.
fn ratio(batches: &[Tally], sum: impl Fn(&Tally) -> f64, weight: fn(&Tally) -> f64) -> Estimate {
    let sums: Vec<f64> = batches.iter().map(sum).collect();
    let weights: Vec<f64> = batches.iter().map(weight).collect();
    Estimate::of_ratio(&sums, &weights)
}

/// A part of the cost of downloads and repairs, with requests at their true `rate`. `all` is the
/// sum of the batches.
fn cost_per_time(batches: &[Tally], all: &Tally, rate: f64, part: fn(Cost) -> f64) -> Estimate {
    let per_request = ratio(
        batches,
        |tally| part(tally.download_cost),
        |tally| tally.requests,
    )
    .mean();
    // Each batch's download cost is made linear in its counts.
    let downloads = |tally: &Tally| {
        let surplus = part(tally.download_cost) - per_request * tally.requests;
        rate * (per_request * tally.time + surplus * all.time / all.requests)
    };
    ratio(
        batches,
        |tally| downloads(tally) + part(tally.repair_cost),
        |tally| tally.time,
    )
}

/// How often the file was lost.
struct Losses {
    count: u64,
    rate: Estimate,
    mean_gap: Option<Estimate>,
}

impl Losses {
    /// `all` is the sum of the batches.
    fn new(batches: &[Tally], all: &Tally, recording: Option<Recording>) -> Self {
        // Every replay of a trace meets the same departures, so all of them together have seen only
        // one's losses.
        let replays = recording.map_or(1.0, |recording| {
            (all.time / (recording.end - recording.start)).round()
        });
        let (count, duration) = (all.losses / replays, all.time / replays);
        let are_few = count < Probability::RARE_EVENTS;
        let count_error = if recording.is_some() {
            count.max(1.0).sqrt()
        } else {
            f64::from(are_few)
        };
        let (time, losses) = (|tally: &Tally| tally.time, |tally: &Tally| tally.losses);
        Self {
            count: count.ceil() as u64,
            rate: ratio(batches, losses, time).with_error_of_at_least(count_error / duration),
            mean_gap: (!are_few).then(|| {
                ratio(batches, time, losses)
                    .with_error_of_at_least(count_error * duration / (count * count))
            }),
        }
    }
}

impl Outcome {
    pub(super) fn new(model: &Model, batches: &[Tally], theory: Theory) -> Result<Self> {
        let mut all = Tally::default();
        batches.iter().for_each(|batch| all.add(batch));
        require!(
            all.requests > 0.0,
            "no request was made, as no device was there beside the holders"
        );
        let (time, requests) = (|tally: &Tally| tally.time, |tally: &Tally| tally.requests);
        let rate = model.devices * model.churn.cell.request_rate;
        let base_station_cost = match model.bs_price.is_flat() {
            true => rate * model.bs_price.usual,
            false => rate * all.bs_only / all.requests,
        };
        // Requests within one cycle see the same holders.
        let trials = all.requests.min(all.time / model.cycle).max(1.0);
        let miss = Probability::sampled(ratio(batches, |tally| tally.misses, requests), trials);
        let unseen = if miss.is_resolved() {
            0.0
        } else {
            base_station_cost / trials
        };
        let per_request = ratio(batches, |tally| tally.download_cost.total, requests);
        let cost = |part| cost_per_time(batches, &all, rate, part);
        let recording = model.trace().map(|trace| trace.recording);
        let losses = Losses::new(batches, &all, recording);
        let simulated_stay = || {
            (all.visitors > 0.0)
                .then(|| ratio(batches, |tally| tally.stays, |tally| tally.visitors))
        };
        Ok(Self {
            miss,
            wait: ratio(batches, |tally| tally.wait, requests),
            cost: cost(|cost| cost.total).with_error_of_at_least(unseen),
            download_cost: per_request.scaled(rate).with_error_of_at_least(unseen),
            repair_cost: ratio(batches, |tally| tally.repair_cost.total, time),
            d2d_cost: cost(Cost::d2d),
            bs_cost: cost(|cost| cost.bs).with_error_of_at_least(unseen),
            base_station_cost,
            losses: losses.count,
            loss_rate: losses.rate,
            time_to_loss: losses.mean_gap,
            delayed_repairs: all.delayed / all.repairs.max(1.0),
            stay: model
                .trace()
                .map_or_else(simulated_stay, |trace| trace.stay()),
            recording,
            requests: all.requests as u64,
            theory,
        })
    }

    /// The largest of the standard errors that a precision refers to: absolute for miss, relative
    /// for wait and cost.
    pub fn largest_error(&self) -> f64 {
        self.miss
            .estimate()
            .standard_error()
            .max(self.wait.relative_error())
            .max(self.cost.relative_error())
    }
}
