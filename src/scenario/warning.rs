//! Reasons not to take a result at face value.

use std::fmt;

use crate::Metres;
use crate::input::Bounds;
use crate::number::{length, percent, short};

/// A reason not to take a result at face value. Its text names settings between backticks, which
/// [`Wording`](crate::Wording) turns into flags.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The reader skipped or guessed something.
    #[non_exhaustive]
    Reading {
        /// The file as it was named.
        file: String,
        /// What was skipped or guessed.
        cause: String,
    },
    /// Some sites lie far from the rest, and stretch the default client region.
    #[non_exhaustive]
    Strays {
        /// How many they are.
        count: usize,
        /// A box that leaves them out.
        bbox: Bounds,
    },
    /// Much of the default client region is far from every site.
    #[non_exhaustive]
    EmptyRegion {
        /// The share of the region.
        share: f64,
        /// How far that is at the least.
        distance: Metres,
        /// The number of sites in the largest cluster and a box around it, where that would help.
        cluster: Option<(usize, Bounds)>,
    },
    /// The sites and the clients seem to be in different places.
    NoSiteNearClients,
    /// Clients reach past the hull of the sites, where the real network may go on.
    #[non_exhaustive]
    PastEdge {
        /// The share of the clients, by weight.
        share: f64,
        /// How far they reach.
        reach: Metres,
    },
    /// Sampling gave up before it reached the precision.
    #[non_exhaustive]
    Imprecise {
        /// The largest standard error that is left.
        reached: f64,
        /// The precision that was asked for.
        wanted: f64,
    },
    /// A limit of the model or of the method that bears on this result.
    Caveat(String),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reading { file, cause } => write!(f, "{file}: {cause}"),
            Self::Strays { count, bbox } => write!(
                f,
                "{count} of the sites lie far from the rest; to leave them out give `bbox` {bbox}"
            ),
            Self::EmptyRegion {
                share,
                distance,
                cluster,
            } => {
                write!(
                    f,
                    "{} of the client region is over {} from every site; \
                     if that is sea or empty land, give `region`",
                    percent(*share),
                    length(distance.get())
                )?;
                cluster.map_or(Ok(()), |(sites, bbox)| {
                    write!(
                        f,
                        ", or `bbox` {bbox} for the largest cluster, of {sites} sites"
                    )
                })
            }
            Self::NoSiteNearClients => f.write_str(
                "no site lies near the clients; are they in the same place, \
                 and is the longitude first in `window` and in both files?",
            ),
            Self::PastEdge { share, reach } => write!(
                f,
                "for {} of the clients, {} reaches past the edge of the data; \
                 if the network goes on there, wait and miss come out too high: \
                 give more sites or a smaller `region`",
                percent(*share),
                length(reach.get())
            ),
            Self::Imprecise { reached, wanted } => write!(
                f,
                "sampling stopped at its limit with a standard error of up to {}, not {wanted}; \
                 `samples` lets it go on",
                short(*reached, 2)
            ),
            Self::Caveat(text) => f.write_str(text),
        }
    }
}
