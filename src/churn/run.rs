//! One run of the simulation, event by event. It uses none of the exact formulas.

use super::Policy;
use super::cost::Cost;
use super::holders::Holders;
use super::model::Model;
use super::motion::Device;
use super::spares::{SpareDevices, exponential};
use crate::Result;
use crate::estimate::Stream;

/// The events between two reports of progress, which take a few hundredths of a second.
const EVENTS_PER_REPORT: f64 = 3e5;

/// What a run has counted.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    pub time: f64,
    pub requests: f64,
    pub misses: f64,
    pub wait: f64,
    pub download_cost: Cost,
    pub repair_cost: Cost,
    /// What the requests would have cost from the base station.
    pub bs_only: f64,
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
        self.bs_only += other.bs_only;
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

/// The state of one run.
struct Run<'m, 'a, S> {
    model: &'m Model<'a>,
    spares: S,
    span: Span,
    holders: Holders<'a>,
    /// The devices that a repair is about to turn into holders. It is empty between events.
    newcomers: Vec<Device<'a>>,
    tally: Tally,
    has_file: bool,
    /// Whether a repair that found too few spare devices waits for the next to arrive.
    is_waiting: bool,
    next_request: f64,
    next_repair: f64,
}

/// Simulates a span of time, from a file that is whole. `report` hears of each stretch of time that
/// is done.
pub(super) fn run<'a>(
    model: &Model<'a>,
    spares: impl SpareDevices<'a>,
    span: Span,
    rng: &mut Stream,
    report: &dyn Fn(f64) -> Result<()>,
) -> Result<Tally> {
    let mut run = Run::new(model, spares, span, rng);
    run.advance_to(span.counted_from, rng);
    run.tally = Tally::default();
    let (mut time, stretch) = (span.counted_from, EVENTS_PER_REPORT / model.work_rate);
    while time < span.end {
        let until = (time + stretch).max(time.next_up()).min(span.end);
        run.advance_to(until, rng);
        report(until - time)?;
        time = until;
    }
    let stays = run.spares.stays();
    Ok(Tally {
        time: span.end - span.counted_from,
        visitors: stays.count,
        stays: stays.total,
        ..run.tally
    })
}

impl<'m, 'a, S: SpareDevices<'a>> Run<'m, 'a, S> {
    fn new(model: &'m Model<'a>, mut spares: S, span: Span, rng: &mut Stream) -> Self {
        let mut holders = Holders::new(model.churn, model.stored, model.holders, model.bs_price);
        let mut newcomers: Vec<_> = (0..model.holders)
            .map_while(|_| spares.recruit(span.start, rng))
            .collect();
        holders.restore(&mut newcomers, span.start, rng);
        Self {
            model,
            spares,
            span,
            holders,
            newcomers,
            tally: Tally::default(),
            has_file: true,
            is_waiting: false,
            next_request: span.start + exponential(model.request_gap, rng),
            next_repair: f64::INFINITY,
        }
    }

    /// Handles every event up to `until`.
    fn advance_to(&mut self, until: f64, rng: &mut Stream) {
        loop {
            let (next_departure, leaver) = self.holders.next_departure();
            let time = next_departure.min(self.next_repair);
            self.serve_requests_before(time.min(until), rng);
            // At the end of a trace everybody leaves, which is no loss.
            if time > until || (time == self.span.end && next_departure == time) {
                return;
            }
            if next_departure <= self.next_repair {
                self.depart(leaver, time, rng);
            } else {
                self.repair(time, rng);
            }
        }
    }

    #[inline(always)]
    fn serve_requests_before(&mut self, time: f64, rng: &mut Stream) {
        while self.next_request < time {
            if let Some(point) = self.spares.anyone(self.next_request, rng) {
                let download = self.holders.download(point, self.next_request, rng);
                self.tally.requests += 1.0;
                self.tally.misses += f64::from(download.is_miss);
                self.tally.wait += download.wait;
                self.tally.download_cost += download.cost;
                self.tally.bs_only += download.bs_only;
            }
            self.next_request += exponential(self.model.request_gap, rng);
        }
    }

    fn depart(&mut self, leaver: usize, time: f64, rng: &mut Stream) {
        self.holders.depart(leaver);
        if self.has_file && !self.holders.have_the_file() {
            self.has_file = false;
            self.tally.losses += 1.0;
        }
        match self.model.policy {
            Policy::Threshold(..) if !self.has_file => self.next_repair = time,
            Policy::Threshold(threshold, _) if self.holders.len() > threshold as usize => {}
            _ if self.next_repair.is_finite() => {}
            _ => self.next_repair = self.end_of_repair(time, rng),
        }
    }

    fn repair(&mut self, time: f64, rng: &mut Stream) {
        let vacancies = 0..self.holders.vacant.len();
        self.newcomers
            .extend(vacancies.map_while(|_| self.spares.recruit(time, rng)));
        let (holders, newcomers) = (&mut self.holders, &mut self.newcomers);
        self.tally.repair_cost += match self.model.policy {
            Policy::Threshold(..) if !self.has_file => holders.restore(newcomers, time, rng),
            Policy::Threshold(_, strategy) => holders.repair(newcomers, Some(strategy), time, rng),
            Policy::Periodic(_) => holders.repair(newcomers, None, time, rng),
        };
        let is_short = !self.holders.vacant.is_empty();
        self.has_file = self.has_file || !is_short || self.holders.have_the_file();
        if !self.is_waiting {
            self.tally.repairs += 1.0;
            self.tally.delayed += f64::from(is_short);
        }
        // What is left over waits for the next interval, or if there is none for the next device.
        self.is_waiting = is_short && self.interval() == 0.0;
        self.next_repair = match is_short {
            true if self.is_waiting => self.spares.next_arrival(time, rng),
            true => self.end_of_repair(time, rng).max(time.next_up()),
            false => f64::INFINITY,
        };
    }

    /// The time between repairs; 0 if one may begin at any moment.
    fn interval(&self) -> f64 {
        match self.model.policy {
            Policy::Periodic(interval) => interval,
            Policy::Threshold(..) => 0.0,
        }
    }

    /// When a repair that is called for at `time` ends.
    fn end_of_repair(&self, time: f64, rng: &mut Stream) -> f64 {
        let (start, interval) = (self.span.start, self.interval());
        // The factor keeps a multiple of the interval from being rounded into the interval before
        // it.
        let intervals = ((time - start) / interval * (1.0 + 1e-15)).floor() + 1.0;
        let begins = if intervals.is_finite() {
            (start + intervals * interval).max(time)
        } else {
            time
        };
        let rate = self.model.churn.repair_rate;
        begins + rate.map_or(0.0, |rate| exponential(1.0 / rate, rng))
    }
}
