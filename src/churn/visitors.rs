//! Crowds whose devices are followed one by one: those that cross the area, and those of a trace.

use std::borrow::Cow;

use rand::RngExt;

use super::crowd::{Crowd, exponential};
use super::ground::{Ground, any_heading, moved};
use super::motion::{Device, Motion};
use super::recording::{Recording, whole_span};
use crate::error::invalid;
use crate::estimate::{Stream, poisson_count};
use crate::geometry::{Point, Track};
use crate::{Estimate, Result};

/// The rules of random direction.
#[derive(Clone, Copy)]
pub(super) struct Crossing<'a> {
    pub ground: &'a Ground<'a>,
    pub speed: f64,
    pub turn_time: Option<f64>,
    pub devices: f64,
}

impl Crossing<'_> {
    fn device<'a>(
        &self,
        mut time: f64,
        (mut from, mut heading): (Point, Point),
        rng: &mut Stream,
    ) -> Device<'a> {
        let Some(turn_time) = self.turn_time else {
            let motion = Motion::Straight {
                since: time,
                from,
                velocity: moved(Point::default(), heading, self.speed),
            };
            return Device {
                leaves: time + self.ground.exit_distance(from, heading) / self.speed,
                motion,
            };
        };
        let mut fixes = vec![(time, from)];
        loop {
            let (exit, leg) = (
                self.ground.exit_distance(from, heading),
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

    fn gap(&self, rng: &mut Stream) -> f64 {
        exponential(
            1.0 / (self.devices * self.speed * self.ground.entry_rate()),
            rng,
        )
    }
}

/// A stretch of a track that lies inside the area.
#[derive(Clone, Copy)]
pub(super) struct Visit<'a> {
    arrives: f64,
    leaves: f64,
    track: &'a Track,
}

/// The visits of a trace, by time of arrival.
pub(super) struct Trace<'a> {
    visits: Vec<Visit<'a>>,
    pub recording: Recording,
    /// The mean number of devices while it is measured.
    pub devices: f64,
    pub mean_stay: f64,
}

impl<'a> Trace<'a> {
    pub(super) fn new(
        tracks: &'a [Track],
        ground: Option<&Ground>,
        holders: usize,
    ) -> Result<Self> {
        let mut visits: Vec<Visit> = vec![];
        for track in tracks {
            let first = visits.len();
            for ends in track.fixes().windows(2) {
                let ((from_time, from), (to_time, to)) = (ends[0], ends[1]);
                let (length, mut times) =
                    (from.squared_distance(to).sqrt(), vec![from_time, to_time]);
                if let Some(ground) = ground.filter(|_| length > 0.0) {
                    let heading = Point::new((to.x - from.x) / length, (to.y - from.y) / length);
                    ground.crossings(from, heading, length, |at| {
                        times.push((from_time + at / length * (to_time - from_time)).min(to_time))
                    });
                }
                times.sort_by(f64::total_cmp);
                let is_inside = |span: &&[f64]| {
                    span[0] < span[1]
                        && ground.is_none_or(|ground| {
                            ground.contains(track.position(0.5 * (span[0] + span[1])))
                        })
                };
                for span in times.windows(2).filter(is_inside) {
                    match visits[first..].last_mut() {
                        Some(visit) if visit.leaves == span[0] => visit.leaves = span[1],
                        _ => visits.push(Visit {
                            arrives: span[0],
                            leaves: span[1],
                            track,
                        }),
                    }
                }
            }
        }
        visits.sort_by(|a, b| a.arrives.total_cmp(&b.arrives));
        let mut departures: Vec<f64> = visits.iter().map(|visit| visit.leaves).collect();
        departures.sort_by(f64::total_cmp);
        let whole = whole_span(tracks);
        let present = |time: f64| {
            visits.partition_point(|visit| visit.arrives <= time)
                - departures.partition_point(|&left| left <= time)
        };
        let start = (visits.iter().map(|visit| visit.arrives.max(whole.start)))
            .find(|&time| time < whole.end && present(time) >= holders)
            .ok_or_else(|| {
                invalid!("the trace has too few devices: never {holders} at once inside the area to hold the file")
            })?;
        let end = whole.end.min(departures[departures.len() - 1]);
        let measured = |visit: &Visit| (visit.leaves.min(end) - visit.arrives.max(start)).max(0.0);
        let devices = visits.iter().map(measured).sum::<f64>() / (end - start);
        let mean_stay = visits
            .iter()
            .map(|visit| visit.leaves - visit.arrives)
            .sum::<f64>()
            / visits.len() as f64;
        let cut = visits
            .iter()
            .filter(|visit| visit.arrives <= whole.start || visit.leaves >= whole.end)
            .count();
        let recording = Recording {
            start,
            end,
            cut_share: cut as f64 / visits.len() as f64,
        };
        Ok(Self {
            visits,
            recording,
            devices,
            mean_stay,
        })
    }

    /// The mean length of the visits, each counted once. `None` if no device is seen to leave.
    pub(super) fn stay(&self) -> Option<Estimate> {
        let lengths: Vec<f64> = self
            .visits
            .iter()
            .map(|visit| visit.leaves - visit.arrives)
            .collect();
        let has_departure = self
            .visits
            .iter()
            .any(|visit| visit.leaves < self.recording.end);
        (has_departure && lengths.len() >= 2).then(|| Estimate::of_batches(&lengths))
    }

    pub(super) fn len(&self) -> usize {
        self.visits.len()
    }
}

enum Source<'a> {
    Crossing(Crossing<'a>),
    /// The visits that are still to come.
    Trace(&'a [Visit<'a>]),
}

pub(super) struct Visitors<'a> {
    source: Source<'a>,
    next_arrival: f64,
    /// Devices that have left are removed only when they are drawn, or when the list has doubled.
    spare: Vec<Device<'a>>,
    sweep_at: usize,
    stays: (f64, f64),
}

impl<'a> Visitors<'a> {
    /// In the stationary state at time 0: uniform points and headings.
    pub(super) fn crossing(rules: Crossing<'a>, holders: usize, rng: &mut Stream) -> Self {
        let count = poisson_count(rules.devices, rng).max(holders);
        let spare = (0..count)
            .map(|_| rules.device(0.0, (rules.ground.random_point(rng), any_heading(rng)), rng))
            .collect();
        Self {
            source: Source::Crossing(rules),
            next_arrival: rules.gap(rng),
            spare,
            sweep_at: 2 * count,
            stays: (0.0, 0.0),
        }
    }

    pub(super) fn of_trace(trace: &'a Trace<'a>) -> Self {
        Self {
            source: Source::Trace(&trace.visits),
            next_arrival: trace.visits[0].arrives,
            spare: vec![],
            sweep_at: 64,
            stays: (0.0, 0.0),
        }
    }

    /// The index of a random device that is present.
    fn pick(&mut self, time: f64, rng: &mut Stream) -> Option<usize> {
        while self.next_arrival <= time {
            let arrives = self.next_arrival;
            let device;
            (device, self.next_arrival) = match &mut self.source {
                Source::Crossing(rules) => (
                    rules.device(arrives, rules.ground.entry(rng), rng),
                    arrives + rules.gap(rng),
                ),
                Source::Trace(visits) => {
                    let visit = visits.split_off_first()?;
                    let next = visits.first().map_or(f64::INFINITY, |next| next.arrives);
                    (
                        Device {
                            leaves: visit.leaves,
                            motion: Motion::Along(Cow::Borrowed(visit.track)),
                        },
                        next,
                    )
                }
            };
            self.stays = (self.stays.0 + 1.0, self.stays.1 + (device.leaves - arrives));
            self.spare.push(device);
            if self.spare.len() >= self.sweep_at {
                self.spare.retain(|device| device.leaves > time);
                self.sweep_at = 2 * self.spare.len() + 64;
            }
        }
        while !self.spare.is_empty() {
            let index = rng.random_range(0..self.spare.len());
            if self.spare[index].leaves > time {
                return Some(index);
            }
            self.spare.swap_remove(index);
        }
        None
    }
}

impl<'a> Crowd<'a> for Visitors<'a> {
    fn anyone(&mut self, time: f64, rng: &mut Stream) -> Option<Point> {
        self.pick(time, rng)
            .map(|index| self.spare[index].motion.position(time, rng))
    }

    fn recruit(&mut self, time: f64, rng: &mut Stream) -> Option<Device<'a>> {
        self.pick(time, rng)
            .map(|index| self.spare.swap_remove(index))
    }

    fn next_arrival(&mut self, _: f64, _: &mut Stream) -> f64 {
        self.next_arrival
    }

    fn stays(&self) -> (f64, f64) {
        self.stays
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::stream;

    /// Four rings of equal area. The limit of 4.5 standard deviations gives a false alarm once in 20,000 seeds.
    #[test]
    fn crossing_devices_stay_uniform_in_a_disc() {
        for turn_time in [None, Some(0.3)] {
            let (ground, mut rng) = (Ground::Disc(1.0), stream(1, &[]));
            let mut crowd = Visitors::crossing(
                Crossing {
                    ground: &ground,
                    speed: 1.0,
                    turn_time,
                    devices: 20.0,
                },
                0,
                &mut rng,
            );
            let mut rings = [0.0_f64; 4];
            for step in 1..=20_000 {
                let point = crowd.anyone(5.0 * f64::from(step), &mut rng).unwrap();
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
