//! How cases under a radio link meet the sites.

use fearless_simd::Level;

use super::Case;
use super::scene::Layout;
use crate::coding::Scheme;
use crate::geometry::Clients;
use crate::link::{Reception, Unbounded};
use crate::process::Process;
use crate::{Density, Stop};

/// The share of the precision by which leaving out far sites may move a miss, and the most that it
/// may move it, with and without draws.
const TRUNCATION_SHARE: f64 = 0.1;
const MAX_TRUNCATION: f64 = 1e-4;
const MAX_TRUNCATION_OF_LAWS: f64 = 1e-7;
/// The chance that a client needs more usable sites than it is told of.
const DEPTH_TOLERANCE: f64 = 1e-15;
/// Up to this many given clients, the exact laws of `faded` are quicker than draws.
const FEW_POINTS: usize = 20_000;
/// A radius that surely holds so many sites of a process shows the pattern that it has.
const SITES_OF_A_PATTERN: f64 = 8.0;

/// A radio link, and whether its gains are drawn or averaged.
#[derive(Debug, Clone)]
pub(crate) struct Radio {
    pub reception: Reception,
    pub uses_laws: bool,
    pub needs_wait: bool,
}

/// What the clients of a radio link are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Visits {
    /// Few enough to be worth their exact laws.
    Few,
    Many,
    /// Each walks its own draw of the gains.
    Literal,
}

impl Visits {
    pub fn of(layout: Layout) -> Self {
        match layout {
            Layout::Fixed {
                clients: Clients::Points(points),
                ..
            } if points.points().len() <= FEW_POINTS => Self::Few,
            _ => Self::Many,
        }
    }
}

impl Radio {
    /// `None` for the disc. The cases share their link, and `process` is what the sites are a draw of.
    pub fn new(
        cases: &[Case],
        process: Option<(Process, Density)>,
        visits: Visits,
        stop: Stop,
        level: Level,
    ) -> Option<Self> {
        let depth = |case: &Case| match case.scheme {
            Scheme::Placement => usize::MAX,
            _ => case
                .depth(DEPTH_TOLERANCE)
                .min(case.most_usable().unwrap_or(usize::MAX)),
        };
        let reach = cases.iter().map(Case::reach).fold(0.0, f64::max);
        let thresholds = cases.iter().filter_map(|case| case.min_sinr);
        let min_sinr = thresholds
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default();
        let unbounded = process.map(|(process, density)| Unbounded {
            density,
            least_radius: process.radius_holding(density, SITES_OF_A_PATTERN),
        });
        let most = if visits == Visits::Few {
            MAX_TRUNCATION_OF_LAWS
        } else {
            MAX_TRUNCATION
        };
        let tolerance = most.min(TRUNCATION_SHARE * stop.precision());
        let reception = Reception::new(
            cases.first()?.link,
            (reach, min_sinr),
            cases.iter().map(depth).max()?,
            tolerance,
            unbounded,
            level,
        )?;
        let uses_laws = match visits {
            Visits::Few => reception.has_laws(),
            Visits::Many => reception.has_cheap_laws(),
            Visits::Literal => false,
        };
        Some(Self {
            reception,
            uses_laws,
            needs_wait: cases[0].min_sinr.is_none(),
        })
    }

    /// Whether one visit says all about a client.
    pub fn is_exact(&self) -> bool {
        self.uses_laws || self.reception.is_certain()
    }
}
