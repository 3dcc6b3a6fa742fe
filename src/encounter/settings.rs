//! What is asked beyond a [`Question`]: how the client moves, the devices, and the prices.

use std::sync::Arc;

use super::path::Starts;
use crate::effort::setters;
use crate::error::{non_negative, positive, require};
use crate::evaluate::{Question, Scene};
use crate::geometry::{Clients, Point, Region, Track};
use crate::{Density, Metres, Result};

/// The largest price, and the largest factor by which distance may scale one.
const MAX_FACTOR: f64 = 1e100;
/// The farthest that a client or a device may go by the deadline, in metres.
const MAX_TRAVEL: f64 = 1e9;

/// What a file's worth of parts costs from each source.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PartPrices {
    /// From a device at the reference distance; 1 by default.
    pub d2d: f64,
    /// From a site at the reference distance; 1 by default.
    pub site: f64,
    /// From the origin, wherever the client is; 200 by default.
    pub origin: f64,
    /// The distance at which the first two hold; 100 m by default.
    pub reference_distance: Metres,
}

impl Default for PartPrices {
    fn default() -> Self {
        Self {
            d2d: 1.0,
            site: 1.0,
            origin: 200.0,
            reference_distance: Metres(100.0),
        }
    }
}

/// Every combination of speeds, deadlines and densities of devices.
///
/// The default is a client that stands still and does not wait, with no devices.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Encounters {
    /// The speeds at which the client goes straight, in a uniform direction.
    pub speeds: Vec<f64>,
    /// Tracks in the frame of the sites, which replace the clients and their speeds. A request
    /// starts at a uniform moment among those with a whole deadline of track ahead, and within the
    /// scene's client region if `starts_in_region` says so.
    pub tracks: Option<Arc<[Track]>>,
    /// Whether only those requests on the tracks count that start in the client region.
    pub starts_in_region: bool,
    /// The times after which the origin supplies what is lacking.
    pub deadlines: Vec<f64>,
    /// The densities of the devices that hold a part; [`Density::ZERO`] for none.
    pub device_densities: Vec<Density>,
    /// The farthest that a device reaches; 100 m by default.
    pub device_range: Metres,
    /// The speed of every device.
    pub device_speed: f64,
    /// The mean time for which a device keeps its part. Every interval of the question restores
    /// them all. `None` for no churn.
    pub device_lifetime: Option<f64>,
    /// What the parts cost.
    pub prices: PartPrices,
}

impl Default for Encounters {
    fn default() -> Self {
        Self {
            speeds: vec![0.0],
            tracks: None,
            starts_in_region: false,
            deadlines: vec![0.0],
            device_densities: vec![Density::ZERO],
            device_range: Metres(100.0),
            device_speed: 0.0,
            device_lifetime: None,
            prices: PartPrices::default(),
        }
    }
}

setters!(PartPrices {
    with_d2d(d2d: f64),
    with_site(site: f64),
    with_origin(origin: f64),
    with_reference_distance(reference_distance: Metres),
});

setters!(Encounters {
    with_speeds(speeds: f64 => list),
    with_tracks(tracks: Arc<[Track]> => optional),
    with_starts_in_region(starts_in_region: bool),
    with_deadlines(deadlines: f64 => list),
    with_device_densities(device_densities: Density => list),
    with_device_range(device_range: Metres),
    with_device_speed(device_speed: f64),
    with_device_lifetime(device_lifetime: f64 => optional),
    with_prices(prices: PartPrices),
});

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

impl Encounters {
    /// Whether any case has devices.
    pub fn has_devices(&self) -> bool {
        self.device_densities
            .iter()
            .any(|&density| density > Density::ZERO)
    }

    /// How far a client that goes straight gets by the longest deadline.
    pub fn longest_path(&self) -> Metres {
        Metres(largest(&self.speeds) * largest(&self.deadlines))
    }

    /// Where on the tracks the requests with this deadline start; `None` without tracks.
    pub(super) fn starts<'a>(
        &'a self,
        scene: &Scene<'a>,
        deadline: f64,
    ) -> Result<Option<Starts<'a>>> {
        let region = match scene.clients() {
            Some(Clients::Region(region)) if self.starts_in_region => Some(region),
            _ => None,
        };
        let starts = |tracks| Starts::new(tracks, deadline, region);
        self.tracks.as_deref().map(starts).transpose()
    }

    /// Points that stand for where the clients on the tracks are, from their request until their
    /// deadline. Only the requests in a `region` count.
    pub(crate) fn places_on_tracks(&self, region: Option<&Region>) -> Result<Vec<Point>> {
        let tracks = self.tracks.as_deref().unwrap_or_default();
        Starts::new(tracks, largest(&self.deadlines), region)?.places()
    }

    /// Checks the numbers on their own and against the question.
    pub(super) fn check(&self, question: &Question) -> Result<()> {
        self.speeds
            .iter()
            .try_for_each(|&speed| non_negative("speed", speed).map(drop))?;
        self.deadlines
            .iter()
            .try_for_each(|&time| non_negative("deadline", time).map(drop))?;
        let fastest = largest(&self.speeds).max(non_negative("device_speed", self.device_speed)?);
        require!(
            fastest * largest(&self.deadlines) <= MAX_TRAVEL && fastest <= MAX_FACTOR,
            "at this speed the `deadline` is over {MAX_TRAVEL:e} m away; \
             are both in the same unit of time?"
        );
        require!(
            question
                .cap
                .is_none_or(|cap| question.ranges.iter().all(|&range| range == cap)),
            "`cap` must be the `range` where clients move, devices help or parts are priced"
        );
        if let Some(lifetime) = self.device_lifetime {
            positive("device_lifetime", lifetime)?;
            require!(
                !question.intervals.is_empty(),
                "churn needs both `device_lifetime` and `interval`"
            );
        }
        if self.tracks.is_some() {
            require!(
                !self.has_devices(),
                "a `trace` goes with sites alone, not with `device_density`"
            );
            require!(
                self.speeds == [0.0],
                "a `trace` has its own speeds, so it takes no `speed`"
            );
        }
        self.check_prices(question)
    }

    fn check_prices(&self, question: &Question) -> Result<()> {
        let PartPrices {
            d2d,
            site,
            origin,
            reference_distance,
        } = self.prices;
        for (name, price) in [
            ("d2d_cost", d2d),
            ("site_cost", site),
            ("origin_cost", origin),
        ] {
            require!(
                non_negative(name, price)? <= MAX_FACTOR,
                "`{name}` must be at most {MAX_FACTOR:e}"
            );
        }
        let lengths = [
            ("device_range", self.device_range),
            ("reference_distance", reference_distance),
        ];
        for (name, length) in lengths {
            let power = positive(name, length.get())?.powf(question.exponent);
            require!(
                (1.0 / MAX_FACTOR..=MAX_FACTOR).contains(&power),
                "`{name}` to the power `exponent` {} is too extreme to compute with",
                question.exponent
            );
        }
        Ok(())
    }
}
