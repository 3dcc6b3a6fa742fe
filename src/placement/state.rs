//! A placement under search, kept so that one site's alternatives are priced without walking any
//! client's list.

use super::Objective;
use super::training::{Client, Link, OUT_OF_RANGE, Training};

/// Under [`Objective::Miss`], how much the wait counts: only enough to break ties.
const TIE_BREAK: f32 = 1e-5;

/// A cache that is thought away while gains are priced.
struct Removal<F> {
    label: Option<usize>,
    /// What it costs the client of a link.
    cost: F,
}

impl<F: Fn(Link) -> f32> Removal<F> {
    /// What a label then costs the client of `link`, whose nearest and second nearest holders cost
    /// `first` and `second`.
    #[inline(always)]
    fn cost_of(&self, label: usize, link: Link, first: &[f32], second: &[f32]) -> f32 {
        if self.label == Some(label) && first[label] == (self.cost)(link) {
            second[label]
        } else {
            first[label]
        }
    }
}

pub(super) struct State<'a> {
    training: &'a Training,
    pub labels: Vec<Option<u8>>,
    /// The labels, padded for vector instructions.
    width: usize,
    /// For each client, the cost from the nearest holder of each label, and then from the second
    /// nearest.
    costs: Vec<f32>,
    /// For each client, the cost from the cache that is being moved; NaN otherwise.
    moving: Vec<f32>,
}

impl<'a> State<'a> {
    /// With no caches.
    pub(super) fn new(training: &'a Training) -> Self {
        let width = training.labels.next_multiple_of(4);
        let costs = training
            .clients
            .iter()
            .flat_map(|client| std::iter::repeat_n(client.lacking, 2 * width))
            .collect();
        Self {
            training,
            labels: vec![None; training.useful.len() + training.idle.len()],
            width,
            costs,
            moving: vec![f32::NAN; training.clients.len()],
        }
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    fn row(&self, client: u32) -> (&[f32], &[f32]) {
        self.costs[2 * self.width * client as usize..][..2 * self.width].split_at(self.width)
    }

    pub(super) fn set(&mut self, site: usize, label: Option<u8>) {
        let old = std::mem::replace(&mut self.labels[site], label);
        if old == label {
            return;
        }
        for &Link {
            other: client,
            cost,
        } in self.training.clients_of.of(site)
        {
            let (first, second) = self.costs[2 * self.width * client as usize..][..2 * self.width]
                .split_at_mut(self.width);
            if let Some(label) = label.map(usize::from) {
                (first[label], second[label]) = (
                    first[label].min(cost),
                    second[label].min(first[label].max(cost)),
                );
            }
            if let Some(label) = old.map(usize::from).filter(|&label| cost <= second[label]) {
                let list = self.training.sites_of.of(client as usize).iter();
                let mut holders = list.filter(|link| self.labels[link.other as usize] == old);
                let mut next = || {
                    holders
                        .next()
                        .map_or(self.training.clients[client as usize].lacking, |link| {
                            link.cost
                        })
                };
                (first[label], second[label]) = (next(), next());
            }
        }
    }

    /// How much lower the objective is with each label on `site` than with no cache there.
    ///
    /// Under [`Objective::Miss`], a client who still lacks parts earns `partial_credit` times the
    /// squared share that it has. That gives the search a slope where the miss alone is flat.
    pub(super) fn gains(
        &self,
        site: usize,
        partial_credit: f32,
        gains: &mut [f32],
        scratch: &mut Vec<f32>,
    ) {
        self.gains_without(site, site, |link| link.cost, partial_credit, gains, scratch);
    }

    /// The same for the empty site `target`, were the cache of `site` taken away.
    pub(super) fn gains_of_move(
        &mut self,
        site: usize,
        target: usize,
        partial_credit: f32,
        gains: &mut [f32],
        scratch: &mut Vec<f32>,
    ) {
        let links = self.training.clients_of.of(site);
        links
            .iter()
            .for_each(|link| self.moving[link.other as usize] = link.cost);
        self.gains_without(
            target,
            site,
            |link| self.moving[link.other as usize],
            partial_credit,
            gains,
            scratch,
        );
        links
            .iter()
            .for_each(|link| self.moving[link.other as usize] = f32::NAN);
    }

    /// The gains of `site` without the cache of `gone`, whose cost for a client of `site` is
    /// `gone_cost`.
    fn gains_without(
        &self,
        site: usize,
        gone: usize,
        gone_cost: impl Fn(Link) -> f32,
        partial_credit: f32,
        gains: &mut [f32],
        scratch: &mut Vec<f32>,
    ) {
        let removal = Removal {
            label: self.labels[gone].map(usize::from),
            cost: gone_cost,
        };
        gains.fill(0.0);
        let training = self.training;
        let links = training.clients_of.of(site);
        if training.objective == Objective::Wait && training.labels == training.k {
            self.add_gains_by_label(links, &removal, gains);
        } else {
            self.add_gains_of_best_k(links, &removal, partial_credit, gains, scratch);
        }
    }

    /// Where a client needs every label and the objective is the wait, each label counts alone.
    #[inline(always)]
    fn add_gains_by_label(
        &self,
        links: &[Link],
        removal: &Removal<impl Fn(Link) -> f32>,
        gains: &mut [f32],
    ) {
        let mut removed_gain = 0.0;
        for &link in links {
            let (first, second) = self.row(link.other);
            let weight = self.training.clients[link.other as usize].weight;
            let chunks = gains.as_chunks_mut::<4>().0.iter_mut();
            for (gains, first) in chunks.zip(first.as_chunks::<4>().0) {
                *gains = std::array::from_fn(|at| gains[at] + weight * above(first[at], link.cost));
            }
            if let Some(label) = removal.label {
                removed_gain +=
                    weight * above(removal.cost_of(label, link, first, second), link.cost);
            }
        }
        if let Some(label) = removal.label {
            gains[label] = removed_gain;
        }
    }

    /// Otherwise a new label replaces the dearest of the `k` that the client takes.
    #[inline(always)]
    fn add_gains_of_best_k(
        &self,
        links: &[Link],
        removal: &Removal<impl Fn(Link) -> f32>,
        partial_credit: f32,
        gains: &mut [f32],
        scratch: &mut Vec<f32>,
    ) {
        let Training { k, labels, .. } = *self.training;
        let value = |held: usize| {
            if held >= k {
                1.0
            } else {
                partial_credit * (held as f32 / k as f32).powi(2)
            }
        };
        for &link in links {
            let (first, second) = self.row(link.other);
            let first = &first[..labels];
            let weight = self.training.clients[link.other as usize].weight;
            let without = |label: usize| removal.cost_of(label, link, first, second);
            scratch.clear();
            scratch.extend((0..labels).map(without));
            // The site is useless to a client who has `k` labels nearer already.
            if scratch.iter().filter(|&&other| other <= link.cost).count() >= k {
                continue;
            }
            let held = scratch.iter().filter(|&&cost| cost < OUT_OF_RANGE).count();
            let dearest = if labels == k {
                f32::INFINITY
            } else {
                *scratch
                    .select_nth_unstable_by_key(k - 1, |cost| cost.to_bits())
                    .1
            };
            let (per_wait, per_new) = match self.training.objective {
                Objective::Wait => (weight, 0.0),
                Objective::Miss => (
                    weight * TIE_BREAK / k as f32,
                    weight * (value(held + 1) - value(held)),
                ),
            };
            for (label, gain) in gains[..labels].iter_mut().enumerate() {
                let now = without(label);
                *gain += per_wait * above(now.min(dearest), link.cost)
                    + if now == OUT_OF_RANGE { per_new } else { 0.0 };
            }
        }
    }

    /// The objective over all clients.
    pub(super) fn total(&self) -> f64 {
        let Training {
            objective,
            k,
            labels,
            ref clients,
            ..
        } = *self.training;
        let mut costs = vec![];
        let of_client = |(&Client { weight, .. }, client): (&Client, u32)| {
            costs.clear();
            costs.extend(&self.row(client).0[..labels]);
            costs.sort_unstable_by(f32::total_cmp);
            let wait: f64 = costs[..k].iter().map(|&cost| f64::from(cost)).sum();
            f64::from(weight)
                * match objective {
                    Objective::Wait => wait,
                    Objective::Miss => {
                        f64::from(costs[k - 1] == OUT_OF_RANGE)
                            + f64::from(TIE_BREAK) * wait / k as f64
                    }
                }
        };
        clients.iter().zip(0..).map(of_client).sum()
    }
}

#[inline(always)]
fn above(value: f32, floor: f32) -> f32 {
    if value > floor { value - floor } else { 0.0 }
}
