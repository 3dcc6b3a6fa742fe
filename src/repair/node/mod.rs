//! The traffic that rebuilds one lost node, from other devices and from the base station, after
//! Haytaoglu, Kaya and Arslan. The base station keeps every coded symbol.
//!
//! ```
//! # use cachescape::repair::node::NodeRepair;
//! // With 13 of 24 nodes lost, too few pieces are left to decode, so the base station sends
//! // the piece itself.
//! let traffic = NodeRepair::default().with_lost(&"mds:24,12".parse()?, 13)?;
//! assert_eq!((traffic.d2d, traffic.bs), (0.0, 1.0 / 12.0));
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Traffic is in file sizes. Over an interval, each of the `m` nodes is lost with the chance
//! `1 - exp(-interval/lifetime)`. The mean traffic is `sum_l w_l * traffic(l)` over the number `l`
//! of lost nodes, with the binomial weights `w_l` that [`Weighting`] chooses.

mod formulas;
mod greepair;
mod mean;
mod model;
mod optimum;
mod plan;

pub use formulas::Traffic;
pub use mean::MeanTraffic;
pub use model::{Algorithm, NodeRepair, Weighting};
pub use plan::{Plan, RepairPlan, Source, Step};

pub(crate) use greepair::greepair;
