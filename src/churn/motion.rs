//! One device and its movement.

use std::borrow::Cow;

use rand::RngExt;

use super::domain::{Domain, moved};
use crate::estimate::Stream;
use crate::geometry::{Point, Track};

#[derive(Clone)]
pub(super) struct Device<'a> {
    /// The time at which it leaves.
    pub leaves: f64,
    pub motion: Motion<'a>,
}

#[derive(Clone)]
pub(super) enum Motion<'a> {
    Still(Point),
    Straight {
        since: f64,
        from: Point,
        velocity: Point,
    },
    Along(Cow<'a, Track>),
    /// Random waypoint, drawn as far as it has been asked for.
    BetweenWaypoints(&'a RandomWaypoint<'a>, Leg),
}

/// The rules of random waypoint.
pub(super) struct RandomWaypoint<'a> {
    pub domain: &'a Domain<'a>,
    /// Each leg's speed is uniform between these two.
    pub slowest: f64,
    pub fastest: f64,
    pub pause: f64,
}

/// A walk, and the pause after it.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    from: Point,
    to: Point,
    starts: f64,
    walk: f64,
}

impl RandomWaypoint<'_> {
    fn leg(&self, from: Point, starts: f64, rng: &mut Stream) -> Leg {
        let (to, speed) = (
            self.domain.random_point(rng),
            rng.random_range(self.slowest..=self.fastest),
        );
        Leg {
            from,
            to,
            starts,
            walk: from.squared_distance(to).sqrt() / speed,
        }
    }

    /// The leg that a device is on at `time`, in the stationary state: legs count in proportion to
    /// their duration.
    pub(super) fn stationary(&self, time: f64, rng: &mut Stream) -> Leg {
        let longest = self.domain.diameter() / self.slowest + self.pause;
        loop {
            let (leg, elapsed) = (
                self.leg(self.domain.random_point(rng), time, rng),
                longest * rng.random::<f64>(),
            );
            if elapsed < leg.walk + self.pause {
                return Leg {
                    starts: time - elapsed,
                    ..leg
                };
            }
        }
    }
}

impl Motion<'_> {
    /// Times must not fall from one call to the next.
    #[inline(always)]
    pub(super) fn position(&mut self, time: f64, rng: &mut Stream) -> Point {
        match self {
            Self::Still(point) => *point,
            Self::Straight {
                since,
                from,
                velocity,
            } => moved(*from, *velocity, time - *since),
            Self::Along(track) => track.position(time),
            Self::BetweenWaypoints(rules, leg) => {
                while time > leg.starts + leg.walk + rules.pause {
                    *leg = rules.leg(leg.to, leg.starts + leg.walk + rules.pause, rng);
                }
                leg.from
                    .towards(leg.to, ((time - leg.starts) / leg.walk).min(1.0))
            }
        }
    }
}
