//! The answer for one case.

use crate::evaluate::{self, Measure, Summable, Sums};
use crate::geometry::Lanes;
use crate::{Density, Estimate, Probability};

/// A delay below this share of the deadline is sampled only as finely as one of that length.
const SHORT_DELAY: f64 = 0.1;

/// The means over the clients that describe one case.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Means<T = f64> {
    /// The chance that a part is lacking at the deadline.
    pub miss: T,
    /// The time until the file is whole, at most the deadline.
    pub delay: T,
    /// The sum of `distance^exponent` over the parts, in metres^exponent.
    pub wait: T,
    /// The price of the file.
    pub cost: T,
    /// The share of the parts that come from devices.
    pub device_share: T,
    /// The share of the parts that come from sites.
    pub site_share: T,
    /// The share of the parts that come from the origin.
    pub origin_share: T,
}

impl<T> Means<T> {
    pub(super) fn from_array(values: [T; 7]) -> Self {
        let [
            miss,
            delay,
            wait,
            cost,
            device_share,
            site_share,
            origin_share,
        ] = values;
        Self {
            miss,
            delay,
            wait,
            cost,
            device_share,
            site_share,
            origin_share,
        }
    }

    pub(super) fn into_array(self) -> [T; 7] {
        let Self {
            miss,
            delay,
            wait,
            cost,
            device_share,
            site_share,
            origin_share,
        } = self;
        [
            miss,
            delay,
            wait,
            cost,
            device_share,
            site_share,
            origin_share,
        ]
    }

    pub(super) fn map<U>(self, change: impl FnMut(T) -> U) -> Means<U> {
        Means::from_array(self.into_array().map(change))
    }
}

impl Summable for Means<Lanes> {
    fn combine(&mut self, other: &Self, add: &impl Fn(&mut Lanes, &Lanes)) {
        let mut sums = self.into_array();
        sums.iter_mut()
            .zip(other.into_array())
            .for_each(|(sum, term)| add(sum, &term));
        *self = Self::from_array(sums);
    }
}

/// A measure from which the means of some cases follow.
pub(super) trait MeansMeasure: Measure {
    /// Each case's means, still multiplied by the weight of the clients.
    fn totals(&self, sums: &Sums<Self::Entry>) -> Vec<Means<Lanes>>;
}

/// The answer for one case.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The scheme, `k` and range, with the wait, the miss and the number of clients.
    pub retrieval: evaluate::Row,
    /// The client's speed; for tracks, the mean speed of the paths.
    pub speed: f64,
    /// The time for which the client waits.
    pub deadline: f64,
    /// The density of the devices.
    pub device_density: Density,
    /// The time until the file is whole, at most the deadline.
    pub delay: Estimate,
    /// The price of the file.
    pub cost: Estimate,
    /// The share of the parts that come from devices.
    pub device_share: Estimate,
    /// The share of the parts that come from sites.
    pub site_share: Estimate,
    /// The share of the parts that come from the origin.
    pub origin_share: Estimate,
    /// The exact result for Poisson sites at the scene's density, and a client that goes straight.
    /// `None` for a given placement, or with no density.
    pub poisson: Option<Means>,
}

impl Row {
    /// Sets every result. The miss among the `means` is passed over for `miss`, which has a bound.
    pub(super) fn fill(&mut self, means: Means<Estimate>, miss: Probability, clients: u64) {
        let retrieval = &mut self.retrieval;
        (retrieval.wait, retrieval.miss, retrieval.clients) = (means.wait, miss, clients);
        (self.delay, self.cost) = (means.delay, means.cost);
        self.device_share = means.device_share;
        self.site_share = means.site_share;
        self.origin_share = means.origin_share;
    }

    /// The largest of the standard errors that a precision refers to: absolute for miss, and
    /// relative for wait, cost and delay. A delay counts as at least a tenth of the deadline.
    pub fn largest_error(&self) -> f64 {
        let scale = self.delay.mean().max(SHORT_DELAY * self.deadline);
        let of_delay = if scale > 0.0 {
            self.delay.standard_error() / scale
        } else {
            0.0
        };
        self.retrieval
            .largest_error()
            .max(self.cost.relative_error())
            .max(of_delay)
    }
}
