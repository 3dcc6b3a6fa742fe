//! Repair at a fixed interval, after Pedersen (2015), in forms whose terms are never negative.
//!
//! ```
//! # use cachescape::repair::{Cell, periodic::Periodic};
//! let model = Periodic::new("mds:10,2".parse()?, Cell::default())?;
//! assert!((model.longest_interval().unwrap() - 1.46739).abs() < 1e-5);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Of `n` holders, `k` give the file and `d` rebuild a piece of size `alpha` by moving `gamma`,
//! both in file sizes. Let `x` be the interval in lifetimes, and `b(m, j)` the chance that `j` of
//! `m` holders survive it. The costs per unit of time are
//!
//! ```text
//! repair   = n/lifetime * (1 - exp(-x))/x * (bs*alpha*B + d2d*gamma*(1 - B))
//! download = devices * request_rate * (bs*(1 - p_d2d) + d2d*k*alpha*p_d2d)
//! ```
//!
//! where `B = sum_{j<d} b(n-1, j)`, and `p_d2d` is the share of the interval with `k` holders or
//! more.

mod best;
mod model;

pub use best::{Band, best_codes, candidates};
pub use model::{Costs, Periodic};
