//! The stretch of a trace in which the recording is whole.
//!
//! Devices report in turn, so their tracks begin one after another when the recording starts, and
//! end one after another when it stops. Neither is an arrival or a departure.

use crate::geometry::Track;

/// A gap of more than this many usual ones is an outage, and says nothing about when the next
/// report is due.
const MAX_USUAL_GAPS: f64 = 10.0;
/// The most of a recording that is left out at each end.
const MAX_TRIMMED_SHARE: f64 = 1.0 / 3.0;

/// The part of a trace that was measured, in the trace's own times.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Recording {
    /// When every device that was there from the start had reported, and enough were there to hold
    /// the file.
    pub start: f64,
    /// The first last report of a device that stayed until the recording stopped.
    pub end: f64,
    /// The share of the visits that the start or the end cuts short, which makes the mean stay too
    /// low.
    pub cut_share: f64,
}

/// The longest time that a device lets pass between two reports, outages aside.
fn reporting_gap(track: &Track) -> f64 {
    let mut gaps: Vec<f64> = track
        .fixes()
        .windows(2)
        .map(|pair| pair[1].0 - pair[0].0)
        .collect();
    gaps.sort_by(f64::total_cmp);
    gaps.last().map_or(0.0, |longest| {
        longest.min(MAX_USUAL_GAPS * gaps[(gaps.len() - 1) / 2])
    })
}

/// The times between which no track begins or ends merely because the recording does.
pub(super) fn whole_span(tracks: &[Track]) -> std::ops::Range<f64> {
    let first = tracks
        .iter()
        .map(Track::start)
        .fold(f64::INFINITY, f64::min);
    let last = tracks
        .iter()
        .map(Track::end)
        .fold(f64::NEG_INFINITY, f64::max);
    let mut span = first..last;
    for track in tracks {
        let gap = reporting_gap(track).min(MAX_TRIMMED_SHARE * (last - first));
        if track.start() - first < gap {
            span.start = span.start.max(track.start());
        }
        if last - track.end() < gap {
            span.end = span.end.min(track.end());
        }
    }
    span
}
