//! The settings of `churn`, and the cases that they stand for.

use std::path::{Path, PathBuf};

use super::movement::Movement;
use super::template::CodeTemplate;
use crate::churn::{Area, Churn, Mobility, Policy};
use crate::commands::shared::{CellSettings, NamedCode, StopSettings, seed};
use crate::error::{invalid, require};
use crate::repair::threshold::Strategy;
use crate::scenario::{ReadSettings, RegionSettings, TraceSettings};
use crate::settings::{Defaulted, Group, List, Optional, Repeated, settings};
use crate::{Metres, Result};

/// The most rows of one run. Each is a simulation of its own.
const MAX_CASES: usize = 100_000;

settings! {
    /// The command `churn`: devices that come, move and go, with downloads and repairs that pay by
    /// distance. See [`churn`](crate::churn) for the model.
    pub struct SimulateChurn {
        /// replication:N, uncoded:N,K, mds:N,K, msr:N,K,D, mbr:N,K,D, ldpc:N,K or alist:FILE;
        /// repeat it to compare
        code: Repeated<CodeTemplate> = Repeated::new("CODE").required(),
        /// The numbers of parts, for each `code` that has the letter k for K, as in mds:12,k
        k: Optional<List<u32>> = Optional::new("LIST"),
        /// Repair at this interval; 0 repairs at once
        interval: Optional<List<f64>> = Optional::new("LIST"),
        /// Repair when only this many holders remain
        threshold: Optional<List<u32>> = Optional::new("LIST"),
        /// Who rebuilds the pieces under `threshold`
        strategy: Defaulted<Strategy> = Defaulted::new("STRATEGY", Strategy::Distributed),
        /// A repair takes an exponential time of this rate [default: no time]
        repair_rate: Optional<f64> = Optional::new("RATE"),
        /// The devices that an LDPC code is spread over [default: 24]
        holders: Optional<u32> = Optional::new("M"),
        /// static, direction, waypoint, or the file of a trace
        mobility: Defaulted<Movement> = Defaulted::new("KIND|FILE", Movement::Static),
        /// Metres per unit of time; for waypoint, two values are MIN,MAX
        speed: Optional<List<f64>> = Optional::new("LIST"),
        /// For waypoint: the rest at each point
        pause: Defaulted<f64> = Defaulted::new("T", 0.0),
        /// For direction: the mean time between turns [default: no turns]
        turn_time: Optional<f64> = Optional::new("T"),
        /// How a trace is read
        trace_reading: Group<TraceSettings> = Group::default(),
        /// The radius of the cell, around 0,0 [default: 500; a trace has no edge]
        radius: Optional<Metres> = Optional::new("M"),
        /// The cell as the polygons of this file
        region: Optional<PathBuf> = Optional::new("FILE"),
        /// How the region is read
        region_reading: Group<RegionSettings> = Group::default(),
        /// The farthest that one device reaches another
        range: Defaulted<List<Metres>> = Defaulted::new("LIST", Churn::default().range),
        /// A bit's price grows with distance to this power; 0 for a flat price
        exponent: Defaulted<f64> = Defaulted::new("A", Churn::default().exponent),
        /// The distance at which a bit costs `d2d_cost`
        reference_distance: Defaulted<Metres> =
            Defaulted::new("M", Churn::default().reference_distance),
        /// A file of base stations; the nearest sends what no device can, at `bs_cost` scaled by
        /// distance
        sites: Optional<PathBuf> = Optional::new("FILE"),
        /// When sampling ends
        stop: Group<StopSettings> = Group::default(),
        /// The devices, their requests and the prices
        cell: Group<CellSettings> = Group::default(),
        /// How the base stations are read
        reading: Group<ReadSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

/// A code, with the name that it shares with those of the other `k`.
pub(super) struct SweptCode {
    pub family: String,
    pub code: NamedCode,
}

/// One row to simulate.
pub(super) struct Case<'a> {
    pub churn: &'a Churn,
    pub swept: &'a SweptCode,
    pub policy: Policy,
}

impl SimulateChurn {
    pub(super) fn trace(&self) -> Option<&Path> {
        if let Movement::Trace(path) = self.mobility.get() {
            Some(path)
        } else {
            None
        }
    }

    pub(super) fn intervals(&self) -> &[f64] {
        self.interval.get().map_or(&[], |intervals| intervals)
    }

    pub(super) fn codes(&self) -> Result<Vec<SweptCode>> {
        let mut swept = vec![];
        for template in self.code.get() {
            let codes = template.codes(self.k.get().map(|k| &k[..]))?.into_iter();
            swept.extend(codes.map(|code| SweptCode {
                family: template.name(),
                code,
            }));
        }
        Ok(swept)
    }

    /// One for each speed. A trace stands still until it is read.
    pub(super) fn mobilities(&self) -> Result<Vec<Mobility>> {
        let (turn_time, pause) = (self.turn_time.value(), self.pause.value());
        let straight = |&speed: &f64| Mobility::Direction { speed, turn_time };
        let between = |slowest, fastest| Mobility::Waypoint {
            speeds: (slowest, fastest),
            pause,
        };
        match (
            self.mobility.get(),
            self.speed.get().map(|speeds| &speeds[..]),
        ) {
            (Movement::Static | Movement::Trace(_), _) => Ok(vec![Mobility::Static]),
            (Movement::Direction, Some(speeds)) => Ok(speeds.iter().map(straight).collect()),
            (Movement::Waypoint, Some(&[slowest, fastest])) => Ok(vec![between(slowest, fastest)]),
            (Movement::Waypoint, Some(speeds)) => {
                Ok(speeds.iter().map(|&speed| between(speed, speed)).collect())
            }
            (Movement::Direction, None) => Err(invalid!(
                "`mobility` direction needs `speed`, in metres per unit of time"
            )),
            (Movement::Waypoint, None) => Err(invalid!(
                "`mobility` waypoint needs `speed` V or `speed` MIN,MAX, in metres per unit of time"
            )),
        }
    }

    /// The model, but for its range, its speed and what comes from files.
    pub(super) fn to_churn(&self) -> Result<Churn> {
        Ok(Churn {
            cell: self.cell.to_cell()?,
            area: self
                .radius
                .value()
                .map_or(Churn::default().area, Area::Disc),
            exponent: self.exponent.value(),
            reference_distance: self.reference_distance.value(),
            repair_rate: self.repair_rate.value(),
            holders: self.holders.value(),
            ..Churn::default()
        })
    }

    /// A model at each range and with each of the `mobilities`.
    pub(super) fn models(&self, churn: &Churn, mobilities: &[Mobility]) -> Result<Vec<Churn>> {
        let ranges = self.range.get();
        require!(
            ranges.len() * mobilities.len() <= MAX_CASES,
            "the sweep has more than {MAX_CASES} rows"
        );
        let at_range = |&range: &Metres| {
            let moving = move |mobility: &Mobility| Churn {
                range,
                mobility: mobility.clone(),
                ..churn.clone()
            };
            mobilities.iter().map(moving)
        };
        Ok(ranges.iter().flat_map(at_range).collect())
    }

    /// Every combination of a code, a model and a policy, each checked.
    pub(super) fn cases<'a>(
        &self,
        codes: &'a [SweptCode],
        models: &'a [Churn],
    ) -> Result<Vec<Case<'a>>> {
        let periodic = self
            .intervals()
            .iter()
            .map(|&interval| Policy::Periodic(interval));
        let thresholds = self
            .threshold
            .get()
            .into_iter()
            .flat_map(|list| list.iter());
        let at = |&threshold| Policy::Threshold(threshold, self.strategy.value());
        let policies: Vec<Policy> = periodic.chain(thresholds.map(at)).collect();
        require!(
            codes.len() * models.len() * policies.len() <= MAX_CASES,
            "the sweep has more than {MAX_CASES} rows"
        );
        let mut cases = vec![];
        for swept in codes {
            for churn in models {
                for &policy in &policies {
                    churn.check(&swept.code.code, policy)?;
                    cases.push(Case {
                        churn,
                        swept,
                        policy,
                    });
                }
            }
        }
        Ok(cases)
    }
}
