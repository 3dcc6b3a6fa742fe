//! The closed forms for one node's repair. Equation numbers are those of Haytaoglu, Kaya and
//! Arslan.

use crate::Result;
use crate::coding::{Code, Family, Ldpc, StorageCode};
use crate::error::{invalid, require};

/// What one repair moves, in file sizes.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Traffic {
    /// From other devices.
    pub d2d: f64,
    /// From the base station.
    pub bs: f64,
}

pub(super) fn traffic(code: &Code, holders: u32, lost: u32) -> Result<Traffic> {
    match code {
        Code::Storage(code) => storage(*code, code.n() / holders, lost),
        &Code::HighRateMsr { t, z } => Ok(high_rate_msr(t, z, lost)),
        Code::Ldpc(code) => Ok(ldpc_estimate(code, holders, lost)),
        Code::Uncoded { n, k } => Err(invalid!(
            "uncoded:{n},{k} is a code of 'churn' alone; use replication:N here"
        )),
    }
}

/// `d2d` symbols from devices and `bs` from the base station, of a file of `file` symbols.
fn share(d2d: u32, bs: u32, file: u32) -> Traffic {
    Traffic {
        d2d: f64::from(d2d) / f64::from(file),
        bs: f64::from(bs) / f64::from(file),
    }
}

/// Equations (1), (3) and (5), with `pieces` on each node.
fn storage(code: StorageCode, pieces: u32, lost: u32) -> Result<Traffic> {
    let (k, d, alive) = (code.k(), code.helpers(), code.n() - lost * pieces);
    let (piece, file) = match code.family() {
        Family::Replication | Family::Mds => {
            let short = k.saturating_sub(alive);
            return Ok(if short < pieces {
                share(k - short, short, k)
            } else {
                share(0, pieces, k)
            });
        }
        Family::Mbr => (d, k * d - k * (k - 1) / 2),
        Family::Msr => {
            require!(
                d + 2 >= 2 * k,
                "{code} is not low-rate, which needs D >= 2K-2; for high rates use msr-high:T,Z"
            );
            (d - k + 1, k * (d - k + 1))
        }
    };
    require!(
        pieces <= d,
        "{code} with {pieces} pieces on a node needs D >= {pieces}; raise `holders`"
    );
    // Each piece that is rebuilt helps with the next.
    let (mut d2d, mut bs) = (0, 0);
    for needed in (0..pieces).map(|rebuilt| d - rebuilt) {
        let short = needed.saturating_sub(alive);
        (d2d, bs) = if short < piece {
            (d2d + needed - short, bs + short)
        } else {
            (d2d, bs + piece)
        };
    }
    Ok(share(d2d, bs, file))
}

/// Equations (6) and (7): data and parity nodes, weighted by their numbers.
fn high_rate_msr(t: u32, z: u32, lost: u32) -> Traffic {
    let (k, short) = ((t + 1) * z, lost.saturating_sub(1));
    let (d2d, bs) = if short < t {
        (k + t - 1 - short, short)
    } else {
        (0, t)
    };
    share(k * d2d, k * bs + t * t, (k + t) * k * t)
}

/// Equation (8), which treats the losses of symbols as independent.
fn ldpc_estimate(code: &Ldpc, holders: u32, lost: u32) -> Traffic {
    let check_degree = code.checks().iter().map(Vec::len).max().unwrap_or(1) as f64;
    let symbol_degree = (0..code.n())
        .map(|symbol| code.checks_of(symbol).len())
        .max()
        .unwrap_or(0) as f64;
    let (n, k) = (code.n() as f64, code.k() as f64);
    let mut traffic = Traffic::default();
    for rebuilt in (0..code.run_length(holders)).map(|rebuilt| rebuilt as f64) {
        let missing = (f64::from(lost) * n / f64::from(holders) - rebuilt).max(0.0);
        let intact = (1.0 - missing / (n - rebuilt))
            .max(0.0)
            .powf(check_degree - 1.0);
        traffic.d2d += (check_degree - 1.0) * symbol_degree * intact / k;
        traffic.bs += (1.0 - intact) / k;
    }
    traffic
}
