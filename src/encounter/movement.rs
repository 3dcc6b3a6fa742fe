//! From the clients that the sampler draws to the paths that they take.

use std::f64::consts::PI;

use rand::RngExt;
use rand_distr::UnitCircle;

use super::case::Trip;
use super::path::{Path, Starts};
use crate::estimate::Stream;
use crate::geometry::{Frame, Group, LANES, Lanes, Point, Rect};

/// A heading is a small angle doubled so many times. Its short series then leaves it exact to
/// 1e-11.
const DOUBLINGS: u32 = 8;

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

/// A unit vector in a uniform direction for each lane, as its two coordinates. It takes only sums
/// and products, which are fast in vectors and the same on every processor.
#[inline(always)]
pub(super) fn headings(rng: &mut Stream) -> [Lanes; 2] {
    let [mut east, mut north] = [Lanes::ZERO; 2];
    let turns: [i32; LANES] = rng.random();
    for (lane, turn) in turns.into_iter().enumerate() {
        let angle =
            (f64::from(turn) + 0.5) * (PI / -f64::from(i32::MIN) / f64::from(1 << DOUBLINGS));
        let square = angle * angle;
        east.0[lane] = 1.0 - square * (0.5 - square * (1.0 / 24.0));
        north.0[lane] = angle * (1.0 - square * (1.0 / 6.0 - square * (1.0 / 120.0)));
    }
    for _ in 0..DOUBLINGS {
        for (cos, sin) in east.0.iter_mut().zip(&mut north.0) {
            (*cos, *sin) = (*cos * *cos - *sin * *sin, 2.0 * *cos * *sin);
        }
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
