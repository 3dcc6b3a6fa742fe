//! How devices move, as a setting.

use std::path::PathBuf;

use crate::Result;
use crate::settings::{FileName, Value};

/// The kind of [`Mobility`](crate::churn::Mobility). Its speed, pause and turns are settings of
/// their own.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Movement {
    /// Devices stay where they appear.
    Static,
    /// Devices cross the cell in straight legs.
    Direction,
    /// Devices walk between random points.
    Waypoint,
    /// Devices follow the table of id, time and position in this file.
    Trace(PathBuf),
}

impl Value for Movement {
    fn parse(text: &str) -> Result<Self> {
        Ok(match text {
            "static" => Self::Static,
            "direction" => Self::Direction,
            "waypoint" => Self::Waypoint,
            path => Self::Trace(path.into()),
        })
    }

    fn text(&self) -> String {
        match self {
            Self::Static => "static".into(),
            Self::Direction => "direction".into(),
            Self::Waypoint => "waypoint".into(),
            Self::Trace(path) => path.display().to_string(),
        }
    }

    fn file_in(text: &str) -> Option<FileName<'_>> {
        matches!(Self::parse(text), Ok(Self::Trace(_))).then_some(FileName {
            prefix: "",
            path: text,
        })
    }
}
