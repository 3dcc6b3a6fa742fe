//! A placement under search, kept so that one site's alternatives are priced without walking any client's list.

use super::Objective;
use super::training::{Link, OUT_OF_RANGE, Training};

/// Under [`Objective::Miss`], how much the wait counts: only enough to break ties.
const TIE_BREAK: f32 = 1e-5;

pub(super) struct State<'a> {
    training: &'a Training,
    pub labels: Vec<Option<u8>>,
    /// The labels, padded for vector instructions.
    width: usize,
    /// For each client, the cost from the nearest holder of each label, and then from the second nearest.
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
            .flat_map(|&(_, lacking)| std::iter::repeat_n(lacking, 2 * width))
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
                        .map_or(self.training.clients[client as usize].1, |link| link.cost)
                };
                (first[label], second[label]) = (next(), next());
            }
        }
    }

    /// How much lower the objective is with each label on `site` than with no cache there.
    ///
    /// Under [`Objective::Miss`], a client who still lacks parts earns `hope` times the squared share that it has. That
    /// gives the search a slope where the miss alone is flat.
    pub(super) fn gains(&self, site: usize, hope: f32, gains: &mut [f32], scratch: &mut Vec<f32>) {
        self.gains_without(site, (site, |link| link.cost), hope, gains, scratch);
    }

    /// The same for the empty site `rival`, were the cache of `site` taken away.
    pub(super) fn gains_of_move(
        &mut self,
        (site, rival): (usize, usize),
        hope: f32,
        gains: &mut [f32],
        scratch: &mut Vec<f32>,
    ) {
        let links = self.training.clients_of.of(site);
        links
            .iter()
            .for_each(|link| self.moving[link.other as usize] = link.cost);
        self.gains_without(
            rival,
            (site, |link| self.moving[link.other as usize]),
            hope,
            gains,
            scratch,
        );
        links
            .iter()
            .for_each(|link| self.moving[link.other as usize] = f32::NAN);
    }

    /// The gains of `site` without the cache of `gone`, whose cost for a client of `site` is `gone_cost`.
    fn gains_without(
        &self,
        site: usize,
        (gone, gone_cost): (usize, impl Fn(Link) -> f32),
        hope: f32,
        gains: &mut [f32],
        scratch: &mut Vec<f32>,
    ) {
        let Training {
            objective,
            k,
            labels,
            ref clients,
            ..
        } = *self.training;
        let own = self.labels[gone].map(usize::from);
        gains.fill(0.0);
        let links = self.training.clients_of.of(site);
        if objective == Objective::Wait && labels == k {
            let mut own_gain = 0.0;
            for &link @ Link {
                other: client,
                cost,
            } in links
            {
                let ((first, second), weight) = (self.row(client), clients[client as usize].0);
                for (gains, first) in gains
                    .as_chunks_mut::<4>()
                    .0
                    .iter_mut()
                    .zip(first.as_chunks::<4>().0)
                {
                    *gains = std::array::from_fn(|at| gains[at] + weight * above(first[at], cost));
                }
                if let Some(own) = own {
                    own_gain += weight
                        * above(
                            if first[own] == gone_cost(link) {
                                second[own]
                            } else {
                                first[own]
                            },
                            cost,
                        );
                }
            }
            return own.into_iter().for_each(|own| gains[own] = own_gain);
        }
        let value = |held: usize| {
            if held >= k {
                1.0
            } else {
                hope * (held as f32 / k as f32).powi(2)
            }
        };
        for &link @ Link {
            other: client,
            cost,
        } in links
        {
            let ((first, second), weight) = (self.row(client), clients[client as usize].0);
            let first = &first[..labels];
            let without = |label: usize| {
                if own == Some(label) && first[label] == gone_cost(link) {
                    second[label]
                } else {
                    first[label]
                }
            };
            scratch.clear();
            scratch.extend((0..labels).map(without));
            // A new label replaces the dearest of the k that the client takes, and is useless if k are nearer already.
            if scratch.iter().filter(|&&other| other <= cost).count() >= k {
                continue;
            }
            let held = scratch
                .iter()
                .filter(|&&other| other < OUT_OF_RANGE)
                .count();
            let dearest = if labels == k {
                f32::INFINITY
            } else {
                *scratch
                    .select_nth_unstable_by_key(k - 1, |cost| cost.to_bits())
                    .1
            };
            let (per_wait, per_new) = match objective {
                Objective::Wait => (weight, 0.0),
                Objective::Miss => (
                    weight * TIE_BREAK / k as f32,
                    weight * (value(held + 1) - value(held)),
                ),
            };
            for (label, gain) in gains[..labels].iter_mut().enumerate() {
                let now = without(label);
                *gain += per_wait * above(now.min(dearest), cost)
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
        let of_client = |(&(weight, _), client): (&(f32, f32), u32)| {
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
