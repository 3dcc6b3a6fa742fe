//! What each command draws from its table.

use serde::Serialize;

/// The column that holds the name of a study's case.
pub const CASE: &str = "case";

/// How an axis is divided.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
pub enum Scale {
    /// As wide as the data.
    #[default]
    Linear,
    /// Like `Linear`, with ticks at whole numbers.
    Whole,
    /// From zero.
    FromZero,
    Log,
    /// Logarithmic, over at most 15 decades below the largest value.
    Probability,
}

impl Scale {
    pub fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::Probability)
    }
}

/// What to draw from a table.
#[derive(Debug, Clone, Copy)]
pub struct Plot {
    /// The file's name, without an ending.
    pub name: &'static str,
    pub title: &'static str,
    /// The column of estimates, drawn as marks unless it equals the formula throughout.
    pub y: &'static str,
    pub label: &'static str,
    pub scale: Scale,
    /// The column of a formula, drawn as lines, and its name.
    pub formula: Option<(&'static str, &'static str)>,
    /// The column of a line to compare with, and its name.
    pub reference: Option<(&'static str, &'static str)>,
}

impl Plot {
    pub const fn new(
        name: &'static str,
        title: &'static str,
        y: &'static str,
        scale: Scale,
    ) -> Self {
        Self {
            name,
            title,
            y,
            label: "",
            scale,
            formula: None,
            reference: None,
        }
    }

    pub const fn labelled(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    pub const fn beside(self, column: &'static str, name: &'static str) -> Self {
        Self {
            formula: Some((column, name)),
            ..self
        }
    }

    pub const fn against(self, column: &'static str, name: &'static str) -> Self {
        Self {
            reference: Some((column, name)),
            ..self
        }
    }
}

/// The columns to which a user has given a role in the figures.
#[derive(Debug, Clone, Default)]
pub struct Roles {
    pub x: Option<&'static str>,
    pub series: Option<Vec<&'static str>>,
    pub panels: Option<Vec<&'static str>>,
}

impl Roles {
    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        let groups = self.series.iter().chain(&self.panels).flatten();
        self.x.into_iter().chain(groups.copied())
    }
}

/// The plots of one command.
#[derive(Debug, Clone, Copy, Default)]
pub struct Plots {
    /// The columns that say which case a row is. The first numeric one that varies becomes the
    /// x axis.
    pub settings: &'static [&'static str],
    pub plots: &'static [Plot],
}
