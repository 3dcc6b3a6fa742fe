//! A share of a study's cases, so that several machines can work on it.

use std::str::FromStr;

use crate::error::invalid;
use crate::{Error, Result};

/// Every `count`-th case from the `number`-th on. The default is all of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    number: usize,
    count: usize,
}

impl Default for Part {
    fn default() -> Self {
        Self {
            number: 1,
            count: 1,
        }
    }
}

fn bad_part() -> Error {
    invalid!("it must be I/N with I from 1 to N")
}

impl Part {
    /// The `number`-th of `count` parts, from 1.
    ///
    /// # Errors
    /// Fails unless `number` lies between 1 and `count`.
    pub fn new(number: usize, count: usize) -> Result<Self> {
        if (1..=count).contains(&number) {
            Ok(Self { number, count })
        } else {
            Err(bad_part())
        }
    }

    /// Whether it has the case of this index, from 0.
    pub(super) fn has(self, case: usize) -> bool {
        case % self.count + 1 == self.number
    }

    /// How many of so many cases it has.
    pub(super) fn size_of(self, cases: usize) -> usize {
        (cases + 1).saturating_sub(self.number).div_ceil(self.count)
    }
}

impl FromStr for Part {
    type Err = Error;

    /// Reads `2/8`.
    fn from_str(text: &str) -> Result<Self> {
        let (number, count) = text.split_once('/').ok_or_else(bad_part)?;
        let whole = |text: &str| text.parse().map_err(|_| bad_part());
        Self::new(whole(number)?, whole(count)?)
    }
}
