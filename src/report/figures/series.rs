//! The data of a chart, and how its series are told apart.

use serde::Serialize;

use super::canvas::{COLOURS, Key, colour};

pub const ENVELOPE_FILL: &str = "#dddddd";

/// An estimate.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Mark {
    pub x: f64,
    pub y: f64,
    /// Half the 95% interval: of `y`, or of `x` in a chart of named rows.
    pub margin: f64,
    /// Whether that value is only an upper bound.
    pub is_bound: bool,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Series {
    pub name: String,
    /// The index of its colour and shape.
    pub style: usize,
    pub marks: Vec<Mark>,
    pub line: Vec<(f64, f64)>,
}

impl Series {
    pub(super) fn colour(&self) -> &'static str {
        colour(self.style)
    }

    /// Once the colours repeat, the shapes move on.
    pub(super) fn shape(&self) -> usize {
        self.style + self.style / COLOURS
    }

    /// Once the colours repeat, lines are dashed.
    pub(super) fn is_dashed(&self) -> bool {
        self.style >= COLOURS
    }

    pub(super) fn key(&self) -> Key {
        if self.marks.is_empty() {
            Key::Line {
                colour: self.colour(),
                dashed: self.is_dashed(),
            }
        } else {
            Key::Mark {
                shape: self.shape(),
                colour: self.colour().into(),
            }
        }
    }
}

/// The lower and upper edge of an envelope at one `x`.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Span {
    pub x: f64,
    pub low: f64,
    pub high: f64,
}

/// A shaded band.
#[derive(Debug, Clone, Serialize)]
pub struct Envelope {
    pub name: String,
    pub spans: Vec<Span>,
}
