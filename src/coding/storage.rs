//! Storage codes: how much each holder keeps, and how much a repair moves.

use std::fmt;
use std::str::FromStr;

use crate::error::{invalid, require};
use crate::{Error, Result};

/// The kinds of [`StorageCode`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Whole copies.
    Replication,
    /// Maximum distance separable, such as Reed-Solomon: a repair reads the whole file.
    Mds,
    /// Minimum storage regenerating.
    Msr,
    /// Minimum bandwidth regenerating.
    Mbr,
}

/// A file of size 1 as `n` pieces, of which any `k` give the file and any `helpers` rebuild a lost
/// piece.
///
/// ```
/// # use cachescape::coding::StorageCode;
/// let code: StorageCode = "msr:4,2,3".parse()?;
/// assert_eq!((code.piece_size(), code.repair_traffic()), (0.5, 0.75));
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct StorageCode {
    family: Family,
    n: u32,
    k: u32,
    helpers: u32,
}

impl StorageCode {
    /// The most pieces that a code may have.
    pub const MAX_N: u32 = 1000;

    /// `n` whole copies; `n = 1` is a single uncoded copy.
    ///
    /// # Errors
    /// Fails unless `n` is from 1 to [`Self::MAX_N`].
    pub fn replication(n: u32) -> Result<Self> {
        Self {
            family: Family::Replication,
            n,
            k: 1,
            helpers: 1,
        }
        .checked()
    }

    /// An MDS code, for `1 <= k < n`.
    ///
    /// # Errors
    /// Fails outside those bounds, or if `n` is over [`Self::MAX_N`].
    pub fn mds(n: u32, k: u32) -> Result<Self> {
        Self {
            family: Family::Mds,
            n,
            k,
            helpers: k,
        }
        .checked()
    }

    /// An MSR code, for `1 <= k <= helpers < n`.
    ///
    /// # Errors
    /// Fails outside those bounds, or if `n` is over [`Self::MAX_N`].
    pub fn msr(n: u32, k: u32, helpers: u32) -> Result<Self> {
        Self {
            family: Family::Msr,
            n,
            k,
            helpers,
        }
        .checked()
    }

    /// An MBR code, for `1 <= k <= helpers < n`.
    ///
    /// # Errors
    /// Fails outside those bounds, or if `n` is over [`Self::MAX_N`].
    pub fn mbr(n: u32, k: u32, helpers: u32) -> Result<Self> {
        Self {
            family: Family::Mbr,
            n,
            k,
            helpers,
        }
        .checked()
    }

    fn checked(self) -> Result<Self> {
        let Self {
            family,
            n,
            k,
            helpers,
        } = self;
        require!(
            (1..=Self::MAX_N).contains(&n),
            "{self} is impossible: N must lie between 1 and {}",
            Self::MAX_N
        );
        if family != Family::Replication {
            require!(
                k >= 1 && k < n,
                "{self} is impossible: K must be at least 1 and below N"
            );
            require!(
                (k..n).contains(&helpers),
                "{self} is impossible: D must lie between K and N-1"
            );
        }
        Ok(self)
    }

    /// The kind of code.
    pub fn family(self) -> Family {
        self.family
    }

    /// The number of pieces.
    pub fn n(self) -> u32 {
        self.n
    }

    /// The pieces that give the file.
    pub fn k(self) -> u32 {
        self.k
    }

    /// The holders that a repair reads from (d, or r).
    pub fn helpers(self) -> u32 {
        self.helpers
    }

    /// [`piece_size`](Self::piece_size) as a numerator and a denominator.
    fn piece_fraction(self) -> (f64, f64) {
        let (k, d) = (f64::from(self.k), f64::from(self.helpers));
        if self.family == Family::Mbr {
            (2.0 * d, k * (2.0 * d - k + 1.0))
        } else {
            (1.0, k)
        }
    }

    /// What one holder stores, in file sizes (alpha).
    pub fn piece_size(self) -> f64 {
        let (numerator, denominator) = self.piece_fraction();
        numerator / denominator
    }

    /// What all holders store together, in file sizes. It is rounded once, so a whole number comes
    /// out exactly.
    pub fn total_storage(self) -> f64 {
        let (numerator, denominator) = self.piece_fraction();
        f64::from(self.n) * numerator / denominator
    }

    /// What the helpers send together to rebuild one piece, in file sizes (gamma).
    pub fn repair_traffic(self) -> f64 {
        let (k, d) = (f64::from(self.k), f64::from(self.helpers));
        if self.family == Family::Mbr {
            self.piece_size()
        } else {
            d / (k * (d - k + 1.0))
        }
    }
}

impl FromStr for StorageCode {
    type Err = Error;

    /// Reads `replication:N`, `mds:N,K`, `msr:N,K,D` or `mbr:N,K,D`.
    fn from_str(text: &str) -> Result<Self> {
        let unknown =
            || invalid!("'{text}' is not one of replication:N, mds:N,K, msr:N,K,D and mbr:N,K,D");
        let (name, numbers) = text.split_once(':').ok_or_else(unknown)?;
        let numbers: Result<Vec<u32>, _> = numbers
            .split(',')
            .map(|number| number.trim().parse())
            .collect();
        match (
            name.trim().to_ascii_lowercase().as_str(),
            numbers.map_err(|_| unknown())?.as_slice(),
        ) {
            ("replication", &[n]) => Self::replication(n),
            ("mds", &[n, k]) => Self::mds(n, k),
            ("msr", &[n, k, d]) => Self::msr(n, k, d),
            ("mbr", &[n, k, d]) => Self::mbr(n, k, d),
            _ => Err(unknown()),
        }
    }
}

impl fmt::Display for StorageCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            family,
            n,
            k,
            helpers,
        } = self;
        f.pad(&match family {
            Family::Replication => format!("replication:{n}"),
            Family::Mds => format!("mds:{n},{k}"),
            Family::Msr => format!("msr:{n},{k},{helpers}"),
            Family::Mbr => format!("mbr:{n},{k},{helpers}"),
        })
    }
}

/// A corner of the curve of storage against repair traffic, both in file sizes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TradeoffPoint {
    /// What one holder stores (alpha).
    pub piece_size: f64,
    /// What one repair moves (gamma).
    pub repair_traffic: f64,
}

/// The `k` corners of the best possible curve, from the MSR point to the MBR point. It is straight
/// between them.
///
/// # Errors
/// Fails unless `1 <= k <= helpers <` [`StorageCode::MAX_N`].
pub fn tradeoff(k: u32, helpers: u32) -> Result<Vec<TradeoffPoint>> {
    StorageCode::msr(helpers.saturating_add(1), k, helpers)?;
    let corner = |stored: u32| {
        // The cut-set bound: with one unit from each helper and `stored` units a holder, the file
        // has this many units.
        let file = f64::from((0..k).map(|j| stored.min(helpers - j)).sum::<u32>());
        TradeoffPoint {
            piece_size: f64::from(stored) / file,
            repair_traffic: f64::from(helpers) / file,
        }
    };
    Ok((helpers - k + 1..=helpers).map(corner).collect())
}
