//! A box in degrees or metres: the one that limits what is read, or the one around what was read.

use std::fmt;
use std::str::FromStr;

use crate::error::{invalid, require};
use crate::{Error, Metres, Result};

/// West, south, east and north, as flags give them: degrees for georeferenced data and metres for
/// planar data. In degrees, a west beyond the east crosses the antimeridian.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds(pub(super) [f64; 4]);

impl Bounds {
    /// The box with these edges.
    ///
    /// # Errors
    ///
    /// Fails unless all four are finite, the south is below the north, and the west is not the
    /// east.
    pub fn new(west: f64, south: f64, east: f64, north: f64) -> Result<Self> {
        let edges = [west, south, east, north];
        require!(
            edges.iter().all(|edge| edge.is_finite()),
            "the four edges must be finite numbers"
        );
        require!(
            south < north && west != east,
            "the box is empty: its order is west,south,east,north"
        );
        Ok(Self(edges))
    }

    pub(crate) const fn from_edges(edges: [f64; 4]) -> Self {
        Self(edges)
    }

    /// West, south, east and north.
    pub fn edges(self) -> [f64; 4] {
        self.0
    }

    pub(super) fn contains(self, [x, y]: [f64; 2]) -> bool {
        let [west, south, east, north] = self.0;
        (south..=north).contains(&y)
            && if west <= east {
                (west..=east).contains(&x)
            } else {
                x >= west || x <= east
            }
    }

    /// The box around some positions; in degrees, across the antimeridian if they gather there.
    pub(super) fn around(positions: impl Iterator<Item = [f64; 2]>, degrees: bool) -> Option<Self> {
        let [mut west, mut south, mut first_eastern] = [f64::INFINITY; 3];
        let [mut east, mut north, mut last_western] = [f64::NEG_INFINITY; 3];
        for [x, y] in positions {
            (west, east) = (west.min(x), east.max(x));
            (south, north) = (south.min(y), north.max(y));
            if x < 0.0 {
                last_western = last_western.max(x);
            } else {
                first_eastern = first_eastern.min(x);
            }
        }
        if degrees && west < 0.0 && east >= 0.0 && first_eastern - last_western > 180.0 {
            (west, east) = (first_eastern, last_western);
        }
        (south <= north).then_some(Self([west, south, east, north]))
    }
}

impl FromStr for Bounds {
    type Err = Error;

    /// Reads four numbers between commas. Each may end in `m` or `km`.
    ///
    /// # Errors
    ///
    /// Fails on any other text, and where [`Bounds::new`] does.
    fn from_str(text: &str) -> Result<Self> {
        let edge = |text: &str| match text.trim().strip_prefix('-') {
            Some(rest) => rest.parse::<Metres>().map(|edge| -edge.get()).ok(),
            None => text.parse::<Metres>().map(Metres::get).ok(),
        };
        match text
            .split(',')
            .map(edge)
            .collect::<Option<Vec<f64>>>()
            .as_deref()
        {
            Some(&[west, south, east, north]) => Self::new(west, south, east, north),
            _ => Err(invalid!(
                "'{text}' is not four numbers: west,south,east,north"
            )),
        }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [west, south, east, north] = self.0;
        write!(f, "{west},{south},{east},{north}")
    }
}
