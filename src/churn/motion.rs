//! One device and its movement.

use std::borrow::Cow;

use rand::RngExt;

use super::ground::{Ground, moved};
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
    Wandering(&'a Wander<'a>, Leg),
}

/// The rules of random waypoint.
pub(super) struct Wander<'a> {
    pub ground: &'a Ground<'a>,
    pub speeds: (f64, f64),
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

impl Wander<'_> {
    fn leg(&self, from: Point, starts: f64, rng: &mut Stream) -> Leg {
        let (to, speed) = (
            self.ground.random_point(rng),
            rng.random_range(self.speeds.0..=self.speeds.1),
        );
        Leg {
            from,
            to,
            starts,
            walk: from.squared_distance(to).sqrt() / speed,
        }
    }

    /// The leg that a device is on at `time`, in the stationary state: legs count in proportion to their duration.
    pub(super) fn stationary(&self, time: f64, rng: &mut Stream) -> Leg {
        let longest = self.ground.diameter() / self.speeds.0 + self.pause;
        loop {
            let (leg, elapsed) = (
                self.leg(self.ground.random_point(rng), time, rng),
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
            Self::Wandering(rules, leg) => {
                while time > leg.starts + leg.walk + rules.pause {
                    *leg = rules.leg(leg.to, leg.starts + leg.walk + rules.pause, rng);
                }
                leg.from
                    .towards(leg.to, ((time - leg.starts) / leg.walk).min(1.0))
            }
        }
    }
}
