//! Annealing by heat bath: each site in turn draws its label anew, with chances that favour the better ones.

use std::collections::HashSet;
use std::time::Instant;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rayon::prelude::*;

use super::Objective;
use super::groups::greedy_groups;
use super::state::State;
use super::training::Training;
use crate::estimate::{Stream, stream};
use crate::{Effort, Result};

/// Passes over all caches while cooling.
const SWEEPS: usize = 250;
/// The temperature at the start and at the end, as shares of what a cache is worth.
const HOT: f32 = 0.12;
const COLD: f32 = 0.008;
/// The most passes at zero temperature.
const QUENCHES: usize = 12;

/// What a cache is worth at each site, were its label always new to the clients. Temperatures follow it, so that a city
/// centre and its outskirts freeze together.
fn worths(training: &Training) -> Vec<f32> {
    let sparseness = (training.useful.len() as f32 / training.caches as f32).max(1.0);
    let taken = (training.k as f32 * sparseness) as usize;
    let mut worths = vec![0.0; training.useful.len() + training.idle.len()];
    for (client, &(weight, lacking)) in training.clients.iter().enumerate() {
        let list = training.sites_of.of(client);
        let next = list.get(taken).map_or(lacking, |link| link.cost);
        for link in list.iter().take(taken) {
            worths[link.other as usize] += weight
                * match training.objective {
                    Objective::Wait => next - link.cost,
                    Objective::Miss => {
                        (taken as f32 / list.len() as f32).min(1.0).powi(2) / training.k as f32
                    }
                };
        }
    }
    worths
}

/// An index with a chance in proportion to `exp(gain / temperature)`; at zero temperature `current`, unless another is
/// clearly better.
fn draw(gains: &[f32], current: usize, temperature: f32, rng: &mut Stream) -> usize {
    let best = (0..gains.len()).fold(current, |best, at| {
        if gains[at] > gains[best] * (1.0 + 1e-6) {
            at
        } else {
            best
        }
    });
    if temperature <= 0.0 {
        return best;
    }
    let weight = |gain: f32| ((gain - gains[best]) / temperature).min(0.0).exp();
    let mut left = rng.random::<f32>() * gains.iter().map(|&gain| weight(gain)).sum::<f32>();
    let is_drawn = |&gain: &f32| {
        left -= weight(gain);
        left < 0.0
    };
    gains.iter().position(is_drawn).unwrap_or(best)
}

struct Chain<'a> {
    training: &'a Training,
    worths: &'a [f32],
    state: State<'a>,
    /// The useful sites that have a cache.
    open: Vec<usize>,
    rng: Stream,
    gains: Vec<f32>,
    scratch: Vec<f32>,
}

impl<'a> Chain<'a> {
    /// The caches go to the sites in `first`, and the rest to random ones.
    fn new(training: &'a Training, worths: &'a [f32], first: Vec<usize>, mut rng: Stream) -> Self {
        let (mut state, mut others) = (State::new(training), training.useful.clone());
        let taken: HashSet<&usize> = first.iter().collect();
        others.retain(|site| !taken.contains(site));
        let wanted = training.caches - first.len();
        if wanted < others.len() {
            others = others.partial_shuffle(&mut rng, wanted).0.to_vec();
        }
        let open = [first, others].concat();
        let spare = training.idle.iter().take(training.caches - open.len());
        open.iter()
            .chain(spare)
            .zip((0..training.labels).cycle())
            .for_each(|(&site, label)| state.set(site, Some(label as u8)));
        Self {
            training,
            worths,
            gains: vec![0.0; 2 * state.width()],
            state,
            open,
            rng,
            scratch: vec![],
        }
    }

    /// A site that might take over the cache of `site`: a neighbour, one near another cache, or one near any client.
    fn rival(&mut self, site: usize) -> Option<usize> {
        let (training, rng) = (self.training, &mut self.rng);
        if self.open.len() == training.useful.len() {
            return None;
        }
        let client = match rng.random_range(0..4) {
            0 => rng.random_range(0..training.clients.len()),
            1 => {
                training
                    .clients_of
                    .of(*self.open.choose(rng)?)
                    .choose(rng)?
                    .other as usize
            }
            _ => training.clients_of.of(site).choose(rng)?.other as usize,
        };
        // The nearer of a client's sites are likelier, or a long list would make every move a long one.
        let list = training.sites_of.of(client);
        let rival = list[(rng.random::<f32>().powi(2) * list.len() as f32) as usize % list.len()]
            .other as usize;
        self.state.labels[rival].is_none().then_some(rival)
    }

    /// Returns whether anything changed.
    fn sweep(&mut self, heat: f32, hope: f32) -> bool {
        let (labels, width, mut changed) = (self.training.labels, self.state.width(), false);
        for index in 0..self.open.len() {
            let (site, rival) = (self.open[index], self.rival(self.open[index]));
            let current = self.state.labels[site].map_or(0, usize::from);
            self.state
                .gains(site, hope, &mut self.gains[..width], &mut self.scratch);
            let mut worth = self.worths[site];
            if let Some(rival) = rival {
                self.state.gains_of_move(
                    (site, rival),
                    hope,
                    &mut self.gains[labels..][..width],
                    &mut self.scratch,
                );
                worth = 0.5 * (worth + self.worths[rival]);
            }
            let choices = &self.gains[..labels * (1 + usize::from(rival.is_some()))];
            let choice = draw(choices, current, heat * worth, &mut self.rng);
            self.open[index] = rival.filter(|_| choice >= labels).unwrap_or(site);
            if self.open[index] != site {
                self.state.set(site, None);
            }
            self.state
                .set(self.open[index], Some((choice % labels) as u8));
            changed |= choice != current;
        }
        changed
    }
}

/// Each site's label in the best of some chains, and whether the deadline shortened them.
pub(super) fn search(
    training: &Training,
    effort: &Effort,
    deadline: Option<Instant>,
) -> Result<(Vec<Option<u8>>, bool)> {
    let worths = worths(training);
    // A small problem is cheap to solve many times over, from different temperatures, and then its optimum is found.
    let chains = match training.useful.len() {
        sites @ 0..=64 => 512 / sites.max(8),
        65..=800 => 2,
        _ => 1,
    };
    let is_choosing = training.caches < training.useful.len();
    let sweeps = if training.useful.len() <= 16 {
        SWEEPS / 8
    } else {
        SWEEPS
    } * if is_choosing { 3 } else { 1 };
    // One more chain starts from greedy groups, and stays cold so as to keep them.
    let greedy_chain = (is_choosing && training.objective == Objective::Miss).then_some(chains);
    let chains = chains + usize::from(greedy_chain.is_some());
    let waves = chains.div_ceil(rayon::current_num_threads());
    let start = Instant::now();
    let allowance = deadline.map(|deadline| {
        deadline.saturating_duration_since(start).as_secs_f32() * 0.9 / waves as f32
    });
    let is_late = || deadline.is_some_and(|deadline| Instant::now() >= deadline);
    let anneal = |index: usize| {
        let (begun, is_greedy) = (Instant::now(), greedy_chain == Some(index));
        let first = if is_greedy {
            greedy_groups(training)
        } else {
            vec![]
        };
        let mut chain = Chain::new(
            training,
            &worths,
            first,
            stream(effort.seed, &[index as u64]),
        );
        let (hot, hope) = if is_greedy {
            (COLD, 0.0)
        } else {
            (HOT * [1.0, 1.0, 4.0, 16.0][index % 4], 0.5)
        };
        let mut was_hurried = false;
        for sweep in 0..sweeps {
            let planned = sweep as f32 / sweeps as f32;
            let by_clock = allowance.map_or(0.0, |allowance| {
                begun.elapsed().as_secs_f32() / allowance.max(1e-9)
            });
            was_hurried |= by_clock > planned + 0.1;
            let done = planned.max(by_clock);
            if done >= 1.0 || is_late() {
                was_hurried = true;
                break;
            }
            chain.sweep(
                hot * (COLD / hot).powf(done),
                hope * (1.0 - 1.5 * done).max(0.0),
            );
            if index + 1 == chains || chains <= 2 {
                effort.progress.report(done.into())?;
            } else {
                effort.progress.check()?;
            }
        }
        for _ in 0..QUENCHES {
            if !(chain.sweep(0.0, 0.0) || is_choosing) || is_late() {
                break;
            }
        }
        Ok((chain.state.total(), chain.state.labels, was_hurried))
    };
    let results: Vec<_> = (0..chains)
        .into_par_iter()
        .with_max_len(1)
        .map(anneal)
        .collect::<Result<_>>()?;
    let was_hurried = results.iter().any(|result| result.2);
    Ok((
        results
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
            .unwrap_or_default(),
        was_hurried,
    ))
}
