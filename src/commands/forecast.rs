//! Saying early that a run will take hours.

use std::time::{Duration, Instant};

use crate::number::short;

/// The pace is judged over at least this long.
const TRIAL: Duration = Duration::from_secs(3);
const HOUR: f64 = 3600.0;
/// From so many hours on, days are easier to grasp.
const MANY_HOURS: f64 = 72.0;
/// Threads may report out of turn, so only a share that has fallen to under this part of the last
/// one begins a new round.
const FALL: f64 = 0.999;

/// Follows the pace of a run.
#[derive(Default)]
pub(super) struct Forecast {
    /// When the share last began to rise, and from where.
    start: Option<(Instant, f64)>,
    last_share: f64,
    has_spoken: bool,
}

impl Forecast {
    /// The time that is left, in words, the first time that it seems to be over an hour. `more` is
    /// the work that will follow this round, in units of the round.
    pub fn update(&mut self, now: Instant, share: f64, more: f64) -> Option<String> {
        if share < FALL * std::mem::replace(&mut self.last_share, share) {
            self.start = None;
        }
        let (since, from) = *self.start.get_or_insert((now, share));
        if self.has_spoken || now - since < TRIAL || share <= from {
            return None;
        }
        let hours = (now - since).as_secs_f64() / (share - from) * (1.0 - share + more) / HOUR;
        self.has_spoken = hours > 1.0;
        self.has_spoken.then(|| match hours {
            MANY_HOURS.. => format!("{} days", short(hours / 24.0, 2)),
            _ => format!("{} hours", short(hours, 2)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is said at each report of a second, a share and the rounds to follow.
    fn said(reports: &[(u64, f64, f64)]) -> Vec<String> {
        let (mut forecast, start) = (Forecast::default(), Instant::now());
        let update = |&(second, share, more): &(u64, f64, f64)| {
            forecast.update(start + Duration::from_secs(second), share, more)
        };
        reports.iter().filter_map(update).collect()
    }

    #[test]
    fn it_speaks_once_and_only_of_hours() {
        assert!(said(&[(0, 0.0, 0.0), (1, 1e-9, 0.0), (10, 0.01, 0.0)]).is_empty());
        assert_eq!(
            said(&[(0, 0.0, 0.0), (9, 0.001, 0.0), (18, 0.002, 0.0)]),
            ["2.5 hours"]
        );
    }

    #[test]
    fn it_counts_the_rounds_to_come_at_the_pace_of_this_one() {
        let rounds = [
            (0, 0.5, 0.0),
            (2, 1.0, 0.0),
            (2, 0.1, 43_200.0),
            (6, 0.5, 43_200.0),
        ];
        assert_eq!(said(&rounds), ["5 days"]);
    }
}
