//! From the fixes of each device to tracks: their order, their repeats, gaps and jumps.

use crate::Result;
use crate::geometry::{Frame, Point, Track};
use crate::input::report::Report;
use crate::number::{length, short};

/// A gap breaks a track if it is longer than this many usual steps, and than this time, which is
/// ten minutes if times are seconds.
const GAP_STEPS: f64 = 20.0;
const MIN_GAP: f64 = 600.0;
/// Nothing on the ground goes this many metres a second. Receivers err by less than the distance.
const MAX_SPEED: f64 = 150.0;
const MIN_JUMP: f64 = 300.0;
/// Where the unit of time is not known, a jump is also this many times faster than the slowest
/// quarter of the moves.
const JUMP_SPEEDS: f64 = 20.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Fix {
    pub time: f64,
    pub at: Point,
    /// Where it is in the file.
    pub record: u64,
}

/// The value at a share of the sorted values, rounded down; 0 if there are none.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    let rank = values.len().saturating_sub(1) as f64 * share;
    values.get(rank as usize).copied().unwrap_or_default()
}

fn steps(fixes: &[Fix]) -> impl Iterator<Item = f64> {
    fixes.windows(2).map(|pair| pair[1].time - pair[0].time)
}

/// Sorts the fixes and keeps one for each time. Returns how many others were somewhere else.
pub(super) fn put_in_order(fixes: &mut Vec<Fix>) -> usize {
    let key = |fix: &Fix| [fix.time, fix.at.x, fix.at.y];
    fixes.sort_by(|a, b| {
        key(a)
            .partial_cmp(&key(b))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    fixes.dedup_by_key(|fix| key(fix));
    let distinct = fixes.len();
    fixes.dedup_by_key(|fix| fix.time);
    distinct - fixes.len()
}

/// Cuts the ordered fixes of the devices at their long gaps.
pub(super) fn broken_at_gaps<'a>(
    devices: &'a [Vec<Fix>],
    longest_gap: Option<f64>,
    report: &mut Report,
) -> Vec<&'a [Fix]> {
    let of_all = quantile(devices.iter().flat_map(|fixes| steps(fixes)), 0.5);
    let (mut pieces, mut shortest) = (vec![], f64::INFINITY);
    for fixes in devices {
        let usual = || (GAP_STEPS * quantile(steps(fixes), 0.5).max(of_all)).max(MIN_GAP);
        let longest = longest_gap.unwrap_or_else(usual);
        shortest = steps(fixes)
            .filter(|&step| step > longest)
            .fold(shortest, f64::min);
        pieces.extend(fixes.chunk_by(|from, to| to.time - from.time <= longest));
    }
    let gaps = pieces.len() - devices.len();
    if gaps > 0 && longest_gap.is_none() {
        report.mark_corrected();
        report.warnings.push(format!(
            "its tracks were broken at {gaps} gaps of {} or more, in which the device counts as away; \
             `trace_gap` sets the longest gap that is bridged",
            short(shortest, 4)
        ));
    }
    pieces
}

/// A warning of moves that are too fast to be true. `noun` is what a record is called.
pub(super) fn jump_warning(
    pieces: &[&[Fix]],
    frame: &Frame,
    are_seconds: bool,
    noun: &str,
) -> Option<String> {
    let distance =
        |pair: &[Fix]| pair[0].at.squared_distance(pair[1].at).sqrt() / frame.scale(pair[0].at);
    let speed = |pair: &[Fix]| distance(pair) / (pair[1].time - pair[0].time);
    let moves = || pieces.iter().flat_map(|piece| piece.windows(2));
    let slow = || quantile(moves().map(speed).filter(|&speed| speed > 0.0), 0.25);
    let limit = if are_seconds {
        MAX_SPEED
    } else {
        MAX_SPEED.max(JUMP_SPEEDS * slow())
    };
    let jumps: Vec<&[Fix]> = moves()
        .filter(|it| distance(it) > MIN_JUMP && speed(it) > limit)
        .collect();
    let worst = jumps.iter().max_by(|a, b| speed(a).total_cmp(&speed(b)))?;
    Some(format!(
        "{} of its moves are jumps at an impossible speed, such as {} in a time of {} to {noun} {}; \
         they are kept, so remove wrong positions, or name the device's column with `trace_columns` ID,TIME",
        jumps.len(),
        length(distance(worst)),
        short(worst[1].time - worst[0].time, 3),
        worst[1].record
    ))
}

pub(super) fn track(fixes: &[Fix]) -> Result<Track> {
    Track::new(fixes.iter().map(|fix| (fix.time, fix.at)).collect())
}
