//! The ways to spread a file over caches.

use std::fmt;
use std::str::FromStr;

use super::Field;
use crate::error::{invalid, require};
use crate::{Error, Result};

/// What each cache holds of a file of `k` parts.
///
/// ```
/// # use cachescape::coding::Scheme;
/// assert_eq!("coded".parse::<Scheme>()?.to_string(), "coded:256");
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// One of the `k` parts, at random.
    Uncoded,
    /// A random non-zero combination of the parts over a field.
    Coded(Field),
    /// One of this many coded pieces, at random; any `k` distinct ones give the file.
    Mds(u32),
    /// A piece of its own; any `k` caches give the file.
    Ideal,
    /// What a given [`Placement`](super::Placement) says; any `k` distinct labels give the file.
    Placement,
}

impl Scheme {
    /// The most parts that a file may have.
    pub const MAX_K: u32 = 10_000;

    pub(crate) fn check(self, k: u32) -> Result<()> {
        require!(
            (1..=Self::MAX_K).contains(&k),
            "`k` must lie between 1 and {}, not {k}",
            Self::MAX_K
        );
        if let Self::Mds(n) = self {
            require!(
                n >= k,
                "`scheme` mds:{n} has fewer pieces than `k` {k}; a client needs k distinct ones"
            );
            require!(
                n <= 1_000_000,
                "`scheme` mds:{n} has over a million pieces; use ideal"
            );
        }
        Ok(())
    }

    /// The number of distinct labels, for the schemes that draw one.
    pub(crate) fn labels(self, k: u32) -> Option<u32> {
        match self {
            Self::Uncoded => Some(k),
            Self::Mds(n) => Some(n),
            _ => None,
        }
    }
}

impl FromStr for Scheme {
    type Err = Error;

    /// Reads `uncoded`, `coded`, `coded:Q`, `mds:N` or `ideal`.
    fn from_str(text: &str) -> Result<Self> {
        let unknown =
            || invalid!("'{text}' is not a scheme: uncoded, coded, coded:Q, mds:N or ideal");
        let lower = text.trim().to_ascii_lowercase();
        match lower.split_once(':') {
            None if lower == "uncoded" => Ok(Self::Uncoded),
            None if lower == "coded" => Ok(Self::Coded(Field::GF256)),
            None if lower == "ideal" => Ok(Self::Ideal),
            Some(("coded", order)) => Ok(Self::Coded(Field::new(
                order.parse().map_err(|_| unknown())?,
            )?)),
            Some(("mds", pieces)) => Ok(Self::Mds(pieces.parse().map_err(|_| unknown())?)),
            _ => Err(unknown()),
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uncoded => f.pad("uncoded"),
            Self::Coded(field) => f.pad(&format!("coded:{}", field.order())),
            Self::Mds(n) => f.pad(&format!("mds:{n}")),
            Self::Ideal => f.pad("ideal"),
            Self::Placement => f.pad("placement"),
        }
    }
}
