//! A device's recorded path.

use super::Point;
use crate::Result;
use crate::error::require;

/// Positions at rising times. The device moves straight and evenly from each to the next.
#[derive(Debug, Clone, PartialEq)]
pub struct Track(Vec<(f64, Point)>);

impl Track {
    /// A track through positions at their times.
    ///
    /// # Errors
    /// Fails unless there is a position, and the times are finite and strictly rising.
    pub fn new(fixes: Vec<(f64, Point)>) -> Result<Self> {
        require!(!fixes.is_empty(), "a track needs at least one position");
        for (time, point) in &fixes {
            require!(
                time.is_finite(),
                "a track's times must be finite, not {time}"
            );
            point.checked()?;
        }
        require!(
            fixes.windows(2).all(|pair| pair[0].0 < pair[1].0),
            "a track's times must rise"
        );
        Ok(Self(fixes))
    }

    /// The times and positions.
    pub fn fixes(&self) -> &[(f64, Point)] {
        &self.0
    }

    /// The time of the first position.
    pub(crate) fn start(&self) -> f64 {
        self.0[0].0
    }

    /// The time of the last position.
    pub(crate) fn end(&self) -> f64 {
        self.0[self.0.len() - 1].0
    }

    pub(crate) fn position(&self, time: f64) -> Point {
        let next = self.0.partition_point(|(at, _)| *at <= time);
        match (self.0[next.saturating_sub(1)], self.0.get(next)) {
            ((from, a), Some(&(to, b))) if next > 0 => a.towards(b, (time - from) / (to - from)),
            ((_, a), _) => a,
        }
    }
}
