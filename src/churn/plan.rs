//! Checked settings, and the runs that they call for.

use super::ground::Ground;
use super::holders::Stored;
use super::motion::Wander;
use super::visitors::{Crossing, Trace};
use super::{Churn, Mobility, Policy};
use crate::Result;
use crate::coding::Code;
use crate::error::{invalid, non_negative, positive, require};
use crate::numeric::harmonic;
use crate::repair::threshold::{Strategy, check_threshold};

pub(super) enum Population<'a> {
    Memoryless(&'a Ground<'a>, Option<Wander<'a>>),
    Crossing(Crossing<'a>),
    Trace(Trace<'a>),
}

pub(super) struct Plan<'a> {
    pub churn: &'a Churn,
    pub policy: Policy,
    pub stored: Stored<'a>,
    pub holders: usize,
    pub devices: f64,
    /// The mean time between simulated requests.
    pub request_gap: f64,
    /// A time after which the holders have largely been replaced: a whole number of intervals under periodic repair.
    pub cycle: f64,
    /// About how many events' worth of work a unit of time takes.
    pub work_rate: f64,
    pub population: Population<'a>,
}

fn stored<'a>(churn: &Churn, code: &'a Code, policy: Policy) -> Result<(Stored<'a>, usize)> {
    match (code, policy) {
        (Code::Storage(code), _) => {
            if let Policy::Threshold(threshold, _) = policy {
                check_threshold(*code, threshold)?;
            }
            Ok((Stored::Pieces(*code), code.n() as usize))
        }
        (Code::Ldpc(code), _) => {
            let nodes = code.holders(churn.holders)?;
            let holders = code.occupied(nodes);
            if let Policy::Threshold(threshold, strategy) = policy {
                require!(
                    strategy == Strategy::Distributed,
                    "an LDPC code is repaired by Greepair, so `strategy` must be distributed"
                );
                require!(
                    (1..holders).contains(&threshold),
                    "`threshold` must be at least 1 and below the {holders} holders, not {threshold}"
                );
            }
            Ok((Stored::Symbols(code, nodes), holders as usize))
        }
        (Code::HighRateMsr { .. }, _) => Err(invalid!(
            "msr-high is a code of 'repair node' alone; use msr:N,K,D here"
        )),
    }
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        churn: &'a Churn,
        ground: Option<&'a Ground<'a>>,
        code: &'a Code,
        policy: Policy,
    ) -> Result<Self> {
        let (stored, holders) = stored(churn, code, policy)?;
        let (cell, exponent) = (churn.cell, non_negative("exponent", churn.exponent)?);
        for (flag, length) in [
            ("range", churn.range),
            ("reference_distance", churn.reference_distance),
        ] {
            let power = positive(flag, length.get())?.powf(exponent);
            require!(
                (1e-50..=1e50).contains(&power),
                "`{flag}` to the power `exponent` {exponent} is too extreme to compute with"
            );
        }
        let repair_time = churn.repair_rate.map_or(Ok(0.0), |rate| {
            positive("repair_rate", rate).map(f64::recip)
        })?;
        cell.check(if let Mobility::Trace(_) = churn.mobility {
            0
        } else {
            holders as u32
        })?;
        // Each gives the population, its size, the mean stay, and the work that moving it takes per stay.
        let (population, devices, stay, moving) = match (&churn.mobility, ground) {
            (Mobility::Trace(tracks), _) => {
                let trace = Trace::new(tracks, ground, holders)?;
                let (devices, stay, visits) = (
                    trace.devices,
                    trace.mean_stay,
                    trace.len() as f64 / (trace.recording.end - trace.recording.start),
                );
                (Population::Trace(trace), devices, stay, visits * stay)
            }
            (_, None) => return Err(invalid!("only a trace can do without `radius` or `region`")),
            (Mobility::Static, Some(ground)) => (
                Population::Memoryless(ground, None),
                cell.devices,
                cell.lifetime,
                0.0,
            ),
            (&Mobility::Waypoint { speeds, pause }, Some(ground)) => {
                let (slowest, fastest) =
                    (positive("speed", speeds.0)?, positive("speed", speeds.1)?);
                require!(
                    slowest <= fastest && fastest <= 1000.0 * slowest,
                    "`speed` MIN,MAX needs MIN <= MAX <= 1000 MIN"
                );
                let legs = cell.lifetime
                    / (0.4 * ground.diameter() / fastest + non_negative("pause", pause)?);
                require!(
                    (1e-12..=1e5).contains(&legs),
                    "at this `speed` a device walks {legs:.0e} legs in its `lifetime`; are both in the same unit of time?"
                );
                (
                    Population::Memoryless(
                        ground,
                        Some(Wander {
                            ground,
                            speeds,
                            pause,
                        }),
                    ),
                    cell.devices,
                    cell.lifetime,
                    legs * holders as f64,
                )
            }
            (&Mobility::Direction { speed, turn_time }, Some(ground)) => {
                let stay = 1.0 / (positive("speed", speed)? * ground.entry_rate());
                require!(
                    (1e-50..=1e50).contains(&stay),
                    "`speed` is too extreme to compute with"
                );
                let legs = 1.0
                    + turn_time.map_or(Ok(0.0), |time| {
                        positive("turn_time", time).map(|time| stay / time)
                    })?;
                require!(
                    legs <= 300.0,
                    "a device would turn {legs:.0} times in its stay; raise `turn_time`"
                );
                require!(
                    cell.devices * legs <= 1e7,
                    "`mobility` direction follows at most 1e7 legs at once; lower `devices`"
                );
                (
                    Population::Crossing(Crossing {
                        ground,
                        speed,
                        turn_time,
                        devices: cell.devices,
                    }),
                    cell.devices,
                    stay,
                    cell.devices * legs,
                )
            }
        };
        let cycle = match policy {
            Policy::Periodic(interval) if non_negative("interval", interval)? > 0.0 => {
                require!(
                    interval >= 1e-9 * stay,
                    "`interval` {interval} is under a billionth of a device's stay; give 0 for instant repair"
                );
                interval * ((stay + repair_time) / interval).ceil()
            }
            Policy::Periodic(_) => stay + repair_time,
            Policy::Threshold(threshold, _) => {
                stay * harmonic(holders as u32, threshold).max(1.0) + repair_time.min(10.0 * stay)
            }
        };
        require!(
            cycle <= 1e4 * stay,
            "repairs are over 10,000 stays apart, so the file is as good as never there; lower `interval` or raise `repair_rate`"
        );
        // Requests change nothing, so their rate may be any. A few for each holder and cycle say all that there is to say.
        let requests =
            (devices * cell.request_rate).clamp(1.0 / cycle, 10.0 * holders as f64 / cycle);
        let event = match stored {
            Stored::Pieces(_) => 1.0 + holders as f64 / 32.0,
            Stored::Symbols(code, _) => 10.0 + code.n() as f64 / 4.0,
        };
        let work_rate = event * (requests + 2.0 * holders as f64 / cycle) + moving / stay;
        Ok(Self {
            churn,
            policy,
            stored,
            holders,
            devices,
            request_gap: 1.0 / requests,
            cycle,
            work_rate,
            population,
        })
    }

    pub(super) fn trace(&self) -> Option<&Trace<'a>> {
        if let Population::Trace(trace) = &self.population {
            Some(trace)
        } else {
            None
        }
    }
}
