//! Repair overlays for irregular fractional repetition codes, after Yu, Sung and Chan (2014).
//!
//! An object is MDS-coded and cut into blocks, and each block is copied to `failures + 1` nodes, so
//! that a repair only copies. A design says which nodes share which block, and from which sets of
//! `k` nodes the object can be read.
//!
//! ```
//! # use cachescape::repair::overlay::{Method, Network, Requirements, design};
//! let nodes = ["a", "b", "c"].map(|name| (name.to_string(), 1.0)).to_vec();
//! let links = [("a".into(), "b".into(), 1.0), ("b".into(), "c".into(), 5.0)];
//! let needs = Requirements::default().with_failures(1).with_k(2);
//! // Any two of the three nodes include a or b, so one block on the cheap link is enough.
//! let best = design(&Network::new(nodes, &links)?, &needs, Method::Exact)?;
//! assert_eq!(best.blocks()[0].nodes, [0, 1]);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! With `beta_e` packets on the nodes `e`, and `B` in the object, a design minimises
//! `sum_e beta_e * repair(e) / B`. Here `repair(e)` is the mean cost of restoring one packet on `e`
//! over all patterns of failure, in the unit of the links' costs. Each retrieval set must reach `B`
//! packets, and no node may hold more than `degree` blocks.

mod baseline;
mod design;
mod heuristic;
mod improved;
mod network;
mod problem;
mod program;
mod solve;
mod subsets;

pub use baseline::{Baseline, regenerating_baseline};
pub use design::{Block, Design, Status};
pub use heuristic::{heuristic_overlay, heuristic_retrieval_sets};
pub use network::{Network, Transfer};
pub use problem::Requirements;
pub use solve::{Method, design, frontier};
