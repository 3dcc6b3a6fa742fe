//! From the clients that the sampler draws to the paths that they take.

use rand::RngExt;
use rand_distr::UnitCircle;

use super::case::Trip;
use super::path::{Path, Starts};
use crate::estimate::Stream;
use crate::geometry::{Frame, Group, LANES, Lanes, Point, Rect};

/// The paths of one group, by lane.
pub(super) type Paths = [Path; LANES];

#[derive(Clone, Copy)]
pub(super) enum Movement<'a> {
    /// From where the client is, in a uniform direction.
    Straight,
    /// The clients are drawn in a rectangle around the tracks. How far across it one lies says
    /// which start it takes, so the starts are spread as evenly as the clients.
    Along {
        starts: &'a Starts<'a>,
        across: Rect,
    },
}

/// A unit vector in a uniform direction for each lane, as its two coordinates.
pub(super) fn headings(rng: &mut Stream) -> [Lanes; 2] {
    let [mut east, mut north] = [Lanes::ZERO; 2];
    for lane in 0..LANES {
        [east.0[lane], north.0[lane]] = rng.sample(UnitCircle);
    }
    [east, north]
}

impl Movement<'_> {
    /// Gives each client its path. One whose path does not count is left with no weight.
    pub fn set_out(
        self,
        group: &mut Group,
        frame: &Frame,
        trip: &Trip,
        paths: &mut Paths,
        rng: &mut Stream,
    ) {
        for (lane, path) in paths.iter_mut().enumerate() {
            if group.weight.0[lane] == 0.0 {
                continue;
            }
            let start = group.point(lane);
            match self {
                Self::Straight => {
                    let [east, north] = rng.sample(UnitCircle);
                    path.go_straight(
                        frame,
                        start,
                        Point::new(east, north),
                        trip.length(),
                        trip.deadline,
                    );
                }
                Self::Along { starts, across } => {
                    let share = (start.x - across.min.x) / across.width();
                    group.weight.0[lane] = f64::from(starts.path_at(share, path));
                }
            }
        }
    }
}
