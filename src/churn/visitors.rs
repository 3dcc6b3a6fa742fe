//! Spare devices that are followed one by one: those that cross the area, and those of a trace.

use std::borrow::Cow;

use rand::RngExt;

use super::domain::{Domain, any_heading, moved};
use super::motion::{Device, Motion};
use super::spares::{SpareDevices, Stays, exponential};
use super::trace::{Trace, Visit};
use crate::estimate::{Stream, poisson_count};
use crate::geometry::{Point, Track};

/// The list of spare devices may grow by this many beyond its double before those who have left are
/// swept out, so that a short list is not swept at every arrival.
const SWEEP_SLACK: usize = 64;

/// Most devices that cross a region are never picked, so where they leave is found only when they
/// are. One in so many is followed anyway, to measure the stays.
const ARRIVALS_PER_STAY: u64 = 16;

/// A spare device. Unless it is settled, it may leave sooner than it says.
struct Spare<'a> {
    device: Device<'a>,
    is_settled: bool,
}

impl<'a> From<Device<'a>> for Spare<'a> {
    fn from(device: Device<'a>) -> Self {
        Self {
            device,
            is_settled: true,
        }
    }
}

/// The rules of random direction.
#[derive(Clone, Copy)]
pub(super) struct RandomDirection<'a> {
    pub domain: &'a Domain<'a>,
    pub speed: f64,
    pub turn_time: Option<f64>,
    pub devices: f64,
}

impl RandomDirection<'_> {
    fn device<'a>(
        &self,
        mut time: f64,
        (mut from, mut heading): (Point, Point),
        rng: &mut Stream,
    ) -> Device<'a> {
        let Some(turn_time) = self.turn_time else {
            return self.straight(
                time,
                from,
                heading,
                self.domain.exit_distance(from, heading),
            );
        };
        let mut fixes = vec![(time, from)];
        loop {
            let (exit, leg) = (
                self.domain.exit_distance(from, heading),
                self.speed * exponential(turn_time, rng),
            );
            (time, from) = (
                (time + leg.min(exit) / self.speed).max(time.next_up()),
                moved(from, heading, leg.min(exit)),
            );
            fixes.push((time, from));
            if exit <= leg {
                let motion = Track::new(fixes).map_or(Motion::Still(from), |track| {
                    Motion::Along(Cow::Owned(track))
                });
                return Device {
                    leaves: time,
                    motion,
                };
            }
            heading = any_heading(rng);
        }
    }

    /// One that enters at the edge, unsettled if that saves work and is allowed.
    fn arrival<'a>(&self, time: f64, may_defer: bool, rng: &mut Stream) -> Spare<'a> {
        let (from, heading) = self.domain.entry(rng);
        let may_defer = may_defer && self.turn_time.is_none();
        let Some(bound) = may_defer
            .then(|| self.domain.exit_bound(from, heading))
            .flatten()
        else {
            return self.device(time, (from, heading), rng).into();
        };
        Spare {
            device: self.straight(time, from, heading, bound),
            is_settled: false,
        }
    }

    fn straight<'a>(&self, since: f64, from: Point, heading: Point, distance: f64) -> Device<'a> {
        let velocity = moved(Point::default(), heading, self.speed);
        Device {
            leaves: since + distance / self.speed,
            motion: Motion::Straight {
                since,
                from,
                velocity,
            },
        }
    }

    fn settle(&self, spare: &mut Spare) {
        if let (
            Motion::Straight {
                since,
                from,
                velocity,
            },
            false,
        ) = (&spare.device.motion, spare.is_settled)
        {
            let heading = moved(Point::default(), *velocity, self.speed.recip());
            spare.device.leaves = since + self.domain.exit_distance(*from, heading) / self.speed;
        }
        spare.is_settled = true;
    }

    fn gap(&self, rng: &mut Stream) -> f64 {
        exponential(
            1.0 / (self.devices * self.speed * self.domain.entry_rate()),
            rng,
        )
    }
}

enum Arrivals<'a> {
    Direction(RandomDirection<'a>),
    /// The visits that are still to come.
    Trace(&'a [Visit<'a>]),
}

pub(super) struct Visitors<'a> {
    arrivals: Arrivals<'a>,
    next_arrival: f64,
    /// Devices that have left are removed only when they are drawn, or when the list has doubled.
    spare: Vec<Spare<'a>>,
    arrived: u64,
    sweep_at: usize,
    stays: Stays,
}

impl<'a> Visitors<'a> {
    /// In the stationary state at time 0: uniform points and headings.
    pub(super) fn crossing(rules: RandomDirection<'a>, holders: usize, rng: &mut Stream) -> Self {
        let count = poisson_count(rules.devices, rng).max(holders);
        let spare = (0..count)
            .map(|_| {
                rules
                    .device(0.0, (rules.domain.random_point(rng), any_heading(rng)), rng)
                    .into()
            })
            .collect();
        Self {
            arrivals: Arrivals::Direction(rules),
            next_arrival: rules.gap(rng),
            spare,
            sweep_at: 2 * count,
            arrived: 0,
            stays: Stays::default(),
        }
    }

    pub(super) fn of_trace(trace: &'a Trace<'a>) -> Self {
        Self {
            arrivals: Arrivals::Trace(&trace.visits),
            next_arrival: trace.visits[0].arrives,
            spare: vec![],
            sweep_at: SWEEP_SLACK,
            arrived: 0,
            stays: Stays::default(),
        }
    }

    /// The index of a random device that is present.
    fn pick(&mut self, time: f64, rng: &mut Stream) -> Option<usize> {
        while self.next_arrival <= time {
            let arrives = self.next_arrival;
            let spare: Spare;
            (spare, self.next_arrival) = match &mut self.arrivals {
                Arrivals::Direction(rules) => (
                    rules.arrival(
                        arrives,
                        !self.arrived.is_multiple_of(ARRIVALS_PER_STAY),
                        rng,
                    ),
                    arrives + rules.gap(rng),
                ),
                Arrivals::Trace(visits) => {
                    let visit = visits.split_off_first()?;
                    let next = visits.first().map_or(f64::INFINITY, |next| next.arrives);
                    (
                        Device {
                            leaves: visit.leaves,
                            motion: Motion::Along(Cow::Borrowed(visit.track)),
                        }
                        .into(),
                        next,
                    )
                }
            };
            self.arrived += 1;
            if spare.is_settled {
                self.stays.count += 1.0;
                self.stays.total += spare.device.leaves - arrives;
            }
            self.spare.push(spare);
            if self.spare.len() >= self.sweep_at {
                self.spare.retain(|spare| spare.device.leaves > time);
                self.sweep_at = 2 * self.spare.len() + SWEEP_SLACK;
            }
        }
        while !self.spare.is_empty() {
            let index = rng.random_range(0..self.spare.len());
            let spare = &mut self.spare[index];
            if let Arrivals::Direction(rules) = &self.arrivals
                && spare.device.leaves > time
            {
                rules.settle(spare);
            }
            if spare.device.leaves > time {
                return Some(index);
            }
            self.spare.swap_remove(index);
        }
        None
    }
}

impl<'a> SpareDevices<'a> for Visitors<'a> {
    fn anyone(&mut self, time: f64, rng: &mut Stream) -> Option<Point> {
        self.pick(time, rng)
            .map(|index| self.spare[index].device.motion.position(time, rng))
    }

    fn recruit(&mut self, time: f64, rng: &mut Stream) -> Option<Device<'a>> {
        self.pick(time, rng)
            .map(|index| self.spare.swap_remove(index).device)
    }

    fn next_arrival(&mut self, _: f64, _: &mut Stream) -> f64 {
        self.next_arrival
    }

    fn stays(&self) -> Stays {
        self.stays
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::stream;

    /// Four rings of equal area. The limit of 4.5 standard deviations gives a false alarm once in
    /// 20,000 seeds.
    #[test]
    fn crossing_devices_stay_uniform_in_a_disc() {
        for turn_time in [None, Some(0.3)] {
            let (domain, mut rng) = (Domain::Disc(1.0), stream(1, &[]));
            let mut spares = Visitors::crossing(
                RandomDirection {
                    domain: &domain,
                    speed: 1.0,
                    turn_time,
                    devices: 20.0,
                },
                0,
                &mut rng,
            );
            let mut rings = [0.0_f64; 4];
            for step in 1..=20_000 {
                let point = spares.anyone(5.0 * f64::from(step), &mut rng).unwrap();
                rings[(4.0 * point.squared_distance(Point::default())) as usize] += 1.0;
            }
            assert!(
                rings
                    .iter()
                    .all(|count| (count - 5000.0).abs() < 4.5 * 3750.0_f64.sqrt()),
                "{rings:?}"
            );
        }
    }
}
