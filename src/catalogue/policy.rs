//! The rules by which caches are filled.

use std::fmt;
use std::str::FromStr;

use crate::error::{invalid, require};
use crate::{Error, Result};

/// How the caches come by their files.
///
/// ```
/// # use cachescape::catalogue::Policy;
/// assert_eq!("lazy:0.1".parse(), Ok(Policy::Lazy(0.1)));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Policy {
    /// Every site holds the most popular files, whole.
    Popular,
    /// Every site holds one piece each of the most popular files.
    Spread,
    /// Every file is as likely to be held.
    Uniform,
    /// Pieces are drawn in proportion to the popularity.
    Proportional,
    /// Every site holds the same whole numbers of pieces, those with the best hit.
    Even,
    /// The random placement with the best hit.
    Optimal,
    /// The random placement with the best share.
    OptimalShare,
    /// The piece that gains most is added, until all sites are full.
    Greedy,
    /// From `Greedy`, one site after another takes what is best given the others.
    BestResponse,
    /// The best share that annealing and a linear program find.
    Search,
    /// The question's given [`Contents`](super::Contents).
    Contents,
    /// The nearest site alone is asked, and drops its least recently used file.
    Lru,
    /// Any holder in range serves. The nearest holder is touched, or on a miss the nearest site.
    LruOne,
    /// Any holder in range serves. All holders are touched, or on a miss all sites in range.
    LruAll,
    /// A holder is touched if it is the only one. With this chance, a miss touches a random site.
    Lazy(f64),
    /// The nearest site alone is asked, and keeps the files that it was asked for most.
    Lfu,
}

/// How a policy's result is found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Random,
    SiteBySite,
    Learning,
}

const NAMES: [(Policy, &str); 15] = [
    (Policy::Popular, "popular"),
    (Policy::Spread, "spread"),
    (Policy::Uniform, "uniform"),
    (Policy::Proportional, "proportional"),
    (Policy::Even, "even"),
    (Policy::Optimal, "optimal"),
    (Policy::OptimalShare, "optimal-share"),
    (Policy::Greedy, "greedy"),
    (Policy::BestResponse, "best-response"),
    (Policy::Search, "search"),
    (Policy::Contents, "contents"),
    (Policy::Lru, "lru"),
    (Policy::LruOne, "lru-one"),
    (Policy::LruAll, "lru-all"),
    (Policy::Lfu, "lfu"),
];

impl Policy {
    pub(crate) fn family(self) -> Family {
        match self {
            Self::Greedy | Self::BestResponse | Self::Search | Self::Contents => Family::SiteBySite,
            Self::Lru | Self::LruOne | Self::LruAll | Self::Lazy(_) | Self::Lfu => Family::Learning,
            _ => Family::Random,
        }
    }

    pub(super) fn check(self, k: u32) -> Result<()> {
        if let Self::Lazy(chance) = self {
            require!(
                chance > 0.0 && chance <= 1.0,
                "`policy` lazy:Q needs a chance Q above 0 and up to 1, not {chance}"
            );
        }
        require!(
            k == 1 || self.family() != Family::Learning,
            "`policy` {self} keeps whole files, so it needs `k` 1, not {k}"
        );
        Ok(())
    }
}

impl FromStr for Policy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_ascii_lowercase();
        let lazy = name
            .strip_prefix("lazy:")
            .and_then(|chance| chance.parse().ok());
        let named = NAMES.iter().find(|(_, own)| *own == name.replace('_', "-"));
        lazy.map(Self::Lazy)
            .or(named.map(|(policy, _)| *policy))
            .ok_or_else(|| {
                invalid!(
                    "'{text}' is not a policy: {} or lazy:Q",
                    NAMES.map(|(_, name)| name).join(", ")
                )
            })
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lazy(chance) => f.pad(&format!("lazy:{chance}")),
            _ => f.pad(
                NAMES
                    .iter()
                    .find(|(policy, _)| policy == self)
                    .map_or("", |(_, name)| name),
            ),
        }
    }
}
