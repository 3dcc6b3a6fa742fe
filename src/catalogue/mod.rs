//! The hit rate over a catalogue: many files, their popularity, and caches of limited size.
//!
//! ```
//! # use cachescape::catalogue::{Policy, Question, evaluate};
//! # use cachescape::{Density, Effort, evaluate::Scene, process::Process};
//! let scene = Scene::process(Process::Poisson, Density::SOURCE_PAPER, None);
//! let question = Question::default().with_policies([Policy::Popular, Policy::Optimal]);
//! let rows = evaluate(&scene, &question, &Effort::default())?.rows;
//! assert!((rows[0].hit.mean() - 0.230456).abs() < 1e-6);
//! assert!((rows[1].hit.mean() - 0.550924).abs() < 1e-6);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Files have one size, and `k` parts each. A site has room for `capacity` files, which is
//! `capacity * k` pieces. Over all requests, `hit` is the share that finds all `k` parts in range,
//! and `share` is the share of the parts that are in range. With `h_n` the share of the clients that
//! have `n` sites in range, and `p_f` the popularities in falling order, no placement can pass the
//! *profile bound*
//!
//! ```text
//! sum_n h_n * (p_1 + ... + p_(n * capacity))
//! ```

mod answer;
mod contents;
mod demand;
mod instance;
mod learning;
mod policy;
mod profile;
mod question;
mod random;
mod row;
mod searched;

pub use answer::evaluate;
pub use contents::{Contents, Holding};
pub use demand::{Demand, Popularity, Requests};
pub use policy::Policy;
pub use question::{Case, Question};
pub use row::{Outcome, Row, Simulation};

pub(crate) use policy::Family;
