//! What is simulated: the area, the devices and the rule of repair.

use std::sync::Arc;

use crate::Metres;
use crate::effort::setters;
use crate::geometry::{Region, Sites, Track};
use crate::repair::Cell;
use crate::repair::threshold::Strategy;

/// Where the devices are.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Area {
    /// A disc of this radius around the origin.
    Disc(Metres),
    /// Any polygons.
    Region(Box<Region>),
    /// No edge; only for a trace.
    Unbounded,
}

/// How devices come, move and go. Speeds are in metres per unit of time.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum Mobility {
    /// A device appears at a uniform point, and stays there for an exponential lifetime.
    #[default]
    Static,
    /// A device enters at the edge, moves in straight legs, and leaves when it crosses the edge.
    /// The cell's lifetime plays no part.
    Direction {
        /// The speed.
        speed: f64,
        /// The mean of the exponential time between turns; `None` for no turns.
        turn_time: Option<f64>,
    },
    /// A device moves between uniform points, and leaves after an exponential lifetime.
    Waypoint {
        /// Each leg's speed is uniform between these two.
        speeds: (f64, f64),
        /// The time for which it rests at each point.
        pause: f64,
    },
    /// Each device follows its track, and leaves at its end or at the edge. Only the
    /// [`Recording`](super::Recording) is measured. The cell's number of devices and lifetime play
    /// no part.
    Trace(Vec<Track>),
}

/// When lost pieces are replaced.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Policy {
    /// At every multiple of this interval; at once if it is 0.
    Periodic(f64),
    /// When only this many holders remain. The base station restores a file that is lost.
    Threshold(u32, Strategy),
}

/// The settings of the simulation. The default is [`Cell::default`] with static devices in a disc
/// of 500 m, a range of 700 m, and costs that grow with the square of the distance over 100 m.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Churn {
    /// The devices, their requests and the prices.
    pub cell: Cell,
    /// Where the devices are.
    pub area: Area,
    /// How they move.
    pub mobility: Mobility,
    /// The farthest that one device reaches another.
    pub range: Metres,
    /// A bit costs the D2D price times `(distance / reference_distance)` to this power, which may
    /// be 0.
    pub exponent: f64,
    /// The distance at which a bit costs the D2D price.
    pub reference_distance: Metres,
    /// A repair takes an exponential time of this rate; `None` for no time.
    pub repair_rate: Option<f64>,
    /// The devices that an LDPC code is spread over; 24 by default. Other codes have one for each
    /// piece.
    pub holders: Option<u32>,
    /// The base stations, in the plane of the area or of the trace. The nearest one sends what no
    /// device can, and its price grows with distance as that of a device does. `None` for a flat
    /// price.
    pub base_stations: Option<Arc<Sites>>,
}

setters!(Churn {
    with_cell(cell: Cell),
    with_area(area: Area),
    with_mobility(mobility: Mobility),
    with_range(range: Metres),
    with_exponent(exponent: f64),
    with_reference_distance(reference_distance: Metres),
    with_repair_rate(repair_rate: f64 => optional),
    with_holders(holders: u32 => optional),
    with_base_stations(base_stations: Arc<Sites> => optional),
});

impl Default for Churn {
    fn default() -> Self {
        Self {
            cell: Cell::default(),
            area: Area::Disc(Metres(500.0)),
            mobility: Mobility::Static,
            range: Metres(700.0),
            exponent: 2.0,
            reference_distance: Metres(100.0),
            repair_rate: None,
            holders: None,
            base_stations: None,
        }
    }
}
