//! The devices that hold nothing.

use rand::RngExt;
use rand_distr::{Binomial, Exp1};

use super::domain::Domain;
use super::motion::{Device, Motion, RandomWaypoint};
use crate::estimate::{Stream, poisson_count};
use crate::geometry::Point;
use crate::repair::Cell;

/// Devices this many standard deviations more numerous than the holders run out with a chance below
/// 1e-18.
const AMPLE_DEVIATIONS: f64 = 9.0;

/// The devices that make requests and replace holders. Times must not fall from one call to the
/// next.
pub(super) trait SpareDevices<'a> {
    /// Where a random one is.
    fn anyone(&mut self, time: f64, rng: &mut Stream) -> Option<Point>;

    /// Takes a random one away, to become a holder.
    fn recruit(&mut self, time: f64, rng: &mut Stream) -> Option<Device<'a>>;

    /// When the next device comes, after [`recruit`](Self::recruit) has found none.
    fn next_arrival(&mut self, time: f64, rng: &mut Stream) -> f64;

    fn stays(&self) -> Stays {
        Stays::default()
    }
}

/// The stays of the devices that entered at the edge or began a track.
#[derive(Clone, Copy, Default)]
pub(super) struct Stays {
    pub count: f64,
    pub total: f64,
}

pub(super) fn exponential(mean: f64, rng: &mut Stream) -> f64 {
    mean * rng.sample::<f64, _>(Exp1)
}

/// Devices with exponential lifetimes, whose places are independent of all else. A random one is
/// then like a new draw from the stationary state, so only their number is followed, and 100,000 of
/// them cost no more than 100.
pub(super) struct Memoryless<'a> {
    domain: &'a Domain<'a>,
    waypoints: Option<&'a RandomWaypoint<'a>>,
    devices: f64,
    lifetime: f64,
    /// The number of spare devices at a time, which may be that of an arrival still to come. `None`
    /// where the chance of running out is below 1e-18.
    spare: Option<(u64, f64)>,
}

impl<'a> Memoryless<'a> {
    pub(super) fn new(
        domain: &'a Domain<'a>,
        waypoints: Option<&'a RandomWaypoint<'a>>,
        cell: &Cell,
        holders: usize,
        rng: &mut Stream,
    ) -> Self {
        let Cell {
            devices, lifetime, ..
        } = *cell;
        let may_run_out = devices < holders as f64 + AMPLE_DEVIATIONS * devices.sqrt();
        let spare = may_run_out.then(|| (poisson_count(devices, rng).max(holders) as u64, 0.0));
        Self {
            domain,
            waypoints,
            devices,
            lifetime,
            spare,
        }
    }

    #[inline(always)]
    fn motion(&self, time: f64, rng: &mut Stream) -> Motion<'a> {
        match self.waypoints {
            Some(rules) => Motion::BetweenWaypoints(rules, rules.stationary(time, rng)),
            None => Motion::Still(self.domain.random_point(rng)),
        }
    }
}

impl<'a> SpareDevices<'a> for Memoryless<'a> {
    #[inline(always)]
    fn anyone(&mut self, time: f64, rng: &mut Stream) -> Option<Point> {
        Some(self.motion(time, rng).position(time, rng))
    }

    fn recruit(&mut self, time: f64, rng: &mut Stream) -> Option<Device<'a>> {
        if let Some((count, since)) = &mut self.spare {
            if time > *since {
                let gone = -((*since - time) / self.lifetime).exp_m1();
                let stayed =
                    Binomial::new(*count, 1.0 - gone).map_or(0, |binomial| rng.sample(binomial));
                (*count, *since) = (
                    stayed + poisson_count(self.devices * gone, rng) as u64,
                    time,
                );
            }
            *count = count.checked_sub(1).filter(|_| time >= *since)?;
        }
        Some(Device {
            leaves: time + exponential(self.lifetime, rng),
            motion: self.motion(time, rng),
        })
    }

    fn next_arrival(&mut self, time: f64, rng: &mut Stream) -> f64 {
        let known = self
            .spare
            .map(|(_, since)| since)
            .filter(|&since| since > time);
        let arrival =
            known.unwrap_or_else(|| time + exponential(self.lifetime / self.devices, rng));
        self.spare = Some((1, arrival));
        arrival
    }
}
