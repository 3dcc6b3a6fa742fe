//! `cachescape churn`.

use std::path::{Path, PathBuf};

use cachescape::Metres;
use cachescape::churn::{Area, Churn, Mobility, Outcome, Policy, Recording};
use cachescape::input::{self, Crs};
use clap::{ArgGroup, Args};

use super::cell_options::{CellArgs, NamedCode, StrategyArg};
use super::job::{Context, Job, Output};
use super::list::List;
use super::options::StopArgs;
use crate::report::chart::Scale;
use crate::report::curves::{Plot, Plots};
use crate::report::number::{full, percent, short};
use crate::report::table::Record;
use crate::report::view::View;
use crate::shell::flags::{Flags, file_in};
use crate::shell::{Result, refuse};

/// The share of a trace's visits that may be cut short before their mean length gets a warning.
const MAX_CUT_SHARE: f64 = 0.1;
const FORMULA: &str = "exact formula";
const PLOTS: Plots = Plots {
    settings: &["code", "interval", "threshold"],
    plots: &[
        Plot::new("wait", "Mean wait", "wait", Scale::FromZero).beside("theory_wait", FORMULA),
        Plot::new("miss", "Miss probability", "miss", Scale::Probability)
            .labelled("miss probability")
            .beside("theory_miss", FORMULA),
        Plot::new(
            "cost",
            "Cost of downloads and repairs",
            "cost",
            Scale::FromZero,
        )
        .labelled("cost per unit of time")
        .beside("theory_cost", FORMULA)
        .against("bs_only_cost", "base station alone"),
    ],
};

/// Simulate devices that come, move and go, with downloads and repairs that pay by distance
#[derive(Args)]
#[command(group = ArgGroup::new("policy").args(["interval", "threshold"]).required(true))]
#[command(
    after_help = "Examples:\n  cachescape churn --code mds:10,2 --code replication:5 --interval 0.2..2:0.2 --precision 0.01 --out out\n  \
    cachescape churn --code msr:10,4,6 --threshold 4..9 --mobility direction --speed 800 --range 400"
)]
pub struct ChurnCommand {
    /// replication:N, mds:N,K, msr:N,K,D, mbr:N,K,D, ldpc:N,K or alist:FILE; repeat it to compare
    #[arg(long, required = true)]
    code: Vec<NamedCode>,
    /// Repair at this interval; 0 repairs at once
    #[arg(long, value_name = "LIST")]
    interval: Option<List<f64>>,
    /// Repair when only this many holders remain
    #[arg(long, value_name = "LIST")]
    threshold: Option<List<u32>>,
    /// Who rebuilds the pieces under --threshold
    #[arg(long, default_value = "distributed")]
    strategy: StrategyArg,
    /// A repair takes an exponential time of this rate [default: no time]
    #[arg(long, value_name = "RATE")]
    repair_rate: Option<f64>,
    /// The devices that an LDPC code is spread over [default: 24]
    #[arg(long, value_name = "M")]
    holders: Option<u32>,
    /// static, direction, waypoint, or a table of id, time and position
    #[arg(long, value_name = "KIND|FILE", default_value = "static")]
    mobility: String,
    /// Metres per unit of time; for waypoint also MIN,MAX
    #[arg(long, value_name = "V")]
    speed: Option<List<f64>>,
    /// For waypoint: the rest at each point
    #[arg(long, value_name = "T", default_value_t = 0.0)]
    pause: f64,
    /// For direction: the mean time between turns [default: no turns]
    #[arg(long, value_name = "T")]
    turn_time: Option<f64>,
    /// The coordinate system of a trace
    #[arg(long)]
    crs: Option<Crs>,
    /// The radius of the cell, around 0,0 [default: 500; a trace has no edge]
    #[arg(long, value_name = "M", conflicts_with = "region")]
    radius: Option<Metres>,
    /// The cell as the polygons of this file
    #[arg(long, value_name = "FILE")]
    region: Option<PathBuf>,
    /// The coordinate system of --region
    #[arg(long, value_name = "CRS")]
    region_crs: Option<Crs>,
    /// The farthest that one device reaches another
    #[arg(long, value_name = "M", default_value = "700")]
    range: Metres,
    /// A bit's price grows with distance to this power; 0 for a flat price
    #[arg(long, value_name = "A", default_value_t = 2.0)]
    exponent: f64,
    /// The distance at which a bit costs --d2d-cost
    #[arg(long, value_name = "M", default_value = "100")]
    reference_distance: Metres,
    #[command(flatten)]
    stop: StopArgs,
    #[command(flatten)]
    cell: CellArgs,
}

impl ChurnCommand {
    fn trace(&self) -> Option<&Path> {
        file_in("mobility", &self.mobility).map(|(_, path)| Path::new(path))
    }

    fn policies(&self) -> Vec<Policy> {
        let periodic = self
            .interval
            .iter()
            .flat_map(|list| &list.0)
            .map(|&interval| Policy::Periodic(interval));
        periodic
            .chain(
                self.threshold
                    .iter()
                    .flat_map(|list| &list.0)
                    .map(|&threshold| Policy::Threshold(threshold, self.strategy.into())),
            )
            .collect()
    }

    /// The settings, but for what comes from files.
    fn churn(&self) -> Result<Churn> {
        let mut churn = Churn::default();
        (
            churn.cell,
            churn.range,
            churn.exponent,
            churn.reference_distance,
        ) = (
            self.cell.cell()?,
            self.range,
            self.exponent,
            self.reference_distance,
        );
        (churn.repair_rate, churn.holders) = (self.repair_rate, self.holders);
        churn.area = self.radius.map_or(churn.area, Area::Disc);
        churn.mobility = match (
            self.mobility.as_str(),
            self.speed.as_ref().map(|speeds| &speeds.0[..]),
        ) {
            ("direction", Some(&[speed])) => Mobility::Direction {
                speed,
                turn_time: self.turn_time,
            },
            ("waypoint", Some(&[speed])) => Mobility::Waypoint {
                speeds: (speed, speed),
                pause: self.pause,
            },
            ("waypoint", Some(&[slowest, fastest])) => Mobility::Waypoint {
                speeds: (slowest, fastest),
                pause: self.pause,
            },
            ("direction", _) => {
                refuse!("--mobility direction needs one --speed, in metres per unit of time")
            }
            ("waypoint", _) => {
                refuse!(
                    "--mobility waypoint needs --speed V or --speed MIN,MAX, in metres per unit of time"
                )
            }
            _ => Mobility::Static,
        };
        Ok(churn)
    }

    /// The settings with the region and the trace.
    fn read(&self, context: &Context) -> Result<Churn> {
        let (mut churn, mut frame) = (self.churn()?, None);
        if let Some(path) = &self.region {
            let (region, report) =
                input::read_region(path, &context.read_options(self.region_crs), None)?;
            context.record(&report);
            context.console.note(format!(
                "cell: {}, {} km²",
                report.file,
                short(region.area_km2(), 4)
            ));
            (frame, churn.area) = (Some(*region.frame()), Area::Region(Box::new(region)));
        }
        if let Some(path) = self.trace() {
            let (frame, tracks, report) =
                input::read_trace(path, &context.read_options(self.crs), frame.as_ref())?;
            context.record(&report);
            context.console.note(format!(
                "{}: {} devices ({}); standard errors hold for this trace alone",
                report.file,
                tracks.len(),
                report.positions
            ));
            if frame.is_georeferenced() && self.radius.is_some() {
                refuse!(
                    "--radius is a disc around x,y = 0,0; for a trace in longitude and latitude give --region"
                );
            }
            churn.area = if self.radius.is_none() && self.region.is_none() {
                Area::Unbounded
            } else {
                churn.area
            };
            churn.mobility = Mobility::Trace(tracks);
        }
        Ok(churn)
    }

    fn record(&self, code: &NamedCode, policy: Policy, outcome: &Outcome) -> Record {
        let (interval, threshold) = match policy {
            Policy::Periodic(interval) => (Some(interval), None),
            Policy::Threshold(threshold, _) => (None, Some(threshold)),
            _ => (None, None),
        };
        let record = Record::default()
            .with("code", code.name.as_str())
            .with("interval", interval)
            .with("threshold", threshold);
        record
            .with_estimate("miss", outcome.miss.estimate())
            .with_estimate("wait", outcome.wait)
            .with_estimate("cost", outcome.cost)
            .with("theory_miss", outcome.theory.miss)
            .with("theory_wait", outcome.theory.wait)
            .with("theory_cost", outcome.theory.cost)
            .with("miss_upper", outcome.miss.upper())
            .with("miss_resolved", outcome.miss.is_resolved())
            .with_estimate("download_cost", outcome.download_cost)
            .with_estimate("repair_cost", outcome.repair_cost)
            .with("bs_only_cost", outcome.base_station_cost)
            .with("losses", outcome.losses)
            .with_estimate("loss_rate", outcome.loss_rate)
            .with_estimate("mttdl", outcome.time_to_loss)
            .with("theory_mttdl", outcome.theory.time_to_loss)
            .with_estimate("stay", outcome.stay)
            .with("theory_stay", outcome.theory.stay)
            .with("delayed_repairs", outcome.delayed_repairs)
            .with("requests", outcome.requests)
            .with("exponent", self.exponent)
    }
}

impl Job for ChurnCommand {
    fn check(&self, flags: &mut Flags) -> Result {
        let (kind, trace) = (self.mobility.as_str(), self.trace());
        if trace.is_some_and(|path| !path.exists() && kind != "-") {
            refuse!(
                "--mobility {kind} is not static, direction or waypoint, and no file of that name exists"
            );
        }
        flags.idle(
            kind != "direction" && kind != "waypoint",
            "speed",
            "unless --mobility is direction or waypoint",
        )?;
        flags.idle(kind != "waypoint", "pause", "unless --mobility is waypoint")?;
        flags.idle(
            kind != "direction",
            "turn-time",
            "unless --mobility is direction",
        )?;
        flags.idle(
            kind == "direction",
            "lifetime",
            "with --mobility direction, where a device stays until it crosses the edge",
        )?;
        flags.idle(
            trace.is_some(),
            "lifetime devices",
            "with a trace, which says who is there",
        )?;
        flags.idle(trace.is_none(), "crs", "without a trace")?;
        flags.idle(self.region.is_none(), "region-crs", "without --region")?;
        flags.idle(self.threshold.is_none(), "strategy", "without --threshold")?;
        flags.idle(
            self.exponent == 0.0,
            "reference-distance",
            "with --exponent 0",
        )?;
        flags.idle(
            !self.code.iter().any(NamedCode::is_ldpc),
            "holders",
            "without an LDPC code",
        )?;
        if self.region.is_none() && trace.is_none() {
            flags.assume("radius", 500);
        }
        let mut churn = self.churn()?;
        // What the files will say is not known yet, so a roomy cell of static devices stands in for it.
        if trace.is_some() || self.region.is_some() {
            churn.mobility = Mobility::Static;
            churn.cell.devices = if trace.is_some() {
                1e6
            } else {
                churn.cell.devices
            };
            churn.cell.lifetime = self
                .interval
                .iter()
                .flat_map(|list| &list.0)
                .fold(churn.cell.lifetime, |longest, &interval| {
                    longest.max(interval)
                });
        }
        self.code.iter().try_for_each(|code| {
            self.policies()
                .into_iter()
                .try_for_each(|policy| churn.check(&code.code, policy))
        })?;
        self.stop.check(flags)
    }

    fn read_inputs(&self, context: &Context) -> Result {
        self.read(context).map(drop)
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let churn = self.read(context)?;
        let policies = self.policies();
        let cases: Vec<(&NamedCode, Policy)> = self
            .code
            .iter()
            .flat_map(|code| policies.iter().map(move |&policy| (code, policy)))
            .collect();
        cases
            .iter()
            .try_for_each(|(code, policy)| churn.check(&code.code, *policy))?;
        self.code
            .iter()
            .try_for_each(|code| code.announce(self.holders, context))?;
        let mut outcomes = vec![];
        for (index, (code, policy)) in cases.iter().enumerate() {
            outcomes.push(churn.simulate(
                &code.code,
                *policy,
                &context.effort(self.stop.stop(), index, cases.len()),
            )?);
        }
        context.check_precision(
            self.stop.stop(),
            outcomes.iter().map(Outcome::largest_error),
        );
        if let Mobility::Waypoint { pause, .. } = churn.mobility {
            let speed = if pause > 0.0 {
                "--speed only sets the share of time that devices rest, at uniform points"
            } else {
                "every --speed gives the same result"
            };
            context.console.note(format!(
                "transfers take no time, so under waypoint {speed}; what differs from static is that walking devices crowd towards the centre"
            ));
        }
        for outcome in &outcomes {
            let Some(Recording {
                start,
                end,
                cut_share,
                ..
            }) = outcome.recording
            else {
                continue;
            };
            let (start, end) = (full(start), full(end));
            context.console.note(format!(
                "measured from time {start} to {end}, where the recording is whole"
            ));
            if outcome.stay.is_some() && cut_share > MAX_CUT_SHARE {
                context.console.warn(format!(
                    "the recording cuts {} of the visits short, so devices stay longer than the column stay says",
                    percent(cut_share)
                ));
            }
        }
        let delayed = outcomes
            .iter()
            .map(|outcome| outcome.delayed_repairs)
            .fold(0.0, f64::max);
        if delayed > 0.0 {
            context.console.warn(format!("up to {} of the repairs had to wait for a spare device (column delayed_repairs); the theory columns assume that none does", percent(delayed)));
        }
        context.console.note(format!(
            "costs are per unit of time; the base station alone would cost {}",
            short(outcomes[0].base_station_cost, 6)
        ));
        let table = cases
            .iter()
            .zip(&outcomes)
            .map(|((code, policy), outcome)| self.record(code, *policy, outcome))
            .collect();
        let losses = if self.threshold.is_some() {
            "mttdl theory_mttdl"
        } else {
            "loss_rate"
        };
        Ok(Output::new(
            table,
            View::of(&format!(
                "code interval threshold miss wait download_cost repair_cost cost theory_miss theory_wait theory_cost {losses} stay theory_stay"
            )),
        ))
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
