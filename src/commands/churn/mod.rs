//! `churn`: devices that come, move and go.

mod movement;
mod results;

use std::path::{Path, PathBuf};

pub use movement::Movement;

use self::results::Case;
use super::answer::Answer;
use super::command::{About, Job, Writes};
use super::run::Run;
use super::shared::{CellSettings, NamedCode, StopSettings, seed};
use crate::churn::{Area, Churn, Mobility, Outcome, Policy};
use crate::error::{invalid, require};
use crate::input::{self, Crs};
use crate::number::short;
use crate::repair::threshold::Strategy;
use crate::report::Plots;
use crate::settings::{Check, Defaulted, Group, List, Optional, Repeated, settings};
use crate::{Metres, Result};

/// Stands in for the devices of a trace that is not read yet: enough to hold any code.
const ROOMY_CELL: f64 = 1e6;

settings! {
    /// The command `churn`: devices that come, move and go, with downloads and repairs that pay by
    /// distance. See [`churn`](crate::churn) for the model.
    pub struct SimulateChurn {
        /// replication:N, mds:N,K, msr:N,K,D, mbr:N,K,D, ldpc:N,K or alist:FILE; repeat it to
        /// compare
        code: Repeated<NamedCode> = Repeated::new("CODE").required(),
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
        /// static, direction, waypoint, or a table of id, time and position
        mobility: Defaulted<Movement> = Defaulted::new("KIND|FILE", Movement::Static),
        /// Metres per unit of time; for waypoint also MIN,MAX
        speed: Optional<List<f64>> = Optional::new("V"),
        /// For waypoint: the rest at each point
        pause: Defaulted<f64> = Defaulted::new("T", 0.0),
        /// For direction: the mean time between turns [default: no turns]
        turn_time: Optional<f64> = Optional::new("T"),
        /// The coordinate system of a trace
        crs: Optional<Crs> = Optional::new("CRS"),
        /// The radius of the cell, around 0,0 [default: 500; a trace has no edge]
        radius: Optional<Metres> = Optional::new("M"),
        /// The cell as the polygons of this file
        region: Optional<PathBuf> = Optional::new("FILE"),
        /// The coordinate system of `region`
        region_crs: Optional<Crs> = Optional::new("CRS"),
        /// The farthest that one device reaches another
        range: Defaulted<Metres> = Defaulted::new("M", Churn::default().range),
        /// A bit's price grows with distance to this power; 0 for a flat price
        exponent: Defaulted<f64> = Defaulted::new("A", Churn::default().exponent),
        /// The distance at which a bit costs `d2d_cost`
        reference_distance: Defaulted<Metres> =
            Defaulted::new("M", Churn::default().reference_distance),
        /// When sampling ends
        stop: Group<StopSettings> = Group::default(),
        /// The devices, their requests and the prices
        cell: Group<CellSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl SimulateChurn {
    fn trace(&self) -> Option<&Path> {
        if let Movement::Trace(path) = self.mobility.get() {
            Some(path)
        } else {
            None
        }
    }

    fn intervals(&self) -> &[f64] {
        self.interval.get().map_or(&[], |intervals| intervals)
    }

    fn cases<'a>(&'a self, churn: &'a Churn) -> Vec<Case<'a>> {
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
        let of_code = |code| {
            policies.iter().map(move |&policy| Case {
                churn,
                code,
                policy,
            })
        };
        self.code.get().iter().flat_map(of_code).collect()
    }

    /// A trace stands still until it is read.
    fn to_mobility(&self) -> Result<Mobility> {
        let (turn_time, pause) = (self.turn_time.value(), self.pause.value());
        match (
            self.mobility.get(),
            self.speed.get().map(|speeds| &speeds[..]),
        ) {
            (Movement::Static | Movement::Trace(_), _) => Ok(Mobility::Static),
            (Movement::Direction, Some(&[speed])) => Ok(Mobility::Direction { speed, turn_time }),
            (Movement::Direction, _) => Err(invalid!(
                "`mobility` direction needs one `speed`, in metres per unit of time"
            )),
            (Movement::Waypoint, Some(&[speed])) => Ok(Mobility::Waypoint {
                speeds: (speed, speed),
                pause,
            }),
            (Movement::Waypoint, Some(&[slowest, fastest])) => Ok(Mobility::Waypoint {
                speeds: (slowest, fastest),
                pause,
            }),
            (Movement::Waypoint, _) => Err(invalid!(
                "`mobility` waypoint needs `speed` V or `speed` MIN,MAX, in metres per unit of time"
            )),
        }
    }

    /// The model, but for what comes from files.
    fn to_churn(&self) -> Result<Churn> {
        Ok(Churn {
            cell: self.cell.to_cell()?,
            area: self
                .radius
                .value()
                .map_or(Churn::default().area, Area::Disc),
            mobility: self.to_mobility()?,
            range: self.range.value(),
            exponent: self.exponent.value(),
            reference_distance: self.reference_distance.value(),
            repair_rate: self.repair_rate.value(),
            holders: self.holders.value(),
        })
    }

    /// The model with its region and its trace.
    fn read(&self, run: &Run) -> Result<Churn> {
        let (mut churn, mut frame) = (self.to_churn()?, None);
        if let Some(path) = self.region.get() {
            let options = run.read_options(self.region_crs.value());
            let (region, report) = input::read_region(path, &options, None)?;
            run.record(&report);
            run.note(format!(
                "cell: {}, {} km²",
                report.file,
                short(region.area_km2(), 4)
            ));
            frame = Some(*region.frame());
            churn.area = Area::Region(Box::new(region));
        }
        if let Some(path) = self.trace() {
            let options = run.read_options(self.crs.value());
            let (frame, tracks, report) = input::read_trace(path, &options, frame.as_ref())?;
            run.record(&report);
            run.note(format!(
                "{}: {} devices ({}); standard errors hold for this trace alone",
                report.file,
                tracks.len(),
                report.positions
            ));
            require!(
                !(frame.is_georeferenced() && self.radius.is_given()),
                "`radius` is a disc around x,y = 0,0; \
                 for a trace in longitude and latitude give `region`"
            );
            if !self.radius.is_given() && !self.region.is_given() {
                churn.area = Area::Unbounded;
            }
            churn.mobility = Mobility::Trace(tracks);
        }
        Ok(churn)
    }

    fn check_mobility(&self, check: &mut Check) -> Result<()> {
        if let Some(path) = self.trace() {
            require!(
                path.exists() || path.as_os_str() == "-",
                "`mobility` {} is not static, direction or waypoint, and no file of that name exists",
                path.display()
            );
        }
        let is_direction = *self.mobility.get() == Movement::Direction;
        let is_waypoint = *self.mobility.get() == Movement::Waypoint;
        let (is_trace, cell) = (self.trace().is_some(), &self.cell);
        check.unused_if(
            !is_direction && !is_waypoint,
            &[&self.speed],
            "unless `mobility` is direction or waypoint",
        )?;
        check.unused_if(
            !is_waypoint,
            &[&self.pause],
            "unless `mobility` is waypoint",
        )?;
        check.unused_if(
            !is_direction,
            &[&self.turn_time],
            "unless `mobility` is direction",
        )?;
        check.unused_if(
            is_direction,
            &[&cell.lifetime],
            "with `mobility` direction, where a device stays until it crosses the edge",
        )?;
        check.unused_if(
            is_trace,
            &[&cell.devices, &cell.lifetime],
            "with a trace, which says who is there",
        )?;
        check.unused_if(!is_trace, &[&self.crs], "without a trace")
    }

    /// What the files will say is not known yet, so a roomy cell of static devices stands in.
    fn check_cases(&self) -> Result<()> {
        let mut churn = self.to_churn()?;
        if self.trace().is_some() {
            churn.cell.devices = ROOMY_CELL;
        }
        if self.trace().is_some() || self.region.is_given() {
            churn.mobility = Mobility::Static;
            churn.cell.lifetime = self
                .intervals()
                .iter()
                .copied()
                .fold(churn.cell.lifetime, f64::max);
        }
        self.cases(&churn)
            .iter()
            .try_for_each(|case| churn.check(&case.code.code, case.policy))
    }
}

impl Job for SimulateChurn {
    fn description(&self) -> About {
        About {
            name: "churn",
            summary: "Simulate devices that come, move and go, \
                      with downloads and repairs that pay by distance",
            examples: &[
                "churn --code mds:10,2 --code replication:5 --interval 0.2..2:0.2 \
                 --precision 0.01 --out out",
                "churn --code msr:10,4,6 --threshold 4..9 --mobility direction --speed 800 \
                 --range 400",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        let has_threshold = self.threshold.is_given();
        require!(
            self.interval.is_given() || has_threshold,
            "give `interval` or `threshold`"
        );
        check.exclusive(&self.interval, &self.threshold)?;
        check.exclusive(&self.radius, &self.region)?;
        self.check_mobility(check)?;
        check.unused_if(
            !self.region.is_given(),
            &[&self.region_crs],
            "without `region`",
        )?;
        check.unused_if(!has_threshold, &[&self.strategy], "without `threshold`")?;
        let is_flat = self.exponent.value() == 0.0;
        check.unused_if(is_flat, &[&self.reference_distance], "with `exponent` 0")?;
        let has_ldpc = self.code.get().iter().any(NamedCode::is_ldpc);
        check.unused_if(!has_ldpc, &[&self.holders], "without an LDPC code")?;
        if let Area::Disc(radius) = Churn::default().area
            && !self.region.is_given()
            && self.trace().is_none()
        {
            check.assume(&self.radius, radius.get());
        }
        self.check_cases()?;
        self.stop.check(check)
    }

    fn read_inputs(&self, run: &Run) -> Result<()> {
        self.read(run).map(drop)
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (churn, stop) = (self.read(run)?, self.stop.rule());
        let cases = self.cases(&churn);
        cases
            .iter()
            .try_for_each(|case| case.churn.check(&case.code.code, case.policy))?;
        self.code
            .get()
            .iter()
            .try_for_each(|code| code.announce(self.holders.value(), run))?;
        let simulate = |(index, case): (usize, &Case)| {
            let effort = run.effort_of_step(stop, index, cases.len());
            case.churn.simulate(&case.code.code, case.policy, &effort)
        };
        let outcomes: Vec<Outcome> = cases
            .iter()
            .enumerate()
            .map(simulate)
            .collect::<Result<_>>()?;
        run.check_precision(stop, outcomes.iter().map(Outcome::largest_error));
        results::comment(&churn.mobility, &outcomes, run);
        let records = cases
            .iter()
            .zip(&outcomes)
            .map(|(case, outcome)| results::record(case, outcome));
        Ok(Answer::new(
            records.collect(),
            results::view(self.threshold.is_given()),
        ))
    }

    fn plots(&self) -> Plots {
        results::PLOTS
    }
}
