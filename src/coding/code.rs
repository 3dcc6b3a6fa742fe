//! Any code that a file can be stored with, and how its symbols are dealt out.

use std::ops::Range;
use std::str::FromStr;

use super::{Ldpc, StorageCode};
use crate::error::{invalid, require};
use crate::{Error, Result};

/// The holders of an LDPC code where none are given, as in Haytaoglu, Kaya and Arslan.
const LDPC_HOLDERS: u32 = 24;

/// A code of any kind. Each model says which kinds it takes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Code {
    /// Replication, MDS, MSR or MBR.
    Storage(StorageCode),
    /// The high-rate MSR code with `k = (t+1)z` data nodes and `t` parity nodes.
    HighRateMsr {
        /// The number of parity nodes.
        t: u32,
        /// The number of data nodes, over `t + 1`.
        z: u32,
    },
    /// A code given by its parity checks.
    Ldpc(Ldpc),
    /// No coding: the file is cut into `k` parts, and holder `i` keeps a copy of part `i mod k`.
    Uncoded {
        /// The number of holders.
        n: u32,
        /// The number of parts.
        k: u32,
    },
}

impl Code {
    /// The number of parts that the file is cut into; for an LDPC code, its symbols of data.
    pub fn k(&self) -> u32 {
        match *self {
            Self::Storage(code) => code.k(),
            Self::HighRateMsr { t, z } => t.saturating_add(1).saturating_mul(z),
            Self::Ldpc(ref code) => code.k() as u32,
            Self::Uncoded { k, .. } => k,
        }
    }

    /// The number of devices that hold the code: `wanted` if that is possible, or by default one
    /// for each piece, and 24 for an LDPC code.
    ///
    /// # Errors
    /// Fails if the code cannot be spread over `wanted` devices, or if it cannot exist.
    pub fn holders(&self, wanted: Option<u32>) -> Result<u32> {
        match self {
            Self::Storage(code) => {
                let (n, holders) = (code.n(), wanted.unwrap_or(code.n()));
                require!(
                    n.is_multiple_of(holders),
                    "`holders` {holders} does not divide the {n} pieces of {code}"
                );
                Ok(holders)
            }
            &Self::HighRateMsr { t, z } => {
                let (n, most) = (
                    t.saturating_add(1).saturating_mul(z).saturating_add(t),
                    StorageCode::MAX_N,
                );
                require!(
                    t.min(z) >= 1 && n <= most,
                    "msr-high:{t},{z} is impossible: it needs T, Z >= 1 and at most {most} nodes"
                );
                require!(
                    wanted.is_none_or(|holders| holders == n),
                    "msr-high:{t},{z} needs `holders` {n}"
                );
                Ok(n)
            }
            Self::Ldpc(code) => code.holders(wanted),
            &Self::Uncoded { n, k } => {
                let most = StorageCode::MAX_N;
                require!(
                    (1..=n).contains(&k) && n <= most,
                    "uncoded:{n},{k} is impossible: it needs 1 <= K <= N <= {most}"
                );
                require!(
                    wanted.is_none_or(|holders| holders == n),
                    "uncoded:{n},{k} needs `holders` {n}"
                );
                Ok(n)
            }
        }
    }
}

impl FromStr for Code {
    type Err = Error;

    /// Reads what [`StorageCode`] does, `uncoded:N,K`, `msr-high:T,Z`, and the array code
    /// `ldpc:N,K`.
    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let (name, numbers) = lower.split_once(':').unwrap_or((&lower, ""));
        let two = numbers.split_once(',').and_then(|(a, b)| {
            a.trim()
                .parse::<u32>()
                .ok()
                .zip(b.trim().parse::<u32>().ok())
        });
        let code = match (name, two) {
            ("msr-high", Some((t, z))) => Self::HighRateMsr { t, z },
            ("uncoded", Some((n, k))) => Self::Uncoded { n, k },
            ("ldpc", Some((n, k))) => Self::Ldpc(Ldpc::array(n as usize, k as usize)?),
            ("replication" | "mds" | "msr" | "mbr", _) => Self::Storage(text.parse()?),
            _ => {
                let known = "replication:N, uncoded:N,K, mds:N,K, msr:N,K,D, mbr:N,K,D, \
                             msr-high:T,Z, ldpc:N,K or alist:FILE";
                return Err(invalid!("'{text}' is not a code: {known}"));
            }
        };
        code.holders(None)?;
        Ok(code)
    }
}

impl From<StorageCode> for Code {
    fn from(code: StorageCode) -> Self {
        Self::Storage(code)
    }
}

impl Ldpc {
    pub(crate) fn holders(&self, wanted: Option<u32>) -> Result<u32> {
        let n = self.n() as u32;
        let holders = wanted.unwrap_or(LDPC_HOLDERS.min(n));
        require!(
            (1..=n).contains(&holders),
            "`holders` must lie between 1 and the code's {n} symbols, not {holders}"
        );
        Ok(holders)
    }

    /// The nodes that hold any symbol.
    pub(crate) fn occupied(&self, holders: u32) -> u32 {
        self.n().div_ceil(self.run_length(holders)) as u32
    }

    /// The symbols that each of `holders` nodes holds but the last, whose run may be short.
    pub(crate) fn run_length(&self, holders: u32) -> usize {
        self.n().div_ceil(holders.max(1) as usize)
    }

    /// The consecutive symbols that a node holds, with `holders` nodes in all. The last nodes may
    /// hold fewer, or none.
    pub fn symbols_of(&self, node: u32, holders: u32) -> Range<usize> {
        let edge = |node: usize| self.n().min(node * self.run_length(holders));
        edge(node as usize)..edge(node as usize + 1)
    }
}
