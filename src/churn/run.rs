//! One run of the simulation, event by event. It uses none of the exact formulas.

use super::Policy;
use super::crowd::{Crowd, exponential};
use super::holders::Holders;
use super::plan::Plan;
use crate::estimate::Stream;

/// What a run has counted.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    pub time: f64,
    pub requests: f64,
    pub misses: f64,
    pub wait: f64,
    pub download_cost: f64,
    pub repair_cost: f64,
    pub repairs: f64,
    /// Repairs that found too few spare devices.
    pub delayed: f64,
    pub losses: f64,
    pub visitors: f64,
    pub stays: f64,
}

impl Tally {
    pub(super) fn add(&mut self, other: &Self) {
        self.time += other.time;
        self.requests += other.requests;
        self.misses += other.misses;
        self.wait += other.wait;
        self.download_cost += other.download_cost;
        self.repair_cost += other.repair_cost;
        self.repairs += other.repairs;
        self.delayed += other.delayed;
        self.losses += other.losses;
        self.visitors += other.visitors;
        self.stays += other.stays;
    }
}

/// The times of a run. What happens after `counted_from` and up to `end` counts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub start: f64,
    pub counted_from: f64,
    pub end: f64,
}

pub(super) fn run<'a>(
    plan: &Plan<'a>,
    mut crowd: impl Crowd<'a>,
    span: Span,
    rng: &mut Stream,
) -> Tally {
    let mut holders = Holders::new(plan.churn, plan.stored, plan.holders);
    let mut newcomers: Vec<_> = (0..plan.holders)
        .map_while(|_| crowd.recruit(span.start, rng))
        .collect();
    holders.restore(&mut newcomers);
    let (strategy, interval) = match plan.policy {
        Policy::Periodic(interval) => (None, interval),
        Policy::Threshold(_, strategy) => (Some(strategy), 0.0),
    };
    // When a repair that is called for at `time` ends.
    let finish = |time: f64, rng: &mut Stream| {
        let rounds = ((time - span.start) / interval * (1.0 + 1e-15)).floor() + 1.0;
        let begins = if rounds.is_finite() {
            (span.start + rounds * interval).max(time)
        } else {
            time
        };
        begins
            + plan
                .churn
                .repair_rate
                .map_or(0.0, |rate| exponential(1.0 / rate, rng))
    };

    let (mut tally, mut is_counting) = (Tally::default(), false);
    let (mut has_file, mut is_waiting) = (true, false);
    let (mut next_request, mut next_repair) = (
        span.start + exponential(plan.request_gap, rng),
        f64::INFINITY,
    );
    loop {
        let (next_departure, leaver) = holders.next_departure();
        let boundary = if is_counting {
            span.end
        } else {
            span.counted_from
        };
        let time = next_departure.min(next_repair);
        while next_request < time.min(boundary) {
            if let Some(point) = crowd.anyone(next_request, rng) {
                let download = holders.download(point, next_request, rng);
                tally.requests += 1.0;
                tally.misses += f64::from(download.is_miss);
                tally.wait += download.wait;
                tally.download_cost += download.cost;
            }
            next_request += exponential(plan.request_gap, rng);
        }
        // At the end of a trace everybody leaves, which is no loss.
        if time > boundary || (time == span.end && next_departure == time) {
            if std::mem::replace(&mut is_counting, true) {
                let (visitors, stays) = crowd.stays();
                return Tally {
                    time: span.end - span.counted_from,
                    visitors,
                    stays,
                    ..tally
                };
            }
            tally = Tally::default();
        } else if next_departure <= next_repair {
            holders.depart(leaver);
            if has_file && !holders.have_the_file() {
                has_file = false;
                tally.losses += 1.0;
            }
            next_repair = match plan.policy {
                Policy::Threshold(..) if !has_file => time,
                Policy::Threshold(threshold, _) if holders.len() > threshold as usize => {
                    next_repair
                }
                _ if next_repair.is_finite() => next_repair,
                _ => finish(time, rng),
            };
        } else {
            newcomers.extend((0..holders.vacant.len()).map_while(|_| crowd.recruit(time, rng)));
            tally.repair_cost += match strategy {
                Some(_) if !has_file => holders.restore(&mut newcomers),
                _ => holders.repair(&mut newcomers, strategy, time, rng),
            };
            let is_short = !holders.vacant.is_empty();
            has_file = has_file || !is_short || holders.have_the_file();
            if !is_waiting {
                tally.repairs += 1.0;
                tally.delayed += f64::from(is_short);
            }
            // What is left over waits for the next round, or if there are no rounds for the next device.
            is_waiting = is_short && interval == 0.0;
            next_repair = match is_short {
                true if is_waiting => crowd.next_arrival(time, rng),
                true => finish(time, rng).max(time.next_up()),
                false => f64::INFINITY,
            };
        }
    }
}
