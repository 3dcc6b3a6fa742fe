//! The devices as a whole: how many they are, how they move, and how long each stays.

use super::domain::Domain;
use super::motion::RandomWaypoint;
use super::trace::Trace;
use super::visitors::RandomDirection;
use super::{Churn, Mobility};
use crate::Result;
use crate::error::{invalid, non_negative, positive, require};
use crate::repair::Cell;

/// About the mean distance between two uniform points of a disc or a square, over its diameter.
const MEAN_LEG_SHARE: f64 = 0.4;
/// A device's whole path is drawn when it enters, so the legs of one and of all must fit in memory.
const MAX_LEGS_PER_STAY: f64 = 300.0;
const MAX_LEGS_IN_ALL: f64 = 1e7;

/// A checked [`Mobility`] in its domain.
pub(super) enum Movement<'a> {
    /// Devices with exponential lifetimes, at rest or between waypoints.
    Memoryless(&'a Domain<'a>, Option<RandomWaypoint<'a>>),
    Direction(RandomDirection<'a>),
    Trace(Trace<'a>),
}

pub(super) struct Population<'a> {
    pub movement: Movement<'a>,
    /// The mean number of devices.
    pub devices: f64,
    /// The mean time for which one stays.
    pub stay: f64,
    /// About how many events' worth of work the movement takes in that time.
    pub work_per_stay: f64,
}

impl<'a> Population<'a> {
    pub(super) fn new(
        churn: &'a Churn,
        domain: Option<&'a Domain<'a>>,
        holders: usize,
    ) -> Result<Self> {
        let cell = &churn.cell;
        match (&churn.mobility, domain) {
            (Mobility::Trace(tracks), _) => Trace::new(tracks, domain, holders).map(Self::of_trace),
            (_, None) => Err(invalid!("only a trace can do without `radius` or `region`")),
            (Mobility::Static, Some(domain)) => Ok(Self {
                movement: Movement::Memoryless(domain, None),
                devices: cell.devices,
                stay: cell.lifetime,
                work_per_stay: 0.0,
            }),
            (
                &Mobility::Waypoint {
                    speeds: (slowest, fastest),
                    pause,
                },
                Some(domain),
            ) => Self::of_waypoints(
                RandomWaypoint {
                    domain,
                    slowest,
                    fastest,
                    pause,
                },
                cell,
                holders,
            ),
            (&Mobility::Direction { speed, turn_time }, Some(domain)) => {
                Self::of_directions(RandomDirection {
                    domain,
                    speed,
                    turn_time,
                    devices: cell.devices,
                })
            }
        }
    }

    fn of_trace(trace: Trace<'a>) -> Self {
        let arrival_rate =
            trace.visits.len() as f64 / (trace.recording.end - trace.recording.start);
        Self {
            devices: trace.devices,
            stay: trace.mean_stay,
            work_per_stay: arrival_rate * trace.mean_stay,
            movement: Movement::Trace(trace),
        }
    }

    fn of_waypoints(rules: RandomWaypoint<'a>, cell: &Cell, holders: usize) -> Result<Self> {
        let slowest = positive("speed", rules.slowest)?;
        let fastest = positive("speed", rules.fastest)?;
        require!(
            slowest <= fastest && fastest <= 1000.0 * slowest,
            "`speed` MIN,MAX needs MIN <= MAX <= 1000 MIN"
        );
        let walk = MEAN_LEG_SHARE * rules.domain.diameter() / fastest;
        let legs = cell.lifetime / (walk + non_negative("pause", rules.pause)?);
        require!(
            (1e-12..=1e5).contains(&legs),
            "at this `speed` a device walks {legs:.0e} legs in its `lifetime`; \
             are both in the same unit of time?"
        );
        Ok(Self {
            movement: Movement::Memoryless(rules.domain, Some(rules)),
            devices: cell.devices,
            stay: cell.lifetime,
            work_per_stay: legs * holders as f64,
        })
    }

    fn of_directions(rules: RandomDirection<'a>) -> Result<Self> {
        let stay = 1.0 / (positive("speed", rules.speed)? * rules.domain.entry_rate());
        require!(
            (1e-50..=1e50).contains(&stay),
            "`speed` is too extreme to compute with"
        );
        let legs = match rules.turn_time {
            Some(time) => 1.0 + stay / positive("turn_time", time)?,
            None => 1.0,
        };
        require!(
            legs <= MAX_LEGS_PER_STAY,
            "a device would turn {legs:.0} times in its stay; raise `turn_time`"
        );
        require!(
            rules.devices * legs <= MAX_LEGS_IN_ALL,
            "`mobility` direction follows at most 1e7 legs at once; lower `devices`"
        );
        Ok(Self {
            movement: Movement::Direction(rules),
            devices: rules.devices,
            stay,
            work_per_stay: rules.devices * legs,
        })
    }
}
