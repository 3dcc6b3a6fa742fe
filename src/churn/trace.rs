//! Cuts the recorded tracks of devices, a trace, into the visits that they pay to the area.
//!
//! `input::read_trace` reads the tracks, `recording.rs` finds the times that can be measured, and
//! `visitors.rs` replays the visits.

use super::domain::Domain;
use super::recording::{Recording, whole_span};
use crate::error::invalid;
use crate::geometry::{Point, Track};
use crate::{Estimate, Result};

/// A stretch of a track that lies inside the area.
#[derive(Clone, Copy)]
pub(super) struct Visit<'a> {
    pub arrives: f64,
    pub leaves: f64,
    pub track: &'a Track,
}

/// The visits of a trace, by time of arrival.
pub(super) struct Trace<'a> {
    pub visits: Vec<Visit<'a>>,
    pub recording: Recording,
    /// The mean number of devices inside the area, over the `recording`.
    pub devices: f64,
    /// The mean length of all visits, including those that the recording cuts short.
    pub mean_stay: f64,
}

/// The visits of one track, in order. With no domain, it is all one visit.
fn visits_of<'a>(track: &'a Track, domain: Option<&Domain>) -> Vec<Visit<'a>> {
    let mut visits: Vec<Visit> = vec![];
    for ends in track.fixes().windows(2) {
        let ((from_time, from), (to_time, to)) = (ends[0], ends[1]);
        let (length, mut times) = (from.squared_distance(to).sqrt(), vec![from_time, to_time]);
        if let Some(domain) = domain.filter(|_| length > 0.0) {
            let heading = Point::new((to.x - from.x) / length, (to.y - from.y) / length);
            domain.crossings(from, heading, length, |at| {
                times.push((from_time + at / length * (to_time - from_time)).min(to_time))
            });
        }
        times.sort_by(f64::total_cmp);
        let is_inside = |span: &&[f64]| {
            span[0] < span[1]
                && domain
                    .is_none_or(|domain| domain.contains(track.position(0.5 * (span[0] + span[1]))))
        };
        for span in times.windows(2).filter(is_inside) {
            match visits.last_mut() {
                Some(visit) if visit.leaves == span[0] => visit.leaves = span[1],
                _ => visits.push(Visit {
                    arrives: span[0],
                    leaves: span[1],
                    track,
                }),
            }
        }
    }
    visits
}

impl<'a> Trace<'a> {
    /// Measuring starts once the area has as many devices as the file needs `holders`. Fails if it
    /// never has.
    pub(super) fn new(
        tracks: &'a [Track],
        domain: Option<&Domain>,
        holders: usize,
    ) -> Result<Self> {
        let mut visits: Vec<Visit> = tracks
            .iter()
            .flat_map(|track| visits_of(track, domain))
            .collect();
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
                invalid!(
                    "the trace has too few devices: \
                     never {holders} at once inside the area to hold the file"
                )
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

    /// `mean_stay` with its standard error. `None` if no device is seen to leave, or if there is
    /// only one visit.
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
}
